//! Any model can serve as a library: a prefix changes its names and nothing else.

use devs_codegen::__private::Job;
use devs_tools::markup::Element;

use crate::support::Project;

const PREFIX: &str = "Zq";

/// Without what depends on the main file, or on the length of names.
fn essence(rust: &str) -> Vec<String> {
    let lines = rust.lines().skip(1).filter(|line| !line.contains("///") && !line.contains("#[inline"));
    lines.map(|line| line.replace(PREFIX, "")).collect()
}

#[test]
fn every_model_gives_the_same_rust_with_a_prefix() {
    let (project, mut compared) = (Project::empty(), 0);
    let compile = |model: &std::path::Path| Job { model, changes: &[], embedded: false }.compile();
    for path in crate::documents() {
        let Some(plain) = compile(&path).ok().filter(|plain| plain.native.units.is_empty()) else { continue };
        let root = Element::parse(&devs_files::read_text(&path).unwrap().text).unwrap();
        let include = Element::new("include").with("href", path.to_str().unwrap()).with("prefix", PREFIX);
        let top = format!("{PREFIX}{}", root.get("top").unwrap());
        let has_libraries = root.all("include").any(|include| include.get("prefix").is_some());
        let main = Element { children: vec![include], ..root }.with("top", top).with("name", &plain.name);
        project.write("main.xml", &main.to_xml());
        let prefixed = compile(&project.path("main.xml")).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(
            prefixed.warnings(false).is_empty(),
            plain.warnings(false).is_empty(),
            "{}",
            path.display()
        );
        // A name that Rust has taken, such as `Box`, is spelt otherwise only without the prefix. So is a
        // ready type that a library names and the main file shadows.
        let is_respelt = |line: &str| line.starts_with("pub struct ") && line.ends_with("Model {");
        if !has_libraries && !plain.rust.lines().any(is_respelt) {
            let (plain, prefixed) = (essence(&plain.rust), essence(&prefixed.rust));
            let difference = plain.iter().zip(&prefixed).find(|(a, b)| a != b);
            assert_eq!((difference, plain.len()), (None, prefixed.len()), "{}", path.display());
            compared += 1;
        }
    }
    assert!(compared > 50, "{compared}");
}

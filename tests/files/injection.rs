//! Names, descriptions and data do not become code.

use devs_codegen::__private::Job;
use devs_tools::markup::{Bundle, Element, SideFile};
use proc_macro2::{TokenStream, TokenTree};

use crate::support::Project;

/// Each would leave a string, a comment or a line, if it were written out as it is.
const BREAKOUTS: [&str; 5] =
    ["\", injected, \"", "\\\", injected, \"", "\ninjected", "\rinjected", "*/ injected /*"];

fn holds_injected(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => holds_injected(group.stream()),
        TokenTree::Ident(name) => name.to_string().starts_with("injected"),
        _ => false,
    })
}

/// Whether the model was taken. If so, the breakout must be text in its Rust.
fn is_taken(root: &Element, side_files: &[SideFile]) -> bool {
    let xml = root.to_xml();
    let files: Vec<_> = [("m.xml", &*xml)]
        .into_iter()
        .chain(side_files.iter().map(|file| (&*file.name, &*file.text)))
        .collect();
    let Ok(compiled) = (Job { model: "m.xml".as_ref(), changes: &[], embedded: false }).compile_texts(&files)
    else {
        return false;
    };
    assert!(!holds_injected(compiled.rust.parse().unwrap()), "{xml}");
    assert!(!compiled.rust.contains('\r'), "{xml}");
    true
}

fn trails(element: &Element) -> Vec<Vec<usize>> {
    let below = element.children.iter().enumerate();
    let below = below
        .flat_map(|(index, child)| trails(child).into_iter().map(move |trail| [vec![index], trail].concat()));
    [Vec::new()].into_iter().chain(below).collect()
}

#[test]
fn no_attribute_and_no_description_can_break_out_of_its_place() {
    let (mut tried, mut taken) = (std::collections::HashSet::new(), 0);
    for path in crate::documents().into_iter().filter(|path| path.ends_with("model.xml")) {
        let (root, side_files) = Bundle::read(&path).unwrap().flatten().unwrap();
        for trail in trails(&root) {
            let element = root.at(&trail).unwrap();
            let parent = trail.split_last().map(|(_, above)| root.at(above).unwrap().tag.clone());
            let places = element.attributes.iter().map(|(name, _)| name.as_str()).chain(["<doc>"]);
            for place in places.chain((element.tag == "cases").then_some("<text>")) {
                let is_text = element.get("type") == Some("String");
                if !tried.insert((parent.clone(), element.tag.clone(), place.to_owned(), is_text)) {
                    continue;
                }
                let edit = |breakout: &str| {
                    let mut root = root.clone();
                    let element = root.at_mut(&trail).unwrap();
                    match place {
                        "<doc>" => element.doc += breakout,
                        "<text>" => element.text += breakout,
                        name => element.set(name, format!("{}{breakout}", element.untrimmed(name).unwrap())),
                    }
                    is_taken(&root, &side_files)
                };
                // All at once first: what takes that takes any text, and the rest takes none of them.
                taken += usize::from(
                    edit(&BREAKOUTS.concat()) || place == "name" && BREAKOUTS.into_iter().any(edit),
                );
            }
        }
    }
    assert!(taken > 60, "only {taken} places took any text");
}

#[test]
fn a_simulations_name_is_only_a_name_in_the_manifest() {
    let project = Project::empty();
    let name = "x\"\nbuild = \"evil.rs\"\n[dependencies.evil]\npath = \"..\" #";
    let root = Element::new("devs").with("version", "1").with("top", "A").with("name", name);
    project.write("model.xml", &root.child(Element::new("atomic").with("name", "A")).to_xml());
    project.devs(["generate", "model.xml", "-o", "made"]).succeeds();
    let manifest = project.read("made/Cargo.toml");
    let evil: Vec<_> = manifest.lines().filter(|line| line.contains("evil")).collect();
    assert_eq!(evil, [r#"name = "x-build-evil-rs-dependencies-evil-path""#]);
}

#[test]
fn the_commands_that_only_read_start_no_compiler() {
    let project = Project::sending("include!(&quot;absent.rs&quot;)");
    project.write("a.ma", "[top]\ncomponents : a@A");
    for arguments in [
        &["check", "model.xml"][..],
        &["metrics", "model.xml"],
        &["draw", "model.xml"],
        &["generate", "model.xml", "-o", "made"],
        &["import", "a.ma"],
    ] {
        let mut command = project.command();
        command.env("PATH", "").env_remove("CARGO").env("DEVS_CACHE_DIR", project.path("cache"));
        crate::support::Outcome::of(command.args(arguments)).succeeds();
    }
    assert!(!project.path("cache").exists());
}

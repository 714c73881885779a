//! The XML Schema, as a real validator reads it.

use std::process::Command;

use devs_codegen::__private::LANGUAGE;
use devs_tools::markup::Element;

use crate::support::{Outcome, Project};

#[test]
fn the_schema_defines_each_type_that_it_names_and_has_every_element() {
    let schema = Element::parse(&Project::empty().devs(["schema"]).succeeds()).unwrap();
    let is_defined = |ty: &str| schema.children.iter().any(|it| it.tag.ends_with("Type") && it.name() == ty);
    for ty in schema.descendants().filter_map(|part| part.get("type")) {
        assert!(ty.starts_with("xs:") || is_defined(ty), "{ty}");
    }
    for form in LANGUAGE.forms() {
        assert!(schema.descendants().any(|it| it.tag == "element" && it.name() == form.tag), "{}", form.tag);
    }
}

#[test]
#[ignore = "needs xmllint; `.ci/files` installs it"]
fn a_real_validator_takes_every_example_and_refuses_mistakes() {
    let project = Project::empty();
    project.devs(["schema", "-o", "devs.xsd"]).succeeds();
    let validate = |files: &[std::path::PathBuf]| {
        Outcome::of(
            Command::new("xmllint")
                .args(["--noout", "--nonet", "--schema"])
                .arg(project.path("devs.xsd"))
                .args(files),
        )
    };
    validate(&crate::documents()).succeeds();
    project.devs(["new", "first"]).succeeds();
    for (number, foreign) in ["pond.vpz", "TOLL.MA", "office.xml"].into_iter().enumerate() {
        let (from, to) = (crate::repository("tests/files/foreign").join(foreign), format!("{number}.xml"));
        project.devs(["import", from.to_str().unwrap(), "-o", &to]).succeeds();
        validate(&[project.path(&to), project.path("first/model.xml")]).succeeds();
    }
    for (mistake, word) in [
        ("<devs><atomc name='A'/></devs>", "atomc"),
        ("<devs><atomic name='Top model'/></devs>", "Top model"),
        ("<devs><coupled name='A'><couple from='a.b'/></coupled></devs>", "'to' is required"),
        ("<devs until='-1' semantics='serial'/>", "serial"),
        ("<changes><change at='timeout'/></changes>", "timeout"),
        ("<changes><change at='1'><clear if='true'/></change></changes>", "'if' is not allowed"),
    ] {
        project.write("wrong.xml", mistake);
        validate(&[project.path("wrong.xml")]).fails(3, &[word]);
    }
}

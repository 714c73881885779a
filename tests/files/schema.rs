//! The XML Schema against the two readers, and against a real validator.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use devs_codegen::__private::examine;
use devs_codegen::__private::markup::Element;
use devs_runner::read_changes;

use crate::properties::Model;
use crate::support::{Outcome, Project};

/// Far from every name, so that a reader lists all that it knows.
const STRANGER: &str = "qqqqqqqq";

/// The attributes that give an element other children.
const VARIANTS: [(&str, &str, &str); 6] = [
    ("atomic", "rust", "A"),
    ("atomic", "use", "Queue"),
    ("atomic", "src", "a.c"),
    ("control", "use", "Delay"),
    ("action", "type", "absoluteLevel"),
    ("action", "type", "absolutePath"),
];

type Names = BTreeSet<String>;

struct Schema(Element);

impl Schema {
    fn definition(&self, tag: &str, name: &str) -> Option<&Element> {
        self.0.children.iter().find(|each| each.tag == tag && each.name() == name)
    }

    /// The elements that `holder` allows, other than `<doc>`, with their types.
    fn children<'a>(&'a self, holder: &'a Element) -> BTreeMap<&'a str, &'a Element> {
        let of = |part: &'a Element| match (part.tag.as_str(), part.get("ref"), part.get("type")) {
            ("group", Some(group), _) => self.children(self.definition("group", group).unwrap()),
            ("element", _, Some(ty)) => {
                BTreeMap::from([(part.name(), self.definition("complexType", ty).unwrap())])
            }
            _ => BTreeMap::new(),
        };
        holder.descendants().flat_map(of).collect()
    }

    fn choices(&self, attribute: &Element) -> Names {
        let parts = self
            .definition("simpleType", attribute.get("type").unwrap())
            .into_iter()
            .flat_map(Element::descendants);
        parts
            .filter(|part| part.tag == "enumeration")
            .map(|part| part.get("value").unwrap().to_owned())
            .collect()
    }
}

/// What the reader says about `element` at the end of `path`, a message to a line.
fn messages(path: &[&str], element: Element) -> Vec<String> {
    let around = |inner: Element, tag: &&str| match (*tag, inner.tag.as_str()) {
        ("control", "set") => Element::new(*tag).with("use", "Delay").child(inner),
        _ => with_model(Element::new(*tag)).child(inner),
    };
    let root = path.iter().rev().fold(element, around);
    if root.tag == "changes" {
        let report = read_changes::<Model>(&root.to_xml(), "c.xml").err().map(|error| error.to_string());
        return report.unwrap_or_default().lines().map(str::to_owned).collect();
    }
    examine(&root, &[])
        .faults
        .iter()
        .map(|fault| format!("{}; {}", fault.title, fault.help.join(" ")))
        .collect()
}

/// A change file looks at the `<set>` elements only of an operation that names a model.
fn with_model(element: Element) -> Element {
    if matches!(&*element.tag, "addModel" | "replaceModel") { element.with("model", "Sign") } else { element }
}

/// The names that the reader offers in place of the stranger.
fn offered(messages: Vec<String>) -> Names {
    let lists = messages
        .iter()
        .filter(|said| said.contains(STRANGER))
        .filter_map(|said| said.split_once("; expected"));
    let names = lists.flat_map(|(_, list)| list.split('`').skip(1).step_by(2));
    names.filter(|name| *name != "doc").map(str::to_owned).collect()
}

fn compare<'a>(schema: &'a Schema, path: &mut Vec<&'a str>, tag: &'a str, ty: &'a Element) -> usize {
    let (place, plain) = (format!("{}/{tag}", path.join("/")), Element::new(tag));
    let plain =
        if tag == "experiment" { plain.child(Element::new("measure").with("name", "a")) } else { plain };
    let variants = VARIANTS
        .iter()
        .filter(|variant| variant.0 == tag)
        .map(|(_, name, value)| plain.clone().with(name, *value));
    let variants: Vec<_> = variants.chain([plain.clone()]).collect();
    let offers = |probe: &dyn Fn(Element) -> Element| -> Names {
        variants.iter().flat_map(|variant| offered(messages(path, probe(variant.clone())))).collect()
    };
    let attributes: Names = ty.all("attribute").map(|attribute| attribute.name().to_owned()).collect();
    assert_eq!(offers(&|element| element.with(STRANGER, "")), attributes, "the attributes of {place}");

    let children = schema.children(ty);
    let mut known = offers(&|element| with_model(element).child(Element::new(STRANGER)));
    // The reader knows this one only to say what to do instead.
    known.retain(|child| (tag, child.as_str()) != ("on", "send"));
    assert_eq!(known, children.keys().map(|name| (*name).to_owned()).collect(), "the children of {place}");

    for attribute in ty.all("attribute").filter(|_| !path.is_empty()) {
        let (name, choices) = (attribute.name(), schema.choices(attribute));
        // Of several faults at one place only the first is told.
        let others = ty.all("attribute").filter(|other| other.name() != name && other.get("use").is_some());
        let missing =
            messages(path, others.fold(plain.clone(), |all, other| all.with(other.name(), "a"))).join("\n");
        let is_missed = missing.contains(&format!("`<{tag}>` needs the attribute `{name}`"));
        assert_eq!(attribute.get("use") == Some("required"), is_missed, "whether {place} needs `{name}`");
        let mut words = offered(messages(path, plain.clone().with(name, STRANGER)));
        if attribute.get("type") == Some("xs:boolean") {
            words.retain(|word| word != "true" && word != "false");
        }
        let is_closed = !choices.is_empty() || attribute.get("type") == Some("xs:boolean");
        assert!(
            path[0] == "changes" || !is_closed || words == choices,
            "`{name}` of {place} may be {words:?}"
        );
    }
    path.push(tag);
    let below: usize = children.into_iter().map(|(tag, ty)| compare(schema, path, tag, ty)).sum();
    path.pop();
    below + 1
}

#[test]
fn the_schema_allows_just_what_the_readers_do() {
    let schema = Schema(Element::parse(&Project::empty().devs(["schema"]).succeeds()).unwrap());
    let compared = ["devs", "changes"]
        .map(|root| compare(&schema, &mut Vec::new(), root, schema.definition("complexType", root).unwrap()));
    assert!(compared[0] > 150 && compared[1] > 20, "{compared:?}");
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

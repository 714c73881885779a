//! The XML Schema against the two readers, the repository's tables, the studio's forms and a real
//! validator.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use devs_repository::__private::{Import, Repository};
use devs_runner::read_changes;
use devs_tools::examine;
use devs_tools::markup::Element;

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

/// An element at one place of a model.
struct Place<'a> {
    /// From `devs` down to the element itself.
    tags: Vec<&'a str>,
    attributes: Names,
    children: Names,
}

impl Schema {
    fn printed() -> Self {
        Self(Element::parse(&Project::empty().devs(["schema"]).succeeds()).unwrap())
    }

    /// All but `<include>`, which is resolved before a model is stored or edited.
    fn places(&self) -> Vec<Place<'_>> {
        let mut pending = vec![(vec!["devs"], self.definition("complexType", "devs").unwrap())];
        let mut places = Vec::new();
        while let Some((tags, ty)) = pending.pop() {
            let mut children = self.children(ty);
            children.remove("include");
            pending.extend(children.iter().map(|(tag, ty)| ([&tags[..], &[*tag]].concat(), *ty)));
            let attributes = ty.all("attribute").map(|attribute| attribute.name().to_owned()).collect();
            places.push(Place {
                tags,
                attributes,
                children: children.into_keys().map(str::to_owned).collect(),
            });
        }
        assert!(places.len() > 150);
        places
    }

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
    let schema = Schema::printed();
    let compared = ["devs", "changes"]
        .map(|root| compare(&schema, &mut Vec::new(), root, schema.definition("complexType", root).unwrap()));
    assert!(compared[0] > 150 && compared[1] > 20, "{compared:?}");
}

#[test]
fn the_repository_has_a_column_for_all_that_the_schema_allows() {
    let mut repository = Repository::in_memory().unwrap();
    let mut fits = |tags: &[&str], attributes: &Names| {
        let (tag, above) = tags.split_last().unwrap();
        let element = attributes.iter().fold(Element::new(*tag), |element, name| element.with(name, "a"));
        let root = above.iter().rev().fold(element, |inner, tag| Element::new(*tag).child(inner));
        let stored = repository.import_tree(root, Vec::new(), &Import::default());
        !stored.is_err_and(|error| error.to_string().contains("this is not the model language"))
    };
    for Place { tags, attributes, .. } in Schema::printed().places() {
        assert!(fits(&tags, &attributes), "no table holds {} with {attributes:?}", tags.join("/"));
        assert!(!fits(&tags, &Names::from([STRANGER.to_owned()])), "{} holds anything", tags.join("/"));
    }
}

/// The attributes and the children that the studio offers, by `tag` or `parent tag`.
fn studio_forms() -> BTreeMap<String, [Names; 2]> {
    let source = std::fs::read_to_string(crate::repository("devs-studio/web/editor/grammar.js")).unwrap();
    let between = |start: &str, end: &str| source.split_once(start).unwrap().1.split_once(end).unwrap().0;
    let mut forms = between("const FORMS = {", "\n};").to_owned();
    for list in ["OPERATIONS", "EFFECTS"] {
        let words = between(&format!("const {list} ="), ";").trim().trim_matches('"');
        forms = forms.replace(&format!("${{{list}}}"), words).replace(list, &format!("`{words}`"));
    }
    let form = |entry: &str| {
        let (key, lists) = entry.split_once(": [").unwrap();
        let mut lists = lists.split(['"', '`']).skip(3).step_by(2);
        let names = |list: &str| {
            list.split(' ').filter(|word| word.starts_with(char::is_alphabetic)).map(str::to_owned).collect()
        };
        (key.trim().replace('"', ""), [(); 2].map(|()| names(lists.next().unwrap_or_default())))
    };
    forms.split_terminator("],").map(form).collect()
}

#[test]
fn the_studio_offers_just_what_the_schema_allows() {
    let (schema, forms) = (Schema::printed(), studio_forms());
    let mut differences = BTreeSet::new();
    for Place { tags, attributes, children } in schema.places() {
        let (tag, within) = (tags[tags.len() - 1], tags[tags.len().saturating_sub(2)..].join(" "));
        let offered = forms.get(&within).or(forms.get(tag)).unwrap_or_else(|| panic!("no form for {within}"));
        for (offered, allowed) in offered.iter().zip([attributes, children]) {
            differences.extend(allowed.difference(offered).map(|name| format!("{within} lacks {name}")));
            differences.extend(offered.difference(&allowed).map(|name| format!("{within} has {name}")));
        }
    }
    // The sidebar adds declarations, `version` is fixed, and `addable` gives a ready control its `set`.
    let elsewhere =
        ["atomic", "control", "coupled", "enum", "experiment", "family", "struct", "version", "view"];
    let elsewhere = elsewhere.iter().map(|name| format!("devs lacks {name}"));
    assert_eq!(differences, elsewhere.chain(["devs control lacks set".to_owned()]).collect());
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

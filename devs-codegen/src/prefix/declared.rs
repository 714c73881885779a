//! What one file declares, and which other files it names.

use std::path::{Path, PathBuf};

use devs_files::grammar::{Form, Value, is_for_editors};
use devs_files::roxmltree::{Attribute, Node};

use crate::language::LANGUAGE;
use crate::read::Files;
use crate::rust::helper::{definitions, stem};

/// The name spaces of a document's top level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Model,
    Control,
    /// Data types, and the items of helper files.
    Rust,
    /// The modules of helper files.
    Module,
    /// What `use` on an `<atomic>` can name.
    GenericModel,
    /// What `use` on a `<control>` can name.
    OwnControl,
    /// Any other, as the table of the language calls it.
    Other(&'static str),
}

impl Space {
    pub fn of(declared: &'static str) -> Self {
        match declared {
            "model" => Self::Model,
            "control" => Self::Control,
            "type" => Self::Rust,
            other => Self::Other(other),
        }
    }
}

/// An `<include>` or a `<rust>`.
#[derive(Clone)]
pub(super) struct Link {
    pub path: PathBuf,
    pub prefix: Option<String>,
    pub is_rust: bool,
}

#[derive(Default)]
pub(super) struct Declared {
    pub names: Vec<(Space, String)>,
    pub links: Vec<Link>,
    /// The models that its declarations refer to.
    pub models_named: Vec<String>,
}

pub(super) fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> Option<Attribute<'a, 'a>> {
    node.attributes().find(|found| found.name() == name && !is_for_editors(found))
}

pub(super) fn value<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    attribute(node, name).map(|found| found.value().trim())
}

/// The children that the language has there, with their rows. The reader reports any other.
pub(super) fn children<'a>(node: Node<'a, 'a>, form: &Form) -> Vec<(Node<'a, 'a>, &'static Form)> {
    let place = form.place(|name| attribute(node, name).is_some());
    let elements = node.children().filter(Node::is_element);
    elements.filter_map(|child| Some((child, LANGUAGE.child(place, child.tag_name().name())?))).collect()
}

/// An element and all below it.
pub(super) fn descendants<'a>(node: Node<'a, 'a>, form: &'static Form) -> Vec<(Node<'a, 'a>, &'static Form)> {
    let (mut all, mut next) = (vec![(node, form)], 0);
    while let Some(&(node, form)) = all.get(next) {
        all.extend(children(node, form));
        next += 1;
    }
    all
}

impl Declared {
    pub fn in_rust(path: &Path, text: &str) -> Self {
        let own = definitions(text).into_iter().filter(|(name, is_own)| *is_own && name != "_");
        let names = own.map(|(name, _)| (Space::Rust, name)).chain([(Space::Module, stem(path))]);
        Self { names: names.collect(), ..Self::default() }
    }

    pub fn in_xml(files: Files, path: &Path, text: &str) -> Self {
        let mut declared = Self::default();
        let Ok(xml) = devs_files::parse_xml(text) else { return declared };
        for (node, form) in children(xml.root_element(), LANGUAGE.root()) {
            let link = |name, is_rust| {
                let prefix = value(node, "prefix").filter(|_| name == "href").map(str::to_owned);
                Some(Link { path: files.locate(path, value(node, name)?), prefix, is_rust })
            };
            let also = match form.tag {
                "atomic" if value(node, "generic").is_some() => Some(Space::GenericModel),
                "control" if value(node, "use").is_none() => Some(Space::OwnControl),
                _ => None,
            };
            match form.tag {
                "include" => declared.links.extend(link("href", false)),
                "rust" => declared.links.extend(link("src", true)),
                _ => {}
            }
            let spaces = form.declares().map(Space::of).into_iter().chain(also);
            declared.names.extend(spaces.filter_map(|space| Some((space, value(node, "name")?.to_owned()))));
            for (node, form) in descendants(node, form) {
                let models = form.attributes.iter().filter(|attribute| attribute.value == Value::Model);
                declared.models_named.extend(models.filter_map(|it| value(node, it.name)).map(str::to_owned));
            }
        }
        declared
    }
}

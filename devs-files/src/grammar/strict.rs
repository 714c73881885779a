//! Reads elements strictly: whatever their table does not allow is a mistake.

use std::ops::Range;

use roxmltree::{Attribute, Node};

use super::{Form, Grammar, Value};
use crate::is_doc;

/// Attributes of these name spaces are meant for XML editors.
const EDITOR_NAMESPACES: [&str; 2] = ["http://www.w3.org/2001/XMLSchema-instance", roxmltree::NS_XML_URI];

/// Whether an attribute is no part of the file's meaning, as `xsi:schemaLocation` is not.
pub fn is_for_editors(attribute: &Attribute) -> bool {
    attribute.namespace().is_some_and(|uri| EDITOR_NAMESPACES.contains(&uri))
}

/// Something that the table does not allow.
pub enum Mistake<'a> {
    /// A child of this name, where only these are known.
    Element(&'a str, &'a [&'static str]),
    /// An attribute of this name, where only these are known.
    Attribute(&'a str, &'a [&'static str]),
    /// A value that is none of these words.
    Word(&'a str, &'a [&'static str]),
    /// A required attribute is absent.
    Missing,
    /// Text stands between elements.
    Text,
}

/// Collects the mistakes of one file.
pub trait Reviewer {
    /// Notes a mistake at these bytes, in an element with the tag `holder`. `title` describes it.
    fn report(&self, range: Range<usize>, title: String, holder: &str, mistake: Mistake);

    /// The name that `word` is a slip for, if any.
    fn closest(&self, word: &str, known: &[&'static str]) -> Option<String>;

    /// Whether `<doc>` may have any attribute, and other elements any that has a name space.
    fn allows_annotations(&self) -> bool;
}

/// An element whose attributes have been checked against its row. A near miss is reported and then
/// read as what it was meant to be, so that it causes no further mistakes.
#[derive(Clone, Copy)]
pub struct Checked<'a> {
    /// As it was parsed.
    pub node: Node<'a, 'a>,
    /// Its row.
    pub form: &'static Form,
    grammar: &'static Grammar,
    reviewer: &'a dyn Reviewer,
}

/// Where an element's name stands in its start tag.
fn name_range(node: Node) -> Range<usize> {
    let start = node.range().start + 1;
    let rest = node.document().input_text().get(start..).unwrap_or_default();
    start..start + rest.find(|c: char| c.is_whitespace() || c == '/' || c == '>').unwrap_or_default()
}

impl<'a> Checked<'a> {
    /// The root element of a file.
    pub fn root(node: Node<'a, 'a>, grammar: &'static Grammar, reviewer: &'a dyn Reviewer) -> Option<Self> {
        let (form, written) = (grammar.root(), node.tag_name().name());
        if written != form.tag {
            let title = format!("unknown root element `<{written}>`");
            reviewer.report(name_range(node), title, "", Mistake::Element(written, &[form.tag]));
            reviewer.closest(written, &[form.tag])?;
        }
        Some(Self { node, form, grammar, reviewer }.with_attributes_checked())
    }

    /// Where its name stands in its start tag.
    pub fn range(&self) -> Range<usize> {
        name_range(self.node)
    }

    fn report(&self, range: Range<usize>, title: String, mistake: Mistake) {
        self.reviewer.report(range, title, self.form.tag, mistake);
    }

    fn known_attributes(&self) -> Vec<&'static str> {
        self.form.attributes.iter().map(|attribute| attribute.name).collect()
    }

    fn unknown_attributes(&self, node: Node<'a, 'a>) -> impl Iterator<Item = Attribute<'a, 'a>> {
        node.attributes().filter(move |found| {
            (is_doc(&node) || self.form.attribute(found.name()).is_none())
                && !is_for_editors(found)
                && !(self.reviewer.allows_annotations() && (found.namespace().is_some() || is_doc(&node)))
        })
    }

    fn with_attributes_checked(self) -> Self {
        for found in self.unknown_attributes(self.node) {
            let title = format!("unknown attribute `{}` on `<{}>`", found.name(), self.form.tag);
            self.report(
                found.range_qname(),
                title,
                Mistake::Attribute(found.name(), &self.known_attributes()),
            );
        }
        let required = self.form.attributes.iter().filter(|attribute| attribute.is_required);
        required.filter(|it| self.attribute(it.name).is_none()).for_each(|it| self.report_missing(it.name));
        self
    }

    fn report_missing(&self, name: &str) {
        let title = format!("`<{}>` needs the attribute `{name}`", self.form.tag);
        self.report(self.range(), title, Mistake::Missing);
    }

    /// The attribute of this name, if it is given.
    pub fn attribute(&self, name: &str) -> Option<Attribute<'a, 'a>> {
        let is_meant = |found: &Attribute| {
            self.reviewer.closest(found.name(), &self.known_attributes()).is_some_and(|near| near == name)
        };
        let exact = self.node.attributes().find(|found| found.name() == name && !is_for_editors(found));
        exact.or_else(|| self.unknown_attributes(self.node).find(is_meant))
    }

    /// As [`attribute`](Self::attribute), but its absence is a mistake even if the table allows it.
    pub fn required(&self, name: &str) -> Option<Attribute<'a, 'a>> {
        let found = self.attribute(name);
        if found.is_none() && self.form.attribute(name).is_none_or(|known| !known.is_required) {
            self.report_missing(name);
        }
        found
    }

    /// The value of an attribute for which the table lists words, if it is given and is one of them.
    pub fn word(&self, name: &str) -> Option<&'static str> {
        let found = self.attribute(name)?;
        let (written, words) = match (found.value().trim(), self.form.attribute(name)?.value) {
            (written, Value::Words(words)) => (written, words),
            ("1", _) => return Some("true"),
            ("0", _) => return Some("false"),
            (written, _) => (written, &["true", "false"][..]),
        };
        let chosen = words.iter().copied().find(|word| *word == written);
        if chosen.is_none() {
            let title = format!("`{name}` cannot be `{written}`");
            self.report(self.trimmed(found.range_value()), title, Mistake::Word(written, words));
        }
        chosen
    }

    /// The value of a flag, if it is given and valid.
    pub fn flag(&self, name: &str) -> Option<bool> {
        self.word(name).map(|word| word == "true")
    }

    /// The first line of these bytes that is not blank, without the white space around it.
    fn trimmed(&self, range: Range<usize>) -> Range<usize> {
        let raw = self.node.document().input_text().get(range.clone()).unwrap_or_default();
        let start = range.start + raw.len() - raw.trim_start().len();
        start..start + raw.trim().lines().next().map_or(0, str::len)
    }

    /// The children that the table allows here, other than `<doc>`. Call it once, also for an element
    /// that holds none, since it reports the others.
    pub fn children(&self) -> Vec<Self> {
        let place = self.form.place(|attribute| self.attribute(attribute).is_some());
        let mut children = Vec::new();
        for node in self.node.children() {
            if is_doc(&node) {
                for found in self.unknown_attributes(node) {
                    let title = format!("unknown attribute `{}` on `<doc>`", found.name());
                    self.report(found.range_qname(), title, Mistake::Attribute(found.name(), &[]));
                }
            } else if node.is_element() {
                let form = self.form_of(node, place);
                children.extend(form.map(|form| Self { node, form, ..*self }.with_attributes_checked()));
            } else if self.form.text.is_none()
                && node.is_text()
                && node.text().is_some_and(|text| !text.trim().is_empty())
            {
                let title = format!("stray text in `<{}>`", self.form.tag);
                self.report(self.trimmed(node.range()), title, Mistake::Text);
            }
        }
        children
    }

    fn form_of(&self, child: Node, place: &str) -> Option<&'static Form> {
        let written = child.tag_name().name();
        self.grammar.child(place, written).or_else(|| {
            let known: Vec<_> = self.grammar.children(place).map(|form| form.tag).chain(["doc"]).collect();
            let title = format!("unknown element `<{written}>` in `<{}>`", self.node.tag_name().name());
            self.report(name_range(child), title, Mistake::Element(written, &known));
            self.grammar.child(place, &self.reviewer.closest(written, &known)?)
        })
    }
}

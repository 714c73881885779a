//! Foreign XML that remembers what was read of it, so that the rest can be listed.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Display;

use devs_files::roxmltree::{Node, NodeId};

use super::foreign::Notes;
use devs_files::grammar::is_for_editors;

pub struct Source<'a> {
    file: &'a str,
    line_starts: Vec<usize>,
    /// For each element, the attributes that were asked for, and `ITSELF` or `WHOLE`.
    read: RefCell<HashMap<NodeId, Vec<&'static str>>>,
}

const ITSELF: &str = "<>";
const WHOLE: &str = "</>";

#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    source: &'a Source<'a>,
}

impl<'a> Source<'a> {
    pub fn new(file: &'a str, text: &str) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { file, line_starts, read: RefCell::default() }
    }

    pub fn element(&'a self, node: Node<'a, 'a>) -> Element<'a> {
        Element { node, source: self }.marked(ITSELF)
    }

    /// Lists the elements, attributes and text that no reader has asked for.
    pub fn note_unread(&self, element: Element, notes: &mut Notes) {
        let (node, tag) = (element.node, element.tag());
        let is_read = |node: Node, part: &str| {
            self.read.borrow().get(&node.id()).is_some_and(|parts| parts.contains(&part))
        };
        if is_read(node, WHOLE) {
            return;
        }
        let own =
            node.attributes().filter(|found| !is_for_editors(found) && !found.value().trim().is_empty());
        for name in own.map(|found| found.name()).filter(|name| !is_read(node, name)) {
            notes.add(&element.place(), format_args!("the attribute `{name}` of `<{tag}>` is left out"));
        }
        for node in node.children() {
            let child = Element { node, ..element };
            if node.is_element() && is_read(node, ITSELF) {
                self.note_unread(child, notes);
            } else if node.is_element() {
                let name = node.attribute("name").map(|name| format!(" name=\"{name}\"")).unwrap_or_default();
                notes.add(&child.place(), format_args!("`<{}{name}>` in `<{tag}>` is left out", child.tag()));
            } else if node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty()) {
                notes.add(&child.place(), format_args!("the text in `<{tag}>` is left out"));
            }
        }
    }
}

impl<'a> Element<'a> {
    fn marked(self, part: &'static str) -> Self {
        let mut read = self.source.read.borrow_mut();
        let parts = read.entry(self.node.id()).or_default();
        parts.extend(Some(part).filter(|part| !parts.contains(part)));
        self
    }

    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn place(self) -> String {
        let line = self.source.line_starts.partition_point(|&start| start <= self.node.range().start);
        format!("{}:{line}", self.source.file)
    }

    pub fn fault(self, cause: impl Display) -> String {
        format!("{}: {cause}", self.place())
    }

    pub fn get(self, attribute: &'static str) -> Option<&'a str> {
        self.marked(attribute).node.attribute(attribute).map(str::trim).filter(|value| !value.is_empty())
    }

    pub fn required(self, attribute: &'static str) -> Result<&'a str, String> {
        self.get(attribute)
            .ok_or_else(|| self.fault(format_args!("`<{}>` needs the attribute `{attribute}`", self.tag())))
    }

    /// As `required`, but it may be empty.
    pub fn present(self, attribute: &'static str) -> Result<&'a str, String> {
        self.required(attribute).or_else(|missing| self.node.attribute(attribute).map(|_| "").ok_or(missing))
    }

    /// As `present`, with the spaces around it.
    pub fn verbatim(self, attribute: &'static str) -> Result<&'a str, String> {
        self.present(attribute).map(|trimmed| self.node.attribute(attribute).unwrap_or(trimmed))
    }

    /// The child elements that `is_wanted` picks by their tags.
    pub fn picked(self, is_wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Self> {
        let wanted =
            self.node.children().filter(move |node| node.is_element() && is_wanted(node.tag_name().name()));
        wanted.map(move |node| self.source.element(node))
    }

    pub fn all(self, tag: &str) -> impl Iterator<Item = Self> {
        self.picked(move |found| found == tag)
    }

    /// The `tag` elements in each `list` element.
    pub fn listed(self, list: &str, tag: &str) -> impl Iterator<Item = Self> {
        self.all(list).flat_map(move |list| list.all(tag))
    }

    /// Its text. With that, all of it counts as read.
    pub fn text(self) -> String {
        self.marked(WHOLE).node.descendants().filter(Node::is_text).filter_map(|part| part.text()).collect()
    }

    /// Leaves it out, with all that it holds.
    pub fn leave_out(self, notes: &mut Notes, what: impl Display) {
        notes.add(&self.marked(WHOLE).place(), format_args!("{what} is left out"));
    }
}

//! Turns parsed XML into a tree.

use std::collections::HashMap;
use std::ops::Range;

use devs_files::is_doc;
use devs_files::roxmltree::{self, Node};

use super::Element;
use devs_codegen::__private::parse_xml;

fn children<'a, 'x>(node: Node<'a, 'x>) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(|child| child.is_element() && !is_doc(child))
}

fn append(text: &mut String, separator: &str, more: &str) {
    if !text.is_empty() && !more.is_empty() {
        text.push_str(separator);
    }
    text.push_str(more);
}

fn element(node: Node, comment: String) -> Element {
    let mut read = Element { comment, ..Element::new(node.tag_name().name()) };
    let own = node.attributes().filter(|attribute| !devs_files::grammar::is_for_editors(attribute));
    own.for_each(|attribute| read.set(attribute.name(), attribute.value()));
    let mut waiting = String::new();
    for child in node.children() {
        if is_doc(&child) {
            let text = child.descendants().filter(Node::is_text).filter_map(|part| part.text());
            append(&mut read.doc, "\n\n", &text.collect::<String>());
            let comments = child.descendants().filter(Node::is_comment).filter_map(|part| part.text());
            comments.for_each(|comment| append(&mut waiting, "\n", comment));
        } else if child.is_element() {
            read.children.push(element(child, std::mem::take(&mut waiting)));
        } else if is_at_line_end(&child) {
            let follows_child = child.prev_sibling_element().is_some_and(|before| !is_doc(&before));
            let last = read.children.last_mut().filter(|_| follows_child);
            let owner = last.map_or(&mut read.comment, |last| &mut last.comment);
            append(owner, "\n", child.text().unwrap_or_default());
        } else if child.is_comment() {
            append(&mut waiting, "\n", child.text().unwrap_or_default());
        } else if child.is_text() {
            read.text += child.text().unwrap_or_default();
        }
    }
    append(&mut read.comment, "\n", &waiting);
    if read.text.trim().is_empty() {
        read.text.clear();
    }
    read
}

/// Whether this is a comment that ends the line of the tag before it, and so speaks of that tag.
pub fn is_at_line_end(node: &Node) -> bool {
    let breaks_line = |other: &Node| other.is_text() && other.text().is_some_and(|text| text.contains('\n'));
    let is_boundary = |other: &Node| other.is_element() || breaks_line(other);
    node.is_comment()
        && node.prev_siblings().find(is_boundary).is_none_or(|before| before.is_element())
        && node.next_siblings().find(is_boundary).is_none_or(|after| !after.is_element())
}

/// Where an element stands, with the comments in front of it and those that end its line.
pub fn extent(node: Node) -> Range<usize> {
    let before = node.prev_siblings().skip(1).take_while(|other| !other.is_element());
    let first = before.filter(|other| other.is_comment() && !is_at_line_end(other)).last().unwrap_or(node);
    let after = node.next_siblings().skip(1).take_while(|other| other.is_text() || is_at_line_end(other));
    first.range().start..after.filter(Node::is_comment).last().unwrap_or(node).range().end
}

pub(super) fn root(xml: &roxmltree::Document) -> Element {
    let mut outside = String::new();
    let comments = xml.root().children().filter(Node::is_comment).filter_map(|node| node.text());
    comments.for_each(|comment| append(&mut outside, "\n", comment));
    element(xml.root_element(), outside)
}

impl Element {
    /// Reads any well-formed XML; whether it is a model is for `check` to say.
    pub fn parse(text: &str) -> Result<Self, devs_codegen::Error> {
        parse_xml("XML".as_ref(), text, root)
    }
}

/// For each offset, the trail to the element that holds it, and the attribute if it is in one.
pub fn locate(text: &str, offsets: &[usize]) -> Vec<(Vec<usize>, Option<String>)> {
    let located = parse_xml("XML".as_ref(), text, |xml| {
        let mut listed = HashMap::new();
        let place = |&offset: &usize| {
            let (mut node, mut trail) = (xml.root_element(), Vec::new());
            loop {
                let inner: &Vec<_> = listed.entry(node.id()).or_insert_with(|| children(node).collect());
                let index = inner.partition_point(|child| child.range().end <= offset);
                match inner.get(index).filter(|child| child.range().contains(&offset)) {
                    Some(&child) => node = child,
                    None => return (trail, attribute_at(node, offset)),
                }
                trail.push(index);
            }
        };
        offsets.iter().map(place).collect()
    });
    located.unwrap_or_else(|_| vec![Default::default(); offsets.len()])
}

fn attribute_at(node: Node, offset: usize) -> Option<String> {
    let found = node.attributes().find(|attribute| attribute.range().contains(&offset));
    found.map(|attribute| attribute.name().to_owned())
}

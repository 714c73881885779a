//! Turns parsed XML into a tree.

use std::ops::Range;

use devs_files::is_doc;
use devs_files::roxmltree::{self, Node};

use super::Element;
use crate::read::parse_xml;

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
    let own = node.attributes().filter(|attribute| !crate::read::is_for_editors(attribute));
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

/// The root, and where each of its children stands, from its first comment to its end.
pub(super) fn root(xml: &roxmltree::Document) -> (Element, Vec<Range<usize>>) {
    let mut outside = String::new();
    let comments = xml.root().children().filter(Node::is_comment).filter_map(|node| node.text());
    comments.for_each(|comment| append(&mut outside, "\n", comment));
    let extent = |child: Node| {
        let before = child.prev_siblings().skip(1).take_while(|node| !node.is_element());
        let first = before.filter(Node::is_comment).last().unwrap_or(child);
        first.range().start..child.range().end
    };
    (element(xml.root_element(), outside), children(xml.root_element()).map(extent).collect())
}

impl Element {
    /// Reads any well-formed XML; whether it is a model is for `check` to say.
    pub fn parse(text: &str) -> Result<Self, crate::Error> {
        parse_xml("XML".as_ref(), text, |xml| root(xml).0)
    }
}

/// For each offset, the trail to the element that holds it, and the attribute if it is in one.
pub fn locate(text: &str, offsets: &[usize]) -> Vec<(Vec<usize>, Option<String>)> {
    let place = |xml: &roxmltree::Document, top: &[Node], offset: usize| {
        let index = top.partition_point(|node| node.range().end <= offset);
        let (mut node, mut trail) = match top.get(index).filter(|node| node.range().contains(&offset)) {
            Some(&node) => (node, vec![index]),
            None => return (Vec::new(), attribute_at(xml.root_element(), offset)),
        };
        while let Some((index, child)) =
            children(node).enumerate().find(|(_, child)| child.range().contains(&offset))
        {
            trail.push(index);
            node = child;
        }
        (trail, attribute_at(node, offset))
    };
    let located = parse_xml("XML".as_ref(), text, |xml| {
        let top: Vec<_> = children(xml.root_element()).collect();
        offsets.iter().map(|&offset| place(xml, &top, offset)).collect()
    });
    located.unwrap_or_else(|_| vec![Default::default(); offsets.len()])
}

fn attribute_at(node: Node, offset: usize) -> Option<String> {
    let found = node.attributes().find(|attribute| attribute.range().contains(&offset));
    found.map(|attribute| attribute.name().to_owned())
}

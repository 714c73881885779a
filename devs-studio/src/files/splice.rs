//! Brings the text of an XML file up to date with a tree, and leaves alone what has not changed:
//! a saved model differs from the old one in the lines that were edited.

use std::ops::Range;

use devs_codegen::__private::markup::Element;
use devs_files::roxmltree::Node;
use devs_files::{is_doc, parse_xml};

const INDENT: &str = "  ";

/// The lines of all comments and processing instructions in a file.
pub fn remarks(text: &str) -> Vec<String> {
    let Ok(xml) = parse_xml(text) else { return Vec::new() };
    let remarks = xml.descendants().filter_map(|node| match node.pi() {
        Some(instruction) => Some(instruction.target),
        None => node.text().filter(|_| node.is_comment()),
    });
    remarks.flat_map(str::lines).map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned).collect()
}

/// `old` is what `text` holds.
pub fn rewritten(text: &str, old: &Element, new: &Element) -> String {
    let spliced = parse_xml(text).ok().and_then(|xml| {
        let mut splicer = Splicer { text, patches: Vec::new() };
        splicer.update(xml.root_element(), old, new, "");
        splicer.finish()
    });
    // What an entity expands to does not stand where it is used, so the result is read back.
    let is_right = |text: &String| Element::parse(text).is_ok_and(|read| means_the_same(&read, new));
    spliced.filter(is_right).unwrap_or_else(|| new.to_xml())
}

fn sorted_attributes(element: &Element) -> Vec<&(String, String)> {
    let mut attributes: Vec<_> = element.attributes.iter().collect();
    attributes.sort();
    attributes
}

/// The repository has its own order of attributes.
fn has_same_start(a: &Element, b: &Element) -> bool {
    a.tag == b.tag && sorted_attributes(a) == sorted_attributes(b)
}

fn means_the_same(a: &Element, b: &Element) -> bool {
    let is_like = |(a, b): (&Element, &Element)| {
        has_same_start(a, b) && (&a.doc, &a.text, a.children.len()) == (&b.doc, &b.text, b.children.len())
    };
    a.descendants().zip(b.descendants()).all(is_like)
}

fn is_same(a: &Element, b: &Element) -> bool {
    means_the_same(a, b) && a.descendants().zip(b.descendants()).all(|(a, b)| a.comment == b.comment)
}

/// For each new child, the old one that it continues. They keep their order.
fn align(old: &[Element], new: &[Element]) -> Vec<Option<usize>> {
    let mut pairs = vec![None; new.len()];
    let likenesses: [fn(&Element, &Element) -> bool; 3] =
        [is_same, has_same_start, |a, b| a.tag == b.tag && a.comment == b.comment];
    for is_like in likenesses {
        let mut first = 0;
        for place in 0..new.len() {
            if pairs[place].is_none() {
                let end = pairs[place..].iter().flatten().next().copied().unwrap_or(old.len());
                pairs[place] = (first..end).find(|&at| is_like(&old[at], &new[place]));
            }
            first = pairs[place].map_or(first, |at| at + 1);
        }
    }
    pairs
}

/// From the first comment in front of an element to its end.
fn extent(node: Node) -> Range<usize> {
    let before = node.prev_siblings().skip(1).take_while(|sibling| !sibling.is_element());
    before.filter(Node::is_comment).last().unwrap_or(node).range().start..node.range().end
}

/// `name="value"`, escaped as the writer does it.
fn attribute(name: &str, value: &str) -> String {
    let xml = Element::new("a").with(name, value).to_xml();
    xml.trim_end().trim_start_matches("<a ").trim_end_matches("/>").to_owned()
}

struct Splicer<'a> {
    text: &'a str,
    patches: Vec<(Range<usize>, String)>,
}

impl<'a> Splicer<'a> {
    fn finish(mut self) -> Option<String> {
        self.patches.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut out, mut copied) = (String::new(), 0);
        let line_end = if self.text.contains("\r\n") { "\r\n" } else { "\n" };
        for (range, text) in &self.patches {
            out.extend([self.text.get(copied..range.start)?, &text.replace('\n', line_end)]);
            copied = range.end;
        }
        Some(out + self.text.get(copied..)?)
    }

    /// The white space in front of `offset`.
    fn space_before(&self, offset: usize) -> &'a str {
        let before = &self.text[..offset];
        &before[before.trim_end().len()..]
    }

    /// The indentation of a node that begins its line.
    fn indent_of(&self, node: Node) -> Option<&'a str> {
        self.space_before(node.range().start).rsplit_once('\n').map(|(_, indent)| indent)
    }

    fn written(element: &Element, indent: &str) -> String {
        element.to_xml_at(indent.len() / INDENT.len()).trim().to_owned()
    }

    fn update(&mut self, node: Node, old: &Element, new: &Element, indent: &str) {
        if is_same(old, new) {
            return;
        }
        let children: Vec<_> = node.children().filter(|child| child.is_element() && !is_doc(child)).collect();
        let is_same_outside = (&old.tag, &old.comment, &old.text) == (&new.tag, &new.comment, &new.text);
        let is_same_inside = (&old.doc, old.children.len()) == (&new.doc, new.children.len())
            && old.children.iter().zip(&new.children).all(|(old, new)| is_same(old, new));
        let is_block = children.iter().all(|child| self.indent_of(*child).is_some()) && !children.is_empty();
        if !is_same_outside || !(is_same_inside || is_block && !new.children.is_empty()) {
            return self.patches.push((extent(node), Self::written(new, indent)));
        }
        self.update_attributes(node, old, new);
        if let Some(&first) = children.first().filter(|_| !is_same_inside) {
            let inner = self.indent_of(first).unwrap_or_default();
            let start = extent(first).start - self.space_before(extent(first).start).len();
            if old.doc != new.doc {
                node.children().filter(is_doc).for_each(|doc| self.remove(doc.range()));
                let doc = Element { text: new.doc.clone(), ..Element::new("doc") };
                let line = format!("\n{inner}{}", Self::written(&doc, inner));
                self.patches.extend((!new.doc.is_empty()).then_some((start..start, line)));
            }
            self.update_children(&children, old, new, (start, inner));
        }
    }

    fn remove(&mut self, range: Range<usize>) {
        self.patches.push((range.start - self.space_before(range.start).len()..range.end, String::new()));
    }

    fn update_attributes(&mut self, node: Node, old: &Element, new: &Element) {
        let after_name = || {
            let start = node.range().start;
            start
                + self.text[start..]
                    .find(|it: char| it.is_whitespace() || it == '/' || it == '>')
                    .unwrap_or(0)
        };
        let end = node.attributes().map(|found| found.range().end).max().unwrap_or_else(after_name);
        for found in node.attributes().filter(|found| old.untrimmed(found.name()) == Some(found.value())) {
            match new.untrimmed(found.name()) {
                Some(value) if value == found.value() => {}
                Some(value) => self.patches.push((found.range(), attribute(found.name(), value))),
                None => self.remove(found.range()),
            }
        }
        let added = new.attributes.iter().filter(|(name, _)| old.get(name).is_none());
        self.patches.extend(added.map(|(name, value)| (end..end, format!(" {}", attribute(name, value)))));
    }

    fn update_children(&mut self, nodes: &[Node], old: &Element, new: &Element, start: (usize, &str)) {
        let (pairs, (mut end, indent)) = (align(&old.children, &new.children), start);
        for (place, &node) in nodes.iter().enumerate().filter(|(place, _)| *place < old.children.len()) {
            if !pairs.contains(&Some(place)) {
                self.remove(extent(node));
            }
        }
        for (child, pair) in new.children.iter().zip(pairs) {
            match pair.and_then(|place| nodes.get(place).zip(old.children.get(place))) {
                Some((&node, before)) => {
                    self.update(node, before, child, indent);
                    end = node.range().end;
                }
                None => {
                    let gap = if new.tag == "devs" && !child.children.is_empty() { "\n" } else { "" };
                    self.patches.push((end..end, format!("{gap}\n{indent}{}", Self::written(child, indent))));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = r#"<?xml version="1.0"?>
<!-- head -->
<devs version='1'   top="A" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="x">
  <atomic name="A">
    <!-- first --> <!-- second -->
    <param name="p"   type="u8"/>

    <state name="s" type="Vec&lt;u8&gt;"/>
    <phase name="on"><timeout><do><![CDATA[a < b;]]></do></timeout></phase>
    <!-- last -->
  </atomic>
</devs>
"#;

    fn edited(text: &str, edit: impl FnOnce(&mut Element)) -> String {
        let old = Element::parse(text).unwrap();
        let mut new = old.clone();
        edit(&mut new);
        rewritten(text, &old, &new)
    }

    #[test]
    fn only_what_was_edited_changes() {
        assert_eq!(edited(TEXT, |_| {}), TEXT);
        assert_eq!(
            edited(TEXT, |root| root.set("top", "<B>")),
            TEXT.replace(r#"top="A""#, r#"top="&lt;B>""#)
        );
        let set = edited(TEXT, |root| root.children[0].children[0].set("default", "3"));
        assert_eq!(set, TEXT.replace(r#""u8"/>"#, r#""u8" default="3"/>"#));
        let removed = edited(TEXT, |root| drop(root.children[0].children.remove(1)));
        assert_eq!(removed, TEXT.replace("\n\n    <state name=\"s\" type=\"Vec&lt;u8&gt;\"/>", ""));
        let noted = edited(TEXT, |root| root.children[0].doc = "Why".to_owned());
        assert_eq!(noted, TEXT.replace("\"A\">\n", "\"A\">\n    <doc>Why</doc>\n"));
    }

    #[test]
    fn new_lines_end_as_the_others_do() {
        let add =
            |root: &mut Element| root.children[0].children.insert(1, Element::new("input").with("name", "i"));
        let expected = TEXT.replace("\"u8\"/>", "\"u8\"/>\n    <input name=\"i\"/>");
        assert_eq!(edited(TEXT, add), expected);
        assert_eq!(edited(&TEXT.replace('\n', "\r\n"), add), expected.replace('\n', "\r\n"));
    }

    #[test]
    fn a_moved_element_takes_its_comments_along() {
        let moved = edited(TEXT, |root| root.children[0].children.swap(0, 1));
        assert!(moved.find("<state").unwrap() < moved.find("first").unwrap(), "{moved}");
        let (mut before, mut after) = (remarks(TEXT), remarks(&moved));
        before.sort();
        after.sort();
        assert_eq!(before, after);
    }

    #[test]
    fn what_an_entity_expands_to_is_still_saved_rightly() {
        let text = "<!DOCTYPE devs [<!ENTITY p '<param name=\"p\"/>'>]>\n<devs>\n  <a>&p;</a>\n  <b>&p;</b>\n</devs>";
        let saved =
            Element::parse(&edited(text, |root| root.children[0].children[0].set("name", "q"))).unwrap();
        assert_eq!([0, 1].map(|at| saved.children[at].children[0].name()), ["q", "p"]);
    }
}

//! Brings the text of an XML file up to date with a tree, and leaves alone what has not changed:
//! a saved model differs from the old one in the lines that were edited.

use std::collections::HashSet;
use std::ops::Range;

use devs_files::roxmltree::Node;
use devs_files::{is_doc, parse_xml};
use devs_tools::markup::{Element, extent};
use similar::{Algorithm, DiffTag, capture_diff_slices};

use crate::tree::pairs;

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
        splicer.finish(0..text.len())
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

/// The order of attributes has no meaning.
fn has_same_start(a: &Element, b: &Element) -> bool {
    a.tag == b.tag && sorted_attributes(a) == sorted_attributes(b)
}

fn means_the_same(a: &Element, b: &Element) -> bool {
    let is_like = |(a, b): (&Element, &Element)| {
        // Stray text among children takes in the white space of their lines.
        let is_same_text = a.text == b.text
            || !a.children.is_empty() && a.text.split_whitespace().eq(b.text.split_whitespace());
        has_same_start(a, b) && is_same_text && (&a.doc, a.children.len()) == (&b.doc, b.children.len())
    };
    a.descendants().zip(b.descendants()).all(is_like)
}

fn is_same(a: &Element, b: &Element) -> bool {
    means_the_same(a, b) && a.descendants().zip(b.descendants()).all(|(a, b)| a.comment == b.comment)
}

/// The places of as many old children as can stay where they are, given those that the new ones continue.
fn unmoved(pairs: &[Option<usize>]) -> HashSet<usize> {
    let new: Vec<_> = pairs.iter().flatten().copied().collect();
    let mut old = new.clone();
    old.sort_unstable();
    let runs = capture_diff_slices(Algorithm::Myers, &old, &new).into_iter();
    runs.filter(|run| run.tag() == DiffTag::Equal).flat_map(|run| run.old_range()).map(|at| old[at]).collect()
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
    /// The part `within` of the text, with the patches.
    fn finish(mut self, within: Range<usize>) -> Option<String> {
        self.patches.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut out, mut copied) = (String::new(), within.start);
        let line_end = if self.text.contains("\r\n") { "\r\n" } else { "\n" };
        for (range, text) in &self.patches {
            out.extend([self.text.get(copied..range.start)?, &text.replace('\n', line_end)]);
            copied = range.end;
        }
        Some(out + self.text.get(copied..within.end)?)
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

    /// An element with its comments. The root has all that stand outside it.
    fn whole(node: Node) -> Range<usize> {
        let outside = node.parent().filter(Node::is_root).into_iter().flat_map(|root| root.children());
        let comments = outside.filter(Node::is_comment).map(|comment| comment.range());
        comments.fold(extent(node), |all, one| all.start.min(one.start)..all.end.max(one.end))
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
        // Among children that share a line, none can be added, moved or given a comment.
        let keeps_lines = || {
            let mut partners = pairs(&old.children, &new.children).into_iter().zip(&new.children).enumerate();
            (&old.doc, old.children.len()) == (&new.doc, new.children.len())
                && partners
                    .all(|(at, (pair, child))| pair == Some(at) && old.children[at].comment == child.comment)
        };
        if !is_same_outside || !(is_same_inside || is_block && !new.children.is_empty() || keeps_lines()) {
            return self.patches.push((Self::whole(node), Self::written(new, indent)));
        }
        self.update_attributes(node, old, new);
        if let Some(&first) = children.first().filter(|_| !is_same_inside) {
            let inner = self.indent_of(first).unwrap_or(indent);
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
        let (pairs, (mut end, indent)) = (pairs(&old.children, &new.children), start);
        let unmoved = unmoved(&pairs);
        for (place, &node) in nodes.iter().enumerate().take(old.children.len()) {
            if !unmoved.contains(&place) {
                self.remove(extent(node));
            }
        }
        for (child, pair) in new.children.iter().zip(pairs) {
            let before = pair.and_then(|place| Some((place, *nodes.get(place)?, &old.children[place])));
            if let Some((_, node, before)) = before.filter(|(place, ..)| unmoved.contains(place)) {
                self.update(node, before, child, indent);
                end = extent(node).end;
                continue;
            }
            let moved = before.and_then(|(_, node, before)| {
                let mut splicer = Splicer { text: self.text, patches: Vec::new() };
                splicer.update(node, before, child, indent);
                Some(splicer.finish(extent(node))?.replace("\r\n", "\n"))
            });
            let text = moved.unwrap_or_else(|| Self::written(child, indent));
            let gap = if new.tag == "devs" && !child.children.is_empty() { "\n" } else { "" };
            self.patches.push((end..end, format!("{gap}\n{indent}{text}")));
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
        let guarded = edited(TEXT, |root| root.children[0].children[2].children[0].set("if", "a"));
        assert_eq!(guarded, TEXT.replace("<timeout>", r#"<timeout if="a">"#));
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
    fn a_comment_at_the_end_of_a_line_stays_with_its_element() {
        let lines = ["<a  x='1'/> <!-- of a -->", "<b/> <!-- of b -->", "<c/><!-- of c -->"];
        let file = |lines: &[&str]| format!("<devs> <!-- of all -->\n  {}\n</devs>", lines.join("\n  "));
        let ([a, b, c], text) = (lines, file(&lines));
        assert_eq!(edited(&text, |root| root.children.swap(0, 1)), file(&[b, a, c]));
        assert_eq!(edited(&text, |root| root.children.rotate_right(1)), file(&[c, a, b]));
        assert_eq!(edited(&text, |root| drop(root.children.remove(0))), file(&[b, c]));
        let added = edited(&text, |root| root.children.insert(1, Element::new("n")));
        assert_eq!(added, file(&[a, "<n/>", b, c]));
    }

    #[test]
    fn what_an_entity_expands_to_is_still_saved_rightly() {
        let text = "<!DOCTYPE devs [<!ENTITY p '<param name=\"p\"/>'>]>\n<devs>\n  <a>&p;</a>\n  <b>&p;</b>\n</devs>";
        let saved =
            Element::parse(&edited(text, |root| root.children[0].children[0].set("name", "q"))).unwrap();
        assert_eq!([0, 1].map(|at| saved.children[at].children[0].name()), ["q", "p"]);
    }
}

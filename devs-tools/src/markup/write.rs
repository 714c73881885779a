//! Writes a tree as XML that a person would be content to edit.

use devs_files::{escape, writable};

use super::Element;

const INDENT: &str = "  ";

/// An element with one short line of contents stays on one line, up to this width.
const WIDEST_LINE: usize = 110;

/// The elements that read as a block, however short they are.
const BLOCKS: [&str; 6] = ["devs", "changes", "atomic", "coupled", "control", "experiment"];

fn comment(text: &str) -> String {
    let mut out = String::from("<!--");
    for character in text.chars() {
        if character == '-' && out.len() > "<!--".len() && out.ends_with('-') {
            out.push(' ');
        }
        out.push(writable(character));
    }
    let end = if text.ends_with('-') { " -->" } else { "-->" };
    out + end
}

impl Element {
    /// The element as XML, with a line end after it.
    pub fn to_xml(&self) -> String {
        self.to_xml_at(0)
    }

    /// As [`to_xml`](Self::to_xml), indented by `depth` levels.
    pub fn to_xml_at(&self, depth: usize) -> String {
        let mut out = String::new();
        self.write(depth, &mut out);
        out
    }

    fn write(&self, depth: usize, out: &mut String) {
        let indent = INDENT.repeat(depth);
        if !self.comment.is_empty() {
            out.extend([&indent, &comment(&self.comment), "\n"]);
        }
        out.push_str(&indent);
        if let Some(line) = self.one_line(WIDEST_LINE.saturating_sub(indent.len())) {
            return out.extend([&line, "\n"]);
        }
        out.extend([&self.start_tag(), ">\n"]);
        if !self.doc.is_empty() {
            out.extend([&indent, INDENT, &self.doc_element(), "\n"]);
        }
        for (index, child) in self.children.iter().enumerate() {
            let is_spaced = |element: &Self| depth == 0 && !element.children.is_empty();
            let before = index.checked_sub(1).map(|before| &self.children[before]);
            if self.tag == "devs" && before.is_some_and(|before| is_spaced(before) || is_spaced(child)) {
                out.push('\n');
            }
            child.write(depth + 1, out);
        }
        out.extend([&indent, "</", &self.tag, ">\n"]);
    }

    /// Text allows no white space around it, so an element that has any is always written so.
    fn one_line(&self, room: usize) -> Option<String> {
        let mut line = self.start_tag();
        if self.children.is_empty() && self.doc.is_empty() && self.text.is_empty() {
            return Some(line + "/>");
        }
        let has_text = !self.text.is_empty();
        if !has_text && (BLOCKS.contains(&self.tag.as_str()) || self.children.len() > 2) {
            return None;
        }
        line.push('>');
        line += &self.doc_element();
        escape(&self.text, None, &mut line);
        for child in &self.children {
            if has_text {
                // White space in front of the child would join the text.
                let whole = child.to_xml();
                let remark = if child.comment.is_empty() { String::new() } else { comment(&child.comment) };
                line.extend([&remark, whole[remark.len()..].trim()]);
            } else if child.comment.is_empty() && child.children.is_empty() {
                line += &child.one_line(room)?;
            } else {
                return None;
            }
        }
        line.extend(["</", &self.tag, ">"]);
        (has_text || line.len() <= room && !line.contains('\n')).then_some(line)
    }

    fn start_tag(&self) -> String {
        let mut out = format!("<{}", self.tag);
        for (name, value) in &self.attributes {
            let quote = if value.contains('"') && !value.contains('\'') { '\'' } else { '"' };
            out += &format!(" {name}={quote}");
            escape(value, Some(quote), &mut out);
            out.push(quote);
        }
        out
    }

    fn doc_element(&self) -> String {
        if self.doc.is_empty() {
            return String::new();
        }
        let mut out = String::from("<doc>");
        escape(&self.doc, None, &mut out);
        out + "</doc>"
    }
}

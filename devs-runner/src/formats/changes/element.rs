//! Reading XML elements strictly: what is not asked for is a mistake.

use std::cell::{Cell, RefCell};
use std::fmt::Display;

use devs_files::roxmltree::Node;
use devs_runtime::__private::hint;

/// A file with more mistakes than this is most likely not a change file at all.
const MOST_MISTAKES: usize = 100;

/// A file that is being read, and its mistakes so far.
pub struct Source<'a> {
    name: &'a str,
    /// Where each line begins. Asking the parser would scan the file for each change.
    line_starts: Vec<usize>,
    mistakes: RefCell<Vec<(usize, String)>>,
    unlisted: Cell<usize>,
}

impl<'a> Source<'a> {
    pub fn new(name: &'a str, text: &str) -> Self {
        let line_starts =
            std::iter::once(0).chain(text.match_indices('\n').map(|(offset, _)| offset + 1)).collect();
        Self { name, line_starts, mistakes: RefCell::default(), unlisted: Cell::new(0) }
    }

    fn place(&self, offset: usize) -> String {
        format!("{}:{}", self.name, self.line_starts.partition_point(|&start| start <= offset))
    }

    fn report(&self, offset: usize, message: impl Display) {
        let mut mistakes = self.mistakes.borrow_mut();
        match mistakes.len() < MOST_MISTAKES {
            true => mistakes.push((offset, format!("{}: {message}", self.place(offset)))),
            false => self.unlisted.update(|count| count + 1),
        }
    }

    /// In the order of the file.
    pub fn mistakes(&self) -> Vec<String> {
        let mut mistakes = self.mistakes.take();
        mistakes.sort_by_key(|(offset, _)| *offset);
        let more = Some(self.unlisted.get()).filter(|count| *count > 0);
        let more = more.map(|count| format!("{} has {count} more mistakes", self.name));
        mistakes.into_iter().map(|(_, mistake)| mistake).chain(more).collect()
    }
}

/// The tail of a message that offers the name that was meant, or else all that are known.
fn advice(word: &str, known: &[&str]) -> String {
    let hint = hint(word, known);
    if hint.is_empty() && !known.is_empty() { format!("; expected `{}`", known.join("`, `")) } else { hint }
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub node: Node<'a, 'a>,
    pub source: &'a Source<'a>,
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn place(self) -> String {
        self.source.place(self.node.range().start)
    }

    pub fn report<T>(self, message: impl Display) -> Option<T> {
        self.source.report(self.node.range().start, message);
        None
    }

    /// Refuses any attribute but these, and those of other name spaces.
    pub fn allow(self, known: &[&str]) {
        for attribute in self
            .node
            .attributes()
            .filter(|attribute| attribute.namespace().is_none() && !known.contains(&attribute.name()))
        {
            let message = format!(
                "`<{}>` has no attribute `{}`{}",
                self.name(),
                attribute.name(),
                advice(attribute.name(), known)
            );
            self.source.report(attribute.range().start, message);
        }
    }

    pub fn optional(self, attribute: &str) -> Option<String> {
        self.node.attribute(attribute).map(|value| value.trim().to_owned())
    }

    pub fn required(self, attribute: &str) -> Option<String> {
        self.optional(attribute)
            .or_else(|| self.report(format_args!("`<{}>` needs the attribute `{attribute}`", self.name())))
    }

    /// An attribute's value, which `parse` refuses if it is not `expected`.
    pub fn parsed<T>(
        self,
        attribute: &str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Option<T> {
        let text = self.required(attribute)?;
        parse(&text).or_else(|| self.report(format_args!("`{attribute}` must be {expected}, not `{text}`")))
    }

    /// The child elements with these names. Any other but `<doc>`, and any text, is a mistake.
    pub fn children(self, known: &[&str]) -> Vec<Self> {
        let mut children = Vec::new();
        for node in self.node.children() {
            let child = Self { node, ..self };
            if node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty()) {
                child.report::<()>(format_args!("`<{}>` holds no text", self.name()));
            } else if node.is_element() && known.contains(&child.name()) {
                children.push(child);
            } else if node.is_element() && child.name() != "doc" {
                child.report::<()>(format_args!(
                    "`<{}>` cannot hold `<{}>`{}",
                    self.name(),
                    child.name(),
                    advice(child.name(), known)
                ));
            }
        }
        children
    }
}

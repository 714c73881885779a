//! The elements of a change file, and its mistakes as lines of text.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::ops::Range;

use devs_files::grammar::{CHANGE_FILE, Checked, Mistake, Reviewer};
use devs_files::roxmltree::Node;
use devs_runtime::__private::{closest, hint};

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

    fn add(&self, offset: usize, message: impl Display) {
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

impl Reviewer for Source<'_> {
    fn report(&self, range: Range<usize>, title: String, _: &str, mistake: Mistake) {
        let advice = match mistake {
            Mistake::Element(word, known) | Mistake::Attribute(word, known) | Mistake::Word(word, known) => {
                advice(word, known)
            }
            Mistake::Missing | Mistake::Text => String::new(),
        };
        self.add(range.start, title + &advice);
    }

    fn closest(&self, word: &str, known: &[&'static str]) -> Option<String> {
        closest(word, known)
    }

    fn allows_annotations(&self) -> bool {
        true
    }
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub checked: Checked<'a>,
    source: &'a Source<'a>,
}

impl<'a> Element<'a> {
    pub fn root(node: Node<'a, 'a>, source: &'a Source<'a>) -> Option<Self> {
        Some(Self { checked: Checked::root(node, &CHANGE_FILE, source)?, source })
    }

    pub fn name(self) -> &'static str {
        self.checked.form.tag
    }

    pub fn place(self) -> String {
        self.source.place(self.checked.range().start)
    }

    pub fn report<T>(self, message: impl Display) -> Option<T> {
        self.source.add(self.checked.range().start, message);
        None
    }

    pub fn optional(self, attribute: &str) -> Option<String> {
        self.checked.attribute(attribute).map(|found| found.value().trim().to_owned())
    }

    pub fn required(self, attribute: &str) -> Option<String> {
        self.checked.required(attribute).map(|found| found.value().trim().to_owned())
    }

    /// An attribute's value, which `parse` refuses if it is not `expected`.
    pub fn parsed<T>(self, attribute: &str, expected: &str, parse: fn(&str) -> Option<T>) -> Option<T> {
        let text = self.required(attribute)?;
        parse(&text).or_else(|| self.report(format_args!("`{attribute}` must be {expected}, not `{text}`")))
    }

    pub fn children(self) -> Vec<Self> {
        self.checked.children().into_iter().map(|checked| Self { checked, ..self }).collect()
    }
}

//! A piece of Rust in an attribute or a `<do>`.

use std::ops::Range;

use super::mentions::Position;
use crate::document::Slot;
use crate::source::Text;

#[derive(Debug)]
pub(crate) struct Snippet {
    pub text: Text,
    pub analysis: Slot<Box<Analysis>>,
}

#[derive(Debug, Default)]
pub(crate) struct Analysis {
    /// The part of the text that is spliced into the output.
    pub code: Range<usize>,
    pub shape: Shape,
    pub uses: Vec<Use>,
    /// Where the last statement lacks its `;`.
    pub open_end: Option<usize>,
    pub returns: bool,
    /// It holds a struct literal, which Rust does not read bare in front of a block.
    pub has_struct_literal: bool,
    /// Calls of `default()` that make a `TimeWeighted`, which is to start now.
    pub fresh_levels: Vec<Range<usize>>,
    /// Literals that span lines, and so must not be indented.
    pub long_literals: Vec<Range<usize>>,
}

/// The forms to which the language gives a meaning of their own when they stand alone.
#[derive(Debug, Default, PartialEq)]
pub(crate) enum Shape {
    /// Its decimal digits with their sign, and whether it names its own type.
    Integer {
        digits: String,
        typed: bool,
    },
    String,
    Name(String),
    /// `format!(..)` or `.to_string()`.
    Formatted,
    #[default]
    Other,
}

/// A name in a snippet that the language gives it.
#[derive(Debug)]
pub(crate) struct Use {
    pub meaning: Meaning,
    pub name: String,
    pub range: Range<usize>,
    pub position: Position,
    /// It stands for both field and value, as in `Job { id }`.
    pub shorthand: bool,
    /// A `<do>` seems to change it here.
    pub is_written: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Variable,
    Now,
    Elapsed,
    Msg,
    Rng,
    Network,
    Advance,
    Infinity,
    /// A declared type that is named like a primitive.
    RenamedType,
}

impl Snippet {
    pub fn new(text: Text) -> Self {
        Self { text, analysis: Slot::default() }
    }

    pub fn shape(&self) -> &Shape {
        &self.analysis.get().shape
    }

    pub fn reads(&self, meaning: Meaning) -> bool {
        self.analysis.get().uses.iter().any(|used| used.meaning == meaning)
    }

    /// Its value, if it is a plain number.
    pub fn number(&self) -> Option<u64> {
        self.text.parse().ok()
    }

    /// The text without white space, to tell whether two snippets say the same.
    pub fn compact(&self) -> String {
        self.text.split_whitespace().collect()
    }
}

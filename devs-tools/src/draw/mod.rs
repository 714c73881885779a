//! Block and phase diagrams: first as a graph, then as geometry, then as SVG or DOT.

mod blocks;
mod channel;
mod columns;
mod controls;
mod dot;
mod layered;
mod phases;
mod svg;
mod wiring;

use serde::Serialize;
use unicode_width::UnicodeWidthChar;

pub use self::blocks::{Block, BlockGraph, Terminal, Wire};
pub use self::controls::ControlBox;
pub use self::phases::{PhaseGraph, PhaseLayout, State, Transition};
pub use self::wiring::{BlockLayout, PlacedBlock, Route};
use crate::survey::{Sort, Survey};

/// A position, in pixels from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// A rectangle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Frame {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    fn around(centre: Point, (width, height): (f64, f64)) -> Self {
        Self { x: centre.x - width / 2.0, y: centre.y - height / 2.0, width, height }
    }

    fn hull(frames: impl Iterator<Item = Self>) -> Self {
        let both = |a: Self, b: Self| {
            let (x, y) = (a.x.min(b.x), a.y.min(b.y));
            let (right, bottom) = ((a.x + a.width).max(b.x + b.width), (a.y + a.height).max(b.y + b.height));
            Self { x, y, width: right - x, height: bottom - y }
        };
        frames.reduce(both).unwrap_or_default()
    }

    fn centre(self) -> Point {
        Point { x: self.x + self.width / 2.0, y: self.y + self.height / 2.0 }
    }
}

/// The height of a line of text.
const LINE: f64 = 17.0;

/// The most characters of a snippet that a diagram shows.
const LONGEST_SNIPPET: usize = 36;

/// A generous guess for 12 pixels of a sans-serif font, since the viewer chooses the font.
fn text_width(text: &str) -> f64 {
    let width = |character: char| match character {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ' ' | '!' | '(' | ')' | '[' | ']' | 'f' | 't' | 'r' => 4.8,
        'm' | 'w' | 'M' | 'W' | '&' | '%' | '@' | '…' => 11.8,
        '<' | '>' | '=' | '+' | '×' | '→' | '↻' => 10.2,
        _ if character.is_uppercase() => 8.8,
        _ => 7.5 * character.width().unwrap_or(0) as f64,
    };
    text.chars().map(width).sum()
}

fn widest<'a>(lines: impl IntoIterator<Item = &'a String>) -> f64 {
    lines.into_iter().map(|line| text_width(line)).fold(0.0, f64::max)
}

/// Breaks a text at spaces, into lines no wider than `width` if it can.
fn wrapped(text: &str, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(line) + text_width(word) < width || line.len() < 5 => {
                line.extend([" ", word]);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

fn abridged(snippet: &str) -> String {
    let line = snippet.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(LONGEST_SNIPPET) {
        Some((end, _)) => format!("{}…", line[..end].trim_end()),
        None => line,
    }
}

/// The picture that tells most about a model.
#[derive(Debug)]
pub enum Diagram {
    /// A coupled model's components, a family's members, or an atomic model without phases, with its rules.
    Blocks(BlockGraph),
    /// An atomic model's phases.
    Phases(PhaseGraph),
}

impl Diagram {
    /// Of the survey's model `id`.
    pub fn new(survey: &Survey, id: usize) -> Self {
        let model = &survey.models[id];
        match model.sort {
            Sort::Atomic if !model.phases.is_empty() => {
                Self::Phases(PhaseGraph { controls: controls::of(survey, id), ..PhaseGraph::new(model) })
            }
            _ => Self::Blocks(BlockGraph::new(survey, id)),
        }
    }
}

/// One picture, with the diagrams below one another.
pub fn to_svg(diagrams: &[Diagram]) -> String {
    devs_codegen::__private::with_deep_stack(|| svg::picture(diagrams))
}

/// One Graphviz graph, with a cluster for each diagram.
pub fn to_dot(diagrams: &[Diagram]) -> String {
    dot::graph(diagrams)
}

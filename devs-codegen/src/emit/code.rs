//! The output text, and the map from it back to the XML.

use std::ops::Range;

use crate::source::Span;

// XML cannot hold these characters, so they can travel inside the strings that make up a line.
const OPEN: char = '\u{1}';
const TEXT: char = '\u{2}';
const CLOSE: char = '\u{3}';
/// A line break inside a literal, which must not be followed by indentation.
pub(super) const HARD_BREAK: &str = "\u{4}";

/// Notes that `text` stands for what is written at `span`. The note does not reach the output.
pub(super) fn traced(span: Span, text: impl AsRef<str>) -> String {
    format!("{OPEN}{} {} {}{TEXT}{}{CLOSE}", span.file, span.start, span.end, text.as_ref())
}

pub(super) fn string_literal(text: &str) -> String {
    format!("{text:?}")
}

/// Ranges of the output in ascending order, each with its origin. An empty range is the origin
/// of all that follows it and has no better one.
#[derive(Debug, Default)]
pub(crate) struct SourceMap(Vec<(Range<usize>, Span)>);

impl SourceMap {
    /// Also tells whether the place is exact, rather than the enclosing element.
    pub fn origin(&self, range: Range<usize>) -> Option<(Span, bool)> {
        let before = &self.0[..self.0.partition_point(|(at, _)| at.start < range.end.max(range.start + 1))];
        let touched = before.iter().rev().take_while(|(at, _)| at.end > range.start);
        let exact = touched.filter(|(at, _)| !at.is_empty()).map(|(at, span)| {
            if at.len() != span.end - span.start {
                return *span;
            }
            let shifted = |offset: usize| span.start + offset.clamp(at.start, at.end) - at.start;
            Span::new(span.file, shifted(range.start)..shifted(range.end))
        });
        // Pieces of one snippet lie side by side; of several snippets, the first is shown.
        let joined = exact.reduce(|later, first| {
            let gap = later.start.checked_sub(first.end).filter(|_| later.file == first.file);
            if gap.is_some_and(|gap| gap <= 1) { Span { end: later.end, ..first } } else { first }
        });
        let enclosing = || before.iter().rev().find(|(at, _)| at.is_empty());
        joined.map(|span| (span, true)).or_else(|| Some((enclosing()?.1, false)))
    }
}

#[derive(Default)]
pub(crate) struct Code {
    pub text: String,
    pub map: SourceMap,
    depth: usize,
}

impl Code {
    /// The lines from here on belong to the element at `span`.
    pub(super) fn origin(&mut self, span: Span) {
        self.map.0.push((self.text.len()..self.text.len(), span));
    }

    pub(super) fn line(&mut self, lines: impl AsRef<str>) {
        for line in lines.as_ref().split('\n') {
            if !line.is_empty() {
                self.text.extend(std::iter::repeat_n("    ", self.depth));
            }
            let mut parts = line.split(OPEN);
            self.text += parts.next().unwrap_or_default();
            for (note, rest) in parts.filter_map(|part| part.split_once(TEXT)) {
                let (text, untraced) = rest.split_once(CLOSE).unwrap_or((rest, ""));
                let mut numbers = note.split(' ').flat_map(str::parse);
                let [file, start, end] = [(); 3].map(|()| numbers.next().unwrap_or_default());
                self.verbatim(&text.replace(HARD_BREAK, "\n"), Span { file, start, end });
                self.text += untraced;
            }
            self.text.push('\n');
        }
    }

    pub(super) fn verbatim(&mut self, text: &str, span: Span) {
        if !text.is_empty() {
            self.map.0.push((self.text.len()..self.text.len() + text.len(), span));
            self.text += text;
        }
    }

    /// An empty line, unless a block has just begun.
    pub(super) fn gap(&mut self) {
        if !self.text.ends_with("{\n") && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// Writes a line that ends in an opening bracket, and indents what follows.
    pub(super) fn open(&mut self, line: impl AsRef<str>) {
        self.line(line);
        self.depth += 1;
    }

    pub(super) fn dedent(&mut self) {
        self.depth = self.depth.saturating_sub(1);
    }

    pub(super) fn close(&mut self, line: &str) {
        self.dedent();
        self.line(line);
    }

    /// Goes on from one branch to the next, as `} else {` does.
    pub(super) fn turn(&mut self, line: impl AsRef<str>) {
        self.close(line.as_ref());
        self.depth += 1;
    }

    /// Closes several blocks.
    pub(super) fn end(&mut self, blocks: usize) {
        (0..blocks).for_each(|_| self.close("}"));
    }

    /// Prose as a doc comment, with nothing left that Markdown would take for a code block.
    pub(super) fn doc(&mut self, text: &str) {
        for line in text.trim().lines() {
            let words = line.split_whitespace().collect::<Vec<_>>().join(" ");
            // rustc refuses the characters that change the direction of text.
            let is_hidden =
                |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            let words = words.replace(is_hidden, "").replace("```", r"\`\`\`").replace("~~~", r"\~\~\~");
            self.line(format!("/// {words}").trim_end());
        }
    }
}

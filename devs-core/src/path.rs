//! The syntax of paths such as `net/node[i + 1].out`: where their names and indexes stand.
//!
//! Flags, the compiler and the repository all cut paths here, and each decides what may be a name or an index.

use std::ops::Range;

/// One name, `*`, `**` or `..`, and the index that may follow it.
#[derive(Clone, Debug)]
pub struct Piece {
    /// All of it, if its brackets are malformed.
    pub name: Range<usize>,
    /// What stands between the brackets.
    pub index: Option<Range<usize>>,
}

impl Piece {
    /// The piece that fills `range` of `text`.
    pub fn at(text: &str, range: Range<usize>) -> Self {
        let part = &text[range.clone()];
        match part.find('[').filter(|_| part.ends_with(']')) {
            Some(open) => Self {
                name: trimmed(text, range.start..range.start + open),
                index: Some(range.start + open + 1..range.end - 1),
            },
            None => Self { name: range, index: None },
        }
    }

    /// The name with its index.
    pub fn whole(&self) -> Range<usize> {
        self.name.start..self.index.as_ref().map_or(self.name.end, |index| index.end + 1)
    }
}

/// A part of `text` without the white space around it.
pub fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let start = range.end - text[range.clone()].trim_start().len();
    start..start + text[range].trim().len()
}

fn separators(text: &str, is_separator: &dyn Fn(char) -> bool) -> Vec<Range<usize>> {
    let (mut found, mut depth) = (Vec::new(), 0_usize);
    for (offset, character) in text.char_indices() {
        match character {
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ if depth == 0 && is_separator(character) => found.push(offset..offset + character.len_utf8()),
            _ => {}
        }
    }
    found
}

/// The parts between the separators that stand outside brackets, trimmed. Empty ones are left out.
pub fn split(text: &str, within: Range<usize>, is_separator: impl Fn(char) -> bool) -> Vec<Range<usize>> {
    let (mut parts, mut start) = (Vec::new(), within.start);
    for separator in separators(&text[within.clone()], &is_separator) {
        parts.push(trimmed(text, start..within.start + separator.start));
        start = within.start + separator.end;
    }
    parts.push(trimmed(text, start..within.end));
    parts.retain(|part| !part.is_empty());
    parts
}

/// The pieces of a path to models.
pub fn models(text: &str, within: Range<usize>) -> Vec<Piece> {
    split(text, within, |mark| mark == '/').into_iter().map(|part| Piece::at(text, part)).collect()
}

/// Cuts a path at its last dot: into the models, if it has a dot, and the port or variable.
pub fn split_member(text: &str) -> (Option<Range<usize>>, Range<usize>) {
    let dot = separators(text, &|mark| mark == '.').pop();
    (dot.as_ref().map(|dot| 0..dot.start), dot.map_or(0, |dot| dot.end)..text.len())
}

/// Cuts `PATH.NAME.FIELDS` after the name. The path is absent if `is_own` says that the first word is a name.
pub fn split_fields(text: &str, is_own: impl Fn(&str) -> bool) -> (&str, &str) {
    let dots = separators(text, &|mark| mark == '.');
    let has_path = dots.first().is_some_and(|dot| !is_own(text[..dot.start].trim()));
    text.split_at(dots.get(usize::from(has_path)).map_or(text.len(), |dot| dot.start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_within_brackets_separate_nothing() {
        let text = "/a/ b [n / x.len()[0]] //c[.out";
        let spelt = |piece: Piece| (&text[piece.name], piece.index.map(|index| &text[index]));
        let pieces = Vec::from_iter(models(text, 0..text.len()).into_iter().map(spelt));
        assert_eq!(pieces, [("a", None), ("b", Some("n / x.len()[0]")), ("c[.out", None)]);
        assert_eq!(split_member("a[x.y].b.c"), (Some(0..8), 9..10));
        assert_eq!(split_member("a[x.y]"), (None, 0..6));
    }
}

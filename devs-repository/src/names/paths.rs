//! Cuts paths, patterns and the ends of couplings into their names.

use std::ops::Range;

use devs_codegen::__private::split_path;

/// One name, `*`, `**` or `..`, and the index that may follow it.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub name: Range<usize>,
    pub index: Option<Range<usize>>,
}

/// `net/node[2].queue.len` has the models `net` and `node[2]`, and the members `queue` and `len`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    pub models: Vec<Piece>,
    pub members: Vec<Piece>,
}

/// The stretches between those separators that stand outside brackets, without spaces around them.
pub(crate) fn split(
    text: &str,
    within: Range<usize>,
    is_separator: impl Fn(char) -> bool,
) -> Vec<Range<usize>> {
    let parts = split_path(&text[within.clone()], is_separator).into_iter();
    let placed = parts.map(|part| trimmed(text, within.start + part.start..within.start + part.end));
    placed.filter(|part| !part.is_empty()).collect()
}

pub(crate) fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let start = range.end - text[range.clone()].trim_start().len();
    start..start + text[range].trim().len()
}

pub(crate) fn piece(text: &str, range: Range<usize>) -> Piece {
    let part = &text[range.clone()];
    match part.find('[').filter(|_| part.ends_with(']')) {
        Some(open) => Piece {
            name: trimmed(text, range.start..range.start + open),
            index: Some(range.start + open + 1..range.end - 1),
        },
        None => Piece { name: range, index: None },
    }
}

/// A path to models.
pub(crate) fn models(text: &str, within: Range<usize>) -> Vec<Piece> {
    split(text, within, |character| character == '/').into_iter().map(|part| piece(text, part)).collect()
}

/// A path to a port or a variable. One without a dot is a member of the model that it starts from.
pub(crate) fn members(text: &str, within: Range<usize>) -> Path {
    let parts = split(text, within, |character| character == '.');
    let pieces = |parts: &[Range<usize>]| parts.iter().map(|part| piece(text, part.clone())).collect();
    match parts.split_first() {
        Some((first, rest)) if !rest.is_empty() || &text[first.clone()] == "**" => {
            Path { models: models(text, first.clone()), members: pieces(rest) }
        }
        _ => Path { models: Vec::new(), members: pieces(&parts) },
    }
}

/// The component, if any, and the port of one end of a coupling.
pub(crate) fn end(text: &str) -> (Option<&str>, &str) {
    let path = members(text, 0..text.len());
    let name = |piece: &Piece| &text[piece.name.clone()];
    (path.models.first().map(name), path.members.first().map_or("", name))
}

/// The runs of letters, digits and `_`.
pub(crate) fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_gap = |character: char| character != '_' && !unicode_ident::is_xid_continue(character);
    let gaps = text.match_indices(is_gap).map(|(at, gap)| at..at + gap.len());
    let mut start = 0;
    let runs = gaps.chain(std::iter::once(text.len()..text.len()));
    runs.map(move |gap| std::mem::replace(&mut start, gap.end)..gap.start).filter(|run| !run.is_empty())
}

pub(crate) fn has_word(text: &str, word: &str) -> bool {
    words(text).any(|run| &text[run] == word)
}

//! Cuts paths, patterns and the ends of couplings into their names.

use std::ops::Range;

pub(crate) use devs_core::path::{Piece, models, split, trimmed};

/// `net/node[2].queue.len` has the models `net` and `node[2]`, and the members `queue` and `len`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    pub models: Vec<Piece>,
    pub members: Vec<Piece>,
}

/// A path to a port or a variable. One without a dot is a member of the model that it starts from.
pub(crate) fn members(text: &str, within: Range<usize>) -> Path {
    let parts = split(text, within, |character| character == '.');
    let pieces = |parts: &[Range<usize>]| parts.iter().map(|part| Piece::at(text, part.clone())).collect();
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

//! Merges two versions of a text, line by line.

use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// The lines of the base that one side has replaced, and what it has put there.
struct Hunk<'a> {
    side: usize,
    old: Range<usize>,
    new: &'a [&'a str],
}

/// Where both sides have changed the same lines differently, `settle` picks among ours and theirs.
pub fn merge(base: &str, sides: [&str; 2], mut settle: impl FnMut([String; 2]) -> String) -> String {
    let base: Vec<_> = base.split('\n').collect();
    let sides = sides.map(|side| side.split('\n').collect::<Vec<_>>());
    let mut hunks = Vec::new();
    for (side, lines) in sides.iter().enumerate() {
        let changes = capture_diff_slices(Algorithm::Myers, &base, lines).into_iter();
        let changes = changes.filter(|change| change.tag() != DiffTag::Equal);
        hunks.extend(changes.map(|it| Hunk { side, old: it.old_range(), new: &lines[it.new_range()] }));
    }
    hunks.sort_by_key(|hunk| (hunk.old.start, hunk.old.end));
    let (mut out, mut copied, mut rest) = (String::new(), 0, &hunks[..]);
    while let Some(first) = rest.first() {
        let (mut span, mut count) = (first.old.clone(), 1);
        while let Some(next) = rest.get(count).filter(|next| next.old.start < span.end || next.old == span) {
            (span.end, count) = (span.end.max(next.old.end), count + 1);
        }
        let group;
        (group, rest) = rest.split_at(count);
        let [ours, theirs] = [0, 1].map(|side| patched(&base, &span, group, side));
        out += &ended(&base[copied..span.start]);
        out += &match group.iter().all(|hunk| hunk.side == first.side) || ours == theirs {
            true => patched(&base, &span, group, first.side),
            false => settle([ours, theirs]),
        };
        copied = span.end;
    }
    out += &ended(&base[copied..]);
    out.pop();
    out
}

fn ended(lines: &[&str]) -> String {
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

/// The lines `span` of the base as one side has them.
fn patched(base: &[&str], span: &Range<usize>, hunks: &[Hunk], side: usize) -> String {
    let (mut out, mut copied) = (String::new(), span.start);
    for hunk in hunks.iter().filter(|hunk| hunk.side == side) {
        out.extend([ended(&base[copied..hunk.old.start]), ended(hunk.new)]);
        copied = hunk.old.end;
    }
    out + &ended(&base[copied..span.end])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_edits_of_the_same_lines_clash() {
        let both = |base, sides| merge(base, sides, |[ours, theirs]| format!("<{ours}|{theirs}>\n"));
        assert_eq!(both("a\nb\nc", ["A\nb\nc", "a\nB\nc\nd"]), "A\nB\nc\nd");
        assert_eq!(both("a\nb\nc\n", ["a\nX\nc\n", "X\na\nX\nc\n"]), "X\na\nX\nc\n");
        assert_eq!(both("a\nb\nc", ["A\nx\nc", "a\ny\nc"]), "<A\nx\n|a\ny\n>\nc");
        assert_eq!(both("a", ["a\nb", "a\nc"]), "a\n<b\n|c\n>");
    }
}

//! The patterns of `--show`.

use std::collections::BTreeSet;

use devs_runner::__private::is_like;
use devs_runtime::__private::closest;

use super::subject::any_instance;

const MARKS: [char; 2] = ['/', '.'];
const MOST_LISTED: usize = 12;

/// The length of the shortest start of `name` that the pattern matches. A pattern also picks what
/// lies below that: the variables of a model, and their fields.
pub fn reach(pattern: &str, name: &str) -> Option<usize> {
    let mut ends = name.match_indices(MARKS).map(|(end, _)| end).chain([name.len()]);
    ends.find(|&end| is_like(pattern, &name[..end]))
}

/// The elements of lists that the patterns name.
pub fn indexes(patterns: &[String]) -> Vec<usize> {
    patterns.iter().flat_map(|pattern| pattern.split('.')).filter_map(|piece| piece.parse().ok()).collect()
}

/// For a pattern that picks none of the `names`: what may have been meant, or else what there is.
pub fn help(pattern: &str, names: &[String]) -> String {
    let mut marks = pattern.rmatch_indices(MARKS).map(|(end, _)| end);
    let good = marks.find(|&end| names.iter().any(|name| reach(&pattern[..end], name).is_some()));
    let below = |name: &String| {
        let start = good.map_or(Some(0), |end| reach(&pattern[..end], name))?;
        let first = start + usize::from(good.is_some());
        let end = name.get(first..)?.find(MARKS).map_or(name.len(), |length| first + length);
        Some(any_instance(&name[start..end]))
    };
    let choices: BTreeSet<_> = names.iter().filter_map(below).collect();
    let (head, rest) = pattern.split_at(good.unwrap_or(0));
    let mended = respelt(rest, &choices).map(|rest| format!("{head}{rest}"));
    if let Some(mended) = mended.filter(|mended| names.iter().any(|name| reach(mended, name).is_some())) {
        return format!("did you mean `{mended}`?");
    }
    match choices.is_empty() {
        true => format!("`{head}` has no parts"),
        false => format!("there is {}", listed(choices.iter().map(|choice| format!("`{head}{choice}`")))),
    }
}

/// `rest` with its first name as the nearest choice has it, and an index as that one takes it.
fn respelt(rest: &str, choices: &BTreeSet<String>) -> Option<String> {
    let rest = rest.trim_start_matches(MARKS);
    let (piece, tail) = rest.split_at(rest.find(MARKS).unwrap_or(rest.len()));
    let (word, index) = piece.split_at(piece.find('[').unwrap_or(piece.len()));
    let base = |choice: &String| choice.trim_start_matches(MARKS).trim_end_matches("[*]").to_owned();
    let near = choices.iter().map(base).find(|base| base == word);
    let near = near.or_else(|| closest(word, choices.iter().map(base)))?;
    let choice = choices.iter().find(|choice| base(choice) == near)?;
    Some(match choice.strip_suffix("[*]").filter(|_| !index.is_empty()) {
        Some(base) => format!("{base}{index}{tail}"),
        None => format!("{choice}{}{tail}", index.replace('[', ".").replace(']', "")),
    })
}

/// The first few, and how many more there are.
pub fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(MOST_LISTED);
    let first = items.take(MOST_LISTED).collect::<Vec<_>>().join(", ");
    if more == 0 { first } else { format!("{first} and {more} more") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_text() {
        assert!(is_like("node*.e*y", "node[3].energy") && is_like("*", "") && is_like("a**b", "ab"));
        assert!(!is_like("node*e", "node") && !is_like("node", "nodes"));
    }

    #[test]
    fn a_miss_gets_a_suggestion_or_the_choices() {
        let names =
            ["doors.phase", "hall[0].n", "hall[1].n", "net/a.counts.0", "net/a.counts.1"].map(String::from);
        for (pattern, expected) in [
            ("dors", "did you mean `doors`?"),
            ("hall.n", "did you mean `hall[*].n`?"),
            ("hal[1]", "did you mean `hall[1]`?"),
            ("net.a", "did you mean `net/a`?"),
            ("net/a.counts[1]", "did you mean `net/a.counts.1`?"),
            ("net/a.counts.2", "there is `net/a.counts.0`, `net/a.counts.1`"),
            ("hall[7]", "there is `doors`, `hall[*]`, `net`"),
            ("", "there is `doors`, `hall[*]`, `net`"),
            ("hall[0].n.é", "`hall[0].n` has no parts"),
        ] {
            assert_eq!(help(pattern, &names), expected, "{pattern}");
        }
    }
}

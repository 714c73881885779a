//! "Did you mean" for misspelt names.
//!
//! It is a crate of its own so that the macros can use it without waiting for `devs-core`. It is
//! internal, and may change in any release.

/// Comparing two words costs the product of their lengths.
const LONGEST_NAME: usize = 200;

/// The candidate nearest to `word`, if one is near enough to be a typing mistake.
pub fn closest(word: &str, candidates: impl IntoIterator<Item = impl AsRef<str>>) -> Option<String> {
    let mut search = Search { word, folded: word.to_lowercase(), best: None };
    for candidate in candidates {
        search.consider(candidate.as_ref());
    }
    search.best.map(|(_, candidate)| candidate)
}

/// It is not generic, so that it is compiled once for all callers.
struct Search<'a> {
    word: &'a str,
    folded: String,
    /// The first of the nearest so far, and how far it is.
    best: Option<((usize, usize), String)>,
}

impl Search<'_> {
    fn consider(&mut self, candidate: &str) {
        let Self { word, folded, best } = self;
        if candidate == *word || candidate.len().max(word.len()) > LONGEST_NAME {
            return;
        }
        let other = candidate.to_lowercase();
        let distance = (strsim::osa_distance(folded, &other), odd_letters(folded, &other));
        if distance.0 <= (word.chars().count() / 3).max(1)
            && folded.chars().any(|letter| other.contains(letter))
            && best.as_ref().is_none_or(|(least, _)| distance < *least)
        {
            *best = Some((distance, candidate.to_owned()));
        }
    }
}

/// The letters that only one of two words has. It breaks ties: `nn` is nearer to `n` than to `in`.
fn odd_letters(a: &str, b: &str) -> usize {
    a.chars().chain(b.chars()).filter(|&letter| !(a.contains(letter) && b.contains(letter))).count()
}

/// The tail of an error message that offers the nearest candidate, or nothing.
pub fn hint(word: &str, candidates: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    closest(word, candidates).map_or_else(String::new, |near| format!("; did you mean `{near}`?"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suggestion_shares_a_letter_with_the_word() {
        assert_eq!(closest("n", ["k", "period"]), None);
        assert_eq!(closest("n", ["k", "N"]).as_deref(), Some("N"));
    }

    #[test]
    fn of_two_that_are_as_near_the_one_with_the_same_letters_wins() {
        assert_eq!(closest("nn", ["in", "n"]).as_deref(), Some("n"));
    }
}

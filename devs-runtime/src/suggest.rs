//! "Did you mean" for misspelt names.

/// Comparing two words costs the product of their lengths.
const LONGEST_NAME: usize = 200;

/// The candidate nearest to `word`, if one is near enough to be a slip of the hand.
pub fn closest(word: &str, candidates: impl IntoIterator<Item = impl AsRef<str>>) -> Option<String> {
    let folded = word.to_lowercase();
    let limit = (word.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| {
            candidate.as_ref() != word && candidate.as_ref().len().max(word.len()) <= LONGEST_NAME
        })
        .map(|candidate| {
            let distance = strsim::osa_distance(&folded, &candidate.as_ref().to_lowercase());
            (distance, candidate)
        })
        .filter(|(distance, _)| *distance <= limit)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate.as_ref().to_owned())
}

/// The tail of an error message that offers the nearest candidate, or nothing.
pub fn hint(word: &str, candidates: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    closest(word, candidates).map_or_else(String::new, |near| format!("; did you mean `{near}`?"))
}

//! Collects mistakes, so that an expansion can go on and one mistake gives one message.

use std::fmt::Display;

use proc_macro2::TokenStream;
use quote::ToTokens;

#[derive(Default)]
pub struct Errors(Vec<syn::Error>);

impl Errors {
    pub fn report(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.0.push(syn::Error::new_spanned(tokens, message));
    }

    pub fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }
}

/// What `work` expands to, followed by its errors.
pub fn expand(work: impl FnOnce(&mut Errors) -> syn::Result<TokenStream>) -> proc_macro::TokenStream {
    let mut errors = Errors::default();
    let expansion = work(&mut errors);
    let mut tokens = errors.keep(expansion).unwrap_or_default();
    tokens.extend(errors.0.iter().map(syn::Error::to_compile_error));
    tokens.into()
}

/// The tail of a message that offers the nearest candidate, or nothing.
pub fn hint(word: &str, candidates: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let folded = word.to_lowercase();
    let nearest = candidates
        .into_iter()
        .filter(|candidate| candidate.as_ref().to_lowercase().chars().any(|letter| folded.contains(letter)))
        .map(|candidate| (strsim::osa_distance(word, candidate.as_ref()), candidate))
        .filter(|(distance, _)| *distance <= (word.len() / 3).max(1))
        .min_by_key(|(distance, candidate)| (*distance, odd_letters(word, candidate.as_ref())));
    nearest.map_or_else(String::new, |(_, near)| format!("; did you mean `{}`?", near.as_ref()))
}

/// The letters that only one of two words has. It breaks ties: `nn` is nearer to `n` than to `in`.
fn odd_letters(a: &str, b: &str) -> usize {
    a.chars().chain(b.chars()).filter(|&letter| !(a.contains(letter) && b.contains(letter))).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suggestion_is_made_of_the_words_letters() {
        assert_eq!(hint("n", ["k"]), "");
        assert_eq!(hint("nn", ["in", "n"]), "; did you mean `n`?");
    }
}

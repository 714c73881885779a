//! Collects mistakes, so that an expansion can go on and one mistake gives one message.

use std::fmt::Display;

pub use devs_spelling::hint;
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

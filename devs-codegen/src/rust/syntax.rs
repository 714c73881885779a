//! Reports Rust that does not parse.

use std::ops::Range;

use proc_macro2::TokenTree;

use super::tokenize;
use crate::source::Text;
use crate::source::diagnostic::{Diagnostic, Diagnostics};

/// An error that has no place in `text` is shown `elsewhere`.
pub(crate) fn report<'d>(
    text: &Text,
    error: &syn::Error,
    elsewhere: Range<usize>,
    found: &'d mut Diagnostics,
) -> &'d mut Diagnostic {
    let range = error.span().byte_range();
    // The parser misses a `;` only at the next token, which may be lines away.
    if error.to_string().ends_with("expected `;`")
        && let Some(end) = end_of_token_before(text, range.start)
        && text.get(end..range.start).is_some_and(|gap| gap.contains('\n'))
    {
        return found.error(text.span_of(end..end), "invalid Rust: this line lacks its `;`");
    }
    found.error(
        text.span_of(if range.is_empty() { elsewhere } else { range }),
        format!("invalid Rust: {error}"),
    )
}

fn end_of_token_before(text: &str, offset: usize) -> Option<usize> {
    let mut tokens = tokenize(text).ok()?;
    loop {
        let last = tokens.into_iter().take_while(|token| token.span().byte_range().start < offset).last()?;
        match (last.span().byte_range().end, last) {
            (end, TokenTree::Group(around)) if end > offset => tokens = around.stream(),
            (end, _) => return Some(end),
        }
    }
}

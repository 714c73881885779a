//! The `each` and the `if` by which an element counts several times, or not at all.

use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Expr, ExprRange, Ident, RangeLimits, Token};

use super::element::Element;
use crate::document::{Loop, Repeat};
use crate::rust::snippet::Snippet;
use crate::rust::{is_identifier, tokenize};
use crate::source::Text;
use crate::source::diagnostic::Diagnostic;

const NO_RANGE: &str = "expected a range with two bounds";

impl Element<'_> {
    pub(super) fn repeat(&self) -> Repeat {
        let each = self.optional("each").and_then(|text| {
            let parsed = tokenize(&text)
                .and_then(|tokens| (|input: ParseStream| parse_loops(input, &text)).parse2(tokens));
            let report = |error: &syn::Error| {
                let culprit = text.get(error.span().byte_range()).filter(|_| error.to_string() == NO_RANGE);
                self.error(text.span, format!("invalid `each`: {error}"), |error| {
                    error.help("expected `i in 0..n`, or several such separated by commas");
                    culprit.and_then(collection_advice).into_iter().fold(error, Diagnostic::help)
                });
            };
            parsed.inspect_err(report).ok()
        });
        Repeat { each: each.unwrap_or_default(), guard: self.snippet("if") }
    }
}

/// For what stands in the place of a range, if it looks like a collection.
fn collection_advice(written: &str) -> Option<String> {
    let name = written.trim_start_matches('&');
    let name = name.split_once(".iter()").map_or(name, |(name, _)| name);
    let advice = || format!("for a collection, write `i in 0..{name}.len()` and use `{name}[i]`");
    name.split('.').all(is_identifier).then(advice)
}

fn parse_loops(input: ParseStream, text: &Text) -> syn::Result<Vec<Loop>> {
    let bound = |bound: Box<Expr>| Snippet::new(text.slice(bound.span().byte_range()));
    let mut loops = Vec::new();
    while loops.is_empty() || !input.is_empty() {
        let variable = match input.parse::<Option<Token![_]>>()? {
            Some(unused) => unused.span,
            None => input.parse::<Ident>()?.span(),
        };
        input.parse::<Token![in]>()?;
        let range = match input.parse()? {
            Expr::Paren(inner) => *inner.expr,
            bare => bare,
        };
        let span = range.span();
        let Expr::Range(ExprRange { start: Some(start), end: Some(end), limits, .. }) = range else {
            return Err(syn::Error::new(span, NO_RANGE));
        };
        loops.push(Loop {
            variable: text.slice(variable.byte_range()),
            start: bound(start),
            end: bound(end),
            inclusive: matches!(limits, RangeLimits::Closed(_)),
        });
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(loops)
}

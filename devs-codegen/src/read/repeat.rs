//! The `each` and the `if` by which an element counts several times, or not at all.

use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Expr, ExprRange, Ident, RangeLimits, Token};

use super::element::Element;
use crate::document::{Loop, Repeat};
use crate::rust::snippet::Snippet;
use crate::rust::tokenize;
use crate::source::Text;

impl Element<'_> {
    pub(super) fn repeat(&self) -> Repeat {
        let each = self.optional("each").and_then(|text| {
            let parsed = tokenize(&text)
                .and_then(|tokens| (|input: ParseStream| parse_loops(input, &text)).parse2(tokens));
            let report = |error: &syn::Error| {
                let help = "expected `i in 0..n`, or several such separated by commas";
                self.refuse(text.span, format!("invalid `each`: {error}"), help);
            };
            parsed.inspect_err(report).ok()
        });
        Repeat { each: each.unwrap_or_default(), guard: self.snippet("if") }
    }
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
        let Expr::Range(ExprRange { start: Some(start), end: Some(end), limits, .. }) = range else {
            return Err(input.error("expected a range with two bounds"));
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

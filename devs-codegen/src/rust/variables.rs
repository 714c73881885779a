//! Where a snippet uses a variable, and how it would read with another name.

use proc_macro2::{Punct, Spacing, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{Block, Expr, Token};

use super::mentions::{Mentions, Position};
use super::words::Edits;
use super::{identifier, tokenize};

/// Reads an expression, statements, or the loops of an `each`.
fn mentions(code: &str) -> Option<Mentions> {
    let (tokens, mut found) = (tokenize(code).ok()?, Mentions::default());
    let in_as_comma = |token: TokenTree| match &token {
        TokenTree::Ident(word) if word == "in" => Punct::new(',', Spacing::Alone).into(),
        _ => token,
    };
    if let Ok(expression) = syn::parse2::<Expr>(tokens.clone()) {
        found.visit_expr(&expression);
    } else if let Ok(statements) = Block::parse_within.parse2(tokens.clone()) {
        statements.iter().for_each(|statement| found.visit_stmt(statement));
    } else {
        let listed: TokenStream = tokens.into_iter().map(in_as_comma).collect();
        let parts = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(listed).ok()?;
        parts.iter().for_each(|part| found.visit_expr(part));
    }
    Some(found)
}

/// The names that a snippet binds.
pub(crate) fn bindings(code: &str) -> impl Iterator<Item = String> + use<> {
    mentions(code).unwrap_or_default().bindings.into_iter().map(|(name, _)| name)
}

/// Whether a variable of this name would capture, or be hidden by, a name in `code`.
pub fn is_taken(code: &str, name: &str) -> bool {
    mentions(code).is_some_and(|found| {
        found.free.iter().any(|used| used.name == name && used.position != Position::Callee)
            || found.bindings.iter().any(|(bound, _)| bound == name)
    })
}

/// The edits that rename a parameter or a state variable.
pub fn variable_edits(code: &str, old: &str, new: &str) -> Edits {
    let uses = mentions(code).unwrap_or_default().free.into_iter().filter(|used| used.name == old);
    let edits = uses.filter(|used| used.position != Position::Callee).map(|used| {
        let written = &code[used.range.clone()];
        let replacement = match used.position {
            Position::Captured { .. } => in_format_string(written, old, new),
            _ if used.shorthand => format!("{written}: {}", identifier(new)),
            _ => identifier(new),
        };
        (used.range, replacement)
    });
    edits.collect()
}

fn in_format_string(literal: &str, old: &str, new: &str) -> String {
    let hole = |hole: &str| {
        let Some((inside, rest)) = hole.split_once('}') else { return hole.to_owned() };
        let (name, style) = inside.split_at(inside.find(':').unwrap_or(inside.len()));
        let sizes = style.split_inclusive('$').map(|part| match part.strip_suffix(&format!("{old}$")) {
            Some(before) if !before.ends_with(|c: char| c.is_alphabetic() || c == '_') => {
                format!("{before}{new}$")
            }
            _ => part.to_owned(),
        });
        format!("{}{}}}{rest}", if name.trim() == old { new } else { name }, sizes.collect::<String>())
    };
    let between_escapes = literal.split("{{").map(|part| {
        let pieces = part
            .split('{')
            .enumerate()
            .map(|(at, piece)| if at == 0 { piece.to_owned() } else { hole(piece) });
        pieces.collect::<Vec<_>>().join("{")
    });
    between_escapes.collect::<Vec<_>>().join("{{")
}

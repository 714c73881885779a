//! Finds where a snippet makes a value with `default()`.

use std::collections::HashSet;
use std::ops::Range;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, ExprAssign, Stmt};

/// A call such as `Tally::default()`.
pub(crate) struct DefaultCall {
    /// The type's name; for `x = Default::default()`, that of the variable.
    pub name: String,
    pub is_variable: bool,
    /// It is part of a value that replaces another, or of a first value.
    pub is_assigned: bool,
    /// From the type's name on.
    pub range: Range<usize>,
}

/// Those in statements.
pub(crate) fn among(statements: &[Stmt]) -> Vec<DefaultCall> {
    let mut found = Assignments(Vec::new());
    statements.iter().for_each(|statement| found.visit_stmt(statement));
    let (assigned, mut all): (HashSet<_>, _) =
        (found.0.iter().map(|call| call.range.start).collect(), Vec::new());
    statements.iter().for_each(|statement| search(statement.to_token_stream(), &mut all));
    let others = all.into_iter().filter(|call| !assigned.contains(&call.range.start));
    found.0.into_iter().chain(others.map(|call| DefaultCall { is_assigned: false, ..call })).collect()
}

/// Those anywhere in an expression, within its macros too.
pub(crate) fn within(expression: &Expr) -> Vec<DefaultCall> {
    let mut found = Vec::new();
    search(expression.to_token_stream(), &mut found);
    found
}

fn search(tokens: TokenStream, found: &mut Vec<DefaultCall>) {
    use TokenTree::{Group, Ident, Punct};
    let tokens: Vec<_> = tokens.into_iter().collect();
    for place in 0..tokens.len() {
        match &tokens[place..] {
            [Ident(ty), Punct(colon), Punct(_), Ident(method), Group(arguments), ..]
                if colon.as_char() == ':' && method == "default" && arguments.stream().is_empty() =>
            {
                let range = ty.span().byte_range().start..arguments.span().byte_range().end;
                found.push(DefaultCall {
                    name: ty.to_string(),
                    is_variable: false,
                    is_assigned: true,
                    range,
                });
            }
            [Group(group), ..] => search(group.stream(), found),
            _ => {}
        }
    }
}

struct Assignments(Vec<DefaultCall>);

impl<'ast> Visit<'ast> for Assignments {
    fn visit_item(&mut self, _: &'ast syn::Item) {}

    fn visit_expr_assign(&mut self, assignment: &'ast ExprAssign) {
        let mut calls = within(&assignment.right);
        if let (Expr::Path(left), Expr::Call(_), [call]) =
            (&*assignment.left, &*assignment.right, &mut calls[..])
            && let Some(variable) = left.path.get_ident().filter(|_| call.name == "Default")
            && call.range == syn::spanned::Spanned::span(&assignment.right).byte_range()
        {
            (call.name, call.is_variable) = (super::name_of(variable), true);
        }
        self.0.extend(calls);
        visit::visit_expr(self, &assignment.left);
    }
}

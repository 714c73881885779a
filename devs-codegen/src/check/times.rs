//! Times, which are `f64`: integer arithmetic would round them without a word.

use syn::spanned::Spanned;
use syn::{BinOp, Block, Expr, ExprLit, Lit, Stmt, Type};

use super::Checker;
use super::snippets::{Scope, shape};
use crate::resolve::types::{INTEGERS, Ty};
use crate::rust::name_of;
use crate::rust::snippet::{Shape, Snippet};

impl Checker<'_> {
    pub(super) fn time(&mut self, snippet: &Snippet, scope: &Scope) {
        let Some((expression, _)) = self.parse_expression(snippet, scope) else { return };
        if *snippet.shape() != Shape::Other {
            return;
        }
        let (text, mut terms) = (&snippet.text, Vec::new());
        gather_terms(&expression, &mut terms);
        let (integers, others): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|term| is_integer(term, scope));
        if others.is_empty() {
            self.diagnostics.error(text.span, "a time is an `f64`, but this is integer arithmetic").help(
                "write `1.0 / 2.0` or `n as f64`; only a literal or a name standing alone may be an integer",
            );
            return;
        }
        for integer in integers {
            let written = text.slice(integer.span().byte_range());
            let help = match integer {
                Expr::Lit(ExprLit { lit: Lit::Int(number), .. }) => {
                    format!("write `{}.0`", number.base10_digits())
                }
                _ => format!("write `{written} as f64`"),
            };
            self.diagnostics
                .error(written.span, format!("a time is an `f64`, but `{written}` is an integer"))
                .help(help);
        }
    }
}

/// The operands and branches that must have the type of the whole; at least one.
fn gather_terms<'e>(expression: &'e Expr, terms: &mut Vec<&'e Expr>) {
    use BinOp::{Add, Div, Mul, Rem, Sub};
    let result = |block: &'e Block| match block.stmts.last() {
        Some(Stmt::Expr(last, None)) => Some(last),
        _ => None,
    };
    let parts = match expression {
        Expr::Paren(inner) => [Some(&*inner.expr), None],
        Expr::Unary(unary) => [Some(&*unary.expr), None],
        Expr::Binary(binary) if matches!(binary.op, Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_)) => {
            [Some(&*binary.left), Some(&*binary.right)]
        }
        Expr::Block(block) => [result(&block.block), None],
        Expr::If(branch) => {
            [result(&branch.then_branch), branch.else_branch.as_ref().map(|(_, rest)| &**rest)]
        }
        _ => [None, None],
    };
    match parts {
        [None, None] => terms.push(expression),
        _ => parts.into_iter().flatten().for_each(|part| gather_terms(part, terms)),
    }
}

/// Whether the term is an integer for sure.
fn is_integer(term: &Expr, scope: &Scope) -> bool {
    match term {
        Expr::Lit(literal) => matches!(&literal.lit, Lit::Int(number) if !number.suffix().starts_with('f')),
        Expr::Path(path) => path.path.get_ident().map(name_of).is_some_and(|name| {
            let variable = scope.variables.get(name.as_str());
            scope.indexes.contains(&name) || variable.is_some_and(|each| each.ty.ty.get().is_integer())
        }),
        Expr::Cast(cast) => {
            matches!(&*cast.ty, Type::Path(ty) if INTEGERS.iter().any(|name| ty.path.is_ident(name)))
        }
        Expr::MethodCall(call) => {
            call.method == "len" && call.args.is_empty() && is_collection(&call.receiver, scope)
        }
        _ => false,
    }
}

fn is_collection(expression: &Expr, scope: &Scope) -> bool {
    let Shape::Name(name) = shape(expression) else { return false };
    let variable = scope.variables.get(name.as_str());
    variable.is_some_and(|variable| matches!(variable.ty.ty.get(), Ty::Container(..)))
}

//! Finds the names whose values a `<do>` changes, as far as that shows without types.

use std::collections::HashSet;

use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Stmt};

/// How the standard methods begin that change their receiver and have a result.
const CHANGING: [&str; 11] = [
    "pop",
    "push",
    "insert",
    "remove",
    "swap_remove",
    "drain",
    "take",
    "entry",
    "split_off",
    "get_or_insert",
    "extract_if",
];

/// The offsets of those names. The last statement of a `<do>` needs no `;` to lose its result.
pub(crate) fn writes(statements: &[Stmt]) -> HashSet<usize> {
    let mut found = Writes::default();
    statements.iter().for_each(|statement| found.visit_stmt(statement));
    if let Some(Stmt::Expr(last, None)) = statements.last() {
        found.discarded(last);
    }
    found.0
}

#[derive(Default)]
struct Writes(HashSet<usize>);

impl Writes {
    fn place(&mut self, place: &Expr) {
        match place {
            Expr::Path(path) => {
                self.0.extend(path.path.get_ident().map(|name| name.span().byte_range().start));
            }
            Expr::Field(field) => self.place(&field.base),
            Expr::Index(index) => self.place(&index.expr),
            Expr::Paren(inner) => self.place(&inner.expr),
            Expr::Unary(unary) => self.place(&unary.expr),
            Expr::Tuple(tuple) => tuple.elems.iter().for_each(|part| self.place(part)),
            _ => {}
        }
    }

    /// A method whose result is not used is called for what it does to its receiver.
    fn discarded(&mut self, expression: &Expr) {
        if let Expr::MethodCall(call) = expression {
            self.place(&call.receiver);
        }
    }
}

impl<'ast> Visit<'ast> for Writes {
    fn visit_stmt(&mut self, statement: &'ast Stmt) {
        match statement {
            Stmt::Item(_) => return,
            Stmt::Expr(expression, Some(_)) => self.discarded(expression),
            _ => {}
        }
        visit::visit_stmt(self, statement);
    }

    fn visit_expr(&mut self, expression: &'ast Expr) {
        match expression {
            Expr::Assign(assign) => self.place(&assign.left),
            Expr::Binary(binary) if assigns(&binary.op) => self.place(&binary.left),
            Expr::Reference(reference) if reference.mutability.is_some() => self.place(&reference.expr),
            Expr::MethodCall(call) if is_changing(&call.method.to_string()) => self.place(&call.receiver),
            _ => {}
        }
        visit::visit_expr(self, expression);
    }
}

fn is_changing(method: &str) -> bool {
    method.ends_with("_mut") || CHANGING.iter().any(|start| method.starts_with(start))
}

fn assigns(operator: &BinOp) -> bool {
    use BinOp::*;
    matches!(operator, AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_))
        || matches!(
            operator,
            BitXorAssign(_) | BitAndAssign(_) | BitOrAssign(_) | ShlAssign(_) | ShrAssign(_)
        )
}

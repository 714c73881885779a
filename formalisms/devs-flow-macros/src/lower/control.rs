//! Statements, branches and loops.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Block, Expr, ExprForLoop, ExprIf, Label, Local, Macro, Pat, RangeLimits, Result, Stmt};

use super::waits::{step_name, waits};
use super::{Loop, Lowering, Scope, Then};
use crate::arguments::mistake;
use crate::tokens::bindings;

/// A pattern without its type.
pub(super) fn untyped(pattern: &Pat) -> (&Pat, Option<TokenStream>) {
    match pattern {
        Pat::Type(typed) => (&typed.pat, Some(typed.ty.to_token_stream())),
        plain => (plain, None),
    }
}

fn initial_step(local: &Local) -> Option<&Macro> {
    match local.init.as_ref().filter(|init| init.diverge.is_none()).map(|init| &*init.expr) {
        Some(Expr::Macro(call)) => Some(&call.mac),
        _ => None,
    }
}

impl Lowering<'_> {
    /// Code that runs the statements, and then goes on as `then` says. It never reaches its own end.
    pub(super) fn statements(
        &mut self,
        statements: &[Stmt],
        mut scope: Scope,
        then: Then,
    ) -> Result<TokenStream> {
        let mut code = TokenStream::new();
        for (place, statement) in statements.iter().enumerate() {
            if matches!(statement, Stmt::Item(_)) || !waits(statement.to_token_stream()) {
                code.extend(self.plain_statement(statement, &mut scope)?);
                continue;
            }
            let rest = &statements[place + 1..];
            code.extend(match statement {
                Stmt::Local(local) => match initial_step(local).filter(|call| step_name(call) == "get") {
                    Some(call) => self.bound_get(call, &local.pat, rest, &scope, then)?,
                    None => return mistake(local, "of the steps that wait, only `get!` has a value"),
                },
                _ => self.followed_by(rest, &scope, then, |this, then| match statement {
                    Stmt::Macro(call) => this.step(&call.mac, &scope, then),
                    Stmt::Expr(expression, _) => this.waiting_expression(expression, &scope, then),
                    _ => Ok(TokenStream::new()),
                })?,
            });
            return Ok(code);
        }
        code.extend(self.go(&scope, then)?);
        Ok(code)
    }

    /// Lowers `first`, whose ways all meet at a point that runs the `rest`.
    fn followed_by(
        &mut self,
        rest: &[Stmt],
        scope: &Scope,
        then: Then,
        first: impl FnOnce(&mut Self, Then) -> Result<TokenStream>,
    ) -> Result<TokenStream> {
        if rest.is_empty() {
            return first(self, then);
        }
        let meeting = self.new_point(scope);
        let (point, code) = (meeting.point, first(self, Then::Jump(meeting.point))?);
        self.lowered.points[point].code = self.statements(rest, meeting, then)?;
        Ok(code)
    }

    fn plain_statement(&mut self, statement: &Stmt, scope: &mut Scope) -> Result<TokenStream> {
        let Stmt::Local(local) = statement else {
            let code = self.plain(statement, scope)?;
            return Ok(quote!(#code;));
        };
        // The pattern's names are not readings of earlier variables.
        let (Local { attrs, let_token, pat, .. }, mut value) = (local, TokenStream::new());
        let mut note = None;
        if let Some(init) = &local.init {
            let (expression, otherwise) =
                (&init.expr, init.diverge.as_ref().map(|(word, block)| quote!(#word #block)));
            (note, value) = self.rewritten(quote!(= #expression #otherwise), scope)?;
        }
        let is_entity = initial_step(local).is_some_and(|call| ["start", "me"].contains(&&*step_name(call)));
        self.bind(scope, pat, is_entity.then(|| quote!(::devs_flow::Entity)));
        Ok(quote!(#note #(#attrs)* #let_token #pat #value;))
    }

    /// Brings a pattern's variables into scope. A plain name has the type that it is given, or else `known`.
    pub(super) fn bind(&mut self, scope: &mut Scope, pattern: &Pat, known: Option<TokenStream>) {
        match untyped(pattern) {
            (Pat::Ident(name), ty)
                if !name.ident.to_string().starts_with(char::is_uppercase) || ty.is_some() =>
            {
                self.define(scope, &name.ident, ty.or(known));
            }
            (Pat::Guard(guarded), _) => self.bind(scope, &guarded.pat, None),
            (other, _) => {
                bindings(other.to_token_stream()).iter().for_each(|name| self.define(scope, name, None))
            }
        }
    }

    pub(super) fn block(&mut self, block: &Block, scope: &Scope, then: Then) -> Result<TokenStream> {
        let code = self.statements(&block.stmts, scope.clone(), then)?;
        Ok(quote!({ #code }))
    }

    /// An expression that stands as a statement.
    fn waiting_expression(&mut self, expression: &Expr, scope: &Scope, then: Then) -> Result<TokenStream> {
        match expression {
            Expr::Macro(call) => self.step(&call.mac, scope, then),
            Expr::Block(block) if block.label.is_none() => self.block(&block.block, scope, then),
            Expr::If(branch) => self.branch(branch, scope, then),
            Expr::Match(choice) => {
                let (mut note, subject) = self.rewritten(choice.expr.to_token_stream(), scope)?;
                let mut arms = Vec::new();
                for arm in &choice.arms {
                    let mut inner = scope.clone();
                    self.bind(&mut inner, &arm.pat, None);
                    if let Pat::Guard(guarded) = &arm.pat {
                        self.mention(&inner, guarded.guard.to_token_stream());
                        note.get_or_insert_default().extend(self.note(guarded.guard.to_token_stream()));
                    }
                    let (pattern, body) =
                        (&arm.pat, self.statements(&[Stmt::Expr((*arm.body).clone(), None)], inner, then)?);
                    arms.push(quote!(#pattern => { #body }));
                }
                Ok(quote!(#note match #subject { #(#arms)* }))
            }
            Expr::Loop(repeat) => self.repeat(&repeat.label, scope, then, |this, inner, head| {
                this.block(&repeat.body, &inner, head)
            }),
            Expr::While(repeat) => self.repeat(&repeat.label, scope, then, |this, inner, head| {
                let (test, body) = this.guarded(&repeat.cond, &repeat.body, &inner, head)?;
                let exit = this.go(&inner, then)?;
                Ok(quote!(#test #body else { #exit }))
            }),
            Expr::ForLoop(repeat) => self.counted(repeat, scope, then),
            other => mistake(
                other,
                "a step that waits must stand as a statement, or in an `if`, a `match` or a loop that does",
            ),
        }
    }

    /// The `if` with its condition, and its block, which sees what the condition binds.
    fn guarded(
        &mut self,
        condition: &Expr,
        block: &Block,
        scope: &Scope,
        then: Then,
    ) -> Result<(TokenStream, TokenStream)> {
        let (mut inner, mut parts, mut pending) = (scope.clone(), Vec::new(), vec![condition]);
        let note = self.note(condition.to_token_stream());
        while let Some(part) = pending.pop() {
            match part {
                Expr::Binary(both) if matches!(both.op, syn::BinOp::And(_)) => {
                    pending.extend([&*both.right, &*both.left])
                }
                Expr::Let(test) => {
                    let (pattern, (_, value)) =
                        (&test.pat, self.rewritten(test.expr.to_token_stream(), &inner)?);
                    parts.push(quote!(let #pattern = #value));
                    self.bind(&mut inner, pattern, None);
                }
                other => parts.push(self.rewritten(other.to_token_stream(), &inner)?.1),
            }
        }
        Ok((quote!(#note if #(#parts)&&*), self.block(block, &inner, then)?))
    }

    fn branch(&mut self, branch: &ExprIf, scope: &Scope, then: Then) -> Result<TokenStream> {
        let (test, body) = self.guarded(&branch.cond, &branch.then_branch, scope, then)?;
        let otherwise = match &branch.else_branch {
            Some((_, otherwise)) => self.waiting_expression(otherwise, scope, then)?,
            None => self.go(scope, then)?,
        };
        Ok(quote!(#test #body else { #otherwise }))
    }

    /// A loop, whose `round` is given the scope of its head and the way back to that.
    fn repeat(
        &mut self,
        label: &Option<Label>,
        scope: &Scope,
        exit: Then,
        round: impl FnOnce(&mut Self, Scope, Then) -> Result<TokenStream>,
    ) -> Result<TokenStream> {
        let mut inner = self.new_point(scope);
        let (point, head) = (inner.point, Then::Jump(inner.point));
        inner.loops.push(Loop { label: label.as_ref().map(|label| label.name.clone()), head, exit });
        self.lowered.points[point].code = round(self, inner, head)?;
        self.go(scope, head)
    }

    fn counted(&mut self, repeat: &ExprForLoop, scope: &Scope, then: Then) -> Result<TokenStream> {
        let Expr::Range(syn::ExprRange { start: Some(start), end: Some(end), limits, .. }) = &*repeat.expr
        else {
            return mistake(&repeat.expr, "a `for` that waits takes a range, such as `0..list.len()`");
        };
        let function = match limits {
            RangeLimits::HalfOpen(_) => quote!(::devs_runtime::between),
            RangeLimits::Closed(_) => quote!(::devs_runtime::__private::through),
        };
        let (note, range) = self.rewritten(quote!(#function(#start, #end)), scope)?;
        let (rounds, mut scope) = (format_ident!("rounds_{}__", self.lowered.variables.len()), scope.clone());
        self.define(&mut scope, &rounds, Some(quote!(::core::ops::Range<::core::primitive::usize>)));
        let entry = self.repeat(&repeat.label, &scope, then, |this, head_scope, head| {
            this.mention(&head_scope, rounds.to_token_stream());
            let (pattern, mut inner) = (&repeat.pat, head_scope.clone());
            this.bind(&mut inner, pattern, Some(quote!(::core::primitive::usize)));
            let (body, exit) = (this.block(&repeat.body, &inner, head)?, this.go(&head_scope, then)?);
            Ok(quote!(if let ::core::option::Option::Some(#pattern) = ::core::iter::Iterator::next(&mut #rounds) #body else { #exit }))
        })?;
        Ok(quote!(#note let mut #rounds = #range; #entry))
    }
}

//! Finds the names that a snippet reads and binds, following Rust's scopes.

use std::ops::Range;

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, Ident, Lit, Macro, Pat, Token, UnOp};

use super::name_of;
use crate::resolve::types::is_primitive;

/// The standard macros that format, with the number of arguments before the format string.
const FORMATTING: [(&[&str], usize); 4] = [
    (&["format", "format_args", "print", "println", "eprint", "eprintln"], 0),
    (&["panic", "unreachable", "todo", "unimplemented"], 0),
    (&["write", "writeln", "assert", "debug_assert"], 1),
    (&["assert_eq", "assert_ne", "debug_assert_eq", "debug_assert_ne"], 2),
];

/// How the standard methods that take `self` by value begin.
const CONSUMING: [&str; 12] = [
    "into",
    "try_into",
    "unwrap",
    "expect",
    "map",
    "and_then",
    "or_else",
    "ok_or",
    "filter",
    "is_some_and",
    "is_none_or",
    "is_ok_and",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Position {
    /// The name, or its field that ends at this offset, is taken by value.
    Moved {
        end: usize,
    },
    Borrowed,
    /// A method is called on it.
    Receiver,
    Callee,
    /// It stands in a format string, whose last argument ends at this offset.
    Captured {
        arguments_end: usize,
    },
}

/// A name that is not bound inside the snippet.
pub(crate) struct Mention {
    pub name: String,
    pub range: Range<usize>,
    pub position: Position,
    pub shorthand: bool,
}

#[derive(Default)]
pub(crate) struct Mentions {
    pub free: Vec<Mention>,
    pub bindings: Vec<(String, Range<usize>)>,
    /// The bindings in scope; in the end, those that outlive the snippet.
    pub locals: Vec<String>,
    pub returns: Vec<Range<usize>>,
    /// `break` and `continue` outside the snippet's own loops.
    pub stray_jumps: Vec<Range<usize>>,
    pub has_struct_literal: bool,
    /// It has a `use` or a constant, whose names are not followed.
    pub has_imports: bool,
    pub long_literals: Vec<Range<usize>>,
    /// The names of primitive types at the start of paths.
    pub primitives: Vec<(String, Range<usize>)>,
    loops: usize,
    closures: usize,
}

fn single_name(expression: &Expr) -> Option<&Ident> {
    match expression {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

impl Mentions {
    pub fn seeing(locals: &[String]) -> Self {
        Self { locals: locals.to_vec(), ..Self::default() }
    }

    fn mention(&mut self, name: String, range: Range<usize>, position: Position, shorthand: bool) {
        if !self.locals.contains(&name) {
            self.free.push(Mention { name, range, position, shorthand });
        }
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.locals.len();
        visit(self);
        self.locals.truncate(outer);
    }

    fn looped(&mut self, body: &Block) {
        self.loops += 1;
        self.visit_block(body);
        self.loops -= 1;
    }

    /// Visits an expression that may be a name, or a field of one.
    fn place(&mut self, expression: &Expr, position: Position) {
        match (expression, single_name(expression)) {
            (_, Some(name)) => self.mention(name_of(name), name.span().byte_range(), position, false),
            (Expr::Field(field), _) if position == Position::Callee => {
                self.place(&field.base, Position::Borrowed);
            }
            (Expr::Field(field), _) => self.place(&field.base, position),
            (Expr::Paren(inner), _) => self.place(&inner.expr, position),
            _ => self.visit_expr(expression),
        }
    }

    fn moved(&mut self, expression: &Expr) {
        let end = match expression {
            Expr::Field(field) => field.member.span(),
            Expr::Path(_) | Expr::Paren(_) => expression.span(),
            _ => return self.visit_expr(expression),
        };
        self.place(expression, Position::Moved { end: end.byte_range().end });
    }

    fn formatting(&mut self, arguments: &Punctuated<Expr, Token![,]>, before: usize) {
        let mut named = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            match argument {
                Expr::Assign(assign) if index > before => {
                    named.extend(single_name(&assign.left).map(name_of));
                    self.place(&assign.right, Position::Borrowed);
                }
                _ => self.place(argument, Position::Borrowed),
            }
        }
        let Some(Expr::Lit(format)) = arguments.iter().nth(before) else { return };
        let (Lit::Str(format), Some(last)) = (&format.lit, arguments.last()) else { return };
        let position = Position::Captured { arguments_end: last.span().byte_range().end };
        for name in captures(&format.value()) {
            if !named.contains(&name) {
                named.push(name.clone());
                self.mention(name, format.span().byte_range(), position, false);
            }
        }
    }

    /// For a macro whose syntax is its own: any name that is not visibly a field, path or label.
    fn loose_tokens(&mut self, tokens: TokenStream) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let mark = |index: Option<usize>| match index.and_then(|index| tokens.get(index)) {
            Some(TokenTree::Punct(mark)) => mark.as_char(),
            _ => ' ',
        };
        for (index, token) in tokens.iter().enumerate() {
            let before = (mark(index.checked_sub(2)), mark(index.checked_sub(1)));
            let after = (mark(Some(index + 1)), mark(Some(index + 2)));
            let is_member = matches!(before, (':', ':') | (_, '\'' | '$'))
                || before.1 == '.' && before.0 != '.'
                || after.0 == ':'
                || after.0 == '!' && after.1 != '=';
            match token {
                TokenTree::Group(group) => self.loose_tokens(group.stream()),
                TokenTree::Ident(name) if !is_member => {
                    self.mention(name_of(name), name.span().byte_range(), Position::Borrowed, false);
                }
                TokenTree::Literal(literal) => self.visit_lit(&Lit::new(literal.clone())),
                _ => {}
            }
        }
    }
}

/// The names in `{name}` and `{:name$}`.
fn captures(format: &str) -> Vec<String> {
    let format = format.replace("{{", "");
    let holes = format.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    let names = holes.flat_map(|hole| {
        let (name, style) = hole.split_once(':').unwrap_or((hole, ""));
        let sizes = style.split_inclusive('$').filter_map(|part| {
            let size = part.strip_suffix('$')?.rsplit(|c| !unicode_ident::is_xid_continue(c)).next();
            Some(size?.trim_start_matches('0'))
        });
        std::iter::once(name.trim()).chain(sizes)
    });
    names.filter(|name| super::is_identifier(name)).map(str::to_owned).collect()
}

fn parse_matches(input: ParseStream) -> syn::Result<(Expr, Pat, Option<Expr>)> {
    let subject = input.parse()?;
    input.parse::<Token![,]>()?;
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok((subject, pattern, guard))
}

impl<'ast> Visit<'ast> for Mentions {
    fn visit_expr(&mut self, expression: &'ast Expr) {
        match expression {
            Expr::Path(_) if single_name(expression).is_some() => self.moved(expression),
            Expr::Field(_) => self.moved(expression),
            Expr::Reference(reference) => self.place(&reference.expr, Position::Borrowed),
            Expr::Cast(cast) => self.place(&cast.expr, Position::Borrowed),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                self.place(&unary.expr, Position::Borrowed);
            }
            Expr::Index(index) => {
                self.place(&index.expr, Position::Borrowed);
                self.visit_expr(&index.index);
            }
            Expr::Assign(assign) => {
                self.place(&assign.left, Position::Borrowed);
                self.visit_expr(&assign.right);
            }
            Expr::Call(call) => {
                self.place(&call.func, Position::Callee);
                call.args.iter().for_each(|argument| self.visit_expr(argument));
            }
            Expr::Break(jump) if self.loops == 0 && jump.label.is_none() => {
                self.stray_jumps.push(jump.break_token.span.byte_range());
            }
            Expr::Continue(jump) if self.loops == 0 => {
                self.stray_jumps.push(jump.continue_token.span.byte_range());
            }
            _ => visit::visit_expr(self, expression),
        }
    }

    fn visit_expr_binary(&mut self, binary: &'ast syn::ExprBinary) {
        use BinOp::*;
        match binary.op {
            Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) => {
                self.place(&binary.left, Position::Borrowed);
                return self.place(&binary.right, Position::Borrowed);
            }
            Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_) => self.visit_expr(&binary.left),
            _ => self.place(&binary.left, Position::Borrowed),
        }
        self.visit_expr(&binary.right);
    }

    fn visit_expr_method_call(&mut self, call: &'ast syn::ExprMethodCall) {
        let method = call.method.to_string();
        if CONSUMING.iter().any(|start| method.starts_with(start)) {
            self.moved(&call.receiver);
        } else {
            self.place(&call.receiver, Position::Receiver);
        }
        call.args.iter().for_each(|argument| self.visit_expr(argument));
    }

    fn visit_expr_struct(&mut self, literal: &'ast syn::ExprStruct) {
        self.has_struct_literal = true;
        self.visit_path(&literal.path);
        for field in &literal.fields {
            match single_name(&field.expr).filter(|_| field.colon_token.is_none()) {
                Some(name) => {
                    let range = name.span().byte_range();
                    self.mention(name_of(name), range.clone(), Position::Moved { end: range.end }, true);
                }
                None => self.visit_expr(&field.expr),
            }
        }
        literal.rest.iter().for_each(|rest| self.visit_expr(rest));
    }

    fn visit_expr_return(&mut self, exit: &'ast syn::ExprReturn) {
        if self.closures == 0 {
            self.returns.push(exit.return_token.span.byte_range());
        }
        visit::visit_expr_return(self, exit);
    }

    fn visit_expr_closure(&mut self, closure: &'ast syn::ExprClosure) {
        self.closures += 1;
        self.scoped(|this| visit::visit_expr_closure(this, closure));
        self.closures -= 1;
    }

    fn visit_expr_let(&mut self, test: &'ast syn::ExprLet) {
        self.visit_expr(&test.expr);
        self.visit_pat(&test.pat);
    }

    fn visit_expr_if(&mut self, branch: &'ast syn::ExprIf) {
        self.scoped(|this| {
            this.visit_expr(&branch.cond);
            this.visit_block(&branch.then_branch);
        });
        branch.else_branch.iter().for_each(|(_, otherwise)| self.visit_expr(otherwise));
    }

    fn visit_expr_while(&mut self, repeat: &'ast syn::ExprWhile) {
        self.scoped(|this| {
            this.visit_expr(&repeat.cond);
            this.looped(&repeat.body);
        });
    }

    fn visit_expr_for_loop(&mut self, repeat: &'ast syn::ExprForLoop) {
        self.visit_expr(&repeat.expr);
        self.scoped(|this| {
            this.visit_pat(&repeat.pat);
            this.looped(&repeat.body);
        });
    }

    fn visit_expr_loop(&mut self, repeat: &'ast syn::ExprLoop) {
        self.looped(&repeat.body);
    }

    fn visit_arm(&mut self, arm: &'ast syn::Arm) {
        self.scoped(|this| visit::visit_arm(this, arm));
    }

    fn visit_block(&mut self, block: &'ast Block) {
        self.scoped(|this| visit::visit_block(this, block));
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        local.init.iter().for_each(|init| self.visit_local_init(init));
        self.visit_pat(&local.pat);
    }

    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        let name = name_of(&pattern.ident);
        self.bindings.push((name.clone(), pattern.ident.span().byte_range()));
        self.locals.push(name);
        visit::visit_pat_ident(self, pattern);
    }

    /// A function or a constant inside a snippet sees none of the model's names.
    fn visit_item(&mut self, item: &'ast syn::Item) {
        self.has_imports |= matches!(item, syn::Item::Use(_) | syn::Item::Const(_) | syn::Item::Static(_));
        let mut inner = Self::default();
        visit::visit_item(&mut inner, item);
        self.long_literals.append(&mut inner.long_literals);
    }

    /// The length of an array type is a constant, and none of the model's names.
    fn visit_type_array(&mut self, array: &'ast syn::TypeArray) {
        self.visit_type(&array.elem);
    }

    fn visit_path(&mut self, path: &'ast syn::Path) {
        let first = path.segments.first().filter(|_| path.leading_colon.is_none());
        let first = first.map(|first| (name_of(&first.ident), first.ident.span().byte_range()));
        self.primitives.extend(first.filter(|(name, _)| is_primitive(name)));
        visit::visit_path(self, path);
    }

    fn visit_attribute(&mut self, _: &'ast syn::Attribute) {}

    fn visit_lit(&mut self, literal: &'ast Lit) {
        let span = literal.span();
        if span.start().line != span.end().line {
            self.long_literals.push(span.byte_range());
        }
    }

    fn visit_macro(&mut self, call: &'ast Macro) {
        let name = call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
        let tokens = || call.tokens.clone();
        if name == "stringify" {
            return;
        }
        if name == "matches"
            && let Ok((subject, pattern, guard)) = parse_matches.parse2(tokens())
        {
            self.visit_expr(&subject);
            self.scoped(|this| {
                this.visit_pat(&pattern);
                guard.iter().for_each(|guard| this.visit_expr(guard));
            });
        } else if let Ok(arguments) = Punctuated::parse_terminated.parse2(tokens()) {
            match FORMATTING.iter().find(|(names, _)| names.contains(&name.as_str())) {
                Some(&(_, before)) => self.formatting(&arguments, before),
                None => arguments.iter().for_each(|argument| self.visit_expr(argument)),
            }
        } else if let Ok(statements) = Block::parse_within.parse2(tokens()) {
            self.scoped(|this| statements.iter().for_each(|statement| this.visit_stmt(statement)));
        } else {
            self.loose_tokens(tokens());
        }
    }
}

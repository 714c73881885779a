//! Parses snippets, and gives each of their names its meaning.

use std::ops::Range;

use devs_runtime::__private::closest;
use proc_macro2::TokenStream;
use syn::parse::Parser;
use syn::visit::Visit;
use syn::{BinOp, Block, Expr, Lit, Stmt, Type, UnOp};

use super::Checker;
use crate::document::{Index, Repeat, Segment};
use crate::resolve::symbols::Variables;
use crate::resolve::types::{INTEGERS, Ty};
use crate::rust::mentions::{Mention, Mentions, Position};
use crate::rust::snippet::{Analysis, Meaning, Shape, Snippet, Use};
use crate::rust::{is_keyword, name_of, tokenize, unraw};
use crate::source::Text;

/// What a snippet can see.
#[derive(Clone)]
pub(super) struct Scope<'v> {
    pub variables: &'v Variables<'v>,
    /// Bound by `each`, `count`, or an earlier snippet of the same rule.
    pub locals: Vec<String>,
    /// The locals that are indexes.
    pub indexes: Vec<String>,
    given: Vec<Meaning>,
}

impl<'v> Scope<'v> {
    pub fn new(variables: &'v Variables<'v>) -> Self {
        let given = vec![Meaning::Now, Meaning::Elapsed, Meaning::Infinity];
        Self { variables, locals: Vec::new(), indexes: Vec::new(), given }
    }

    pub fn with(&self, meaning: Meaning) -> Self {
        let mut wider = self.clone();
        wider.given.push(meaning);
        wider
    }

    pub fn without(&self, meaning: Meaning) -> Self {
        let mut narrower = self.clone();
        narrower.given.retain(|given| *given != meaning);
        narrower
    }

    pub fn bind_index(&mut self, name: &str) {
        self.locals.push(name.to_owned());
        self.indexes.push(name.to_owned());
    }
}

/// Our spelling, then those of XML Schema and of other tools.
pub(super) const INFINITIES: [&str; 4] = ["inf", "INF", "Inf", "Infinity"];

fn given_meaning(name: &str) -> Option<Meaning> {
    Some(match name {
        "now" => Meaning::Now,
        "elapsed" => Meaning::Elapsed,
        "msg" => Meaning::Msg,
        "rng" => Meaning::Rng,
        "network" => Meaning::Network,
        "ta" => Meaning::Advance,
        "inf" => Meaning::Infinity,
        _ => return None,
    })
}

fn where_given(name: &str) -> Option<&'static str> {
    Some(match name {
        "msg" => "`msg` exists in `<on>`, `<feedthrough>`, `<message>` and `map`",
        "rng" => {
            "`rng` exists in `init`, `<set>`, `lasts`, `<do>` and controls; draw there, and keep the value in a state variable"
        }
        "index" => "`index` exists in the `<set>` of a component with a `count`",
        "elapsed" => "a coupling has no `elapsed`; use `now`",
        "ta" => "`ta` exists in `<schedule>`",
        _ => return None,
    })
}

impl Checker<'_> {
    pub(super) fn expression(&mut self, snippet: &Snippet, scope: &Scope) {
        self.parse_expression(snippet, scope);
    }

    pub(super) fn optional(&mut self, snippet: &Option<Snippet>, scope: &Scope) {
        snippet.iter().for_each(|snippet| self.expression(snippet, scope));
    }

    /// What an `if="let .."` binds joins the scope.
    pub(super) fn guard(&mut self, guard: &Option<Snippet>, scope: &mut Scope) {
        if let Some((_, locals)) = guard.as_ref().and_then(|guard| self.parse_expression(guard, scope)) {
            scope.locals = locals;
        }
    }

    pub(super) fn time(&mut self, snippet: &Snippet, scope: &Scope) {
        let Some((expression, _)) = self.parse_expression(snippet, scope) else { return };
        if *snippet.shape() == Shape::Other && is_integer(&expression, scope) {
            self.diagnostics
                .error(snippet.text.span, "a time is an `f64`, but this is integer arithmetic")
                .help("write `1.0 / 2.0` or `n as f64`; only a literal or a name standing alone may be an integer");
        }
    }

    pub(super) fn repeat<'v>(&mut self, repeat: &Repeat, scope: &Scope<'v>) -> Scope<'v> {
        let mut scope = scope.clone();
        for each in &repeat.each {
            self.expression(&each.start, &scope);
            self.expression(&each.end, &scope);
            let name = unraw(&each.variable);
            if is_keyword(&each.variable) {
                let title = format!("`{name}` is a keyword of Rust");
                self.diagnostics.error(each.variable.span, title).help(format!("write `r#{name}`"));
            }
            self.bind(name, &each.variable, 0..each.variable.len(), &scope);
            scope.bind_index(name);
        }
        self.guard(&repeat.guard, &mut scope);
        scope
    }

    /// Checks the indexes of names that must each be one model.
    pub(super) fn single<'s>(&mut self, names: impl IntoIterator<Item = &'s Segment>, scope: &Scope) {
        for Segment { name, index } in names {
            match index {
                Index::None => {}
                Index::At(index) => self.expression(index, scope),
                Index::All => {
                    self.diagnostics
                        .error(name.span, format!("`{name}[*]` does not name one model"))
                        .help(format!("write `{name}[i]`, and repeat the element with `each`"));
                }
            }
        }
    }

    pub(super) fn statements(&mut self, snippet: &Snippet, scope: &mut Scope) {
        let Some((statements, tokens)) = self.parse(&snippet.text, Block::parse_within) else { return };
        let mut mentions = Mentions::seeing(&scope.locals);
        statements.iter().for_each(|statement| mentions.visit_stmt(statement));
        let is_open = match statements.last() {
            Some(Stmt::Expr(last, None)) => !matches!(last, Expr::ForLoop(_) | Expr::While(_)),
            Some(Stmt::Macro(call)) => call.semi_token.is_none(),
            _ => false,
        };
        let text = &snippet.text;
        let start = text.len() - text.trim_start().len();
        let analysis = Analysis {
            code: start..start + text.trim().len(),
            open_end: is_open.then_some(tokens.end),
            returns: !mentions.returns.is_empty(),
            ..Analysis::default()
        };
        let locals = self.conclude(snippet, analysis, mentions, scope);
        if !snippet.analysis.get().returns {
            scope.locals = locals;
        }
    }

    /// Also gives the range from the first token to the last.
    fn parse<P: Parser>(&mut self, text: &Text, parser: P) -> Option<(P::Output, Range<usize>)> {
        let parsed = tokenize(text).and_then(|tokens| {
            let extent = extent(&tokens);
            Ok((parser.parse2(tokens)?, extent))
        });
        let report = |error: &syn::Error| {
            let range = Some(error.span().byte_range()).filter(|range| !range.is_empty());
            let span = text.span_of(range.unwrap_or(0..text.len()));
            let found = self.diagnostics.error(span, format!("invalid Rust: {error}"));
            let words = text.split(|c| c != '#' && !unicode_ident::is_xid_continue(c));
            let models = self.symbols.document.models.iter();
            let mut variables = models.flat_map(|model| &model.variables);
            let keywords: Vec<_> = words.filter(|word| is_keyword(word)).collect();
            if !keywords.is_empty()
                && let Some(variable) = variables.find(|each| keywords.contains(&each.name.as_str()))
            {
                found.help(format!("a snippet writes the variable `{0}` as `r#{0}`", variable.name));
            }
        };
        parsed.inspect_err(report).ok()
    }

    fn parse_expression(&mut self, snippet: &Snippet, scope: &Scope) -> Option<(Expr, Vec<String>)> {
        let (expression, code) = self.parse(&snippet.text, <Expr as syn::parse::Parse>::parse)?;
        let mut mentions = Mentions::seeing(&scope.locals);
        mentions.visit_expr(&expression);
        for exit in &mentions.returns {
            let span = snippet.text.span_of(exit.clone());
            self.diagnostics.error(span, "`return` belongs in `<do>`, which it ends");
        }
        let analysis = Analysis { code, shape: shape(&expression), ..Analysis::default() };
        let locals = self.conclude(snippet, analysis, mentions, scope);
        Some((expression, locals))
    }

    /// Returns the locals in scope behind the snippet.
    fn conclude(
        &mut self,
        snippet: &Snippet,
        analysis: Analysis,
        found: Mentions,
        scope: &Scope,
    ) -> Vec<String> {
        let text = &snippet.text;
        for (name, range) in found.bindings {
            self.bind(&name, text, range, scope);
        }
        for jump in found.stray_jumps {
            self.diagnostics.error(text.span_of(jump), "there is no loop here to leave");
        }
        let data = &self.symbols.data;
        let renamed = found.primitives.into_iter().filter(|(name, _)| data.contains_key(name.as_str()));
        let renamed = renamed.map(|(name, range)| Use {
            meaning: Meaning::RenamedType,
            name,
            range,
            position: Position::Borrowed,
            shorthand: false,
        });
        let uses = found.free.into_iter().filter_map(|mention| {
            let meaning = self.meaning(&mention, text, scope)?;
            let Mention { name, range, position, shorthand } = mention;
            Some(Use { meaning, name, range, position, shorthand })
        });
        snippet.analysis.fill(Analysis {
            uses: uses.chain(renamed).collect(),
            has_struct_literal: found.has_struct_literal,
            long_literals: found.long_literals,
            ..analysis
        });
        found.locals
    }

    fn bind(&mut self, name: &str, text: &Text, range: Range<usize>, scope: &Scope) {
        self.words.insert(name.to_owned());
        if let Some(variable) = scope.variables.get(name) {
            let what = if variable.is_param { "parameter" } else { "state variable" };
            self.diagnostics
                .error(text.span_of(range), format!("a snippet cannot bind the {what} `{name}` again"))
                .related(variable.name.span, "declared here")
                .help("choose another name");
        }
    }

    /// Each guess looks at all the variables, so very many would take quadratic time.
    fn may_guess(&mut self) -> bool {
        const MOST_GUESSES: usize = 200;
        self.guesses += 1;
        self.guesses <= MOST_GUESSES
    }

    fn meaning(&mut self, mention: &Mention, text: &Text, scope: &Scope) -> Option<Meaning> {
        let name = mention.name.as_str();
        let is_helper = self.symbols.helpers.contains_key(name);
        let is_called = mention.position == Position::Callee;
        match scope.variables.get(name) {
            // Only an opaque variable can hold a function.
            Some(variable) if !is_called || variable.opaque => return Some(Meaning::Variable),
            _ => {}
        }
        let given = given_meaning(name).filter(|meaning| scope.given.contains(meaning));
        if given.is_some() && !is_called {
            return given;
        }
        // The other spellings give way to any name that the document has, or may import.
        let may_be_imported = self.symbols.is_open && text.trim_start_matches('-') != name;
        let is_taken = is_helper || is_called || may_be_imported || self.symbols.data.contains_key(name);
        if INFINITIES.contains(&name) && !is_taken {
            return Some(Meaning::Infinity);
        }
        self.words.insert(name.to_owned());
        if is_helper || is_called {
            return None;
        }
        let span = text.span_of(mention.range.clone());
        let visible = scope.variables.keys().copied().chain(scope.locals.iter().map(String::as_str));
        if let Some(help) = where_given(name) {
            self.diagnostics.error(span, format!("there is no `{name}` here")).help(help);
        } else if !self.symbols.is_open
            && name.starts_with(char::is_lowercase)
            && name != "self"
            && self.may_guess()
        {
            // rustc has the last word on names, but cannot suggest a variable.
            let mut visible: Vec<_> = visible.chain(super::SNIPPET_NAMES).collect();
            visible.sort_unstable();
            if let Some(near) = closest(name, visible) {
                let title = format!("`{name}` is not declared");
                self.diagnostics.warning(span, title).help(format!("did you mean `{near}`?"));
            }
        }
        None
    }
}

fn extent(tokens: &TokenStream) -> Range<usize> {
    let ranges = tokens.clone().into_iter().map(|token| token.span().byte_range());
    ranges.reduce(|first, last| first.start..last.end).unwrap_or_default()
}

fn shape(expression: &Expr) -> Shape {
    match expression {
        Expr::Paren(inner) => match shape(&inner.expr) {
            Shape::String => Shape::Other,
            alone => alone,
        },
        Expr::Lit(literal) => match &literal.lit {
            Lit::Int(number) => Shape::Integer {
                digits: number.base10_digits().to_owned(),
                typed: !number.suffix().is_empty(),
            },
            Lit::Str(_) => Shape::String,
            _ => Shape::Other,
        },
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => match shape(&unary.expr) {
            Shape::Integer { digits, typed } if !digits.starts_with('-') => {
                Shape::Integer { digits: format!("-{digits}"), typed }
            }
            _ => Shape::Other,
        },
        Expr::Path(path) if path.qself.is_none() => Shape::Name(
            path.path.segments.iter().map(|each| name_of(&each.ident)).collect::<Vec<_>>().join("::"),
        ),
        Expr::Macro(call) if call.mac.path.is_ident("format") => Shape::Formatted,
        Expr::MethodCall(call) if call.method == "to_string" => Shape::Formatted,
        _ => Shape::Other,
    }
}

/// Whether the expression is an integer for sure, or computes with one.
fn is_integer(expression: &Expr, scope: &Scope) -> bool {
    let ends_in_integer = |block: &Block| match block.stmts.last() {
        Some(Stmt::Expr(last, None)) => is_integer(last, scope),
        _ => false,
    };
    match expression {
        Expr::Lit(literal) => matches!(&literal.lit, Lit::Int(number) if !number.suffix().starts_with('f')),
        Expr::Path(path) => path.path.get_ident().map(name_of).is_some_and(|name| {
            let variable = scope.variables.get(name.as_str());
            scope.indexes.contains(&name) || variable.is_some_and(|each| each.ty.ty.get().is_integer())
        }),
        Expr::Paren(inner) => is_integer(&inner.expr, scope),
        Expr::Unary(unary) => is_integer(&unary.expr, scope),
        Expr::Binary(binary) => {
            matches!(binary.op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_))
                && (is_integer(&binary.left, scope) || is_integer(&binary.right, scope))
        }
        Expr::Cast(cast) => {
            matches!(&*cast.ty, Type::Path(ty) if INTEGERS.iter().any(|name| ty.path.is_ident(name)))
        }
        Expr::MethodCall(call) => {
            call.method == "len" && call.args.is_empty() && is_collection(&call.receiver, scope)
        }
        Expr::Block(block) => ends_in_integer(&block.block),
        Expr::If(branch) => {
            let otherwise = branch.else_branch.as_ref();
            ends_in_integer(&branch.then_branch) || otherwise.is_some_and(|(_, rest)| is_integer(rest, scope))
        }
        _ => false,
    }
}

fn is_collection(expression: &Expr, scope: &Scope) -> bool {
    let Shape::Name(name) = shape(expression) else { return false };
    let variable = scope.variables.get(name.as_str());
    variable.is_some_and(|variable| matches!(variable.ty.ty.get(), Ty::Container(..)))
}

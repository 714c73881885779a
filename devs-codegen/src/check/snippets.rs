//! Parses snippets, and gives each of their names its meaning.

use std::collections::HashSet;
use std::ops::Range;

use proc_macro2::TokenStream;
use syn::parse::Parser;
use syn::visit::Visit;
use syn::{Block, Expr, Lit, Stmt, UnOp};

use super::Checker;
use crate::document::{Index, Loop, Repeat, Segment};
use crate::resolve::symbols::Variables;
use crate::rust::mentions::{Mention, Mentions, Position};
use crate::rust::snippet::{Analysis, Meaning, Shape, Snippet, Use};
use crate::rust::writes::writes;
use crate::rust::{defaults, is_keyword, name_of, syntax, tokenize, unraw};
use crate::source::Text;

/// What a snippet can see.
#[derive(Clone)]
pub(super) struct Scope<'v> {
    pub variables: &'v Variables<'v>,
    /// Bound by `each`, `count`, or an earlier snippet of the same rule.
    pub locals: Vec<String>,
    /// The locals that are indexes.
    pub indexes: Vec<String>,
    /// What the rule binds out of this snippet's sight, each with the reason.
    pub hidden: Vec<(String, &'static str)>,
    /// The snippet gives a state variable its first value.
    pub is_init: bool,
    given: Vec<Meaning>,
}

impl<'v> Scope<'v> {
    pub fn new(variables: &'v Variables<'v>) -> Self {
        let given = vec![Meaning::Now, Meaning::Elapsed, Meaning::Infinity];
        Self { variables, locals: Vec::new(), indexes: Vec::new(), hidden: Vec::new(), is_init: false, given }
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
        "index" => {
            "`index` exists in the `<set>` of a component with a `count`, and in `<on>` for a port with one"
        }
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

    pub(super) fn repeat<'v>(&mut self, repeat: &Repeat, scope: &Scope<'v>) -> Scope<'v> {
        let mut scope = self.loops(&repeat.each, scope);
        self.guard(&repeat.guard, &mut scope);
        scope
    }

    pub(super) fn loops<'v>(&mut self, loops: &[Loop], scope: &Scope<'v>) -> Scope<'v> {
        let mut scope = scope.clone();
        for each in loops {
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

    /// A `<do>` of the rule whose scope is `rule`. If it has an `if`, it sees the scope `guarded`.
    pub(super) fn statements(&mut self, snippet: &Snippet, guarded: Option<&Scope>, rule: &mut Scope) {
        let scope = guarded.unwrap_or(rule);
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
            fresh_levels: self.fresh_levels(defaults::among(&statements), text, scope),
            ..Analysis::default()
        };
        let locals = self.conclude(snippet, analysis, mentions, &writes(&statements), scope);
        if guarded.is_some() || snippet.analysis.get().returns {
            let own = locals.into_iter().skip(rule.locals.len());
            rule.hidden
                .extend(own.map(|name| (name, "what a `<do>` with `if` or `return` binds ends with it")));
        } else {
            rule.locals = locals;
        }
    }

    /// Also gives the range from the first token to the last.
    fn parse<P: Parser>(&mut self, text: &Text, parser: P) -> Option<(P::Output, Range<usize>)> {
        let parsed = tokenize(text).and_then(|tokens| {
            let extent = extent(&tokens);
            Ok((parser.parse2(tokens)?, extent))
        });
        let report = |error: &syn::Error| {
            self.doubts.has_lost_names = true;
            let found = syntax::report(text, error, 0..text.len(), self.diagnostics);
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

    pub(super) fn parse_expression(
        &mut self,
        snippet: &Snippet,
        scope: &Scope,
    ) -> Option<(Expr, Vec<String>)> {
        let (expression, code) = self.parse(&snippet.text, <Expr as syn::parse::Parse>::parse)?;
        let mut mentions = Mentions::seeing(&scope.locals);
        mentions.visit_expr(&expression);
        for exit in &mentions.returns {
            let span = snippet.text.span_of(exit.clone());
            self.diagnostics.error(span, "`return` belongs in `<do>`, which it ends");
        }
        let calls = if scope.is_init { defaults::within(&expression) } else { Vec::new() };
        let fresh_levels = self.fresh_levels(calls, &snippet.text, scope);
        let analysis = Analysis { code, shape: shape(&expression), fresh_levels, ..Analysis::default() };
        let locals = self.conclude(snippet, analysis, mentions, &HashSet::new(), scope);
        Some((expression, locals))
    }

    /// Returns the locals in scope behind the snippet.
    fn conclude(
        &mut self,
        snippet: &Snippet,
        analysis: Analysis,
        found: Mentions,
        writes: &HashSet<usize>,
        scope: &Scope,
    ) -> Vec<String> {
        let text = &snippet.text;
        self.doubts.has_imports |= found.has_imports;
        for (name, range) in found.bindings {
            // In a pattern, a bare variant is a new variable that matches everything.
            if name.starts_with(char::is_uppercase) && !self.bare_variant(&name, text.span_of(range.clone()))
            {
                self.misspelt_variant(&name, text.span_of(range.clone()));
            }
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
            is_written: false,
        });
        let uses = found.free.into_iter().filter_map(|mention| {
            let meaning = self.meaning(&mention, text, scope)?;
            let Mention { name, range, position, shorthand } = mention;
            let is_written = meaning == Meaning::Variable && writes.contains(&range.start);
            Some(Use { meaning, name, range, position, shorthand, is_written })
        });
        snippet.analysis.fill(Box::new(Analysis {
            uses: uses.chain(renamed).collect(),
            has_struct_literal: found.has_struct_literal,
            long_literals: found.long_literals,
            ..analysis
        }));
        found.locals
    }

    pub(super) fn bind(&mut self, name: &str, text: &Text, range: Range<usize>, scope: &Scope) {
        self.words.bound.insert(name.to_owned());
        if let Some(variable) = scope.variables.get(name) {
            let what = if variable.is_param { "parameter" } else { "state variable" };
            self.diagnostics
                .error(text.span_of(range), format!("a snippet cannot bind the {what} `{name}` again"))
                .related(variable.name.span, "declared here")
                .help("choose another name");
        }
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
        self.words.free.insert(name.to_owned());
        if is_helper || is_called {
            return None;
        }
        let span = text.span_of(mention.range.clone());
        let own_reason = scope.hidden.iter().find(|(hidden, _)| hidden == name).map(|(_, reason)| *reason);
        match where_given(name).map(|help| own_reason.unwrap_or(help)) {
            Some(help) => _ = self.diagnostics.error(span, format!("there is no `{name}` here")).help(help),
            None => self.undeclared(name, span, scope),
        }
        None
    }
}

fn extent(tokens: &TokenStream) -> Range<usize> {
    let ranges = tokens.clone().into_iter().map(|token| token.span().byte_range());
    ranges.reduce(|first, last| first.start..last.end).unwrap_or_default()
}

pub(super) fn shape(expression: &Expr) -> Shape {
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

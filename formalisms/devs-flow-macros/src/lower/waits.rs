//! The steps that wait, or that hold other steps.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::quote;
use syn::spanned::Spanned;
use syn::{Block, Expr, Macro, Pat, Result, Stmt};

use super::branches::Branch;
use super::{Lowering, Scope, Then};
use crate::arguments::{Arguments, Body, mistake};
use crate::tokens::mark;

const WAITING: [&str; 12] = [
    "wait",
    "until",
    "acquire",
    "using",
    "put",
    "get",
    "join",
    "call",
    "first",
    "batch",
    "breakdown",
    "attempt",
];

/// More branches would meet the numbers that stand for giving up and for interrupts.
const MOST_BRANCHES: usize = 250;

/// The name and the arguments of the macro that is called at this token, unless it has a path.
pub(super) fn called(tokens: &[TokenTree], place: usize) -> Option<(&Ident, &Group)> {
    let has_path = place >= 2 && mark(tokens.get(place - 1)) == ':' && mark(tokens.get(place - 2)) == ':';
    match &tokens[place..] {
        [TokenTree::Ident(name), bang, TokenTree::Group(group), ..]
            if mark(Some(bang)) == '!' && !has_path =>
        {
            Some((name, group))
        }
        _ => None,
    }
}

pub(super) fn waits(code: TokenStream) -> bool {
    let tokens = Vec::from_iter(code);
    tokens.iter().enumerate().any(|(place, token)| match token {
        TokenTree::Group(group) => waits(group.stream()),
        _ => called(&tokens, place).is_some_and(|(name, _)| WAITING.iter().any(|ours| name == ours)),
    })
}

pub(super) fn step_name(call: &Macro) -> String {
    call.path.get_ident().map(Ident::to_string).unwrap_or_default()
}

fn arguments_of(call: &Macro) -> Result<Arguments> {
    Arguments::parse(call.path.span(), call.tokens.clone())
}

/// How long an entity waits at most, and what it does then.
struct Patience {
    /// An `f64`, unless it waits for ever.
    within: Option<TokenStream>,
    otherwise: Option<Block>,
}

/// A wait whose point exists, but has no code yet.
struct Wait {
    site: u16,
    scope: Scope,
    patience: Patience,
}

impl Lowering<'_> {
    pub(super) fn step(&mut self, call: &Macro, scope: &Scope, then: Then) -> Result<TokenStream> {
        let (name, mut arguments) = (step_name(call), arguments_of(call)?);
        match name.as_str() {
            "attempt" => return self.attempt(arguments, scope, then),
            "breakdown" => return self.breakdown(arguments, scope, then),
            "batch" => return self.batch(arguments, scope, then),
            _ => {}
        }
        let wait = self.begin(&mut arguments, scope)?;
        let mut branches = Vec::new();
        if name == "first" {
            while let Some(step) = arguments.next() {
                match &step {
                    Expr::Macro(step) if branches.len() < MOST_BRANCHES => {
                        branches.push(self.branch_of(
                            &step_name(&step.mac),
                            arguments_of(&step.mac)?,
                            scope,
                            &wait.scope,
                        )?);
                    }
                    other => {
                        return mistake(
                            other,
                            format!("`first!` takes up to {MOST_BRANCHES} steps that wait"),
                        );
                    }
                }
            }
            arguments.finish()?;
        } else {
            branches.push(self.branch_of(&name, arguments, scope, &wait.scope)?);
        }
        self.wait_for(wait, branches, scope, then, then)
    }

    /// `let pattern = get!(..)`, after which the `rest` of the block runs.
    pub(super) fn bound_get(
        &mut self,
        call: &Macro,
        pattern: &Pat,
        rest: &[Stmt],
        scope: &Scope,
        then: Then,
    ) -> Result<TokenStream> {
        let mut arguments = arguments_of(call)?;
        let wait = self.begin(&mut arguments, scope)?;
        let mut branch = self.branch_of("get", arguments, scope, &wait.scope)?;
        if branch.body.is_some() || branch.gives.is_none() {
            return mistake(call, "only a `get!` from a store, with no steps inside, has a value");
        }
        let block = Block { brace_token: Default::default(), stmts: rest.to_vec() };
        branch.body = Some(Body { parameter: Some(pattern.clone()), block });
        let site = wait.site;
        self.wait_for(wait, vec![branch], scope, then, Then::Fail(site))
    }

    fn begin(&mut self, arguments: &mut Arguments, scope: &Scope) -> Result<Wait> {
        let (within, balk) = (arguments.option("within"), arguments.option("balk"));
        let mut within = within.map(|time| self.number(&time, scope)).transpose()?;
        if let Some(balk) = balk {
            let (balk, patient) = (self.argument(&balk, scope)?, within.unwrap_or_else(for_ever));
            within = Some(
                quote!({ let __balks: ::core::primitive::bool = #balk; if __balks { 0.0 } else { #patient } }),
            );
        }
        let otherwise = arguments.block("otherwise")?;
        if let (None, Some(otherwise)) = (&within, &otherwise) {
            return mistake(otherwise, "`otherwise` needs `within` or `balk`");
        }
        Ok(Wait {
            site: self.site(arguments.span),
            scope: self.new_point(scope),
            patience: Patience { within, otherwise },
        })
    }

    /// An entity goes on as `then` says after a branch, and as `after_otherwise` says if it has given up.
    fn wait_for(
        &mut self,
        wait: Wait,
        branches: Vec<Branch>,
        scope: &Scope,
        then: Then,
        after_otherwise: Then,
    ) -> Result<TokenStream> {
        let mut arms = Vec::new();
        for Branch { name, body, gives, is_scoped, .. } in &branches {
            self.lowered.points[wait.scope.point].steps.push(name.clone());
            let inner = if *is_scoped {
                deeper(&wait.scope, self.lowered.sites[usize::from(wait.site)])?
            } else {
                wait.scope.clone()
            };
            arms.push(self.body(body.as_ref(), gives.clone(), inner, then)?);
        }
        let (step, point, within) = self.finish(&wait, arms, scope, after_otherwise)?;
        let preparations = branches.iter().map(|branch| &branch.preparation);
        let values = branches.iter().map(|branch| &branch.value);
        Ok(match &branches[..] {
            [Branch { time: Some(time), .. }] if wait.patience.within.is_none() => {
                quote!(let __time = #time; __run.sleep(self, #step, #point, __time); return;)
            }
            // A put may move a variable that `within` reads.
            _ => quote! {
                let __within = #within;
                #(#preparations)*
                let __branches = [#(#values),*];
                let ::core::option::Option::Some(__next) = __run.wait(self, #step, #point, &__branches, __within) else { return };
                __point = __next;
                continue '__flow;
            },
        })
    }

    /// The steps of a branch, which may be given a value of some type.
    fn body(
        &mut self,
        body: Option<&Body>,
        gives: Option<(TokenStream, TokenStream)>,
        mut scope: Scope,
        then: Then,
    ) -> Result<TokenStream> {
        let binding = match (body.and_then(|body| body.parameter.as_ref()), gives) {
            (Some(pattern), Some((value, ty))) => {
                self.bind(&mut scope, pattern, Some(ty));
                quote!(let #pattern = #value;)
            }
            (Some(pattern), None) => return mistake(pattern, "this step gives no value"),
            (None, gives) => gives.map(|(value, _)| quote!(let _ = #value;)).unwrap_or_default(),
        };
        let steps = self.statements(body.map_or(&[], |body| &body.block.stmts), scope, then)?;
        Ok(quote!(#binding #steps))
    }

    /// Gives the point of a wait its code, from that of each branch. Returns the `Step`, the point and the patience.
    fn finish(
        &mut self,
        wait: &Wait,
        arms: Vec<TokenStream>,
        scope: &Scope,
        after_otherwise: Then,
    ) -> Result<(TokenStream, TokenStream, TokenStream)> {
        let mut arms: Vec<_> = (0_u8..).zip(arms).map(|(number, code)| (quote!(#number), code)).collect();
        if wait.patience.within.is_some() {
            let code = match &wait.patience.otherwise {
                Some(otherwise) => self.block(otherwise, &wait.scope, after_otherwise)?,
                None => self.go(&wait.scope, Then::End)?,
            };
            arms.push((quote!(__flow::GAVE_UP), code));
        }
        if let Some(handler) = scope.handler {
            arms.push((quote!(__flow::INTERRUPTED), self.go(&wait.scope, Then::Jump(handler))?));
        }
        let last = arms.pop().map_or(quote!(return;), |(_, code)| code);
        let arms = arms.iter().map(|(number, code)| quote!(#number => { #code }));
        self.lowered.points[wait.scope.point].code =
            quote!(match __run.branch() { #(#arms)* _ => { #last } });
        let (site, has_handler) = (wait.site, scope.handler.is_some());
        let step = quote!(__flow::Step { site: #site, has_handler: #has_handler });
        Ok((
            step,
            self.point_value(scope, wait.scope.point)?,
            wait.patience.within.clone().unwrap_or_else(for_ever),
        ))
    }

    fn batch(&mut self, mut arguments: Arguments, scope: &Scope, then: Then) -> Result<TokenStream> {
        let (body, wait) = (arguments.body(1), self.begin(&mut arguments, scope)?);
        let size = self.number(&arguments.value("a size")?, scope)?;
        let after = arguments
            .option("after")
            .map(|time| self.number(&time, scope))
            .transpose()?
            .unwrap_or_else(for_ever);
        let inner = deeper(&wait.scope, arguments.span)?;
        arguments.finish()?;
        let (number, depth) = (self.lowered.batches, inner.depth);
        self.lowered.batches += 1;
        self.lowered.points[wait.scope.point].steps.push("batch".to_owned());
        let members = (quote!(__run.batch_size()), quote!(::core::primitive::usize));
        let arms = vec![self.body(body.as_ref(), Some(members), inner, then)?, self.go(&wait.scope, then)?];
        let (step, point, within) = self.finish(&wait, arms, scope, then)?;
        Ok(quote! {
            let __batch = __flow::Batch { number: #number, size: #size, after: #after, within: #within, depth: #depth };
            __run.gather(self, #step, #point, __batch);
            return;
        })
    }

    fn breakdown(&mut self, mut arguments: Arguments, scope: &Scope, then: Then) -> Result<TokenStream> {
        let Some(body) = arguments.body(1) else {
            return arguments.refuse("this step needs the steps of the repair, in braces");
        };
        let (site, inner) = (self.site(arguments.span), deeper(scope, arguments.span)?);
        let need = self.resource(&arguments.value("a resource")?, site, scope)?.need();
        arguments.finish()?;
        let (depth, repair) = (inner.depth, self.body(Some(&body), None, inner, then)?);
        Ok(quote!(let __need = #need; __run.break_down(self, #site, __need, #depth); #repair))
    }

    fn attempt(&mut self, mut arguments: Arguments, scope: &Scope, then: Then) -> Result<TokenStream> {
        let (Some(handler), Some(body)) = (arguments.body(1), arguments.body(0)) else {
            return arguments.refuse("this step is written `attempt!({ steps }, |interrupt| { steps })`");
        };
        arguments.finish()?;
        let handling = self.new_point(scope);
        let point = handling.point;
        let code = self.body(Some(&body), None, Scope { handler: Some(point), ..scope.clone() }, then)?;
        let interrupt = (quote!(__run.take_interrupt()), quote!(::devs_flow::Interrupt));
        self.lowered.points[point].code = self.body(Some(&handler), Some(interrupt), handling, then)?;
        Ok(code)
    }
}

fn for_ever() -> TokenStream {
    quote!(::core::primitive::f64::INFINITY)
}

/// The scope inside a block that holds something.
fn deeper(scope: &Scope, span: proc_macro2::Span) -> Result<Scope> {
    const DEEPEST: u8 = 200;
    match scope.depth {
        DEEPEST => {
            Err(syn::Error::new(span, format!("at most {DEEPEST} blocks that hold something can be nested")))
        }
        depth => Ok(Scope { depth: depth + 1, ..scope.clone() }),
    }
}

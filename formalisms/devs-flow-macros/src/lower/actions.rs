//! Code that does not wait. It stays as it is, but for its steps and its jumps out of loops that do wait.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Result};

use super::waits::{called, waits};
use super::{Lowering, Scope, variant};
use crate::arguments::{Arguments, mistake};
use crate::declaration::{Kind, Output, Station, own_field};
use crate::tokens::{is_group, is_word, mark};

const ACTIONS: [&str; 5] = ["send", "release", "start", "interrupt", "me"];

/// A station that a step names.
pub(super) struct Place<'m> {
    pub declared: &'m Station,
    /// The expression of type `Station`.
    pub value: TokenStream,
    /// What `2 * self.name` gives.
    pub units: Option<TokenStream>,
}

impl Place<'_> {
    /// The field, or its element at `index`.
    pub fn field(&self, index: TokenStream) -> TokenStream {
        let name = &self.declared.name;
        if self.declared.count.is_some() { quote!(self.#name[#index]) } else { quote!(self.#name) }
    }
}

/// The state of a rewriting, at some depth of brackets.
#[derive(Clone, Copy)]
struct Inside<'t> {
    note: &'t Option<TokenStream>,
    /// An unlabelled jump stays within a loop of the code itself.
    is_in_own_loop: bool,
}

impl<'m> Lowering<'m> {
    /// Some code, after the note of what it changes.
    pub(super) fn plain(&mut self, code: impl ToTokens, scope: &Scope) -> Result<TokenStream> {
        let (note, code) = self.rewritten(code.to_token_stream(), scope)?;
        Ok(quote!(#note #code))
    }

    /// An argument of a step, as an expression.
    pub(super) fn argument(&mut self, value: &Expr, scope: &Scope) -> Result<TokenStream> {
        Ok(match self.rewritten(value.to_token_stream(), scope)? {
            (None, value) => value,
            (note, value) => quote!({ #note #value }),
        })
    }

    /// An argument of any number type, as an `f64`.
    pub(super) fn number(&mut self, value: &Expr, scope: &Scope) -> Result<TokenStream> {
        let argument = self.argument(value, scope)?;
        Ok(quote_spanned!(value.span()=> ::devs_flow::__private::number(#argument)))
    }

    pub(super) fn rewritten(
        &mut self,
        code: TokenStream,
        scope: &Scope,
    ) -> Result<(Option<TokenStream>, TokenStream)> {
        if waits(code.clone()) {
            return mistake(code, "a step that waits must stand as a statement");
        }
        self.mention(scope, code.clone());
        let note = self.note(code.clone());
        let code = self.rewrite(code, scope, Inside { note: &note, is_in_own_loop: false })?;
        Ok((note, code))
    }

    fn rewrite(&mut self, code: TokenStream, scope: &Scope, inside: Inside) -> Result<TokenStream> {
        let (tokens, mut rewritten) = (Vec::from_iter(code), TokenStream::new());
        let (mut place, mut loop_body) = (0, None);
        while let Some(token) = tokens.get(place) {
            if let Some((name, group)) =
                called(&tokens, place).filter(|(name, _)| ACTIONS.iter().any(|ours| name == ours))
            {
                let (action, note) = (self.action(name, group.stream(), scope)?, inside.note);
                // A step may have acted on the note before the rest of the statement has run.
                rewritten.extend(quote!(({ let __value = { #action }; #note __value })));
                place += 3;
                continue;
            }
            if let Some((length, jump)) = self.jump(&tokens[place..], scope, inside)? {
                rewritten.extend(quote!({ #jump }));
                place += length;
                continue;
            }
            loop_body = body_of_loop(&tokens, place).or(loop_body);
            rewritten.extend([match token {
                TokenTree::Group(group) => {
                    let inside = Inside {
                        is_in_own_loop: inside.is_in_own_loop || loop_body == Some(place),
                        ..inside
                    };
                    let mut copy =
                        Group::new(group.delimiter(), self.rewrite(group.stream(), scope, inside)?);
                    copy.set_span(group.span());
                    copy.into()
                }
                other => other.clone(),
            }]);
            place += 1;
        }
        Ok(rewritten)
    }

    /// A `break` or a `continue` of a loop that waits, and its number of tokens.
    fn jump(
        &mut self,
        tokens: &[TokenTree],
        scope: &Scope,
        inside: Inside,
    ) -> Result<Option<(usize, TokenStream)>> {
        let is_break = is_word(tokens.first(), "break");
        if !is_break && !is_word(tokens.first(), "continue") {
            return Ok(None);
        }
        let (length, target) = match mark(tokens.get(1)) {
            '\'' => {
                let is_named = |label: &syn::Lifetime| is_word(tokens.get(2), &label.ident.to_string());
                (3, scope.loops.iter().rfind(|each| each.label.as_ref().is_some_and(is_named)))
            }
            _ => (1, scope.loops.last().filter(|_| !inside.is_in_own_loop)),
        };
        let Some(target) = target else { return Ok(None) };
        Ok(Some((length, self.go(scope, if is_break { target.exit } else { target.head })?)))
    }

    fn action(&mut self, name: &Ident, tokens: TokenStream, scope: &Scope) -> Result<TokenStream> {
        let mut arguments = Arguments::parse(name.span(), tokens)?;
        let code = match name.to_string().as_str() {
            "send" => self.send(&mut arguments, scope)?,
            "release" => {
                let site = self.site(name.span());
                let Place { value, units, .. } =
                    self.resource(&arguments.value("a resource")?, site, scope)?;
                let units = units.map_or(
                    quote!(::core::option::Option::None),
                    |units| quote!(::core::option::Option::Some(#units)),
                );
                quote!(let (__station, __units) = (#value, #units); __run.release(self, #site, __station, __units))
            }
            "start" => self.start(&arguments.value("a flow with its arguments")?, scope)?,
            "interrupt" => self.interrupt(&mut arguments, scope)?,
            _ => quote!(__run.me()),
        };
        arguments.finish().map(|()| code)
    }

    fn send(&mut self, arguments: &mut Arguments, scope: &Scope) -> Result<TokenStream> {
        let port = arguments.value("an output")?;
        let (field, index) = indexed(&port);
        let is_meant =
            |output: &&Output| Some(&output.name) == own_field(field) && output.is_array == index.is_some();
        let Some(Output { name, .. }) = self.model.outputs.iter().find(is_meant) else {
            return mistake(
                port,
                "this must be an output of the model, such as `self.done`, or `self.lane[i]` of an array",
            );
        };
        let index = index.map(|index| self.number(index, scope)).transpose()?.map(|index| {
            let (site, text) = (self.site(arguments.span), name.unraw().to_string());
            quote!(__LAYOUT.site(#site).index(#text, #index, self.#name.count()) as ::core::primitive::usize,)
        });
        let value = arguments.next().map(|value| self.argument(&value, scope)).transpose()?;
        let value = value.unwrap_or(quote_spanned!(arguments.span=> ()));
        Ok(quote!(let __message = __Sent::#name(#index #value); __run.send(__message)))
    }

    fn flow_named(&self, name: &Expr) -> Result<usize> {
        let found = self.model.flows.iter().position(|flow| flow.name == name.to_token_stream().to_string());
        found.map_or_else(|| mistake(name, "the model has no flow of this name"), Ok)
    }

    /// Statements whose value is the new entity.
    pub(super) fn start(&mut self, call: &Expr, scope: &Scope) -> Result<TokenStream> {
        let Expr::Call(call) = call else {
            return mistake(call, "this must be a flow with its arguments: `name(..)`");
        };
        let flow = self.flow_named(&call.func)?;
        let names: Vec<_> = self.model.flows[flow].parameters.iter().map(|(name, _)| name).collect();
        if names.len() != call.args.len() {
            return mistake(
                call,
                format!("this flow takes {} arguments, not {}", names.len(), call.args.len()),
            );
        }
        let values = call.args.iter().map(|value| self.argument(value, scope)).collect::<Result<Vec<_>>>()?;
        let (variant, flow) = (variant(flow), flow as u16);
        Ok(quote!(let __child = __Point::#variant { #(#names: #values),* }; __run.start(#flow, __child)))
    }

    fn interrupt(&mut self, arguments: &mut Arguments, scope: &Scope) -> Result<TokenStream> {
        let site = self.site(arguments.span);
        let cause = arguments
            .option("cause")
            .map(|cause| self.argument(&cause, scope))
            .transpose()?
            .unwrap_or(quote!(""));
        let cause = quote!(let __cause = ::std::string::ToString::to_string(&(#cause)););
        Ok(match arguments.option("flow") {
            Some(name) => {
                let flow = self.flow_named(&name)? as u16;
                quote!(#cause __run.interrupt_flow(self, #site, #flow, &__cause))
            }
            None => {
                let entity = self.argument(&arguments.value("an entity, or `flow = name`")?, scope)?;
                quote!(let __entity: ::devs_flow::Entity = #entity; #cause __run.interrupt(self, #site, __entity, &__cause))
            }
        })
    }

    pub(super) fn resource(&mut self, named: &Expr, site: u16, scope: &Scope) -> Result<Place<'m>> {
        let (units, named) = match named {
            Expr::Binary(product) if matches!(product.op, BinOp::Mul(_)) => {
                (Some(self.number(&product.left, scope)?), &*product.right)
            }
            single => (None, single),
        };
        match self.station(named, site, scope)? {
            place if matches!(place.declared.kind, Kind::Resource { .. }) => Ok(Place { units, ..place }),
            _ => mistake(named, "this must be a resource"),
        }
    }

    pub(super) fn station(&mut self, named: &Expr, site: u16, scope: &Scope) -> Result<Place<'m>> {
        let (field, index) = indexed(named);
        let mut stations = (0_u16..).zip(&self.model.stations);
        let Some((declaration, declared)) =
            stations.find(|(_, station)| Some(&station.name) == own_field(field))
        else {
            return mistake(
                named,
                "this must be a field of the model that has `#[flow]`, such as `self.doctor`",
            );
        };
        let value = match (index, &declared.count, &declared.name) {
            (None, None, _) => quote!(__flow::Station { declaration: #declaration, index: 0 }),
            (Some(index), Some(_), name) => {
                let index = self.number(index, scope)?;
                quote!(__LAYOUT.instance(#site, #declaration, #index, self.#name.len()))
            }
            _ => return mistake(named, "there is an index if, and only if, the field has a `count`"),
        };
        Ok(Place { declared, value, units: None })
    }
}

/// `list[index]` as its two parts.
fn indexed(expression: &Expr) -> (&Expr, Option<&Expr>) {
    match expression {
        Expr::Index(element) => (&element.expr, Some(&element.index)),
        whole => (whole, None),
    }
}

/// If a loop starts at this token, the place of its body.
fn body_of_loop(tokens: &[TokenTree], start: usize) -> Option<usize> {
    let after = |from: usize, is_found: &dyn Fn(Option<&TokenTree>) -> bool| {
        (from..tokens.len()).find(|place| is_found(tokens.get(*place)))
    };
    // A pattern may hold braces too.
    let head = match tokens.get(start) {
        token if is_word(token, "for") => after(start, &|token| is_word(token, "in"))?,
        token if is_word(token, "while") && is_word(tokens.get(start + 1), "let") => {
            after(start, &|token| mark(token) == '=')?
        }
        token if is_word(token, "while") || is_word(token, "loop") => start,
        _ => return None,
    };
    after(head, &|token| is_group(token, Delimiter::Brace))
}

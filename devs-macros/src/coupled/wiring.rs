//! Checks a coupled model's couplings, and turns them into code.

use std::collections::HashSet;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, ExprRange, Ident, RangeLimits};

use super::components::{Component, Count};
use super::syntax::{Block, Coupling, End, Index, Statement};
use crate::errors::{Errors, hint};
use crate::ports::{Ports, constant, handle};

pub struct Wiring<'a> {
    components: &'a [Component],
    ports: &'a Ports,
    errors: &'a mut Errors,
    loop_variables: Vec<Ident>,
    /// The arms of `translate`.
    pub maps: Vec<TokenStream>,
    /// The fields of the components that maps lead from or to.
    pub mapped_fields: Vec<usize>,
    pub has_delays: bool,
}

/// An end whose names have been checked as far as a macro can see.
struct Resolved {
    field: Option<usize>,
    wire_end: TokenStream,
    terminal: TokenStream,
}

/// A component's port constant. The compiler reports a wrong name at the user's own token.
fn port_constant(component: &Component, port: &Ident) -> TokenStream {
    let (model, handle) = (&component.model, handle(port));
    quote_spanned!(port.span()=> <<#model as ::devs_runtime::Component>::Interface>::__PORTS.#handle)
}

impl<'a> Wiring<'a> {
    pub fn new(components: &'a [Component], ports: &'a Ports, errors: &'a mut Errors) -> Self {
        Self {
            components,
            ports,
            errors,
            loop_variables: Vec::new(),
            maps: Vec::new(),
            mapped_fields: Vec::new(),
            has_delays: false,
        }
    }

    fn field_of(&self, name: &Ident) -> Option<usize> {
        self.components.iter().position(|component| component.field.ident == *name)
    }

    pub fn block(&mut self, block: &Block) -> TokenStream {
        let mut written = HashSet::new();
        let mut tokens = TokenStream::new();
        for statement in &block.0 {
            tokens.extend(match statement {
                Statement::Coupling(coupling) if !written.insert(coupling.text()) => {
                    self.errors.report(coupling.extent(), "this coupling is written twice");
                    continue;
                }
                Statement::Coupling(coupling) => {
                    let delay = coupling.delay.as_ref().map(|delay| self.expression(delay));
                    let delay = delay.map(|delay| quote!(let __delay: f64 = #delay; __wires.delay(__delay);));
                    self.has_delays |= delay.is_some();
                    let coupling = self.coupling(coupling);
                    quote!(#delay #coupling)
                }
                Statement::For { variable, range, body } => {
                    let indexes = self.indexes(range);
                    self.loop_variables.push(variable.clone());
                    let body = self.block(body);
                    self.loop_variables.pop();
                    quote!(for #variable in #indexes { #body })
                }
                Statement::If { condition, then, otherwise } => {
                    let (condition, then, otherwise) =
                        (self.expression(condition), self.block(then), self.block(otherwise));
                    quote!(if #condition { #then } else { #otherwise })
                }
            });
        }
        tokens
    }

    fn indexes(&mut self, range: &Expr) -> TokenStream {
        if let Expr::Range(ExprRange { start: Some(start), limits, end: Some(end), .. }) = range {
            let (start, end) = (self.expression(start), self.expression(end));
            return match limits {
                RangeLimits::HalfOpen(_) => quote!(::devs_runtime::between(#start, #end)),
                RangeLimits::Closed(_) => quote!(::devs_runtime::__private::through(#start, #end)),
            };
        }
        let items = self.expression(range);
        quote!(::core::iter::Iterator::map(::core::iter::IntoIterator::into_iter(#items), ::devs_runtime::index))
    }

    fn expression(&mut self, expression: &Expr) -> TokenStream {
        self.rewrite(expression.to_token_stream(), true)
    }

    /// The components are with the kernel by the time of wiring, so only their numbers can be read.
    fn rewrite(&mut self, tokens: TokenStream, may_count: bool) -> TokenStream {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let is_dot = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == '.');
        let (mut rewritten, mut place) = (TokenStream::new(), 0);
        while let Some(token) = tokens.get(place) {
            let is_member = matches!(&tokens[..place], [.., before, dot] if is_dot(dot) && !is_dot(before));
            match &tokens[place..] {
                [TokenTree::Ident(this), dot, TokenTree::Ident(name), ..]
                    if this == "self" && is_dot(dot) && self.field_of(name).is_some() =>
                {
                    self.errors.report(
                        name,
                        format!("couplings cannot read a component; `{name}.len()` counts its instances"),
                    );
                }
                [TokenTree::Ident(name), dot, TokenTree::Ident(len), TokenTree::Group(call), ..]
                    if may_count
                        && !is_member
                        && is_dot(dot)
                        && len == "len"
                        && call.delimiter() == Delimiter::Parenthesis =>
                {
                    if let Some(field) = self.field_of(name) {
                        rewritten.extend(quote!(__wires.count(#field)));
                        place += 4;
                        continue;
                    }
                }
                _ => {}
            }
            rewritten.extend([match token {
                TokenTree::Group(group) => {
                    let mut inner = Group::new(group.delimiter(), self.rewrite(group.stream(), may_count));
                    inner.set_span(group.span());
                    inner.into()
                }
                other => other.clone(),
            }]);
            place += 1;
        }
        rewritten
    }

    fn coupling(&mut self, coupling: &Coupling) -> Option<TokenStream> {
        let (from, to) = (self.end(&coupling.from, "from"), self.end(&coupling.to, "to"));
        let (from, to) = (from?, to?);
        if coupling.from.is_own() && coupling.to.is_own() {
            self.errors.report(coupling.extent(), "a model's own input cannot be wired to its own output");
            return None;
        }
        let (from_end, to_end, source, target) = (from.wire_end, to.wire_end, from.terminal, to.terminal);
        let (method, elements) = match (&coupling.from.element, &coupling.to.element) {
            (Index::None, Index::None) => (quote!(couple), None),
            (from, to) => {
                let (from, to) = (self.pick(from), self.pick(to));
                (quote!(couple_arrays), Some(quote!((#from, #to),)))
            }
        };
        let Some(map) = &coupling.map else {
            let ports = quote_spanned!(coupling.to.port.span()=> const { let __ends = (#source, #target); ::devs_runtime::__private::same_type(__ends) });
            return Some(
                quote!(__wires.#method(#from_end, #to_end, #ports, #elements ::core::option::Option::None);),
            );
        };
        let (site, map) = (self.maps.len() as u16, self.rewrite(map.to_token_stream(), false));
        let (variables, places) = (&self.loop_variables, 0..self.loop_variables.len());
        self.maps.push(quote!(#site => {
            #(let #variables = __indexes[#places];)*
            ::devs_runtime::__private::translate::<__K, _, _, _, _>(#source, #target, __message, #map)
        }));
        self.mapped_fields.extend(from.field.into_iter().chain(to.field));
        Some(
            quote!(__wires.#method(#from_end, #to_end, (#source.index(), #target.index()), #elements ::core::option::Option::Some((#site, &[#(#variables),*])));),
        )
    }

    fn pick(&mut self, index: &Index) -> TokenStream {
        let pick = match index {
            Index::None => quote!(Only),
            Index::All => quote!(All),
            Index::At(index) => {
                let index = self.expression(index);
                quote!(At(::devs_runtime::index(#index)))
            }
        };
        quote!(::devs_runtime::__private::Pick::#pick)
    }

    /// `side` is `from` or `to`.
    fn end(&mut self, end: &End, side: &str) -> Option<Resolved> {
        let End { owner, index, port, element } = end;
        let role =
            Ident::new(&format!("{side}_{}", if end.is_own() { "own" } else { "component" }), port.span());
        let terminal = |constant| match element {
            Index::None => quote_spanned!(port.span()=> ::devs_runtime::__private::#role(#constant)),
            _ => {
                quote_spanned!(port.span()=> ::devs_runtime::__private::#role(::devs_runtime::PortArray::any(#constant)))
            }
        };
        if end.is_own() && matches!(index, Index::None) {
            let fields = || self.ports.iter().map(|(_, known)| known.field.ident.to_string());
            if !fields().any(|known| *port == known) {
                self.errors.report(
                    port,
                    format!("this model has no port `{port}`{}", hint(&port.to_string(), fields())),
                );
                return None;
            }
            let constant = constant(port);
            return Some(Resolved {
                field: None,
                wire_end: quote!(::devs_runtime::__private::WireEnd::Own),
                terminal: terminal(quote_spanned!(port.span()=> Self::#constant)),
            });
        }
        let Some(field) = self.field_of(owner) else {
            let help = hint(
                &owner.to_string(),
                self.components.iter().map(|component| component.field.ident.to_string()),
            );
            self.errors.report(owner, format!("there is no component `{owner}`{help}"));
            return None;
        };
        let component = &self.components[field];
        let pick = match (index, component.count == Count::Many) {
            (Index::None, false) | (Index::All | Index::At(_), true) => self.pick(index),
            (_, is_counted) => {
                let advice = if is_counted {
                    format!("a `Vec`: write `{owner}[i]` or `{owner}[*]`")
                } else {
                    "not a `Vec`, so it takes no index".to_owned()
                };
                self.errors.report(owner, format!("`{owner}` is {advice}"));
                return None;
            }
        };
        let wire_end = quote!(::devs_runtime::__private::WireEnd::Component(#field, #pick));
        Some(Resolved { field: Some(field), wire_end, terminal: terminal(port_constant(component, port)) })
    }

    /// A constant that fails to compile if couplings that are always made close a feed-through cycle.
    pub fn cycle_check(&self, block: &Block) -> TokenStream {
        let single = |end: &End| {
            let is_single = |field: &usize| self.components[*field].count != Count::Many;
            self.field_of(&end.owner).filter(is_single).filter(|_| matches!(end.element, Index::None))
        };
        let (mut couplings, mut assertions) = (Vec::new(), Vec::new());
        for statement in &block.0 {
            let Statement::Coupling(coupling) = statement else { continue };
            let Some((from_field, to_field)) =
                single(&coupling.from).zip(single(&coupling.to)).filter(|_| coupling.delay.is_none())
            else {
                continue;
            };
            let (source, target) = (&self.components[from_field], &self.components[to_field]);
            let (from_port, to_port, to_model) = (
                port_constant(source, &coupling.from.port),
                port_constant(target, &coupling.to.port),
                &target.model,
            );
            let (place, message) =
                (couplings.len(), format!("`{}` lies on a cycle of feed-through ports", coupling.text()));
            couplings.push(quote!(::devs_runtime::__private::FixedCoupling::new::<#to_model, _, _, _, _, _, _>((#from_field, #from_port), (#to_field, #to_port))));
            assertions.push(quote_spanned!(coupling.to.port.span()=> ::core::assert!(!::devs_runtime::__private::is_on_cycle(&__couplings, #place), "{}", #message);));
        }
        if couplings.is_empty() {
            return TokenStream::new();
        }
        quote!(const _: () = { let __couplings = [#(#couplings),*]; #(#assertions)* };)
    }
}

//! The things that an entity can wait for.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Pat, Result};

use super::actions::Place;
use super::{Lowering, Scope, Test};
use crate::arguments::{Arguments, Body, mistake};
use crate::declaration::Kind;
use crate::tokens::{Fields, bindings, names};

#[derive(Default)]
pub(super) struct Branch {
    pub name: String,
    /// The statements that evaluate its arguments.
    pub preparation: TokenStream,
    /// The expression of type `Branch`.
    pub value: TokenStream,
    /// The time, if that is what it waits for.
    pub time: Option<TokenStream>,
    /// The value that it gives to its steps, and the type of that.
    pub gives: Option<(TokenStream, TokenStream)>,
    pub body: Option<Body>,
    /// What it acquires is freed after its steps.
    pub is_scoped: bool,
}

impl Place<'_> {
    pub(super) fn need(&self) -> TokenStream {
        let (station, units) = (&self.value, self.units.clone().unwrap_or(quote!(1.0)));
        quote!(__flow::Need { station: #station, amount: #units })
    }
}

impl<'m> Lowering<'m> {
    /// Arguments are evaluated in `scope`, and conditions at the point of the `wait`.
    pub(super) fn branch_of(
        &mut self,
        name: &str,
        mut arguments: Arguments,
        scope: &Scope,
        wait: &Scope,
    ) -> Result<Branch> {
        let site = self.site(arguments.span);
        let body = arguments.body(match name {
            "join" => 0,
            "put" => 2,
            _ => 1,
        });
        let mut branch =
            Branch { name: name.to_owned(), body, is_scoped: name == "using", ..Branch::default() };
        let value = match name {
            "wait" => {
                let time = branch.time.insert(self.number(&arguments.value("a time")?, scope)?);
                quote!(__flow::Branch::Time { site: #site, time: #time })
            }
            "until" => {
                let test = self.test(&arguments.value("a condition")?, None, wait);
                quote!(__flow::Branch::Until { test: #test })
            }
            "join" => match arguments.next().map(|entity| self.argument(&entity, scope)).transpose()? {
                Some(entity) => quote!(__flow::Branch::Join(#entity)),
                None => quote!(__flow::Branch::JoinChildren),
            },
            "call" => {
                let start = self.start(&arguments.value("a flow with its arguments")?, scope)?;
                quote!(__flow::Branch::Join({ #start }))
            }
            "acquire" | "using" => self.acquire(&mut branch, &mut arguments, site, scope)?,
            "put" => self.put(&mut arguments, site, scope)?,
            "get" => self.get(&mut branch, &mut arguments, site, scope, wait)?,
            _ => return arguments.refuse("this is not a step that waits for one thing"),
        };
        let variable = format_ident!("__branch_{site}");
        branch.preparation.extend(quote!(let #variable = #value;));
        branch.value = variable.to_token_stream();
        arguments.finish().map(|()| branch)
    }

    fn ask(&mut self, arguments: &mut Arguments, site: u16, scope: &Scope) -> Result<TokenStream> {
        let priority =
            arguments.option("priority").map(|priority| self.number(&priority, scope)).transpose()?;
        let class = match arguments.option("class") {
            Some(class) => {
                let (place, class) =
                    (Span::call_site().located_at(class.span()), self.argument(&class, scope)?);
                quote_spanned!(place=> __run.class(#site, &(#class)))
            }
            None => quote!(__flow::Class::NONE),
        };
        let priority = priority.unwrap_or(quote!(0.0));
        Ok(quote!(__flow::Ask { site: #site, priority: #priority, class: #class }))
    }

    fn acquire(
        &mut self,
        branch: &mut Branch,
        arguments: &mut Arguments,
        site: u16,
        scope: &Scope,
    ) -> Result<TokenStream> {
        let mut needs = vec![self.resource(&arguments.value("a resource")?, site, scope)?.need()];
        while let Some(other) = arguments.next() {
            needs.push(self.resource(&other, site, scope)?.need());
        }
        let (variable, ask) = (format_ident!("__needs_{site}"), self.ask(arguments, site, scope)?);
        branch.preparation = quote!(let #variable = [#(#needs),*];);
        let preempts = arguments
            .option("preempt")
            .map(|test| self.argument(&test, scope))
            .transpose()?
            .unwrap_or(quote!(false));
        let displaced = arguments.option("displaced");
        let displaced = match displaced.to_token_stream().to_string().as_str() {
            "" | "resume" => quote!(Resume),
            "restart" => quote!(Restart),
            "interrupt" => quote!(Interrupt),
            _ => return mistake(displaced, "`displaced` is `resume`, `restart` or `interrupt`"),
        };
        let depth = if branch.is_scoped { scope.depth + 1 } else { 0 };
        Ok(
            quote!(__flow::Branch::Acquire { needs: &#variable, ask: #ask, preempts: #preempts, displaced: __flow::Displaced::#displaced, depth: #depth }),
        )
    }

    fn put(&mut self, arguments: &mut Arguments, site: u16, scope: &Scope) -> Result<TokenStream> {
        let (place, item) = self.stock(arguments, site, scope)?;
        let (station, ask, value) =
            (&place.value, self.ask(arguments, site, scope)?, arguments.value("what to put")?);
        let (amount, ticket) = match item {
            Some(ty) => {
                let (item, store) = (
                    self.argument(&value, scope)?,
                    place.field(quote!(__station.index as ::core::primitive::usize)),
                );
                (quote!(1.0), quote!({ let __item: #ty = #item; #store.__deposit(__item) }))
            }
            None => (self.number(&value, scope)?, quote!(0)),
        };
        Ok(quote!({
            let __station = #station;
            __flow::Branch::Put { ask: #ask, need: __flow::Need { station: __station, amount: #amount }, ticket: #ticket }
        }))
    }

    fn get(
        &mut self,
        branch: &mut Branch,
        arguments: &mut Arguments,
        site: u16,
        scope: &Scope,
        wait: &Scope,
    ) -> Result<TokenStream> {
        let (place, item) = self.stock(arguments, site, scope)?;
        let (station, ask) = (&place.value, self.ask(arguments, site, scope)?);
        let (mut most, mut filter) = (quote!(__amount), quote!(::core::option::Option::None));
        let amount = match item {
            None => self.number(&arguments.value("an amount")?, scope)?,
            Some(ty) => {
                let (count, limit, store) =
                    (arguments.option("count"), arguments.option("most"), place.field(quote!(__index)));
                let items = quote!(::core::iter::from_fn(|| __run.next_received().map(|(__index, __ticket)| #store.__collect(__ticket))));
                branch.gives = Some(match count.is_some() || limit.is_some() {
                    true => (quote!(#items.collect::<::std::vec::Vec<_>>()), quote!(::std::vec::Vec<#ty>)),
                    false => (quote!(#items.next().expect("a get has its item")), ty),
                });
                if let Some(limit) = limit {
                    most = self.number(&limit, scope)?;
                }
                match arguments.option("filter") {
                    Some(Expr::Closure(closure)) if closure.inputs.len() == 1 => {
                        let test = self.test(&closure.body, Some((&closure.inputs[0], store)), wait);
                        filter = quote!(::core::option::Option::Some(#test));
                    }
                    Some(other) => return mistake(other, "a filter is written `|item| condition`"),
                    None => {}
                }
                count.map(|count| self.number(&count, scope)).transpose()?.unwrap_or(quote!(1.0))
            }
        };
        Ok(quote!({
            let __amount = #amount;
            __flow::Branch::Get { need: __flow::Need { station: #station, amount: __amount }, ask: #ask, most: #most, filter: #filter }
        }))
    }

    /// A store with the type of its items, or a container.
    fn stock(
        &mut self,
        arguments: &mut Arguments,
        site: u16,
        scope: &Scope,
    ) -> Result<(Place<'m>, Option<TokenStream>)> {
        let named = arguments.value("a store or a container")?;
        let place = self.station(&named, site, scope)?;
        match &place.declared.kind {
            Kind::Stock { item, .. } => Ok((place, item.as_ref().map(ToTokens::to_token_stream))),
            Kind::Resource { .. } => mistake(named, "this must be a store or a container"),
        }
    }

    /// Adds a condition, or a filter with the pattern of its item and its store.
    fn test(&mut self, condition: &Expr, item: Option<(&Pat, TokenStream)>, wait: &Scope) -> u16 {
        let (tokens, mut outer) = (condition.to_token_stream(), wait.clone());
        let own = item
            .iter()
            .flat_map(|(pattern, _)| bindings(super::control::untyped(pattern).0.to_token_stream()))
            .collect::<Vec<_>>();
        outer.variables.retain(|number| !own.contains(&self.lowered.variables[*number].name));
        let (variables, fields) = (self.mention(&outer, tokens.clone()), Fields::read_by(tokens.clone()));
        let context =
            self.model.flows[self.lowered.points[wait.point].flow].context.to_token_stream().to_string();
        let reads_station =
            self.model.stations.iter().any(|station| fields.named.contains(&station.name.to_string()));
        let is_volatile = reads_station || names(tokens).contains(&context);
        let binding = item.as_ref().map(|(pattern, store)| quote!(let #pattern = #store.__item(__ticket);));
        let code = quote!(#binding #condition);
        self.lowered.tests.push(Test {
            point: wait.point,
            variables,
            code,
            is_condition: item.is_none(),
            is_volatile,
            fields,
        });
        self.lowered.tests.len() as u16 - 1
    }
}

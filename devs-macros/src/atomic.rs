//! `#[derive(Atomic)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Ident, Type};

use crate::declaration::{Declaration, Field};
use crate::errors::Errors;
use crate::options::Options;
use crate::ports::{Kind, Ports, recognise, recognise_array};
use crate::types::{for_any_kinds, inside};
use crate::variables::{Role, Variables};

#[derive(Default)]
struct Members {
    ports: Ports,
    variables: Variables,
    /// The field, and the kinds that it names.
    executive: Option<(Ident, Type)>,
}

pub fn expand(item: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let mut options = Options::of_devs(&item.attrs, errors);
    let mut declaration = Declaration::new(item, &mut options);
    options.finish("an atomic model");
    let mut members = Members::default();
    declaration
        .read_fields(item, errors, |declaration, field, options| members.read(declaration, field, options));
    members.ports.check(errors);
    members.variables.check(errors);

    let has_executive = members.executive.is_some();
    let objects =
        members.ports.iter().filter(|(_, port)| matches!(port.kind, Kind::ObjectInput | Kind::ObjectOutput));
    let objects: Vec<_> = objects.map(|(_, port)| &port.field.ident).collect();
    let mut tokens = members.variables.expand(&declaration, members.ports.size_arrays(), &objects);
    tokens.extend(members.ports.expand(
        &declaration,
        &members.variables,
        &quote!(Atomic { has_executive: #has_executive }),
    ));
    tokens.extend(atomic_impl(&declaration, &members.ports));
    tokens.extend(asks_impl(&declaration, members.executive.as_ref()));
    tokens
}

impl Members {
    fn read(&mut self, declaration: &mut Declaration, field: Field, options: &mut Options) -> &'static str {
        if let Some((kind, message, count)) = recognise_array(&field.ty, options) {
            let kind =
                if matches!(kind, Kind::Output) && options.flag("retain") { Kind::Retained } else { kind };
            self.ports.add(declaration, field, kind, message, Some(count));
            return "an array of ports";
        }
        if let Some((kind, message)) = recognise(&field.ty) {
            let (kind, place) = refine(kind, &field, options);
            self.ports.add(declaration, field, kind, message, None);
            return place;
        }
        if let Some(kinds) = inside(&field.ty, "Executive") {
            declaration.initialise(&field, None);
            if self.executive.replace((field.ident.clone(), kinds.clone())).is_some() {
                options.errors.report(&field.ident, "a model has only one executive");
            }
            return "an executive";
        }
        let role = match (options.flag("param"), options.flag("phase")) {
            (false, false) => Role::State,
            (false, true) => Role::Phase,
            (true, is_phase) => {
                if is_phase {
                    options.errors.report(&field.ident, "a parameter cannot be the phase");
                }
                Role::Parameter
            }
        };
        self.variables.read(declaration, field, role, options);
        "a variable"
    }
}

/// Applies a port's options.
fn refine(kind: Kind, field: &Field, options: &mut Options) -> (Kind, &'static str) {
    match kind {
        Kind::Output => match (options.flag("retain"), options.method("answer")) {
            (false, None) => (Kind::Output, "an output"),
            (true, None) => (Kind::Retained, "an output"),
            (is_retained, Some(method)) => {
                if is_retained {
                    options.errors.report(&method, "an output either retains or answers, not both");
                }
                (Kind::Answered(method), "an output")
            }
        },
        Kind::FeedThrough { .. } => {
            let (method, sends) = (options.method("respond"), options.list("sends"));
            if method.is_none() {
                options.errors.report(&field.ident, "a feed-through port needs `#[devs(respond = method)]`");
            }
            (Kind::FeedThrough { method, sends }, "a feed-through port")
        }
        Kind::Input => (kind, "an input"),
        _ => (kind, "an object port"),
    }
}

fn atomic_impl(declaration: &Declaration, ports: &Ports) -> TokenStream {
    let (mut receivers, mut bags, mut responders, mut answers) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (index, port) in ports.iter() {
        let (field, payload) = (&port.field.ident, ports.payload(index, quote!(__value)));
        match &port.kind {
            Kind::Input | Kind::ObjectInput => {
                let element = port.count.as_ref().map(|_| quote!(__element,));
                receivers.push(quote!(#payload => self.#field.receive(#element __value)));
                bags.push(field);
            }
            Kind::FeedThrough { method: Some(method), .. } => {
                responders.push(quote!(#payload => Self::#method(self, __value, __cx, __out)))
            }
            Kind::Answered(method) => {
                let answer = ports.payload(index, quote!(Self::#method(self, __cx)));
                answers.push(quote!(#index => ::core::option::Option::Some(#answer)));
            }
            Kind::ObjectOutput => answers.push(quote!(#index => self.#field.whole().map(|__value| #payload))),
            Kind::FeedThrough { method: None, .. } | Kind::Output | Kind::Retained => {}
        }
    }
    let (head, mentions) = (declaration.impl_head(Some(quote!(::devs_runtime::Atomic))), ports.mentions());
    let payload = quote!(<Self as ::devs_runtime::Component>::Payload);
    let feed_through = (!responders.is_empty()).then(|| {
        quote! {
            #[inline]
            fn feed_through(&self, __payload: #payload, __cx: &::devs_runtime::Context, __out: &mut impl ::devs_runtime::Outbox<Self>) {
                match __payload { #(#responders,)* _ => {} }
            }
        }
    });
    let synchronised = (!answers.is_empty()).then(|| {
        quote! {
            fn synchronised(&self, __port: ::core::primitive::u16, __cx: &::devs_runtime::Context) -> ::core::option::Option<#payload> {
                match __port { #(#answers,)* _ => ::core::option::Option::None }
            }
        }
    });
    let plain_inputs =
        ports.iter().filter(|(_, port)| matches!(port.kind, Kind::Input) && port.count.is_none());
    let plain_inputs = plain_inputs.map(|(_, port)| &port.field.ident);
    let receive = quote!(match __payload { #(#receivers,)* _ => {} });
    let receive = match ports.arrays().next() {
        None => quote!(#[inline(always)] fn receive(&mut self, __payload: #payload) { #receive }),
        Some(_) => quote! {
            fn receive(&mut self, _: #payload) {}

            #[inline(always)]
            fn receive_at(&mut self, __payload: #payload, __element: ::core::primitive::usize) { #receive }
        },
    };
    quote! {
        #[allow(unreachable_patterns, clippy::all)]
        #head {
            #receive

            #[inline(always)]
            fn discard_input(&mut self) {
                #mentions
                #(self.#bags.discard();)*
            }

            #[inline(always)]
            fn has_no_queues(&self) -> ::core::primitive::bool {
                true #(& self.#plain_inputs.has_no_queue())*
            }

            #feed_through
            #synchronised
        }
    }
}

fn asks_impl(declaration: &Declaration, executive: Option<&(Ident, Type)>) -> TokenStream {
    let Some((field, kinds)) = executive else {
        let head = declaration.impl_head_with(
            &for_any_kinds(&declaration.generics, []),
            Some(quote!(::devs_runtime::__private::Asks<__K>)),
        );
        return quote!(#head {});
    };
    let head = declaration.impl_head(Some(quote!(::devs_runtime::__private::Asks<#kinds>)));
    quote! {
        #head {
            #[inline(always)]
            fn executive(&mut self) -> ::core::option::Option<&mut ::devs_runtime::Executive<#kinds>> {
                ::core::option::Option::Some(&mut self.#field)
            }
        }
    }
}

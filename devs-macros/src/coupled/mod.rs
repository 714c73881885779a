//! `#[coupled]`.

mod components;
mod syntax;
mod wiring;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Expr, ExprLit, Lit, WherePredicate, parse_quote, parse_quote_spanned};

use crate::declaration::{Declaration, Field, report_repeats};
use crate::errors::Errors;
use crate::options::{Options, is_devs};
use crate::ports::{Kind, Ports, recognise, recognise_array};
use crate::types::for_any_kinds;
use crate::variables::{Role, Variables};
use components::Component;
use syntax::Block;
use wiring::Wiring;

#[derive(Default)]
struct Members {
    ports: Ports,
    parameters: Variables,
    components: Vec<Component>,
}

impl Members {
    fn read(&mut self, declaration: &mut Declaration, field: Field, options: &mut Options) -> &'static str {
        if let Some((kind, message, count)) = recognise_array(&field.ty, options) {
            self.ports.add(declaration, field, kind, message, Some(count));
            "an array of ports"
        } else if let Some((kind, message)) = recognise(&field.ty) {
            if !matches!(kind, Kind::Input | Kind::Output) {
                options.errors.report(&field.ty, "a coupled model's port is an `Input` or an `Output`; objects pass through it as `Patch<T>`");
            }
            self.ports.add(declaration, field, kind, message, None);
            "a coupled model's port"
        } else if options.flag("param") {
            self.parameters.read(declaration, field, Role::Parameter, options);
            "a parameter"
        } else {
            declaration.initialise(&field, options.expression("default"));
            self.components.push(Component::new(field));
            "a component"
        }
    }

    /// What the kinds must hold for this model to be one of them.
    fn bounds(&self, mapped_fields: &[usize]) -> Vec<WherePredicate> {
        let models = self.components.iter().map(
            |Component { model, .. }| parse_quote_spanned!(model.span()=> __K: ::devs_runtime::Has<#model>),
        );
        let mapped = mapped_fields.iter().map(|&field| &self.components[field].model);
        let interfaces = mapped
            .map(|model| quote!(<#model as ::devs_runtime::Component>::Interface))
            .chain([quote!(Self)]);
        let payloads = interfaces.map(|model| parse_quote!(<#model as ::devs_runtime::Component>::Payload: ::devs_runtime::__private::Payload<__K>));
        let mut seen = std::collections::HashSet::new();
        models
            .chain(payloads)
            .filter(|bound: &WherePredicate| seen.insert(bound.to_token_stream().to_string()))
            .collect()
    }
}

pub fn expand(couplings: TokenStream, item: DeriveInput, errors: &mut Errors) -> TokenStream {
    let block: Block = errors.keep(syn::parse2(couplings)).unwrap_or_default();
    let mut options = Options::of_devs(&item.attrs, errors);
    let mut declaration = Declaration::new(&item, &mut options);
    let (is_configured, select) = (options.flag("configure"), options.expression("select"));
    options.finish("a coupled model");
    let mut members = Members::default();
    declaration
        .read_fields(&item, errors, |declaration, field, options| members.read(declaration, field, options));
    members.ports.check(errors);
    members.parameters.check(errors);
    report_repeats(members.components.iter().map(|component| &component.field), "a component", errors);
    let (select, choose) = selection(select, &members.components, errors);

    let mut wiring = Wiring::new(&members.components, &members.ports, errors);
    let wires = wiring.block(&block);
    let cycle_check = item.generics.params.is_empty().then(|| wiring.cycle_check(&block));
    let (maps, has_maps, has_delays) = (&wiring.maps, !wiring.maps.is_empty(), wiring.has_delays);
    let infos = members.components.iter().map(Component::info);
    let shape = quote!(Coupled(::devs_runtime::__private::CoupledInfo { components: &[#(#infos),*], select: ::devs_runtime::__private::Select::#select, has_maps: #has_maps, has_delays: #has_delays }));
    let (parameters, ports) = (
        members.parameters.expand(&declaration, members.ports.size_arrays(), &[]),
        members.ports.expand(&declaration, &members.parameters, &shape),
    );

    let generics = for_any_kinds(&declaration.generics, members.bounds(&wiring.mapped_fields));
    let head = declaration.impl_head_with(&generics, Some(quote!(::devs_runtime::__private::Compose<__K>)));
    let (ident, mentions) = (&item.ident, members.ports.mentions());
    let (_, arguments, _) = item.generics.split_for_impl();
    let configure = is_configured
        .then(|| quote_spanned!(ident.span()=> <#ident #arguments as ::devs_runtime::Configure>::configure))
        .map(|configure| quote!(#configure(self, __cx);));
    let fields: Vec<usize> = (0..members.components.len()).collect();
    let (opens, takes) =
        (members.components.iter().map(Component::open), members.components.iter().map(Component::take));
    let puts = members.components.iter().map(Component::put);
    let item = without_options(item.clone());
    quote! {
        #item
        #parameters
        #ports
        #cycle_check

        #[allow(unused_variables, non_snake_case, clippy::all)]
        #head {
            fn prepare(&mut self, __cx: &::devs_runtime::Context) {
                #mentions
                #configure
            }

            fn open(&mut self, __field: ::core::primitive::usize) -> ::core::primitive::usize {
                match __field { #(#fields => #opens,)* _ => 0 }
            }

            fn take(&mut self, __field: ::core::primitive::usize) -> ::core::option::Option<::devs_runtime::__private::Blueprint<__K>> {
                match __field { #(#fields => #takes,)* _ => ::core::option::Option::None }
            }

            fn put(&mut self, __field: ::core::primitive::usize, __instances: ::std::vec::Vec<::devs_runtime::__private::Blueprint<__K>>) {
                match __field { #(#fields => #puts,)* _ => {} }
            }

            fn wire(&self, __wires: &mut ::devs_runtime::__private::Wires) {
                let now = __wires.now();
                #wires
            }

            #[inline]
            fn translate(&self, __site: ::core::primitive::u16, __indexes: &[::core::primitive::usize], now: ::core::primitive::f64, __message: __K::Message) -> ::core::option::Option<__K::Message> {
                match __site { #(#maps)* _ => ::core::option::Option::None }
            }

            fn choose(&self, __imminent: &[::devs_runtime::Name]) -> ::core::primitive::usize {
                #choose
            }
        }
    }
}

/// The `Select` variant, and the body of `choose`.
fn selection(
    select: Option<Expr>,
    components: &[Component],
    errors: &mut Errors,
) -> (TokenStream, TokenStream) {
    match select {
        None => (quote!(Order("")), quote!(0)),
        Some(Expr::Lit(ExprLit { lit: Lit::Str(order), .. })) => {
            let names = || components.iter().map(|component| component.field.name.as_str());
            for listed in order.value().split_whitespace().filter_map(|listed| listed.split('[').next()) {
                // Any other name may be one that a change adds later.
                let help = crate::errors::hint(listed, names());
                if names().all(|name| name != listed) && listed.len() > 3 && !help.is_empty() {
                    errors.report(&order, format!("there is no component `{listed}`{help}"));
                }
            }
            (quote!(Order(#order)), quote!(0))
        }
        Some(method) => (quote!(Function), quote!(Self::#method(self, __imminent))),
    }
}

fn without_options(mut item: DeriveInput) -> DeriveInput {
    item.attrs.retain(|attribute| !is_devs(attribute));
    if let Data::Struct(data) = &mut item.data {
        for field in &mut data.fields {
            field.attrs.retain(|attribute| !is_devs(attribute));
        }
    }
    item
}

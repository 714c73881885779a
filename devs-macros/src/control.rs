//! `#[derive(Control)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Ident, Type, parse_quote};

use crate::declaration::Declaration;
use crate::errors::Errors;
use crate::options::Options;
use crate::types::{for_any_kinds, split};
use crate::variables::{Role, Variables};

struct Target {
    field: Ident,
    pattern: String,
    message: Option<Type>,
}

pub fn expand(item: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let mut options = Options::of_devs(&item.attrs, errors);
    let mut declaration = Declaration::new(item, &mut options);
    let is_enabled = options.truth("enabled").unwrap_or(true);
    options.finish("a control");
    let (mut variables, mut targets) = (Variables::default(), Vec::new());
    declaration.read_fields(item, errors, |declaration, field, options| {
        let Some((_, message)) = split(&field.ty).filter(|(name, _)| name == "Target") else {
            let role = if options.flag("param") { Role::Parameter } else { Role::State };
            variables.read(declaration, field, role, options);
            return "a variable";
        };
        let pattern = options.text("to").unwrap_or_else(|| {
            options.errors.report(&field.ident, "a target needs `#[devs(to = \"pattern\")]`");
            String::new()
        });
        let place = targets.len() as u16;
        declaration.initialise(&field, Some(parse_quote!(::devs_runtime::Target::new(#place))));
        targets.push(Target { message: message.cloned(), field: field.ident, pattern });
        "a target"
    });
    variables.check(errors);

    let infos = targets.iter().map(|Target { pattern, message, .. }| {
        let message = message.as_ref().map_or_else(|| quote!(None), |message| quote!(Some(::core::any::TypeId::of::<#message>())));
        quote!(::devs_runtime::__private::TargetInfo { pattern: #pattern, message: ::core::option::Option::#message })
    });
    let typed = || {
        (0u16..)
            .zip(&targets)
            .filter_map(|(place, target)| Some((place, &target.field, target.message.as_ref()?)))
    };
    let takes = typed().map(|(place, field, message)| quote!(#place => self.#field.take().map(<__K as ::devs_runtime::Carries<#message>>::wrap)));
    let generics = for_any_kinds(
        &declaration.generics,
        typed().map(|(.., message)| parse_quote!(__K: ::devs_runtime::Carries<#message>)),
    );
    let injects =
        declaration.impl_head_with(&generics, Some(quote!(::devs_runtime::__private::Injects<__K>)));
    let control = declaration.impl_head(Some(quote!(::devs_runtime::Control)));
    let fields: Vec<_> = targets.iter().map(|target| &target.field).collect();
    let (name, variable_infos, common) =
        (&declaration.name, variables.infos(), variables.expand(&declaration, None, &fields));
    quote! {
        #common

        #control {
            const INFO: &'static ::devs_runtime::__private::ControlInfo =
                &::devs_runtime::__private::ControlInfo { name: #name, enabled: #is_enabled, variables: #variable_infos, targets: &[#(#infos),*] };
        }

        #injects {
            fn take_injected(&mut self, __target: ::core::primitive::u16) -> ::core::option::Option<__K::Message> {
                match __target { #(#takes,)* _ => ::core::option::Option::None }
            }
        }
    }
}

//! `#[data]` and `#[derive(Object)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Attribute, Data, DeriveInput, Fields, Meta, Token};

/// The arguments of the attributes that are called `name`.
fn arguments(attributes: &[Attribute], name: &str) -> Vec<Meta> {
    let lists = attributes.iter().filter(|attribute| attribute.path().is_ident(name));
    lists
        .flat_map(|list| {
            list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).unwrap_or_default()
        })
        .collect()
}

pub fn expand_data(item: &DeriveInput) -> TokenStream {
    let derived = arguments(&item.attrs, "derive");
    let is_derived = |name: &str| {
        derived.iter().any(|meta| meta.path().segments.last().is_some_and(|last| last.ident == name))
    };
    let wanted = [
        ("Clone", quote!(::core::clone::Clone)),
        ("Debug", quote!(::core::fmt::Debug)),
        ("PartialEq", quote!(::core::cmp::PartialEq)),
        ("Serialize", quote!(::devs_runtime::serde::Serialize)),
        ("Deserialize", quote!(::devs_runtime::serde::Deserialize)),
    ];
    let missing = wanted.iter().filter(|(name, _)| !is_derived(name)).map(|(_, path)| path);
    quote! {
        #[derive(#(#missing),*)]
        #[serde(crate = "::devs_runtime::serde")]
        #item
    }
}

pub fn expand_object(item: &DeriveInput) -> syn::Result<TokenStream> {
    let fields = match &item.data {
        Data::Struct(data)
            if item.generics.params.is_empty() && !matches!(data.fields, Fields::Unnamed(_)) =>
        {
            &data.fields
        }
        _ => {
            return Err(syn::Error::new_spanned(
                &item.ident,
                "an object is a struct with named fields and no generics",
            ));
        }
    };
    let (object, names): (_, Vec<_>) = (&item.ident, fields.iter().map(|field| &field.ident).collect());
    let types = fields.iter().map(|field| &field.ty);
    let (count, places) = (names.len(), 0..names.len());
    let renames = fields.iter().map(|field| {
        arguments(&field.attrs, "serde").into_iter().find(|meta| meta.path().is_ident("rename"))
    });
    Ok(quote! {
        const _: () = {
            #[::devs_runtime::data]
            #[allow(missing_docs, non_snake_case)]
            pub struct __Changes {
                #(
                    #[serde(default, skip_serializing_if = "::core::option::Option::is_none", serialize_with = "::devs_runtime::__private::changed", deserialize_with = "::devs_runtime::__private::present", #renames)]
                    #names: ::core::option::Option<#types>,
                )*
            }

            #[automatically_derived]
            #[allow(unused_variables, clippy::all)]
            impl ::devs_runtime::Object for #object {
                type Changes = __Changes;

                type Flags = [::core::primitive::bool; #count];
                const NO_FLAGS: Self::Flags = [false; #count];

                fn all_fields(&self) -> __Changes {
                    __Changes { #(#names: ::core::option::Option::Some(::core::clone::Clone::clone(&self.#names)),)* }
                }

                fn unchanged_since(&self, __before: &Self) -> Self::Flags {
                    [#(__before.#names == self.#names),*]
                }

                fn without(__fields: __Changes, __left_out: &Self::Flags) -> __Changes {
                    __Changes { #(#names: __fields.#names.filter(|_| !__left_out[#places]),)* }
                }

                fn apply(&mut self, __changes: __Changes) {
                    #(if let ::core::option::Option::Some(__value) = __changes.#names { self.#names = __value; })*
                }

                fn count(__changes: &__Changes) -> ::core::primitive::usize {
                    0 #(+ __changes.#names.iter().len())*
                }
            }
        };
    })
}

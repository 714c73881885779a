//! `#[data]` and `#[derive(Object)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{Attribute, Data, DeriveInput, Expr, ExprLit, Fields, Lit, Meta, MetaNameValue, Token, Variant};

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
    if let Some(names) = plain_variants(item, &derived) {
        let missing = wanted[..3].iter().filter(|(name, _)| !is_derived(name)).map(|(_, path)| path);
        let item = with_shared_serde(item.clone(), &names);
        return quote!(#[derive(#(#missing),*)] #item);
    }
    let missing = wanted.iter().filter(|(name, _)| !is_derived(name)).map(|(_, path)| path);
    quote! {
        #[derive(#(#missing),*)]
        #[serde(crate = "::devs_runtime::serde")]
        #item
    }
}

/// The names of the variants, if this is an enum without fields that asks serde for nothing but those names.
fn plain_variants(item: &DeriveInput, derived: &[Meta]) -> Option<Vec<String>> {
    const STANDARD: [&str; 9] =
        ["Clone", "Copy", "Debug", "Default", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd"];
    let is_among = |path: &syn::Path, names: &[&str]| names.iter().any(|name| path.is_ident(name));
    let Data::Enum(data) = &item.data else { return None };
    let is_plain = item.generics.params.is_empty()
        && derived.iter().all(|derive| is_among(derive.path(), &STANDARD))
        && item.attrs.iter().all(|attribute| is_among(attribute.path(), &["doc", "derive"]));
    let name = |variant: &Variant| {
        let is_plain = matches!(variant.fields, Fields::Unit)
            && variant.attrs.iter().all(|attribute| is_among(attribute.path(), &["doc", "default", "serde"]));
        let mut options = variant.attrs.iter().filter(|attribute| attribute.path().is_ident("serde"));
        match (options.next().map(Attribute::parse_args), options.next()) {
            _ if !is_plain => None,
            (None, _) => Some(variant.ident.unraw().to_string()),
            (
                Some(Ok(MetaNameValue {
                    path, value: Expr::Lit(ExprLit { lit: Lit::Str(name), .. }), ..
                })),
                None,
            ) => path.is_ident("rename").then(|| name.value()),
            _ => None,
        }
    };
    data.variants.iter().map(name).collect::<Option<Vec<_>>>().filter(|names| is_plain && !names.is_empty())
}

/// The enum with impls that compile several times as fast as those of serde's derive.
fn with_shared_serde(mut item: DeriveInput, names: &[String]) -> TokenStream {
    let mut variants = Vec::new();
    if let Data::Enum(data) = &mut item.data {
        for variant in &mut data.variants {
            variant.attrs.retain(|attribute| !attribute.path().is_ident("serde"));
            variants.push(variant.ident.clone());
        }
    }
    let (ident, name) = (&item.ident, item.ident.unraw().to_string());
    let table = quote!(::devs_runtime::__private::Variants(#name, &[#(#names),*]));
    let (first, others, places) = (&variants[0], &variants[1..], 1..variants.len());
    let (indexes, result) = (0..variants.len() as u32, quote!(::core::result::Result));
    quote! {
        #item

        #[automatically_derived]
        impl ::devs_runtime::serde::Serialize for #ident {
            fn serialize<__S: ::devs_runtime::serde::Serializer>(&self, __to: __S) -> #result<__S::Ok, __S::Error> {
                #table.write(match self { #(Self::#variants => #indexes,)* }, __to)
            }
        }

        #[automatically_derived]
        impl<'de> ::devs_runtime::serde::Deserialize<'de> for #ident {
            fn deserialize<__D: ::devs_runtime::serde::Deserializer<'de>>(__from: __D) -> #result<Self, __D::Error> {
                match #table.read(__from) {
                    #(#result::Ok(#places) => #result::Ok(Self::#others),)*
                    #result::Ok(_) => #result::Ok(Self::#first),
                    #result::Err(__error) => #result::Err(__error),
                }
            }
        }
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

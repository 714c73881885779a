//! `kinds!`: the enums, and the `match`es that dispatch through them.

mod controls;
mod dispatch;
mod messages;
mod models;
mod syntax;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Ident, Type};

use crate::errors::Errors;
use crate::types::compact;
use syntax::{Entry, Lists};

/// What one list adds to the expansion.
struct Part {
    /// Enums, and impls of other traits.
    items: TokenStream,
    /// Members of the impl of `Kinds`.
    members: TokenStream,
}

/// A list without its repeats, and a variant for each entry.
struct Variants<'a> {
    entries: Vec<&'a Entry>,
    names: Vec<Ident>,
    types: Vec<&'a Type>,
}

impl<'a> Variants<'a> {
    fn new(list: &'a [Entry], errors: &mut Errors) -> Self {
        let mut seen = std::collections::HashSet::new();
        let (entries, repeats): (Vec<_>, Vec<_>) =
            list.iter().partition(|entry| seen.insert(compact(&entry.ty)));
        for repeat in repeats {
            errors.report(&repeat.ty, "this is listed twice");
        }
        let names = (0..entries.len()).map(|place| format_ident!("V{place}")).collect();
        Self { types: entries.iter().map(|entry| &entry.ty).collect(), entries, names }
    }
}

pub fn expand(lists: &Lists, errors: &mut Errors) -> TokenStream {
    let parts =
        [models::expand(lists, errors), messages::expand(lists, errors), controls::expand(lists, errors)];
    let (ident, items, members) =
        (&lists.ident, parts.iter().map(|part| &part.items), parts.iter().map(|part| &part.members));
    quote! {
        #(#items)*

        #[automatically_derived]
        #[allow(unreachable_code, unreachable_patterns, unused_variables, clippy::all)]
        impl ::devs_runtime::Kinds for #ident {
            #(#members)*
        }
    }
}

fn enum_lints() -> TokenStream {
    quote!(#[allow(dead_code, missing_docs, non_camel_case_types, private_interfaces, clippy::large_enum_variant, clippy::manual_non_exhaustive, clippy::type_complexity)])
}

//! The enums of atomic and of coupled models.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::syntax::{Entry, Lists};
use super::{Part, Variants, dispatch, enum_lints};
use crate::errors::Errors;
use crate::options::Options;
use crate::types::{compact, split};

/// The table of models by name, and the impls of `Has`.
#[derive(Default)]
struct Table {
    entries: Vec<TokenStream>,
    creators: Vec<TokenStream>,
    impls: Vec<TokenStream>,
}

impl Table {
    /// `body` makes a `Body` from `__model`, and the arm `reverse` takes that apart. Each `#[devs]` on the entry is one name for it.
    fn add(
        &mut self,
        lists: &Lists,
        Entry { attributes, ty }: &Entry,
        (body, reverse): (TokenStream, TokenStream),
        errors: &mut Errors,
    ) {
        let (kinds, kind) = (&lists.ident, self.entries.len() as u16);
        self.impls.push(quote! {
            #[automatically_derived]
            impl ::devs_runtime::Has<#ty> for #kinds {
                #[inline]
                fn blueprint(__model: #ty) -> ::devs_runtime::__private::Blueprint<Self> {
                    ::devs_runtime::__private::Blueprint { kind: #kind, body: ::devs_runtime::__private::Body::#body }
                }

                #[allow(unreachable_patterns)]
                fn model(__body: ::devs_runtime::__private::Body<Self>) -> ::core::option::Option<#ty> {
                    ::core::option::Option::Some(match __body { ::devs_runtime::__private::Body::#reverse, _ => return ::core::option::Option::None })
                }
            }
        });
        let aliases: Vec<_> =
            attributes.iter().filter(|attribute| crate::options::is_devs(attribute)).map(Some).collect();
        for attribute in if aliases.is_empty() { vec![None] } else { aliases } {
            let mut options = Options::of(attribute, errors);
            let is_generic = split(ty).is_some_and(|(_, argument)| argument.is_some());
            let name = options.text("name").or_else(|| is_generic.then(|| compact(ty)));
            let name = name.map_or_else(|| quote!(None), |name| quote!(Some(#name)));
            let value = options
                .expression("default")
                .map_or_else(|| quote!(::core::default::Default::default()), |value| quote!(#value));
            options.finish("a model's entry");
            let (place, info) =
                (self.entries.len(), quote_spanned!(ty.span()=> <#ty as ::devs_runtime::Component>::INFO));
            self.entries.push(quote!(::devs_runtime::__private::ModelEntry { name: ::core::option::Option::#name, type_id: ::core::any::TypeId::of::<#ty>(), info: #info }));
            self.creators.push(quote!(#place => <Self as ::devs_runtime::Has<#ty>>::blueprint(#value)));
        }
    }
}

pub fn expand(lists: &Lists, errors: &mut Errors) -> Part {
    let Lists { attributes, visibility, ident, .. } = lists;
    let coupled_enum = format_ident!("__{ident}Coupled");
    let (atomic, coupled, families) = (
        Variants::new(&lists.atomic, errors),
        Variants::new(&lists.coupled, errors),
        Variants::new(&lists.families, errors),
    );
    let mut table = Table::default();
    let room = format_ident!("__{ident}Room");
    let holder = |ty| {
        let is_boxed = quote!({ ::core::mem::size_of::<#ty>() > #room });
        quote!(<::devs_runtime::__private::Boxed<#is_boxed> as ::devs_runtime::__private::Holder<#ty>>)
    };
    for (entry, name) in atomic.entries.iter().zip(&atomic.names) {
        let holder = holder(&entry.ty);
        table.add(
            lists,
            entry,
            (
                quote!(Atomic(Self::#name(#holder::hold(__model)))),
                quote!(Atomic(Self::#name(__model)) => #holder::release(__model)),
            ),
            errors,
        );
    }
    for (entry, name) in coupled.entries.iter().zip(&coupled.names) {
        table.add(
            lists,
            entry,
            (
                quote!(Coupled(#coupled_enum::#name(::std::boxed::Box::new(__model)))),
                quote!(Coupled(#coupled_enum::#name(__model)) => *__model),
            ),
            errors,
        );
    }
    for entry in &families.entries {
        let ty = &entry.ty;
        let family = quote!(<#ty as ::devs_runtime::__private::Family<Self>>);
        table.add(
            lists,
            entry,
            (
                quote!(Family(#family::into_presets(__model))),
                quote!(Family(__presets) => #family::from_presets(__presets)),
            ),
            errors,
        );
    }

    let (lints, Table { entries, creators, impls }) = (enum_lints(), table);
    let (atomic_names, atomic_types, coupled_names, coupled_types) =
        (&atomic.names, &atomic.types, &coupled.names, &coupled.types);
    // A tag of its own is quicker to read than one that hides in a field, and worth a word if it is read.
    let tag = (atomic_names.len() > 1).then(|| quote!(#[repr(u16)]));
    let holders = atomic_types.iter().map(|ty| holder(ty));
    let items = quote! {
        #[allow(dead_code, non_upper_case_globals)]
        const #room: ::core::primitive::usize = ::devs_runtime::__private::room_in_slot(&[#(::core::mem::size_of::<#atomic_types>()),*]);

        #(#attributes)*
        #tag
        #lints
        #visibility enum #ident {
            #(#[doc(hidden)] #atomic_names(#holders::Held),)*
            #[doc(hidden)]
            Vacant,
        }

        #[doc(hidden)]
        #lints
        #visibility enum #coupled_enum {
            #(#coupled_names(::std::boxed::Box<#coupled_types>),)*
        }

        #(#impls)*
    };
    let dispatch = dispatch::expand(&atomic);
    let members = quote! {
        type Coupled = #coupled_enum;

        const VACANT: Self = Self::Vacant;
        const MODELS: &'static [::devs_runtime::__private::ModelEntry] = &[#(#entries),*];

        fn create(__entry: ::core::primitive::usize) -> ::core::option::Option<::devs_runtime::__private::Blueprint<Self>> {
            let __blueprint: ::devs_runtime::__private::Blueprint<Self> = match __entry { #(#creators,)* _ => return ::core::option::Option::None };
            ::core::option::Option::Some(::devs_runtime::__private::Blueprint { kind: __entry as ::core::primitive::u16, body: __blueprint.body })
        }

        #dispatch

        fn composition(__coupled: &#coupled_enum) -> &dyn ::devs_runtime::__private::Compose<Self> {
            match *__coupled { #(#coupled_enum::#coupled_names(ref __model) => ::devs_runtime::__private::CoupledDispatch::composition(::devs_runtime::__private::coupled::<Self, #coupled_types>(), __model),)* }
        }

        fn composition_mut(__coupled: &mut #coupled_enum) -> &mut dyn ::devs_runtime::__private::Compose<Self> {
            match *__coupled { #(#coupled_enum::#coupled_names(ref mut __model) => ::devs_runtime::__private::CoupledDispatch::composition_mut(::devs_runtime::__private::coupled::<Self, #coupled_types>(), __model),)* }
        }

        fn put_components(__coupled: &mut #coupled_enum, __field: ::core::primitive::usize, __instances: ::std::vec::Vec<::devs_runtime::__private::Blueprint<Self>>) {
            match *__coupled { #(#coupled_enum::#coupled_names(ref mut __model) => ::devs_runtime::__private::CoupledDispatch::put(::devs_runtime::__private::coupled::<Self, #coupled_types>(), &mut **__model, __field, __instances),)* }
        }

        #[inline]
        fn translate(__coupled: &#coupled_enum, __site: ::core::primitive::u16, __indexes: &[::core::primitive::usize], __now: ::core::primitive::f64, __message: Self::Message) -> ::core::option::Option<Self::Message> {
            match *__coupled {
                #(#coupled_enum::#coupled_names(ref __model) => ::devs_runtime::__private::CoupledDispatch::translate(::devs_runtime::__private::coupled::<Self, #coupled_types>(), __model, __site, __indexes, __now, __message),)*
            }
        }
    };
    Part { items, members }
}

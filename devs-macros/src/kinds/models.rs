//! The enums of atomic and of coupled models.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::syntax::{Entry, Lists};
use super::{Part, Variants, enum_lints};
use crate::errors::Errors;
use crate::options::Options;
use crate::types::{compact, split};

/// Up to this many atomic models, all their code goes into the step's loop.
const INLINED_MODELS: usize = 24;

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
    for (entry, name) in atomic.entries.iter().zip(&atomic.names) {
        table.add(
            lists,
            entry,
            (quote!(Atomic(Self::#name(__model))), quote!(Atomic(Self::#name(__model)) => __model)),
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
    let items = quote! {
        #(#attributes)*
        #tag
        #lints
        #visibility enum #ident {
            #(#[doc(hidden)] #atomic_names(#atomic_types),)*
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
    let dispatch = atomic_dispatch(&atomic);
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

fn atomic_dispatch(Variants { names, types, .. }: &Variants) -> TokenStream {
    let inline =
        if names.len() <= INLINED_MODELS { quote!(#[inline(always)]) } else { quote!(#[inline(never)]) };
    let each = |method: &str, arguments: TokenStream, vacant: TokenStream| {
        let method = format_ident!("{method}");
        quote!(match self {
            #(Self::#names(__model) => ::devs_runtime::__private::Dispatch::#method(::devs_runtime::__private::atomic::<Self, #types>(), __model, #arguments),)*
            Self::Vacant => #vacant,
        })
    };
    let none = || quote!(::core::option::Option::None);
    let init = each("init", quote!(__cx), quote!(()));
    let output = each("output", quote!(__cx, __sent), quote!(()));
    let receive = each("receive", quote!(__port, __message), quote!(()));
    let transition = each("transition", quote!(__cause, __cx), quote!(::devs_runtime::Next::NEVER));
    let feed_through = each("feed_through", quote!(__port, __message, __cx, __sent), quote!(()));
    let synchronised = each("synchronised", quote!(__port, __cx), none());
    let executive = each("executive", quote!(), none());
    let leader = each("leader", quote!(), none());
    let final_report = each("final_report", quote!(__is_exhausted), none());
    let notify = each("notify", quote!(__cx, __notice), quote!(::devs_runtime::Next::NEVER));
    let inspect = quote!(match self { #(Self::#names(__model) => ::core::option::Option::Some(__model),)* Self::Vacant => ::core::option::Option::None });
    let (context, sent) =
        (quote!(&::devs_runtime::Context), quote!(&mut ::devs_runtime::__private::Sent<Self>));
    let take_input = (names.len() <= INLINED_MODELS).then(|| {
        let arms = each("take_input", quote!(__port, __message, __cx), quote!(::devs_runtime::Next::NEVER));
        quote!(#inline fn take_input(&mut self, __port: ::core::primitive::u16, __message: Self::Message, __cx: #context) -> ::devs_runtime::Next { #arms })
    });
    quote! {
        #take_input
        fn init(&mut self, __cx: #context) { #init }
        #inline
        fn output(&self, __cx: #context, __sent: #sent) { #output }
        #inline
        fn receive(&mut self, __port: ::core::primitive::u16, __message: Self::Message) { #receive }
        #inline
        fn transition(&mut self, __cause: ::devs_runtime::Cause, __cx: #context) -> ::devs_runtime::Next { #transition }
        fn feed_through(&self, __port: ::core::primitive::u16, __message: Self::Message, __cx: #context, __sent: #sent) { #feed_through }
        fn synchronised(&self, __port: ::core::primitive::u16, __cx: #context) -> ::core::option::Option<Self::Message> { #synchronised }
        #[inline]
        fn executive(&mut self) -> ::core::option::Option<&mut ::devs_runtime::Executive<Self>> { #executive }
        #[inline]
        fn leader(&mut self) -> ::core::option::Option<&mut dyn ::devs_runtime::__private::Leader> { #leader }
        fn final_report(&self, __is_exhausted: ::core::primitive::bool) -> ::core::option::Option<::std::string::String> { #final_report }
        fn notify(&mut self, __cx: #context, __notice: ::devs_runtime::__private::Notice) -> ::devs_runtime::Next { #notify }
        fn inspect(&self) -> ::core::option::Option<&dyn ::devs_runtime::__private::Inspect> { #inspect }
        fn inspect_mut(&mut self) -> ::core::option::Option<&mut dyn ::devs_runtime::__private::Inspect> { #inspect }
    }
}

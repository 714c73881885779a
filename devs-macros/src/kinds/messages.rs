//! The enum of messages.

use quote::{format_ident, quote};

use super::syntax::Lists;
use super::{Part, Variants, enum_lints};
use crate::errors::Errors;
use crate::options::Options;
use crate::types::compact;

pub fn expand(lists: &Lists, errors: &mut Errors) -> Part {
    let (visibility, kinds, message) =
        (&lists.visibility, &lists.ident, format_ident!("__{}Message", lists.ident));
    let Variants { entries, names, types } = Variants::new(&lists.messages, errors);
    let (mut titles, mut values, mut parsers, mut copies) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut opaque = Vec::new();
    for (entry, name) in entries.iter().zip(&names) {
        let (ty, mut options) = (&entry.ty, Options::of_devs(&entry.attributes, errors));
        titles
            .push(options.text("name").unwrap_or_else(|| compact(ty)).split_whitespace().collect::<String>());
        opaque.push(options.flag("opaque"));
        if opaque.ends_with(&[true]) {
            copies.push(quote!(<#ty as ::core::clone::Clone>::clone(__value)));
            values.push(quote!(::devs_runtime::Value::opaque(__value)));
            parsers.push(quote!(::core::result::Result::Err(::std::string::String::from(
                "the port's type is opaque, so text cannot spell it"
            ))));
        } else {
            // A derived `Clone` would be the first to complain of a type that lacks `#[data]`.
            copies.push(quote!(::devs_runtime::__private::DataDispatch::copy(::devs_runtime::__private::data::<#ty>(), __value)));
            values.push(quote!(::devs_runtime::__private::DataDispatch::value(::devs_runtime::__private::data::<#ty>(), __value)));
            parsers.push(quote!(::devs_runtime::__private::DataDispatch::parse(::devs_runtime::__private::data::<#ty>(), __text).map(#message::#name)));
        }
        options.finish("a message type");
    }
    let (lints, places): (_, Vec<u16>) = (enum_lints(), (0..names.len() as u16).collect());
    let items = quote! {
        #[doc(hidden)]
        #lints
        #visibility enum #message {
            #(#names(#types),)*
        }

        #[automatically_derived]
        impl ::core::clone::Clone for #message {
            #[inline]
            fn clone(&self) -> Self {
                match *self { #(Self::#names(ref __value) => Self::#names(#copies),)* }
            }
        }

        #(
            #[automatically_derived]
            #[allow(unreachable_patterns, clippy::all)]
            impl ::devs_runtime::Carries<#types> for #kinds {
                #[inline(always)]
                fn wrap(__value: #types) -> #message {
                    #message::#names(__value)
                }

                #[inline(always)]
                fn unwrap(__message: #message) -> ::core::option::Option<#types> {
                    match __message { #message::#names(__value) => ::core::option::Option::Some(__value), _ => ::core::option::Option::None }
                }

                #[inline(always)]
                fn peek(__message: &mut #message) -> ::core::option::Option<&mut #types> {
                    match __message { #message::#names(__value) => ::core::option::Option::Some(__value), _ => ::core::option::Option::None }
                }
            }
        )*
    };
    let members = quote! {
        type Message = #message;

        const MESSAGES: &'static [::devs_runtime::__private::MessageEntry] =
            &[#(::devs_runtime::__private::MessageEntry { name: #titles, type_id: ::core::any::TypeId::of::<#types>(), is_opaque: #opaque }),*];

        #[inline]
        fn message_type(__message: &#message) -> ::core::primitive::u16 {
            match *__message { #(#message::#names(_) => #places,)* }
        }

        fn message_value(__message: &#message) -> ::devs_runtime::Value<'_> {
            match *__message { #(#message::#names(ref __value) => #values,)* }
        }

        #[inline]
        fn patch_heading(__message: &mut #message) -> ::core::option::Option<::devs_runtime::__private::Heading<'_>> {
            #[allow(unused_imports)]
            use ::devs_runtime::__private::NoPatch as _;
            match *__message { #(#message::#names(ref mut __value) => ::devs_runtime::__private::MaybePatch(__value).heading(),)* }
        }

        fn message_of_any(__any: &dyn ::core::any::Any) -> ::core::option::Option<#message> {
            #(if let ::core::option::Option::Some(__value) = __any.downcast_ref::<#types>() { return ::core::option::Option::Some(#message::#names(#copies)); })*
            ::core::option::Option::None
        }

        fn message_into_any(__message: #message, __place: &mut dyn ::core::any::Any) {
            match __message { #(#message::#names(__value) => ::devs_runtime::__private::fill_any(__value, __place),)* }
        }

        fn parse_message(__type: ::core::primitive::u16, __text: & ::core::primitive::str) -> ::core::result::Result<#message, ::std::string::String> {
            match __type { #(#places => #parsers,)* _ => ::core::result::Result::Err(::std::string::String::from("there is no such message type")) }
        }
    };
    Part { items, members }
}

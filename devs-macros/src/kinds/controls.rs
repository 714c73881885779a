//! The enum of controls.

use quote::{format_ident, quote};

use super::syntax::Lists;
use super::{Part, Variants, enum_lints};
use crate::errors::Errors;
use crate::options::Options;

pub fn expand(lists: &Lists, errors: &mut Errors) -> Part {
    let (visibility, kinds, control) =
        (&lists.visibility, &lists.ident, format_ident!("__{}Control", lists.ident));
    let Variants { entries, names, types } = Variants::new(&lists.controls, errors);
    for entry in entries {
        Options::of_devs(&entry.attributes, errors).finish("a control's entry");
    }
    let lints = enum_lints();
    let items = quote! {
        #[doc(hidden)]
        #lints
        #visibility enum #control {
            #(#names(#types),)*
        }

        #(
            #[automatically_derived]
            impl ::devs_runtime::HasControl<#types> for #kinds {
                fn control(__control: #types) -> #control {
                    #control::#names(__control)
                }
            }
        )*
    };
    let has_controls = !names.is_empty();
    let members = quote! {
        type Control = #control;

        const HAS_CONTROLS: ::core::primitive::bool = #has_controls;

        fn governor(__control: &#control) -> &dyn ::devs_runtime::__private::Governs<Self> {
            match *__control { #(#control::#names(ref __control) => ::devs_runtime::__private::ControlDispatch::governor(::devs_runtime::__private::control::<Self, #types>(), __control),)* }
        }

        fn governor_mut(__control: &mut #control) -> &mut dyn ::devs_runtime::__private::Governs<Self> {
            match *__control { #(#control::#names(ref mut __control) => ::devs_runtime::__private::ControlDispatch::governor_mut(::devs_runtime::__private::control::<Self, #types>(), __control),)* }
        }

        #[inline]
        fn steer(__control: &mut #control, __call: ::devs_runtime::__private::Call<Self>, __cx: &mut ::devs_runtime::Steering) {
            match *__control { #(#control::#names(ref mut __control) => ::devs_runtime::__private::ControlDispatch::steer(::devs_runtime::__private::control::<Self, #types>(), __control, __call, __cx),)* }
        }

        fn take_injected(__control: &mut #control, __target: ::core::primitive::u16) -> ::core::option::Option<Self::Message> {
            match *__control { #(#control::#names(ref mut __control) => ::devs_runtime::__private::ControlDispatch::take_injected(::devs_runtime::__private::control::<Self, #types>(), __control, __target),)* }
        }
    };
    Part { items, members }
}

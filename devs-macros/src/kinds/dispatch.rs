//! The `match`es on the kind of an atomic model.

use std::ops::Range;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Variants;

/// How many kinds, from the first on, have their code copied into the loops of a step; the others cost a
/// call. Copies take time to compile, so beyond a limit there is one fewer for each further kind. Thus no
/// one kind makes a sudden difference.
fn inlined_kinds(count: usize) -> usize {
    // `devs run` sets this, since its user waits after every edit.
    let limit: usize = if std::env::var_os("DEVS_QUICK_BUILD").is_some() { 24 } else { 64 };
    count.min((2 * limit).saturating_sub(count))
}

pub fn expand(Variants { names, types, .. }: &Variants) -> TokenStream {
    let private = quote!(::devs_runtime::__private);
    let (all, inlined) = (0..names.len(), 0..inlined_kinds(names.len()));
    let shared = inlined.end..all.end;
    // The type that is named here also lets a boxed model be passed as any other.
    let among = |kinds: &Range<usize>, method: &str, arguments: TokenStream, otherwise: TokenStream| {
        let (method, names, types) =
            (format_ident!("{method}"), &names[kinds.clone()], &types[kinds.clone()]);
        quote!(match self {
            #(Self::#names(__model) => #private::Dispatch::<Self, #types>::#method(#private::atomic::<Self, #types>(), __model, #arguments),)*
            _ => #otherwise,
        })
    };
    let each = |method, arguments, vacant| among(&all, method, arguments, vacant);
    let in_step = |method: &str, arguments: TokenStream, vacant: TokenStream| {
        let function = format_ident!("{method}");
        let call = quote!(#private::SharedCall::#function(self, #arguments));
        among(&inlined, method, arguments, if shared.is_empty() { vacant } else { call })
    };
    let (none, never) = (|| quote!(::core::option::Option::None), || quote!(::devs_runtime::Next::NEVER));
    let (nothing, no_hops) = (none(), none());
    let output = in_step("output", quote!(__cx, __rest), none());
    let transition = in_step("transition", quote!(__cause, __cx), never());
    let time_out = in_step(
        "time_out",
        quote!(__cx, __rest, __outlets),
        quote!(#private::Timeout { first: #nothing, direct: #no_hops }),
    );
    // Behind this guard the compiler knows what each bag holds, and so drops the loops over them.
    let (first_names, first_types) = (&names[inlined.clone()], &types[inlined.clone()]);
    let take_input = quote! {
        match self {
            #(Self::#first_names(__model) if #private::Dispatch::<Self, #first_types>::has_no_queues(#private::atomic::<Self, #first_types>(), __model) =>
                #private::Dispatch::<Self, #first_types>::take_input(#private::atomic::<Self, #first_types>(), __model, __port, __message, __cx),)*
            _ => #private::SharedCall::take_input(self, __port, __message, __cx),
        }
    };
    let call = among(&all, "call", quote!(__call, __cx), never());
    let receive = among(
        &inlined,
        "receive",
        quote!(__port, __message),
        quote!(self.receive_by_call(__port, __message)),
    );
    let receive_by_call = among(&shared, "receive", quote!(__port, __message), quote!(()));
    let by_call = if shared.is_empty() { quote!(#[inline(always)]) } else { quote!(#[inline(never)]) };

    let init = each("init", quote!(__cx), quote!(()));
    let feed_through = each("feed_through", quote!(__port, __message, __cx, __sent), quote!(()));
    let synchronised = each("synchronised", quote!(__port, __cx), none());
    let executive = each("executive", quote!(), none());
    let leader = each("leader", quote!(), none());
    let final_report = each("final_report", quote!(__is_exhausted), none());
    let notify = each("notify", quote!(__cx, __notice), never());
    let inspect = |mutability: TokenStream| {
        quote!(match self {
            #(Self::#names(__model) => { let __model: &#mutability #types = __model; ::core::option::Option::Some(__model) })*
            Self::Vacant => ::core::option::Option::None,
        })
    };
    let (inspect, inspect_mut) = (inspect(quote!()), inspect(quote!(mut)));
    let (cx, next) = (quote!(__cx: &::devs_runtime::Context), quote!(::devs_runtime::Next));
    let (rest, input) = (
        quote!(__rest: &mut #private::Overflow<Self::Message>),
        quote!(__port: ::core::primitive::u16, __message: Self::Message),
    );
    quote! {
        #[inline(always)]
        fn output(&mut self, #cx, #rest) -> ::core::option::Option<#private::OnPort<Self>> { #output }
        #[inline(always)]
        fn receive(&mut self, #input) { #receive }
        #[inline(always)]
        fn transition(&mut self, __cause: ::devs_runtime::Cause, #cx) -> #next { #transition }
        #[inline(always)]
        fn time_out<'__r>(&mut self, #cx, #rest, __outlets: #private::Outlets<'_, '__r>) -> #private::Timeout<'__r, Self> { #time_out }
        #[inline(always)]
        fn take_input(&mut self, #input, #cx) -> #next { #take_input }
        #[inline(never)]
        fn call(&mut self, __call: &mut #private::SharedCall<Self>, #cx) -> #next { #call }
        #by_call
        fn receive_by_call(&mut self, #input) { #receive_by_call }

        fn init(&mut self, #cx) { #init }
        fn feed_through(&self, #input, #cx, __sent: &mut #private::Sent<Self>) { #feed_through }
        fn synchronised(&self, __port: ::core::primitive::u16, #cx) -> ::core::option::Option<Self::Message> { #synchronised }
        #[inline]
        fn executive(&mut self) -> ::core::option::Option<&mut ::devs_runtime::Executive<Self>> { #executive }
        #[inline]
        fn leader(&mut self) -> ::core::option::Option<&mut dyn #private::Leader> { #leader }
        fn final_report(&self, __is_exhausted: ::core::primitive::bool) -> ::core::option::Option<::std::string::String> { #final_report }
        fn notify(&mut self, #cx, __notice: #private::Notice) -> #next { #notify }
        fn inspect(&self) -> ::core::option::Option<&dyn #private::Inspect> { #inspect }
        fn inspect_mut(&mut self) -> ::core::option::Option<&mut dyn #private::Inspect> { #inspect_mut }
    }
}

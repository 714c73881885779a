//! `#[rules]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Attribute, FnArg, ImplItem, ItemImpl, Signature, Type, parse_quote};

use crate::errors::Errors;
use crate::options::Options;
use crate::types::{for_any_kinds, split};

const MARKS: [&str; 4] = ["init", "message", "schedule", "every"];

#[derive(Default)]
struct Rules {
    bindings: Vec<TokenStream>,
    inits: Vec<TokenStream>,
    /// The arms of `steer`.
    arms: Vec<TokenStream>,
    messages: Vec<Type>,
}

pub fn expand(mut item: ItemImpl, errors: &mut Errors) -> TokenStream {
    let mut rules = Rules::default();
    for member in &mut item.items {
        let ImplItem::Fn(method) = member else { continue };
        let is_mark = |attribute: &mut Attribute| MARKS.iter().any(|mark| attribute.path().is_ident(mark));
        for mark in method.attrs.extract_if(.., is_mark) {
            rules.read(&mark, &method.sig, errors);
        }
    }
    let Rules { bindings, inits, arms, messages } = rules;
    let generics = for_any_kinds(
        &item.generics,
        messages.iter().map(|message| parse_quote!(__K: ::devs_runtime::Carries<#message>)),
    );
    let (control, (parameters, _, bounds)) = (&item.self_ty, generics.split_for_impl());
    quote! {
        #item

        #[automatically_derived]
        #[allow(unused_variables, clippy::all)]
        impl #parameters ::devs_runtime::__private::Rules<__K> for #control #bounds {
            fn bindings(&self) -> ::std::vec::Vec<::devs_runtime::__private::Binding> {
                ::std::vec![#(::devs_runtime::__private::Binding::#bindings),*]
            }

            #[inline]
            fn steer(&mut self, __call: ::devs_runtime::__private::Call<__K>, cx: &mut ::devs_runtime::Steering) {
                match __call {
                    ::devs_runtime::__private::Call::Init => { #(#inits)* }
                    #(::devs_runtime::__private::Call::#arms,)*
                    _ => {}
                }
            }
        }
    }
}

fn text(options: &mut Options, key: &'static str) -> TokenStream {
    options.expression(key).map_or_else(
        || quote!(::std::string::String::new()),
        |value| quote!(::std::string::ToString::to_string(&#value)),
    )
}

/// The `T` of a rule's `&mut Transit<T>`.
fn message_type(signature: &Signature) -> Option<&Type> {
    let FnArg::Typed(argument) = signature.inputs.iter().nth(1)? else { return None };
    let Type::Reference(reference) = &*argument.ty else { return None };
    split(&reference.elem)?.1
}

impl Rules {
    fn read(&mut self, mark: &Attribute, signature: &Signature, errors: &mut Errors) {
        let (method, index) = (&signature.ident, self.bindings.len() as u16);
        let rule = quote_spanned!(method.span()=> Self::#method);
        let kind = MARKS.into_iter().find(|kind| mark.path().is_ident(kind)).unwrap_or_default();
        let subject = match kind {
            "message" => Some("message: &mut Transit<T>, "),
            "schedule" => Some("ta: &mut f64, "),
            _ => None,
        };
        if signature.inputs.len() != 2 + usize::from(subject.is_some()) {
            return errors.report(
                signature,
                format!(
                    "`#[{kind}]` needs `fn {method}(&mut self, {}cx: &mut Steering)`",
                    subject.unwrap_or_default()
                ),
            );
        }
        let mut options = Options::of([mark], errors);
        match kind {
            "message" => self.message(index, &rule, message_type(signature), &mut options),
            "schedule" => {
                let (of, model, optional) =
                    (text(&mut options, "of"), text(&mut options, "model"), options.condition("optional"));
                self.bindings.push(quote!(Schedule { of: #of, model: #model, optional: #optional }));
                self.arms.push(quote!(Schedule(#index, __advance) => #rule(self, __advance, cx)));
            }
            "every" => self.every(index, &rule, mark, &mut options),
            _ => self.inits.push(quote!(#rule(self, cx);)),
        }
        options.finish(&format!("`#[{kind}]`"));
    }

    fn message(&mut self, index: u16, rule: &TokenStream, message: Option<&Type>, options: &mut Options) {
        let (from, to, type_name, optional) = (
            text(options, "from"),
            text(options, "to"),
            text(options, "type"),
            options.condition("optional"),
        );
        let fire = quote!(|__transit| #rule(self, __transit, cx));
        let (type_id, call) = match message {
            Some(message) => (
                quote!(Some(::core::any::TypeId::of::<#message>())),
                quote!(typed_transit::<__K, #message>(__message, __verdict, #fire)),
            ),
            None => (quote!(None), quote!(untyped_transit(__verdict, #fire))),
        };
        self.messages.extend(message.cloned());
        self.bindings.push(quote!(Message { from: #from, to: #to, message: ::core::option::Option::#type_id, type_name: #type_name, optional: #optional }));
        self.arms.push(quote!(Message(#index, __message, __verdict) => ::devs_runtime::__private::#call));
    }

    fn every(&mut self, index: u16, rule: &TokenStream, mark: &Attribute, options: &mut Options) {
        self.bindings.push(quote!(Every));
        self.arms.push(quote!(Every(#index) => #rule(self, cx)));
        match options.expression("period") {
            Some(period) => self.arms.push(
                quote!(Period(#index, __period) => *__period = ::core::convert::Into::< ::core::primitive::f64>::into(#period)),
            ),
            None => options.errors.report(mark, "`#[every]` needs `period = time`"),
        }
        if let Some(first) = options.expression("first") {
            self.arms.push(quote!(First(#index, __first) => *__first = ::core::option::Option::Some(::core::convert::Into::< ::core::primitive::f64>::into(#first))));
        }
        if let Some(times) = options.expression("times") {
            self.arms.push(quote!(Times(#index, __times) => *__times = ::core::option::Option::Some(::devs_runtime::index(#times))));
        }
    }
}

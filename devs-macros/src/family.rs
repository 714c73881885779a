//! `#[family]`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Token, Type, parse_quote_spanned};

use crate::declaration::Declaration;
use crate::errors::Errors;
use crate::options::{Options, is_devs};
use crate::types::for_any_kinds;

pub fn expand(members: TokenStream, item: DeriveInput, errors: &mut Errors) -> syn::Result<TokenStream> {
    let members: Vec<Type> =
        Punctuated::<Type, Token![,]>::parse_terminated.parse2(members)?.into_iter().collect();
    let Some(first) = members.first() else {
        return Err(syn::Error::new_spanned(
            &item.ident,
            "a family needs members: `#[family(First, Second)]`",
        ));
    };
    if !matches!(&item.data, Data::Struct(data) if data.fields.is_empty()) {
        errors.report(&item.ident, "a family is a struct without fields");
    }
    let mut options = Options::of_devs(&item.attrs, errors);
    let declaration = Declaration::new(&item, &mut options);
    options.finish("a family");

    let Declaration { ident, visibility, name, .. } = &declaration;
    let (attributes, generics) = (item.attrs.iter().filter(|attribute| !is_devs(attribute)), &item.generics);
    let (bounds, fields): (_, Vec<_>) =
        (&generics.where_clause, (0..members.len()).map(|place| format_ident!("member_{place}")).collect());
    let head = |of_trait| declaration.impl_head(Some(of_trait));
    let (inherent, default, component) = (
        declaration.impl_head(None),
        head(quote!(::core::default::Default)),
        head(quote!(::devs_runtime::Component)),
    );
    let member_heads = members.iter().map(|member| head(quote!(::devs_runtime::__private::Member<#member>)));
    let has_members =
        members.iter().map(|member| parse_quote_spanned!(member.span()=> __K: ::devs_runtime::Has<#member>));
    let family = declaration.impl_head_with(
        &for_any_kinds(&declaration.generics, has_members),
        Some(quote!(::devs_runtime::__private::Family<__K>)),
    );
    let checks = members[1..].iter().map(|member| {
        quote_spanned! {member.span()=>
            ::core::assert!(
                ::devs_runtime::__private::same_port_names(<#first as ::devs_runtime::Component>::INFO, <#member as ::devs_runtime::Component>::INFO),
                "the members of a family must have ports of equal names",
            );
            ::devs_runtime::__private::same_port_types::<#first, #member>();
        }
    });
    Ok(quote! {
        #(#attributes)*
        #visibility struct #ident #generics #bounds {
            #(#fields: ::core::option::Option<::std::boxed::Box<#members>>,)*
        }

        #default {
            fn default() -> Self {
                Self { #(#fields: ::core::option::Option::None,)* }
            }
        }

        #inherent {
            /// Gives a member its values, in case it is chosen.
            #[must_use]
            #visibility fn with<__M>(mut self, member: __M) -> Self where Self: ::devs_runtime::__private::Member<__M> {
                ::devs_runtime::__private::Member::preset(&mut self, member);
                self
            }
        }

        #(#member_heads {
            fn preset(&mut self, __member: #members) {
                self.#fields = ::core::option::Option::Some(::std::boxed::Box::new(__member));
            }
        })*

        #component {
            const INFO: &'static ::devs_runtime::__private::ModelInfo = {
                #(#checks)*
                &::devs_runtime::__private::ModelInfo {
                    name: #name,
                    ports: <#first as ::devs_runtime::Component>::INFO.ports,
                    variables: &[],
                    shape: ::devs_runtime::__private::Shape::Family { members: &[#(::core::any::TypeId::of::<#members>()),*] },
                }
            };
            type Interface = <#first as ::devs_runtime::Component>::Interface;
            type Payload = <#first as ::devs_runtime::Component>::Payload;
        }

        #family {
            fn into_presets(self) -> ::std::vec::Vec<::devs_runtime::__private::Blueprint<__K>> {
                let mut __presets = ::std::vec::Vec::new();
                #(__presets.extend(self.#fields.map(|__member| <__K as ::devs_runtime::Has<#members>>::blueprint(*__member)));)*
                __presets
            }

            fn from_presets(__presets: ::std::vec::Vec<::devs_runtime::__private::Blueprint<__K>>) -> Self {
                let mut __family = <Self as ::core::default::Default>::default();
                for __preset in __presets {
                    #(if __preset.entry().type_id == ::core::any::TypeId::of::<#members>() {
                        __family.#fields = <__K as ::devs_runtime::Has<#members>>::model(__preset.body).map(::std::boxed::Box::new);
                        continue;
                    })*
                }
                __family
            }
        }
    })
}

//! Parameters and state variables.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Ident, Type};

use crate::declaration::{Declaration, Field, report_repeats};
use crate::errors::Errors;
use crate::options::Options;
use crate::types::{compact, inside, split};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Parameter,
    State,
    Phase,
}

struct Variable {
    field: Field,
    role: Role,
    is_opaque: bool,
    is_carried: bool,
    /// The type of a table's rows.
    row: Option<Type>,
}

#[derive(Default)]
pub struct Variables(Vec<Variable>);

impl Variables {
    pub fn read(&mut self, declaration: &mut Declaration, field: Field, role: Role, options: &mut Options) {
        let (default, is_opaque) = (options.expression("default"), options.flag("opaque"));
        let is_carried = options.flag("carry");
        if is_carried && (!is_opaque || role == Role::Parameter) {
            options.errors.report(
                &field.ident,
                "`carry` is for opaque state; other state is always carried, and parameters never",
            );
        }
        let is_table = options.flag("table");
        let row =
            inside(&field.ty, "Vec").filter(|_| is_table && role == Role::Parameter && !is_opaque).cloned();
        if is_table && row.is_none() {
            options.errors.report(&field.ident, "a `table` is a parameter whose type is a `Vec` of structs");
        }
        if default.is_none() {
            declaration.require(&field.ty, quote!(::core::default::Default));
        }
        if !is_opaque {
            declaration.require(&field.ty, quote!(::devs_runtime::Data));
        }
        declaration.initialise(&field, default);
        self.0.push(Variable { field, role, is_opaque, is_carried, row });
    }

    pub fn check(&self, errors: &mut Errors) {
        let with_role = |is_phase| {
            self.0
                .iter()
                .filter(move |variable| (variable.role == Role::Phase) == is_phase)
                .map(|variable| &variable.field)
        };
        report_repeats(with_role(false), "a variable", errors);
        if let Some(second) = with_role(true).nth(1) {
            errors.report(&second.ident, "a model has only one phase");
        }
    }

    /// The `&[VariableInfo]`.
    pub fn infos(&self) -> TokenStream {
        let infos = self.0.iter().map(|Variable { field, role, row, .. }| {
            let table = row.as_ref().map_or_else(|| quote!(None), |row| quote!(Some(&const { ::devs_runtime::__private::TableInfo::of::<#row>() })));
            let (name, type_name) = (&field.name, compact(&field.ty));
            let role = match role {
                Role::Parameter => quote!(Parameter),
                Role::State => quote!(State),
                Role::Phase => quote!(Phase),
            };
            quote!(::devs_runtime::__private::VariableInfo { name: #name, type_name: #type_name, role: ::devs_runtime::__private::VariableRole::#role, table: ::core::option::Option::#table })
        });
        quote!(&[#(#infos),*])
    }

    /// `Default`, `Inspect`, and the `with_` methods. `stored` are the other fields that have state.
    pub fn expand(
        &self,
        declaration: &Declaration,
        size_arrays: Option<TokenStream>,
        stored: &[&Ident],
    ) -> TokenStream {
        let (default, inherent) = (declaration.default_impl(), declaration.impl_head(None));
        let inspect = declaration.impl_head(Some(quote!(::devs_runtime::__private::Inspect)));
        let builders = self
            .0
            .iter()
            .filter(|variable| variable.role == Role::Parameter)
            .map(|variable| builder(declaration, &variable.field))
            .collect::<Vec<_>>();
        let builders = (!builders.is_empty()).then(|| quote!(#inherent { #(#builders)* }));
        let (mut readers, mut writers) = (Vec::new(), Vec::new());
        for (index, Variable { field: Field { ident, ty, .. }, is_opaque, .. }) in self.0.iter().enumerate() {
            if *is_opaque {
                readers.push(quote!(#index => ::core::option::Option::Some(::devs_runtime::Value::opaque(&self.#ident))));
            } else {
                let data = quote!(::devs_runtime::__private::data::<#ty>());
                readers.push(quote!(#index => ::core::option::Option::Some(::devs_runtime::__private::DataDispatch::value(#data, &self.#ident))));
                writers.push(quote!(#index => ::core::option::Option::Some(::devs_runtime::__private::DataDispatch::variable(#data, &mut self.#ident))));
            }
        }
        let (carry, seed_streams, visit_stored) =
            (self.carry(), self.seed_streams(), self.visit_stored(stored));
        quote! {
            #default

            #builders

            #inspect {
                fn variable(&self, __index: ::core::primitive::usize) -> ::core::option::Option<::devs_runtime::Value<'_>> {
                    match __index { #(#readers,)* _ => ::core::option::Option::None }
                }

                fn variable_mut(&mut self, __index: ::core::primitive::usize) -> ::core::option::Option<&mut dyn ::devs_runtime::__private::Variable> {
                    match __index { #(#writers,)* _ => ::core::option::Option::None }
                }

                #carry
                #seed_streams
                #size_arrays
                #visit_stored
            }
        }
    }

    /// `Inspect::visit_stored`, if there is more state than the variables of data.
    fn visit_stored(&self, fields: &[&Ident]) -> Option<TokenStream> {
        let has_opaque = self.0.iter().any(|variable| variable.is_opaque);
        let opaque = if has_opaque {
            quote!(::devs_runtime::__private::MaybeStored(self).visit(__visit))
        } else {
            quote!(true)
        };
        (has_opaque || !fields.is_empty()).then(|| {
            quote! {
                fn visit_stored(&mut self, __visit: &mut dyn ::core::ops::FnMut(&mut dyn ::devs_runtime::__private::Stored)) -> ::core::primitive::bool {
                    #[allow(unused_imports)]
                    use ::devs_runtime::__private::NotStored as _;
                    #(::devs_runtime::__private::MaybeStored(&mut self.#fields).visit(__visit);)*
                    #opaque
                }
            }
        })
    }

    /// `Inspect::seed_streams`, if any variable may be a stream.
    fn seed_streams(&self) -> Option<TokenStream> {
        let is_stream = |variable: &&Variable| {
            variable.role == Role::State
                && split(&variable.field.ty).is_some_and(|(name, item)| name == "Stream" && item.is_none())
        };
        let (idents, names): (Vec<_>, Vec<_>) = self
            .0
            .iter()
            .filter(is_stream)
            .map(|variable| (&variable.field.ident, &variable.field.name))
            .unzip();
        (!idents.is_empty()).then(|| {
            quote!(fn seed_streams(&mut self, __own: ::devs_runtime::Random) { #(::devs_runtime::__private::seed_stream(&mut self.#idents, #names, __own);)* })
        })
    }

    /// `Inspect::carry_opaque`, if any variable needs it.
    fn carry(&self) -> Option<TokenStream> {
        let carried = self.0.iter().enumerate().filter(|(_, variable)| variable.is_carried);
        let copies: Vec<_> = carried
            .map(|(index, Variable { field: Field { ident, ty, .. }, .. })| {
                quote! {
                    if let (#index, ::core::option::Option::Some(__value)) = (__index, __old.get::<#ty>()) {
                        ::core::clone::Clone::clone_from(&mut self.#ident, __value);
                    }
                }
            })
            .collect();
        (!copies.is_empty()).then(|| {
            quote!(fn carry_opaque(&mut self, __index: ::core::primitive::usize, __old: ::devs_runtime::Value) { #(#copies)* })
        })
    }
}

fn builder(declaration: &Declaration, Field { ident, ty, name }: &Field) -> TokenStream {
    let (visibility, method) = (&declaration.visibility, format_ident!("with_{}", ident.unraw()));
    let doc = format!("Sets the parameter `{name}`.");
    quote! {
        #[doc = #doc]
        #[inline]
        #[must_use]
        #visibility fn #method(mut self, __value: #ty) -> Self {
            self.#ident = __value;
            self
        }
    }
}

//! What every annotated struct has: a name, generics, and fields with defaults.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{
    Data, DeriveInput, Expr, ExprLit, ExprUnary, Fields, Generics, Ident, Lit, LitFloat, Type, UnOp,
    Visibility, parse_quote,
};

use crate::errors::Errors;
use crate::options::Options;
use crate::types::{is_generic, split};

pub struct Declaration {
    pub ident: Ident,
    pub visibility: Visibility,
    pub name: String,
    /// With the bounds that the fields need.
    pub generics: Generics,
    /// How `Default` fills each field.
    initialisers: Vec<TokenStream>,
}

/// A field, and its name in paths and files.
#[derive(Clone)]
pub struct Field {
    pub ident: Ident,
    pub ty: Type,
    pub name: String,
}

impl Declaration {
    pub fn new(item: &DeriveInput, options: &mut Options) -> Self {
        let (ident, mut generics) = (item.ident.clone(), item.generics.clone());
        if let Some(lifetime) = generics.lifetimes().next() {
            options
                .errors
                .report(lifetime, "a model or a control owns its data, so it cannot have a lifetime");
        }
        if generics.type_params().next().is_some() {
            let (_, arguments, _) = item.generics.split_for_impl();
            generics
                .make_where_clause()
                .predicates
                .push(parse_quote!(#ident #arguments: ::core::marker::Send + 'static));
        }
        let name = options.text("name").unwrap_or_else(|| ident.unraw().to_string());
        Self { ident, visibility: item.vis.clone(), name, generics, initialisers: Vec::new() }
    }

    /// Calls `read` with each field and its options. It returns what to call the field in errors.
    pub fn read_fields(
        &mut self,
        item: &DeriveInput,
        errors: &mut Errors,
        mut read: impl FnMut(&mut Self, Field, &mut Options) -> &'static str,
    ) {
        let fields = match &item.data {
            Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => &data.fields,
            _ => {
                self.initialisers.push(quote!(..::core::unreachable!()));
                return errors.report(&item.ident, "this must be a struct with named fields");
            }
        };
        for field in fields {
            let Some(ident) = field.ident.clone() else { continue };
            let mut options = Options::of_devs(&field.attrs, errors);
            let name = options.text("name").unwrap_or_else(|| ident.unraw().to_string());
            let place = read(self, Field { ident, ty: field.ty.clone(), name }, &mut options);
            options.finish(place);
        }
    }

    /// Asks for a bound on a field's type, where the compiler cannot tell that it holds.
    pub fn require(&mut self, ty: &Type, bound: TokenStream) {
        if is_generic(ty, &self.generics) {
            self.generics.make_where_clause().predicates.push(parse_quote!(#ty: #bound));
        }
    }

    pub fn initialise(&mut self, Field { ident, ty, .. }: &Field, value: Option<Expr>) {
        self.initialisers.push(match value {
            Some(value) => {
                let value = as_declared(value, ty);
                quote!(#ident: #value)
            }
            None => quote_spanned!(ty.span()=> #ident: ::core::default::Default::default()),
        });
    }

    /// `impl<..> Trait for Struct<..> where ..`, or an inherent impl's head.
    pub fn impl_head(&self, of_trait: Option<TokenStream>) -> TokenStream {
        self.impl_head_with(&self.generics, of_trait)
    }

    pub fn impl_head_with(&self, generics: &Generics, of_trait: Option<TokenStream>) -> TokenStream {
        let (ident, (parameters, _, bounds), (_, arguments, _)) =
            (&self.ident, generics.split_for_impl(), self.generics.split_for_impl());
        match of_trait {
            Some(of_trait) => {
                quote!(#[automatically_derived] impl #parameters #of_trait for #ident #arguments #bounds)
            }
            None => {
                quote!(#[allow(dead_code, non_snake_case, non_upper_case_globals, private_interfaces)] impl #parameters #ident #arguments #bounds)
            }
        }
    }

    pub fn default_impl(&self) -> TokenStream {
        let (head, initialisers) =
            (self.impl_head(Some(quote!(::core::default::Default))), &self.initialisers);
        quote! {
            #head {
                #[inline]
                fn default() -> Self {
                    Self { #(#initialisers),* }
                }
            }
        }
    }
}

/// As in XML, a literal that stands alone takes the declared type: `1` serves as `f64`, `"a"` as `String`.
fn as_declared(value: Expr, ty: &Type) -> Expr {
    match (value, split(ty).map(|(name, _)| name).as_deref()) {
        (Expr::Lit(ExprLit { lit: Lit::Int(whole), .. }), Some("f64" | "f32"))
            if whole.suffix().is_empty() =>
        {
            let float = LitFloat::new(&format!("{}.0", whole.base10_digits()), whole.span());
            parse_quote!(#float)
        }
        (Expr::Lit(ExprLit { lit: Lit::Str(text), .. }), Some("String")) => {
            parse_quote!(::core::convert::From::from(#text))
        }
        (Expr::Unary(ExprUnary { op: UnOp::Neg(minus), expr, .. }), _) => {
            let expr = Box::new(as_declared(*expr, ty));
            Expr::Unary(ExprUnary { attrs: Vec::new(), op: UnOp::Neg(minus), expr })
        }
        (other, _) => other,
    }
}

/// Reports each field whose name an earlier one has.
pub fn report_repeats<'a>(fields: impl IntoIterator<Item = &'a Field>, what: &str, errors: &mut Errors) {
    let mut seen = std::collections::HashSet::new();
    for field in fields.into_iter().filter(|field| !seen.insert(&field.name)) {
        errors.report(&field.ident, format!("there is already {what} called `{}`", field.name));
    }
}

//! Looking at types as they are written.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, Generics, PathArguments, Type, WherePredicate};

/// The last name of a type's path, and its first type argument.
pub fn split(ty: &Type) -> Option<(String, Option<&Type>)> {
    let segment = match ty {
        Type::Path(path) => path.path.segments.last()?,
        Type::Group(group) => return split(&group.elem),
        Type::Paren(paren) => return split(&paren.elem),
        _ => return None,
    };
    let argument = match &segment.arguments {
        PathArguments::AngleBracketed(arguments) => {
            arguments.args.iter().find_map(|argument| match argument {
                GenericArgument::Type(inner) => Some(inner),
                _ => None,
            })
        }
        _ => None,
    };
    Some((segment.ident.to_string(), argument))
}

/// `T`, if the type is `wrapper<T>`.
pub fn inside<'a>(ty: &'a Type, wrapper: &str) -> Option<&'a Type> {
    split(ty).filter(|(name, _)| name == wrapper)?.1
}

/// A type's tokens without spaces, as flags and files spell it.
pub fn compact(ty: &Type) -> String {
    ty.to_token_stream().to_string().replace("r#", "").split_whitespace().collect()
}

pub fn is_generic(ty: &Type, generics: &Generics) -> bool {
    fn mentions(tokens: TokenStream, generics: &Generics) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Ident(ident) => generics.type_params().any(|parameter| parameter.ident == ident),
            TokenTree::Group(group) => mentions(group.stream(), generics),
            _ => false,
        })
    }
    mentions(ty.to_token_stream(), generics)
}

/// The generics of an impl that holds for any kinds `__K` that meet `bounds`.
pub fn for_any_kinds(generics: &Generics, bounds: impl IntoIterator<Item = WherePredicate>) -> Generics {
    let mut generics = generics.clone();
    generics.params.push(syn::parse_quote!(__K: ::devs_runtime::Kinds));
    generics.make_where_clause().predicates.extend(bounds);
    generics
}

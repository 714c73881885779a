//! The values of defaults and of simple snippets. Whatever would need the Rust compiler gives `None`.

use std::collections::HashMap;

use devs_runtime::__private::data_value;
use devs_runtime::Distribution;
use serde_json::Value as Json;
use syn::{BinOp, Expr, ExprLit, Lit};

use crate::document::{Value, Variable};
use crate::resolve::symbols::Symbols;
use crate::resolve::types::Ty;
use crate::rust::snippet::{Shape, Snippet};
use crate::rust::unraw;

/// Each value that is known, as JSON with its type. An infinite float is bare.
pub(super) type Scope = HashMap<String, (String, Ty)>;

pub(super) fn default(symbols: &Symbols, variable: &Variable) -> Option<String> {
    match variable.default.as_ref().map(|data| data.value.get()) {
        Some(Value::Float(number, "f64")) if !number.is_finite() => Some(number.to_string()),
        Some(value) => json(value),
        None => default_of(symbols, variable.ty.ty.get()),
    }
}

fn quoted(text: &str) -> String {
    Json::from(text).to_string()
}

fn list(items: impl Iterator<Item = Option<String>>) -> Option<String> {
    Some(format!("[{}]", items.collect::<Option<Vec<_>>>()?.join(",")))
}

fn object<'a>(fields: impl Iterator<Item = (&'a str, Option<String>)>) -> Option<String> {
    let fields = fields.map(|(name, value)| Some(format!("{}:{}", quoted(name), value?)));
    Some(format!("{{{}}}", fields.collect::<Option<Vec<_>>>()?.join(",")))
}

fn json(value: &Value) -> Option<String> {
    match value {
        Value::Literal(rust) if !rust.starts_with('\'') => Some(rust.clone()),
        Value::Float(number, "f64") => data_value(number).to_json(),
        Value::String(text) | Value::Variant(_, text) => Some(quoted(text)),
        Value::Struct(_, fields) => object(fields.iter().map(|(name, value)| (name.as_str(), json(value)))),
        Value::Option(None) => Some("null".to_owned()),
        // A `Some` that could be taken for a `None` has a form of its own.
        Value::Option(Some(inner)) => {
            json(inner).filter(|json| !json.contains("null") && !json.contains("Some"))
        }
        Value::Tuple(items) if items.is_empty() => Some("null".to_owned()),
        Value::Tuple(items) | Value::Array(items) => list(items.iter().map(json)),
        Value::From("Vec" | "VecDeque" | "Box", inner) => json(inner),
        _ => None,
    }
}

fn default_of(symbols: &Symbols, ty: &Ty) -> Option<String> {
    let plain = match ty {
        _ if ty.is_integer() => "0",
        Ty::Scalar("f32" | "f64") => "0.0",
        _ if symbols.is_distribution(ty) => "\"none\"",
        Ty::Scalar("bool") => "false",
        Ty::Scalar("String") => "\"\"",
        Ty::Container("Option", _) => "null",
        Ty::Container("Vec" | "VecDeque" | "BTreeSet", _) => "[]",
        Ty::Container("BTreeMap", _) => "{}",
        Ty::Tuple(parts) if parts.is_empty() => "null",
        Ty::Tuple(parts) => return list(parts.iter().map(|part| default_of(symbols, part))),
        Ty::Declared(name) => {
            let data = symbols.data.get(name.as_str())?;
            let fields = data
                .members
                .iter()
                .map(|field| (field.name.as_str(), default_of(symbols, field.ty.ty.get())));
            return if data.is_enum { Some(quoted(&data.members.first()?.name)) } else { object(fields) };
        }
        _ => return None,
    };
    Some(plain.to_owned())
}

/// The value of a snippet that is to have the type `ty`.
pub(super) fn evaluate(symbols: &Symbols, snippet: &Snippet, ty: &Ty, scope: &Scope) -> Option<String> {
    let text = snippet.text.trim();
    if let Some((value, own)) = scope.get(unraw(text)) {
        return (own == ty).then(|| value.clone());
    }
    match ty {
        Ty::Scalar(name) if ty.is_integer() => whole(snippet, scope)
            .filter(|number| *number < 128 || is_wide(name))
            .map(|number| number.to_string()),
        Ty::Scalar("f64") if text.starts_with(|first: char| first.is_ascii_digit() || first == '-') => {
            data_value(&text.parse::<f64>().ok().filter(|number| number.is_finite())?).to_json()
        }
        _ if symbols.is_distribution(ty) => Some(quoted(&text.parse::<Distribution>().ok()?.to_string())),
        Ty::Scalar("bool") => truth(snippet, scope).map(|truth| truth.to_string()),
        Ty::Scalar("String") if *snippet.shape() == Shape::String => {
            Some(quoted(&syn::parse_str::<syn::LitStr>(text).ok()?.value()))
        }
        Ty::Declared(name) => {
            let variant = text.strip_prefix(name.as_str())?.strip_prefix("::")?;
            let data = symbols.data.get(name.as_str()).filter(|data| data.is_enum)?;
            data.members.iter().any(|member| member.name.as_str() == variant).then(|| quoted(variant))
        }
        _ => None,
    }
}

fn is_wide(integer: &str) -> bool {
    !matches!(&integer[1..], "8" | "16")
}

pub(super) fn whole(snippet: &Snippet, scope: &Scope) -> Option<usize> {
    usize::try_from(integer(&syn::parse_str(&snippet.text).ok()?, scope)?).ok()
}

pub(super) fn truth(snippet: &Snippet, scope: &Scope) -> Option<bool> {
    condition(&syn::parse_str(&snippet.text).ok()?, scope)
}

fn named<'a>(expression: &Expr, scope: &'a Scope) -> Option<&'a (String, Ty)> {
    let Expr::Path(path) = expression else { return None };
    scope.get(unraw(&path.path.get_ident()?.to_string()))
}

/// Only from 0 to `i32::MAX`, where all types of 32 bits or more compute alike.
fn integer(expression: &Expr, scope: &Scope) -> Option<i32> {
    let number = match expression {
        Expr::Lit(ExprLit { lit: Lit::Int(literal), .. }) if literal.suffix().is_empty() => {
            literal.base10_parse().ok()
        }
        Expr::Paren(inner) => integer(&inner.expr, scope),
        Expr::Binary(binary) => {
            let (left, right) = (integer(&binary.left, scope)?, integer(&binary.right, scope)?);
            match binary.op {
                BinOp::Add(_) => left.checked_add(right),
                BinOp::Sub(_) => left.checked_sub(right),
                BinOp::Mul(_) => left.checked_mul(right),
                BinOp::Div(_) => left.checked_div(right),
                BinOp::Rem(_) => left.checked_rem(right),
                _ => None,
            }
        }
        _ => named(expression, scope).filter(|(_, ty)| ty.is_integer() && is_wide(ty.head()))?.0.parse().ok(),
    };
    number.filter(|number| *number >= 0)
}

fn condition(expression: &Expr, scope: &Scope) -> Option<bool> {
    match expression {
        Expr::Lit(ExprLit { lit: Lit::Bool(literal), .. }) => Some(literal.value),
        Expr::Paren(inner) => condition(&inner.expr, scope),
        Expr::Binary(binary) => {
            let order = || Some(integer(&binary.left, scope)?.cmp(&integer(&binary.right, scope)?));
            Some(match binary.op {
                BinOp::And(_) => condition(&binary.left, scope)? && condition(&binary.right, scope)?,
                BinOp::Or(_) => condition(&binary.left, scope)? || condition(&binary.right, scope)?,
                BinOp::Eq(_) => order()?.is_eq(),
                BinOp::Ne(_) => order()?.is_ne(),
                BinOp::Lt(_) => order()?.is_lt(),
                BinOp::Le(_) => order()?.is_le(),
                BinOp::Gt(_) => order()?.is_gt(),
                BinOp::Ge(_) => order()?.is_ge(),
                _ => return None,
            })
        }
        _ => named(expression, scope)?.0.parse().ok(),
    }
}

//! Reads data, as `default` spells it, by the rules that `--set` follows when a simulation runs.

use devs_runtime::__private::hint;
use devs_runtime::Distribution;
use serde_json::Value as Json;

use super::Checker;
use crate::document::{Data, DataType, Value};
use crate::resolve::symbols::Symbols;
use crate::resolve::types::Ty;

enum Misfit {
    Expected(String),
    Unknown {
        what: &'static str,
        word: String,
        known: Vec<String>,
    },
    /// The type is beyond what the document tells.
    CannotTell,
}

type Reading<T = Value> = Result<T, Misfit>;

fn expected(what: impl Into<String>) -> Misfit {
    Misfit::Expected(what.into())
}

impl Checker<'_> {
    pub(super) fn data(&mut self, data: &Data, ty: &Ty) {
        let title = || format!("`{}` is not a valid `{ty}`", data.text);
        match read(self.symbols, &data.text, ty) {
            Ok(value) => drop(data.value.fill(value)),
            Err(Misfit::CannotTell) => {}
            Err(Misfit::Expected(what)) => {
                self.diagnostics
                    .error(data.text.span, title())
                    .label(format!("expected {what}"))
                    .help("this is data, not Rust: a number, `true`, bare text, a variant's name, or JSON");
            }
            Err(Misfit::Unknown { what, word, known }) => {
                self.diagnostics
                    .error(data.text.span, title())
                    .label(format!("unknown {what} `{word}`"))
                    .suggest(&word, known);
            }
        }
    }
}

/// Says why JSON is no value of this type, if the document can tell.
pub(super) fn check_json(symbols: &Symbols, json: &str, ty: &Ty) -> Result<(), String> {
    let json = serde_json::from_str(json).map_err(|error| error.to_string())?;
    match convert(symbols, &json, ty) {
        Ok(_) | Err(Misfit::CannotTell) => Ok(()),
        Err(Misfit::Expected(what)) => Err(format!("expected {what}")),
        Err(Misfit::Unknown { what, word, known }) => {
            Err(format!("unknown {what} `{word}`{}", hint(&word, known)))
        }
    }
}

/// A valid one is still read by the simulation.
fn distribution(text: &str) -> Reading {
    Err(text
        .parse::<Distribution>()
        .map_or_else(|cause| expected(format!("a distribution: {cause}")), |_| Misfit::CannotTell))
}

fn read(symbols: &Symbols, text: &str, ty: &Ty) -> Reading {
    let word = text.trim();
    match ty {
        _ if symbols.is_distribution(ty) => return distribution(word.trim_matches('"')),
        Ty::Scalar(float @ ("f32" | "f64")) => {
            return word.parse().map(|number| Value::Float(number, float)).map_err(|_| expected("a number"));
        }
        Ty::Scalar(name) if ty.is_integer() => return integer(word, name),
        _ => {}
    }
    let bare = if matches!(ty, Ty::Declared(_)) { word } else { text };
    let as_text = || convert(symbols, &Json::from(bare), ty);
    match serde_json::from_str(text) {
        Ok(json) => convert(symbols, &json, ty).or_else(|misfit| as_text().map_err(|_| misfit)),
        Err(error) if word.starts_with(['{', '[']) => as_text().map_err(|misfit| match misfit {
            Misfit::CannotTell => misfit,
            _ => expected(format!("JSON ({error})")),
        }),
        Err(_) => as_text(),
    }
}

fn integer(digits: &str, name: &str) -> Reading {
    let bits: u32 = name[1..].parse().unwrap_or(usize::BITS);
    let (least, most) = match name.starts_with('i') {
        true => (i128::MIN >> (128 - bits), (i128::MAX >> (128 - bits)).unsigned_abs()),
        false => (0, u128::MAX >> (128 - bits)),
    };
    match (digits.parse::<u128>(), digits.parse::<i128>()) {
        (Ok(number), _) if number <= most => Ok(Value::Literal(number.to_string())),
        (Err(_), Ok(number)) if number >= least => Ok(Value::Literal(number.to_string())),
        _ => Err(expected(format!("a whole number from {least} to {most}"))),
    }
}

fn convert(symbols: &Symbols, json: &Json, ty: &Ty) -> Reading {
    let boxed = |json, ty| convert(symbols, json, ty).map(Box::new);
    let list = |items: &[Json], ty| -> Reading<Vec<_>> {
        items.iter().map(|item| convert(symbols, item, ty)).collect()
    };
    match (ty, json) {
        (_, Json::String(text)) if symbols.is_distribution(ty) => distribution(text),
        (Ty::Unknown | Ty::Foreign(..) | Ty::Patch(_) | Ty::Container("Result", _), _) => {
            Err(Misfit::CannotTell)
        }
        (Ty::Scalar(name), _) => scalar(name, json),
        (Ty::Declared(name), _) => match symbols.data.get(name.as_str()) {
            Some(data) => declared(symbols, json, data),
            None => Err(Misfit::CannotTell),
        },
        (Ty::Container("Option", _), Json::Null) => Ok(Value::Option(None)),
        (Ty::Container("Option", inner), _) => Ok(Value::Option(Some(boxed(json, &inner[0])?))),
        (Ty::Container("Box", inner), _) => Ok(Value::From("Box", boxed(json, &inner[0])?)),
        (Ty::Container(name, parts), Json::Object(entries)) if parts.len() == 2 => {
            let pairs = entries.iter().map(|(key, value)| {
                let key = match &parts[0] {
                    Ty::Scalar("String") => Value::String(key.clone()),
                    other => read(symbols, key, other)?,
                };
                Ok(Value::Tuple(vec![key, convert(symbols, value, &parts[1])?]))
            });
            Ok(Value::From(name, Box::new(Value::Array(pairs.collect::<Reading<_>>()?))))
        }
        (Ty::Container(_, parts), _) if parts.len() == 2 => Err(expected("a JSON object")),
        (Ty::Container(name, parts), Json::Array(items)) => {
            Ok(Value::From(name, Box::new(Value::Array(list(items, &parts[0])?))))
        }
        (Ty::Array(part, length), Json::Array(items)) => match length.parse::<usize>() {
            Ok(length) if length != items.len() => Err(expected(format!("{length} items"))),
            _ => Ok(Value::Array(list(items, part)?)),
        },
        (Ty::Tuple(parts), Json::Null) if parts.is_empty() => Ok(Value::Tuple(Vec::new())),
        (Ty::Tuple(parts), _) if parts.is_empty() => Err(expected("`null`")),
        (Ty::Tuple(parts), Json::Array(items)) if parts.len() == items.len() => {
            let values = items.iter().zip(parts).map(|(item, ty)| convert(symbols, item, ty));
            Ok(Value::Tuple(values.collect::<Reading<_>>()?))
        }
        (Ty::Tuple(parts), _) => Err(expected(format!("a JSON array of {} items", parts.len()))),
        (Ty::Container(..) | Ty::Array(..), _) => Err(expected("a JSON array")),
    }
}

fn scalar(name: &'static str, json: &Json) -> Reading {
    match (name, json) {
        ("bool", Json::Bool(truth)) => Ok(Value::Literal(truth.to_string())),
        ("bool", _) => Err(expected("`true` or `false`")),
        ("String", Json::String(text)) => Ok(Value::String(text.clone())),
        ("String", _) => Err(expected("text")),
        ("char", _) => match json.as_str().map(str::parse::<char>) {
            Some(Ok(character)) => Ok(Value::Literal(format!("{character:?}"))),
            _ => Err(expected("one character")),
        },
        ("f32" | "f64", _) => {
            let spelt = json.as_str().filter(|word| ["inf", "-inf", "NaN"].contains(word));
            json.as_f64()
                .or(spelt.and_then(|word| word.parse().ok()))
                .map(|number| Value::Float(number, name))
                .ok_or(expected("a number"))
        }
        _ => integer(&json.to_string(), name),
    }
}

fn declared(symbols: &Symbols, json: &Json, data: &DataType) -> Reading {
    let is_member = |word: &str| data.members.iter().any(|member| member.name.as_str() == word);
    let unknown = |what, word: &str| {
        let known = data.members.iter().map(|member| member.name.value.clone()).collect();
        Misfit::Unknown { what, word: word.to_owned(), known }
    };
    let name = data.name.value.clone();
    let given: Vec<_> = match json {
        Json::String(word) if data.is_enum && is_member(word) => {
            return Ok(Value::Variant(name, word.clone()));
        }
        Json::String(word) if data.is_enum => return Err(unknown("variant", word)),
        _ if data.is_enum => return Err(expected("the name of a variant")),
        Json::Object(fields) => match fields.keys().find(|key| !is_member(key)) {
            Some(stranger) => return Err(unknown("field", stranger)),
            None => data.members.iter().map(|field| fields.get(field.name.as_str())).collect(),
        },
        Json::Array(items) if items.len() == data.members.len() => items.iter().map(Some).collect(),
        _ => return Err(expected("a JSON object")),
    };
    let fields = data.members.iter().zip(given).map(|(field, json)| {
        let value = match (json, field.ty.ty.get()) {
            (Some(json), ty) => convert(symbols, json, ty)?,
            (None, Ty::Container("Option", _)) => Value::Option(None),
            (None, _) => return Err(expected(format!("the field `{}`", field.name))),
        };
        Ok((field.name.value.clone(), value))
    });
    Ok(Value::Struct(name, fields.collect::<Reading<_>>()?))
}

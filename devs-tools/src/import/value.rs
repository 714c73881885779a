//! A parameter's value, and how our XML spells it.

use serde_json::Value as Json;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Real(f64),
    Whole(i64),
    Truth(bool),
    Text(String),
    /// A list or a map, with its Rust type.
    Nested(String, Json),
}

impl Value {
    pub fn type_name(&self) -> &str {
        match self {
            Self::Real(_) => "f64",
            Self::Whole(_) => "i64",
            Self::Truth(_) => "bool",
            Self::Text(_) => "String",
            Self::Nested(name, _) => name,
        }
    }

    /// As a `default`.
    pub fn data(&self) -> String {
        match self {
            Self::Real(number) if number.is_finite() && number.abs() < 1e15 && number.fract() == 0.0 => {
                number.to_string()
            }
            Self::Real(number) => format!("{number:?}"),
            Self::Whole(number) => number.to_string(),
            Self::Truth(truth) => truth.to_string(),
            Self::Text(text) if !text.trim_start().starts_with('"') && text.chars().all(is_plain) => {
                text.clone()
            }
            Self::Text(text) => escaped(&Json::from(text.as_str())),
            Self::Nested(_, json) => escaped(json),
        }
    }

    /// As the `value` of a `<set>`, which is Rust. None for a list or a map.
    pub fn snippet(&self) -> Option<String> {
        Some(match self {
            Self::Real(number) if number.is_nan() => "f64::NAN".to_owned(),
            Self::Real(number) if number.is_infinite() => {
                format!("f64::{}INFINITY", if *number < 0.0 { "NEG_" } else { "" })
            }
            Self::Real(number) => format!("{number:?}"),
            Self::Whole(_) | Self::Truth(_) => self.data(),
            Self::Text(text) => format!("{text:?}"),
            Self::Nested(..) => return None,
        })
    }

    /// A list. If no one type holds its items, the error is its JSON.
    pub fn list(items: Vec<Collected>) -> Collected {
        let (ty, items) = common_type(items);
        collected(ty.map(|ty| format!("Vec<{ty}>")), Json::Array(items))
    }

    pub fn map(keys: Vec<String>, items: Vec<Collected>) -> Collected {
        let (ty, items) = common_type(items);
        collected(ty.map(|ty| format!("BTreeMap<String, {ty}>")), keys.into_iter().zip(items).collect())
    }
}

/// A value, or the JSON of one that has no Rust type.
pub type Collected = Result<Value, Json>;

fn collected(ty: Option<String>, json: Json) -> Collected {
    // JSON is read to a depth of 128, and a type soon becomes too long to read.
    const LONGEST_TYPE: usize = 200;
    match ty.filter(|ty| ty.len() <= LONGEST_TYPE) {
        Some(ty) => Ok(Value::Nested(ty, json)),
        None => Err(json),
    }
}

fn common_type(items: Vec<Collected>) -> (Option<String>, Vec<Json>) {
    let typed = items.into_iter().map(|item| match item {
        Ok(Value::Real(number)) if !number.is_finite() => (None, number.to_string().into()),
        Ok(Value::Real(number)) => (Some("f64".to_owned()), number.into()),
        Ok(Value::Whole(number)) => (Some("i64".to_owned()), number.into()),
        Ok(Value::Truth(truth)) => (Some("bool".to_owned()), truth.into()),
        Ok(Value::Text(text)) => (Some("String".to_owned()), text.into()),
        Ok(Value::Nested(ty, json)) => (Some(ty), json),
        Err(json) => (None, json),
    });
    let (types, items): (Vec<_>, Vec<Json>) = typed.unzip();
    let is_number = |ty: &Option<String>| matches!(ty.as_deref(), Some("f64" | "i64"));
    let common = match types.first() {
        Some(first) if types.iter().all(|ty| ty == first) => first.clone(),
        _ => types.iter().all(is_number).then(|| "f64".to_owned()),
    };
    (common, items)
}

fn is_plain(letter: char) -> bool {
    !letter.is_control() && devs_files::is_writable(letter)
}

/// JSON that XML can hold.
fn escaped(json: &Json) -> String {
    json.to_string().replace('\u{fffe}', "\\ufffe").replace('\u{ffff}', "\\uffff")
}

//! Sets one element or field of a value.

use serde::Deserializer as _;
use serde_json::value::RawValue;

use super::data::Variable;
use super::json_reader::Entries;
use crate::errors::suggest::hint;

impl dyn Variable {
    /// As `set_text`, for the part that `fields` lead to, such as `2.size`.
    pub fn set_part(&mut self, fields: &str, text: &str) -> Result<(), String> {
        let (whole, fields) = (self.json()?, Vec::from_iter(fields.split('.')));
        let mut set_json = |json: &str| self.set_text(&replaced(&whole, &fields, json)?);
        let as_json = serde_json::from_str::<&RawValue>(text).ok().map(|_| set_json(text));
        if as_json == Some(Ok(())) {
            return Ok(());
        }
        let as_text = set_json(&serde_json::to_string(text).unwrap_or_default());
        // The cause quotes the whole value, which may be a long table.
        let shortened = |cause: String| match cause.rsplit_once("` is not a valid `") {
            Some((_, rest)) => format!("`{text}` does not fit into that `{rest}"),
            None => cause,
        };
        as_text.map_err(|cause| shortened(as_json.and_then(Result::err).unwrap_or(cause)))
    }

    /// The value as JSON.
    pub fn json(&self) -> Result<String, String> {
        let mut json = Vec::new();
        self.write_json(&mut json).map_err(|cause| cause.to_string())?;
        Ok(String::from_utf8(json).unwrap_or_default())
    }
}

/// All other parts keep their text, and so their digits.
fn replaced(json: &str, fields: &[&str], new: &str) -> Result<String, String> {
    let [field, deeper @ ..] = fields else { return Ok(new.to_owned()) };
    let old = if let Ok(items) = serde_json::from_str::<Vec<&RawValue>>(json) {
        let item = field.parse().ok().and_then(|index: usize| items.get(index).copied());
        item.ok_or_else(|| format!("the list has no element `{field}`: there are {}, from 0", items.len()))?
    } else if let Ok(entries) = serde_json::Deserializer::from_str(json).deserialize_map(Entries) {
        let names = || entries.iter().map(|(name, _)| name);
        let entry = entries.iter().find(|(name, _)| name == field);
        entry.ok_or_else(|| format!("it has no field `{field}`{}", hint(field, names())))?.1
    } else {
        return Err(format!("the value {json} has no part `{field}`"));
    };
    let start = old.get().as_ptr().addr() - json.as_ptr().addr();
    Ok([&json[..start], &replaced(old.get(), deeper, new)?, &json[start + old.get().len()..]].concat())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    type Rows = Vec<BTreeMap<String, (f64, String)>>;

    fn set(fields: &str, text: &str) -> Result<(f64, String), String> {
        let mut rows: Rows = vec![BTreeMap::new(), [("a".to_owned(), (0.1 + 0.2, "x".to_owned()))].into()];
        (&mut rows as &mut dyn Variable).set_part(fields, text).map(|()| rows[1]["a"].clone())
    }

    #[test]
    fn one_part_changes_and_the_rest_stays() {
        assert_eq!(set("1.a.0", "inf"), Ok((f64::INFINITY, "x".to_owned())));
        assert_eq!(set("1.a.1", "42"), Ok((0.1 + 0.2, "42".to_owned())));
        assert_eq!(set("1.a", r#"[2, "],"]"#), Ok((2.0, "],".to_owned())));
    }

    #[test]
    fn a_missing_part_or_a_misfit_is_explained() {
        assert_eq!(set("2.a", "1").unwrap_err(), "the list has no element `2`: there are 2, from 0");
        assert_eq!(set("1.A", "1").unwrap_err(), "it has no field `A`; did you mean `a`?");
        assert_eq!(set("1.a.1.b", "1").unwrap_err(), r#"the value "x" has no part `b`"#);
        assert!(set("1.a.0", "fast").unwrap_err().starts_with("`fast` does not fit into that `Vec<"));
    }
}

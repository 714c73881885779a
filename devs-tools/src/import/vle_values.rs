//! The values in the conditions of a VLE project.

use std::fmt::Display;
use std::str::FromStr;

use super::foreign::Notes;
use super::value::{Collected, Value};
use super::xml::Element;

/// No number is spelt with more characters than this and then followed by something else.
const LONGEST_NUMBER: usize = 64;

/// As C's `strtod` and `strtol`, which VLE calls, this reads the longest start that is a number.
fn number<T: FromStr + Display>(
    element: Element,
    text: &str,
    what: &str,
    notes: &mut Notes,
) -> Result<T, String> {
    let text = text.trim();
    text.parse().or_else(|_| {
        // What follows must not be more of the number, which would be too large or hexadecimal.
        let ends = (1..text.len().min(LONGEST_NUMBER)).rev().filter(|&end| text.is_char_boundary(end));
        let (number, rest) = ends
            .filter_map(|end| Some((text[..end].parse::<T>().ok()?, &text[end..])))
            .next()
            .filter(|(_, rest)| !rest.starts_with(|next: char| next.is_ascii_digit() || "xX".contains(next)))
            .ok_or_else(|| element.fault(format_args!("`{text}` is not {what}")))?;
        notes.add(
            &element.place(),
            format_args!("`{text}` is read as {number}, since VLE ignores the `{rest}`"),
        );
        Ok(number)
    })
}

fn truth(element: Element, notes: &mut Notes) -> bool {
    let text = element.text();
    let text = text.trim();
    let truth = text.starts_with("true") || text.starts_with('1');
    if !["true", "1", "false", "0"].contains(&text) {
        notes.add(&element.place(), format_args!("`{text}` is read as {truth}, as VLE reads it"));
    }
    truth
}

fn reals(element: Element, notes: &mut Notes) -> Result<Vec<Collected>, String> {
    let real = |word| number(element, word, "a number", notes).map(|number| Ok(Value::Real(number)));
    element.text().split_whitespace().map(real).collect()
}

fn items(holder: Element, notes: &mut Notes) -> Result<Vec<Collected>, String> {
    holder.picked(|_| true).map(|item| value(item, notes)).collect()
}

pub fn value(element: Element, notes: &mut Notes) -> Result<Collected, String> {
    let rows = |cells: Vec<Collected>, width: &'static str| {
        let width = element.get(width).and_then(|width| width.parse().ok()).filter(|width| *width > 0);
        Value::list(cells.chunks(width.unwrap_or(usize::MAX)).map(|row| Value::list(row.to_vec())).collect())
    };
    Ok(match element.tag() {
        "double" => Ok(Value::Real(number(element, &element.text(), "a number", notes)?)),
        "integer" => Ok(Value::Whole(number(element, &element.text(), "a whole number", notes)?)),
        "boolean" => Ok(Value::Truth(truth(element, notes))),
        "string" | "xml" => Ok(Value::Text(element.text())),
        "tuple" => Value::list(reals(element, notes)?),
        "table" => rows(reals(element, notes)?, "width"),
        "set" => Value::list(items(element, notes)?),
        "matrix" => {
            element.get("rows");
            rows(items(element, notes)?, "columns")
        }
        "map" => {
            let (mut keys, mut values) = (Vec::new(), Vec::new());
            for key in element.all("key") {
                keys.push(key.verbatim("name")?.to_owned());
                values.push(items(key, notes)?.pop().unwrap_or(Err(serde_json::Value::Null)));
            }
            Value::map(keys, values)
        }
        "null" => Err(serde_json::Value::Null),
        other => return Err(element.fault(format_args!("`<{other}>` is no value of VLE"))),
    })
}

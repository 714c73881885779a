//! Values and files as text.

use std::borrow::Cow;
use std::path::Path;

use devs_runtime::Value;

use crate::failure::Failure;

/// A value as JSON. What JSON cannot spell is a string of its debug form.
pub fn json(value: Value) -> String {
    value.to_json().unwrap_or_else(|| quoted(&format!("{value:?}")))
}

pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// A value as it is spelt after `--set`: like JSON, but a lone float may be `inf` or `NaN`.
pub fn data(value: Value) -> String {
    let float = value.get::<f64>().copied().or_else(|| value.get::<f32>().map(|&single| single.into()));
    float.filter(|float| !float.is_finite()).map_or_else(|| json(value), |float| float.to_string())
}

/// The text inside a JSON string; `None` for any other JSON.
pub fn unquoted(json: &str) -> Option<String> {
    json.starts_with('"').then(|| serde_json::from_str(json).ok()).flatten()
}

/// Text that a spreadsheet will not run as a formula.
pub fn inert(text: &str) -> Cow<'_, str> {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}").into() } else { text.into() }
}

/// A value as the cell of a CSV file: text without its quotes, and all else as data.
pub fn cell(value: Value) -> String {
    let data = data(value);
    unquoted(&data).map_or(data, |text| inert(&text).into_owned())
}

/// Reads a file in UTF-8, or in UTF-16 with a byte order mark.
pub fn read(path: &Path) -> Result<String, Failure> {
    let bytes = std::fs::read(path).map_err(|error| Failure::of_file("read", path, error))?;
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = rest.as_chunks::<2>();
        char::decode_utf16(pairs.iter().copied().map(unit))
            .collect::<Result<String, _>>()
            .ok()
            .filter(|_| odd.is_empty())
    };
    let text = match &bytes[..] {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8(rest.to_vec()).ok(),
    };
    text.ok_or_else(|| {
        Failure::of_file("read", path, "it is neither UTF-8 nor UTF-16 text; save it as UTF-8")
    })
}

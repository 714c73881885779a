//! Values as text.

use std::io::{self, Write};

use devs_files::cells::{Cells, Sort, is_blank};
pub use devs_files::cells::{from_cell, inert};
use devs_files::trace_rows::{push_figures, push_number, write_cell};
use devs_runtime::Value;
use devs_runtime::models::{Shown, figures, showing};

/// A value as JSON. An opaque one is a string that says so.
#[inline]
pub fn json(value: Value) -> String {
    value.to_json().unwrap_or_else(|| quoted(&format!("{value:?}")))
}

#[inline]
pub fn quoted(text: &str) -> String {
    serde_json::to_string(text).unwrap_or_default()
}

/// A value as it is spelt after `--set`: like JSON, but a lone float may be `inf` or `NaN`.
#[inline]
pub fn data(value: Value) -> String {
    let float = value.get::<f64>().copied().or_else(|| value.get::<f32>().map(|&single| single.into()));
    float.filter(|float| !float.is_finite()).map_or_else(|| json(value), |float| float.to_string())
}

/// The text inside a JSON string; `None` for any other JSON.
#[inline]
pub fn unquoted(json: &str) -> Option<String> {
    json.starts_with('"').then(|| serde_json::from_str(json).ok()).flatten()
}

/// A message at the time `now`, as `spell` writes it. A statistic in it shows its figures of that time.
#[inline]
pub fn message(value: Value, now: f64, spell: fn(Value) -> String) -> String {
    showing(Shown::Message, now, || spell(value))
}

/// A state variable at the time `now`, as JSON. A statistic shows its figures, wherever it lies.
pub fn state_json(value: Value, now: f64) -> String {
    figures(value, now).map_or_else(|| showing(Shown::State, now, || json(value)), figures_json)
}

/// The figures of a statistic, as a JSON object.
pub fn figures_json(figures: Vec<(&str, f64)>) -> String {
    written(|out| push_figures(out, &figures))
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut text = Vec::new();
    write(&mut text);
    String::from_utf8(text).unwrap_or_default()
}

/// As [`state_json`], but spelt as [`data`].
pub fn state_data(value: Value, now: f64) -> String {
    match figures(value, now) {
        Some(_) => state_json(value, now),
        None => showing(Shown::State, now, || data(value)),
    }
}

/// The error in one line of JSON Lines. The caller names the line, which the parser takes for the first.
pub fn json_line_error(error: serde_json::Error) -> String {
    error.to_string().replace(" at line 1 column", " at column")
}

/// The shortest text that reads back as this number.
pub fn number(number: f64) -> String {
    written(|out| push_number(out, number))
}

/// Whether `text` fits a pattern in which `*` stands for any text.
pub fn is_like(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let between = text.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    middle.split('*').fold(between, |rest, part| Some(rest?.split_once(part)?.1)).is_some()
}

/// `1 error`, `2 errors`.
pub fn counted(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    let plural = if noun.ends_with("ch") { "es" } else { "s" };
    format!("{count} {noun}{}", if count == "1" { "" } else { plural })
}

/// Data as the cell of a CSV file: text without its quotes, and all else as it is.
#[inline]
pub fn data_cell(data: String) -> String {
    unquoted(&data).map_or(data, |text| inert(&text).into_owned())
}

#[inline]
pub fn cell(value: Value) -> String {
    data_cell(data(value))
}

/// As [`data_cell`], but text keeps its quotes where `--input` would read the bare cell as another value.
#[inline]
pub fn exact_cell(data: String, is_string: bool) -> String {
    match unquoted(&data) {
        Some(text) if survives_bare(&text, is_string) => inert(&text).into_owned(),
        _ => data,
    }
}

/// Writes a row of CSV.
#[inline]
pub fn write_row(out: &mut impl Write, cells: &[impl AsRef<str>]) -> io::Result<()> {
    for (place, cell) in cells.iter().map(AsRef::as_ref).enumerate() {
        out.write_all(if place == 0 { b"" } else { b"," })?;
        write_cell(out, cell.as_bytes())?;
    }
    out.write_all(b"\n")
}

/// Keeps to one line of at most `most` characters.
pub fn abridged(text: &str, most: usize) -> String {
    let mut letters = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let kept: String = letters.by_ref().take(most).collect();
    if letters.next().is_some() { kept + "…" } else { kept }
}

/// Whether text that stands in a cell without JSON's quotes is read as that text. Unless it
/// `is_string`, its type may be one for which cells are respelt or read as JSON.
fn survives_bare(text: &str, is_string: bool) -> bool {
    let is_mangled =
        |letter: char| letter == '\u{feff}' || letter.is_control() && !matches!(letter, '\n' | '\t');
    let is_plain =
        text.trim_matches(is_blank) == text && !text.starts_with('"') && !text.contains(is_mangled);
    let is_only_text = || {
        serde_json::from_str::<serde::de::IgnoredAny>(text).is_err()
            && Cells::new(false).data(text, Sort::Any).is_ok_and(|read| read == text)
    };
    is_plain && (is_string || is_only_text())
}

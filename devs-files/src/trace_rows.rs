//! The rows of a CSV trace.
//!
//! A run writes millions of them. They are made here, and nothing of this is generic or inline, because
//! `devs run` compiles this crate with optimisation and the runner without.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use crate::cells::inert;

const BUFFER_BYTES: usize = 1 << 16;

/// Rows of a time, an event, a model, a name and a value.
pub struct TraceRows {
    out: BufWriter<File>,
    time: f64,
    /// The cells that the rows of one entry share.
    stamp: Vec<u8>,
    model: Vec<u8>,
    /// The JSON of the next row's value.
    pub json: Vec<u8>,
}

impl TraceRows {
    /// Writes the heading.
    pub fn new(file: File) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
        out.write_all(b"t,event,model,name,value\n")?;
        Ok(Self { out, time: f64::NAN, stamp: Vec::new(), model: Vec::new(), json: Vec::new() })
    }

    /// Gives the following rows their time and their model.
    #[inline(never)]
    pub fn begin(&mut self, time: f64, model: &str) -> io::Result<()> {
        if time.to_bits() != self.time.to_bits() {
            self.time = time;
            self.stamp.clear();
            push_float(&mut self.stamp, time);
            self.stamp.push(b',');
        }
        self.model.clear();
        self.model.push(b',');
        write_text(&mut self.model, model)?;
        self.model.write_all(b",")
    }

    /// A row whose value is a cell already, but for its quotes.
    #[inline(never)]
    pub fn row(&mut self, event: &str, name: &str, value: &str) -> io::Result<()> {
        self.open_row(event, name)?;
        write_cell(&mut self.out, value.as_bytes())?;
        self.out.write_all(b"\n")
    }

    /// A row whose value is in [`json`](Self::json), which this empties. It writes nothing and returns
    /// false for a string that has escapes or might be taken for a formula.
    #[inline(never)]
    pub fn row_of_json(&mut self, event: &str, name: &str) -> io::Result<bool> {
        let cell = match &self.json[..] {
            [b'"', text @ .., b'"'] if starts_harmlessly(text) && !text.contains(&b'\\') => 1..1 + text.len(),
            [] | [b'"', ..] => 0..0,
            json => 0..json.len(),
        };
        let is_plain = !cell.is_empty();
        if is_plain {
            self.open_row(event, name)?;
            write_cell(&mut self.out, &self.json[cell])?;
            self.out.write_all(b"\n")?;
        }
        self.json.clear();
        Ok(is_plain)
    }

    /// Writes out what is buffered.
    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn open_row(&mut self, event: &str, name: &str) -> io::Result<()> {
        self.out.write_all(&self.stamp)?;
        self.out.write_all(event.as_bytes())?;
        self.out.write_all(&self.model)?;
        write_text(&mut self.out, name)?;
        self.out.write_all(b",")
    }
}

fn starts_harmlessly(text: &[u8]) -> bool {
    text.first().is_some_and(u8::is_ascii_alphanumeric)
}

fn write_text(out: &mut impl Write, text: &str) -> io::Result<()> {
    match starts_harmlessly(text.as_bytes()) {
        true => write_cell(out, text.as_bytes()),
        false => write_cell(out, inert(text).as_bytes()),
    }
}

/// Writes a cell of CSV. A spreadsheet may also split at a semicolon or a tab, and then run what
/// follows as a formula, so those are quoted too.
pub fn write_cell(out: &mut impl Write, cell: &[u8]) -> io::Result<()> {
    if !cell.iter().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t')) {
        return out.write_all(cell);
    }
    out.write_all(b"\"")?;
    for piece in cell.split_inclusive(|byte| *byte == b'"') {
        out.write_all(piece)?;
        if piece.ends_with(b"\"") {
            out.write_all(b"\"")?;
        }
    }
    out.write_all(b"\"")
}

/// Appends the figures of a statistic, as a JSON object.
#[inline(never)]
pub fn push_figures(out: &mut Vec<u8>, figures: &[(&str, f64)]) {
    out.push(b'{');
    for (place, &(name, figure)) in figures.iter().enumerate() {
        out.extend_from_slice(if place == 0 { b"\"" } else { b",\"" });
        out.extend_from_slice(name.as_bytes());
        out.extend_from_slice(b"\":");
        match figure {
            _ if figure.is_finite() => push_number(out, figure),
            _ if figure.is_nan() => out.extend_from_slice(b"null"),
            _ => out.extend_from_slice(format!("\"{figure}\"").as_bytes()),
        }
    }
    out.push(b'}');
}

/// Appends the shortest text that reads back as this number.
pub fn push_number(out: &mut Vec<u8>, number: f64) {
    let is_extreme = number != 0.0 && !(1e-7..1e21).contains(&number.abs());
    if is_extreme { out.extend_from_slice(format!("{number:e}").as_bytes()) } else { push_float(out, number) }
}

/// Appends what `{number}` prints. Most times are whole billionths with at most 15 digits, and no two
/// such numbers share a float, so those digits are the shortest.
fn push_float(out: &mut Vec<u8>, number: f64) {
    let billionths = (number * 1e9 + 0.5) as u64;
    if billionths >= 10_u64.pow(f64::DIGITS) || (billionths as f64 / 1e9).to_bits() != number.to_bits() {
        // Writing to a list cannot fail.
        return drop(write!(out, "{number}"));
    }
    let (mut digits, mut rest) = ([b'0'; 15], billionths);
    for digit in digits.iter_mut().rev() {
        (*digit, rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    let (whole, fraction) = digits.split_at(6);
    out.extend_from_slice(&whole[whole.iter().position(|digit| *digit != b'0').unwrap_or(5)..]);
    if let Some(last) = fraction.iter().rposition(|digit| *digit != b'0') {
        out.push(b'.');
        out.extend_from_slice(&fraction[..=last]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_reads_as_rust_prints_it() {
        let words = std::iter::successors(Some(1_u64), |word| {
            Some(word.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
        });
        let times = words.take(30_000).flat_map(|word| {
            let ticks = (word >> ((word >> 40) % 64)) as f64;
            [ticks / 1e9, (ticks / 1e9).next_up(), ticks / 1e3, -ticks / 1e9, ticks, f64::from_bits(word)]
        });
        for number in times.chain([0.0, -0.0, 1e-9, 999_999.999_999_999, 1e6, f64::INFINITY, f64::NAN]) {
            let mut text = Vec::new();
            push_float(&mut text, number);
            assert_eq!(String::from_utf8(text).unwrap(), number.to_string());
        }
    }
}

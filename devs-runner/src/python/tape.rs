//! Values in binary, as Python gets them. Each is a tag and what that names; numbers are little-endian.

use std::cell::RefCell;

use devs_core::values::stored::with_bare_literals;
use devs_runtime::Value;
use devs_runtime::models::{Shown, figures, showing};

use crate::formats::text;

/// `None`, and `()`.
pub const NULL: u8 = 0;
/// `false`.
pub const FALSE: u8 = 1;
/// `true`.
pub const TRUE: u8 = 2;
/// An `i64` follows.
pub const INTEGER: u8 = 3;
/// An `f64` follows.
pub const FLOAT: u8 = 4;
/// A length follows as a `u32`, and then UTF-8.
pub const TEXT: u8 = 5;
/// As [`TEXT`], with the digits of an integer that no `i64` holds.
pub const DIGITS: u8 = 6;
/// As [`TEXT`], with any bytes.
pub const BYTES: u8 = 7;
/// Values follow, up to [`END`].
pub const LIST: u8 = 8;
/// Keys and values follow in turn, up to [`END`].
pub const MAP: u8 = 9;
/// Ends a [`LIST`] or a [`MAP`].
pub const END: u8 = 10;

#[derive(Default)]
pub(crate) struct Tape(pub Vec<u8>);

impl Tape {
    pub fn null(&mut self) {
        self.0.push(NULL);
    }

    pub fn truth(&mut self, truth: bool) {
        self.0.push(if truth { TRUE } else { FALSE });
    }

    pub fn integer(&mut self, integer: i64) {
        self.0.push(INTEGER);
        self.0.extend_from_slice(&integer.to_le_bytes());
    }

    pub fn float(&mut self, float: f64) {
        self.0.push(FLOAT);
        self.0.extend_from_slice(&float.to_le_bytes());
    }

    pub fn text(&mut self, text: &str) {
        self.sized(TEXT, text.as_bytes());
    }

    pub fn sized(&mut self, tag: u8, bytes: &[u8]) {
        self.0.push(tag);
        self.0.extend_from_slice(&(bytes.len() as u32).to_le_bytes());
        self.0.extend_from_slice(bytes);
    }

    pub fn list(&mut self, write: impl FnOnce(&mut Self)) {
        self.0.push(LIST);
        write(self);
        self.0.push(END);
    }

    pub fn map(&mut self, write: impl FnOnce(&mut Self)) {
        self.0.push(MAP);
        write(self);
        self.0.push(END);
    }

    pub fn message(&mut self, value: Value, now: f64) {
        if !self.plain(value) {
            showing(Shown::Message, now, || self.composite(value));
        }
    }

    pub fn state(&mut self, value: Value, now: f64) {
        match figures(value, now) {
            Some(_) => self.data(&text::state_json(value, now)),
            None if self.plain(value) => {}
            None => showing(Shown::State, now, || self.composite(value)),
        }
    }

    /// Writes the commonest types without text in between. Returns whether it was one of them.
    fn plain(&mut self, value: Value) -> bool {
        let unsigned =
            || value.get::<u64>().copied().or_else(|| value.get().map(|size: &usize| *size as u64));
        if let Some(&float) = value.get() {
            self.float(float);
        } else if let Some(integer) = unsigned().and_then(|integer| integer.try_into().ok()) {
            self.integer(integer);
        } else {
            return false;
        }
        true
    }

    /// A type's only writer is that of JSON, since one more would lengthen every build.
    pub fn composite(&mut self, value: Value) {
        thread_local! {
            static JSON: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
        }
        JSON.with_borrow_mut(|json| {
            json.clear();
            let written = value.variable().map(|variable| with_bare_literals(|| variable.write_json(json)));
            match (written, str::from_utf8(json)) {
                (Some(Ok(())), Ok(json)) => self.json(json, false),
                _ => self.text(&format!("{value:?}")),
            }
        });
    }

    /// From the text of a measure, inside which a float that is not finite has quotes.
    pub fn data(&mut self, data: &str) {
        self.json(data, !data.starts_with('"'));
    }

    fn json(&mut self, json: &str, has_quoted_floats: bool) {
        let (bytes, mut place) = (json.as_bytes(), 0);
        while let Some(&first) = bytes.get(place) {
            let start = place;
            place += 1;
            match first {
                b'[' => self.0.push(LIST),
                b'{' => self.0.push(MAP),
                b']' | b'}' => self.0.push(END),
                b',' | b':' | b' ' | b'\n' => {}
                b'"' => {
                    let mut has_escapes = false;
                    while bytes[place] != b'"' {
                        has_escapes |= bytes[place] == b'\\';
                        place += if bytes[place] == b'\\' { 2 } else { 1 };
                    }
                    place += 1;
                    let is_value = bytes.get(place) != Some(&b':');
                    match &json[start + 1..place - 1] {
                        _ if has_escapes => {
                            self.text(&text::unquoted(&json[start..place]).unwrap_or_default())
                        }
                        float @ ("inf" | "-inf" | "NaN") if has_quoted_floats && is_value => {
                            self.literal(float)
                        }
                        text => self.text(text),
                    }
                }
                _ => {
                    while !matches!(bytes.get(place), None | Some(b',' | b':' | b']' | b'}' | b' ' | b'\n')) {
                        place += 1;
                    }
                    self.literal(&json[start..place]);
                }
            }
        }
    }

    fn literal(&mut self, word: &str) {
        match word {
            "null" => self.null(),
            "true" | "false" => self.truth(word == "true"),
            _ if !word.bytes().all(|byte| matches!(byte, b'-' | b'0'..=b'9')) => {
                self.float(word.parse().unwrap_or(f64::NAN));
            }
            _ => match word.parse() {
                Ok(integer) => self.integer(integer),
                Err(_) => self.sized(DIGITS, word.as_bytes()),
            },
        }
    }
}

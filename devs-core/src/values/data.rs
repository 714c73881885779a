//! Values that can be printed, and set from text.

use std::any::{Any, type_name};
use std::fmt::{self, Debug};
use std::ops::{Deref, DerefMut};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::json_reader::Reader;
use super::json_writer::Writer;
use crate::fail;

/// What a port, parameter or state type must be, unless it is marked `opaque`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be printed or set as data",
    note = "put `#[data]` on each struct or enum of your own in that type, or `#[devs(opaque)]` where it is used"
)]
pub trait Data: Clone + Debug + Send + Serialize + DeserializeOwned + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Debug + Send + Serialize + DeserializeOwned + 'static> Data for T {}

/// Reads JSON, or else bare text.
pub fn parse_data<T: Data>(text: &str) -> Result<T, String> {
    let mut value = None;
    try_readings(text, type_name::<T>(), &mut |reader| {
        T::deserialize(reader).map(|read| value = Some(read))
    })?;
    value.ok_or_else(String::new)
}

fn try_readings(
    text: &str,
    type_name: &str,
    read: &mut dyn FnMut(Reader) -> serde_json::Result<()>,
) -> Result<(), String> {
    let Err(as_json) = Reader::json(text).and_then(&mut *read) else { return Ok(()) };
    // Spaces around text are part of it, but not those around a variant's name or a number.
    let Err(as_bare) = read(Reader::bare(text)).or_else(|_| read(Reader::bare(text.trim()))) else {
        return Ok(());
    };
    let is_json = Reader::json(text).is_ok() || text.starts_with(['{', '[', '"']);
    let reason = if is_json { as_json } else { as_bare }.to_string();
    let reason = reason.split(" at line 1 column").next().unwrap_or_default();
    Err(format!("`{text}` is not a valid `{}`: {reason}", short_type_name(type_name)))
}

/// A type's name without its module paths.
pub fn short_type_name(full: &str) -> String {
    full.split_inclusive(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'))
        .map(|piece| piece.rsplit("::").next().unwrap_or(piece))
        .collect()
}

/// A value from data, spelt as after `--set`: a number, `true`, bare text, a variant's name, or JSON.
/// Text that does not fit stops the run.
///
/// ```
/// # use devs_runtime::prelude::*;
/// assert_eq!(from_data::<Vec<u8>>("[1, 2]"), [1, 2]);
/// assert_eq!(from_data::<f64>("inf"), f64::INFINITY);
/// ```
pub fn from_data<T: Data>(text: &str) -> T {
    parse_data(text).unwrap_or_else(|cause| fail(cause))
}

/// A [`Data`] value whose type is not known to the caller. These methods are compiled for each type, so
/// they do as little as they can.
pub trait Variable: Any + Debug {
    fn type_name(&self) -> &'static str;
    fn write_json(&self, out: &mut Vec<u8>) -> serde_json::Result<()>;
    fn read(&mut self, reader: Reader) -> serde_json::Result<()>;
    /// Returns whether `other` has this type.
    fn copy_from(&mut self, other: &dyn Any) -> bool;
}

impl<T: Data> Variable for T {
    fn type_name(&self) -> &'static str {
        type_name::<T>()
    }

    fn write_json(&self, out: &mut Vec<u8>) -> serde_json::Result<()> {
        self.serialize(Writer(out))
    }

    fn read(&mut self, reader: Reader) -> serde_json::Result<()> {
        *self = T::deserialize(reader)?;
        Ok(())
    }

    fn copy_from(&mut self, other: &dyn Any) -> bool {
        let Some(value) = other.downcast_ref::<T>() else { return false };
        *self = value.clone();
        true
    }
}

impl dyn Variable {
    pub fn set_text(&mut self, text: &str) -> Result<(), String> {
        try_readings(text, Variable::type_name(self), &mut |reader| self.read(reader))
    }

    /// Takes over `other`'s value if it has this type, or reads as this type. Returns whether it did.
    pub fn carry_from(&mut self, other: &dyn Variable) -> bool {
        self.copy_from(other)
            || Value(Seen::Data(other))
                .to_json()
                .is_some_and(|json| Reader::json(&json).and_then(|reader| self.read(reader)).is_ok())
    }
}

/// Tells whether a value has read back as it was. A hash map prints its entries in any order, so only the
/// number of each letter is compared.
#[inline]
pub fn letters(value: &dyn Debug) -> [usize; 256] {
    let mut counts = [0; 256];
    format!("{value:?}").bytes().for_each(|byte| counts[usize::from(byte)] += 1);
    counts
}

/// A value as it is spelt after `--set`.
pub fn to_data<T: Serialize>(value: &T) -> String {
    let mut json = Vec::new();
    value.serialize(Writer(&mut json)).unwrap_or_else(|cause| fail(cause));
    String::from_utf8(json).unwrap_or_default()
}

pub fn data_value<T: Data>(value: &T) -> Value<'_> {
    Value(Seen::Data(value))
}

/// A message or a variable, seen without its type.
///
/// `ModelView` has an example.
#[derive(Clone, Copy)]
pub struct Value<'a>(Seen<'a>);

#[derive(Clone, Copy)]
enum Seen<'a> {
    Data(&'a dyn Variable),
    Opaque(&'a dyn Any),
}

impl<'a> Value<'a> {
    #[doc(hidden)]
    pub fn opaque(value: &'a dyn Any) -> Self {
        Self(Seen::Opaque(value))
    }

    #[doc(hidden)]
    pub fn variable(&self) -> Option<&'a dyn Variable> {
        match self.0 {
            Seen::Data(value) => Some(value),
            Seen::Opaque(_) => None,
        }
    }

    /// The value, if it is a `T`.
    pub fn get<T: 'static>(&self) -> Option<&'a T> {
        match self.0 {
            Seen::Data(value) => (value as &dyn Any).downcast_ref(),
            Seen::Opaque(value) => value.downcast_ref(),
        }
    }

    /// The value as JSON, which [`from_data`] reads back; `None` if it is opaque. A float that is not
    /// finite is the string `"inf"`, `"-inf"` or `"NaN"`.
    pub fn to_json(&self) -> Option<String> {
        let mut json = Vec::new();
        self.variable()?.write_json(&mut json).ok()?;
        String::from_utf8(json).ok()
    }

    /// Appends what [`to_json`](Self::to_json) gives, if anything.
    #[doc(hidden)]
    #[inline(never)]
    pub fn append_json(&self, out: &mut Vec<u8>) {
        let start = out.len();
        if self.variable().is_some_and(|variable| variable.write_json(out).is_err()) {
            out.truncate(start);
        }
    }

    /// Whether the value was marked `opaque`.
    pub fn is_opaque(&self) -> bool {
        self.variable().is_none()
    }
}

impl Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Seen::Data(value) => value.fmt(f),
            Seen::Opaque(_) => f.write_str("(opaque)"),
        }
    }
}

/// A variable whose type has no default value. Reading it before it is set stops the run.
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[derive(Atomic)]
/// struct Stopwatch {
///     #[devs(opaque)]
///     started: Late<std::time::Instant>,
/// }
///
/// impl Behavior for Stopwatch {
///     fn init(&mut self, _: &Context) {
///         self.started = Late::new(std::time::Instant::now());
///     }
/// }
///
/// assert!(*Harness::new(Stopwatch::default()).model().started <= std::time::Instant::now());
/// ```
#[derive(Clone, Debug)]
pub struct Late<T>(Option<T>);

impl<T> Late<T> {
    /// A variable that is set.
    pub fn new(value: T) -> Self {
        Self(Some(value))
    }
}

impl<T> Default for Late<T> {
    fn default() -> Self {
        Self(None)
    }
}

fn unset<T>() -> ! {
    fail(format_args!("a `{}` is used before it is set", short_type_name(type_name::<T>())))
}

impl<T> Deref for Late<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().unwrap_or_else(|| unset::<T>())
    }
}

impl<T> DerefMut for Late<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().unwrap_or_else(|| unset::<T>())
    }
}

impl<T: Serialize> Serialize for Late<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Some(value) => value.serialize(serializer),
            None => serializer.serialize_none(),
        }
    }
}

impl<'de, T: serde::Deserialize<'de>> serde::Deserialize<'de> for Late<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(Self::new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_is_a_number_bare_text_or_json() {
        assert_eq!(parse_data("2"), Ok(2.0));
        assert_eq!(parse_data("inf"), Ok(f64::INFINITY));
        assert_eq!(parse_data(" -INF "), Ok(f64::NEG_INFINITY));
        assert_eq!(parse_data(" a "), Ok(" a ".to_owned()));
        assert_eq!(parse_data(".5"), Ok(0.5));
        assert_eq!(parse_data("42"), Ok("42".to_owned()));
        assert_eq!(parse_data("a b"), Ok(Some("a b".to_owned())));
        assert_eq!(parse_data("[1, 2]"), Ok(vec![1u8, 2]));
    }

    #[test]
    fn a_misfit_names_the_text_and_the_type() {
        assert_eq!(
            parse_data::<Vec<String>>("[1]").unwrap_err(),
            "`[1]` is not a valid `Vec<String>`: invalid type: integer `1`, expected a string"
        );
    }
}

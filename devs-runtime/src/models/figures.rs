//! How a statistic is written, wherever it lies in a value.
//!
//! As text it shows its figures. In a message it adds the inner sums from which it can be read
//! back; in a trace or a measure of the state it does not.

use std::cell::Cell;

use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Quantiles, Tally, TimeWeighted};
use crate::Value;

pub(super) type Figures = Vec<(&'static str, f64)>;

/// What the value that is being written is.
#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    /// A state variable.
    State,
    /// A message.
    Message,
}

thread_local! {
    static SHOWING: Cell<Option<(Shown, f64)>> = const { Cell::new(None) };
}

/// Within `write`, statistics show their figures as of the time `now`.
#[inline]
pub fn showing<T>(shown: Shown, now: f64, write: impl FnOnce() -> T) -> T {
    let outer = SHOWING.replace(Some((shown, now)));
    let written = write();
    SHOWING.set(outer);
    written
}

/// What is being written, and as of which time.
pub fn shown() -> Option<(Shown, f64)> {
    SHOWING.get()
}

pub(super) fn time_shown() -> Option<f64> {
    SHOWING.get().map(|(_, now)| now)
}

/// The named figures of `value` at the time `now`, if it is a statistic.
pub fn figures(value: Value, now: f64) -> Option<Figures> {
    (value.get().map(Tally::figures))
        .or_else(|| value.get().map(|level| TimeWeighted::figures(level, Some(now))))
        .or_else(|| value.get().map(Quantiles::figures))
}

/// A whole number without its `.0`, and `null` for a figure of too few numbers.
struct Figure(f64);

impl Serialize for Figure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            figure if figure.is_nan() => serializer.serialize_none(),
            figure if (figure as i64 as f64).to_bits() == figure.to_bits() && figure.abs() < 1e15 => {
                serializer.serialize_i64(figure as i64)
            }
            figure => serializer.serialize_f64(figure),
        }
    }
}

/// Writes the figures, and in a message what `sums` adds to them.
pub(super) fn write<S: Serializer>(
    figures: Figures,
    sums: impl FnOnce(&mut S::SerializeMap) -> Result<(), S::Error>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(None)?;
    figures.into_iter().try_for_each(|(name, figure)| map.serialize_entry(name, &Figure(figure)))?;
    if SHOWING.get().is_none_or(|(shown, _)| shown == Shown::Message) {
        sums(&mut map)?;
    }
    map.end()
}

/// Reads a field that is also a figure, and so is `null` while there are too few numbers.
pub(super) fn read<'de, D: Deserializer<'de>>(field: D) -> Result<f64, D::Error> {
    match field.is_human_readable() {
        true => Option::deserialize(field).map(|figure| figure.unwrap_or(f64::NAN)),
        false => f64::deserialize(field),
    }
}

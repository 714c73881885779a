//! How a statistic is written, wherever it lies in a value.
//!
//! As text it shows its figures. In a message it adds the inner sums from which it can be read
//! back; in a trace or a measure of the state it does not.

use std::any::Any;
use std::cell::Cell;

use devs_core::values::data::{Variable, letters};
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
    /// A state variable whose statistics are to be read back. Each has its inner sums, and the key [`MARK`].
    Sums,
    /// A state variable that is to be read back with fresh statistics.
    Restarted,
}

/// The key that tells a statistic from a struct. One that is made of others lists those under it.
pub const MARK: &str = "\0";

thread_local! {
    static SHOWING: Cell<Option<(Shown, f64)>> = const { Cell::new(None) };
    static HAS_RESTARTED: Cell<bool> = const { Cell::new(false) };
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

/// The time from which a statistic is to be written afresh, if it is.
pub(super) fn restart_time() -> Option<f64> {
    let (_, now) = SHOWING.get().filter(|(shown, _)| *shown == Shown::Restarted)?;
    HAS_RESTARTED.set(true);
    Some(now)
}

/// Restarts each statistic in a variable. Only serde reaches those inside a type that users have written.
#[inline]
pub fn restart_within(variable: &mut dyn Variable, now: f64) -> Result<(), String> {
    let any = variable as &mut dyn Any;
    if any.downcast_mut().map(|tally| *tally = Tally::default()).is_some()
        || any.downcast_mut().map(|quantiles| *quantiles = Quantiles::default()).is_some()
        || any.downcast_mut().map(|level| TimeWeighted::restart(level, now)).is_some()
    {
        return Ok(());
    }
    // Most variables are plain numbers.
    if !Variable::type_name(variable).contains("::") {
        return Ok(());
    }
    HAS_RESTARTED.set(false);
    let restarted = showing(Shown::Restarted, now, || variable.json());
    if !HAS_RESTARTED.get() {
        return Ok(());
    }
    let (before, unchanged) = (letters(&variable), variable.json()?);
    variable.set_text(&unchanged)?;
    if letters(&variable) != before {
        return Err("serde does not read it back as it was; keep them in a variable of their own".to_owned());
    }
    variable.set_text(&restarted?)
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
    let shown = SHOWING.get().map(|(shown, _)| shown);
    if shown != Some(Shown::State) {
        sums(&mut map)?;
    }
    if shown == Some(Shown::Sums) {
        map.serialize_entry(MARK, &())?;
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

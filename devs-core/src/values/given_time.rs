//! Times that come from outside a run, and may not lie in its past.

use super::decimal::Decimal;
use super::time::{Clock, Moment, Tick};
use crate::errors::error::Error;

/// A time that a host program has computed, or that a person has typed.
#[derive(Clone, Copy)]
pub enum GivenTime {
    Float(f64),
    Typed(Decimal),
}

impl GivenTime {
    /// The tick at which something happens that is due at this time. `what` names it in the error.
    pub fn tick(self, clock: &Clock, now: Tick, what: &str) -> Result<Tick, Error> {
        let time = match self {
            Self::Typed(time) => return Ok(clock.nearest(time).tick.max(now)),
            Self::Float(time) => time,
        };
        // Beyond 2^53 ticks the current time may not survive the round trip through `f64`.
        let tick = if time == clock.time(now) { Some(now) } else { clock.after(0, time) };
        tick.filter(|tick| *tick >= now).ok_or_else(|| {
            Error::argument(format!("{what} must be {} or later, not {time}", clock.time(now)))
        })
    }

    /// Where a run ends that goes until this time.
    pub fn end(self, clock: &Clock, now: Tick) -> Result<Moment, Error> {
        match self {
            Self::Typed(time) => Ok(clock.last_by(time)),
            Self::Float(time) => {
                self.tick(clock, now, "the end time")?;
                Ok(clock.last_by_float(time).unwrap_or(Moment::NEVER).max(clock.moment(now)))
            }
        }
    }
}

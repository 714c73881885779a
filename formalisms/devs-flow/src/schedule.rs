//! A capacity or a rate that changes with the time of day.

use devs_runtime::__private::Clock;
use serde::{Deserialize, Serialize};

use crate::model::Site;

pub(crate) type Tick = u64;

pub(crate) const NEVER: Tick = Tick::MAX;

/// Values that each hold from their tick to the next one's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    /// The value before the first row.
    opening: f64,
    rows: Vec<(Tick, f64)>,
    period: Option<Tick>,
}

/// What the values of a schedule are.
#[derive(Clone, Copy)]
pub enum Quantity {
    Capacity,
    Rate,
}

impl Quantity {
    fn check(self, site: &Site, row: Option<usize>, value: f64) -> f64 {
        let (what, is_valid, rule) = match self {
            Self::Capacity => ("capacity", f64::from(value as u32) == value, "a whole number"),
            Self::Rate => ("rate", value.is_finite() && value >= 0.0, "finite"),
        };
        if !is_valid {
            let row = row.map_or_else(String::new, |row| format!(" in row {row} of the schedule"));
            site.fail(format_args!("the {what}{row} must be {rule} and 0 or more, not {value}"));
        }
        value
    }
}

impl Schedule {
    pub fn constant(site: &Site, quantity: Quantity, value: f64) -> Self {
        Self { opening: quantity.check(site, None, value), rows: Vec::new(), period: None }
    }

    /// Each row is a time, and the value from then on.
    pub fn new(
        site: &Site,
        quantity: Quantity,
        clock: &Clock,
        rows: &[(f64, f64)],
        period: Option<f64>,
    ) -> Self {
        let tick = |time: f64| clock.after(0, time).filter(|_| time.is_finite());
        let length = period.map(|period| {
            let length = tick(period).filter(|length| *length > 0);
            length.unwrap_or_else(|| {
                site.fail(format_args!("the period must be finite and above 0, not {period}"))
            })
        });
        let mut schedule = Self { opening: 0.0, rows: Vec::new(), period: length };
        for (row, &(time, value)) in (1..).zip(rows) {
            let refuse = |rule: &str| -> ! {
                site.fail(format_args!("row {row} of the schedule starts at {time}, but must start {rule}"))
            };
            let from = tick(time).unwrap_or_else(|| refuse("at 0 or later"));
            if schedule.rows.last().is_some_and(|(earlier, _)| from <= *earlier) {
                refuse("after the row before it");
            }
            if length.is_some_and(|length| from >= length) {
                refuse("before the period ends");
            }
            schedule.rows.push((from, quantity.check(site, Some(row), value)));
        }
        let Some(&(_, last)) = schedule.rows.last() else { site.fail("the schedule has no rows") };
        schedule.opening = if length.is_some() { last } else { 0.0 };
        schedule
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.rows.iter().all(|(_, value)| *value == self.opening)
    }

    /// The value at `now`, and the tick at which the next row starts.
    pub(crate) fn at(&self, now: Tick) -> (f64, Tick) {
        let phase = self.period.map_or(now, |period| now % period);
        let next = self.rows.partition_point(|(from, _)| *from <= phase);
        let value = next.checked_sub(1).map_or(self.opening, |row| self.rows[row].1);
        let end = match (self.rows.get(next), self.period) {
            (Some(&(from, _)), _) => from,
            (None, Some(period)) => period.saturating_add(self.rows[0].0),
            (None, None) => return (value, NEVER),
        };
        (value, later(now - phase, end))
    }

    /// The tick at which the integral of the rate from `now` on reaches `mass`. With a mass that is
    /// exponentially distributed, that is the next arrival of a Poisson process with this rate.
    pub(crate) fn reach(&self, clock: &Clock, mut now: Tick, mut mass: f64) -> Tick {
        let (mut rows, mut passed) = (0, 0.0);
        while now < BEYOND {
            let (rate, end) = self.at(now);
            let span = if end == NEVER { f64::INFINITY } else { clock.time(end - now) };
            if rate > 0.0 && mass < rate * span {
                return clock.after(now, mass / rate).unwrap_or(now);
            }
            if end == NEVER {
                return NEVER;
            }
            (now, mass) = (end, mass - rate * span);
            // The first row was entered in its middle. The next ones make up a whole period.
            (rows, passed) = (rows + 1, if rows == 0 { 0.0 } else { passed + rate * span });
            if let Some(period) = self.period.filter(|_| rows == self.rows.len() + 1) {
                if passed == 0.0 {
                    return NEVER;
                }
                now = later(now, period.saturating_mul((mass / passed) as Tick));
                mass %= passed;
            }
        }
        BEYOND
    }
}

/// Stands for every time past the clock's range.
const BEYOND: Tick = NEVER - 1;

#[inline]
pub(crate) fn later(from: Tick, span: Tick) -> Tick {
    from.saturating_add(span).min(BEYOND)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLOCK: Clock = Clock::NANO;

    fn rates(rows: &[(f64, f64)], period: Option<f64>) -> Schedule {
        Schedule::new(&Site("", 0), Quantity::Rate, &CLOCK, rows, period)
    }

    fn reach(schedule: &Schedule, from: f64, mass: f64) -> f64 {
        match schedule.reach(&CLOCK, CLOCK.after(0, from).unwrap(), mass) {
            NEVER => f64::INFINITY,
            tick => CLOCK.time(tick),
        }
    }

    #[test]
    fn the_last_row_wraps_around_only_with_a_period() {
        let rows = [(8.0, 3.0), (20.0, 1.0)];
        assert_eq!(rates(&rows, Some(24.0)).at(0), (1.0, 8_000_000_000));
        assert_eq!(rates(&rows, Some(24.0)).at(44_000_000_000), (1.0, 56_000_000_000));
        assert_eq!(rates(&rows, None).at(0), (0.0, 8_000_000_000));
        assert_eq!(rates(&rows, None).at(44_000_000_000), (1.0, NEVER));
    }

    #[test]
    fn the_integral_is_inverted_across_rows_and_periods() {
        let days = rates(&[(0.0, 0.0), (8.0, 2.0), (10.0, 0.0)], Some(24.0));
        assert_eq!(reach(&days, 0.0, 1.0), 8.5);
        assert_eq!(reach(&days, 9.0, 3.0), 32.5);
        assert_eq!(reach(&days, 9.0, 2.0 + 4.0 * 1000.0 + 1.0), 24.0 * 1001.0 + 8.5);
        assert_eq!(reach(&rates(&[(0.0, 0.0)], Some(1.0)), 0.5, 1.0), f64::INFINITY);
        assert_eq!(reach(&rates(&[(0.0, 1.0), (2.0, 0.0)], None), 0.0, 3.0), f64::INFINITY);
    }
}

//! Statistics of a level that holds between its changes.

use crate::{data, fail};

/// A level, such as a queue's length, whose values count by how long they held.
///
/// By default it starts at time 0 with the value 0.
///
/// ```
/// let mut length = devs_runtime::models::TimeWeighted::default();
/// length.set(3.0, 8.0);
/// assert_eq!(length.mean(4.0), 2.0);
/// ```
#[data]
#[derive(Copy, Default)]
pub struct TimeWeighted {
    value: f64,
    start: f64,
    /// The time of the last change, up to which `area` is summed.
    since: f64,
    area: f64,
    min: f64,
    max: f64,
}

impl TimeWeighted {
    /// A level that is `value` from `now` on. Start anew to forget a warm-up.
    pub fn starting(now: f64, value: f64) -> Self {
        Self { value, start: now, since: now, area: 0.0, min: value, max: value }
    }

    /// Changes the level. A time before the last change stops the run.
    #[inline]
    pub fn set(&mut self, now: f64, value: f64) {
        if now.is_nan() || now < self.since {
            fail(format_args!("a `TimeWeighted` is set at time {now}, after time {}", self.since));
        }
        self.area += self.value * (now - self.since);
        (self.value, self.since) = (value, now);
        (self.min, self.max) = (self.min.min(value), self.max.max(value));
    }

    /// The level now.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The mean from the start to `now`; the level itself while no time has passed.
    pub fn mean(&self, now: f64) -> f64 {
        let now = now.max(self.since);
        if now == self.start {
            return self.value;
        }
        (self.area + self.value * (now - self.since)) / (now - self.start)
    }

    /// The lowest level so far.
    pub fn min(&self) -> f64 {
        self.min
    }

    /// The highest level so far.
    pub fn max(&self) -> f64 {
        self.max
    }
}

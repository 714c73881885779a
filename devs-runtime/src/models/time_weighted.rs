//! Statistics of a level that holds between its changes.

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::figures::{self, Figures};
use crate::fail;

/// A level, such as a queue's length, whose values count by how long they held.
///
/// By default it starts at time 0 with the value 0, whenever it is made. So a model that is added
/// later makes it with [`starting`](Self::starting), and a warm-up ends with [`restart`](Self::restart).
///
/// ```
/// let mut length = devs_runtime::models::TimeWeighted::default();
/// length.set(3.0, 8.0);
/// assert_eq!(length.mean(4.0), 2.0);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub struct TimeWeighted {
    #[serde(deserialize_with = "figures::read")]
    value: f64,
    start: f64,
    /// The time of the last change, up to which `area` is summed.
    since: f64,
    area: f64,
    #[serde(deserialize_with = "figures::read")]
    min: f64,
    #[serde(deserialize_with = "figures::read")]
    max: f64,
}

impl Serialize for TimeWeighted {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let level = figures::restart_time().map_or(*self, |now| Self::starting(now, self.value));
        let Self { value, start, since, area, min, max } = level;
        if !serializer.is_human_readable() {
            return (value, start, since, area, min, max).serialize(serializer);
        }
        let sums = |map: &mut S::SerializeMap| {
            let sums = [("start", start), ("since", since), ("area", area)];
            sums.iter().try_for_each(|(name, sum)| map.serialize_entry(name, sum))
        };
        figures::write(level.figures(figures::time_shown()), sums, serializer)
    }
}

#[cold]
fn refuse_past(now: f64, since: f64) -> ! {
    fail(format_args!("a `TimeWeighted` is set at time {now}, after time {since}"))
}

impl TimeWeighted {
    /// A level that is `value` from `now` on.
    pub fn starting(now: f64, value: f64) -> Self {
        Self { value, start: now, since: now, area: 0.0, min: value, max: value }
    }

    /// Forgets all that lies before `now`, such as a warm-up. The level stays as it is.
    ///
    /// ```
    /// let mut stock = devs_runtime::models::TimeWeighted::starting(0.0, 90.0);
    /// stock.set(7.0, 4.0);
    /// stock.restart(10.0);
    /// assert_eq!((stock.mean(20.0), stock.max()), (4.0, 4.0));
    /// ```
    pub fn restart(&mut self, now: f64) {
        *self = Self::starting(now, self.value);
    }

    /// Changes the level. A time before the last change stops the run.
    #[inline]
    pub fn set(&mut self, now: f64, value: f64) {
        if now > self.since {
            self.area = self.area_until(now);
        } else if now.is_nan() || now < self.since {
            refuse_past(now, self.since);
        }
        (self.value, self.since) = (value, now);
        if !(self.min <= value && value <= self.max) {
            (self.min, self.max) = (self.min.min(value), self.max.max(value));
        }
    }

    /// As [`set`](Self::set), for a finite level that rises by 0 or more, at a time that is known to be right.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __rise(&mut self, now: f64, by: f64) {
        self.shift(now, by);
        self.max = if self.value > self.max { self.value } else { self.max };
    }

    /// The same for a level that falls.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __fall(&mut self, now: f64, by: f64) {
        self.shift(now, -by);
        self.min = if self.value < self.min { self.value } else { self.min };
    }

    #[inline(always)]
    fn shift(&mut self, now: f64, by: f64) {
        self.area += self.value * (now - self.since);
        (self.value, self.since) = (self.value + by, now);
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
        self.area_until(now) / (now - self.start)
    }

    /// An infinite level that held for no time adds nothing.
    #[inline]
    fn area_until(&self, now: f64) -> f64 {
        if now > self.since { self.area + self.value * (now - self.since) } else { self.area }
    }

    /// Without a time there is no mean.
    pub(super) fn figures(&self, now: Option<f64>) -> Figures {
        let mean = now.map(|now| ("mean", self.mean(now)));
        [("value", self.value)]
            .into_iter()
            .chain(mean)
            .chain([("min", self.min), ("max", self.max)])
            .collect()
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

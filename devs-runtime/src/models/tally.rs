//! Statistics of observations that all weigh the same.

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::figures::{self, Figures};

/// The count, mean, deviation and extremes of the numbers that were added, in constant memory.
///
/// A figure that has too few numbers is NaN.
///
/// ```
/// let mut tally = devs_runtime::models::Tally::default();
/// [1.0, 2.0, 6.0].into_iter().for_each(|number| tally.add(number));
/// assert_eq!((tally.count(), tally.mean(), tally.max()), (3, 3.0, 6.0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "Written")]
pub struct Tally {
    count: u64,
    mean: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
    min: f64,
    max: f64,
}

#[derive(Deserialize)]
struct Written {
    count: u64,
    #[serde(deserialize_with = "figures::read")]
    mean: f64,
    squares: f64,
    #[serde(deserialize_with = "figures::read")]
    min: f64,
    #[serde(deserialize_with = "figures::read")]
    max: f64,
}

impl From<Written> for Tally {
    fn from(Written { count, mean, squares, min, max }: Written) -> Self {
        if count == 0 { Self::default() } else { Self { count, mean, squares, min, max } }
    }
}

impl Serialize for Tally {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match serializer.is_human_readable() {
            true => {
                let tally = figures::restart_time().map_or(*self, |_| Self::default());
                figures::write(
                    tally.figures(),
                    |map| map.serialize_entry("squares", &tally.squares),
                    serializer,
                )
            }
            false => (self.count, self.mean, self.squares, self.min, self.max).serialize(serializer),
        }
    }
}

impl Tally {
    /// Adds an observation.
    #[inline]
    pub fn add(&mut self, number: f64) {
        (self.min, self.max) = match self.count {
            0 => (number, number),
            _ if self.min <= number && number <= self.max => (self.min, self.max),
            _ => (self.min.min(number), self.max.max(number)),
        };
        // Welford's update keeps its digits when the mean dwarfs the deviation.
        self.count += 1;
        let distance = number - self.mean;
        self.mean += distance / self.count as i64 as f64;
        self.squares += distance * (number - self.mean);
    }

    /// As if 0 had been added this many times too.
    #[doc(hidden)]
    #[must_use]
    pub fn __with_zeros(self, zeros: u64) -> Self {
        if zeros == 0 {
            return self;
        }
        let count = self.count + zeros;
        let share = self.count as f64 / count as f64;
        let squares = self.squares + self.mean * self.mean * share * zeros as f64;
        Self { count, mean: self.mean * share, squares, min: self.min.min(0.0), max: self.max.max(0.0) }
    }

    /// As if the numbers of `other` had been added too.
    #[doc(hidden)]
    #[inline]
    pub fn __merge(&mut self, other: &Self) {
        if self.count == 0 {
            *self = *other;
        } else if other.count > 0 {
            let (count, distance) = (self.count + other.count, other.mean - self.mean);
            let share = other.count as f64 / count as f64;
            let squares = self.squares + other.squares + distance * distance * self.count as f64 * share;
            let (min, max) = (self.min.min(other.min), self.max.max(other.max));
            *self = Self { count, mean: self.mean + distance * share, squares, min, max };
        }
    }

    /// How many numbers were added.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Their mean.
    pub fn mean(&self) -> f64 {
        self.given(1, self.mean)
    }

    /// Their sample standard deviation.
    pub fn deviation(&self) -> f64 {
        self.given(2, (self.squares / (self.count as f64 - 1.0)).sqrt())
    }

    /// The smallest.
    pub fn min(&self) -> f64 {
        self.given(1, self.min)
    }

    /// The largest.
    pub fn max(&self) -> f64 {
        self.given(1, self.max)
    }

    pub(super) fn figures(&self) -> Figures {
        let (count, mean, deviation) = (self.count as f64, self.mean(), self.deviation());
        vec![
            ("count", count),
            ("mean", mean),
            ("deviation", deviation),
            ("min", self.min()),
            ("max", self.max()),
        ]
    }

    fn given(&self, needed: u64, figure: f64) -> f64 {
        if self.count >= needed { figure } else { f64::NAN }
    }
}

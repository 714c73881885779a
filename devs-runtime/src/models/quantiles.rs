//! The distribution of any number of observations, in little memory.

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::bins::Bins;
use super::figures::{self, Figures};
use crate::fail;

/// The bits of a float that its bin forgets. Seven of the mantissa stay: 128 bins to a doubling.
const FORGOTTEN: u32 = 45;

/// Estimates any quantile of the numbers that were added to within 0.4% of its value.
///
/// Its memory follows the range of the numbers, not their count. The bins are cut from the bits
/// of a float, without a logarithm, so the estimates are the same on every machine.
///
/// ```
/// let mut times = devs_runtime::models::Quantiles::default();
/// (1..=1000).for_each(|time| times.add(time.into()));
/// assert!((times.quantile(0.5) - 500.0).abs() <= 2.0);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
pub struct Quantiles {
    count: u64,
    min: f64,
    max: f64,
    bins: Bins,
}

impl Serialize for Quantiles {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !serializer.is_human_readable() {
            return (self.count, self.min, self.max, &self.bins).serialize(serializer);
        }
        let fresh = figures::restart_time().map(|_| Self::default());
        let shown = fresh.as_ref().unwrap_or(self);
        let sums = |map: &mut S::SerializeMap| {
            map.serialize_entry("min", &shown.min)?;
            map.serialize_entry("max", &shown.max)?;
            map.serialize_entry("bins", &shown.bins)
        };
        figures::write(shown.figures(), sums, serializer)
    }
}

impl Quantiles {
    /// The quantiles that are shown as figures.
    #[doc(hidden)]
    pub const PERCENTILES: [(&str, f64); 7] = [
        ("p25", 0.25),
        ("p50", 0.5),
        ("p75", 0.75),
        ("p90", 0.9),
        ("p95", 0.95),
        ("p99", 0.99),
        ("p999", 0.999),
    ];

    /// Adds an observation. One that is not finite stops the run.
    #[inline]
    pub fn add(&mut self, number: f64) {
        if !number.is_finite() {
            refuse(number);
        }
        (self.min, self.max) = match self.count {
            0 => (number, number),
            _ if self.min <= number && number <= self.max => (self.min, self.max),
            _ => (self.min.min(number), self.max.max(number)),
        };
        self.count += 1;
        let bin = (number.abs().to_bits() >> FORGOTTEN) as i32;
        self.bins.add(if number < 0.0 { -bin } else { bin });
    }

    /// As if 0 had been added this many times too.
    #[doc(hidden)]
    #[must_use]
    pub fn __with_zeros(mut self, zeros: u64) -> Self {
        if zeros > 0 {
            (self.count, self.min, self.max) = (self.count + zeros, self.min.min(0.0), self.max.max(0.0));
            self.bins.zeros += zeros;
        }
        self
    }

    /// As if the numbers of `other` had been added too.
    #[doc(hidden)]
    #[inline]
    pub fn __merge(&mut self, other: &Self) {
        if self.count == 0 {
            self.clone_from(other);
        } else if other.count > 0 {
            (self.min, self.max) = (self.min.min(other.min), self.max.max(other.max));
            self.count += other.count;
            other.bins.iter().for_each(|(bin, count)| self.bins.add_many(bin, count));
        }
    }

    /// The middle of each bin that is in use, from the lowest up, with its count.
    #[doc(hidden)]
    #[inline]
    pub fn __bins(&self) -> Vec<(f64, u64)> {
        self.bins.iter().map(|(bin, count)| (middle(bin), count)).collect()
    }

    /// How many numbers were added.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The smallest number that is at least as large as this `share` of them: 0.5 for the median.
    /// It is NaN if there are none, or if `share` is not from 0 to 1.
    pub fn quantile(&self, share: f64) -> f64 {
        let [quantile] = self.quantiles([share]);
        quantile
    }

    /// For shares that rise, in one pass over the bins.
    fn quantiles<const N: usize>(&self, shares: [f64; N]) -> [f64; N] {
        let (mut bins, mut seen, mut last) = (self.bins.iter(), 0, 0);
        shares.map(|share| {
            if self.count == 0 || !(0.0..=1.0).contains(&share) {
                return f64::NAN;
            }
            // 0.07 × 100 is just above 7 as a float, and must not round up to 8.
            let rank = (share * self.count as f64 * (1.0 - 4.0 * f64::EPSILON)).ceil() as u64;
            if rank <= 1 {
                return self.min;
            }
            if seen < rank {
                bins.any(|(bin, count)| {
                    (last, seen) = (bin, seen + count);
                    seen >= rank
                });
            }
            if seen >= rank && rank < self.count {
                middle(last).max(self.min).min(self.max)
            } else {
                self.max
            }
        })
    }

    pub(super) fn figures(&self) -> Figures {
        let (names, shares) =
            (Self::PERCENTILES.map(|(name, _)| name), Self::PERCENTILES.map(|(_, share)| share));
        [("count", self.count as f64)]
            .into_iter()
            .chain(names.into_iter().zip(self.quantiles(shares)))
            .collect()
    }
}

#[cold]
fn refuse(number: f64) -> ! {
    fail(format_args!("{number} is added to a `Quantiles`"))
}

fn middle(bin: i32) -> f64 {
    f64::from_bits(u64::from(bin.unsigned_abs()) << FORGOTTEN | 1 << (FORGOTTEN - 1))
        * f64::from(bin.signum())
}

//! What traces and measures show of a statistic, in place of its inner sums.

use super::{Quantiles, Tally, TimeWeighted};
use crate::Value;

const PERCENTILES: [(&str, f64); 7] =
    [("p25", 0.25), ("p50", 0.5), ("p75", 0.75), ("p90", 0.9), ("p95", 0.95), ("p99", 0.99), ("p999", 0.999)];

/// The named figures of `value` at the time `now`, if it is a statistic.
pub fn figures(value: Value, now: f64) -> Option<Vec<(&'static str, f64)>> {
    if let Some(tally) = value.get::<Tally>() {
        return Some(vec![
            ("count", tally.count() as f64),
            ("mean", tally.mean()),
            ("deviation", tally.deviation()),
            ("min", tally.min()),
            ("max", tally.max()),
        ]);
    }
    if let Some(level) = value.get::<TimeWeighted>() {
        let (value, mean) = (level.value(), level.mean(now));
        return Some(vec![("value", value), ("mean", mean), ("min", level.min()), ("max", level.max())]);
    }
    let quantiles = value.get::<Quantiles>()?;
    let percentiles = PERCENTILES.map(|(name, share)| (name, quantiles.quantile(share)));
    Some([("count", quantiles.count() as f64)].into_iter().chain(percentiles).collect())
}

//! A statistic that is read back from its inner sums, for any quantile and for merging.

use devs_runtime::__private::parse_data;
use devs_runtime::models::{MARK, Quantiles, Tally};
use serde_json::Value as Json;

/// A wait in flows has both.
#[derive(Default)]
pub struct Statistic {
    pub tally: Option<Tally>,
    pub quantiles: Option<Quantiles>,
}

/// The share that `p80`, `p975` or `p97.5` stands for, or why such a name is unclear.
pub fn quantile_share(fields: &[&str]) -> Option<Result<f64, String>> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let digits = fields.first()?.strip_prefix('p').filter(|digits| is_digits(digits))?;
    let decimals = match fields[1..] {
        [] if digits == "100" => return Some(Ok(1.0)),
        [] => "",
        [decimals] if digits.len() <= 2 && is_digits(decimals) => decimals,
        _ => return None,
    };
    if digits == "0" && !decimals.is_empty() || digits.len() > 2 && !digits.starts_with(['0', '9']) {
        let name = fields.join(".");
        return Some(Err(format!(
            "`{name}` is unclear: a percentile goes from `p0` to `p100`, as in `p95`, `p97.5`, or `p00.5` for half a percent"
        )));
    }
    format!("0.{digits:0>2}{decimals}").parse().ok().map(Ok)
}

impl Statistic {
    pub fn read(data: &str) -> Option<Self> {
        Self::of(&serde_json::from_str(data).ok()?)
    }

    /// `None` for anything but a statistic of observations.
    pub fn of(json: &Json) -> Option<Self> {
        let parts = json.get(MARK)?.as_array().map_or(std::slice::from_ref(json), Vec::as_slice);
        let with = |key: &str| parts.iter().find(|part| part.get(key).is_some()).map(Json::to_string);
        let tally = with("squares").and_then(|json| parse_data(&json).ok());
        let quantiles = with("bins").and_then(|json| parse_data(&json).ok());
        (tally.is_some() || quantiles.is_some()).then_some(Self { tally, quantiles })
    }

    /// It keeps only what both have.
    pub fn merged(self, other: Self) -> Self {
        let (mut tallies, mut quantiles) = (self.tally.zip(other.tally), self.quantiles.zip(other.quantiles));
        tallies.iter_mut().for_each(|(own, other)| own.__merge(other));
        quantiles.iter_mut().for_each(|(own, other)| own.__merge(other));
        Self { tally: tallies.map(|(own, _)| own), quantiles: quantiles.map(|(own, _)| own) }
    }

    pub fn figures(&self) -> Vec<(&'static str, f64)> {
        let count = self.tally.map(|it| it.count()).or(self.quantiles.as_ref().map(Quantiles::count));
        let moments = self.tally.iter().flat_map(|it| {
            [("mean", it.mean()), ("deviation", it.deviation()), ("min", it.min()), ("max", it.max())]
        });
        let percentiles = self
            .quantiles
            .iter()
            .flat_map(|it| Quantiles::PERCENTILES.map(|(name, share)| (name, it.quantile(share))));
        [("count", count.unwrap_or(0) as f64)].into_iter().chain(moments).chain(percentiles).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_two_digits_are_a_percentage() {
        let shares = ["p5", "p05", "p80", "p975", "p97.5", "p2.5", "p025", "p0", "p100", "p999"]
            .map(|name| quantile_share(&Vec::from_iter(name.split('.'))).unwrap().unwrap());
        assert_eq!(shares, [0.05, 0.05, 0.8, 0.975, 0.975, 0.025, 0.025, 0.0, 1.0, 0.999]);
        for name in ["p0.95", "p101", "p1000"] {
            assert!(
                quantile_share(&Vec::from_iter(name.split('.'))).unwrap().unwrap_err().contains("unclear")
            );
        }
        for name in ["p", "phase", "p9x", "p975.1", "p5.x"] {
            assert_eq!(quantile_share(&Vec::from_iter(name.split('.'))), None);
        }
    }
}

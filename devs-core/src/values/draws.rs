//! The distributions that are built on the samplers. Their numbers are promised too, and each refuses
//! parameters that it cannot have.

use std::borrow::Borrow;

use super::samplers::open_unit;
use crate::{Random, fail};

/// From this mean on, counting events one by one is slower than rejection.
const LARGE_POISSON_MEAN: f64 = 10.0;

/// Beyond this, a float cannot tell one count from the next.
const LARGEST_POISSON_MEAN: f64 = 1e15;

type Check = Result<(), String>;

fn require(holds: bool, what: &str, demand: &str, value: f64) -> Check {
    if holds { Ok(()) } else { Err(format!("{what} must be {demand}, not {value}")) }
}

pub(super) fn check_positive(what: &str, value: f64) -> Check {
    require(value > 0.0 && value.is_finite(), what, "finite and above 0", value)
}

pub(super) fn check_size(what: &str, value: f64) -> Check {
    require(value >= 0.0 && value.is_finite(), what, "finite, and 0 or more", value)
}

pub(super) fn check_lognormal(mean: f64, deviation: f64) -> Check {
    check_positive("the mean of `lognormal`", mean)?;
    check_size("the deviation of `lognormal`", deviation)
}

pub(super) fn check_triangular(low: f64, mode: f64, high: f64) -> Check {
    match low <= mode && mode <= high && (high - low).is_finite() {
        true => Ok(()),
        false => Err(format!(
            "`triangular` takes the lowest, the likeliest and the highest value, in that order, not {low}, {mode}, {high}"
        )),
    }
}

pub(super) fn check_shape_and_scale(name: &str, shape: f64, scale: f64) -> Check {
    if shape > 0.0 && shape.is_finite() && scale >= 0.0 && scale.is_finite() {
        return Ok(());
    }
    check_positive(&format!("the shape of `{name}`"), shape)?;
    check_size(&format!("the scale of `{name}`"), scale)
}

pub(super) fn check_poisson(mean: f64) -> Check {
    require((0.0..=LARGEST_POISSON_MEAN).contains(&mean), "the mean of `poisson`", "from 0 to 1e15", mean)
}

/// Returns their sum.
pub(super) fn check_weights(weights: impl Iterator<Item = f64>) -> Result<f64, String> {
    let mut sum = 0.0;
    for weight in weights {
        check_size("a weight", weight)?;
        sum += weight;
    }
    check_positive("the sum of the weights", sum).map(|()| sum)
}

fn or_fail<T>(checked: Result<T, String>) -> T {
    checked.unwrap_or_else(|cause| fail(cause))
}

impl Random<'_> {
    /// A number whose logarithm is normally distributed. `mean` and `deviation` are those of the number
    /// itself, and not of its logarithm as in NumPy or Python's `random`.
    pub fn lognormal(&self, mean: f64, deviation: f64) -> f64 {
        or_fail(check_lognormal(mean, deviation));
        let variation = deviation / mean;
        let variance_of_log = libm::log1p(variation * variation);
        mean * libm::exp(variance_of_log.sqrt() * self.standard_normal() - variance_of_log / 2.0)
    }

    /// A number from `low` to `high`, whose density rises to `mode` and falls after it.
    pub fn triangular(&self, low: f64, mode: f64, high: f64) -> f64 {
        or_fail(check_triangular(low, mode, high));
        let (width, share) = (high - low, self.unit());
        if share * width < mode - low {
            low + (share * width).sqrt() * (mode - low).sqrt()
        } else {
            high - ((1.0 - share) * width).sqrt() * (high - mode).sqrt()
        }
    }

    /// A gamma distributed number, whose mean is `shape * scale`. A whole `shape` gives the Erlang distribution.
    pub fn gamma(&self, shape: f64, scale: f64) -> f64 {
        or_fail(check_shape_and_scale("gamma", shape, scale));
        self.gamma_of(shape, scale)
    }

    /// A Weibull distributed number. With a `shape` of 1 it is exponential, with the mean `scale`.
    pub fn weibull(&self, shape: f64, scale: f64) -> f64 {
        or_fail(check_shape_and_scale("weibull", shape, scale));
        scale * libm::pow(self.standard_exponential(), 1.0 / shape)
    }

    /// A Poisson distributed count.
    pub fn poisson(&self, mean: f64) -> u64 {
        or_fail(check_poisson(mean));
        if mean >= LARGE_POISSON_MEAN {
            return self.poisson_by_rejection(mean);
        }
        let (mut count, mut time) = (0, self.standard_exponential());
        while time < mean {
            count += 1;
            time += self.standard_exponential();
        }
        count
    }

    /// Transformed rejection (Hörmann, 1993).
    fn poisson_by_rejection(&self, mean: f64) -> u64 {
        let width = 0.931 + 2.53 * mean.sqrt();
        let tail = -0.059 + 0.02483 * width;
        let (hat_area, sure_share) = (1.1239 + 1.1328 / (width - 3.4), 0.9277 - 3.6224 / (width - 2.0));
        loop {
            let (offset, height) = (open_unit(self.word()) - 0.5, open_unit(self.word()));
            let margin = 0.5 - offset.abs();
            let count = ((2.0 * tail / margin + width) * offset + mean + 0.43).floor();
            let is_under_the_mass = || {
                libm::log(height * hat_area / (tail / (margin * margin) + width)) <= log_poisson(count, mean)
            };
            if margin >= 0.07 && height <= sure_share || count >= 0.0 && is_under_the_mass() {
                return count as u64;
            }
        }
    }

    /// The index of one of the `weights`, each with a chance in proportion to it.
    pub fn weighted(&self, weights: impl IntoIterator<Item: Borrow<f64>, IntoIter: Clone>) -> usize {
        let weights = weights.into_iter().map(|weight| *weight.borrow());
        let (mut rest, mut chosen) = (or_fail(check_weights(weights.clone())) * self.unit(), 0);
        for (index, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
            (chosen, rest) = (index, rest - weight);
            if rest < 0.0 {
                break;
            }
        }
        chosen
    }

    /// One of the observed `values`, each as likely as the next.
    pub fn empirical<T: Clone>(&self, values: &[T]) -> T {
        let index = (u128::from(self.word()) * values.len() as u128) >> 64;
        values.get(index as usize).cloned().unwrap_or_else(|| fail("`empirical` has no values to draw from"))
    }
}

/// The logarithm of a count's probability. For large counts the plain formula is a small difference of
/// huge terms, so those use Stirling's series.
fn log_poisson(count: f64, mean: f64) -> f64 {
    if count < 100.0 {
        return count * libm::log(mean) - mean - libm::lgamma(count + 1.0);
    }
    let excess = count - mean;
    let correction = (1.0 - 1.0 / (30.0 * count * count)) / (12.0 * count);
    excess - count * libm::log1p(excess / mean) - libm::log(std::f64::consts::TAU * count) / 2.0 - correction
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use rand_distr::{Distribution, Gamma, LogNormal, Poisson, Triangular, Weibull};

    use super::*;
    use crate::errors::failure::guard;
    use crate::values::random::combine;

    type Sampler = fn(Random) -> f64;

    /// Each of ours, and the same distribution from `rand_distr`.
    const SAMPLERS: [(Sampler, Sampler); 12] = [
        (
            |rng| rng.lognormal(20.0, 8.0),
            |mut rng| LogNormal::from_mean_cv(20.0, 0.4).unwrap().sample(&mut rng),
        ),
        (
            |rng| rng.triangular(1.0, 2.0, 7.0),
            |mut rng| Triangular::new(1.0, 7.0, 2.0).unwrap().sample(&mut rng),
        ),
        (
            |rng| rng.triangular(1.0, 1.0, 7.0),
            |mut rng| Triangular::new(1.0, 7.0, 1.0).unwrap().sample(&mut rng),
        ),
        (|rng| rng.gamma(0.5, 3.0), |mut rng| Gamma::new(0.5, 3.0).unwrap().sample(&mut rng)),
        (|rng| rng.weibull(1.5, 4.0), |mut rng| Weibull::new(4.0, 1.5).unwrap().sample(&mut rng)),
        (|rng| rng.poisson(0.7) as f64, |mut rng| Poisson::new(0.7).unwrap().sample(&mut rng)),
        (|rng| rng.poisson(9.9) as f64, |mut rng| Poisson::new(9.9).unwrap().sample(&mut rng)),
        (|rng| rng.poisson(10.0) as f64, |mut rng| Poisson::new(10.0).unwrap().sample(&mut rng)),
        (|rng| rng.poisson(105.0) as f64, |mut rng| Poisson::new(105.0).unwrap().sample(&mut rng)),
        (|rng| rng.poisson(1e15) as f64, |rng| rng.normal(1e15, 1e15_f64.sqrt())),
        (|rng| rng.weighted([1.0, 0.0, 3.0, 0.0]) as f64, |rng| if rng.chance(0.25) { 0.0 } else { 2.0 }),
        (|rng| rng.empirical(&[4.0, 1.0, 4.0]), |rng| if rng.chance(1.0 / 3.0) { 1.0 } else { 4.0 }),
    ];

    const DRAWS: usize = 50_000;

    fn sample(sampler: Sampler, seed: u64) -> Vec<f64> {
        let state = Cell::new(combine(seed, 0));
        (0..DRAWS).map(|_| sampler(Random(&state))).collect()
    }

    /// The two-sample statistic of Kolmogorov and Smirnov.
    fn distance(mut first: Vec<f64>, mut second: Vec<f64>) -> f64 {
        first.sort_by(f64::total_cmp);
        second.sort_by(f64::total_cmp);
        let share =
            |sorted: &[f64], x: f64| sorted.partition_point(|value| *value <= x) as f64 / DRAWS as f64;
        first.iter().chain(&second).map(|&x| (share(&first, x) - share(&second, x)).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn each_has_the_distribution_of_an_independent_sampler() {
        let limit_at_one_in_a_thousand = 1.95 * (2.0 / DRAWS as f64).sqrt();
        for (place, (ours, theirs)) in SAMPLERS.into_iter().enumerate() {
            let distance = distance(sample(ours, 1), sample(theirs, 2));
            assert!(distance < limit_at_one_in_a_thousand, "sampler {place}: {distance}");
        }
    }

    /// If this fails, the stored results of every user change: mend the code, not the numbers.
    #[test]
    fn the_draws_are_the_same_everywhere() {
        let all = SAMPLERS.into_iter().flat_map(|(ours, _)| sample(ours, 1));
        assert_eq!(all.map(f64::to_bits).fold(0, combine), 2875271834033493706);
    }

    #[test]
    fn impossible_parameters_are_refused() {
        let wrong: [(Sampler, &str); 8] = [
            (|rng| rng.lognormal(0.0, 1.0), "the mean of `lognormal` must be finite and above 0, not 0"),
            (|rng| rng.triangular(1.0, 7.0, 2.0), "in that order, not 1, 7, 2"),
            (|rng| rng.gamma(-1.0, 1.0), "the shape of `gamma`"),
            (|rng| rng.weibull(1.0, f64::NAN), "the scale of `weibull`"),
            (|rng| rng.poisson(-1.0) as f64, "from 0 to 1e15"),
            (|rng| rng.weighted([2.0, -1.0]) as f64, "a weight must be"),
            (|rng| rng.weighted([0.0]) as f64, "the sum of the weights"),
            (|rng| rng.empirical(&[]), "no values"),
        ];
        for (sampler, expected) in wrong {
            let cause = guard(|| sampler(Random(&Cell::new(0)))).unwrap_err();
            assert!(cause.contains(expected), "{cause}");
        }
    }
}

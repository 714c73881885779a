//! Random times, given by their mean and variation, or by a distribution.

use crate::{Context, Distribution, Random, fail};

/// Stops the run unless the parameters make a time. `name` is that of the mean.
pub(super) fn check(name: &str, mean: f64, variation: f64, distribution: &Distribution) {
    if !distribution.is_none() && (mean, variation) != (1.0, 0.0) {
        fail(format_args!(
            "`distribution` gives the whole time, so `{name}` and `variation` cannot be set too"
        ));
    }
    if mean.is_nan() || mean < 0.0 {
        fail(format_args!("`{name}` must be 0 or more, not {mean}"));
    }
    if !variation.is_finite() || variation < 0.0 {
        fail(format_args!("`variation` must be finite, and 0 or more, not {variation}"));
    }
}

#[inline(always)]
pub(super) fn draw(mean: f64, variation: f64, distribution: &Distribution, cx: &Context) -> f64 {
    if distribution.is_none() {
        if variation == 0.0 {
            return mean;
        } else if variation == 1.0 && mean < f64::INFINITY {
            return cx.rng().exponential(mean);
        }
    }
    draw_any(mean, variation, distribution, cx.rng())
}

#[inline(never)]
fn draw_any(mean: f64, variation: f64, distribution: &Distribution, rng: Random) -> f64 {
    let square = variation * variation;
    if !distribution.is_none() {
        let time = rng.draw(distribution);
        if time < 0.0 {
            fail(format_args!(
                "`{distribution}` has given the negative time {time}; choose one that cannot, such as `lognormal`"
            ));
        }
        time
    } else if square < f64::MIN_POSITIVE || mean.is_infinite() {
        mean
    } else if square.is_finite() {
        mean * rng.gamma_of(1.0 / square, square)
    } else {
        fail(format_args!("a `variation` of {variation} is too large"))
    }
}

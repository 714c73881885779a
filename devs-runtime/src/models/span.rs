//! Random times, given by their mean and variation.

use crate::{Context, fail};

/// Stops the run unless the parameters make a time. `name` is that of the mean.
pub(super) fn check(name: &str, mean: f64, variation: f64) {
    if mean.is_nan() || mean < 0.0 {
        fail(format_args!("`{name}` must be 0 or more, not {mean}"));
    }
    if !variation.is_finite() || variation < 0.0 {
        fail(format_args!("`variation` must be finite, and 0 or more, not {variation}"));
    }
}

pub(super) fn draw(mean: f64, variation: f64, cx: &Context) -> f64 {
    let square = variation * variation;
    if square < f64::MIN_POSITIVE || mean.is_infinite() {
        mean
    } else if variation == 1.0 {
        cx.rng().exponential(mean)
    } else if square.is_finite() {
        mean * cx.rng().gamma_of(1.0 / square, square)
    } else {
        fail(format_args!("a `variation` of {variation} is too large"))
    }
}

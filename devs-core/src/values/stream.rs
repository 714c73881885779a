//! Random streams that a model keeps for one purpose each.

use std::any::Any;
use std::borrow::Borrow;
use std::cell::Cell;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::distribution::Distribution;
use super::random::{combine, hash_text};
use crate::{Random, fail};

/// A state variable that is a random stream of its own, with the methods of [`Random`].
///
/// It depends only on the seed, the model's path and time at creation, and the variable's name. So
/// its numbers stay the same when the model draws more or fewer numbers for another purpose, which
/// is what common random numbers need.
///
/// ```
/// # use devs_runtime::prelude::*;
/// use devs_runtime::Stream;
///
/// #[derive(Atomic)]
/// struct Door {
///     #[devs(param)]
///     other_draws: u32,
///     arrivals: Stream,
/// }
///
/// impl Behavior for Door {
///     fn start(&mut self, cx: &Context) -> Next {
///         (0..self.other_draws).for_each(|_| _ = cx.rng().chance(0.5));
///         Next::after(self.arrivals.exponential(2.0))
///     }
/// }
///
/// let first_arrival = |draws| Harness::new(Door::default().with_other_draws(draws)).next_time();
/// assert_eq!(first_arrival(0), first_arrival(7));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stream(Option<Cell<u64>>);

macro_rules! forward {
    ($($name:ident($($parameter:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[doc = concat!("As [`Random::", stringify!($name), "`].")]
        #[inline]
        pub fn $name(&self, $($parameter: $type),*) -> $result {
            self.rng().$name($($parameter),*)
        }
    )*};
}

impl Stream {
    /// This stream for a helper function, or for the distributions of `rand_distr`.
    #[inline]
    pub fn rng(&self) -> Random<'_> {
        Random(self.0.as_ref().unwrap_or_else(|| {
            fail("this `Stream` has no seed: only a state variable whose whole type is `Stream` gets one")
        }))
    }

    forward! {
        uniform(low: f64, high: f64) -> f64;
        exponential(mean: f64) -> f64;
        normal(mean: f64, deviation: f64) -> f64;
        chance(probability: f64) -> bool;
        lognormal(mean: f64, deviation: f64) -> f64;
        triangular(low: f64, mode: f64, high: f64) -> f64;
        gamma(shape: f64, scale: f64) -> f64;
        weibull(shape: f64, scale: f64) -> f64;
        poisson(mean: f64) -> u64;
        weighted(weights: impl IntoIterator<Item: Borrow<f64>, IntoIter: Clone>) -> usize;
        draw(distribution: &Distribution) -> f64;
    }

    /// As [`Random::empirical`].
    pub fn empirical<T: Clone>(&self, values: &[T]) -> T {
        self.rng().empirical(values)
    }
}

/// Seeds `variable` from a model's stream that has not been drawn from. The macros know only the name of
/// its type, which may also be a type of the user's own, and that is left alone.
pub fn seed_stream(variable: &mut dyn Any, name: &str, own: Random) {
    if let Some(Stream(state)) = variable.downcast_mut() {
        *state = Some(Cell::new(combine(own.0.get(), hash_text(name))));
    }
}

impl Serialize for Stream {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Stream {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer).map(Self)
    }
}

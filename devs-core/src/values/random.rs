//! A random stream per model. The numbers are part of the contract: they never change.

use std::cell::Cell;
use std::convert::Infallible;

use crate::fail;

const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// The finaliser of SplitMix64.
#[inline]
fn scramble(mut word: u64) -> u64 {
    word = (word ^ (word >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    word = (word ^ (word >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ (word >> 31)
}

/// Folds `word` into `hash`, for deriving a stream from a seed, a path and a time.
#[inline]
pub fn combine(hash: u64, word: u64) -> u64 {
    scramble(scramble(hash.wrapping_add(GOLDEN)) ^ word)
}

pub fn hash_text(text: &str) -> u64 {
    text.bytes().fold(0, |hash, byte| combine(hash, byte.into()))
}

/// A model's own random stream.
///
/// It depends only on the seed, and on the model's path and time at creation. It also implements
/// [`rand::Rng`], so the distributions of `rand_distr` can sample from it.
///
/// ```
/// # use devs_runtime::prelude::*;
/// use devs_runtime::rand::RngExt;
///
/// #[derive(Atomic)]
/// struct Die {
///     face: u8,
/// }
///
/// impl Behavior for Die {
///     fn start(&mut self, cx: &Context) -> Next {
///         self.face = cx.rng().random_range(1..=6);
///         Next::after(cx.rng().exponential(2.0))
///     }
/// }
///
/// let (first, again) = (Harness::with_seed(Die::default(), 7), Harness::with_seed(Die::default(), 7));
/// assert_eq!((first.model().face, first.next_time()), (again.model().face, again.next_time()));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Random<'a>(pub(crate) &'a Cell<u64>);

impl<'a> Random<'a> {
    #[doc(hidden)]
    #[inline]
    pub fn new(state: &'a Cell<u64>) -> Self {
        Self(state)
    }

    #[inline]
    pub(super) fn word(&self) -> u64 {
        self.0.set(self.0.get().wrapping_add(GOLDEN));
        scramble(self.0.get())
    }

    /// A number in `[0, 1)`.
    #[inline]
    pub(super) fn unit(&self) -> f64 {
        (self.word() >> 11) as i64 as f64 / (1u64 << 53) as f64
    }

    /// A number from `low` up to `high`, each as likely as the next.
    #[inline]
    pub fn uniform(&self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// An exponentially distributed number with the given mean.
    #[inline]
    pub fn exponential(&self, mean: f64) -> f64 {
        mean * self.standard_exponential()
    }

    /// A normally distributed number.
    #[inline]
    pub fn normal(&self, mean: f64, deviation: f64) -> f64 {
        mean + deviation * self.standard_normal()
    }

    /// True with the given probability: always from 1 up, and never from 0 down. NaN stops the run.
    #[inline]
    pub fn chance(&self, probability: f64) -> bool {
        if probability.is_nan() || probability > 1.0 {
            note_excess(probability);
        }
        self.unit() < probability
    }
}

thread_local! {
    static EXCESSIVE_CHANCE: Cell<Option<f64>> = const { Cell::new(None) };
}

#[cold]
pub fn note_excess(probability: f64) {
    if probability.is_nan() {
        fail("the probability is NaN");
    }
    // A sum of shares may be a little over 1.
    if probability > 1.001 {
        EXCESSIVE_CHANCE.set(Some(probability));
    }
}

/// For [`note_excess`] on the thread that gives the warning.
pub fn take_excess() -> Option<f64> {
    EXCESSIVE_CHANCE.take()
}

/// Of a `chance` on this thread that looks like a percentage.
pub fn take_warning() -> Option<String> {
    let probability = EXCESSIVE_CHANCE.take()?;
    Some(format!("`chance({probability})` is always true; a probability is at most 1, so 10% is 0.1"))
}

impl rand::TryRng for Random<'_> {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.word() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.word())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.word().to_le_bytes()[..chunk.len()]);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moments(draw: impl Fn(Random) -> f64) -> (f64, f64) {
        let state = Cell::new(1);
        let values: Vec<f64> = (0..100_000).map(|_| draw(Random(&state))).collect();
        let mean = values.iter().sum::<f64>() / 1e5;
        (mean, (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 1e5).sqrt())
    }

    #[test]
    fn words_are_the_published_splitmix_sequence() {
        let state = Cell::new(1_234_567);
        assert_eq!(Random(&state).word(), 6_457_827_717_110_365_317);
        assert_eq!(Random(&state).word(), 3_203_168_211_198_807_973);
    }

    #[test]
    fn distributions_have_their_moments() {
        let near = |(mean, deviation): (f64, f64), expected: (f64, f64)| {
            assert!((mean - expected.0).abs() < 0.03, "mean {mean}");
            assert!((deviation - expected.1).abs() < 0.03, "deviation {deviation}");
        };
        near(moments(|rng| rng.uniform(1.0, 4.0)), (2.5, 0.75f64.sqrt()));
        near(moments(|rng| rng.exponential(2.0)), (2.0, 2.0));
        near(moments(|rng| rng.normal(5.0, 2.0)), (5.0, 2.0));
        near(moments(|rng| f64::from(rng.chance(0.2))), (0.2, 0.4));
    }
}

//! The kernel's generator and sampler, for the contestants that have none.

use std::convert::Infallible;

use rand::TryRng;
use rand_distr::{Distribution, Exp1};

/// SplitMix64.
pub struct Stream(pub u64);

impl Stream {
    /// An exponential time with this mean in seconds.
    #[inline]
    pub fn nanoseconds(&mut self, mean: f64) -> u64 {
        (Distribution::<f64>::sample(&Exp1, self) * (mean * 1e9) + 0.5) as i64 as u64
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let word = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let word = (word ^ (word >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        Ok(word ^ (word >> 31))
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| word as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| self.try_next_u64().unwrap_or_default() as u8);
        Ok(())
    }
}

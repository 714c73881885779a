//! Random decision times that a control and a rewritten command post draw alike.

/// An exponential time for the decision that starts `now`.
///
/// A control and a model have different streams in `rng`, so the draw is a hash of the decision's
/// start instead. That start depends on the seed, since the enemy moves at random times.
fn random_decision_time(mean: f64, now: f64) -> f64 {
    // The finaliser of SplitMix64.
    let mut word = now.to_bits() ^ mean.to_bits().rotate_left(32);
    word = (word ^ (word >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    word = (word ^ (word >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    let unit = ((word ^ (word >> 31)) >> 11) as f64 / (1u64 << 53) as f64;
    -mean * (1.0 - unit).ln()
}

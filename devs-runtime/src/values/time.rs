//! The integer clock.

/// An instant or a span, in whole ticks of the resolution.
pub(crate) type Tick = u64;

/// The time of something that never happens.
pub(crate) const NEVER: Tick = Tick::MAX;

/// Stands for every finite time past the clock's range.
pub(crate) const BEYOND: Tick = Tick::MAX - 1;

/// From here on, an `f64` has no fraction.
const FRACTIONS_END: f64 = (1u64 << 52) as f64;

/// Converts between the models' `f64` times and ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    ticks_per_unit: f64,
    // One of these two is 1, so that the other is a whole number and the conversion exact.
    multiplier: f64,
    divisor: f64,
}

impl Clock {
    pub const NANO: Self = Self { ticks_per_unit: 1e9, multiplier: 1.0, divisor: 1e9 };

    /// The clock of a resolution, which must be a power of ten that `f64` inverts exactly.
    pub fn new(resolution: f64) -> Option<Self> {
        std::iter::successors(Some(1.0), |power| Some(power * 10.0)).take(23).find_map(|power| {
            if resolution == 1.0 / power {
                Some(Self { ticks_per_unit: power, multiplier: 1.0, divisor: power })
            } else if resolution == power {
                Some(Self { ticks_per_unit: 1.0 / power, multiplier: power, divisor: 1.0 })
            } else {
                None
            }
        })
    }

    #[inline]
    pub fn time(&self, ticks: Tick) -> f64 {
        ticks as f64 * self.multiplier / self.divisor
    }

    /// The instant `span` after `from`, to the nearest tick; `None` if `span` is NaN or negative.
    #[inline]
    pub fn after(&self, from: Tick, span: f64) -> Option<Tick> {
        let ticks = span * self.ticks_per_unit;
        // As bits, negative numbers and NaN are also too large.
        if ticks.to_bits() >= (FRACTIONS_END / 2.0).to_bits() || from >= 1 << 63 {
            return self.after_unusual(from, span);
        }
        // The sum is rounded to a whole number, which its low bits spell. The last bit sends a tie up.
        let shifted = f64::from_bits(ticks.to_bits() | 1) + FRACTIONS_END;
        Some(from + (shifted.to_bits() - FRACTIONS_END.to_bits()))
    }

    #[cold]
    fn after_unusual(&self, from: Tick, span: f64) -> Option<Tick> {
        if span == f64::INFINITY {
            return Some(NEVER);
        }
        // At a deadline, `deadline - now` lies within half a tick of 0, but for the error of `now` as a float.
        let least = -0.5 - 2.0 * f64::EPSILON * from as f64;
        let ticks = span * self.ticks_per_unit;
        (ticks >= least).then(|| from.saturating_add(ticks.round() as Tick).min(BEYOND))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_tenths_meet_exactly() {
        let clock = Clock::NANO;
        let thrice = (0..3).fold(0, |now, _| clock.after(now, 0.1).unwrap());
        assert_eq!(Some(thrice), clock.after(0, 0.3));
        assert_eq!(clock.time(thrice), 0.3);
    }

    #[test]
    fn only_what_rounds_below_zero_is_negative() {
        assert_eq!(Clock::NANO.after(7, -1e-12), Some(7));
        assert_eq!(Clock::NANO.after(7, -1e-9), None);
        assert_eq!(Clock::NANO.after(7, f64::NAN), None);
        assert_eq!(Clock::NANO.after(7, f64::NEG_INFINITY), None);
    }

    #[test]
    fn what_is_left_of_a_deadline_when_it_comes_is_never_negative() {
        let clock = Clock::NANO;
        for tick in (1..200_000_u64).map(|number| number * number * 7_919) {
            let (from, tie) = (tick / 3, clock.time(tick) + 0.5e-9);
            for deadline in [tie.next_down(), tie, tie.next_up()] {
                let now = clock.after(from, deadline - clock.time(from)).unwrap();
                assert!(clock.after(now, deadline - clock.time(now)).is_some(), "{deadline}");
            }
            assert_eq!(clock.after(tick, -1e-9), None);
        }
    }

    #[test]
    fn ties_round_up() {
        let whole = Clock::new(1.0).unwrap();
        assert_eq!([-0.51, -0.5].map(|span| whole.after(0, span)), [None, Some(0)]);
        assert_eq!([0.49, 0.5, 1.5, 2.5, 2.51].map(|span| whole.after(0, span).unwrap()), [0, 1, 2, 3, 3]);
        for tie in (0..52).map(|power| (1_u64 << power) as f64 - 0.5) {
            for span in
                [tie.next_down().next_down(), tie.next_down(), tie, tie.next_up(), tie + 0.5, tie + 1.0]
            {
                assert_eq!(whole.after(0, span), Some(span.round() as u64), "{span}");
            }
        }
    }

    #[test]
    fn huge_spans_are_beyond_but_not_never() {
        assert_eq!(Clock::NANO.after(7, 1e300), Some(BEYOND));
        assert_eq!(Clock::NANO.after(7, f64::MAX), Some(BEYOND));
        assert_eq!(Clock::NANO.after(7, f64::INFINITY), Some(NEVER));
        assert_eq!(Clock::NANO.after(0, 1e10), Some(10_000_000_000_000_000_000));
    }

    #[test]
    fn every_power_of_ten_is_a_resolution() {
        for exponent in -22..=22 {
            let resolution: f64 = format!("1e{exponent}").parse().unwrap();
            let clock = Clock::new(resolution).unwrap();
            assert_eq!(clock.time(clock.after(0, resolution).unwrap()), resolution);
        }
        assert!(Clock::new(0.5).is_none());
    }
}

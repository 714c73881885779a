//! The integer clock.

use std::cmp::Ordering;

use super::decimal::Decimal;

/// An instant or a span, in whole ticks of the resolution.
pub type Tick = u64;

/// The time of something that never happens.
pub const NEVER: Tick = Tick::MAX;

/// Stands for every finite time past the clock's range.
pub const BEYOND: Tick = Tick::MAX - 1;

/// From here on, the rounding of a time as an `f64` can amount to a tick.
pub const COARSE_FLOATS: Tick = 1 << 51;

/// From here on, an `f64` has no fraction.
const FRACTIONS_END: f64 = (1u64 << 52) as f64;

/// Up to the coarsest resolution, times the most digits that a count of ticks has beyond those of a float.
const POWERS_OF_TEN: [f64; 28] = {
    let (mut powers, mut exponent) = ([0.0; 28], 0);
    while exponent < powers.len() {
        powers[exponent] = 10_u128.pow(exponent as u32) as f64;
        exponent += 1;
    }
    powers
};

/// A time that a host program has computed may be off by this share, and still means its tick.
const ROUNDING_ERROR: f64 = 1e-12;

/// A time that a run goes to. It may lie beyond the clock's range, where the run may end although
/// nothing can happen there.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Moment {
    pub tick: Tick,
    time: f64,
}

impl Moment {
    pub const NEVER: Self = Self { tick: NEVER, time: f64::INFINITY };

    pub fn time(self) -> f64 {
        self.time
    }

    pub fn tick(self) -> u64 {
        self.tick
    }

    pub fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

/// Converts between the models' `f64` times and ticks.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// A tick is ten to this power.
    exponent: i32,
    ticks_per_unit: f64,
    // One of these two is 1, so that the other is a whole number and the conversion exact.
    multiplier: f64,
    divisor: f64,
}

#[cold]
#[inline(never)]
fn late_as_float(ticks: Tick) -> f64 {
    ticks as f64
}

impl Clock {
    pub const NANO: Self = Self { exponent: -9, ticks_per_unit: 1e9, multiplier: 1.0, divisor: 1e9 };

    /// The clock of a resolution, which must be a power of ten that `f64` inverts exactly.
    pub fn new(resolution: f64) -> Option<Self> {
        std::iter::successors(Some(1.0), |power| Some(power * 10.0)).zip(0..23).find_map(
            |(power, exponent)| {
                if resolution == 1.0 / power {
                    Some(Self { exponent: -exponent, ticks_per_unit: power, multiplier: 1.0, divisor: power })
                } else if resolution == power {
                    Some(Self { exponent, ticks_per_unit: 1.0 / power, multiplier: power, divisor: 1.0 })
                } else {
                    None
                }
            },
        )
    }

    #[inline]
    pub fn time(&self, ticks: Tick) -> f64 {
        // The same float, but processors have an instruction only for signed numbers.
        let ticks = if ticks < 1 << 63 { ticks as i64 as f64 } else { late_as_float(ticks) };
        ticks * self.multiplier / self.divisor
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
        let is_coarse = (COARSE_FLOATS as f64..BEYOND as f64).contains(&ticks);
        let whole = if is_coarse { self.coarse_ticks(span, ticks as Tick) } else { ticks.round() as Tick };
        (ticks >= least).then(|| from.saturating_add(whole).min(BEYOND))
    }

    /// A float this large is off by whole ticks, so one that has at most 15 digits stands for those digits.
    fn coarse_ticks(&self, span: f64, roughly: Tick) -> Tick {
        let zeros = roughly.ilog10() + 1 - f64::DIGITS;
        let unit = POWERS_OF_TEN[zeros as usize] as u64;
        let (digits, exponent) = (roughly.saturating_add(unit / 2) / unit, self.exponent + zeros as i32);
        // Both operands are exact, so the result is the float that the digits read as.
        let power = POWERS_OF_TEN[exponent.unsigned_abs() as usize];
        let read = if exponent < 0 { digits as f64 / power } else { digits as f64 * power };
        if read == span { digits.saturating_mul(unit) } else { (span * self.ticks_per_unit).round() as Tick }
    }

    /// What [`after`](Self::after) leaves out of `span`, in ticks, unless that is a rounding error.
    pub fn remainder(&self, span: f64) -> f64 {
        let ticks = span * self.ticks_per_unit;
        let remainder = ticks - ticks.round();
        if remainder.abs() > 4.0 * f64::EPSILON * ticks { remainder } else { 0.0 }
    }

    pub fn moment(&self, tick: Tick) -> Moment {
        if tick == NEVER { Moment::NEVER } else { Moment { tick, time: self.time(tick) } }
    }

    /// The tick at which something happens that is due at `time`.
    pub fn nearest(&self, time: Decimal) -> Moment {
        let (ticks, is_rounded_up) = time.in_units(self.exponent);
        self.within_range(ticks.saturating_add(is_rounded_up.into()), time)
    }

    /// As [`nearest`](Self::nearest), but a time that was printed from a float is printed the same again.
    pub fn as_printed(&self, time: Decimal) -> Moment {
        let nearest = self.nearest(time);
        if !(COARSE_FLOATS..BEYOND).contains(&nearest.tick) {
            return nearest;
        }
        let (float, start) = (time.to_f64(), (nearest.tick - (1 << 13)).max(COARSE_FLOATS));
        let tick = match nearest.time.total_cmp(&float) {
            Ordering::Less => self.last_reading_as(nearest.tick, float.next_down()) + 1,
            Ordering::Equal => nearest.tick,
            Ordering::Greater => self.last_reading_as(start, float),
        };
        let is_printed = !time.is_short() && Decimal::of(float) == Some(time) && self.time(tick) == float;
        if is_printed { self.moment(tick) } else { nearest }
    }

    /// The last tick that is not after `time`.
    pub fn last_by(&self, time: Decimal) -> Moment {
        self.within_range(time.in_units(self.exponent).0, time)
    }

    /// The same for a time that may have been computed; `None` if it is NaN or negative.
    pub fn last_by_float(&self, time: f64) -> Option<Moment> {
        let nearest = self.after(0, time)?;
        match self.time(nearest) - time <= time.abs() * ROUNDING_ERROR {
            _ if time >= f64::MAX => Some(Moment::NEVER),
            _ if nearest == BEYOND => Some(Moment { tick: BEYOND, time }),
            is_not_after => Some(self.moment(nearest.saturating_sub((!is_not_after).into()))),
        }
    }

    /// The last tick from `tick` on that reads as `time` or less.
    pub fn last_reading_as(&self, mut tick: Tick, time: f64) -> Tick {
        let powers = if tick < COARSE_FLOATS { 0..0 } else { 0..14 };
        for step in powers.rev().map(|power| 1 << power) {
            let later = tick.saturating_add(step);
            if later < BEYOND && self.time(later) <= time {
                tick = later;
            }
        }
        tick
    }

    fn within_range(&self, ticks: u128, time: Decimal) -> Moment {
        match Tick::try_from(ticks) {
            Ok(tick) if tick < BEYOND => self.moment(tick),
            _ if time == Decimal::INFINITY => Moment::NEVER,
            _ => Moment { tick: BEYOND, time: time.to_f64() },
        }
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
    fn a_typed_time_keeps_its_digits_over_the_whole_range() {
        let (clock, mut tick) = (Clock::NANO, 1_u64);
        while tick < BEYOND / 2 {
            tick += tick / 7 + 1;
            let text = format!("{}.{:09}", tick / 1_000_000_000, tick % 1_000_000_000);
            for (more, nearest) in
                [("", tick), ("4999", tick), ("5", tick + 1), ("999999999999999999999", tick + 1)]
            {
                let typed = format!("{text}{more}").parse().unwrap();
                assert_eq!((clock.last_by(typed).tick, clock.nearest(typed).tick), (tick, nearest));
            }
            for time in (tick..tick + 40).map(|tick| clock.time(tick)) {
                let printed = Decimal::of(time).unwrap();
                assert!(clock.as_printed(printed).time == time || printed.is_short(), "{time}");
            }
            let tenths = tick / 100_000_000;
            assert_eq!(clock.after(3, tenths as f64 / 10.0), Some(3 + tenths * 100_000_000));
            let end = clock.last_by_float(clock.time(tick)).unwrap();
            assert!(clock.last_reading_as(end.tick, clock.time(tick)) >= tick, "{tick}");
        }
    }

    #[test]
    fn a_long_span_means_its_digits_if_it_has_few() {
        let mut tick = COARSE_FLOATS + 99;
        while let Some(later) = tick.checked_add(tick / 1009).filter(|later| *later < BEYOND - (1 << 20)) {
            tick = later;
            for (exponent, cut) in
                [-22, -9, -3, 0, 6].into_iter().flat_map(|it| (0..7).map(move |cut| (it, cut)))
            {
                let clock = Clock::new(format!("1e{exponent}").parse().unwrap()).unwrap();
                let span: f64 =
                    format!("{}e{}", tick / 10_u64.pow(cut) + 1, exponent + cut as i32).parse().unwrap();
                let typed = Decimal::of(span).filter(|typed| typed.is_short());
                let rounded = (span * clock.ticks_per_unit).round() as Tick;
                assert_eq!(
                    clock.after(0, span),
                    Some(typed.map_or(rounded, |it| clock.nearest(it).tick)),
                    "{span}"
                );
            }
        }
    }

    #[test]
    fn an_end_time_is_never_rounded_past() {
        let end = |clock: Clock, time| clock.last_by_float(time).unwrap().tick;
        assert_eq!([2.5, 2.9, 3.0].map(|time| end(Clock::new(1.0).unwrap(), time)), [2, 2, 3]);
        assert_eq!(end(Clock::NANO, 0.7 + 0.1), 800_000_000);
        assert_eq!(Clock::NANO.last_by("1e11".parse().unwrap()), Moment { tick: BEYOND, time: 1e11 });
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

//! What a transition says about the model's schedule.

use devs_core::values::time::{BEYOND, Clock, NEVER, Tick};

use crate::Cause;

/// When a model's next internal transition is due.
#[derive(Clone, Copy, PartialEq)]
#[must_use]
pub struct Next {
    /// Bits rather than an enum, which would be dispatched through a table even where it is a constant.
    plan: u8,
    /// The bits of the time advance, or with `AT_TICK` the tick at which it ends.
    word: u64,
}

/// The input was acted on, so the elapsed time starts again.
const RESETS_ELAPSED: u8 = 1;
const SCHEDULED: u8 = 2;
/// The advance is zero.
const NOW: u8 = 4;
/// The advance is neither zero nor infinite, so it must be converted to ticks.
const LATER: u8 = 8;
/// The model has worked out the tick itself.
const AT_TICK: u8 = 16;
/// The advance is not the whole time of one item: part of that has passed, or other items wait too.
const PARTIAL: u8 = 32;

impl Next {
    /// The model is passive until input arrives.
    pub const NEVER: Self = Self::after(f64::INFINITY);

    /// The schedule stays as it was. If it has just run out, the model is passive.
    pub const KEEP: Self = Self { plan: RESETS_ELAPSED, word: f64::INFINITY.to_bits() };

    /// As [`KEEP`](Self::KEEP), and the elapsed time runs on as if no input had come.
    pub const IGNORE: Self = Self { plan: 0, word: f64::INFINITY.to_bits() };

    /// After this much time, rounded to the nearest tick. Infinity means never.
    #[inline(always)]
    pub const fn after(advance: f64) -> Self {
        const PLAN: u8 = RESETS_ELAPSED | SCHEDULED;
        let word = advance.to_bits();
        // One comparison tells a number that is finite and above 0.
        if word.wrapping_sub(1) < f64::INFINITY.to_bits() - 1 {
            return Self { plan: PLAN | LATER, word };
        }
        std::hint::cold_path();
        if advance == 0.0 {
            Self { plan: PLAN | NOW, word: 0 }
        } else {
            Self { plan: if advance == f64::INFINITY { PLAN } else { PLAN | LATER }, word }
        }
    }

    /// At a tick, or now if that has passed. `is_whole` says that one item has just begun to wait for it.
    #[inline]
    pub(crate) fn at_tick(tick: Tick, now: Tick, is_whole: bool) -> Self {
        let next = match tick {
            _ if tick > now && tick != NEVER => {
                Self { plan: RESETS_ELAPSED | SCHEDULED | LATER | AT_TICK, word: tick }
            }
            NEVER => Self::NEVER,
            _ => Self::after(0.0),
        };
        Self { plan: next.plan | if is_whole { 0 } else { PARTIAL }, ..next }
    }

    /// The outcome of this decision followed by `later`, within one transition.
    ///
    /// ```
    /// # use devs_runtime::prelude::*;
    /// assert_eq!(Next::after(2.0).then(Next::KEEP), Next::after(2.0));
    /// assert_eq!(Next::after(2.0).then(Next::NEVER), Next::NEVER);
    /// ```
    #[inline]
    pub const fn then(self, later: Self) -> Self {
        if later.is_scheduled() { later } else { Self { plan: self.plan | later.plan, ..self } }
    }

    /// After a timeout or at the start there is no schedule to keep, so `KEEP` means passive.
    #[inline(always)]
    pub(crate) fn following(self, cause: Cause) -> Self {
        if cause == Cause::External { self } else { Self { plan: self.plan | Self::NEVER.plan, ..self } }
    }

    /// Whether this sets a new schedule, as opposed to keeping the old one.
    #[inline]
    pub const fn is_scheduled(self) -> bool {
        self.plan & SCHEDULED != 0
    }

    #[inline]
    pub(crate) const fn resets_elapsed_time(self) -> bool {
        self.plan & RESETS_ELAPSED != 0
    }

    #[inline]
    pub(crate) fn is_now(self) -> bool {
        self.plan & NOW != 0
    }

    #[inline]
    pub(crate) fn is_later(self) -> bool {
        self.plan & LATER != 0
    }

    pub(crate) fn is_partial(self) -> bool {
        self.plan & PARTIAL != 0
    }

    /// The tick of the timeout; `KEEP` and `IGNORE` count as never. The error is an
    /// advance that is NaN or negative.
    #[inline(always)]
    pub(crate) fn tick(self, clock: &Clock, now: Tick) -> Result<Tick, f64> {
        let advance = f64::from_bits(self.word);
        if self.plan & AT_TICK != 0 { Ok(self.word) } else { clock.after(now, advance).ok_or(advance) }
    }

    /// The time advance, as a schedule rule sees it.
    pub(crate) fn advance(self, clock: &Clock, now: Tick) -> f64 {
        match self.plan & AT_TICK {
            0 => f64::from_bits(self.word),
            _ => clock.time(if self.word == BEYOND { BEYOND } else { self.word - now }),
        }
    }

    /// As plain data, for another process of the same program.
    pub(crate) fn to_bits(self) -> (u8, u64) {
        (self.plan, self.word)
    }

    pub(crate) fn from_bits((plan, word): (u8, u64)) -> Self {
        Self { plan, word }
    }
}

impl std::fmt::Debug for Next {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::KEEP => f.write_str("Next::KEEP"),
            Self::IGNORE => f.write_str("Next::IGNORE"),
            Self { plan, word } if plan & AT_TICK != 0 => write!(f, "Next::at_tick({word})"),
            Self { word, .. } => write!(f, "Next::after({:?})", f64::from_bits(word)),
        }
    }
}

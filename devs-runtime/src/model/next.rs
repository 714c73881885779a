//! What a transition says about the model's schedule.

/// When a model's next internal transition is due.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Next {
    /// Bits rather than an enum, which would be dispatched through a table even where it is a constant.
    plan: u8,
    advance: f64,
}

/// The input was acted on, so the elapsed time starts again.
const HEEDED: u8 = 1;
const SCHEDULED: u8 = 2;
/// The advance is zero.
const NOW: u8 = 4;
/// The advance is neither zero nor infinite, so it must be converted to ticks.
const LATER: u8 = 8;

impl Next {
    /// The model is passive until input arrives.
    pub const NEVER: Self = Self::after(f64::INFINITY);

    /// The schedule stays as it was. If it has just run out, the model is passive.
    pub const KEEP: Self = Self { plan: HEEDED, advance: f64::INFINITY };

    /// As [`KEEP`](Self::KEEP), and the elapsed time runs on as if no input had come.
    pub const IGNORE: Self = Self { plan: 0, advance: f64::INFINITY };

    /// After this much time, rounded to the nearest tick. Infinity means never.
    #[inline]
    pub const fn after(advance: f64) -> Self {
        let when = if advance == 0.0 {
            NOW
        } else if advance == f64::INFINITY {
            0
        } else {
            LATER
        };
        Self { plan: HEEDED | SCHEDULED | when, advance }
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
        if later.is_scheduled() || !self.is_heeded() { later } else { self }
    }

    /// Whether this sets a new schedule, as opposed to keeping the old one.
    #[inline]
    pub const fn is_scheduled(self) -> bool {
        self.plan & SCHEDULED != 0
    }

    #[inline]
    pub(crate) const fn is_heeded(self) -> bool {
        self.plan & HEEDED != 0
    }

    #[inline]
    pub(crate) fn is_now(self) -> bool {
        self.plan & NOW != 0
    }

    #[inline]
    pub(crate) fn is_later(self) -> bool {
        self.plan & LATER != 0
    }

    /// The time advance, where a schedule that has run out counts as none.
    #[inline]
    pub(crate) fn advance(self) -> f64 {
        self.advance
    }
}

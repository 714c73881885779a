//! What a transition says about the model's schedule.

/// When a model's next internal transition is due.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Next(pub(crate) Plan);

// Zero and infinity have variants of their own, so that constants skip the conversion to ticks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Plan {
    Ignore,
    Keep,
    Never,
    Now,
    After(f64),
}

impl Next {
    /// The model is passive until input arrives.
    pub const NEVER: Self = Self(Plan::Never);

    /// The schedule stays as it was. If it has just run out, the model is passive.
    pub const KEEP: Self = Self(Plan::Keep);

    /// As [`KEEP`](Self::KEEP), and the elapsed time runs on as if no input had come.
    pub const IGNORE: Self = Self(Plan::Ignore);

    /// After this much time, rounded to the nearest tick. Infinity means never.
    #[inline]
    pub const fn after(advance: f64) -> Self {
        Self(if advance == 0.0 {
            Plan::Now
        } else if advance == f64::INFINITY {
            Plan::Never
        } else {
            Plan::After(advance)
        })
    }

    /// The outcome of this decision followed by `later`, within one transition.
    #[inline]
    pub const fn then(self, later: Self) -> Self {
        match (self.0, later.0) {
            (Plan::Ignore, _) => later,
            (_, Plan::Ignore | Plan::Keep) => self,
            _ => later,
        }
    }

    /// Whether this sets a new schedule, as opposed to keeping the old one.
    #[inline]
    pub const fn is_scheduled(self) -> bool {
        !matches!(self.0, Plan::Ignore | Plan::Keep)
    }

    /// The time advance, where a schedule that has run out counts as none.
    pub(crate) fn advance(self) -> f64 {
        match self.0 {
            Plan::Now => 0.0,
            Plan::After(advance) => advance,
            Plan::Ignore | Plan::Keep | Plan::Never => f64::INFINITY,
        }
    }
}

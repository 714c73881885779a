//! Statistics of the numbers that pass a port.

use super::{Quantiles, Tally, TimeWeighted};
use crate::prelude::*;

/// Takes numbers on `in`, and keeps their `tally`, their `quantiles`, and the `level` that they
/// make if each holds until the next.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::Meter;
/// let mut meter = Harness::new(Meter::default());
/// meter.inject(0.0, Meter::IN, 2.0).inject(3.0, Meter::IN, 6.0).run_until(4.0);
/// assert_eq!((meter.model().tally().mean(), meter.model().level().mean(4.0)), (4.0, 3.0));
/// ```
#[derive(Atomic, Debug)]
pub struct Meter {
    r#in: Input<f64>,
    tally: Tally,
    quantiles: Quantiles,
    level: TimeWeighted,
}

impl Meter {
    /// The numbers, each with the same weight.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Their distribution.
    pub fn quantiles(&self) -> &Quantiles {
        &self.quantiles
    }

    /// The numbers, weighted by how long each held. It is 0 before the first.
    pub fn level(&self) -> &TimeWeighted {
        &self.level
    }
}

impl Behavior for Meter {
    fn init(&mut self, cx: &Context) {
        self.level = TimeWeighted::starting(cx.now(), 0.0);
    }

    fn external(&mut self, cx: &Context) -> Next {
        while let Some(number) = self.r#in.pop() {
            self.tally.add(number);
            self.quantiles.add(number);
            self.level.set(cx.now(), number);
        }
        Next::NEVER
    }
}

//! Where jobs end.

use super::{Job, Quantiles, Tally};
use crate::prelude::*;

/// Takes [`Job`]s on `in`.
///
/// Its state variables are their `count`, and the `time` since their birth, also as `quantiles`.
#[derive(Atomic, Debug)]
pub struct Sink {
    r#in: Input<Job>,
    count: u64,
    time: Tally,
    quantiles: Quantiles,
}

impl Sink {
    /// How long the jobs were on their way.
    pub fn time(&self) -> &Tally {
        &self.time
    }

    /// The distribution of that time.
    pub fn quantiles(&self) -> &Quantiles {
        &self.quantiles
    }
}

impl Behavior for Sink {
    fn external(&mut self, cx: &Context) -> Next {
        while let Some(job) = self.r#in.pop() {
            let time = cx.now() - job.born;
            self.count += 1;
            self.time.add(time);
            self.quantiles.add(time);
        }
        Next::NEVER
    }
}

//! Where jobs end.

use super::{Job, Quantiles, Tally};
use crate::prelude::*;

/// Takes [`Job`]s on `in`.
///
/// Its state variables are their `count`, and the `time` since their birth, also as `quantiles`.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink};
/// let mut sink = Harness::new(Sink::default());
/// sink.inject(5.0, Sink::IN, Job { id: 0, born: 2.0 }).run_until(9.0);
/// assert_eq!(sink.model().time().mean(), 3.0);
/// ```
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
    fn restart_counts(&mut self, _: &Context) {
        self.count = 0;
    }

    #[inline(always)]
    fn external(&mut self, cx: &Context) -> Next {
        while let Some(job) = self.r#in.pop() {
            let time = cx.time_since_stamp(job.born);
            self.count += 1;
            self.time.add(time);
            self.quantiles.add(time);
        }
        Next::NEVER
    }
}

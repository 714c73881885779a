//! Where jobs come from.

use super::span;
use crate::Distribution;
use crate::prelude::*;
use devs_core::values::stored::{Recall, Store, Stored};

/// What a [`Source`] makes and a [`Sink`](super::Sink) takes. It will never have more fields.
#[data]
#[derive(Copy, Default)]
pub struct Job {
    /// Counts the jobs of one source, from 0.
    pub id: u64,
    /// When it was made.
    pub born: f64,
}

/// Sends a [`Job`] on `out` after each `period`, until it has sent `limit` of them.
///
/// The state variable `count` is how many it has sent.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Source};
/// let mut source = Harness::new(Source::default().with_period(2.0).with_limit(1));
/// assert_eq!(source.run_until(9.0).take(Source::OUT), [(2.0, Job { id: 0, born: 2.0 })]);
/// ```
#[derive(Atomic, Debug)]
pub struct Source {
    out: Output<Job>,
    #[devs(param, default = 1.0)]
    period: f64,
    #[devs(param)]
    variation: f64,
    #[devs(param, default = u64::MAX)]
    limit: u64,
    #[devs(param)]
    distribution: Distribution,
    count: u64,
    /// The jobs that it sent before its statistics were restarted.
    #[devs(opaque, carry)]
    earlier: u64,
}

impl Source {
    /// How many jobs it has sent.
    pub fn count(&self) -> u64 {
        self.count
    }

    #[inline(always)]
    fn next_id(&self) -> u64 {
        self.earlier + self.count
    }

    #[inline(always)]
    fn wait(&self, cx: &Context) -> Next {
        if self.next_id() >= self.limit {
            return Next::NEVER;
        }
        Next::after(span::draw(self.period, self.variation, &self.distribution, cx))
    }
}

impl Behavior for Source {
    fn check_parameters(&self) {
        span::check("period", self.period, self.variation, &self.distribution);
    }

    fn restart_counts(&mut self, _: &Context) {
        self.earlier += std::mem::take(&mut self.count);
    }

    fn start(&mut self, cx: &Context) -> Next {
        self.check_parameters();
        self.wait(cx)
    }

    /// The period under way stays as it is, unless the limit now ends or restarts the series.
    fn after_new_parameters(&mut self, cx: &Context, is_waiting: bool) -> Next {
        if is_waiting && self.next_id() < self.limit { Next::IGNORE } else { self.wait(cx) }
    }

    #[inline(always)]
    fn output(&self, cx: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, Job { id: self.next_id(), born: cx.now() });
    }

    #[inline(always)]
    fn internal(&mut self, cx: &Context) -> Next {
        self.count += 1;
        self.wait(cx)
    }
}

impl Stored for Source {
    fn store(&self, store: &mut dyn Store) {
        store.number(self.earlier);
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        self.earlier = recall.number();
    }
}

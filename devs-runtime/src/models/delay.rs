//! A journey without waiting.

use super::calendar::Calendar;
use super::{Job, span};
use crate::Distribution;
use crate::prelude::*;
use devs_core::values::stored::{Recall, Store, Stored};

/// Passes each item from `in` to `out`, later `by` a time. Under `variation`, items may overtake.
///
/// The state variable `length` is how many are under way.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::Delay;
/// let mut road = Harness::new(Delay::<char>::default().with_by(2.0));
/// road.inject(1.0, Delay::IN, 'a').inject(1.5, Delay::IN, 'b').run_until(9.0);
/// assert_eq!(road.take(Delay::OUT), [(3.0, 'a'), (3.5, 'b')]);
/// ```
#[derive(Atomic, Debug)]
pub struct Delay<T: Clone + Send + 'static = Job> {
    r#in: Input<T>,
    out: Output<T>,
    #[devs(param, default = 1.0)]
    by: f64,
    #[devs(param)]
    variation: f64,
    #[devs(param)]
    distribution: Distribution,
    length: u64,
    #[devs(opaque, carry)]
    items: Calendar<T>,
}

impl<T: Clone + Send + 'static> Delay<T> {
    #[inline(always)]
    fn settle(&mut self, cx: &Context) -> Next {
        self.length = self.items.len();
        self.items.next(cx)
    }
}

impl<T: Clone + Send + 'static> Behavior for Delay<T> {
    fn check_parameters(&self) {
        span::check("by", self.by, self.variation, &self.distribution);
    }

    fn start(&mut self, cx: &Context) -> Next {
        self.check_parameters();
        self.settle(cx)
    }

    fn after_new_parameters(&mut self, cx: &Context, _: bool) -> Next {
        self.start(cx)
    }

    #[inline(always)]
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        (0..).map_while(|place| self.items.due(place)).for_each(|item| out.send(Self::OUT, item.clone()));
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.items.remove_due();
        self.settle(cx)
    }

    fn external(&mut self, cx: &Context) -> Next {
        while let Some(item) = self.r#in.pop() {
            self.items.add(span::draw(self.by, self.variation, &self.distribution, cx), item, cx);
        }
        self.settle(cx)
    }
}

impl<T: Clone + Send + 'static> Stored for Delay<T> {
    fn store(&self, store: &mut dyn Store) {
        self.items.store(store);
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        self.items.recall(recall);
    }
}

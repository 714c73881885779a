//! A journey without waiting.

use super::calendar::Calendar;
use super::{Job, span};
use crate::prelude::*;

/// Passes each item from `in` to `out`, later `by` a time. Under `variation`, items may overtake.
///
/// The state variable `length` is how many are under way.
#[derive(Atomic, Debug)]
pub struct Delay<T: Clone + Send + 'static = Job> {
    r#in: Input<T>,
    out: Output<T>,
    #[devs(param, default = 1.0)]
    by: f64,
    #[devs(param)]
    variation: f64,
    length: u64,
    #[devs(opaque)]
    items: Calendar<T>,
}

impl<T: Clone + Send + 'static> Delay<T> {
    fn settle(&mut self, cx: &Context) -> Next {
        self.length = self.items.len();
        self.items.next(cx.now())
    }
}

impl<T: Clone + Send + 'static> Behavior for Delay<T> {
    fn start(&mut self, cx: &Context) -> Next {
        span::check("by", self.by, self.variation);
        self.settle(cx)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.items.due().for_each(|item| out.send(Self::OUT, item.clone()));
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.items.remove_due();
        self.settle(cx)
    }

    fn external(&mut self, cx: &Context) -> Next {
        while let Some(item) = self.r#in.pop() {
            self.items.add(cx.now() + span::draw(self.by, self.variation, cx), item);
        }
        self.settle(cx)
    }
}

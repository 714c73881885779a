//! A waiting line.

use std::collections::VecDeque;

use super::{Job, Tally, TimeWeighted};
use crate::prelude::*;
use devs_core::values::stored::{Recall, Store, Stored};
use devs_core::values::time::Tick;

/// Holds the items from `in`, and sends one on `out` for each message on `ready`: the oldest, or
/// with `lifo` the newest. An item that would wait behind `capacity` others leaves on `dropped`.
///
/// Its state variables are `length`, `lost`, the `wait` of those that have left, and `occupancy`,
/// which is the length over time.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::Queue;
/// let mut queue = Harness::new(Queue::<char>::default().with_capacity(1));
/// queue.inject(1.0, Queue::IN, 'a').inject(2.0, Queue::IN, 'b').inject(5.0, Queue::READY, ()).run_until(9.0);
/// assert_eq!(queue.take(Queue::OUT), [(5.0, 'a')]);
/// assert_eq!(queue.take(Queue::DROPPED), [(2.0, 'b')]);
/// ```
#[derive(Atomic, Debug)]
pub struct Queue<T: Clone + Send + 'static = Job> {
    r#in: Input<T>,
    ready: Input,
    out: Output<T>,
    dropped: Output<T>,
    #[devs(param, default = u64::MAX)]
    capacity: u64,
    #[devs(param)]
    lifo: bool,
    length: u64,
    lost: u64,
    wait: Tally,
    occupancy: TimeWeighted,
    /// With the tick of arrival.
    #[devs(opaque, carry)]
    items: VecDeque<(Tick, T)>,
    /// The messages on `ready` that no item has answered yet.
    #[devs(opaque, carry)]
    demand: u64,
    #[devs(opaque, carry)]
    leaving: Vec<T>,
    #[devs(opaque, carry)]
    turned_away: Vec<T>,
    /// An item left before `wait` was restarted.
    #[devs(opaque, carry)]
    has_sent: bool,
}

impl<T: Clone + Send + 'static> Queue<T> {
    /// How many items it has dropped.
    pub fn lost(&self) -> u64 {
        self.lost
    }

    /// How long the items that have left had waited.
    pub fn wait(&self) -> &Tally {
        &self.wait
    }

    /// Its length over time.
    pub fn occupancy(&self) -> &TimeWeighted {
        &self.occupancy
    }

    #[inline(always)]
    fn next(&self) -> Next {
        if self.leaving.is_empty() && self.turned_away.is_empty() { Next::NEVER } else { Next::after(0.0) }
    }

    #[inline(always)]
    fn release(&mut self, item: T, wait: f64) {
        self.demand -= 1;
        self.wait.add(wait);
        self.leaving.push(item);
    }
}

impl<T: Clone + Send + 'static> Behavior for Queue<T> {
    fn init(&mut self, cx: &Context) {
        self.occupancy = TimeWeighted::starting(cx.now(), 0.0);
    }

    fn restart_counts(&mut self, _: &Context) {
        self.has_sent |= self.wait.count() > 0;
        self.lost = 0;
    }

    fn start(&mut self, _: &Context) -> Next {
        self.next()
    }

    #[inline(always)]
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.leaving.iter().for_each(|item| out.send(Self::OUT, item.clone()));
        self.turned_away.iter().for_each(|item| out.send(Self::DROPPED, item.clone()));
    }

    #[inline(always)]
    fn internal(&mut self, _: &Context) -> Next {
        self.leaving.clear();
        self.turned_away.clear();
        Next::NEVER
    }

    #[inline(always)]
    fn external(&mut self, cx: &Context) -> Next {
        // Departures come first, so that an arrival of the same step finds their room.
        self.demand += self.ready.len() as u64;
        while self.demand > 0
            && let Some((arrival, item)) =
                if self.lifo { self.items.pop_back() } else { self.items.pop_front() }
        {
            self.release(item, cx.time_since(arrival));
        }
        while let Some(item) = self.r#in.pop() {
            if self.demand > 0 {
                self.release(item, 0.0);
            } else if (self.items.len() as u64) < self.capacity {
                self.items.push_back((cx.tick(), item));
            } else {
                self.lost += 1;
                self.turned_away.push(item);
            }
        }
        self.length = self.items.len() as u64;
        self.occupancy.set(cx.now(), self.length as i64 as f64);
        self.next()
    }

    fn final_report(&self, _: bool) -> Option<String> {
        (!self.items.is_empty() && self.wait.count() == 0 && !self.has_sent).then(|| {
            "no item has ever left, since nothing came on `ready`; couple a server's `ready` to it".to_owned()
        })
    }
}

impl<T: Clone + Send + 'static> Stored for Queue<T> {
    fn store(&self, store: &mut dyn Store) {
        store.list(self.items.iter(), |store, (arrival, item)| {
            store.number(*arrival);
            store.message(item);
        });
        store.number(self.demand);
        store.messages(&self.leaving);
        store.messages(&self.turned_away);
        store.number(self.has_sent.into());
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        self.items = recall.list(|recall| (recall.number(), recall.message())).into();
        self.demand = recall.number();
        (self.leaving, self.turned_away) = (recall.messages(), recall.messages());
        self.has_sent = recall.number() > 0;
    }
}

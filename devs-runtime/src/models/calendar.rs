//! Items that each leave at their own tick.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::modelling::timed::Entry;
use crate::{Context, Next};
use devs_core::values::stored::{Recall, Store, Stored};
use devs_core::values::time::NEVER;

/// Items leave by tick, then by arrival. Each costs a logarithm of their number at most.
#[derive(Clone, Debug)]
pub(super) struct Calendar<T> {
    /// Sorted. After [`Self::next`] it starts with all the items that leave first.
    in_order: VecDeque<Entry<T>>,
    /// Those that would have had to be put into the middle of that list.
    others: BinaryHeap<Reverse<Entry<T>>>,
    arrivals: u64,
    /// Whether an item has come since the model last set its schedule.
    has_fresh_item: bool,
}

impl<T> Default for Calendar<T> {
    fn default() -> Self {
        Self { in_order: VecDeque::new(), others: BinaryHeap::new(), arrivals: 0, has_fresh_item: false }
    }
}

impl<T> Calendar<T> {
    #[inline(always)]
    pub fn len(&self) -> u64 {
        (self.in_order.len() + self.others.len()) as u64
    }

    /// `span` is 0 or more.
    #[inline(always)]
    pub fn add(&mut self, span: f64, item: T, cx: &Context) {
        (self.arrivals, self.has_fresh_item) = (self.arrivals + 1, true);
        let entry = Entry { tick: cx.tick_after(span).unwrap_or(NEVER), number: self.arrivals, item };
        match self.in_order.back() {
            Some(last) if last.tick > entry.tick => self.add_out_of_order(entry),
            _ => self.in_order.push_back(entry),
        }
    }

    #[inline(never)]
    fn add_out_of_order(&mut self, entry: Entry<T>) {
        self.others.push(Reverse(entry));
    }

    /// The item at this place among those that leave first.
    #[inline(always)]
    pub fn due(&self, place: usize) -> Option<&T> {
        let entry = self.in_order.get(place)?;
        (place == 0 || entry.tick == self.in_order[0].tick).then_some(&entry.item)
    }

    /// Returns how many have left.
    #[inline(always)]
    pub fn remove_due(&mut self) -> u64 {
        let Some(first) = self.in_order.pop_front() else { return 0 };
        let mut count = 1;
        while self.in_order.pop_front_if(|entry| entry.tick == first.tick).is_some() {
            count += 1;
        }
        count
    }

    /// The schedule for the items that leave first.
    #[inline(always)]
    pub fn next(&mut self, cx: &Context) -> Next {
        if !self.others.is_empty() {
            self.bring_the_first_forward();
        }
        let is_whole = std::mem::take(&mut self.has_fresh_item) && self.len() == 1;
        self.in_order.front().map_or(Next::NEVER, |first| Next::at_tick(first.tick, cx.tick(), is_whole))
    }

    #[inline(never)]
    fn bring_the_first_forward(&mut self) {
        let Some(first) = self.others.peek().map(|Reverse(entry)| entry.tick) else { return };
        if self.in_order.front().is_some_and(|front| front.tick < first) {
            return;
        }
        while self.others.peek().is_some_and(|Reverse(entry)| entry.tick == first) {
            self.others.pop().into_iter().for_each(|Reverse(entry)| {
                let place = self.in_order.partition_point(|earlier| *earlier < entry);
                self.in_order.insert(place, entry);
            });
        }
    }
}

impl<T: Clone + Send + 'static> Stored for Calendar<T> {
    fn store(&self, store: &mut dyn Store) {
        let entry = |store: &mut (dyn Store + '_), Entry { tick, number, item }: &Entry<T>| {
            store.number(*tick);
            store.number(*number);
            store.message(item);
        };
        store.list(self.in_order.iter(), |store, first| entry(store, first));
        store.list(self.others.iter(), |store, Reverse(other)| entry(store, other));
        store.number(self.arrivals);
        store.number(self.has_fresh_item.into());
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        let entry = |recall: &mut (dyn Recall + '_)| Entry {
            tick: recall.number(),
            number: recall.number(),
            item: recall.message(),
        };
        self.in_order = recall.list(|recall| entry(recall)).into();
        self.others.clear();
        recall.list(|recall| entry(recall)).into_iter().for_each(|other| self.others.push(Reverse(other)));
        (self.arrivals, self.has_fresh_item) = (recall.number(), recall.number() != 0);
    }
}

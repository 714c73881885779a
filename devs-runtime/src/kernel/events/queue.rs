//! A queue by time, and within one time by the order of queueing.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use devs_core::values::time::{NEVER, Tick};

use crate::modelling::timed::Entry;

pub struct TimedQueue<T> {
    /// The entries that were queued in the order of their times, as a fixed delay queues them.
    in_order: VecDeque<Entry<T>>,
    others: BinaryHeap<Reverse<Entry<T>>>,
    queued: u64,
}

impl<T> TimedQueue<T> {
    pub fn new() -> Self {
        Self { in_order: VecDeque::new(), others: BinaryHeap::new(), queued: 0 }
    }

    /// The number of the newest entry.
    pub fn queued(&self) -> u64 {
        self.queued
    }

    #[inline]
    pub fn push(&mut self, tick: Tick, item: T) {
        self.queued += 1;
        let entry = Entry { tick, number: self.queued, item };
        match self.in_order.back() {
            Some(last) if last.tick > tick => self.others.push(Reverse(entry)),
            _ => self.in_order.push_back(entry),
        }
    }

    #[inline]
    pub fn first(&self) -> Option<&Entry<T>> {
        match (self.in_order.front(), self.others.peek()) {
            (Some(entry), Some(Reverse(other))) => Some(entry.min(other)),
            (None, Some(Reverse(other))) => Some(other),
            (entry, None) => entry,
        }
    }

    #[inline]
    pub fn first_tick(&self) -> Tick {
        self.first().map_or(NEVER, |entry| entry.tick)
    }

    /// The time of the second entry, if that is known without a search.
    #[inline]
    pub fn second_tick(&self) -> Option<Tick> {
        self.others.is_empty().then(|| self.in_order.get(1).map_or(NEVER, |second| second.tick))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let entry = match (self.in_order.front(), self.others.peek()) {
            (Some(entry), Some(Reverse(other))) if entry < other => self.in_order.pop_front()?,
            (_, Some(_)) => self.others.pop()?.0,
            (_, None) => self.in_order.pop_front()?,
        };
        Some(entry.item)
    }
}

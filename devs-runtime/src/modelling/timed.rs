//! An item that is due at a tick. Such items sort by time, and then in the order of their queueing.

use std::cmp::Ordering;

use devs_core::values::time::Tick;

#[derive(Clone, Debug)]
pub struct Entry<T> {
    pub tick: Tick,
    /// Counts the entries of the queue, from 1.
    pub number: u64,
    pub item: T,
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl<T> Eq for Entry<T> {}

impl<T> PartialOrd for Entry<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Entry<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.tick, self.number).cmp(&(other.tick, other.number))
    }
}

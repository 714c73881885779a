//! Items that each leave at their own time.

use std::collections::VecDeque;

use crate::Next;

/// Sorted by time, then by arrival.
#[derive(Clone, Debug)]
pub(super) struct Calendar<T>(VecDeque<(f64, T)>);

impl<T> Default for Calendar<T> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<T> Calendar<T> {
    pub fn len(&self) -> u64 {
        self.0.len() as u64
    }

    pub fn add(&mut self, time: f64, item: T) {
        let place = self.0.partition_point(|(earlier, _)| *earlier <= time);
        self.0.insert(place, (time, item));
    }

    /// The items that leave first.
    pub fn due(&self) -> impl Iterator<Item = &T> {
        let first = self.0.front().map(|(time, _)| *time);
        self.0.iter().take_while(move |(time, _)| Some(*time) == first).map(|(_, item)| item)
    }

    /// Returns how many have left.
    pub fn remove_due(&mut self) -> u64 {
        let count = self.due().count();
        self.0.drain(..count);
        count as u64
    }

    pub fn next(&self, now: f64) -> Next {
        self.0.front().map_or(Next::NEVER, |(time, _)| Next::after((time - now).max(0.0)))
    }
}

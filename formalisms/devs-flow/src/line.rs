//! A waiting line.

use std::collections::BTreeMap;
use std::ops::Bound;

use serde::{Deserialize, Serialize};

/// A priority, and a number that grows with time. The lowest key is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Key {
    pub rank: u64,
    pub order: u64,
}

impl Key {
    pub const LAST: Self = Self { rank: u64::MAX, order: u64::MAX };
}

/// An integer that sorts as `priority` does.
#[inline]
pub(crate) fn rank(priority: f64) -> u64 {
    // The sum turns a negative zero into zero.
    let bits = (priority + 0.0).to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

/// Numbers in the order of their keys. Joining and leaving cost a logarithm of their count.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Vec<(Key, u32)>", into = "Vec<(Key, u32)>")]
pub(crate) struct Line(BTreeMap<Key, u32>);

impl From<Vec<(Key, u32)>> for Line {
    fn from(entries: Vec<(Key, u32)>) -> Self {
        Self(entries.into_iter().collect())
    }
}

impl From<Line> for Vec<(Key, u32)> {
    fn from(line: Line) -> Self {
        line.iter().collect()
    }
}

impl Line {
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn insert(&mut self, key: Key, number: u32) {
        self.0.insert(key, number);
    }

    pub fn remove(&mut self, key: Key) {
        self.0.remove(&key);
    }

    pub fn contains(&self, key: Key) -> bool {
        self.0.contains_key(&key)
    }

    #[inline]
    pub fn first(&self) -> Option<(Key, u32)> {
        self.0.first_key_value().map(|(key, number)| (*key, *number))
    }

    #[inline]
    pub fn first_of_rank(&self, rank: u64) -> Option<u32> {
        if self.len() == 0 {
            return None;
        }
        self.after(Key { rank, order: 0 })
            .next()
            .filter(|(key, _)| key.rank == rank)
            .map(|(_, number)| number)
    }

    /// Whether a newcomer with this key would be the first.
    #[inline]
    pub fn lets_pass(&self, key: Key) -> bool {
        self.len() == 0 || self.first().is_none_or(|(first, _)| key <= first)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Key, u32)> {
        self.0.iter().map(|(key, number)| (*key, *number))
    }

    pub fn after(&self, key: Key) -> impl Iterator<Item = (Key, u32)> {
        self.0.range((Bound::Excluded(key), Bound::Unbounded)).map(|(key, number)| (*key, *number))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_sort_as_priorities_do() {
        let ranks = [f64::NEG_INFINITY, -2.0, -1e-300, 0.0, 1e-300, 1.0, 1.5, f64::INFINITY].map(rank);
        assert!(ranks.is_sorted_by(|low, high| low < high));
        assert_eq!(rank(-0.0), rank(0.0));
    }
}

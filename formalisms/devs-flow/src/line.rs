//! A waiting line.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Bound;

use serde::{Deserialize, Serialize};

/// A priority or a tick, and a number that grows with time. The lowest key is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Key {
    pub rank: u64,
    pub order: u64,
}

impl Key {
    pub const LAST: Self = Self { rank: u64::MAX, order: u64::MAX };
}

impl Ord for Key {
    /// One comparison, without a branch.
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        let wide = |key: &Self| u128::from(key.rank) << 64 | u128::from(key.order);
        wide(self).cmp(&wide(other))
    }
}

impl PartialOrd for Key {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// An integer that sorts as `priority` does.
#[inline]
pub(crate) fn rank(priority: f64) -> u64 {
    // The sum turns a negative zero into zero.
    let bits = (priority + 0.0).to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

/// Most lines are short, and a list serves those faster than a tree.
const MOST_IN_FRONT: usize = 32;

/// Numbers in the order of their keys. Joining and leaving cost a logarithm of their count.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Vec<(Key, u32)>", into = "Vec<(Key, u32)>")]
pub(crate) struct Line {
    /// The first entries, of which the very first stands last. It is empty only if the line is.
    front: Vec<(Key, u32)>,
    rest: BTreeMap<Key, u32>,
}

impl From<Vec<(Key, u32)>> for Line {
    fn from(entries: Vec<(Key, u32)>) -> Self {
        let mut line = Self::default();
        entries.into_iter().for_each(|(key, number)| line.insert(key, number));
        line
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
        self.front.len() + self.rest.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.front.is_empty()
    }

    #[inline]
    pub fn insert(&mut self, key: Key, number: u32) {
        if (self.front.len() == MOST_IN_FRONT || !self.rest.is_empty()) && self.is_kept_behind(key, number) {
            return;
        }
        // At these lengths, this is faster than a binary search and `insert`.
        let mut place = self.front.len();
        self.front.push((key, number));
        let front = &mut self.front[..=place];
        while place > 0 && front[place - 1].0 < key {
            front[place] = front[place - 1];
            place -= 1;
        }
        front[place] = (key, number);
    }

    /// Puts an entry among the rest if it belongs there, and else makes room for it in front.
    #[inline(never)]
    fn is_kept_behind(&mut self, key: Key, number: u32) -> bool {
        let is_behind = key > self.front[0].0;
        if is_behind {
            self.rest.insert(key, number);
        } else if self.front.len() == MOST_IN_FRONT {
            let (key, number) = self.front.remove(0);
            self.rest.insert(key, number);
        }
        is_behind
    }

    /// Takes out the first entry.
    #[inline(always)]
    pub fn pop(&mut self) {
        self.front.pop();
        if self.front.is_empty() && !self.rest.is_empty() {
            self.refill();
        }
    }

    #[inline(never)]
    fn refill(&mut self) {
        self.front.extend(std::iter::from_fn(|| self.rest.pop_first()).take(MOST_IN_FRONT / 2));
        self.front.reverse();
    }

    /// A key that is not there is no mistake.
    #[inline]
    pub fn remove(&mut self, key: Key) {
        match self.first() {
            Some((first, _)) if first == key => self.pop(),
            Some(_) => self.remove_later(key),
            None => {}
        }
    }

    fn remove_later(&mut self, key: Key) {
        if key > self.front[0].0 {
            self.rest.remove(&key);
        } else if let Some(place) = self.front.iter().position(|(known, _)| *known == key) {
            self.front.remove(place);
        }
    }

    pub fn contains(&self, key: Key) -> bool {
        self.front.iter().any(|(known, _)| *known == key) || self.rest.contains_key(&key)
    }

    #[inline(always)]
    pub fn first(&self) -> Option<(Key, u32)> {
        self.front.last().copied()
    }

    #[inline]
    pub fn first_of_rank(&self, rank: u64) -> Option<u32> {
        if self.is_empty() {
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
        self.first().is_none_or(|(first, _)| key <= first)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Key, u32)> {
        self.front.iter().rev().copied().chain(self.rest.iter().map(|(key, number)| (*key, *number)))
    }

    pub fn after(&self, key: Key) -> impl Iterator<Item = (Key, u32)> {
        let front = &self.front[..self.front.partition_point(|(known, _)| *known > key)];
        let rest = self.rest.range((Bound::Excluded(key), Bound::Unbounded));
        front.iter().rev().copied().chain(rest.map(|(key, number)| (*key, *number)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_does_what_a_tree_does() {
        let (mut rng, mut line, mut tree) = (fastrand::Rng::with_seed(1), Line::default(), BTreeMap::new());
        for order in 1..6_000 {
            let key = Key { rank: rng.u64(..9), order };
            // It grows and shrinks by turns.
            if rng.u8(..10) < if order / 300 % 2 == 0 { 7 } else { 3 } {
                line.insert(key, order as u32);
                tree.insert(key, order as u32);
            } else {
                let gone = tree
                    .keys()
                    .nth(if rng.bool() { 0 } else { rng.usize(..=tree.len()) })
                    .map_or(key, |key| *key);
                line.remove(gone);
                tree.remove(&gone);
            }
            let entries = || tree.iter().map(|(key, number)| (*key, *number));
            assert!(
                line.iter().eq(entries()) && line.after(key).eq(entries().filter(|(other, _)| *other > key))
            );
            assert_eq!(
                (line.first(), line.len(), line.contains(key)),
                (entries().next(), tree.len(), tree.contains_key(&key))
            );
        }
    }

    #[test]
    fn ranks_sort_as_priorities_do() {
        let ranks = [f64::NEG_INFINITY, -2.0, -1e-300, 0.0, 1e-300, 1.0, 1.5, f64::INFINITY].map(rank);
        assert!(ranks.is_sorted_by(|low, high| low < high));
        assert_eq!(rank(-0.0), rank(0.0));
    }
}

//! Counts by the number of a bin.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// With fewer bins in use, a table would be mostly empty.
const FEWEST_FOR_TABLE: usize = 64;

/// A table has at most this many places for each bin that is in use.
const MOST_PLACES_A_BIN: usize = 8;

/// Once there are many, the highest bins lie in a table, where counting needs no search.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(from = "BTreeMap<i32, u64>", into = "BTreeMap<i32, u64>")]
pub(super) struct Bins {
    /// The count of bin 0, which is often the commonest and lies far from the others.
    pub zeros: u64,
    /// The counts of the bins from `start` on, which is above 0.
    table: Vec<u64>,
    start: i32,
    others: BTreeMap<i32, u64>,
    /// How many times the table has been missed since it was made.
    misses: usize,
}

impl Bins {
    #[inline]
    pub fn add(&mut self, bin: i32) {
        match self.table.get_mut(bin.wrapping_sub(self.start) as usize) {
            Some(count) => *count += 1,
            None if bin == 0 => self.zeros += 1,
            None => self.add_other(bin),
        }
    }

    #[inline]
    pub fn add_many(&mut self, bin: i32, count: u64) {
        *match self.table.get_mut(bin.wrapping_sub(self.start) as usize) {
            Some(known) => known,
            None if bin == 0 => &mut self.zeros,
            None => self.others.entry(bin).or_default(),
        } += count;
    }

    #[inline(never)]
    fn add_other(&mut self, bin: i32) {
        *self.others.entry(bin).or_default() += 1;
        self.misses += 1;
        if self.misses > FEWEST_FOR_TABLE + self.table.len() + self.others.len() / 2 {
            *self = BTreeMap::from_iter(self.iter()).into();
        }
    }

    /// The bins that are in use with their counts, from the lowest up.
    pub fn iter(&self) -> impl Iterator<Item = (i32, u64)> {
        let others = |from: i32, to: i32| self.others.range(from..to).map(|(bin, count)| (*bin, *count));
        let (start, table) = (self.start.max(1), (self.start..).zip(self.table.iter().copied()));
        let all = others(i32::MIN, 0).chain([(0, self.zeros)]).chain(others(0, start)).chain(table);
        all.chain(others(start, i32::MAX)).filter(|(_, count)| *count > 0)
    }
}

impl From<BTreeMap<i32, u64>> for Bins {
    fn from(mut others: BTreeMap<i32, u64>) -> Self {
        let (zeros, mut table, mut start) = (others.remove(&0).unwrap_or(0), Vec::new(), 0);
        if let Some((&last, _)) = others.range(1..).next_back() {
            // The table reaches down from the highest bin for as long as it is full enough.
            let is_dense = |(used, bin): &(usize, i32)| (last - bin) as usize <= used * MOST_PLACES_A_BIN;
            start = (1..)
                .zip(others.range(1..).rev().map(|(bin, _)| *bin))
                .filter(is_dense)
                .last()
                .map_or(last, |(_, bin)| bin);
            table = vec![0; (last - start) as usize + 1];
            others
                .split_off(&start)
                .into_iter()
                .for_each(|(bin, count)| table[(bin - start) as usize] = count);
        }
        Self { zeros, table, start, others, misses: 0 }
    }
}

impl From<Bins> for BTreeMap<i32, u64> {
    fn from(bins: Bins) -> Self {
        bins.iter().collect()
    }
}

/// Equal counts look alike, however they are laid out.
impl std::fmt::Debug for Bins {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl PartialEq for Bins {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_counts_are_those_of_a_plain_tree() {
        let (mut bins, mut tree) = (Bins::default(), BTreeMap::new());
        for round in 0..20_000_i32 {
            let bin = match round % 50 {
                0 => 0,
                1 => -round,
                2 => 7 + round % 3,
                _ => 130_000 + round * 31 % (50 + round / 20),
            };
            bins.add(bin);
            *tree.entry(bin).or_default() += 1;
        }
        assert!(bins.iter().eq(tree));
        assert!((500..2_000).contains(&bins.table.len()));
    }
}

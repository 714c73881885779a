//! Finds a coupled model's components by name.

use rustc_hash::FxHashMap;

use super::symbols::Symbol;
use super::{Key, NodeId};

#[derive(Default)]
pub(super) struct Directory(FxHashMap<Symbol, Group>);

/// The components that share a name but for the index.
///
/// Declared instances lie in an array, so that a million of them do not slow the table of those
/// that come and go.
#[derive(Default)]
struct Group {
    plain: Option<NodeId>,
    dense: Vec<Option<NodeId>>,
    sparse: FxHashMap<u64, NodeId>,
    count: usize,
}

impl Directory {
    pub fn of(members: impl Iterator<Item = (Key, NodeId)>) -> Self {
        let mut directory = Self::default();
        for (key, node) in members {
            let group = directory.0.entry(key.symbol).or_default();
            if key.index() == Some(group.dense.len() as u64) && group.sparse.is_empty() {
                group.dense.push(None);
            }
            group.set(key, Some(node));
        }
        directory
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<NodeId> {
        let group = self.0.get(&key.symbol)?;
        let Some(index) = key.index() else { return group.plain };
        group.dense.get(index as usize).copied().unwrap_or_else(|| group.sparse.get(&index).copied())
    }

    /// Adds a name that is free, or removes one that is taken.
    #[inline]
    pub fn set(&mut self, key: Key, node: Option<NodeId>) {
        let Some(group) = self.0.get_mut(&key.symbol) else { return self.start_group(key, node) };
        group.set(key, node);
        // Indexed groups are kept, so that one instance coming and going allocates nothing.
        if group.count == 0 && key.index().is_none() {
            self.0.remove(&key.symbol);
        }
    }

    #[inline(never)]
    fn start_group(&mut self, key: Key, node: Option<NodeId>) {
        self.0.entry(key.symbol).or_default().set(key, node);
    }

    /// The instances `symbol[*]`, by index.
    pub fn instances(&self, symbol: Symbol) -> Vec<NodeId> {
        let Some(group) = self.0.get(&symbol) else { return Vec::new() };
        let mut sparse: Vec<_> = group.sparse.iter().collect();
        sparse.sort_unstable_by_key(|(index, _)| **index);
        group.dense.iter().flatten().chain(sparse.into_iter().map(|(_, node)| node)).copied().collect()
    }

    pub fn count(&self, symbol: Symbol) -> usize {
        self.0.get(&symbol).map_or(0, |group| group.count)
    }
}

impl Group {
    #[inline(always)]
    fn set(&mut self, key: Key, node: Option<NodeId>) {
        self.count = if node.is_some() { self.count + 1 } else { self.count - 1 };
        let Some(index) = key.index() else { return self.plain = node };
        match (self.dense.get_mut(index as usize), node) {
            (Some(place), _) => *place = node,
            (None, Some(node)) => drop(self.sparse.insert(index, node)),
            (None, None) => drop(self.sparse.remove(&index)),
        }
    }
}

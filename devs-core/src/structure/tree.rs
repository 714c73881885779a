//! The hierarchy of models, kept for paths and changes only.

use std::sync::OnceLock;

use smallvec::SmallVec;

use super::PortId;
use super::directory::Directory;
use super::node::{Identity, Key, Life, NUMBER_BITS, Node, NodeId, POSITION_BITS, Packed, Place};
use super::symbols::Symbols;
use crate::Name;
use crate::errors::error::model_label;
use crate::values::name::{Index, split_index};
use crate::values::random::combine;

struct Branch {
    node: Packed,
    members: Vec<NodeId>,
    /// Made when a name is first looked up: most coupled models never need one.
    directory: OnceLock<Box<Directory>>,
    added_ports: Vec<PortId>,
    path_hash: u64,
}

#[derive(Default)]
pub struct Tree {
    leaves: Vec<Packed>,
    branches: Vec<Branch>,
    free_leaves: Vec<NodeId>,
    free_branches: Vec<NodeId>,
    symbols: Symbols,
    atomic_top: Option<NodeId>,
    pub next_number: u64,
    /// Until a slot is reused, slots are in the order of the models' numbers.
    pub has_reused_slots: bool,
}

/// Longer paths are cut in the middle in error messages.
const LONGEST_PATH_SHOWN: usize = 400;

impl Tree {
    #[inline(always)]
    pub fn node(&self, id: NodeId) -> Node {
        Node::from(*if id.slot().is_some() {
            &self.leaves[id.index()]
        } else {
            &self.branches[id.index()].node
        })
    }

    #[inline(always)]
    pub fn edit(&mut self, id: NodeId, change: impl FnOnce(&mut Node)) {
        let packed = if id.slot().is_some() {
            &mut self.leaves[id.index()]
        } else {
            &mut self.branches[id.index()].node
        };
        let mut node = Node::from(*packed);
        change(&mut node);
        *packed = node.into();
    }

    #[inline]
    fn branch(&self, id: NodeId) -> Option<&Branch> {
        id.slot().is_none().then(|| &self.branches[id.index()])
    }

    #[inline]
    pub fn identity(&self, node: NodeId) -> Identity {
        Identity { node, number: self.node(node).number }
    }

    /// Whether the model has not been freed. Safe for a handle from any simulation.
    #[inline]
    pub fn holds(&self, identity: Identity) -> bool {
        let known = if identity.node.slot().is_some() { self.leaves.len() } else { self.branches.len() };
        identity.node.index() < known && {
            let node = self.node(identity.node);
            node.life != Life::Free && node.number == identity.number
        }
    }

    pub fn leaf_count(&self) -> usize {
        self.leaves.len() - self.free_leaves.len()
    }

    #[inline]
    pub fn node_count(&self) -> usize {
        self.leaf_count() + self.branches.len() - self.free_branches.len()
    }

    pub fn is_full(&self) -> bool {
        self.leaves.len().max(self.branches.len()) >= 1 << POSITION_BITS
            || self.next_number >= 1 << NUMBER_BITS
    }

    /// Makes a node. All but the root must then be attached.
    #[inline(always)]
    pub fn create(&mut self, kind: u16, is_atomic: bool) -> NodeId {
        let node = Node {
            number: self.next_number,
            key: Key::TOP,
            parent: NodeId::ROOT,
            first_port: PortId::default(),
            position: 0,
            kind,
            life: Life::Alive,
        };
        self.next_number += 1;
        let free = if is_atomic { &mut self.free_leaves } else { &mut self.free_branches };
        if let Some(id) = free.pop() {
            self.has_reused_slots |= is_atomic;
            self.edit(id, |old| *old = node);
            id
        } else if is_atomic {
            self.leaves.push(node.into());
            NodeId::leaf(self.leaves.len() as u32 - 1)
        } else {
            self.branches.push(Branch {
                node: node.into(),
                members: Vec::new(),
                directory: OnceLock::new(),
                added_ports: Vec::new(),
                path_hash: 0,
            });
            NodeId::branch(self.branches.len() - 1)
        }
    }

    /// Frees a node, and returns the ports that were added to it.
    #[inline]
    pub fn free(&mut self, id: NodeId) -> Vec<PortId> {
        self.edit(id, |node| node.life = Life::Free);
        if id.slot().is_some() {
            self.free_leaves.push(id);
            return Vec::new();
        }
        self.free_branches.push(id);
        let branch = &mut self.branches[id.index()];
        (branch.members, branch.directory) = Default::default();
        std::mem::take(&mut branch.added_ports)
    }

    #[inline]
    pub fn attach(&mut self, id: NodeId, Place { parent, key }: Place) {
        let branch = &mut self.branches[parent.index()];
        let position = branch.members.len() as u32;
        branch.members.push(id);
        self.symbols.latest = key.symbol;
        if key == Key::TOP {
            self.atomic_top = Some(id);
        }
        if let Some(directory) = branch.directory.get_mut() {
            directory.set(key, Some(id));
        }
        self.edit(id, |node| *node = Node { parent, key, position, life: Life::Alive, ..*node });
        if id.slot().is_none() {
            self.hash_paths(id);
        }
    }

    #[inline(never)]
    fn hash_paths(&mut self, root: NodeId) {
        if self.members(root).is_empty() {
            return self.branches[root.index()].path_hash = self.path_hash(root);
        }
        for inner in self.subtree(root).into_iter().filter(|inner| inner.slot().is_none()) {
            self.branches[inner.index()].path_hash = self.path_hash(inner);
        }
    }

    /// Takes a node out of its parent. It remembers where it was, for paths and for undoing.
    #[inline(always)]
    pub fn detach(&mut self, id: NodeId) {
        let Node { parent, key, position, .. } = self.node(id);
        self.edit(id, |node| node.life = Life::BeingRemoved);
        let branch = &mut self.branches[parent.index()];
        branch.members.swap_remove(position as usize);
        if let Some(directory) = branch.directory.get_mut() {
            directory.set(key, None);
        }
        if let Some(&moved) = branch.members.get(position as usize) {
            self.edit(moved, |node| node.position = position);
        }
    }

    #[inline(always)]
    pub fn path_hash(&self, id: NodeId) -> u64 {
        let Node { parent, key, .. } = self.node(id);
        if key == Key::TOP {
            return 0;
        }
        combine(combine(self.branches[parent.index()].path_hash, self.symbols.hash(key.symbol)), key.index)
    }

    /// A node's components, in no set order.
    #[inline]
    pub fn members(&self, id: NodeId) -> &[NodeId] {
        self.branch(id).map_or(&[], |branch| &branch.members)
    }

    pub fn members_by_number(&self, id: NodeId) -> Vec<NodeId> {
        let mut members = self.members(id).to_vec();
        members.sort_unstable_by_key(|&member| self.node(member).number);
        members
    }

    /// A node and all that it holds, parents first.
    pub fn subtree(&self, id: NodeId) -> Vec<NodeId> {
        let mut nodes = vec![id];
        let mut next = 0;
        while let Some(&node) = nodes.get(next) {
            nodes.extend_from_slice(self.members(node));
            next += 1;
        }
        nodes
    }

    /// A node, its parent, and so on up to the root.
    #[inline]
    pub fn self_and_ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&node| (node != NodeId::ROOT).then(|| self.node(node).parent))
    }

    #[inline]
    pub fn added_ports(&self, id: NodeId) -> &[PortId] {
        self.branch(id).map_or(&[], |branch| &branch.added_ports)
    }

    pub fn added_ports_mut(&mut self, id: NodeId) -> &mut Vec<PortId> {
        &mut self.branches[id.index()].added_ports
    }

    /// An atomic top model lives, without a name, inside a root that has the same ports.
    #[inline]
    pub fn top(&self) -> NodeId {
        self.atomic_top.unwrap_or(NodeId::ROOT)
    }

    #[inline]
    pub fn place(&self, id: NodeId) -> Place {
        let Node { parent, key, .. } = self.node(id);
        Place { parent, key }
    }

    /// Every base name that a component has ever had, in the order of [`Key::base`].
    pub fn bases(&self) -> impl Iterator<Item = &str> {
        self.symbols.texts()
    }

    pub fn intern(&mut self, base: &str) -> Key {
        Key { symbol: self.symbols.intern(base), index: Key::PLAIN }
    }

    /// `None` if no component has ever had this base name.
    #[inline(always)]
    pub fn key(&self, base: &str, index: Index) -> Option<Key> {
        let index = match index {
            Index::None => Key::PLAIN,
            Index::At(at) if at != Key::PLAIN => at,
            Index::At(_) | Index::All => return None,
        };
        Some(Key { symbol: self.symbols.find(base)?, index })
    }

    #[inline]
    fn directory(&self, id: NodeId) -> Option<&Directory> {
        let branch = self.branch(id)?;
        Some(branch.directory.get_or_init(|| {
            Box::new(Directory::of(branch.members.iter().map(|&member| (self.node(member).key, member))))
        }))
    }

    #[inline(always)]
    pub fn find(&self, parent: NodeId, key: Key) -> Option<NodeId> {
        // Requests mostly speak of the component that they have just added.
        match self.members(parent).last() {
            Some(&newest) if self.node(newest).key == key => Some(newest),
            _ => self.look_up(parent, key),
        }
    }

    #[inline(never)]
    fn look_up(&self, parent: NodeId, key: Key) -> Option<NodeId> {
        self.directory(parent)?.get(key)
    }

    /// The components with this name, which may be `name[*]`.
    pub fn find_all(&self, parent: NodeId, base: &str, index: Index) -> Vec<NodeId> {
        if index == Index::All {
            let found = self.directory(parent).zip(self.symbols.find(base));
            return found.map_or_else(Vec::new, |(directory, symbol)| directory.instances(symbol));
        }
        self.key(base, index).and_then(|key| self.find(parent, key)).into_iter().collect()
    }

    pub fn count(&self, parent: NodeId, base: &str) -> usize {
        self.directory(parent)
            .zip(self.symbols.find(base))
            .map_or(0, |(directory, symbol)| directory.count(symbol))
    }

    /// The model at a path from the top.
    pub fn lookup(&self, path: &str) -> Result<NodeId, String> {
        let mut node = NodeId::ROOT;
        for piece in path.split('/').filter(|piece| !piece.is_empty()) {
            let (base, index) = split_index(piece);
            node = self
                .key(base, index)
                .and_then(|key| self.find(node, key))
                .ok_or_else(|| self.missing(node, piece))?;
        }
        Ok(if node == NodeId::ROOT { self.top() } else { node })
    }

    /// Says that `parent` lacks a component, and what may have been meant.
    pub fn missing(&self, parent: NodeId, name: &str) -> String {
        let some_names = self.members(parent).iter().take(300).map(|&member| self.name(member).to_string());
        format!(
            "{} has no component `{name}`{}",
            self.label(parent),
            crate::errors::suggest::hint(name, some_names)
        )
    }

    #[inline]
    pub fn key_parts(&self, key: Key) -> (&str, Index) {
        (self.symbols.text(key.symbol), key.index().map_or(Index::None, Index::At))
    }

    pub fn name(&self, id: NodeId) -> Name {
        let (base, index) = self.key_parts(self.node(id).key);
        Name::new(base.to_owned().into(), index)
    }

    pub fn path(&self, id: NodeId) -> String {
        let keys = self.self_and_ancestors(id).map(|node| self.node(node).key);
        let mut path = String::with_capacity(32);
        for &key in keys.filter(|&key| key != Key::TOP).collect::<SmallVec<[Key; 8]>>().iter().rev() {
            if !path.is_empty() {
                path.push('/');
            }
            path.push_str(self.symbols.text(key.symbol));
            if let Some(index) = key.index() {
                path.push('[');
                path.push_str(itoa::Buffer::new().format(index));
                path.push(']');
            }
        }
        path
    }

    /// The path as an error shows it.
    pub fn short_path(&self, id: NodeId) -> String {
        let path = self.path(id);
        let names: Vec<&str> = path.split('/').collect();
        if path.len() <= LONGEST_PATH_SHOWN || names.len() <= 8 {
            return path;
        }
        let (head, tail) = (names[..4].join("/"), names[names.len() - 4..].join("/"));
        format!("{head}/({} more levels)/{tail}", names.len() - 8)
    }

    pub fn label(&self, id: NodeId) -> String {
        model_label(&self.short_path(id))
    }
}

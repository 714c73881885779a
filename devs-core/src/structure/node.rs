//! What the tree knows of one model.

use super::PortId;
use super::symbols::Symbol;

/// An atomic model's slot, or a coupled model's place among the branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

const BRANCH: u32 = 1 << 31;

impl NodeId {
    pub const ROOT: Self = Self(BRANCH);

    #[inline]
    pub fn leaf(slot: u32) -> Self {
        Self(slot)
    }

    pub(super) fn branch(index: usize) -> Self {
        Self(index as u32 | BRANCH)
    }

    #[inline]
    pub fn slot(self) -> Option<u32> {
        (self.0 < BRANCH).then_some(self.0)
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 & !BRANCH) as usize
    }
}

/// An id that is never reused. A slot may hold another model later, but that has another number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity {
    pub node: NodeId,
    pub number: u64,
}

/// A component's name, interned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(Rust, packed(4))]
pub struct Key {
    pub(super) symbol: Symbol,
    pub(super) index: u64,
}

impl Key {
    pub const TOP: Self = Self { symbol: Symbol::EMPTY, index: Self::PLAIN };
    pub const PLAIN: u64 = u64::MAX;

    #[inline]
    pub fn index(self) -> Option<u64> {
        Some(self.index).filter(|index| *index != Self::PLAIN)
    }

    #[inline]
    pub fn base(self) -> u32 {
        self.symbol.0
    }

    #[inline]
    pub fn at(self, index: u64) -> Self {
        Self { index, ..self }
    }
}

/// Where a model is, or is about to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub parent: NodeId,
    pub key: Key,
}

impl Place {
    pub const TOP: Self = Self { parent: NodeId::ROOT, key: Key::TOP };

    #[inline]
    pub fn is_top(self) -> bool {
        self.key == Key::TOP
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    Alive,
    /// Removed by the request that is being applied.
    BeingRemoved,
    /// Removed by an earlier request of this round.
    Removed,
    Free,
}

#[derive(Clone, Copy)]
pub struct Node {
    pub number: u64,
    pub key: Key,
    pub parent: NodeId,
    pub first_port: PortId,
    /// The place among the parent's members.
    pub(super) position: u32,
    pub kind: u16,
    pub life: Life,
}

pub(super) const NUMBER_BITS: u32 = 48;
pub(super) const POSITION_BITS: u32 = 28;

/// A node as it is stored, in 32 bytes.
#[derive(Clone, Copy)]
pub(super) struct Packed {
    kind_and_number: u64,
    key: Key,
    parent: NodeId,
    first_port: PortId,
    life_and_position: u32,
}

impl From<Node> for Packed {
    #[inline(always)]
    fn from(Node { number, key, parent, first_port, position, kind, life }: Node) -> Self {
        let (kind_and_number, life_and_position) =
            (u64::from(kind) << NUMBER_BITS | number, (life as u32) << POSITION_BITS | position);
        Self { kind_and_number, key, parent, first_port, life_and_position }
    }
}

impl From<Packed> for Node {
    #[inline(always)]
    fn from(Packed { kind_and_number, key, parent, first_port, life_and_position }: Packed) -> Self {
        let life = match life_and_position >> POSITION_BITS {
            0 => Life::Alive,
            1 => Life::BeingRemoved,
            2 => Life::Removed,
            _ => Life::Free,
        };
        let (kind, number) = ((kind_and_number >> NUMBER_BITS) as u16, kind_and_number % (1 << NUMBER_BITS));
        Self {
            number,
            key,
            parent,
            first_port,
            position: life_and_position % (1 << POSITION_BITS),
            kind,
            life,
        }
    }
}

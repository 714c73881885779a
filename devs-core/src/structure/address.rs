//! A port as a message on its way remembers it.

use super::{Identity, PortId, Structure};

/// A port that may be gone by the time a message gets there.
#[derive(Clone, Copy)]
pub struct Address {
    pub port: PortId,
    pub owner: Identity,
}

impl Address {
    #[inline]
    pub fn of(structure: &Structure, port: PortId) -> Self {
        Self { port, owner: structure.tree.identity(structure.wiring.port(port).owner) }
    }

    #[inline]
    pub fn exists(self, structure: &Structure) -> bool {
        let record = structure.wiring.port(self.port);
        self.owner.node == { record.owner } && !record.is_removed() && structure.tree.holds(self.owner)
    }
}

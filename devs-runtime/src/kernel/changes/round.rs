//! A round of requests. Each is applied under an undo log, and what they remove is freed at the end.

use devs_core::info::PortRole;
use devs_core::structure::{CouplingId, Life, NodeId, Place, PortId, Side, Unlinked};
use devs_core::values::time::Tick;
use rustc_hash::FxHashSet;

use super::reconfiguring::Values;
use crate::kernel::controls::Registry;
use crate::kernel::core::{Core, Flags};
use crate::kernel::exec::{Order, Selection};
use crate::kernel::observe::Observers;
use crate::{Error, ErrorKind, Next};

/// One thing that the current request has done.
#[repr(u8)]
pub enum Undo {
    Added(NodeId),
    Removed(NodeId),
    Moved { node: NodeId, from: Place },
    Connected(CouplingId),
    Unlinked(Unlinked),
    Transferred { old: PortId, new: PortId, side: Side },
    PortAdded(PortId),
    PortRemoved(PortId),
    Ordered { network: NodeId, before: Option<Order> },
}

/// What a dropped model leaves behind in the parts that know its types.
pub enum Leftover {
    HeldRequests(u32),
    RemoteModel(u32),
    RetainedMessage(PortId),
}

#[derive(Default)]
pub struct Round {
    pub is_open: bool,
    /// Whether any port synchronises, so that new couplings must be tracked.
    pub synchronises: bool,
    pub undo: Vec<Undo>,
    /// New models, with their first time advances, that rules or an observer must see once their
    /// request has succeeded.
    pub unannounced: Vec<(u32, Next)>,
    /// The models whose parameters the current request has changed, with the values that those had.
    pub new_parameters: Vec<(NodeId, Values)>,
    pub new_couplings: Vec<CouplingId>,
    pub removed: Vec<NodeId>,
    /// Where the models were that earlier requests removed.
    pub vacated: FxHashSet<Place>,
    /// How many of `removed` are in `vacated`. A single request never pays for the set.
    indexed: usize,
    dead_couplings: Vec<CouplingId>,
    pub dead_ports: Vec<PortId>,
    pub leftovers: Vec<Leftover>,
    /// The step and the time of the last round that models asked for, and how many came before it there.
    streak: (u64, Tick, u64),
}

/// Where the lists stood when a request began.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    next_number: u64,
    new_couplings: usize,
    asking: usize,
    removed: usize,
}

/// The round, with the parts that an operation changes. It knows no model type.
pub struct Editor<'a> {
    pub round: &'a mut Round,
    pub core: &'a mut Core,
    pub selection: &'a mut Selection,
    pub controls: &'a mut Registry,
    pub observers: &'a Observers,
}

impl Round {
    /// Counts a round that `requester` has asked for, and fails if there are too many without a step.
    #[inline]
    pub fn count(&mut self, core: &Core, requester: u32, limit: u64) -> Result<(), Error> {
        let (steps, time, rounds) = self.streak;
        let rounds = if (steps, time) == (core.steps(), core.now()) { rounds + 1 } else { 0 };
        self.streak = (core.steps(), core.now(), rounds);
        if rounds > limit {
            let cause = "new models keep asking for changes without a step in between";
            return Err(core.fault(ErrorKind::ZeroTimeLoop, NodeId::leaf(requester), cause));
        }
        Ok(())
    }

    pub fn begin_request(&mut self, core: &Core) -> Checkpoint {
        let tree = &core.structure.tree;
        self.is_open = true;
        for &node in &self.removed[self.indexed..] {
            self.vacated.insert(tree.place(node));
        }
        self.indexed = self.removed.len();
        Checkpoint {
            next_number: tree.next_number,
            new_couplings: self.new_couplings.len(),
            asking: core.asking().len(),
            removed: self.removed.len(),
        }
    }
}

impl Editor<'_> {
    #[cold]
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.restore_parameters();
        while let Some(undo) = self.round.undo.pop() {
            let structure = &mut self.core.structure;
            match undo {
                Undo::Added(node) => {
                    structure.tree.detach(node);
                    self.drop_subtree(node);
                }
                Undo::Removed(node) => structure.tree.attach(node, structure.tree.place(node)),
                Undo::Moved { node, from } => {
                    structure.tree.detach(node);
                    structure.tree.attach(node, from);
                }
                Undo::Connected(coupling) => {
                    structure.unlink(coupling);
                    structure.wiring.free_coupling(coupling);
                }
                Undo::Unlinked(unlinked) => structure.relink(unlinked),
                Undo::Transferred { old, new, side } => structure.transfer(new, old, side),
                Undo::PortAdded(port) => structure.free_added_port(port),
                Undo::PortRemoved(port) => structure.wiring.port_mut(port).set_removed(false),
                Undo::Ordered { network, before } => drop(self.selection.set_order(network, before)),
            }
        }
        self.core.structure.tree.next_number = checkpoint.next_number;
        self.round.unannounced.clear();
        self.round.new_couplings.truncate(checkpoint.new_couplings);
        self.round.removed.truncate(checkpoint.removed);
        self.core.forget_asking_after(checkpoint.asking);
        self.core.forget_dropped();
    }

    pub fn commit(&mut self) {
        while let Some(undo) = self.round.undo.pop() {
            if !matches!(undo, Undo::Connected(_) | Undo::Unlinked(_) | Undo::Ordered { .. }) {
                self.controls.note_structure_change();
            }
            match undo {
                Undo::Removed(node) => self.core.structure.tree.edit(node, |node| node.life = Life::Removed),
                Undo::Moved { node, .. } => self.match_again(node),
                Undo::Unlinked(unlinked) => self.round.dead_couplings.push(unlinked.coupling),
                Undo::PortRemoved(port) => self.round.dead_ports.push(port),
                _ => {}
            }
        }
    }

    /// Settles, from a model's path, which schedule rules and observers apply to it.
    pub fn match_rules_and_observers(&mut self, slot: u32) {
        self.controls.match_schedule_rules(self.core, slot);
        self.observers.mark_model(self.core, slot);
    }

    /// Patterns may match differently once a model has moved.
    #[inline(never)]
    fn match_again(&mut self, moved: NodeId) {
        if !self.controls.is_order_visible(self.observers) && self.core.structure.filters.all.is_empty() {
            return;
        }
        for node in self.core.structure.tree.subtree(moved) {
            if let Some(slot) = node.slot() {
                self.match_rules_and_observers(slot);
            }
            let structure = &mut self.core.structure;
            self.observers.mark_ports(structure, node);
            for port in structure.ports(node).collect::<Vec<_>>() {
                structure.filters.forget(port);
                structure.invalidate(port);
            }
        }
    }

    /// Frees what the round has removed, and returns whether that included a model.
    pub fn free_removed(&mut self) -> bool {
        let structure = &mut self.core.structure;
        for coupling in self.round.dead_couplings.drain(..) {
            structure.wiring.free_coupling(coupling);
        }
        while let Some(port) = self.round.dead_ports.pop() {
            if structure.tree.added_ports(structure.wiring.port(port).owner).contains(&port) {
                structure.free_added_port(port);
            }
        }
        if self.round.removed.is_empty() {
            return false;
        }
        if !self.selection.is_empty() {
            self.round.removed.iter().for_each(|&node| self.selection.withdraw_component(structure, node));
        }
        let mut was_any_due = false;
        while let Some(node) = self.round.removed.pop() {
            was_any_due |= self.drop_subtree(node);
        }
        if std::mem::take(&mut self.round.indexed) > 0 {
            self.round.vacated.clear();
        }
        if was_any_due {
            self.core.forget_dropped();
        }
        true
    }

    /// Frees a model that has been taken out of its parent, and all that it holds. Returns whether any
    /// of them was due.
    #[inline(always)]
    fn drop_subtree(&mut self, root: NodeId) -> bool {
        match root.slot() {
            Some(_) => self.drop_node(root),
            None => self.drop_coupled(root),
        }
    }

    #[inline(never)]
    fn drop_coupled(&mut self, root: NodeId) -> bool {
        self.core.structure.tree.subtree(root).into_iter().fold(false, |any, node| self.drop_node(node) | any)
    }

    #[inline(always)]
    fn drop_node(&mut self, node: NodeId) -> bool {
        let flags = self.core.drop_model(node);
        let (structure, leftovers) = (&mut self.core.structure, &mut self.round.leftovers);
        match node.slot() {
            Some(slot) if flags.intersects(Flags::REMOTE | Flags::HOLDING) || self.round.synchronises => {
                leftovers.extend(flags.contains(Flags::REMOTE).then_some(Leftover::RemoteModel(slot)));
                leftovers.extend(flags.contains(Flags::HOLDING).then_some(Leftover::HeldRequests(slot)));
                let retains = |port: &PortId| structure.spec(*port).role == PortRole::Retained;
                leftovers
                    .extend(structure.declared_ports(node).filter(retains).map(Leftover::RetainedMessage));
            }
            Some(_) => {}
            None => self.selection.forget(node),
        }
        structure.free_node(node);
        flags.contains(Flags::IMMINENT)
    }
}

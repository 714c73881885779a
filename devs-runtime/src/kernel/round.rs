//! A round of requests. Each is applied under an undo log, and what they remove is freed at the end.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::resolve::Miss;
use super::{HOLDING, IMMINENT, Kernel, sort_by_number};
use crate::change::request::Operation;
use crate::{Cause, Error, ErrorKind, Kinds, Next, Request, Scope};
use devs_core::structure::{CouplingId, Life, NodeId, Place, PortId, Side, Unlinked};
use devs_core::values::time::Tick;

/// One thing that the request in hand has done.
pub(super) enum Undo {
    Added(NodeId),
    Removed(NodeId),
    Moved { node: NodeId, from: Place },
    Connected(CouplingId),
    Unlinked(Unlinked),
    Transferred { old: PortId, new: PortId, side: Side },
    PortAdded(PortId),
    PortRemoved(PortId),
    Ordered { network: NodeId, before: Option<Cow<'static, str>> },
}

pub(super) struct Round<K: Kinds> {
    pub is_open: bool,
    /// Whether any port synchronises, so that new couplings must be tracked.
    pub synchronises: bool,
    pub undo: Vec<Undo>,
    /// New models that rules or an observer must see once their request has succeeded.
    pub newborn: Vec<(u32, Next)>,
    /// The couplings that count as new in this round.
    pub fresh: Vec<CouplingId>,
    /// Requests that wait for their model's timeout.
    pub held: FxHashMap<u32, Vec<Request<K>>>,
    pub removed: Vec<NodeId>,
    /// Where the models were that earlier requests removed.
    pub vacated: FxHashSet<Place>,
    pub has_stale_due: bool,
    /// How many of `removed` are in `vacated`: a lone request never pays for the set.
    indexed: usize,
    dead_couplings: Vec<CouplingId>,
    dead_ports: Vec<PortId>,
    requesters: Vec<u32>,
    requests: Vec<Request<K>>,
    /// The step and the time of the last round that models asked for, and how many rounds have had them.
    streak: (u64, Tick, u64),
}

impl<K: Kinds> Round<K> {
    pub fn new(synchronises: bool) -> Self {
        Self {
            is_open: false,
            synchronises,
            undo: Vec::new(),
            newborn: Vec::new(),
            fresh: Vec::new(),
            held: FxHashMap::default(),
            removed: Vec::new(),
            vacated: FxHashSet::default(),
            has_stale_due: false,
            indexed: 0,
            dead_couplings: Vec::new(),
            dead_ports: Vec::new(),
            requesters: Vec::new(),
            requests: Vec::new(),
            streak: (0, 0, 0),
        }
    }
}

/// Where the lists stood when a request began.
#[derive(Clone, Copy)]
struct Checkpoint {
    next_number: u64,
    fresh: usize,
    asking: usize,
    removed: usize,
}

impl<K: Kinds> Kernel<K> {
    /// Applies what models have asked for. Models that are born asking get a round of their own.
    #[inline(never)]
    pub(super) fn serve_executives(&mut self) -> Result<(), Error> {
        while !self.asking.is_empty() {
            let mut requesters =
                std::mem::replace(&mut self.asking, std::mem::take(&mut self.round.requesters));
            sort_by_number(&mut requesters, &self.structure);
            self.count_round(requesters[0])?;
            let mut requests = std::mem::take(&mut self.round.requests);
            for slot in requesters.drain(..) {
                let Some(executive) = self.slots[slot as usize].model.executive() else { continue };
                requests.append(&mut executive.prompt);
                if !executive.held.is_empty() {
                    self.round.held.entry(slot).or_default().append(&mut executive.held);
                    *self.flags(slot) |= HOLDING;
                    self.quiet_until = 0;
                }
                for request in requests.drain(..) {
                    self.serve(Some(NodeId::leaf(slot)), request)?;
                }
            }
            (self.round.requesters, self.round.requests) = (requesters, requests);
            self.close_round();
        }
        Ok(())
    }

    /// Applies the requests that waited for the models that are now due.
    pub(super) fn serve_held_requests(&mut self) -> Result<(), Error> {
        let mut holders: Vec<u32> =
            self.due.iter().copied().filter(|&slot| self.slots[slot as usize].flags & HOLDING != 0).collect();
        sort_by_number(&mut holders, &self.structure);
        self.count_round(holders[0])?;
        for slot in holders {
            *self.flags(slot) &= !HOLDING;
            for request in self.round.held.remove(&slot).unwrap_or_default() {
                self.serve(Some(NodeId::leaf(slot)), request)?;
            }
        }
        self.close_round();
        self.serve_executives()
    }

    pub(super) fn serve_outside(&mut self, requests: Vec<Request<K>>) -> Result<(), Error> {
        for request in requests {
            self.serve(None, request)?;
        }
        self.close_round();
        self.serve_executives()
    }

    /// Applies the host program's request now. The inner error is its refusal.
    pub fn serve_host(&mut self, request: Request<K>) -> Result<Option<Error>, Error> {
        let refusal = self.transact(None, request)?;
        self.close_round();
        self.serve_executives()?;
        Ok(refusal)
    }

    #[inline]
    fn count_round(&mut self, requester: u32) -> Result<(), Error> {
        let (steps, time, rounds) = self.round.streak;
        let rounds = if (steps, time) == (self.counts.steps, self.now) { rounds + 1 } else { 0 };
        self.round.streak = (self.counts.steps, self.now, rounds);
        if rounds > self.zero_loop.limit {
            let cause = "new models keep asking for changes without a step in between";
            return Err(self.fault(ErrorKind::ZeroTimeLoop, NodeId::leaf(requester), cause));
        }
        Ok(())
    }

    #[inline]
    fn serve(&mut self, requester: Option<NodeId>, request: Request<K>) -> Result<(), Error> {
        if let Some(refusal) = self.transact(requester, request)? {
            self.refusals.push_back(refusal);
            self.quiet_until = 0;
        }
        Ok(())
    }

    /// Applies a request whole, or returns why it was refused.
    fn transact(
        &mut self,
        requester: Option<NodeId>,
        mut request: Request<K>,
    ) -> Result<Option<Error>, Error> {
        let (round, tree) = (&mut self.round, &self.structure.tree);
        round.is_open = true;
        round.vacated.extend(round.removed[round.indexed..].iter().map(|&node| tree.place(node)));
        round.indexed = round.removed.len();
        let checkpoint = Checkpoint {
            next_number: tree.next_number,
            fresh: round.fresh.len(),
            asking: self.asking.len(),
            removed: round.removed.len(),
        };
        let (mut network, mut applied, mut shown) = (None, 0, Vec::new());
        for place in 0..request.operations.len() {
            let outcome = match &mut request.operations[place] {
                Operation::Within(scope) => {
                    let resolved = self.resolve_scope(requester, scope);
                    network = Some(resolved.as_ref().ok().copied());
                    resolved.map(drop)
                }
                operation => {
                    let holders = self.holders_to_show(requester);
                    self.operate_in(&mut network, requester, operation).map(|acted_on| {
                        applied += 1;
                        shown.extend(holders.map(|holders| self.describe(acted_on, operation, &holders)));
                    })
                }
            };
            if let Err(Miss::Refuse(error)) = outcome {
                self.roll_back(checkpoint);
                return Ok(Some(self.refusal(requester, &request, place, &error)));
            }
        }
        self.counts.changes += applied;
        self.show_changes(&shown);
        self.commit().map(|()| None)
    }

    /// `network` is the current action's coupled model: unresolved, gone, or found.
    #[inline]
    fn operate_in(
        &mut self,
        network: &mut Option<Option<NodeId>>,
        requester: Option<NodeId>,
        operation: &mut Operation<K>,
    ) -> Result<NodeId, Miss> {
        if network.is_none() {
            *network = Some(None);
            *network = Some(Some(self.resolve_scope(requester, &Scope::PARENT)?));
        }
        let network = network.flatten().ok_or(Miss::Skip)?;
        self.operate(network, requester, operation).map(|()| network)
    }

    #[cold]
    fn refusal(&self, requester: Option<NodeId>, request: &Request<K>, place: usize, error: &Error) -> Error {
        let origin = request.origin.as_ref().map_or_else(String::new, |origin| format!(" of {origin}"));
        let inside = error.path().map_or_else(String::new, |path| format!("in model `{path}`: "));
        let cause = format!(
            "the request{origin} is refused at `{}`: {inside}{}",
            request.operations[place],
            error.cause()
        );
        match requester {
            Some(requester) => self.fault(ErrorKind::Refused, requester, cause),
            None => Error::new(ErrorKind::Refused, cause).at(self.time()),
        }
    }

    #[cold]
    fn roll_back(&mut self, checkpoint: Checkpoint) {
        while let Some(undo) = self.round.undo.pop() {
            let structure = &mut self.structure;
            match undo {
                Undo::Added(node) => {
                    structure.tree.detach(node);
                    self.destroy(node);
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
        self.structure.tree.next_number = checkpoint.next_number;
        self.round.newborn.clear();
        self.round.fresh.truncate(checkpoint.fresh);
        self.round.removed.truncate(checkpoint.removed);
        self.asking.truncate(checkpoint.asking);
        self.drop_stale_due();
    }

    #[inline]
    fn commit(&mut self) -> Result<(), Error> {
        while let Some(undo) = self.round.undo.pop() {
            if !matches!(undo, Undo::Connected(_) | Undo::Unlinked(_) | Undo::Ordered { .. }) {
                self.controls.forget_targets();
            }
            match undo {
                Undo::Removed(node) => self.structure.tree.edit(node, |node| node.life = Life::Removed),
                Undo::Moved { node, .. } => self.rematch(node),
                Undo::Unlinked(unlinked) => self.round.dead_couplings.push(unlinked.coupling),
                Undo::PortRemoved(port) => self.round.dead_ports.push(port),
                Undo::Added(_)
                | Undo::Connected(_)
                | Undo::Transferred { .. }
                | Undo::PortAdded(_)
                | Undo::Ordered { .. } => {}
            }
        }
        if !self.round.newborn.is_empty() {
            for (slot, next) in std::mem::take(&mut self.round.newborn) {
                self.match_rules_and_watches(slot);
                self.conclude(slot, Cause::Start, next)?;
            }
        }
        Ok(())
    }

    /// Patterns may match differently once a model has moved.
    fn rematch(&mut self, moved: NodeId) {
        if self.is_order_visible || !self.structure.filters.all.is_empty() {
            for node in self.structure.tree.subtree(moved) {
                if let Some(slot) = node.slot() {
                    self.match_rules_and_watches(slot);
                }
                self.watch_ports(node);
                for port in self.structure.ports(node).collect::<Vec<_>>() {
                    self.structure.filters.forget(port);
                    self.structure.invalidate(port);
                }
            }
        }
    }

    #[inline]
    fn close_round(&mut self) {
        self.round.is_open = false;
        if !self.round.fresh.is_empty() {
            self.synchronise();
        }
        for coupling in self.round.dead_couplings.drain(..) {
            self.structure.wiring.free_coupling(coupling);
        }
        while let Some(port) = self.round.dead_ports.pop() {
            self.mail.note_port_removal(port);
            if self.structure.tree.added_ports(self.structure.wiring.port(port).owner).contains(&port) {
                self.structure.free_added_port(port);
            }
        }
        if !self.round.removed.is_empty() {
            self.free_removed();
        }
    }

    fn free_removed(&mut self) {
        if !self.selection.is_empty() {
            for place in 0..self.round.removed.len() {
                self.withdraw_component(self.round.removed[place]);
            }
        }
        while let Some(node) = self.round.removed.pop() {
            self.destroy(node);
        }
        if std::mem::take(&mut self.round.indexed) > 0 {
            self.round.vacated.clear();
        }
        self.drop_stale_due();
        self.schedule.tidy(&mut self.slots);
        self.mail.note_removal();
        let structure = &self.structure;
        self.synced.retain(|synced| synced.to.exists(structure));
    }

    #[inline]
    fn drop_stale_due(&mut self) {
        if std::mem::take(&mut self.round.has_stale_due) {
            self.due.retain(|&slot| self.slots[slot as usize].flags & IMMINENT != 0);
        }
    }
}

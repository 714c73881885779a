//! State synchronisation: each new route from a retaining or answering port delivers one value.
//!
//! A new route is old couplings, then a first new one, then any. So the search goes upstream from
//! the new couplings to find the sources, and then down again along what it has marked.

use rustc_hash::{FxHashMap, FxHashSet};

use super::mail::Address;
use super::routing::Frame;
use super::{Kernel, REMOTE};
use crate::{Error, Kinds};
use devs_core::info::PortRole;
use devs_core::structure::{CouplingId, Hop, Life, PortId, Side};

pub(super) struct Synced<M> {
    from: Address,
    pub to: Address,
    /// Settled at once, since a later round may move or remove the source.
    rules: Option<Hop>,
    message: M,
}

/// For each port on the way to a new coupling, the couplings from it that are new or lead to one.
type Ways = FxHashMap<PortId, Vec<CouplingId>>;

impl<K: Kinds> Kernel<K> {
    pub(super) fn synchronise(&mut self) {
        let mut fresh = std::mem::take(&mut self.round.fresh);
        fresh.retain(|&coupling| {
            self.structure.wiring.is_linked(coupling) && self.may_carry_a_value(coupling)
        });
        if !fresh.is_empty() {
            let (ways, sources) = self.search_upstream(&fresh);
            let is_fresh = fresh.iter().copied().collect();
            for source in sources {
                if let Some(value) = self.synchronised_value(source) {
                    self.spread(source, value, &ways, &is_fresh);
                }
            }
        }
        fresh.clear();
        self.round.fresh = fresh;
    }

    /// A quick test that spares most changes the search.
    fn may_carry_a_value(&self, coupling: CouplingId) -> bool {
        let from = self.structure.wiring.end(coupling, Side::From);
        self.structure.wiring.port(from).owner.slot().is_none()
            || self.structure.spec(from).role != PortRole::Plain
    }

    /// The ways to the new couplings, and their sources by number and declaration.
    fn search_upstream(&self, fresh: &[CouplingId]) -> (Ways, Vec<PortId>) {
        let (structure, wiring) = (&self.structure, &self.structure.wiring);
        let (mut ways, mut sources) = (Ways::default(), Vec::new());
        let mut pending = fresh.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(coupling) = pending.pop() {
            if !seen.insert(coupling) {
                continue;
            }
            let from = wiring.end(coupling, Side::From);
            let onward = ways.entry(from).or_default();
            onward.push(coupling);
            if onward.len() == 1 {
                pending.extend(
                    wiring.couplings(from, Side::To).filter(|&earlier| self.may_carry_a_value(earlier)),
                );
                sources.extend(wiring.port(from).owner.slot().map(|_| from));
            }
        }
        for (port, onward) in ways.iter_mut().filter(|(_, onward)| onward.len() > 1) {
            // From the newest, since that is where the wanted ones mostly are.
            let newest_first =
                wiring.couplings_backwards(*port, Side::From).filter(|coupling| seen.contains(coupling));
            *onward = newest_first.take(onward.len()).collect();
            onward.reverse();
        }
        let owner = |port: PortId| wiring.port(port).owner;
        sources.retain(|&port| {
            self.round.removed.is_empty()
                || structure
                    .tree
                    .self_and_ancestors(owner(port))
                    .all(|node| structure.tree.node(node).life == Life::Alive)
        });
        sources.sort_by_key(|&port| {
            let node = structure.tree.node(owner(port));
            (
                node.number,
                structure.catalog.info(node.kind).ports[usize::from(structure.spec(port).index)].position,
            )
        });
        (ways, sources)
    }

    fn synchronised_value(&mut self, source: PortId) -> Option<K::Message> {
        if self.structure.spec(source).role == PortRole::Retained {
            let place = self.structure.routes.retainer(source);
            return self.retained.get(place as usize)?.clone();
        }
        self.culprit = self.structure.wiring.port(source).owner;
        let slot = self.culprit.slot()?;
        if *self.flags(slot) & REMOTE != 0 {
            return self.answer_remotely(slot, self.structure.spec(source).index);
        }
        self.slots[slot as usize].model.synchronised(self.structure.spec(source).index, &self.context(slot))
    }

    /// Follows the new routes of one source, depth first.
    fn spread(&mut self, source: PortId, value: K::Message, ways: &Ways, fresh: &FxHashSet<CouplingId>) {
        let from = Address::of(&self.structure, source);
        let mut pending: Vec<(CouplingId, bool, K::Message)> = Vec::new();
        let mut reached = Some((source, false, value));
        while let Some((port, is_new, message)) = reached.take() {
            let wiring = &self.structure.wiring;
            if wiring.port(port).owner.slot().is_some() && port != source {
                let at_start = self.structure.rules_at(source);
                let rules = self.structure.control_hop(at_start, port);
                self.synced.push(Synced { from, to: Address::of(&self.structure, port), rules, message });
                self.quiet_until = 0;
            } else if is_new {
                pending.extend(
                    wiring
                        .couplings_backwards(port, Side::From)
                        .map(|coupling| (coupling, true, message.clone())),
                );
            } else {
                let onward = ways.get(&port).into_iter().flatten().rev();
                pending
                    .extend(onward.map(|&coupling| (coupling, fresh.contains(&coupling), message.clone())));
            }
            while let Some((coupling, is_new, message)) = pending.pop_if(|_| reached.is_none()) {
                let (to, map) =
                    (self.structure.wiring.end(coupling, Side::To), self.structure.wiring.map_of(coupling));
                // The top model's outputs are not synchronised, so their maps must not run.
                if !matches!(self.structure.routes.entry(to), Hop::Output(_)) {
                    let message = match map {
                        Some(map) => self.translate(map, message),
                        None => Some(message),
                    };
                    reached = message.map(|message| (to, is_new, message));
                }
            }
        }
    }

    pub(super) fn deliver_synced(&mut self) -> Result<(), Error> {
        let mut synced = std::mem::take(&mut self.synced);
        // Several rounds may have run since the last step.
        synced.sort_by_key(|value| value.from.owner.number);
        for Synced { from, to, rules, message } in synced {
            // The source only serves the log, and may be gone.
            let source = if from.exists(&self.structure) { from.port } else { to.port };
            match rules {
                Some(Hop::Control(rules)) => self.apply_message_rules(rules, source, to.port, message)?,
                _ => self.frames.push(Frame::Arrive { port: to.port, message }),
            }
            self.finish_routing()?;
        }
        Ok(())
    }
}

//! Walking couplings to fill the lists of hops.

use super::patch::Patch;
use super::routes::{COPIED, ListState, PATCHED_IN_PLACE};
use super::{CouplingId, Hop, ListId, PortId, RuleSet, Side, Structure};
use crate::info::PortRole;

/// A port whose couplings are being followed.
pub(super) struct Walk {
    cursor: Option<CouplingId>,
    start: usize,
    /// The list that this walk fills, if the port is shared.
    list: Option<ListId>,
    /// Where the hops under the map that leads here begin.
    mapped: Option<usize>,
}

impl Structure {
    /// The routes of an atomic model's output, compiled if they are stale.
    pub fn routes_of_output(&mut self, port: PortId) -> Hop {
        match self.routes.entry(port) {
            Hop::Stale => {}
            Hop::Own(id)
                if self.routes.list(id).state == ListState::Stale && self.routes.list(id).patch.is_none() =>
            {
                self.routes.free(port)
            }
            current => return current,
        }
        let rules = self.rules_at(port);
        if self.routes.marks[port.index()] & PATCHED_IN_PLACE != 0 {
            return Hop::Own(self.routes_from_junction(port, rules));
        }
        self.compile(port, rules);
        let routes = &mut self.routes;
        routes.entries[port.index()] = match routes.scratch[..] {
            [] => Hop::Nowhere,
            [only] => only,
            _ => {
                let id = routes.list_for(port, rules);
                routes.store(id, 0);
                routes.mark_distinct_receivers(id, self.wiring.port(port).owner.index() as u32);
                Hop::Own(id)
            }
        };
        routes.scratch.clear();
        routes.entry(port)
    }

    /// The routes from a coupled model's port, for a message that `rules` accept.
    pub fn routes_from_junction(&mut self, port: PortId, rules: RuleSet) -> ListId {
        let id = self.routes.list_for(port, rules);
        self.refresh(id);
        id
    }

    /// Brings a list up to date.
    #[inline]
    pub fn refresh(&mut self, id: ListId) {
        if self.routes.list(id).state == ListState::Stale {
            self.recompile(id);
        }
    }

    fn recompile(&mut self, id: ListId) {
        let (port, rules) = (self.routes.list(id).port, self.routes.list(id).rules);
        if self.routes.marks[port.index()] & PATCHED_IN_PLACE == 0 {
            self.compile(port, rules);
        } else {
            let known = self.routes.list_mut(id).patch.take();
            let mut patch =
                known.unwrap_or_else(|| Box::new(Patch::of_all(self.wiring.couplings(port, Side::From))));
            self.begin(port);
            self.apply_patch(id, &mut patch);
            self.routes.list_mut(id).patch = Some(patch);
        }
        self.routes.store(id, 0);
    }

    /// The hops at an atomic model's output itself.
    #[inline]
    fn begin(&mut self, port: PortId) {
        if self.wiring.port(port).owner.slot().is_none() {
            return;
        }
        if self.spec(port).role == PortRole::Retained {
            let place = self.routes.retainer(port);
            self.routes.scratch.push(Hop::Retain(place));
        }
        if self.wiring.port(port).is_watched() {
            self.routes.scratch.push(Hop::Tap(port));
        }
    }

    /// Appends the hops from `port` to the scratch list.
    fn compile(&mut self, port: PortId, rules: RuleSet) {
        self.begin(port);
        let mut cursor = self.wiring.first(port, Side::From);
        while let Some(coupling) = cursor {
            self.compile_coupling(coupling, rules);
            cursor = self.wiring.next(coupling, Side::From);
        }
    }

    /// Appends the hops along and beyond one coupling, depth first.
    pub(super) fn compile_coupling(&mut self, coupling: CouplingId, rules: RuleSet) {
        self.follow(coupling, rules);
        while let Some(walk) = self.routes.walks.last_mut() {
            if let Some(coupling) = walk.cursor {
                walk.cursor = self.wiring.next(coupling, Side::From);
                self.follow(coupling, rules);
                continue;
            }
            let Walk { start, list, mapped, .. } = *walk;
            self.routes.walks.pop();
            if let Some(id) = list {
                self.routes.store(id, start);
                self.routes.refer_to(id);
            }
            self.routes.close(mapped);
        }
    }

    fn follow(&mut self, coupling: CouplingId, rules: RuleSet) {
        let to = self.wiring.end(coupling, Side::To);
        let mapped = self.wiring.map_of(coupling).map(|map| {
            self.routes.scratch.extend([Hop::Map(map), Hop::Span(0)]);
            self.routes.scratch.len()
        });
        if self.wiring.delay(coupling) > 0 {
            self.routes.scratch.extend((rules != RuleSet::EMPTY).then_some(Hop::Control(rules)));
            self.routes.scratch.push(Hop::Later(coupling));
            return self.routes.close(mapped);
        }
        let entry = self.routes.entry(to);
        let control = if entry.is_end() { self.control_hop(rules, to) } else { None };
        let (routes, wiring) = (&mut self.routes, &self.wiring);
        if let Some(control) = control {
            routes.scratch.extend([control, Hop::End(to)]);
            return routes.close(mapped);
        }
        if wiring.port(to).is_watched() {
            routes.scratch.push(Hop::Tap(to));
        }
        if entry.is_end() {
            routes.scratch.push(entry);
            return routes.close(mapped);
        }
        if routes.marks[to.index()] & PATCHED_IN_PLACE != 0 {
            let list = routes.list_for(to, rules);
            routes.scratch.push(Hop::Shared(list));
            return routes.close(mapped);
        }
        let is_shared = wiring.couplings(to, Side::To).nth(1).is_some();
        let list = is_shared.then(|| routes.list_for(to, rules));
        match list {
            Some(id) if routes.list(id).state != ListState::Stale => {
                routes.refer_to(id);
                return routes.close(mapped);
            }
            Some(_) => {}
            None => routes.marks[to.index()] |= COPIED,
        }
        routes.walks.push(Walk {
            cursor: wiring.first(to, Side::From),
            start: routes.scratch.len(),
            list,
            mapped,
        });
    }
}

//! The routes from retaining and answering ports that pass through new couplings.
//!
//! A new route is old couplings, then a first new one, then any. So the search goes upstream from
//! the new couplings to find the sources, and then down again along what it has marked.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{CouplingId, Hop, Life, MapId, PortId, Side, Structure};
use crate::info::PortRole;
use crate::values::time::Tick;

pub struct NewRoutes {
    /// The ports at which they start, by number and declaration.
    pub sources: Vec<PortId>,
    /// For each port on the way to a new coupling, the couplings from it that are new or lead to one.
    onward: FxHashMap<PortId, SmallVec<[CouplingId; 4]>>,
    new: FxHashSet<CouplingId>,
}

/// One coupling of a source's new routes.
pub struct RouteSegment {
    /// How many couplings lie before it.
    pub depth: usize,
    pub map: Option<MapId>,
    pub delay: Tick,
    /// The atomic model's input, if the route ends here.
    pub end: Option<PortId>,
}

impl Structure {
    /// Empties `couplings`. If `has_removals`, some models in the tree are already removed.
    pub fn new_routes(&self, couplings: &mut Vec<CouplingId>, has_removals: bool) -> Option<NewRoutes> {
        let (tree, wiring) = (&self.tree, &self.wiring);
        couplings.retain(|&coupling| wiring.is_linked(coupling) && self.may_carry_a_value(coupling));
        if couplings.is_empty() {
            return None;
        }
        // Growing the tables would cost more than the search.
        let room = 3 * couplings.len();
        let mut routes = NewRoutes {
            sources: Vec::with_capacity(couplings.len()),
            onward: FxHashMap::with_capacity_and_hasher(room, FxBuildHasher),
            new: couplings.iter().copied().collect(),
        };
        let mut seen = FxHashSet::with_capacity_and_hasher(room, FxBuildHasher);
        while let Some(coupling) = couplings.pop() {
            if !seen.insert(coupling) {
                continue;
            }
            let from = wiring.end(coupling, Side::From);
            let onward = routes.onward.entry(from).or_default();
            onward.push(coupling);
            if onward.len() == 1 {
                couplings.extend(
                    wiring.couplings(from, Side::To).filter(|&earlier| self.may_carry_a_value(earlier)),
                );
                routes.sources.extend(wiring.port(from).owner.slot().map(|_| from));
            }
        }
        for (port, onward) in routes.onward.iter_mut().filter(|(_, onward)| onward.len() > 1) {
            // From the newest, since that is where the wanted ones mostly are.
            let newest_first =
                wiring.couplings_backwards(*port, Side::From).filter(|coupling| seen.contains(coupling));
            *onward = newest_first.take(onward.len()).collect();
            onward.reverse();
        }
        let owner = |port: PortId| wiring.port(port).owner;
        let is_alive = |node| tree.self_and_ancestors(node).all(|node| tree.node(node).life == Life::Alive);
        routes.sources.retain(|&port| !has_removals || is_alive(owner(port)));
        routes.sources.sort_by_cached_key(|&port| {
            let position = self.info(owner(port)).ports[usize::from(self.spec(port).declared)].position;
            (tree.node(owner(port)).number, position, port)
        });
        Some(routes)
    }

    /// A quick test that spares most changes the search.
    fn may_carry_a_value(&self, coupling: CouplingId) -> bool {
        let from = self.wiring.end(coupling, Side::From);
        self.wiring.port(from).owner.slot().is_none() || self.spec(from).role != PortRole::Plain
    }
}

impl NewRoutes {
    /// Appends the couplings of one source's new routes, depth first.
    pub fn segments(&self, structure: &Structure, source: PortId, segments: &mut Vec<RouteSegment>) {
        let (wiring, mut pending) = (&structure.wiring, SmallVec::<[(CouplingId, bool, usize); 16]>::new());
        let branch_out = |pending: &mut SmallVec<_>, port, is_new, depth| match is_new {
            true => {
                pending.extend(wiring.couplings_backwards(port, Side::From).map(|next| (next, true, depth)))
            }
            false => {
                let onward = self.onward.get(&port).into_iter().flatten().rev();
                pending.extend(onward.map(|next| (*next, self.new.contains(next), depth)));
            }
        };
        branch_out(&mut pending, source, false, 0);
        while let Some((coupling, is_new, depth)) = pending.pop() {
            let to = wiring.end(coupling, Side::To);
            // The top model's outputs are not synchronised, so their maps must not run.
            if matches!(structure.routes.entry(to), Hop::Output(_)) {
                continue;
            }
            let end = wiring.port(to).owner.slot().map(|_| to);
            segments.push(RouteSegment {
                depth,
                map: wiring.map_of(coupling),
                delay: wiring.delay(coupling),
                end,
            });
            if end.is_none() {
                branch_out(&mut pending, to, is_new, depth + 1);
            }
        }
    }
}

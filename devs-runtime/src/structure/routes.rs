//! Couplings compiled into direct routes.
//!
//! An output's routes are a flat list of hops, whatever the depth of the hierarchy. A coupled port
//! that many sources reach keeps one list for all of them. A change only marks lists stale; they
//! are compiled again when a message needs them, which costs no more than delivering it.

use rustc_hash::FxHashMap;

use super::{CouplingId, MapId, PortId, RuleSet, Side, Structure, Wiring};
use crate::model::info::PortRole;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ListId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hop {
    /// Into an atomic model's bag.
    Deliver {
        slot: u32,
        port: u16,
    },
    /// To a feed-through port.
    Feed(PortId),
    /// Out of the top model.
    Output(PortId),
    /// Along a list that belongs to the port.
    Own(ListId),
    /// Along the list of a coupled port.
    Shared(ListId),
    /// Translates the message for the hops that the following `Span` counts.
    Map(MapId),
    Span(u32),
    /// Applies rules on the way to the following `End`.
    Control(RuleSet),
    End(PortId),
    /// Remembers the message for late listeners.
    Retain(u32),
    /// Shows the message to the observer.
    Tap(PortId),
    Nowhere,
    Stale,
}

impl Hop {
    #[inline]
    fn is_end(self) -> bool {
        matches!(self, Self::Deliver { .. } | Self::Feed(_) | Self::Output(_))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ListState {
    /// At least one hop, and all into bags.
    Plain,
    Mixed,
    Stale,
}

pub(crate) struct List {
    pub hops: Vec<Hop>,
    pub state: ListState,
    port: PortId,
    /// The rules that accept the sources that use this list.
    rules: RuleSet,
    /// The port's list for sources with other rules.
    sibling: Option<ListId>,
}

/// A shared list this short is copied into its users, so chains of them cost nothing.
const SHORT: usize = 4;

/// Lists upstream hold a copy of what lies beyond this port.
const COPIED: u8 = 1;
/// Many sources reach this port and it has changed, so it is never copied again.
const PINNED: u8 = 2;
/// Routes end at this port.
const END: u8 = 4;
/// This feed-through port is in the middle of an answer.
const ANSWERING: u8 = 8;

struct Walk {
    cursor: Option<CouplingId>,
    start: usize,
    /// The list that this walk fills, if the port is shared.
    list: Option<ListId>,
    /// Where the hops under the map that leads here begin.
    mapped: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Routes {
    /// For each port, where a message at it goes.
    entries: Vec<Hop>,
    marks: Vec<u8>,
    lists: Vec<List>,
    free_lists: Vec<ListId>,
    /// The place of each retaining port's last message.
    retainers: FxHashMap<PortId, u32>,
    scratch: Vec<Hop>,
    walks: Vec<Walk>,
    upstream: Vec<PortId>,
}

impl Routes {
    #[inline]
    pub fn entry(&self, port: PortId) -> Hop {
        self.entries[port.index()]
    }

    #[inline]
    pub fn list(&self, id: ListId) -> &List {
        &self.lists[id.0 as usize]
    }

    #[inline]
    pub(super) fn create(&mut self, port: PortId, hop: Hop) {
        let mark = if hop.is_end() { END } else { 0 };
        if port.index() == self.entries.len() {
            self.entries.push(hop);
            self.marks.push(mark);
        } else {
            (self.entries[port.index()], self.marks[port.index()]) = (hop, mark);
        }
    }

    fn first_list(&self, port: PortId) -> Option<ListId> {
        match self.entry(port) {
            Hop::Own(id) => Some(id),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn free(&mut self, port: PortId) {
        let mut next = self.first_list(port);
        while let Some(id) = next {
            let list = &mut self.lists[id.0 as usize];
            (list.hops, next) = (Vec::new(), list.sibling);
            self.free_lists.push(id);
        }
        self.entries[port.index()] = Hop::Nowhere;
    }

    /// Where a retaining port's last message is kept. Places are tied to port ids, and so reused.
    pub fn retainer(&mut self, port: PortId) -> u32 {
        let next = self.retainers.len() as u32;
        *self.retainers.entry(port).or_insert(next)
    }

    #[inline]
    pub(super) fn invalidate(&mut self, wiring: &Wiring, port: PortId) {
        let mut next = Some(port);
        while let Some(port) = next {
            let mut list = self.first_list(port);
            if list.is_none() && !self.ends_at(port) {
                self.entries[port.index()] = Hop::Stale;
            }
            while let Some(id) = list {
                self.lists[id.0 as usize].state = ListState::Stale;
                list = self.list(id).sibling;
            }
            if self.marks[port.index()] & COPIED != 0 {
                let before = self.upstream.len();
                self.upstream.extend(
                    wiring.couplings(port, Side::To).map(|coupling| wiring.end(coupling, Side::From)),
                );
                self.marks[port.index()] = if self.upstream.len() - before > 2 * SHORT { PINNED } else { 0 };
            }
            next = self.upstream.pop();
        }
    }

    /// Whether routes end at `port`, as opposed to its one route being its entry.
    #[inline]
    pub fn ends_at(&self, port: PortId) -> bool {
        self.marks[port.index()] & END != 0
    }

    /// Notes whether a feed-through port is answering, and returns whether it was.
    #[inline]
    pub fn set_answering(&mut self, port: PortId, is_answering: bool) -> bool {
        let mark = if is_answering { END | ANSWERING } else { END };
        std::mem::replace(&mut self.marks[port.index()], mark) & ANSWERING != 0
    }

    fn list_for(&mut self, port: PortId, rules: RuleSet) -> ListId {
        let first = self.first_list(port);
        if let Some(id) =
            std::iter::successors(first, |&id| self.list(id).sibling).find(|&id| self.list(id).rules == rules)
        {
            return id;
        }
        let list = List { hops: Vec::new(), state: ListState::Stale, port, rules, sibling: first };
        let id = self.free_lists.pop().unwrap_or(ListId(self.lists.len() as u32));
        match self.lists.get_mut(id.0 as usize) {
            Some(place) => *place = list,
            None => self.lists.push(list),
        }
        self.entries[port.index()] = Hop::Own(id);
        id
    }

    /// Makes the hops from `start` on the contents of a list.
    fn store(&mut self, id: ListId, start: usize) {
        let (list, hops) = (&mut self.lists[id.0 as usize], &self.scratch[start..]);
        list.hops.clear();
        list.hops.reserve_exact(hops.len());
        list.hops.extend_from_slice(hops);
        let is_plain = !hops.is_empty() && hops.iter().all(|hop| matches!(hop, Hop::Deliver { .. }));
        list.state = if is_plain { ListState::Plain } else { ListState::Mixed };
        self.scratch.truncate(start);
    }

    fn refer_to(&mut self, id: ListId) {
        let list = &self.lists[id.0 as usize];
        let mark = &mut self.marks[list.port.index()];
        if list.hops.len() <= SHORT && *mark & PINNED == 0 {
            *mark |= COPIED;
            self.scratch.extend_from_slice(&list.hops);
        } else {
            self.scratch.push(Hop::Shared(id));
        }
    }

    /// Ends the hops under a map. A map that leads nowhere is dropped.
    fn close(&mut self, mapped: Option<usize>) {
        match mapped {
            Some(start) if start == self.scratch.len() => self.scratch.truncate(start - 2),
            Some(start) => self.scratch[start - 1] = Hop::Span((self.scratch.len() - start) as u32),
            None => {}
        }
    }
}

impl Structure {
    /// The routes of an atomic model's output, compiled if they are stale.
    pub fn routes_of_output(&mut self, port: PortId) -> Hop {
        match self.routes.entry(port) {
            Hop::Stale => {}
            Hop::Own(id) if self.routes.list(id).state == ListState::Stale => self.routes.free(port),
            current => return current,
        }
        let rules = self.rules_at(port);
        if self.spec(port).role == PortRole::Retained {
            let place = self.routes.retainer(port);
            self.routes.scratch.push(Hop::Retain(place));
        }
        if self.wiring.port(port).watched {
            self.routes.scratch.push(Hop::Tap(port));
        }
        self.compile(port, rules);
        let routes = &mut self.routes;
        routes.entries[port.index()] = match routes.scratch[..] {
            [] => Hop::Nowhere,
            [only] => only,
            _ => {
                let id = routes.list_for(port, rules);
                routes.store(id, 0);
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

    /// Compiles a coupled port's list if it is stale.
    #[inline]
    pub fn refresh(&mut self, id: ListId) {
        let List { state, port, rules, .. } = *self.routes.list(id);
        if state == ListState::Stale {
            self.compile(port, rules);
            self.routes.store(id, 0);
        }
    }

    /// Appends the hops beyond `port` to the scratch list, depth first.
    fn compile(&mut self, port: PortId, rules: RuleSet) {
        let cursor = self.wiring.first(port, Side::From);
        self.routes.walks.push(Walk { cursor, start: 0, list: None, mapped: None });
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
        let entry = self.routes.entry(to);
        let control = if entry.is_end() { self.control_hop(rules, to) } else { None };
        let (routes, wiring) = (&mut self.routes, &self.wiring);
        if let Some(control) = control {
            routes.scratch.extend([control, Hop::End(to)]);
            return routes.close(mapped);
        }
        if wiring.port(to).watched {
            routes.scratch.push(Hop::Tap(to));
        }
        if entry.is_end() {
            routes.scratch.push(entry);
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

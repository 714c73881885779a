//! Couplings compiled into direct routes.
//!
//! An output's routes are a flat list of hops, whatever the depth of the hierarchy. A coupled port
//! that many sources reach keeps one list for all of them. A change only marks lists stale. They
//! are compiled again, or if they are wide patched, when a message needs them.

use rustc_hash::FxHashMap;

use super::compile::Walk;
use super::patch::{Edit, Patch};
use super::{CouplingId, MapId, PortId, RuleSet, Side, Wiring};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hop {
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
    /// Applies rules on the way to the following `End`, or keeps them for after the following `Later`.
    Control(RuleSet),
    End(PortId),
    /// Queues the message at the far end of a coupling with a delay. It goes on from there when it is due.
    Later(CouplingId),
    /// Keeps the message for routes that are added later.
    Retain(u32),
    /// Shows the message to the observer.
    Tap(PortId),
    Nowhere,
    Stale,
}

impl Hop {
    #[inline]
    pub(super) fn is_end(self) -> bool {
        matches!(self, Self::Deliver { .. } | Self::Feed(_) | Self::Output(_))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ListState {
    /// At least one hop, and all into bags.
    Plain,
    /// Plain, short, an atomic model's own, and into the bags of different other models.
    DistinctReceivers,
    Mixed,
    Stale,
}

pub struct List {
    pub hops: Vec<Hop>,
    pub(super) state: ListState,
    pub(super) port: PortId,
    /// The rules that accept the sources that use this list.
    pub(super) rules: RuleSet,
    /// The port's list for sources with other rules.
    sibling: Option<ListId>,
    pub(super) patch: Option<Box<Patch>>,
}

/// A shared list this short is copied into its users, so chains of them cost nothing.
const SHORT: usize = 4;

/// A list from a port with more couplings than this is worth patching.
const WIDE: usize = 32;

/// Lists upstream hold a copy of what lies beyond this port.
pub(super) const COPIED: u8 = 1;
/// This port has changed, and has many couplings. So its list is never copied again, and is patched.
pub(super) const PATCHED_IN_PLACE: u8 = 2;
/// Routes end at this port.
const END: u8 = 4;
/// This feed-through port is in the middle of an answer.
const ANSWERING: u8 = 8;

#[derive(Default)]
pub struct Routes {
    /// For each port, where a message at it goes.
    pub(super) entries: Vec<Hop>,
    pub(super) marks: Vec<u8>,
    lists: Vec<List>,
    free_lists: Vec<ListId>,
    /// The place of each retaining port's last message.
    retainers: FxHashMap<PortId, u32>,
    pub(super) scratch: Vec<Hop>,
    pub(super) walks: Vec<Walk>,
    upstream: Vec<(PortId, Option<Edit>)>,
}

impl Routes {
    #[inline]
    pub fn entry(&self, port: PortId) -> Hop {
        self.entries[port.index()]
    }

    /// The entries of `first` and the ports after it.
    #[inline]
    pub fn entries_from(&self, first: PortId) -> &[Hop] {
        self.entries.get(first.index()..).unwrap_or_default()
    }

    #[inline]
    pub fn list(&self, id: ListId) -> &List {
        &self.lists[id.0 as usize]
    }

    pub(super) fn list_mut(&mut self, id: ListId) -> &mut List {
        &mut self.lists[id.0 as usize]
    }

    /// The hops from an output of `sender`, if they only fill the bags of different other models.
    #[inline(always)]
    pub fn distinct_receivers(&self, source: PortId, sender: u32) -> Option<&[Hop]> {
        let entry = &self.entries[source.index()];
        if let Hop::Deliver { slot, .. } = *entry {
            return (slot != sender).then_some(std::slice::from_ref(entry));
        }
        let Hop::Own(id) = *entry else { return matches!(entry, Hop::Nowhere).then_some(&[]) };
        Some(self.list(id))
            .filter(|list| list.state == ListState::DistinctReceivers)
            .map(|list| &list.hops[..])
    }

    /// Marks a plain list of the model in `sender` if its receivers differ from each other and from the sender.
    pub(super) fn mark_distinct_receivers(&mut self, id: ListId, sender: u32) {
        let list = self.list_mut(id);
        let receiver = |hop: &Hop| if let Hop::Deliver { slot, .. } = *hop { slot } else { sender };
        let is_new = |(place, hop)| {
            receiver(hop) != sender
                && list.hops[..place].iter().all(|earlier| receiver(earlier) != receiver(hop))
        };
        if list.hops.len() <= 2 * SHORT && list.hops.iter().enumerate().all(is_new) {
            list.state = ListState::DistinctReceivers;
        }
    }

    /// The hops of the list that `entry` refers to, if that is up to date and only fills bags.
    #[inline(always)]
    pub fn plain_hops(&self, entry: Hop) -> Option<&[Hop]> {
        let (Hop::Own(id) | Hop::Shared(id)) = entry else { return None };
        Some(self.list(id))
            .filter(|list| matches!(list.state, ListState::Plain | ListState::DistinctReceivers))
            .map(|list| &list.hops[..])
    }

    #[inline(always)]
    pub fn create(&mut self, port: PortId, hop: Hop) {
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

    #[inline(always)]
    pub(super) fn free(&mut self, port: PortId) {
        let mut next = self.first_list(port);
        while let Some(id) = next {
            let list = &mut self.lists[id.0 as usize];
            (list.hops, list.patch, next) = (Vec::new(), None, list.sibling);
            self.free_lists.push(id);
        }
        self.entries[port.index()] = Hop::Nowhere;
    }

    /// Where a retaining port's last message is kept. Places are tied to port ids, and so reused.
    pub fn retainer(&mut self, port: PortId) -> u32 {
        let next = self.retainers.len() as u32;
        *self.retainers.entry(port).or_insert(next)
    }

    /// Marks what lies beyond `port` as changed. `edit` says how, if it concerns one coupling.
    #[inline(always)]
    pub(super) fn invalidate(&mut self, wiring: &Wiring, port: PortId, edit: Option<Edit>) {
        // While a model is built, nothing has been compiled yet.
        let is_compiled = match self.entry(port) {
            Hop::Stale => false,
            // A list that is stale already and keeps no patch has nothing more to learn.
            Hop::Own(id) => {
                let List { state, patch, sibling, .. } = self.list(id);
                *state != ListState::Stale || patch.is_some() || sibling.is_some()
            }
            _ => true,
        };
        if is_compiled || self.marks[port.index()] & COPIED != 0 {
            self.invalidate_compiled(wiring, port, edit);
        }
    }

    fn invalidate_compiled(&mut self, wiring: &Wiring, port: PortId, edit: Option<Edit>) {
        let mut next = Some((port, edit));
        while let Some((port, edit)) = next {
            let (mut list, mark) = (self.first_list(port), self.marks[port.index()]);
            if list.is_none() && mark & END == 0 {
                self.entries[port.index()] = Hop::Stale;
            }
            let mut was_in_use = mark & COPIED != 0;
            while let Some(id) = list {
                let List { state, patch, sibling, .. } = &mut self.lists[id.0 as usize];
                was_in_use |= std::mem::replace(state, ListState::Stale) != ListState::Stale;
                patch.take_if(|patch| !edit.is_some_and(|edit| patch.note(edit)));
                list = *sibling;
            }
            if was_in_use && mark & PATCHED_IN_PLACE == 0 {
                let is_busy = |side, few| wiring.couplings(port, side).nth(few).is_some();
                self.marks[port.index()] = if is_busy(Side::To, 2 * SHORT) || is_busy(Side::From, WIDE) {
                    PATCHED_IN_PLACE
                } else {
                    0
                };
            }
            if mark & COPIED != 0 {
                let users = wiring.couplings(port, Side::To);
                self.upstream.extend(
                    users.map(|coupling| (wiring.end(coupling, Side::From), Some(Edit::Changed(coupling)))),
                );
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

    pub(super) fn list_for(&mut self, port: PortId, rules: RuleSet) -> ListId {
        let first = self.first_list(port);
        if let Some(id) =
            std::iter::successors(first, |&id| self.list(id).sibling).find(|&id| self.list(id).rules == rules)
        {
            return id;
        }
        let list =
            List { hops: Vec::new(), state: ListState::Stale, port, rules, sibling: first, patch: None };
        let id = self.free_lists.pop().unwrap_or(ListId(self.lists.len() as u32));
        match self.lists.get_mut(id.0 as usize) {
            Some(place) => *place = list,
            None => self.lists.push(list),
        }
        self.entries[port.index()] = Hop::Own(id);
        id
    }

    /// Makes the hops from `start` on the contents of a list.
    pub(super) fn store(&mut self, id: ListId, start: usize) {
        let (list, hops) = (&mut self.lists[id.0 as usize], &self.scratch[start..]);
        list.hops.clear();
        list.hops.reserve_exact(hops.len());
        list.hops.extend_from_slice(hops);
        let is_plain = !hops.is_empty() && hops.iter().all(|hop| matches!(hop, Hop::Deliver { .. }));
        list.state = if is_plain { ListState::Plain } else { ListState::Mixed };
        self.scratch.truncate(start);
    }

    pub(super) fn refer_to(&mut self, id: ListId) {
        let list = &self.lists[id.0 as usize];
        let mark = &mut self.marks[list.port.index()];
        if list.hops.len() <= SHORT {
            *mark |= COPIED;
            self.scratch.extend_from_slice(&list.hops);
        } else {
            self.scratch.push(Hop::Shared(id));
        }
    }

    /// Ends the hops under a map. A map that leads nowhere is dropped.
    pub(super) fn close(&mut self, mapped: Option<usize>) {
        match mapped {
            Some(start) if start == self.scratch.len() => self.scratch.truncate(start - 2),
            Some(start) => self.scratch[start - 1] = Hop::Span((self.scratch.len() - start) as u32),
            None => {}
        }
    }
}

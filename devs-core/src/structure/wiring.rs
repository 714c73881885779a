//! Ports and the couplings between them, as written.
//!
//! Each coupling lies on two circular lists, one at each end, in the order of making. So removing
//! one never scans, and removals can be undone in reverse.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::NodeId;
use crate::values::time::Tick;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PortId(u32);

impl PortId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn plus(self, offset: usize) -> Self {
        Self(self.0 + offset as u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CouplingId(u32);

const NONE: CouplingId = CouplingId(u32::MAX);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MapId(u32);

/// An end of a coupling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    From,
    To,
}

#[repr(Rust, packed)]
pub struct PortRecord {
    heads: [CouplingId; 2],
    pub owner: NodeId,
    pub spec: u16,
    flags: u8,
}

const REMOVED: u8 = 1;
/// An observer sees what passes the port.
const WATCHED: u8 = 2;

impl PortRecord {
    #[inline]
    pub fn is_removed(&self) -> bool {
        self.flags & REMOVED != 0
    }

    #[inline]
    pub fn is_watched(&self) -> bool {
        self.flags & WATCHED != 0
    }

    pub fn set_removed(&mut self, is_removed: bool) {
        self.flags = self.flags & !REMOVED | if is_removed { REMOVED } else { 0 };
    }

    pub fn set_watched(&mut self, is_watched: bool) {
        self.flags = self.flags & !WATCHED | if is_watched { WATCHED } else { 0 };
    }
}

struct Coupling {
    ends: [PortId; 2],
    next: [CouplingId; 2],
    previous: [CouplingId; 2],
}

/// The coupling is also in the hash table.
const HASH_INDEXED: u8 = 1;
const LINKED: u8 = 2;
const MAPPED: u8 = 4;
const DELAYED: u8 = 8;

/// A coupling is found among the first few at one of its ends, or else it is in a hash table.
const FEW: usize = 8;

/// Where a coupling's map was written, and the values of the loops around it.
#[derive(Clone)]
pub struct MapSite {
    pub network: NodeId,
    pub site: u16,
    pub indexes: SmallVec<[usize; 2]>,
}

/// What it takes to put a coupling back.
#[derive(Clone, Copy)]
pub struct Unlinked {
    pub coupling: CouplingId,
    was_head: [bool; 2],
}

#[derive(Default)]
pub struct Wiring {
    ports: Vec<PortRecord>,
    couplings: Vec<Coupling>,
    /// For each coupling; apart from it, since a byte there would cost four.
    tags: Vec<u8>,
    /// For each coupling up to the last that has a delay.
    delays: Vec<Tick>,
    maps: Vec<MapSite>,
    map_ids: FxHashMap<CouplingId, MapId>,
    hash_indexed: FxHashMap<[PortId; 2], CouplingId>,
    /// Free runs of ports, by their length.
    free_ports: Vec<Vec<PortId>>,
    free_couplings: Vec<CouplingId>,
    free_maps: Vec<MapId>,
}

impl Wiring {
    #[inline]
    pub fn port(&self, port: PortId) -> &PortRecord {
        &self.ports[port.index()]
    }

    #[inline]
    pub fn port_mut(&mut self, port: PortId) -> &mut PortRecord {
        &mut self.ports[port.index()]
    }

    #[inline]
    fn record(&self, coupling: CouplingId) -> &Coupling {
        &self.couplings[coupling.0 as usize]
    }

    #[inline]
    fn record_mut(&mut self, coupling: CouplingId) -> &mut Coupling {
        &mut self.couplings[coupling.0 as usize]
    }

    #[inline]
    fn tag(&self, coupling: CouplingId) -> u8 {
        self.tags[coupling.0 as usize]
    }

    #[inline]
    pub fn coupling_count(&self) -> usize {
        self.couplings.len() - self.free_couplings.len()
    }

    pub fn is_full(&self) -> bool {
        self.ports.len().max(self.couplings.len()) >= 1 << 30
    }

    /// Makes a run of ports, and returns the first.
    #[inline(always)]
    pub fn create_ports(&mut self, owner: NodeId, specs: impl ExactSizeIterator<Item = u16>) -> PortId {
        let reused = self.free_ports.get_mut(specs.len()).and_then(Vec::pop);
        let first = reused.unwrap_or(PortId(self.ports.len() as u32));
        for (offset, spec) in specs.enumerate() {
            let record = PortRecord { heads: [NONE; 2], owner, spec, flags: 0 };
            match reused {
                Some(_) => *self.port_mut(first.plus(offset)) = record,
                None => self.ports.push(record),
            }
        }
        first
    }

    #[inline]
    pub fn free_ports(&mut self, first: PortId, count: usize) {
        if count > 0 {
            if self.free_ports.len() <= count {
                self.free_ports.resize_with(count + 1, Vec::new);
            }
            self.free_ports[count].push(first);
        }
    }

    #[inline]
    pub fn end(&self, coupling: CouplingId, side: Side) -> PortId {
        self.record(coupling).ends[side as usize]
    }

    #[inline]
    pub fn map_of(&self, coupling: CouplingId) -> Option<MapId> {
        (self.tag(coupling) & MAPPED != 0).then(|| self.map_ids.get(&coupling).copied()).flatten()
    }

    #[inline]
    pub fn map(&self, map: MapId) -> &MapSite {
        &self.maps[map.0 as usize]
    }

    #[inline]
    pub fn delay(&self, coupling: CouplingId) -> Tick {
        if self.tag(coupling) & DELAYED != 0 { self.delays[coupling.0 as usize] } else { 0 }
    }

    /// For a coupling that has just been made.
    pub fn set_delay(&mut self, coupling: CouplingId, delay: Tick) {
        if delay > 0 {
            let place = coupling.0 as usize;
            self.delays.resize(self.delays.len().max(place + 1), 0);
            (self.delays[place], self.tags[place]) = (delay, self.tags[place] | DELAYED);
        }
    }

    pub fn is_linked(&self, coupling: CouplingId) -> bool {
        self.tag(coupling) & LINKED != 0
    }

    /// The oldest coupling that has `port` at `side`.
    #[inline]
    pub fn first(&self, port: PortId, side: Side) -> Option<CouplingId> {
        Some(self.port(port).heads[side as usize]).filter(|head| *head != NONE)
    }

    #[inline]
    pub fn next(&self, coupling: CouplingId, side: Side) -> Option<CouplingId> {
        let record = self.record(coupling);
        Some(record.next[side as usize])
            .filter(|next| Some(*next) != self.first(record.ends[side as usize], side))
    }

    /// The couplings that have `port` at `side`, oldest first.
    #[inline]
    pub fn couplings(&self, port: PortId, side: Side) -> impl Iterator<Item = CouplingId> {
        std::iter::successors(self.first(port, side), move |&coupling| self.next(coupling, side))
    }

    pub fn couplings_backwards(&self, port: PortId, side: Side) -> impl Iterator<Item = CouplingId> {
        let (head, previous) =
            (self.first(port, side), move |coupling| self.record(coupling).previous[side as usize]);
        std::iter::successors(head.map(previous), move |&coupling| {
            (Some(coupling) != head).then(|| previous(coupling))
        })
    }

    /// The coupling, or else whether both ends have so many couplings that a new one needs the hash table.
    #[inline(never)]
    fn search(&self, ends: [PortId; 2]) -> Result<CouplingId, bool> {
        let heads = [self.port(ends[0]).heads[0], self.port(ends[1]).heads[1]];
        if heads.contains(&NONE) {
            return Err(false);
        }
        let mut cursors = heads;
        for round in 1..=FEW {
            let [leaving, arriving] = cursors.map(|coupling| self.record(coupling));
            if leaving.ends[1] == ends[1] {
                return Ok(cursors[0]);
            } else if arriving.ends[0] == ends[0] {
                return Ok(cursors[1]);
            }
            cursors = [leaving.next[0], arriving.next[1]];
            if round < FEW && (cursors[0] == heads[0] || cursors[1] == heads[1]) {
                return Err(false);
            }
        }
        self.hash_indexed.get(&ends).copied().ok_or(true)
    }

    pub fn find(&self, from: PortId, to: PortId) -> Option<CouplingId> {
        self.search([from, to]).ok()
    }

    #[inline(always)]
    pub fn connect(&mut self, from: PortId, to: PortId, map: Option<MapSite>) -> Option<CouplingId> {
        let ends = [from, to];
        let is_first = self.first(from, Side::From).is_none() || self.first(to, Side::To).is_none();
        let is_hash_indexed = !is_first && self.search(ends).err()?;
        let id = self.free_couplings.pop().unwrap_or(CouplingId(self.couplings.len() as u32));
        let mut tag = LINKED;
        if is_hash_indexed {
            self.hash_indexed.insert(ends, id);
            tag |= HASH_INDEXED;
        }
        if let Some(site) = map {
            let map = self.store_map(site);
            self.map_ids.insert(id, map);
            tag |= MAPPED;
        }
        let mut record = Coupling { ends, next: [id; 2], previous: [id; 2] };
        for (side, end) in ends.into_iter().enumerate() {
            let port = &mut self.ports[end.index()];
            let head = port.heads[side];
            if head == NONE {
                port.heads[side] = id;
                continue;
            }
            let tail = std::mem::replace(&mut self.record_mut(head).previous[side], id);
            self.record_mut(tail).next[side] = id;
            (record.next[side], record.previous[side]) = (head, tail);
        }
        match self.couplings.get_mut(id.0 as usize) {
            Some(place) => (*place, self.tags[id.0 as usize]) = (record, tag),
            None => {
                self.couplings.push(record);
                self.tags.push(tag);
            }
        }
        Some(id)
    }

    fn store_map(&mut self, site: MapSite) -> MapId {
        if let Some(id) = self.free_maps.pop() {
            self.maps[id.0 as usize] = site;
            return id;
        }
        self.maps.push(site);
        MapId(self.maps.len() as u32 - 1)
    }

    #[inline(always)]
    pub fn unlink(&mut self, coupling: CouplingId) -> Unlinked {
        let Coupling { ends, next, previous } = *self.record(coupling);
        let mut was_head = [false; 2];
        for side in 0..2 {
            self.record_mut(previous[side]).next[side] = next[side];
            self.record_mut(next[side]).previous[side] = previous[side];
            let port = self.port_mut(ends[side]);
            if { port.heads[side] } == coupling {
                was_head[side] = true;
                port.heads[side] = if next[side] == coupling { NONE } else { next[side] };
            }
        }
        if self.tag(coupling) & HASH_INDEXED != 0 {
            self.hash_indexed.remove(&ends);
        }
        self.tags[coupling.0 as usize] &= !LINKED;
        Unlinked { coupling, was_head }
    }

    #[inline]
    pub fn relink(&mut self, Unlinked { coupling, was_head }: Unlinked) {
        let Coupling { ends, next, previous } = *self.record(coupling);
        for side in 0..2 {
            self.record_mut(previous[side]).next[side] = coupling;
            self.record_mut(next[side]).previous[side] = coupling;
            if was_head[side] {
                self.port_mut(ends[side]).heads[side] = coupling;
            }
        }
        if self.tag(coupling) & HASH_INDEXED != 0 {
            self.hash_indexed.insert(ends, coupling);
        }
        self.tags[coupling.0 as usize] |= LINKED;
    }

    pub fn transfer(&mut self, old: PortId, new: PortId, side: Side) {
        let moving: Vec<CouplingId> = self.couplings(old, side).collect();
        for coupling in moving {
            let record = &mut self.couplings[coupling.0 as usize];
            let before = record.ends;
            record.ends[side as usize] = new;
            if self.tags[coupling.0 as usize] & HASH_INDEXED != 0 {
                self.hash_indexed.remove(&before);
                self.hash_indexed.insert(record.ends, coupling);
            }
        }
        self.port_mut(new).heads[side as usize] = self.port(old).heads[side as usize];
        self.port_mut(old).heads[side as usize] = NONE;
    }

    /// Frees a coupling that has been unlinked.
    #[inline(always)]
    pub fn free_coupling(&mut self, coupling: CouplingId) {
        if self.tag(coupling) & MAPPED != 0 {
            self.free_maps.extend(self.map_ids.remove(&coupling));
        }
        self.free_couplings.push(coupling);
    }

    #[inline]
    pub fn free_couplings_from(&mut self, port: PortId) {
        while let Some(coupling) = self.first(port, Side::From) {
            self.unlink(coupling);
            self.free_coupling(coupling);
        }
    }
}

//! Delayed and injected messages.

use std::cmp::{Ordering, Reverse};
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashMap;

use super::Kernel;
use crate::{Error, Kinds};
use devs_core::structure::{Hop, Identity, PortId, RuleSet, Structure};
use devs_core::values::time::{NEVER, Tick};

/// A port that may be gone by the time a message gets there.
#[derive(Clone, Copy)]
pub(crate) struct Address {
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

struct Letter<M> {
    /// The time, and the place in the order of queueing.
    due: (Tick, u64),
    to: Address,
    /// Input to the top model has yet to travel its routes, and so to meet their rules.
    is_input: bool,
    message: M,
}

impl<M> PartialEq for Letter<M> {
    fn eq(&self, other: &Self) -> bool {
        self.due == other.due
    }
}

impl<M> Eq for Letter<M> {}

impl<M> PartialOrd for Letter<M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<M> Ord for Letter<M> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.due.cmp(&other.due)
    }
}

pub(super) struct Mail<M> {
    /// Letters that were queued in the order of their times, as a fixed delay queues them.
    in_order: VecDeque<Letter<M>>,
    others: BinaryHeap<Reverse<Letter<M>>>,
    queued: u64,
    /// Whether a port may have gone since the first letter was queued.
    may_be_stale: bool,
    /// How many letters had been queued when a port was removed, since its id can come back.
    cut_off: FxHashMap<PortId, u64>,
    /// By number, the models that were replaced with `carry` while letters were queued.
    replaced: FxHashMap<u64, String>,
    /// Those of them that have lost a letter.
    pub losers: Vec<String>,
}

impl<M> Default for Mail<M> {
    fn default() -> Self {
        Self {
            in_order: VecDeque::new(),
            others: BinaryHeap::new(),
            queued: 0,
            may_be_stale: false,
            cut_off: FxHashMap::default(),
            replaced: FxHashMap::default(),
            losers: Vec::new(),
        }
    }
}

impl<M> Mail<M> {
    #[inline]
    fn first(&self) -> Option<&Letter<M>> {
        match (self.in_order.front(), self.others.peek()) {
            (Some(letter), Some(Reverse(other))) => Some(letter.min(other)),
            (letter, other) => letter.or(other.map(|other| &other.0)),
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<Letter<M>> {
        match (self.in_order.front(), self.others.peek()) {
            (Some(letter), Some(Reverse(other))) if letter < other => self.in_order.pop_front(),
            (_, Some(_)) => self.others.pop().map(|other| other.0),
            (_, None) => self.in_order.pop_front(),
        }
    }

    pub fn note_removal(&mut self) {
        self.may_be_stale = true;
    }

    /// The model with this number is being replaced by the one that `label` names.
    pub fn note_replacement(&mut self, number: u64, label: impl FnOnce() -> String) {
        match self.first() {
            Some(_) => drop(self.replaced.insert(number, label())),
            None => self.replaced.clear(),
        }
    }

    pub fn note_port_removal(&mut self, port: PortId) {
        self.may_be_stale = true;
        self.cut_off.insert(port, self.queued);
    }

    #[cold]
    fn drop_first(&mut self) {
        let loser = self.pop().and_then(|letter| self.replaced.remove(&letter.to.owner.number));
        self.losers.extend(loser);
    }

    /// When the first letter that still has somewhere to go is due.
    #[inline]
    pub fn earliest(&mut self, structure: &Structure) -> Tick {
        while let Some(letter) = self.first() {
            let is_cut_off = || self.cut_off.get(&letter.to.port).is_some_and(|&last| letter.due.1 <= last);
            if !self.may_be_stale || letter.to.exists(structure) && !is_cut_off() {
                return letter.due.0;
            }
            self.drop_first();
        }
        self.may_be_stale = false;
        NEVER
    }
}

impl<K: Kinds> Kernel<K> {
    #[inline]
    pub fn post(&mut self, port: PortId, tick: Tick, is_input: bool, message: K::Message) {
        let mail = &mut self.mail;
        mail.queued += 1;
        let letter =
            Letter { due: (tick, mail.queued), to: Address::of(&self.structure, port), is_input, message };
        if mail.in_order.back().is_none_or(|last| last.due.0 <= tick) {
            mail.in_order.push_back(letter);
        } else {
            mail.others.push(Reverse(letter));
        }
        self.quiet_until = self.quiet_until.min(tick);
    }

    /// Takes the next letter and moves the clock to it, if it goes straight into a bag and nothing
    /// else happens until after it. Returns the slot, the port and the message.
    #[inline]
    pub(super) fn take_lone_letter(&mut self) -> Option<(u32, u16, K::Message)> {
        let (mail, tick) = (&mut self.mail, self.quiet_until);
        let letter = mail.first().filter(|letter| letter.due.0 == tick && !mail.may_be_stale)?;
        let Hop::Deliver { slot, port } = self.structure.routes.entry(letter.to.port) else { return None };
        let is_alone = self.now < tick && tick < self.quiet_but_for_mail && self.due.is_empty();
        let later = mail.in_order.get(1).map_or(NEVER, |second| second.due.0);
        if !is_alone
            || !mail.others.is_empty()
            || later == tick
            || self.schedule.earliest(&mut self.slots) <= tick
        {
            return None;
        }
        let letter = mail.in_order.pop_front()?;
        (self.now, self.last_step, self.zero_loop.steps) = (tick, tick, 1);
        self.quiet_until = self.quiet_but_for_mail.min(later);
        Some((slot, port, letter.message))
    }

    /// Delivers the letters that are due, and returns when the next one is.
    #[inline]
    pub(super) fn deliver_mail(&mut self) -> Result<Tick, Error> {
        loop {
            let next = self.mail.earliest(&self.structure);
            let Some(letter) = (next <= self.now).then(|| self.mail.pop()).flatten() else { return Ok(next) };
            let port = letter.to.port;
            let rules = if letter.is_input { self.structure.rules_at(port) } else { RuleSet::EMPTY };
            self.arrive(port, rules, letter.message)?;
            self.finish_routing()?;
        }
    }
}

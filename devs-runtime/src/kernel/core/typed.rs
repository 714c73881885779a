//! What the core does with models and messages of a simulation's own types, outside the loops of a step.

use std::cell::Cell;

use devs_core::structure::{Hop, MapId, NodeId, PortId, Structure};
use devs_core::values::time::{Clock, Tick};

use super::models::{Models, Table, transition_out_of_line};
use super::schedule::Schedule;
use super::slot::{Flags, Header, Slot};
use super::{Counts, Time, TypedCore, Warnings};
use crate::modelling::dispatch::Notice;
use crate::modelling::sending::Overflow;
use crate::{Cause, Context, Kinds, Next};

impl<K: Kinds> TypedCore<K> {
    pub fn new(structure: Structure, clock: Clock, max_messages: u64) -> Self {
        Self {
            structure,
            clock,
            time: Time::default(),
            schedule: Schedule::default(),
            active: Vec::new(),
            asking: Vec::new(),
            counts: Counts::default(),
            running_model: NodeId::ROOT,
            warnings: Warnings::default(),
            models: Table::new(max_messages),
        }
    }

    /// Gives a new atomic model its slot. It is passive until its first transition ends.
    #[inline]
    pub fn insert_atomic(&mut self, node: NodeId, model: K, stream: u64) {
        let header = Header::new(self.now(), stream, self.structure.tree.node(node).first_port);
        match self.models.slots.get_mut(node.index()) {
            Some(vacant) => *vacant = Slot { header, model },
            None => self.models.slots.push(Slot { header, model }),
        }
    }

    pub fn insert_coupled(&mut self, node: NodeId, model: K::Coupled) {
        while self.models.coupled_models.len() <= node.index() {
            self.models.coupled_models.push(None);
        }
        self.models.coupled_models[node.index()] = Some(model);
    }

    #[inline(always)]
    pub fn model_mut(&mut self, slot: u32) -> &mut K {
        &mut self.models.slots[slot as usize].model
    }

    /// A model that is about to answer without changing, and its context.
    #[inline]
    pub fn read_model(&mut self, slot: u32) -> (&K, Context<'_>) {
        self.running_model = NodeId::leaf(slot);
        let Slot { header, model } = &self.models.slots[slot as usize];
        (model, self.context(self.running_model, header.last, &header.stream))
    }

    #[inline(always)]
    pub fn context<'a>(&'a self, node: NodeId, last: Tick, stream: &'a Cell<u64>) -> Context<'a> {
        Context::new(&self.clock, self.now(), last, stream, Some((&self.structure, node)))
    }

    #[inline]
    pub fn init_model(&mut self, slot: u32) {
        self.step_state().0.with_model(slot, K::init);
    }

    #[inline(never)]
    pub fn notify(&mut self, slot: u32, notice: Notice) -> Next {
        self.step_state().0.with_model(slot, |model, cx| model.notify(cx, notice))
    }

    pub fn reseed(&mut self, slot: u32, stream: u64) {
        self.models.header(slot).stream.set(stream);
        _ = self.notify(slot, Notice::NewSeed);
    }

    /// Calls a model's transition function. The caller counts and ends the transition.
    #[inline]
    pub fn transition(&mut self, slot: u32, cause: Cause) -> Next {
        self.step_state().0.with_model(slot, |model, cx| transition_out_of_line(model, cause, cx))
    }

    /// Takes a model and its stream out of the table, so that another thread can make its transition.
    pub fn lend_model(&mut self, slot: u32) -> (K, Cell<u64>) {
        let Slot { header, model } = &mut self.models.slots[slot as usize];
        (std::mem::replace(model, K::VACANT), header.stream.clone())
    }

    pub fn return_model(&mut self, slot: u32, model: K, stream: Cell<u64>) {
        let lender = &mut self.models.slots[slot as usize];
        (lender.model, lender.header.stream) = (model, stream);
    }

    /// Puts a message into a bag, and makes its model active.
    #[inline(never)]
    pub fn deliver(&mut self, slot: u32, port: u16, message: K::Message) {
        let (mut state, active) = self.step_state();
        state.counts.messages += 1;
        state.deliver(active, slot, port, message);
    }

    /// Delivers along a list that only fills bags. Any other hop's message is given back.
    #[inline(never)]
    pub fn deliver_along(&mut self, list: Hop, message: K::Message) -> Option<K::Message> {
        let (mut state, active) = self.step_state();
        state.deliver_along(active, list, message)
    }

    /// Runs a coupling's map.
    #[inline]
    pub fn translate(&mut self, map: MapId, message: K::Message) -> Option<K::Message> {
        let site = self.structure.wiring.map(map);
        self.running_model = site.network;
        K::translate(self.models.coupled_model(site.network)?, site.site, &site.indexes, self.time(), message)
    }

    /// What the sending model sent after its first message.
    #[inline(always)]
    pub fn overflow(&mut self) -> &mut Overflow<K::Message> {
        &mut self.models.overflow
    }

    /// The port with this index in an atomic model.
    #[inline(always)]
    pub fn port(&self, slot: u32, index: u16) -> PortId {
        self.first_port(slot).plus(index.into())
    }

    /// The earliest timeout that is not due yet.
    #[inline(always)]
    pub fn next_timeout(&mut self) -> Tick {
        self.schedule.earliest(&mut self.models.slots)
    }

    /// Moves the clock to `tick`, which [`next_timeout`](Self::next_timeout) has just returned, and makes
    /// the models that time out then active.
    #[inline(always)]
    pub fn activate_timeouts(&mut self, tick: Tick) {
        self.schedule.take_due(tick, &mut self.models.slots, |slot, record| {
            record.header.flags.insert(Flags::IMMINENT);
            self.active.push(slot);
        });
        (self.time.now, self.time.steps_at_instant) = (tick, 0);
    }

    /// Adds the models that time out now to those that are due.
    #[inline]
    pub fn collect_timeouts(&mut self) {
        if self.next_timeout() == self.now() {
            let mut due = std::mem::take(&mut self.schedule.due);
            self.schedule.take_due(self.time.now, &mut self.models.slots, |slot, record| {
                record.header.flags.insert(Flags::IMMINENT);
                due.push(slot);
            });
            self.schedule.due = due;
        }
    }

    #[inline(always)]
    pub fn tidy_schedule(&mut self) {
        self.schedule.tidy(&mut self.models.slots);
    }
}

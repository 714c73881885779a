//! Starting, interrupting and ending entities.

use super::{INTERRUPTED, Run};
use crate::engine::Ready;
use crate::entity::{Entity, Interrupt, Kind, PendingInterrupt, Status};
use crate::model::Model;
use crate::schedule::{NEVER, Tick};

impl<M: Model> Run<'_, M> {
    #[inline]
    pub(super) fn create(&mut self, flow: u16, parent: Entity, point: M::Point) -> u32 {
        let slot = self.engine.add_entity(flow, parent, (self.tick, self.now));
        match self.points.get_mut(slot as usize) {
            Some(place) => *place = Some(point),
            None => self.points.push(Some(point)),
        }
        slot
    }

    /// Starts an entity for a message, or one of those that exist from the start.
    #[inline]
    pub fn admit(&mut self, flow: u16, point: M::Point) {
        let slot = self.create(flow, Entity::default(), point);
        self.engine.ready.push_back(Ready::Turn(slot));
    }

    /// Starts a child of the running entity.
    pub fn start(&mut self, flow: u16, point: M::Point) -> Entity {
        let slot = self.create(flow, self.me(), point);
        self.engine.entities[self.slot].children += 1;
        self.engine.urgent.push_back(slot);
        self.engine.name_of(slot)
    }

    /// Frees what the blocks deeper than `depth` hold for the running entity, the latest first.
    #[inline]
    pub fn leave(&mut self, model: &mut M, depth: u8) {
        self.follow_configuration(model);
        self.free_held(model, depth + 1);
    }

    #[inline(always)]
    fn free_held(&mut self, model: &mut M, least_depth: u8) {
        for index in (0..self.engine.entities[self.slot].held.len()).rev() {
            let place = self.engine.entities[self.slot].held[index];
            let claim = &self.engine.claims[place];
            if claim.depth < least_depth {
                continue;
            }
            let is_batch = claim.kind == Kind::Leading;
            self.engine.entities[self.slot].forget_held(index);
            if M::LAYOUT.batches > 0 && is_batch {
                self.dissolve_batch(model, place);
            } else if M::LAYOUT.has_resources {
                self.free_units(model, place);
            }
            self.engine.remove_claim(place);
            self.settle(model);
        }
    }

    /// Ends the running entity.
    pub(super) fn end(&mut self, model: &mut M) {
        self.free_held(model, 0);
        let record = &self.engine.entities[self.slot];
        let (number, parent, born) = (record.number, record.parent, record.born);
        self.engine.remove_entity(self.slot, self.now, self.time_since(born));
        while let Some(place) = self.engine.joiners.first_of_rank(number) {
            let claim = self.engine.claims[place];
            self.end_wait(model, claim.slot, claim.branch);
        }
        if self.engine.is_alive(parent) {
            self.engine.entities[parent.slot].children -= 1;
            let record = &self.engine.entities[parent.slot];
            let mut wanted = record.wanted.iter().map(|place| self.engine.claims[*place]);
            if let Some(claim) =
                wanted.find(|claim| claim.kind == Kind::JoiningChildren && record.children == 0)
            {
                self.end_wait(model, parent.slot, claim.branch);
            }
        }
        self.settle(model);
    }

    pub fn interrupt(&mut self, model: &mut M, site: u16, entity: Entity, cause: &str) {
        if entity == self.me() {
            Self::site(site).fail("an entity cannot interrupt itself");
        }
        if self.engine.is_alive(entity) {
            self.deliver_interrupt(model, entity.slot, site, cause.to_owned());
            self.settle(model);
        }
    }

    /// Interrupts all the other entities of a flow, the oldest first.
    pub fn interrupt_flow(&mut self, model: &mut M, site: u16, flow: u16, cause: &str) {
        let mut next = self.engine.flows[usize::from(flow)].oldest;
        while let Some(slot) = next {
            if slot != self.slot {
                self.deliver_interrupt(model, slot, site, cause.to_owned());
            }
            next = self.engine.entities[slot].next;
        }
        self.settle(model);
    }

    /// An entity whose wait ends at this instant keeps the interrupt for its next wait.
    pub(super) fn deliver_interrupt(&mut self, model: &mut M, slot: u32, site: u16, cause: String) {
        let record = &mut self.engine.entities[slot];
        let unhandled_from = (!record.has_handler).then_some(site);
        record.interrupts.push_back(PendingInterrupt { cause, unhandled_from });
        if !self.engine.is_about_to_run(slot, self.tick) {
            self.enter_handler(model, slot, self.engine.remaining(slot, self.tick));
        }
    }

    /// Delivers an interrupt that the running entity has kept, in place of a wait that would end at `end`.
    #[inline(always)]
    pub(super) fn is_interrupted_at_once(&mut self, model: &mut M, end: Tick) -> bool {
        !self.engine.entities[self.slot].interrupts.is_empty() && self.deliver_kept_interrupt(model, end)
    }

    #[cold]
    fn deliver_kept_interrupt(&mut self, model: &mut M, end: Tick) -> bool {
        let is_interrupted =
            self.enter_handler(model, self.slot, if end == NEVER { NEVER } else { end - self.tick });
        self.settle(model);
        is_interrupted
    }

    /// Without a handler, interrupts that were meant for steps that are over by now are dropped.
    fn enter_handler(&mut self, model: &mut M, slot: u32, remaining: Tick) -> bool {
        let record = &mut self.engine.entities[slot];
        if !record.has_handler {
            let (waits_at, sender) =
                (record.site, record.interrupts.drain(..).find_map(|each| each.unhandled_from));
            let Some(sender) = sender else { return false };
            let (who, place) = (self.engine.describe(M::LAYOUT, slot), Self::site(waits_at).place());
            Self::site(sender)
                .fail(format_args!("{who} is interrupted, but its wait at {place} has no handler"));
        }
        (record.remaining, record.branch, record.status) = (remaining, INTERRUPTED, Status::Ready);
        self.withdraw(model, slot);
        for index in 0..self.engine.entities[slot].held.len() {
            let place = self.engine.entities[slot].held[index];
            if M::LAYOUT.has_resources && self.engine.claims[place].kind == Kind::Regaining {
                self.stop_regaining(model, place);
            }
        }
        self.engine.urgent.push_back(slot);
        true
    }

    /// The interrupt for whose sake the running entity has entered a handler.
    pub fn take_interrupt(&mut self) -> Interrupt {
        let record = &mut self.engine.entities[self.slot];
        let remaining =
            if record.remaining == NEVER { f64::INFINITY } else { self.clock.time(record.remaining) };
        Interrupt {
            cause: record.interrupts.pop_front().map(|each| each.cause).unwrap_or_default(),
            remaining,
        }
    }
}

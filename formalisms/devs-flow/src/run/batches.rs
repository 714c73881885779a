//! Entities that gather, and go through some steps as one.

use super::{GAVE_UP, Run, Step};
use crate::entity::{Claim, Kind, Status};
use crate::line::Key;
use crate::model::Model;
use crate::schedule::NEVER;

/// The branch of the member that runs the steps of a batch.
const LEADS: u8 = 0;

/// The branch of the other members, when those steps are over.
const FOLLOWS: u8 = 1;

/// The branch of the delay after which a batch goes although it is not full.
pub(super) const OVERDUE: u8 = GAVE_UP - 1;

pub struct Batch {
    pub number: u16,
    pub size: f64,
    pub after: f64,
    pub within: f64,
    pub depth: u8,
}

impl<M: Model> Run<'_, M> {
    /// Waits for the other members of a batch.
    pub fn gather(&mut self, model: &mut M, step: Step, point: M::Point, batch: Batch) {
        self.suspend(model, step, point);
        let size = Self::site(step.site).whole("the size of a batch", batch.size, 1);
        let overdue = self.tick_after(step.site, "`after`", batch.after);
        let deadline = self.tick_after(step.site, "`within`", batch.within);
        if self.is_interrupted_at_once(model, self.tick) {
            return;
        }
        let is_full = self.engine.batches[usize::from(batch.number)].len() + 1 >= size as usize;
        if deadline == self.tick && !is_full {
            return self.engine.make_ready(self.slot, GAVE_UP);
        }
        let key = Key { rank: 0, order: self.engine.next_order() };
        let kind = Kind::Gathering { batch: batch.number };
        let place = self.want(Claim { kind, depth: batch.depth, ..self.claim(key, LEADS) });
        self.engine.batches[usize::from(batch.number)].insert(key, place);
        match is_full {
            true => self.close_batch(model, batch.number),
            false => self.start_timers(deadline, (overdue != NEVER).then_some((overdue, OVERDUE))),
        }
    }

    pub(super) fn close_overdue_batch(&mut self, model: &mut M, slot: u32) {
        let kind = self.engine.entities[slot].wanted.first().map(|place| self.engine.claims[*place].kind);
        if let Some(Kind::Gathering { batch }) = kind {
            self.close_batch(model, batch);
        }
    }

    /// The first member leads the batch, and the others wait for it.
    fn close_batch(&mut self, model: &mut M, batch: u16) {
        let line = &self.engine.batches[usize::from(batch)];
        let Some((_, first)) = line.first() else { return };
        let leading = Claim { kind: Kind::Leading, amount: line.len() as f64, ..self.engine.claims[first] };
        let place = self.engine.add_claim(leading);
        self.engine.entities[leading.slot].held.push(place);
        self.end_wait(model, leading.slot, LEADS);
        while let Some((key, place)) = self.engine.batches[usize::from(batch)].first() {
            self.engine.batches[usize::from(batch)].remove(key);
            let claim = &mut self.engine.claims[place];
            (claim.kind, claim.key.rank) = (Kind::Following { leader: leading.slot }, leading.key.order);
            self.engine.followers.insert(claim.key, place);
            let slot = claim.slot;
            self.engine.cancel_timers(slot);
            self.engine.entities[slot].status = Status::Waiting;
        }
    }

    /// The number of members of the batch that the running entity has just come to lead.
    pub fn batch_size(&self) -> usize {
        let mut held =
            self.engine.entities[self.slot].held.iter().rev().map(|place| &self.engine.claims[*place]);
        held.find(|claim| claim.kind == Kind::Leading).map_or(1, |claim| claim.amount as usize)
    }

    /// Lets the other members of the batch with this leading claim go on.
    pub(super) fn dissolve_batch(&mut self, model: &mut M, place: u32) {
        let rank = self.engine.claims[place].key.order;
        while let Some(follower) = self.engine.followers.first_of_rank(rank) {
            self.end_wait(model, self.engine.claims[follower].slot, FOLLOWS);
        }
    }
}

//! The commonest requests, without the generality of `waits` and `resources`. They give the same results.

use super::Run;
use crate::entity::{Claim, Kind, Status};
use crate::line::Key;
use crate::model::Model;
use crate::resource::Units;
use crate::schedule::NEVER;
use crate::statistics::Event;
use crate::timers::Alarm;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shortcut {
    /// The request is not one of the common ones.
    None,
    /// The entity is ready, or stands in the queue.
    Waits,
    KeepsTurn,
}

impl<M: Model> Run<'_, M> {
    /// A wait for one resource and nothing else, which passes nobody and displaces nobody.
    #[inline(always)]
    pub(super) fn acquire_plainly(
        &mut self,
        model: &mut M,
        site: u16,
        claim: Claim,
        preempts: bool,
        within: f64,
    ) -> Shortcut {
        let (wanted, units) = (
            Self::site(site).whole("the number of units", claim.amount, 0),
            &mut *model.resource_mut(claim.station).0,
        );
        let record = &self.engine.entities[self.slot];
        if record.has_lost
            || record.displacements > 0
            || !record.interrupts.is_empty()
            || within.is_nan()
            || within < 0.0
        {
            return Shortcut::None;
        }
        units.ledger.admit(claim.class, &self.engine.classes);
        match wanted <= units.free() {
            true if units.queue.is_empty() => self.pass(units, &claim),
            false if !preempts => self.join_queue(units, &claim, within),
            _ => Shortcut::None,
        }
    }

    #[inline(always)]
    fn add_in_order(&mut self, claim: &Claim, kind: Kind) -> u32 {
        let key = Key { order: self.engine.next_order(), ..claim.key };
        self.engine.add_claim(Claim { kind, key, ..*claim })
    }

    #[inline(always)]
    fn pass(&mut self, units: &mut Units, claim: &Claim) -> Shortcut {
        let place = self.add_in_order(claim, Kind::Holding);
        units.ledger.record(self.now, claim.class, Event::Passed);
        self.engine.seat(units, place, self.now);
        let record = &mut self.engine.entities[self.slot];
        record.held.push(place);
        record.branch = 0;
        if self.engine.is_quiet(self.due) {
            self.count_turn();
            return Shortcut::KeepsTurn;
        }
        self.engine.make_ready(self.slot, 0);
        Shortcut::Waits
    }

    #[inline(always)]
    fn join_queue(&mut self, units: &mut Units, claim: &Claim, within: f64) -> Shortcut {
        let deadline =
            if within == f64::INFINITY { Some(NEVER) } else { self.clock.after(self.tick, within) };
        let Some(deadline) = deadline.filter(|deadline| *deadline > self.tick) else { return Shortcut::None };
        let place = self.add_in_order(claim, Kind::Asking);
        units.ledger.record(self.now, claim.class, Event::Queued);
        units.queue.insert(self.engine.claims[place].key, place);
        let record = &mut self.engine.entities[self.slot];
        record.wanted.push(place);
        record.status = Status::Waiting;
        if deadline != NEVER {
            record.deadline = self.engine.timers.set(deadline, Alarm::Deadline(self.slot));
        }
        Shortcut::Waits
    }

    /// Gives free units to the first in the queue, for as long as each waits for nothing else. Returns whether that
    /// has left nothing to do.
    #[inline(always)]
    pub(super) fn serve_plainly(&mut self, units: &mut Units) -> bool {
        if !units.joint_queues.is_empty() {
            return false;
        }
        while let Some((_, place)) = units.queue.first() {
            let claim = &self.engine.claims[place];
            if claim.units() > units.free() {
                break;
            }
            let (Claim { kind, slot, class, branch, .. }, wait) = (*claim, self.time_since(claim.since));
            let record = &mut self.engine.entities[slot];
            if kind != Kind::Asking || record.wanted.len() > 1 || record.has_lost {
                return false;
            }
            record.wanted.clear();
            record.held.push(place);
            units.queue.pop();
            units.ledger.record(self.now, class, Event::Served(wait));
            self.engine.seat(units, place, self.now);
            self.engine.cancel_timers(slot);
            self.engine.make_ready(slot, branch);
        }
        true
    }
}

//! The commonest requests, without the generality of `waits` and `resources`. They give the same results.

use devs_runtime::__private::Clock;

use super::{Ask, Need, Run};
use crate::engine::{Engine, Ready};
use crate::entity::{Claim, Displaced, Kind, Status};
use crate::line::{Key, rank};
use crate::model::Model;
use crate::resource::Units;
use crate::schedule::{NEVER, Tick};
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
        need: Need,
        ask: Ask,
        holding: (bool, Displaced, u8),
        within: f64,
    ) -> Shortcut {
        let (wanted, (preempts, displaced, depth)) =
            (Self::site(ask.site).whole("the number of units", need.amount, 0), holding);
        let (units, record) = (&mut *model.resource_mut(need.station).0, &self.engine.entities[self.slot]);
        let deadline =
            if within == f64::INFINITY { Some(NEVER) } else { self.clock.after(self.tick, within) };
        let is_plain = !record.has_lost
            && record.displacements == 0
            && record.interrupts.is_empty()
            && !ask.priority.is_nan();
        let Some(deadline) = deadline.filter(|_| is_plain) else { return Shortcut::None };
        let kind = match wanted <= units.free() {
            true if units.queue.is_empty() => Kind::Holding,
            false if !preempts && deadline > self.tick => Kind::Asking,
            _ => return Shortcut::None,
        };
        units.ledger.admit(ask.class, &self.engine.classes);
        let (key, Need { station, amount }) =
            (Key { rank: rank(ask.priority), order: self.engine.next_order() }, need);
        let place = self.engine.add_claim(Claim {
            kind,
            station,
            amount,
            class: ask.class,
            displaced,
            depth,
            ..self.claim(key, 0)
        });
        if kind == Kind::Asking {
            self.engine.join_queue(units, place, self.now, deadline);
            return Shortcut::Waits;
        }
        let outcome = self.engine.pass(units, place, self.now, self.tick);
        if outcome == Shortcut::KeepsTurn {
            self.count_turn();
        }
        outcome
    }
}

// As calls, these are compiled once, and the compiler knows that nothing else changes the engine meanwhile.
impl Engine {
    #[inline(never)]
    fn pass(&mut self, units: &mut Units, place: u32, now: f64, tick: Tick) -> Shortcut {
        let Claim { slot, class, .. } = self.claims[place];
        units.ledger.record(now, class, Event::Passed);
        self.seat(units, place, now);
        let record = &mut self.entities[slot];
        record.branch = 0;
        record.held.push(place);
        if self.is_quiet(tick) {
            return Shortcut::KeepsTurn;
        }
        self.ready.push_back(Ready::Turn(slot));
        Shortcut::Waits
    }

    #[inline(never)]
    fn join_queue(&mut self, units: &mut Units, place: u32, now: f64, deadline: Tick) {
        let Claim { slot, class, key, .. } = self.claims[place];
        units.ledger.record(now, class, Event::Queued);
        units.queue.insert(key, place);
        let record = &mut self.entities[slot];
        record.status = Status::Waiting;
        record.wanted.push(place);
        if deadline != NEVER {
            record.deadline = self.timers.set(deadline, Alarm::Deadline(slot));
        }
    }

    /// Takes the units from a claim that holds them, and gives them to the first in the queue for as long as each
    /// waits for nothing else. Returns whether that has left nothing to do.
    #[inline(never)]
    pub(super) fn hand_on(
        &mut self,
        units: &mut Units,
        holder: u32,
        (tick, now): (Tick, f64),
        clock: &Clock,
    ) -> bool {
        self.unseat(units, holder, now);
        if !units.joint_queues.is_empty() {
            return false;
        }
        while let Some((_, place)) = units.queue.first() {
            let claim @ &Claim { kind, slot, class, branch, since, .. } = &self.claims[place];
            if claim.amount > f64::from(units.free()) {
                break;
            }
            let record = &mut self.entities[slot];
            if kind != Kind::Asking
                || record.wanted.len() > 1
                || record.has_lost
                || record.displacements > 0
                || record.delay.is_some()
            {
                return false;
            }
            (record.branch, record.status) = (branch, Status::Ready);
            record.wanted.clear();
            record.held.push(place);
            self.timers.cancel(&mut record.deadline);
            self.ready.push_back(Ready::Turn(slot));
            units.queue.pop();
            units.ledger.record(now, class, Event::Served(clock.time(tick - since)));
            self.seat(units, place, now);
        }
        true
    }
}

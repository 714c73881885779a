//! The step: imminent models send, then they and their receivers make transitions.

use std::ops::Range;
use std::slice::Iter;

use super::agenda::Prepared;
use super::floor::{BadAdvance, Floor, floor};
use super::{IMMINENT, Kernel, RECEIVING, RULED, Slot, WAITING, WATCHED, sort_by_number};
use crate::{Cause, Error, ErrorKind, Kinds, Next, Outcome};
use devs_core::structure::{NodeId, PortId};
use devs_core::values::time::{NEVER, Tick};

#[inline(always)]
pub(super) fn cause_of(flags: u8) -> Cause {
    if flags & IMMINENT == 0 {
        Cause::External
    } else if flags & RECEIVING == 0 {
        Cause::Internal
    } else {
        Cause::Confluent
    }
}

type Unrouted<K> = Option<(PortId, <K as Kinds>::Message)>;

impl<K: Kinds> Floor<'_, K> {
    /// Lets the active models at `places` send, up to one whose routing is more than filling bags.
    #[inline(always)]
    fn send(&mut self, active: &mut Vec<u32>, places: &mut Range<usize>) -> Option<(u32, Unrouted<K>)> {
        for place in places {
            let slot = active[place];
            let Some((source, message)) = self.output(slot) else { continue };
            let unrouted = self.route(active, source, message);
            if unrouted.is_some() || !self.overflow.is_empty() {
                return Some((slot, unrouted.map(|message| (source, message))));
            }
        }
        None
    }

    /// Makes transitions, up to one that someone else has a say in, or wants to see.
    #[inline(always)]
    fn transitions(&mut self, slots: &mut Iter<u32>) -> Result<Option<(u32, Cause, Next)>, BadAdvance> {
        for &slot in slots {
            let flags = self.slots[slot as usize].flags;
            // With the cause as a constant, each arm keeps only its own part of the models' code.
            let next = if flags & IMMINENT == 0 {
                self.transition(slot, Cause::External)
            } else if flags & RECEIVING == 0 {
                Next::NEVER.then(self.transition(slot, Cause::Internal))
            } else {
                Next::NEVER.then(self.transition(slot, Cause::Confluent))
            };
            self.slots[slot as usize].finish(flags, next, self.now);
            if flags & (RULED | WATCHED | WAITING) != 0 {
                return Ok(Some((slot, cause_of(flags), next)));
            }
            self.plan(slot, next)?;
        }
        Ok(None)
    }

    #[inline(always)]
    fn transition(&mut self, slot: u32, cause: Cause) -> Next {
        self.counts.count(cause);
        self.with_model(
            slot,
            #[inline(always)]
            |model, cx| model.transition(cause, cx),
        )
    }
}

impl<K: Kinds> Kernel<K> {
    /// Runs until `until`, for at most `budget` steps or instants of other business.
    #[inline(never)]
    pub fn advance(&mut self, until: Tick, mut budget: u64) -> Result<Outcome, Error> {
        self.quiet_until = 0;
        while budget > 0 {
            let mut is_routed = false;
            if self.quiet_until > self.now && self.due.len() <= 1 {
                let before = self.counts.steps;
                is_routed =
                    self.make_lone_steps(before.saturating_add(budget.min(self.steps_to_attention - 1)))?;
                let whole_steps = self.counts.steps - before - u64::from(is_routed);
                (budget, self.steps_to_attention) =
                    (budget - whole_steps, self.steps_to_attention - whole_steps);
                if budget == 0 {
                    break;
                }
            }
            budget -= 1;
            if !is_routed {
                let senders = if self.activate_quietly() {
                    self.open_step()?
                } else {
                    match self.prepare(until)? {
                        Prepared::Step { senders } => senders,
                        Prepared::Again => continue,
                        Prepared::End(outcome) => return Ok(outcome),
                    }
                };
                self.send_all(senders)?;
            }
            self.make_transitions()?;
            self.close_step()?;
        }
        self.refusals.pop_front().map_or(Ok(Outcome::Paused), Err)
    }

    #[inline(always)]
    fn make_transitions(&mut self) -> Result<(), Error> {
        self.steps_to_attention -= 1;
        let mut place = if self.steps_to_attention == 0 { self.attend_to_transitions()? } else { 0 };
        while place < self.active.len() {
            let mut rest = self.active[place..].iter();
            let unsettled = floor!(self).transitions(&mut rest);
            place = self.active.len() - rest.len();
            if let Some((slot, cause, next)) = unsettled.map_err(|bad| self.bad_advance(bad))? {
                self.conclude(slot, cause, next)?;
            }
        }
        self.active.clear();
        self.failures.end_step();
        Ok(())
    }

    #[inline(always)]
    pub(super) fn close_step(&mut self) -> Result<(), Error> {
        self.schedule.tidy(&mut self.slots);
        if self.asking.is_empty() { Ok(()) } else { self.serve_executives() }
    }

    /// The short way to a step: makes the next models active, unless anything else is due as soon.
    #[inline(always)]
    fn activate_quietly(&mut self) -> bool {
        if !self.due.is_empty() {
            let is_quiet = self.now < self.quiet_until;
            if is_quiet {
                self.activate_due();
            }
            return is_quiet;
        }
        let (slots, active) = (&mut self.slots[..], &mut self.active);
        let next = self.schedule.earliest(slots);
        if next >= self.quiet_until {
            return false;
        }
        self.schedule.take_due(next, slots, |slot, record| {
            record.flags |= IMMINENT;
            active.push(slot);
        });
        (self.now, self.zero_loop.steps) = (next, 0);
        true
    }

    #[inline(always)]
    pub(super) fn activate_due(&mut self) {
        // Swapping reads in one piece what was just written in several, which stalls the processor.
        if let [only] = self.due[..] {
            self.active.push(only);
            self.due.clear();
        } else {
            std::mem::swap(&mut self.due, &mut self.active);
        }
    }

    /// Starts a step of the active models, which are the imminent ones, and returns how many they are.
    #[inline(always)]
    pub(super) fn open_step(&mut self) -> Result<usize, Error> {
        self.zero_loop.steps += 1;
        if self.zero_loop.steps > self.zero_loop.harmless {
            self.suspect_a_loop()?;
        }
        self.counts.steps += 1;
        self.last_step = self.now;
        Ok(self.active.len())
    }

    #[inline(always)]
    fn send_all(&mut self, senders: usize) -> Result<(), Error> {
        sort_by_number(&mut self.active[..senders], &self.structure);
        let mut places = 0..senders;
        while let Some((slot, sent)) = floor!(self).send(&mut self.active, &mut places) {
            self.route_rest(slot, sent)?;
        }
        Ok(())
    }

    /// Routes a model's first message, if that is still to do, and then its others.
    #[inline(never)]
    pub(super) fn route_rest(&mut self, slot: u32, first: Unrouted<K>) -> Result<(), Error> {
        if let Some((source, message)) = first {
            self.route(source, message)?;
        }
        if self.overflow.is_empty() {
            Ok(())
        } else {
            self.route_overflow(self.slots[slot as usize].first_port)
        }
    }

    /// Ends a transition that someone else has a say in, or wants to see.
    #[inline(never)]
    pub(super) fn conclude(&mut self, slot: u32, cause: Cause, mut next: Next) -> Result<(), Error> {
        let flags = *self.flags(slot);
        if next.is_scheduled() && flags & WAITING != 0 {
            self.withdraw(slot);
        }
        if next.is_scheduled() && flags & RULED != 0 {
            self.tick_after(slot, next)?;
            next = self.apply_schedule_rules(slot, next)?;
        }
        self.reschedule(slot, next)?;
        if flags & WATCHED != 0 {
            self.show_transition(slot, cause);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn tick_after(&self, slot: u32, next: Next) -> Result<Tick, Error> {
        next.tick(&self.clock, self.now).map_err(|advance| self.bad_advance(BadAdvance(slot, advance)))
    }

    #[cold]
    pub(super) fn bad_advance(&self, BadAdvance(slot, advance): BadAdvance) -> Error {
        let cause = if advance.is_nan() {
            "the time advance is NaN".to_owned()
        } else {
            format!("the time advance {advance} is negative")
        };
        self.fault(ErrorKind::BadAdvance, NodeId::leaf(slot), cause)
    }

    #[inline(always)]
    pub(super) fn reschedule(&mut self, slot: u32, next: Next) -> Result<(), Error> {
        floor!(self).plan(slot, next).map_err(|bad| self.bad_advance(bad))
    }

    #[inline]
    pub(super) fn make_due(&mut self, slot: u32) {
        self.slots[slot as usize].make_due(slot, &mut self.schedule, &mut self.due);
    }

    #[inline]
    pub(super) fn unqueue(&mut self, slot: u32) {
        self.schedule.cancel(&mut self.slots[slot as usize].deadline);
    }

    /// When the model next times out.
    pub fn next_time_of(&self, slot: u32) -> Option<f64> {
        let Slot { flags, deadline, .. } = self.slots[slot as usize];
        if flags & (IMMINENT | WAITING) != 0 {
            return Some(self.time());
        }
        (deadline != NEVER).then(|| self.clock.time(deadline))
    }
}

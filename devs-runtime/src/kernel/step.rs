//! The step: imminent models send, then they and their receivers make transitions.

use super::agenda::Prepared;
use super::{IMMINENT, Kernel, RECEIVING, RULED, Slot, WAITING, WATCHED, sort_by_number};
use crate::model::dispatch::Sent;
use crate::structure::{NodeId, PortId};
use crate::time::{NEVER, Tick};
use crate::{Cause, Context, Error, ErrorKind, Kinds, Next, Outcome};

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
        while let Some(&slot) = self.active.get(place) {
            self.transition(slot)?;
            place += 1;
        }
        self.active.clear();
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
        for place in 0..senders {
            let slot = self.active[place];
            let sent = self.output(slot);
            self.route_all(slot, sent)?;
        }
        Ok(())
    }

    /// The first message that a model sends, and its port. Any others are in the overflow.
    #[inline(always)]
    pub(super) fn output(&mut self, slot: u32) -> Option<(PortId, K::Message)> {
        self.culprit = NodeId::leaf(slot);
        let sender = &self.slots[slot as usize];
        let cx = Context::new(
            &self.clock,
            self.now,
            sender.last,
            &sender.stream,
            Some((&self.structure, NodeId::leaf(slot))),
        );
        let mut sent = Sent { first: None, rest: &mut self.overflow };
        sender.model.output(&cx, &mut sent);
        sent.first.map(|(port, message)| (sender.first_port.plus(port.into()), message))
    }

    #[inline(always)]
    pub(super) fn route_all(&mut self, slot: u32, first: Option<(PortId, K::Message)>) -> Result<(), Error> {
        let Some((source, message)) = first else { return Ok(()) };
        self.route(source, message)?;
        if self.overflow.is_empty() {
            Ok(())
        } else {
            self.route_overflow(self.slots[slot as usize].first_port)
        }
    }

    #[inline(always)]
    fn transition(&mut self, slot: u32) -> Result<(), Error> {
        self.culprit = NodeId::leaf(slot);
        let record = &mut self.slots[slot as usize];
        let Slot { model, last, stream, flags, .. } = record;
        let cx =
            Context::new(&self.clock, self.now, *last, stream, Some((&self.structure, NodeId::leaf(slot))));
        let (flags, counts) = (*flags, &mut self.counts);
        // With the cause as a constant, each arm keeps only its own part of the models' code.
        let next = if flags & IMMINENT == 0 {
            model.transition(counts.count(Cause::External), &cx)
        } else if flags & RECEIVING == 0 {
            Next::NEVER.then(model.transition(counts.count(Cause::Internal), &cx))
        } else {
            Next::NEVER.then(model.transition(counts.count(Cause::Confluent), &cx))
        };
        if cx.asked.get() {
            self.asking.push(slot);
        }
        record.finish(flags, next, self.now);
        if flags & (RULED | WATCHED | WAITING) != 0 {
            return self.conclude(slot, cause_of(flags), next);
        }
        let planned = record.plan(slot, next, (&self.clock, self.now), &mut self.schedule, &mut self.due);
        planned.map_err(|advance| self.bad_advance(slot, advance))
    }

    /// Ends a transition that someone else has a say in, or wants to see.
    #[inline(never)]
    pub(super) fn conclude(&mut self, slot: u32, cause: Cause, mut next: Next) -> Result<(), Error> {
        let flags = *self.flags(slot);
        if next.is_scheduled() && flags & WAITING != 0 {
            self.withdraw(slot);
        }
        if next.is_scheduled() && flags & RULED != 0 {
            self.tick_after(slot, next.advance())?;
            next = self.apply_schedule_rules(slot, next)?;
        }
        self.reschedule(slot, next)?;
        if flags & WATCHED != 0 {
            self.show_transition(slot, cause);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn tick_after(&self, slot: u32, advance: f64) -> Result<Tick, Error> {
        self.clock.after(self.now, advance).ok_or_else(|| self.bad_advance(slot, advance))
    }

    #[cold]
    pub(super) fn bad_advance(&self, slot: u32, advance: f64) -> Error {
        let cause = if advance.is_nan() {
            "the time advance is NaN".to_owned()
        } else {
            format!("the time advance {advance} is negative")
        };
        self.fault(ErrorKind::BadAdvance, NodeId::leaf(slot), cause)
    }

    #[inline(always)]
    pub(super) fn reschedule(&mut self, slot: u32, next: Next) -> Result<(), Error> {
        let planned = self.slots[slot as usize].plan(
            slot,
            next,
            (&self.clock, self.now),
            &mut self.schedule,
            &mut self.due,
        );
        planned.map_err(|advance| self.bad_advance(slot, advance))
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

//! The step: imminent models send, then they and their receivers make transitions.

use std::collections::BTreeSet;

use super::agenda::Prepared;
use super::{IMMINENT, Kernel, RECEIVING, RULED, WAITING, WATCHED, sort_by_number};
use crate::model::atomic::Sent;
use crate::model::next::Plan;
use crate::structure::{Identity, NodeId};
use crate::time::{NEVER, Tick};
use crate::{Cause, Error, ErrorKind, Kinds, Next, Outcome};

/// Notices a loop that never lets time pass, and who takes part in it.
pub(super) struct ZeroLoop {
    pub steps: u64,
    pub limit: u64,
    /// The imminent models of the later half of the steps, by number.
    suspects: BTreeSet<(u64, NodeId)>,
}

impl ZeroLoop {
    pub fn new(limit: u64) -> Self {
        Self { steps: 0, limit, suspects: BTreeSet::new() }
    }
}

const NAMES_SHOWN: usize = 20;

#[inline(always)]
pub(super) fn cause_of(flags: u8) -> Cause {
    match flags & (IMMINENT | RECEIVING) {
        IMMINENT => Cause::Internal,
        RECEIVING => Cause::External,
        _ => Cause::Confluent,
    }
}

impl<K: Kinds> Kernel<K> {
    /// Runs until `until`, for at most `budget` steps or instants of other business.
    pub fn advance(&mut self, until: Tick, budget: u64) -> Result<Outcome, Error> {
        self.quiet_until = 0;
        for _ in 0..budget {
            let next = if self.due.is_empty() { self.schedule.earliest(&mut self.slots) } else { self.now };
            let senders = if next < self.quiet_until {
                if self.due.is_empty() {
                    (self.now, self.zero_loop.steps) = (next, 0);
                    while let Some(slot) = self.schedule.pop_due(next, &mut self.slots) {
                        *self.flags(slot) |= IMMINENT;
                        self.active.push(slot);
                    }
                } else {
                    self.activate_due();
                }
                self.open_step()?
            } else {
                match self.prepare(until)? {
                    Prepared::Step { senders } => senders,
                    Prepared::Again => continue,
                    Prepared::End(outcome) => return Ok(outcome),
                }
            };
            for place in 0..senders {
                self.send(self.active[place])?;
            }
            self.steps_to_attention -= 1;
            let made = if self.steps_to_attention == 0 { self.attend_to_transitions()? } else { 0 };
            for place in made..self.active.len() {
                self.transition(self.active[place])?;
            }
            self.active.clear();
            if !self.asking.is_empty() {
                self.serve_executives()?;
            }
        }
        self.refusals.pop_front().map_or(Ok(Outcome::Paused), Err)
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
        sort_by_number(&mut self.active, &self.structure);
        self.zero_loop.steps += 1;
        if self.zero_loop.steps > self.zero_loop.limit / 2 {
            self.suspect_a_loop()?;
        }
        self.counts.steps += 1;
        self.last_step = self.now;
        Ok(self.active.len())
    }

    #[cold]
    fn suspect_a_loop(&mut self) -> Result<(), Error> {
        let (tree, ZeroLoop { steps, limit, suspects }) = (&self.structure.tree, &mut self.zero_loop);
        if *steps == *limit / 2 + 1 {
            suspects.clear();
        }
        suspects.extend(
            self.active.iter().map(|&slot| NodeId::leaf(slot)).map(|node| (tree.node(node).number, node)),
        );
        if steps <= limit {
            return Ok(());
        }
        let living: Vec<_> =
            suspects.iter().filter(|&&(number, node)| tree.holds(Identity { node, number })).collect();
        let mut names: Vec<String> =
            living.iter().take(NAMES_SHOWN).map(|(_, node)| tree.label(*node)).collect();
        if living.len() > NAMES_SHOWN {
            names.push(format!("and {} more", living.len() - NAMES_SHOWN));
        }
        let among = if names.is_empty() { "the controls".to_owned() } else { names.join(", ") };
        let cause = format!("more than {limit} steps at one instant; the loop runs through {among}");
        Err(Error::new(ErrorKind::ZeroTimeLoop, cause).at(self.time()))
    }

    #[inline(always)]
    fn send(&mut self, slot: u32) -> Result<(), Error> {
        self.culprit = NodeId::leaf(slot);
        let sender = &self.slots[slot as usize];
        let cx = crate::Context::new(
            &self.clock,
            self.now,
            sender.last,
            &sender.stream,
            Some((&self.structure, NodeId::leaf(slot))),
        );
        let mut sent = Sent { first: None, rest: &mut self.overflow };
        sender.model.output(&cx, &mut sent);
        let first_port = sender.first_port;
        let Some((port, message)) = sent.first else { return Ok(()) };
        self.route(first_port.plus(port.into()), message)?;
        if self.overflow.is_empty() { Ok(()) } else { self.route_overflow(first_port) }
    }

    #[inline(always)]
    fn transition(&mut self, slot: u32) -> Result<(), Error> {
        let flags = self.count_transition(slot);
        let next = self.with_model(slot, |model, cx| model.transition(cause_of(flags), cx));
        self.take_up(slot, flags, next)
    }

    /// Returns the model's flags.
    #[inline(always)]
    pub(super) fn count_transition(&mut self, slot: u32) -> u8 {
        let flags = *self.flags(slot);
        self.counts.transitions[usize::from(flags & (IMMINENT | RECEIVING))] += 1;
        flags
    }

    /// Acts on what a transition returned. `flags` are those from before it.
    #[inline(always)]
    pub(super) fn take_up(&mut self, slot: u32, flags: u8, mut next: Next) -> Result<(), Error> {
        if flags & IMMINENT != 0 && !next.is_scheduled() {
            next = Next::NEVER;
        }
        let record = &mut self.slots[slot as usize];
        record.flags = flags & !(IMMINENT | RECEIVING);
        if !matches!(next.0, Plan::Ignore) {
            record.last = self.now;
        }
        if flags & (RULED | WATCHED | WAITING) != 0 {
            return self.conclude(slot, cause_of(flags), next);
        }
        self.reschedule(slot, next)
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
    fn bad_advance(&self, slot: u32, advance: f64) -> Error {
        let cause = if advance.is_nan() {
            "the time advance is NaN".to_owned()
        } else {
            format!("the time advance {advance} is negative")
        };
        self.fault(ErrorKind::BadAdvance, NodeId::leaf(slot), cause)
    }

    #[inline(always)]
    pub(super) fn reschedule(&mut self, slot: u32, next: Next) -> Result<(), Error> {
        match next.0 {
            Plan::Ignore | Plan::Keep => {}
            Plan::Never => self.unqueue(slot),
            Plan::Now => self.make_due(slot),
            Plan::After(advance) => {
                let tick = self.tick_after(slot, advance)?;
                if tick == self.now {
                    self.make_due(slot);
                } else {
                    self.schedule.set(slot, tick, self.now, &mut self.slots);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn make_due(&mut self, slot: u32) {
        self.unqueue(slot);
        *self.flags(slot) |= IMMINENT;
        self.due.push(slot);
    }

    #[inline(always)]
    pub(super) fn unqueue(&mut self, slot: u32) {
        self.schedule.cancel(slot, &mut self.slots);
    }

    /// When the model next times out.
    pub fn next_time_of(&self, slot: u32) -> Option<f64> {
        let super::Slot { flags, deadline, .. } = self.slots[slot as usize];
        if flags & (IMMINENT | WAITING) != 0 {
            return Some(self.time());
        }
        (deadline != NEVER).then(|| self.clock.time(deadline))
    }
}

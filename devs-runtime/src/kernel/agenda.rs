//! All that may have to happen before a step, other than models timing out.

use std::collections::BTreeMap;

use super::{HOLDING, IMMINENT, Kernel, SUSPENDED};
use crate::{Error, ErrorKind, Kinds, Outcome, Request};
use devs_core::structure::{Identity, NodeId};
use devs_core::values::time::{BEYOND, NEVER, Tick};

pub(super) struct Agenda<K: Kinds> {
    /// Requests from the outside, by their time.
    outside: BTreeMap<Tick, Vec<Request<K>>>,
    /// The earliest time of an outside request or an enabled periodic rule.
    next_appointment: Tick,
    pub waking: Vec<Identity>,
    pub is_stopping: bool,
}

impl<K: Kinds> Default for Agenda<K> {
    fn default() -> Self {
        Self { outside: BTreeMap::new(), next_appointment: NEVER, waking: Vec::new(), is_stopping: false }
    }
}

pub(super) enum Prepared {
    /// A step is open, and the messages that were queued for it are in their bags.
    Step {
        senders: usize,
    },
    /// Something happened that may have changed what is due.
    Again,
    End(Outcome),
}

impl<K: Kinds> Kernel<K> {
    pub fn request_at(&mut self, tick: Tick, request: Request<K>) {
        self.agenda.outside.entry(tick).or_default().push(request);
        self.review_appointments();
    }

    pub(super) fn review_appointments(&mut self) {
        let outside = self.agenda.outside.keys().next().copied().unwrap_or(NEVER);
        self.agenda.next_appointment = outside.min(self.controls.next_timer());
        self.quiet_until = 0;
    }

    /// When something is next due.
    #[inline]
    pub fn next_tick(&mut self) -> Tick {
        if self.has_step_due() || !self.agenda.waking.is_empty() {
            return self.now;
        }
        self.schedule
            .earliest(&mut self.slots)
            .min(self.agenda.next_appointment)
            .min(self.mail.earliest(&self.structure))
    }

    #[inline]
    fn has_step_due(&self) -> bool {
        !(self.due.is_empty() && self.synced.is_empty() && self.selection.is_empty())
    }

    /// The long way to a step.
    #[inline(never)]
    pub(super) fn prepare(&mut self, until: Tick) -> Result<Prepared, Error> {
        self.quiet_until = 0;
        if let Some(refusal) = self.refusals.pop_front() {
            return Err(refusal);
        }
        if std::mem::take(&mut self.agenda.is_stopping) {
            return Ok(Prepared::End(Outcome::Stopped));
        }
        self.wake_models();
        if self.outside.is_some()
            && let Some(prepared) = self.follow_outside(until)?
        {
            return Ok(prepared);
        }
        match self.next_tick() {
            NEVER => return Ok(Prepared::End(Outcome::Passive)),
            next if next > until => return Ok(Prepared::End(Outcome::Reached)),
            BEYOND => return Err(self.out_of_range()),
            next => self.move_clock(next),
        }
        if self.agenda.next_appointment <= self.now {
            self.keep_appointments()?;
            return Ok(Prepared::Again);
        }
        self.collect_timeouts();
        if self.structure.classic && !self.select()? {
            return Ok(Prepared::Again);
        }
        if !self.round.held.is_empty()
            && self.due.iter().any(|&slot| self.slots[slot as usize].flags & HOLDING != 0)
        {
            self.serve_held_requests()?;
            return Ok(Prepared::Again);
        }
        self.activate_due();
        let senders = self.open_step()?;
        let is_quiet = !self.structure.classic && self.round.held.is_empty() && self.outside.is_none();
        self.quiet_until =
            if is_quiet { self.agenda.next_appointment.min(until.saturating_add(1)).min(BEYOND) } else { 0 };
        self.quiet_but_for_mail = self.quiet_until;
        if !self.synced.is_empty() {
            self.deliver_synced()?;
        }
        let next_letter = self.deliver_mail()?;
        self.quiet_until = self.quiet_until.min(next_letter);
        if let Some(step) = self.outside.as_ref().and_then(|outside| outside.parts.step) {
            return step(self, senders).map(|()| Prepared::Again);
        }
        Ok(Prepared::Step { senders })
    }

    #[inline]
    pub fn move_clock(&mut self, to: Tick) {
        if to > self.now {
            (self.now, self.zero_loop.steps) = (to, 0);
        }
    }

    fn keep_appointments(&mut self) -> Result<(), Error> {
        // The periodic rules of this instant follow on the next pass, unless a request is refused.
        match self.agenda.outside.remove(&self.now) {
            Some(requests) => self.serve_outside(requests)?,
            None => self.fire_timers()?,
        }
        self.wake_models();
        self.review_appointments();
        Ok(())
    }

    #[inline]
    fn wake_models(&mut self) {
        while let Some(sleeper) = self.agenda.waking.pop() {
            let slot = sleeper.node.slot().filter(|_| self.structure.tree.holds(sleeper));
            if let Some(slot) = slot.filter(|&slot| *self.flags(slot) & SUSPENDED != 0) {
                *self.flags(slot) &= !SUSPENDED;
                self.make_due(slot);
            }
        }
    }

    #[inline]
    fn collect_timeouts(&mut self) {
        if self.schedule.earliest(&mut self.slots) == self.now {
            self.schedule.take_due(self.now, &mut self.slots, |slot, record| {
                record.flags |= IMMINENT;
                self.due.push(slot);
            });
        }
    }

    #[cold]
    fn out_of_range(&self) -> Error {
        let cause = format!(
            "the next event lies beyond the clock's range, which ends at {}; choose a coarser resolution",
            self.clock.time(BEYOND)
        );
        let late = (0..)
            .zip(&self.slots)
            .filter(|(_, record)| record.deadline == BEYOND)
            .map(|(slot, _)| NodeId::leaf(slot));
        match late.min_by_key(|&node| self.structure.tree.node(node).number) {
            Some(node) => self.fault(ErrorKind::ClockRange, node, cause),
            None => Error::new(ErrorKind::ClockRange, cause).at(self.time()),
        }
    }
}

//! The commonest step: one model times out, and its one message goes straight to a few others.
//!
//! Each receiver then gets a single message, so it can make its transition as the message arrives,
//! and nobody need be listed or flagged. Any other step is left to `step.rs`, with the same result.

use super::{IMMINENT, Kernel, Slot};
use crate::schedule::Schedule;
use crate::structure::{Hop, NodeId, PortId, Routes};
use crate::{Cause, Context, Error, Kinds, Next};

/// More models than this do not fit in a processor's nearer caches.
const MANY_MODELS: usize = 1 << 13;

/// Reads both ends of the next senders and of their first receivers. Here the cache misses overlap,
/// whereas the steps would wait for them one by one.
#[inline(never)]
fn fetch<K>(schedule: &Schedule, slots: &[Slot<K>], routes: &Routes) {
    if slots.len() > MANY_MODELS {
        let touch =
            |slot: u32| slots.get(slot as usize).map_or(0, |record| record.last ^ u64::from(record.flags));
        let hops = schedule
            .upcoming()
            .flat_map(|slot| routes.entries_from(slots[slot as usize].first_port).iter().take(3));
        let touched = hops
            .fold(0, |sum, hop| if let Hop::Deliver { slot, .. } = *hop { sum ^ touch(slot) } else { sum });
        std::hint::black_box(touched);
    }
}

impl<K: Kinds> Kernel<K> {
    /// Makes such steps until the count of steps is `end`, or another kind of step is next.
    /// Returns whether it has begun that one: then its messages are routed.
    ///
    /// No rule or observer may be waiting to see the transitions.
    #[inline(never)]
    pub(super) fn make_lone_steps(&mut self, end: u64) -> Result<bool, Error> {
        while self.counts.steps < end {
            let Some(slot) = self.open_lone_step() else {
                if self.make_letter_step()? {
                    continue;
                }
                break;
            };
            let sent = self.output(slot);
            let entry =
                sent.as_ref().map_or(Hop::Nowhere, |(source, _)| self.structure.routes.entry(*source));
            let receivers =
                self.structure.routes.count_strangers(entry, slot).filter(|_| self.overflow.is_empty());
            let Some(receivers) = receivers else {
                *self.flags(slot) |= IMMINENT;
                self.active.push(slot);
                return self.route_apart(slot, sent).map(|()| true);
            };
            self.counts.messages += receivers as u64;
            self.time_out(slot)?;
            if let Some((_, message)) = sent {
                let mut copies = std::iter::repeat_n(message, receivers);
                while let Some(message) = copies.next() {
                    if let Hop::Deliver { slot, port } =
                        self.structure.routes.hop_of(entry, receivers - 1 - copies.len())
                    {
                        self.take_input(slot, port, message)?;
                    }
                }
            }
            self.close_step()?;
        }
        Ok(false)
    }

    /// The step of one delayed message, if that is next.
    #[inline(never)]
    fn make_letter_step(&mut self) -> Result<bool, Error> {
        let Some((slot, port, message)) = self.take_lone_letter() else { return Ok(false) };
        (self.counts.steps, self.counts.messages) = (self.counts.steps + 1, self.counts.messages + 1);
        self.take_input(slot, port, message)?;
        self.close_step().map(|()| true)
    }

    #[inline(always)]
    fn take_input(&mut self, slot: u32, port: u16, message: K::Message) -> Result<(), Error> {
        self.counts.external += 1;
        self.settle(slot, |model, cx| {
            model.receive(port, message);
            model.transition(Cause::External, cx)
        })
    }

    #[inline(never)]
    fn route_apart(&mut self, slot: u32, sent: Option<(PortId, K::Message)>) -> Result<(), Error> {
        self.route_all(slot, sent)
    }

    #[inline(always)]
    fn open_lone_step(&mut self) -> Option<u32> {
        let slot = match self.due[..] {
            [] => {
                let (tick, slot) =
                    self.schedule.take_lone(self.quiet_until, &mut self.slots, |schedule, slots| {
                        fetch(schedule, slots, &self.structure.routes)
                    })?;
                (self.now, self.last_step, self.zero_loop.steps) = (tick, tick, 1);
                slot
            }
            [only] if self.now < self.quiet_until && self.zero_loop.steps < self.zero_loop.harmless => {
                self.due.clear();
                self.zero_loop.steps += 1;
                *self.flags(only) &= !IMMINENT;
                only
            }
            _ => return None,
        };
        self.counts.steps += 1;
        Some(slot)
    }

    #[inline(always)]
    fn time_out(&mut self, slot: u32) -> Result<(), Error> {
        self.counts.internal += 1;
        self.settle(slot, |model, cx| Next::NEVER.then(model.transition(Cause::Internal, cx)))
    }

    #[inline(always)]
    fn settle(&mut self, slot: u32, transition: impl FnOnce(&mut K, &Context) -> Next) -> Result<(), Error> {
        self.culprit = NodeId::leaf(slot);
        let record = &mut self.slots[slot as usize];
        let Slot { model, last, stream, .. } = record;
        let cx =
            Context::new(&self.clock, self.now, *last, stream, Some((&self.structure, NodeId::leaf(slot))));
        let next = transition(model, &cx);
        if cx.asked.get() {
            self.asking.push(slot);
        }
        if next.is_heeded() {
            record.last = self.now;
        }
        let planned = record.plan(slot, next, (&self.clock, self.now), &mut self.schedule, &mut self.due);
        planned.map_err(|advance| self.bad_advance(slot, advance))
    }
}

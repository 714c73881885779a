//! The commonest step: one model times out, and its one message goes straight to a few others.
//!
//! Each receiver then gets a single message, so it can make its transition as the message arrives,
//! and nobody need be listed or flagged. Any other step is left to `step.rs`, with the same result.

use super::floor::{BadAdvance, Floor, each_receiver, floor};
use super::{IMMINENT, Kernel, Slot};
use crate::kernel::schedule::Schedule;
use crate::{Cause, Error, Kinds, Next};
use devs_core::structure::{Hop, PortId, Routes};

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

/// Why a run of lone steps has ended.
enum Pause<M> {
    /// The steps are used up, or the next is of another kind.
    NoneLeft,
    /// The last one is whole, and has requests.
    Asked,
    /// This model has sent, but not just to strangers.
    Begun(u32, Option<(PortId, M)>),
}

impl<K: Kinds> Floor<'_, K> {
    #[inline(always)]
    fn take_input(&mut self, slot: u32, port: u16, message: K::Message) -> Result<(), BadAdvance> {
        self.counts.external += 1;
        self.settle(
            slot,
            #[inline(always)]
            |model, cx| {
                model.receive(port, message);
                model.transition(Cause::External, cx)
            },
        )
    }

    #[inline(always)]
    fn time_out(&mut self, slot: u32) -> Result<(), BadAdvance> {
        self.counts.internal += 1;
        self.settle(
            slot,
            #[inline(always)]
            |model, cx| Next::NEVER.then(model.transition(Cause::Internal, cx)),
        )
    }
}

impl<K: Kinds> Kernel<K> {
    /// Makes such steps until the count of steps is `end`, or another kind of step is next.
    /// Returns whether it has begun that one: then its messages are routed.
    ///
    /// No rule or observer may be waiting to see the transitions.
    pub(super) fn make_lone_steps(&mut self, end: u64) -> Result<bool, Error> {
        while self.counts.steps < end {
            match self.run_alone(end).map_err(|bad| self.bad_advance(bad))? {
                Pause::Begun(slot, sent) => {
                    *self.flags(slot) |= IMMINENT;
                    self.active.push(slot);
                    return self.route_rest(slot, sent).map(|()| true);
                }
                Pause::Asked => self.serve_executives()?,
                Pause::NoneLeft if self.counts.steps < end && self.make_letter_step()? => {}
                Pause::NoneLeft => break,
            }
        }
        Ok(false)
    }

    #[inline(never)]
    fn run_alone(&mut self, end: u64) -> Result<Pause<K::Message>, BadAdvance> {
        let mut floor = floor!(self);
        let routes = &floor.structure.routes;
        while floor.counts.steps < end {
            let slot = match floor.due[..] {
                [] => {
                    let foresee = |schedule: &Schedule, slots: &[Slot<K>]| fetch(schedule, slots, routes);
                    let Some((tick, slot)) = floor.schedule.take_lone(self.quiet_until, floor.slots, foresee)
                    else {
                        break;
                    };
                    (floor.now, self.now, self.last_step, self.zero_loop.steps) = (tick, tick, tick, 1);
                    slot
                }
                [only] if floor.now < self.quiet_until && self.zero_loop.steps < self.zero_loop.harmless => {
                    floor.due.clear();
                    self.zero_loop.steps += 1;
                    floor.slots[only as usize].flags &= !IMMINENT;
                    only
                }
                _ => break,
            };
            floor.counts.steps += 1;
            let sent = floor.output(slot);
            let hops =
                sent.as_ref().map_or(Some(&[][..]), |(source, _)| routes.distinct_receivers(*source, slot));
            let Some(hops) = hops.filter(|_| floor.overflow.is_empty()) else {
                return Ok(Pause::Begun(slot, sent));
            };
            floor.counts.messages += hops.len() as u64;
            floor.time_out(slot)?;
            if let Some((_, message)) = sent {
                each_receiver(
                    hops,
                    message,
                    #[inline(always)]
                    |slot, port, message| floor.take_input(slot, port, message),
                )?;
            }
            floor.schedule.tidy(floor.slots);
            if !floor.asking.is_empty() {
                return Ok(Pause::Asked);
            }
        }
        Ok(Pause::NoneLeft)
    }

    /// The step of one delayed message, if that is next.
    #[inline(never)]
    fn make_letter_step(&mut self) -> Result<bool, Error> {
        let Some((slot, port, message)) = self.take_lone_letter() else { return Ok(false) };
        (self.counts.steps, self.counts.messages) = (self.counts.steps + 1, self.counts.messages + 1);
        floor!(self).take_input(slot, port, message).map_err(|bad| self.bad_advance(bad))?;
        self.close_step().map(|()| true)
    }
}

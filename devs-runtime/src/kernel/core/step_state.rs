//! What the loops of a step touch, borrowed field by field. So a loop can hold the table of models and
//! a list of hops in registers while the models' code runs.

use devs_core::structure::{Hop, NodeId, PortId, Routes, Structure};
use devs_core::values::time::{Clock, Tick};

use super::schedule::Schedule;
use super::slot::{BadAdvance, Flags, Slot};
use super::{Counts, Time, TypedCore};
use crate::modelling::dispatch::Timeout;
use crate::modelling::sending::{Outlets, Overflow};
use crate::{Cause, Context, Kinds, Next};

/// More models than this do not fit in a processor's nearer caches.
const MANY_MODELS: usize = 1 << 13;

pub struct StepState<'a, K: Kinds> {
    pub structure: &'a Structure,
    clock: &'a Clock,
    time: &'a mut Time,
    slots: &'a mut [Slot<K>],
    schedule: &'a mut Schedule,
    asking: &'a mut Vec<u32>,
    overflow: &'a mut Overflow<K::Message>,
    pub(super) counts: &'a mut Counts,
    running_model: &'a mut NodeId,
}

impl<K: Kinds> TypedCore<K> {
    /// The active list comes apart, so that a loop can walk it.
    #[inline(always)]
    pub fn step_state(&mut self) -> (StepState<'_, K>, &mut Vec<u32>) {
        let state = StepState {
            structure: &self.structure,
            clock: &self.clock,
            time: &mut self.time,
            slots: &mut self.models.slots,
            schedule: &mut self.schedule,
            asking: &mut self.asking,
            overflow: &mut self.models.overflow,
            counts: &mut self.counts,
            running_model: &mut self.running_model,
        };
        (state, &mut self.active)
    }
}

impl<'a, K: Kinds> StepState<'a, K> {
    #[inline(always)]
    pub fn steps(&self) -> u64 {
        self.counts.steps
    }

    /// Starts the next step if it has one imminent model, lies before `limit`, and leaves its instant
    /// with at most `most_steps`. Returns that model, which is not flagged or listed.
    #[inline(always)]
    pub fn start_step_of_one(&mut self, limit: Tick, most_steps: u64) -> Option<u32> {
        let slot = match self.schedule.due[..] {
            [] => {
                let routes = &self.structure.routes;
                let prefetch = |schedule: &Schedule, slots: &[Slot<K>]| prefetch(schedule, slots, routes);
                let (tick, slot) = self.schedule.take_single(limit, self.slots, prefetch)?;
                *self.time = Time { now: tick, last_step: tick, steps_at_instant: 1 };
                slot
            }
            [only] if self.time.now < limit && self.time.steps_at_instant < most_steps => {
                self.schedule.due.clear();
                self.time.steps_at_instant += 1;
                self.slots[only as usize].header.flags.remove(Flags::IMMINENT);
                only
            }
            _ => return None,
        };
        self.counts.steps += 1;
        Some(slot)
    }

    /// Calls a model's output function, and returns its first message. Any others are in the overflow.
    #[inline(always)]
    pub fn output(&mut self, slot: u32) -> Option<(PortId, K::Message)> {
        *self.running_model = NodeId::leaf(slot);
        let (Slot { header, model }, place) =
            (&mut self.slots[slot as usize], (self.structure, NodeId::leaf(slot)));
        let cx = Context::new(self.clock, self.time.now, header.last, &header.stream, Some(place));
        let first = model.output(&cx, self.overflow);
        first.map(|(port, message)| (header.first_port.plus(port.into()), message))
    }

    /// The same, followed by the internal transition if all goes straight to different other models.
    #[inline(always)]
    pub fn time_out(&mut self, slot: u32) -> Timeout<'a, K> {
        *self.running_model = NodeId::leaf(slot);
        let (Slot { header, model }, place) =
            (&mut self.slots[slot as usize], (self.structure, NodeId::leaf(slot)));
        let cx = Context::new(self.clock, self.time.now, header.last, &header.stream, Some(place));
        let Counts { messages, internal: transitions, .. } = self.counts;
        let outlets = Outlets {
            routes: &self.structure.routes,
            slot,
            first_port: header.first_port,
            messages,
            transitions,
        };
        let timeout = model.time_out(&cx, self.overflow, outlets);
        if cx.asked.get() {
            self.asking.push(slot);
        }
        timeout
    }

    /// The next message of a [direct](Self::time_out) sender, with its hops.
    #[inline(always)]
    pub fn next_direct(&mut self, slot: u32) -> Option<(&'a [Hop], K::Message)> {
        let (port, message) = self.overflow.pop()?;
        Some((self.structure.routes.distinct_receivers(self.port(slot, port), slot)?, message))
    }

    #[inline(always)]
    pub fn port(&self, slot: u32, index: u16) -> PortId {
        self.slots[slot as usize].header.first_port.plus(index.into())
    }

    #[inline(always)]
    pub fn has_overflow(&self) -> bool {
        !self.overflow.is_empty()
    }

    /// Routes what an atomic model sent, if that goes straight into bags. Else gives it back.
    #[inline(always)]
    pub fn route(
        &mut self,
        active: &mut Vec<u32>,
        source: PortId,
        message: K::Message,
    ) -> Option<K::Message> {
        let hop = self.structure.routes.entry(source);
        if let Hop::Deliver { slot, port } = hop {
            self.counts.messages += 1;
            self.deliver(active, slot, port, message);
        } else if !matches!(hop, Hop::Nowhere) {
            return self.deliver_along(active, hop, message);
        }
        None
    }

    #[inline(always)]
    pub(super) fn deliver_along(
        &mut self,
        active: &mut Vec<u32>,
        list: Hop,
        message: K::Message,
    ) -> Option<K::Message> {
        let Some(hops) = self.structure.routes.plain_hops(list) else { return Some(message) };
        self.counts.messages += hops.len() as u64;
        let Ok(()) = each_receiver(
            hops,
            message,
            #[inline(always)]
            |slot, port, message| {
                self.deliver(active, slot, port, message);
                Ok::<_, std::convert::Infallible>(())
            },
        );
        None
    }

    /// Puts a message into a bag. A receiver that was not active yet joins `active`.
    #[inline(always)]
    pub(super) fn deliver(&mut self, active: &mut Vec<u32>, slot: u32, port: u16, message: K::Message) {
        let Slot { header, model } = &mut self.slots[slot as usize];
        model.receive(port, message);
        let flags = header.flags;
        if !flags.contains(Flags::RECEIVING) {
            header.flags = flags | Flags::RECEIVING;
            if !flags.contains(Flags::IMMINENT) {
                active.push(slot);
            }
        }
    }

    /// Lets a model change itself, and notes whether it asked for a structure change.
    #[inline(always)]
    pub(super) fn with_model<T>(&mut self, slot: u32, work: impl FnOnce(&mut K, &Context) -> T) -> T {
        *self.running_model = NodeId::leaf(slot);
        let (Slot { header, model }, place) =
            (&mut self.slots[slot as usize], (self.structure, NodeId::leaf(slot)));
        let cx = Context::new(self.clock, self.time.now, header.last, &header.stream, Some(place));
        let outcome = work(model, &cx);
        if cx.asked.get() {
            self.asking.push(slot);
        }
        outcome
    }

    /// Counts a transition, and calls the model's function.
    #[inline(always)]
    pub fn transition(&mut self, slot: u32, cause: Cause) -> Next {
        self.counts.count(cause);
        self.with_model(
            slot,
            #[inline(always)]
            |model, cx| model.transition(cause, cx).following(cause),
        )
    }

    /// The same for the external transition of a model whose only input is this message.
    #[inline(always)]
    pub fn take_input(&mut self, slot: u32, port: u16, message: K::Message) -> Next {
        self.counts.count(Cause::External);
        self.with_model(
            slot,
            #[inline(always)]
            |model, cx| model.take_input(port, message, cx),
        )
    }

    #[inline(always)]
    pub fn flags(&mut self, slot: u32) -> &mut Flags {
        &mut self.slots[slot as usize].header.flags
    }

    #[inline(always)]
    pub fn end_transition(&mut self, slot: u32, next: Next) -> Result<(), BadAdvance> {
        self.slots[slot as usize].header.end_transition(
            slot,
            next,
            (self.clock, self.time.now),
            self.schedule,
        )
    }

    /// Returns whether a model has asked for a structure change.
    #[inline(always)]
    pub fn end_step(&mut self) -> bool {
        self.schedule.tidy(self.slots);
        K::HAS_EXECUTIVES && !self.asking.is_empty()
    }
}

/// Hands a copy to each bag of `hops`. A message that owns memory goes to the last one itself.
#[inline(always)]
pub fn each_receiver<M: Clone, E>(
    hops: &[Hop],
    message: M,
    mut receive: impl FnMut(u32, u16, M) -> Result<(), E>,
) -> Result<(), E> {
    let mut original = Some(message);
    let mut rest = hops.iter();
    while let Some(hop) = rest.next() {
        let is_moved = std::mem::needs_drop::<M>() && rest.len() == 0;
        if let Hop::Deliver { slot, port } = *hop
            && let Some(message) = if is_moved { original.take() } else { original.clone() }
        {
            receive(slot, port, message)?;
        }
    }
    Ok(())
}

/// Reads the slots of the first receivers of the next senders. Here the cache misses overlap, whereas
/// the steps would wait for them one by one.
#[inline(never)]
fn prefetch<K>(schedule: &Schedule, slots: &[Slot<K>], routes: &Routes) {
    if slots.len() <= MANY_MODELS {
        return;
    }
    // A slot ends where the next one's header starts.
    let touch = |slot: u32| slots.get(slot as usize).map_or(0, |record| record.header.last);
    let mut touched = 0;
    for sender in schedule.upcoming() {
        touched ^= touch(sender + 1);
        for hop in routes.entries_from(slots[sender as usize].header.first_port).iter().take(3) {
            if let Hop::Deliver { slot, .. } = *hop {
                touched ^= touch(slot) ^ touch(slot + 1);
            }
        }
    }
    std::hint::black_box(touched);
}

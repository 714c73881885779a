//! The parts of the kernel that models' code and plain routes touch, borrowed apart from the rest.
//! So a loop can hold the table of models and a list of hops in registers while models run.

use super::{Counts, IMMINENT, Kernel, RECEIVING, Slot};
use crate::kernel::schedule::Schedule;
use crate::model::dispatch::{Overflow, Sent};
use crate::{Context, Kinds, Next};
use devs_core::structure::{Hop, NodeId, PortId, Structure};
use devs_core::values::time::{Clock, Tick};

pub(super) struct Floor<'a, K: Kinds> {
    pub slots: &'a mut [Slot<K>],
    pub schedule: &'a mut Schedule,
    pub due: &'a mut Vec<u32>,
    pub asking: &'a mut Vec<u32>,
    pub overflow: &'a mut Overflow<K::Message>,
    pub counts: &'a mut Counts,
    pub culprit: &'a mut NodeId,
    pub structure: &'a Structure,
    pub clock: &'a Clock,
    pub now: Tick,
}

/// A slot, and the time advance that its model may not have.
pub(super) struct BadAdvance(pub u32, pub f64);

/// Borrows the floor of a kernel, and leaves its other fields free.
macro_rules! floor {
    ($kernel:expr) => {
        $crate::kernel::floor::Floor {
            slots: &mut $kernel.slots,
            schedule: &mut $kernel.schedule,
            due: &mut $kernel.due,
            asking: &mut $kernel.asking,
            overflow: &mut $kernel.overflow,
            counts: &mut $kernel.counts,
            culprit: &mut $kernel.culprit,
            structure: &$kernel.structure,
            clock: &$kernel.clock,
            now: $kernel.now,
        }
    };
}
pub(super) use floor;

impl<K: Kinds> Floor<'_, K> {
    /// The first message that a model sends, and its port. Any others are in the overflow.
    #[inline(always)]
    pub fn output(&mut self, slot: u32) -> Option<(PortId, K::Message)> {
        *self.culprit = NodeId::leaf(slot);
        let (sender, place) = (&self.slots[slot as usize], Some((self.structure, NodeId::leaf(slot))));
        let mut sent = Sent { first: None, rest: self.overflow };
        sender
            .model
            .output(&Context::new(self.clock, self.now, sender.last, &sender.stream, place), &mut sent);
        sent.first.map(|(port, message)| (sender.first_port.plus(port.into()), message))
    }

    /// Lets a model change itself, and notes whether it asked for a structure change.
    #[inline(always)]
    pub fn with_model<T>(&mut self, slot: u32, work: impl FnOnce(&mut K, &Context) -> T) -> T {
        *self.culprit = NodeId::leaf(slot);
        let Slot { model, last, stream, .. } = &mut self.slots[slot as usize];
        let cx =
            Context::new(self.clock, self.now, *last, stream, Some((self.structure, NodeId::leaf(slot))));
        let outcome = work(model, &cx);
        if cx.asked.get() {
            self.asking.push(slot);
        }
        outcome
    }

    /// Makes a transition and plans the next, where no rule or observer has a say.
    #[inline(always)]
    pub fn settle(
        &mut self,
        slot: u32,
        transition: impl FnOnce(&mut K, &Context) -> Next,
    ) -> Result<(), BadAdvance> {
        let next = self.with_model(slot, transition);
        if next.is_heeded() {
            self.slots[slot as usize].last = self.now;
        }
        self.plan(slot, next)
    }

    #[inline(always)]
    pub fn plan(&mut self, slot: u32, next: Next) -> Result<(), BadAdvance> {
        let planned =
            self.slots[slot as usize].plan(slot, next, (self.clock, self.now), self.schedule, self.due);
        planned.map_err(|advance| BadAdvance(slot, advance))
    }

    /// Puts a message into a bag. A receiver that was not active yet joins `active`.
    #[inline(always)]
    pub fn deliver(&mut self, active: &mut Vec<u32>, slot: u32, port: u16, message: K::Message) {
        let receiver = &mut self.slots[slot as usize];
        receiver.model.receive(port, message);
        let flags = receiver.flags;
        receiver.flags = flags | RECEIVING;
        if flags & (IMMINENT | RECEIVING) == 0 {
            active.push(slot);
        }
    }

    #[inline(always)]
    pub fn deliver_to_all(&mut self, active: &mut Vec<u32>, hops: &[Hop], message: K::Message) {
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
    }

    /// Routes what an atomic model sent, if that goes straight into bags. Else gives it back.
    #[inline(always)]
    pub fn route(
        &mut self,
        active: &mut Vec<u32>,
        source: PortId,
        message: K::Message,
    ) -> Option<K::Message> {
        let routes = &self.structure.routes;
        let hop = routes.entry(source);
        if let Hop::Deliver { slot, port } = hop {
            self.counts.messages += 1;
            self.deliver(active, slot, port, message);
        } else if !matches!(hop, Hop::Nowhere) {
            let Some(hops) = routes.plain_hops(hop) else { return Some(message) };
            self.deliver_to_all(active, hops, message);
        }
        None
    }
}

/// Hands a copy to each bag of `hops`. A message that owns memory goes to the last one itself.
#[inline(always)]
pub(super) fn each_receiver<M: Clone, E>(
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

impl<K: Kinds> Kernel<K> {
    #[inline(always)]
    pub(super) fn with_model<T>(&mut self, slot: u32, work: impl FnOnce(&mut K, &Context) -> T) -> T {
        floor!(self).with_model(slot, work)
    }
}

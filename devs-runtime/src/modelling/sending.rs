//! What a model has sent, and whether that can go straight to its receivers.

use std::ops::{Deref, DerefMut};

use devs_core::structure::{Hop, PortId, Routes};

use super::atomic::sealed;
use super::kinds::Kinds;
use super::payload::Payload;
use crate::{Component, Context, Out, Port};

/// A model that sends more messages than this in one step sends a burst. While all send fewer, the
/// structure bounds the size of a step, so only bursts are counted.
pub const FEW_MESSAGES: usize = 16;

/// A message, and the index of its port in its model.
pub type OnPort<K> = (u16, <K as Kinds>::Message);

/// What one model sent, as port indexes and messages. The first stays in registers.
pub struct Sent<'a, K: Kinds> {
    pub(crate) first: Option<OnPort<K>>,
    pub(crate) rest: &'a mut Overflow<K::Message>,
    /// For a model that sends once at most, the compiler knows this, and not whether `rest` is empty.
    has_rest: bool,
}

impl<'a, K: Kinds> Sent<'a, K> {
    #[inline(always)]
    pub(crate) fn new(rest: &'a mut Overflow<K::Message>) -> Self {
        Self { first: None, rest, has_rest: false }
    }
}

/// The messages that a model sent after its first.
pub struct Overflow<M> {
    messages: Vec<(u16, M)>,
    pub most: u64,
}

impl<M> Overflow<M> {
    pub fn new(most: u64) -> Self {
        Self { messages: Vec::new(), most }
    }

    /// The limit is looked at only where the list must grow.
    #[inline(always)]
    fn push(&mut self, entry: (u16, M)) {
        if self.messages.len() == self.messages.capacity() && self.messages.len() as u64 > self.most {
            crate::fail(too_many_messages(self.most));
        }
        self.messages.push(entry);
    }
}

impl<M> Default for Overflow<M> {
    fn default() -> Self {
        Self::new(u64::MAX)
    }
}

impl<M> Deref for Overflow<M> {
    type Target = Vec<(u16, M)>;

    fn deref(&self) -> &Self::Target {
        &self.messages
    }
}

impl<M> DerefMut for Overflow<M> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.messages
    }
}

#[cold]
pub(crate) fn too_many_messages(most: u64) -> String {
    format!(
        "more than {most} messages at one instant; do they multiply in a loop? `--max-messages` moves the limit"
    )
}

pub(super) struct Sending<'a, 'b, K: Kinds, M> {
    pub model: &'a M,
    pub sent: &'a mut Sent<'b, K>,
    pub cx: &'a Context<'a>,
}

impl<K: Kinds, M: Component<Payload: Payload<K>>> sealed::Collect<M> for Sending<'_, '_, K, M> {
    #[inline(always)]
    fn collect(&mut self, port: u16, payload: M::Payload) {
        let entry = (port, payload.into_message());
        if self.sent.first.is_none() {
            self.sent.first = Some(entry);
        } else {
            self.sent.has_rest = true;
            self.sent.rest.push(entry);
        }
    }

    fn sender(&self) -> u64 {
        self.cx.number()
    }

    #[inline(always)]
    fn index_of<T>(&self, port: Port<M, T, Out>) -> u16 {
        port.index_in(self.model)
    }
}

/// What the fast path needs to know and to count between a model's output and its internal transition.
pub struct Outlets<'a, 'r> {
    pub routes: &'r Routes,
    pub slot: u32,
    pub first_port: PortId,
    pub messages: &'a mut u64,
    pub transitions: &'a mut u64,
}

impl<'r> Outlets<'_, 'r> {
    /// The hops of the first message, if all that was sent only fills the bags of different other models.
    /// The sender's transition is then counted, and the overflow is reversed, so that it can be popped.
    #[inline(always)]
    pub(super) fn direct_hops<K: Kinds>(&mut self, sent: &mut Sent<K>) -> Option<&'r [Hop]> {
        let hops = match &sent.first {
            Some((port, _)) => self.hops_from(*port)?,
            None => &[],
        };
        *self.messages +=
            if sent.has_rest { self.count_distinct(hops, sent.rest)? } else { hops.len() } as u64;
        *self.transitions += 1;
        Some(hops)
    }

    #[inline(always)]
    fn hops_from(&self, port: u16) -> Option<&'r [Hop]> {
        self.routes.distinct_receivers(self.first_port.plus(port.into()), self.slot)
    }

    /// The receivers of all messages, if no model is among them twice. Two slots that share a bit count as
    /// one, which only costs a general step.
    #[inline(always)]
    fn count_distinct<M>(&self, first: &[Hop], rest: &mut [(u16, M)]) -> Option<usize> {
        if rest.len() >= FEW_MESSAGES {
            return None;
        }
        let (mut taken, mut count) = (receiver_bits(first), first.len());
        for (port, _) in &*rest {
            let hops = self.hops_from(*port)?;
            let bits = receiver_bits(hops);
            if taken & bits != 0 {
                return None;
            }
            (taken, count) = (taken | bits, count + hops.len());
        }
        if rest.len() > 1 {
            reverse(rest);
        }
        Some(count)
    }
}

#[inline(always)]
fn receiver_bits(hops: &[Hop]) -> u64 {
    if let [Hop::Deliver { slot, .. }] = hops { 1 << (slot % u64::BITS) } else { bits_of_several(hops) }
}

#[inline(never)]
fn bits_of_several(hops: &[Hop]) -> u64 {
    hops.iter().fold(0, |bits, hop| {
        if let Hop::Deliver { slot, .. } = hop { bits | 1 << (slot % u64::BITS) } else { bits }
    })
}

#[inline(never)]
fn reverse<T>(items: &mut [T]) {
    items.reverse();
}

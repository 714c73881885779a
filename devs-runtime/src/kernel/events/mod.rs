//! Owns all that can be due but the models' timeouts: delayed messages, requests from the outside,
//! wake-ups and a stop. It also watches for zero-time loops.
//!
//! It promises that nothing but timeouts is due before [`Events::quiet_until`], so a step before that
//! time needs no preparation. Any part that has other work for the next step calls [`Events::invalidate`].

mod delayed;
mod queue;
mod zero_loop;

pub use delayed::DelayedMessage;
use delayed::Removals;
use devs_core::structure::{Address, Hop, Identity, PortId, Structure};
use devs_core::values::time::{BEYOND, NEVER, Tick};
use queue::TimedQueue;
use zero_loop::ZeroLoop;

use super::core::{Core, Flags, TypedCore};
use crate::modelling::timed::Entry;
use crate::{Kinds, Request};

pub struct Events<K: Kinds> {
    delayed_messages: TimedQueue<DelayedMessage<K::Message>>,
    removals: Removals,
    /// Requests from the outside.
    timed_requests: TimedQueue<Request<K>>,
    next_periodic_rule: Tick,
    waking: Vec<Identity>,
    is_stopping: bool,
    quiet_until: Tick,
    /// The same limit, ignoring delayed messages.
    quiet_but_for_messages: Tick,
    zero_loop: ZeroLoop,
}

impl<K: Kinds> Events<K> {
    pub fn new(max_zero_steps: u64) -> Self {
        Self {
            delayed_messages: TimedQueue::new(),
            removals: Removals::default(),
            timed_requests: TimedQueue::new(),
            next_periodic_rule: NEVER,
            waking: Vec::new(),
            is_stopping: false,
            quiet_until: 0,
            quiet_but_for_messages: 0,
            zero_loop: ZeroLoop::new(max_zero_steps),
        }
    }

    #[inline(always)]
    pub fn quiet_until(&self) -> Tick {
        self.quiet_until
    }

    /// Makes the next step be prepared in full.
    #[inline]
    pub fn invalidate(&mut self) {
        self.set_quiet(0, 0);
    }

    /// Lets the steps up to `until` go unprepared, unless a timed event comes first. The step's calls of
    /// [`take_message`](Self::take_message) must follow, since they lower the limit to the next message.
    #[inline]
    pub fn allow_quiet_steps(&mut self, until: Tick) {
        self.set_quiet(self.next_timed_event().min(until.saturating_add(1)).min(BEYOND), NEVER);
    }

    #[inline(always)]
    fn set_quiet(&mut self, limit: Tick, next_message: Tick) {
        (self.quiet_but_for_messages, self.quiet_until) = (limit, limit.min(next_message));
    }

    #[inline(always)]
    pub fn zero_loop(&mut self) -> &mut ZeroLoop {
        &mut self.zero_loop
    }

    /// When a request from the outside or a periodic rule is next due.
    #[inline]
    pub fn next_timed_event(&self) -> Tick {
        self.timed_requests.first_tick().min(self.next_periodic_rule)
    }

    pub fn set_next_periodic_rule(&mut self, tick: Tick) {
        self.next_periodic_rule = tick;
        self.invalidate();
    }

    pub fn request_at(&mut self, tick: Tick, request: Request<K>) {
        self.timed_requests.push(tick, request);
        self.invalidate();
    }

    pub fn next_request(&self) -> Tick {
        self.timed_requests.first_tick()
    }

    #[inline]
    pub fn has_request(&self, now: Tick) -> bool {
        self.timed_requests.first_tick() <= now
    }

    pub fn take_request(&mut self, now: Tick) -> Option<Request<K>> {
        if self.has_request(now) { self.timed_requests.pop() } else { None }
    }

    /// Ends the run after the current step.
    pub fn stop(&mut self) {
        self.is_stopping = true;
        self.invalidate();
    }

    pub fn take_stop(&mut self) -> bool {
        std::mem::take(&mut self.is_stopping)
    }

    /// Suspended models become due only between steps: one that has not sent must not count as imminent.
    pub fn wake(&mut self, mut models: Vec<Identity>) {
        self.waking.append(&mut models);
        self.invalidate();
    }

    #[inline]
    pub fn has_waking(&self) -> bool {
        !self.waking.is_empty()
    }

    #[inline]
    pub fn make_waking_due(&mut self, core: &mut Core) {
        if self.has_waking() {
            make_due_if_suspended(&mut self.waking, core);
        }
    }

    #[inline]
    pub fn post(
        &mut self,
        structure: &Structure,
        tick: Tick,
        port: PortId,
        is_input: bool,
        message: K::Message,
    ) {
        self.queue(
            tick,
            DelayedMessage { to: Address::of(structure, port), is_input, sender: None, message },
        );
    }

    #[inline]
    pub fn queue(&mut self, tick: Tick, delayed: DelayedMessage<K::Message>) {
        self.delayed_messages.push(tick, delayed);
        self.set_quiet(self.quiet_but_for_messages, self.quiet_until.min(tick));
    }

    /// The number of the newest delayed message.
    pub fn queued(&self) -> u64 {
        self.delayed_messages.queued()
    }

    /// The number of the first.
    pub fn first_number(&self) -> u64 {
        self.delayed_messages.first().map_or(0, |first| first.number)
    }

    #[inline(always)]
    pub fn has_delayed_messages(&self) -> bool {
        self.delayed_messages.first().is_some()
    }

    /// When the first delayed message that still has a receiver is due.
    #[inline]
    pub fn next_message(&mut self, structure: &Structure) -> Tick {
        while let Some(first) = self.delayed_messages.first() {
            if !(self.removals.has_any() && self.removals.loses(structure, first.item.to, first.number)) {
                return first.tick;
            }
            self.delayed_messages.pop();
        }
        self.removals.set_any(false);
        NEVER
    }

    #[inline]
    pub fn take_message(&mut self, structure: &Structure, now: Tick) -> Option<DelayedMessage<K::Message>> {
        let next = self.next_message(structure);
        if next <= now {
            return self.delayed_messages.pop();
        }
        self.set_quiet(self.quiet_but_for_messages, self.quiet_until.min(next));
        None
    }

    /// Takes the next delayed message and moves the clock to it, if it goes straight into a bag and
    /// nothing else happens until after it. Returns the slot, the port and the message.
    #[inline]
    pub fn take_single_message(&mut self, core: &mut TypedCore<K>) -> Option<(u32, u16, K::Message)> {
        let (first, tick) = (self.delayed_messages.first()?, self.quiet_until);
        if first.tick != tick || self.removals.has_any() || first.item.sender.is_some() {
            return None;
        }
        let Hop::Deliver { slot, port } = core.structure.routes.entry(first.item.to.port) else {
            return None;
        };
        let second = self.delayed_messages.second_tick()?;
        let is_next = core.now() < tick && tick < self.quiet_but_for_messages && core.due().is_empty();
        if !is_next || second == tick || core.next_timeout() <= tick {
            return None;
        }
        let delayed = self.delayed_messages.pop()?;
        core.move_clock(tick);
        self.set_quiet(self.quiet_but_for_messages, second);
        Some((slot, port, delayed.message))
    }

    /// Empties the queue of delayed messages, and leaves out those that have lost their receivers.
    pub fn take_all_messages(&mut self, structure: &Structure) -> Vec<(Tick, DelayedMessage<K::Message>)> {
        let mut messages = Vec::new();
        while let Some(&Entry { tick, number, .. }) = self.delayed_messages.first()
            && let Some(delayed) = self.delayed_messages.pop()
        {
            if !self.removals.loses(structure, delayed.to, number) {
                messages.push((tick, delayed));
            }
        }
        messages
    }

    pub fn take_all_requests(&mut self) -> Vec<(Tick, Request<K>)> {
        std::iter::from_fn(|| Some((self.timed_requests.first_tick(), self.timed_requests.pop()?))).collect()
    }

    pub fn take_waking(&mut self) -> Vec<Identity> {
        std::mem::take(&mut self.waking)
    }

    pub fn note_model_removal(&mut self) {
        self.removals.set_any(true);
    }

    pub fn note_port_removal(&mut self, port: PortId) {
        self.removals.note_port(port, self.delayed_messages.queued());
    }

    /// The model `old` is being replaced by `new`, which takes over its state.
    pub fn note_replacement(&mut self, Structure { tree, .. }: &Structure, old: Identity, new: Identity) {
        let successor = self.delayed_messages.first().map(|_| tree.label(new.node));
        self.removals.note_replacement(old.number, successor);
    }

    pub fn take_warning(&mut self) -> Option<String> {
        self.removals.take_warning()
    }
}

fn make_due_if_suspended(models: &mut Vec<Identity>, core: &mut Core) {
    while let Some(model) = models.pop() {
        let slot = model.node.slot().filter(|_| core.structure.tree.holds(model));
        if let Some(slot) = slot.filter(|&slot| core.flags(slot).contains(Flags::SUSPENDED)) {
            core.set_flags(slot, Flags::SUSPENDED, false);
            core.make_due(slot);
        }
    }
}

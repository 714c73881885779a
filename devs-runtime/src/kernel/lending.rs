//! What `devs-parallel` needs to share a simulation's models among kernels that have the same structure.

use devs_core::info::PortRole;
use devs_core::structure::{NodeId, PortId};
use devs_core::values::time::{NEVER, Tick};

use super::core::{Core, Progress};
use super::routing::Outbox;
use super::{DelayedMessage, Kernel};
use crate::{Kinds, Statistics};

impl<K: Kinds> Kernel<K> {
    pub fn is_observed(&self) -> bool {
        !self.observers.is_empty()
    }

    pub fn is_joined_to_outside(&self) -> bool {
        self.external.is_in_use()
    }

    pub fn next_timed_event(&self) -> Tick {
        self.events.next_timed_event()
    }

    /// The number of the newest delayed message.
    pub fn queued(&self) -> u64 {
        self.events.queued()
    }

    pub fn take_messages(&mut self) -> Vec<(Tick, DelayedMessage<K::Message>)> {
        self.events.take_all_messages(&self.core.structure)
    }

    pub fn outbox(&mut self) -> &mut Outbox<K::Message> {
        &mut self.routing.outbox
    }

    pub fn use_outbox(&mut self, is_in_use: bool) {
        self.routing.outbox.is_in_use = is_in_use;
    }

    pub fn emit(&mut self, tick: Tick, port: PortId, message: K::Message) {
        self.routing.emit(&self.core.structure, self.core.clock.time(tick), port, message);
    }

    pub fn stop_thread_pool(&mut self) {
        self.exec.stop_thread_pool();
    }

    /// Leaves the structure, but no model and nothing that is due.
    pub fn vacate(&mut self) {
        for slot in self.core().slots() {
            Core::drop_model(&mut self.core, NodeId::leaf(slot));
        }
        Core::forget_dropped(&mut self.core);
        self.changer().take_pending(&[]);
        self.events.set_next_periodic_rule(NEVER);
        self.follow_from(self.core.now());
    }

    /// Takes another kernel's time, and counts from nothing.
    pub fn follow(&mut self, other: &Self) {
        self.follow_from(other.core.now());
    }

    fn follow_from(&mut self, now: Tick) {
        let progress = Progress { now, last_step: 0, steps_at_instant: 0, counts: Statistics::default() };
        Core::set_progress(&mut self.core, progress);
    }

    /// Adds what another has done since it began to [`follow`](Self::follow). The steps are counted twice where both
    /// made one.
    pub fn add_progress(&mut self, other: &Self) {
        let (mut own, other) = (Core::progress(&self.core), other.core().progress());
        (own.now, own.steps_at_instant) =
            (own.now, own.steps_at_instant).max((other.now, other.steps_at_instant));
        own.last_step = own.last_step.max(other.last_step);
        own.counts.steps += other.counts.steps;
        own.counts.internal += other.counts.internal;
        own.counts.external += other.counts.external;
        own.counts.confluent += other.counts.confluent;
        own.counts.messages += other.counts.messages;
        Core::set_progress(&mut self.core, own);
    }

    pub fn set_steps(&mut self, steps: u64) {
        let mut progress = Core::progress(&self.core);
        progress.counts.steps = steps;
        Core::set_progress(&mut self.core, progress);
    }

    /// Moves a model that is not due now into the same slot of a kernel that lacks it.
    pub fn give_model(&mut self, taker: &mut Self, slot: u32) {
        let (node, timing) = (NodeId::leaf(slot), Core::timing(&self.core, slot));
        std::mem::swap(self.core.model_mut(slot), taker.core.model_mut(slot));
        Core::drop_model(&mut self.core, node);
        Core::set_timing(&mut taker.core, slot, timing);
        for port in self.core.structure.declared_ports(node).filter(|_| K::HAS_SYNCHRONISING_PORTS) {
            if self.core.structure.spec(port).role == PortRole::Retained {
                *taker.routing.retained(&mut taker.core.structure, port) =
                    self.routing.retained(&mut self.core.structure, port).take();
            }
        }
    }
}

//! An atomic model's place in the table, and the one way in which a transition ends.

use std::cell::Cell;

use devs_core::structure::PortId;
use devs_core::values::time::{Clock, NEVER, Tick};

use super::schedule::{Schedule, Scheduled};
use crate::{Cause, Next};

bitflags::bitflags! {
    #[derive(Clone, Copy)]
    pub struct Flags: u8 {
        /// The model times out in the coming step, or in this one.
        const IMMINENT = 1;
        /// The model has input in this step.
        const RECEIVING = 2;
        /// A schedule rule matches the model.
        const RULED = 4;
        /// An observer sees the model's transitions.
        const WATCHED = 8;
        /// The model has a request that waits for its timeout.
        const HOLDING = 16;
        /// A schedule rule has put off the model's timeout until it is woken.
        const SUSPENDED = 32;
        /// Under classic semantics, the model is due and waits to be selected.
        const WAITING = 64;
        /// The model runs in another process, and the slot holds a copy of it.
        const REMOTE = 128;
    }
}

impl Flags {
    /// The model takes part in the step.
    pub const ACTIVE: Self = Self::IMMINENT.union(Self::RECEIVING);

    /// Which transition an active model makes.
    #[inline(always)]
    pub fn cause(self) -> Cause {
        if !self.contains(Self::IMMINENT) {
            Cause::External
        } else if !self.contains(Self::RECEIVING) {
            Cause::Internal
        } else {
            Cause::Confluent
        }
    }
}

/// All that a step touches of one atomic model.
#[repr(C)]
pub struct Slot<K> {
    pub(super) header: Header,
    pub(super) model: K,
}

/// What the kernel keeps for each atomic model, whatever its type.
pub struct Header {
    /// The time of its last transition.
    pub(super) last: Tick,
    /// When it times out, if that is after the current instant.
    pub(super) deadline: Tick,
    pub(super) stream: Cell<u64>,
    pub(super) first_port: PortId,
    pub(super) flags: Flags,
}

/// A time advance that is NaN or negative.
pub struct BadAdvance {
    pub slot: u32,
    pub advance: f64,
}

impl<K> Scheduled for Slot<K> {
    #[inline(always)]
    fn deadline(&mut self) -> &mut Tick {
        &mut self.header.deadline
    }
}

impl Header {
    pub(super) fn new(now: Tick, stream: u64, first_port: PortId) -> Self {
        Self { last: now, deadline: NEVER, stream: Cell::new(stream), first_port, flags: Flags::empty() }
    }

    /// Records a transition and schedules the model. Every transition ends here, however it was made.
    #[inline(always)]
    pub(super) fn end_transition(
        &mut self,
        slot: u32,
        next: Next,
        (clock, now): (&Clock, Tick),
        schedule: &mut Schedule,
    ) -> Result<(), BadAdvance> {
        if !next.is_scheduled() {
            if next.resets_elapsed_time() {
                self.last = now;
            }
            return Ok(());
        }
        self.last = now;
        if next.is_later() {
            match next.tick(clock, now).map_err(|advance| BadAdvance { slot, advance })? {
                tick if tick == now => {
                    std::hint::cold_path();
                    schedule.note_rounded_to_zero(slot, now);
                    self.make_due(slot, schedule);
                }
                tick => schedule.set(slot, &mut self.deadline, tick, now),
            }
        } else if next.is_now() {
            self.make_due(slot, schedule);
        } else {
            schedule.cancel(&mut self.deadline);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn make_due(&mut self, slot: u32, schedule: &mut Schedule) {
        schedule.cancel(&mut self.deadline);
        self.flags.insert(Flags::IMMINENT);
        schedule.due.push(slot);
    }
}

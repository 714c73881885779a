//! An atomic model's place in the table.

use std::cell::Cell;

use crate::Next;
use crate::kernel::schedule::{Schedule, Scheduled};
use devs_core::structure::PortId;
use devs_core::values::time::{Clock, Tick};

/// The model times out in the coming step, or in this one.
pub const IMMINENT: u8 = 1;
pub const RECEIVING: u8 = 2;
/// A schedule rule matches the model.
pub const RULED: u8 = 4;
pub const WATCHED: u8 = 8;
/// The model has a request that waits for its timeout.
pub const HOLDING: u8 = 16;
/// A schedule rule has put off the model's timeout until it is woken.
pub const SUSPENDED: u8 = 32;
/// Under classic semantics, the model is due and waits to be selected.
pub const WAITING: u8 = 64;
/// The model lives in another process, and the slot holds its stand-in.
pub const REMOTE: u8 = 128;

/// All that a step touches of one atomic model.
#[repr(C)]
pub struct Slot<K> {
    pub last: Tick,
    pub model: K,
    /// When it times out, if that is after the current instant.
    pub deadline: Tick,
    pub stream: Cell<u64>,
    pub first_port: PortId,
    pub flags: u8,
}

impl<K> Scheduled for Slot<K> {
    #[inline(always)]
    fn deadline(&mut self) -> &mut Tick {
        &mut self.deadline
    }
}

impl<K> Slot<K> {
    /// Notes that the model has made a transition. `flags` are those from before it.
    #[inline(always)]
    pub fn finish(&mut self, flags: u8, next: Next, now: Tick) {
        self.flags = flags & !(IMMINENT | RECEIVING);
        if next.is_heeded() {
            self.last = now;
        }
    }

    /// Schedules the model. The error is its bad time advance.
    #[inline(always)]
    pub fn plan(
        &mut self,
        slot: u32,
        next: Next,
        (clock, now): (&Clock, Tick),
        schedule: &mut Schedule,
        due: &mut Vec<u32>,
    ) -> Result<(), f64> {
        if next.is_later() {
            match next.tick(clock, now)? {
                tick if tick == now => {
                    schedule.rounded_away = Some((now, slot));
                    self.make_due(slot, schedule, due);
                }
                tick => schedule.set(slot, &mut self.deadline, tick, now),
            }
        } else if next.is_now() {
            self.make_due(slot, schedule, due);
        } else if next.is_scheduled() {
            schedule.cancel(&mut self.deadline);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn make_due(&mut self, slot: u32, schedule: &mut Schedule, due: &mut Vec<u32>) {
        schedule.cancel(&mut self.deadline);
        self.flags |= IMMINENT;
        due.push(slot);
    }
}

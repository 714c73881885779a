//! What is due at later ticks.

use serde::{Deserialize, Serialize};

use crate::line::{Key, Line};
use crate::schedule::{NEVER, Tick};

/// What a timer is for. At one instant they go off in this order, but delays and arrivals together.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Alarm {
    Deadline(u32),
    Shift(u32),
    Delay(u32),
    Arrival(u16),
}

// The order of a timer is its stage within an instant, a number that grows with time, and a bit for an arrival.
const STAGE_SHIFT: u32 = 62;
const ARRIVAL_BIT: u64 = 1;

/// What the owner of a timer keeps, so that it can cancel it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Timer(Key);

impl Timer {
    pub const NONE: Self = Self(Key { rank: 0, order: 0 });

    #[inline]
    pub fn tick(self) -> Option<Tick> {
        (self.0.order != 0).then_some(self.0.rank)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Timers {
    line: Line,
    count: u64,
}

impl Timers {
    #[inline(always)]
    pub fn set(&mut self, tick: Tick, alarm: Alarm) -> Timer {
        let (bits, owner) = match alarm {
            Alarm::Deadline(slot) => (0, slot),
            Alarm::Shift(shift) => (1 << STAGE_SHIFT, shift),
            Alarm::Delay(slot) => (2 << STAGE_SHIFT, slot),
            Alarm::Arrival(flow) => (2 << STAGE_SHIFT | ARRIVAL_BIT, flow.into()),
        };
        self.count += 1;
        let key = Key { rank: tick, order: bits | self.count << 1 };
        if tick != NEVER {
            self.line.insert(key, owner);
        }
        Timer(key)
    }

    /// The timer may have gone off, or be none.
    #[inline]
    pub fn cancel(&mut self, timer: &mut Timer) {
        if timer.tick().is_some() {
            self.line.remove(std::mem::take(timer).0);
        }
    }

    #[inline(always)]
    pub fn next_tick(&self) -> Tick {
        self.line.first().map_or(NEVER, |(key, _)| key.rank)
    }

    /// Takes the first timer, if it is due by `tick`.
    #[inline(always)]
    pub fn take_due(&mut self, tick: Tick) -> Option<Alarm> {
        let (Key { order, .. }, owner) = self.line.first().filter(|(key, _)| key.rank <= tick)?;
        self.line.pop();
        Some(match order >> STAGE_SHIFT {
            0 => Alarm::Deadline(owner),
            1 => Alarm::Shift(owner),
            _ if order & ARRIVAL_BIT == 0 => Alarm::Delay(owner),
            _ => Alarm::Arrival(owner as u16),
        })
    }
}

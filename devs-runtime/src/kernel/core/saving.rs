//! The core's own state, as a saved run holds it.

use devs_core::info::Inspect;
use devs_core::structure::NodeId;
use devs_core::values::time::{NEVER, Tick};

use super::{Core, Counts, Flags, Time};
use crate::Statistics;

/// The clock and the counts.
pub struct Progress {
    pub now: Tick,
    pub last_step: Tick,
    pub steps_at_instant: u64,
    /// Its time and its number of models follow from the rest.
    pub counts: Statistics,
}

/// What the kernel keeps for an atomic model.
pub struct Timing {
    pub last: Tick,
    pub next: Tick,
    pub is_suspended: bool,
    pub stream: u64,
}

impl Core {
    #[inline]
    pub fn progress(&self) -> Progress {
        let Time { now, last_step, steps_at_instant } = self.time;
        Progress { now, last_step, steps_at_instant, counts: self.statistics() }
    }

    #[inline]
    pub fn set_progress(&mut self, Progress { now, last_step, steps_at_instant, counts }: Progress) {
        let Statistics { steps, internal, external, confluent, messages, changes, .. } = counts;
        self.time = Time { now, last_step, steps_at_instant };
        self.counts = Counts { steps, internal, external, confluent, messages, changes };
    }

    #[inline]
    pub fn timing(&self, slot: u32) -> Timing {
        let header = self.models.header(slot);
        let is_due = header.flags.intersects(Flags::IMMINENT | Flags::WAITING);
        Timing {
            last: header.last,
            next: if is_due { self.now() } else { header.deadline },
            is_suspended: header.flags.contains(Flags::SUSPENDED),
            stream: header.stream.get(),
        }
    }

    /// For a model that has just been inserted.
    #[inline]
    pub fn set_timing(&mut self, slot: u32, Timing { last, next, is_suspended, stream }: Timing) {
        let (now, header) = (self.time.now, self.models.header_mut(slot));
        (header.last, header.stream) = (last, stream.into());
        header.flags.set(Flags::SUSPENDED, is_suspended);
        if next <= now {
            header.make_due(slot, &mut self.schedule);
        } else if next != NEVER {
            self.schedule.set(slot, &mut header.deadline, next, now);
        }
    }

    /// `None` for a coupled model that was not needed after it was built.
    #[inline]
    pub fn inspect_mut(&mut self, node: NodeId) -> Option<&mut dyn Inspect> {
        self.models.inspect_mut(node)
    }
}

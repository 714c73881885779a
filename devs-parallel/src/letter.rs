//! A message on its way, with its place in the order of a sequential run.

use std::sync::Arc;

use devs_core::structure::PortId;
use devs_core::values::time::Tick;

/// What was being routed. A step delivers the delayed messages before any model sends.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Delayed(Arc<Stamp>),
    /// Without structure changes, slots are in the order of the models' numbers.
    Slot(u32),
}

/// When a sequential run would have queued or written a message. All partitions begin an instant with the same
/// step, and make theirs without a gap, so they count steps alike.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp {
    pub tick: Tick,
    pub step: u64,
    pub source: Source,
    /// Counts within one partition, which has all the messages of a source.
    pub serial: u64,
}

impl Stamp {
    /// For a message that was queued before the run was split. Steps count from 1.
    pub fn of_earlier(serial: u64) -> Self {
        Self { tick: 0, step: 0, source: Source::Slot(0), serial }
    }
}

pub struct Letter<M> {
    pub due: Tick,
    pub stamp: Stamp,
    pub to: PortId,
    pub message: M,
}

/// Letters mostly come as a few sorted runs, which this sort merges.
pub fn sort<M>(letters: &mut [Letter<M>]) {
    letters.sort_by(|a, b| a.due.cmp(&b.due).then_with(|| a.stamp.cmp(&b.stamp)));
}

//! Where a partition's outputs and delayed messages go, with what is needed to put those of all partitions in order.

use devs_core::structure::PortId;
use devs_core::values::time::Tick;

/// What is being routed.
#[derive(Clone, Copy)]
pub enum Occasion {
    /// The messages of the model in this slot.
    Model(u32),
    /// The delayed message with this number.
    Queue(u64),
}

pub enum Passage<M> {
    Output(PortId, M),
    Later(Tick, PortId, M),
    /// It is due within the window, so the kernel has queued it.
    Queued,
}

pub struct Departure<M> {
    pub tick: Tick,
    pub step: u64,
    pub occasion: Occasion,
    pub passage: Passage<M>,
}

pub struct Outbox<M> {
    pub is_in_use: bool,
    /// The end of the window.
    pub last: Tick,
    pub occasion: Occasion,
    pub departures: Vec<Departure<M>>,
}

impl<M> Outbox<M> {
    pub fn new() -> Self {
        Self { is_in_use: false, last: 0, occasion: Occasion::Model(0), departures: Vec::new() }
    }
}

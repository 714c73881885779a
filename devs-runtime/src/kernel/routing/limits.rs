//! Routing that would never end: feed-through cycles, and messages that multiply while no time passes.

use devs_core::structure::{NodeId, PortId};
use devs_core::values::time::Tick;

use crate::kernel::core::Core;
use crate::modelling::sending::too_many_messages;
use crate::{Error, ErrorKind};

/// The deliveries that bursts have caused at one instant.
#[derive(Default)]
pub struct Bursts {
    instant: Tick,
    deliveries: u64,
}

impl Bursts {
    /// Counts one message of a burst from the model in `slot`, which has filled so many bags.
    pub fn count(&mut self, core: &Core, slot: u32, deliveries: u64, most: u64) -> Result<(), Error> {
        if self.instant != core.now() {
            *self = Self { instant: core.now(), deliveries: 0 };
        }
        self.deliveries += deliveries.max(1);
        if self.deliveries > most {
            return Err(core.fault(ErrorKind::ZeroTimeLoop, NodeId::leaf(slot), &too_many_messages(most)));
        }
        Ok(())
    }
}

/// A message has reached `port` while the ports in `answering`, which has it too, are still answering.
#[cold]
pub fn feed_through_cycle(core: &Core, answering: &[PortId], port: PortId) -> Error {
    let cycle = answering.iter().skip_while(|&&earlier| earlier != port).chain([&port]);
    let names: Vec<String> = cycle.map(|&port| format!("`{}`", core.structure.port_path(port))).collect();
    let cause = format!("feed-through ports form a cycle: {}", names.join(" -> "));
    core.fault(ErrorKind::FeedThroughCycle, core.structure.wiring.port(port).owner, &cause)
}

//! Messages that multiply while no time passes.
//!
//! While each model sends only a few messages in a step, the structure bounds the size of the step.
//! So only long bursts are counted, and the usual steps pay nothing.

use super::Kernel;
use crate::model::dispatch::too_many_messages;
use crate::{Error, ErrorKind, Kinds};
use devs_core::structure::PortId;
use devs_core::values::time::Tick;

/// A model that sends more messages than this in one step sends a burst.
pub(super) const FEW_MESSAGES: usize = 16;

/// The deliveries that bursts have caused at one instant.
#[derive(Default)]
pub(super) struct Bursts {
    instant: Tick,
    deliveries: u64,
}

impl<K: Kinds> Kernel<K> {
    #[inline(never)]
    pub(super) fn route_burst(&mut self, first_port: PortId) -> Result<(), Error> {
        if self.bursts.instant != self.now {
            self.bursts = Bursts { instant: self.now, deliveries: 0 };
        }
        let mut sent = std::mem::take(&mut self.overflow);
        let (most, mut deliveries) = (sent.most, self.bursts.deliveries);
        for (port, message) in sent.drain(..) {
            let before = self.counts.messages;
            self.route(first_port.plus(port.into()), message)?;
            deliveries += (self.counts.messages - before).max(1);
            if deliveries > most {
                let sender = self.structure.wiring.port(first_port).owner;
                return Err(self.fault(ErrorKind::ZeroTimeLoop, sender, too_many_messages(most)));
            }
        }
        (self.overflow, self.bursts.deliveries) = (sent, deliveries);
        Ok(())
    }
}

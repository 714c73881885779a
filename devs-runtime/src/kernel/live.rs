//! What the runner needs for a run that is steered by hand: the exact clock, observers that come
//! and go, and word of which model's code is about to run.

use std::sync::OnceLock;

use super::{Kernel, Observer, WATCHED};
use crate::{Error, Kinds, Simulation};
use devs_core::structure::NodeId;

/// Gets the time, and the paths of the models whose code runs next, in that order.
type Announcer = Box<dyn Fn(f64, &mut dyn Iterator<Item = String>) + Send + Sync>;

static ANNOUNCER: OnceLock<Announcer> = OnceLock::new();

/// An observer hears of a transition only once it is over, so it cannot name a model that hangs.
/// This is called before the transitions of each observed step, and before a model is created.
/// Only the first call in a process has an effect.
pub fn announce_models(announcer: Announcer) {
    let _ = ANNOUNCER.set(announcer);
}

impl<K: Kinds> Kernel<K> {
    pub(super) fn announce(&self, nodes: impl Iterator<Item = NodeId>) {
        if let Some(announcer) = ANNOUNCER.get().filter(|_| self.is_observed()) {
            announcer(self.time(), &mut nodes.map(|node| self.structure.tree.path(node)));
        }
    }

    fn replace_observer(&mut self, observer: Option<Observer>) {
        self.observers = observer.into_iter().collect();
        self.is_order_visible = self.is_observed() || self.controls.has_schedule_rules();
        self.steps_to_attention = 1;
        for node in self.structure.tree.subtree(NodeId::ROOT) {
            if let Some(slot) = node.slot() {
                let watched = if self.is_watched(node) { WATCHED } else { 0 };
                *self.flags(slot) = *self.flags(slot) & !WATCHED | watched;
            }
            let ports: Vec<_> = self.structure.ports(node).collect();
            for port in ports {
                self.structure.wiring.port_mut(port).set_watched(false);
                self.structure.invalidate(port);
            }
            self.watch_ports(node);
        }
    }
}

#[doc(hidden)]
impl<K: Kinds> Simulation<K> {
    /// The clock in ticks. Unlike [`moment`](Self::moment), it never lies beyond the clock's range.
    pub fn ticks(&self) -> u64 {
        self.kernel.now
    }

    /// Gives the run's one observer other patterns. With none, the run has its full speed. It costs
    /// a pass over all models.
    pub fn observe_only(&mut self, patterns: &[&str]) -> Result<(), Error> {
        // A model in another process learns at its birth whether it is watched.
        if self.kernel.outside.is_none() {
            self.kernel
                .replace_observer((!patterns.is_empty()).then(|| Observer::new(patterns)).transpose()?);
        }
        Ok(())
    }
}

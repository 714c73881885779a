//! How large a structure may get, so that a mistake is refused before memory runs out.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::Structure;

/// Five couplings take about as much memory as one small model.
const COUPLINGS_TO_A_MODEL: usize = 5;

pub(crate) struct Room {
    models: usize,
    /// The instances that the model now being built, and all within it, have asked for. Those of
    /// outer levels wait in memory while the inner ones are made. Atomic only to stay `Sync`.
    promised: AtomicUsize,
}

impl Room {
    pub fn for_models(models: u64) -> Self {
        Self { models: usize::try_from(models).unwrap_or(usize::MAX), promised: AtomicUsize::new(0) }
    }

    #[inline]
    pub fn forget_promises(&mut self) {
        *self.promised.get_mut() = 0;
    }

    #[cold]
    fn refusal(most: usize, what: &str) -> String {
        format!("there would be more than {most} {what}; `--max-models` moves the limit")
    }
}

impl Structure {
    #[inline]
    pub fn room_for_a_model(&self) -> Result<(), String> {
        if self.tree.is_full() || self.wiring.is_full() {
            Err("there are too many models".to_owned())
        } else if self.tree.node_count() >= self.room.models {
            Err(Room::refusal(self.room.models, "models"))
        } else {
            Ok(())
        }
    }

    /// Reserves room for the instances of one component, before any is made.
    pub fn promise_room(&self, instances: usize) -> Result<(), String> {
        let promised = self.room.promised.load(Ordering::Relaxed).saturating_add(instances);
        if promised.max(self.tree.node_count().saturating_add(instances)) > self.room.models {
            return Err(format!("with a count of {instances} {}", Room::refusal(self.room.models, "models")));
        }
        self.room.promised.store(promised, Ordering::Relaxed);
        Ok(())
    }

    #[inline]
    pub fn room_for_couplings(&self, more: usize) -> Result<(), String> {
        let most = self.room.models.saturating_mul(COUPLINGS_TO_A_MODEL);
        if self.wiring.is_full() {
            Err("there are too many couplings".to_owned())
        } else if self.wiring.coupling_count().saturating_add(more) > most {
            Err(Room::refusal(most, "couplings"))
        } else {
            Ok(())
        }
    }
}

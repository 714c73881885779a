//! How large a structure may get, so that a mistake is refused before memory runs out.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::Structure;

/// Five couplings take about as much memory as one small model.
const COUPLINGS_TO_A_MODEL: usize = 5;

pub struct Limits {
    models: usize,
    /// The instances that the model now being built, and all within it, have asked for. Those of
    /// outer levels wait in memory while the inner ones are made. Atomic only to stay `Sync`.
    reserved: AtomicUsize,
}

impl Limits {
    pub fn for_models(models: u64) -> Self {
        Self { models: usize::try_from(models).unwrap_or(usize::MAX), reserved: AtomicUsize::new(0) }
    }

    #[inline]
    pub fn clear_reservations(&mut self) {
        *self.reserved.get_mut() = 0;
    }

    #[cold]
    fn refusal(most: usize, what: &str) -> String {
        format!("there would be more than {most} {what}; `--max-models` moves the limit")
    }
}

impl Structure {
    #[inline]
    pub fn check_model_limit(&self) -> Result<(), String> {
        if self.tree.is_full() || self.wiring.is_full() {
            Err("there are too many models".to_owned())
        } else if self.tree.node_count() >= self.limits.models {
            Err(Limits::refusal(self.limits.models, "models"))
        } else {
            Ok(())
        }
    }

    /// Counts the instances of one component against the limit, before any is made.
    pub fn reserve_models(&self, instances: usize) -> Result<(), String> {
        let reserved = self.limits.reserved.load(Ordering::Relaxed).saturating_add(instances);
        if reserved.max(self.tree.node_count().saturating_add(instances)) > self.limits.models {
            return Err(format!(
                "with a count of {instances} {}",
                Limits::refusal(self.limits.models, "models")
            ));
        }
        self.limits.reserved.store(reserved, Ordering::Relaxed);
        Ok(())
    }

    #[inline]
    pub fn check_coupling_limit(&self, more: usize) -> Result<(), String> {
        let most = self.limits.models.saturating_mul(COUPLINGS_TO_A_MODEL);
        if self.wiring.is_full() {
            Err("there are too many couplings".to_owned())
        } else if self.wiring.coupling_count().saturating_add(more) > most {
            Err(Limits::refusal(most, "couplings"))
        } else {
            Ok(())
        }
    }
}

//! The order of a step's transitions, and which error the step reports when several of them fail.
//!
//! It is that of the first in the plain order: the imminent models by number, then the others as
//! they received messages. A trace, a schedule rule or a part has the transitions made by number
//! instead, and that must not change the error.

use rustc_hash::FxHashSet;

use crate::Error;
use crate::kernel::core::Core;

#[derive(Default)]
pub struct TransitionOrder {
    /// The models of the current step in the plain order, if they have been sorted.
    plain: Vec<u32>,
    /// The failures so far, where transitions were made side by side.
    failures: Vec<(u32, Error)>,
    /// How many of the active models have made their transitions that way.
    made: usize,
}

impl TransitionOrder {
    pub fn sort_by_number(&mut self, core: &mut Core) {
        self.plain.clear();
        self.plain.extend_from_slice(core.active());
        self.made = 0;
        core.sort_active(self.plain.len());
    }

    #[inline(always)]
    pub fn end_step(&mut self) {
        self.plain.clear();
    }

    #[inline]
    pub fn has_failed(&self) -> bool {
        !self.failures.is_empty()
    }

    pub fn note_failure(&mut self, slot: u32, error: Error) {
        self.failures.push((slot, error));
    }

    /// The first `made` active models have made their transitions side by side.
    pub fn outcome(&mut self, made: usize) -> Result<(), Error> {
        self.made = made;
        self.failures.first().map_or(Ok(()), |(_, error)| Err(error.clone()))
    }

    /// `error` has ended the run. Returns the models that come before it in the plain order but have
    /// yet to make their transitions, and the error to report if none of those fails.
    #[cold]
    pub fn before_failure(&mut self, core: &Core, error: Error) -> (Vec<u32>, Error) {
        let (Self { plain, mut failures, mut made }, active) = (std::mem::take(self), core.active());
        if failures.is_empty() {
            let Some(place) = active.iter().position(|&slot| Some(slot) == core.running_model().slot())
            else {
                return (Vec::new(), error);
            };
            failures.push((active[place], error.clone()));
            made = made.max(place + 1);
        }
        let (pending, mut earlier): (FxHashSet<_>, _) = (active.iter().skip(made).collect(), Vec::new());
        for slot in plain {
            if let Some((_, failure)) = failures.iter().find(|(failed, _)| *failed == slot) {
                return (earlier, failure.clone());
            }
            earlier.extend(pending.contains(&slot).then_some(slot));
        }
        (earlier, error)
    }
}

//! Which error a step reports when several of its transitions fail.
//!
//! It is that of the first in the plain order: the imminent models by number, then the others as
//! they received messages. A trace, a schedule rule or a part has the transitions made by number
//! instead, and that must not change the error.

use super::step::cause_of;
use super::{Kernel, sort_by_number};
use crate::{Error, Kinds};

#[derive(Default)]
pub(super) struct Failures {
    /// The models of the current step in the plain order, if they have been sorted.
    plain_order: Vec<u32>,
    /// The failures so far, where transitions were made side by side.
    pub known: Vec<(u32, Error)>,
    /// How many of the active models have made their transitions that way.
    pub made: usize,
}

impl Failures {
    #[inline(always)]
    pub fn end_step(&mut self) {
        self.plain_order.clear();
    }
}

impl<K: Kinds> Kernel<K> {
    pub(super) fn sort_transitions(&mut self) {
        self.failures.plain_order.clone_from(&self.active);
        self.failures.made = 0;
        sort_by_number(&mut self.active, &self.structure);
    }

    /// The error to report in place of `error`, which has ended the run. To find it, this makes the
    /// transitions that would have come before the one that failed.
    #[cold]
    pub fn first_failure(&mut self, error: Error) -> Error {
        let Failures { plain_order, mut known, mut made } = std::mem::take(&mut self.failures);
        if known.is_empty() {
            let Some(place) = self.active.iter().position(|&slot| Some(slot) == self.culprit.slot()) else {
                return error;
            };
            known.push((self.active[place], error.clone()));
            made = made.max(place + 1);
        }
        let pending: rustc_hash::FxHashSet<u32> = self.active.iter().skip(made).copied().collect();
        for slot in plain_order {
            if let Some((_, failure)) = known.iter().find(|(failed, _)| *failed == slot) {
                return failure.clone();
            } else if pending.contains(&slot)
                && let Err(failure) = self.guarded(|kernel| kernel.try_transition(slot))
            {
                return failure;
            }
        }
        error
    }

    fn try_transition(&mut self, slot: u32) -> Result<(), Error> {
        let cause = cause_of(*self.flags(slot));
        let next = self.with_model(slot, |model, cx| model.transition(cause, cx));
        self.tick_after(slot, next).map(drop)
    }
}

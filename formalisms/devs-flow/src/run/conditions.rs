//! Waiting until a condition holds.

use super::Run;
use crate::engine::Ready;
use crate::line::Key;
use crate::model::{CONFIGURATION, Model, condition_bit};

impl<M: Model> Run<'_, M> {
    fn holds(&self, model: &M, slot: u32, test: u16) -> bool {
        self.points[slot as usize].as_ref().is_some_and(|point| model.test(self.cx, point, test, 0, 0))
    }

    /// A newcomer does not pass those who wait for the very same condition.
    pub(super) fn holds_at_once(&mut self, model: &M, test: u16, branch: u8) -> bool {
        let (slot, number) = (self.slot, usize::from(test));
        let is_behind = M::LAYOUT.tests[number].is_shared && !self.engine.conditions[number].line.is_empty();
        if is_behind || !self.holds(model, slot, test) {
            return false;
        }
        self.engine.make_ready(slot, branch);
        // It goes on before anyone can make the condition false again.
        if self.engine.ready.back() == Some(&Ready::Turn(slot)) {
            self.engine.ready.pop_back();
            self.engine.urgent.push_front(slot);
        }
        true
    }

    /// Ends the wait of the entity that has waited longest for a condition that holds.
    pub(super) fn wake_by_condition(&mut self, model: &mut M) -> bool {
        let mut first: Option<(Key, u32)> = None;
        for (test, info) in M::LAYOUT.tests.iter().enumerate() {
            let is_changed = info.is_volatile || self.changes & condition_bit(test) != 0;
            let condition = &self.engine.conditions[test];
            let mut tested = if is_changed || info.is_shared { Key::default() } else { condition.tested };
            for (key, place) in condition.line.after(tested) {
                if first.is_some_and(|(first, _)| first < key) {
                    break;
                }
                if self.holds(model, self.engine.claims[place].slot, test as u16) {
                    first = Some((key, place));
                    break;
                }
                if info.is_shared {
                    break;
                }
                tested = key;
            }
            self.engine.conditions[test].tested = tested;
        }
        self.changes &= CONFIGURATION;
        let Some((_, place)) = first else { return false };
        let claim = self.engine.claims[place];
        self.end_wait(model, claim.slot, claim.branch);
        self.settle(model);
        true
    }
}

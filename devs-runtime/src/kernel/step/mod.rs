//! The step: imminent models send, then they and their receivers make transitions, then requests apply.
//!
//! The loop takes the fast path while it can, else starts a general step at once if only timeouts are
//! due, and else prepares one in full.

mod prepare;
mod remote;

use std::ops::Range;
use std::slice::Iter;

use devs_core::structure::PortId;
use devs_core::values::time::Tick;
use prepare::Prepared;

use super::Kernel;
use super::core::{BadAdvance, Flags, StepState};
use super::exec::SUPERVISED;
use super::exec::fast_path::{self, Limits, Pause};
use crate::{Cause, Error, Kinds, Next, Outcome};

/// A model's first message, if that has not been routed.
type Unrouted<K> = Option<(PortId, <K as Kinds>::Message)>;

/// Runs until `until`, for at most `budget` steps or instants of other events.
///
/// It holds the models' code. As a free function it is compiled apart from the methods of the kernel,
/// so an edit of a model does not recompile those.
#[inline(never)]
pub fn advance<K: Kinds>(kernel: &mut Kernel<K>, until: Tick, mut budget: u64) -> Result<Outcome, Error> {
    kernel.events.invalidate();
    while budget > 0 {
        let mut has_sent = false;
        if kernel.events.quiet_until() > kernel.core.now() && !kernel.core.expects_several_imminent() {
            let before = kernel.core.steps();
            has_sent = kernel.take_fast_path(before.saturating_add(budget.min(kernel.exec.plain_steps())))?;
            let complete_steps = kernel.core.steps() - before - u64::from(has_sent);
            kernel.exec.count_steps(complete_steps);
            budget -= complete_steps;
            if budget == 0 {
                break;
            }
        }
        budget -= 1;
        if !has_sent {
            let senders = match kernel.activate_if_quiet() {
                true => kernel.open_step()?,
                false => match kernel.prepare(until)? {
                    Prepared::Step { senders } => senders,
                    Prepared::Again => continue,
                    Prepared::End(outcome) => return Ok(outcome),
                },
            };
            kernel.send_all(senders)?;
        }
        kernel.make_transitions()?;
        kernel.close_step()?;
    }
    kernel.changes.report_refusal().map(|()| Outcome::Paused)
}

impl<K: Kinds> Kernel<K> {
    /// Makes steps on the fast path until their count is `end`, or a general step is next. Returns
    /// whether it has begun that one: then its messages are routed.
    #[inline(always)]
    fn take_fast_path(&mut self, end: u64) -> Result<bool, Error> {
        while self.core.steps() < end {
            let steps_at_instant = self.events.zero_loop().unrecorded_steps();
            let limits = Limits { steps: end, time: self.events.quiet_until(), steps_at_instant };
            match fast_path::run(&mut self.core, &limits).map_err(|bad| self.core.bad_advance(bad))? {
                Pause::Sent(slot, first) => {
                    self.core.activate(slot, Flags::IMMINENT);
                    return self.router().route_sent(slot, first).map(|()| true);
                }
                Pause::ChangeRequested => self.changer().serve_executives()?,
                Pause::Ended
                    if self.events.has_delayed_messages()
                        && self.core.steps() < end
                        && self.step_of_one_delayed_message()? => {}
                Pause::Ended => break,
            }
        }
        Ok(false)
    }

    /// Makes the step of one delayed message, if that is next.
    #[inline(never)]
    fn step_of_one_delayed_message(&mut self) -> Result<bool, Error> {
        let Some((slot, port, message)) = self.events.take_single_message(&mut self.core) else {
            return Ok(false);
        };
        self.core.count_step();
        self.core.count_message();
        self.core.count_transition(Cause::External);
        self.core.model_mut(slot).receive(port, message);
        let next = self.core.transition(slot, Cause::External);
        self.core.end_transition(slot, next)?;
        self.close_step().map(|()| true)
    }

    /// Makes the next imminent models active, unless anything else is due as soon.
    #[inline(always)]
    fn activate_if_quiet(&mut self) -> bool {
        if !self.core.due().is_empty() {
            let is_quiet = self.core.now() < self.events.quiet_until();
            if is_quiet {
                self.core.activate_due();
            }
            return is_quiet;
        }
        let next = self.core.next_timeout();
        let is_quiet = next < self.events.quiet_until();
        if is_quiet {
            self.core.activate_timeouts(next);
        }
        is_quiet
    }

    /// Starts a step of the active models, which are the imminent ones, and returns how many they are.
    #[inline(always)]
    fn open_step(&mut self) -> Result<usize, Error> {
        if self.core.steps_at_instant() >= self.events.zero_loop().unrecorded_steps() {
            self.events.zero_loop().record(&self.core)?;
        }
        self.core.count_step();
        Ok(self.core.active().len())
    }

    #[inline(always)]
    fn send_all(&mut self, senders: usize) -> Result<(), Error> {
        self.core.sort_active(senders);
        let mut places = 0..senders;
        while let Some((slot, first)) = send_directly(self.core.step_state(), &mut places) {
            self.router().route_sent(slot, first)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn make_transitions(&mut self) -> Result<(), Error> {
        let mut place =
            if self.exec.count_steps(1) { self.executor().sort_and_run_in_parallel()? } else { 0 };
        while place < self.core.active().len() {
            let (state, active) = self.core.step_state();
            let mut rest = active[place..].iter();
            let supervised = make_plain_transitions(state, &mut rest);
            place = active.len() - rest.len();
            if let Some((slot, cause, next)) = supervised.map_err(|bad| self.core.bad_advance(bad))? {
                self.executor().end_transition(slot, cause, next)?;
            }
        }
        self.core.clear_active();
        self.exec.order().end_step();
        Ok(())
    }

    #[inline(always)]
    fn close_step(&mut self) -> Result<(), Error> {
        if self.core.step_state().0.end_step() { self.changer().serve_executives() } else { Ok(()) }
    }
}

/// Lets the active models at `places` send, up to one whose routing is more than filling bags.
#[inline(always)]
fn send_directly<K: Kinds>(
    (mut state, active): (StepState<K>, &mut Vec<u32>),
    places: &mut Range<usize>,
) -> Option<(u32, Unrouted<K>)> {
    for place in places {
        let slot = active[place];
        let Some((source, message)) = state.output(slot) else { continue };
        let unrouted = state.route(active, source, message);
        if unrouted.is_some() || state.has_overflow() {
            return Some((slot, unrouted.map(|message| (source, message))));
        }
    }
    None
}

/// Makes transitions, up to one whose end concerns a schedule rule, an observer or classic selection.
#[inline(always)]
fn make_plain_transitions<K: Kinds>(
    mut state: StepState<K>,
    slots: &mut Iter<u32>,
) -> Result<Option<(u32, Cause, Next)>, BadAdvance> {
    for &slot in slots {
        let flags = *state.flags(slot);
        // With the cause as a constant, each arm keeps only its own part of the models' code.
        let next = if !flags.contains(Flags::IMMINENT) {
            state.transition(slot, Cause::External)
        } else if !flags.contains(Flags::RECEIVING) {
            state.transition(slot, Cause::Internal)
        } else {
            state.transition(slot, Cause::Confluent)
        };
        *state.flags(slot) = flags - Flags::ACTIVE;
        if flags.intersects(SUPERVISED) {
            return Ok(Some((slot, flags.cause(), next)));
        }
        state.end_transition(slot, next)?;
    }
    Ok(None)
}

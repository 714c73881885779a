//! The commonest step: one model times out, and its one message goes straight to a few others.
//!
//! Each receiver then gets a single message, so it can make its transition as the message arrives,
//! and no model need be listed or flagged. Any other step is left to the general one, with the same result.

use devs_core::structure::PortId;
use devs_core::values::time::Tick;

use crate::kernel::core::{BadAdvance, TypedCore, each_receiver};
use crate::{Cause, Kinds};

/// How far the fast path may go.
pub struct Limits {
    /// The count of steps at which it ends.
    pub steps: u64,
    /// It makes no step at this time or later.
    pub time: Tick,
    pub steps_at_instant: u64,
}

/// Why the fast path has returned.
pub enum Pause<M> {
    /// A limit is reached, or the next step has several imminent models.
    Ended,
    /// The last step is complete, and has requests.
    ChangeRequested,
    /// A step has begun, and this model has sent something that needs general routing.
    Sent(u32, Option<(PortId, M)>),
}

/// No schedule rule or observer may be waiting to see the transitions.
#[inline(never)]
pub fn run<K: Kinds>(core: &mut TypedCore<K>, limits: &Limits) -> Result<Pause<K::Message>, BadAdvance> {
    let (mut state, _) = core.step_state();
    let routes = &state.structure.routes;
    while state.steps() < limits.steps
        && let Some(slot) = state.start_step_of_one(limits.time, limits.steps_at_instant)
    {
        let sent = state.output(slot);
        let hops =
            sent.as_ref().map_or(Some(&[][..]), |(source, _)| routes.distinct_receivers(*source, slot));
        let Some(hops) = hops.filter(|_| !state.has_overflow()) else { return Ok(Pause::Sent(slot, sent)) };
        state.count_messages(hops.len());
        let next = state.transition(slot, Cause::Internal);
        state.end_transition(slot, next)?;
        if let Some((_, message)) = sent {
            each_receiver(
                hops,
                message,
                #[inline(always)]
                |slot, port, message| {
                    let next = state.take_input(slot, port, message);
                    state.end_transition(slot, next)
                },
            )?;
        }
        if state.end_step() {
            return Ok(Pause::ChangeRequested);
        }
    }
    Ok(Pause::Ended)
}

//! The commonest step: one model times out, and its few messages go straight to different others.
//!
//! Each receiver then gets a single message, so it can make its transition as the message arrives,
//! and no model need be listed or flagged. Any other step is left to the general one, with the same result.

use devs_core::structure::PortId;
use devs_core::values::time::Tick;

use crate::Kinds;
use crate::kernel::core::{BadAdvance, TypedCore, each_receiver};
use crate::modelling::dispatch::Timeout;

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
    while state.steps() < limits.steps
        && let Some(slot) = state.start_step_of_one(limits.time, limits.steps_at_instant)
    {
        let Timeout { first, direct } = state.time_out(slot);
        let Some((next, hops)) = direct else {
            return Ok(Pause::Sent(slot, first.map(|(port, message)| (state.port(slot, port), message))));
        };
        state.end_transition(slot, next)?;
        let mut sent = first.map(|(_, message)| (hops, message));
        while let Some((hops, message)) = sent {
            each_receiver(
                hops,
                message,
                #[inline(always)]
                |slot, port, message| {
                    let next = state.take_input(slot, port, unforeseen::<K>(message));
                    state.end_transition(slot, next)
                },
            )?;
            sent = state.next_direct(slot);
        }
        if state.end_step() {
            return Ok(Pause::ChangeRequested);
        }
    }
    Ok(Pause::Ended)
}

/// Keeps the compiler from working out, ahead of the loop over receivers, what every kind would make of
/// a message. With few kinds that costs less than this does.
#[inline(always)]
fn unforeseen<K: Kinds>(message: K::Message) -> K::Message {
    if K::MODELS.len() > 8 { std::hint::black_box(message) } else { message }
}

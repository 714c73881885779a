//! Finds cycles of feed-through ports while a coupled model is compiled.

use crate::{Component, Port};
use devs_core::info::ModelInfo;

/// A coupling between two components that is made whatever the parameters are.
pub struct FixedCoupling {
    from_field: usize,
    from_port: u16,
    to_field: usize,
    to_port: u16,
    to_model: &'static ModelInfo,
}

impl FixedCoupling {
    /// Each end is a component field and a port. `To` is the model in the second field.
    pub const fn new<To: Component, M: Component, A, D, N: Component, B, E>(
        from: (usize, Port<M, A, D>),
        to: (usize, Port<N, B, E>),
    ) -> Self {
        Self {
            from_field: from.0,
            from_port: from.1.index,
            to_field: to.0,
            to_port: to.1.index,
            to_model: To::INFO,
        }
    }
}

/// Whether a message that arrives by `earlier` is always answered along `later`.
const fn feeds(earlier: &FixedCoupling, later: &FixedCoupling) -> bool {
    let answers = earlier.to_model.ports[earlier.to_port as usize].answers_on;
    let mut place = 0;
    while place < answers.len() && answers[place] != later.from_port {
        place += 1;
    }
    earlier.to_field == later.from_field && place < answers.len()
}

/// Whether a message on `couplings[start]` comes back to it through feed-through ports.
pub const fn is_on_cycle<const N: usize>(couplings: &[FixedCoupling; N], start: usize) -> bool {
    let (mut is_reached, mut pending, mut count) = ([false; N], [start; N], 1);
    while count > 0 {
        count -= 1;
        let earlier = &couplings[pending[count]];
        let mut later =
            if earlier.to_model.ports[earlier.to_port as usize].answers_on.is_empty() { N } else { 0 };
        while later < N {
            if !is_reached[later] && feeds(earlier, &couplings[later]) {
                if later == start {
                    return true;
                }
                is_reached[later] = true;
                pending[count] = later;
                count += 1;
            }
            later += 1;
        }
    }
    false
}

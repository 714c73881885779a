//! What keeps a simulation from running in partitions with the same results.

use std::collections::HashSet;

use devs_core::info::{PortRole, Shape, is_native};
use devs_core::structure::{NodeId, Side, Structure};
use devs_core::values::time::NEVER;
use devs_runtime::__private::Kernel;
use devs_runtime::Kinds;

pub fn check<K: Kinds>(kernel: &Kernel<K>) -> Result<(), String> {
    let structure = &kernel.core().structure;
    if structure.classic {
        Err("classic semantics select among all models".to_owned())
    } else if kernel.is_observed() {
        Err("a trace is written".to_owned())
    } else if kernel.is_joined_to_outside() {
        Err("another process or simulator takes part".to_owned())
    } else if let Some(control) = kernel.controls().first_to_watch_models() {
        Err(format!("the control `{control}` has a rule for messages or schedules"))
    } else if kernel.next_request() != NEVER {
        Err("changes from the outside are still to come".to_owned())
    } else if structure.tree.has_reused_slots || kernel.core().slots().len() != structure.tree.leaf_count() {
        Err("models have been removed".to_owned())
    } else {
        kernel.core().slots().try_for_each(|slot| check_model(structure, NodeId::leaf(slot)))
    }
}

fn check_model(structure: &Structure, node: NodeId) -> Result<(), String> {
    let info = structure.info(node);
    let cause = if matches!(info.shape, Shape::Atomic { has_executive: true }) {
        "may change the structure"
    } else if is_native(info.variables) {
        "is written in another language"
    } else if info.ports.iter().any(|port| port.role == PortRole::FeedThrough)
        && sends_with_delay(structure, node)
    {
        // A message could go round for ever, and its stamp would grow on each turn.
        "has a feed-through port, and sends over a coupling with a delay"
    } else {
        return Ok(());
    };
    Err(format!("{} {cause}", structure.tree.label(node)))
}

fn sends_with_delay(structure: &Structure, node: NodeId) -> bool {
    let (wiring, mut seen, mut pending) =
        (&structure.wiring, HashSet::new(), Vec::from_iter(structure.ports(node)));
    while let Some(port) = pending.pop() {
        for coupling in wiring.couplings(port, Side::From) {
            if wiring.delay(coupling) > 0 {
                return true;
            }
            pending.extend(Some(wiring.end(coupling, Side::To)).filter(|to| seen.insert(*to)));
        }
    }
    false
}

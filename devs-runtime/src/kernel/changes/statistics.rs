//! Restarts the statistics of all models and controls, wherever they lie in their state.

use devs_core::info::{Inspect, VariableInfo, VariableRole};
use devs_core::structure::NodeId;

use super::Changer;
use crate::kernel::core::{Core, Flags, Subject};
use crate::modelling::dispatch::Notice;
use crate::models::restart_within;
use crate::{Error, Kinds, fail};

impl<K: Kinds> Changer<'_, K> {
    pub fn restart_statistics(&mut self) -> Result<(), Error> {
        let (now, mut hidden, mut place) = (self.core.time(), Vec::new(), 0);
        for node in self.core.structure.tree.subtree(NodeId::ROOT) {
            let Some(slot) = node.slot() else { continue };
            self.core.set_running_model(node);
            if self.core.flags(slot).contains(Flags::REMOTE) {
                fail("it runs in another process, so its statistics cannot be restarted");
            }
            let variables = self.core.structure.info(node).variables;
            _ = self.core.notify(slot, Notice::Restart);
            Core::inspect_mut(self.core, node)
                .into_iter()
                .for_each(|it| restart(it, variables, now, &mut hidden));
        }
        self.core.set_running_model(NodeId::ROOT);
        while let Some(control) = self.controls.state(place) {
            restart(control.instance, control.variables, now, &mut hidden);
            place += 1;
        }
        for variable in hidden {
            let text =
                format!("the variable `{variable}` is opaque, so the statistics in it are not restarted");
            self.core.warnings().give(Subject::OpaqueStatistic { variable }, text);
        }
        Ok(())
    }
}

/// Adds the names of the opaque variables that seem to hold statistics to `hidden`.
#[inline]
fn restart(instance: &mut dyn Inspect, variables: &[VariableInfo], now: f64, hidden: &mut Vec<&'static str>) {
    for (index, VariableInfo { name, type_name, role, .. }) in variables.iter().enumerate() {
        match instance.variable_mut(index) {
            _ if *role != VariableRole::State => {}
            Some(variable) => restart_within(variable, now).unwrap_or_else(|cause| {
                fail(format_args!("the statistics in `{name}` cannot be restarted: {cause}"))
            }),
            None => {
                let is_statistic =
                    ["Tally", "TimeWeighted", "Quantiles"].iter().any(|it| type_name.contains(it));
                hidden.extend(Some(*name).filter(|name| is_statistic && !hidden.contains(name)));
            }
        }
    }
}

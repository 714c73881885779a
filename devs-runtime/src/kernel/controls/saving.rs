//! The controls' state, as a saved run holds it.

use devs_core::info::{Inspect, VariableInfo};
use devs_core::values::time::Tick;

use super::Controls;
use crate::Kinds;

/// One control, to be read or overwritten.
pub struct ControlState<'a> {
    pub name: &'a str,
    pub variables: &'static [VariableInfo],
    pub instance: &'a mut dyn Inspect,
    pub is_enabled: &'a mut bool,
    /// It has been enabled earlier in the run.
    pub was_enabled: &'a mut bool,
    pub stream: &'a mut u64,
    pub last: &'a mut Tick,
    /// For each periodic rule, its next time, its period and how often it may still fire.
    pub periodic: Vec<(&'a mut Tick, &'a mut Tick, &'a mut usize)>,
}

impl<K: Kinds> Controls<K> {
    pub fn state(&mut self, control: usize) -> Option<ControlState<'_>> {
        let installed = self.registry.installed.get_mut(control)?;
        let rules =
            self.registry.periodic_rules.iter_mut().filter(|it| usize::from(it.rule.control) == control);
        Some(ControlState {
            name: &installed.declaration.name,
            variables: installed.declaration.info.variables,
            instance: K::governor_mut(&mut self.instances[control]),
            is_enabled: &mut installed.declaration.is_enabled,
            was_enabled: &mut installed.was_enabled,
            stream: installed.stream.get_mut(),
            last: &mut installed.last,
            periodic: rules.map(|it| (&mut it.next, &mut it.period, &mut it.times_left)).collect(),
        })
    }
}

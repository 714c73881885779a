//! Sets parameters of living models, for a request and for a branch of a saved run.
//!
//! State and timeouts stay. A model hears of its new values only once they cannot be taken back.

use devs_core::errors::failure::guard;
use devs_core::info::{Extents, is_native, parameters, set_parameter};
use devs_core::path::{split_fields, split_member};
use devs_core::structure::{Life, NodeId};
use devs_core::values::random::combine;
use rustc_hash::FxHashMap;

use super::Changer;
use super::reconfiguring::{
    Values, compose, first_state, hand_down, refuse_change, values_of, warn_of_kept_state,
};
use super::resolve::{Miss, Site, refuse};
use super::round::Editor;
use super::settings::Settings;
use crate::kernel::core::{Core, Flags, Subject};
use crate::modelling::dispatch::Notice;
use crate::{Cause, Error, Kinds, fail};

/// Parameters or parts of them, each with its value as data, in the order in which they are set.
pub type Assignments = Vec<(String, String)>;

impl<K: Kinds> Changer<'_, K> {
    /// The operation `setParameter`.
    #[cold]
    pub(super) fn set_parameter(&mut self, site: Site, target: &str, value: &str) -> Result<(), Miss> {
        let (nodes, name) = self.editor().resolve_parameter(site, target)?;
        let mut pending = Vec::from_iter(
            nodes.into_iter().rev().map(|node| (node, vec![(name.clone(), value.to_owned())])),
        );
        while let Some((node, assignments)) = pending.pop() {
            for (component, inherited) in
                self.assign(node, &assignments).map_err(Miss::Refuse)?.into_iter().rev()
            {
                let all = self.changes.settings.values.len();
                pending.push((
                    component,
                    overrule(&mut self.changes.settings, self.core, component, inherited, all),
                ));
            }
        }
        Ok(())
    }

    /// Gives the living models and the controls that `has_run` the settings from `first` on.
    pub fn apply_new_settings(&mut self, first: usize, has_run: impl Fn(usize) -> bool) -> Result<(), Error> {
        let mut place = 0;
        while let Some(control) = self.controls.state(place) {
            let own =
                self.changes.settings.values[first..].iter().filter(|it| it.pattern.is_named(control.name));
            // They were checked when the control was installed.
            own.filter(|_| has_run(place)).for_each(|it| _ = it.apply(control.instance, control.variables));
            place += 1;
        }
        let mut inherited = FxHashMap::default();
        for node in self.core.structure.tree.subtree(NodeId::ROOT) {
            let own = inherited.remove(&node).unwrap_or_default();
            let assignments = overrule(&mut self.changes.settings, self.core, node, own, first);
            inherited.extend(self.assign(node, &assignments)?);
        }
        self.commit_parameters()
    }

    /// Returns what follows from that for the model's components.
    fn assign(
        &mut self,
        node: NodeId,
        assignments: &Assignments,
    ) -> Result<Vec<(NodeId, Assignments)>, Error> {
        let stream = combine(combine(self.changes.seed, self.core.structure.tree.path_hash(node)), 0);
        let assigned = guard(|| {
            let Some(before) = self.editor().write_parameters(node, assignments) else { return Vec::new() };
            match node.slot() {
                Some(slot) => {
                    _ = self.core.notify(slot, Notice::ProposedParameters);
                    Vec::new()
                }
                None => hand_down(self.core, node, &before, stream, compose::<K>),
            }
        });
        assigned.map_err(|cause| blame(self.core, node, cause))
    }

    #[cold]
    pub(super) fn commit_parameters(&mut self) -> Result<(), Error> {
        for (slot, before) in self.editor().take_changed_models() {
            warn_of_kept_state(self.core, NodeId::leaf(slot), &before, first_state::<K>);
            let is_waiting = self.core.next_time_of(slot).is_some();
            let next = self.core.notify(slot, Notice::NewParameters(is_waiting));
            if next.is_scheduled() {
                if self.core.flags(slot).contains(Flags::IMMINENT) {
                    self.core.set_flags(slot, Flags::IMMINENT, false);
                    Core::forget_dropped(self.core);
                }
                self.executor().end_transition(slot, Cause::Start, next)?;
            }
        }
        Ok(())
    }
}

fn blame(core: &Core, node: NodeId, cause: String) -> Error {
    let (error, path) = (Error::argument(cause), core.structure.tree.short_path(node));
    if path.is_empty() { error } else { error.in_model(path) }
}

/// A setting beats what the parent gives, as it does at the start. Those from `first` on are set in any case.
#[cold]
fn overrule(
    settings: &mut Settings,
    core: &mut Core,
    node: NodeId,
    mut wanted: Assignments,
    first: usize,
) -> Assignments {
    // The root around an atomic top model has no values.
    if core.inspect_mut(node).is_none() {
        return Vec::new();
    }
    for (_, name) in parameters(core.structure.info(node).variables) {
        for (place, setting) in settings.values.iter_mut().enumerate() {
            if setting.pattern.accepts_member(name) && setting.pattern.matches(&core.structure.tree, node) {
                if setting.pattern.fields.is_empty() {
                    if place < first
                        && wanted.iter().any(|(known, value)| known == name && *value != setting.value)
                    {
                        core.warn(Subject::OverriddenChange { setting: place }, &|core| {
                            let (text, model) = (setting.text(), core.structure.tree.label(node));
                            format!(
                                "`--set {text}` beats the new value that {model} would get from its parent"
                            )
                        });
                    }
                    wanted.retain(|(known, _)| known.split('.').next() != Some(name));
                }
                if place >= first || wanted.iter().any(|(known, _)| known == name) {
                    wanted.push((setting.name(), setting.value.clone()));
                    setting.is_used = true;
                }
            }
        }
    }
    wanted
}

impl Editor<'_> {
    /// The models that `PATH.NAME` means, and the name with any fields.
    #[cold]
    fn resolve_parameter(&self, site: Site, target: &str) -> Result<(Vec<NodeId>, String), Miss> {
        let structure = &self.core.structure;
        let has =
            |node: NodeId, name: &str| parameters(structure.info(node).variables).any(|(_, own)| own == name);
        let (whole, fields) = split_fields(target, |word| has(site.network, word));
        let (path, name) = split_member(whole);
        let (path, name) = (&whole[path.unwrap_or_default()], whole[name].trim());
        let (mut nodes, is_wide) = self.resolve_pattern(site, path)?;
        nodes.iter_mut().filter(|node| **node == NodeId::ROOT).for_each(|root| *root = structure.tree.top());
        if is_wide {
            nodes.retain(|&node| has(node, name));
            if nodes.is_empty() {
                return Err(refuse(format!("no model there has a parameter `{name}`")));
            }
        }
        Ok((nodes, format!("{name}{fields}")))
    }

    /// Returns the values that have changed, as they were, if any have.
    #[cold]
    fn write_parameters(&mut self, node: NodeId, assignments: &Assignments) -> Option<Values> {
        let (info, (name, _)) = (self.core.structure.info(node), assignments.first()?);
        if node.slot().is_some_and(|slot| self.core.flags(slot).contains(Flags::REMOTE)) {
            fail("it runs in another process, so its parameters cannot be set; replace it with `carry`");
        } else if is_native(info.variables) {
            fail("a model in C or C++ reads its parameters only when it is created; replace it");
        }
        let Some(instance) = self.core.inspect_mut(node) else {
            fail(format_args!("there is no parameter `{name}`"))
        };
        let is_set = |name: &str| assignments.iter().any(|(known, _)| known.split('.').next() == Some(name));
        let before = values_of(instance, info.variables, &is_set);
        self.round.new_parameters.push((node, before.clone()));
        let array_counts = |instance: &mut dyn devs_core::info::Inspect| {
            let mut extents = Extents::after(info.ports.len());
            instance.size_arrays(&mut extents);
            Vec::from_iter(extents.arrays().iter().map(|(_, extent)| extent.count))
        };
        let counts = array_counts(instance);
        for (name, value) in assignments {
            let set = set_parameter(instance, info.variables, name, value);
            set.unwrap_or_else(|cause| {
                if before.is_empty() { fail(cause) } else { fail(format_args!("for `{name}`, {cause}")) }
            });
        }
        if array_counts(instance) != counts {
            refuse_change("the length of an array of ports");
        }
        if values_of(instance, info.variables, &is_set) == before {
            self.round.new_parameters.pop();
            return None;
        }
        Some(before)
    }

    /// Takes back what a refused request has set.
    #[cold]
    pub(super) fn restore_parameters(&mut self) {
        while let Some((node, before)) = self.round.new_parameters.pop() {
            let Some(instance) = self.core.inspect_mut(node) else { continue };
            for (index, json) in before {
                instance.variable_mut(index).into_iter().for_each(|variable| _ = variable.set_text(&json));
            }
            // Sizing the arrays is what tells a model where their ports lie.
            let mut extents = Extents::after(self.core.structure.info(node).ports.len());
            self.core.inspect_mut(node).into_iter().for_each(|instance| instance.size_arrays(&mut extents));
        }
    }

    /// The atomic models that have new values and are still there, each once, by number.
    #[cold]
    fn take_changed_models(&mut self) -> Vec<(u32, Values)> {
        let (tree, mut changed) = (&self.core.structure.tree, std::mem::take(&mut self.round.new_parameters));
        changed
            .retain(|(node, _)| tree.self_and_ancestors(*node).all(|it| tree.node(it).life == Life::Alive));
        changed.sort_by_key(|(node, _)| tree.node(*node).number);
        changed.dedup_by(|(node, later), (kept, before)| {
            later.retain(|(index, _)| node != kept || before.iter().all(|(known, _)| known != index));
            node == kept && {
                before.append(later);
                true
            }
        });
        changed.into_iter().filter_map(|(node, before)| Some((node.slot()?, before))).collect()
    }
}

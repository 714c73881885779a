//! Warnings about what a change loses or overrides, which its author is unlikely to mean.

use devs_core::info::{Inspect, parameters};
use devs_core::structure::{NodeId, Place};
use devs_core::values::time::NEVER;

use super::settings::Setting;
use crate::kernel::core::{Core, Flags, Subject};
use crate::{Next, Value};

/// Tells which parameters a change has chosen for the model that it adds.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    /// Those that have a `<set>`, separated by spaces.
    pub names: &'a str,
    /// The JSON of a kind's parameter when nothing sets it.
    pub default: fn(u16, usize) -> Option<String>,
}

impl Given<'_> {
    /// Rust does not list the parameters, so there only a value other than the default shows the choice.
    fn chooses(self, core: &Core, kind: u16, parameter: usize, value: &str) -> bool {
        let name = core.structure.catalog.info(kind).variables[parameter].name;
        self.names.split(' ').any(|listed| listed == name)
            || (self.default)(kind, parameter).is_some_and(|default| default != value)
    }
}

/// The JSON of a model's variable, unless it is opaque.
pub fn as_json(model: Option<&dyn Inspect>, variable: usize) -> Option<String> {
    model?.variable(variable).as_ref().and_then(Value::to_json)
}

fn without_fraction(json: &str) -> &str {
    json.strip_suffix(".0").unwrap_or(json)
}

pub fn warn_of_lost_state(core: &mut Core, slot: u32, variable: usize) {
    let node = NodeId::leaf(slot);
    core.warn(Subject::LostState { kind: core.kind(slot), variable }, &|core| {
        let (model, variable) =
            (core.structure.tree.label(node), &core.structure.info(node).variables[variable]);
        let (name, ty) = (variable.name, variable.type_name);
        format!("`carry` loses the value of `{name}` in {model}, since it does not fit the new type `{ty}`")
    });
}

/// A successor with other parameters is expected to have another schedule. One with the same is not.
#[cold]
pub fn warn_of_restarted_timer(core: &mut Core, old: u32, new: u32, next: Next) {
    let (kind, deadline) = (core.kind(new), core.deadline(old));
    let is_equal = |(place, _)| as_json(core.inspect(old), place) == as_json(core.inspect(new), place);
    if core.kind(old) == kind
        && deadline != NEVER
        && !core.flags(old).contains(Flags::RULED)
        && next.tick(&core.clock, core.now()).is_ok_and(|tick| tick != deadline && tick != core.now())
        && parameters(core.structure.catalog.info(kind).variables).all(is_equal)
    {
        core.warn(Subject::RestartedTimer { kind }, &|core| {
            let (model, due) = (core.structure.tree.label(NodeId::leaf(new)), core.clock.time(deadline));
            format!("{model} was due at {due}, but starts its time afresh, since `carry` keeps state but no schedule")
        });
    }
}

/// `model` is about to take over the state of `old`, but not its parameters.
#[cold]
pub fn warn_of_reset_parameters(core: &mut Core, old: NodeId, kind: u16, model: &dyn Inspect, given: Given) {
    for (parameter, name) in parameters(core.structure.catalog.info(kind).variables) {
        let before = core
            .view(old)
            .parameters()
            .find(|(known, _)| *known == name)
            .and_then(|(_, value)| value.to_json());
        let (Some(before), Some(after)) = (before, as_json(Some(model), parameter)) else { continue };
        let is_same =
            before == after || before.parse::<f64>().is_ok_and(|number| after.parse() == Ok(number));
        if !is_same && !given.chooses(core, kind, parameter, &after) {
            core.warn(Subject::ResetParameter { kind, parameter }, &|core| {
                format!(
                    "the parameter `{name}` of {} falls back from {} to its default, {}, since `carry` keeps \
                     state but no parameters; give it a `<set>` in the change",
                    core.structure.tree.label(old),
                    without_fraction(&before),
                    without_fraction(&after)
                )
            });
        }
    }
}

/// The setting with this number has replaced the value `before` of a model that a change adds.
#[cold]
pub(super) fn warn_of_overridden_change(
    core: &mut Core,
    (number, setting): (usize, &Setting),
    (place, kind, model): (Place, u16, &dyn Inspect),
    (parameter, before): (usize, &str),
    given: Given,
) {
    let subject = Subject::OverriddenChange { setting: number };
    if !core.warnings().is_given(&subject)
        && as_json(Some(model), parameter).is_some_and(|after| after != before)
        && given.chooses(core, kind, parameter, before)
    {
        core.warn(subject, &|core| {
            format!(
                "`--set {}` beats the `<set>` of a change, so the new `{}` in {} does not get the value {}",
                setting.text(),
                core.structure.catalog.entry(kind).name(),
                core.structure.tree.label(place.parent),
                without_fraction(before)
            )
        });
    }
}

//! Warnings about what the language allows, but a user is unlikely to mean.

use rustc_hash::FxHashSet;

use super::Kernel;
use crate::model::kinds::Blueprint;
use crate::{Kinds, Next, Value};
use devs_core::info::{Inspect, parameters};
use devs_core::structure::{NodeId, Place};
use devs_core::values::time::NEVER;

/// What a warning is about. A run gives one for each, however many models it concerns.
#[derive(PartialEq, Eq, Hash)]
enum Subject {
    SharedSchedule { control: u16, kind: u16 },
    ResetParameter { kind: u16, parameter: usize },
    LostState { kind: u16, variable: usize },
    RestartedTimer { kind: u16 },
    LostMessage,
    BeatenChange { setting: usize },
}

#[derive(Default)]
pub(crate) struct Warnings {
    given: FxHashSet<Subject>,
    untaken: Vec<String>,
}

/// The parameters that a structure change gives values to, separated by spaces.
pub(super) type Given<'a> = &'a str;

/// The JSON of a model's variable, unless it is opaque.
pub(super) fn spelt(model: Option<&dyn Inspect>, variable: usize) -> Option<String> {
    model?.variable(variable).as_ref().and_then(Value::to_json)
}

impl<K: Kinds> Kernel<K> {
    fn warn(&mut self, subject: Subject, text: impl FnOnce(&Self) -> String) {
        if self.warnings.given.insert(subject) {
            let warning = format!("at time {}: {}", self.time(), text(self));
            self.warnings.untaken.push(warning);
        }
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        if let Some(model) = self.mail.losers.drain(..).next()
            && self.warnings.given.insert(Subject::LostMessage)
        {
            self.warnings.untaken.push(format!(
                "a delayed message to {model} was lost when that was replaced, since `carry` keeps state but no \
                 messages on their way"
            ));
        }
        std::mem::take(&mut self.warnings.untaken)
    }

    #[cold]
    pub(super) fn warn_of_lost_state(&mut self, node: NodeId, variable: usize) {
        let kind = self.structure.tree.node(node).kind;
        self.warn(Subject::LostState { kind, variable }, |kernel| {
            let (model, variable) =
                (kernel.structure.tree.label(node), &kernel.structure.catalog.info(kind).variables[variable]);
            let (name, ty) = (variable.name, variable.type_name);
            format!(
                "`carry` loses the value of `{name}` in {model}, since it does not fit the new type `{ty}`"
            )
        });
    }

    /// A successor with other parameters is expected to have another schedule. One with the same is not.
    #[cold]
    pub(super) fn warn_of_restarted_timer(&mut self, old: u32, new: u32, next: Next) {
        let [before, after] = [old, new]
            .map(|slot| (self.structure.tree.node(NodeId::leaf(slot)).kind, &self.slots[slot as usize]));
        let (kind, deadline) = (after.0, before.1.deadline);
        let is_equal =
            |(place, _)| spelt(before.1.model.inspect(), place) == spelt(after.1.model.inspect(), place);
        if before.0 == kind
            && deadline != NEVER
            && before.1.flags & super::RULED == 0
            && next.tick(&self.clock, self.now).is_ok_and(|tick| tick != deadline && tick != self.now)
            && parameters(self.structure.catalog.info(kind).variables).all(is_equal)
        {
            self.warn(Subject::RestartedTimer { kind }, |kernel| {
                format!(
                    "{} was due at {}, but starts its time afresh, since `carry` keeps state but no schedule",
                    kernel.structure.tree.label(NodeId::leaf(new)),
                    kernel.clock.time(deadline)
                )
            });
        }
    }

    #[cold]
    pub(super) fn warn_of_shared_schedule(&mut self, control: u16, slot: u32) {
        let (node, kind) = (NodeId::leaf(slot), self.structure.tree.node(NodeId::leaf(slot)).kind);
        self.warn(Subject::SharedSchedule { control, kind }, |kernel| {
            format!(
                "the control `{}` changes the schedule of {}, which is the time left until its next item leaves, \
                 and not each item's own time; to vary those, set the model's `variation`, or delay its output",
                kernel.controls.entry(control).name,
                kernel.structure.tree.label(node)
            )
        });
    }

    /// Whether the change has chosen this parameter's value. Rust does not list them, so there only
    /// a value other than the default shows it.
    fn is_chosen(model: &Blueprint<K>, parameter: usize, value: &str, given: Given) -> bool {
        let name = model.entry().info.variables[parameter].name;
        let default = || spelt(K::create(model.kind.into())?.inspect(), parameter);
        given.split(' ').any(|listed| listed == name) || default().is_some_and(|default| default != value)
    }

    /// `model` is about to take over the state of `old`, but not its parameters.
    #[cold]
    pub(super) fn warn_of_reset_parameters(&mut self, old: NodeId, model: &Blueprint<K>, given: Given) {
        for (parameter, name) in parameters(model.entry().info.variables) {
            let before = self.view(old).parameters().find(|(known, _)| *known == name);
            let (Some(before), Some(after)) =
                (before.and_then(|(_, value)| value.to_json()), spelt(model.inspect(), parameter))
            else {
                continue;
            };
            let is_same =
                before == after || before.parse::<f64>().is_ok_and(|number| after.parse() == Ok(number));
            if !is_same && !Self::is_chosen(model, parameter, &after, given) {
                self.warn(Subject::ResetParameter { kind: model.kind, parameter }, |kernel| {
                    format!(
                        "the parameter `{name}` of {} falls back from {} to its default, {}, since `carry` keeps \
                         state but no parameters; give it a `<set>` in the change",
                        kernel.structure.tree.label(old),
                        plain(&before),
                        plain(&after)
                    )
                });
            }
        }
    }

    /// The setting with this number has replaced the value `before` of a model that a change adds.
    #[cold]
    pub(super) fn warn_of_beaten_change(
        &mut self,
        setting: usize,
        (place, model): (Place, &Blueprint<K>),
        (parameter, before): (usize, &str),
        given: Given,
    ) {
        let subject = Subject::BeatenChange { setting };
        if !self.warnings.given.contains(&subject)
            && spelt(model.inspect(), parameter).is_some_and(|after| after != before)
            && Self::is_chosen(model, parameter, before, given)
        {
            self.warn(subject, |kernel| {
                format!(
                    "`--set {}` beats the `<set>` of a change, so the new `{}` in {} does not get the value {}",
                    kernel.settings.values[setting].text(),
                    model.entry().name(),
                    kernel.structure.tree.label(place.parent),
                    plain(before)
                )
            });
        }
    }
}

fn plain(json: &str) -> &str {
    json.strip_suffix(".0").unwrap_or(json)
}

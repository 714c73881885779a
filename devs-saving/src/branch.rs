//! A new seed and new parameter values for a restored run.
//!
//! A parameter of a coupled model reaches its components as it did when they were built: that model is
//! configured again with the old and with the new values, and the components get what differs.

use std::cell::Cell;
use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;

use devs_core::info::{Extents, Inspect, Shape, VariableInfo, VariableRole, parameters, set_parameter};
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{NodeId, Structure, Wires};
use devs_core::values::name::Index;
use devs_core::values::random::{combine, hash_text};
use devs_runtime::__private::{Blueprint, Body, Branching, ControlState, Core, Parts};
use devs_runtime::{Error, Kinds, Random, fail};
use rustc_hash::FxHashMap;

use crate::controls::has_run;
use crate::image::Image;
use crate::requests::{create, take_instances};
use crate::save::blame;
use crate::structure::array_counts;
use crate::values::{json_of, read_into};

/// The places of some parameters among a model's variables, each with its value as data.
type Values = Vec<(usize, String)>;

pub struct Branch {
    seed: u64,
    has_new_seed: bool,
    /// Those of the saved run, and from `first_value` on the branch's own.
    values: Vec<(Pattern, String)>,
    first_value: usize,
    choices: Vec<(Pattern, String)>,
    first_choice: usize,
}

impl Branch {
    pub fn new(
        image: &Image,
        seed: u64,
        values: &[(String, String)],
        choices: &[(String, String)],
    ) -> Result<Self, Error> {
        let parse = |pairs: &[(String, String)], pattern: fn(&str) -> Result<Pattern, String>| {
            let parsed = pairs.iter().map(|(target, value)| Ok((pattern(target)?, value.clone())));
            parsed.collect::<Result<Vec<_>, String>>().map_err(Error::argument)
        };
        Ok(Self {
            seed,
            has_new_seed: seed != image.constants.seed,
            values: parse(values, Pattern::of_members)?,
            first_value: image.values.len(),
            choices: parse(choices, Pattern::of_models)?,
            first_choice: image.choices.len(),
        })
    }

    pub fn apply<K: Kinds>(&self, parts: &mut Parts<K>, nodes: &[NodeId]) -> Result<(), Error> {
        let used_choices = self.check_choices(&parts.core.structure, nodes)?;
        let (mut used_values, mut place) = (Vec::new(), 0);
        while let Some(control) = parts.controls.state(place) {
            self.apply_to_control(control, parts.core.now());
            place += 1;
        }
        if self.has_new_seed || self.values.len() > self.first_value {
            let (mut inherited, mut warned) = (FxHashMap::default(), Vec::new());
            for node in parts.core.structure.tree.subtree(NodeId::ROOT) {
                parts.core.set_running_model(node);
                let own = inherited.remove(&node).unwrap_or_default();
                let changed = crate::attempt(|| {
                    let (before, changed) = self.set_parameters(parts.core, node, own, &mut used_values);
                    if changed && node.slot().is_none() {
                        inherited.extend(self.reconfigure(parts, node, &before));
                    } else if changed && !warned.contains(&parts.core.structure.tree.node(node).kind) {
                        warned.push(parts.core.structure.tree.node(node).kind);
                        warn_of_start_values(parts, node, &before);
                    }
                    changed
                });
                let has_new_parameters =
                    changed.map_err(|error| blame(parts.core, Error::argument(error.cause())))?;
                if let Some(slot) = node.slot().filter(|_| has_new_parameters || self.has_new_seed) {
                    let stream = self
                        .has_new_seed
                        .then(|| self.stream(&parts.core.structure, node, parts.core.time()));
                    parts.branch(
                        slot,
                        stream,
                        Branching { has_new_seed: self.has_new_seed, has_new_parameters },
                    )?;
                }
            }
        }
        for (mut settings, used) in parts.settings().into_iter().zip([used_values, used_choices]) {
            used.into_iter().for_each(|place| *settings[place].2 = true);
        }
        Ok(())
    }

    /// The stream of a model that is created at this time.
    fn stream(&self, structure: &Structure, node: NodeId, time: f64) -> u64 {
        combine(combine(self.seed, structure.tree.path_hash(node)), time.to_bits())
    }

    /// Returns the places of the choices that only repeat what is there.
    fn check_choices(&self, structure: &Structure, nodes: &[NodeId]) -> Result<Vec<usize>, Error> {
        let mut used = Vec::new();
        for (place, (pattern, member)) in self.choices.iter().enumerate().skip(self.first_choice) {
            for &node in nodes.iter().filter(|&&node| pattern.matches(&structure.tree, node)) {
                let name = structure.catalog.entry(structure.tree.node(node).kind).name();
                if name != member {
                    let label = structure.tree.label(node);
                    let cause = format!(
                        "{label} is a `{name}` in the saved run; a change can replace it with `carry`"
                    );
                    return Err(Error::argument(format!("`{}={member}`: {cause}", pattern.text)));
                }
                used.push(place);
            }
        }
        Ok(used)
    }

    /// The kernel has checked the values, and a control that has never run has them already.
    fn apply_to_control(&self, control: ControlState, now: u64) {
        if has_run(&control) {
            for (pattern, value) in
                self.values[self.first_value..].iter().filter(|(it, _)| it.is_named(control.name))
            {
                _ = set_parameter(
                    control.instance,
                    control.variables,
                    pattern.member.as_deref().unwrap_or_default(),
                    value,
                );
            }
            if self.has_new_seed {
                *control.stream = combine(combine(self.seed, hash_text(control.name)), now);
                control.instance.seed_streams(Random::new(Cell::from_mut(control.stream)));
            }
        }
    }

    /// A setting beats what the parent gives, as it does at the start. Returns the parameters as they were, and
    /// whether any has changed.
    fn set_parameters(
        &self,
        core: &mut Core,
        node: NodeId,
        mut wanted: Values,
        used: &mut Vec<usize>,
    ) -> (Values, bool) {
        let (info, counts) = (core.structure.info(node), array_counts(&core.structure, node));
        // An atomic top model lies in a root of its own kind, which has no values.
        if core.inspect_mut(node).is_none() {
            return (Values::new(), false);
        }
        for (index, name) in parameters(info.variables) {
            for (place, (pattern, value)) in self.values.iter().enumerate() {
                if pattern.accepts_member(name) && pattern.matches(&core.structure.tree, node) {
                    wanted.retain(|(known, _)| *known != index);
                    if place >= self.first_value {
                        wanted.push((index, value.clone()));
                        used.extend(Some(place).filter(|place| !used.contains(place)));
                    }
                }
            }
        }
        let Some(instance) = core.inspect_mut(node).filter(|_| !wanted.is_empty()) else {
            return (Values::new(), false);
        };
        let before = parameter_values(instance, info.variables);
        for (index, value) in &wanted {
            let name = info.variables[*index].name;
            set_parameter(instance, info.variables, name, value)
                .unwrap_or_else(|cause| fail(format_args!("for `{name}`, {cause}")));
        }
        let mut extents = Extents::after(info.ports.len());
        instance.size_arrays(&mut extents);
        if !extents.arrays().iter().map(|(_, extent)| extent.count).eq(counts) {
            refuse("the length of an array of ports");
        }
        let has_changed = parameter_values(instance, info.variables) != before;
        (before, has_changed)
    }

    /// What the new parameters of a coupled model mean for its components.
    fn reconfigure<K: Kinds>(
        &self,
        parts: &mut Parts<K>,
        node: NodeId,
        before: &Values,
    ) -> Vec<(NodeId, Values)> {
        let (kind, info) = (parts.core.structure.tree.node(node).kind, parts.core.structure.info(node));
        let Shape::Coupled(coupled) = &info.shape else { return Vec::new() };
        let after = current_parameters(parts.core, node);
        let [(old, old_wires), (new, new_wires)] = [before, &after].map(|values| {
            let Body::Coupled(mut model) = with_parameters::<K>(kind, values).body else {
                return (Vec::new(), 0);
            };
            let stream = Cell::new(self.stream(&parts.core.structure, node, 0.0));
            parts.core.structure.limits.clear_reservations();
            K::composition_mut(&mut model).prepare(&parts.core.context(node, parts.core.now(), &stream));
            let fields: Vec<_> =
                (0..coupled.components.len()).map(|field| take_instances::<K>(&mut model, field)).collect();
            let (ranges, mut digest): (Vec<Range<usize>>, _) =
                (fields.iter().map(|it| 0..it.len()).collect(), DefaultHasher::new());
            K::composition(&model).wire(&mut Wires {
                structure: &mut parts.core.structure,
                network: node,
                components: coupled.components,
                fields: &ranges,
                made: None,
                now: 0.0,
                digest: Some(&mut digest),
            });
            (fields, digest.finish())
        });
        let (tree, mut inherited) = (&parts.core.structure.tree, Vec::new());
        for ((component, old), new) in coupled.components.iter().zip(old).zip(new) {
            if old.len() != new.len() {
                refuse(&format!("the number of `{}` from {} to {}", component.name, old.len(), new.len()));
            }
            for (place, pair) in (0..).zip(old.into_iter().zip(new)) {
                let key =
                    tree.key(component.name, if component.counted { Index::At(place) } else { Index::None });
                let Some(living) = key.and_then(|key| tree.find(node, key)) else { continue };
                let [old, new] = [pair.0, pair.1].map(|model| member_values(model, tree.node(living).kind));
                let changed: Values = new.into_iter().filter(|value| !old.contains(value)).collect();
                inherited.extend((!changed.is_empty()).then_some((living, changed)));
            }
        }
        if old_wires != new_wires {
            refuse("its couplings");
        }
        inherited
    }
}

fn refuse(what: &str) -> ! {
    fail(format_args!(
        "the new parameters would change {what}, but a saved run keeps its structure; a change can alter that"
    ))
}

fn parameter_values(instance: &dyn Inspect, variables: &'static [VariableInfo]) -> Values {
    let value = |(index, _)| Some((index, json_of(instance.variable(index)?.variable()?)));
    parameters(variables).filter_map(value).collect()
}

fn current_parameters(core: &mut Core, node: NodeId) -> Values {
    let variables = core.structure.info(node).variables;
    core.inspect_mut(node).map_or_else(Values::new, |instance| parameter_values(instance, variables))
}

fn with_parameters<K: Kinds>(kind: u16, values: &Values) -> Blueprint<K> {
    let mut model = create::<K>(kind);
    for (index, json) in values {
        let variable = model.inspect_mut().and_then(|instance| instance.variable_mut(*index));
        variable.map_or(Ok(()), |variable| read_into(variable, json)).unwrap_or_else(|cause| fail(cause));
    }
    model
}

/// The parameters of `model`, or of its member of this kind. None if a change has put another kind in its place.
fn member_values<K: Kinds>(model: Blueprint<K>, kind: u16) -> Values {
    let entry = model.entry();
    match model.body {
        Body::Family(presets) => {
            Blueprint::members(model.kind, presets).flat_map(|it| member_values(it, kind)).collect()
        }
        _ if entry.type_id != K::MODELS[usize::from(kind)].type_id => Values::new(),
        _ => model
            .inspect()
            .map_or_else(Values::new, |instance| parameter_values(instance, entry.info.variables)),
    }
}

/// A parameter that only gives a state variable its first value would seem to have no effect.
fn warn_of_start_values<K: Kinds>(parts: &mut Parts<K>, node: NodeId, before: &Values) {
    let (kind, variables) =
        (parts.core.structure.tree.node(node).kind, parts.core.structure.info(node).variables);
    let [old, new] = [before, &current_parameters(parts.core, node)].map(|values| {
        let Body::Atomic(mut model) = with_parameters::<K>(kind, values).body else { return Vec::new() };
        let started = devs_runtime::__private::guard(|| {
            model.init(&parts.core.context(node, parts.core.now(), &Cell::new(0)))
        });
        let state = |index| Some(json_of(model.inspect()?.variable(index)?.variable()?));
        (0..variables.len()).filter(|_| started.is_ok()).map(state).collect()
    });
    let mut differing = variables.iter().zip(old.into_iter().zip(new)).filter(|(_, (old, new))| old != new);
    if let Some((variable, _)) = differing.find(|(variable, _)| variable.role != VariableRole::Parameter) {
        let label = parts.core.structure.tree.label(node);
        parts.warn_of_kept_state(kind, format!("the new parameters of {label} would give `{}` another first value, but it keeps its saved value", variable.name));
    }
}

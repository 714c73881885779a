//! What new parameters mean for a model, found by making it again with the old and with the new values.
//!
//! So a parameter of a coupled model reaches its components as it did when they were built, and they get
//! what differs.

use std::any::TypeId;
use std::cell::Cell;
use std::hash::{DefaultHasher, Hasher};

use devs_core::errors::failure::guard;
use devs_core::info::{CoupledInfo, Inspect, Shape, VariableInfo, VariableRole, parameters};
use devs_core::structure::{NodeId, Wires};
use devs_core::values::name::Index;

use super::parameters::Assignments;
use super::warnings::as_json;
use crate::kernel::core::{Core, Subject};
use crate::modelling::kinds::{Blueprint, Body};
use crate::{Kinds, fail};

/// The places of some of a model's variables, each with its value as JSON.
pub type Values = Vec<(usize, String)>;

/// The parameters of one component: those of each member, if it is of a family.
type Presets = Vec<(TypeId, Values)>;

/// The instances of each component of a coupled model, and a digest of its couplings.
type Composition = (Vec<Vec<Presets>>, u64);

pub fn values_of(
    instance: &dyn Inspect,
    variables: &'static [VariableInfo],
    is_wanted: &dyn Fn(&str) -> bool,
) -> Values {
    let wanted = parameters(variables).filter(|(_, name)| is_wanted(name));
    wanted.filter_map(|(index, _)| Some((index, as_json(Some(instance), index)?))).collect()
}

pub fn refuse_change(what: &str) -> ! {
    fail(format_args!(
        "the new value would change {what}, but a parameter cannot do that once the run has begun"
    ))
}

/// A model's parameters as they were, and as they are.
fn old_and_new(core: &mut Core, node: NodeId, before: &Values) -> [Values; 2] {
    let variables = core.structure.info(node).variables;
    let new = core.inspect_mut(node).map_or_else(Values::new, |it| values_of(it, variables, &|_| true));
    [[&new[..], before].concat(), new]
}

fn fill(instance: Option<&mut dyn Inspect>, values: &Values) {
    let Some(instance) = instance else { return };
    for (index, json) in values {
        // What cannot be read back, such as a `Late` that is not set, stays as it is.
        instance.variable_mut(*index).into_iter().for_each(|variable| _ = variable.set_text(json));
    }
}

#[inline(never)]
fn remake<K: Kinds>(core: &Core, node: NodeId, values: &Values) -> Option<Body<K>> {
    let mut model = K::create(core.structure.tree.node(node).kind.into())?;
    fill(model.inspect_mut(), values);
    Some(model.body)
}

/// Takes all the instances of one component out of a coupled model that has not been built.
pub fn take_instances<K: Kinds>(coupled: &mut K::Coupled, field: usize) -> Vec<Blueprint<K>> {
    let coupled = K::composition_mut(coupled);
    (0..coupled.open(field)).filter_map(|_| coupled.take(field)).collect()
}

fn add_presets<K: Kinds>(model: Blueprint<K>, presets: &mut Presets) {
    let entry = model.entry();
    match model.body {
        Body::Family(members) => {
            Blueprint::members(model.kind, members).for_each(|it| add_presets(it, presets))
        }
        _ => presets.extend(
            model.inspect().map(|it| (entry.type_id, values_of(it, entry.info.variables, &|_| true))),
        ),
    }
}

#[cold]
pub fn compose<K: Kinds>(
    core: &mut Core,
    node: NodeId,
    info: &'static CoupledInfo,
    values: &Values,
    stream: u64,
) -> Composition {
    let Some(Body::Coupled(mut model)) = remake::<K>(core, node, values) else {
        return Composition::default();
    };
    let (model, mut fields) = (K::composition_mut(&mut model), Vec::new());
    core.structure.limits.clear_reservations();
    let stream = Cell::new(stream);
    model.prepare(&crate::Context::new(
        &core.clock,
        core.now(),
        core.now(),
        &stream,
        Some((&core.structure, node)),
    ));
    for field in 0..info.components.len() {
        let mut instances = vec![Presets::new(); model.open(field)];
        for presets in &mut instances {
            model.take(field).into_iter().for_each(|instance| add_presets(instance, presets));
        }
        fields.push(instances);
    }
    let digest = digest_of_wires(core, node, info, &fields, &|wires| model.wire(wires));
    (fields, digest)
}

fn digest_of_wires(
    core: &mut Core,
    network: NodeId,
    info: &'static CoupledInfo,
    fields: &[Vec<Presets>],
    wire: &dyn Fn(&mut Wires),
) -> u64 {
    let (fields, mut digest) = (&Vec::from_iter(fields.iter().map(|it| 0..it.len())), DefaultHasher::new());
    let (structure, components) = (&mut core.structure, info.components);
    wire(&mut Wires {
        structure,
        network,
        components,
        fields,
        made: None,
        now: 0.0,
        delay: 0.0,
        digest: Some(&mut digest),
    });
    digest.finish()
}

/// What the new parameters of a coupled model mean for its components.
#[cold]
pub fn hand_down(
    core: &mut Core,
    node: NodeId,
    before: &Values,
    stream: u64,
    compose: fn(&mut Core, NodeId, &'static CoupledInfo, &Values, u64) -> Composition,
) -> Vec<(NodeId, Assignments)> {
    let Shape::Coupled(info) = &core.structure.info(node).shape else { return Vec::new() };
    let [(old, old_wires), (new, new_wires)] =
        old_and_new(core, node, before).map(|values| compose(core, node, info, &values, stream));
    let (tree, mut inherited) = (&core.structure.tree, Vec::new());
    for ((component, old), new) in info.components.iter().zip(old).zip(new) {
        if old.len() != new.len() {
            refuse_change(&format!("the number of `{}` from {} to {}", component.name, old.len(), new.len()));
        }
        for (place, (old, new)) in (0..).zip(old.into_iter().zip(new)) {
            let key =
                tree.key(component.name, if component.counted { Index::At(place) } else { Index::None });
            let Some(living) = key.and_then(|key| tree.find(node, key)) else { continue };
            // A change may have put a model of another kind in its place.
            let entry = core.structure.catalog.entry(tree.node(living).kind);
            let own = old.into_iter().zip(new).filter(|(_, (type_id, _))| *type_id == entry.type_id).take(1);
            let changed =
                own.flat_map(|((_, old), (_, new))| new.into_iter().filter(move |it| !old.contains(it)));
            let changed = Vec::from_iter(
                changed.map(|(index, json)| (entry.info.variables[index].name.to_owned(), json)),
            );
            inherited.extend((!changed.is_empty()).then_some((living, changed)));
        }
    }
    if old_wires != new_wires {
        refuse_change("its couplings");
    }
    inherited
}

/// The variables of a new atomic model with these parameters.
#[cold]
pub fn first_state<K: Kinds>(core: &Core, node: NodeId, values: &Values) -> Vec<Option<String>> {
    let Some(Body::Atomic(mut model)) = remake::<K>(core, node, values) else { return Vec::new() };
    model.init(&crate::Context::new(
        &core.clock,
        core.now(),
        core.now(),
        &Cell::new(0),
        Some((&core.structure, node)),
    ));
    (0..core.structure.info(node).variables.len()).map(|index| as_json(model.inspect(), index)).collect()
}

/// A parameter that only gives a state variable its first value would seem to have no effect.
#[cold]
pub fn warn_of_kept_state(
    core: &mut Core,
    node: NodeId,
    before: &Values,
    first_state: fn(&Core, NodeId, &Values) -> Vec<Option<String>>,
) {
    let (kind, variables) = (core.structure.tree.node(node).kind, core.structure.info(node).variables);
    let unseen = before.iter().filter(|(parameter, _)| {
        core.warnings().is_first_look(Subject::KeptState { kind, parameter: *parameter })
    });
    if unseen.count() == 0 {
        return;
    }
    let [old, new] = old_and_new(core, node, before)
        .map(|values| guard(|| first_state(core, node, &values)).unwrap_or_default());
    let mut differing = variables.iter().zip(old.into_iter().zip(new)).filter(|(_, (old, new))| old != new);
    if let Some((variable, _)) = differing.find(|(variable, _)| variable.role != VariableRole::Parameter) {
        let (label, name) = (core.structure.tree.label(node), variable.name);
        core.warnings().add(format!(
            "the new parameters of {label} would give `{name}` another first value, but it keeps its present value"
        ));
    }
}

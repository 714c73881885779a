//! Finding what cannot be saved before the run, and what does not read back as it was.

use devs_core::info::{Inspect, VariableInfo};
use devs_core::structure::{NodeId, Structure};
use devs_core::values::data::letters;
use devs_runtime::__private::{Core, Parts};
use devs_runtime::{Error, Kinds};

use crate::controls::has_run;
use crate::requests::create;
use crate::values::{json_of, opaque_cause, read_into};
use crate::{attempt, error};

pub fn refuse_outside<K: Kinds>(parts: &Parts<K>) -> Result<(), Error> {
    let cause = "a run with an outside simulator, or with models in other processes, cannot be saved";
    if parts.external.is_in_use() { Err(error(cause.to_owned())) } else { Ok(()) }
}

/// The first living model of each kind that has one.
pub fn first_of_each_kind(structure: &Structure, nodes: &[NodeId]) -> Vec<Option<NodeId>> {
    let mut first = vec![None; structure.catalog.models.len()];
    for &node in nodes.iter().rev() {
        first[usize::from(structure.tree.node(node).kind)] = Some(node);
    }
    first
}

pub fn check<K: Kinds>(parts: Parts<K>, may_grow: bool) -> Result<(), Error> {
    refuse_outside(&parts)?;
    let structure = &parts.core.structure;
    let living = first_of_each_kind(structure, &structure.tree.subtree(NodeId::ROOT));
    for (kind, first) in (0..).zip(living).filter(|(_, first)| first.is_some() || may_grow) {
        let mut model = attempt(|| create::<K>(kind))?;
        let Some(cause) = model.inspect_mut().and_then(|instance| obstacle(structure, kind, instance)) else {
            continue;
        };
        return Err(match first {
            Some(node) => error(cause).in_model(structure.tree.short_path(node)),
            None => error(format!("a change may add a `{}`, in which {cause}", model.entry().name())),
        });
    }
    let mut place = 0;
    while let Some(control) = parts.controls.state(place) {
        if has_run(&control) && !control.instance.visit_stored(&mut |_| {}) {
            return Err(error(opaque_cause(control.instance, control.variables)).in_control(control.name));
        }
        place += 1;
    }
    Ok(())
}

fn obstacle(Structure { catalog, .. }: &Structure, kind: u16, instance: &mut dyn Inspect) -> Option<String> {
    if !instance.visit_stored(&mut |_| {}) {
        return Some(opaque_cause(instance, catalog.info(kind).variables));
    }
    let mut ports = catalog.specs_of(kind).map(|spec| catalog.spec(spec));
    let opaque = ports.find(|port| catalog.messages[usize::from(port.message)].is_opaque)?;
    Some(format!("the port `{}` is opaque, so its messages cannot be saved", opaque.name))
}

/// Longer variables are not tried, since that would double the time of saving.
const LONGEST_TRIED: usize = 1 << 16;

/// Reads a model's variables into a `spare` one. A field that serde skips then shows as a difference.
pub fn doubt(core: &mut Core, node: NodeId, spare: &mut dyn Inspect) -> Option<String> {
    let (variables, label) = (core.structure.info(node).variables, core.structure.tree.label(node));
    let instance = core.inspect_mut(node)?;
    variables.iter().enumerate().find_map(|(index, VariableInfo { name, .. })| {
        let (original, copy) = (instance.variable(index)?.variable()?, spare.variable_mut(index)?);
        let json = Some(json_of(original)).filter(|json| json.len() <= LONGEST_TRIED)?;
        let cause = match read_into(copy, &json) {
            Err(cause) => cause,
            Ok(()) if letters(original) == letters(copy) => return None,
            Ok(()) => "serde leaves out a part of it".to_owned(),
        };
        Some(format!("`{name}` of {label} will not be restored as it is: {cause}"))
    })
}

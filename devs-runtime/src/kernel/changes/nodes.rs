//! The part of building a model that needs no model type: its node, its ports and its couplings.

use std::ops::Range;

use devs_core::errors::failure::guard;
use devs_core::info::{CoupledInfo, Extents, Inspect, Select, carry_state};
use devs_core::structure::{Key, NodeId, Place, Structure, Wires, size_arrays};
use devs_core::values::random::combine;

use super::round::{Editor, Undo};
use super::warnings::warn_of_lost_state;
use crate::kernel::core::Core;
use crate::{Direction, Error, ErrorKind};

/// How far the components of a coupled model have been built.
pub struct Progress {
    pub node: NodeId,
    /// The model that state is carried over from.
    pub predecessor: Option<NodeId>,
    info: &'static CoupledInfo,
    /// Where the instances of the fields so far lie among the members.
    fields: Vec<Range<usize>>,
    /// The name of the current field.
    key: Key,
    built: usize,
}

impl Progress {
    pub fn new(node: NodeId, info: &'static CoupledInfo, predecessor: Option<NodeId>) -> Self {
        Self {
            node,
            predecessor,
            info,
            fields: Vec::with_capacity(info.components.len()),
            key: Key::TOP,
            built: 0,
        }
    }

    /// The field and the name of the next component. `open` tells how many instances a field has.
    pub fn next(
        &mut self,
        structure: &mut Structure,
        open: &mut dyn FnMut(usize) -> usize,
    ) -> Option<(usize, Key)> {
        while self.fields.last().is_none_or(|current| current.end == self.built) {
            self.key = structure.tree.intern(self.info.components.get(self.fields.len())?.name);
            self.fields.push(self.built..self.built + open(self.fields.len()));
        }
        let field = self.fields.len() - 1;
        let index = (self.built - self.fields[field].start) as u64;
        self.built += 1;
        Some((field, if self.info.components[field].counted { self.key.at(index) } else { self.key }))
    }
}

#[derive(Clone, Copy)]
pub struct NewModel {
    pub place: Place,
    pub kind: u16,
    pub is_atomic: bool,
    /// It is the model that an operation names, and not one inside that.
    pub is_outermost: bool,
}

impl Editor<'_> {
    /// Makes a model's node and ports, and returns the node and the state of its random stream.
    /// The model itself is given if it has arrays of ports.
    #[inline]
    pub fn create_node(
        &mut self,
        new: NewModel,
        model: Option<&mut dyn Inspect>,
        seed: u64,
    ) -> Result<(NodeId, u64), Error> {
        match model {
            None => Ok(self.add_node(new, None, seed)),
            Some(model) => self.add_node_with_arrays(new, model, seed),
        }
    }

    #[inline(never)]
    fn add_node_with_arrays(
        &mut self,
        new: NewModel,
        model: &mut dyn Inspect,
        seed: u64,
    ) -> Result<(NodeId, u64), Error> {
        let structure = &mut self.core.structure;
        let sized = size_arrays(model, structure.catalog.info(new.kind).ports.len())
            .and_then(|extents| Ok((structure.specs_with_arrays(new.kind, &extents)?, extents)));
        let (specs, extents) = sized.map_err(|cause| failure_at(self.core, new.place, cause))?;
        Ok(self.add_node(new, Some((&extents, &specs)), seed))
    }

    #[inline(always)]
    fn add_node(&mut self, new: NewModel, arrays: Option<(&Extents, &[u16])>, seed: u64) -> (NodeId, u64) {
        let NewModel { place, kind, is_atomic, is_outermost } = new;
        // An atomic top model lies inside a root that has the same ports.
        if is_atomic && place.is_top() {
            self.add_to_tree(None, kind, false, arrays);
        }
        let node = self.add_to_tree((is_atomic || !place.is_top()).then_some(place), kind, is_atomic, arrays);
        if is_outermost && self.round.is_open {
            self.round.undo.push(Undo::Added(node));
        }
        (node, combine(combine(seed, self.core.structure.tree.path_hash(node)), self.core.time().to_bits()))
    }

    #[inline(always)]
    fn add_to_tree(
        &mut self,
        place: Option<Place>,
        kind: u16,
        is_atomic: bool,
        arrays: Option<(&Extents, &[u16])>,
    ) -> NodeId {
        let structure = &mut self.core.structure;
        let node = structure.tree.create(kind, is_atomic);
        if let Some(place) = place {
            structure.tree.attach(node, place);
        }
        match arrays {
            Some((extents, specs)) => structure.create_ports_with_arrays(node, extents, specs),
            None => structure.create_ports(node),
        }
        if !self.observers.is_empty() {
            self.observers.mark_ports(structure, node);
            self.observers.announce(self.core, &mut std::iter::once(node));
        }
        node
    }

    /// Makes a coupled model's couplings. Returns whether the model is needed after that.
    pub fn wire(&mut self, built: &Progress, make_couplings: &dyn Fn(&mut Wires)) -> Result<bool, Error> {
        let (now, network, info) = (self.core.time(), built.node, built.info);
        let made = (self.round.is_open && self.round.synchronises).then_some(&mut self.round.new_couplings);
        let (structure, components, fields) = (&mut self.core.structure, info.components, &built.fields);
        let mut wires = Wires { structure, network, components, fields, made, now, delay: 0.0, digest: None };
        guard(|| make_couplings(&mut wires))
            .map_err(|cause| self.core.fault(ErrorKind::Structure, network, &cause))?;
        let has_parameters = !self.core.structure.info(network).variables.is_empty();
        Ok(info.has_maps || has_parameters || matches!(info.select, Select::Function))
    }
}

/// Copies the state of a replaced model into its successor.
pub fn carry(core: &mut Core, old: u32, new: u32) {
    let [old_variables, new_variables] =
        [old, new].map(|slot| core.structure.info(NodeId::leaf(slot)).variables);
    let Some((source, target)) = core.models().inspect_pair(old, new) else { return };
    for variable in carry_state((Some(source), old_variables), (Some(target), new_variables)) {
        warn_of_lost_state(core, new, variable);
    }
}

/// Joins an atomic top model to its root, and compiles the routes.
pub fn finish_top(core: &mut Core, top: NodeId) {
    let structure = &mut core.structure;
    if top != NodeId::ROOT {
        for (outer, inner) in structure.declared_ports(NodeId::ROOT).zip(structure.declared_ports(top)) {
            match structure.spec(inner).direction {
                Direction::Input => structure.connect(outer, inner, None),
                Direction::Output => structure.connect(inner, outer, None),
            };
        }
    }
    compile_routes(core);
}

/// Compiles all routes, so that the run allocates nothing for them. No slot may be vacant.
pub fn compile_routes(core: &mut Core) {
    let (slots, structure) = (core.slots(), &mut core.structure);
    for slot in slots {
        for port in structure.declared_ports(NodeId::leaf(slot)) {
            if structure.spec(port).direction == Direction::Output {
                structure.routes_of_output(port);
            }
        }
    }
}

/// The error for a model that would exceed the limit. The top model has no parent to blame.
#[cold]
pub fn no_room(core: &Core, place: Place, cause: String) -> Error {
    match place.is_top() {
        true => Error::new(ErrorKind::Structure, cause),
        false => core.fault(ErrorKind::Structure, place.parent, &cause),
    }
}

/// An error of the model that was to be at `place`.
#[cold]
fn failure_at(core: &Core, place: Place, cause: String) -> Error {
    let tree = &core.structure.tree;
    let (base, index) = tree.key_parts(place.key);
    let path = if place.is_top() {
        String::new()
    } else {
        format!("{}/{base}{index}", tree.short_path(place.parent))
    };
    Error::new(ErrorKind::Structure, cause).at(core.time()).in_model(path.trim_start_matches('/').to_owned())
}

//! The tree of models, their ports and their couplings.

use devs_core::info::Extents;
use devs_core::structure::{
    CouplingId, Identity, Key, MapSite, NodeId, Place, PortId, Side, Structure, Wiring,
};
use devs_core::values::name::Index;
use devs_core::values::time::NEVER;
use devs_runtime::__private::{Core, Timing};
use devs_runtime::{Direction, fail};
use rustc_hash::FxHashMap;

use crate::image::{self, AddedPort, Body, Extras, ModelIndex};
use crate::values::{Reader, Writer, another_model};

/// The living models in the order of the file, and the way from the kernel's ids to the file's.
pub struct Numbering {
    pub nodes: Vec<NodeId>,
    /// For atomic models, and for coupled ones.
    places: [Vec<ModelIndex>; 2],
    added_ports: FxHashMap<PortId, u32>,
}

impl Numbering {
    pub fn new(structure: &Structure) -> Self {
        let mut nodes = structure.tree.subtree(NodeId::ROOT);
        nodes.sort_by_cached_key(|&node| structure.tree.node(node).number);
        let (mut places, mut added_ports) = ([Vec::new(), Vec::new()], FxHashMap::default());
        for (place, &node) in (0..).zip(&nodes) {
            let list = &mut places[usize::from(node.slot().is_none())];
            list.resize(list.len().max(node.index() + 1), 0);
            list[node.index()] = place;
            let first = structure.declared_ports(node).len() as u32;
            added_ports.extend(structure.tree.added_ports(node).iter().copied().zip(first..));
        }
        Self { nodes, places, added_ports }
    }

    pub fn model(&self, node: NodeId) -> ModelIndex {
        self.places[usize::from(node.slot().is_none())][node.index()]
    }

    pub fn port(&self, structure: &Structure, port: PortId) -> image::Port {
        let owner = structure.wiring.port(port).owner;
        let declared = || (port.index() - structure.tree.node(owner).first_port.index()) as u32;
        (self.model(owner), self.added_ports.get(&port).copied().unwrap_or_else(declared))
    }
}

pub fn direction(is_input: bool) -> Direction {
    if is_input { Direction::Input } else { Direction::Output }
}

/// `order_of` gives the select order that a request has set.
pub fn save(
    core: &mut Core,
    numbering: &Numbering,
    writer: &mut Writer,
    order_of: &dyn Fn(NodeId) -> Option<String>,
) -> image::Structure {
    let mut models = Vec::with_capacity(numbering.nodes.len());
    for &node in &numbering.nodes {
        let (record, variables) = (core.structure.tree.node(node), core.structure.info(node).variables);
        core.set_running_model(node);
        let has_values =
            core.inspect_mut(node).map(|instance| writer.instance(instance, variables)).is_some();
        let body = node.slot().map_or(Body::Coupled { has_values }, |slot| {
            let Timing { last, next, is_suspended, stream } = core.timing(slot);
            Body::Atomic {
                last,
                next: (next != NEVER).then_some(next),
                is_suspended,
                stream: stream.to_le_bytes(),
            }
        });
        let extras = extras(&core.structure, node, order_of);
        models.push(image::Model {
            number: record.number,
            kind: writer.kind(record.kind),
            parent: numbering.model(record.parent),
            name: (record.key != Key::TOP).then_some((record.key.base(), record.key.index())),
            body,
            extras: (extras != Extras::default()).then(|| Box::new(extras)),
        });
    }
    core.set_running_model(NodeId::ROOT);
    let names = core.structure.tree.bases().map(str::to_owned).collect();
    let (next_number, couplings) = (core.structure.tree.next_number, couplings(&core.structure, numbering));
    image::Structure { names, models, next_number, couplings }
}

fn extras(structure: &Structure, node: NodeId, order_of: &dyn Fn(NodeId) -> Option<String>) -> Extras {
    let mut extras = Extras { array_counts: array_counts(structure, node), ..Extras::default() };
    if node.slot().is_none() {
        let removed = (0..)
            .zip(structure.declared_ports(node))
            .filter(|(_, port)| structure.wiring.port(*port).is_removed());
        extras.removed_ports = removed.map(|(place, _)| place).collect();
        let added = structure.tree.added_ports(node).iter().map(|&port| AddedPort {
            name: structure.spec(port).name.to_string(),
            is_input: structure.spec(port).direction == Direction::Input,
            message: structure.type_name(port).to_owned(),
        });
        (extras.added_ports, extras.select_order) = (added.collect(), order_of(node));
    }
    extras
}

pub fn array_counts(structure: &Structure, node: NodeId) -> Vec<u16> {
    if !structure.catalog.has_arrays(structure.tree.node(node).kind) {
        return Vec::new();
    }
    (0..structure.info(node).ports.len() as u16)
        .filter_map(|port| Some(structure.extent(node, port)?.count))
        .collect()
}

/// Each coupling lies on a list at either end. It is next when it is the first that is left on both.
fn couplings(structure: &Structure, numbering: &Numbering) -> Vec<image::Coupling> {
    let (wiring, mut saved) = (&structure.wiring, Vec::with_capacity(structure.wiring.coupling_count()));
    let mut rest = Rest { wiring, heads: Vec::new() };
    let mut ready = Vec::new();
    for port in numbering.nodes.iter().flat_map(|&node| structure.ports(node)) {
        ready.extend(rest.first(port, Side::From));
        while let Some(coupling) = ready.pop() {
            let [from, to] = SIDES.map(|side| wiring.end(coupling, side));
            if rest.first(from, Side::From) == Some(coupling) && rest.first(to, Side::To) == Some(coupling) {
                ready.extend(SIDES.into_iter().filter_map(|side| rest.pass(coupling, side)));
                let site = wiring.map_of(coupling).map(|map| wiring.map(map));
                saved.push(image::Coupling {
                    from: numbering.port(structure, from),
                    to: numbering.port(structure, to),
                    map: site.map(|it| Box::new((numbering.model(it.network), it.site, it.indexes.to_vec()))),
                    delay: wiring.delay(coupling),
                });
            }
        }
    }
    assert_eq!(saved.len(), wiring.coupling_count(), "the couplings have one order of making");
    saved
}

const SIDES: [Side; 2] = [Side::From, Side::To];

/// The couplings that have not been saved yet.
struct Rest<'a> {
    wiring: &'a Wiring,
    /// For each port and side of which some have been passed, the first that is left.
    heads: Vec<[Option<Option<CouplingId>>; 2]>,
}

impl Rest<'_> {
    fn first(&self, port: PortId, side: Side) -> Option<CouplingId> {
        let moved = self.heads.get(port.index()).and_then(|heads| heads[side as usize]);
        moved.unwrap_or_else(|| self.wiring.first(port, side))
    }

    /// Returns the coupling that follows at this end.
    fn pass(&mut self, coupling: CouplingId, side: Side) -> Option<CouplingId> {
        let (port, next) = (self.wiring.end(coupling, side).index(), self.wiring.next(coupling, side));
        self.heads.resize(self.heads.len().max(port + 1), [None; 2]);
        self.heads[port][side as usize] = Some(next);
        next
    }
}

/// The restored models, in the order of the file.
pub struct Nodes(pub Vec<NodeId>);

impl Nodes {
    pub fn model(&self, model: ModelIndex) -> NodeId {
        self.0[model as usize]
    }

    pub fn port(&self, structure: &Structure, (model, place): image::Port) -> PortId {
        let (node, place) = (self.model(model), place as usize);
        match place.checked_sub(structure.declared_ports(node).len()) {
            Some(added) => structure.tree.added_ports(node)[added],
            None => structure.tree.node(node).first_port.plus(place),
        }
    }

    /// If the model is gone, the result means no model, as its handle did.
    pub fn identity(&self, structure: &Structure, number: u64) -> Identity {
        let place = self.0.binary_search_by_key(&number, |&node| structure.tree.node(node).number);
        Identity { node: self.0[place.unwrap_or(0)], number }
    }
}

/// Makes the nodes, ports and couplings. The models themselves are still to be inserted.
pub fn restore(structure: &mut Structure, saved: &image::Structure, kinds: &[u16]) -> Nodes {
    let mut nodes = Nodes(Vec::with_capacity(saved.models.len()));
    for model in &saved.models {
        structure.check_model_limit().unwrap_or_else(|cause| fail(cause));
        structure.tree.next_number = model.number;
        let node =
            structure.tree.create(kinds[usize::from(model.kind)], matches!(model.body, Body::Atomic { .. }));
        match &model.extras {
            Some(extras) => restore_ports(structure, node, extras),
            None => structure.create_ports(node),
        }
        nodes.0.push(node);
    }
    structure.tree.next_number = saved.next_number;
    let keys: Vec<_> = saved
        .names
        .iter()
        .map(|name| if name.is_empty() { Key::TOP } else { structure.tree.intern(name) })
        .collect();
    for (model, &node) in saved.models.iter().zip(&nodes.0).skip(1) {
        let key =
            model.name.map_or(Key::TOP, |(name, index)| keys[name as usize].at(index.unwrap_or(Key::PLAIN)));
        structure.tree.attach(node, Place { parent: nodes.model(model.parent), key });
    }
    for image::Coupling { from, to, map, delay } in &saved.couplings {
        let [from, to] = [from, to].map(|port| nodes.port(structure, *port));
        let site = map.as_deref().map(|(network, site, indexes)| MapSite {
            network: nodes.model(*network),
            site: *site,
            indexes: indexes[..].into(),
        });
        if site.is_none() && structure.spec(from).message != structure.spec(to).message {
            let [from, to] = [from, to].map(|port| structure.port_path(port));
            another_model(&format!("there `{from}` and `{to}` had one type"));
        }
        if let Some(coupling) = structure.connect(from, to, site) {
            structure.wiring.set_delay(coupling, *delay);
        }
    }
    nodes
}

fn restore_ports(structure: &mut Structure, node: NodeId, extras: &Extras) {
    let (kind, ports) = (structure.tree.node(node).kind, structure.info(node).ports);
    if structure.catalog.has_arrays(kind) {
        let mut extents = Extents::fixed(ports.len(), extras.array_counts.clone());
        for (place, port) in (0..).zip(ports).filter(|(_, port)| port.is_array) {
            extents.add(place, port.name, 0);
        }
        let specs = structure.specs_with_arrays(kind, &extents).unwrap_or_else(|cause| fail(cause));
        structure.create_ports_with_arrays(node, &extents, &specs);
    } else {
        structure.create_ports(node);
    }
    for &place in &extras.removed_ports {
        structure
            .wiring
            .port_mut(structure.tree.node(node).first_port.plus(place as usize))
            .set_removed(true);
    }
    for AddedPort { name, is_input, message } in &extras.added_ports {
        let message = structure.catalog.message_named(message).unwrap_or_else(|cause| another_model(&cause));
        let spec = structure.catalog.added_spec(name, direction(*is_input), message);
        structure.create_added_port(node, spec.unwrap_or_else(|cause| fail(cause)));
    }
}

/// Gives the models, which have been inserted with their defaults, their state and their schedules.
pub fn restore_state(core: &mut Core, saved: &image::Structure, nodes: &Nodes, reader: &mut Reader) {
    for (model, &node) in saved.models.iter().zip(&nodes.0) {
        let info = core.structure.info(node);
        core.set_running_model(node);
        if let Some(instance) = core.inspect_mut(node) {
            reader.instance(instance, info.variables);
            if let Some(extras) = &model.extras {
                instance.size_arrays(&mut Extents::fixed(info.ports.len(), extras.array_counts.clone()));
            }
        }
        if let (Some(slot), &Body::Atomic { last, next, is_suspended, stream }) = (node.slot(), &model.body) {
            let (next, stream) = (next.unwrap_or(NEVER), u64::from_le_bytes(stream));
            core.set_timing(slot, Timing { last, next, is_suspended, stream });
        }
    }
    core.set_running_model(NodeId::ROOT);
}

pub fn save_index(index: Index) -> image::Index {
    match index {
        Index::None => image::Index::None,
        Index::At(at) => image::Index::At(at),
        Index::All => image::Index::All,
    }
}

pub fn restore_index(index: &image::Index) -> Index {
    match *index {
        image::Index::None => Index::None,
        image::Index::At(at) => Index::At(at),
        image::Index::All => Index::All,
    }
}

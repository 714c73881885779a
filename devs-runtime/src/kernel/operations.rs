//! What each operation of a request does.

use std::any::TypeId;
use std::borrow::Cow;

use super::Kernel;
use super::resolve::{Miss, both, refuse};
use super::round::Undo;
use crate::change::request::Operation;
use crate::model::kinds::{Blueprint, Body};
use crate::{Direction, End, Kinds, Name};
use devs_core::structure::{CouplingId, NodeId, Place, PortId, Side};
use devs_core::values::name::{Index, is_plain_name, split_index};

impl<K: Kinds> Kernel<K> {
    #[inline]
    pub(super) fn operate(
        &mut self,
        network: NodeId,
        requester: Option<NodeId>,
        operation: &mut Operation<K>,
    ) -> Result<(), Miss> {
        match operation {
            // The caller resolves scopes.
            Operation::Within(_) => {}
            Operation::AddModel { name, model, given } => {
                let place = self.free_place(network, name)?;
                self.add(place, model, None, given)?;
            }
            Operation::RemoveModel { name } => {
                for node in self.resolve_many(network, requester, name)? {
                    self.remove(node);
                }
            }
            Operation::ReplaceModel { name, model, carry, given } => {
                let old = self.resolve_one(network, requester, name)?;
                self.replace(old, model, *carry, given)?;
            }
            Operation::MoveModel { name, to, new_name } => {
                let (node, destination) =
                    both(self.resolve_one(network, requester, name), self.resolve_network(NodeId::ROOT, to))?;
                self.relocate(node, destination, new_name.as_ref())?;
            }
            Operation::AddCoupling { from, to } => {
                let (sources, targets) = both(
                    self.resolve_end(network, requester, from, Side::From),
                    self.resolve_end(network, requester, to, Side::To),
                )?;
                for &source in &sources {
                    for &target in &targets {
                        self.couple(network, source, target)?;
                    }
                }
            }
            Operation::RemoveCoupling { from, to } => {
                self.uncouple(network, requester, from.as_ref(), to.as_ref())?
            }
            Operation::AddPort { name, direction, message } => {
                self.add_port(network, name, *direction, *message)?
            }
            Operation::RemovePort { name, direction } => self.remove_port(network, name, *direction)?,
            Operation::Clear => {
                let spared = self.holder(network, requester);
                for node in self
                    .structure
                    .tree
                    .members(network)
                    .to_vec()
                    .into_iter()
                    .rev()
                    .filter(|&node| Some(node) != spared)
                {
                    self.remove(node);
                }
            }
            Operation::Select { order } => self.reorder(network, order.clone())?,
        }
        Ok(())
    }

    #[inline]
    fn add(
        &mut self,
        place: Place,
        model: &mut Blueprint<K>,
        predecessor: Option<NodeId>,
        given: &str,
    ) -> Result<NodeId, Miss> {
        // The operation keeps the kind, for messages.
        let model = Blueprint {
            kind: model.kind,
            body: std::mem::replace(&mut model.body, Body::Family(Vec::new())),
        };
        self.culprit = place.parent;
        self.guarded(|kernel| kernel.build(place, model, predecessor, Some(given))).map_err(Miss::Refuse)
    }

    #[inline]
    fn remove(&mut self, node: NodeId) {
        self.isolate(node);
        self.take_out(node);
    }

    #[inline]
    fn take_out(&mut self, node: NodeId) {
        self.structure.tree.detach(node);
        self.round.undo.push(Undo::Removed(node));
        self.round.removed.push(node);
    }

    /// Drops a component's couplings in its parent.
    #[inline]
    fn isolate(&mut self, node: NodeId) {
        let added = self.structure.tree.added_ports(node).to_vec();
        for port in self.structure.declared_ports(node).chain(added) {
            self.unlink_all(port, self.structure.outer_side(port));
        }
    }

    #[inline]
    fn unlink_all(&mut self, port: PortId, side: Side) {
        while let Some(coupling) = self.structure.wiring.first(port, side) {
            self.unlink(coupling);
        }
    }

    #[inline]
    fn unlink(&mut self, coupling: CouplingId) {
        self.round.undo.push(Undo::Unlinked(self.structure.unlink(coupling)));
    }

    fn replace(
        &mut self,
        old: NodeId,
        model: &mut Blueprint<K>,
        carry: bool,
        given: &str,
    ) -> Result<(), Miss> {
        self.take_out(old);
        let new = self.add(self.structure.tree.place(old), model, carry.then_some(old), given)?;
        let structure = &mut self.structure;
        for old_port in structure.ports(old).collect::<Vec<_>>() {
            let (side, spec) = (structure.outer_side(old_port), structure.spec(old_port));
            if structure.wiring.first(old_port, side).is_none() {
                continue;
            }
            let misfit = |reason: String| refuse(format!("the couplings do not fit the new model: {reason}"));
            let new_port = structure
                .find_port(new, spec.direction, &spec.name)
                .ok_or_else(|| misfit(structure.missing_port(new, spec.direction, &spec.name)))?;
            if structure.spec(new_port).message != spec.message {
                return Err(misfit(format!(
                    "its `{}` carries `{}`, not `{}`",
                    spec.name,
                    structure.type_name(new_port),
                    structure.type_name(old_port)
                )));
            }
            structure.transfer(old_port, new_port, side);
            self.round.undo.push(Undo::Transferred { old: old_port, new: new_port, side });
            if self.round.synchronises && side == Side::To {
                self.round.fresh.extend(structure.wiring.couplings(new_port, side));
            }
        }
        Ok(())
    }

    fn relocate(&mut self, node: NodeId, destination: NodeId, new_name: Option<&Name>) -> Result<(), Miss> {
        let tree = &self.structure.tree;
        if tree.self_and_ancestors(destination).any(|ancestor| ancestor == node) {
            return Err(refuse(format!("{} cannot move into itself", tree.label(node))));
        }
        let (from, name) = (tree.place(node), new_name.cloned().unwrap_or_else(|| tree.name(node)));
        let stays = destination == from.parent && tree.key(name.base(), name.spelling().1) == Some(from.key);
        let place = if stays { from } else { self.free_place(destination, &name)? };
        if self.structure.classic {
            self.release_waiting(node);
        }
        self.isolate(node);
        self.structure.tree.detach(node);
        self.structure.tree.attach(node, place);
        self.round.undo.push(Undo::Moved { node, from });
        Ok(())
    }

    #[inline]
    fn couple(&mut self, network: NodeId, from: PortId, to: PortId) -> Result<(), Miss> {
        let structure = &mut self.structure;
        if let Some(reason) = structure.forbids(network, from, to) {
            return Err(refuse(reason));
        }
        // A declared coupling may join unequal types through its map.
        if structure.spec(from).message != structure.spec(to).message
            && structure.wiring.find(from, to).is_none()
        {
            let describe =
                |port| format!("`{}` carries `{}`", structure.port_path(port), structure.type_name(port));
            return Err(refuse(format!("{}, but {}", describe(from), describe(to))));
        }
        structure.check_coupling_limit(1).map_err(refuse)?;
        if let Some(coupling) = structure.connect(from, to, None) {
            self.round.undo.push(Undo::Connected(coupling));
            if self.round.synchronises {
                self.round.fresh.push(coupling);
            }
        }
        Ok(())
    }

    fn uncouple(
        &mut self,
        network: NodeId,
        requester: Option<NodeId>,
        from: Option<&End>,
        to: Option<&End>,
    ) -> Result<(), Miss> {
        let resolve = |end: Option<&End>, side| {
            end.map(|end| self.resolve_end(network, requester, end, side)).transpose()
        };
        match both(resolve(from, Side::From), resolve(to, Side::To))? {
            (Some(sources), Some(targets)) => {
                for (source, target) in
                    sources.iter().flat_map(|&source| targets.iter().map(move |&target| (source, target)))
                {
                    if let Some(coupling) = self.structure.wiring.find(source, target) {
                        self.unlink(coupling);
                    }
                }
            }
            (sources, targets) => {
                let side = if sources.is_some() { Side::From } else { Side::To };
                for port in sources.or(targets).unwrap_or_default() {
                    self.unlink_all(port, side);
                }
            }
        }
        Ok(())
    }

    fn add_port(
        &mut self,
        network: NodeId,
        name: &str,
        direction: Direction,
        message: TypeId,
    ) -> Result<(), Miss> {
        let structure = &mut self.structure;
        if !is_plain_name(name) {
            return Err(refuse(format!("`{name}` cannot be a port's name")));
        }
        if structure.find_port(network, direction, name).is_some() {
            return Err(refuse(format!(
                "{} already has an {direction} `{name}`",
                structure.tree.label(network)
            )));
        }
        let message =
            structure.catalog.message_of(message).ok_or_else(|| refuse("no declared port has that type"))?;
        let spec = structure.catalog.added_spec(name, direction, message).map_err(refuse)?;
        let port = structure.create_added_port(network, spec);
        self.round.undo.push(Undo::PortAdded(port));
        self.watch_ports(network);
        Ok(())
    }

    fn remove_port(&mut self, network: NodeId, name: &str, direction: Direction) -> Result<(), Miss> {
        let port = self
            .structure
            .find_port(network, direction, name)
            .ok_or_else(|| refuse(self.structure.missing_port(network, direction, name)))?;
        self.unlink_all(port, Side::From);
        self.unlink_all(port, Side::To);
        self.structure.wiring.port_mut(port).set_removed(true);
        self.round.undo.push(Undo::PortRemoved(port));
        Ok(())
    }

    fn reorder(&mut self, network: NodeId, order: Cow<'static, str>) -> Result<(), Miss> {
        let tree = &self.structure.tree;
        // An order may list a component that is absent just now, but not a name that none has had.
        if let Some(unknown) =
            order.split_whitespace().find(|name| tree.key(split_index(name).0, Index::None).is_none())
        {
            return Err(refuse(tree.missing(network, unknown)));
        }
        self.release_waiting(network);
        let before = self.selection.set_order(network, Some(order));
        self.round.undo.push(Undo::Ordered { network, before });
        Ok(())
    }
}

//! What each operation of a request does to the structure.

use std::any::TypeId;

use devs_core::structure::{CouplingId, NodeId, PortId, Side};
use devs_core::values::name::{Index, is_plain_name, split_index};

use super::resolve::{Miss, Site, both, refuse};
use super::round::{Editor, Undo};
use crate::kernel::exec::Order;
use crate::{Direction, End, Name};

impl Editor<'_> {
    #[inline(never)]
    pub fn remove_model(&mut self, site: Site, name: &Name) -> Result<(), Miss> {
        if name.is_wide() {
            self.resolve_many(site, name)?.into_iter().for_each(|node| self.remove(node));
            return Ok(());
        }
        self.resolve_one(site, name).map(|node| self.remove(node))
    }

    #[inline(never)]
    pub fn clear(&mut self, site: Site) {
        let (spared, members) = (self.holder(site), self.core.structure.tree.members(site.network).to_vec());
        for node in members.into_iter().rev().filter(|&node| Some(node) != spared) {
            self.remove(node);
        }
    }

    #[inline(never)]
    fn remove(&mut self, node: NodeId) {
        self.isolate(node);
        self.take_out(node);
    }

    #[inline]
    pub fn take_out(&mut self, node: NodeId) {
        self.core.structure.tree.detach(node);
        self.round.undo.push(Undo::Removed(node));
        self.round.removed.push(node);
    }

    /// Drops a component's couplings in its parent.
    #[inline(always)]
    fn isolate(&mut self, node: NodeId) {
        for port in self.core.structure.declared_ports(node) {
            self.unlink_all(port, self.core.structure.outer_side(port));
        }
        for place in 0..self.core.structure.tree.added_ports(node).len() {
            let port = self.core.structure.tree.added_ports(node)[place];
            self.unlink_all(port, self.core.structure.outer_side(port));
        }
    }

    #[inline(always)]
    fn unlink_all(&mut self, port: PortId, side: Side) {
        while let Some(coupling) = self.core.structure.wiring.first(port, side) {
            self.unlink(coupling);
        }
    }

    #[inline(always)]
    fn unlink(&mut self, coupling: CouplingId) {
        self.round.undo.push(Undo::Unlinked(self.core.structure.unlink(coupling)));
    }

    /// Gives the couplings of a replaced model to its successor.
    #[inline(never)]
    pub fn transfer_couplings(&mut self, old: NodeId, new: NodeId) -> Result<(), Miss> {
        let structure = &mut self.core.structure;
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
                let (carried, wanted) = (structure.type_name(new_port), structure.type_name(old_port));
                return Err(misfit(format!("its `{}` carries `{carried}`, not `{wanted}`", spec.name)));
            }
            structure.transfer(old_port, new_port, side);
            self.round.undo.push(Undo::Transferred { old: old_port, new: new_port, side });
            if self.round.synchronises && side == Side::To {
                self.round.new_couplings.extend(structure.wiring.couplings(new_port, side));
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub fn move_model(
        &mut self,
        site: Site,
        name: &Name,
        to: &str,
        new_name: Option<&Name>,
    ) -> Result<(), Miss> {
        let (node, destination) = both(self.resolve_one(site, name), self.resolve_network(NodeId::ROOT, to))?;
        let tree = &self.core.structure.tree;
        if tree.self_and_ancestors(destination).any(|ancestor| ancestor == node) {
            return Err(refuse(format!("{} cannot move into itself", tree.label(node))));
        }
        let (from, name) = (tree.place(node), new_name.cloned().unwrap_or_else(|| tree.name(node)));
        let stays = destination == from.parent && tree.key(name.base(), name.spelling().1) == Some(from.key);
        let place = if stays { from } else { self.free_place(destination, &name)? };
        if self.core.structure.classic {
            self.selection.release_waiting(self.core, node);
        }
        self.isolate(node);
        self.core.structure.tree.detach(node);
        self.core.structure.tree.attach(node, place);
        self.round.undo.push(Undo::Moved { node, from });
        Ok(())
    }

    #[inline(never)]
    pub fn add_coupling(&mut self, site: Site, from: &End, to: &End, delay: Option<f64>) -> Result<(), Miss> {
        if from.is_wide() || to.is_wide() {
            return self.couple_all(site, from, to, delay);
        }
        let (from, to) =
            both(self.resolve_port(site, from, Side::From), self.resolve_port(site, to, Side::To))?;
        self.couple(site.network, (from, to), delay)
    }

    #[inline(never)]
    fn couple_all(&mut self, site: Site, from: &End, to: &End, delay: Option<f64>) -> Result<(), Miss> {
        let (sources, targets) =
            both(self.resolve_end(site, from, Side::From), self.resolve_end(site, to, Side::To))?;
        for &source in &sources {
            for &target in &targets {
                self.couple(site.network, (source, target), delay)?;
            }
        }
        Ok(())
    }

    /// `made` is the coupling, unless it was there already.
    #[cold]
    fn give_delay(
        &mut self,
        made: Option<CouplingId>,
        (from, to): (PortId, PortId),
        delay: f64,
    ) -> Result<(), Miss> {
        let structure = &mut self.core.structure;
        let ticks = structure.delay_ticks(delay).map_err(refuse)?;
        made.into_iter().for_each(|coupling| structure.wiring.set_delay(coupling, ticks));
        match structure.wiring.find(from, to).map(|coupling| structure.wiring.delay(coupling)) {
            Some(other) if other != ticks => Err(refuse(format!(
                "`{}` is coupled to `{}` already, with a delay of {}; remove that coupling first",
                structure.port_path(from),
                structure.port_path(to),
                structure.clock.time(other)
            ))),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn couple(
        &mut self,
        network: NodeId,
        (from, to): (PortId, PortId),
        delay: Option<f64>,
    ) -> Result<(), Miss> {
        let structure = &mut self.core.structure;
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
        let made = structure.connect(from, to, None);
        if let Some(coupling) = made {
            self.round.undo.push(Undo::Connected(coupling));
            if self.round.synchronises {
                self.round.new_couplings.push(coupling);
            }
        }
        delay.map_or(Ok(()), |delay| self.give_delay(made, (from, to), delay))
    }

    #[inline(never)]
    pub fn remove_coupling(&mut self, site: Site, from: Option<&End>, to: Option<&End>) -> Result<(), Miss> {
        let resolve = |end: Option<&End>, side| end.map(|end| self.resolve_end(site, end, side)).transpose();
        match both(resolve(from, Side::From), resolve(to, Side::To))? {
            (Some(sources), Some(targets)) => {
                for &source in &sources {
                    for &target in &targets {
                        if let Some(coupling) = self.core.structure.wiring.find(source, target) {
                            self.unlink(coupling);
                        }
                    }
                }
            }
            (Some(sources), None) => sources.iter().for_each(|&port| self.unlink_all(port, Side::From)),
            (None, targets) => targets.iter().flatten().for_each(|&port| self.unlink_all(port, Side::To)),
        }
        Ok(())
    }

    #[inline(never)]
    pub fn add_port(
        &mut self,
        network: NodeId,
        name: &str,
        direction: Direction,
        message: TypeId,
    ) -> Result<(), Miss> {
        let structure = &mut self.core.structure;
        if !is_plain_name(name) {
            return Err(refuse(format!("`{name}` cannot be a port's name")));
        }
        if structure.find_port(network, direction, name).is_some() {
            return Err(refuse(format!(
                "{} already has an {direction} `{name}`",
                structure.tree.label(network)
            )));
        }
        let message = structure.catalog.message_of(message);
        let message = message.ok_or_else(|| refuse("no declared port has that type".to_owned()))?;
        let spec = structure.catalog.added_spec(name, direction, message).map_err(refuse)?;
        self.round.undo.push(Undo::PortAdded(structure.create_added_port(network, spec)));
        self.observers.mark_ports(structure, network);
        Ok(())
    }

    #[inline(never)]
    pub fn remove_port(&mut self, network: NodeId, name: &str, direction: Direction) -> Result<(), Miss> {
        let structure = &self.core.structure;
        let port = structure.find_port(network, direction, name);
        let port = port.ok_or_else(|| refuse(structure.missing_port(network, direction, name)))?;
        self.unlink_all(port, Side::From);
        self.unlink_all(port, Side::To);
        self.core.structure.wiring.port_mut(port).set_removed(true);
        self.round.undo.push(Undo::PortRemoved(port));
        Ok(())
    }

    #[inline(never)]
    pub fn set_order(&mut self, network: NodeId, order: &Order) -> Result<(), Miss> {
        let tree = &self.core.structure.tree;
        // An order may list a component that is absent just now, but not a name that none has had.
        let is_unknown = |name: &&str| tree.key(split_index(name).0, Index::None).is_none();
        if let Some(unknown) = order.split_whitespace().find(is_unknown) {
            return Err(refuse(tree.missing(network, unknown)));
        }
        self.selection.release_waiting(self.core, network);
        let before = self.selection.set_order(network, Some(order.clone()));
        self.round.undo.push(Undo::Ordered { network, before });
        Ok(())
    }
}

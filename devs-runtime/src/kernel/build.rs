//! Turning a blueprint into models, depth first, with an explicit stack.

use std::cell::Cell;
use std::ops::Range;

use super::round::Undo;
use super::warnings::Given;
use super::{Kernel, REMOTE, RULED, Slot, WATCHED};
use crate::host::outside::Task;
use crate::model::kinds::{Blueprint, Body};
use crate::{Cause, Context, Direction, Error, ErrorKind, Kinds, Next};
use devs_core::info::{CoupledInfo, PortRole, Select, Shape, carry_state};
use devs_core::structure::{Key, NodeId, Place, Wires};
use devs_core::values::random::combine;
use devs_core::values::time::NEVER;

/// A model that contains itself without end is stopped here, before memory runs out.
const DEEPEST: usize = 200_000;

/// A coupled model whose components are being built.
struct Site<K: Kinds> {
    node: NodeId,
    model: K::Coupled,
    info: &'static CoupledInfo,
    /// Where the instances of the fields so far lie among the members.
    fields: Vec<Range<usize>>,
    /// The name of the current field.
    key: Key,
    built: usize,
    /// The model that state is carried over from.
    predecessor: Option<NodeId>,
}

impl<K: Kinds> Kernel<K> {
    /// Builds a model and all that it holds.
    #[inline]
    pub(super) fn build(
        &mut self,
        place: Place,
        model: Blueprint<K>,
        predecessor: Option<NodeId>,
        given: Option<Given>,
    ) -> Result<NodeId, Error> {
        self.structure.limits.clear_reservations();
        let mut sites = Vec::new();
        let node = self.create(place, model, predecessor, given, &mut sites)?;
        while let Some(site) = sites.last_mut() {
            self.culprit = site.node;
            if let Some((key, component)) = self.next_component(site) {
                let (place, old_network) = (Place { parent: site.node, key }, site.predecessor);
                if sites.len() > DEEPEST {
                    let cause = format!(
                        "the hierarchy is over {DEEPEST} levels deep; does a model contain itself without end?"
                    );
                    return Err(self.fault(ErrorKind::Structure, place.parent, cause));
                }
                let predecessor = old_network.and_then(|old| self.structure.tree.find(old, key));
                self.create(place, component, predecessor, None, &mut sites)?;
            } else if let Some(site) = sites.pop() {
                self.wire(site)?;
            }
        }
        Ok(node)
    }

    #[inline]
    fn next_component(&mut self, site: &mut Site<K>) -> Option<(Key, Blueprint<K>)> {
        let model = K::composition_mut(&mut site.model);
        while site.fields.last().is_none_or(|current| current.end == site.built) {
            let component = site.info.components.get(site.fields.len())?;
            site.key = self.structure.tree.intern(component.name);
            site.fields.push(site.built..site.built + model.open(site.fields.len()));
        }
        let field = site.fields.len() - 1;
        let index = (site.built - site.fields[field].start) as u64;
        site.built += 1;
        Some((
            if site.info.components[field].counted { site.key.at(index) } else { site.key },
            model.take(field)?,
        ))
    }

    #[inline]
    fn create(
        &mut self,
        place: Place,
        model: Blueprint<K>,
        predecessor: Option<NodeId>,
        given: Option<Given>,
        sites: &mut Vec<Site<K>>,
    ) -> Result<NodeId, Error> {
        self.structure
            .check_model_limit()
            .map_err(|cause| self.fault(ErrorKind::Structure, place.parent, cause))?;
        let mut model =
            if matches!(model.body, Body::Family(_)) { self.choose_member(place, model)? } else { model };
        if !self.settings.values.is_empty() {
            self.apply_settings(place, &mut model, given)?;
        }
        if let Some(old) = predecessor {
            self.warn_of_reset_parameters(old, &model, given.unwrap_or_default());
        }
        let is_atomic = matches!(model.body, Body::Atomic(_));
        if is_atomic && place.is_top() {
            self.create_node(None, model.kind, false);
        }
        let node = self.create_node((is_atomic || !place.is_top()).then_some(place), model.kind, is_atomic);
        if sites.is_empty() && self.round.is_open {
            self.round.undo.push(Undo::Added(node));
        }
        let stream = Cell::new(combine(
            combine(self.seed, self.structure.tree.path_hash(node)),
            self.time().to_bits(),
        ));
        match (model.body, &self.structure.catalog.info(model.kind).shape) {
            (Body::Atomic(model), _) => self.start_atomic(node, model, stream, predecessor)?,
            (Body::Coupled(mut model), Shape::Coupled(info)) => {
                self.culprit = node;
                K::composition_mut(&mut model).prepare(&Context::new(
                    &self.clock,
                    self.now,
                    self.now,
                    &stream,
                    Some((&self.structure, node)),
                ));
                let fields = Vec::with_capacity(info.components.len());
                sites.push(Site { node, model, info, fields, key: Key::TOP, built: 0, predecessor });
            }
            _ => {}
        }
        Ok(node)
    }

    #[inline]
    fn create_node(&mut self, place: Option<Place>, kind: u16, is_atomic: bool) -> NodeId {
        let node = self.structure.tree.create(kind, is_atomic);
        if let Some(place) = place {
            self.structure.tree.attach(node, place);
        }
        self.structure.create_ports(node);
        if !is_atomic && self.husks.len() == node.index() {
            self.husks.push(None);
        }
        if self.is_observed() {
            self.watch_ports(node);
            self.announce(std::iter::once(node));
        }
        node
    }

    #[inline]
    fn start_atomic(
        &mut self,
        node: NodeId,
        model: K,
        stream: Cell<u64>,
        predecessor: Option<NodeId>,
    ) -> Result<(), Error> {
        let slot = node.index() as u32;
        let record = Slot {
            model,
            last: self.now,
            deadline: NEVER,
            stream,
            first_port: self.structure.tree.node(node).first_port,
            flags: 0,
        };
        match self.slots.get_mut(node.index()) {
            Some(vacant) => *vacant = record,
            None => self.slots.push(record),
        }
        if self.slots[node.index()].model.leader().is_some() {
            self.add_leader(node);
        } else if self.outside.is_some() && self.start_remotely(node, predecessor.and_then(NodeId::slot))? {
            return Ok(());
        }
        self.with_model(slot, K::init);
        if let Some(old) = predecessor.and_then(NodeId::slot) {
            self.carry(old, slot);
        }
        let next = Next::NEVER.then(self.with_model(slot, |model, cx| model.transition(Cause::Start, cx)));
        if let Some(old) = predecessor.and_then(NodeId::slot) {
            self.warn_of_restarted_timer(old, slot, next);
        }
        self.schedule_newborn(slot, next)
    }

    #[inline]
    pub(super) fn schedule_newborn(&mut self, slot: u32, next: Next) -> Result<(), Error> {
        if !self.is_order_visible {
            return self.reschedule(slot, next);
        }
        self.tick_after(slot, next)?;
        if self.round.is_open {
            // Rules and observers must not see a model whose request may yet be refused.
            self.round.newborn.push((slot, next));
            return Ok(());
        }
        self.match_rules_and_watches(slot);
        self.conclude(slot, Cause::Start, next)
    }

    /// Settles, from a model's path, which schedule rules and watches apply to it.
    pub(super) fn match_rules_and_watches(&mut self, slot: u32) {
        let ruled = if self.match_schedule_rules(slot) { RULED } else { 0 };
        let watched = if self.is_watched(NodeId::leaf(slot)) { WATCHED } else { 0 };
        *self.flags(slot) = *self.flags(slot) & !(RULED | WATCHED) | ruled | watched;
    }

    fn carry(&mut self, old: u32, new: u32) {
        let variables =
            |slot| self.structure.catalog.info(self.structure.tree.node(NodeId::leaf(slot)).kind).variables;
        let (slots, old_variables, new_variables) = ((old, new), variables(old), variables(new));
        if let Ok([old, new]) = self.slots.get_disjoint_mut([old as usize, new as usize]) {
            for variable in
                carry_state((old.model.inspect(), old_variables), (new.model.inspect_mut(), new_variables))
            {
                self.warn_of_lost_state(NodeId::leaf(slots.1), variable);
            }
        }
        self.mail.note_replacement(self.structure.tree.node(NodeId::leaf(slots.0)).number, || {
            self.structure.tree.label(NodeId::leaf(slots.1))
        });
    }

    fn wire(&mut self, site: Site<K>) -> Result<(), Error> {
        let now = self.time();
        let made = (self.round.is_open && self.round.synchronises).then_some(&mut self.round.fresh);
        let mut wires = Wires {
            structure: &mut self.structure,
            network: site.node,
            components: site.info.components,
            fields: &site.fields,
            made,
            now,
        };
        devs_core::errors::failure::guard(|| K::composition(&site.model).wire(&mut wires))
            .map_err(|cause| self.fault(ErrorKind::Structure, site.node, cause))?;
        let has_parameters =
            !self.structure.catalog.info(self.structure.tree.node(site.node).kind).variables.is_empty();
        if site.info.has_maps || has_parameters || matches!(site.info.select, Select::Function) {
            self.husks[site.node.index()] = Some(site.model);
        }
        Ok(())
    }

    /// Builds the top model, and compiles its routes so that the run allocates nothing for them.
    pub(super) fn build_top(&mut self, top: Blueprint<K>) -> Result<(), Error> {
        let top = self.build(Place::TOP, top, None, None)?;
        let structure = &mut self.structure;
        if top != NodeId::ROOT {
            for (outer, inner) in structure.declared_ports(NodeId::ROOT).zip(structure.declared_ports(top)) {
                match structure.spec(inner).direction {
                    Direction::Input => structure.connect(outer, inner, None),
                    Direction::Output => structure.connect(inner, outer, None),
                };
            }
        }
        for slot in 0..self.slots.len() as u32 {
            for port in structure.declared_ports(NodeId::leaf(slot)) {
                if structure.spec(port).direction == Direction::Output {
                    structure.routes_of_output(port);
                }
            }
        }
        Ok(())
    }

    /// Frees a model that has been taken out of its parent, and all that it holds.
    #[inline]
    pub(super) fn destroy(&mut self, root: NodeId) {
        if root.slot().is_some() {
            return self.destroy_node(root);
        }
        for node in self.structure.tree.subtree(root) {
            self.destroy_node(node);
        }
    }

    #[inline]
    fn destroy_node(&mut self, node: NodeId) {
        self.culprit = node;
        match node.slot() {
            Some(slot) => self.vacate(slot),
            None => {
                self.husks[node.index()] = None;
                self.selection.forget(node);
            }
        }
        self.structure.free_node(node);
    }

    #[inline]
    fn vacate(&mut self, slot: u32) {
        self.schedule.forget(slot, &mut self.slots[slot as usize].deadline);
        let flags = std::mem::take(self.flags(slot));
        self.round.has_stale_due |= flags & super::IMMINENT != 0;
        if flags & REMOTE != 0 {
            // A part that has failed says so at its next task.
            let _ = self.queue_task(slot, Task::Leave);
        }
        if flags & super::HOLDING != 0 {
            self.round.held.remove(&slot);
        }
        self.slots[slot as usize].model = K::VACANT;
        if !self.retained.is_empty() {
            for port in self.structure.declared_ports(NodeId::leaf(slot)) {
                if self.structure.spec(port).role == PortRole::Retained {
                    let place = self.structure.routes.retainer(port);
                    self.retained.get_mut(place as usize).and_then(Option::take);
                }
            }
        }
    }
}

//! Turning a blueprint into models, depth first, with an explicit stack.

use std::cell::Cell;

use devs_core::info::Shape;
use devs_core::structure::{NodeId, Place};

use super::Changer;
use super::nodes::{NewModel, Progress, carry, finish_top, no_room};
use super::warnings::{Given, as_json, warn_of_reset_parameters, warn_of_restarted_timer};
use crate::modelling::kinds::{Blueprint, Body};
use crate::{Cause, Error, ErrorKind, Kinds, Next};

/// A model that contains itself without end is stopped here, before memory runs out.
const DEEPEST: usize = 200_000;

const TOO_DEEP: &str = "the hierarchy is over 200000 levels deep; does a model contain itself without end?";

/// The coupled models whose components are being built, outermost first.
type Unfinished<K> = Vec<(Progress, <K as Kinds>::Coupled)>;

impl<K: Kinds> Changer<'_, K> {
    pub fn build_top(&mut self, top: Blueprint<K>) -> Result<(), Error> {
        let top = self.build(Place::TOP, top, None, None)?;
        finish_top(self.core, top);
        Ok(())
    }

    /// Builds a model and all that it holds. `given` lists its parameters, if a change adds it.
    #[inline(always)]
    pub(super) fn build(
        &mut self,
        place: Place,
        model: Blueprint<K>,
        predecessor: Option<NodeId>,
        given: Option<&str>,
    ) -> Result<NodeId, Error> {
        self.core.structure.limits.clear_reservations();
        let mut unfinished = Vec::new();
        let node = self.create(place, model, predecessor, given, &mut unfinished)?;
        if !unfinished.is_empty() {
            self.build_components(unfinished)?;
        }
        Ok(node)
    }

    #[inline(never)]
    fn build_components(&mut self, mut unfinished: Unfinished<K>) -> Result<(), Error> {
        while let Some((progress, coupled)) = unfinished.last_mut() {
            let (parent, old_parent, coupled) =
                (progress.node, progress.predecessor, K::composition_mut(coupled));
            self.core.set_running_model(parent);
            if let Some((field, key)) =
                progress.next(&mut self.core.structure, &mut |field| coupled.open(field))
                && let Some(component) = coupled.take(field)
            {
                if unfinished.len() > DEEPEST {
                    return Err(self.core.fault(ErrorKind::Structure, parent, TOO_DEEP));
                }
                let predecessor = old_parent.and_then(|old| self.core.structure.tree.find(old, key));
                self.create(Place { parent, key }, component, predecessor, None, &mut unfinished)?;
            } else if let Some((progress, coupled)) = unfinished.pop()
                && self.editor().wire(&progress, &|wires| K::composition(&coupled).wire(wires))?
            {
                self.core.insert_coupled(parent, coupled);
            }
        }
        Ok(())
    }

    fn create(
        &mut self,
        place: Place,
        mut model: Blueprint<K>,
        predecessor: Option<NodeId>,
        given: Option<&str>,
        unfinished: &mut Unfinished<K>,
    ) -> Result<NodeId, Error> {
        if let Err(cause) = self.core.structure.check_model_limit() {
            return Err(no_room(self.core, place, cause));
        }
        if matches!(model.body, Body::Family(_)) {
            model = self.choose_member(place, model)?;
        }
        if self.changes.settings.has_values() || predecessor.is_some() {
            self.set_parameters(place, &mut model, predecessor, given)?;
        }
        let (is_atomic, seed) = (matches!(model.body, Body::Atomic(_)), self.changes.seed);
        let new = NewModel { place, kind: model.kind, is_atomic, is_outermost: unfinished.is_empty() };
        let with_arrays =
            if self.core.structure.catalog.has_arrays(new.kind) { model.inspect_mut() } else { None };
        let (node, stream) = self.editor().create_node(new, with_arrays, seed)?;
        match (model.body, &self.core.structure.catalog.info(model.kind).shape) {
            (Body::Atomic(model), _) => {
                self.core.insert_atomic(node, model, stream);
                self.start_atomic(node.index() as u32, predecessor.and_then(NodeId::slot))?;
            }
            (Body::Coupled(mut model), Shape::Coupled(info)) => {
                self.core.set_running_model(node);
                K::composition_mut(&mut model).prepare(&self.core.context(
                    node,
                    self.core.now(),
                    &Cell::new(stream),
                ));
                unfinished.push((Progress::new(node, info, predecessor), model));
            }
            _ => {}
        }
        Ok(node)
    }

    #[cold]
    fn choose_member(&mut self, place: Place, mut model: Blueprint<K>) -> Result<Blueprint<K>, Error> {
        while let Body::Family(presets) = model.body {
            let chosen = self.changes.settings.member(&self.core.structure, place, model.kind);
            match Blueprint::members(model.kind, presets).nth(chosen) {
                Some(member) => model = member,
                None => {
                    return Err(self.core.fault(
                        ErrorKind::Structure,
                        place.parent,
                        "a family has no members",
                    ));
                }
            }
        }
        Ok(model)
    }

    #[inline(never)]
    fn set_parameters(
        &mut self,
        place: Place,
        model: &mut Blueprint<K>,
        predecessor: Option<NodeId>,
        given: Option<&str>,
    ) -> Result<(), Error> {
        let default = |kind: u16, parameter| as_json(K::create(kind.into())?.inspect(), parameter);
        let (kind, listed) = (model.kind, Given { names: given.unwrap_or_default(), default });
        let Some(model) = model.inspect_mut() else { return Ok(()) };
        self.changes.settings.apply_to_model(self.core, (place, kind), model, given.map(|_| listed))?;
        if let Some(old) = predecessor {
            warn_of_reset_parameters(self.core, old, kind, model, listed);
        }
        Ok(())
    }

    #[inline(always)]
    fn start_atomic(&mut self, slot: u32, predecessor: Option<u32>) -> Result<(), Error> {
        let identity =
            |structure: &devs_core::structure::Structure, slot| structure.tree.identity(NodeId::leaf(slot));
        if self.core.model_mut(slot).leader().is_some() {
            self.external.add_leader(identity(&self.core.structure, slot));
            self.events.invalidate();
        } else if self.external.is_in_use() && self.start_remotely(slot, predecessor)? {
            return Ok(());
        }
        self.core.init_model(slot);
        if let Some(old) = predecessor {
            carry(self.core, old, slot);
            let structure = &self.core.structure;
            self.events.note_replacement(structure, identity(structure, old), identity(structure, slot));
        }
        let next = self.core.transition(slot, Cause::Start);
        if let Some(old) = predecessor {
            warn_of_restarted_timer(self.core, old, slot, next);
        }
        self.schedule_new_model(slot, next)
    }

    #[cold]
    fn start_remotely(&mut self, slot: u32, predecessor: Option<u32>) -> Result<bool, Error> {
        let is_watched = self.observers.watches(&self.core.structure, NodeId::leaf(slot));
        if !self.external.start_remotely(self.core, slot, predecessor, is_watched)? {
            return Ok(false);
        }
        if self.controls.registry().is_order_visible(self.observers) || self.changes.round.is_open {
            let next = self.external.reported_next(self.core, slot, Cause::Start)?;
            self.schedule_new_model(slot, next)?;
        } else {
            self.external.defer_start(slot);
        }
        Ok(true)
    }

    #[inline(always)]
    fn schedule_new_model(&mut self, slot: u32, next: Next) -> Result<(), Error> {
        if !self.controls.registry().is_order_visible(self.observers) {
            return self.core.end_transition(slot, next);
        }
        self.core.check_advance(slot, next)?;
        if self.changes.round.is_open {
            // Rules and observers must not see a model whose request may yet be refused.
            self.changes.round.unannounced.push((slot, next));
            return Ok(());
        }
        self.announce_new_model(slot, next)
    }

    pub(super) fn announce_new_model(&mut self, slot: u32, next: Next) -> Result<(), Error> {
        self.editor().match_rules_and_observers(slot);
        self.executor().end_transition(slot, Cause::Start, next)
    }
}

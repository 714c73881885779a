//! Looks up what a document declares. Where a name is declared twice, the first counts.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use crate::document::flows::ENTITY;
use crate::document::{Body, Component, Control, DataType, Direction, Document, Model, Port, Slot, Variable};
use crate::resolve::ready;
use crate::resolve::types::Ty;
use crate::rust::helper::{Definition, Helper};

/// The traits that decide what is derived, cloned or left unset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trait {
    Copy,
    Eq,
    Hash,
    PartialOrd,
    Ord,
    Default,
    Serialize,
}

impl Trait {
    /// Those that a struct has if its fields do.
    pub const DERIVED: [Self; 5] = [Self::Copy, Self::Eq, Self::Hash, Self::PartialOrd, Self::Ord];
}

/// Standard types that have each of those traits that their argument has.
const TRANSPARENT: [&str; 3] = ["std::time::Duration", "std::cmp::Reverse", "std::num::Wrapping"];

pub(crate) type Variables<'a> = HashMap<&'a str, &'a Variable>;

pub(crate) struct Symbols<'a> {
    pub document: &'a Document,
    pub data: HashMap<&'a str, &'a DataType>,
    /// The enums that have a variant of this name.
    pub variants: HashMap<&'a str, Vec<&'a str>>,
    /// Indexes of `document.models`.
    pub models: HashMap<&'a str, usize>,
    pub controls: HashMap<&'a str, &'a Control>,
    /// With the index of the defining file in `document.helpers`.
    pub helpers: HashMap<&'a str, (usize, &'a Definition)>,
    /// The traits that declared structs cannot derive.
    pub underivable: Slot<HashSet<(String, Trait)>>,
    /// Code that the document does not show may define any name.
    pub is_open: bool,
    variables: Vec<Variables<'a>>,
    ports: Vec<HashMap<(Direction, &'a str), &'a Port>>,
    components: Vec<HashMap<&'a str, &'a Component>>,
}

fn first_of_each<K: Eq + Hash, V>(entries: impl DoubleEndedIterator<Item = (K, V)>) -> HashMap<K, V> {
    entries.rev().collect()
}

pub(crate) fn by_name(variables: &[Variable]) -> Variables<'_> {
    first_of_each(variables.iter().map(|variable| (variable.name.as_str(), variable)))
}

impl<'a> Symbols<'a> {
    /// `embedded` says that the output goes into hand-written code, whose names it sees.
    pub fn new(document: &'a Document, embedded: bool) -> Self {
        let models = || document.models.iter();
        let definitions = |(file, helper): (usize, &'a Helper)| {
            let definitions = helper.definitions.iter();
            definitions.map(move |(name, _, definition)| (name.as_str(), (file, definition)))
        };
        let mut helpers: Vec<_> = document.helpers.iter().enumerate().flat_map(definitions).collect();
        // One file may import what another defines.
        helpers.sort_by_key(|(_, (_, definition))| matches!(definition, Definition::Import(_)));
        let ports = |model: &'a Model| {
            first_of_each(model.ports.iter().map(|port| ((port.direction, port.name.as_str()), port)))
        };
        let components = |model: &'a Model| {
            let all = model.coupled().into_iter().flat_map(|coupled| &coupled.components);
            first_of_each(all.map(|component| (component.name.as_str(), component)))
        };
        let mut variants: HashMap<_, Vec<_>> = HashMap::new();
        for data in document.data.iter().filter(|data| data.is_enum) {
            for variant in &data.members {
                variants.entry(variant.name.as_str()).or_default().push(data.name.as_str());
            }
        }
        Self {
            document,
            variants,
            data: first_of_each(document.data.iter().map(|data| (data.name.as_str(), data))),
            models: first_of_each(models().enumerate().map(|(id, model)| (model.name.as_str(), id))),
            controls: first_of_each(document.controls.iter().map(|each| (each.name.as_str(), each))),
            helpers: first_of_each(helpers.into_iter()),
            underivable: Slot::default(),
            is_open: embedded || document.helpers.iter().any(|helper| helper.is_open),
            variables: models().map(|model| by_name(&model.variables)).collect(),
            ports: models().map(ports).collect(),
            components: models().map(components).collect(),
        }
    }

    /// Whether a bare name means a type of the ready models. Any other meaning that it may have wins.
    pub fn is_ready_type(&self, name: &str) -> bool {
        ready::TYPES.contains(&name)
            && !self.is_open
            && !self.data.contains_key(name)
            && !self.helpers.contains_key(name)
    }

    pub fn is_distribution(&self, ty: &Ty) -> bool {
        const NAME: &str = "Distribution";
        let Ty::Foreign(path, _) = ty else { return false };
        path == NAME && self.is_ready_type(path) || ready::type_at(path) == Some(NAME)
    }

    pub fn id(&self, model: &str) -> Option<usize> {
        self.models.get(model).copied()
    }

    pub fn model(&self, id: usize) -> &'a Model {
        &self.document.models[id]
    }

    /// The models that an instance of `id` may be: a family's members, through any families among
    /// them, or else itself.
    pub fn members(&self, id: usize) -> Vec<usize> {
        let is_family = |id: &usize| matches!(self.model(*id).body, Body::Family(_));
        self.offspring(id).into_iter().filter(|id| !is_family(id)).collect()
    }

    /// `id`, and all that it leads to as a family: depth first, and each once.
    pub fn offspring(&self, id: usize) -> Vec<usize> {
        let (mut pending, mut found) = (vec![id], Vec::new());
        while let Some(id) = pending.pop() {
            if !found.contains(&id) {
                found.push(id);
                if let Body::Family(members) = &self.model(id).body {
                    pending.extend(members.iter().rev().filter_map(|name| self.id(name)));
                }
            }
        }
        found
    }

    /// The model whose ports an instance of `id` shows.
    pub fn face(&self, id: usize) -> usize {
        match &self.model(id).body {
            Body::Family(_) => self.members(id).first().copied().unwrap_or(id),
            _ => id,
        }
    }

    pub fn port(&self, id: usize, direction: Direction, name: &str) -> Option<&'a Port> {
        self.ports[self.face(id)].get(&(direction, name)).copied()
    }

    pub fn variables(&self, id: usize) -> &Variables<'a> {
        &self.variables[id]
    }

    pub fn param(&self, id: usize, name: &str) -> Option<&'a Variable> {
        self.variables[id].get(name).copied().filter(|variable| variable.is_param)
    }

    pub fn component(&self, id: usize, name: &str) -> Option<&'a Component> {
        self.components[id].get(name).copied()
    }

    /// The model of a component.
    pub fn component_model(&self, id: usize, name: &str) -> Option<usize> {
        self.id(&self.component(id, name)?.instance.model)
    }

    /// The Rust type that a model is bound to, without a needless path to a helper file.
    pub fn bound_type(&self, id: usize) -> Option<&'a str> {
        let Body::Bound(path) = &self.model(id).body else { return None };
        let mut rest = path.as_str();
        while let Some((_, below)) = rest.split_once("::").filter(|(module, _)| self.is_our_module(module)) {
            rest = below;
        }
        let first = rest.split(|c| !unicode_ident::is_xid_continue(c)).next().unwrap_or_default();
        Some(if self.helpers.contains_key(first) { rest } else { path })
    }

    /// Whether a path through this module leads to names that are in scope anyway.
    pub fn is_our_module(&self, name: &str) -> bool {
        ["crate", "super", "self"].contains(&name)
            || self.document.helpers.iter().any(|helper| helper.stem == name)
    }

    /// The document's own control that `control` is an instance of, if it is not a ready one.
    pub fn template(&self, control: &Control) -> Option<&'a Control> {
        let found = self.controls.get(control.uses.as_deref()?);
        found.copied().filter(|template| template.uses.is_none())
    }

    /// Whether `ty` is sure to implement `wanted`.
    pub fn implements(&self, ty: &Ty, wanted: Trait) -> bool {
        let underivable = self.underivable.get();
        self.implements_given(ty, wanted, &|name| !underivable.contains(&(name.to_owned(), wanted)))
    }

    pub fn implements_given(&self, ty: &Ty, wanted: Trait, declared: &dyn Fn(&str) -> bool) -> bool {
        let parts = || ty.arguments().iter().all(|part| self.implements_given(part, wanted, declared));
        match (ty, wanted) {
            (Ty::Unknown, _) => false,
            (Ty::Scalar("String"), Trait::Copy) => false,
            (Ty::Scalar("f32" | "f64"), Trait::Eq | Trait::Ord | Trait::Hash) => false,
            (Ty::Scalar(_), _) => true,
            (Ty::Declared(name), _) => declared(name),
            (Ty::Foreign(path, _), _) if path == ENTITY => true,
            (Ty::Patch(_), _) => wanted == Trait::Serialize,
            (Ty::Foreign(path, _), _)
                if TRANSPARENT.contains(&path.replacen("core::", "std::", 1).as_str()) =>
            {
                parts()
            }
            (Ty::Foreign(path, _), _) if self.is_ready_type(path) || ready::type_at(path).is_some() => {
                matches!(wanted, Trait::Default | Trait::Serialize)
            }
            (Ty::Foreign(name, _), _) => self.document.helpers.iter().any(|helper| {
                helper.traits.get(name).is_some_and(|all| all.contains(&format!("{wanted:?}")))
            }),
            (Ty::Array(_, length), Trait::Default | Trait::Serialize) => {
                length.parse().is_ok_and(|length: usize| length <= 32) && parts()
            }
            (Ty::Container("Result", _), Trait::Default) => false,
            (Ty::Container("Box", _), Trait::Default) => parts(),
            (Ty::Container(..), Trait::Default) => true,
            (Ty::Container(name, _), Trait::Copy) => matches!(*name, "Option" | "Result") && parts(),
            (Ty::Container("HashMap" | "HashSet" | "BinaryHeap", _), _) => {
                wanted == Trait::Serialize && parts()
            }
            (Ty::Container(..) | Ty::Tuple(_) | Ty::Array(..), _) => parts(),
        }
    }
}

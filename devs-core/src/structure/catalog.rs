//! The tables of model kinds, message types and port declarations.

use std::any::TypeId;
use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::Direction;
use crate::info::{MessageEntry, ModelEntry};
use crate::info::{ModelInfo, PortRole, Shape};

/// What the ports of many instances have in common.
#[derive(Debug)]
pub struct PortSpec {
    pub name: Cow<'static, str>,
    pub direction: Direction,
    pub role: PortRole,
    /// The type's place in the message enum.
    pub message: u16,
    /// The port's place in its model.
    pub index: u16,
    /// The place of its declaration there, which the ports of an array share.
    pub declared: u16,
}

pub struct Catalog {
    pub models: &'static [ModelEntry],
    pub messages: &'static [MessageEntry],
    specs: Vec<PortSpec>,
    declared: Vec<Range<u16>>,
    added: FxHashMap<(String, Direction, u16), u16>,
    /// The ports of arrays, by their array's declaration, their element and their index.
    elements: FxHashMap<(u16, u16, u16), u16>,
    /// For each kind, whether it has arrays of ports.
    has_arrays: Vec<bool>,
}

const TOO_MANY_PORTS: &str = "a simulation can have at most 65,534 different port declarations";

impl Catalog {
    pub fn new(models: &'static [ModelEntry], messages: &'static [MessageEntry]) -> Result<Self, String> {
        let mut catalog = Self {
            models,
            messages,
            specs: Vec::new(),
            declared: Vec::new(),
            added: FxHashMap::default(),
            elements: FxHashMap::default(),
            has_arrays: models.iter().map(|entry| entry.info.has_arrays()).collect(),
        };
        let mut names = rustc_hash::FxHashSet::default();
        for entry in models {
            if !names.insert(entry.name()) {
                return Err(format!(
                    "two models are called `{}`; name one with `#[devs(name = \"...\")]` in `kinds!`",
                    entry.name()
                ));
            }
            let start = catalog.specs.len() as u16;
            for (index, port) in entry.info.ports.iter().enumerate() {
                let message = catalog.message_of(port.message).ok_or_else(|| {
                    format!("the type of the port `{}.{}` is missing from `kinds!`", entry.name(), port.name)
                })?;
                catalog.push(PortSpec {
                    name: port.name.into(),
                    direction: port.direction,
                    role: port.role,
                    message,
                    index: index as u16,
                    declared: index as u16,
                })?;
            }
            catalog.declared.push(start..catalog.specs.len() as u16);
        }
        Ok(catalog)
    }

    fn push(&mut self, spec: PortSpec) -> Result<u16, String> {
        let id = u16::try_from(self.specs.len()).ok().filter(|id| *id < u16::MAX).ok_or(TOO_MANY_PORTS)?;
        self.specs.push(spec);
        Ok(id)
    }

    /// The declaration of a port that a request adds.
    pub fn added_spec(&mut self, name: &str, direction: Direction, message: u16) -> Result<u16, String> {
        let key = (name.to_owned(), direction, message);
        if let Some(&id) = self.added.get(&key) {
            return Ok(id);
        }
        let id = self.push(PortSpec {
            name: name.to_owned().into(),
            direction,
            role: PortRole::Plain,
            message,
            index: 0,
            declared: u16::MAX,
        })?;
        self.added.insert(key, id);
        Ok(id)
    }

    /// The declaration of one port of an array.
    pub fn element_spec(&mut self, array: u16, element: u16, index: u16) -> Result<u16, String> {
        if let Some(&id) = self.elements.get(&(array, element, index)) {
            return Ok(id);
        }
        let whole = self.spec(array);
        let id =
            self.push(PortSpec { name: format!("{}[{element}]", whole.name).into(), index, ..*whole })?;
        self.elements.insert((array, element, index), id);
        Ok(id)
    }

    #[inline]
    pub fn has_arrays(&self, kind: u16) -> bool {
        self.has_arrays[usize::from(kind)]
    }

    #[inline]
    pub fn spec(&self, id: u16) -> &PortSpec {
        &self.specs[usize::from(id)]
    }

    #[inline]
    pub fn specs_of(&self, kind: u16) -> Range<u16> {
        self.declared[usize::from(kind)].clone()
    }

    #[inline]
    pub fn entry(&self, kind: u16) -> &'static ModelEntry {
        &self.models[usize::from(kind)]
    }

    #[inline]
    pub fn info(&self, kind: u16) -> &'static ModelInfo {
        self.entry(kind).info
    }

    pub fn message_of(&self, type_id: TypeId) -> Option<u16> {
        self.messages.iter().position(|entry| entry.type_id == type_id).map(|place| place as u16)
    }

    pub fn message_named(&self, name: &str) -> Result<u16, String> {
        crate::info::message_named(self.messages, name)
    }

    pub fn model_named(&self, name: &str) -> Result<u16, String> {
        crate::info::model_named(self.models, name)
    }

    pub fn message_name(&self, message: u16) -> &'static str {
        self.messages[usize::from(message)].name
    }

    pub fn has_maps(&self) -> bool {
        self.models.iter().any(|entry| matches!(&entry.info.shape, Shape::Coupled(info) if info.has_maps))
    }
}

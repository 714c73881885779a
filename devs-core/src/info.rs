//! What the macros record about a model's declaration.

use std::any::{Any, TypeId};
use std::fmt;

use crate::Random;
use crate::values::data::{Value, Variable};
use crate::values::stored::Stored;
use crate::values::table::TableInfo;

/// Whether a port receives or sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// The port receives.
    Input,
    /// The port sends.
    Output,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Input => "input",
            Self::Output => "output",
        })
    }
}

#[derive(Debug)]
pub struct ModelEntry {
    /// `None` where the model goes by its declared name.
    pub name: Option<&'static str>,
    pub type_id: TypeId,
    pub info: &'static ModelInfo,
}

impl ModelEntry {
    pub fn name(&self) -> &'static str {
        self.name.unwrap_or(self.info.name)
    }
}

#[derive(Debug)]
pub struct MessageEntry {
    pub name: &'static str,
    pub type_id: TypeId,
    pub is_opaque: bool,
}

/// A message type's place, by its name in a flag or a file.
pub fn message_named(messages: &[MessageEntry], name: &str) -> Result<u16, String> {
    let mut pieces = name.split("xs:");
    let mut spelt = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (word, rest) = piece.split_at(piece.find(|c: char| !c.is_alphanumeric()).unwrap_or(piece.len()));
        spelt += crate::values::schema::SCHEMA_TYPES
            .iter()
            .find(|(schema, _)| *schema == word)
            .map_or(word, |(_, rust)| rust);
        spelt += rest;
    }
    spelt.retain(|c| !c.is_whitespace());
    let names = || messages.iter().map(|entry| entry.name);
    let place = names().position(|known| known == spelt).map(|place| place as u16);
    place.ok_or_else(|| {
        format!("no declared port has the type `{name}`{}", crate::errors::suggest::hint(&spelt, names()))
    })
}

pub const fn has_executives(mut models: &[ModelEntry]) -> bool {
    while let [model, later_models @ ..] = models {
        if matches!(model.info.shape, Shape::Atomic { has_executive: true }) {
            return true;
        }
        models = later_models;
    }
    false
}

/// Whether a coupled model declares a coupling with a delay.
pub const fn has_delays(mut models: &[ModelEntry]) -> bool {
    while let [model, later_models @ ..] = models {
        if matches!(model.info.shape, Shape::Coupled(CoupledInfo { has_delays: true, .. })) {
            return true;
        }
        models = later_models;
    }
    false
}

/// The places in `models` of a family's members; none for any other model.
pub fn member_kinds(models: &'static [ModelEntry], kind: u16) -> impl Iterator<Item = usize> {
    let members = match models[usize::from(kind)].info.shape {
        Shape::Family { members } => members,
        _ => &[],
    };
    members.iter().filter_map(|member| models.iter().position(|entry| entry.type_id == *member))
}

#[derive(Debug)]
pub struct ModelInfo {
    pub name: &'static str,
    /// Sorted by direction and name, so that equal interfaces have equal indexes.
    pub ports: &'static [PortInfo],
    pub variables: &'static [VariableInfo],
    pub shape: Shape,
}

impl ModelInfo {
    /// Inputs come first, so that one is then the port 0.
    pub const fn has_one_input(&self) -> bool {
        matches!(self.ports, [_] | [_, PortInfo { direction: Direction::Output, .. }, ..])
    }

    pub const fn has_arrays(&self) -> bool {
        let mut ports = self.ports;
        while let [port, rest @ ..] = ports {
            if port.is_array {
                return true;
            }
            ports = rest;
        }
        false
    }
}

#[derive(Debug)]
pub enum Shape {
    Atomic { has_executive: bool },
    Coupled(CoupledInfo),
    Family { members: &'static [TypeId] },
}

#[derive(Debug)]
pub struct CoupledInfo {
    pub components: &'static [ComponentInfo],
    pub select: Select,
    pub has_maps: bool,
    pub has_delays: bool,
}

#[derive(Debug)]
pub struct ComponentInfo {
    pub name: &'static str,
    pub counted: bool,
}

#[derive(Debug)]
pub enum Select {
    Order(&'static str),
    Function,
}

#[derive(Debug)]
pub struct PortInfo {
    pub name: &'static str,
    pub direction: Direction,
    pub role: PortRole,
    pub message: TypeId,
    /// The port's place among the declared ones.
    pub position: u16,
    /// The outputs on which a feed-through port always answers.
    pub answers_on: &'static [u16],
    pub is_array: bool,
}

/// Where the ports of an array lie among its model's ports.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub first: u16,
    pub count: u16,
}

impl Extent {
    #[inline]
    pub fn element_of(self, port: u16) -> Option<usize> {
        Some(port.wrapping_sub(self.first)).filter(|element| *element < self.count).map(usize::from)
    }

    /// The port of an element of the array `name`. One beyond the array stops the run.
    #[inline]
    pub fn port(self, name: &str, element: usize) -> u16 {
        if element >= self.count.into() {
            crate::fail(format_args!(
                "there is no port `{name}[{element}]`: the count of `{name}` is {}",
                self.count
            ));
        }
        self.first + element as u16
    }
}

/// The arrays of one model, each with its declared port.
#[derive(Default)]
pub struct Extents {
    arrays: Vec<(u16, Extent)>,
    next: usize,
    /// The counts of a restored model, which may have changed its parameters since.
    fixed: Vec<u16>,
}

/// Port indexes have 16 bits, and all models share as many port declarations.
const MOST_PORTS: usize = 60_000;

impl Extents {
    pub fn after(declared_ports: usize) -> Self {
        Self::fixed(declared_ports, Vec::new())
    }

    pub fn fixed(declared_ports: usize, counts: Vec<u16>) -> Self {
        Self { arrays: Vec::new(), next: declared_ports, fixed: counts }
    }

    pub fn add(&mut self, port: u16, name: &str, count: usize) -> Extent {
        let count = self.fixed.get(self.arrays.len()).map_or(count, |&fixed| fixed.into());
        if count > MOST_PORTS.saturating_sub(self.next) {
            crate::fail(format_args!(
                "the count of `{name}` is {count}, but a model can have at most 60,000 ports"
            ));
        }
        let extent = Extent { first: self.next as u16, count: count as u16 };
        self.arrays.push((port, extent));
        self.next += count;
        extent
    }

    pub fn arrays(&self) -> &[(u16, Extent)] {
        &self.arrays
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortRole {
    Plain,
    FeedThrough,
    Retained,
    Answered,
}

#[derive(Debug)]
pub struct VariableInfo {
    pub name: &'static str,
    pub type_name: &'static str,
    pub role: VariableRole,
    /// Set for a parameter that `--table` can read from a file.
    pub table: Option<&'static TableInfo>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableRole {
    Parameter,
    State,
    Phase,
}

/// Reaches variables by their place in the declaration. Never used on the event path.
pub trait Inspect: Any + Send {
    fn variable(&self, index: usize) -> Option<Value<'_>>;
    /// `None` for an opaque variable.
    fn variable_mut(&mut self, index: usize) -> Option<&mut dyn Variable>;
    /// Copies `old` into an opaque variable that is marked `carry`, if it has that type.
    fn carry_opaque(&mut self, _index: usize, _old: Value) {}
    /// Evaluates the counts of the arrays of ports, once the parameters are final.
    fn size_arrays(&mut self, _extents: &mut Extents) {}
    /// Visits the state that is not in variables of data. Returns whether that covers the opaque ones.
    fn visit_stored(&mut self, _visit: &mut dyn FnMut(&mut dyn Stored)) -> bool {
        true
    }
    /// Seeds the state variables that are streams. It runs before anything is drawn from `own`.
    #[inline(always)]
    fn seed_streams(&mut self, _own: Random) {}
}

impl Inspect for () {
    fn variable(&self, _: usize) -> Option<Value<'_>> {
        None
    }

    fn variable_mut(&mut self, _: usize) -> Option<&mut dyn Variable> {
        None
    }
}

/// The names of the parameters among `variables`, with their places.
pub fn parameters(variables: &'static [VariableInfo]) -> impl Iterator<Item = (usize, &'static str)> {
    let all = variables.iter().enumerate();
    all.filter(|(_, variable)| variable.role == VariableRole::Parameter)
        .map(|(index, variable)| (index, variable.name))
}

/// Whether these are the variables of the wrapper of a model in C or C++.
pub fn is_native(variables: &[VariableInfo]) -> bool {
    variables.iter().any(|variable| variable.name == "__state")
}

/// Sets a parameter from data. Its name may go on to a part, as in `weights.1`.
pub fn set_parameter(
    model: &mut dyn Inspect,
    variables: &'static [VariableInfo],
    name: &str,
    text: &str,
) -> Result<(), String> {
    let (name, fields) = name.split_once('.').map_or((name, None), |(name, fields)| (name, Some(fields)));
    let Some((index, _)) = parameters(variables).find(|(_, known)| *known == name) else {
        let hint = crate::errors::suggest::hint(name, parameters(variables).map(|(_, known)| known));
        return Err(format!("there is no parameter `{name}`{hint}"));
    };
    let variable = model
        .variable_mut(index)
        .ok_or_else(|| format!("the parameter `{name}` is opaque, so text cannot set it"))?;
    if let Some(fields) = fields {
        return variable.set_part(fields, text);
    }
    let is_file = variables[index].table.is_some() && !text.trim_start().starts_with('[');
    variable.set_text(text).map_err(|cause| {
        if is_file { format!("`{name}` is a table; `--table` reads it from a file") } else { cause }
    })
}

/// Copies the phase, and each state variable of the same name whose value fits. Returns the places
/// of the new variables for which the old value did not fit.
pub fn carry_state(
    (old, old_variables): (Option<&dyn Inspect>, &[VariableInfo]),
    (new, new_variables): (Option<&mut dyn Inspect>, &[VariableInfo]),
) -> Vec<usize> {
    let mut misfits = Vec::new();
    let (Some(old), Some(new)) = (old, new) else { return misfits };
    for (index, wanted) in
        new_variables.iter().enumerate().filter(|(_, wanted)| wanted.role != VariableRole::Parameter)
    {
        let source = old_variables.iter().position(|known| {
            known.role == wanted.role && (known.name == wanted.name || wanted.role == VariableRole::Phase)
        });
        let Some(value) = source.and_then(|source| old.variable(source)) else { continue };
        match (value.variable(), new.variable_mut(index)) {
            (Some(value), Some(variable)) => {
                misfits.extend(
                    (!variable.carry_from(value) && wanted.role == VariableRole::State).then_some(index),
                );
            }
            _ => new.carry_opaque(index, value),
        }
    }
    misfits
}

/// Whether two models' ports have the same names and directions.
pub const fn same_port_names(first: &ModelInfo, second: &ModelInfo) -> bool {
    if first.ports.len() != second.ports.len() {
        return false;
    }
    let mut port = 0;
    while port < first.ports.len() {
        let (a, b) = (&first.ports[port], &second.ports[port]);
        if a.direction as u8 != b.direction as u8 || a.is_array != b.is_array || a.name.len() != b.name.len()
        {
            return false;
        }
        let mut byte = 0;
        while byte < a.name.len() {
            if a.name.as_bytes()[byte] != b.name.as_bytes()[byte] {
                return false;
            }
            byte += 1;
        }
        port += 1;
    }
    true
}

/// A model's place, by its name in a flag or a file.
pub fn model_named(models: &[ModelEntry], name: &str) -> Result<u16, String> {
    let names = || models.iter().map(ModelEntry::name);
    let place = names().position(|known| known == name).map(|place| place as u16);
    place.ok_or_else(|| format!("there is no model `{name}`{}", crate::errors::suggest::hint(name, names())))
}

pub const fn has_synchronising_ports(mut models: &[ModelEntry]) -> bool {
    while let [model, later_models @ ..] = models {
        let mut ports = model.info.ports;
        while let [port, later_ports @ ..] = ports {
            if matches!(port.role, PortRole::Retained | PortRole::Answered) {
                return true;
            }
            ports = later_ports;
        }
        models = later_models;
    }
    false
}

//! What the macros record about a model's declaration.

use std::any::{Any, TypeId};

use crate::values::data::{Value, Variable};
use crate::{Direction, Kinds};

/// A model that can stand in a coupled model: an atomic model, a coupled one, or a family.
///
/// Only the macros implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    note = "declare it with `#[derive(Atomic)]`, `#[coupled]` or `#[family]`; a parameter needs `#[devs(param)]`"
)]
pub trait Component: Default + Send + 'static {
    #[doc(hidden)]
    const INFO: &'static ModelInfo;

    /// The model whose constants name this one's ports: itself, or a family's first member.
    #[doc(hidden)]
    type Interface: Component;

    #[doc(hidden)]
    type Payload;
}

#[derive(Debug)]
pub struct ModelInfo {
    pub name: &'static str,
    /// Sorted by direction and name, so that equal interfaces have equal indexes.
    pub ports: &'static [PortInfo],
    pub variables: &'static [VariableInfo],
    pub shape: Shape,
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

/// Sets a parameter from data.
pub fn set_parameter(
    model: &mut dyn Inspect,
    variables: &'static [VariableInfo],
    name: &str,
    text: &str,
) -> Result<(), String> {
    let Some((index, _)) = parameters(variables).find(|(_, known)| *known == name) else {
        let hint = crate::errors::suggest::hint(name, parameters(variables).map(|(_, known)| known));
        return Err(format!("there is no parameter `{name}`{hint}"));
    };
    let variable = model
        .variable_mut(index)
        .ok_or_else(|| format!("the parameter `{name}` is opaque, so text cannot set it"))?;
    variable.set_text(text)
}

/// Copies the phase, and each state variable of the same name whose value fits. Returns the places
/// of the new variables whose namesakes did not fit.
pub(crate) fn carry_state<K: Kinds>(
    (old, old_variables): (&K, &[VariableInfo]),
    (new, new_variables): (&mut K, &[VariableInfo]),
) -> Vec<usize> {
    let mut misfits = Vec::new();
    let (Some(old), Some(new)) = (old.inspect(), new.inspect_mut()) else { return misfits };
    for (index, heir) in
        new_variables.iter().enumerate().filter(|(_, heir)| heir.role != VariableRole::Parameter)
    {
        let source = old_variables.iter().position(|known| {
            known.role == heir.role && (known.name == heir.name || heir.role == VariableRole::Phase)
        });
        let Some(value) = source.and_then(|source| old.variable(source)) else { continue };
        match (value.variable(), new.variable_mut(index)) {
            (Some(value), Some(variable)) => {
                misfits.extend(
                    (!variable.carry_from(value) && heir.role == VariableRole::State).then_some(index),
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
        if a.direction as u8 != b.direction as u8 || a.name.len() != b.name.len() {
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

//! What the names of flows mean.

use super::symbols::{Symbols, Variables};
use super::types::Ty;
use crate::document::Direction;
use crate::document::flows::Flow;

static UNKNOWN: Ty = Ty::Unknown;

impl<'a> Symbols<'a> {
    /// Whether the bare name `Entity` means that of flows. Any other meaning that it may have wins.
    pub fn has_entities(&self) -> bool {
        !self.is_open && self.document.models.iter().any(|model| model.flows().is_some())
    }

    /// Whether `me` is the running entity in a model with these variables.
    pub fn has_me(&self, variables: &Variables) -> bool {
        !variables.contains_key("me") && !self.helpers.contains_key("me")
    }

    /// The type of a flow's `msg`, if it has one.
    pub fn message_type<'f>(&'f self, id: usize, flow: &'f Flow) -> Option<&'f Ty> {
        match &flow.on {
            Some(input) => {
                Some(self.port(id, Direction::Input, input).map_or(&UNKNOWN, |port| port.ty.ty.get()))
            }
            None => flow.ty.text.as_ref().map(|_| flow.ty.ty.get()),
        }
    }

    /// The type of a store's items.
    pub fn item_type(&self, id: usize, store: &str) -> &'a Ty {
        let single = match self.variables(id).get(store).map_or(&UNKNOWN, |variable| variable.ty.ty.get()) {
            Ty::Container(_, instances) => &instances[0],
            single => single,
        };
        single.arguments().first().unwrap_or(&UNKNOWN)
    }

    pub fn is_on_array(&self, id: usize, flow: &Flow) -> bool {
        flow.on
            .as_ref()
            .and_then(|port| self.port(id, Direction::Input, port))
            .is_some_and(|port| port.is_array)
    }
}

//! Patterns for the runner, which sorts what one observer is shown.

use crate::ModelView;
use devs_core::structure::pattern::Pattern;

/// Tells whether a model, or one of its ports, matches a pattern.
#[derive(Debug)]
pub struct Picker(Pattern);

impl Picker {
    /// From a pattern such as `net/node[*]`.
    pub fn of_models(text: &str) -> Result<Self, String> {
        Pattern::of_models(text).map(Self)
    }

    /// From a pattern such as `net/*.out`.
    pub fn of_ports(text: &str) -> Result<Self, String> {
        Pattern::of_members(text).map(Self)
    }

    /// A pattern of models ignores `port`.
    pub fn picks(&self, model: &ModelView, port: &str) -> bool {
        let component = model.component();
        self.0.accepts_member(port) && self.0.matches(&component.structure.tree, component.node)
    }
}

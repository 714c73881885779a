//! Finding the models and ports that a pattern picks, and saying why there are none.

use super::pattern::Pattern;
use super::{NodeId, PortId, Structure};
use crate::Direction;
use crate::errors::suggest::hint;
use crate::info::Shape;
use crate::values::name::Index;

impl Pattern {
    pub fn matches_nothing(&self, cause: &str) -> String {
        format!("the pattern `{}` can match nothing: {cause}", self.text)
    }
}

impl Structure {
    /// The models that a pattern matches. A declared component that is absent in this run is no error.
    pub fn declared_models(&self, pattern: &Pattern) -> Result<Vec<NodeId>, String> {
        pattern.find(&self.tree, &[]).or_else(|miss| {
            let (base, index) = miss.name.spelling();
            let declares = |&parent: &NodeId| match &self.info(parent).shape {
                Shape::Coupled(info) => info.components.iter().any(|component| {
                    base == "*" || component.name == base && component.counted == (index != Index::None)
                }),
                _ => false,
            };
            if miss.parents.iter().any(declares) { Ok(Vec::new()) } else { Err(miss.explain(&self.tree)) }
        })
    }

    /// The matching ports at which routes end; failing those, the matching inputs of coupled models.
    pub fn receivers(&self, pattern: &Pattern, indexes: &[usize]) -> Vec<PortId> {
        let (mut ends, mut inputs) = (Vec::new(), Vec::new());
        let filled = pattern.filled_member(indexes);
        let accepts =
            |name: &str| filled.as_ref().map_or_else(|| pattern.accepts_member(name), |only| only == name);
        for node in pattern.find(&self.tree, indexes).unwrap_or_default() {
            for port in self.ports(node).filter(|&port| accepts(&self.spec(port).name)) {
                if self.routes.ends_at(port) {
                    ends.push(port);
                } else if self.spec(port).direction == Direction::Input {
                    inputs.push(port);
                }
            }
        }
        if ends.is_empty() { inputs } else { ends }
    }

    /// Checks that a pattern picks a port for which `serves` holds; `role` says what that is.
    pub fn check_ports(
        &self,
        pattern: &Pattern,
        role: &str,
        serves: &dyn Fn(PortId) -> bool,
    ) -> Result<(), String> {
        let nodes = self.declared_models(pattern).map_err(|cause| pattern.matches_nothing(&cause))?;
        let ports = || nodes.iter().flat_map(|&node| self.ports(node));
        let name = |port| &*self.spec(port).name;
        if nodes.is_empty() || ports().any(|port| serves(port) && pattern.accepts_member(name(port))) {
            return Ok(());
        }
        let wanted = pattern.member.as_deref().unwrap_or("*");
        Err(pattern.matches_nothing(&match ports().find(|&port| pattern.accepts_member(name(port))) {
            Some(port) => format!("`{}` is not {role}", self.port_path(port)),
            None => format!("there is no port `{wanted}`{}", hint(wanted, ports().take(10_000).map(name))),
        }))
    }
}

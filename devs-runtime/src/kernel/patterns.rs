//! Refusing the patterns of controls and observers that can match nothing.

use super::Kernel;
use super::effects::receivers;
use crate::{Direction, Error, ErrorKind, Kinds};
use devs_core::errors::suggest::hint;
use devs_core::info::Shape;
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{NodeId, PortId, Structure};

/// The models that a pattern matches. A declared component that is absent in this run is no error.
fn models(structure: &Structure, pattern: &Pattern) -> Result<Vec<NodeId>, String> {
    pattern.find(&structure.tree, &[]).or_else(|miss| {
        let declares =
            |&parent: &NodeId| match &structure.catalog.info(structure.tree.node(parent).kind).shape {
                Shape::Coupled(info) => info.components.iter().any(|component| {
                    miss.name.base() == "*"
                        || component.name == miss.name.base()
                            && component.counted
                                == (miss.name.spelling().1 != devs_core::values::name::Index::None)
                }),
                _ => false,
            };
        if miss.parents.iter().any(declares) { Ok(Vec::new()) } else { Err(miss.explain(&structure.tree)) }
    })
}

/// Checks that a pattern picks a port for which `serves` holds; `role` says what that is.
fn check_ports(
    structure: &Structure,
    pattern: &Pattern,
    role: &str,
    serves: impl Fn(PortId) -> bool,
) -> Result<(), String> {
    let nodes = models(structure, pattern)?;
    let ports = || nodes.iter().flat_map(|&node| structure.ports(node));
    let name = |port| &*structure.spec(port).name;
    if nodes.is_empty() || ports().any(|port| serves(port) && pattern.accepts_member(name(port))) {
        return Ok(());
    }
    Err(match ports().find(|&port| pattern.accepts_member(name(port))) {
        Some(port) => format!("`{}` is not {role}", structure.port_path(port)),
        None => {
            let wanted = pattern.member.as_deref().unwrap_or("*");
            format!("there is no port `{wanted}`{}", hint(wanted, ports().take(10_000).map(name)))
        }
    })
}

fn dead(pattern: &Pattern) -> impl Fn(String) -> String {
    move |cause| format!("the pattern `{}` can match nothing: {cause}", pattern.text)
}

impl<K: Kinds> Kernel<K> {
    /// If the structure `may_grow`, what a pattern will match cannot be known yet.
    pub(super) fn check_patterns(&self, may_grow: bool) -> Result<(), Error> {
        for (control, installed) in (0..).zip(&self.controls.installed) {
            for target in &installed.targets {
                let ports = receivers(&self.structure, &target.ports, &[]);
                let unfit =
                    |message: &u16| ports.iter().all(|&port| self.structure.spec(port).message != *message);
                if let (Some(message), Some(&port)) = (target.message.filter(unfit), ports.first()) {
                    return Err(self.wrong_target(control, port, message));
                }
            }
            if !may_grow {
                self.check_control(control)
                    .map_err(|cause| self.control_fault(ErrorKind::Structure, control, cause))?;
            }
        }
        Ok(())
    }

    fn check_control(&self, control: u16) -> Result<(), String> {
        let structure = &self.structure;
        let is_start = |port| {
            let (owner, direction) = (structure.wiring.port(port).owner, structure.spec(port).direction);
            if owner == NodeId::ROOT {
                direction == Direction::Input
            } else {
                owner.slot().is_some() && direction == Direction::Output
            }
        };
        let mut is_lenient = false;
        for (rule, filter) in self
            .controls
            .message_rules
            .iter()
            .zip(&structure.filters.all)
            .filter(|(rule, _)| rule.control == control)
        {
            is_lenient |= rule.is_optional;
            if let Some(from) = filter.from.as_ref().filter(|_| !rule.is_optional) {
                check_ports(structure, from, "an atomic model's output or the top model's input", is_start)
                    .map_err(dead(from))?;
                // Only a map changes the type on the way.
                if let Some(message) = filter.message.filter(|_| !structure.catalog.has_maps()) {
                    let role = format!("a port of the type `{}`", structure.catalog.message_name(message));
                    check_ports(structure, from, &role, |port| structure.spec(port).message == message)
                        .map_err(dead(from))?;
                }
            }
            if let Some(to) = filter.to.as_ref().filter(|_| !rule.is_optional) {
                let fits = |port| {
                    structure.routes.ends_at(port)
                        && filter.message.is_none_or(|message| message == structure.spec(port).message)
                };
                check_ports(
                    structure,
                    to,
                    "an atomic model's input or the top model's output, of the rule's type",
                    fits,
                )
                .map_err(dead(to))?;
            }
        }
        for rule in self.controls.schedule_rules.iter().filter(|rule| rule.rule.control == control) {
            is_lenient |= rule.rule.is_optional;
            if let Some(of) = rule.of.as_ref().filter(|_| !rule.rule.is_optional) {
                let nodes = models(structure, of).map_err(dead(of))?;
                if !nodes.is_empty() && nodes.iter().all(|node| node.slot().is_none()) {
                    return Err(dead(of)(format!(
                        "only atomic models have a schedule; did you mean `{}/**`?",
                        of.text
                    )));
                }
            }
        }
        for target in self.controls.installed[usize::from(control)].targets.iter().filter(|_| !is_lenient) {
            let names_models = target.message.is_none()
                && target.models.as_ref().is_some_and(|pattern| models(structure, pattern).is_ok());
            let receives =
                |port| structure.routes.ends_at(port) || structure.spec(port).direction == Direction::Input;
            if !names_models {
                check_ports(structure, &target.ports, "a port that receives", receives)
                    .map_err(dead(&target.ports))?;
            }
        }
        Ok(())
    }

    pub(super) fn check_watches(&self, may_grow: bool) -> Result<(), Error> {
        let structure = &self.structure;
        for watch in self.observers.iter().flat_map(|observer| &observer.watches).filter(|_| !may_grow) {
            let as_models = watch.models.as_ref().map(|pattern| models(structure, pattern).map(drop));
            let as_members = models(structure, &watch.members).and_then(|nodes| {
                let names = || {
                    nodes.iter().flat_map(|&node| {
                        let variables = structure
                            .catalog
                            .info(structure.tree.node(node).kind)
                            .variables
                            .iter()
                            .map(|variable| variable.name);
                        structure.ports(node).map(|port| &*structure.spec(port).name).chain(variables)
                    })
                };
                let wanted = watch.members.member.as_deref().unwrap_or("*");
                let is_found = nodes.is_empty() || names().any(|name| watch.members.accepts_member(name));
                is_found.then_some(()).ok_or_else(|| {
                    format!("there is no port or variable `{wanted}`{}", hint(wanted, names().take(10_000)))
                })
            });
            as_members
                .or_else(|cause| as_models.unwrap_or(Err(cause)))
                .map_err(dead(&watch.members))
                .map_err(Error::argument)?;
        }
        Ok(())
    }
}

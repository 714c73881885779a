//! Refusing the patterns of controls that can match nothing.

use devs_core::structure::{Filter, NodeId, Structure};

use super::registry::{Registry, ScheduleRule};
use super::targets::Target;
use crate::kernel::core::Core;
use crate::{Direction, Error, ErrorKind};

impl Registry {
    /// If the structure `may_grow`, what a pattern will match cannot be known yet.
    pub(super) fn check_patterns(&self, core: &Core, may_grow: bool) -> Result<(), Error> {
        let structure = &core.structure;
        for (control, installed) in (0..).zip(&self.installed) {
            for target in &installed.targets {
                let ports = structure.receivers(&target.ports, &[]);
                let fits_none =
                    |message: &u16| ports.iter().all(|&port| structure.spec(port).message != *message);
                if let (Some(message), Some(&port)) = (target.message.filter(fits_none), ports.first()) {
                    return Err(self.wrong_target(core, control, port, message));
                }
            }
            if !may_grow {
                let checked = self.check_control(structure, control);
                checked.map_err(|cause| self.fault(core, ErrorKind::Structure, control, &cause))?;
            }
        }
        Ok(())
    }

    fn check_control(&self, structure: &Structure, control: u16) -> Result<(), String> {
        let mut has_optional_rule = false;
        for (rule, filter) in self.message_rules.iter().zip(&structure.filters.all) {
            match rule.is_optional {
                _ if rule.control != control => {}
                true => has_optional_rule = true,
                false => check_filter(structure, filter)?,
            }
        }
        for schedule_rule in self.schedule_rules.iter().filter(|it| it.rule.control == control) {
            match schedule_rule.rule.is_optional {
                true => has_optional_rule = true,
                false => check_schedule_rule(structure, schedule_rule)?,
            }
        }
        let mut targets = self.installed[usize::from(control)].targets.iter().filter(|_| !has_optional_rule);
        targets.try_for_each(|target| check_target(structure, target))
    }
}

fn check_filter(structure: &Structure, Filter { from, to, message }: &Filter) -> Result<(), String> {
    let has_the_type = |port| message.is_none_or(|message| message == structure.spec(port).message);
    if let Some(from) = from {
        let is_start = |port| match (structure.wiring.port(port).owner, structure.spec(port).direction) {
            (NodeId::ROOT, direction) => direction == Direction::Input,
            (owner, direction) => owner.slot().is_some() && direction == Direction::Output,
        };
        structure.check_ports(from, "an atomic model's output or the top model's input", &is_start)?;
        // Only a map changes the type on the way.
        if let Some(message) = message.filter(|_| !structure.catalog.has_maps()) {
            let role = format!("a port of the type `{}`", structure.catalog.message_name(message));
            structure.check_ports(from, &role, &has_the_type)?;
        }
    }
    let Some(to) = to else { return Ok(()) };
    let role = "an atomic model's input or the top model's output, of the rule's type";
    structure.check_ports(to, role, &|port| structure.routes.ends_at(port) && has_the_type(port))
}

fn check_schedule_rule(structure: &Structure, rule: &ScheduleRule) -> Result<(), String> {
    let Some(of) = &rule.of else { return Ok(()) };
    let nodes = structure.declared_models(of).map_err(|cause| of.matches_nothing(&cause))?;
    if nodes.is_empty() || nodes.iter().any(|node| node.slot().is_some()) {
        return Ok(());
    }
    Err(of.matches_nothing(&format!("only atomic models have a schedule; did you mean `{}/**`?", of.text)))
}

fn check_target(structure: &Structure, target: &Target) -> Result<(), String> {
    let finds_models = |pattern| structure.declared_models(pattern).is_ok();
    if target.message.is_none() && target.models.as_ref().is_some_and(finds_models) {
        return Ok(());
    }
    let receives =
        |port| structure.routes.ends_at(port) || structure.spec(port).direction == Direction::Input;
    structure.check_ports(&target.ports, "a port that receives", &receives)
}

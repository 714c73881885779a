//! Letting an outside simulator go first, since it cannot tell when it will next send something.

use devs_core::structure::pattern::Pattern;
use devs_core::structure::{Address, Identity, NodeId, PortId, Structure};
use devs_core::values::time::{BEYOND, NEVER, Tick};

use super::{External, control_fault};
use crate::kernel::core::{Core, TypedCore};
use crate::kernel::events::Events;
use crate::modelling::leader::Lead;
use crate::outside::partner::{Inlet, Parcel};
use crate::{Direction, Error, ErrorKind, Kinds, Request};

/// How far the outside simulator has got.
pub struct Progress {
    pub reached: Tick,
    /// The slot of its model, if that must time out there.
    pub due: Option<u32>,
}

pub(super) fn rivalry(other: &str) -> String {
    format!("a run can follow only one outside simulator, and {other} stands for another")
}

impl<K: Kinds> External<K> {
    /// Notes a new model that stands for an outside simulator.
    #[cold]
    pub fn add_leader(&mut self, leader: Identity) {
        self.is_in_use = true;
        replace_leader(&mut self.leaders, leader);
    }

    /// Gives a message to the partner of the control whose rule has asked for that.
    #[cold]
    pub fn hand_over(
        &mut self,
        core: &Core,
        control: &str,
        (rule, delay): (u16, f64),
        (from, to): (PortId, PortId),
        message: K::Message,
    ) -> Result<(), String> {
        let Some((_, partner)) = self.partner.as_mut().filter(|(owner, _)| owner == control) else {
            return Err("it must be enabled from the start, since it attaches a simulator".to_owned());
        };
        let structure = &core.structure;
        let (address, from, to) =
            (Address::of(structure, to), structure.source_path(from), structure.port_path(to));
        partner.take(Parcel { rule, time: core.time(), from, to, message, address, delay })
    }

    /// Lets the outside simulator run up to `limit`. Returns nothing if there is none, or it is idle.
    #[cold]
    pub fn let_outside_advance(
        &mut self,
        core: &mut TypedCore<K>,
        events: &mut Events<K>,
        limit: Tick,
    ) -> Result<Option<Progress>, Error> {
        let leader =
            only_leader(&mut self.leaders, core, self.partner.as_ref().map(|(name, _)| name.as_str()))?;
        let (now, limit_time) =
            (core.time(), if limit >= BEYOND { f64::INFINITY } else { core.clock.time(limit) });
        let lead = match (leader, &mut self.partner) {
            (Some(slot), _) => let_model_go_first(core, slot, limit_time)?,
            (None, Some((control, partner))) => {
                match partner.advance_until(now, limit_time, &mut Entrance { core, events }) {
                    Ok(lead) => lead,
                    Err(cause) => return Err(control_fault(core, ErrorKind::Failed, control, cause)),
                }
            }
            (None, None) => Lead::Idle,
        };
        let (Lead::Silent(time) | Lead::Due(time)) = lead else { return Ok(None) };
        let reached = if time >= limit_time { limit } else { tick_from_outside(core, time).min(limit) };
        Ok(Some(Progress { reached, due: leader.filter(|_| matches!(lead, Lead::Due(_))) }))
    }
}

fn replace_leader(leaders: &mut Vec<Identity>, leader: Identity) {
    // A refused request gives its numbers back.
    leaders.retain(|earlier| earlier.node != leader.node);
    leaders.push(leader);
}

/// The slot of the living model that stands for an outside simulator. Two simulators are an error.
fn only_leader(
    leaders: &mut Vec<Identity>,
    core: &mut Core,
    partner: Option<&str>,
) -> Result<Option<u32>, Error> {
    leaders.retain(|&it| {
        core.structure.tree.holds(it) && core.models().leader(it.node.index() as u32).is_some()
    });
    let rival = |leader: &Identity| rivalry(&core.structure.tree.label(leader.node));
    match (&leaders[..], partner) {
        ([first, ..], Some(control)) => Err(control_fault(core, ErrorKind::Structure, control, rival(first))),
        ([first, second, ..], None) => Err(core.fault(ErrorKind::Structure, second.node, &rival(first))),
        _ => Ok(leaders.first().and_then(|only| only.node.slot())),
    }
}

fn let_model_go_first(core: &mut Core, slot: u32, limit: f64) -> Result<Lead, Error> {
    let now = core.time();
    core.set_running_model(NodeId::leaf(slot));
    let lead = core.models().leader(slot).map_or(Ok(Lead::Idle), |leader| leader.advance_until(now, limit));
    lead.map_err(|cause| core.fault(ErrorKind::Failed, NodeId::leaf(slot), &cause))
}

fn tick_from_outside(core: &Core, time: f64) -> Tick {
    core.clock.after(0, time).map_or(core.now(), |tick| tick.max(core.now()))
}

/// The ports that a pattern picks, and whether they are inputs of the top model.
fn entry_ports(structure: &Structure, pattern: &str) -> Result<(Vec<PortId>, bool), String> {
    Ok(match structure.find_port(NodeId::ROOT, Direction::Input, pattern) {
        Some(port) => (vec![port], true),
        None => (structure.receivers(&Pattern::of_members(pattern)?, &[]), false),
    })
}

fn top_inputs(structure: &Structure) -> Vec<String> {
    let specs = structure.ports(NodeId::ROOT).map(|port| structure.spec(port));
    specs.filter(|spec| spec.direction == Direction::Input).map(|spec| spec.name.to_string()).collect()
}

/// Through this a partner queues messages and requests.
struct Entrance<'a, K: Kinds> {
    core: &'a Core,
    events: &'a mut Events<K>,
}

impl<K: Kinds> Inlet<K> for Entrance<'_, K> {
    fn top_inputs(&self) -> Vec<String> {
        top_inputs(&self.core.structure)
    }

    fn check_target(&self, pattern: &str) -> Result<(), String> {
        match entry_ports(&self.core.structure, pattern)?.0.is_empty() {
            true => Err(format!("`{pattern}` matches no port that receives")),
            false => Ok(()),
        }
    }

    fn check_model(&self, path: &str) -> Result<(), String> {
        self.core.structure.tree.lookup(path).map(drop)
    }

    fn inject(&mut self, time: f64, pattern: &str, data: &str) -> Result<(), String> {
        let (structure, tick) = (&self.core.structure, tick_from_outside(self.core, time));
        let (ports, is_input) = entry_ports(structure, pattern)?;
        for &port in &ports {
            self.events.post(
                structure,
                tick,
                port,
                is_input,
                K::parse_message(structure.spec(port).message, data)?,
            );
        }
        Ok(())
    }

    fn release(&mut self, time: f64, parcel: Parcel<K>) {
        let (structure, released) = (&self.core.structure, tick_from_outside(self.core, time));
        let tick = self.core.clock.after(released, parcel.delay.max(0.0)).unwrap_or(NEVER);
        if tick != NEVER && parcel.address.exists(structure) {
            self.events.post(structure, tick, parcel.address.port, false, parcel.message);
        }
    }

    fn request(&mut self, time: f64, request: Request<K>) {
        self.events.request_at(tick_from_outside(self.core, time), request);
    }
}

//! Letting an outside simulator go first, since it cannot tell when it will next say something.

use super::Kernel;
use super::agenda::Prepared;
use super::effects::receivers;
use super::mail::Address;
use super::remote::Parts;
use crate::control::rules::Call;
use crate::host::outside::{Attachment, Inlet, Lead, Parcel, Partner, Reach};
use crate::{Direction, Error, ErrorKind, Kinds, Request};
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{Identity, NodeId, PortId};
use devs_core::values::time::{BEYOND, NEVER, Tick};

/// While a run has this, every step takes the long way.
pub(super) struct Outside<K: Kinds> {
    /// With the control that attached it.
    partner: Option<(u16, Box<dyn Partner<K>>)>,
    /// The models that stand for outside simulators, and perhaps some that have gone.
    leaders: Vec<Identity>,
    pub parts: Parts<K>,
}

impl<K: Kinds> Default for Outside<K> {
    fn default() -> Self {
        Self { partner: None, leaders: Vec::new(), parts: Parts::default() }
    }
}

fn rivalry(other: &str) -> String {
    format!("a run can follow only one outside simulator, and {other} stands for another")
}

impl<K: Kinds> Kernel<K> {
    /// Takes what the host program and the enabled controls attach, before any model is built.
    pub(super) fn attach(&mut self, given: Vec<Attachment<K>>, resolution: f64) -> Result<(), Error> {
        let mut all: Vec<_> = given.into_iter().map(|attachment| (0, attachment)).collect();
        for control in 0..self.controls.installed.len() as u16 {
            let (entry, mut attachment) = (self.controls.entry(control), None);
            if entry.is_enabled {
                self.steer(control, Call::Attach(&entry.name.clone(), &mut attachment));
                self.apply_or_defer_effects(control)?;
                all.extend(attachment.map(|attachment| (control, attachment)));
            }
        }
        let (mut plans, mut opener) = (Vec::new(), None);
        for (control, attachment) in all {
            match attachment {
                Attachment::Partner(partner) => {
                    let outside = self.outside.get_or_insert_default();
                    if let Some((other, _)) = outside.partner.replace((control, partner)) {
                        let cause = rivalry(&format!("control `{}`", self.controls.entry(other).name));
                        return Err(self.control_fault(ErrorKind::Structure, control, cause));
                    }
                }
                Attachment::Part(plan, reach) => {
                    plans.push(plan);
                    opener = Some(reach);
                }
            }
        }
        if let Some(Reach(open, step)) = opener {
            self.outside.get_or_insert_default().parts =
                Parts::new(&plans, open(&plans, resolution, self.overflow.most), step)?;
        }
        Ok(())
    }

    #[cold]
    pub(super) fn add_leader(&mut self, node: NodeId) {
        let (leader, leaders) =
            (self.structure.tree.identity(node), &mut self.outside.get_or_insert_default().leaders);
        // A refused request gives its numbers back.
        leaders.retain(|earlier| earlier.node != node);
        leaders.push(leader);
        self.quiet_until = 0;
    }

    #[cold]
    pub(super) fn hand_over(
        &mut self,
        control: u16,
        (rule, delay): (u16, f64),
        (from, to, message): (PortId, PortId, &K::Message),
    ) -> Result<(), Error> {
        let (structure, time, message) = (&self.structure, self.time(), message.clone());
        let (address, from, to) =
            (Address::of(structure, to), structure.port_path(from), structure.port_path(to));
        let taken = match self.outside.as_mut().and_then(|outside| outside.partner.as_mut()) {
            Some((owner, partner)) if *owner == control => {
                partner.take(Parcel { rule, time, from, to, message, address, delay })
            }
            _ => Err("it must be enabled from the start, since it attaches a simulator".to_owned()),
        };
        taken.map_err(|cause| self.control_fault(ErrorKind::Failed, control, cause))
    }

    /// Once an instant is over, moves the clock as far as the outside simulator gets. Returns
    /// nothing if the kernel is to carry on as usual.
    #[cold]
    pub(super) fn follow_outside(&mut self, until: Tick) -> Result<Option<Prepared>, Error> {
        let (start, next) = (self.now, self.next_tick());
        if next <= start || until < start {
            return Ok(None);
        }
        let limit = next.min(until);
        let limit_time = if limit >= BEYOND { f64::INFINITY } else { self.clock.time(limit) };
        let (lead, leader) = self.let_go_first(limit_time)?;
        let (Lead::Silent(time) | Lead::Due(time)) = lead else { return Ok(None) };
        let reached = if time >= limit_time { limit } else { self.tick_from_outside(time).min(limit) };
        let next = self.next_tick();
        self.move_clock(reached.min(next));
        if let (Lead::Due(_), Some(slot)) = (lead, leader) {
            self.make_due(slot);
        }
        Ok(match self.next_tick() <= self.now {
            true => None,
            false if start == until => Some(Prepared::End(crate::Outcome::Reached)),
            false => Some(Prepared::Again),
        })
    }

    /// Also returns the slot of the model that went first, if it was a model.
    fn let_go_first(&mut self, limit: f64) -> Result<(Lead, Option<u32>), Error> {
        let (now, tree) = (self.time(), &self.structure.tree);
        let outside = self.outside.get_or_insert_default();
        outside
            .leaders
            .retain(|&leader| tree.holds(leader) && self.slots[leader.node.index()].model.leader().is_some());
        let node = match (&outside.leaders[..], outside.partner.take()) {
            ([], None) => return Ok((Lead::Idle, None)),
            ([only], None) => only.node,
            ([], Some((control, mut partner))) => {
                let lead = partner.go_first(now, limit, self);
                self.outside.get_or_insert_default().partner = Some((control, partner));
                let fault = |cause| self.control_fault(ErrorKind::Failed, control, cause);
                return Ok((lead.map_err(fault)?, None));
            }
            (&[first, ..], Some((control, _))) => {
                let cause = rivalry(&tree.label(first.node));
                return Err(self.control_fault(ErrorKind::Structure, control, cause));
            }
            (&[first, second, ..], None) => {
                return Err(self.fault(ErrorKind::Structure, second.node, rivalry(&tree.label(first.node))));
            }
        };
        self.culprit = node;
        let leader = self.slots[node.index()].model.leader();
        let lead = leader.map_or(Ok(Lead::Idle), |leader| leader.go_first(now, limit));
        Ok((lead.map_err(|cause| self.fault(ErrorKind::Failed, node, cause))?, node.slot()))
    }

    fn tick_from_outside(&self, time: f64) -> Tick {
        self.clock.after(0, time).map_or(self.now, |tick| tick.max(self.now))
    }

    /// The ports that a pattern picks, and whether they are inputs of the top model.
    fn inlets(&self, pattern: &str) -> Result<(Vec<PortId>, bool), String> {
        Ok(match self.structure.find_port(NodeId::ROOT, Direction::Input, pattern) {
            Some(port) => (vec![port], true),
            None => (receivers(&self.structure, &Pattern::of_members(pattern)?, &[]), false),
        })
    }
}

impl<K: Kinds> Inlet<K> for Kernel<K> {
    fn top_inputs(&self) -> Vec<String> {
        let specs = self.structure.ports(NodeId::ROOT).map(|port| self.structure.spec(port));
        specs.filter(|spec| spec.direction == Direction::Input).map(|spec| spec.name.to_string()).collect()
    }

    fn check_target(&self, pattern: &str) -> Result<(), String> {
        match self.inlets(pattern)?.0.is_empty() {
            true => Err(format!("`{pattern}` matches no port that receives")),
            false => Ok(()),
        }
    }

    fn check_model(&self, path: &str) -> Result<(), String> {
        self.structure.tree.lookup(path).map(drop)
    }

    fn inject(&mut self, time: f64, pattern: &str, data: &str) -> Result<(), String> {
        let (ports, is_input) = self.inlets(pattern)?;
        for port in ports {
            let message = K::parse_message(self.structure.spec(port).message, data)?;
            self.post(port, self.tick_from_outside(time), is_input, message);
        }
        Ok(())
    }

    fn release(&mut self, time: f64, parcel: Parcel<K>) {
        let tick = self.clock.after(self.tick_from_outside(time), parcel.delay.max(0.0)).unwrap_or(NEVER);
        if tick != NEVER && parcel.address.exists(&self.structure) {
            self.post(parcel.address.port, tick, false, parcel.message);
        }
    }

    fn request(&mut self, time: f64, request: Request<K>) {
        self.request_at(self.tick_from_outside(time), request);
    }
}

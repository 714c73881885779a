//! Acquiring and releasing units, and displacing their holders.

use super::{Need, Run};
use crate::engine::{Engine, JointQueue, Ready, Unsettled};
use crate::entity::{Claim, Displaced, Kind, Status};
use crate::line::{Key, Line};
use crate::model::{Model, Station};
use crate::resource::Units;
use crate::statistics::Event;

impl Engine {
    /// The claims that hold units of a resource. Most resources never displace one, and keep no list.
    fn holders<'a>(&self, station: Station, units: &'a mut Units) -> &'a Line {
        units.holders.get_or_insert_with(|| {
            let holding = self
                .claims
                .iter()
                .filter(|(_, claim)| claim.kind == Kind::Holding && claim.station == station);
            Line::from(holding.map(|(place, claim)| (claim.key, place)).collect::<Vec<_>>())
        })
    }

    /// The holder that a request displaces next, if those that it may displace hold all that it lacks.
    fn victim(&self, units: &mut Units, request: &Claim) -> Option<u32> {
        let lacking =
            (u64::from(units.busy) + u64::from(request.units())).checked_sub(units.capacity().into())?;
        let lesser = self
            .holders(request.station, units)
            .iter()
            .rev()
            .take_while(|(key, _)| key.rank > request.key.rank);
        let (mut first, mut freed) = (None, 0);
        for (_, place) in lesser.filter(|(_, place)| self.claims[*place].slot != request.slot) {
            (first, freed) = (first.or(Some(place)), freed + u64::from(self.claims[place].units()));
            if freed >= lacking {
                return first;
            }
        }
        None
    }

    /// Makes a claim the holder of its units.
    #[inline(always)]
    pub(super) fn seat(&mut self, units: &mut Units, place: u32, now: f64) {
        let claim = &mut self.claims[place];
        claim.kind = Kind::Holding;
        units.occupy(now, claim.class, claim.units());
        if let Some(holders) = &mut units.holders {
            holders.insert(claim.key, place);
        }
    }

    /// Takes the units from a claim that holds them.
    #[inline(always)]
    pub(super) fn unseat(&mut self, units: &mut Units, place: u32, now: f64) {
        let claim = &self.claims[place];
        units.vacate(now, claim.class, claim.units());
        if let Some(holders) = &mut units.holders {
            holders.remove(claim.key);
        }
    }

    /// The claims of the joint request whose first claim is `first`.
    fn joint_request(&self, first: u32) -> impl Iterator<Item = &Claim> {
        let first = &self.claims[first];
        let record = &self.entities[first.slot];
        let places = if first.kind == Kind::Regaining { &record.held } else { &record.wanted };
        places
            .iter()
            .map(|place| &self.claims[*place])
            .filter(|claim| claim.key == first.key && claim.kind != Kind::Lost)
    }

    /// The claims of this kind that an entity has from the same request as `claim`.
    fn parts(&self, claim: &Claim, kind: Kind) -> Vec<u32> {
        let is_part = |place: &u32| self.claims[*place].key == claim.key && self.claims[*place].kind == kind;
        self.entities[claim.slot].held.iter().copied().filter(is_part).collect()
    }
}

impl<M: Model> Run<'_, M> {
    /// `claim` is the request for the first of the `needs`.
    #[inline]
    pub(super) fn acquire_at_once(
        &mut self,
        model: &mut M,
        site: u16,
        needs: &[Need],
        claim: Claim,
        preempts: bool,
    ) -> bool {
        let part = |need: &Need| Claim { station: need.station, amount: need.amount, ..claim };
        let mut is_possible = needs.len() == 1 || self.is_first_of_joint_queue(model, site, needs, claim.key);
        for need in needs {
            let wanted = Self::site(site).whole("the number of units", need.amount, 0);
            let units = &mut model.resource_mut(need.station).0;
            units.ledger.admit(claim.class, &self.engine.classes);
            is_possible = is_possible
                && match wanted <= units.free() {
                    true => wanted == 0 || units.queue.lets_pass(claim.key),
                    false => preempts && self.engine.victim(units, &part(need)).is_some(),
                };
        }
        if !is_possible {
            return false;
        }
        for request in needs.iter().map(part) {
            while model.resource(request.station).0.free() < request.units() {
                let Some(victim) = self.engine.victim(&mut model.resource_mut(request.station).0, &request)
                else {
                    break;
                };
                self.displace(model, victim, site);
            }
            let (place, units) = (self.engine.add_claim(request), &mut model.resource_mut(request.station).0);
            units.ledger.record(self.now, claim.class, Event::Passed);
            self.engine.seat(units, place, self.now);
            self.add_hold(place);
        }
        self.engine.make_ready(self.slot, claim.branch);
        true
    }

    /// Gives a granted claim to its entity, which forgets what it had lost of that resource.
    #[inline]
    fn add_hold(&mut self, place: u32) {
        let Engine { entities, claims, .. } = &mut *self.engine;
        let (slot, station) = (claims[place].slot, claims[place].station);
        let record = &mut entities[slot];
        if record.has_lost {
            record.held.retain(|held| {
                let is_stale = claims[*held].kind == Kind::Lost && claims[*held].station == station;
                if is_stale {
                    claims[*held].kind = Kind::Unused;
                    claims.free(*held);
                }
                !is_stale
            });
        }
        record.held.push(place);
    }

    fn is_first_of_joint_queue(&mut self, model: &mut M, site: u16, needs: &[Need], key: Key) -> bool {
        for (place, need) in needs.iter().enumerate() {
            if needs[..place].iter().any(|earlier| earlier.station == need.station) {
                let name = M::LAYOUT.name(need.station);
                Self::site(site)
                    .fail(format_args!("{name} is asked for twice in one step; give it more `units`"));
            }
        }
        let queue = self.joint_queue(model, needs);
        self.engine.joint_queues[queue as usize].line.lets_pass(key)
    }

    fn joint_queue(&mut self, model: &mut M, needs: &[Need]) -> u32 {
        let queues = &mut self.engine.joint_queues;
        let is_for_these = |queue: &u32| {
            let stations = &queues[*queue as usize].stations;
            stations.len() == needs.len() && needs.iter().all(|need| stations.contains(&need.station))
        };
        model.resource(needs[0].station).0.joint_queues.iter().copied().find(is_for_these).unwrap_or_else(
            || {
                let queue = queues.len() as u32;
                queues.push(JointQueue {
                    stations: needs.iter().map(|need| need.station).collect(),
                    line: Line::default(),
                });
                needs.iter().for_each(|need| model.resource_mut(need.station).0.joint_queues.push(queue));
                queue
            },
        )
    }

    #[inline]
    pub(super) fn enqueue_for_units(&mut self, model: &mut M, needs: &[Need], claim: Claim) {
        let joint = (needs.len() > 1).then(|| self.joint_queue(model, needs));
        for (number, need) in needs.iter().enumerate() {
            let kind =
                joint.map_or(Kind::Asking, |queue| Kind::AskingJointly { queue, is_first: number == 0 });
            let place = self.want(Claim { kind, station: need.station, amount: need.amount, ..claim });
            let units = &mut model.resource_mut(need.station).0;
            units.ledger.record(self.now, claim.class, Event::Queued);
            match joint {
                None => units.queue.insert(claim.key, place),
                Some(queue) if number == 0 => {
                    self.engine.joint_queues[queue as usize].line.insert(claim.key, place)
                }
                Some(_) => {}
            }
        }
    }

    #[inline]
    pub(super) fn leave_queue(&mut self, model: &mut M, claim: &Claim, event: Event) {
        let units = &mut model.resource_mut(claim.station).0;
        units.ledger.record(self.now, claim.class, event);
        match claim.kind {
            Kind::AskingJointly { queue, is_first: true } => {
                self.engine.joint_queues[queue as usize].line.remove(claim.key)
            }
            Kind::AskingJointly { .. } => {}
            Kind::Regaining if let Some(queue) = claim.regains_in => {
                self.engine.joint_queues[queue as usize].line.remove(claim.key)
            }
            _ => units.queue.remove(claim.key),
        }
    }

    /// Gives the free units of a resource to the first in line.
    #[inline(never)]
    pub(super) fn serve_units(&mut self, model: &mut M, station: Station) {
        loop {
            let units = &model.resource(station).0;
            let mut first =
                units.queue.first().filter(|(_, place)| self.engine.claims[*place].units() <= units.free());
            for queue in &units.joint_queues {
                let is_possible = |part: &Claim| {
                    let units = &model.resource(part.station).0;
                    part.units() == 0 || part.units() <= units.free() && units.queue.lets_pass(part.key)
                };
                let joint = self.engine.joint_queues[*queue as usize].line.first().filter(|(key, place)| {
                    first.is_none_or(|(first, _)| *key < first)
                        && self.engine.joint_request(*place).all(is_possible)
                });
                first = joint.or(first);
            }
            match first {
                Some((_, place)) if self.engine.claims[place].kind == Kind::Regaining => {
                    self.regain(model, place)
                }
                Some((_, place)) => self.grant(model, place),
                None => return,
            }
        }
    }

    #[inline]
    fn grant(&mut self, model: &mut M, first: u32) {
        let Claim { slot, branch, since, station, .. } = self.engine.claims[first];
        let (wait, mut index) = (self.time_since(since), 0);
        while let Some(&place) = self.engine.entities[slot].wanted.get(index) {
            let claim = self.engine.claims[place];
            if claim.branch != branch {
                index += 1;
                continue;
            }
            self.engine.entities[slot].wanted.remove(index);
            self.leave_queue(model, &claim, Event::Served(wait));
            self.engine.seat(&mut model.resource_mut(claim.station).0, place, self.now);
            self.add_hold(place);
            // The next in a joint queue may have been waiting for this request alone.
            if claim.kind != Kind::Asking {
                self.engine.unsettled.push_back(Unsettled::Resource(station));
            }
        }
        self.end_wait(model, slot, branch);
    }

    fn regain(&mut self, model: &mut M, place: u32) {
        let claim = self.engine.claims[place];
        for place in self.engine.parts(&claim, Kind::Regaining) {
            let part = self.engine.claims[place];
            self.leave_queue(model, &part, Event::Dequeued);
            self.engine.seat(&mut model.resource_mut(part.station).0, place, self.now);
            self.engine.entities[claim.slot].displacements -= 1;
        }
        // The next in a joint queue may have been waiting for this request alone.
        self.engine.unsettled.extend(claim.regains_in.map(|_| Unsettled::Resource(claim.station)));
        let record = &self.engine.entities[claim.slot];
        match (record.displacements, record.status, record.branch) {
            (0, Status::Suspended, branch) => self.engine.make_ready(claim.slot, branch),
            (0, ..) => self.engine.ready.push_back(Ready::Delay(claim.slot)),
            _ => {}
        }
    }

    /// Takes from a holder all the units of its request, those of other resources too, because of the step at `site`.
    fn displace(&mut self, model: &mut M, place: u32, site: u16) {
        let claim @ Claim { slot, station, displaced, .. } = self.engine.claims[place];
        model.resource_mut(station).0.ledger.record(self.now, claim.class, Event::Displaced);
        let (parts, order) = (self.engine.parts(&claim, Kind::Holding), self.engine.next_order());
        for &place in &parts {
            let station = self.engine.claims[place].station;
            let units = &mut model.resource_mut(station).0;
            self.engine.unseat(units, place, self.now);
            self.engine.unsettled.push_back(Unsettled::Resource(station));
            let (part, record) = (&mut self.engine.claims[place], &mut self.engine.entities[slot]);
            if displaced == Displaced::Interrupt {
                (part.kind, record.has_lost) = (Kind::Lost, true);
            } else {
                (part.kind, part.key.order) = (Kind::Regaining, order);
                record.displacements += 1;
                units.ledger.record(self.now, claim.class, Event::Queued);
            }
        }
        if displaced == Displaced::Interrupt {
            return self.deliver_interrupt(model, slot, site, M::LAYOUT.station(station).name.to_owned());
        }
        self.ask_again(model, &parts);
        self.engine.pause_delay(slot, self.tick, displaced == Displaced::Restart);
    }

    /// Puts the displaced parts of one request into their queue.
    fn ask_again(&mut self, model: &mut M, parts: &[u32]) {
        let claims = parts.iter().map(|place| &self.engine.claims[*place]);
        let needs: Vec<_> =
            claims.map(|claim| Need { station: claim.station, amount: claim.amount }).collect();
        let joint = (parts.len() > 1).then(|| self.joint_queue(model, &needs));
        parts.iter().for_each(|place| self.engine.claims[*place].regains_in = joint);
        let Some(&first) = parts.first() else { return };
        let Claim { key, station, .. } = self.engine.claims[first];
        match joint {
            Some(queue) => self.engine.joint_queues[queue as usize].line.insert(key, first),
            None => model.resource_mut(station).0.queue.insert(key, first),
        }
        self.engine.unsettled.push_back(Unsettled::Resource(station));
    }

    /// Displaces the least urgent holders, until no more than `most` units are held.
    fn displace_beyond(&mut self, model: &mut M, station: Station, most: u32, site: u16) {
        while model.resource(station).0.busy > most {
            let holders = self.engine.holders(station, &mut model.resource_mut(station).0);
            let Some((_, victim)) = holders.iter().next_back() else { break };
            self.displace(model, victim, site);
        }
        self.settle(model);
    }

    pub(super) fn end_overtime(&mut self, model: &mut M, station: Station) {
        let site = M::LAYOUT.station(station).site;
        self.displace_beyond(model, station, model.resource(station).0.capacity(), site);
    }

    /// Takes units off duty until the block at this depth ends.
    pub fn break_down(&mut self, model: &mut M, site: u16, need: Need, depth: u8) {
        self.follow_configuration(model);
        let (broken, station) = (Self::site(site).whole("the number of units", need.amount, 0), need.station);
        let claim = Claim {
            kind: Kind::Breakdown,
            station,
            amount: need.amount,
            depth,
            ..self.claim(Key::default(), 0)
        };
        let place = self.engine.add_claim(claim);
        self.engine.entities[self.slot].held.push(place);
        let units = &mut model.resource_mut(station).0;
        units.broken += u64::from(broken);
        units.note_capacity(self.now);
        // Those who work overtime go on, unless it is their unit that breaks.
        let most = units.capacity().max(units.busy.saturating_sub(broken));
        self.displace_beyond(model, station, most, site);
    }

    /// The entity stops asking for the units that it was displaced from.
    pub(super) fn stop_regaining(&mut self, model: &mut M, place: u32) {
        let claim = self.engine.claims[place];
        self.leave_queue(model, &claim, Event::Dequeued);
        self.engine.unsettled.push_back(Unsettled::Resource(claim.station));
        self.engine.claims[place].kind = Kind::Lost;
        let record = &mut self.engine.entities[claim.slot];
        (record.displacements, record.has_lost) = (record.displacements - 1, true);
        self.ask_again(model, &self.engine.parts(&claim, Kind::Regaining));
    }

    /// Frees a claim on units, which has left its entity's list.
    #[inline(always)]
    pub(super) fn free_units(&mut self, model: &mut M, place: u32) {
        let Claim { kind, station, amount, .. } = self.engine.claims[place];
        let units = &mut model.resource_mut(station).0;
        match kind {
            Kind::Holding if self.engine.hand_on(units, place, (self.tick, self.now), self.clock) => return,
            Kind::Holding => {}
            Kind::Breakdown => {
                units.broken -= amount as u64;
                units.note_capacity(self.now);
            }
            Kind::Regaining => return self.stop_regaining(model, place),
            _ => return,
        }
        self.serve_units(model, station);
    }

    /// Releases this many units, or all that the running entity holds of the resource. The latest go first.
    pub fn release(&mut self, model: &mut M, site: u16, station: Station, units: Option<f64>) {
        self.follow_configuration(model);
        let asked = units.map(|units| Self::site(site).whole("the number of units", units, 0));
        let (slot, mut left, mut has_any) = (self.slot, asked.unwrap_or(u32::MAX), false);
        for index in (0..self.engine.entities[slot].held.len()).rev() {
            let place = self.engine.entities[slot].held[index];
            let claim = &mut self.engine.claims[place];
            if claim.station != station || !matches!(claim.kind, Kind::Holding | Kind::Regaining | Kind::Lost)
            {
                continue;
            }
            has_any = true;
            if claim.units() > left {
                claim.amount -= f64::from(left);
                if claim.kind == Kind::Holding {
                    model.resource_mut(station).0.vacate(self.now, claim.class, left);
                }
                self.engine.unsettled.push_back(Unsettled::Resource(station));
                left = 0;
            } else {
                left -= claim.units();
                self.engine.entities[slot].forget_held(index);
                self.free_units(model, place);
                self.engine.remove_claim(place);
            }
            if left == 0 {
                break;
            }
        }
        if asked.map_or(!has_any, |_| left > 0) {
            self.refuse_release(site, station, asked.map(|asked| (asked, asked - left)));
        }
        self.settle(model);
    }

    #[cold]
    fn refuse_release(&self, site: u16, station: Station, asked_and_held: Option<(u32, u32)>) -> ! {
        let (who, what) = (self.engine.describe(M::LAYOUT, self.slot), M::LAYOUT.name(station));
        Self::site(site).fail(match asked_and_held {
            Some((asked, held @ 1..)) => format!("{who} releases {asked} units of {what}, but holds {held}"),
            _ => format!("{who} releases {what}, which it does not hold"),
        })
    }
}

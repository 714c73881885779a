//! Finds, when a run ends, the entities that can never go on, and says what they wait for.

use std::collections::{BTreeMap, BTreeSet};

use crate::engine::Engine;
use crate::entity::{Claim, Kind, Record, Status};
use crate::model::{Layout, Model, Station};
use crate::resource::Units;
use crate::stock::Level;

const MOST_LINES: usize = 12;
const MOST_NAMES: usize = 3;

pub(crate) fn report<M: Model>(model: &M, engine: &Engine, is_exhausted: bool) -> Option<String> {
    let (resource, stock) = (&|station| &*model.resource(station).0, &|station| &*model.stock(station).0);
    Inquiry { layout: M::LAYOUT, engine, resource, stock }.report(is_exhausted)
}

struct Inquiry<'a> {
    layout: &'a Layout,
    engine: &'a Engine,
    resource: &'a dyn Fn(Station) -> &'a Units,
    stock: &'a dyn Fn(Station) -> &'a Level,
}

/// What may let a stuck entity go on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Resource(Station),
    Entity(u32),
    ChildOf(u32),
}

impl Inquiry<'_> {
    fn claims<'c>(&'c self, places: &'c [u32]) -> impl Iterator<Item = &'c Claim> {
        places.iter().map(|place| &self.engine.claims[*place])
    }

    /// The claims on which an entity's progress depends.
    fn awaited<'c>(&'c self, record: &'c Record) -> Vec<&'c Claim> {
        match record.displacements {
            0 => self.claims(&record.wanted).collect(),
            _ => self.claims(&record.held).filter(|claim| claim.kind == Kind::Regaining).collect(),
        }
    }

    fn blocked(&self) -> impl Iterator<Item = (u32, &Record)> {
        let waits = |record: &Record| matches!(record.status, Status::Waiting | Status::Suspended);
        self.engine
            .entities
            .iter()
            .filter(move |(_, record)| waits(record) && !self.awaited(record).is_empty())
    }

    /// A worker that holds nothing and waits for work is not stuck.
    fn is_idle(&self, record: &Record) -> bool {
        let is_for_work = |claim: &Claim| matches!(claim.kind, Kind::Taking { .. } | Kind::Condition { .. });
        self.layout.flows[usize::from(record.flow)].is_resident
            && record.held.is_empty()
            && self.claims(&record.wanted).all(is_for_work)
    }

    /// What could grant a claim, or `None` if time or input could.
    fn source(&self, claim: &Claim) -> Option<Source> {
        match claim.kind {
            Kind::Asking | Kind::AskingJointly { .. } | Kind::Regaining => {
                let units = (self.resource)(claim.station);
                // A capacity of 0 is a closed door rather than a deadlock.
                let is_fixed = units.schedule.is_constant()
                    && !self.layout.station(claim.station).is_reconfigured
                    && units.scheduled > 0;
                is_fixed.then_some(Source::Resource(claim.station))
            }
            Kind::Joining { entity } => Some(Source::Entity(entity.slot)),
            Kind::Following { leader } => Some(Source::Entity(leader)),
            Kind::JoiningChildren => Some(Source::ChildOf(claim.slot)),
            _ => None,
        }
    }

    /// The entities that wait only for one another, so that they are stuck however long the run goes on.
    fn circle(&self) -> BTreeSet<u32> {
        let (mut stuck, mut waiters) = (BTreeSet::new(), BTreeMap::<_, Vec<_>>::new());
        for (slot, record) in self.blocked() {
            let has_timer =
                record.displacements == 0 && (record.delay.is_some() || record.deadline.tick().is_some());
            let sources: Option<Vec<_>> =
                self.awaited(record).into_iter().map(|claim| self.source(claim)).collect();
            if let Some(sources) = sources.filter(|_| !has_timer && !record.has_handler) {
                stuck.insert(slot);
                sources.into_iter().for_each(|source| waiters.entry(source).or_default().push(slot));
            }
        }
        let alive = self.engine.entities.iter().filter(|(_, record)| record.status != Status::Absent);
        let mut free: Vec<_> = alive.map(|(slot, _)| slot).filter(|slot| !stuck.contains(slot)).collect();
        while let Some(slot) = free.pop() {
            let record = &self.engine.entities[slot];
            // One that leaves a queue may make way for those behind it.
            let touched = self.claims(&record.held).chain(self.claims(&record.wanted));
            let is_on_units = |claim: &&Claim| {
                matches!(claim.kind, Kind::Holding | Kind::Breakdown)
                    || matches!(self.source(claim), Some(Source::Resource(station)) if (self.resource)(station).free() > 0)
            };
            let resources = touched.filter(is_on_units).map(|claim| Source::Resource(claim.station));
            let parent = self.engine.is_alive(record.parent).then_some(Source::ChildOf(record.parent.slot));
            for source in resources.chain([Source::Entity(slot)]).chain(parent) {
                free.extend(
                    waiters.remove(&source).into_iter().flatten().filter(|waiter| stuck.remove(waiter)),
                );
            }
        }
        stuck
    }

    fn report(&self, is_exhausted: bool) -> Option<String> {
        let mut stuck: Vec<_> = match is_exhausted {
            true => {
                self.blocked().filter(|(_, record)| !self.is_idle(record)).map(|(slot, _)| slot).collect()
            }
            false => self.circle().into_iter().collect(),
        };
        // Those that hold something are the cause, and the others only queue behind them.
        stuck.sort_by_key(|slot| {
            (self.engine.entities[*slot].held.is_empty(), self.engine.entities[*slot].number)
        });
        let mut report = match stuck.len() {
            0 => return None,
            1 => "deadlock: 1 entity waits for ever".to_owned(),
            count => format!("deadlock: {count} entities wait for ever"),
        };
        let mut groups: Vec<(u32, usize)> = Vec::new();
        let mut places = BTreeMap::new();
        for slot in stuck {
            let record = &self.engine.entities[slot];
            let stations = |claims: &mut dyn Iterator<Item = &Claim>| {
                claims.map(|claim| claim.station).collect::<Vec<_>>()
            };
            let alike = (
                record.site,
                stations(&mut self.claims(&record.held)),
                stations(&mut self.claims(&record.wanted)),
            );
            let place = *places.entry(alike).or_insert(groups.len());
            groups.resize(groups.len().max(place + 1), (slot, 0));
            groups[place].1 += 1;
        }
        for &(slot, count) in groups.iter().take(MOST_LINES) {
            report += &format!("\n  {}", self.line(slot, count));
        }
        if let left @ 1.. = groups.iter().skip(MOST_LINES).map(|(_, count)| count).sum::<usize>() {
            report += &format!("\n  and {left} more");
        }
        Some(report)
    }

    /// Describes an entity, which stands for `count` that are like it.
    fn line(&self, slot: u32, count: usize) -> String {
        let record = &self.engine.entities[slot];
        let mut line = self.engine.describe(self.layout, slot);
        if count > 1 {
            line += &format!(", like {} more,", count - 1);
        }
        let held = self.claims(&record.held).filter(|claim| claim.kind == Kind::Holding);
        let held: Vec<_> = held.take(MOST_NAMES).map(|claim| self.units(claim)).collect();
        if !held.is_empty() {
            line += &format!(" holds {} and", held.join(" and "));
        }
        line += &format!(" waits at {} ", self.layout.site(record.site).place());
        let mut branch = None;
        for claim in self.awaited(record) {
            line += match branch.replace(claim.branch) {
                None => "",
                Some(earlier) if earlier == claim.branch || record.displacements > 0 => ", and ",
                Some(_) => ", or ",
            };
            line += &self.goal(claim);
        }
        line
    }

    fn units(&self, claim: &Claim) -> String {
        match claim.units() {
            1 => self.layout.name(claim.station),
            units => format!("{units} of {}", self.layout.name(claim.station)),
        }
    }

    fn goal(&self, claim: &Claim) -> String {
        let name = || self.layout.name(claim.station);
        let level = || (self.stock)(claim.station).level.value();
        match claim.kind {
            Kind::Giving { .. } => {
                format!("to put {} into {}, which holds {}", claim.amount, name(), level())
            }
            Kind::Taking { filter, .. } => {
                let which = if filter.is_some() { " by a filter" } else { "" };
                format!("to get {}{which} from {}, which holds {}", claim.amount, name(), level())
            }
            Kind::Condition { .. } => "until its condition holds".to_owned(),
            Kind::Joining { entity } => {
                format!("for the end of {}", self.engine.describe(self.layout, entity.slot))
            }
            Kind::JoiningChildren => "for the end of the entities that it has started".to_owned(),
            Kind::Gathering { .. } => "for its batch to fill".to_owned(),
            Kind::Following { leader } => {
                format!("in the batch of {}", self.engine.describe(self.layout, leader))
            }
            _ => format!("for {}, {}", self.units(claim), self.obstacle(claim)),
        }
    }

    fn obstacle(&self, wanted: &Claim) -> String {
        let units = (self.resource)(wanted.station);
        if units.capacity() < wanted.units() {
            return format!("which has a capacity of {}", units.capacity());
        }
        let holding = self
            .engine
            .claims
            .iter()
            .filter(|(_, claim)| claim.kind == Kind::Holding && claim.station == wanted.station);
        let holders: BTreeSet<_> = holding.map(|(_, claim)| self.engine.name_of(claim.slot)).collect();
        let mut names: Vec<_> = holders
            .iter()
            .take(MOST_NAMES)
            .map(|holder| self.engine.describe(self.layout, holder.slot))
            .collect();
        names.extend((holders.len() > MOST_NAMES).then(|| format!("{} more", holders.len() - MOST_NAMES)));
        if names.is_empty() {
            "which is free".to_owned()
        } else {
            format!("which is held by {}", names.join(" and "))
        }
    }
}

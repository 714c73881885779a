//! How a wait begins and ends.

use super::Run;
use super::shortcuts::Shortcut;
use crate::engine::Unsettled;
use crate::entity::{Claim, Displaced, Entity, Kind, Status};
use crate::line::{Key, rank};
use crate::model::{Model, Station};
use crate::schedule::{NEVER, Tick};
use crate::statistics::{Class, Event};
use crate::timers::Alarm;

/// The branch of a wait that its entity has given up.
pub const GAVE_UP: u8 = u8::MAX - 1;

/// The branch of a wait that was interrupted.
pub const INTERRUPTED: u8 = u8::MAX;

/// A step that waits.
#[derive(Clone, Copy)]
pub struct Step {
    pub site: u16,
    pub has_handler: bool,
}

#[derive(Clone, Copy)]
pub struct Need {
    pub station: Station,
    /// Units, items or an amount.
    pub amount: f64,
}

/// How an entity stands in a queue.
#[derive(Clone, Copy)]
pub struct Ask {
    pub site: u16,
    pub priority: f64,
    pub class: Class,
}

/// One of the things for the first of which an entity waits.
#[derive(Clone, Copy)]
pub enum Branch<'a> {
    Time { site: u16, time: f64 },
    Until { test: u16 },
    Join(Entity),
    JoinChildren,
    Acquire { needs: &'a [Need], ask: Ask, preempts: bool, displaced: Displaced, depth: u8 },
    Put { need: Need, ask: Ask, ticket: u32 },
    Get { need: Need, ask: Ask, most: f64, filter: Option<u16> },
}

impl<M: Model> Run<'_, M> {
    /// How the wait of the running entity has ended.
    #[inline]
    pub fn branch(&self) -> u8 {
        self.engine.entities[self.slot].branch
    }

    /// Leaves the running entity at `point`.
    #[inline(always)]
    pub(super) fn suspend(&mut self, model: &mut M, step: Step, point: M::Point) {
        self.follow_configuration(model);
        self.points[self.slot as usize] = Some(point);
        let record = &mut self.engine.entities[self.slot];
        (record.site, record.has_handler) = (step.site, step.has_handler);
    }

    /// Waits for a time and nothing else.
    #[inline(always)]
    pub fn sleep(&mut self, model: &mut M, step: Step, point: M::Point, time: f64) {
        self.suspend(model, step, point);
        self.begin_sleep(model, step.site, time);
    }

    #[inline(always)]
    fn begin_sleep(&mut self, model: &mut M, site: u16, time: f64) {
        let (slot, end) = (self.slot, self.tick_after(site, "the time to wait", time));
        if self.is_interrupted_at_once(model, end) {
            return;
        }
        if end == self.tick {
            return self.engine.make_ready(slot, 0);
        }
        self.engine.start_delay(slot, self.tick, end, 0);
    }

    /// Waits for the first of the branches, but for less than `within`. If the wait is over and the entity has
    /// the next turn anyway, this gives the point back.
    #[inline(always)]
    pub fn wait(
        &mut self,
        model: &mut M,
        step: Step,
        point: M::Point,
        branches: &[Branch],
        within: f64,
    ) -> Option<M::Point> {
        self.follow_configuration(model);
        let outcome = match *branches {
            [Branch::Acquire { needs: &[need], ask, preempts, displaced, depth }] => {
                self.acquire_plainly(model, need, ask, (preempts, displaced, depth), within)
            }
            _ => Shortcut::None,
        };
        if outcome == Shortcut::KeepsTurn {
            return Some(point);
        }
        self.suspend(model, step, point);
        if outcome == Shortcut::None {
            self.begin_wait(model, step.site, branches, within);
        }
        None
    }

    fn begin_wait(&mut self, model: &mut M, site: u16, branches: &[Branch], within: f64) {
        let deadline =
            if within == f64::INFINITY { NEVER } else { self.tick_after(site, "`within`", within) };
        let mut delay: Option<(Tick, u8)> = None;
        for (number, branch) in (0..).zip(branches) {
            if let Branch::Time { site, time } = *branch {
                let end = self.tick_after(site, "the time to wait", time);
                delay = Some(delay.map_or((end, number), |earlier| earlier.min((end, number))));
            }
        }
        if self.is_interrupted_at_once(model, delay.map_or(self.tick, |(end, _)| end)) {
            return self.discard_items(model, branches, None);
        }
        let (slot, order) = (self.slot, self.engine.next_order());
        for (number, branch) in (0..).zip(branches) {
            if delay == Some((self.tick, number)) || self.succeeds_at_once(model, branch, number, order) {
                if matches!(branch, Branch::Time { .. }) {
                    self.engine.make_ready(slot, number);
                }
                if branches.len() > 1 {
                    self.discard_items(model, branches, Some(number));
                }
                return self.settle(model);
            }
        }
        if deadline == self.tick {
            branches.iter().for_each(|branch| self.balk(model, branch));
            self.discard_items(model, branches, None);
            return self.engine.make_ready(slot, GAVE_UP);
        }
        (0..).zip(branches).for_each(|(number, branch)| self.enqueue(model, branch, number));
        self.start_timers(deadline, delay);
    }

    #[inline]
    pub(super) fn start_timers(&mut self, deadline: Tick, delay: Option<(Tick, u8)>) {
        let slot = self.slot;
        self.engine.entities[slot].status = Status::Waiting;
        if let Some((end, branch)) = delay {
            self.engine.start_delay(slot, self.tick, end, branch);
        }
        if deadline != NEVER {
            self.engine.entities[slot].deadline = self.engine.timers.set(deadline, Alarm::Deadline(slot));
        }
    }

    /// A claim of the running entity, of no kind as yet.
    #[inline]
    pub(super) fn claim(&self, key: Key, branch: u8) -> Claim {
        Claim { slot: self.slot, key, branch, since: self.tick, ..Claim::default() }
    }

    #[inline]
    pub(super) fn request(&self, need: Need, ask: Ask, branch: u8, order: u64) -> Claim {
        if ask.priority.is_nan() {
            Self::site(ask.site).fail("the priority is NaN");
        }
        let key = Key { rank: rank(ask.priority), order };
        Claim { station: need.station, amount: need.amount, class: ask.class, ..self.claim(key, branch) }
    }

    /// Adds a claim to those that the running entity waits for.
    #[inline]
    pub(super) fn want(&mut self, claim: Claim) -> u32 {
        let place = self.engine.add_claim(claim);
        self.engine.entities[self.slot].wanted.push(place);
        place
    }

    /// If the branch needs no waiting, this does what it asks for and makes the entity ready.
    #[inline]
    fn succeeds_at_once(&mut self, model: &mut M, branch: &Branch, number: u8, order: u64) -> bool {
        let is_over = match *branch {
            Branch::Acquire { needs, ask, preempts, displaced, depth } if M::LAYOUT.has_resources => {
                let claim = Claim { displaced, depth, ..self.request(needs[0], ask, number, order) };
                return self.acquire_at_once(model, ask.site, needs, claim, preempts);
            }
            Branch::Put { need, ask, ticket } if M::LAYOUT.has_stocks => {
                let claim = Claim { kind: Kind::Giving { ticket }, ..self.request(need, ask, number, order) };
                return self.put_at_once(model, ask.site, claim);
            }
            Branch::Get { need, ask, most, filter } if M::LAYOUT.has_stocks => {
                let claim = Claim {
                    kind: Kind::Taking { most: most as u32, filter },
                    ..self.request(need, ask, number, order)
                };
                return self.get_at_once(model, ask.site, claim, most);
            }
            Branch::Until { test } if M::LAYOUT.has_conditions => {
                return self.holds_at_once(model, test, number);
            }
            Branch::Join(entity) => !self.engine.is_alive(entity),
            Branch::JoinChildren => self.engine.entities[self.slot].children == 0,
            _ => false,
        };
        if is_over {
            self.engine.make_ready(self.slot, number);
        }
        is_over
    }

    fn balk(&mut self, model: &mut M, branch: &Branch) {
        let now = self.now;
        match *branch {
            Branch::Acquire { needs, ask, .. } if M::LAYOUT.has_resources => {
                for need in needs {
                    model.resource_mut(need.station).0.ledger.record(now, ask.class, Event::Balked);
                }
            }
            Branch::Put { need, ask, .. } if M::LAYOUT.has_stocks => {
                model.stock_mut(need.station).0.puts.record(now, ask.class, Event::Balked);
            }
            Branch::Get { need, ask, .. } if M::LAYOUT.has_stocks => {
                model.stock_mut(need.station).0.gets.record(now, ask.class, Event::Balked);
            }
            _ => {}
        }
    }

    /// Drops the items that a wait was to put, but for that of the branch that has succeeded.
    fn discard_items(&mut self, model: &mut M, branches: &[Branch], succeeded: Option<u8>) {
        for (number, branch) in (0..).zip(branches) {
            if M::LAYOUT.has_stocks
                && let Branch::Put { need, ticket, .. } = *branch
                && Some(number) != succeeded
            {
                model.stock_mut(need.station).0.discard(ticket);
            }
        }
    }

    #[inline]
    fn enqueue(&mut self, model: &mut M, branch: &Branch, number: u8) {
        let order = self.engine.next_order();
        let plain = self.claim(Key { rank: 0, order }, number);
        match *branch {
            Branch::Acquire { needs, ask, displaced, depth, .. } if M::LAYOUT.has_resources => {
                let claim = Claim { displaced, depth, ..self.request(needs[0], ask, number, order) };
                self.enqueue_for_units(model, needs, claim);
            }
            Branch::Put { need, ask, ticket } if M::LAYOUT.has_stocks => {
                self.enqueue_at_stock(
                    model,
                    Claim { kind: Kind::Giving { ticket }, ..self.request(need, ask, number, order) },
                );
            }
            Branch::Get { need, ask, most, filter } if M::LAYOUT.has_stocks => {
                let kind = Kind::Taking { most: most as u32, filter };
                self.enqueue_at_stock(model, Claim { kind, ..self.request(need, ask, number, order) });
            }
            Branch::Until { test } => {
                let place = self.want(Claim { kind: Kind::Condition { test }, ..plain });
                self.engine.conditions[usize::from(test)].line.insert(plain.key, place);
            }
            Branch::Join(entity) => {
                let key = Key { rank: entity.number, order };
                let place = self.want(Claim { kind: Kind::Joining { entity }, key, ..plain });
                self.engine.joiners.insert(key, place);
            }
            Branch::JoinChildren => _ = self.want(Claim { kind: Kind::JoiningChildren, ..plain }),
            _ => {}
        }
    }

    /// Ends an entity's wait with this branch, whose claims have left `wanted` if they were granted.
    #[inline]
    pub(super) fn end_wait(&mut self, model: &mut M, slot: u32, branch: u8) {
        self.withdraw(model, slot);
        self.engine.make_ready(slot, branch);
    }

    /// Takes an entity out of all that it waits for.
    #[inline]
    pub(super) fn withdraw(&mut self, model: &mut M, slot: u32) {
        self.engine.cancel_timers(slot);
        while let Some(place) = self.engine.entities[slot].wanted.pop() {
            self.withdraw_claim(model, place);
        }
    }

    fn withdraw_claim(&mut self, model: &mut M, place: u32) {
        let claim = self.engine.claims[place];
        match claim.kind {
            Kind::Asking | Kind::AskingJointly { .. } if M::LAYOUT.has_resources => {
                self.leave_queue(model, &claim, Event::Reneged);
                self.engine.unsettled.push_back(Unsettled::Resource(claim.station));
            }
            Kind::Giving { .. } | Kind::Taking { .. } if M::LAYOUT.has_stocks => {
                model.stock_mut(claim.station).0.dequeue(self.now, &claim, Event::Reneged);
                self.engine.unsettled.push_back(Unsettled::Stock(claim.station));
            }
            Kind::Condition { test } => self.engine.conditions[usize::from(test)].line.remove(claim.key),
            Kind::Joining { .. } => self.engine.joiners.remove(claim.key),
            Kind::Gathering { batch } => self.engine.batches[usize::from(batch)].remove(claim.key),
            Kind::Following { .. } => self.engine.followers.remove(claim.key),
            _ => {}
        }
        self.engine.remove_claim(place);
    }

    /// Serves those whom others have made way for.
    #[inline]
    pub(super) fn settle(&mut self, model: &mut M) {
        if !self.engine.unsettled.is_empty() {
            self.settle_all(model);
        }
    }

    fn settle_all(&mut self, model: &mut M) {
        while let Some(unsettled) = self.engine.unsettled.pop_front() {
            match unsettled {
                Unsettled::Resource(station) if M::LAYOUT.has_resources => self.serve_units(model, station),
                Unsettled::Stock(station) if M::LAYOUT.has_stocks => self.serve_stock(model, station),
                _ => {}
            }
        }
    }
}

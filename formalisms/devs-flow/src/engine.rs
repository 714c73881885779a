//! The entities of a model, their timers, and the order in which they run. None of this knows the model's type.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::entity::{Claim, Delay, Entity, Record, Status};
use crate::line::{Key, Line};
use crate::model::{Layout, Station};
use crate::pool::Pool;
use crate::schedule::{NEVER, Schedule, Tick, later};
use crate::statistics::{Census, Classes};
use crate::timers::{Alarm, Timer, Timers};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Flow {
    pub census: Census,
    pub oldest: Option<u32>,
    pub youngest: Option<u32>,
    pub arrivals: Arrivals,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Arrivals {
    pub count: u64,
    pub limit: Option<u64>,
    pub timer: Timer,
    pub rate: Option<Schedule>,
    /// The random stream of the arrivals at a rate, which nothing else draws from.
    pub stream: u64,
    /// The rate that was last looked up, and the tick up to which it holds.
    pub present: (f64, Tick),
}

impl Arrivals {
    #[inline]
    pub fn is_over(&self) -> bool {
        self.limit.is_some_and(|limit| self.count >= limit)
    }
}

/// Those who wait at one condition.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Condition {
    pub line: Line,
    /// It is known not to hold for anyone up to this key.
    pub tested: Key,
}

/// The claims that ask for the same set of resources at once.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct JointQueue {
    pub stations: Vec<Station>,
    pub line: Line,
}

/// A resource whose capacity follows a schedule.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Shift {
    pub station: Station,
    pub timer: Timer,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Engine {
    pub entities: Pool<Record>,
    pub claims: Pool<Claim>,
    pub flows: Vec<Flow>,
    pub classes: Classes,
    pub conditions: Vec<Condition>,
    pub joint_queues: Vec<JointQueue>,
    pub batches: Vec<Line>,
    pub shifts: Vec<Shift>,
    /// The claims that wait for an entity's end, by its number.
    pub joiners: Line,
    /// The members of batches, by the order of their leader's claim.
    pub followers: Line,
    pub timers: Timers,
    entities_started: u64,
    last_order: u64,
    // The lists below are empty between transitions.
    /// The entities that were just started or interrupted.
    #[serde(skip)]
    pub urgent: VecDeque<u32>,
    #[serde(skip)]
    pub ready: VecDeque<Ready>,
    /// Where somebody has left a queue, so that the next in line may be served.
    #[serde(skip)]
    pub unsettled: VecDeque<Unsettled>,
    /// The resources whose capacity has fallen, and which allow no overtime.
    #[serde(skip)]
    pub overstaffed: VecDeque<Station>,
    /// Room for the items that a taker is about to get.
    #[serde(skip)]
    pub chosen: Vec<(Key, u32)>,
}

/// An entity whose wait has succeeded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ready {
    Turn(u32),
    /// It has its units again, so its delay goes on.
    Delay(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Unsettled {
    Resource(Station),
    Stock(Station),
}

impl Engine {
    pub fn new(layout: &Layout, now: f64) -> Self {
        let mut flow = Flow::default();
        flow.census.restart(now);
        Self {
            flows: vec![flow; layout.flows.len()],
            conditions: vec![Condition::default(); layout.tests.len()],
            batches: vec![Line::default(); layout.batches],
            ..Self::default()
        }
    }

    #[inline]
    pub fn next_order(&mut self) -> u64 {
        self.last_order += 1;
        self.last_order
    }

    #[inline]
    pub fn name_of(&self, slot: u32) -> Entity {
        Entity { number: self.entities[slot].number, slot }
    }

    /// An entity as messages call it.
    pub fn describe(&self, layout: &Layout, slot: u32) -> String {
        let record = &self.entities[slot];
        format!("`{}` #{}", layout.flows[usize::from(record.flow)].name, record.number)
    }

    #[inline]
    pub fn is_alive(&self, entity: Entity) -> bool {
        entity.number != 0
            && self.entities.get(entity.slot).is_some_and(|record| record.number == entity.number)
    }

    #[inline(never)]
    pub fn add_entity(&mut self, flow: u16, parent: Entity, (tick, now): (Tick, f64)) -> u32 {
        let slot = self.entities.take();
        let of_flow = &mut self.flows[usize::from(flow)];
        let previous = of_flow.youngest.replace(slot);
        *previous.map_or(&mut of_flow.oldest, |previous| &mut self.entities[previous].next) = Some(slot);
        of_flow.census.started += 1;
        of_flow.census.active.__rise(now, 1.0);
        self.entities_started += 1;
        let record = &mut self.entities[slot];
        (record.number, record.status, record.flow) = (self.entities_started, Status::Ready, flow);
        (record.born, record.parent, record.children, record.has_handler) = (tick, parent, 0, false);
        (record.previous, record.next, record.has_lost) = (previous, None, false);
        slot
    }

    /// The entity holds nothing and waits for nothing. It has lived for `age`.
    #[inline(never)]
    pub fn remove_entity(&mut self, slot: u32, now: f64, age: f64) {
        let record = &mut self.entities[slot];
        let (previous, next, flow) =
            (record.previous, record.next, &mut self.flows[usize::from(record.flow)]);
        (record.number, record.status) = (0, Status::Absent);
        if !record.interrupts.is_empty() {
            record.interrupts.clear();
        }
        *previous.map_or(&mut flow.oldest, |previous| &mut self.entities[previous].next) = next;
        *next.map_or(&mut flow.youngest, |next| &mut self.entities[next].previous) = previous;
        flow.census.active.__fall(now, 1.0);
        flow.census.time.add(age);
        self.entities.free(slot);
    }

    #[inline]
    pub fn add_claim(&mut self, claim: Claim) -> u32 {
        let place = self.claims.take();
        self.claims[place] = claim;
        place
    }

    #[inline]
    pub fn remove_claim(&mut self, place: u32) {
        self.claims[place].kind = Default::default();
        self.claims.free(place);
    }

    /// Lets an entity wait until `end`. While it is displaced, that time does not pass.
    #[inline(never)]
    pub fn start_delay(&mut self, slot: u32, now: Tick, end: Tick, branch: u8) {
        let (length, record) = (if end == NEVER { NEVER } else { end - now }, &mut self.entities[slot]);
        let timer =
            if record.displacements == 0 { self.timers.set(end, Alarm::Delay(slot)) } else { Timer::NONE };
        (record.status, record.delay) =
            (Status::Waiting, Some(Delay { timer, left: length, length, branch }));
    }

    /// The ticks that are left of an entity's delay.
    pub fn remaining(&self, slot: u32, now: Tick) -> Tick {
        self.entities[slot].delay.map_or(0, |delay| match delay.timer.tick() {
            Some(end) if end != NEVER => end.saturating_sub(now),
            _ => delay.left,
        })
    }

    /// Whether the entity will run at this instant, whatever happens to it.
    pub fn is_about_to_run(&self, slot: u32, now: Tick) -> bool {
        let record = &self.entities[slot];
        record.status == Status::Ready
            || record.delay.and_then(|delay| delay.timer.tick()).is_some_and(|end| end <= now)
    }

    /// Whether an entity that became ready now would have the next turn.
    #[inline(always)]
    pub fn is_quiet(&self, now: Tick) -> bool {
        self.ready.is_empty()
            && self.urgent.is_empty()
            && self.overstaffed.is_empty()
            && self.timers.next_tick() > now
    }

    pub fn pause_delay(&mut self, slot: u32, now: Tick, starts_over: bool) {
        let left = self.remaining(slot, now);
        if self.is_about_to_run(slot, now) {
            return;
        }
        let Some(delay) = &mut self.entities[slot].delay else { return };
        delay.left = if starts_over { delay.length } else { left };
        self.timers.cancel(&mut delay.timer);
    }

    /// It does nothing unless the entity has a delay that is paused for no reason any more.
    pub fn resume_delay(&mut self, slot: u32, now: Tick) {
        let record = &mut self.entities[slot];
        if let Some(delay) =
            record.delay.as_mut().filter(|delay| delay.timer == Timer::NONE && record.displacements == 0)
        {
            let end = if delay.left == NEVER { NEVER } else { later(now, delay.left) };
            delay.timer = self.timers.set(end, Alarm::Delay(slot));
        }
    }

    #[inline]
    pub fn cancel_timers(&mut self, slot: u32) {
        let record = &mut self.entities[slot];
        if let Some(mut delay) = record.delay.take() {
            self.timers.cancel(&mut delay.timer);
        }
        self.timers.cancel(&mut record.deadline);
    }

    /// The entity goes on with this branch of its wait, once it has all the units that it was displaced from.
    #[inline]
    pub fn make_ready(&mut self, slot: u32, branch: u8) {
        let record = &mut self.entities[slot];
        record.branch = branch;
        record.status = if record.displacements == 0 { Status::Ready } else { Status::Suspended };
        if record.status == Status::Ready {
            self.ready.push_back(Ready::Turn(slot));
        }
    }
}

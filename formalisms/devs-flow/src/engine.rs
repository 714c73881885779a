//! The entities of a model, their timers, and the order in which they run. None of this knows the model's type.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use serde::{Deserialize, Serialize};

use crate::entity::{Claim, Delay, Entity, Record, Status};
use crate::line::{Key, Line};
use crate::model::{Layout, Station};
use crate::pool::Pool;
use crate::schedule::{NEVER, Schedule, Tick, later};
use crate::statistics::{Census, Classes};

/// What a timer is for. At one instant they go off in this order, but delays and arrivals together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Alarm {
    Deadline(u32),
    Shift(u32),
    Delay(u32),
    Arrival(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Timer {
    pub tick: Tick,
    /// The kind of its alarm, and below that a number that grows with time.
    pub order: u64,
    pub alarm: Alarm,
}

impl Ord for Timer {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        let key = |timer: &Self| u128::from(timer.tick) << 64 | u128::from(timer.order);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Timer {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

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
    /// The order of the timer of the next one, or 0.
    pub timer: u64,
    pub rate: Option<Schedule>,
    /// The random stream of the arrivals at a rate, which nothing else draws from.
    pub stream: u64,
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
    pub timer: u64,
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
    timers: BinaryHeap<Reverse<Timer>>,
    /// At most this many of the timers have been cancelled.
    cancelled: usize,
    entities_started: u64,
    last_order: u64,
    // The lists below are empty between transitions.
    /// The entities that were just started or interrupted.
    #[serde(skip)]
    pub urgent: VecDeque<u32>,
    #[serde(skip)]
    pub ready: VecDeque<u32>,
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

    pub fn add_entity(&mut self, flow: u16, parent: Entity, (tick, now): (Tick, f64)) -> u32 {
        let slot = self.entities.take();
        let of_flow = &mut self.flows[usize::from(flow)];
        let previous = of_flow.youngest.replace(slot);
        *previous.map_or(&mut of_flow.oldest, |previous| &mut self.entities[previous].next) = Some(slot);
        of_flow.census.started += 1;
        of_flow.census.active.set(now, of_flow.census.active.value() + 1.0);
        self.entities_started += 1;
        let record = &mut self.entities[slot];
        (record.number, record.status, record.flow) = (self.entities_started, Status::Ready, flow);
        (record.born, record.parent, record.children, record.has_handler) = (tick, parent, 0, false);
        (record.previous, record.next, record.has_lost) = (previous, None, false);
        slot
    }

    /// The entity holds nothing and waits for nothing. It has lived for `age`.
    pub fn remove_entity(&mut self, slot: u32, now: f64, age: f64) {
        let record = &mut self.entities[slot];
        let (previous, next, flow) =
            (record.previous, record.next, &mut self.flows[usize::from(record.flow)]);
        (record.number, record.status) = (0, Status::Absent);
        record.interrupts.clear();
        *previous.map_or(&mut flow.oldest, |previous| &mut self.entities[previous].next) = next;
        *next.map_or(&mut flow.youngest, |next| &mut self.entities[next].previous) = previous;
        flow.census.active.set(now, flow.census.active.value() - 1.0);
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

    /// Returns the timer's order, by which its owner tells it from one that was cancelled.
    #[inline]
    pub fn set_timer(&mut self, tick: Tick, alarm: Alarm) -> u64 {
        let kind: u64 = match alarm {
            Alarm::Deadline(_) => 0,
            Alarm::Shift(_) => 1,
            Alarm::Delay(_) | Alarm::Arrival(_) => 2,
        };
        let order = kind << 62 | self.next_order();
        if tick != NEVER {
            self.timers.push(Reverse(Timer { tick, order, alarm }));
        }
        order
    }

    #[inline]
    fn is_current(&self, timer: &Timer) -> bool {
        timer.order
            == match timer.alarm {
                Alarm::Deadline(slot) => self.entities[slot].deadline,
                Alarm::Shift(shift) => self.shifts[shift as usize].timer,
                Alarm::Delay(slot) => self.entities[slot].delay.map_or(0, |delay| delay.timer),
                Alarm::Arrival(flow) => self.flows[usize::from(flow)].arrivals.timer,
            }
    }

    /// It follows each time that the owner of a timer forgets its order.
    #[inline]
    pub fn note_cancelled(&mut self) {
        const FEW: usize = 4;
        self.cancelled += 1;
        if self.cancelled > FEW + self.timers.len() / 2 {
            self.sweep();
        }
    }

    fn sweep(&mut self) {
        let mut timers = std::mem::take(&mut self.timers);
        timers.retain(|Reverse(timer)| self.is_current(timer));
        (self.timers, self.cancelled) = (timers, 0);
    }

    /// The tick of the first timer.
    #[inline]
    pub fn next_tick(&mut self) -> Tick {
        while let Some(Reverse(timer)) = self.timers.peek() {
            if self.cancelled == 0 || self.is_current(timer) {
                return timer.tick;
            }
            self.timers.pop();
            self.cancelled -= 1;
        }
        NEVER
    }

    /// Takes the first timer, if it is due by `tick`.
    #[inline]
    pub fn take_due(&mut self, tick: Tick) -> Option<Alarm> {
        let is_due = |Reverse(timer): &Reverse<Timer>| timer.tick <= tick;
        if !self.timers.peek().is_some_and(is_due) || self.next_tick() > tick {
            return None;
        }
        self.timers.pop().map(|Reverse(timer)| timer.alarm)
    }

    /// Lets an entity wait until `end`. While it is displaced, that time does not pass.
    #[inline]
    pub fn start_delay(&mut self, slot: u32, now: Tick, end: Tick, branch: u8) {
        let length = if end == NEVER { NEVER } else { end - now };
        self.entities[slot].delay = Some(match self.entities[slot].displacements {
            0 => Delay { timer: self.set_timer(end, Alarm::Delay(slot)), end, length, branch },
            _ => Delay { timer: 0, end: length, length, branch },
        });
    }

    /// The ticks that are left of an entity's delay.
    pub fn remaining(&self, slot: u32, now: Tick) -> Tick {
        self.entities[slot].delay.map_or(0, |delay| match delay.timer == 0 || delay.end == NEVER {
            true => delay.end,
            false => delay.end.saturating_sub(now),
        })
    }

    /// Whether the entity will run at this instant, whatever happens to it.
    pub fn is_about_to_run(&self, slot: u32, now: Tick) -> bool {
        let record = &self.entities[slot];
        record.status == Status::Ready
            || record.delay.is_some_and(|delay| delay.timer != 0 && delay.end <= now)
    }

    pub fn pause_delay(&mut self, slot: u32, now: Tick, starts_over: bool) {
        let left = self.remaining(slot, now);
        if self.is_about_to_run(slot, now) {
            return;
        }
        let Some(delay) = &mut self.entities[slot].delay else { return };
        delay.end = if starts_over { delay.length } else { left };
        if std::mem::take(&mut delay.timer) != 0 {
            self.note_cancelled();
        }
    }

    pub fn resume_delay(&mut self, slot: u32, now: Tick) {
        let Some(delay) = self.entities[slot].delay.filter(|delay| delay.timer == 0) else { return };
        let end = if delay.end == NEVER { NEVER } else { later(now, delay.end) };
        self.entities[slot].delay =
            Some(Delay { timer: self.set_timer(end, Alarm::Delay(slot)), end, ..delay });
    }

    #[inline]
    pub fn cancel_timers(&mut self, slot: u32) {
        if self.entities[slot].delay.take().is_some_and(|delay| delay.timer != 0) {
            self.note_cancelled();
        }
        if std::mem::take(&mut self.entities[slot].deadline) != 0 {
            self.note_cancelled();
        }
    }

    /// The entity goes on with this branch of its wait, once it has all the units that it was displaced from.
    #[inline]
    pub fn make_ready(&mut self, slot: u32, branch: u8) {
        let record = &mut self.entities[slot];
        record.branch = branch;
        record.status = if record.displacements == 0 { Status::Ready } else { Status::Suspended };
        if record.status == Status::Ready {
            self.ready.push_back(slot);
        }
    }
}

//! One transition of a model with flows: its entities take turns until none can go on.

mod batches;
mod conditions;
mod configuration;
mod entities;
mod resources;
mod shortcuts;
mod stocks;
mod waits;

use devs_runtime::__private::Clock;
use devs_runtime::{Context, Next};

pub use self::batches::Batch;
pub use self::waits::{Ask, Branch, GAVE_UP, INTERRUPTED, Need, Step};
use crate::engine::{Engine, Ready, Shift};
use crate::entity::{Entity, Status};
use crate::flows::State;
use crate::model::{CONFIGURATION, Model, Site};
use crate::schedule::{NEVER, Tick};
use crate::statistics::{Class, Label};
use crate::timers::{Alarm, Timer};

/// Entities may take this many turns in one transition, and ten more for each that was there before.
const MOST_TURNS: usize = 10_000_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    Start,
    Internal,
    External,
    Confluent,
}

pub struct Run<'a, M: Model> {
    engine: &'a mut Engine,
    points: &'a mut Vec<Option<M::Point>>,
    sent: &'a mut Vec<M::Sent>,
    cx: &'a Context<'a>,
    clock: &'a Clock,
    tick: Tick,
    now: f64,
    /// The entity whose turn it is.
    slot: u32,
    turns_left: usize,
    /// What the steps may have changed, as bits.
    changes: u64,
    /// The model has just been made, so its stations may hold another's entities.
    is_new: bool,
}

impl<'a, M: Model> Run<'a, M> {
    #[inline]
    pub(crate) fn new(state: &'a mut State<M>, cx: &'a Context<'a>) -> Self {
        let (State { engine, points, sent, .. }, (clock, tick)) = (state, cx.__clock());
        Self {
            turns_left: MOST_TURNS + 10 * engine.entities.used(),
            engine,
            points,
            sent,
            cx,
            clock,
            tick,
            now: cx.now(),
            slot: 0,
            changes: 0,
            is_new: false,
        }
    }

    #[inline(always)]
    pub(crate) fn transition(mut self, model: &mut M, occasion: Occasion, is_new: bool) -> Next {
        match occasion {
            Occasion::Start => self.begin(model, is_new),
            Occasion::External => {}
            Occasion::Internal | Occasion::Confluent if !self.sent.is_empty() => self.sent.clear(),
            Occasion::Internal | Occasion::Confluent if self.engine.timers.next_tick() > self.tick => {
                self.wake_early(model)
            }
            Occasion::Internal | Occasion::Confluent => {}
        }
        if matches!(occasion, Occasion::External | Occasion::Confluent) {
            model.take_input(&mut self);
        }
        self.take_turns(model);
        let next = if self.sent.is_empty() { self.engine.timers.next_tick() } else { self.tick };
        self.cx.__next_at(next)
    }

    #[cold]
    fn begin(&mut self, model: &mut M, is_new: bool) {
        self.is_new = is_new;
        model.configure(self.cx, self);
        self.is_new = false;
        self.settle(model);
        // A parameter may be another by now.
        self.changes = !CONFIGURATION;
    }

    /// A control has brought the model's timeout forward, and with it the first timer.
    #[cold]
    fn wake_early(&mut self, model: &mut M) {
        let slot = self.engine.timers.take_due(NEVER).and_then(|alarm| self.go_off(model, alarm));
        self.engine.urgent.extend(slot);
    }

    /// The order of everything that happens at one instant.
    #[inline(always)]
    fn take_turns(&mut self, model: &mut M) {
        loop {
            let next = if let Some(slot) = self.engine.urgent.pop_front() {
                Some(slot)
            } else if let Some(alarm) = self.engine.timers.take_due(self.tick) {
                self.go_off(model, alarm)
            } else if M::LAYOUT.has_resources
                && let Some(station) = self.engine.overstaffed.pop_front()
            {
                self.end_overtime(model, station);
                None
            } else if let Some(ready) = self.engine.ready.pop_front() {
                match ready {
                    Ready::Turn(slot) => Some(slot),
                    Ready::Delay(slot) => {
                        self.engine.resume_delay(slot, self.tick);
                        None
                    }
                }
            } else if M::LAYOUT.has_conditions && self.wake_by_condition(model) {
                None
            } else {
                return;
            };
            let Some(slot) = next else { continue };
            self.take_turn(model, slot);
        }
    }

    #[inline(always)]
    fn count_turn(&mut self) {
        self.turns_left -= 1;
        if self.turns_left == 0 {
            self.refuse_endless_instant();
        }
    }

    #[cold]
    fn refuse_endless_instant(&self) -> ! {
        let flow = &M::LAYOUT.flows[usize::from(self.engine.entities[self.slot].flow)];
        let cause = format_args!(
            "the flow `{}` lets no time pass: its model's entities have taken {MOST_TURNS} turns at this instant",
            flow.name
        );
        Self::site(flow.site).fail(cause)
    }

    /// Returns the entity that runs because of the timer.
    #[inline(always)]
    fn go_off(&mut self, model: &mut M, alarm: Alarm) -> Option<u32> {
        match alarm {
            Alarm::Delay(slot) => {
                let record = &mut self.engine.entities[slot];
                (record.branch, record.status) = (record.delay.take()?.branch, Status::Ready);
                if record.branch == batches::OVERDUE {
                    self.close_overdue_batch(model, slot);
                    return None;
                }
                if !record.wanted.is_empty() || record.deadline != Timer::NONE {
                    self.withdraw(model, slot);
                    self.settle(model);
                }
                return Some(slot);
            }
            Alarm::Arrival(flow) => return Some(self.arrive(model, flow)),
            Alarm::Deadline(slot) => {
                self.engine.entities[slot].deadline = Timer::NONE;
                self.end_wait(model, slot, GAVE_UP);
            }
            Alarm::Shift(shift) if M::LAYOUT.has_resources => {
                let Shift { station, timer } = self.engine.shifts[shift as usize];
                self.start_shift(model, station, self.tick.max(timer.tick().unwrap_or(0)));
            }
            Alarm::Shift(_) => {}
        }
        self.settle(model);
        None
    }

    #[inline(always)]
    fn take_turn(&mut self, model: &mut M, slot: u32) {
        self.slot = slot;
        self.count_turn();
        let point = self.points[slot as usize].take().expect("an entity that is ready has a point");
        model.resume(self.cx, self, self.engine.entities[slot].flow, point);
        if self.points[slot as usize].is_none() {
            self.follow_configuration(model);
            self.end(model);
        }
    }

    #[inline]
    fn follow_configuration(&mut self, model: &mut M) {
        if M::LAYOUT.is_reconfigured && self.changes & CONFIGURATION != 0 {
            self.changes &= !CONFIGURATION;
            model.configure(self.cx, self);
            self.settle(model);
        }
    }

    #[inline]
    fn site(site: u16) -> &'static Site {
        M::LAYOUT.site(site)
    }

    #[inline]
    fn time_since(&self, tick: Tick) -> f64 {
        self.clock.time(self.tick - tick)
    }

    /// The tick at which a time that starts now ends.
    #[inline]
    fn tick_after(&self, site: u16, what: &str, time: f64) -> Tick {
        self.clock.after(self.tick, time).unwrap_or_else(|| Self::site(site).refuse_negative(what, time))
    }

    /// The next statement may change what these bits stand for.
    #[inline(always)]
    pub fn note(&mut self, changes: u64) {
        self.changes |= changes;
    }

    #[inline]
    pub fn send(&mut self, message: M::Sent) {
        self.sent.push(message);
    }

    #[inline]
    pub fn me(&self) -> Entity {
        self.engine.name_of(self.slot)
    }

    #[inline]
    pub fn class<T: Label + ?Sized>(&mut self, site: u16, class: &T) -> Class {
        self.engine.classes.of(site, class)
    }

    pub fn clock(&self) -> &Clock {
        self.clock
    }
}

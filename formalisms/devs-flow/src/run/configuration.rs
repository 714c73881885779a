//! Counts, capacities and arrivals. They are evaluated at the start, and again when they may have changed.

use std::cell::Cell;

use devs_runtime::Random;
use devs_runtime::rand::Rng as _;

use super::Run;
use crate::engine::{Shift, Unsettled};
use crate::entity::Entity;
use crate::model::{Model, Station};
use crate::resource::Units;
use crate::schedule::{NEVER, Schedule, Tick};
use crate::timers::{Alarm, Timer};

impl<M: Model> Run<'_, M> {
    /// Gives a declaration its `count` of instances.
    pub fn instantiate<T: Default>(&self, declaration: u16, instances: &mut Vec<T>, count: f64) {
        let site = M::LAYOUT.declaration(Station { declaration, index: 0 });
        let count = site.whole("the count", count, 0) as usize;
        if count < instances.len() && !self.is_new {
            site.fail(format_args!(
                "the count cannot fall from {} to {count}, since entities may be there",
                instances.len()
            ));
        }
        instances.truncate(count);
        instances.extend(self.cx.instances(count - instances.len(), |_| T::default()));
    }

    pub fn set_resource(&mut self, model: &mut M, station: Station, schedule: Schedule, has_overtime: bool) {
        let units = &mut *model.resource_mut(station).0;
        if self.is_new || !units.is_configured {
            *units = Units::starting(self.now, schedule.at(self.tick).0 as u32);
        } else if units.schedule == schedule && units.has_overtime == has_overtime {
            return;
        }
        if let Some(shift) = units.shift {
            self.engine.timers.cancel(&mut self.engine.shifts[shift as usize].timer);
        } else if !schedule.is_constant() {
            units.shift = Some(self.engine.shifts.len() as u32);
            self.engine.shifts.push(Shift { station, timer: Timer::NONE });
        }
        (units.schedule, units.has_overtime) = (schedule, has_overtime);
        self.start_shift(model, station, self.tick);
    }

    /// Gives a resource the capacity that its schedule has for `tick`.
    pub(super) fn start_shift(&mut self, model: &mut M, station: Station, tick: Tick) {
        let units = &mut model.resource_mut(station).0;
        let (capacity, end) = units.schedule.at(tick);
        units.scheduled = capacity as u32;
        units.note_capacity(self.now);
        if let Some(shift) = units.shift {
            self.engine.shifts[shift as usize].timer = self.engine.timers.set(end, Alarm::Shift(shift));
        }
        if !units.has_overtime && units.busy > units.capacity() {
            self.engine.overstaffed.push_back(station);
        }
        self.engine.unsettled.push_back(Unsettled::Resource(station));
    }

    pub fn set_stock(&mut self, model: &mut M, station: Station, capacity: f64) {
        let (site, stock) = (M::LAYOUT.declaration(station), &mut model.stock_mut(station).0);
        if self.is_new || !stock.is_configured {
            stock.reset(self.now);
        }
        stock.capacity = match stock.is_store && capacity != f64::INFINITY {
            true => site.whole("the capacity", capacity, 0).into(),
            false => site.amount("the capacity", capacity),
        };
        self.engine.unsettled.push_back(Unsettled::Stock(station));
    }

    /// Lets entities arrive in a flow, `limit` of them at most: at a rate, or else by the flow's intervals.
    pub fn set_arrivals(&mut self, model: &mut M, flow: u16, rate: Option<Schedule>, limit: f64) {
        let site = Self::site(M::LAYOUT.flows[usize::from(flow)].site);
        let limit = (limit != f64::INFINITY).then(|| site.whole("the count", limit, 0).into());
        let arrivals = &mut self.engine.flows[usize::from(flow)].arrivals;
        if self.is_new && rate.is_some() {
            arrivals.stream = self.cx.rng().next_u64();
        }
        let was_over = arrivals.is_over();
        arrivals.limit = limit;
        // A Poisson process has no memory, so the next arrival can be drawn anew when the rate changes.
        if self.is_new || arrivals.rate != rate || arrivals.is_over() != was_over {
            (arrivals.rate, arrivals.present) = (rate, (0.0, 0));
            self.engine.timers.cancel(&mut arrivals.timer);
            self.plan_arrival(model, flow);
        }
    }

    #[inline]
    fn plan_arrival(&mut self, model: &mut M, flow: u16) {
        let arrivals = &mut self.engine.flows[usize::from(flow)].arrivals;
        let tick = match &arrivals.rate {
            _ if arrivals.is_over() => NEVER,
            Some(rate) => {
                let mass = Random::new(Cell::from_mut(&mut arrivals.stream)).exponential(1.0);
                if arrivals.present.1 <= self.tick {
                    arrivals.present = rate.at(self.tick);
                }
                // Most arrivals fall within the present row.
                let (present, end) = arrivals.present;
                let within = self.clock.after(self.tick, mass / present).filter(|tick| *tick < end);
                within.unwrap_or_else(|| rate.reach(self.clock, self.tick, mass))
            }
            None => self.tick_after(
                M::LAYOUT.flows[usize::from(flow)].site,
                "`every`",
                model.interval(self.cx, flow),
            ),
        };
        self.engine.flows[usize::from(flow)].arrivals.timer =
            self.engine.timers.set(tick, Alarm::Arrival(flow));
    }

    #[inline]
    pub(super) fn arrive(&mut self, model: &mut M, flow: u16) -> u32 {
        let arrivals = &mut self.engine.flows[usize::from(flow)].arrivals;
        let point = M::arrival(flow, arrivals.count as usize);
        arrivals.count += 1;
        self.plan_arrival(model, flow);
        self.create(flow, Entity::default(), point)
    }

    /// Starts the entities that a flow has from the start, or as many as it has gained since.
    pub fn set_residents(&mut self, flow: u16, count: f64) {
        let count = Self::site(M::LAYOUT.flows[usize::from(flow)].site).whole("the count", count, 0);
        let started = &mut self.engine.flows[usize::from(flow)].arrivals.count;
        let indexes = std::mem::replace(started, (*started).max(count.into())) as usize..count as usize;
        // This refuses a count for which there is no room.
        self.cx.instances(indexes.len(), |_| ());
        indexes.for_each(|index| self.admit(flow, M::arrival(flow, index)));
    }
}

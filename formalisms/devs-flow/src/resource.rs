//! Units that entities hold for a while.

use devs_runtime::models::{Quantiles, Tally, TimeWeighted};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize};

use crate::line::Line;
use crate::schedule::Schedule;
use crate::statistics::{Class, Event, Ledger, shows_figures};

/// Equal units, such as doctors or machines, which entities acquire and release.
///
/// It is a field of a model in [`flows!`](crate::flows), which has an example. Only steps change it.
#[derive(Clone, Debug, Default)]
pub struct Resource(pub(crate) Box<Units>);

impl Serialize for Resource {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Serialize::serialize(&self.0, serializer)
    }
}

impl<'de> Deserialize<'de> for Resource {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Box::deserialize(deserializer).map(Self)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub(crate) struct Units {
    pub is_configured: bool,
    pub schedule: Schedule,
    pub has_overtime: bool,
    /// Its place among the engine's shifts, once it has had a schedule.
    pub shift: Option<u32>,
    /// What the schedule says now.
    pub scheduled: u32,
    pub broken: u64,
    pub busy: u32,
    /// The claims that ask for this resource alone.
    pub queue: Line,
    /// The joint queues that ask for it among others.
    pub joint_queues: Vec<u32>,
    /// The claims that hold units, from the first time that one had to be displaced.
    pub holders: Option<Line>,
    pub ledger: Ledger,
    capacity: TimeWeighted,
    /// The units that are busy beyond the capacity.
    overtime: TimeWeighted,
}

shows_figures!(Units);

impl Resource {
    /// How many units are on duty: those of the schedule, less those that have broken down.
    pub fn capacity(&self) -> usize {
        self.0.capacity() as usize
    }

    /// How many units are held. It is above the capacity while some work overtime.
    pub fn busy(&self) -> usize {
        self.0.busy as usize
    }

    /// How many units are on duty and not held.
    pub fn free(&self) -> usize {
        self.0.free() as usize
    }

    /// How many requests wait.
    pub fn waiting(&self) -> usize {
        self.0.ledger.all.queue.value() as usize
    }

    /// The waits of the requests that were served.
    pub fn wait(&self) -> Tally {
        self.0.ledger.all.wait.tally()
    }

    /// The quantiles of those waits.
    pub fn wait_quantiles(&self) -> Quantiles {
        self.0.ledger.all.wait.quantiles()
    }

    /// The length of the queue over time.
    pub fn queue(&self) -> &TimeWeighted {
        &self.0.ledger.all.queue
    }

    /// How many requests left without joining the queue.
    pub fn balked(&self) -> u64 {
        self.0.ledger.all.balked
    }

    /// How many requests left the queue unserved.
    pub fn reneged(&self) -> u64 {
        self.0.ledger.all.reneged
    }

    /// How often a holder was displaced.
    pub fn displaced(&self) -> u64 {
        self.0.ledger.all.displaced
    }

    /// The time that units were held up to `now`, over the time that they were on duty or worked overtime.
    pub fn utilisation(&self, now: f64) -> f64 {
        self.0.ledger.all.busy.mean(now) / self.0.duty(now)
    }

    /// Forgets the statistics before `now`, such as those of a warm-up.
    pub fn restart(&mut self, now: f64) {
        self.0.ledger.restart(now);
        self.0.capacity.restart(now);
        self.0.overtime.restart(now);
    }
}

impl Units {
    pub fn starting(now: f64, capacity: u32) -> Self {
        Self {
            is_configured: true,
            scheduled: capacity,
            ledger: Ledger::starting(now),
            capacity: TimeWeighted::starting(now, capacity.into()),
            overtime: TimeWeighted::starting(now, 0.0),
            ..Self::default()
        }
    }

    #[inline]
    pub fn capacity(&self) -> u32 {
        u64::from(self.scheduled).saturating_sub(self.broken) as u32
    }

    #[inline]
    pub fn free(&self) -> u32 {
        self.capacity().saturating_sub(self.busy)
    }

    #[inline(always)]
    pub fn occupy(&mut self, now: f64, class: Class, units: u32) {
        self.busy += units;
        self.ledger.record(now, class, Event::Occupies(units));
    }

    #[inline(always)]
    pub fn vacate(&mut self, now: f64, class: Class, units: u32) {
        self.busy -= units;
        self.ledger.record(now, class, Event::Vacates(units));
        if self.overtime.value() > 0.0 {
            self.note_capacity(now);
        }
    }

    /// It follows each change of the capacity.
    pub fn note_capacity(&mut self, now: f64) {
        self.capacity.set(now, self.capacity().into());
        self.overtime.set(now, self.busy.saturating_sub(self.capacity()).into());
    }

    fn duty(&self, now: f64) -> f64 {
        self.capacity.mean(now) + self.overtime.mean(now)
    }

    fn figures<M: SerializeMap>(&self, now: f64, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("capacity", &self.capacity)?;
        map.serialize_entry("overtime", &self.overtime)?;
        self.ledger.figures(now, Some(self.duty(now)), map)
    }
}

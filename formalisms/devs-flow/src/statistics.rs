//! What is counted about those who wait, and how it is shown.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};

use devs_runtime::models::{MARK, Quantiles, Shown, Tally, TimeWeighted, shown};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

/// The time of the trace or the measure that is being written, which shows figures and no inner state.
pub(crate) fn time_of_figures<S: Serializer>(serializer: &S) -> Option<f64> {
    shown()
        .filter(|(what, _)| matches!(what, Shown::State | Shown::Sums) && serializer.is_human_readable())
        .map(|(_, now)| now)
}

/// The model restarts its stations and flows itself, so they show nothing to the search for statistics.
pub(crate) fn is_restarting() -> bool {
    matches!(shown(), Some((Shown::Restarted, _)))
}

/// Implements `Serialize` and `Deserialize` for a type that derives them with `remote = "Self"`. In a
/// trace or a measure its method `figures` writes it instead.
macro_rules! shows_figures {
    ($name:ident) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if $crate::statistics::is_restarting() {
                    return serializer.serialize_unit();
                }
                let Some(now) = $crate::statistics::time_of_figures(&serializer) else {
                    return Self::serialize(self, serializer);
                };
                let mut map = serializer.serialize_map(None)?;
                self.figures(now, &mut map)?;
                serde::ser::SerializeMap::end(map)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::deserialize(deserializer)
            }
        }
    };
}
pub(crate) use shows_figures;

/// A figure of too few numbers is left empty.
pub(crate) fn figure(number: f64) -> Option<f64> {
    (!number.is_nan()).then_some(number)
}

/// Spans of time, such as waits.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub(crate) struct Times {
    tally: Tally,
    quantiles: Quantiles,
    /// The spans of 0 that are not among those. Counting them is all that most requests cost.
    zeros: u64,
}

shows_figures!(Times);

impl Times {
    #[inline]
    pub fn add(&mut self, time: f64) {
        self.tally.add(time);
        self.quantiles.add(time);
    }

    pub fn tally(&self) -> Tally {
        self.tally.__with_zeros(self.zeros)
    }

    pub fn quantiles(&self) -> Quantiles {
        self.quantiles.clone().__with_zeros(self.zeros)
    }

    fn figures<M: SerializeMap>(&self, _: f64, map: &mut M) -> Result<(), M::Error> {
        let (tally, quantiles) = (self.tally(), self.quantiles());
        if matches!(shown(), Some((Shown::Sums, _))) {
            map.serialize_entry(MARK, &(&tally, &quantiles))?;
        }
        map.serialize_entry("count", &tally.count())?;
        let moments = [
            ("mean", tally.mean()),
            ("deviation", tally.deviation()),
            ("min", tally.min()),
            ("max", tally.max()),
        ];
        let mut all = moments
            .into_iter()
            .chain(Quantiles::PERCENTILES.map(|(name, share)| (name, quantiles.quantile(share))));
        all.try_for_each(|(name, number)| map.serialize_entry(name, &figure(number)))
    }
}

/// What happens to a request.
#[derive(Clone, Copy)]
pub(crate) enum Event {
    Queued,
    /// It was served without queueing.
    Passed,
    /// It was served after this time in the queue.
    Served(f64),
    Balked,
    Reneged,
    /// It left the queue, in which it stood because it had been displaced.
    Dequeued,
    Displaced,
    Occupies(u32),
    Vacates(u32),
}

/// The requests of one class, or all of them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Requests {
    pub wait: Times,
    pub queue: TimeWeighted,
    pub busy: TimeWeighted,
    pub balked: u64,
    pub reneged: u64,
    pub displaced: u64,
}

impl Requests {
    pub fn starting(now: f64) -> Self {
        let level = TimeWeighted::starting(now, 0.0);
        Self { queue: level, busy: level, ..Self::default() }
    }

    #[inline(always)]
    fn record(&mut self, now: f64, event: Event) {
        match event {
            Event::Queued => self.queue.__rise(now, 1.0),
            Event::Passed => self.wait.zeros += 1,
            Event::Served(wait) => {
                self.queue.__fall(now, 1.0);
                self.wait.add(wait);
            }
            Event::Balked => self.balked += 1,
            Event::Reneged => {
                self.queue.__fall(now, 1.0);
                self.reneged += 1;
            }
            Event::Dequeued => self.queue.__fall(now, 1.0),
            Event::Displaced => self.displaced += 1,
            Event::Occupies(units) => self.busy.__rise(now, units.into()),
            Event::Vacates(units) => self.busy.__fall(now, units.into()),
        }
    }

    fn restart(&mut self, now: f64) {
        *self = Self { queue: self.queue, busy: self.busy, ..Self::default() };
        self.queue.restart(now);
        self.busy.restart(now);
    }

    /// `duty` is a resource's mean number of units on duty.
    fn figures<M: SerializeMap>(&self, now: f64, duty: Option<f64>, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("served", &self.wait.tally().count())?;
        map.serialize_entry("balked", &self.balked)?;
        map.serialize_entry("reneged", &self.reneged)?;
        map.serialize_entry("waiting", &(self.queue.value() as u64))?;
        map.serialize_entry("wait", &self.wait)?;
        map.serialize_entry("queue", &self.queue)?;
        let Some(duty) = duty else { return Ok(()) };
        map.serialize_entry("displaced", &self.displaced)?;
        map.serialize_entry("busy", &self.busy)?;
        map.serialize_entry("utilisation", &figure(self.busy.mean(now) / duty))
    }
}

/// What can tell classes apart and name them.
#[diagnostic::on_unimplemented(
    message = "a class is a whole number, a variant or a text, not `{Self}`",
    label = "not a class"
)]
pub trait Label: Hash + Debug {}

#[diagnostic::do_not_recommend]
impl<T: Hash + Debug + ?Sized> Label for T {}

/// The number of a class among those of its model.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Class(Option<u32>);

impl Class {
    pub const NONE: Self = Self(None);
}

/// The classes that a model's requests have had.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Classes {
    numbers: BTreeMap<String, u32>,
    names: Vec<String>,
    /// Saves writing out the name for each request.
    #[serde(skip)]
    by_hash: BTreeMap<u64, u32>,
    /// The latest of those, each at its hash's place.
    #[serde(skip)]
    recent: [Option<(u64, u32)>; 32],
}

struct Mixer(u64);

impl Hasher for Mixer {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            let word = u64::from_le_bytes(word);
            self.0 = devs_runtime::__private::combine(self.0, word);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl Classes {
    #[inline]
    pub fn of<T: Label + ?Sized>(&mut self, site: u16, class: &T) -> Class {
        // Values of two types may hash alike, so each step has hashes of its own.
        let mut hasher = Mixer(site.into());
        class.hash(&mut hasher);
        let (hash, place) = (hasher.0, hasher.0 as usize % self.recent.len());
        let number = match self.recent[place] {
            Some((known, number)) if known == hash => number,
            _ => self.by_hash.get(&hash).copied().unwrap_or_else(|| self.add(hash, format!("{class:?}"))),
        };
        self.recent[place] = Some((hash, number));
        Class(Some(number))
    }

    fn add(&mut self, hash: u64, text: String) -> u32 {
        let name = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(&text);
        let number = *self.numbers.entry(name.to_owned()).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() as u32 - 1
        });
        self.by_hash.insert(hash, number);
        number
    }
}

/// The requests at one queue, in all and by class.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub all: Requests,
    /// By the number of the class.
    classes: Vec<Option<Box<(String, Requests)>>>,
    since: f64,
}

impl Ledger {
    pub fn starting(now: f64) -> Self {
        Self { all: Requests::starting(now), classes: Vec::new(), since: now }
    }

    /// Makes room for a class. It comes before the first event of each request.
    #[inline]
    pub fn admit(&mut self, class: Class, classes: &Classes) {
        let Class(Some(number)) = class else { return };
        if self.classes.get(number as usize).is_none_or(Option::is_none) {
            self.add_class(number as usize, classes);
        }
    }

    fn add_class(&mut self, number: usize, classes: &Classes) {
        self.classes.resize(self.classes.len().max(number + 1), None);
        self.classes[number] =
            Some(Box::new((classes.names[number].clone(), Requests::starting(self.since))));
    }

    #[inline(always)]
    pub fn record(&mut self, now: f64, class: Class, event: Event) {
        self.all.record(now, event);
        if let Some(Some(entry)) = class.0.and_then(|number| self.classes.get_mut(number as usize)) {
            entry.1.record(now, event);
        }
    }

    pub fn restart(&mut self, now: f64) {
        self.since = now;
        self.all.restart(now);
        self.classes.iter_mut().flatten().for_each(|entry| entry.1.restart(now));
    }

    pub fn figures<M: SerializeMap>(&self, now: f64, duty: Option<f64>, map: &mut M) -> Result<(), M::Error> {
        self.all.figures(now, duty, map)?;
        let classes =
            self.classes.iter().flatten().map(|entry| (&entry.0, ClassFigures(&entry.1, now, duty)));
        map.serialize_entry("class", &classes.collect::<BTreeMap<_, _>>())
    }
}

struct ClassFigures<'a>(&'a Requests, f64, Option<f64>);

impl Serialize for ClassFigures<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.0.figures(self.1, self.2, &mut map)?;
        map.end()
    }
}

/// The figures of a ledger, as a value of their own.
pub(crate) struct LedgerFigures<'a>(pub &'a Ledger, pub f64);

impl Serialize for LedgerFigures<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.0.figures(self.1, None, &mut map)?;
        map.end()
    }
}

/// The entities of one flow.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Census {
    pub started: u64,
    pub active: TimeWeighted,
    /// From the start of each entity to its end.
    pub time: Times,
}

impl Census {
    pub fn restart(&mut self, now: f64) {
        *self = Self { active: self.active, ..Self::default() };
        self.active.restart(now);
    }
}

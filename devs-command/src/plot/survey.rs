//! The first reading of a trace: its span of time, and all that could be drawn.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::RangeInclusive;

use serde_json::Value;

use super::pattern::{indexes, reach};
use super::read::Fact;
use super::subject::{SHORT, Sort, Step, Subject, is_within, numbers, spelt};

/// A map may have new keys without end.
const MOST_SUBJECTS: usize = 1_000_000;

struct Entry {
    subject: Subject,
    /// Its place in the order of appearance.
    number: usize,
    /// The value with which it comes into the window; None if it never does.
    opening: Option<f64>,
    varies: bool,
    /// Its one value, if it has had no other, even before the window.
    only: Option<f64>,
}

pub struct Candidate {
    pub subject: Subject,
    pub varies: bool,
    /// A pattern names this very thing, and not only what holds it.
    pub is_named: bool,
}

pub struct Survey<'a> {
    window: RangeInclusive<f64>,
    patterns: &'a [String],
    indexes: Vec<usize>,
    entries: BTreeMap<(String, Sort), Entry>,
    /// The variables that have held a whole number beyond 2^53, as the state of a random stream does.
    streams: HashSet<String>,
    pub controls: BTreeSet<String>,
    /// The first time and the last.
    pub span: Option<(f64, f64)>,
}

impl<'a> Survey<'a> {
    pub fn new(window: RangeInclusive<f64>, patterns: &'a [String]) -> Self {
        Self {
            window,
            patterns,
            indexes: indexes(patterns),
            entries: BTreeMap::new(),
            streams: HashSet::new(),
            controls: BTreeSet::new(),
            span: None,
        }
    }

    pub fn add(&mut self, time: f64, fact: Fact) {
        self.span = Some(self.span.map_or((time, time), |(first, last)| (first.min(time), last.max(time))));
        let is_early = time < *self.window.start();
        match fact {
            _ if time > *self.window.end() => {}
            Fact::Phase { model, .. } => self.note((Sort::Phase, model, "phase"), &0.into(), is_early),
            Fact::State { model, name, value } => self.note((Sort::State, model, name), value, is_early),
            Fact::Message { model, port, value } if !is_early => {
                self.note((Sort::Port, model, port), value, false)
            }
            Fact::Action { control, .. } if !is_early && !self.controls.contains(control) => {
                self.controls.insert(control.to_owned());
            }
            Fact::Departure { model } if is_early => {
                let near = self.entries.range_mut((model.clone(), Sort::Phase)..);
                let near = near.take_while(|((name, _), _)| name.starts_with(&model));
                let gone = near.filter(|(_, entry)| is_within(&entry.subject.model, &model));
                gone.for_each(|(_, entry)| entry.opening = None);
            }
            _ => {}
        }
    }

    fn note(&mut self, (sort, model, member): (Sort, &str, &str), value: &Value, is_early: bool) {
        if sort == Sort::State && value.as_u64().is_some_and(|number| number > 1 << 53) {
            self.streams.insert(spelt(model, member, &[]));
        }
        numbers(value, &self.indexes, &mut Vec::new(), &mut |steps, value| {
            let (key, number) = ((spelt(model, member, steps), sort), self.entries.len());
            if let Some(entry) = self.entries.get_mut(&key) {
                entry.opening = entry.opening.filter(|_| !is_early).or(Some(value));
                entry.varies |= entry.opening != Some(value);
                entry.only.take_if(|only| *only != value);
            } else if number < MOST_SUBJECTS {
                let subject =
                    Subject { sort, model: model.into(), member: member.into(), steps: steps.into() };
                let entry = Entry { subject, number, opening: Some(value), varies: false, only: Some(value) };
                self.entries.insert(key, entry);
            }
        });
    }

    fn present(&self) -> impl Iterator<Item = (&String, &Entry)> {
        let all = self.entries.iter().map(|((name, _), entry)| (name, entry));
        all.filter(|(_, entry)| entry.opening.is_some())
    }

    /// The name of all that a pattern could pick.
    pub fn names(&self) -> Vec<String> {
        self.present().map(|(name, _)| name).chain(&self.controls).cloned().collect()
    }

    /// Whether the list is short and keeps its length, so that each element is a quantity of its own.
    fn is_array(&self, list: &str, sort: Sort) -> bool {
        let length = self.entries.get(&(format!("{list}.len"), sort)).and_then(|entry| entry.only);
        length.is_some_and(|length| length <= SHORT as f64)
    }

    /// What the patterns pick, in the order of appearance. Minor figures, and the elements of lists
    /// other than arrays, need a pattern that goes as far as the statistic or the element.
    pub fn candidates(&self) -> Vec<Candidate> {
        let mut picked = Vec::new();
        let mut opened_lists = HashSet::new();
        for (name, entry @ Entry { subject, .. }) in self.present() {
            let depths = self.patterns.iter().filter_map(|pattern| reach(pattern, name));
            let Some(depth) = depths.max().or(self.patterns.is_empty().then_some(0)) else { continue };
            let holders = (0..).zip(&subject.steps).map(|(place, step)| (subject.name_up_to(place), step));
            let is_wanted = holders.clone().all(|(holder, step)| match step {
                Step::MinorFigure(_) => depth >= holder.len(),
                Step::Element(_) => depth > holder.len() || self.is_array(&holder, subject.sort),
                Step::Field(_) | Step::Length => true,
            });
            let is_stream = subject.steps.is_empty() && self.streams.contains(name) && depth < name.len();
            if is_wanted && !is_stream {
                let lists = holders.filter(|(_, step)| matches!(step, Step::Element(_)));
                opened_lists.extend(lists.map(|(list, _)| format!("{list}.len")));
                picked.push((name, entry, depth == name.len()));
            }
        }
        // Beside its elements, a length that never changes says nothing.
        picked.retain(|(name, entry, is_named)| {
            *is_named || entry.only.is_none() || !opened_lists.contains(*name)
        });
        picked.sort_by_key(|(_, entry, _)| entry.number);
        let candidate = |(_, entry, is_named): (_, &Entry, _)| Candidate {
            subject: entry.subject.clone(),
            varies: entry.varies,
            is_named,
        };
        picked.into_iter().map(candidate).collect()
    }
}

//! A simulator written from the language's rules alone: slow, direct, and with no caches.

pub mod editing;
mod rounds;
mod routing;
mod rules;
mod step;
pub mod tree;

use std::collections::BTreeMap;
use std::mem::take;

use devs_runtime::ErrorKind;

use crate::author::Author;
use crate::plan::{Call, Case, Change, HORIZON, ModelPlan, Side};
use crate::report::{Counts, Ending, Report};
use editing::Structure;
use routing::{Fresh, Letter};
use rules::Control;
use tree::{Atom, Node};

type Fatal = ErrorKind;

/// How often each feature was exercised.
pub type Coverage = BTreeMap<String, u64>;

pub struct Naive {
    pub structure: Structure,
    pub author: Author,
    /// What the author has made the models ask for.
    pub requests: BTreeMap<(u64, u32), Change>,
    pub coverage: Coverage,
    /// The requests and their fates, to explain a disagreement.
    pub trace: Vec<String>,
    ticks_per_unit: f64,
    max_zero_steps: u64,
    now: u64,
    steps_now: u64,
    is_stopping: bool,
    /// Each ends one call of the host program.
    unreported_refusals: Vec<Ending>,
    controls: Vec<Control>,
    outside: Vec<(u64, Change)>,
    /// With the number of their source.
    synchronised: Vec<(u64, Fresh)>,
    queue: Vec<Letter>,
    answering: Vec<u64>,
    outputs: Vec<(f64, String, u64)>,
    history: Vec<(u64, String)>,
    log: Vec<String>,
    counts: Counts,
}

impl Naive {
    pub fn new(case: &Case, author: Author) -> Self {
        let mut naive = Self {
            structure: Structure::new(&ModelPlan::Net(case.top.clone()), case.is_classic),
            author,
            requests: BTreeMap::new(),
            coverage: Coverage::new(),
            trace: Vec::new(),
            ticks_per_unit: case.ticks_per_unit,
            max_zero_steps: case.max_zero_steps,
            now: 0,
            steps_now: 0,
            is_stopping: false,
            unreported_refusals: Vec::new(),
            controls: Vec::new(),
            outside: Vec::new(),
            synchronised: Vec::new(),
            queue: Vec::new(),
            answering: Vec::new(),
            outputs: Vec::new(),
            history: Vec::new(),
            log: Vec::new(),
            counts: Counts::default(),
        };
        case.controls.iter().for_each(|plan| naive.add_control(plan));
        naive.start_models(0).expect("no script starts with a bad advance");
        naive
    }

    fn note(&mut self, feature: &str) {
        *self.coverage.entry(feature.to_owned()).or_default() += 1;
    }

    pub fn time(&self) -> f64 {
        self.now as f64 / self.ticks_per_unit
    }

    fn ticks(&self, span: f64) -> u64 {
        (span * self.ticks_per_unit).round() as u64
    }

    fn node(&self, number: u64) -> &Node {
        self.structure.find(number)
    }

    fn atom(&mut self, number: u64) -> &mut Atom {
        self.structure.find_mut(number).atom.as_mut().unwrap()
    }

    fn atoms_where(&self, accepts: impl Fn(&Atom) -> bool) -> Vec<u64> {
        let atoms = self.structure.top.atoms().into_iter();
        atoms.filter(|(_, atom)| accepts(atom)).map(|(number, _)| number).collect()
    }

    fn next_tick(&self) -> Option<u64> {
        let models = self.structure.top.atoms().into_iter().filter_map(|(_, atom)| atom.next);
        models
            .chain(self.queue.iter().map(|letter| letter.due))
            .chain(self.synchronised.first().map(|_| self.now))
            .chain(self.outside.iter().map(|(due, _)| *due))
            .chain(self.next_timer())
            .min()
    }

    fn move_clock(&mut self, tick: u64) {
        if tick > self.now {
            (self.now, self.steps_now) = (tick, 0);
        }
    }

    /// Does the first thing that is due now, and returns its refusals.
    fn act(&mut self) -> Result<Vec<Ending>, Fatal> {
        let now = self.now;
        let due: Vec<_> = self.outside.extract_if(.., |(due, _)| *due == now).collect();
        if !due.is_empty() {
            self.note("outside change");
            return self.round(due.into_iter().map(|(_, change)| (None, change)).collect());
        }
        if self.next_timer() == Some(now) {
            self.fire_timers();
            return Ok(Vec::new());
        }
        let (senders, mut held) = (self.senders(), Vec::new());
        for &sender in &senders {
            held.extend(self.atom(sender).held.drain(..).map(|change| (Some(sender), change)));
        }
        if !held.is_empty() {
            self.note("change at timeout");
            return self.round(held);
        }
        let prompt = self.step(&senders)?;
        if !prompt.is_empty() {
            self.note("prompt change");
        }
        self.round(prompt)
    }

    /// A single step that a rule stops is reported as stopped by the next call.
    fn run(&mut self, until: u64, is_single_step: bool) -> Result<Ending, Fatal> {
        let steps_before = self.counts.steps;
        loop {
            if !self.unreported_refusals.is_empty() {
                return Ok(self.unreported_refusals.remove(0));
            }
            if is_single_step && self.counts.steps > steps_before {
                return Ok(Ending::Done);
            }
            if take(&mut self.is_stopping) {
                return Ok(Ending::Stopped);
            }
            match self.next_tick() {
                Some(tick) if tick <= until => self.move_clock(tick),
                _ if is_single_step => return Ok(Ending::Done),
                next => {
                    self.move_clock(until);
                    return Ok(if next.is_some() { Ending::Reached } else { Ending::Passive });
                }
            }
            self.unreported_refusals = self.act()?;
        }
    }

    fn perform(&mut self, call: &Call) -> Result<Ending, Fatal> {
        match call {
            Call::Step => return self.run(self.ticks(HORIZON), true),
            Call::RunUntil(time) => return self.run(self.ticks(*time), false),
            Call::Inject(time, port, value) => {
                let to = self.structure.top.port(Side::Input, port).unwrap();
                self.queue.push(Letter {
                    due: self.ticks(*time),
                    to,
                    value: *value,
                    rules: self.rules_from(to),
                });
            }
            Call::Apply(change) => {
                self.note("host change");
                return Ok(self.round(vec![(None, change.clone())])?.pop().unwrap_or(Ending::Done));
            }
            Call::ApplyAt(time, change) => self.outside.push((self.ticks(*time), change.clone())),
            Call::Switch(control, enabled) => self.switch(*control, *enabled),
        }
        Ok(Ending::Done)
    }

    pub fn call(&mut self, call: &Call) -> Report {
        self.trace.push(format!("at {} the host calls {call:?}", self.time()));
        let ending = self.perform(call).unwrap_or_else(Ending::Fatal);
        if matches!(ending, Ending::Stopped | Ending::Fatal(_)) {
            self.note(&format!("{ending:?}"));
        }
        let (mut history, mut structure) = (take(&mut self.history), Vec::new());
        history.sort_by_key(|entry| entry.0);
        self.structure.top.outline("", &mut structure);
        Report {
            ending,
            now: self.time(),
            outputs: take(&mut self.outputs),
            history,
            log: take(&mut self.log),
            counts: Counts { models: self.structure.top.atoms().len() as u64, ..self.counts.clone() },
            next_time: self.next_tick().map(|tick| tick as f64 / self.ticks_per_unit),
            structure,
        }
    }
}

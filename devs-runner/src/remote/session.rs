//! The state of a controlled run, and what each order does to it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use clap::Command;
use devs_runtime::{Error, ErrorKind, Outcome};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::recorder::Recorder;
use super::structure::{Focus, Structure};
use super::{Order, Start, inspect};
use crate::process::failure::Failure;
use crate::run::drive::Limits;
use crate::run::flags;
use crate::run::model::{Model, Observer, Outline, Run, Settings, TextFile};

/// The kernel runs for about this long between looks at the orders.
const SLICE: Duration = Duration::from_millis(10);

/// Steps may turn heavy at any time, so a slice never has very many.
const MOST_SLICE_STEPS: u64 = 1 << 10;

const IDLE: &str = "Nothing more is due.";

#[derive(Clone, Copy, PartialEq)]
enum State {
    Paused,
    Running,
    Finished,
    Failed,
}

/// What one watcher has on their screen.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Look {
    focus: Focus,
    /// A model's path, or a row of them such as `net/node[*]`.
    selected: String,
    /// How many members of that row to skip.
    offset: usize,
    /// The numbers of the first log entry and the first result that they lack.
    since: [u64; 2],
    /// The `<view>` that they show.
    view: Option<String>,
}

pub struct Session {
    run: Box<dyn Run>,
    outline: Outline,
    recorder: Arc<Mutex<Recorder>>,
    structure: Structure,
    limits: Limits,
    state: State,
    /// Why the run is in its state, if it was not ordered there.
    reason: String,
    /// Counts what watchers must hear of at once.
    revision: u64,
    /// Simulated time to a second.
    pace: Option<f64>,
    /// When the run was last set going or paced, by both clocks.
    origin: (Instant, f64),
    /// The time spent running before that.
    spent: Duration,
    slice_steps: u64,
    /// A paced run has caught up with the wall clock.
    is_ahead: bool,
}

fn lock(recorder: &Mutex<Recorder>) -> MutexGuard<'_, Recorder> {
    recorder.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Session {
    pub fn start(model: &dyn Model, start: Start) -> Result<Self, Failure> {
        let command = flags::shared(Command::new("simulation").no_binary_name(true));
        let matches = command.try_get_matches_from(&start.flags).map_err(|error| {
            let text = error.to_string();
            Failure::Usage(text.lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned())
        })?;
        let settings = Settings { is_open_ended: true, ..flags::settings(&matches) };
        let recorder = Arc::new(Mutex::new(Recorder::new(start.layers).map_err(Failure::Usage)?));
        let shared = Arc::clone(&recorder);
        let observer =
            Observer { patterns: vec!["**"], show: Box::new(move |event| lock(&shared).see(event)) };
        let run = model.build(&settings, &start.changes, Some(observer))?;
        lock(&recorder).begin(&*run, start.tracks);
        let unused = run.unused_settings().join("`, `");
        Ok(Self {
            run,
            outline: model.outline()?,
            recorder,
            structure: Structure::default(),
            limits: flags::limits(&matches),
            state: State::Paused,
            reason: if unused.is_empty() { unused } else { format!("`{unused}` matches no model so far.") },
            revision: 0,
            pace: start.pace.filter(|ratio| *ratio > 0.0),
            origin: (Instant::now(), 0.0),
            spent: Duration::ZERO,
            slice_steps: 1,
            is_ahead: false,
        })
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// How long to wait for an order.
    pub fn patience(&self) -> Duration {
        match self.state {
            State::Running if self.is_ahead => SLICE,
            State::Running => Duration::ZERO,
            _ => Duration::MAX,
        }
    }

    fn running_time(&self) -> Duration {
        self.spent + if self.state == State::Running { self.origin.0.elapsed() } else { Duration::ZERO }
    }

    fn enter(&mut self, state: State, reason: impl Into<String>) {
        self.spent = self.running_time();
        self.origin = (Instant::now(), self.run.now());
        (self.state, self.reason) = (state, reason.into());
        self.revision += 1;
    }

    pub fn status(&mut self) -> Json {
        let state = match self.state {
            State::Paused => "paused",
            State::Running => "running",
            State::Finished => "finished",
            State::Failed => "failed",
        };
        json!({
            "state": state,
            "reason": self.reason,
            "now": self.run.now(),
            "next": self.run.next_time(),
            "end": self.run.end_time(),
            "pace": self.pace,
            "seconds": self.running_time().as_secs_f64(),
            "statistics": self.run.statistics(),
        })
    }

    pub fn obey(&mut self, order: Order) -> Result<Json, String> {
        match order {
            Order::Look(look) => return Ok(self.look(&look)),
            Order::Track { track, on } => lock(&self.recorder).track(&*self.run, track, on)?,
            _ if self.state == State::Failed => return Err("the run has failed; reset it".to_owned()),
            Order::Run => self.enter(State::Running, ""),
            Order::Pause if self.state == State::Running => self.enter(State::Paused, ""),
            Order::Pause => {}
            Order::Step => self.step(),
            Order::Pace { ratio } if ratio.is_some_and(|ratio| ratio <= 0.0) => {
                return Err("the pace must be above 0".to_owned());
            }
            Order::Pace { ratio } => {
                self.pace = ratio;
                self.enter(self.state, self.reason.clone());
            }
            Order::Switch { control, enabled } => {
                self.run.switch(&control, enabled).map_err(|error| error.to_string())?;
                self.revive();
            }
            Order::Inject { model, port, value, time } => {
                let time = time.unwrap_or(self.run.now());
                let mut inject = |value| self.run.inject_into(time, &model, &port, value);
                // Nothing typed is the empty text, or else no value.
                let injected = inject(&value).or_else(|error| match value.is_empty() {
                    true => inject("null").map_err(|_| error),
                    false => Err(error),
                });
                injected.map_err(|error| error.to_string())?;
                self.revive();
            }
            Order::Change { file } => self.change(&file)?,
        }
        self.revision += 1;
        Ok(Json::Null)
    }

    /// A finished run may have something to do again.
    fn revive(&mut self) {
        if self.state != State::Running {
            self.enter(State::Paused, "");
        }
    }

    fn change(&mut self, file: &TextFile) -> Result<(), String> {
        lock(&self.recorder).log.refill();
        let outcome = self.run.change(file);
        // Requests before a refused one stand.
        self.revive();
        outcome.map_err(Failure::into_message)?.map_err(|error| {
            let cause = error.to_string();
            if error.kind() != ErrorKind::Refused {
                self.stumble(error);
            }
            cause
        })
    }

    fn stumble(&mut self, error: Error) {
        let state = if error.kind() == ErrorKind::Refused { State::Paused } else { State::Failed };
        let cause = Failure::from(error).into_message();
        lock(&self.recorder).log.note(self.run.now(), "error", &cause);
        self.enter(state, cause);
    }

    fn step(&mut self) {
        self.enter(State::Paused, "");
        lock(&self.recorder).log.refill();
        // An outside change or a periodic rule uses up a turn without being a step.
        let before = self.run.statistics().steps;
        let started = Instant::now();
        while self.run.statistics().steps == before && started.elapsed() < SLICE * 10 {
            if self.advance(None, 1) != Some(Outcome::Paused) {
                break;
            }
        }
    }

    /// Runs one slice, if the run is going.
    pub fn proceed(&mut self) {
        if self.state != State::Running {
            return;
        }
        let (started, end) = (Instant::now(), self.run.end_time().unwrap_or(f64::INFINITY));
        // The clock moves in round amounts, so that a pause finds it at a time that reads well.
        let wall = self.pace.map(|pace| {
            let (time, scale) = (
                self.origin.1 + pace * self.origin.0.elapsed().as_secs_f64(),
                100.0 / 10f64.powf(pace.log10().floor()),
            );
            (time * scale).floor() / scale
        });
        let target = wall.filter(|wall| *wall < end).map(|wall| wall.max(self.run.now()));
        let outcome = self.advance(target, self.slice_steps);
        self.is_ahead = outcome == Some(Outcome::Reached);
        if started.elapsed() >= SLICE {
            self.slice_steps = self.slice_steps.div_ceil(2);
        } else if outcome == Some(Outcome::Paused) {
            self.slice_steps = (self.slice_steps * 2).min(MOST_SLICE_STEPS);
        }
    }

    /// Gives nothing if the run cannot go on, and has then entered the state that says why.
    fn advance(&mut self, target: Option<f64>, steps: u64) -> Option<Outcome> {
        let steps_left = self.limits.steps.unwrap_or(u64::MAX).saturating_sub(self.run.statistics().steps);
        let reason = if steps_left == 0 {
            "The limit of steps is reached."
        } else if self.limits.seconds.is_some_and(|most| self.running_time().as_secs_f64() >= most) {
            "The limit of wall-clock time is reached."
        } else if self.run.next_time().is_none() {
            // The kernel would move the clock to the end, and leave no time for an injected input.
            IDLE
        } else {
            lock(&self.recorder).log.top_up();
            let outcome = self.run.advance(target, steps.min(steps_left));
            // The observer has seen them.
            self.run.drop_outputs();
            for line in self.run.take_log() {
                lock(&self.recorder).results.note(self.run.now(), "control", &line);
            }
            match outcome {
                Ok(Outcome::Passive) => IDLE,
                Ok(Outcome::Stopped) => "A control has stopped the run.",
                Ok(Outcome::Reached) if target.is_none() => "The end time is reached.",
                Ok(outcome) => return Some(outcome),
                Err(error) => {
                    self.stumble(error);
                    return None;
                }
            }
        };
        self.enter(State::Finished, reason);
        None
    }

    fn look(&mut self, look: &Look) -> Json {
        let mut picture = json!({});
        picture["status"] = self.status();
        let (run, recorder) = (&*self.run, lock(&self.recorder));
        picture["network"] = self.structure.picture(run, &look.focus);
        picture["selected"] = inspect::selection(run, &self.outline, &look.selected, look.offset);
        picture["controls"] = inspect::controls(run, &self.outline);
        picture["log"] = recorder.log.since(look.since[0]);
        picture["results"] = recorder.results.since(look.since[1]);
        picture["series"] = recorder.series.iter().map(|series| series.picture()).collect();
        let layers = recorder.layers.iter().filter(|layer| Some(layer.view()) == look.view.as_deref());
        picture["layers"] = layers.map(|layer| layer.picture(run)).collect();
        picture
    }
}

//! The state of a controlled run, and what each order does to it.

use std::time::{Duration, Instant};

use clap::Command;
use devs_runtime::Outcome;
use serde_json::{Value as Json, json};

use super::pictures::Pictures;
use super::record::Record;
use super::watcher::Watcher;
use super::{Order, Results, Start, say};
use crate::process::failure::Failure;
use crate::run::drive::Limits;
use crate::run::flags;
use crate::run::model::{Model, Run, Settings};
use crate::run::replay::Replay;
use crate::run::steer::{Action, Mishap};

/// The kernel runs for about this long between reports, and looks at the orders.
const SLICE: Duration = Duration::from_millis(2);

/// How long a paced run waits for the wall clock.
const NAP: Duration = Duration::from_millis(10);

/// Periodic rules may fire for ever without a step, so Step gives up after this long.
const LONGEST_SEARCH: Duration = Duration::from_millis(100);

/// The time between the snapshots of a fast run.
const SNAPSHOT_AGE: Duration = Duration::from_secs(1);

/// Steps may turn heavy at any time, so a slice never has very many.
const MOST_SLICE_STEPS: u64 = 1 << 12;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Paused,
    Running,
    /// Nothing is due by the end time, but an action may change that.
    Finished,
    /// A limit or a control has ended the run, as it would end a replay.
    Over,
    Failed,
}

pub struct Session {
    run: Box<dyn Run>,
    /// The actions of an earlier run that are still to be repeated.
    replay: Replay,
    record: Record,
    watcher: Watcher,
    pictures: Pictures,
    results: Results,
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
    /// From this step on, every event is listed.
    slow_from: u64,
    /// A paced run has caught up with the wall clock.
    is_ahead: bool,
    /// The log has listed the events of the last slice.
    is_listing: bool,
    is_snapshot_old: bool,
}

impl Session {
    pub fn start(model: &dyn Model, start: Start) -> Result<Self, Failure> {
        let command = flags::shared(Command::new("simulation").no_binary_name(true));
        let matches = command.try_get_matches_from(&start.flags).map_err(|error| {
            let text = error.to_string();
            Failure::Usage(text.lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned())
        })?;
        let (watcher, outline) = (Watcher::new(), model.outline()?);
        let mut given = flags::settings(&matches);
        crate::run::tables::add_settings(&matches, &outline, &mut given.values)?;
        let build = |is_open_ended| {
            watcher.recorder().prepare(&start.layers).map_err(Failure::Usage)?;
            let settings = Settings { is_open_ended, ..given.clone() };
            Ok::<_, Failure>((
                model.build(&settings, &start.changes, Some(watcher.observer()))?,
                is_open_ended,
            ))
        };
        // Unlike the command line, the studio takes a pattern that only a model added by hand will match.
        let (run, is_open_ended) = build(false).or_else(|_| build(true))?;
        watcher.recorder().begin(&*run, start.tracks);
        let replay = start.record.as_ref().map(Replay::read).transpose()?.unwrap_or_default();
        let unused = run.unused_settings().join("`, `");
        let mut session = Self {
            run,
            record: Record::new(outline.resolution, replay.pending(), is_open_ended),
            replay,
            watcher,
            pictures: Pictures::new(outline),
            results: Results::default(),
            limits: flags::limits(&matches),
            state: State::Paused,
            reason: if unused.is_empty() { unused } else { format!("`{unused}` matches no model so far.") },
            revision: 0,
            pace: start.pace.filter(|ratio| *ratio > 0.0),
            origin: (Instant::now(), 0.0),
            spent: Duration::ZERO,
            slice_steps: 1,
            slow_from: start.slow_from.unwrap_or(u64::MAX),
            is_ahead: false,
            is_listing: true,
            is_snapshot_old: true,
        };
        // This takes the actions that came before the first step.
        if let Err(failure) = session.replay.advance(&mut *session.run, None, 0) {
            session.fail(failure);
        }
        session.report(Duration::ZERO);
        Ok(session)
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// How long to wait for an order.
    pub fn patience(&self) -> Duration {
        match self.state {
            State::Running if self.is_ahead => NAP,
            State::Running => Duration::ZERO,
            _ if self.is_snapshot_old => SNAPSHOT_AGE,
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

    fn is_over(&self) -> bool {
        matches!(self.state, State::Over | State::Failed)
    }

    pub fn status(&mut self) -> Json {
        let state = match self.state {
            State::Paused => "paused",
            State::Running => "running",
            State::Finished | State::Over => "finished",
            State::Failed => "failed",
        };
        json!({
            "state": state,
            "isOver": self.is_over(),
            "reason": self.reason,
            "now": self.run.now(),
            "next": self.run.next_time(),
            "end": self.run.end_time(),
            "pace": self.pace,
            "seconds": self.running_time().as_secs_f64(),
            "statistics": self.run.statistics(),
            "skipped": self.watcher.recorder().log.skipped(),
            "record": self.record.status(),
        })
    }

    /// Gives the studio what it would lack if the process ended now.
    fn report(&mut self, snapshot_age: Duration) {
        self.run.take_results(&mut self.results);
        self.results.send();
        for warning in self.run.take_warnings() {
            say(&json!({ "warning": warning }));
        }
        say(&json!({ "progress": self.status() }));
        if self.is_snapshot_old && self.pictures.may_take_snapshot(snapshot_age) {
            self.send_snapshot(false);
        }
    }

    fn send_snapshot(&mut self, is_last: bool) {
        let mut message = json!({});
        message["snapshot"] = self.pictures.snapshot(&*self.run, &self.watcher.recorder(), is_last);
        say(&message);
        self.is_snapshot_old = false;
    }

    pub fn obey(&mut self, order: Order) -> Result<Json, String> {
        match order {
            Order::Look(look) => {
                let mut picture = self.pictures.look(&*self.run, &self.watcher.recorder(), look);
                picture["status"] = self.status();
                return Ok(picture);
            }
            Order::Track { track, on } => self.watcher.recorder().track(&*self.run, track, on)?,
            Order::Stop => self.stop(),
            Order::Pause if self.state == State::Running => self.enter(State::Paused, ""),
            Order::Pause => {}
            Order::Pace { ratio } if ratio.is_some_and(|ratio| ratio <= 0.0) => {
                return Err("the pace must be above 0".to_owned());
            }
            Order::Pace { ratio } => {
                self.pace = ratio;
                self.enter(self.state, self.reason.clone());
            }
            _ if self.state == State::Failed => return Err("the run has failed; reset it".to_owned()),
            _ if self.state == State::Over => return Err("the run is over; reset it".to_owned()),
            Order::Run => self.enter(State::Running, ""),
            Order::Step => self.step(),
            Order::Act(action) => self.act(action)?,
        }
        self.is_snapshot_old = true;
        self.revision += 1;
        Ok(Json::Null)
    }

    fn stop(&mut self) {
        if matches!(self.state, State::Paused | State::Running) {
            self.record.cut_short(&mut *self.run);
            self.enter(State::Over, "");
        }
        say(&json!({ "progress": self.status() }));
        self.send_snapshot(true);
    }

    fn act(&mut self, action: Action) -> Result<(), String> {
        if self.replay.pending() > 0 {
            return Err("this run is still repeating the actions of the last one".to_owned());
        } else if matches!(action, Action::End) {
            return Err("Stop ends a run".to_owned());
        }
        self.watcher.recorder().log.refill();
        self.watcher.adjust(&mut *self.run);
        let outcome = match self.record.take(&mut *self.run, action) {
            Ok(()) => Ok(()),
            Err(Mishap::Refused(cause)) => return Err(cause),
            Err(Mishap::Failed(error)) => Err(self.fail(error.into())),
        };
        // A finished run may have something to do again.
        if self.state == State::Finished {
            self.enter(State::Paused, "");
        }
        self.resume_series();
        self.report(Duration::ZERO);
        outcome
    }

    fn resume_series(&self) {
        self.watcher.recorder().series.iter_mut().for_each(|series| series.resume(&*self.run));
    }

    /// A refused request ends the run too, as it ends `devs run`.
    fn fail(&mut self, failure: Failure) -> String {
        let cause = failure.into_message();
        self.watcher.recorder().log.note_error(self.run.now(), &cause);
        self.enter(State::Failed, cause.clone());
        cause
    }

    fn step(&mut self) {
        self.enter(State::Paused, "");
        self.watcher.recorder().log.refill();
        let (before, started) = (self.run.statistics().steps, Instant::now());
        while self.state == State::Paused
            && self.run.statistics().steps == before
            && started.elapsed() < LONGEST_SEARCH
        {
            self.slice(None, 1);
        }
        self.report(Duration::ZERO);
    }

    /// Runs for a moment, if the run is going.
    pub fn proceed(&mut self) {
        let started = Instant::now();
        while self.state == State::Running && started.elapsed() < SLICE {
            let begun = Instant::now();
            self.is_ahead = self.slice(self.paced_target(), self.slice_steps) == Some(Outcome::Reached);
            if self.is_ahead {
                break;
            } else if begun.elapsed() >= SLICE {
                self.slice_steps = self.slice_steps.div_ceil(2);
            }
        }
        self.report(SNAPSHOT_AGE);
    }

    /// The clock moves in round amounts, so that a pause finds it at a time that reads well.
    fn paced_target(&self) -> Option<f64> {
        let pace = self.pace?;
        let time = self.origin.1 + pace * self.origin.0.elapsed().as_secs_f64();
        let scale = 100.0 / 10f64.powf(pace.log10().floor());
        let wall = (time * scale).floor() / scale;
        (wall < self.run.end_time().unwrap_or(f64::INFINITY)).then(|| wall.max(self.run.now()))
    }

    /// Gives nothing if the run cannot go on, and has then entered the state that says why.
    fn slice(&mut self, target: Option<f64>, steps: u64) -> Option<Outcome> {
        let left = self.limits.steps.unwrap_or(u64::MAX).saturating_sub(self.run.statistics().steps);
        let (state, reason) = if left == 0 {
            (State::Over, "The limit of steps is reached.")
        } else if self.limits.seconds.is_some_and(|most| self.running_time().as_secs_f64() >= most) {
            self.record.cut_short(&mut *self.run);
            (State::Over, "The limit of wall-clock time is reached.")
        } else {
            match self.advance(target, steps.min(left)) {
                Ok(Outcome::Passive) => (State::Finished, "Nothing more is due."),
                Ok(Outcome::Stopped) => (State::Over, "A control has stopped the run."),
                Ok(Outcome::Reached) if target.is_none() => (State::Finished, "The end time is reached."),
                Ok(outcome) => return Some(outcome),
                Err(failure) => {
                    self.fail(failure);
                    return None;
                }
            }
        };
        for warning in self.run.final_reports() {
            say(&json!({ "warning": warning }));
        }
        self.enter(state, reason);
        None
    }

    fn advance(&mut self, mut target: Option<f64>, mut steps: u64) -> Result<Outcome, Failure> {
        let (before, next) = (self.run.statistics().steps, self.run.next_time());
        if next.is_none() && self.replay.pending() == 0 {
            // The kernel would move the clock on, and leave no time for an injected input.
            target = Some(self.run.now());
        }
        match self.slow_from.saturating_sub(before) {
            0 => self.watcher.recorder().log.refill(),
            fast => steps = steps.min(fast),
        }
        let is_listing = self.watcher.adjust(&mut *self.run);
        // A report also tells the studio that the last step it has heard of is over.
        if std::mem::replace(&mut self.is_listing, is_listing) || is_listing {
            self.report(Duration::ZERO);
        }
        if is_listing {
            // One step at a time, so that the studio has all results before the next may hang.
            steps = 1;
            let time = next.into_iter().chain(target).chain(self.run.end_time()).reduce(f64::min);
            self.watcher.recorder().log.announce(time.unwrap_or(self.run.now()), &mut std::iter::empty());
        } else if steps == self.slice_steps {
            self.slice_steps = (steps * 2).min(MOST_SLICE_STEPS);
        }
        self.is_snapshot_old = true;
        let outcome = self.advance_and_settle(target, steps);
        self.watcher.recorder().log.note_steps(self.run.statistics().steps - before);
        self.resume_series();
        outcome
    }

    /// Ends at a moment that a replay can find again: just after a step, or with nothing left to do.
    fn advance_and_settle(&mut self, target: Option<f64>, steps: u64) -> Result<Outcome, Failure> {
        self.record.note_advance(false);
        let before = self.run.statistics().steps;
        let outcome = self.replay.advance(&mut *self.run, target, steps)?;
        let (made, mut last) = (self.run.statistics().steps, outcome);
        // Outside changes and periodic rules use up turns too, so the last turn may have been no step.
        while last == Outcome::Paused && made - before < steps && self.run.statistics().steps == made {
            let now = self.run.now();
            last = self.replay.advance(&mut *self.run, Some(now), 1)?;
        }
        self.record.note_advance(last != Outcome::Paused);
        Ok(if last == Outcome::Stopped { last } else { outcome })
    }
}

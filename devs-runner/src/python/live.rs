//! A run that Python steers.
//!
//! It is an ordinary run without an end time, whose loop calls [`Session::advance`] in place of the kernel. That
//! waits for orders, and returns only where the loop has work of its own, such as an input or a sample.

use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use devs_runtime::__private::Moment;
use devs_runtime::{Direction, Outcome, Value};
use serde::Deserialize;

use super::tape::Tape;
use super::{answer, channel};
use crate::process::failure::{Failure, note};
use crate::run::measure;
use crate::run::model::{Model, Run, TextFile};
use crate::run::output::{Format, Printer};
use crate::run::position::{Position, WarmUp};
use crate::run::saving::Saver;
use crate::run::steer::{Action, Mishap};

/// An order to advance is answered after this long, done or not, so that Ctrl-C finds the run at rest.
const TURN: Duration = Duration::from_millis(40);
const SLICE: Duration = Duration::from_millis(2);
const MOST_SLICE_STEPS: u64 = 1 << 12;

/// The name of the changes that only set parameters, which a saved run need not list.
const SETTING: &str = "<set>";

thread_local! {
    /// How far the loop has got through its input, and when its next event is due.
    static COURSE: Cell<(Position, Option<Moment>)> = Cell::default();
    static WARM_UP: Cell<Option<WarmUp>> = const { Cell::new(None) };
    /// The ports at which an output is awaited; an empty list stands for all.
    static AWAITED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

pub fn note_course(position: Position, next_input: Option<Moment>) {
    COURSE.set((position, next_input));
}

pub fn note_warm_up(warm_up: Option<WarmUp>) {
    WARM_UP.set(warm_up);
}

pub(super) fn note_output(port: &str) {
    let is_meant = |name: &String| {
        port.strip_prefix(&**name).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
    };
    AWAITED
        .with_borrow_mut(|awaited| awaited.take_if(|ports| ports.is_empty() || ports.iter().any(is_meant)));
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Order {
    /// To a time, or to the end of the first instant with an output at one of the ports. With the flag, the clock
    /// rests at the last event if nothing more is due.
    Advance(String, Option<Vec<String>>, bool),
    /// To a model's input, with the value and perhaps a time.
    Inject(String, String, String, Option<String>),
    Change(String, String),
    ChangeFile(PathBuf),
    Switch(String, bool),
    Measure(String),
    Variables(String),
    Models(String),
    Ports,
    Times,
    Stats,
    Save(PathBuf),
    End,
}

struct Goal {
    time: Moment,
    awaits_output: bool,
    rests: bool,
    since: Instant,
}

struct Session {
    goal: Option<Goal>,
    has_started: bool,
    slice_steps: u64,
    printer: Printer,
    /// Those that a saved run keeps.
    changes: Vec<TextFile>,
}

pub(super) fn main(model: &dyn Model, arguments: &[OsString]) -> Result<(), Failure> {
    let printer =
        Printer::new(Format::Text, Box::new(io::stdout().lock()) as _).map_err(Failure::of_stdout)?;
    let outcome = crate::single::flags::steered(model, arguments, |changes| {
        let mut session = Session { goal: None, has_started: false, slice_steps: 1, printer, changes };
        Box::new(move |run, target, _| Ok(session.advance(run, target)))
    });
    AWAITED.set(None);
    outcome
}

impl Session {
    /// Carries out orders until the run has reached `target`, or Python ends it.
    fn advance(&mut self, run: &mut dyn Run, target: Moment) -> Outcome {
        if !std::mem::replace(&mut self.has_started, true) {
            self.answer(run, Ok(Tape::default()));
        }
        loop {
            if self.goal.is_some() {
                let ending = match self.pursue(run, target) {
                    Ok(None) => return Outcome::Reached,
                    Ok(Some(ending)) => Ok(written(|tape| tape.text(ending))),
                    Err(failure) => Err(failure),
                };
                self.goal = None;
                self.answer(run, ending);
            }
            let outcome = match channel::order() {
                None | Some(Ok(Order::End)) => return Outcome::Stopped,
                Some(order) => order.and_then(|order| self.obey(run, order)),
            };
            if self.goal.is_none() {
                self.answer(run, outcome);
            }
        }
    }

    fn answer(&mut self, run: &mut dyn Run, outcome: Result<Tape, Failure>) {
        let _ = run.print_outputs(&mut self.printer);
        run.take_warnings().into_iter().for_each(|warning| note(format_args!("warning: {warning}")));
        run.take_log().into_iter().for_each(note);
        answer(outcome);
    }

    /// Says how the way to the goal has ended, or nothing if the loop must act first.
    fn pursue(&mut self, run: &mut dyn Run, target: Moment) -> Result<Option<&'static str>, Failure> {
        let Some(goal) = &mut self.goal else { return Ok(None) };
        let mut begun = Instant::now();
        loop {
            if goal.awaits_output && AWAITED.with_borrow(Option::is_none) {
                (goal.time, goal.awaits_output) = (run.moment(), false);
            }
            if goal.rests && next_time(run).is_none() {
                // This moves no clock, but reports an earlier failure or stop.
                let is_stopped = run.advance_to(run.moment(), 1)? == Outcome::Stopped;
                return Ok(Some(if is_stopped { "stopped" } else { "reached" }));
            } else if begun - goal.since >= TURN {
                return Ok(Some(if goal.awaits_output { "paused" } else { "finishing" }));
            }
            let (stop, mut outcome) = (target.min(goal.time).max(run.moment()), Outcome::Paused);
            for _ in 0..if goal.awaits_output { self.slice_steps } else { 1 } {
                outcome = run.advance_to(stop, if goal.awaits_output { 1 } else { self.slice_steps })?;
                run.print_outputs(&mut self.printer).map_err(Failure::of_stdout)?;
                if outcome != Outcome::Paused
                    || AWAITED.with_borrow(Option::is_none)
                    || run.next_time().is_none()
                {
                    break;
                }
            }
            match outcome {
                Outcome::Stopped => return Ok(Some("stopped")),
                Outcome::Paused => {}
                _ if target <= goal.time && target != Moment::NEVER => return Ok(None),
                _ => return Ok(Some("reached")),
            }
            let took = std::mem::replace(&mut begun, Instant::now()).elapsed();
            self.slice_steps = if took < SLICE { (self.slice_steps * 2).min(MOST_SLICE_STEPS) } else { 1 };
        }
    }

    fn change(&mut self, run: &mut dyn Run, file: TextFile) -> Result<(), Failure> {
        act(run, &Action::Change { file: file.clone() })?;
        self.changes.extend(Some(file).filter(|file| file.name != SETTING));
        Ok(())
    }

    fn obey(&mut self, run: &mut dyn Run, order: Order) -> Result<Tape, Failure> {
        let (mut tape, now) = (Tape::default(), run.now());
        match order {
            Order::Advance(time, ports, rests) => {
                let (time, awaits_output) = (goal_time(run, &time)?, ports.is_some());
                let rests = rests || time == Moment::NEVER;
                self.goal = Some(Goal { time, awaits_output, rests, since: Instant::now() });
                AWAITED.set(ports);
            }
            Order::Inject(model, port, value, time) => {
                act(run, &Action::Inject { model, port, value, time })?
            }
            Order::Change(name, text) => self.change(run, TextFile { name, text })?,
            Order::ChangeFile(path) => self.change(run, crate::formats::files::read(&path)?)?,
            Order::Switch(control, enabled) => act(run, &Action::Switch { control, enabled })?,
            Order::Measure(name) => match measure::read(run, &name) {
                Ok(reading) if measure::is_wide(&name) => tape.map(|tape| {
                    for (name, data) in reading {
                        tape.text(&name);
                        tape.data(&data);
                    }
                }),
                Ok(reading) => reading.iter().for_each(|(_, data)| tape.data(data)),
                Err(absence) => return Err(Failure::Usage(format!("`{name}`: {}", absence.cause()))),
            },
            Order::Variables(path) => {
                let variables: Vec<(_, Value)> = match (run.view(&path), run.control(&path)) {
                    (Ok(model), _) => {
                        let phase = model.phase().map(|phase| ("phase", phase));
                        phase.into_iter().chain(model.parameters()).chain(model.state()).collect()
                    }
                    (_, Ok(control)) => control.parameters().chain(control.state()).collect(),
                    (Err(error), _) => return Err(error.into()),
                };
                tape.map(|tape| {
                    for (name, value) in variables.into_iter().filter(|(_, value)| !value.is_opaque()) {
                        tape.text(name);
                        tape.state(value, now);
                    }
                });
            }
            Order::Models(pattern) => {
                let models = run.views(&pattern)?;
                tape.map(|tape| {
                    for model in models {
                        tape.text(&model.path());
                        tape.text(model.component().model());
                    }
                });
            }
            Order::Ports => {
                let ports = run.view("")?.component().ports();
                let list = |tape: &mut Tape, direction| {
                    ports.iter().filter(|port| port.0 == direction).for_each(|port| tape.text(port.1));
                };
                tape.list(|tape| {
                    tape.list(|tape| list(tape, Direction::Input));
                    tape.list(|tape| list(tape, Direction::Output));
                });
            }
            Order::Times => tape.list(|tape| {
                tape.float(now);
                tape.float(next_time(run).unwrap_or(f64::INFINITY));
            }),
            Order::Stats => tape.data(&serde_json::to_string(&run.statistics()).unwrap_or_default()),
            Order::Save(path) => {
                let position = Position { warm_up: WARM_UP.get(), ..COURSE.get().0 };
                let mut saver = Saver::at(&path, &self.changes)?;
                saver.check(run).and_then(|()| saver.save(run, position))?;
            }
            Order::End => {}
        }
        Ok(tape)
    }
}

fn written(write: impl FnOnce(&mut Tape)) -> Tape {
    let mut tape = Tape::default();
    write(&mut tape);
    tape
}

/// The kernel does not have the next event of the input yet.
fn next_time(run: &mut dyn Run) -> Option<f64> {
    let (_, next_input) = COURSE.get();
    run.next_time().into_iter().chain(next_input.map(Moment::time)).reduce(f64::min)
}

/// A float may lie a little below the tick that it was computed from.
fn goal_time(run: &dyn Run, text: &str) -> Result<Moment, Failure> {
    let (clock, time) = (run.clock(), text.parse().unwrap_or(f64::NAN));
    let goal = match clock.last_by_float(time) {
        _ if time == run.now() => Some(run.moment()),
        Some(goal) if clock.last_reading_as(goal.tick(), time) > goal.tick() => {
            Some(clock.moment(clock.last_reading_as(goal.tick(), time)))
        }
        goal => goal.filter(|goal| goal.tick() >= run.ticks()),
    };
    goal.ok_or_else(|| Failure::Usage(format!("the time must be {} or later, not {text}", run.now())))
}

fn act(run: &mut dyn Run, action: &Action) -> Result<(), Failure> {
    action.apply(run).map_err(|mishap| match mishap {
        Mishap::Refused(cause) => Failure::Usage(cause),
        Mishap::Failed(error) => error.into(),
    })
}

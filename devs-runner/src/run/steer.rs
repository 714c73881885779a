//! What can be done to a run by hand. The studio does it live, and `--replay` does it again.

use devs_runtime::__private::Operation;
use devs_runtime::{Error, ErrorKind, Kinds, Outcome, Request, Scope, Simulation};
use serde::{Deserialize, Serialize};

use crate::formats::text;
use crate::read_changes;
use crate::remote::Results;
use crate::run::model::{Run, TextFile};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
pub enum Action {
    /// Without a time it is due now. The time is text, so that it reads back as it was typed.
    Inject {
        model: String,
        port: String,
        value: String,
        time: Option<String>,
    },
    Change {
        file: TextFile,
    },
    Switch {
        control: String,
        enabled: bool,
    },
    /// The run was stopped here.
    End,
}

pub enum Mishap {
    /// Nothing has changed.
    Refused(String),
    /// The run cannot go on.
    Failed(Error),
}

fn refused(cause: impl ToString) -> Mishap {
    Mishap::Refused(cause.to_string())
}

impl Action {
    pub fn apply(&self, run: &mut dyn Run) -> Result<(), Mishap> {
        match self {
            Self::Inject { model, port, value, time } => {
                let parse = |text: &str| {
                    let time = text.trim().parse().ok().filter(|time: &f64| time.is_finite());
                    time.ok_or_else(|| refused(format_args!("`{text}` is not a time")))
                };
                let time = time.as_deref().map_or(Ok(run.now()), parse)?;
                let mut inject = |value| run.inject_into(time, model, port, value);
                // Nothing typed is the empty text, or else no value.
                let injected = inject(value).or_else(|error| match value.is_empty() {
                    true => inject("null").map_err(|_| error),
                    false => Err(error),
                });
                injected.map_err(refused)
            }
            Self::Change { file } => run.change(file),
            Self::Switch { control, enabled } => run.switch(control, *enabled).map_err(refused),
            Self::End => Ok(()),
        }
    }
}

/// The methods of [`Simulation`] that only a steered run and its replay need.
pub trait Steer {
    fn ticks(&self) -> u64;
    fn advance_to_tick(&mut self, tick: u64, steps: u64) -> Result<Outcome, Error>;
    /// Applies what a change file has for now or earlier, and books the rest: all of it or nothing.
    fn change(&mut self, file: &TextFile) -> Result<(), Mishap>;
    fn observe_only(&mut self, patterns: &[&str]) -> Result<(), Error>;
    /// The top model's outputs and the lines that controls have logged, by time.
    fn take_results(&mut self, results: &mut Results);
}

impl<K: Kinds> Steer for Simulation<K> {
    fn ticks(&self) -> u64 {
        self.ticks()
    }

    fn advance_to_tick(&mut self, tick: u64, steps: u64) -> Result<Outcome, Error> {
        self.run_steps_until_tick(tick, steps)
    }

    fn change(&mut self, file: &TextFile) -> Result<(), Mishap> {
        let mut due = read_changes::<K>(&file.text, &file.name).map_err(refused)?;
        due.sort_by(|a, b| a.0.total_cmp(&b.0));
        let later = due.split_off(due.partition_point(|(time, _)| *time <= self.now()));
        later.iter().try_for_each(|(time, _)| self.check_time_of_change(*time)).map_err(refused)?;
        // The kernel takes a refused request back whole, so those that are due become one.
        let join = |mut all: Request<K>, next: Request<K>| {
            all.operations.push(Operation::Within(Scope::PARENT));
            all.operations.extend(next.operations);
            all.origin = Some(file.name.as_str().into());
            all
        };
        if let Some(request) = due.into_iter().map(|(_, request)| request).reduce(join) {
            self.apply(request).map_err(|error| match error.kind() {
                ErrorKind::Refused => refused(error),
                _ => Mishap::Failed(error),
            })?;
        }
        later.into_iter().try_for_each(|(time, request)| self.apply_at(time, request)).map_err(Mishap::Failed)
    }

    fn observe_only(&mut self, patterns: &[&str]) -> Result<(), Error> {
        self.observe_only(patterns)
    }

    fn take_results(&mut self, results: &mut Results) {
        // A control's line begins with its time.
        let timed = |line: String| {
            let (time, rest) = line.split_once(' ').unwrap_or_default();
            (time.parse().unwrap_or(0.0), text::quoted(rest))
        };
        let mut lines = self.take_log().into_iter().map(timed).peekable();
        for output in self.take_outputs() {
            while let Some((time, line)) = lines.next_if(|(time, _)| *time <= output.time()) {
                results.push(time, "", &line);
            }
            results.push(output.time(), output.port(), &text::data(output.value()));
        }
        lines.for_each(|(time, line)| results.push(time, "", &line));
    }
}

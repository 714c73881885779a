//! What can be done to a run by hand. The studio does it live, and `--replay` does it again.

use devs_runtime::__private::{Decimal, Moment, Operation};
use devs_runtime::{Error, ErrorKind, Kinds, Request, Scope, Simulation};
use serde::{Deserialize, Serialize};

use crate::formats::changes::read_typed_changes;
use crate::formats::text;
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

fn due(run: &dyn Run, text: &str) -> Result<Moment, Mishap> {
    let time = text.trim().parse().ok().filter(|time| *time != Decimal::INFINITY);
    let due = time.map(|time| run.clock().nearest(time)).filter(|due| due.tick() >= run.ticks());
    due.ok_or_else(|| refused(format_args!("the time must be {} or later, not `{text}`", run.now())))
}

impl Action {
    pub fn apply(&self, run: &mut dyn Run) -> Result<(), Mishap> {
        match self {
            Self::Inject { model, port, value, time } => {
                let due =
                    time.as_deref().map_or(Ok(run.clock().moment(run.ticks())), |time| due(run, time))?;
                let mut inject = |value| run.inject_at(due, model, port, value);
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
    fn switch(&mut self, control: &str, enabled: bool) -> Result<(), Error>;
    /// Applies what a change file has for now or earlier, and books the rest: all of it or nothing.
    fn change(&mut self, file: &TextFile) -> Result<(), Mishap>;
    /// The top model's outputs and the lines that controls have logged, by time.
    fn take_results(&mut self, results: &mut Results);
}

impl<K: Kinds> Steer for Simulation<K> {
    fn ticks(&self) -> u64 {
        self.ticks()
    }

    fn switch(&mut self, control: &str, enabled: bool) -> Result<(), Error> {
        if enabled { self.enable(control) } else { self.disable(control) }
    }

    fn change(&mut self, file: &TextFile) -> Result<(), Mishap> {
        let typed = read_typed_changes::<K>(&file.text, &file.name).map_err(refused)?;
        let timed = typed.into_iter().map(|(time, request)| (self.clock().nearest(time), request));
        let mut due: Vec<_> = timed.collect();
        due.sort_by_key(|(moment, _)| moment.tick());
        let later = due.split_off(due.partition_point(|(moment, _)| moment.tick() <= self.ticks()));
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
        later.into_iter().for_each(|(moment, request)| self.apply_at_moment(moment, request));
        Ok(())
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
                results.push(time, "", &line, false);
            }
            let (time, value) = (output.time(), output.value());
            let is_string = value.get::<String>().is_some();
            results.push(time, output.port(), &text::message(value, time, text::data), is_string);
        }
        lines.for_each(|(time, line)| results.push(time, "", &line, false));
    }
}

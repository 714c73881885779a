//! The record of a steered run, and its replay.
//!
//! A record is JSON Lines: a header, and then each action with the moment at which it was taken.

use std::collections::VecDeque;

use devs_runtime::__private::{Decimal, Moment};
use devs_runtime::Outcome;
use serde::{Deserialize, Serialize};

use crate::formats::text::json_line_error;
use crate::process::failure::Failure;
use crate::run::model::{Run, TextFile};
use crate::run::steer::{Action, Mishap};

pub const HEADER: &str = r#"{"record":1}"#;

/// A place in a run that does not depend on how the run is cut into slices.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Position {
    pub time: f64,
    pub ticks: u64,
    pub steps: u64,
    /// All that was due by then had happened. Otherwise the last step had only just been made.
    pub settled: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Entry {
    /// Absent if the run has not moved since the entry before, or since its start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Position>,
    #[serde(flatten)]
    pub action: Action,
}

/// Without a record, it lets a run go its own way.
#[derive(Default)]
pub struct Replay {
    name: String,
    /// Those still to come, each with its line.
    entries: VecDeque<(usize, Entry)>,
}

impl Replay {
    pub fn read(TextFile { name, text }: &TextFile) -> Result<Self, Failure> {
        let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        if lines.next().is_none_or(|(_, first)| first.split_whitespace().collect::<String>() != HEADER) {
            return Err(Failure::Fault(format!(
                "{name} is not the record of a run in the studio, which begins with {HEADER}"
            )));
        }
        let entry = |(number, line)| match serde_json::from_str(line) {
            Ok(entry) => Ok((number, entry)),
            Err(error) => Err(Failure::Fault(format!("{name}:{number}: {}", json_line_error(error)))),
        };
        Ok(Self { name: name.clone(), entries: lines.map(entry).collect::<Result<_, _>>()? })
    }

    /// How many actions are still to come.
    pub fn pending(&self) -> usize {
        self.entries.len()
    }

    /// As [`Self::advance_to`], towards the last tick by `time`, or else the end time.
    pub fn advance(&mut self, run: &mut dyn Run, time: Option<f64>, steps: u64) -> Result<Outcome, Failure> {
        let later =
            |time: f64| Decimal::of(time).filter(|_| time > run.now()).map(|time| run.clock().last_by(time));
        let target =
            time.map_or(run.end(), |time| later(time).map_or(run.moment(), |end| end.max(run.moment())));
        self.advance_to(run, target, steps)
    }

    /// As [`Run::advance_to`], and takes each action at its moment.
    pub fn advance_to(&mut self, run: &mut dyn Run, target: Moment, steps: u64) -> Result<Outcome, Failure> {
        while let Some((line, Entry { at, action })) = self.entries.front() {
            let fault = |cause: String| Failure::Fault(format!("{}:{line}: {cause}", self.name));
            if let Some(outcome) = at.map_or(Ok(None), |at| approach(run, at, target, steps, &fault))? {
                return Ok(outcome);
            }
            match action.apply(run) {
                Ok(()) if matches!(action, Action::End) => return Ok(Outcome::Stopped),
                Ok(()) => drop(self.entries.pop_front()),
                Err(Mishap::Refused(cause)) => return Err(fault(cause)),
                Err(Mishap::Failed(error)) => return Err(error.into()),
            }
        }
        Ok(run.advance_to(target, steps)?)
    }
}

/// Gives nothing once the run is at the moment, and until then the outcome of a slice towards it.
fn approach(
    run: &mut dyn Run,
    position: Position,
    target: Moment,
    steps: u64,
    fault: &dyn Fn(String) -> Failure,
) -> Result<Option<Outcome>, Failure> {
    let misfit = || {
        fault(format!(
            "this action was taken after step {} at time {}, and this run has no such moment; \
             use the model, the seed and the flags that it was recorded with",
            position.steps, position.time
        ))
    };
    let missing = position.steps.checked_sub(run.statistics().steps).ok_or_else(misfit)?;
    if missing > 0 {
        return match run.advance_to(target, steps.min(missing))? {
            Outcome::Passive => Err(misfit()),
            outcome => Ok(Some(outcome)),
        };
    }
    if position.settled {
        if steps == 0 || position.ticks > target.tick() {
            let outcome = run.advance_to(target, steps)?;
            return Ok(Some(if outcome == Outcome::Passive { Outcome::Reached } else { outcome }));
        }
        let outcome = run.advance_to(run.clock().moment(position.ticks), steps)?;
        if !matches!(outcome, Outcome::Passive | Outcome::Reached) {
            return Ok(Some(outcome));
        }
    }
    let is_there = (run.ticks(), run.statistics().steps) == (position.ticks, position.steps);
    if is_there { Ok(None) } else { Err(misfit()) }
}

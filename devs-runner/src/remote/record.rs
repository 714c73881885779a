//! Writes down what is done to a run. The studio keeps the lines, so that they outlive a crash.

use devs_files::roxmltree::Node;
use devs_runtime::__private::Decimal;
use serde_json::{Value as Json, json};

use super::say;
use crate::run::model::{Run, TextFile};
use crate::run::replay::{Entry, HEADER, Position};
use crate::run::steer::{Action, Mishap};

/// The time of a later tick, printed from a float, may name a neighbour of it.
const MOST_EXACT_TICKS: u64 = 999_999_999_999_999;

#[derive(Default)]
pub struct Record {
    resolution: f64,
    actions: usize,
    has_begun: bool,
    /// Since the last action.
    has_moved: bool,
    is_settled: bool,
    /// The command line would refuse the setup, since it expects no model to be added.
    is_open_ended: bool,
    /// The flag that ends an unsteered run where this one was cut short.
    ending: Option<String>,
}

impl Record {
    /// `actions` are taken over from an earlier run, whose lines the studio still has.
    pub fn new(resolution: f64, actions: usize, is_open_ended: bool) -> Self {
        if actions == 0 {
            say(&json!({ "record": { "line": HEADER, "changes": "" } }));
        }
        Self { resolution, actions, is_open_ended, ..Self::default() }
    }

    pub fn note_advance(&mut self, is_settled: bool) {
        (self.has_begun, self.has_moved, self.is_settled) = (true, true, is_settled);
    }

    pub fn take(&mut self, run: &mut dyn Run, action: Action) -> Result<(), Mishap> {
        let (time, ticks, steps) = (run.now(), run.ticks(), run.statistics().steps);
        let at = self.has_moved.then_some(Position { time, ticks, steps, settled: self.is_settled });
        let changes = match &action {
            Action::Change { file } => retimed(file, time, self.time_for_change_file(run)),
            _ => String::new(),
        };
        let entry = Entry { at, action };
        // Written first, since the action may end the process.
        let line = serde_json::to_string(&entry).unwrap_or_default();
        say(&json!({ "record": { "line": line, "changes": changes } }));
        let outcome = entry.action.apply(run);
        match outcome {
            Err(Mishap::Refused(_)) => say(&json!({ "retract": true })),
            _ => (self.actions, self.has_moved) = (self.actions + 1, false),
        }
        outcome
    }

    /// The run ends here, though a replay would go on.
    pub fn cut_short(&mut self, run: &mut dyn Run) {
        if self.actions > 0 || self.is_settled && run.ticks() > MOST_EXACT_TICKS {
            let _ = self.take(run, Action::End);
        } else if self.is_settled {
            self.ending = Some(format!("--until={}", run.now()));
        } else {
            self.ending = Some(format!("--max-steps={}", run.statistics().steps));
        }
    }

    /// A change file acts before the steps of its instant, so after one the next tick comes closest.
    fn time_for_change_file(&self, run: &dyn Run) -> Decimal {
        let statistics = run.statistics();
        let is_after_step = statistics.steps > 0 && statistics.time >= run.now();
        Decimal::of(self.resolution).unwrap_or(Decimal::ZERO).times(run.ticks() + u64::from(is_after_step))
    }

    pub fn status(&self) -> Json {
        json!({
            "begun": self.has_begun,
            "actions": self.actions,
            "isNeeded": self.actions > 0 || self.is_open_ended,
            "ending": self.ending,
        })
    }
}

/// The `<change>` elements of a file, with the time `instead` for those that are due by `now`.
fn retimed(file: &TextFile, now: f64, instead: Decimal) -> String {
    let Ok(document) = devs_files::parse_xml(&file.text) else { return String::new() };
    let change = |change: Node| {
        let typed: Decimal = change.attribute("at")?.trim().parse().ok()?;
        let time = typed.to_f64();
        let inside = change.first_child()?.range().start..change.last_child()?.range().end;
        let at = if time > now { typed } else { instead };
        Some((time, format!("  <change at=\"{at}\">{}</change>\n", file.text.get(inside)?)))
    };
    let mut changes: Vec<_> = document.root_element().children().filter_map(change).collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    changes.into_iter().map(|(_, text)| text).collect()
}

//! The latest events. A fast run lists only as many as a person could scroll through.

use std::collections::VecDeque;
use std::time::Instant;

use devs_runtime::{Cause, Event};
use serde_json::{Value as Json, json};

use super::inspect::{brief, phase_name};
use crate::formats::text;

const MOST_ENTRIES: usize = 2000;
const ENTRIES_A_SECOND: f64 = 1000.0;

/// Fewer entries in a row would tell no story.
const SHORTEST_BURST: usize = 100;

struct Entry {
    time: f64,
    kind: &'static str,
    model: String,
    name: String,
    value: String,
    /// How many events before this one are not listed.
    skipped: u64,
}

pub struct Log {
    entries: VecDeque<Entry>,
    /// How many entries there have been.
    count: u64,
    skipped: u64,
    allowance: usize,
    topped_up: Instant,
}

impl Log {
    pub fn new() -> Self {
        let entries = VecDeque::new();
        Self { entries, count: 0, skipped: 0, allowance: MOST_ENTRIES, topped_up: Instant::now() }
    }

    pub fn refill(&mut self) {
        self.allowance = MOST_ENTRIES;
    }

    pub fn top_up(&mut self) {
        let earned = (self.topped_up.elapsed().as_secs_f64() * ENTRIES_A_SECOND) as usize;
        if earned >= SHORTEST_BURST {
            self.allowance = (self.allowance + earned).min(MOST_ENTRIES);
            self.topped_up = Instant::now();
        }
    }

    pub fn see(&mut self, event: &Event) {
        if self.allowance == 0 {
            self.skipped += 1;
            return;
        }
        self.allowance -= 1;
        match *event {
            Event::Message { time, model, port, direction, value, .. } => {
                let kind = if direction == devs_runtime::Direction::Input { "input" } else { "output" };
                self.push(time, kind, model.path(), port.to_owned(), brief(&text::data(value)));
            }
            Event::Transition { time, model, cause, next, .. } => {
                let kind = match cause {
                    Cause::Start => "start",
                    Cause::Internal => "internal",
                    Cause::External => "external",
                    _ => "confluent",
                };
                let next = next.map(|next| format!("until {}", text::number(next))).unwrap_or_default();
                self.push(time, kind, model.path(), phase_name(&model).unwrap_or_default(), next);
            }
            Event::Change { time, network, operation, .. } => {
                self.push(time, "change", network.to_owned(), String::new(), operation.to_owned());
            }
            Event::Control { time, control, action, .. } => {
                self.push(time, "control", String::new(), control.to_owned(), brief(action));
            }
            _ => {}
        }
    }

    /// Listed however fast the run is.
    pub fn note(&mut self, time: f64, kind: &'static str, text: &str) {
        self.push(time, kind, String::new(), String::new(), text.to_owned());
    }

    fn push(&mut self, time: f64, kind: &'static str, model: String, name: String, value: String) {
        if self.entries.len() == MOST_ENTRIES {
            self.entries.pop_front();
        }
        let skipped = std::mem::take(&mut self.skipped);
        self.entries.push_back(Entry { time, kind, model, name, value, skipped });
        self.count += 1;
    }

    /// The entries from number `first` on, as far as they are kept.
    pub fn since(&self, first: u64) -> Json {
        let wanted = self.count.saturating_sub(first).min(self.entries.len() as u64) as usize;
        let rows = self.entries.range(self.entries.len() - wanted..).map(|entry| {
            json!([entry.time, entry.kind, entry.model, entry.name, entry.value, entry.skipped])
        });
        let mut log = json!({ "count": self.count, "skipped": self.skipped });
        log["rows"] = rows.collect();
        log
    }
}

//! Tells the studio of events as they happen, and of the model whose code is running, so that it
//! knows both if that code hangs or ends the process. A fast run lists only short bursts.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use devs_runtime::{Cause, Event};
use serde_json::json;

use super::inspect::{brief, phase_name};
use super::say;
use crate::formats::text;

/// At the start, and for each step or action by hand.
const LONGEST_BURST: usize = 2000;

/// Fewer entries in a row would tell no story.
const SHORTEST_BURST: usize = 100;
const ENTRIES_A_SECOND: f64 = 1000.0;

pub struct Log {
    allowance: usize,
    topped_up: Instant,
    /// How many steps since the last entry are not listed in full.
    skipped: u64,
    /// The models that have yet to make their transitions in this step, the running one first.
    waiting: VecDeque<String>,
}

impl Log {
    pub fn new() -> Self {
        Self { allowance: LONGEST_BURST, topped_up: Instant::now(), skipped: 0, waiting: VecDeque::new() }
    }

    pub fn is_listing(&self) -> bool {
        self.allowance > 0
    }

    pub fn skipped(&self) -> u64 {
        self.skipped
    }

    pub fn refill(&mut self) {
        self.allowance = LONGEST_BURST;
    }

    /// Once a burst is over, the next waits for at least `rest`.
    pub fn top_up(&mut self, rest: Duration) {
        let waited = self.topped_up.elapsed();
        let earned = (waited.as_secs_f64() * ENTRIES_A_SECOND) as usize;
        if earned >= SHORTEST_BURST && (self.is_listing() || waited >= rest) {
            self.allowance = (self.allowance + earned).min(LONGEST_BURST);
            self.topped_up = Instant::now();
        }
    }

    pub fn note_steps(&mut self, steps: u64) {
        if !self.is_listing() {
            self.skipped += steps;
        }
    }

    pub fn announce(&mut self, time: f64, models: &mut dyn Iterator<Item = String>) {
        if self.is_listing() {
            self.waiting = models.take(self.allowance).collect();
            self.tell_running(time);
        }
    }

    fn tell_running(&self, time: f64) {
        let model = self.waiting.front().filter(|_| self.is_listing());
        say(&json!({ "running": { "time": time, "model": model } }));
    }

    /// Counts an event without listing it.
    pub fn pass_over(&mut self, time: f64) {
        if self.is_listing() {
            self.allowance -= 1;
            self.waiting.clear();
            self.tell_running(time);
        }
    }

    pub fn see(&mut self, event: &Event) {
        if !self.is_listing() {
            return;
        }
        self.allowance -= 1;
        let time = match *event {
            Event::Message { time, model, port, direction, value, .. } => {
                let kind = if direction == devs_runtime::Direction::Input { "input" } else { "output" };
                self.tell(time, kind, &model.path(), port, &brief(&text::data(value)));
                time
            }
            Event::Transition { time, model, cause, next, .. } => {
                let kind = match cause {
                    Cause::Start => "start",
                    Cause::Internal => "internal",
                    Cause::External => "external",
                    _ => "confluent",
                };
                let next = next.map(|next| format!("until {}", text::number(next))).unwrap_or_default();
                self.tell(time, kind, &model.path(), &phase_name(&model).unwrap_or_default(), &next);
                self.waiting.pop_front();
                return self.tell_running(time);
            }
            Event::Change { time, network, operation, .. } => {
                self.tell(time, "change", network, "", operation);
                time
            }
            Event::Control { time, control, action, .. } => {
                self.tell(time, "control", "", control, &brief(action));
                time
            }
            _ => return,
        };
        if !self.is_listing() {
            self.tell_running(time);
        }
    }

    /// Listed however fast the run is.
    pub fn note_error(&mut self, time: f64, text: &str) {
        self.tell(time, "error", "", "", text);
    }

    fn tell(&mut self, time: f64, kind: &str, model: &str, name: &str, value: &str) {
        say(&json!({ "event": [time, kind, model, name, value, std::mem::take(&mut self.skipped)] }));
    }
}

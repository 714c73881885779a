//! How far a run has got through its input, its samples and its warm-up. A saved run keeps that.

use devs_core::values::random::{combine, hash_text};
use serde::{Deserialize, Serialize};

use crate::process::failure::note;
use crate::run::input::Arrival;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Position {
    pub input: Taken,
    /// The tick of the last sample.
    pub last_sample: Option<u64>,
    #[serde(default)]
    pub warm_up: Option<WarmUp>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct WarmUp {
    /// Its end.
    pub tick: u64,
    pub is_over: bool,
}

/// The first events of an input.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Taken {
    pub count: u64,
    latest_tick: u64,
    digest: u64,
}

impl Taken {
    pub fn add(&mut self, arrival: &Arrival, tick: u64) {
        let event = combine(hash_text(&arrival.port), hash_text(&arrival.value));
        (self.count, self.latest_tick) = (self.count + 1, self.latest_tick.max(tick));
        self.digest = combine(combine(self.digest, tick), event);
    }

    /// Whether the event that follows those `skipped` is one of these too.
    pub fn covers(&self, skipped: &Self, tick: u64) -> bool {
        skipped.count < self.count && tick <= self.latest_tick
    }

    /// An input that starts after the saved run has none skipped, and that is no mistake.
    pub fn warn_if_other(&self, skipped: &Self, input: &str) {
        if skipped.count > 0 && skipped != self {
            note(format_args!(
                "warning: {input}: its first {} lie before the saved run and are skipped, but that run had other input",
                crate::formats::text::counted(skipped.count as usize, "event")
            ));
        }
    }
}

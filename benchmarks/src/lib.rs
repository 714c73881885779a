//! What the contestants and the comparison share.

pub mod split_mix;

use std::time::Instant;

use serde::{Deserialize, Serialize};

/// What one run did, with the names of `--stats`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Figures {
    pub internal: u64,
    pub external: u64,
    pub confluent: u64,
    pub messages: u64,
    pub changes: u64,
    pub models: u64,
    pub build_seconds: f64,
    pub run_seconds: f64,
}

impl Figures {
    /// A confluent transition counts twice.
    pub fn transitions(&self) -> u64 {
        self.internal + self.external + 2 * self.confluent
    }

    /// Times building and running, and prints the figures that the run returns.
    pub fn print<Model>(build: impl FnOnce() -> Model, run: impl FnOnce(&mut Model) -> Self) {
        let started = Instant::now();
        let mut model = build();
        let build_seconds = started.elapsed().as_secs_f64();
        let figures = run(&mut model);
        let run_seconds = started.elapsed().as_secs_f64() - build_seconds;
        println!("{}", serde_json::json!(Self { build_seconds, run_seconds, ..figures }));
    }
}

/// DEVStone's closed-form counts, without the seeder.
pub fn devstone_counts(kind: &str, size: u64) -> Figures {
    let (k, levels) = (size - 1, size - 1);
    let (triangle, sweeps) = (k * size / 2, levels + k * levels * (levels - 1) / 2);
    let (models, transitions, messages) = match kind {
        "LI" => (k * levels + 1, k * levels + 1, k * levels + 1),
        "HOmod" => (
            (k + triangle) * levels + 1,
            1 + levels * k * k + sweeps * (k + triangle),
            1 + sweeps * (3 * k * k + k * (k - 1) / 2) - 2 * k * (k - 1),
        ),
        _ => (k * levels + 1, triangle * levels + 1, triangle * levels + 1),
    };
    Figures { internal: transitions, external: transitions, messages, models, ..Figures::default() }
}

/// The command-line argument at `place`.
pub fn argument<T: std::str::FromStr>(place: usize) -> T {
    std::env::args()
        .nth(place)
        .and_then(|text| text.parse().ok())
        .unwrap_or_else(|| panic!("argument {place} is missing or malformed"))
}

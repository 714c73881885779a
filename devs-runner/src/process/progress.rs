//! A progress bar on stderr, if that is a terminal and the work takes a while.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);
const LENGTH: u64 = 10_000;

pub struct Progress {
    started: Instant,
    /// None if nobody is watching.
    next_draw: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new() -> Self {
        let started = Instant::now();
        Self { started, next_draw: io::stderr().is_terminal().then(|| started + PATIENCE), bar: None }
    }

    /// `state` gives the share that is done, if the end is known, and a text.
    pub fn update(&mut self, state: &dyn Fn() -> (Option<f64>, String)) {
        if self.next_draw.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.next_draw = Some(Instant::now() + REDRAW);
        let (share, message) = state();
        let bar = self.bar.get_or_insert_with(|| {
            let template = match share {
                Some(_) => "{wide_bar} {percent:>3}%  {msg}  {eta} left",
                None => "{spinner} {msg}  {elapsed}",
            };
            let style =
                ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(LENGTH).with_style(style).with_elapsed(self.started.elapsed());
            bar.with_finish(ProgressFinish::AndClear)
        });
        bar.set_position((share.unwrap_or_default().min(1.0) * LENGTH as f64) as u64);
        bar.set_message(message);
        bar.tick();
    }

    /// Makes way for other text on the terminal. The bar returns after a quiet spell.
    pub fn step_aside(&mut self) {
        self.bar = None;
        self.next_draw = self.next_draw.map(|_| Instant::now() + PATIENCE);
    }
}

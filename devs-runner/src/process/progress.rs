//! A progress bar on stderr, if that is a terminal and the work takes a while.
//!
//! It is drawn by hand, since a library for it would add a tenth to the first `devs run`.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::formats::text::abridged;

const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);
const BAR_WIDTH: usize = 20;

/// A line that wraps could not be drawn over.
const MOST_COLUMNS: usize = 78;

pub struct Progress {
    started: Instant,
    /// None if nobody is watching.
    next_draw: Option<Instant>,
    /// The width of the line that is on the screen.
    drawn: usize,
}

impl Progress {
    pub fn new() -> Self {
        let started = Instant::now();
        let is_watched =
            io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        #[cfg(feature = "python")]
        let is_watched = is_watched || crate::python::is_hosted();
        Self { started, next_draw: is_watched.then(|| started + PATIENCE), drawn: 0 }
    }

    /// `state` gives the share that is done, if the end is known, and a text.
    pub fn update(&mut self, state: &dyn Fn() -> (Option<f64>, String)) {
        if self.next_draw.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.next_draw = Some(Instant::now() + REDRAW);
        let (share, message) = state();
        #[cfg(feature = "python")]
        if crate::python::is_hosted() {
            return crate::python::progress(share, &message);
        }
        self.draw(&line(share, &message, self.started.elapsed().as_secs_f64()));
    }

    /// Makes way for other text on the terminal. The bar returns after a quiet spell.
    pub fn step_aside(&mut self) {
        if self.drawn > 0 {
            self.draw("");
        }
        self.next_draw = self.next_draw.map(|_| Instant::now() + PATIENCE);
    }

    fn draw(&mut self, line: &str) {
        let _ = io::stderr().write_all(format!("\r{line:0$}\r", self.drawn).as_bytes());
        self.drawn = line.chars().count();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.step_aside();
    }
}

fn line(share: Option<f64>, message: &str, seconds: f64) -> String {
    let line = match share.filter(|share| *share > 0.0).map(|share| share.min(1.0)) {
        Some(share) => {
            let bar = "█".repeat((share * BAR_WIDTH as f64) as usize);
            let (percent, left) = ((share * 100.0).floor(), duration(seconds * (1.0 - share) / share));
            format!("{bar:░<BAR_WIDTH$} {percent:>3}%  {message}  {left} left")
        }
        None => format!("{message}  {}", duration(seconds)),
    };
    abridged(&line, MOST_COLUMNS)
}

/// In the largest unit of which it has two.
fn duration(seconds: f64) -> String {
    let mut units = [(86_400.0, 'd'), (3600.0, 'h'), (60.0, 'm')].into_iter();
    let (length, unit) = units.find(|(length, _)| seconds >= 2.0 * length).unwrap_or((1.0, 's'));
    format!("{:.0}{unit}", seconds / length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_shows_the_time_left_if_the_end_is_known() {
        assert_eq!(line(Some(0.25), "5 runs", 60.0), "█████░░░░░░░░░░░░░░░  25%  5 runs  3m left");
        assert_eq!(line(Some(1.5), "late", 1.0), "████████████████████ 100%  late  0s left");
        for unknown in [None, Some(0.0), Some(f64::NAN)] {
            assert_eq!(line(unknown, "time 7", 12.2), "time 7  12s");
        }
        assert!(line(Some(1e-300), &"long".repeat(50), 1.0).chars().count() < 80);
    }
}

//! All that the command says. It goes to stderr, since stdout belongs to the simulation.

use std::io::Write;
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
pub use devs_runner::__private::counted;
use indicatif::{ProgressBar, ProgressStyle};

const ERROR: Style = AnsiColor::BrightRed.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const STATUS: Style = AnsiColor::BrightGreen.on_default().bold();

/// Colours are dropped where they are not wanted.
pub fn show(text: &str) {
    // With stderr closed there is nobody left to tell.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// A command's result, on stdout. A reader that has had enough is no error.
pub fn print(text: &str) -> anyhow::Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            anyhow::bail!("cannot write the output: {error}")
        }
        _ => Ok(()),
    }
}

/// The error of a faulty model. Its report is shown above the line that sums it up.
#[derive(Debug)]
pub struct Faults {
    pub report: String,
    pub summary: String,
}

impl std::fmt::Display for Faults {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.summary)
    }
}

impl std::error::Error for Faults {}

pub fn error(error: &anyhow::Error) {
    if let Some(Faults { report, .. }) = error.downcast_ref() {
        show(report);
    }
    show(&format!("{ERROR}error{ERROR:#}: {error:#}\n"));
}

pub fn warning(text: impl std::fmt::Display) {
    show(&format!("{WARNING}warning{WARNING:#}: {text}\n"));
}

pub fn status(verb: &str, rest: impl std::fmt::Display) {
    show(&format!("{STATUS}{verb}{STATUS:#} {rest}\n"));
}

/// Shows on a terminal only, and leaves no trace.
pub fn spinner(message: String) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {wide_msg} {elapsed}");
    let spinner = ProgressBar::new_spinner()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
        .with_finish(indicatif::ProgressFinish::AndClear)
        .with_message(message);
    spinner.enable_steady_tick(Duration::from_millis(100));
    spinner
}

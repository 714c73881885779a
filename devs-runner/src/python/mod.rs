//! The mode in which the Python package drives this process, through a socket that is its stdin.
//!
//! Python sends the flags of the command line, and the run or the sweep is made as for those. What would go to
//! the terminal goes to Python instead: the rest of the runner asks [`is_hosted`] at those few places. Orders
//! come as JSON, and answers leave in the form of [`tape`].

mod atomic;
pub(crate) mod attachments;
mod channel;
pub(crate) mod live;
pub(crate) mod rows;
pub mod tape;

use std::ffi::OsString;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use devs_core::description::Detail;
use serde::Deserialize;

pub use self::atomic::{Bags, Instance};
pub(crate) use self::channel::is_hosted;
use self::tape::Tape;
use crate::process::failure::Failure;
use crate::run::model::{Model, Settings};

/// The first argument that asks for this mode.
pub const PYTHON: &str = "python-host";

/// How often the process looks whether Python is still there.
const WATCH: Duration = Duration::from_millis(100);

static SWEEPS_IN_TURN: AtomicBool = AtomicBool::new(false);

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Order {
    Run(Work),
    Sweep(Work),
    /// Of a model with parts in Python.
    SweepInTurn(Work),
    /// A run that then takes the orders of [`live`].
    Start(Work),
    Describe,
}

#[derive(Deserialize)]
struct Work {
    flags: Vec<String>,
    /// What stands in for files, each with the number of frames that follow the order for it.
    attachments: Vec<(String, usize)>,
}

impl Work {
    fn arguments(self, first: &[&str]) -> Vec<OsString> {
        attachments::receive(self.attachments);
        first.iter().map(OsString::from).chain(self.flags.into_iter().map(OsString::from)).collect()
    }
}

pub(crate) fn main(model: &dyn Model) -> Result<(), Failure> {
    channel::open().map_err(|_| Failure::Usage(format!("only the Python package can use `{PYTHON}`")))?;
    end_with_parent();
    while let Some(order) = channel::order() {
        rows::begin();
        SWEEPS_IN_TURN.store(matches!(order, Ok(Order::SweepInTurn(_))), Ordering::Relaxed);
        let outcome = order.and_then(|order| match order {
            Order::Run(work) => crate::single::flags::main(model, &work.arguments(&["run"])),
            Order::Sweep(work) | Order::SweepInTurn(work) => {
                crate::sweep::main(model, &work.arguments(&["devs", "sweep"]))
            }
            Order::Start(work) => live::main(model, &work.arguments(&["start"])),
            Order::Describe => {
                let run = model.build(&Settings::default(), &[], None)?;
                let listing = crate::single::describe::of_run(&model.outline()?, &*run, Detail::Full);
                channel::post("description", |tape| tape.text(&listing));
                Ok(())
            }
        });
        attachments::receive(Vec::new());
        answer(outcome.map(|()| Tape::default()));
    }
    Ok(())
}

/// The socket cannot tell, since a process that Python has forked may hold it open, and a busy model never reads it.
fn end_with_parent() {
    let named = std::env::args().nth(2).and_then(|id| id.parse().ok());
    let parent = named.unwrap_or_else(std::os::unix::process::parent_id);
    std::thread::spawn(move || {
        while std::os::unix::process::parent_id() == parent {
            std::thread::sleep(WATCH);
        }
        std::process::exit(1)
    });
}

/// Ends an order, with the one value on the tape or with none.
fn answer(outcome: Result<Tape, Failure>) {
    rows::post();
    match outcome {
        Ok(value) if value.0.is_empty() => channel::post("done", Tape::null),
        Ok(mut value) => channel::post("done", |tape| tape.0.append(&mut value.0)),
        Err(failure) => channel::post("error", |tape| {
            tape.truth(matches!(failure, Failure::Flags(_) | Failure::Usage(_)));
            tape.text(&failure.into_message());
        }),
    }
    channel::flush();
}

pub(crate) fn sweeps_in_turn() -> bool {
    SWEEPS_IN_TURN.load(Ordering::Relaxed)
}

/// Whether a run's output goes to Python. A sweep may keep it in files.
#[inline]
pub(crate) fn takes_output() -> bool {
    is_hosted() && !sweeps_in_turn()
}

/// A line for stderr.
pub(crate) fn note(line: &str) {
    channel::post("note", |tape| tape.text(line));
}

/// `share` is the part of the work that is done, if its end is known.
pub(crate) fn progress(share: Option<f64>, text: &str) {
    channel::post("progress", |tape| {
        tape.float(share.unwrap_or(f64::NAN));
        tape.text(text);
    });
    channel::flush();
}

/// The value of a measure, spelt as data.
pub(crate) fn measure(time: f64, name: &str, data: &str) {
    channel::post("measure", |tape| {
        tape.float(time);
        tape.text(name);
        tape.data(data);
    });
}

/// The JSON of `--stats`.
pub(crate) fn statistics(json: &str) {
    channel::post("stats", |tape| tape.data(json));
}

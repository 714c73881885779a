//! A run under the studio's control: orders come as JSON lines on stdin, and answers go to stdout.
//!
//! Once `ready` is said, the first line is a [`Start`]. Each later one is an [`Order`] with an `id`,
//! which its answer repeats beside `ok` or `error`. A change of the run's state is told unasked, as
//! `status`. So is all that must outlive the process: the record, the results, the log and a snapshot.

mod inspect;
mod log;
mod map;
mod pictures;
mod record;
mod recorder;
mod results;
mod series;
mod session;
mod structure;
mod watcher;

use std::io::{self, BufRead, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value as Json, json};

pub use self::results::{RESULTS_MARK, ROW_END, Results, print_results, result_cells};
use self::session::Session;
use crate::process::failure::Failure;
use crate::run::model::{Model, TextFile};
use crate::run::steer::Action;

/// The first argument that asks for this mode.
pub const REMOTE: &str = "remote-control";

/// Begins our lines, since a model may print too.
pub const REMOTE_MARK: &str = "\u{1e}devs ";

/// Once stdin has closed, models have this long to close their files.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Default, Deserialize)]
#[serde(default)]
struct Start {
    /// Those that a run and a sweep share.
    flags: Vec<String>,
    changes: Vec<TextFile>,
    pace: Option<f64>,
    tracks: Vec<series::Track>,
    layers: Vec<map::Layer>,
    /// That of an earlier run, whose actions are taken again.
    record: Option<TextFile>,
    /// The step from which on every event is listed, to find where the earlier run has hung or crashed.
    slow_from: Option<u64>,
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
enum Order {
    Run,
    Pause,
    Step,
    Pace {
        ratio: Option<f64>,
    },
    Track {
        track: series::Track,
        on: bool,
    },
    Look(pictures::Look),
    /// The process is about to be ended.
    Stop,
    #[serde(untagged)]
    Act(Action),
}

pub fn main(model: &dyn Model) -> Result<(), Failure> {
    let lines = listen()?;
    say(&json!({ "ready": true }));
    let Ok(first) = lines.recv() else { return Ok(()) };
    let start =
        serde_json::from_str(&first).map_err(|error| Failure::Usage(format!("bad start: {error}")))?;
    let mut session = Session::start(model, start)?;
    let mut told = None;
    let mut tell_status = |session: &mut Session| {
        if told.replace(session.revision()) != Some(session.revision()) {
            say(&json!({ "status": session.status() }));
        }
    };
    loop {
        tell_status(&mut session);
        match lines.recv_timeout(session.patience()) {
            Ok(line) => say(&answer(&mut session, &line)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        // The studio must know that the run is going, for the next step may hang.
        tell_status(&mut session);
        session.proceed();
    }
}

/// The end of stdin ends the process, even if a model is stuck in its own code.
fn listen() -> Result<Receiver<String>, Failure> {
    let (sender, receiver) = channel();
    let forward = move || {
        let _ = io::stdin().lock().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        drop(sender);
        std::thread::sleep(GRACE);
        std::process::exit(0)
    };
    let spawned = std::thread::Builder::new().spawn(forward);
    spawned.map(|_| receiver).map_err(|error| Failure::Fault(format!("cannot listen for orders: {error}")))
}

fn answer(session: &mut Session, line: &str) -> Json {
    let request: Json = serde_json::from_str(line).unwrap_or_default();
    let order = Order::deserialize(&request).map_err(|error| format!("bad order: {error}"));
    let mut answer = json!({ "id": request["id"] });
    match order.and_then(|order| session.obey(order)) {
        Ok(result) => answer["ok"] = result,
        Err(cause) => answer["error"] = cause.into(),
    }
    answer
}

fn say(message: &Json) {
    say_line(format_args!("{message}"));
}

/// If the studio has gone, stdin closes too, and that ends the process.
fn say_line(line: std::fmt::Arguments) {
    let _ = io::stdout().write_all(format!("{REMOTE_MARK}{line}\n").as_bytes());
}

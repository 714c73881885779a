//! A run under the studio's control: orders come as JSON lines on stdin, and answers go to stdout.
//!
//! Once `ready` is said, the first line is a [`Start`].
//! Each later one is an [`Order`] with an `id`, which its answer
//! repeats beside `ok` or `error`. A change of the run's state is told unasked, as `status`. All
//! history stays here, within fixed bounds, and whoever watches asks for it at their own pace.

mod inspect;
mod log;
mod map;
mod recorder;
mod series;
mod session;
mod structure;

use std::io::{self, BufRead, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use self::session::Session;
use crate::process::failure::Failure;
use crate::run::model::{Model, TextFile};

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
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
enum Order {
    Run,
    Pause,
    Step,
    Pace { ratio: Option<f64> },
    Inject { model: String, port: String, value: String, time: Option<f64> },
    Change { file: TextFile },
    Switch { control: String, enabled: bool },
    Track { track: series::Track, on: bool },
    Look(session::Look),
}

pub fn main(model: &dyn Model) -> Result<(), Failure> {
    let lines = listen()?;
    say(&json!({ "ready": true }))?;
    let Ok(first) = lines.recv() else { return Ok(()) };
    let start =
        serde_json::from_str(&first).map_err(|error| Failure::Usage(format!("bad start: {error}")))?;
    let mut session = Session::start(model, start)?;
    let mut told = None;
    loop {
        if told.replace(session.revision()) != Some(session.revision()) {
            say(&json!({ "status": session.status() }))?;
        }
        match lines.recv_timeout(session.patience()) {
            Ok(line) => say(&answer(&mut session, &line))?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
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

fn say(message: &Json) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    out.write_all(format!("{REMOTE_MARK}{message}\n").as_bytes()).map_err(Failure::of_stdout)
}

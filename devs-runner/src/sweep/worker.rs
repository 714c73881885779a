//! A process that makes runs for a sweep, so that a crash costs one run and no more.
//!
//! It reads the plan from stdin, then batches of run numbers, a line each. After a batch it answers
//! on stdout. When stdin closes its sweep is gone, and it ends at once.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::sync::mpsc;

use super::journal::open_for_appending;
use super::plan::Plan;
use super::trial::Trials;
use crate::process::failure::Failure;
use crate::run::model::Model;

/// The first argument of a worker. The second is its journal.
pub const WORKER: &str = "sweep-worker";

/// Parts an answer from what a model may print. The answer is empty, or says why the worker fails.
pub const ANSWER: &str = "\u{1}sweep:";

pub fn work(model: &dyn Model) -> Result<(), Failure> {
    let (sender, orders) = mpsc::channel();
    std::thread::spawn(move || {
        let _ = io::stdin().lock().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        std::process::exit(0)
    });
    let answer = |text: &str| writeln!(io::stdout(), "{ANSWER}{}", text.replace('\n', " "));
    let serve = || {
        let path = PathBuf::from(std::env::args_os().nth(2).unwrap_or_default());
        let plan = Plan::from_json(&orders.recv().unwrap_or_default())?;
        let journal = open_for_appending(&path)?;
        // The journal lies in `runs`, within the sweep's folder.
        let folder = path.ancestors().nth(2).unwrap_or(&path);
        let trials = Trials { model, outline: &model.outline()?, plan: &plan, folder };
        for batch in &orders {
            for run in batch.split(' ').filter_map(|run| run.parse().ok()) {
                let written = trials.run(run).append_to(&journal);
                written.map_err(|error| Failure::of_file("write", &path, error))?;
            }
            answer("").map_err(Failure::of_stdout)?;
        }
        Ok(())
    };
    serve().or_else(|failure: Failure| answer(&failure.into_message()).map_err(Failure::of_stdout))
}

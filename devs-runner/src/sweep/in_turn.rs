//! Makes the runs of a sweep in this process, one after the other, since only it can call the models in Python.

use super::journal::Folder;
use super::trial::Trials;
use crate::formats::text::counted;
use crate::process::failure::Failure;
use crate::process::interrupt;
use crate::process::progress::Progress;

/// Makes the `pending` runs; `done` others count for the progress.
pub fn run(trials: &Trials, folder: &Folder, pending: &[usize], done: usize) -> Result<(), Failure> {
    let (journal, total, mut progress) = (folder.journal("local.1")?, done + pending.len(), Progress::new());
    for (done, &run) in (done..).zip(pending) {
        let record = trials.run(run);
        // That run may have been cut short.
        if interrupt::is_requested() {
            return Err(Failure::Interrupted(format!("after {}", counted(done, "run"))));
        }
        record.append_to(&journal.file).map_err(|error| journal.failure(error))?;
        progress
            .update(&|| (Some((done + 1) as f64 / total as f64), format!("{} of {total} runs", done + 1)));
    }
    journal.file.sync_data().map_err(|error| journal.failure(error))
}

//! The files of `--save` and `--restore`, and what the runner keeps in them beside the simulation.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ArgMatches;
use devs_files::{check_writable, write_whole};
use devs_saving::SavedRun;

use crate::process::failure::{Failure, note};
use crate::run::model::{Run, TextFile};
use crate::run::position::Position;

/// Through this variable the `devs` command passes a digest of the model's files.
pub const MODEL_DIGEST: &str = "DEVS_MODEL_DIGEST";

// The keys of the notes. They and their JSON are part of the file format.
const POSITION: &str = "position";
const CHANGES: &str = "changes";
const MODEL: &str = "model";

pub fn read(path: &Path) -> Result<(SavedRun, Vec<u8>), Failure> {
    let bytes = std::fs::read(path).map_err(|error| Failure::of_file("read", path, error))?;
    let saved = SavedRun::from_bytes(&bytes).map_err(|error| Failure::of_file("restore", path, error))?;
    Ok((saved, bytes))
}

/// The run of `--restore`, with the bytes of its file.
pub fn restored(matches: &ArgMatches) -> Result<Option<(SavedRun, Vec<u8>)>, Failure> {
    let Some(path) = matches.get_one::<PathBuf>("restore") else { return Ok(None) };
    let (saved, bytes) = read(path)?;
    if saved.note(MODEL).zip(std::env::var(MODEL_DIGEST).ok()).is_some_and(|(then, now)| then != now) {
        note(format_args!(
            "warning: {} was saved before the model's files changed, or from another model; if it fits, it goes on with the new code and the old values",
            path.display()
        ));
    }
    Ok(Some((saved, bytes)))
}

pub fn position(saved: &SavedRun) -> Position {
    saved.note(POSITION).and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default()
}

/// Says so if nothing is left of a restored run, which may have been saved at the model's own end time.
pub fn why_over(run: &mut dyn Run) -> Option<String> {
    let now = run.now();
    let end = run.end_time().filter(|end| *end < now || *end == now && run.next_time() != Some(now))?;
    Some(format!(
        "the run was saved at time {now} and ends at {end}, so nothing happens; give a later --until"
    ))
}

fn changes(saved: &SavedRun) -> Vec<TextFile> {
    saved.note(CHANGES).and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default()
}

pub fn all_changes(restored: Option<&SavedRun>, given: &[TextFile]) -> Vec<TextFile> {
    [&restored.map(changes).unwrap_or_default(), given].concat()
}

/// The change files that the run in this file was given. The check of the model needs to know what they add.
pub fn saved_change_files(path: &Path) -> Vec<String> {
    let files = read(path).map(|(saved, _)| changes(&saved)).unwrap_or_default();
    files.into_iter().map(|file| file.text).collect()
}

pub struct Saver {
    path: PathBuf,
    interval: Option<Duration>,
    last: Instant,
    notes: Vec<(String, String)>,
    warned: Vec<String>,
}

impl Saver {
    pub fn new(
        matches: &ArgMatches,
        restored: Option<&SavedRun>,
        given: &[TextFile],
    ) -> Result<Option<Self>, Failure> {
        let Some(path) = matches.get_one::<PathBuf>("save") else { return Ok(None) };
        let interval =
            matches.get_one::<f64>("save-every").and_then(|it| Duration::try_from_secs_f64(*it).ok());
        Ok(Some(Self { interval, ..Self::at(path, &all_changes(restored, given))? }))
    }

    /// `files` are all the change files that the run has had.
    pub fn at(path: &Path, files: &[TextFile]) -> Result<Self, Failure> {
        check_writable(path).map_err(|error| Failure::of_file("write", path, error))?;
        let mut notes = vec![(CHANGES.to_owned(), serde_json::to_string(&files).unwrap_or_default())];
        notes.extend(std::env::var(MODEL_DIGEST).ok().map(|digest| (MODEL.to_owned(), digest)));
        Ok(Self { path: path.to_owned(), interval: None, last: Instant::now(), notes, warned: Vec::new() })
    }

    pub fn check(&self, run: &mut dyn Run) -> Result<(), Failure> {
        run.check_saving().map_err(|error| Failure::Fault(format!("--save: {error}")))
    }

    pub fn is_due(&self) -> bool {
        self.interval.is_some_and(|interval| self.last.elapsed() >= interval)
    }

    pub fn save(&mut self, run: &mut dyn Run, position: Position) -> Result<(), Failure> {
        let saved = run.save().map_err(|error| Failure::Fault(format!("--save: {error}")))?;
        for warning in saved.warnings() {
            if !self.warned.contains(warning) {
                note(format_args!("warning: --save: {warning}"));
                self.warned.push(warning.clone());
            }
        }
        let position = (POSITION.to_owned(), serde_json::to_string(&position).unwrap_or_default());
        let bytes = saved.with_notes([&self.notes[..], &[position]].concat()).to_bytes();
        write_whole(&self.path, bytes).map_err(|error| Failure::of_stream(&self.path, error))?;
        self.last = Instant::now();
        Ok(())
    }
}

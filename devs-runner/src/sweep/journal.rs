//! The folder of a sweep, and the journals in its `runs`.
//!
//! A journal has one writer. Its first line says which sweep it belongs to, and each further line
//! is a run, written as soon as it ends. A line that a kill has cut short is ignored.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use devs_files::Guard;
use serde::{Deserialize, Serialize};

use super::plan::Plan;
use crate::analysis::histogram::Mass;
use crate::process::failure::Failure;

#[derive(Default, Serialize, Deserialize)]
pub struct Record {
    pub case: usize,
    pub replication: usize,
    /// Each measure as data, for one batch after the other. One with wildcards is a list of names and data.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Option<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The settings that matched no model, each with the cause.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unused: Vec<(String, String)>,
    /// The measures that named nothing at the end, by their number, each with the cause.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub absent: Vec<(usize, String)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// Of the measures that are whole statistics, by name.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub histograms: Vec<(String, Vec<Mass>)>,
    /// What a pilot run with the same seed has shown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pilot: Option<Box<Pilot>>,
}

/// A run without a warm-up, whose statistics were restarted at equal intervals.
#[derive(Serialize, Deserialize)]
pub struct Pilot {
    pub start: f64,
    pub end: f64,
    /// For each name, its number in each interval.
    pub series: Vec<(String, Vec<Option<f64>>)>,
}

impl Record {
    pub fn of(plan: &Plan, run: usize) -> Self {
        Self { case: run / plan.replications, replication: run % plan.replications, ..Self::default() }
    }

    pub fn failed(plan: &Plan, run: usize, error: String) -> Self {
        Self { error: Some(error), ..Self::of(plan, run) }
    }

    pub fn append_to(&self, mut journal: &File) -> io::Result<()> {
        let mut line = serde_json::to_vec(self)?;
        line.push(b'\n');
        journal.write_all(&line)
    }
}

/// What the journals say of each run.
pub struct Ledger(Vec<Option<Record>>);

impl Ledger {
    pub fn is_pending(&self, run: usize, retry: bool) -> bool {
        self.0[run].as_ref().is_none_or(|record| retry && record.error.is_some())
    }

    /// How many of `runs` have failed, and the first of them with its error.
    pub fn failures(&self, runs: impl Iterator<Item = usize>) -> Option<(usize, usize, &str)> {
        let mut failed = runs.filter_map(|run| Some((run, self.0[run].as_ref()?.error.as_deref()?)));
        failed.next().map(|(run, error)| (1 + failed.count(), run, error))
    }

    /// All records, or else how many are missing.
    pub fn complete(self) -> Result<Vec<Record>, usize> {
        match self.0.iter().filter(|record| record.is_none()).count() {
            0 => Ok(self.0.into_iter().flatten().collect()),
            missing => Err(missing),
        }
    }
}

#[derive(PartialEq)]
pub enum Sharing {
    Alone,
    WithShards,
}

pub struct Folder<'a> {
    path: PathBuf,
    plan: &'a Plan,
    identity: Vec<(&'static str, String)>,
    _lock: File,
}

/// The system releases a lock however its process ends. Some network file systems have none, and
/// there the worst that two sweeps do is to make a run twice.
pub fn is_taken(attempt: Result<(), TryLockError>) -> bool {
    matches!(attempt, Err(TryLockError::WouldBlock))
}

pub fn open_for_appending(path: &Path) -> Result<File, Failure> {
    let opened = File::options().create(true).read(true).append(true).open(path);
    opened.map_err(|error| Failure::of_file("write", path, error))
}

impl<'a> Folder<'a> {
    pub fn open(path: &Path, plan: &'a Plan, sharing: Sharing, guard: &Guard) -> Result<Self, Failure> {
        let runs = path.join("runs");
        let ours = ["results.csv", "summary.csv", "report.html", "plot-1.svg"].map(|name| path.join(name));
        ours.iter().try_for_each(|file| guard.check(file)).map_err(Failure::Usage)?;
        if let Some(foreign) = ours.iter().find(|file| file.exists() && !runs.join("lock").exists()) {
            let foreign = foreign.display();
            return Err(Failure::Fault(format!("{foreign} would be overwritten; choose another folder")));
        }
        fs::create_dir_all(&runs).map_err(|error| Failure::of_file("create", &runs, error))?;
        let lock = open_for_appending(&runs.join("lock"))?;
        let attempt = if sharing == Sharing::Alone { lock.try_lock() } else { lock.try_lock_shared() };
        let folder = Self { path: path.to_owned(), plan, identity: plan.identity(), _lock: lock };
        if is_taken(attempt) { Err(folder.busy()) } else { Ok(folder) }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn busy(&self) -> Failure {
        Failure::Fault(format!("another sweep is at work in {}", self.path.display()))
    }

    pub fn read(&self) -> Result<Ledger, Failure> {
        let runs = self.path.join("runs");
        let entries = fs::read_dir(&runs).map_err(|error| Failure::of_file("read", &runs, error))?;
        let paths = entries.flatten().map(|entry| entry.path());
        let mut paths: Vec<_> =
            paths.filter(|path| path.extension().is_some_and(|end| end == "jsonl")).collect();
        paths.sort();
        let mut ledger = Ledger((0..self.plan.runs()).map(|_| None).collect());
        for path in paths {
            self.scan(&path, 0, &mut |run, record| {
                // A run that was made again beats its failure.
                if ledger.is_pending(run, true) {
                    ledger.0[run] = Some(record);
                }
            })?;
        }
        Ok(ledger)
    }

    /// Shows `visit` the runs from the byte `start` on, and returns where the last whole line ends.
    pub fn scan(
        &self,
        path: &Path,
        start: u64,
        visit: &mut dyn FnMut(usize, Record),
    ) -> Result<u64, Failure> {
        let failed = |error| Failure::of_file("read", path, error);
        let mut file = BufReader::new(File::open(path).map_err(failed)?);
        let (mut end, mut line) = (file.seek(SeekFrom::Start(start)).map_err(failed)?, Vec::new());
        while file.read_until(b'\n', &mut line).map_err(failed)? > 0 && line.ends_with(b"\n") {
            if end == 0 {
                self.check_header(path, &line)?;
            } else if let Ok(record) = serde_json::from_slice::<Record>(&line) {
                // A line that a power cut has garbled is a run to make again.
                if record.case < self.plan.cases() && record.replication < self.plan.replications {
                    visit(record.case * self.plan.replications + record.replication, record);
                }
            }
            end += line.len() as u64;
            line.clear();
        }
        Ok(end)
    }

    fn check_header(&self, path: &Path, line: &[u8]) -> Result<(), Failure> {
        let header = serde_json::from_slice::<Vec<String>>(line).ok();
        let header = header.filter(|header| header.len() == self.identity.len());
        let header =
            header.ok_or_else(|| Failure::of_file("read", path, "it is not the journal of a sweep"))?;
        match self.identity.iter().zip(header).find(|((_, ours), theirs)| ours != theirs) {
            None => Ok(()),
            Some(((difference, _), _)) => Err(Failure::Fault(format!(
                "{} holds results from {difference}, which this sweep will not mix with its own; \
                 choose another folder, or delete that one",
                self.path.display()
            ))),
        }
    }

    /// Takes a journal for one writer.
    pub fn journal(&self, name: &str) -> Result<Journal, Failure> {
        let path = self.path.join("runs").join(format!("{name}.jsonl"));
        let lock = open_for_appending(&path.with_extension("lock"))?;
        if is_taken(lock.try_lock()) {
            return Err(self.busy());
        }
        let journal = Journal { file: open_for_appending(&path)?, path, _lock: lock };
        if journal.mend(self, 0, &mut |_, _| {})? == 0 {
            let header: Vec<_> = self.identity.iter().map(|(_, digest)| digest.as_str()).collect();
            let line = format!("{}\n", serde_json::Value::from(header));
            (&journal.file).write_all(line.as_bytes()).map_err(|error| journal.failure(error))?;
        }
        Ok(journal)
    }

    /// Writes a file so that nobody sees half of it.
    pub fn publish(&self, name: &str, bytes: &[u8]) -> Result<(), Failure> {
        let path = self.path.join(name);
        devs_files::write_whole(&path, bytes).map_err(|error| Failure::of_file("write", &path, error))
    }
}

pub struct Journal {
    pub path: PathBuf,
    pub file: File,
    /// Not on the journal itself, since on Windows that would shut its writer out.
    _lock: File,
}

impl Journal {
    pub fn failure(&self, error: io::Error) -> Failure {
        Failure::of_file("write", &self.path, error)
    }

    pub fn len(&self) -> Result<u64, Failure> {
        self.file.metadata().map(|metadata| metadata.len()).map_err(|error| self.failure(error))
    }

    /// As [`Folder::scan`], and then cuts off an unfinished line.
    pub fn mend(
        &self,
        folder: &Folder,
        start: u64,
        visit: &mut dyn FnMut(usize, Record),
    ) -> Result<u64, Failure> {
        let end = folder.scan(&self.path, start, visit)?;
        if end < self.len()? {
            let cut = File::options().write(true).open(&self.path).and_then(|file| file.set_len(end));
            cut.map_err(|error| self.failure(error))?;
        }
        Ok(end)
    }
}

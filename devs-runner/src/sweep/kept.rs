//! `--keep-output` and `--keep-trace`: a file for each run.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use serde::{Deserialize, Serialize};

use super::plan::Plan;
use crate::process::failure::Failure;
use crate::run::flags;
use crate::run::model::{Outline, Run};
use crate::run::output::{Format, Printer};
use crate::single::trace::{Scope, Trace, Watch};

#[derive(Serialize, Deserialize)]
pub struct Kept {
    output: Option<Format>,
    /// With its file's extension.
    trace: Option<(String, Scope)>,
}

impl Kept {
    pub fn of(matches: &ArgMatches, outline: &Outline) -> Result<Self, Failure> {
        let trace = matches
            .get_one::<String>("keep-trace")
            .map(|format| (format.clone(), flags::trace_scope(matches)));
        let kept = Self { output: matches.get_one("keep-output").copied(), trace };
        kept.watch(outline).map(|_| kept)
    }

    pub fn watch(&self, outline: &Outline) -> Result<Option<Watch>, Failure> {
        self.scope().map(|scope| Watch::new(scope, outline)).transpose()
    }

    pub fn scope(&self) -> Option<&Scope> {
        self.trace.as_ref().map(|(_, scope)| scope)
    }

    /// The files of a run within the sweep's folder, each under its column of `results.csv`. A name stays
    /// when replications are added.
    pub fn files(&self, plan: &Plan, run: usize) -> Vec<(&'static str, String)> {
        let output = self.output.map(|format| match format {
            Format::Text => "txt",
            Format::JsonLines => "jsonl",
            Format::Csv => "csv",
        });
        let file = |(column, extension): (_, Option<&str>)| {
            Some((
                column,
                format!(
                    "{column}s/case-{}-seed-{}.{}",
                    run / plan.replications + 1,
                    plan.seed(run),
                    extension?
                ),
            ))
        };
        [("output", output), ("trace", self.trace.as_ref().map(|(extension, _)| &**extension))]
            .into_iter()
            .filter_map(file)
            .collect()
    }

    pub fn open(
        &self,
        (plan, run): (&Plan, usize),
        folder: &Path,
        outline: &Outline,
    ) -> Result<Files, Failure> {
        let mut files = Files::default();
        for (column, name) in self.files(plan, run) {
            let path = folder.join(name);
            let failed = |error| Failure::of_file("write", &path, error);
            path.parent().map_or(Ok(()), fs::create_dir_all).map_err(failed)?;
            match (self.output.filter(|_| column == "output"), self.watch(outline)?) {
                (Some(format), _) => {
                    let printer =
                        File::create(&path).and_then(|file| Printer::new(format, Box::new(file) as _));
                    files.output = Some((printer.map_err(failed)?, path));
                }
                (None, watch) => {
                    files.trace = watch.map(|watch| Trace::create(&path, watch, outline, true)).transpose()?
                }
            }
        }
        Ok(files)
    }
}

/// The files of the run that is being made.
#[derive(Default)]
pub struct Files {
    output: Option<(Printer, PathBuf)>,
    pub trace: Option<Trace>,
}

impl Files {
    fn print(&mut self, work: impl FnOnce(&mut Printer) -> io::Result<()>) -> Result<(), Failure> {
        let Some((printer, path)) = &mut self.output else { return Ok(()) };
        work(printer).map_err(|error| Failure::of_file("write", path, error))
    }

    pub fn take_outputs(&mut self, run: &mut dyn Run) -> Result<(), Failure> {
        self.print(|printer| run.print_outputs(printer).map(drop))?;
        run.drop_outputs();
        Ok(())
    }

    /// What a run has written before it failed is kept too.
    pub fn finish(mut self, time: f64) -> Result<(), Failure> {
        let flushed = self.print(Printer::flush);
        self.trace.map_or(Ok(()), |trace| trace.finish(time)).and(flushed)
    }
}

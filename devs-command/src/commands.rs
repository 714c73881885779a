//! `devs new`, `check`, `generate` and `build`.

use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Error, Result, bail};
use askama::Template;
use devs_codegen::__private::{Compiled, Job, error_count, render};
use devs_files::{Guard, install};

use crate::building::cache::Cache;
use crate::building::cargo::Profile;
use crate::building::scaffold::{Crate, package_name, skeleton_path};
use crate::terminal;

const PART_OF_MODEL: &str = "part of the model";

#[derive(Template)]
#[template(path = "new/model.xml")]
struct FirstModel<'a> {
    name: &'a str,
}

pub fn new(directory: &Path) -> Result<ExitCode> {
    let path = directory.join("model.xml");
    let create = || {
        fs::create_dir_all(directory)?;
        let folder = directory.canonicalize()?;
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        let model = FirstModel { name: &name }.render()?;
        let written = fs::File::create_new(&path)?.write_all(model.as_bytes());
        anyhow::Ok(written.inspect_err(|_| _ = fs::remove_file(&path))?)
    };
    create().with_context(|| format!("cannot create {}", path.display()))?;
    terminal::status("Created", format_args!("{0}; try `devs run {0}`", path.display()));
    Ok(ExitCode::SUCCESS)
}

#[derive(clap::Args)]
pub struct Checking {
    /// A change file whose additions the controls may name
    #[arg(long, value_name = "FILE")]
    changes: Vec<PathBuf>,
}

impl Checking {
    /// The compiler passes over a change file that it cannot read.
    pub fn readable_changes(&self) -> Result<&[PathBuf]> {
        for changes in &self.changes {
            fs::File::open(changes).with_context(|| format!("cannot read {}", changes.display()))?;
        }
        Ok(&self.changes)
    }
}

pub fn check(file: &Path, checking: &Checking) -> Result<ExitCode> {
    compile(file, checking.readable_changes()?)?;
    // A pipe has been read by now.
    for changes in checking.changes.iter().filter(|path| path.is_file()) {
        devs_runner::__private::check_change_file(changes)?;
    }
    terminal::status("Checked", file.display());
    Ok(ExitCode::SUCCESS)
}

#[derive(clap::Args)]
pub struct Generation {
    /// The crate's folder; files that you wrote or edited there are never overwritten
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// For each atomic model with only ports and variables, write a file of Rust to fill in
    #[arg(long)]
    skeleton: bool,
}

pub fn generate(file: &Path, Generation { output: directory, skeleton }: &Generation) -> Result<ExitCode> {
    let mut compiled = compile(file, &[])?;
    crate::building::crates::pin(&compiled)?;
    // A skeleton that is there stays in use, with or without the flag.
    compiled.keep_skeletons(|each| *skeleton || directory.join(skeleton_path(&each.stem)).exists());
    let files = Crate::new(&package_name(&compiled.name), &compiled)?.with_skeletons(&compiled);
    files.write_beside_user_files(directory)?;
    for each in compiled.skeletons.iter().filter(|_| *skeleton) {
        terminal::status("Fill in", directory.join(skeleton_path(&each.stem)).display());
    }
    if *skeleton && compiled.skeletons.is_empty() {
        terminal::warning("every atomic model has phases, rules or code already, so there is no skeleton");
    }
    terminal::status("Generated", directory.display());
    Ok(ExitCode::SUCCESS)
}

#[derive(clap::Args)]
pub struct Building {
    /// Where the binary goes
    #[arg(short, long, value_name = "BINARY")]
    pub output: PathBuf,
    /// Give it the flag `--part`, which places models in other processes
    #[arg(long)]
    parts: bool,
}

pub fn build(file: &Path, Building { output, parts }: &Building) -> Result<ExitCode> {
    let mut compiled = compile(file, &[])?;
    compiled.uses_cosim |= parts;
    if output.is_dir() {
        bail!("{} is a folder; `-o` names the binary itself", output.display());
    }
    Guard::default().with(compiled.inputs(), PART_OF_MODEL).check(output).map_err(Error::msg)?;
    let binary = Cache::open()?.binary(file, &compiled, Profile::Release)?;
    Guard::default().with(&binary.included, PART_OF_MODEL).check(output).map_err(Error::msg)?;
    install(&binary.path, output).with_context(|| format!("cannot write {}", output.display()))?;
    terminal::status("Built", output.display());
    Ok(ExitCode::SUCCESS)
}

pub fn change_files(flags: &[OsString]) -> Vec<PathBuf> {
    files_after("--changes", flags)
}

/// Only a regular file can be read twice; a pipe is left to the simulation.
pub fn files_after(name: &str, flags: &[OsString]) -> Vec<PathBuf> {
    let named =
        flags.iter().enumerate().filter_map(|(index, flag)| match flag.to_str()?.strip_prefix(name)? {
            "" => flags.get(index + 1).map(PathBuf::from),
            joined => joined.strip_prefix('=').map(PathBuf::from),
        });
    named.filter(|path| path.is_file()).collect()
}

pub fn compile(file: &Path, changes: &[PathBuf]) -> Result<Compiled> {
    let compiled =
        Job { model: file, changes, embedded: false }.compile().map_err(|error| failed(file, &error))?;
    terminal::show(&compiled.warnings(true));
    Ok(compiled)
}

pub fn failed(file: &Path, error: &devs_codegen::Error) -> anyhow::Error {
    let summary = format!("{} has {}", file.display(), terminal::counted(error_count(error), "error"));
    terminal::Faults { report: render(error, true), summary }.into()
}

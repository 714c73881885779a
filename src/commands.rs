//! What each subcommand does.

use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Error, Result, bail};
use askama::Template;
use devs_codegen::__private::{Compiled, Job, error_count, render};
use devs_files::{Guard, is_same_file};
use devs_runner::__private::{ORIGINS_VARIABLE, SOURCES};

use crate::building::cache::{Binary, Cache, install};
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

pub fn run(file: &Path, flags: &[OsString]) -> Result<ExitCode> {
    let mut compiled = compile(file, &change_files(flags))?;
    compiled.uses_cosim |=
        flags.iter().any(|flag| flag.to_string_lossy().split('=').next() == Some("--part"));
    let binary = Cache::open()?.binary(file, &compiled, Profile::Quick)?;
    let mut simulation = command(&binary, &compiled, flags);
    simulation.args(flags);
    hand_over(simulation, "devs run FILE").with_context(|| format!("cannot run {}", binary.path.display()))
}

pub fn sweep(file: &Path, flags: &[OsString]) -> Result<ExitCode> {
    let compiled = compile(file, &change_files(flags))?;
    let binary = Cache::open()?.binary(file, &compiled, Profile::Quick)?;
    // Two builds of one model may differ in their bytes, so the sources say which model it is.
    let sources =
        Crate::new("simulation", &compiled)?.digest() + binary.included_state.as_deref().unwrap_or_default();
    let mut simulation = command(&binary, &compiled, flags);
    simulation.args(["sweep", "--sources", &sources]).args(flags);
    hand_over(simulation, "devs sweep FILE").with_context(|| format!("cannot run {}", binary.path.display()))
}

/// Tells the simulation which of its sources it could overwrite: those that a flag names, and
/// those that end as the tables of a sweep do.
fn command(binary: &Binary, compiled: &Compiled, flags: &[OsString]) -> Command {
    let words = flags.iter().filter_map(|flag| flag.to_str());
    let named: Vec<_> =
        words.flat_map(|word| [word, word.split_once('=').map_or("", |(_, path)| path)]).collect();
    let is_at_risk = |source: &&PathBuf| {
        source.extension().is_some_and(|end| end == "csv")
            || named.iter().any(|path| is_same_file(path.as_ref(), source))
    };
    let sources = compiled.inputs().chain(&binary.included).filter(is_at_risk);
    let mut simulation = Command::new(&binary.path);
    simulation.env(ORIGINS_VARIABLE, &binary.origins);
    simulation.env(SOURCES, sources.map(|path| format!("{}\n", path.display())).collect::<String>());
    simulation
}

/// The simulation takes this process's place, and so gets its signals too.
#[cfg(unix)]
fn hand_over(mut simulation: Command, usage: &str) -> std::io::Result<ExitCode> {
    use std::os::unix::process::CommandExt;
    Err(simulation.arg0(usage).exec())
}

#[cfg(not(unix))]
fn hand_over(mut simulation: Command, _usage: &str) -> std::io::Result<ExitCode> {
    let code = simulation.status()?.code().and_then(|code| u8::try_from(code).ok());
    Ok(code.map_or(ExitCode::FAILURE, ExitCode::from))
}

/// Only a regular file can be read twice; a pipe is left to the simulation.
pub fn change_files(flags: &[OsString]) -> Vec<PathBuf> {
    let named = flags.iter().enumerate().filter_map(|(index, flag)| match flag.to_str()? {
        "--changes" => flags.get(index + 1).map(PathBuf::from),
        joined => joined.strip_prefix("--changes=").map(PathBuf::from),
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

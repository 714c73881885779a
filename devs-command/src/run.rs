//! `devs run` and `devs sweep`: they get the model's binary, and hand over to it.
//!
//! A wrong flag, and a question that the XML alone can answer, need no binary.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use clap::error::ErrorKind;
use devs_codegen::__private::{Compiled, Job};
use devs_core::description::Detail;
use devs_files::is_same_file;
use devs_runner::__private::{self as runner, Failure, OPTIONS_VARIABLE, ORIGINS_VARIABLE, SOURCES};

use crate::building::cache::{Binary, Cache, LONGEST_VARIABLE};
use crate::building::cargo::Profile;
use crate::building::scaffold::{Crate, Runner};
use crate::commands::compile;
use crate::{saved, terminal};

/// The simulation gets these as its own name, for its help.
const RUN_USAGE: &str = "devs run FILE";
const SWEEP_USAGE: &str = "devs sweep FILE";

pub fn run(file: &Path, flags: &[OsString]) -> Result<ExitCode> {
    let changes = saved::all_change_files(flags)?;
    let mut compiled = compile(file, &changes)?;
    let (own_flags, has_parts) = without_parts(flags);
    compiled.uses_cosim |= has_parts;
    let arguments: Vec<OsString> = [&RUN_USAGE.into()].into_iter().chain(own_flags).cloned().collect();
    let (mut told, mut question) = (None, None);
    if !flags.first().is_some_and(runner::is_mode) {
        match runner::run_flags(&compiled.name).try_get_matches_from(&arguments) {
            Err(error) if error.kind() == ErrorKind::DisplayHelp => question = Some(Detail::Brief),
            Err(error) => return Ok(Failure::Flags(error).report()),
            Ok(matches)
                if compiled.uses_cosim || runner::needs_full_runner(&matches, compiled.has_delays) => {}
            Ok(matches) => {
                let options = runner::options(&matches);
                // JSON has no place for a path that is not Unicode.
                let json = serde_json::to_string(&options).ok().filter(|json| json.len() <= LONGEST_VARIABLE);
                told = json.map(|json| (options, json));
                let forms: [&[&str]; 3] = [&["--describe"], &["--describe=text"], &["--describe", "text"]];
                question = forms.iter().any(|form| flags == *form).then_some(Detail::Full);
            }
        }
    }
    let cache = Cache::open()?;
    let order =
        cache.order(&compiled, Profile::Quick, if told.is_some() { Runner::Lean } else { Runner::Full })?;
    // A pipe cannot be read again.
    if let Some(detail) =
        question.filter(|_| !compiled.uses_cosim && file.is_file() && order.find().is_none())
        && let Some(description) = (Job { model: file, changes: &[], embedded: false }).describe(detail)
    {
        let listing = runner::listing(&description, detail);
        return match runner::run_flags(&compiled.name).after_help(&listing).try_get_matches_from(&arguments) {
            Err(help) => Ok(Failure::Flags(help).report()),
            Ok(_) => terminal::print(&listing).map(|()| ExitCode::SUCCESS),
        };
    }
    let binary = order.obtain(file)?;
    let sources = sources_at_risk(&binary, &compiled, flags);
    let mut simulation = command(&binary, &sources);
    if let Some((options, json)) = told.filter(|_| binary.runner == Runner::Lean) {
        let guard = runner::own_files(&sources, Some(binary.path.clone()));
        if let Err(failure) = runner::refuse_overwriting(&options, guard) {
            return Ok(failure.report());
        }
        simulation.env(OPTIONS_VARIABLE, json);
    }
    saved::pass_digest(&mut simulation, &compiled, &changes);
    simulation.args(flags);
    hand_over(simulation, RUN_USAGE).with_context(|| format!("cannot run {}", binary.path.display()))
}

pub fn sweep(file: &Path, flags: &[OsString]) -> Result<ExitCode> {
    let changes = saved::all_change_files(flags)?;
    let compiled = compile(file, &changes)?;
    let stored: Vec<_> = compiled.experiments.iter().map(String::as_str).collect();
    if let Err(failure) = runner::parse_sweep_flags(&compiled.name, &stored, SWEEP_USAGE, flags) {
        return Ok(failure.report());
    }
    let binary = Cache::open()?.binary(file, &compiled, Profile::Quick)?;
    let digest = sources_digest(&compiled, &binary)?;
    let mut simulation = command(&binary, &sources_at_risk(&binary, &compiled, flags));
    saved::pass_digest(&mut simulation, &compiled, &changes);
    simulation.args(["sweep", "--sources", &digest]).args(flags);
    hand_over(simulation, SWEEP_USAGE).with_context(|| format!("cannot run {}", binary.path.display()))
}

/// Two builds of one model may differ in their bytes, so the sources tell a sweep which model it is.
pub fn sources_digest(compiled: &Compiled, binary: &Binary) -> Result<String> {
    let sources = Crate::for_cache(compiled, String::new(), Runner::Full)?;
    Ok(sources.digest() + binary.included_state.as_deref().unwrap_or_default())
}

/// The flags that are the runner's own, and whether there were others, for `devs-cosim`.
fn without_parts(flags: &[OsString]) -> (Vec<&OsString>, bool) {
    let (mut own, mut words) = (Vec::new(), flags.iter());
    while let Some(word) = words.next() {
        match word.to_str() {
            Some("--part") => _ = words.next(),
            Some(joined) if joined.starts_with("--part=") => {}
            _ => own.push(word),
        }
    }
    let has_parts = own.len() < flags.len();
    (own, has_parts)
}

/// The sources that the simulation could overwrite, a line for each: those that a flag names, and
/// those that end as the tables of a sweep do.
fn sources_at_risk(binary: &Binary, compiled: &Compiled, flags: &[OsString]) -> String {
    let words = flags.iter().filter_map(|flag| flag.to_str());
    let named: Vec<_> =
        words.flat_map(|word| [word, word.split_once('=').map_or("", |(_, path)| path)]).collect();
    let is_at_risk = |source: &&PathBuf| {
        source.extension().is_some_and(|end| end == "csv")
            || named.iter().any(|path| is_same_file(path.as_ref(), source))
    };
    let sources = compiled.inputs().chain(&binary.included).filter(is_at_risk);
    sources.map(|path| format!("{}\n", path.display())).collect()
}

fn command(binary: &Binary, sources: &str) -> Command {
    let mut simulation = Command::new(&binary.path);
    simulation.env(ORIGINS_VARIABLE, &binary.origins).env(SOURCES, sources);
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

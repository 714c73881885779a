//! The command line of one run.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{ArgMatches, Command};
use devs_core::description::Detail;
use devs_files::Guard;

use super::describe;
use super::options::Options;
use super::{Files, perform};
use crate::formats::files;
use crate::process::failure::Failure;
use crate::run::flags::{self, file, flag, positive, repeated};
use crate::run::input::Input;
use crate::run::model::{Model, Outline, Settings};
use crate::run::output::Format;
use crate::run::parallel::{self, Partitioning};
use crate::run::periods::Division;
use crate::run::replay::Replay;
use crate::run::saving::{self, Saver};

/// The flags of one run of the simulation `title`.
pub fn command(title: &str) -> Command {
    let about = format!(
        "Runs the simulation `{title}` and prints the output of its top model.\n\
         With `sweep` as the first argument it makes many runs; see `sweep --help`."
    );
    flags::shared(Command::new(title.to_owned()).about(about))
        .arg(flag("pace", "RATIO", "Let this much simulated time pass in a second").value_parser(positive))
        .arg(file("replay", "Repeat what was done by hand to a run in the studio, from its record"))
        .arg(flags::restore().conflicts_with("replay"))
        .arg(
            repeated("place", "PATTERN=N", "With --threads, put these models into partition N, from 0 on")
                .value_parser(parallel::place),
        )
        .next_help_heading("What to write")
        .arg(flags::format("format", "How to print the output").default_value("text"))
        .arg(repeated("measure", "PATH.STATE", "Print a state variable, or a part of it, when the run ends"))
        .args(flags::periods())
        .mut_arg("batches", |batches| batches.requires("measure"))
        .arg(file("stats", "Write counts and timings as JSON"))
        .arg(
            file("save", "Write the whole state when the run ends, for --restore")
                .conflicts_with_all(["replay", "batches"]),
        )
        .arg(
            flag("save-every", "SECONDS", "Also save this often, in real time")
                .value_parser(positive)
                .requires("save"),
        )
        .arg(file("trace", "Record what happens, as .csv, .jsonl or .vcd"))
        .args(flags::trace_options("trace"))
        .arg(
            flag("describe", "FORMAT", "List the parameters, ports, state and structure, and do not run")
                .value_parser(["text", "xml", "partitions"])
                .num_args(0..=1)
                .default_missing_value("text"),
        )
}

pub fn main(model: &dyn Model, arguments: &[OsString]) -> Result<(), Failure> {
    let (outline, options, files) = prepare(model, arguments)?;
    perform(model, &outline, &options, files)
}

/// A run that Python steers. `steering` gets its change files, and gives what advances it.
#[cfg(feature = "python")]
pub fn steered(
    model: &dyn Model,
    arguments: &[OsString],
    steering: impl FnOnce(Vec<crate::run::model::TextFile>) -> Box<crate::run::drive::Advance>,
) -> Result<(), Failure> {
    let (outline, options, mut files) = prepare(model, arguments)?;
    files.partitioning = None;
    files.replay = Some(steering(saving::all_changes(options.settings.restored.as_ref(), &files.changes)));
    perform(model, &outline, &options, files)
}

fn prepare(model: &dyn Model, arguments: &[OsString]) -> Result<(Outline, Options, Files), Failure> {
    let outline = model.outline()?;
    let matches = parse(model, &outline, arguments)?;
    let path = |name| matches.get_one::<PathBuf>(name);
    let record = path("replay").map(|path| files::read(path)).transpose()?;
    let (mut options, mut files) =
        (options(&matches), Files { changes: flags::changes(&matches)?, ..Files::default() });
    let guard = flags::guard(&matches);
    // A run may be saved to the file that it was restored from.
    if let Some(path) = path("save") {
        guard.check(path).map_err(|cause| Failure::Usage(format!("--save: {cause}")))?;
    }
    let guard = guard.with(path("save"), "the file of --save");
    refuse_overwriting(&options, guard.with(path("restore"), "the file of --restore"))?;
    options.settings.restored = saving::restored(&matches)?.map(|(saved, _)| saved);
    crate::run::tables::add_settings(&matches, &outline, &mut options.settings.values)?;
    files.division = Division::of(&matches);
    files.partitioning = Partitioning::of(&matches)?;
    if options.describe.is_none() {
        files.saver = Saver::new(&matches, options.settings.restored.as_ref(), &files.changes)?;
        files.input = path("input").map(|path| Input::open(path, &outline)).transpose()?;
        if let Some(mut replay) = record.as_ref().map(Replay::read).transpose()? {
            files.replay = Some(Box::new(move |run, target, steps| replay.advance_to(run, target, steps)));
        }
    }
    Ok((outline, options, files))
}

fn parse(model: &dyn Model, outline: &Outline, arguments: &[OsString]) -> Result<ArgMatches, Failure> {
    let parsed = match command(&outline.title).try_get_matches_from(arguments) {
        // Only help pays for building the model with its defaults.
        Err(error) if error.kind() == ErrorKind::DisplayHelp => {
            let listing = match model.build(&Settings::default(), &[], None) {
                Ok(run) => describe::of_run(outline, &*run, Detail::Brief),
                Err(failure) => format!("With its defaults the model fails: {}", failure.into_message()),
            };
            command(&outline.title).after_help(listing).try_get_matches_from(arguments)
        }
        parsed => parsed,
    };
    parsed.map_err(Failure::Flags)
}

/// What the flags of [`command`] ask for.
pub fn options(matches: &ArgMatches) -> Options {
    Options {
        settings: Settings { is_open_ended: matches.contains_id("replay"), ..flags::settings(matches) },
        limits: flags::limits(matches),
        pace: matches.get_one("pace").copied(),
        format: matches.get_one("format").copied().unwrap_or(Format::Text),
        measures: flags::measures(matches),
        stats: matches.get_one("stats").cloned(),
        trace: matches.get_one("trace").cloned(),
        trace_scope: flags::trace_scope(matches),
        describe: matches.get_one("describe").cloned(),
    }
}

/// Whether the run needs more than its [`Options`].
pub fn needs_full_runner(matches: &ArgMatches, has_delays: bool) -> bool {
    let flags = ["batches", "changes", "input", "place", "replay", "restore", "save", "table", "warm-up"];
    flags.into_iter().any(|name| matches.contains_id(name))
        || matches!(Partitioning::of(matches), Ok(Some(it)) if has_delays || it.is_described)
}

/// `guard` knows all that the run reads.
pub fn refuse_overwriting(options: &Options, mut guard: Guard) -> Result<(), Failure> {
    for (name, path) in [("trace", &options.trace), ("stats", &options.stats)] {
        let Some(path) = path.as_ref().filter(|_| options.describe.is_none()) else { continue };
        guard.check(path).map_err(|cause| Failure::Usage(format!("--{name}: {cause}")))?;
        guard = guard.with([path], &format!("the file of --{name}"));
    }
    Ok(())
}

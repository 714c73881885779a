//! The command line of a sweep, and the experiments that are stored with the model.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ArgAction, ArgMatches, Command, value_parser};
use devs_runtime::__private::hint;

use super::slurm::Cluster;
use crate::process::failure::Failure;
use crate::run::flags::{self, all, assignment, file, flag, repeated, switch};
use crate::run::model::Outline;

/// Every `count`th run, from the `number`th on.
#[derive(Clone, Copy)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

impl Shard {
    pub fn holds(self, run: usize) -> bool {
        run % self.count == self.number - 1
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parts = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
    let shard = parts.map(|(number, count)| Shard { number, count });
    shard
        .filter(|shard| (1..=shard.count).contains(&shard.number))
        .ok_or("it must be K/N, with K from 1 to N")
}

/// A word alone is a label.
fn baseline(text: &str) -> Result<(String, String), String> {
    match text.contains('=') {
        true => assignment(text).map_err(|cause| cause.to_string()),
        false => Ok((super::cases::LABEL.to_owned(), text.to_owned())),
    }
}

/// The flags of a sweep of the simulation `title`.
pub fn command(title: &str) -> Command {
    let vary = "Try each value of a parameter, member of a family, or `on,off` for a control; \
        `1..=5` and `0..1:0.25` are ranges";
    let plot = "Draw `MEASURES [over NAME] [by NAME] [where NAME=VALUES] [as histogram] [titled TEXT]` \
        [default: a plot for each measure]";
    let count = |name, help| flag(name, "N", help).value_parser(value_parser!(u32).range(1..));
    let command = Command::new("sweep")
        .no_binary_name(true)
        .about(format!("Runs `{title}` for every case, and writes tables and a report"))
        .next_help_heading("What to study")
        .arg(flag("experiment", "NAME", "Start from an experiment that is stored with the model"))
        .arg(repeated("vary", "NAME=VALUES", vary).value_parser(assignment))
        .arg(file("cases", "Try each row of a CSV table, whose header holds the names"))
        .arg(
            flag(
                "latin",
                "N",
                "Make N cases of the varied names by a Latin hypercube, not all their combinations",
            )
            .value_parser(value_parser!(u32).range(2..=1_000_000)),
        )
        .arg(repeated("measure", "PATH.STATE", "Record a state variable at the end of each run"))
        .args(flags::periods())
        .arg(count("replications", "Run each case with this many seeds, from --seed on [default: 1]"))
        .arg(
            flag(
                "precision",
                "WIDTH",
                "Add replications until each 95% interval is within this of its mean, such as `5%`",
            )
            .value_parser(super::precision::parse)
            .conflicts_with_all(["shard", "on", "batches"]),
        )
        .arg(count("max-replications", "Give the precision up after this many [default: 1000]"))
        .arg(
            repeated("baseline", "NAME=VALUE", "Compare the other cases with this one, seed by seed")
                .value_parser(baseline),
        )
        .arg(repeated("plot", "PLOT", plot))
        .next_help_heading("What to keep of each run")
        .arg(
            flags::format("keep-output", "Write the top model's output to DIR/outputs [default: csv]")
                .num_args(0..=1)
                .default_missing_value("csv"),
        )
        .arg(
            flag("keep-trace", "FORMAT", "Write a trace to DIR/traces [default: csv]")
                .value_parser(["csv", "jsonl", "vcd"])
                .num_args(0..=1)
                .default_missing_value("csv"),
        )
        .args(flags::trace_options("keep-trace"))
        .next_help_heading("Where to run")
        .arg(
            flag("output", "DIR", "The folder for the results; a sweep that it holds is resumed")
                .short('o')
                .required(true)
                .value_parser(value_parser!(PathBuf)),
        )
        .arg(
            flag("jobs", "N", "Runs at once [default: one for each core; 1 in a Slurm task]")
                .short('j')
                .value_parser(value_parser!(u16).range(1..=1024)),
        )
        .arg(switch("retry", "Make the runs that have failed again"))
        .arg(
            flag("shard", "K/N", "Make only the Kth of N shares of the runs")
                .value_parser(shard)
                .conflicts_with("on"),
        )
        .arg(flag("on", "SCHEDULER", "Submit the runs as a job array, and wait").value_parser(["slurm"]))
        .arg(count("tasks", "The most tasks in the array [default: 100]").requires("on"))
        .arg(
            flag("resubmit", "N", "How often to submit failed tasks again [default: 1]")
                .value_parser(value_parser!(u32))
                .requires("on"),
        )
        .arg(
            flag("sbatch", "OPTION", "Pass an option on to sbatch, such as --sbatch=--time=30")
                .action(ArgAction::Append)
                .allow_hyphen_values(true)
                .requires("on"),
        )
        // What a stored table of cases, a Slurm task and the `devs` command pass.
        .arg(flag("stored-cases", "CSV", "").hide(true).allow_hyphen_values(true))
        .arg(file("plan", "").hide(true))
        .arg(flag("sources", "DIGEST", "").hide(true));
    flags::shared(command).arg(flags::restore())
}

fn command_of(title: &str, stored: &[&str], program: &str) -> Command {
    let listing = (!stored.is_empty()).then(|| format!("Stored experiments: {}", stored.join(", ")));
    listing.into_iter().fold(command(title).bin_name(program), Command::after_help)
}

/// Reads the flags as they are `given`. `stored` has the names of the model's experiments.
pub fn parse_given(
    title: &str,
    stored: &[&str],
    program: &str,
    given: &[OsString],
) -> Result<ArgMatches, Failure> {
    command_of(title, stored, program).try_get_matches_from(given).map_err(refusal)
}

/// The flags of a stored experiment come first, so that the command line beats them.
pub fn parse(outline: &Outline, arguments: &[OsString]) -> Result<ArgMatches, Failure> {
    let program = PathBuf::from(&arguments[0]).file_name().unwrap_or_default().to_string_lossy().into_owned();
    // The `devs` command gives its own usage as the program's name.
    let program = if program.contains(" sweep ") { program } else { format!("{program} sweep") };
    let given = &arguments[2..];
    let names: Vec<_> = outline.experiments.iter().map(|(name, _)| *name).collect();
    let matches = parse_given(&outline.title, &names, &program, given)?;
    let Some((name, stored)) = experiment(outline, &matches)? else { return complete(matches) };
    // Batches and a precision exclude each other.
    let is_replaced = |stored: &str| match stored.split('=').next() {
        Some("--precision" | "--max-replications") => matches.contains_id("batches"),
        Some("--batches") => matches.contains_id("precision"),
        _ => false,
    };
    let stored = stored.iter().filter(|stored| !is_replaced(stored));
    let whole = stored.map(OsString::from).chain(given.iter().cloned());
    command_of(&outline.title, &names, &program)
        .try_get_matches_from(whole)
        .map_err(|error| {
            let error = error.to_string();
            let cause = error.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Failure::Fault(format!("in the experiment `{name}`: {cause}"))
        })
        .and_then(complete)
}

/// Clap cannot ask for these itself, since the flag that one needs may be stored with the model.
fn complete(matches: ArgMatches) -> Result<ArgMatches, Failure> {
    let needs = [("latin", "vary"), ("max-replications", "precision")];
    match needs.into_iter().find(|(given, needed)| matches.contains_id(given) && !matches.contains_id(needed))
    {
        Some((given, needed)) => Err(Failure::Usage(format!("--{given} needs --{needed}"))),
        None => Ok(matches),
    }
}

/// Clap would suggest the hidden flags too, and cannot know those of a single run.
fn refusal(mut error: clap::Error) -> Failure {
    let spelt = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let (given, suggested) = (spelt(ContextKind::InvalidArg), spelt(ContextKind::SuggestedArg));
    let find = |command: Command, flag: &str| {
        command.get_arguments().find(|known| known.get_long() == flag.strip_prefix("--")).cloned()
    };
    let is_of_one_run = error.kind() == ErrorKind::UnknownArgument
        && find(crate::single::flags::command(""), &given).is_some();
    if is_of_one_run || find(command(""), &suggested).is_some_and(|known| known.is_hide_set()) {
        error.remove(ContextKind::SuggestedArg);
        error.remove(ContextKind::Usage);
        let advice = match &*given {
            "--trace" => "--keep-trace writes a trace of each run",
            "--format" => "--keep-output writes the output of each run",
            _ => "repeat one of the sweep with its --seed and --set",
        };
        let tip = format!("`{given}` is for a single run; {advice}");
        error.insert(
            ContextKind::Suggested,
            ContextValue::StyledStrs(Vec::from_iter(is_of_one_run.then(|| tip.into()))),
        );
    }
    Failure::Flags(error)
}

type Stored = (&'static str, &'static [&'static str]);

fn experiment(outline: &Outline, matches: &ArgMatches) -> Result<Option<Stored>, Failure> {
    let names: Vec<_> = outline.experiments.iter().map(|(name, _)| *name).collect();
    let listing = match names.is_empty() {
        true => "the model has none".to_owned(),
        false => format!("the model has `{}`", names.join("`, `")),
    };
    if let Some(name) = matches.get_one::<String>("experiment") {
        let found = outline.experiments.iter().find(|(known, _)| known == name);
        let unknown = || format!("there is no experiment `{name}`: {listing}{}", hint(name, &names));
        return found.map(|found| Some(*found)).ok_or_else(|| Failure::Usage(unknown()));
    }
    match outline.experiments[..] {
        _ if matches.contains_id("measure") || matches.contains_id("plan") => Ok(None),
        [] => Ok(None),
        [only] => Ok(Some(only)),
        _ => Err(Failure::Usage(format!("pick an experiment with --experiment: {listing}"))),
    }
}

pub fn cluster(matches: &ArgMatches) -> Cluster {
    Cluster {
        tasks: matches.get_one::<u32>("tasks").map_or(100, |&tasks| tasks as usize),
        jobs: matches.get_one("jobs").copied().unwrap_or(1),
        resubmissions: matches.get_one("resubmit").copied().unwrap_or(1),
        options: all(matches, "sbatch"),
    }
}

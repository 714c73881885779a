//! The command line of a simulation binary.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use devs_runtime::{Kinds, Setup};

use crate::output::Format;

pub struct Flags {
    until: Option<f64>,
    seed: Option<u64>,
    max_zero_steps: Option<u64>,
    threads: Option<u16>,
    values: Vec<(String, String)>,
    choices: Vec<(String, String)>,
    /// In the order of the command line, so that the last one wins.
    switches: Vec<(String, bool)>,
    pub max_steps: u64,
    pub max_wall: f64,
    pub changes: Vec<PathBuf>,
    pub format: Format,
    pub stats: Option<PathBuf>,
}

fn flag(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help).allow_negative_numbers(true)
}

fn repeated(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    flag(name, value, help).action(ArgAction::Append)
}

fn span(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|span| *span >= 0.0).ok_or("it must be a number, 0 or more")
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(target, value)| (target.to_owned(), value.to_owned())).ok_or("it needs an `=`")
}

pub fn command(name: &str) -> Command {
    let formats = PossibleValuesParser::new(["text", "jsonl", "csv"]).map(|format| match format.as_str() {
        "jsonl" => Format::JsonLines,
        "csv" => Format::Csv,
        _ => Format::Text,
    });
    Command::new(name.to_owned())
        .about(format!("Runs the simulation `{name}` and prints the output of its top model"))
        .args_override_self(true)
        .next_help_heading("When to end")
        .arg(flag("until", "TIME", "End after the events at this simulated time").value_parser(span))
        .arg(flag("max-steps", "N", "End after this many steps").value_parser(value_parser!(u64)))
        .arg(flag("max-wall", "SECONDS", "End after this much real time").value_parser(span))
        .arg(
            flag("max-zero-steps", "N", "Fail if one instant has more steps [default: 1000000]")
                .value_parser(value_parser!(u64)),
        )
        .next_help_heading("What to run")
        .arg(
            flag("seed", "N", "The seed of all random streams [default: 0]").value_parser(value_parser!(u64)),
        )
        .arg(
            repeated("set", "[PATH.]NAME=VALUE", "Set a parameter of a model or a control")
                .value_parser(assignment),
        )
        .arg(repeated("choose", "PATH=MEMBER", "Pick the member of a family").value_parser(assignment))
        .arg(
            repeated("changes", "FILE", "Apply the structure changes in an XML file")
                .value_parser(value_parser!(PathBuf)),
        )
        .arg(repeated("enable", "CONTROL", "Switch a control on"))
        .arg(repeated("disable", "CONTROL", "Switch a control off"))
        .arg(
            flag(
                "threads",
                "N",
                "Share heavy transitions among threads; the results are the same [default: 1]",
            )
            .value_parser(value_parser!(u16).range(1..=1024)),
        )
        .next_help_heading("What to write")
        .arg(flag("format", "FORMAT", "How to print the output").value_parser(formats).default_value("text"))
        .arg(flag("stats", "FILE", "Write counts and timings as JSON").value_parser(value_parser!(PathBuf)))
}

fn all<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    matches.get_many(name).into_iter().flatten().cloned().collect()
}

impl Flags {
    pub fn new(matches: &ArgMatches) -> Self {
        let placed = |name, is_enabled| {
            let places = matches.indices_of(name).into_iter().flatten();
            places
                .zip(all::<String>(matches, name))
                .map(move |(place, control)| (place, (control, is_enabled)))
        };
        let mut switches: Vec<_> = placed("enable", true).chain(placed("disable", false)).collect();
        switches.sort();
        Self {
            until: matches.get_one("until").copied(),
            seed: matches.get_one("seed").copied(),
            max_zero_steps: matches.get_one("max-zero-steps").copied(),
            threads: matches.get_one("threads").copied(),
            values: all(matches, "set"),
            choices: all(matches, "choose"),
            switches: switches.into_iter().map(|(_, switch)| switch).collect(),
            max_steps: matches.get_one("max-steps").copied().unwrap_or(u64::MAX),
            max_wall: matches.get_one("max-wall").copied().unwrap_or(f64::INFINITY),
            changes: all(matches, "changes"),
            format: matches.get_one("format").copied().unwrap_or(Format::Text),
            stats: matches.get_one("stats").cloned(),
        }
    }

    /// The flags beat what the program itself has set up.
    pub fn apply<K: Kinds>(&self, mut setup: Setup<K>) -> Setup<K> {
        setup = self.until.into_iter().fold(setup, Setup::until);
        setup = self.seed.into_iter().fold(setup, Setup::seed);
        setup = self.max_zero_steps.into_iter().fold(setup, Setup::max_zero_steps);
        setup = self.threads.into_iter().map(usize::from).fold(setup, Setup::threads);
        setup = self.values.iter().fold(setup, |setup, (parameter, value)| setup.set(parameter, value));
        setup = self.choices.iter().fold(setup, |setup, (path, member)| setup.choose(path, member));
        self.switches.iter().fold(setup, |setup, (control, is_enabled)| setup.switch(control, *is_enabled))
    }
}

//! The flags that one run and a sweep share.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use devs_files::Guard;
use devs_runtime::__private::Decimal;

use crate::formats::files;
use crate::process::failure::Failure;
use crate::run::drive::Limits;
use crate::run::model::{Settings, TextFile};
use crate::run::output::Format;
use crate::single::trace::{Condition, Scope};

/// Through this variable the `devs` command names files of the model, a line for each.
pub const SOURCES: &str = "DEVS_SOURCES";

pub fn flag(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help).allow_negative_numbers(true)
}

pub fn repeated(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    flag(name, value, help).action(ArgAction::Append)
}

pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
}

pub fn file(name: &'static str, help: &'static str) -> Arg {
    flag(name, "FILE", help).value_parser(value_parser!(PathBuf))
}

fn span(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|span| *span >= 0.0).ok_or("it must be a number, 0 or more")
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| *number > 0.0 && number.is_finite());
    number.ok_or("it must be a number above 0")
}

/// Parses `NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(target, value)| (target.to_owned(), value.to_owned())).ok_or("it needs an `=`")
}

pub fn shared(command: Command) -> Command {
    let count = |name, help| flag(name, "N", help).value_parser(value_parser!(u64));
    let assigned = |name, value, help| repeated(name, value, help).value_parser(assignment);
    command
        .args_override_self(true)
        .next_help_heading("When to end")
        .arg(
            flag("until", "T", "End after the events at this simulated time")
                .value_parser(str::parse::<Decimal>),
        )
        .arg(count("max-steps", "End after this many steps"))
        .arg(flag("max-wall", "SECONDS", "End after this much real time").value_parser(span))
        .arg(count("max-zero-steps", "Fail if one instant has more steps [default: 1000000]"))
        .arg(count("max-messages", "Fail if bursts deliver more messages at one instant [default: 10000000]"))
        .arg(count("max-models", "Fail if there are more models at once [default: 20000000]"))
        .next_help_heading("What to run")
        .arg(count("seed", "The seed of all random streams [default: 0]"))
        .arg(assigned("set", "[PATH.]NAME=VALUE", "Set a parameter of a model or a control"))
        .arg(assigned("choose", "PATH=MEMBER", "Pick the member of a family"))
        .arg(assigned("table", "[PATH.]NAME=FILE", "Read a model's table from another CSV file"))
        .arg(file("changes", "Apply the structure changes in an XML file").action(ArgAction::Append))
        .arg(file(
            "input",
            "Send timed events to the top model, in any form that --format prints; `-` is stdin",
        ))
        .arg(repeated("enable", "CONTROL", "Switch a control on"))
        .arg(repeated("disable", "CONTROL", "Switch a control off"))
        .arg(
            flag(
                "threads",
                "N",
                "Run partitions of the model, or heavy transitions, side by side; the results are the same [default: 1]",
            )
            .value_parser(value_parser!(u16).range(1..=1024)),
        )
}

pub fn all<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    matches.get_many(name).into_iter().flatten().cloned().collect()
}

pub fn settings(matches: &ArgMatches) -> Settings {
    let placed = |name, is_enabled| {
        let places = matches.indices_of(name).into_iter().flatten();
        places.zip(all::<String>(matches, name)).map(move |(place, control)| (place, (control, is_enabled)))
    };
    let mut switches: Vec<_> = placed("enable", true).chain(placed("disable", false)).collect();
    switches.sort();
    Settings {
        until: matches.get_one("until").copied(),
        seed: matches.get_one("seed").copied(),
        max_zero_steps: matches.get_one("max-zero-steps").copied(),
        max_messages: matches.get_one("max-messages").copied(),
        max_models: matches.get_one("max-models").copied(),
        threads: matches.get_one("threads").copied(),
        values: all(matches, "set"),
        choices: all(matches, "choose"),
        switches: switches.into_iter().map(|(_, switch)| switch).collect(),
        is_open_ended: false,
        restored: None,
    }
}

/// Each one once, in the order given.
pub fn measures(matches: &ArgMatches) -> Vec<String> {
    let mut measures = Vec::new();
    for measure in all::<String>(matches, "measure") {
        measures.extend(Some(measure).filter(|measure| !measures.contains(measure)));
    }
    measures
}

pub fn limits(matches: &ArgMatches) -> Limits {
    Limits {
        steps: matches.get_one("max-steps").copied(),
        seconds: matches.get_one("max-wall").copied().filter(|seconds: &f64| seconds.is_finite()),
    }
}

pub fn changes(matches: &ArgMatches) -> Result<Vec<TextFile>, Failure> {
    all::<PathBuf>(matches, "changes").iter().map(|path| files::read(path)).collect()
}

/// Knows the files of the model, a line for each, and its binary.
pub fn own_files(sources: &str, binary: Option<PathBuf>) -> Guard {
    Guard::default().with(sources.lines(), "part of the model").with(binary, "the simulation itself")
}

/// Knows all that the program reads.
pub fn guard(matches: &ArgMatches) -> Guard {
    let sources = std::env::var(SOURCES).unwrap_or_default();
    let guard = own_files(&sources, std::env::current_exe().ok());
    let tables = all::<(String, String)>(matches, "table").into_iter().map(|(_, file)| file);
    let guard = guard.with(tables, "the file of --table");
    ["changes", "input", "cases", "replay"].into_iter().fold(guard, |guard, name| {
        let paths = matches.try_get_many::<PathBuf>(name).into_iter().flatten().flatten();
        let paths =
            paths.map(|path| if path.as_os_str() == "-" { "/dev/stdin".into() } else { path.clone() });
        guard.with(paths, &format!("the file of --{name}"))
    })
}

/// `--warm-up` and `--batches`, which the studio does not take.
pub fn periods() -> [Arg; 2] {
    let batches = "Measure each of N equal periods after the warm-up, for intervals from one long run";
    [
        flag("warm-up", "T", "Restart all statistics after the events at this time").value_parser(time),
        flag("batches", "N", batches).value_parser(value_parser!(u32).range(2..=100_000)),
    ]
}

fn time(text: &str) -> Result<Decimal, &'static str> {
    text.parse().ok().filter(|time| *time != Decimal::INFINITY).ok_or("it must be a time, 0 or more")
}

/// The flags that say what a trace holds. They need the flag `trace`.
pub fn trace_options(trace: &'static str) -> [Arg; 5] {
    let watch = "Trace only these models, ports or state variables, such as `net/*` or `server.queue`";
    let condition = "Trace only the messages and states that meet a condition, such as `id == 4711`";
    [
        repeated("watch", "PATTERN", watch),
        flag("sample", "T", "Trace the state this often, rather than at each transition")
            .value_parser(|text: &str| positive(text).and_then(|_| text.parse::<Decimal>())),
        flag("trace-from", "T", "Trace from this time on").value_parser(time),
        flag("trace-to", "T", "Trace up to this time").value_parser(time),
        flag("trace-where", "CONDITION", condition)
            .value_parser(|text: &str| Condition::parse(text).map(|_| text.to_owned())),
    ]
    .map(|option| option.requires(trace))
}

pub fn trace_scope(matches: &ArgMatches) -> Scope {
    Scope {
        patterns: all(matches, "watch"),
        sample: matches.get_one("sample").copied(),
        from: matches.get_one("trace-from").copied(),
        to: matches.get_one("trace-to").copied(),
        condition: matches.get_one("trace-where").cloned(),
    }
}

/// A flag whose value is a format of the output.
pub fn format(name: &'static str, help: &'static str) -> Arg {
    let formats = PossibleValuesParser::new(["text", "jsonl", "csv"]).map(|format| match format.as_str() {
        "jsonl" => Format::JsonLines,
        "csv" => Format::Csv,
        _ => Format::Text,
    });
    flag(name, "FORMAT", help).value_parser(formats)
}

/// `--restore`, which the studio does not take.
pub fn restore() -> Arg {
    file("restore", "Go on from a saved run; --seed, --set, --enable and --changes then make a branch")
}

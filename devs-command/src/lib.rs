//! The `devs` command: checks model XML, and turns it into a crate, a binary or results.

mod building;
mod commands;
mod completions;
mod import;
mod inspect;
mod output;
mod plot;
mod python;
mod repo;
mod run;
mod saved;
mod schema;
mod studio;
mod terminal;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};

/// Stands for the sources that the command carries, and names their folder in the cache.
pub const CARRIED_HASH: &str = env!("DEVS_CARRIED_HASH");

/// Compiles DEVS models to fast native simulations.
#[derive(Parser)]
#[command(name = "devs", version)]
enum Command {
    /// Start a folder with a small model to edit
    New {
        /// The folder, which may exist if it has no model.xml
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
    /// Report every fault that shows without the Rust compiler
    Check {
        /// The model's XML file
        file: PathBuf,
        #[command(flatten)]
        checking: commands::Checking,
    },
    /// Write the model as a Rust crate
    Generate {
        /// The model's XML file
        file: PathBuf,
        #[command(flatten)]
        target: commands::Generation,
    },
    /// Build a fully optimised simulation binary
    Build {
        /// The model's XML file
        file: PathBuf,
        #[command(flatten)]
        target: commands::Building,
    },
    /// Build the model into the cache, and run it
    #[command(override_usage = "devs run <FILE> [FLAGS]...")]
    Run {
        /// The model's XML file, then the simulation's flags; `devs run FILE --help` lists them
        #[arg(required = true, trailing_var_arg = true, value_name = "FILE")]
        arguments: Vec<OsString>,
    },
    /// Build the model once, run it for many cases and seeds, and write a report
    #[command(override_usage = "devs sweep <FILE> [FLAGS]... -o <DIR>")]
    Sweep {
        /// The model's XML file, then the sweep's flags; `devs sweep FILE --help` lists them
        #[arg(required = true, trailing_var_arg = true, value_name = "FILE")]
        arguments: Vec<OsString>,
    },
    /// Draw a trace as SVG: a phase timeline and state trajectories
    Plot(plot::Options),
    /// Count a model's components, ports, couplings and rules
    Metrics {
        #[command(flatten)]
        subject: inspect::Subject,
        /// How to print the figures
        #[arg(long, value_enum, default_value_t)]
        format: inspect::Format,
    },
    /// Draw a model's block or phase diagram, as SVG or DOT
    Draw {
        #[command(flatten)]
        subject: inspect::Subject,
        #[command(flatten)]
        picture: inspect::Picture,
    },
    /// Edit, run and watch models in a browser
    Studio(studio::Options),
    #[command(name = studio::CHILD, hide = true)]
    StudioChild { file: PathBuf },
    #[command(name = python::CHILD, hide = true)]
    PythonChild,
    /// Keep, find, reuse and change models in a repository
    Repo(repo::Options),
    /// Turn a model of VLE, CD++ or SESM into model XML, and list what is left out
    Import(import::Options),
    /// Print the XML Schema of models and change files, for editors
    Schema(schema::Options),
    /// Print a script that completes commands and flags in a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

/// For a simulation's flag that comes before the model, clap's own tip is `--`, which makes it the model.
fn with_order_of_flags(mut error: clap::Error) -> clap::Error {
    let usage = error.get(ContextKind::Usage).map(ToString::to_string).unwrap_or_default();
    if error.kind() == ErrorKind::UnknownArgument && usage.contains("[FLAGS]") {
        let model = if usage.contains("<NAME>") { "name" } else { "file" };
        let tip = format!("flags go after the model's {model}");
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

/// Runs the command with these arguments, of which the first is its own name. `restart` has the words
/// that start the command again, if the running program alone does not.
pub fn main(arguments: impl Iterator<Item = OsString>, restart: Option<Vec<OsString>>) -> ExitCode {
    let command = Command::try_parse_from(arguments);
    let outcome = match command.unwrap_or_else(|error| with_order_of_flags(error).exit()) {
        Command::New { directory } => commands::new(&directory),
        Command::Check { file, checking } => commands::check(&file, &checking),
        Command::Generate { file, target } => commands::generate(&file, &target),
        Command::Build { file, target } => commands::build(&file, &target),
        Command::Run { arguments } => run::run(arguments[0].as_ref(), &arguments[1..]),
        Command::Sweep { arguments } => run::sweep(arguments[0].as_ref(), &arguments[1..]),
        Command::Plot(options) => plot::plot(&options),
        Command::Metrics { subject, format } => inspect::metrics(&subject, format),
        Command::Draw { subject, picture } => inspect::draw(&subject, &picture),
        Command::Studio(options) => studio::studio(options, restart),
        Command::StudioChild { file } => studio::child(&file),
        Command::PythonChild => python::child(),
        Command::Repo(options) => repo::repo(options),
        Command::Import(options) => import::import(&options),
        Command::Schema(options) => schema::schema(&options),
        Command::Completions { shell } => completions::completions(shell, &Command::command()),
    };
    outcome.unwrap_or_else(|error| {
        terminal::error(&error);
        ExitCode::FAILURE
    })
}

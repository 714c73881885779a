//! `devs repo`: the model base from the command line.

mod edits;
mod report;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use devs_codegen::__private::{stamp, unstamped};
use devs_repository::__private::{
    Document, Error, ErrorKind, Hierarchy, Import, Outcome, Repository, Space, plain,
};
use devs_tools::markup::Bundle;

use self::report::LogFormat;
use crate::building::cache::Cache;
use crate::inspect::{self, Format};
use crate::{commands, terminal};

/// How often `log --follow` looks for news.
const POLL: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
#[command(after_help = "An ADDRESS names a declaration, or an element in it: Server, type:Job/id, \
    Server/input:in, Server/busy/timeout:2, Shop/couple:source.out->server.in.")]
pub struct Options {
    /// The repository, an SQLite file
    #[arg(long, value_name = "FILE")]
    db: PathBuf,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make an empty repository
    Init,
    /// Store a model with all that it includes, making the repository if need be
    Import {
        /// The model's XML file
        file: PathBuf,
        /// The name of its instance [default: the document's `name`, or else its `top`]
        #[arg(long = "as", value_name = "NAME")]
        name: Option<String>,
        /// Replace the stored declarations that differ, for all their users
        #[arg(long)]
        replace: bool,
        /// Store it even if its snippets, controls or experiments have faults
        #[arg(long)]
        unfinished: bool,
    },
    /// Write an instance or a template as one model file, with its files of code beside it
    Export {
        /// An instance or a template
        name: String,
        /// The XML file [default: stdout]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// Replace the model and its files of code even where they were edited
        #[arg(long)]
        overwrite: bool,
    },
    /// List the templates, data types, instances and files
    List {
        /// How to print the result
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Print a declaration, or an element in it, as XML
    Show {
        /// A declaration, or an element in it
        address: String,
    },
    /// List the places that use something
    WhereUsed {
        /// A declaration, or an element in it
        address: String,
        /// How to print the result
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Print the whole hierarchy below a model, with every member of its families
    Tree {
        /// An instance or a template
        name: String,
    },
    /// List what an instance of a model can choose
    Alternatives {
        /// An instance or a template
        name: String,
    },
    /// Report every fault that shows without the Rust compiler
    Check {
        /// An instance or a template
        name: String,
        #[command(flatten)]
        checking: commands::Checking,
    },
    #[command(flatten)]
    Edit(edits::Command),
    /// List the numbered changes
    Log {
        /// Only the changes after the one with this number
        #[arg(long, value_name = "N", default_value_t = 0)]
        since: i64,
        /// Go on printing changes as they are made
        #[arg(long)]
        follow: bool,
        /// How to print them; `jsonl` is one JSON object a line
        #[arg(long, value_enum, default_value_t)]
        format: LogFormat,
    },
    /// Take a change back, as a new change
    Undo {
        /// The change's number [default: the last one that stands]
        #[arg(value_name = "N")]
        number: Option<i64>,
    },
    /// Take the last undo back
    Redo,
    /// Count a model's components, ports, couplings and rules
    Metrics {
        /// An instance or a template
        name: String,
        /// How to print the result
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Draw a model's block or phase diagram
    Draw {
        /// An instance or a template
        name: String,
        #[command(flatten)]
        picture: inspect::Picture,
    },
    /// Write a model as a Rust crate
    Generate {
        /// An instance or a template
        name: String,
        #[command(flatten)]
        target: commands::Generation,
    },
    /// Build a fully optimised simulation binary
    Build {
        /// An instance or a template
        name: String,
        #[command(flatten)]
        target: commands::Building,
    },
    /// Build a model into the cache, and run it
    #[command(override_usage = "devs repo --db <FILE> run <NAME> [FLAGS]...")]
    Run {
        /// An instance or a template, then the simulation's flags
        #[arg(required = true, trailing_var_arg = true, value_name = "NAME")]
        arguments: Vec<OsString>,
    },
    /// Run a model for many cases and seeds
    #[command(override_usage = "devs repo --db <FILE> sweep <NAME> [FLAGS]... -o <DIR>")]
    Sweep {
        /// An instance or a template, then the sweep's flags
        #[arg(required = true, trailing_var_arg = true, value_name = "NAME")]
        arguments: Vec<OsString>,
    },
}

pub fn repo(Options { db, command }: Options) -> Result<ExitCode> {
    let open = || Repository::open(&db);
    let hierarchy = |name: &str| {
        let survey = open()?.export(name)?.survey();
        anyhow::Ok(Hierarchy::new(&survey, survey.find(None).map_err(anyhow::Error::msg)?))
    };
    let launch = |arguments: &[OsString], command: fn(&Path, &[OsString]) -> Result<ExitCode>| {
        let (name, flags) = (arguments[0].to_string_lossy(), &arguments[1..]);
        as_file(&db, &name, &commands::change_files(flags), |file| command(file, flags))
    };
    match command {
        Command::Init => Repository::create(&db).map(|_| terminal::status("Ready", db.display()))?,
        Command::Import { file, name, replace, unfinished } => {
            import(&db, &file, &Import { name, replace }, unfinished)?
        }
        Command::Export { name, output, overwrite } => export(&db, &name, output.as_deref(), overwrite)?,
        Command::List { format } => terminal::print(&report::list(&open()?.list()?, format))?,
        Command::Show { address } => terminal::print(&report::element(&plain(&open()?.get(&address)?.1)))?,
        Command::WhereUsed { address, format } => {
            terminal::print(&report::uses(&open()?.where_used(&address)?, format))?
        }
        Command::Tree { name } => terminal::print(&report::tree(&hierarchy(&name)?))?,
        Command::Alternatives { name } => terminal::print(&report::alternatives(&hierarchy(&name)?))?,
        Command::Check { name, checking } => {
            checked(&open()?.export(&name)?, &name, checking.readable_changes()?)?;
            terminal::status("Checked", name);
        }
        Command::Edit(command) => conclude(open()?.apply(vec![command.edit()?], None))?,
        Command::Log { since, follow, format } => log(&mut open()?, since, follow, format)?,
        Command::Undo { number } => conclude(open()?.undo(number))?,
        Command::Redo => conclude(open()?.redo())?,
        Command::Metrics { name, format } => {
            inspect::print_metrics(&open()?.export(&name)?.survey(), None, format)?
        }
        Command::Draw { name, picture } => picture.draw(&open()?.export(&name)?.survey(), None, &db)?,
        Command::Generate { name, target } => {
            return as_file(&db, &name, &[], |file| commands::generate(file, &target));
        }
        Command::Build { name, target } => {
            return as_file(&db, &name, &[], |file| commands::build(file, &target));
        }
        Command::Run { arguments } => return launch(&arguments, crate::run::run),
        Command::Sweep { arguments } => return launch(&arguments, crate::run::sweep),
    }
    Ok(ExitCode::SUCCESS)
}

fn conclude(outcome: Result<Outcome, Error>) -> Result<()> {
    let outcome = outcome.map_err(|error| match error.kind {
        ErrorKind::InUse => anyhow!("{error}\nNothing was changed; --cascade removes these too."),
        ErrorKind::Clash => anyhow!("{error}\nNothing was imported; {}.", ways_round_clash(&error)),
        _ => error.into(),
    })?;
    outcome.unfinished.iter().chain(&outcome.warnings).for_each(terminal::warning);
    match outcome.change {
        Some(change) => terminal::status(&format!("Change {}", change.number), change.summary),
        None => terminal::status("Unchanged", "since all was so already"),
    }
    Ok(())
}

/// Another name helps only the instance.
fn ways_round_clash(error: &Error) -> &'static str {
    let prefix = format!("{}:", Space::Instance.word());
    match (error.faults.iter().any(|fault| fault.address.starts_with(&prefix)), error.faults.len()) {
        (true, 1) => {
            "--as NAME stores the instance under another name, and --replace replaces the stored one"
        }
        (true, _) => "--replace replaces them, and --as NAME stores the instance under another name",
        (false, _) => "--replace replaces what is stored, for all its users",
    }
}

/// The model is checked first, so that a faulty one makes no repository.
fn import(db: &Path, file: &Path, how: &Import, may_be_unfinished: bool) -> Result<()> {
    if !may_be_unfinished {
        commands::compile(file, &[])?;
    }
    let bundle = Bundle::read(file).map_err(|error| commands::failed(file, &error))?;
    let (mut root, side_files) = bundle.flatten().map_err(|error| commands::failed(file, &error))?;
    root.comment = unstamped(&root.comment);
    conclude(Repository::create(db)?.import_tree(root, side_files, how))
}

fn export(db: &Path, name: &str, output: Option<&Path>, overwrite: bool) -> Result<()> {
    let document = Repository::open(db)?.export(name)?;
    let Some(output) = output else {
        ensure!(
            document.side_files.is_empty(),
            "`{name}` has files of code that go beside it; name a file with -o"
        );
        return terminal::print(&document.root.to_xml());
    };
    let (guard, model) = (crate::output::guard(db), document.root.to_xml());
    guard.check_model(output).map_err(anyhow::Error::msg)?;
    for file in &document.side_files {
        guard.check_model(&output.with_file_name(&file.name)).map_err(anyhow::Error::msg)?;
        ensure!(
            output.file_name() != Some(file.name.as_ref()),
            "`{}` is the name of one of its files of code",
            file.name
        );
    }
    if let Some(path) = document.in_the_way(output).first().filter(|_| !overwrite) {
        bail!(
            "{} differs from the stored file, so nothing was written; --overwrite replaces it",
            path.display()
        );
    }
    ensure!(
        overwrite || !crate::output::holds_edits(output, &model)?,
        "{} was written or edited by hand, so nothing was written; --overwrite replaces it",
        output.display()
    );
    let model = if devs_files::is_stream(output) { model } else { stamp("xml", &model) + &model };
    let code =
        document.side_files.iter().map(|file| (output.with_file_name(&file.name), file.text.as_bytes()));
    devs_files::write_together(code.chain([(output.to_owned(), model.as_bytes())]))
        .map_err(anyhow::Error::msg)?;
    terminal::status("Exported", output.display());
    Ok(())
}

fn checked(document: &Document, name: &str, changes: &[PathBuf]) -> Result<()> {
    let (errors, warnings): (Vec<_>, Vec<_>) =
        document.faults(changes).into_iter().partition(|fault| fault.is_error);
    warnings.iter().for_each(terminal::warning);
    errors.iter().for_each(|fault| terminal::error(&anyhow!("{fault}")));
    ensure!(errors.is_empty(), "`{name}` has {}", terminal::counted(errors.len(), "error"));
    Ok(())
}

/// Runs a command for model files on a stored model. Only one that proves faulty is checked again,
/// so that its faults are told by address.
fn as_file(
    db: &Path,
    name: &str,
    changes: &[PathBuf],
    command: impl FnOnce(&Path) -> Result<ExitCode>,
) -> Result<ExitCode> {
    let document = Repository::open(db)?.export(name)?;
    let outcome = command(&written(&document, name)?);
    if outcome.as_ref().is_err_and(anyhow::Error::is::<terminal::Faults>) {
        checked(&document, name, changes)?;
    }
    outcome
}

/// The model as a file in the cache, where the compiler's messages can cite it.
fn written(document: &Document, name: &str) -> Result<PathBuf> {
    let files = document.side_files.iter().flat_map(|file| [file.name.clone(), file.text.clone()]);
    let digest = devs_codegen::__private::digest(files.chain([document.root.to_xml()]));
    let stem = name.rsplit(':').next().unwrap_or(name);
    let path = Cache::open()?.folder("exports").join(&digest[..16]).join(format!("{stem}.xml"));
    document.write(&path)?;
    Ok(path)
}

fn log(repository: &mut Repository, mut since: i64, follow: bool, format: LogFormat) -> Result<()> {
    use std::io::Write;
    loop {
        for change in repository.changes_since(since)? {
            since = change.number;
            // A reader that has gone ends the following too.
            if std::io::stdout().write_all(report::change(&change, format).as_bytes()).is_err() {
                return Ok(());
            }
        }
        if !follow {
            return Ok(());
        }
        std::thread::sleep(POLL);
    }
}

#[cfg(test)]
mod tests {
    use clap::Args;

    #[test]
    fn every_argument_has_help() {
        let repo = super::Options::augment_args(clap::Command::new("repo"));
        for command in repo.get_subcommands().chain([&repo]) {
            for argument in command.get_arguments() {
                let help = argument.get_help().map(ToString::to_string).unwrap_or_default();
                assert!(help.starts_with(char::is_uppercase), "`{}` of `{command}`", argument.get_id());
            }
        }
    }
}

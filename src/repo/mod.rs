//! `devs repo`: the model base from the command line.

mod edits;
mod report;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use devs_codegen::__private::markup::Bundle;
use devs_codegen::__private::survey::Survey;
use devs_repository::__private::{Document, Error, ErrorKind, Hierarchy, Import, Outcome, Repository, plain};

use crate::cache::Cache;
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
        /// Replace files of code that are there and differ
        #[arg(long)]
        overwrite: bool,
    },
    /// List the templates, data types, instances and files
    List {
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Print a declaration, or an element in it, as XML
    Show { address: String },
    /// List the places that use something
    WhereUsed {
        address: String,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Print the whole hierarchy below a model, with every member of its families
    Tree { name: String },
    /// List what an instance of a model can choose
    Alternatives { name: String },
    /// Report every fault that shows without the Rust compiler
    Check { name: String },
    #[command(flatten)]
    Edit(edits::Command),
    /// List the numbered changes
    Log {
        /// Only those after this one
        #[arg(long, value_name = "NUMBER", default_value_t = 0)]
        since: i64,
        /// Go on printing changes as they are made
        #[arg(long)]
        follow: bool,
        /// With `json`, one object a line
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Take a change back, as a new change
    Undo {
        /// [default: the last one that stands]
        number: Option<i64>,
    },
    /// Take the last undo back
    Redo,
    /// Count a model's components, ports, couplings and rules
    Metrics {
        name: String,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Draw a model's block or phase diagram
    Draw {
        name: String,
        #[command(flatten)]
        picture: inspect::Picture,
    },
    /// Write a model as a Rust crate
    Generate {
        name: String,
        #[command(flatten)]
        target: commands::Generation,
    },
    /// Build a fully optimised simulation binary
    Build {
        name: String,
        /// Where the binary goes
        #[arg(short, long, value_name = "BINARY")]
        output: PathBuf,
    },
    /// Build a model into the cache, and run it
    Run {
        /// An instance or a template, then the simulation's flags
        #[arg(required = true, trailing_var_arg = true, value_name = "NAME")]
        arguments: Vec<OsString>,
    },
    /// Run a model for many cases and seeds
    Sweep {
        /// An instance or a template, then the sweep's flags
        #[arg(required = true, trailing_var_arg = true, value_name = "NAME")]
        arguments: Vec<OsString>,
    },
}

pub fn repo(Options { db, command }: Options) -> Result<ExitCode> {
    let open = || Repository::open(&db);
    let hierarchy = |name: &str| {
        let survey = survey(&open()?.export(name)?);
        anyhow::Ok(Hierarchy::new(&survey, survey.find(None).map_err(anyhow::Error::msg)?))
    };
    let file = |name: &str| written(&open()?.export(name)?, name);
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
        Command::Check { name } => {
            checked(&open()?.export(&name)?, &name).map(|()| terminal::status("Checked", name))?
        }
        Command::Edit(command) => conclude(open()?.apply(vec![command.edit()?], None))?,
        Command::Log { since, follow, format } => log(&mut open()?, since, follow, format)?,
        Command::Undo { number } => conclude(open()?.undo(number))?,
        Command::Redo => conclude(open()?.redo())?,
        Command::Metrics { name, format } => {
            inspect::print_metrics(&survey(&open()?.export(&name)?), None, format)?
        }
        Command::Draw { name, picture } => picture.draw(&survey(&open()?.export(&name)?), None, &db)?,
        Command::Generate { name, target } => return commands::generate(&file(&name)?, &target),
        Command::Build { name, output } => {
            return commands::build(&file(&name)?, inspect::spares(&output, &db)?, false);
        }
        Command::Run { arguments } => {
            return commands::run(&file(&arguments[0].to_string_lossy())?, &arguments[1..]);
        }
        Command::Sweep { arguments } => {
            return commands::sweep(&file(&arguments[0].to_string_lossy())?, &arguments[1..]);
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Unfinished snippets do not keep a model from being measured or drawn.
pub fn survey(document: &Document) -> Survey {
    document.examine().0
}

fn conclude(outcome: Result<Outcome, Error>) -> Result<()> {
    let outcome = outcome.map_err(|error| match error.kind {
        ErrorKind::InUse => anyhow!("{error}\nNothing was changed; --cascade removes these too."),
        ErrorKind::Clash => {
            anyhow!("{error}\nNothing was imported; --replace replaces them, and --as names the instance.")
        }
        _ => error.into(),
    })?;
    outcome.unfinished.iter().for_each(terminal::warning);
    match outcome.change {
        Some(change) => terminal::status(&format!("Change {}", change.number), change.summary),
        None => terminal::status("Unchanged", "since all was so already"),
    }
    Ok(())
}

/// The model is checked first, so that a faulty one makes no repository.
fn import(db: &Path, file: &Path, how: &Import, may_be_unfinished: bool) -> Result<()> {
    if !may_be_unfinished {
        commands::compile(file, &[])?;
    }
    let bundle = Bundle::read(file).map_err(|error| commands::failed(file, &error))?;
    let (root, side_files) = bundle.flatten().map_err(|error| commands::failed(file, &error))?;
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
    for file in &document.side_files {
        inspect::spares(&output.with_file_name(&file.name), db)?;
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
    document.write(inspect::spares(output, db)?)?;
    terminal::status("Exported", output.display());
    Ok(())
}

fn checked(document: &Document, name: &str) -> Result<()> {
    let (errors, warnings): (Vec<_>, Vec<_>) =
        document.examine().1.into_iter().partition(|fault| fault.is_error);
    warnings.iter().for_each(terminal::warning);
    errors.iter().for_each(|fault| terminal::error(&anyhow!("{fault}")));
    ensure!(errors.is_empty(), "`{name}` has {}", terminal::counted(errors.len(), "error"));
    Ok(())
}

/// The model as a file in the cache, where the compiler's messages can cite it.
fn written(document: &Document, name: &str) -> Result<PathBuf> {
    if document.examine().1.iter().any(|fault| fault.is_error) {
        checked(document, name)?;
    }
    let files = document.side_files.iter().flat_map(|file| [file.name.clone(), file.text.clone()]);
    let digest = devs_codegen::__private::digest(files.chain([document.root.to_xml()]));
    let stem = name.rsplit(':').next().unwrap_or(name);
    let path = Cache::open()?.folder("exports").join(&digest[..16]).join(format!("{stem}.xml"));
    document.write(&path)?;
    Ok(path)
}

fn log(repository: &mut Repository, mut since: i64, follow: bool, format: Format) -> Result<()> {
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

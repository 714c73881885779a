//! The child process in which the Python package builds or draws a model.
//!
//! It reads one line of JSON, prints one, and ends with Cargo if stdin closes before that.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use devs_codegen::__private::{Job, Python, digest, lock_file};
use devs_runner::__private::{MODEL_DIGEST, ORIGINS_VARIABLE, SOURCES};
use serde::Deserialize;
use serde_json::json;

use crate::building::cache::Cache;
use crate::building::cargo::Profile;
use crate::building::scaffold::Runner;
use crate::{commands, inspect, run, saved, terminal};

/// The hidden subcommand of the child process.
pub const CHILD: &str = "python-child";

#[derive(Deserialize)]
struct Request {
    file: PathBuf,
    text: Option<String>,
    changes: Vec<PathBuf>,
    python: Vec<String>,
    /// Which model to draw in place of a build, and whether with all below it.
    draw: Option<(Option<String>, bool)>,
}

pub fn child() -> Result<ExitCode> {
    let line = std::io::stdin().lines().next().context("only the Python package can use this command")??;
    let Request { file, text, changes, python, draw } = serde_json::from_str(&line)?;
    devs_studio::__private::end_with_stdin();
    let job = Job { model: &file, changes: &changes, embedded: false };
    let (mut compiled, interface) = job
        .compile_for(Python { text: text.as_deref(), models: &python })
        .map_err(|error| commands::failed(&file, &error))?;
    let answer = match draw {
        Some((name, all)) => {
            devs_tools::draw::to_svg(&inspect::diagrams(&interface.survey, name.as_deref(), all)?).into()
        }
        None => {
            terminal::show(&compiled.warnings(true));
            let cache = Cache::open()?;
            // Text has no folder of its own for a lock file.
            if let Some(text) = text.filter(|_| compiled.lock_file == lock_file(&file, None)) {
                std::fs::create_dir_all(cache.folder("locks"))?;
                compiled.lock_file = cache.folder("locks").join(digest([&text])).with_extension("lock");
            }
            let binary = cache.order(&compiled, Profile::Quick, Runner::Python)?.obtain(&file)?;
            let sources =
                compiled.inputs().chain(&binary.included).filter_map(|path| path.canonicalize().ok());
            let sources: String = sources.map(|path| format!("{}\n", path.display())).collect();
            json!({
                "binary": binary.path.to_str().context("the path of the cache is not Unicode")?,
                "sources": run::sources_digest(&compiled, &binary)?,
                "environment": {
                    ORIGINS_VARIABLE: binary.origins,
                    SOURCES: sources,
                    MODEL_DIGEST: saved::model_digest(&compiled, &changes),
                },
                "interface": interface.json,
            })
        }
    };
    terminal::print(&format!("{answer}\n")).map(|()| ExitCode::SUCCESS)
}

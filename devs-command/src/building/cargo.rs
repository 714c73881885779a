//! Runs Cargo on a generated crate, and shows rustc's errors at the XML that caused them.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, bail};
use devs_codegen::__private::{Compiled, RustError};
use indicatif::ProgressBar;
use serde::Deserialize;

use crate::building::scaffold::{BUILD_VARIABLE, MODEL_FILE};
use crate::building::toolchain;
use crate::terminal;

/// With this set, `kinds!` inlines fewer kinds.
const QUICK_VARIABLE: &str = "DEVS_QUICK_BUILD";

/// The profiles of a generated crate's manifest.
#[derive(Clone, Copy)]
pub enum Profile {
    Quick,
    Release,
}

impl Profile {
    pub fn name(self) -> &'static str {
        match self {
            Self::Quick => "quick",
            Self::Release => "release",
        }
    }
}

#[derive(Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum Event {
    CompilerArtifact { target: Target, executable: Option<PathBuf> },
    CompilerMessage { message: Message },
}

#[derive(Deserialize)]
struct Target {
    name: String,
}

#[derive(Deserialize)]
struct Message {
    message: String,
    level: String,
    spans: Vec<Span>,
    children: Vec<Message>,
    rendered: Option<String>,
}

#[derive(Deserialize)]
struct Span {
    file_name: PathBuf,
    byte_start: usize,
    byte_end: usize,
    is_primary: bool,
    label: Option<String>,
    suggested_replacement: Option<String>,
    expansion: Option<Box<Expansion>>,
}

#[derive(Deserialize)]
struct Expansion {
    span: Span,
}

#[derive(Default)]
struct Outcome {
    /// Cargo got as far as compiling.
    has_started: bool,
    executable: Option<PathBuf>,
    errors: Vec<Message>,
    stderr: String,
}

pub struct Build<'a> {
    /// The crate's folder.
    pub work: &'a Path,
    pub target: &'a Path,
    pub profile: Profile,
    /// Text that no other build has. Cargo goes by the times of files, which a clock can set wrong, and
    /// by this.
    pub mark: &'a str,
}

/// Returns the path of the binary.
pub fn build(
    Build { work, target, profile, mark }: &Build,
    file: &Path,
    compiled: &Compiled,
) -> Result<PathBuf> {
    let spinner = terminal::spinner(format!("Compiling {}", file.display()));
    let attempt = |extra: &[&str]| {
        let mut cargo = toolchain::cargo();
        cargo.current_dir(work).args(["rustc", "--message-format=json", "--profile", profile.name()]);
        // Build servers switch this off, but a quick rebuild depends on it.
        cargo.env_remove("CARGO_INCREMENTAL").env(BUILD_VARIABLE, mark).env("CARGO_BUILD_BUILD_DIR", target);
        match profile {
            Profile::Quick => cargo.env(QUICK_VARIABLE, "1"),
            Profile::Release => cargo.env_remove(QUICK_VARIABLE),
        };
        // The language says that a panic and an overflow become errors, whatever the user's Cargo is set to.
        cargo.args(["--config", &format!("profile.{}.panic='unwind'", profile.name())]);
        cargo.args(extra).arg("--target-dir").arg(target).args(["--", "-Coverflow-checks=on"]);
        run(&mut cargo, &spinner, file)
    };
    // The network is needed only until the dependencies have been downloaded once.
    let mut outcome = attempt(&["--offline"])?;
    if !outcome.has_started {
        toolchain::too_old().map_or(Ok(()), Err)?;
        outcome = attempt(&[])?;
    }
    drop(spinner);
    if let Some(executable) = outcome.executable {
        return Ok(executable);
    }
    outcome.errors.iter().find_map(|error| toolchain::missing_linker(&error.message)).map_or(Ok(()), Err)?;
    let mut shown = Vec::new();
    for error in &outcome.errors {
        let text = compiled.explain(&rust_error(error), true).or_else(|| error.rendered.clone());
        // A guard is compiled more than once, and fails alike each time.
        shown.extend(text.filter(|text| !shown.contains(text)));
    }
    terminal::show(&shown.concat());
    // Cargo passes on what the build script of models in C has said, each line under the crate's name.
    let said = |level: &'static str| {
        let lines = outcome.stderr.lines().filter_map(move |line| line.strip_prefix(level)?.split_once(": "));
        lines.filter(|(package, _)| package.contains('@')).map(|(_, line)| line)
    };
    if let Some(cause) = said("error: ").next().filter(|_| !compiled.native.units.is_empty()) {
        terminal::show(&said("warning: ").flat_map(|line| [line, "\n"]).collect::<String>());
        bail!("{}: {cause}", file.display());
    }
    match shown.is_empty() {
        true => bail!("Cargo could not build {}:\n{}", file.display(), outcome.stderr.trim_end()),
        false if shown.concat().is_empty() => {
            bail!("the Rust in {} does not compile: see the warnings above", file.display())
        }
        false => bail!("the Rust in {} does not compile", file.display()),
    }
}

fn run(cargo: &mut Command, spinner: &ProgressBar, file: &Path) -> Result<Outcome> {
    let spawned = cargo.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.map_err(toolchain::cannot_start)?;
    let (stdout, mut stderr) = child.stdout.take().zip(child.stderr.take()).context("Cargo has no output")?;
    let listener = std::thread::spawn(move || {
        let mut bytes = Vec::new();
        stderr.read_to_end(&mut bytes).map(|_| String::from_utf8_lossy(&bytes).into_owned())
    });
    let mut outcome = Outcome::default();
    for line in BufReader::new(stdout).lines() {
        let Ok(event) = serde_json::from_str(&line?) else { continue };
        outcome.has_started = true;
        match event {
            Event::CompilerArtifact { target, executable } => {
                if !target.name.starts_with("build-script") {
                    spinner.set_message(format!("Compiling {} ({} is done)", file.display(), target.name));
                }
                outcome.executable = executable.or(outcome.executable);
            }
            Event::CompilerMessage { message } if message.level.starts_with("error") => {
                outcome
                    .errors
                    .extend(Some(message).filter(|error| !error.message.starts_with("aborting due to")));
            }
            Event::CompilerMessage { .. } => {}
        }
    }
    if !child.wait()?.success() {
        outcome.executable = None;
    }
    outcome.stderr = listener.join().map_err(|_| anyhow!("cannot read Cargo's messages"))??;
    Ok(outcome)
}

fn rust_error(error: &Message) -> RustError {
    let mut spans: Vec<_> = error.spans.iter().collect();
    spans.sort_by_key(|span| !span.is_primary);
    let places = spans.into_iter().filter_map(|span| {
        let mut callers = std::iter::successors(Some(span), |span| Some(&span.expansion.as_ref()?.span));
        let ours = callers.find(|span| span.file_name == Path::new(MODEL_FILE))?;
        Some((ours.byte_start..ours.byte_end, unqualified(span.label.as_deref().unwrap_or_default())))
    });
    let suggestions = error.children.iter().flat_map(|note| &note.spans);
    // A note that points into generated code would only mislead.
    let help = error.children.iter().filter_map(|note| match &note.spans[..] {
        [] => Some(note.message.clone()),
        [only] if import(only).is_none() => {
            let replacement = only.suggested_replacement.as_deref()?.trim();
            (!replacement.is_empty()).then(|| format!("{}: `{replacement}`", note.message))
        }
        _ => None,
    });
    RustError {
        title: unqualified(&error.message),
        places: places.collect(),
        help: help.map(|help| unqualified(&help)).collect(),
        imports: suggestions.filter_map(import).map(unqualified).collect(),
    }
}

/// The path that a suggestion would import.
fn import(span: &Span) -> Option<&str> {
    span.suggested_replacement.as_deref()?.trim().strip_prefix("use ")?.strip_suffix(';')
}

/// Snippets stand inside the generated module, and need no path to it.
fn unqualified(text: &str) -> String {
    text.replace("crate::model::", "").replace("`model::", "`")
}

//! `devs import`: another tool's model or events as ours.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Error, Result, anyhow, bail};
use devs_codegen::__private::stamp;
use devs_tools::import::{Import, import_file};
use devs_tools::markup::Element;

use crate::output;
use crate::terminal::{self, counted};

#[derive(clap::Args)]
pub struct Options {
    /// A VLE .vpz, a CD++ .ma or .ev, or the XML of SESM
    file: PathBuf,
    /// Where the model XML goes, or the CSV of events; a file that you edited is never overwritten [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn import(Options { file, output }: &Options) -> Result<ExitCode> {
    let imported = import_file(file).map_err(|cause| anyhow!(cause))?;
    let (format, text, summary) = match &imported.import {
        Import::Model(root) => ("xml", root.to_xml(), summary(root)),
        Import::Events(events) => ("csv", events.to_csv(), counted(events.count(), "event")),
    };
    match output {
        Some(path) => write(path, format, &text, file)?,
        None => terminal::print(&text)?,
    }
    imported.notes.iter().for_each(|note| terminal::status("note:", note));
    let target = output.as_ref().map(|path| format!(" as {}", path.display())).unwrap_or_default();
    terminal::status("Imported", format_args!("{}{target}: {summary}", file.display()));
    Ok(ExitCode::SUCCESS)
}

/// An imported model is there to be filled in, and that work must survive a second import.
fn write(path: &Path, format: &str, text: &str, input: &Path) -> Result<()> {
    output::guard(input).check_model(path).map_err(Error::msg)?;
    if output::holds_edits(path, text)? {
        bail!(
            "{} was written or edited by hand, so nothing was imported; delete it or move it away first",
            path.display()
        );
    }
    devs_files::write_together([(path.to_owned(), (stamp(format, text) + text).as_bytes())])
        .map_err(Error::msg)
}

fn summary(root: &Element) -> String {
    let kinds = [
        ("atomic", "atomic model"),
        ("coupled", "coupled model"),
        ("component", "component"),
        ("couple", "coupling"),
    ];
    kinds
        .map(|(tag, what)| counted(root.descendants().filter(|each| each.tag == tag).count(), what))
        .join(", ")
}

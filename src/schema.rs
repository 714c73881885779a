//! `devs schema`: the XML Schema of models and change files.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use crate::terminal;

const MAIN: &str = include_str!("../schema/devs.xsd");
const PARTS: [&str; 5] = [
    include_str!("../schema/models.xsd"),
    include_str!("../schema/changes.xsd"),
    include_str!("../schema/controls.xsd"),
    include_str!("../schema/experiments.xsd"),
    include_str!("../schema/values.xsd"),
];
const END: &str = "</xs:schema>";

/// The main file with its parts in place of its includes, so that a user has one file to keep.
fn whole() -> String {
    let main = MAIN.lines().filter(|line| !line.contains("<xs:include"));
    let parts = PARTS.iter().flat_map(|part| [""].into_iter().chain(part.lines().skip(1)));
    main.chain(parts).filter(|line| *line != END).chain([END, ""]).collect::<Vec<_>>().join("\n")
}

#[derive(clap::Args)]
pub struct Options {
    /// Where the schema goes [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn schema(Options { output }: &Options) -> Result<ExitCode> {
    let Some(path) = output else { return terminal::print(&whole()).map(|()| ExitCode::SUCCESS) };
    let is_other = |old: Vec<u8>| !old.is_empty() && !String::from_utf8_lossy(&old).contains("<xs:schema");
    if path.is_file() && devs_files::read_bytes(path).is_ok_and(is_other) {
        anyhow::bail!("{} is not a schema, and would be overwritten", path.display());
    }
    crate::output::write(path, &whole(), &devs_files::Guard::default())?;
    terminal::status("Wrote", path.display());
    Ok(ExitCode::SUCCESS)
}

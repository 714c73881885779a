//! `devs schema`: the XML Schema of models and change files.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use devs_codegen::__private::xml_schema;

use crate::terminal;

#[derive(clap::Args)]
pub struct Options {
    /// Where the schema goes [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn schema(Options { output }: &Options) -> Result<ExitCode> {
    let Some(path) = output else { return terminal::print(&xml_schema()).map(|()| ExitCode::SUCCESS) };
    let is_other = |old: Vec<u8>| !old.is_empty() && !String::from_utf8_lossy(&old).contains("<xs:schema");
    if path.is_file() && devs_files::read_bytes(path).is_ok_and(is_other) {
        anyhow::bail!("{} is not a schema, and would be overwritten", path.display());
    }
    crate::output::write(path, &xml_schema(), &devs_files::Guard::default())?;
    terminal::status("Wrote", path.display());
    Ok(ExitCode::SUCCESS)
}

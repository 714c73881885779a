//! `devs studio`, and the child process in which it builds and runs a model.

use std::ffi::OsString;
use std::io::Write;
use std::net::{IpAddr, Ipv4Addr};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, anyhow};
use devs_runner::__private::REMOTE;
use devs_studio::__private::{Source, end_with_stdin, serve};

use crate::{run, terminal};

/// The hidden subcommand of the child process.
pub const CHILD: &str = "studio-child";

#[derive(clap::Args)]
pub struct Options {
    /// The model's XML file, which need not exist yet; without it, a new model
    file: Option<PathBuf>,
    /// Edit the models of a repository instead
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    db: Option<PathBuf>,
    /// The port to listen on [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// The address to listen on. Whoever learns the token can run code as you
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.into())]
    host: IpAddr,
    /// A name by which browsers may call this machine, besides `localhost`
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
}

pub fn studio(options: Options, restart: Option<Vec<OsString>>) -> Result<ExitCode> {
    let Options { file, db, port, host, allow_host } = options;
    let program = || std::env::current_exe().map(|program| vec![program.into()]);
    let words = restart.map_or_else(program, Ok).context("cannot find the `devs` command itself")?;
    let launcher = Box::new(move |model: &Path| {
        let mut child = Command::new(&words[0]);
        child.args(&words[1..]).arg(CHILD).arg(model).env("NO_COLOR", "1").env_remove("CLICOLOR_FORCE");
        child
    });
    let source = file.map(Source::File).or(db.map(Source::Database)).unwrap_or(Source::Nothing);
    let address = (host, port.unwrap_or(0)).into();
    let announce = |address: &str| {
        // The studio is of use even if nobody reads this any further.
        let _ = writeln!(std::io::stdout(), "{address}");
        terminal::status("Serving", "the studio at that address; Ctrl-C ends it");
        if !host.is_loopback() {
            terminal::show("warning: other machines can reach it, and the token travels unencrypted\n");
        }
    };
    let options = devs_studio::__private::Options { source, address, names: allow_host, launcher };
    if let Some(copy) = serve(options, announce).map_err(|cause| anyhow!(cause))? {
        terminal::status("Kept", format_args!("the unsaved model as {}", copy.display()));
    }
    Ok(ExitCode::SUCCESS)
}

pub fn child(file: &Path) -> Result<ExitCode> {
    end_with_stdin();
    run::run(file, &[REMOTE.into()])
}

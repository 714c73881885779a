//! `devs completions`: a script that completes commands and flags in a shell.

use std::process::ExitCode;

use anyhow::Result;
use clap::{Arg, Command, ValueHint};
use clap_complete::Shell;
use devs_runner::__private::{run_flags, sweep_flags};

use crate::terminal;

pub fn completions(shell: Shell, devs: &Command) -> Result<ExitCode> {
    let mut script = Vec::new();
    let mut command = as_typed(devs).version(env!("CARGO_PKG_VERSION"));
    clap_complete::generate(shell, &mut command, "devs", &mut script);
    terminal::print(&String::from_utf8(script)?).map(|()| ExitCode::SUCCESS)
}

/// The command as users see it: without what is hidden, and with the flags that it only passes on.
fn as_typed(command: &Command) -> Command {
    let passed_on = match command.get_name() {
        "run" => Some(run_flags("")),
        "sweep" => Some(sweep_flags("")),
        _ => None,
    };
    let model = passed_on.is_some().then(|| Arg::new("model").value_hint(ValueHint::FilePath));
    let flags = passed_on.as_ref().unwrap_or(command).get_arguments().filter(|flag| !flag.is_hide_set());
    let subcommands = command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set());
    Command::new(command.get_name().to_owned())
        .about(command.get_about().cloned().unwrap_or_default())
        .args(model)
        .args(flags)
        .subcommands(subcommands.map(as_typed))
}

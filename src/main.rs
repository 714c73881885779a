//! The `devs` command. All of it is in `devs-command`, which the Python package installs too.

fn main() -> std::process::ExitCode {
    devs_command::main(std::env::args_os(), None)
}

//! Finds Cargo, and says what to install where the machine cannot build a simulation.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;

use anyhow::{Error, anyhow};

const LEAST_RUST: &str = env!("CARGO_PKG_RUST_VERSION");

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// What the compiler that Cargo would use in `folder` says of itself.
pub fn rustc_version(folder: &Path) -> Option<String> {
    let chosen = ["RUSTC", "CARGO_BUILD_RUSTC"].into_iter().find_map(std::env::var_os);
    let mut rustc = Command::new(chosen.unwrap_or_else(|| "rustc".into()));
    let said = rustc.arg("-vV").current_dir(folder).output().ok()?;
    said.status.success().then(|| String::from_utf8_lossy(&said.stdout).into_owned())
}

pub fn cannot_start(error: io::Error) -> Error {
    match error.kind() {
        ErrorKind::NotFound => anyhow!(
            "`cargo` was not found, and a simulation is compiled with it\n  \
            Install Rust {LEAST_RUST} or later from https://rustup.rs, and open a new terminal."
        ),
        _ => anyhow!("cannot run `cargo`: {error}"),
    }
}

/// An old Cargo complains of the manifest, which its user has never seen.
pub fn too_old() -> Option<Error> {
    let said = String::from_utf8(cargo().arg("--version").output().ok()?.stdout).ok()?;
    let version = said.split_whitespace().nth(1)?;
    (release(version)? < release(LEAST_RUST)?).then(|| {
        anyhow!(
            "Cargo is at version {version}, and a simulation needs Rust {LEAST_RUST} or later\n  \
            Run `rustup update`, or install Rust from https://rustup.rs."
        )
    })
}

fn release(version: &str) -> Option<(u32, u32)> {
    let mut numbers = version.split('.').map(str::parse);
    numbers.next()?.ok().zip(numbers.next()?.ok())
}

/// `message` is an error of rustc.
pub fn missing_linker(message: &str) -> Option<Error> {
    (message.starts_with("linker `") && message.ends_with("not found")).then(|| {
        anyhow!(
            "{message}, and Rust needs one\n  \
            Install your system's C compiler, such as the package `build-essential` or `gcc`."
        )
    })
}

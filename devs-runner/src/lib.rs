//! What a simulation binary does around the kernel: flags, change files, output and statistics.
//!
//! ```no_run
//! use devs_runtime::prelude::*;
//!
//! #[derive(Atomic)]
//! struct Idle {}
//!
//! impl Behavior for Idle {}
//!
//! kinds! { enum Model { atomic: Idle; } }
//!
//! fn main() -> std::process::ExitCode {
//!     devs_runner::main(|| Setup::<Model>::new(Idle::default()).until(10.0))
//! }
//! ```

mod changes;
mod failure;
mod flags;
mod output;
mod panics;
mod run;
mod text;

use std::process::ExitCode;

pub use changes::{ChangeFileError, read_changes, write_changes};
use devs_runtime::{Kinds, Setup};

/// Reads the command line, runs the simulation that `setup` describes, and prints its output.
///
/// The exit status is 0 for a finished run, 1 for a faulty model, file or run, and 2 for a wrong
/// command line. `setup` may be called more than once, and from any thread.
pub fn main<K: Kinds>(setup: impl Fn() -> Setup<K> + Sync) -> ExitCode {
    panics::keep_quiet();
    match run::run(&setup) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

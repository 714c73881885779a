//! What a simulation binary does around the kernel: flags, input, output, traces and sweeps.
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

mod formats;
mod process;
mod remote;
mod run;
mod single;
mod sweep;

use std::ffi::OsString;
use std::process::ExitCode;

use devs_runtime::{Kinds, Setup};
pub use formats::changes::{ChangeFileError, read_changes, write_changes};

use crate::process::failure::Failure;
use crate::process::panics;
use crate::run::model::Model;

/// What the `devs` command shares with the runner. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::formats::chart::{COLOURS, FONT, INK, Scale, axis_number, label, mesh};
    pub use crate::formats::files::{open_text, warn_user};
    pub use crate::formats::table::{Sort, Table, column};
    pub use crate::formats::text::{counted, data as data_text, from_cell};
    pub use crate::process::panics::{ORIGINS_VARIABLE, cite_origins, keep_quiet};
    pub use crate::remote::{REMOTE, REMOTE_MARK, RESULTS_MARK, ROW_END, print_results, result_cells};
    pub use crate::run::flags::{SOURCES, assignment};
    pub use crate::run::input::count_events;
    pub use crate::single::command as run_flags;
    pub use crate::sweep::command as sweep_flags;
    pub use crate::sweep::fuzzing::read_cases;

    /// As [`main`](crate::main), with these arguments.
    pub fn main_with<K: crate::Kinds>(
        setup: impl Fn() -> crate::Setup<K> + Sync,
        arguments: Vec<crate::OsString>,
    ) -> crate::ExitCode {
        crate::dispatch(&crate::run::model::Program::<K>(&setup), arguments)
    }
}

/// Reads the command line, and runs the simulation that `setup` describes: once, printing its
/// output, or many times if the first argument is `sweep`.
///
/// The exit status is 0 for a finished run, 1 for a faulty model, file or run, 2 for a wrong
/// command line, 130 after Ctrl-C and 143 after SIGTERM. `setup` may be called more than once, and from any thread.
/// A sweep starts the program again for each of its jobs, with arguments that must reach this call.
#[must_use = "return it from `fn main() -> ExitCode`, or a failed run exits with 0"]
pub fn main<K: Kinds>(setup: impl Fn() -> Setup<K> + Sync) -> ExitCode {
    __private::main_with(setup, std::env::args_os().collect())
}

fn dispatch(model: &dyn Model, arguments: Vec<OsString>) -> ExitCode {
    panics::keep_quiet();
    let outcome = match arguments.get(1).and_then(|word| word.to_str()) {
        Some("sweep") => sweep::main(model, &arguments),
        Some(sweep::WORKER) => sweep::work(model),
        Some(remote::REMOTE) => remote::main(model),
        _ => single::main(model, &arguments),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

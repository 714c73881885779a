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
//!
//! All of this is in the default feature `full`. Without that, the crate serves only `devs run`.

// That build leaves out the callers of much that is shared.
#![cfg_attr(not(feature = "full"), allow(unused))]

#[cfg(feature = "full")]
mod analysis;
mod formats;
mod process;
#[cfg(feature = "python")]
mod python;
#[cfg(feature = "full")]
mod remote;
mod run;
mod single;
#[cfg(feature = "full")]
mod sweep;

use std::ffi::OsString;
use std::process::ExitCode;

use devs_runtime::{Kinds, Setup};
#[cfg(feature = "full")]
pub use formats::changes::{ChangeFileError, read_changes, write_changes};

use crate::process::failure::Failure;
use crate::process::panics;
use crate::run::model::{Model, Program};
use crate::single::options::OPTIONS_VARIABLE;

/// What the `devs` command shares with the runner. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::formats::text::{counted, data as data_text, from_cell, is_like, json_line_error};
    pub use crate::process::failure::Failure;
    pub use crate::process::panics::{ORIGINS_VARIABLE, cite_origins, keep_quiet};
    pub use crate::single::describe::listing;
    pub use crate::single::options::{OPTIONS_VARIABLE, Options};
    #[cfg(feature = "full")]
    pub use crate::{
        formats::changes::check_file as check_change_file,
        formats::chart::{
            AXIS, Axes, LETTER, Layer, Legend, Lettering, Page, Pen, Scale, axis_number, label, overlaps,
        },
        formats::files::{open_text, warn_user},
        remote::{REMOTE, REMOTE_MARK, RESULTS_MARK, ROW_END, print_results, result_cells},
        run::flags::{SOURCES, assignment, own_files},
        run::input::open::count_events,
        run::saving::{MODEL_DIGEST, saved_change_files},
        single::flags::{command as run_flags, needs_full_runner, options, refuse_overwriting},
        sweep::fuzzing::read_cases,
        sweep::{command as sweep_flags, parse_given as parse_sweep_flags},
    };

    /// For the Python package, and for the stand-ins of its atomic models.
    #[cfg(feature = "python")]
    pub mod python {
        pub use crate::python::{Bags, Instance, tape};
    }

    /// Whether a first argument asks for something other than one run.
    #[cfg(feature = "full")]
    pub fn is_mode(word: &crate::OsString) -> bool {
        ["sweep", crate::sweep::WORKER, REMOTE].iter().any(|mode| word == mode)
    }

    /// As [`main`](crate::main), with these arguments.
    #[cfg(feature = "full")]
    pub fn main_with<K: crate::Kinds>(
        setup: impl Fn() -> crate::Setup<K> + Sync,
        arguments: Vec<crate::OsString>,
    ) -> crate::ExitCode {
        crate::dispatch(&crate::Program::<K>(&setup), arguments)
    }

    /// One run that reads no files, with the options in [`OPTIONS_VARIABLE`].
    pub fn lean_main<K: crate::Kinds>(setup: impl Fn() -> crate::Setup<K>) -> crate::ExitCode {
        crate::run_as_told(&crate::Program::<K>(&setup))
    }
}

/// Reads the command line, and runs the simulation that `setup` describes: once, printing its
/// output, or many times if the first argument is `sweep`.
///
/// The exit status is 0 for a finished run, 1 for a faulty model, file or run, 2 for a wrong
/// command line, 130 after Ctrl-C and 143 after SIGTERM. `setup` may be called more than once, and from any thread.
/// A sweep starts the program again for each of its jobs, with arguments that must reach this call.
#[cfg(feature = "full")]
#[must_use = "return it from `fn main() -> ExitCode`, or a failed run exits with 0"]
pub fn main<K: Kinds>(setup: impl Fn() -> Setup<K> + Sync) -> ExitCode {
    __private::main_with(setup, std::env::args_os().collect())
}

#[cfg(feature = "full")]
fn dispatch(model: &dyn Model, arguments: Vec<OsString>) -> ExitCode {
    panics::keep_quiet();
    let outcome = match arguments.get(1).and_then(|word| word.to_str()) {
        Some("sweep") => sweep::main(model, &arguments),
        Some(sweep::WORKER) => sweep::work(model),
        #[cfg(feature = "python")]
        Some(python::PYTHON) => python::main(model),
        Some(remote::REMOTE) => remote::main(model),
        _ => single::flags::main(model, &arguments),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn run_as_told(model: &dyn Model) -> ExitCode {
    panics::keep_quiet();
    let run = || {
        let options = serde_json::from_str(&std::env::var(OPTIONS_VARIABLE).unwrap_or_default());
        let options =
            options.map_err(|_| Failure::Usage("only `devs run` can start this binary".to_owned()))?;
        single::perform(model, &model.outline()?, &options, single::Files::default())
    };
    run().map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

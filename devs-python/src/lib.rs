//! The native part of the Python package: the command, the child processes, and their values.
//!
//! A simulation runs in a process of its own, whose side is `devs-runner/src/python`.

#![cfg(feature = "extension")]

mod cells;
mod process;
mod rows;
mod spelling;
mod tape;

use std::ffi::OsString;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Runs the `devs` command, and returns its exit status. `restart` has the words that start it again.
#[pyfunction]
fn command(arguments: Vec<OsString>, restart: Vec<OsString>) -> u8 {
    let code = devs_command::main(arguments.into_iter(), Some(restart));
    (0..=u8::MAX).find(|status| ExitCode::from(*status) == code).unwrap_or(1)
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<cells::Cells>()?;
    module.add_class::<process::Process>()?;
    module.add_class::<rows::Rows>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(spelling::spell, module)?)?;
    module.add_function(wrap_pyfunction!(spelling::spell_column, module)?)?;
    module.add_function(wrap_pyfunction!(spelling::spell_structs, module)?)
}

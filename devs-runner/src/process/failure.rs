//! Why a binary ends early, and with which exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use devs_runtime::ErrorKind;

/// What is said on stderr, by the exit status that goes with it.
pub enum Failure {
    /// The command line is wrong, or asks for help.
    #[cfg(feature = "full")]
    Flags(clap::Error),
    /// The command line is well formed, but does not fit the model.
    Usage(String),
    /// The model, a file or the run is at fault.
    Fault(String),
    /// Whoever read the output has stopped reading, as `head` does.
    ClosedPipe,
    /// A signal has ended the work, which has left its files whole. It says how far it got.
    Interrupted(String),
}

impl Failure {
    pub(crate) fn of_file(verb: &str, path: &Path, cause: impl Display) -> Self {
        Self::Fault(format!("cannot {verb} {}: {cause}", path.display()))
    }

    pub(crate) fn of_stdout(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Fault(format!("cannot write the output: {error}")),
        }
    }

    /// For a file that may be a named pipe.
    pub(crate) fn of_stream(path: &Path, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::of_file("write", path, error),
        }
    }

    /// Fails if there are any faults, with a line for each.
    pub(crate) fn of_all(faults: Vec<String>) -> Result<(), Self> {
        if faults.is_empty() { Ok(()) } else { Err(Self::Fault(faults.join("\nerror: "))) }
    }

    pub(crate) fn into_message(self) -> String {
        match self {
            #[cfg(feature = "full")]
            Self::Flags(error) => error.to_string(),
            Self::Usage(message) | Self::Fault(message) | Self::Interrupted(message) => message,
            Self::ClosedPipe => "a pipe was closed".to_owned(),
        }
    }

    /// Says it, and gives the status.
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            #[cfg(feature = "full")]
            Self::Flags(error) => {
                // If even this cannot be written, the status is all that is left to say.
                let _ = error.print();
                return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
            }
            Self::Usage(message) => (message, 2),
            Self::Fault(message) => (message, 1),
            Self::ClosedPipe => return ExitCode::SUCCESS,
            Self::Interrupted(progress) => {
                note(format_args!("interrupted {progress}"));
                return ExitCode::from(crate::process::interrupt::status());
            }
        };
        note(format_args!("error: {message}"));
        ExitCode::from(status)
    }
}

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic if that is closed.
pub fn note(line: impl Display) {
    #[cfg(feature = "python")]
    if crate::python::is_hosted() {
        return crate::python::note(&line.to_string());
    }
    let _ = writeln!(io::stderr(), "{line}");
}

impl From<devs_runtime::Error> for Failure {
    fn from(error: devs_runtime::Error) -> Self {
        match error.kind() {
            ErrorKind::Argument => Self::Usage(error.to_string()),
            _ => Self::Fault(error.to_string()),
        }
    }
}

//! Change files: requests as XML.

mod element;
mod read;
mod write;

use std::fmt;

pub use read::{check_file, read_changes, read_typed_changes};
pub use write::write_changes;

/// All that is wrong with a change file, each mistake with its place; or why a request cannot be
/// written as one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangeFileError(Vec<String>);

impl fmt::Display for ChangeFileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("\nerror: "))
    }
}

impl std::error::Error for ChangeFileError {}

//! How the `devs` crates treat their users' files: one decoder of text, one guarded XML parser, one
//! strict reader of elements, one reader of CSV tables, one way to escape XML, and one way to write an output without destroying anything.
//!
//! It serves the code generator and the runner alike, and may change in any release.

#![doc(hidden)]

#[cfg(feature = "reading")]
pub mod cdpp_events;
pub mod cells;
#[cfg(feature = "reading")]
mod decode;
mod draft;
mod escape;
#[cfg(feature = "reading")]
pub mod grammar;
#[cfg(feature = "reading")]
mod guards;
#[cfg(feature = "reading")]
mod nesting;
#[cfg(feature = "reading")]
mod overwrite;
#[cfg(feature = "reading")]
pub mod table;
pub mod trace_rows;
#[cfg(feature = "reading")]
mod xml;

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

#[cfg(feature = "reading")]
pub use decode::{Decoded, Decoder, decode};
pub use draft::{Draft, check_writable, install, is_stream, scratch_beside, write_together, write_whole};
pub use escape::{escape, is_writable, writable};
#[cfg(feature = "reading")]
pub use guards::DEEPEST_ELEMENT;
#[cfg(feature = "reading")]
pub use overwrite::{Guard, is_database, is_same_file};
#[cfg(feature = "reading")]
pub use roxmltree;
#[cfg(feature = "reading")]
pub use xml::{XmlFault, is_doc, parse_xml};

/// The most bytes in a file that is read whole, and in one line of a file that is streamed.
pub const MOST_BYTES: usize = 64 << 20;

/// What is wrong with a line of a file, or doubtful about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// From 1 on.
    pub line: usize,
    /// What is the matter, and what to do.
    pub cause: String,
}

impl Remark {
    /// A remark on the line `line`.
    pub fn new(line: usize, cause: impl Into<String>) -> Self {
        Self { line, cause: cause.into() }
    }

    /// As `file:line: cause`.
    pub fn at(&self, file: impl fmt::Display) -> String {
        format!("{file}:{}: {}", self.line, self.cause)
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Remark {}

/// Why a file of more than [`MOST_BYTES`] is refused.
pub fn too_large(what: &str) -> String {
    format!("{what} is larger than the limit of {} MiB", MOST_BYTES >> 20)
}

/// All that `source` holds, unless that is more than [`MOST_BYTES`]. It may be a pipe without end.
pub fn read_all(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MOST_BYTES {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, too_large("the file")));
    }
    Ok(bytes)
}

/// As [`std::fs::read`], but within [`MOST_BYTES`].
pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    read_all(File::open(path)?)
}

/// A file's text. The error names the file, and the line if there is one.
#[cfg(feature = "reading")]
pub fn read_text(path: &Path) -> Result<Decoded, String> {
    let bytes = read_bytes(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    decode(&bytes).map_err(|fault| fault.at(path.display()))
}

/// An error in reading a [`Decoder`], as `file:line: cause` if it has a line.
pub fn read_error(file: impl fmt::Display, error: &io::Error) -> String {
    match error.get_ref().and_then(|inner| inner.downcast_ref::<Remark>()) {
        Some(remark) => remark.at(file),
        None => format!("cannot read {file}: {error}"),
    }
}

/// The line, from 1 on, that holds the byte at `offset`.
pub fn line_at(text: &str, offset: usize) -> usize {
    text.as_bytes()[..offset.min(text.len())].iter().filter(|&&byte| byte == b'\n').count() + 1
}

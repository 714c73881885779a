//! The user's text files, decoded: whole, or as a stream.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

pub use devs_files::table::Text;
use devs_files::{Decoded, Decoder, decode, read_all, read_bytes, read_error};

use crate::process::failure::{Failure, note};
use crate::run::model::TextFile;

/// Hears of a doubt about a file.
pub type Warn = fn(String);

/// On stderr.
pub fn warn_user(doubt: String) {
    note(format_args!("warning: {doubt}"));
}

/// What messages call a file. The path `-` is stdin.
pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "stdin".to_owned() } else { path.display().to_string() }
}

/// Opens a file or stdin, and decodes it as it is read.
pub fn open_text(path: &Path) -> io::Result<Text> {
    #[cfg(feature = "python")]
    if let Some(file) = crate::python::attachments::text(path) {
        return Ok(Box::new(io::Cursor::new(file.text)));
    }
    let bytes: Text = match path == Path::new("-") {
        true => Box::new(BufReader::new(io::stdin())),
        false => Box::new(BufReader::new(File::open(path)?)),
    };
    let name = name_of(path);
    Ok(Box::new(Decoder::new(bytes, move |doubt| warn_user(doubt.at(&name)))))
}

/// Reads a whole file, or stdin for `-`.
pub fn read(path: &Path) -> Result<TextFile, Failure> {
    #[cfg(feature = "python")]
    if let Some(file) = crate::python::attachments::text(path) {
        return Ok(file);
    }
    let name = name_of(path);
    let bytes = if path == Path::new("-") { read_all(io::stdin()) } else { read_bytes(path) };
    let bytes = bytes.map_err(|error| Failure::Fault(read_error(&name, &error)))?;
    let Decoded { text, warning } = decode(&bytes).map_err(|fault| Failure::Fault(fault.at(&name)))?;
    warning.into_iter().for_each(|doubt| warn_user(doubt.at(&name)));
    Ok(TextFile { name, text })
}

//! Where a trace goes while it is being written.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use devs_files::{Draft, check_writable, is_stream, scratch_beside};

pub enum Destination {
    /// A pipe or a device.
    Stream,
    /// Under its own name from the start, so that it can be followed. It goes again unless it is kept.
    InPlace(Option<PathBuf>),
    /// In a file without a name, so that an earlier trace stays until this one is whole.
    Aside(File, PathBuf),
}

impl Destination {
    /// Somebody may be following a trace that `is_live`, so that replaces an earlier one at once.
    pub fn open(path: &Path, is_live: bool) -> io::Result<(Self, File)> {
        check_writable(path)?;
        if is_stream(path) {
            return Ok((Self::Stream, File::create(path)?));
        } else if is_live || !path.exists() {
            return Ok((Self::InPlace(Some(path.to_owned())), File::create(path)?));
        }
        let scratch = scratch_beside(path)?;
        Ok((Self::Aside(scratch.try_clone()?, path.to_owned()), scratch))
    }

    pub fn keep(mut self) -> io::Result<()> {
        match &mut self {
            Self::Stream => {}
            Self::InPlace(path) => *path = None,
            Self::Aside(scratch, path) => {
                let mut draft = Draft::create(path)?;
                scratch.rewind()?;
                io::copy(scratch, draft.file())?;
                draft.commit()?;
            }
        }
        Ok(())
    }
}

impl Drop for Destination {
    fn drop(&mut self) {
        if let Self::InPlace(Some(path)) = self {
            let _ = fs::remove_file(path);
        }
    }
}

//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// A file that takes its name only when it is committed. If it is dropped first, nothing is left.
#[derive(Debug)]
pub struct Draft {
    file: File,
    /// Its own path, and the one that it will take. A device or a pipe is written directly.
    paths: Option<(PathBuf, PathBuf)>,
}

/// Whether a path stands for a device or a pipe, which is written to and never replaced.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor =
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start));
    is_descriptor || fs::metadata(path).is_ok_and(|found| !found.is_file())
}

/// A new file beside `path`, under a name that no other process or machine picks.
fn create_beside(path: &Path) -> io::Result<(File, PathBuf)> {
    let own = path.with_file_name(format!(".devs-{:016x}.tmp", RandomState::new().hash_one(())));
    Ok((File::options().read(true).write(true).create_new(true).open(&own)?, own))
}

/// A file without a name beside `path`. It lasts while it is open, so even a kill leaves nothing.
pub fn scratch_beside(path: &Path) -> io::Result<File> {
    let place = if is_stream(path) { std::env::temp_dir().join("stream") } else { path.to_owned() };
    let (file, own) = create_beside(&place)?;
    fs::remove_file(own).map(|()| file)
}

impl Draft {
    /// A link is followed, and a file that is there passes its permissions on.
    pub fn create(path: &Path) -> io::Result<Self> {
        if is_stream(path) {
            return Ok(Self { file: File::options().append(true).open(path)?, paths: None });
        }
        let linked = || Ok(path.with_file_name("").join(fs::read_link(path)?));
        let target = path.canonicalize().or_else(|_| linked()).unwrap_or_else(|_: io::Error| path.to_owned());
        let permissions = fs::metadata(&target).ok().map(|old| old.permissions());
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let (file, own) = create_beside(&target)?;
        let draft = Self { file, paths: Some((own, target)) };
        // Some file systems have no permissions to set.
        let _ = permissions.map(|permissions| draft.file.set_permissions(permissions));
        Ok(draft)
    }

    /// A draft with all its content.
    pub fn of(path: &Path, content: &[u8]) -> io::Result<Self> {
        let mut draft = Self::create(path)?;
        draft.file.write_all(content).map(|()| draft)
    }

    /// The file to write to.
    pub fn file(&mut self) -> &mut File {
        &mut self.file
    }

    /// Gives the file its name.
    pub fn commit(mut self) -> io::Result<()> {
        self.paths.as_ref().map_or(Ok(()), |(own, target)| fs::rename(own, target))?;
        self.paths = None;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = self.paths.as_ref().map(|(own, _)| fs::remove_file(own));
    }
}

/// As [`std::fs::write`], but whole or not at all.
pub fn write_whole(path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
    Draft::of(path, content.as_ref())?.commit()
}

/// Copies a binary so that nobody sees half of it, and an old one may still be running. Its owner may
/// write to the copy, so that it can be replaced in turn.
pub fn install(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to.with_file_name(""))?;
    let (mut source, mut draft) = (File::open(from)?, Draft::create(to)?);
    io::copy(&mut source, draft.file())?;
    if !is_stream(to) {
        let permissions = source.metadata()?.permissions();
        #[cfg(unix)]
        let permissions = {
            use std::os::unix::fs::PermissionsExt;
            fs::Permissions::from_mode(permissions.mode() | 0o200)
        };
        draft.file().set_permissions(permissions)?;
    }
    draft.commit()
}

/// Fails now if writing later would, so that no work is wasted.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        _ if is_stream(path) => Ok(()),
        _ => Draft::create(path).map(drop),
    }
}

/// Writes several files, and their folders. None is replaced until all have been written.
pub fn write_together<'a>(files: impl IntoIterator<Item = (PathBuf, &'a [u8])>) -> Result<(), String> {
    let failed = |path: &Path, error| format!("cannot write {}: {error}", path.display());
    let mut drafts = Vec::new();
    for (path, content) in files {
        // A file that keeps its time makes Cargo and other tools rebuild nothing.
        if is_stream(&path) || !fs::read(&path).is_ok_and(|old| old == content) {
            let draft = fs::create_dir_all(path.with_file_name("")).and_then(|()| Draft::of(&path, content));
            drafts.push((draft.map_err(|error| failed(&path, error))?, path));
        }
    }
    drafts.into_iter().try_for_each(|(draft, path)| draft.commit().map_err(|error| failed(&path, error)))
}

//! Finds a model's files, and reads them as text and as well-formed XML.

use std::path::{Path, PathBuf};

use devs_files::{Decoded, XmlFault, roxmltree};

use crate::Error;
use crate::source::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Sources, Span};

/// Where the files of a model are.
#[derive(Clone, Copy)]
pub(crate) enum Files<'a> {
    Disk,
    /// On disk, but for the main file, which has this text.
    Beside(&'a str),
    /// Names and texts.
    Memory(&'a [(&'a str, &'a str)]),
}

impl Files<'_> {
    /// The file that `link` names in the file `holder`.
    pub fn locate(self, holder: &Path, link: &str) -> PathBuf {
        match self {
            Self::Disk | Self::Beside(_) => neighbour(holder, link),
            Self::Memory(_) => link.into(),
        }
    }

    /// The text of a file that another names, and the warning if its encoding is in doubt.
    pub fn linked(self, path: &Path) -> Result<(String, Option<String>), String> {
        match self {
            // A pipe or a device may never end.
            Self::Disk | Self::Beside(_) if path.exists() && !path.is_file() => {
                Err(format!("cannot read {}: it is not a regular file", path.display()))
            }
            Self::Disk | Self::Beside(_) => read_text(path),
            Self::Memory(texts) => {
                let found = texts.iter().find(|(name, _)| Path::new(name) == path);
                let missing = || format!("the model has no file `{}`", path.display());
                found.map(|(_, text)| ((*text).to_owned(), None)).ok_or_else(missing)
            }
        }
    }
}

/// The file that pins the crates of the model at `path`, whose root may name it.
pub fn lock_file(path: &Path, named: Option<&str>) -> PathBuf {
    let usual = Path::new(path.file_name().unwrap_or_default()).with_extension("lock");
    neighbour(path, named.unwrap_or(&usual.to_string_lossy()))
}

/// A file's text, and the warning if its encoding is in doubt.
pub(super) fn read_text(path: &Path) -> Result<(String, Option<String>), String> {
    let Decoded { text, warning } = devs_files::read_text(path)?;
    Ok((text, warning.map(|doubt| doubt.at(path.display()))))
}

/// Equal for all paths to one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The file that `link` names in the file `holder`. Failing a file of just that name, it may be
/// spelt as on Windows, or with the `%20` of a URL.
pub fn neighbour(holder: &Path, link: &str) -> PathBuf {
    // A linked document's neighbours are those of the file itself.
    let real = holder.is_symlink().then(|| holder.canonicalize().ok()).flatten();
    let folder = real.as_deref().unwrap_or(holder).with_file_name("");
    let spellings = [folder.join(link), folder.join(link.replace('\\', "/").replace("%20", " "))];
    spellings.into_iter().find(|path| path.exists()).unwrap_or_else(|| folder.join(link))
}

pub(super) fn well_formed<'x>(
    text: &'x str,
    file: usize,
    found: &mut Diagnostics,
) -> Option<roxmltree::Document<'x>> {
    let report = |XmlFault { offset, cause, help, opened }| {
        let error = found.error(Span::new(file, offset..offset), cause);
        if let Some(name) = opened {
            error.related(Span::new(file, name), "opened here");
        }
        help.into_iter().fold(error, Diagnostic::help);
    };
    devs_files::parse_xml(text).map_err(report).ok()
}

/// Hands the XML in `text`, which came from `path`, to `read`.
pub fn parse_xml<T>(
    path: &Path,
    text: &str,
    read: impl FnOnce(&roxmltree::Document) -> T,
) -> Result<T, Error> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    well_formed(text, 0, &mut diagnostics).map(|xml| read(&xml)).ok_or_else(|| {
        sources.add(path.to_owned(), text.to_owned());
        Error::found(sources, diagnostics)
    })
}

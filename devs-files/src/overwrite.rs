//! The one check that every output passes: it must not replace what a person has made.

use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use crate::Decoder;

/// How the files end that a model is made from. No output but a model or its code ends so.
const SOURCE_EXTENSIONS: [&str; 13] =
    ["rs", "c", "h", "cc", "cpp", "cxx", "hpp", "tcl", "vpz", "ma", "ev", "inc", "val"];

/// The root elements of models and change files, ours and those that we import.
const MODEL_ELEMENTS: [&str; 3] = ["devs", "changes", "vle_project"];

/// A model's root element stands within this many bytes, even below a long comment.
const BYTES_SEARCHED: u64 = 1 << 20;

/// Knows the files that a command reads.
#[derive(Clone, Debug, Default)]
pub struct Guard {
    sources: Vec<(PathBuf, String)>,
}

impl Guard {
    /// Adds sources. `role` says what they are, such as "part of the model".
    #[must_use]
    pub fn with(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>, role: &str) -> Self {
        self.sources.extend(paths.into_iter().map(|path| (path.into(), role.to_owned())));
        self
    }

    /// Refuses an output that would replace a source, a repository, a model or a file of code.
    pub fn check(&self, output: &Path) -> Result<(), String> {
        self.check_model(output)?;
        match is_a_model(output) {
            true => Err(refusal(output, "a model, or part of one")),
            false => Ok(()),
        }
    }

    /// The same for an output that is itself a model or its code. The caller knows whether it has
    /// written the one that is there.
    pub fn check_model(&self, output: &Path) -> Result<(), String> {
        if let Some((_, role)) = self.sources.iter().find(|(source, _)| is_same_file(source, output)) {
            return Err(refusal(output, role));
        }
        let name = output.to_string_lossy();
        let database = ["-wal", "-shm", "-journal"].iter().find_map(|end| name.strip_suffix(end));
        match is_database(output) || database.is_some_and(|database| is_database(database.as_ref())) {
            true => Err(refusal(output, "a repository")),
            false => Ok(()),
        }
    }
}

fn refusal(output: &Path, what: &str) -> String {
    format!("the output would overwrite {}, which is {what}; choose another name", output.display())
}

/// Whether two paths lead to one regular file, or will once it is written.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    match (fs::metadata(first), fs::metadata(second)) {
        #[cfg(unix)]
        (Ok(first), Ok(second)) => {
            use std::os::unix::fs::MetadataExt;
            first.is_file() && (first.dev(), first.ino()) == (second.dev(), second.ino())
        }
        #[cfg(not(unix))]
        (Ok(found), Ok(_)) => found.is_file() && first.canonicalize().ok() == second.canonicalize().ok(),
        (Err(_), Err(_)) => {
            let place = |path: &Path| {
                let path = std::path::absolute(path).ok()?;
                Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
            };
            place(first).is_some_and(|first| Some(first) == place(second))
        }
        _ => false,
    }
}

/// Whether a path is a regular file of SQLite.
pub fn is_database(path: &Path) -> bool {
    let mut start = [0; 16];
    let mut read = || File::open(path)?.read_exact(&mut start);
    path.is_file() && read().is_ok() && start == *b"SQLite format 3\0"
}

/// A model that is not well-formed counts too, for it may be in the middle of an edit.
fn is_a_model(path: &Path) -> bool {
    let is_filled = fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() > 0);
    let (true, Ok(real)) = (is_filled, path.canonicalize()) else { return false };
    let extension = real.extension().unwrap_or_default().to_ascii_lowercase();
    let Ok(file) = File::open(path) else { return false };
    let mut start = Vec::new();
    // What has been decoded before a fault is enough.
    let _ = Decoder::new(BufReader::new(file), drop).take(BYTES_SEARCHED).read_to_end(&mut start);
    let text = String::from_utf8_lossy(&start);
    SOURCE_EXTENSIONS.iter().any(|known| extension == *known)
        || root_element(&text)
            .is_some_and(|root| MODEL_ELEMENTS.contains(&root) || extension == "xml" && root != "xs:schema")
}

/// The name of the first element, if the text begins as XML does.
fn root_element(text: &str) -> Option<&str> {
    let mut rest = text.trim_start().strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        let after = if rest.starts_with("!--") { rest.split_once("-->")?.1 } else { rest };
        rest = after.split_once('<')?.1;
    }
    rest.split([' ', '\t', '\n', '>', '/']).next()
}

//! The folders in which Cargo builds, each with one crate and one target folder.
//!
//! Cargo runs one build at a time in a target folder. So once two builds have met, the cache keeps a second
//! folder. That gets its compiled dependencies as a copy, and so is never slower than waiting for the first.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::ProgressBar;

use crate::building::lock::{Attempts, Lock};
use crate::terminal;

/// The second folder, in the first.
const SECOND: &str = "second";

/// Holds an empty file for each set of dependencies that has been compiled.
const READY: &str = "ready";

/// Holds the key of the model that is being built.
const MODEL: &str = "model";

const POLL: Duration = Duration::from_millis(25);

/// It is locked for as long as this lives.
pub struct BuildFolder {
    pub path: PathBuf,
    /// The second folder, if this is the first and another build has had it.
    wanted_second: Option<PathBuf>,
    _lock: Lock,
}

/// Whether the dependencies with this digest have been compiled in a folder.
pub fn has_compiled(folder: &Path, dependencies: &str) -> bool {
    folder.join(READY).join(dependencies).exists()
}

impl BuildFolder {
    /// Waits for a folder of the cache `root`. Gives nothing if the build `is_needless` by then.
    pub fn take(
        root: &Path,
        model: &str,
        dependencies: &str,
        is_needless: &dyn Fn() -> bool,
    ) -> io::Result<Option<Self>> {
        let paths = [root.to_owned(), root.join(SECOND)];
        let (mut attempts, mut waiting) = (paths.each_ref().map(|path| Attempts::new(path)), None);
        while !is_needless() {
            // If this very model is being built, its binary comes soonest by waiting.
            let twin =
                paths.iter().find(|path| fs::read(path.join(MODEL)).is_ok_and(|key| key == model.as_bytes()));
            for (path, attempts) in paths.iter().zip(&mut attempts) {
                let is_usable = twin
                    .map_or_else(|| path == root || has_compiled(path, dependencies), |twin| twin == path);
                if is_usable && let Some(lock) = attempts.try_lock()? {
                    fs::write(path.join(MODEL), model)?;
                    let wanted_second = (path == root && waiting.is_some()).then(|| paths[1].clone());
                    return Ok(Some(Self { path: path.clone(), wanted_second, _lock: lock }));
                }
            }
            waiting.get_or_insert_with(|| announce(root));
            std::thread::sleep(POLL);
        }
        Ok(None)
    }

    pub fn crate_folder(&self) -> PathBuf {
        self.path.join("crate")
    }

    /// Cargo would link what another kind of machine has compiled, so each further kind gets a folder.
    pub fn target_folder(&self, host: &str) -> io::Result<PathBuf> {
        let (target, owner) = (self.path.join("target"), self.path.join("target-host"));
        if let Ok(mut file) = File::create_new(&owner) {
            file.write_all(host.as_bytes())?;
        }
        Ok(if fs::read_to_string(owner)? == host { target } else { target.join(host) })
    }

    /// Notes that these dependencies are compiled, and passes them on if the second folder is needed.
    pub fn note_compiled(&self, dependencies: &str) -> io::Result<()> {
        fs::create_dir_all(self.path.join(READY))?;
        File::create(self.path.join(READY).join(dependencies))?;
        let Some(second) = self.wanted_second.as_ref().filter(|path| !has_compiled(path, dependencies))
        else {
            return Ok(());
        };
        fs::create_dir_all(second)?;
        let Some(_lock) = Attempts::new(second).try_lock()? else { return Ok(()) };
        // Until the copy is whole, the second folder has nothing that can be trusted.
        let _ = fs::remove_dir_all(second.join(READY));
        ["crate", "target", "target-host", READY]
            .into_iter()
            .try_for_each(|part| mirror(&self.path.join(part), &second.join(part)))
    }
}

impl Drop for BuildFolder {
    fn drop(&mut self) {
        let _ = fs::remove_file(self.path.join(MODEL));
    }
}

fn announce(folder: &Path) -> ProgressBar {
    if !io::stderr().is_terminal() {
        terminal::status("Waiting", format_args!("for another build in {}", folder.display()));
    }
    terminal::spinner("Waiting for another build".to_owned())
}

/// Copies what differs, with the times of the files, by which Cargo knows that they are current.
fn mirror(from: &Path, to: &Path) -> io::Result<()> {
    let original = fs::metadata(from)?;
    if original.is_dir() {
        fs::create_dir_all(to)?;
        for entry in fs::read_dir(from)? {
            let name = entry?.file_name();
            // That belongs to the last model.
            if name != "incremental" {
                mirror(&from.join(&name), &to.join(&name))?;
            }
        }
        return Ok(());
    }
    let time = original.modified()?;
    if !fs::metadata(to).is_ok_and(|copy| copy.len() == original.len() && copy.modified().ok() == Some(time))
    {
        // Cargo gives one file several names, and only this one is to change.
        let _ = fs::remove_file(to);
        fs::copy(from, to)?;
        File::options().write(true).open(to)?.set_modified(time)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// Tries a few times, and calls `meanwhile` after the first.
    fn take(root: &Path, model: &str, dependencies: &str, meanwhile: &dyn Fn()) -> Option<BuildFolder> {
        let tries = Cell::new(0);
        let has_waited_enough = || {
            if tries.replace(tries.get() + 1) == 1 {
                meanwhile();
            }
            tries.get() > 3
        };
        BuildFolder::take(root, model, dependencies, &has_waited_enough).unwrap()
    }

    #[test]
    fn after_two_builds_have_met_two_models_are_built_at_once() {
        let cache = tempfile::tempdir().unwrap();
        let root = cache.path();
        let holder = Cell::new(take(root, "a", "deps", &|| {}));
        assert!(take(root, "b", "deps", &|| {}).is_none());

        let first = take(root, "b", "deps", &|| drop(holder.take())).unwrap();
        let library = first.target_folder("host").unwrap().join("library");
        for folder in [first.crate_folder(), library.with_file_name("")] {
            fs::create_dir(folder).unwrap();
        }
        File::create(&library).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        first.note_compiled("deps").unwrap();

        assert!(take(root, "b", "deps", &|| {}).is_none(), "the same model is built once");
        assert!(take(root, "c", "other deps", &|| {}).is_none(), "dependencies are compiled once");
        let second = take(root, "c", "deps", &|| {}).unwrap();
        let copy = second.target_folder("host").unwrap().join("library");
        assert_ne!(copy, library);
        assert_eq!(copy.metadata().unwrap().modified().unwrap(), std::time::UNIX_EPOCH);
        assert!(take(root, "d", "deps", &|| {}).is_none());
    }
}

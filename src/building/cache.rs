//! The build cache: finished binaries by the hash of their sources, and one crate and one Cargo
//! target folder, under a lock, in which all of them are built.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};
use devs_codegen::__private::{Compiled, digest};

use crate::building::cargo::{self, Profile};
use crate::building::scaffold::Crate;
use crate::terminal;

/// Beyond this many binaries, those that have been unused for longest go.
const MOST_BINARIES: usize = 256;

/// How the variables begin that change what Cargo makes of the same sources.
const BUILD_VARIABLES: [&str; 5] = [
    "RUSTFLAGS=",
    "CARGO_ENCODED_RUSTFLAGS=",
    "CARGO_BUILD_RUSTFLAGS=",
    "CARGO_BUILD_TARGET=",
    "CARGO_PROFILE_",
];

pub struct Cache {
    root: PathBuf,
}

impl Cache {
    pub fn open() -> Result<Self> {
        let chosen = std::env::var_os("DEVS_CACHE_DIR").filter(|directory| !directory.is_empty());
        let root = chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("devs")));
        let root = root.context("this user has no cache folder; set DEVS_CACHE_DIR")?;
        let create = || {
            fs::create_dir_all(root.join("binaries"))?;
            std::path::absolute(&root)
        };
        let failed = || format!("cannot create the cache {}; DEVS_CACHE_DIR moves it", root.display());
        Ok(Self { root: create().with_context(failed)? })
    }

    /// A folder of the cache, which may not exist yet.
    pub fn folder(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    /// The model's binary, built now unless it is there already.
    pub fn binary(&self, file: &Path, compiled: &Compiled, profile: Profile) -> Result<PathBuf> {
        let sources = Crate::new("simulation", compiled)?.with_origins(compiled)?;
        let key = digest([sources.digest(), profile.name().to_owned()].into_iter().chain(build_variables()));
        let binary = self.root.join("binaries").join(key).with_extension(std::env::consts::EXE_EXTENSION);
        if mark_used(&binary) {
            return Ok(binary);
        }
        let _lock = self.lock().with_context(|| format!("cannot lock the cache {}", self.root.display()))?;
        // Whoever held the lock may have been building this very model.
        if !binary.exists() {
            let work = self.root.join("crate");
            sources.write_all(&work)?;
            let built = cargo::build(&work, &self.root.join("target"), profile, file, compiled)?;
            install(&built, &binary).with_context(|| format!("cannot write {}", binary.display()))?;
            self.evict();
        }
        Ok(binary)
    }

    /// The system releases the lock when the file closes, however the process ends.
    fn lock(&self) -> io::Result<File> {
        let file = File::options().create(true).append(true).open(self.root.join("lock"))?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) => {
                let _spinner = terminal::spinner("Waiting for another build".to_owned());
                file.lock()?;
            }
        }
        Ok(file)
    }

    /// Failing to tidy up is no reason to fail a build.
    fn evict(&self) {
        let entries = fs::read_dir(self.root.join("binaries")).into_iter().flatten().flatten();
        let dated = entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())));
        let mut binaries: Vec<_> = dated.collect();
        binaries.sort_unstable();
        for (_, path) in binaries.iter().rev().skip(MOST_BINARIES) {
            let _ = fs::remove_file(path);
        }
    }
}

fn build_variables() -> BTreeSet<String> {
    let all = std::env::vars_os().map(|(name, value)| format!("{}={}", name.display(), value.display()));
    all.filter(|setting| BUILD_VARIABLES.iter().any(|start| setting.starts_with(start))).collect()
}

/// Tells whether the binary exists. A cache that is read-only still serves it.
fn mark_used(binary: &Path) -> bool {
    File::open(binary).map(|file| file.set_modified(SystemTime::now())).is_ok()
}

/// Copies a binary so that nobody sees half of it, and an old one may still be running.
pub fn install(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to.with_file_name(""))?;
    // A device such as /dev/null must be written to, not replaced.
    if to.metadata().is_ok_and(|existing| !existing.is_file()) {
        return fs::write(to, fs::read(from)?);
    }
    let draft = to.with_added_extension(format!("{}.tmp", std::process::id()));
    fs::copy(from, &draft)?;
    fs::rename(&draft, to)
}

//! The build cache: finished binaries by the hash of all that they were made from, and one crate and one
//! Cargo target folder, under a lock, in which all of them are built.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, bail};
use devs_codegen::__private::{Compiled, digest};
use devs_files::{Draft, write_whole};

use crate::building::cargo::{self, Build, Profile};
use crate::building::environment::Environment;
use crate::building::includes::Includes;
use crate::building::lock::Lock;
use crate::building::scaffold::Crate;

/// Beyond this many binaries, those that have been unused for longest go.
const MOST_BINARIES: usize = 256;

/// A model with includes is built until they are the same before and after.
const MOST_ATTEMPTS: usize = 4;

/// Every system lets a variable of the environment be this long.
const LONGEST_VARIABLE: usize = 16_000;

pub struct Cache {
    root: PathBuf,
}

pub struct Binary {
    pub path: PathBuf,
    /// The files that its Rust has included.
    pub included: Vec<PathBuf>,
    /// A digest of all that it has included, if anything.
    pub included_state: Option<String>,
    /// Where its lines stem from, unless it holds that table itself.
    pub origins: String,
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
    pub fn binary(&self, file: &Path, compiled: &Compiled, profile: Profile) -> Result<Binary> {
        let mut origins = compiled.origins();
        let is_passed = matches!(profile, Profile::Quick) && origins.len() <= LONGEST_VARIABLE;
        let passed_origins = if is_passed { std::mem::take(&mut origins) } else { String::new() };
        let sources = Crate::for_cache(compiled, origins)?;
        let environment = Environment::of(&self.root, !compiled.native.units.is_empty());
        let key = digest([&sources.digest(), profile.name(), &environment.digest]);
        let list = self.root.join("includes").join(&key);
        let locate = |includes: &Includes| {
            let included_state = includes.state();
            let name = digest([&key].into_iter().chain(&included_state));
            let path = self.root.join("binaries").join(name).with_extension(std::env::consts::EXE_EXTENSION);
            Binary {
                path,
                included: includes.files.iter().cloned().collect(),
                included_state,
                origins: passed_origins.clone(),
            }
        };
        let binary = locate(&Includes::load(&list));
        if mark_used(&binary.path) {
            return Ok(binary);
        }
        let _lock = Lock::take(&self.root)
            .with_context(|| format!("cannot lock the cache {}", self.root.display()))?;
        let (work, target) = (self.root.join("crate"), self.target_of(&environment.host)?);
        for _ in 0..MOST_ATTEMPTS {
            let expected = Includes::load(&list);
            let binary = locate(&expected);
            // Whoever held the lock may have been building this very model.
            if binary.path.exists() {
                return Ok(binary);
            }
            sources.write_all(&work)?;
            let mark = format!("{key}-{:x}", RandomState::new().hash_one(()));
            let built =
                cargo::build(&Build { work: &work, target: &target, profile, mark: &mark }, file, compiled)?;
            let found = Includes::of_build(&built, &self.root, &mark);
            let found =
                found.with_context(|| format!("cannot tell what {} was built from", built.display()))?;
            if found == expected && found.state() == binary.included_state {
                install(&built, &binary.path)
                    .with_context(|| format!("cannot write {}", binary.path.display()))?;
                self.evict(&binary.path);
                return Ok(binary);
            }
            fs::create_dir_all(list.with_file_name(""))?;
            write_whole(&list, serde_json::to_vec(&found)?)?;
        }
        bail!("what {} includes keeps changing while it is compiled", file.display())
    }

    /// Cargo would link what another kind of machine has compiled, so each further kind gets a folder.
    fn target_of(&self, host: &str) -> io::Result<PathBuf> {
        let (target, owner) = (self.root.join("target"), self.root.join("target-host"));
        if let Ok(mut file) = File::create_new(&owner) {
            file.write_all(host.as_bytes())?;
        }
        Ok(if fs::read_to_string(owner)? == host { target } else { target.join(host) })
    }

    /// Failing to tidy up is no reason to fail a build.
    fn evict(&self, newest: &Path) {
        let entries = fs::read_dir(self.root.join("binaries")).into_iter().flatten().flatten();
        let dated = entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())));
        // After the clock has stepped back, the newest looks oldest.
        let mut binaries: Vec<_> = dated.filter(|(_, path)| path != newest).collect();
        binaries.sort_unstable();
        for (_, path) in binaries.iter().rev().skip(MOST_BINARIES - 1) {
            let _ = fs::remove_file(path);
        }
    }
}

/// Tells whether the binary exists. A cache that is read-only still serves it.
fn mark_used(binary: &Path) -> bool {
    File::open(binary).map(|file| file.set_modified(SystemTime::now())).is_ok()
}

/// Copies a binary so that nobody sees half of it, and an old one may still be running.
pub fn install(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to.with_file_name(""))?;
    let (mut source, mut draft) = (File::open(from)?, Draft::create(to)?);
    io::copy(&mut source, draft.file())?;
    if !devs_files::is_stream(to) {
        draft.file().set_permissions(source.metadata()?.permissions())?;
    }
    draft.commit()
}

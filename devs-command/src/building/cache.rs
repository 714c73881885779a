//! The build cache: finished binaries, by the hash of all that they were made from.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, bail};
use devs_codegen::__private::{Compiled, digest};
use devs_files::{install, write_whole};

use crate::building::build_folder::{self, BuildFolder};
use crate::building::cargo::{self, Build, Profile};
use crate::building::environment::Environment;
use crate::building::includes::Includes;
use crate::building::scaffold::{Crate, Runner};

/// Beyond this many binaries, those that have been unused for longest go.
const MOST_BINARIES: usize = 256;

/// A model with includes is built until they are the same before and after.
const MOST_ATTEMPTS: usize = 4;

/// Every system lets a variable of the environment be this long.
pub const LONGEST_VARIABLE: usize = 16_000;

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
    pub runner: Runner,
}

/// A binary that is wanted.
pub struct Order<'a> {
    cache: &'a Cache,
    compiled: &'a Compiled,
    profile: Profile,
    host: String,
    full: Recipe,
    /// A digest of the full runner, as these settings compile it.
    full_runner: String,
    /// If that would do.
    lean: Option<Recipe>,
    /// One without the Python mode, if `full` has that and it is not needed.
    without_python: Option<Recipe>,
    passed_origins: String,
}

/// One way to build a model.
struct Recipe {
    sources: Crate,
    runner: Runner,
    /// A digest of the sources and of all that decides how they are compiled.
    key: String,
    /// The same, but for the model's own sources.
    dependencies: String,
    /// The file that lists what its Rust includes.
    list: PathBuf,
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
        self.order(compiled, profile, Runner::Full)?.obtain(file)
    }

    /// Asks for a binary with at least the runner that is `needed`.
    pub fn order<'a>(
        &'a self,
        compiled: &'a Compiled,
        profile: Profile,
        needed: Runner,
    ) -> Result<Order<'a>> {
        crate::building::crates::pin(compiled)?;
        let mut origins = compiled.origins();
        let is_passed = matches!(profile, Profile::Quick) && origins.len() <= LONGEST_VARIABLE;
        let passed_origins = if is_passed { std::mem::take(&mut origins) } else { String::new() };
        let environment = Environment::of(&self.root, !compiled.native.units.is_empty());
        let recipe = |runner| {
            let sources = Crate::for_cache(compiled, origins.clone(), runner)?;
            let [key, dependencies] = [sources.digest(), sources.dependencies()]
                .map(|sources| digest([&sources, profile.name(), &environment.digest]));
            anyhow::Ok(Recipe {
                sources,
                runner,
                list: self.root.join("includes").join(&key),
                key,
                dependencies,
            })
        };
        let runner_digest = |form| digest([crate::CARRIED_HASH, form, profile.name(), &environment.digest]);
        // Once a cache has the Python mode compiled, the command and Python share each binary.
        let has_python =
            needed == Runner::Python || build_folder::has_compiled(&self.root, &runner_digest("python"));
        let (full, full_runner) = match has_python {
            true => (recipe(Runner::Python)?, runner_digest("python")),
            false => (recipe(Runner::Full)?, runner_digest("full")),
        };
        let lean = (needed == Runner::Lean).then(|| recipe(Runner::Lean)).transpose()?;
        let without_python =
            (has_python && needed != Runner::Python).then(|| recipe(Runner::Full)).transpose()?;
        Ok(Order {
            cache: self,
            compiled,
            profile,
            host: environment.host,
            full,
            full_runner,
            lean,
            without_python,
            passed_origins,
        })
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

impl Order<'_> {
    /// The binary, if it is there already.
    pub fn find(&self) -> Option<Binary> {
        let located = |recipe: &Recipe| self.locate(recipe, &Includes::load(&recipe.list));
        [&self.full]
            .into_iter()
            .chain(&self.without_python)
            .chain(&self.lean)
            .map(located)
            .find(|binary| mark_used(&binary.path))
    }

    fn locate(&self, recipe: &Recipe, includes: &Includes) -> Binary {
        let included_state = includes.state();
        let name = digest([&recipe.key].into_iter().chain(&included_state));
        Binary {
            path: self.cache.root.join("binaries").join(name).with_extension(std::env::consts::EXE_EXTENSION),
            included: includes.files.iter().cloned().collect(),
            included_state,
            origins: self.passed_origins.clone(),
            runner: recipe.runner,
        }
    }

    /// The binary, built now unless it is there already. `file` is the model's, for messages.
    pub fn obtain(&self, file: &Path) -> Result<Binary> {
        if let Some(binary) = self.find() {
            return Ok(binary);
        }
        let Self { cache, compiled, profile, ref host, ref full, ref full_runner, .. } = *self;
        // Once the full runner is compiled it costs little, and one binary serves every command.
        let recipe = self
            .lean
            .as_ref()
            .filter(|_| !build_folder::has_compiled(&cache.root, full_runner))
            .unwrap_or(full);
        let Recipe { sources, key, dependencies, list, .. } = recipe;
        // Another command may be building this very model.
        let current = || self.locate(recipe, &Includes::load(list));
        let folder = BuildFolder::take(&cache.root, key, dependencies, &|| current().path.exists());
        let Some(folder) =
            folder.with_context(|| format!("cannot lock the cache {}", cache.root.display()))?
        else {
            return Ok(current());
        };
        let (work, target) = (folder.crate_folder(), folder.target_folder(host)?);
        for _ in 0..MOST_ATTEMPTS {
            let expected = Includes::load(list);
            let binary = self.locate(recipe, &expected);
            if binary.path.exists() {
                return Ok(binary);
            }
            sources.write_all(&work)?;
            let mark = format!("{key}-{:x}", RandomState::new().hash_one(()));
            let built =
                cargo::build(&Build { work: &work, target: &target, profile, mark: &mark }, file, compiled)?;
            let found = Includes::of_build(&built, &folder.path, &mark);
            let found =
                found.with_context(|| format!("cannot tell what {} was built from", built.display()))?;
            if found == expected && found.state() == binary.included_state {
                install(&built, &binary.path)
                    .with_context(|| format!("cannot write {}", binary.path.display()))?;
                cache.evict(&binary.path);
                // This only makes later builds quicker.
                let runner = (recipe.runner != Runner::Lean).then_some(full_runner);
                let _ =
                    [dependencies].into_iter().chain(runner).try_for_each(|each| folder.note_compiled(each));
                return Ok(binary);
            }
            fs::create_dir_all(list.with_file_name(""))?;
            write_whole(list, serde_json::to_vec(&found)?)?;
        }
        bail!("what {} includes keeps changing while it is compiled", file.display())
    }
}

/// Tells whether the binary exists. A cache that is read-only still serves it.
fn mark_used(binary: &Path) -> bool {
    File::open(binary).map(|file| file.set_modified(SystemTime::now())).is_ok()
}

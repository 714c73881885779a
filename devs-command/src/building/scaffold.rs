//! The files of a generated crate.

use std::path::Path;

use anyhow::{Context, Error, Result, bail};
use askama::Template;
use devs_codegen::__private::{Compiled, Crate as Dependency, digest, is_replaceable, stamp};

/// Where the generated Rust lies in its crate.
pub const MODEL_FILE: &str = "src/model.rs";

/// A crate in the cache reads this variable, so that Cargo compiles it again whenever that changes.
pub const BUILD_VARIABLE: &str = "DEVS_BUILD";

const MANIFEST_FILE: &str = "Cargo.toml";
const MAIN_FILE: &str = "src/main.rs";
const ORIGINS_FILE: &str = "src/origins.txt";

/// The paths and texts of our own crates that a simulation is built from.
const CARRIED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/carried.rs"));

/// `cargo fmt --all` follows path dependencies, and its changes would pass for edits.
const NO_FORMATTING: (&str, &str) = ("rustfmt.toml", "disable_all_formatting = true\n");

/// Pins the versions that this release was tested with. Cargo drops the entries it does not need.
const LOCK_FILE: &str = include_str!(env!("DEVS_LOCK_FILE"));

/// Whoever passes a generated crate on passes our sources on, and this goes with them.
const LICENCE: &str = include_str!("../../LICENSE-MIT");

/// What a manifest needs for co-simulation, for flows, and for models in C.
const COSIM_DEPENDENCY: &str = r#"devs-cosim = { path = "devs/devs-cosim" }"#;
const FLOW_DEPENDENCY: &str = r#"devs-flow = { path = "devs/devs-flow" }"#;
const BUILD_SCRIPT: &str = r#"build = "native/build.rs""#;

/// Names that Cargo refuses for a binary, or that would clash with a dependency.
const RESERVED_PACKAGES: [&str; 12] = [
    "build",
    "deps",
    "examples",
    "incremental",
    "test",
    "std",
    "core",
    "alloc",
    "self",
    "super",
    "crate",
    "proc-macro",
];

/// Dependencies that are not worth the time to optimise, and those of them that only the full runner has.
const COLD_PACKAGES: [&str; 3] = ["libc", "signal-hook", "signal-hook-registry"];
const COLD_FULL_PACKAGES: [&str; 8] = [
    "clap_builder",
    "clap_lex",
    "encoding_rs",
    "plotters",
    "plotters-backend",
    "plotters-svg",
    "simdutf8",
    "special",
];

/// Those that only `devs build` optimises.
const SELDOM_CALLED: [&str; 4] = ["crossbeam-epoch", "crossbeam-utils", "rayon-core", "vcd"];

/// How much of `devs-runner` a binary has.
#[derive(Clone, Copy, PartialEq)]
pub enum Runner {
    /// One run that reads no files, and whose flags the `devs` command has read.
    Lean,
    Full,
    /// All of it, and the mode in which the Python package drives it.
    Python,
}

#[derive(Template)]
#[template(path = "crate/manifest.toml", escape = "none")]
struct Manifest<'a> {
    package: &'a str,
    /// The folder of our own crates.
    carried: &'a str,
    cold_packages: &'a [&'a str],
    crates: &'a [Dependency],
    is_lean: bool,
    is_for_python: bool,
    uses_cosim: bool,
    uses_flows: bool,
    has_c: bool,
}

#[derive(Template)]
#[template(path = "crate/main.rs.txt")]
struct Main<'a> {
    setup: &'a str,
    uses_cosim: bool,
    is_in_cache: bool,
    is_lean: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// Written once, and never again.
    User,
    /// Kept current, for as long as nobody edits it.
    Generator,
    /// One of our own sources in the cache, whose path stands for its text.
    Cache,
}

struct File {
    path: String,
    text: String,
    owner: Owner,
}

fn stamped(folder: &str, path: &str, text: &str) -> File {
    let text = stamp(path.rsplit('.').next().unwrap_or_default(), text) + text;
    File { path: format!("{folder}/{path}"), text, owner: Owner::Generator }
}

pub struct Crate {
    files: Vec<File>,
    crates: Vec<Dependency>,
}

pub fn skeleton_path(stem: &str) -> String {
    format!("src/behavior/{stem}.rs")
}

/// A name that Cargo accepts, as near to the simulation's as may be.
pub fn package_name(simulation: &str) -> String {
    let words = simulation.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_lowercase();
    let is_taken = RESERVED_PACKAGES.contains(&name.as_str())
        || LOCK_FILE.contains(&format!("name = \"{name}\"\nversion"));
    match name.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_taken {
        true => name,
        false => format!("simulation-{name}").trim_end_matches('-').to_owned(),
    }
}

impl Crate {
    pub fn new(package: &str, compiled: &Compiled) -> Result<Self> {
        Self::with_layout(package, compiled, "devs", None)
    }

    /// A crate that its user never sees. A panic cites the model's own files, not the generated one,
    /// and each version of our crates has a folder of its own, so that Cargo cannot take one for another.
    pub fn for_cache(compiled: &Compiled, origins: String, runner: Runner) -> Result<Self> {
        let carried = format!("devs/{}", crate::CARRIED_HASH);
        let mut sources = Self::with_layout("simulation", compiled, &carried, Some(runner))?;
        sources.files.push(File { path: ORIGINS_FILE.to_owned(), text: origins, owner: Owner::Generator });
        Ok(sources)
    }

    fn with_layout(package: &str, compiled: &Compiled, folder: &str, cached: Option<Runner>) -> Result<Self> {
        let (is_in_cache, is_lean) = (cached.is_some(), cached == Some(Runner::Lean));
        let cold_packages = &[&COLD_PACKAGES[..], if is_lean { &[] } else { &COLD_FULL_PACKAGES }].concat();
        let (uses_cosim, has_c) = (compiled.uses_cosim, !compiled.native.units.is_empty());
        let uses_flows = compiled.uses_flows;
        let manifest = Manifest {
            package,
            carried: folder,
            cold_packages,
            crates: &compiled.crates,
            is_lean,
            is_for_python: cached == Some(Runner::Python),
            uses_cosim,
            uses_flows,
            has_c,
        };
        let owned = [
            (MANIFEST_FILE, manifest.render()?),
            ("Cargo.lock", compiled.lock.get().map_or(LOCK_FILE, String::as_str).to_owned()),
            ("devs/LICENSE-MIT", LICENCE.to_owned()),
            (".gitignore", "/target\n".to_owned()),
            (MAIN_FILE, Main { setup: &compiled.setup, uses_cosim, is_in_cache, is_lean }.render()?),
        ];
        let owned = owned.map(|(path, text)| File { path: path.to_owned(), text, owner: Owner::User });
        let model =
            File { path: MODEL_FILE.to_owned(), text: compiled.rust.clone(), owner: Owner::Generator };
        let is_unused = |path: &str| {
            !uses_cosim && path.starts_with("devs-cosim/") || !uses_flows && path.starts_with("devs-flow")
        };
        let carried = CARRIED.iter().filter(|(path, _)| !is_unused(path));
        let carried = carried.chain([&NO_FORMATTING]).map(|(path, text)| match is_in_cache {
            true => File { path: format!("{folder}/{path}"), text: (*text).to_owned(), owner: Owner::Cache },
            false => stamped(folder, path, text),
        });
        let mark =
            if is_in_cache { format!("const _: &str = env!({BUILD_VARIABLE:?});\n") } else { String::new() };
        let script = has_c.then(|| stamped("native", "build.rs", &(compiled.native.build_script() + &mark)));
        let native = compiled.native.files.iter().map(|(name, text)| stamped("native", name, text));
        Ok(Self {
            files: owned.into_iter().chain([model]).chain(carried).chain(script).chain(native).collect(),
            crates: compiled.crates.clone(),
        })
    }

    pub fn with_skeletons(mut self, compiled: &Compiled) -> Self {
        let skeletons = compiled.skeletons.iter();
        self.files.extend(skeletons.map(|each| File {
            path: skeleton_path(&each.stem),
            text: each.text.clone(),
            owner: Owner::User,
        }));
        self
    }

    /// Equal for crates with equal files.
    pub fn digest(&self) -> String {
        let files = self.files.iter().filter(|file| file.owner != Owner::Cache);
        digest(files.flat_map(|file| [&file.path, &file.text]))
    }

    /// Equal for crates in the cache with equal dependencies.
    pub fn dependencies(&self) -> String {
        digest(self.files.iter().filter(|file| file.path == MANIFEST_FILE).map(|file| &file.text))
    }

    /// Writes nothing at all if an edited file is in the way.
    pub fn write_beside_user_files(&self, directory: &Path) -> Result<()> {
        for file in self.files.iter().filter(|file| file.owner == Owner::Generator) {
            let path = directory.join(&file.path);
            if !is_replaceable(&path).with_context(|| format!("cannot read {}", path.display()))? {
                bail!(
                    "{} was written or edited by hand, so nothing was generated; delete it or move it away first",
                    path.display()
                );
            }
        }
        self.check_manifest(&directory.join(MANIFEST_FILE))?;
        self.write(directory, |file| file.owner == Owner::Generator || !directory.join(&file.path).exists())
    }

    /// The user's manifest may be older than the model's use of co-simulation, of flows or of a crate.
    fn check_manifest(&self, path: &Path) -> Result<()> {
        let Ok(manifest) = std::fs::read_to_string(path) else { return Ok(()) };
        let needs = |folder| self.files.iter().any(|file| file.path.starts_with(folder));
        let mut missing = Vec::new();
        if needs("devs/devs-cosim/") && !manifest.contains("devs-cosim") {
            missing.push(format!("`{COSIM_DEPENDENCY}` under [dependencies]"));
            missing.push("`devs_cosim::main` in place of `devs_runner::main` in src/main.rs".to_owned());
        }
        if needs("devs/devs-flow/") && !manifest.contains("devs-flow") {
            missing.push(format!("`{FLOW_DEPENDENCY}` under [dependencies]"));
        }
        if needs("native/") && !manifest.contains("[build-dependencies") {
            missing.push(format!("`{BUILD_SCRIPT}` under [package]"));
            missing.push(r#"`cc = "1.2"` under [build-dependencies]"#.to_owned());
        }
        let lacking = self.crates.iter().filter(|each| !each.is_in(&manifest));
        missing.extend(lacking.map(|each| format!("`{each}` under [dependencies]")));
        if !missing.is_empty() {
            let (path, missing) = (path.display(), missing.join("\n  "));
            bail!("{path} is older than the model, so nothing was generated; it needs\n  {missing}");
        }
        Ok(())
    }

    /// For a folder that is ours alone.
    pub fn write_all(&self, directory: &Path) -> Result<()> {
        self.write(directory, |_| true)
    }

    fn write(&self, directory: &Path, is_wanted: impl Fn(&File) -> bool) -> Result<()> {
        let wanted: Vec<_> = self.files.iter().filter(|file| is_wanted(file)).collect();
        let contents = wanted.iter().map(|file| (directory.join(&file.path), file.text.as_bytes()));
        devs_files::write_together(contents).map_err(Error::msg)?;
        for file in wanted {
            // An earlier release may have had this module in the other of its two places.
            let twin = match file.path.strip_suffix("/mod.rs") {
                Some(module) => directory.join(format!("{module}.rs")),
                None => directory.join(&file.path).with_extension("").join("mod.rs"),
            };
            if twin.is_file() && is_replaceable(&twin)? {
                std::fs::remove_file(&twin).with_context(|| format!("cannot remove {}", twin.display()))?;
            }
        }
        Ok(())
    }
}

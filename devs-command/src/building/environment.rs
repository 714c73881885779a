//! All that decides what Cargo makes of the same sources.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use devs_codegen::__private::digest;

use crate::building::toolchain;

/// How the variables begin that change a build, and those among them that do not.
const VARIABLES: [&str; 7] = [
    "RUSTFLAGS=",
    "RUSTC_",
    "CARGO_ENCODED_RUSTFLAGS=",
    "CARGO_BUILD_",
    "CARGO_PROFILE_",
    "CARGO_TARGET_",
    "CARGO_UNSTABLE_",
];
const HARMLESS_VARIABLES: [&str; 4] =
    ["CARGO_BUILD_JOBS=", "CARGO_BUILD_TARGET_DIR=", "CARGO_TARGET_DIR=", "CARGO_TARGET_TMPDIR="];

/// The variables of the `cc` crate, which may have a target's name before or after them.
const C_VARIABLES: [&str; 7] = ["CC", "CXX", "AR", "CFLAGS", "CXXFLAGS", "CXXSTDLIB", "CPATH"];

pub struct Environment {
    /// Equal for machines that can run each other's binaries and build scripts.
    pub host: String,
    /// The same with the toolchain and the flags.
    pub digest: String,
}

impl Environment {
    /// That of a build in the cache at `root`.
    pub fn of(root: &Path, has_c: bool) -> Self {
        let settings: Vec<_> = variables(has_c).into_iter().chain(configurations(root)).collect();
        let is_tuned = settings.iter().any(|setting| setting.contains("=native"));
        let system = fs::read_to_string("/etc/os-release").unwrap_or_default();
        let processor = if is_tuned { processor_features() } else { String::new() };
        let host = digest([std::env::consts::ARCH, std::env::consts::OS, &system, &processor]);
        let rust = rust_version(root, &host);
        Self { digest: digest([&host, &rust].into_iter().chain(&settings)), host }
    }
}

fn variables(has_c: bool) -> BTreeSet<String> {
    let all = std::env::vars_os().map(|(name, value)| format!("{}={}", name.display(), value.display()));
    let matters = |setting: &String| {
        let starts_with = |starts: &[&str]| starts.iter().any(|start| setting.starts_with(start));
        let mut words = setting.split('=').next().unwrap_or_default().split('_');
        starts_with(&VARIABLES) && !starts_with(&HARMLESS_VARIABLES)
            || has_c && words.any(|word| C_VARIABLES.contains(&word))
    };
    all.filter(matters).collect()
}

/// The texts of the files that Cargo reads when it runs in the cache.
fn configurations(root: &Path) -> Vec<String> {
    let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(dirs::home_dir()?.join(".cargo")));
    // Cargo starts from its working folder, in which links are resolved.
    let work = root.canonicalize().unwrap_or_else(|_| root.to_owned()).join("crate");
    let folders = work.ancestors().map(|folder| folder.join(".cargo")).chain(home);
    let files = folders.flat_map(|folder| ["config", "config.toml"].map(|name| folder.join(name)));
    files.filter_map(|path| fs::read_to_string(path).ok()).collect()
}

fn processor_features() -> String {
    let all = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    all.lines()
        .find(|line| line.starts_with("flags") || line.starts_with("Features"))
        .unwrap_or_default()
        .to_owned()
}

/// A machine without Rust, such as a node of a cluster, is served what was last built for its like.
fn rust_version(root: &Path, host: &str) -> String {
    let memo = root.join(format!("rust-{host}"));
    let last = fs::read_to_string(&memo).unwrap_or_default();
    let Some(version) = toolchain::rustc_version(root) else { return last };
    if version != last {
        // A cache that is read-only still serves its binaries.
        let _ = devs_files::write_whole(&memo, &version);
    }
    version
}

//! What a model's Rust reads while it is compiled, through `include_str!`, `env!` and their like.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use devs_codegen::__private::digest;
use serde::{Deserialize, Serialize};

use crate::building::scaffold::BUILD_VARIABLE;

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Includes {
    pub files: BTreeSet<PathBuf>,
    variables: BTreeSet<String>,
}

impl Includes {
    pub fn load(path: &Path) -> Self {
        fs::read(path).ok().and_then(|json| serde_json::from_slice(&json).ok()).unwrap_or_default()
    }

    /// Those of the build `mark`, from the lists that Cargo and rustc have written for Make. What lies in
    /// the build folder `own` is ours.
    pub fn of_build(executable: &Path, own: &Path, mark: &str) -> io::Result<Self> {
        let (rule, own) = (fs::read_to_string(executable.with_extension("d"))?, own.canonicalize()?);
        let named = rule.split_once(": ").unwrap_or_default().1.replace("\\ ", "\0");
        let files = named.split_ascii_whitespace().map(|file| PathBuf::from(file.replace('\0', " ")));
        let is_ours = |file: &PathBuf| {
            file.canonicalize()
                .is_ok_and(|real| ["crate", "target"].iter().any(|folder| real.starts_with(own.join(folder))))
        };
        let list = rustc_list(executable, mark).unwrap_or_default();
        let variables = list.lines().filter_map(|line| line.strip_prefix("# env-dep:")?.split('=').next());
        Ok(Self {
            files: files.filter(|file| !is_ours(file)).collect(),
            variables: variables.filter(|name| *name != BUILD_VARIABLE).map(str::to_owned).collect(),
        })
    }

    /// A digest of what they hold now; `None` if there are none.
    pub fn state(&self) -> Option<String> {
        let files = self.files.iter().map(|path| fs::read(path).ok());
        let values =
            self.variables.iter().map(|name| std::env::var_os(name).map(|value| value.into_encoded_bytes()));
        let digests = files.chain(values).map(digest);
        (*self != Self::default()).then(|| digest(digests))
    }
}

/// Only rustc's own list has the variables. Cargo does not promise where it lies.
fn rustc_list(executable: &Path, mark: &str) -> Option<String> {
    let paths = fs::read_dir(executable.with_file_name("deps")).ok()?.flatten().map(|entry| entry.path());
    let is_of_model = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with("simulation") && name.ends_with(".d")
    };
    paths
        .filter(is_of_model)
        .filter_map(|path| fs::read_to_string(path).ok())
        .find(|text| text.contains(mark))
}

//! What a model's Rust reads while it is compiled, through `include_str!`, `env!` and their like.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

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

    /// From the list that rustc has written for the build `mark` of the crate in `work`.
    pub fn of_build(executable: &Path, work: &Path, mark: &str) -> Option<Self> {
        let lists = fs::read_dir(executable.with_file_name("deps")).ok()?.flatten().map(|entry| entry.path());
        let is_ours = |path: &PathBuf| {
            path.extension().is_some_and(|end| end == "d") && path.to_string_lossy().contains("simulation")
        };
        let mut texts = lists.filter(is_ours).filter_map(|path| fs::read_to_string(path).ok());
        let (list, work) = (texts.find(|text| text.contains(mark))?, work.canonicalize().ok()?);
        let variables = list.lines().filter_map(|line| line.strip_prefix("# env-dep:")?.split('=').next());
        let files =
            list.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.strip_suffix(':'));
        let files = files.map(|file| work.join(file.replace("\\ ", " ")));
        Some(Self {
            files: files
                .filter(|file| !file.canonicalize().is_ok_and(|real| real.starts_with(&work)))
                .collect(),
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

//! What `devs run` and `devs sweep` do for `--save` and `--restore`, before they hand over to the binary.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use devs_codegen::__private::Compiled;
use devs_core::values::random::{combine, hash_text};
use devs_runner::__private::{MODEL_DIGEST, saved_change_files};

use crate::building::cache::Cache;
use crate::commands::{change_files, files_after};

/// The change files of the flags, and those of a run that is restored, since the model's patterns may name what they add.
pub fn all_change_files(flags: &[OsString]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for text in files_after("--restore", flags).iter().flat_map(|path| saved_change_files(path)) {
        let folder = Cache::open()?.folder("changes");
        let path = folder.join(format!("{:016x}.xml", hash_text(&text)));
        let written = std::fs::create_dir_all(&folder).and_then(|()| devs_files::write_whole(&path, text));
        written.with_context(|| format!("cannot write {}", path.display()))?;
        files.push(path);
    }
    files.extend(change_files(flags));
    Ok(files)
}

/// Lets the simulation notice that a saved run stems from other files. Their layout and tables do not count.
pub fn pass_digest(simulation: &mut Command, compiled: &Compiled, changes: &[PathBuf]) {
    simulation.env(MODEL_DIGEST, model_digest(compiled, changes));
}

pub fn model_digest(compiled: &Compiled, changes: &[PathBuf]) -> String {
    let is_code =
        |path: &&PathBuf| !changes.contains(path) && path.extension().is_none_or(|end| end != "csv");
    let digest = compiled.texts().filter(|(path, _)| is_code(path)).fold(0, |digest, (_, text)| {
        text.split_whitespace().fold(digest, |digest, word| combine(digest, hash_text(word)))
    });
    format!("{digest:016x}")
}

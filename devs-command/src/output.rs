//! The files that commands write. Each passes the guard, and is written whole or not at all.

use std::path::Path;

use anyhow::{Context, Error, Result};
use devs_codegen::__private::{is_replaceable, unstamped};
use devs_files::{Guard, is_stream, write_whole};

/// The guard of a command that reads one file.
pub fn guard(input: &Path) -> Guard {
    Guard::default().with([input], "the input of this command")
}

/// Writes anything but a model.
pub fn write(path: &Path, content: &str, guard: &Guard) -> Result<()> {
    guard.check(path).map_err(Error::msg)?;
    write_whole(path, content).with_context(|| format!("cannot write {}", path.display()))
}

/// Whether writing a model to `path` would lose something that a person has written there.
pub fn holds_edits(path: &Path, model: &str) -> Result<bool> {
    if is_stream(path) || !path.metadata().is_ok_and(|found| found.len() > 0) {
        return Ok(false);
    }
    let below_stamp = |text: &str| {
        text.split_once('\n').is_some_and(|(first, rest)| unstamped(first).is_empty() && rest == model)
    };
    let is_same = devs_files::read_text(path).is_ok_and(|old| old.text == model || below_stamp(&old.text));
    Ok(!is_same && !is_replaceable(path).with_context(|| format!("cannot read {}", path.display()))?)
}

//! The lock file of a model that declares crates. It is Cargo's own, under a heading that says
//! what it was made for.

use std::fs;
use std::path::Path;

use anyhow::{Context, Error, Result, bail};
use devs_codegen::__private::Compiled;

use crate::building::cache::Cache;
use crate::building::scaffold::Crate;
use crate::building::toolchain;
use crate::terminal;

const FIRST_LINE: &str = "# The versions of a devs model's crates.";

fn heading(compiled: &Compiled) -> String {
    let crates: String = compiled.crates.iter().map(|each| format!("#   {each}\n")).collect();
    format!(
        "{FIRST_LINE}\n# Keep this file with the model, or delete it to take the newest versions.\n\
         # Made by devs {} for:\n{crates}\n",
        env!("CARGO_PKG_VERSION")
    )
}

/// Gives `compiled` the text of its lock file. That is made if there is none, and brought up to date
/// if the model's crates have changed; versions that still fit stay as they are.
pub fn pin(compiled: &Compiled) -> Result<()> {
    if compiled.crates.is_empty() || compiled.lock.get().is_some() {
        return Ok(());
    }
    let (path, heading) = (&compiled.lock_file, heading(compiled));
    let mut lock = read(path)?;
    if lock.as_ref().is_none_or(|old| !old.starts_with(&heading)) {
        let new = heading + &resolve(compiled, lock.as_deref())?;
        match devs_files::write_whole(path, &new) {
            Ok(()) => terminal::status("Locked", path.display()),
            Err(error) => terminal::warning(format_args!(
                "cannot write {}, so a later build may take other versions: {error}",
                path.display()
            )),
        }
        lock = Some(new);
    }
    compiled.lock.get_or_init(|| lock.unwrap_or_default());
    Ok(())
}

fn read(path: &Path) -> Result<Option<String>> {
    if !path.exists() {
        return Ok(None);
    }
    let text = path.is_file().then(|| devs_files::read_text(path)).transpose().map_err(Error::msg)?;
    match text.map(|decoded| decoded.text.replace("\r\n", "\n")) {
        Some(text) if text.starts_with(FIRST_LINE) => Ok(Some(text)),
        _ => bail!(
            "{} is not a lock file of devs, and stays as it is; move it away, or name another with `<devs lock>`",
            path.display()
        ),
    }
}

/// Lets Cargo choose the versions, starting from those in `old`.
fn resolve(compiled: &Compiled, old: Option<&str>) -> Result<String> {
    let _spinner = terminal::spinner("Choosing the versions of the model's crates".to_owned());
    let folder = Cache::open()?.folder("locking").join(std::process::id().to_string());
    let work = || {
        Crate::new("simulation", compiled)?.write_all(&folder)?;
        old.map_or(Ok(()), |old| fs::write(folder.join("Cargo.lock"), old))?;
        let update = |flags: &[&str]| {
            let mut cargo = toolchain::cargo();
            cargo.current_dir(&folder).args(["update", "--workspace", "--color=never"]).args(flags);
            cargo.output().map_err(toolchain::cannot_start)
        };
        // Without the network, what Cargo has seen before may still do.
        let online = update(&[])?;
        if !online.status.success() && !update(&["--offline"])?.status.success() {
            toolchain::too_old().map_or(Ok(()), Err)?;
            let said =
                String::from_utf8_lossy(&online.stderr).replace(&format!(" ({})", folder.display()), "");
            let cause = said.split_once("error: ").map_or(&*said, |(_, cause)| cause).trim_end();
            let advice =
                old.map(|_| format!("\nDeleting {} lets Cargo start anew.", compiled.lock_file.display()));
            bail!(
                "Cargo cannot find versions for the model's `<crate>` elements: {cause}{}",
                advice.unwrap_or_default()
            );
        }
        let text = fs::read_to_string(folder.join("Cargo.lock")).context("Cargo has left no lock file")?;
        Ok(text.split_inclusive('\n').skip_while(|line| line.starts_with('#') || *line == "\n").collect())
    };
    let resolved = work();
    // What is left there only takes room.
    let _ = fs::remove_dir_all(&folder);
    resolved
}

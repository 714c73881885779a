//! Builds the sources that a generated crate needs into the `devs` command, so that it works
//! without a checkout and without our crates being on a registry.

use std::error::Error;
use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

use toml_edit::{DocumentMut, InlineTable, Item, Table, TableLike, value};
use walkdir::WalkDir;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const CARRIED: [&str; 11] = [
    "devs-core",
    "devs-cosim",
    "devs-files",
    "devs-flow",
    "devs-flow-macros",
    "devs-macros",
    "devs-parallel",
    "devs-runner",
    "devs-runtime",
    "devs-saving",
    "devs-spelling",
];

fn main() -> Result {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let (mut list, mut hasher) = (String::from("&[\n"), DefaultHasher::new());
    for name in CARRIED {
        let root = PathBuf::from(env::var(format!("DEP_{}_ROOT", name.to_uppercase().replace('-', "_")))?);
        let manifest = out.join(format!("{name}.toml"));
        fs::write(&manifest, standalone_manifest(&root)?)?;
        fs::read(&manifest)?.hash(&mut hasher);
        writeln!(list, "(\"{name}/Cargo.toml\", include_str!({manifest:?})),")?;
        // The crate documentation includes the README.
        let parts = ["README.md", "src"].map(|part| root.join(part));
        for part in parts.into_iter().filter(|part| part.exists()) {
            println!("cargo::rerun-if-changed={}", part.display());
            for entry in WalkDir::new(part).sort_by_file_name() {
                let path = entry?.into_path();
                if path
                    .extension()
                    .is_some_and(|extension| ["rs", "md", "tcl"].iter().any(|ours| extension == *ours))
                {
                    let relative = path.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
                    (&relative, fs::read(&path)?).hash(&mut hasher);
                    writeln!(list, "(\"{name}/{relative}\", include_str!({path:?})),")?;
                }
            }
        }
    }
    // A package has a lock file of its own, and a checkout has that of the workspace.
    let own = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let lock = own.ancestors().map(|folder| folder.join("Cargo.lock")).find(|lock| lock.is_file());
    println!("cargo::rustc-env=DEVS_LOCK_FILE={}", lock.ok_or("there is no Cargo.lock")?.display());
    println!("cargo::rustc-env=DEVS_CARRIED_HASH={:016x}", hasher.finish());
    fs::write(out.join("carried.rs"), list + "]")?;
    Ok(())
}

fn read_manifest(directory: &Path) -> Result<DocumentMut> {
    let path = directory.join("Cargo.toml");
    let manifest = fs::read_to_string(&path)?.parse()?;
    println!("cargo::rerun-if-changed={}", path.display());
    Ok(manifest)
}

/// The manifest without inheritance and without what only its own tests need.
fn standalone_manifest(root: &Path) -> Result<String> {
    let mut manifest = read_manifest(root)?;
    // A crate that came from a registry has no workspace, and inherits nothing.
    let mut above = root.ancestors().skip(1).filter_map(|directory| read_manifest(directory).ok());
    let workspace = above.find_map(|mut manifest| manifest.remove("workspace")).unwrap_or_default();
    for unused in ["dev-dependencies", "lints", "test", "bench", "example"] {
        manifest.remove(unused);
    }
    // The build script only tells this one where the sources lie. An earlier release may have left it behind.
    manifest["package"]["build"] = value(false);
    for section in ["package", "dependencies", "build-dependencies"] {
        let Some(entries) = manifest.get_mut(section).and_then(Item::as_table_mut) else { continue };
        let shared = workspace.get(if section == "package" { section } else { "dependencies" });
        entries.remove("readme");
        entries.remove("links");
        inherit(entries, shared)?;
    }
    Ok(manifest.to_string())
}

fn inherit(entries: &mut Table, shared: Option<&Item>) -> Result {
    for (key, entry) in entries.iter_mut() {
        if CARRIED.contains(&key.get()) {
            let mut own = entry.clone().into_table().unwrap_or_default().into_inline_table();
            own.retain(|key, _| !["version", "workspace"].contains(&key));
            own.insert("path", format!("../{}", key.get()).into());
            own.fmt();
            *entry = value(own);
        } else if entry.get("workspace").is_some() {
            let inherited = shared.and_then(|shared| shared.get(key.get()));
            let inherited = inherited.ok_or_else(|| format!("the workspace has no `{}`", key.get()))?;
            *entry = merged(inherited, entry.as_table_like());
        }
    }
    Ok(())
}

/// A dependency may add features to what it inherits.
fn merged(inherited: &Item, own: Option<&dyn TableLike>) -> Item {
    let Some(features) = own.and_then(|own| own.get("features")?.as_array()) else {
        return inherited.clone();
    };
    let version = inherited.as_str().map(|version| InlineTable::from_iter([("version", version)]));
    let mut table = version.or_else(|| inherited.as_inline_table().cloned()).unwrap_or_default();
    let mut all = table.get("features").and_then(|all| all.as_array()).cloned().unwrap_or_default();
    all.extend(features.iter().cloned());
    table.insert("features", all.into());
    value(table)
}

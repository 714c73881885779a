//! Lists the files of the page, which are built into the crate as they are.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let web = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("web");
    let mut list = String::from("&[\n");
    for entry in walkdir::WalkDir::new(&web).sort_by_file_name() {
        let path = entry?.into_path();
        if path.extension().is_some_and(|it| it == "js" || it == "css" || it == "svg" || it == "html") {
            let name = path.strip_prefix(&web)?.to_string_lossy().replace('\\', "/");
            writeln!(list, "({name:?}, include_str!({path:?})),")?;
        }
    }
    println!("cargo::rerun-if-changed=web");
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("assets.rs"), list + "]")?)
}

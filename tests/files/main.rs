//! Files as people have them: imports, the schema, limits, and any text at all.

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../tool/support.rs"]
mod support;

mod advice;
mod import;
mod injection;
mod limits;
mod models;
mod prefixes;
mod properties;
mod random;
mod schema;

use std::path::PathBuf;

use support::repository;

/// The files below these folders of the repository that have this extension, in a fixed order.
fn files(folders: &[&str], extension: &str) -> Vec<PathBuf> {
    let entries =
        folders.iter().flat_map(|folder| walkdir::WalkDir::new(repository(folder)).sort_by_file_name());
    let paths = entries.map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))).collect()
}

/// Every model and change file that the repository shows or runs.
fn documents() -> Vec<PathBuf> {
    files(
        &[
            "examples",
            "tests/conformance",
            "tests/models",
            "tests/experiments",
            "tests/tool/libraries",
            "benchmarks/models",
        ],
        "xml",
    )
}

//! Folders with a `model.xml` and a `case.json` that says what running it gives.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use crate::support::{Outcome, Project, devs, repository};

type Row = (f64, String, Value);

#[derive(Deserialize)]
struct Case {
    args: Vec<String>,
    output: Vec<Row>,
    #[serde(default)]
    stats: BTreeMap<String, f64>,
    #[serde(default)]
    error_names: Vec<String>,
}

#[derive(Deserialize)]
struct Line {
    t: f64,
    port: String,
    value: Value,
}

/// JSON does not tell `3` from `3.0`, but serde_json does.
fn with_floats(value: Value) -> Value {
    match value {
        Value::Number(number) => number.as_f64().into(),
        Value::Array(items) => items.into_iter().map(with_floats).collect(),
        Value::Object(fields) => fields.into_iter().map(|(name, field)| (name, with_floats(field))).collect(),
        other => other,
    }
}

fn normalised(rows: impl IntoIterator<Item = Row>) -> Vec<Row> {
    rows.into_iter().map(|(time, port, value)| (time, port, with_floats(value))).collect()
}

/// Runs the case from its own files, and as a repository gives it back.
fn run_case(folder: &Path) {
    println!("running {}", folder.display());
    let case: Case = serde_json::from_slice(&fs::read(folder.join("case.json")).unwrap()).unwrap();
    let scratch = Project::empty();
    let model = folder.join("model.xml");
    run_model(folder, Path::new("model.xml"), &case, &scratch);
    scratch.describes_as_its_binary(folder);
    let has_opaque = fs::read_to_string(&model).unwrap().contains("opaque=\"true\"");
    if case.error_names.is_empty()
        && !has_opaque
        && !case.args.iter().any(|flag| flag.starts_with("--max-steps"))
    {
        scratch.runs_alike_in_parts(folder, &case.args);
    }
    let exported = scratch.exported(&model);
    // The same code is not compiled twice. A faulty model may have none, and a change file adds to it.
    let is_plain = case.error_names.is_empty() && !case.args.iter().any(|flag| flag == "--changes");
    if !is_plain || scratch.code(&exported) != scratch.code(&model) {
        run_model(folder, &exported, &case, &scratch);
    }
}

fn run_model(folder: &Path, model: &Path, case: &Case, scratch: &Project) {
    let mut command = devs(folder);
    command.arg("run").arg(model).args(["--format", "jsonl", "--stats"]).arg(scratch.path("stats.json"));
    let outcome = Outcome::of(command.args(&case.args));
    let stdout = match &case.error_names[..] {
        [] => outcome.succeeds(),
        names => outcome.fails(1, &names.iter().map(String::as_str).collect::<Vec<_>>()).stdout,
    };
    let lines = stdout.lines().map(|line| serde_json::from_str::<Line>(line).unwrap());
    assert_eq!(
        normalised(lines.map(|line| (line.t, line.port, line.value))),
        normalised(case.output.clone())
    );
    for (name, expected) in &case.stats {
        let stats: Value = serde_json::from_str(&scratch.read("stats.json")).unwrap();
        assert_eq!(stats[name].as_f64(), Some(*expected), "the statistic `{name}`");
    }
}

fn run_cases(parent: &str, prefix: &str) {
    let entries = fs::read_dir(repository(parent)).unwrap().map(Result::unwrap);
    let named = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
    let mut folders: Vec<_> = named.map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
    folders.sort();
    assert!(!folders.is_empty());
    folders.iter().for_each(|folder| run_case(folder));
}

#[test]
fn core_conformance() {
    run_cases("tests/conformance", "core-");
}

#[test]
fn dynamic_conformance() {
    run_cases("tests/conformance", "dynamic-");
}

#[test]
fn control_conformance() {
    run_cases("tests/conformance", "control-");
}

#[test]
fn awkward_names_and_every_feature() {
    run_cases("tests/models", "");
}

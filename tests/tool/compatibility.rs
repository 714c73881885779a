//! What was written and stored with each release still works. Those folders are never edited.
//!
//! A release's `program` is a member of the workspace. Its `commands.txt` is followed here, in a copy
//! of its `files`: each `$ ` line runs in a shell, must succeed, and must print what follows it.

#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Outcome, Project, repository, shell};
use devs_codegen::__private::digest;
use serde_json::{Deserializer, Value, json};

/// Each release, and the checksum of its folder.
const RELEASES: [(&str, &str); 1] = [("0.1", "b652e85852f6c0e607c601d105bded57")];

/// It names workspace dependencies and lints, which may have to follow the workspace.
const MAY_CHANGE: &str = "program/Cargo.toml";

/// The files below a folder, by their paths from it.
fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(Result::unwrap);
    let files = entries.filter(|entry| entry.file_type().is_file());
    files.map(|entry| entry.path().strip_prefix(folder).unwrap().to_owned()).collect()
}

#[test]
fn no_release_has_been_edited() {
    for (release, checksum) in RELEASES {
        let folder = repository("tests/compatibility").join(release);
        let kept = files(&folder).into_iter().filter(|path| path != Path::new(MAY_CHANGE));
        let parts =
            kept.flat_map(|path| [path.to_str().unwrap().into(), fs::read(folder.join(path)).unwrap()]);
        assert_eq!(digest(parts), checksum, "mend the product, not {}", folder.display());
    }
}

/// JSON may gain keys.
fn covers(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(actual), Value::Object(expected)) => {
            expected.iter().all(|(key, value)| actual.get(key).is_some_and(|found| covers(found, value)))
        }
        (Value::Array(actual), Value::Array(expected)) => {
            actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, b)| covers(a, b))
        }
        _ => actual == expected,
    }
}

fn says(actual: &str, expected: &str) -> bool {
    let json = |text| Deserializer::from_str(text).into_iter::<Value>().collect::<Result<Value, _>>().ok();
    let is_json = expected.starts_with(['{', '[']);
    actual == expected || is_json && json(actual).zip(json(expected)).is_some_and(|(a, b)| covers(&a, &b))
}

#[test]
fn only_a_new_key_is_no_difference() {
    let expected = json!({ "a": [1, { "b": 2 }] }).to_string();
    assert!(says(r#"{"a": [1, {"b": 2, "c": 3}], "d": 4}"#, &expected));
    for other in [r#"{"a": [1, {"b": 3}]}"#, r#"{"a": [1]}"#, "{}", "", &expected.repeat(2)] {
        assert!(!says(other, &expected), "{other}");
    }
    assert!(!says("1.0\n", "1\n"));
}

#[test]
fn the_commands_of_each_release_give_what_they_gave() {
    for (release, _) in RELEASES {
        let (folder, project) = (repository("tests/compatibility").join(release), Project::empty());
        for path in files(&folder.join("files")) {
            fs::copy(folder.join("files").join(&path), project.path("").join(&path)).unwrap();
        }
        let transcript = fs::read_to_string(folder.join("commands.txt")).unwrap();
        let commands: Vec<_> = transcript.split("$ ").skip(1).collect();
        assert!(!commands.is_empty());
        for (line, expected) in commands.iter().map(|command| command.split_once('\n').unwrap()) {
            let outcome = Outcome::of(&mut shell(&project.path(""), line));
            assert_eq!(outcome.status, Some(0), "$ {line}\n{}", outcome.stderr);
            assert!(
                says(&outcome.stdout, expected),
                "$ {line}\n{}\nbut {release} gave\n{expected}",
                outcome.stdout
            );
        }
    }
}

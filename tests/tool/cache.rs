//! The cache never serves a binary that a fresh build would not give.

#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Outcome, Project, lasting, shell};

const RUN: [&str; 2] = ["run", "model.xml"];

/// A value that no earlier run has left in the cache.
fn unseen() -> u128 {
    std::time::UNIX_EPOCH.elapsed().unwrap().as_nanos()
}

#[test]
fn a_clock_that_steps_back_does_not_bring_the_last_model_again() {
    let (first, project) = (unseen(), Project::empty());
    let ahead = r#"find "$DEVS_CACHE_DIR"/target/quick/.fingerprint "$DEVS_CACHE_DIR"/second/target/quick/.fingerprint -path '*/simulation-*' -type f -exec touch -c -d '+10 minutes' {} +"#;
    for value in [first, first + 1] {
        project.send(&value.to_string());
        assert_eq!(project.devs(RUN).succeeds(), format!("1\tout\t{value}\n"));
        Outcome::of(&mut shell(&project.path(""), ahead));
    }
}

#[test]
fn included_files_and_variables_are_part_of_a_model() {
    let project = Project::empty();
    let data = project.path("my data.txt");
    project.send(
        &format!("(include_str!({data:?}).len() + env!(\"TAIL\").len()) as u64").replace('"', "&quot;"),
    );
    let run = |text: &str, tail: &str, flags: &[&str]| {
        project.write("my data.txt", text);
        Outcome::of(project.command().args(RUN).args(flags).env("TAIL", tail))
    };
    for (text, tail, length) in [("a", "", 1), ("abc", "", 3), ("abc", "de", 5)] {
        assert_eq!(run(text, tail, &[]).succeeds(), format!("1\tout\t{length}\n"));
    }
    run("a", "", &["--stats", "my data.txt"]).fails(2, &["part of the model"]);
}

#[test]
fn no_setting_of_cargo_turns_an_overflow_into_a_number() {
    let project = Project::sending("u64::from(small + 101)");
    let mut command = project.command();
    command
        .args(RUN)
        .env("CARGO_PROFILE_QUICK_OVERFLOW_CHECKS", "false")
        .env("CARGO_PROFILE_QUICK_PANIC", "abort");
    Outcome::of(&mut command).fails(1, &["overflow", "sender"]);
}

#[test]
fn another_toolchain_or_configuration_means_another_binary() {
    use std::os::unix::fs::PermissionsExt;

    let project = Project::sending("7");
    project.devs(RUN).succeeds();
    // A copy of the binaries alone, and no Cargo: whatever is not served fails.
    Outcome::of(&mut shell(&project.path(""), r#"mkdir cache && ln -s "$DEVS_CACHE_DIR/binaries" cache/"#))
        .succeeds();
    let run = |rustc: &str| {
        let mut command = project.command();
        command.args(RUN).env("DEVS_CACHE_DIR", project.path("cache")).env("CARGO", project.path("absent"));
        Outcome::of(command.env("RUSTC", rustc))
    };
    run("rustc").succeeds();
    run("absent-rustc").succeeds();
    project.write("newer", "#!/bin/sh\necho rustc 2.0.0\n");
    std::fs::set_permissions(project.path("newer"), PermissionsExt::from_mode(0o755)).unwrap();
    run(project.path("newer").to_str().unwrap()).fails(1, &["`cargo` was not found"]);
    std::fs::create_dir(project.path(".cargo")).unwrap();
    project.write(".cargo/config.toml", "[build]\nrustflags = ['-Cdebug-assertions']\n");
    run("rustc").fails(1, &["`cargo` was not found"]);
}

#[test]
fn a_build_says_that_it_waits_even_without_a_terminal() {
    let project = Project::sending("7");
    std::fs::create_dir(project.path("cache")).unwrap();
    let lock = std::fs::File::create(project.path("cache/lock")).unwrap();
    lock.lock().unwrap();
    let mut command = project.command();
    command.args(RUN).env("DEVS_CACHE_DIR", project.path("cache")).env("CARGO", lasting("absent"));
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let said = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(said.starts_with("Waiting for another build"), "{said}");
    drop(lock);
    child.wait().unwrap();
}

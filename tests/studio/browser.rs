//! Runs the tests in `devs-studio/tests`. `.ci/studio` installs what they need.

use std::process::Command;

use crate::support::{Outcome, devs, repository};

fn run(file: &str) {
    run_in("chromium", file);
}

fn run_in(browser: &str, file: &str) {
    let folder = repository("devs-studio");
    let (devs, mut node) = (devs(&folder), Command::new("node"));
    for (name, value) in devs.get_envs() {
        match value {
            Some(value) => node.env(name, value),
            None => node.env_remove(name),
        };
    }
    node.current_dir(&folder).env("DEVS", devs.get_program()).arg(format!("tests/{file}.test.js"));
    node.env("STUDIO_BROWSER", browser);
    let Outcome { status, stdout, stderr } = Outcome::of(&mut node);
    assert_eq!(status, Some(0), "{stdout}{stderr}");
}

#[test]
#[ignore = "needs Chromium and Node"]
fn gpt_is_built_and_run_by_mouse() {
    run("gpt");
}

#[test]
#[ignore = "needs Chromium and Node"]
fn several_people_edit_one_model() {
    run("editing");
}

#[test]
#[ignore = "needs Chromium and Node"]
fn what_is_typed_stays_with_its_element() {
    run("drafts");
}

#[test]
#[ignore = "needs Chromium and Node"]
fn a_broken_model_is_shown_and_mended() {
    run("broken");
}

#[test]
#[ignore = "needs Node"]
fn the_page_matches_patterns_as_the_language_says() {
    run("patterns");
}

#[test]
#[ignore = "needs Chromium and Node"]
fn runs_are_watched_and_changed() {
    run("network");
}

#[test]
#[ignore = "needs Chromium and Node"]
fn a_steered_run_is_replayed_by_the_command_on_the_page() {
    run("replay");
}

#[test]
#[ignore = "needs Firefox and Node"]
fn a_steered_run_is_replayed_from_firefox() {
    run_in("firefox", "replay");
}

#[test]
#[ignore = "needs Chromium and Node"]
fn setups_are_shared_and_failures_are_placed() {
    run("simulate");
}

#[test]
#[ignore = "needs Chromium and Node"]
fn a_repository_is_filled_from_nothing() {
    run("repository");
}

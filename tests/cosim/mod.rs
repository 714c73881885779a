//! Co-simulation. `.ci/cosim` installs what the ignored tests need, and runs them.

mod federation;
mod native;
mod ns2;
mod parts;
mod scaffolding;

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::support::{Outcome, devs, repository};
use serde_json::Value;

/// `devs run` of a model of the repository, from its own folder.
fn command(model: &str, flags: &[&str]) -> Command {
    let model = repository(model);
    let mut command = devs(model.parent().unwrap());
    command.arg("run").arg(model.file_name().unwrap()).args(flags);
    command
}

fn run(model: &str, flags: &[&str]) -> Outcome {
    Outcome::of(&mut command(model, flags))
}

/// The times and values at one port, from output in the text format.
fn at_port(output: &str, port: &str) -> Vec<(f64, Value)> {
    let rows =
        output.lines().map(|line| line.splitn(3, '\t').collect::<Vec<_>>()).filter(|row| row[1] == port);
    rows.map(|row| (row[0].parse().unwrap(), serde_json::from_str(row[2]).unwrap())).collect()
}

#[track_caller]
fn eventually<T>(what: &str, attempt: impl Fn() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(600), "never: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Waits for a partner to have written its process id into this file.
fn process_in(file: &Path) -> u32 {
    eventually("the partner starts", || std::fs::read_to_string(file).ok()?.trim().parse().ok())
}

#[track_caller]
fn assert_ends(process: u32) {
    let status = || std::fs::read_to_string(format!("/proc/{process}/stat"));
    // Nobody may be there to collect an orphan.
    eventually("the process ends", || {
        status().map_or(Some(()), |status| status.contains(") Z ").then_some(()))
    });
}

fn descendants(process: u32) -> Vec<u32> {
    let tasks = std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists: String =
        tasks.flat_map(|task| std::fs::read_to_string(task.path().join("children"))).collect();
    let children = lists.split_whitespace().map(|child| child.parse().unwrap());
    children.flat_map(|child| descendants(child).into_iter().chain([child])).collect()
}

/// The addresses, in hexadecimal, at which a process and its descendants listen.
fn listening_addresses(process: u32) -> Vec<String> {
    let family = descendants(process).into_iter().chain([process]);
    let files =
        family.flat_map(|each| std::fs::read_dir(format!("/proc/{each}/fd")).into_iter().flatten().flatten());
    let sockets: Vec<_> = files.flat_map(|file| std::fs::read_link(file.path())).collect();
    let tables: String = ["tcp", "tcp6"]
        .iter()
        .flat_map(|table| std::fs::read_to_string(format!("/proc/net/{table}")))
        .collect();
    let rows = tables.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
    rows.filter(|row| row[3] == "0A" && sockets.contains(&format!("socket:[{}]", row[9]).into()))
        .map(|row| row[1].split(':').next().unwrap().to_owned())
        .collect()
}

#[track_caller]
fn assert_listens_on_loopback_only(process: u32) {
    let addresses = listening_addresses(process);
    assert!(!addresses.is_empty() && addresses.iter().all(|address| address == "0100007F"), "{addresses:?}");
}

/// Runs each `$ devs` of an example's README, and compares what it prints.
fn check_readme(example: &str) {
    let readme = std::fs::read_to_string(repository(example).join("README.md")).unwrap();
    let commands: Vec<_> = readme.split("$ devs ").skip(1).collect();
    assert!(!commands.is_empty());
    for shown in commands {
        let (arguments, rest) = shown.split_once('\n').unwrap();
        let printed = Outcome::of(devs(&repository(example)).args(arguments.split(' '))).succeeds();
        assert_eq!(printed, rest.split("```").next().unwrap());
    }
}

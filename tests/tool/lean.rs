//! The first `devs run` compiles only a part of the runner, and nobody can tell.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::{Outcome, Project, repository};

#[test]
fn a_lean_binary_does_what_a_full_one_does() {
    let project = Project::sending("u64::from(small) + u64::from(small + 50)");
    project.write("events", "");
    project.devs(["run", "model.xml", "--input", "events"]).succeeds();
    let run = |flags: &str, is_lean: bool| {
        let mut command = project.command();
        // To the cache this is a new setting, for which it has no full runner. To Cargo it is the default.
        command.envs(is_lean.then_some(("CARGO_PROFILE_QUICK_RPATH", "false")));
        command.args(["run", "model.xml"]).args(flags.split_whitespace());
        command
    };
    for flags in [
        "",
        "--until 0.5 --measure sender.phase --measure sender.small",
        "--set sender.small=1 --seed 3 --format jsonl --threads 2 --max-wall inf --stats /dev/null",
        "--max-steps 1 --pace 1e9 --format csv --trace t.csv --watch sender --sample 0.25",
        "--set sender.small=250 --trace t.csv",
        "--set sender.smal=1",
        "--max-models 1",
        "--enable Absent",
        "--stats model.xml",
        "--stats t.csv --trace t.csv",
        "--describe=xml --set sender.small=9 --stats model.xml",
    ] {
        let [lean, full] = [true, false].map(|is_lean| {
            project.write("t.csv", "");
            let Outcome { status, stdout, stderr } = Outcome::of(&mut run(flags, is_lean));
            (status, stdout, stderr, project.read("t.csv"))
        });
        assert_eq!(lean, full, "{flags}");
    }
    let without_cargo =
        |flags, is_lean| Outcome::of(run(flags, is_lean).env("CARGO", project.path("absent")));
    assert_eq!(without_cargo("", true).succeeds(), "1\tout\t450\n");
    without_cargo("--input events", true).fails(1, &["`cargo` was not found"]);
}

/// Other features would compile the kernel again for the full runner, and might change results.
#[test]
fn both_runners_give_their_shared_dependencies_the_same_features() {
    let [lean, full] = ["--no-default-features", "--all-features"].map(|features| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(repository("")).args(["tree", "--offline", "--package=devs-runner", features]);
        let tree =
            Outcome::of(cargo.args(["--edges=normal", "--prefix=none", "--no-dedupe", "--format={p} {f}"]))
                .succeeds();
        let is_shared =
            |line: &&str| !["devs-runner ", "devs-files "].iter().any(|own| line.starts_with(own));
        tree.lines().filter(is_shared).map(str::to_owned).collect::<BTreeSet<_>>()
    });
    assert!(lean.len() < full.len());
    assert_eq!(Vec::from_iter(lean.difference(&full)), [""; 0]);
}

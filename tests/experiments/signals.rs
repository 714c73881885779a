//! Ctrl-C, kills, closed pipes and full disks.

use std::io::{BufRead, BufReader, Write};

use super::{finish, signal};
use crate::support::Project;

#[test]
fn an_interrupted_run_leaves_its_files_whole() {
    let project = Project::empty();
    for (name, status, trace) in [("INT", 130, "t.jsonl"), ("TERM", 143, "t.vcd")] {
        let mut child = project.start_shop(&format!("run --until inf --trace {trace} --stats s.json"));
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        stdout.read_line(&mut String::new()).unwrap();
        signal(&child, name);
        std::io::copy(&mut stdout, &mut std::io::sink()).unwrap();
        finish(child).fails(status, &["interrupted at time"]);
        assert!(project.read("s.json").parse::<serde_json::Value>().unwrap()["steps"].as_u64() > Some(0));
    }
    assert!(project.read("t.jsonl").ends_with("\"event\":\"end\"}\n"));
    assert!(project.read("t.vcd").contains("$enddefinitions $end\n#0\n"));
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let project = Project::empty();
    let mut child = project.start_shop("run --until inf --trace t.csv --watch sink.count");
    drop(child.stdout.take());
    assert_eq!(finish(child).fails(0, &[]).stderr, "");
    assert!(project.read("t.csv").ends_with(",end,,,\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let project = Project::empty();
    for trace in ["t.csv", "t.jsonl", "t.vcd"] {
        std::os::unix::fs::symlink("/dev/full", project.path(trace)).unwrap();
        project.shop(&format!("run --trace {trace}")).fails(1, &[trace, "No space left"]);
    }
    project.shop("run --until inf --trace t.csv").fails(1, &["No space left"]);
    let mut command = project.shop_command("run");
    super::Outcome::of(command.stdout(std::fs::File::create("/dev/full").unwrap()))
        .fails(1, &["No space left"]);
}

#[test]
fn a_killed_sweep_resumes_without_losing_or_repeating_a_run() {
    for (name, status) in [("KILL", None), ("INT", Some(130))] {
        let project = Project::empty();
        let sweep = "sweep --vary desk.trouble=none,wait --vary desk.label=1..=20 --set desk.diary=diary \
            --measure desk.sign -j 1 -o";
        let child = project.start_shop(&format!("{sweep} out"));
        project.await_text("diary", "waiting");
        project.shop(&format!("{sweep} out")).fails(1, &["another sweep is at work"]);
        signal(&child, name);
        // The worker shares the pipes, so this also shows that it has ended.
        assert_eq!(finish(child).status, status);
        let journal = std::fs::File::options().append(true).open(project.path("out/runs/local.1.jsonl"));
        journal.unwrap().write_all(br#"{"case":20,"replic"#).unwrap();

        project.write("diary.go", "");
        project.shop(&format!("{sweep} out")).fails(0, &["20 of 40 runs are done"]);
        let diary = project.read("diary").replace("waiting\n", "");
        let runs = ["none", "wait"].map(|trouble| (1..=20).map(move |label| format!("{trouble} {label}\n")));
        assert_eq!(diary, runs.into_iter().flatten().collect::<String>());
        project.shop(&format!("{sweep} fresh")).succeeds();
        assert_eq!(project.read("out/results.csv"), project.read("fresh/results.csv"));
    }
}

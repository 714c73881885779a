//! Parts of one model in other processes.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;

use super::{assert_ends, assert_listens_on_loopback_only, command, descendants, run};
use crate::support::{Outcome, Project};

const CROWD: &str = "tests/cosim/crowd.xml";

/// The output, the counts, and the trace if one is asked for.
fn results(model: &str, flags: &[&str], is_traced: bool) -> (String, Value, String) {
    let project = Project::empty();
    let mut command = command(model, flags);
    command.arg("--stats").arg(project.path("stats.json"));
    project.write("trace.csv", "");
    if is_traced {
        command.arg("--trace").arg(project.path("trace.csv"));
    }
    let output = Outcome::of(&mut command).succeeds();
    let mut counts: Value = serde_json::from_str(&project.read("stats.json")).unwrap();
    counts.as_object_mut().unwrap().retain(|name, _| !name.ends_with("seconds"));
    (output, counts, project.read("trace.csv"))
}

#[test]
#[ignore = "needs HELICS"]
fn any_split_gives_the_results_of_one_process() {
    let splits: [&[&str]; 3] =
        [&["--enable=Away"], &["--part", "**"], &["--part=walker[*] late", "--part=log", "--part=walker[2]"]];
    for (flag, is_traced) in [("--set=walker[3].padding=30000", false), ("--enable=Jitter", true)] {
        let alone = results(CROWD, &[flag], is_traced);
        assert!(alone.0.contains("heir") && alone.0.contains("late"), "{}", alone.0);
        for split in splits {
            assert!(results(CROWD, &[split, &[flag]].concat(), is_traced) == alone, "{split:?} {flag}");
        }
    }
}

#[test]
#[ignore = "needs HELICS"]
fn the_war_game_can_be_split() {
    let battle = |split: &[&str]| {
        results("examples/wargame/networked.xml", &[split, &["--set=list_kills=true"]].concat(), false)
    };
    assert_eq!(battle(&["--part=enemy", "--part=brigade/battalion[1]"]), battle(&[]));
}

#[test]
#[ignore = "needs HELICS"]
fn what_cannot_work_in_a_part_is_an_error_of_its_model() {
    for (setting, error) in [
        ("walker[2].fails_at=3", "at time 3, in model `walker[2]`: it has tripped"),
        ("boss.looks=true", "in model `boss`: it reads its network, so it cannot be in a part"),
        ("log.spoils=true", "in model `log`: the value `{\"null\":1}` cannot pass between processes"),
    ] {
        run(CROWD, &["--part=**", &format!("--set={setting}")]).fails(1, &[error]);
    }
}

#[test]
#[ignore = "needs HELICS"]
fn limits_and_failures_are_those_of_one_process() {
    for (flag, error) in
        [("--max-messages=35", "more than 35 messages"), ("--set=walker[*].fails_at=3", "`walker[0]`")]
    {
        let alone = run(CROWD, &[flag]).fails(1, &[error]).stderr;
        assert_eq!(run(CROWD, &["--part=**", flag]).fails(1, &[]).stderr, alone);
    }
}

#[test]
#[ignore = "needs HELICS"]
fn a_part_that_dies_or_hangs_ends_the_run_and_leaves_nothing() {
    for (signal, error) in
        [("KILL", "the part `Away` has died"), ("STOP", "the part `Away` has not answered for 5 s")]
    {
        let mut command = command(CROWD, &["--enable=Away", "--set=Away.patience=5", "--until=inf"]);
        let mut simulation = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(simulation.stdout.take().unwrap()).lines();
        output.next().unwrap().unwrap();
        assert_listens_on_loopback_only(simulation.id());

        let children = descendants(simulation.id());
        let program = |process: u32| std::fs::read_link(format!("/proc/{process}/exe")).unwrap();
        let part = children.iter().find(|&&child| program(child) == program(simulation.id())).unwrap();
        Outcome::of(Command::new("sh").args(["-c", &format!("kill -s {signal} {part}")])).succeeds();
        output.for_each(drop);
        let ended = simulation.wait_with_output().unwrap();
        let stderr = String::from_utf8(ended.stderr).unwrap();
        assert!(ended.status.code() == Some(1) && stderr.contains(error), "{stderr}");
        children.into_iter().for_each(assert_ends);
    }
}

#[test]
fn a_part_that_holds_nothing_is_a_mistake() {
    let bank = "examples/federation/model.xml";
    run(bank, &["--part", "tellr"]).fails(2, &["a part cannot hold `tellr`", "did you mean `teller`?"]);
    run(bank, &["--part"]).fails(2, &["names no models"]);
}

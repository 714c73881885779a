//! The examples with ns-2, and an `ns` that is missing or broken.

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use serde_json::json;

use super::{assert_ends, at_port, command, process_in, run};
use crate::support::{Outcome, Project, repository};

const TANK: &str = "examples/ns2-tank/model.xml";
const BATTLE: &str = "examples/ns2-battle/model.xml";

/// Table 1 of the thesis, with the nodes of its Figure 24.
const SENSING: [(usize, f64, f64); 9] = [
    (0, 0.1, 5.1),
    (4, 192.3, 205.4),
    (2, 359.2, 365.7),
    (0, 395.1, 405.1),
    (4, 592.3, 605.4),
    (2, 759.2, 765.7),
    (0, 795.1, 805.1),
    (4, 992.3, 1005.4),
    (2, 1159.2, 1165.7),
];

/// Without jitter, packets fall due at the very instants at which their traffic stops.
#[test]
#[ignore = "needs ns-2"]
fn the_tank_gives_the_papers_times_and_the_trace_of_ns_alone() {
    for jitter in [true, false] {
        let project = Project::empty();
        let trace = format!("--set=net.trace={}", project.path("ours [1].tr").display());
        let flags = ["--set=net.seed=7", &trace, &format!("--set=sensor[*].jitter={jitter}")];
        let ours = run(TANK, &flags).succeeds();
        let changes = SENSING.iter().flat_map(|&(node, start, end)| {
            [(start, true), (end, false)]
                .map(|(time, sensed)| (time, json!({"node": node, "sensed": sensed})))
        });
        assert_eq!(at_port(&ours, "sensing"), changes.collect::<Vec<_>>());

        let mut ns = Command::new("ns");
        ns.arg(repository("examples/ns2-tank/alone.tcl")).arg(project.path("alone.tr"));
        let alone = Outcome::of(ns.args(["7", if jitter { "1" } else { "0" }])).succeeds();
        let energies = alone.lines().filter_map(|line| line.strip_prefix("energy ")).enumerate();
        let energies = energies
            .map(|(node, joules)| (1170.0, json!({"node": node, "joules": joules.parse::<f64>().unwrap()})));
        assert_eq!(at_port(&ours, "energy"), energies.collect::<Vec<_>>());

        let trace = project.read("alone.tr");
        let received = trace.lines().filter(|line| line.starts_with("r ") && line.contains(" AGT ")).count();
        assert!(received > 800);
        assert_eq!(at_port(&ours, "packets"), [(1170.0, json!(received))]);
        assert!(project.read("ours [1].tr") == trace, "the traces differ");
    }
}

#[test]
#[ignore = "needs ns-2"]
fn signs_of_life_cost_energy_and_draw_no_fire() {
    let [quiet, alive] = ["false", "true"].map(|alive| {
        let output = run(BATTLE, &["--until=100", "--set=referee.end=100", &format!("--set=alive={alive}")]);
        at_port(&output.succeeds(), "summary").remove(0).1
    });
    let number = |summary: &serde_json::Value, name: &str| summary[name].as_f64().unwrap();
    assert!(number(&quiet, "sensors_destroyed") > 0.0 && number(&quiet, "tanks_destroyed") > 0.0, "{quiet}");
    assert_eq!(quiet["packets"], quiet["missiles"]);
    assert!(number(&alive, "packets") > number(&alive, "missiles") + 1000.0, "{alive}");
    assert!(number(&alive, "joules") > 2.0 * number(&quiet, "joules"), "{alive} {quiet}");
}

#[test]
#[ignore = "needs ns-2"]
fn the_battle_ends_with_its_last_tank() {
    let project = Project::empty();
    let stats = format!("--stats={}", project.path("stats.json").display());
    let (time, summary) = at_port(&run(BATTLE, &["--seed=1", &stats]).succeeds(), "summary").remove(0);
    assert!(time < 200.0 && summary["tanks_destroyed"] == 5, "{summary} at {time}");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&project.read("stats.json")).unwrap()["time"], time);
}

#[test]
#[ignore = "needs ns-2"]
fn the_war_game_can_send_its_messages_through_ns() {
    let kills = |flags: &[&str]| {
        let output = run("examples/wargame/networked.xml", &[flags, &["--set=list_kills=true"]].concat());
        at_port(&output.succeeds(), "kill")
    };
    let (through_ns, instant) = (kills(&["--enable=Ns2"]), kills(&["--disable=Forwarding"]));
    assert!(through_ns.len() > 20);
    assert_ne!(through_ns, instant);
    assert_ne!(through_ns, kills(&[]));
    // Out of range, no order reaches a weapon.
    assert_eq!(kills(&["--enable=Ns2", "--set=Ns2.script=Phy/WirelessPhy set Pt_ 1e-9"]), []);
}

#[test]
#[ignore = "needs ns-2"]
fn a_script_can_lie_beside_the_model() {
    let project = Project::empty();
    project.write("net.tcl", "set val(initeng) 42.5\nputs \"say {\\\"\"\n");
    let model = r#"<devs version="1" top="Net"><atomic name="Net" use="Ns2" src="net.tcl"/></devs>"#;
    project.write("model.xml", model);
    project.write("input.csv", "t,port,value\n3,measure,1\n");
    let outcome = project.devs(["run", "model.xml", "--set=nodes=[[0,0],[9,9]]", "--input=input.csv"]);
    assert_eq!(outcome.stderr, "ns: say {\"\n");
    assert_eq!(outcome.succeeds(), "3\tenergy\t{\"node\":1,\"joules\":42.5}\n");
}

#[test]
fn a_missing_ns_says_how_to_install_it() {
    let outcome = Outcome::of(command(TANK, &[]).env("DEVS_NS", "no-such-ns"));
    outcome.fails(1, &["in model `net`", "`no-such-ns` was not found", "apt-get install ns2"]);
}

#[test]
fn a_misspelt_node_is_refused() {
    let flags = ["--enable=Ns2", r#"--set=Ns2.nodes={"brigade/batalion[0]": [0, 0]}"#];
    run("examples/wargame/networked.xml", &flags).fails(1, &["in `nodes`", "did you mean `battalion[0]`?"]);
}

/// The tank with a shell script for its `ns`. That has a child, whose id it writes into `child`.
fn with_broken_ns(project: &Project, ending: &str, flags: &[&str]) -> Command {
    let script = format!(
        "#!/bin/sh\nsleep 900 >&- 2>&- &\necho $! >'{}'\n{ending}\n",
        project.path("child").display()
    );
    project.write("ns", &script);
    std::fs::set_permissions(project.path("ns"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = command(TANK, flags);
    command.env("DEVS_NS", project.path("ns"));
    command
}

#[test]
fn an_ns_that_dies_or_hangs_ends_the_run_and_leaves_nothing() {
    for (ending, patience, error) in [
        ("echo oh dear; exit 3", "600", ["ns: oh dear", "ns has died (exit status: 3)"]),
        ("wait", "2", ["ns has not answered for 2 s", "`patience`"]),
    ] {
        let project = Project::empty();
        Outcome::of(&mut with_broken_ns(&project, ending, &[&format!("--set=net.patience={patience}")]))
            .fails(1, &error);
        assert_ends(process_in(&project.path("child")));
    }
}

#[test]
fn a_run_that_is_killed_takes_ns_with_it() {
    let project = Project::empty();
    let mut simulation = with_broken_ns(&project, "wait", &[]).stdout(Stdio::null()).spawn().unwrap();
    let child = process_in(&project.path("child"));
    simulation.kill().unwrap();
    simulation.wait().unwrap();
    assert_ends(child);
}

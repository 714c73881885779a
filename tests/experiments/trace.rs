//! `--trace`, `--watch`, `--sample`, and what a binary says about its model.

use serde_json::{Value, json};

use crate::support::Project;

#[test]
fn a_trace_holds_what_is_watched_and_changes_no_output() {
    let project = Project::empty();
    let traced = project.shop("run --until 3 --trace t.csv --watch server.busy --watch way.out").succeeds();
    assert_eq!(traced, project.shop("run --until 3").succeeds());
    let expected = r#"t,event,model,name,value
0,start,server,phase,idle
0,state,server,busy,0
0,internal,server,phase,idle
0,state,server,busy,0
2,external,server,phase,busy
2,state,server,busy,1
3,internal,server,phase,idle
3,state,server,busy,0
3,output,way,out,"{""id"":0,""born"":2.0}"
3,end,,,
"#;
    assert_eq!(project.read("t.csv"), expected);
}

#[test]
fn json_lines_show_changes_and_controls() {
    let project = Project::empty();
    project.write("c.xml", r#"<changes><change at="1"><removeModel name="meter"/></change></changes>"#);
    project.shop("run --until 2 --trace t.jsonl --changes c.xml --enable Strike").succeeds();
    let lines: Vec<Value> = project.read("t.jsonl").lines().map(|line| line.parse().unwrap()).collect();
    for expected in [
        json!({"t": 1, "event": "change", "model": "", "operation": "removeModel meter"}),
        json!({"t": 2, "event": "control", "control": "Strike", "action": "drop source.out -> queue.in"}),
        json!({"t": 2, "event": "internal", "model": "source", "next": 4, "state": {"count": 1}}),
    ] {
        assert!(lines.contains(&expected), "no {expected} in {lines:#?}");
    }
}

#[test]
fn samples_lie_on_the_grid_and_follow_the_events_of_their_instant() {
    let project = Project::empty();
    project
        .shop("run --until 0.3 --set source.period=0.15 --trace t.csv --watch source --sample 0.1")
        .succeeds();
    let trace = project.read("t.csv");
    let states: Vec<_> = trace.lines().filter(|line| !line.contains(",sample,")).skip(1).collect();
    let counts = ["0,state,source,count,0", "0.1,state,source,count,0", "0.2,state,source,count,1"];
    assert_eq!(states, [&counts[..], &["0.3,state,source,count,2", "0.3,end,,,"]].concat());
}

#[test]
fn a_dump_declares_a_model_that_comes_late_and_keeps_text_to_one_word() {
    let project = Project::empty();
    project.write(
        "c.xml",
        r#"<changes><change at="1"><addModel name="late" model="Source"/></change></changes>"#,
    );
    let mut command =
        project.shop_command("run --until 3 --trace t.vcd --changes c.xml --watch late --watch desk.sign");
    super::Outcome::of(command.args(["--set", "desk.label=a $end\n#9"])).succeeds();
    let dump = project.read("t.vcd");
    let (header, changes) = dump.split_once("$enddefinitions $end\n").unwrap();
    assert!(header.contains("$timescale 1 ns $end"), "{header}");
    let late = header.split_once("$scope module late $end\n$var integer 64 ").unwrap().1;
    let count = late.split_once(" count $end").unwrap().0;
    assert!(changes.split_once("#3000000000\n").unwrap().1.contains(&format!("b10 {count}\n")), "{changes}");
    assert!(changes.contains(r"sa\040\044end\012#9 "), "{changes}");
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 2);
}

#[test]
fn a_mistake_in_the_flags_leaves_earlier_files_alone() {
    let project = Project::empty();
    project.write("t.csv", "t,port,value\n");
    project.shop("run --trace t.csv --watch sever").fails(2, &["did you mean `server`"]);
    project.shop("run --trace t.csv --watch server.bussy --sample 1").fails(2, &["did you mean `busy`"]);
    project.shop("run --trace t.csv --set server.servise=1").fails(2, &["did you mean `service`"]);
    project.shop("run --trace t.csv --sample 1e-12").fails(2, &["finer than the resolution"]);
    project.shop("run --trace t.csv --input t.csv").fails(2, &["would overwrite"]);
    project.shop("run --trace t.txt").fails(2, &[".csv, .jsonl or .vcd"]);
    assert_eq!(project.read("t.csv"), "t,port,value\n");
}

#[test]
fn the_trace_of_a_failed_run_is_whole() {
    let project = Project::empty();
    project.shop("run --trace t.csv --set desk.trouble=panic").fails(1, &["`desk`", "broken"]);
    assert!(project.read("t.csv").ends_with("\n0,end,,,\n"));
}

#[test]
fn help_and_describe_list_the_model() {
    let project = Project::empty();
    let (help, described) = (
        project.shop("run --help").succeeds(),
        project.shop("run --describe --choose way=Detour").succeeds(),
    );
    for line in ["source.period: f64 = 2.0", "input order: Order", "queue: Queue", "Way: Direct, Detour"] {
        assert!(help.contains(line) && described.contains(line), "no `{line}` in:\n{help}\n{described}");
    }
    for line in
        ["way/delay.by: f64 = 3.0", "desk.pokes: u32 = 0", "server.ready -> queue.ready", "Strike (disabled)"]
    {
        assert!(described.contains(line), "no `{line}` in:\n{described}");
    }
}

#[test]
fn the_state_of_a_control_is_for_measures() {
    let project = Project::empty();
    let model = r#"<devs version="1" top="A"><atomic name="A"/><control name="Leak" use="Loss"/></devs>"#;
    project.write("model.xml", model);
    project.devs(["run", "model.xml", "--trace", "t.csv", "--watch", "Leak.lost"]).fails(2, &["--measure"]);
    let described = project.devs(["run", "model.xml", "--describe"]).succeeds();
    assert!(described.contains("State of controls (--measure):\n  Leak.lost"), "{described}");
}

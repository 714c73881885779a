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

#[test]
fn a_window_and_a_condition_pick_rows_of_the_whole_trace() {
    let project = Project::empty();
    project.write(
        "c.xml",
        r#"<changes><change at="12"><setParameter name="server.service" value="0.5"/></change></changes>"#,
    );
    let rows = |seed: u32, more: &[&str]| {
        let flags =
            "--until 30 --set source.variation=1 --enable Strike --set Strike.chance=0.2 --changes c.xml";
        let mut command = project.shop_command(&format!("run {flags} --seed {seed} --trace t.jsonl"));
        let outcome = crate::support::Outcome::of(command.args(more));
        let lines = project.read("t.jsonl");
        (
            Vec::from_iter(
                lines.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()),
            ),
            outcome,
        )
    };
    for seed in 0..4 {
        let (whole, outcome) = rows(seed, &[]);
        // The window begins at the time of an event.
        let (from, to) = (whole[whole.len() / 4]["t"].as_f64().unwrap(), 12.0 + f64::from(seed));
        let (mut window, same) =
            rows(seed, &["--trace-from", &from.to_string(), "--trace-to", &to.to_string()]);
        assert_eq!(
            (window.pop().unwrap(), same.stdout),
            (json!({"t": to as u64, "event": "end"}), outcome.stdout)
        );
        let (samples, events) = window.split_at(window.partition_point(|row| row["event"] == "sample"));
        assert!(
            events.iter().eq(whole.iter().filter(|row| (from..=to).contains(&row["t"].as_f64().unwrap())))
        );
        let last_before = whole.iter().rfind(|row| {
            row["model"] == "source" && row["state"].is_object() && row["t"].as_f64() < Some(from)
        });
        assert_eq!(samples[0]["state"], last_before.unwrap()["state"]);

        let (picked, _) = rows(seed, &["--trace-where", "id == 3 || length >= 1 && lost == 0"]);
        let is_meant = |row: &&serde_json::Value| {
            row["value"]["id"] == 3
                || row["state"]["length"].as_u64() >= Some(1) && row["state"]["lost"] == 0
                || row["event"] == "end"
        };
        assert!(picked.len() > 1 && picked.iter().eq(whole.iter().filter(is_meant)));
    }
    assert!(rows(0, &["--trace-where", "bron < 2"]).1.stderr.contains("did you mean `born`"));
    assert!(rows(0, &["--trace-where", "id == 999"]).1.stderr.contains("nothing that meets the condition"));
    rows(0, &["--trace-where", "id is 3"]).1.fails(2, &["no comparison"]);
    rows(0, &["--trace-from", "5", "--trace-to", "4"]).1.fails(2, &["no time to trace"]);
    // A window beyond the last event does not move the end of a run.
    let endless = "run --until inf --set source.limit=1 --measure sink.count --trace t.csv --trace-to 99";
    assert!(project.shop(endless).succeeds().ends_with("3\tsink.count\t1\n"));
}

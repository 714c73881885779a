//! The simulation manager, with the real compiled simulation.

use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::server::{Server, copy_of, eventually};
use crate::yard::{Yard, change};

/// A process that nobody has waited for yet is as good as gone.
fn is_gone(id: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{id}/stat")).map_or(true, |stat| stat.contains(") Z "))
}

#[test]
fn a_run_gives_what_the_command_line_gives() {
    let layers = json!([{ "view": "Yard", "of": "rover[*]", "x": "x", "y": "7", "trail": true },
        { "view": "Yard", "port": "place", "x": "msg", "y": "0" }]);
    let tracks = json!([{ "model": "rover[0]", "variable": "x" }, { "model": "rover[0]", "variable": "" }]);
    let flags = ["--until=6", "--set=rovers=9"];
    let mut yard = Yard::start(json!({ "flags": flags, "layers": layers, "tracks": tracks }));
    yard.order(json!({ "do": "step" }));
    let first = yard.look("rover[0]");
    assert_eq!((&first["status"]["now"], &first["selected"]["phase"]), (&json!(1.0), &json!("rolling")));
    assert_eq!(first["network"]["parts"][0]["phases"], json!({ "resting": 8, "rolling": 1 }));
    assert_eq!(
        first["network"]["couplings"][1],
        json!({ "from": "rover[*].place", "to": "place", "count": 9 })
    );

    let status = yard.run_to("finished");
    let printed =
        yard.project.devs(["run", "model.xml", "--stats=stats.json"].iter().chain(&flags)).succeeds();
    let stats: Value = serde_json::from_str(&yard.project.read("stats.json")).unwrap();
    for (name, figure) in status["statistics"].as_object().unwrap() {
        assert_eq!(*figure, stats[name], "{name}");
    }
    let last = yard.look("");
    assert_eq!(last["series"][0]["points"], json!([[0.0, 0.0], [2.0, 1.0], [4.0, 2.0], [6.0, 3.0]]));
    assert_eq!(last["series"][1]["labels"], json!(["resting", "rolling"]));
    assert_eq!(last["layers"][0]["markers"][0], json!([3.0, 7.0, 0.0, "resting", "rover[0]", "Rover"]));
    assert_eq!(last["layers"][0]["trails"][0].as_array().unwrap().len(), 4);
    assert_eq!(last["layers"][1]["count"], printed.lines().count());
    assert_eq!(last["results"]["count"], printed.lines().count());
}

#[test]
fn a_run_ends_by_steps_or_the_wall_clock_and_keeps_its_pace() {
    let mut yard = Yard::start(json!({ "flags": ["--max-steps=1234"] }));
    assert_eq!(yard.run_to("finished")["statistics"]["steps"], 1234);

    yard.reset(json!({ "flags": ["--max-wall=0.3"], "pace": 10 }), "paused");
    let status = yard.run_to("finished");
    let (seconds, now) = (status["seconds"].as_f64().unwrap(), status["now"].as_f64().unwrap());
    assert!(seconds >= 0.3 && now <= 10.0 * seconds, "{status}");

    let reason = |status: Value| status["reason"].as_str().unwrap().to_owned();
    assert!(reason(yard.reset(json!({ "flags": ["--set=rovers=many"] }), "crashed")).contains("`many`"));
    assert!(reason(yard.reset(json!({ "flags": ["--seed=x"] }), "crashed")).contains("--seed"));
}

#[test]
fn a_paused_run_is_changed_and_survives_refusals() {
    let mut yard = Yard::start(json!({ "flags": ["--until=10", "--choose=pest=Imp"] }));
    yard.order(change(
        0.0,
        r#"<addModel name="extra" model="Rover"/><addCoupling from="extra.place" to="place"/>"#,
    ));
    yard.server.refuses(
        "run/order",
        change(0.0, r#"<removeModel name="pest"/><removeModel name="ghost"/>"#),
        "ghost",
    );
    yard.server.refuses("run/order", change(0.0, "<explode/>"), "hand.xml:1");
    let push = |value| json!({ "do": "inject", "model": "extra", "port": "push", "value": value });
    yard.server.refuses("run/order", push("far"), "not a valid `f64`");
    yard.order(push("100"));
    yard.order(json!({ "do": "switch", "control": "Mute", "enabled": true }));
    let two = r#"<changes><change at="0"><removeModel name="extra"/></change><change at="9"><clear/></change>
        <change at="0"><removeModel name="ghost"/></change></changes>"#;
    yard.server.refuses(
        "run/order",
        json!({ "do": "change", "file": { "name": "two", "text": two } }),
        "ghost",
    );
    yard.order(change(9.0, r#"<replaceModel name="rover[1]" model="Rover" carry="true"/>"#));
    assert_eq!(yard.run_to("finished")["now"], 10.0);

    let picture = yard.look("extra");
    assert_eq!(picture["selected"]["state"][0]["value"], "105.0");
    assert_eq!(picture["network"]["parts"][1]["model"], "Imp");
    assert!(picture["warnings"][0].to_string().contains("`start`"), "{}", picture["warnings"]);
    assert!(picture["log"]["rows"].to_string().contains("drop extra.place"));
}

#[test]
fn a_request_that_is_refused_at_its_time_ends_the_run() {
    let mut yard = Yard::start(json!({ "flags": ["--until=10"] }));
    yard.order(change(5.0, r#"<removeModel name="ghost"/>"#));
    let status = yard.run_to("failed");
    assert!(status["now"] == 5.0 && status["reason"].to_string().contains("ghost"), "{status}");
    yard.server.refuses("run/order", json!({ "do": "run" }), "has failed");
}

#[test]
fn results_plots_and_models_are_there_after_stop() {
    let layers = json!([{ "view": "Yard", "of": "rover[*]", "x": "x", "y": "7" }]);
    let tracks = json!([{ "model": "rover[1]", "variable": "x" }, { "model": "rover[0]", "variable": "x" }]);
    let flags = ["--until=6000", "--enable=Nudge"];
    let mut yard = Yard::start(json!({ "flags": flags, "layers": layers, "tracks": tracks }));
    yard.order(change(3000.5, r#"<removeModel name="rover[1]"/>"#));
    yard.run_to("finished");
    yard.stop();

    let picture = yard.look("rover[0]");
    assert_eq!(picture["selected"]["state"][0]["value"], "7000.0");
    assert_eq!(picture["layers"][0]["markers"], json!([[7000.0, 7.0, 0.0, "resting", "rover[0]", "Rover"]]));
    let last_point = |series: usize| picture["series"][series]["points"].as_array().unwrap().last().unwrap();
    assert_eq!((last_point(0), last_point(1)), (&json!([3000.5, null]), &json!([6000.0, 7000.0])));
    // The log of so fast a run has gaps, and the results have none.
    let outputs = 3000 + 1499;
    assert_eq!(picture["results"]["count"], outputs + 8000);
    assert_eq!(yard.download("results").lines().count(), 1 + outputs);
    for row in picture["results"]["rows"].as_array().unwrap().iter().filter(|row| row[1] == "control") {
        assert_eq!(row[4], format!("Nudge: nudged at {}", row[0].as_f64().unwrap()));
    }
}

#[test]
fn a_hang_or_a_crash_names_its_time_and_model_and_keeps_the_results() {
    let setup =
        |trick, at| json!({ "flags": [format!("--set=pest.trick={trick}"), format!("--set=pest.at={at}")] });
    let mut yard = Yard::start(json!({}));
    let mut meet = |setup: Value, repeat: Value| {
        yard.begin(json!({ "setup": setup, "first": { "do": "run" }, "repeat": repeat }));
        let is_silent =
            |it: &Value| it["run"] == yard.run && (it["isStuck"] == true || it["isCutOff"] == true);
        (yard.events.next("run", is_silent), yard.look("pest"))
    };
    for trick in ["hang", "overflow", "abort"] {
        let (status, picture) = meet(setup(trick, 4.5), Value::Null);
        assert_eq!((&status["now"], &status["place"]["model"]), (&json!(4.5), &json!("pest")), "{status}");
        assert_eq!(
            (&picture["results"]["count"], &picture["selected"]["model"]),
            (&json!(4), &json!("Gremlin"))
        );
        assert!(picture["printed"][0].to_string().contains(trick));
    }
    assert_eq!(meet(setup("hang", 0.0), Value::Null).0["place"], json!({ "time": 0.0, "model": "pest" }));

    // The log's first burst ends at about this time, and the place must not be that of its last step.
    let (status, _) = meet(setup("abort", 450.5), Value::Null);
    assert!(status["place"].is_null() || status["place"]["time"] == 450.5, "{status}");

    // A fast run tells only where it was last heard of, and a slow repetition finds the place.
    let (status, _) = meet(setup("abort", 20_000.5), Value::Null);
    assert!(status["now"].as_f64().unwrap() <= 20_000.5);
    let (status, picture) = meet(setup("abort", 20_000.5), json!("slowly"));
    assert_eq!(status["place"], json!({ "time": 20_000.5, "model": "pest" }));
    assert_eq!(picture["results"]["count"], 10_000 + 9995);
}

#[test]
fn a_setup_belongs_to_its_instance_and_refuses_an_edit_of_what_was_not_seen() {
    let project = copy_of("tests/studio/yard");
    let server = Server::start(&project, &["model.xml"]);
    let entry = |instance, seen: Option<&str>, value: Option<&str>| json!({ "instance": instance, "key": "set rovers", "seen": seen, "value": value });
    server.post("run/setup", entry("a", None, Some("3"))).unwrap();
    server.refuses("run/setup", entry("a", None, Some("4")), "has set this to `3`");
    server.refuses("run/setup", entry("a", Some("2"), None), "has set this to `3`");
    server.post("run/setup", entry("b", None, Some("5"))).unwrap();
    server.post("run/setup", entry("a", Some("3"), Some("4"))).unwrap();
    let instances = json!({ "a": [["set rovers", "4"]], "b": [["set rovers", "5"]] });
    assert_eq!(server.post("run/setups", json!({})).unwrap()["instances"], instances);
}

#[test]
fn no_end_of_a_simulation_harms_the_server() {
    let mut yard = Yard::start(json!({}));
    yard.tell_pest("panic");
    assert!(yard.run_to("failed")["reason"].to_string().contains("in model `pest`"));
    assert_eq!(yard.look("pest")["selected"]["model"], "Gremlin");

    yard.reset(json!({}), "paused");
    yard.tell_pest("abort");
    assert!(yard.run_to("crashed")["reason"].to_string().contains("SIGABRT"));

    yard.reset(json!({}), "paused");
    let id = yard.process_id();
    yard.tell_pest("hang");
    yard.order(json!({ "do": "run" }));
    yard.server.post("run/stop", json!({})).unwrap();
    assert!(is_gone(&id));
    yard.reaches("stopped");
}

#[test]
fn no_simulation_outlives_the_server() {
    for is_killed in [false, true] {
        let yard = Yard::start(json!({}));
        let id = yard.process_id();
        yard.tell_pest("hang");
        yard.order(json!({ "do": "run" }));
        assert!(!is_gone(&id));
        if is_killed {
            drop(yard.server)
        } else {
            drop(yard.server.interrupt())
        }
        eventually(|| is_gone(&id));
    }
}

#[test]
fn no_build_outlives_the_server() {
    let project = copy_of("tests/studio/yard");
    project.write("cargo", "#!/bin/sh\necho $$ > \"$0.id\"\nexec sleep 100\n");
    std::fs::set_permissions(project.path("cargo"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = project.command();
    command.env("CARGO", project.path("cargo")).env("DEVS_CACHE_DIR", project.path("cache"));
    let server = Server::of(command.env("TMPDIR", project.path("")).args(["studio", "model.xml"]));
    server.post("run/start", json!({ "setup": {} })).unwrap();
    eventually(|| project.path("cargo.id").metadata().is_ok_and(|file| file.len() > 0));
    let id = project.read("cargo.id");
    assert!(!is_gone(id.trim()));
    drop(server);
    eventually(|| is_gone(id.trim()));
}

//! The simulation manager, with the real compiled simulation.

use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::server::{Events, Server, copy_of, eventually};
use crate::support::Project;

struct Yard {
    server: Server,
    events: Events,
    run: u64,
    project: Project,
}

impl Yard {
    fn start(setup: Value) -> Self {
        let project = copy_of("tests/studio/yard");
        let server = Server::start(&project, &["model.xml"]);
        let mut yard = Self { events: server.events(None), server, run: 0, project };
        yard.reset(setup, "paused");
        yard
    }

    #[track_caller]
    fn reset(&mut self, setup: Value, state: &str) -> Value {
        self.run += 1;
        self.server.post("run/start", json!({ "setup": setup })).unwrap();
        self.reaches(state)
    }

    #[track_caller]
    fn reaches(&mut self, state: &str) -> Value {
        let is_end = |it: &Value| it["run"] == self.run && (it["state"] == state || it["state"] == "crashed");
        let status = self.events.next("run", is_end);
        assert_eq!(status["state"], state, "{status}");
        status
    }

    #[track_caller]
    fn order(&self, order: Value) -> Value {
        self.server.post("run/order", order).unwrap()
    }

    #[track_caller]
    fn run_to(&mut self, state: &str) -> Value {
        self.order(json!({ "do": "run" }));
        self.reaches(state)
    }

    fn look(&self, selected: &str) -> Value {
        self.order(json!({ "do": "look", "selected": selected, "view": "Yard" }))
    }

    fn tell_pest(&self, order: &str) {
        self.order(json!({ "do": "inject", "model": "", "port": "order", "value": order }));
    }

    fn process_id(&self) -> String {
        self.tell_pest("hello");
        self.order(json!({ "do": "step" }));
        self.look("")["printed"][0].as_str().unwrap().split(' ').nth(1).unwrap().to_owned()
    }
}

fn change(at: f64, operations: &str) -> Value {
    let text = format!(r#"<changes><change at="{at}">{operations}</change></changes>"#);
    json!({ "do": "change", "file": { "name": "hand.xml", "text": text } })
}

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
    yard.order(change(5.0, r#"<removeModel name="ghost"/>"#));
    yard.order(json!({ "do": "run" }));
    yard.events.next("run", |it| it["state"] == "paused" && it["reason"].to_string().contains("ghost"));
    assert_eq!(yard.run_to("finished")["now"], 10.0);

    let picture = yard.look("extra");
    assert_eq!(picture["selected"]["state"][0]["value"], "105.0");
    assert_eq!(picture["network"]["parts"][2]["model"], "Imp");
    assert!(picture["log"]["rows"].to_string().contains("drop extra.place"));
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

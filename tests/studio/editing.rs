//! Edits, what browsers hear of them, and saving.

use serde_json::{Value, json};

use crate::server::{Server, copy_of};
use crate::support::Project;

fn set(target: &str, name: &str, value: &str) -> Value {
    json!({ "op": "set", "target": target, "values": [[name, value]] })
}

fn revision(server: &Server) -> Value {
    server.events(None).next("model", |_| true)["revision"].clone()
}

#[track_caller]
fn edit(server: &Server, edit: Value) {
    server.post("edit", json!({ "edits": [edit], "seen": revision(server) })).unwrap();
}

fn touched(news: &Value) -> Vec<&str> {
    news["parts"].as_array().unwrap().iter().map(|part| part["address"].as_str().unwrap_or("gone")).collect()
}

#[test]
fn each_change_is_pushed_and_a_stale_one_refused() {
    let project = copy_of("examples/gpt");
    let server = Server::start(&project, &["model.xml"]);
    let mut events = server.events(None);
    let first = events.next("model", |_| true);
    assert_eq!(touched(&first).len(), 7);
    let at_first = |edit| json!({ "edits": [edit], "seen": first["revision"] });
    server.refuses("undo", at_first(set("", "", "")), "nothing to undo");

    server.post("edit", at_first(set("Generator/period", "default", "2"))).unwrap();
    assert_eq!(touched(&events.next("model", |_| true)), ["Generator"]);
    server.refuses("edit", at_first(set("Generator/period", "default", "3")), "set default of Generator");
    server.refuses("undo", at_first(set("", "", "")), "changed meanwhile");
    server.post("edit", at_first(set("Processor/service", "default", "slow"))).unwrap();
    let news = events.next("model", |_| true);
    assert_eq!(touched(&news), ["Processor"]);
    let place = ["declaration", "trail", "attribute"].map(|name| news["faults"][0][name].clone());
    assert_eq!(place, [news["parts"][0]["id"].clone(), json!([0]), json!("default")]);

    let caught_up = server.events(Some(&first["revision"])).next("model", |_| true);
    assert_eq!(touched(&caught_up), ["Generator", "Processor"]);
}

#[test]
fn saving_changes_only_what_was_edited_in_its_own_file() {
    let project = copy_of("examples/wsn");
    let names = ["model.xml", "field.xml", "sensor.xml", "antenna.xml", "adder.xml", "routing.rs"];
    let before = names.map(|name| project.read(name));
    let server = Server::start(&project, &["model.xml"]);
    edit(&server, json!({ "op": "rename", "target": "Antenna", "to": "Aerial" }));
    edit(&server, set("Field/component:sensor", "count", "plan.sites.len() + 0"));
    edit(&server, set("file:routing.rs", "text", &format!("{}// More.\n", before[5])));
    assert_eq!(names.map(|name| project.read(name)), before);

    server.post("save", json!({})).unwrap();
    let mut expected = before.map(|text| text.replace("\"Antenna\"", "\"Aerial\""));
    expected[1] = expected[1].replace(r#"count="plan.sites.len()""#, r#"count="plan.sites.len() + 0""#);
    expected[5] += "// More.\n";
    assert_eq!(names.map(|name| project.read(name)), expected);
    project.devs(["check", "model.xml"]).succeeds();
}

#[test]
fn every_example_is_saved_as_it_was() {
    for example in ["gpt", "mm1", "wsn", "antivirus"] {
        let project = copy_of(&format!("examples/{example}"));
        let (before, server) = (project.read("model.xml"), Server::start(&project, &["model.xml"]));
        assert_eq!(server.events(None).next("model", |_| true)["faults"], json!([]));
        edit(&server, set("instance:model", "resolution", "1e-6"));
        server.post("save", json!({})).unwrap();
        let after = project.read("model.xml");
        assert!(after != before && after.replace(r#" resolution="1e-6""#, "") == before, "{after}");
    }
}

#[test]
fn saving_asks_before_it_loses_a_comment_or_an_outside_edit() {
    let project = copy_of("tests/studio/yard");
    let server = Server::start(&project, &["model.xml"]);
    edit(&server, json!({ "op": "delete", "target": "Yard/rover", "cascade": true }));
    let outside = project
        .read("model.xml")
        .replace(r#"default="2""#, r#"default="30""#)
        .replace("x += msg", "x -= msg");
    project.write("model.xml", &outside);
    let warnings = server.post("save", json!({})).unwrap_err()["warnings"].clone();
    let expected = [
        "`Yard` was also edited outside; that edit is lost",
        "this comment is dropped: “They stand in rows of 400.”",
    ];
    assert_eq!(warnings, json!(expected));
    server.refuses("save", json!({ "despite": [expected[0]] }), "would lose");
    assert_eq!(project.read("model.xml"), outside);

    server.post("save", json!({ "despite": warnings })).unwrap();
    let saved = project.read("model.xml");
    assert!(saved.contains("x -= msg") && !saved.contains(r#"name="rover""#), "{saved}");
    assert!(server.post("source", json!({ "name": "Rover" })).unwrap().to_string().contains("x -= msg"));
}

#[test]
fn an_outside_edit_is_loaded_unless_it_is_broken() {
    let project = copy_of("examples/gpt");
    let (server, text) = (Server::start(&project, &["model.xml"]), project.read("model.xml"));
    let (mut events, old) = (server.events(None), revision(&server));
    project.write("model.xml", "<devs");
    events.next("model", |news| news["store"]["outside"].to_string().contains("cannot be loaded"));
    project.write("model.xml", &text.replace("Processor", "Worker"));
    let news = events.next("model", |news| touched(news).contains(&"Worker"));
    assert_eq!((&news["is_whole"], &news["store"]["outside"]), (&json!(true), &Value::Null));
    server.refuses(
        "edit",
        json!({ "edits": [set("Generator/period", "default", "3")], "seen": old }),
        "loaded again",
    );
}

#[test]
fn a_new_model_replaces_no_file_unasked_and_unsaved_edits_are_kept() {
    let project = Project::empty();
    project.write("taken.xml", "mine");
    let server = Server::start(&project, &[]);
    server.refuses("save", json!({ "path": "taken.xml" }), "exists");
    server.refuses("save", json!({ "path": "no/folder.xml" }), "cannot write");
    server.post("save", json!({ "path": "new.xml" })).unwrap();
    edit(&server, json!({ "op": "rename", "target": "Main", "to": "Unsaved" }));
    let said = server.interrupt();
    let (_, copy) = said.trim().split_once("the unsaved model as ").unwrap();
    assert!(project.read(copy).contains("Unsaved") && project.read("new.xml").contains("Main"));
    assert_eq!(project.read("taken.xml"), "mine");
}

#[test]
fn a_repository_is_shared_with_the_command_line() {
    let project = copy_of("examples/gpt");
    let server = Server::start(&project, &["--db", "base.db"]);
    server.refuses("run/start", json!({ "setup": {} }), "no instance");
    project.devs(["repo", "--db", "base.db", "import", "model.xml"]).succeeds();
    server.events(None).next("model", |news| touched(news).contains(&"instance:gpt"));
    edit(&server, set("Generator/period", "default", "7"));
    assert!(
        project.devs(["repo", "--db", "base.db", "show", "Generator"]).succeeds().contains(r#"default="7""#)
    );
}

#[test]
fn a_linked_file_in_another_encoding_is_saved_in_place_as_utf8() {
    let project = Project::empty();
    let text = "<?xml version='1.0' encoding='ISO-8859-1'?>\n<devs version='1' top='A'>\n  <!-- é -->\n  <atomic name='A'/>\n</devs>\n";
    std::fs::write(project.path("real.xml"), text.chars().map(|it| it as u8).collect::<Vec<_>>()).unwrap();
    std::os::unix::fs::symlink("real.xml", project.path("link.xml")).unwrap();
    let server = Server::start(&project, &["link.xml"]);
    edit(&server, set("A", "doc", "温"));
    server.post("save", json!({})).unwrap();
    let saved = project.read("real.xml");
    assert!(["UTF-8", "<!-- é -->", "温"].iter().all(|part| saved.contains(part)), "{saved}");
    assert!(project.path("link.xml").is_symlink());
}

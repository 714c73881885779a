//! Saving, and files that change outside the studio.

use serde_json::{Value, json};

use crate::client::{Client, attribute, delete, set};
use crate::server::{Server, copy_of};
use crate::support::Project;

/// Saves despite any warning.
#[track_caller]
fn save(server: &Server) {
    let despite = |refusal: Value| server.post("save", json!({ "despite": refusal["warnings"] }));
    server.post("save", json!({})).or_else(despite).unwrap();
}

#[track_caller]
fn replace(project: &Project, name: &str, old: &str, new: &str) {
    assert!(project.read(name).contains(old), "{old}");
    project.write(name, &project.read(name).replace(old, new));
}

#[test]
fn saving_changes_only_what_was_edited_in_its_own_file() {
    let project = copy_of("examples/wsn");
    let names = ["model.xml", "field.xml", "sensor.xml", "antenna.xml", "adder.xml", "routing.rs"];
    let before = names.map(|name| project.read(name));
    let server = Server::start(&project, &["model.xml"]);
    let mut client = Client::new(&server);
    let top = attribute(client.element("instance:model"), "top").to_owned();
    for cascade in [false, true] {
        client.is_refused(&top, json!({ "op": "delete", "cascade": cascade }), "top model cannot be deleted");
    }
    client.is_refused("instance:model", delete(), "top model cannot be deleted");
    client.edit("Antenna", set("name", "Aerial"));
    client.edit("Field/sensor", set("count", "plan.sites.len() + 0"));
    client.edit("file:routing.rs", set("text", &format!("{}// More.\n", before[5])));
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
        let mut client = Client::new(&server);
        assert_eq!((&client.news["faults"], &client.news["store"]["is_dirty"]), (&json!([]), &json!(false)));
        client.edit("instance:model", set("resolution", "1e-6"));
        server.post("save", json!({})).unwrap();
        let after = project.read("model.xml");
        assert!(after != before && after.replace(r#" resolution="1e-6""#, "") == before, "{after}");
    }
}

#[test]
fn what_is_undone_or_renamed_stays_in_its_file() {
    let project = Project::empty();
    let main = "<devs version=\"1\" top=\"A\">\n  <include href=\"lib/part.xml\"/>\n  <atomic name=\"A\"/>\n  <control name=\"Last\"/>\n</devs>\n";
    let part = "<devs version=\"1\">\n  <rust src=\"code/help.rs\"/>\n  <atomic name=\"B\"/>\n  <control name=\"First\"/>\n  <atomic name=\"C\"/>\n</devs>\n";
    std::fs::create_dir_all(project.path("lib/code")).unwrap();
    let files = [("model.xml", main), ("lib/part.xml", part), ("lib/code/help.rs", "fn help() {}\n")];
    files.into_iter().for_each(|(name, text)| project.write(name, text));
    let server = Server::start(&project, &["model.xml"]);
    let mut client = Client::new(&server);
    let deleted = ["B", "instance:model/First", "instance:model/rust:1"];
    deleted.into_iter().for_each(|path| client.edit(path, delete()));
    save(&server);
    assert_eq!(project.read("lib/part.xml"), "<devs version=\"1\">\n  <atomic name=\"C\"/>\n</devs>\n");
    (0..deleted.len()).for_each(|_| client.catch_up().reverse("undo", false).unwrap());
    save(&server);
    assert_eq!([project.read("model.xml"), project.read("lib/part.xml")], [main, part]);

    client.catch_up().edit("file:help.rs", set("name", "aid.rs"));
    client.edit(
        "instance:model/Last",
        json!({ "op": "move", "past": client.element("instance:model/First")["id"] }),
    );
    save(&server);
    assert_eq!(project.read("lib/part.xml"), part.replace("help", "aid").replace("First", "Last"));
    assert_eq!(project.read("model.xml"), main.replace("Last", "First"));
    project.devs(["check", "model.xml"]).succeeds();
}

#[test]
fn a_library_with_a_prefix_is_shown_with_it_and_never_written() {
    let project = Project::empty();
    let main = "<devs version=\"1\" top=\"A\">\n  <include href=\"part.xml\" prefix=\"Lib\"/>\n  <atomic name=\"A\" use=\"LibBox\" type=\"LibS\"/>\n  <control name=\"Own\"/>\n</devs>\n";
    let part = r#"<devs><rust src="help.rs"/><struct name="S"/><control name="C"/>
        <atomic name="Box" generic="T"><state name="s" type="T"/><state name="n" type="u8" init="one()"/></atomic></devs>"#;
    let files = [("model.xml", main), ("part.xml", part), ("help.rs", "fn one() -> u8 { 1 }\n")];
    files.into_iter().for_each(|(name, text)| project.write(name, text));
    let server = Server::start(&project, &["model.xml"]);
    let mut client = Client::new(&server);
    assert_eq!((&client.news["faults"], &client.news["store"]["is_dirty"]), (&json!([]), &json!(false)));
    assert_eq!(attribute(client.element("LibBox/n"), "init"), "Libone()");

    let past = json!({ "op": "move", "past": client.element("instance:model/LibC")["id"] });
    for (path, edit) in [
        ("LibBox/n", set("init", "2")),
        ("type:LibS", set("name", "S")),
        ("instance:model/LibC", delete()),
        ("instance:model/Own", past),
        ("file:Libhelp.rs", set("text", "")),
    ] {
        client.is_refused(path, edit, "is included with a prefix");
    }
    client.edit("A", set("name", "B"));
    client.add("instance:model", r#"<crate name="hex" version="0.4"/>"#);
    server.post("save", json!({})).unwrap();
    let saved =
        main.replace("\"A\"", "\"B\"").replace("</devs>", "  <crate name=\"hex\" version=\"0.4\"/>\n</devs>");
    assert_eq!(files.map(|(name, _)| project.read(name)), [&saved, part, files[2].1]);
    assert_eq!(client.catch_up().errors(), [&Value::Null; 0]);
}

#[test]
fn a_file_in_c_keeps_the_folders_of_its_includes() {
    let project = Project::empty();
    std::fs::create_dir_all(project.path("inc")).unwrap();
    project.write("model.xml", r#"<devs version="1" top="A"><atomic name="A" src="a.c"/></devs>"#);
    project.write("a.c", "#include \"inc/b.h\"\n");
    project.write("inc/b.h", "int b;\n");
    let server = Server::start(&project, &["model.xml"]);
    let mut client = Client::new(&server);
    let text = client.element("file:a.c")["text"].as_str().unwrap().to_owned();
    client.edit("file:a.c", set("text", &(text + "int a;\n")));
    server.post("save", json!({})).unwrap();
    assert_eq!(project.read("a.c"), "#include \"inc/b.h\"\nint a;\n");
}

#[test]
fn edits_of_one_model_are_merged_even_if_the_outside_one_is_broken() {
    let project = copy_of("examples/gpt");
    let server = Server::start(&project, &["model.xml"]);
    let (mut client, last) = (Client::new(&server), r#"<couple from="transducer.report" to="report"/>"#);
    client.edit("Gpt/couple:1", set("if", "true"));
    replace(
        &project,
        "model.xml",
        last,
        &format!("{last}\n    <couple from=\"processor.dne\" to=\"report\"/>"),
    );
    let outside = project.read("model.xml");
    server.post("save", json!({})).unwrap();
    client.edit("Gpt/couple:1", set("if", "1 > 0"));
    server.post("save", json!({})).unwrap();
    assert_eq!(
        project.read("model.xml"),
        outside.replace(r#""processor.job""#, r#""processor.job" if="1 > 0""#)
    );

    (0..2).for_each(|_| client.reverse("undo", false).unwrap());
    server.post("save", json!({})).unwrap();
    assert_eq!(project.read("model.xml"), outside);
}

#[test]
fn a_rename_on_one_side_is_followed_in_the_edits_of_the_other() {
    let project = copy_of("examples/gpt");
    let server = Server::start(&project, &["model.xml"]);
    let mut client = Client::new(&server);
    client.edit("Processor", set("name", "Worker"));
    client.edit("Transducer/span", set("default", "40"));
    client.edit("Transducer/arrived", set("name", "seen"));
    client.add("Gpt", r#"<component name="meter" model="Transducer"/>"#);
    let processor = r#"<component name="processor" model="Processor"/>"#;
    let outside = (project.read("model.xml").replace("Transducer", "Meter").replace("2.5", "7"))
        .replace("arrived += 1", "arrived += 2")
        .replace(processor, &format!("{processor}\n    <component name=\"spare\" model=\"Processor\"/>"));
    project.write("model.xml", &outside);
    server.post("save", json!({})).unwrap();
    let saved = project.read("model.xml");
    assert!(!saved.contains("Processor") && !saved.contains("Transducer"), "{saved}");
    client.catch_up();
    let value = |path, name| attribute(client.element(path), name);
    assert_eq!([value("Worker/service", "default"), value("Meter/span", "default")], ["7", "40"]);
    assert_eq!([value("Gpt/spare", "model"), value("Gpt/meter", "model")], ["Worker", "Meter"]);
    assert!(saved.contains("seen += 2"), "{saved}");
    project.devs(["check", "model.xml"]).succeeds();
}

#[test]
fn a_clash_shows_both_sides_and_the_loser_is_kept() {
    let project = copy_of("examples/gpt");
    let server = Server::start(&project, &["model.xml"]);
    let mut client = Client::new(&server);
    client.edit("Processor/service", set("default", "111"));
    client.edit("Transducer/span", set("default", "222"));
    let before = project.read("model.xml");
    let outside = before.replace("\"2.5\"", "\"333\"").replace("30.25", "444").replace("id += 1", "id += 2");
    project.write("model.xml", &outside);
    server.events(None).next("model", |news| news["store"]["has_clashes"] == true);
    let clashes = server.post("save", json!({})).unwrap_err()["clashes"].take();
    let first =
        json!({ "place": "atomic Processor › param service › default", "ours": "111", "theirs": "333" });
    assert_eq!((&clashes[0], clashes.as_array().unwrap().len()), (&first, 2));
    server.refuses("save", json!({ "keep": [[clashes[0], "ours"]] }), "clash");
    assert_eq!(project.read("model.xml"), outside);

    let keep = json!([[clashes[0], "ours"], [clashes[1], "theirs"]]);
    assert!(
        server.post("save", json!({ "keep": keep })).unwrap().to_string().contains("model.xml.lost-1.txt")
    );
    assert_eq!(project.read("model.xml"), outside.replace("333", "111"));
    let copy = project.read("model.xml.lost-1.txt");
    assert!(copy.contains("outside\n333") && copy.contains("in the studio\n222"), "{copy}");
}

#[test]
fn saving_asks_before_it_drops_a_comment_or_replaces_what_it_cannot_read() {
    let project = copy_of("tests/studio/yard");
    let server = Server::start(&project, &["model.xml"]);
    Client::new(&server).edit("Yard/rover", json!({ "op": "delete", "cascade": true }));
    project.write("model.xml", "<devs> half typed");
    let warnings = server.post("save", json!({})).unwrap_err()["warnings"].take();
    let expected = [
        "`model.xml` has outside changes that cannot be merged. It is replaced, and a copy is kept",
        "this comment is dropped: “They stand in rows of 400.”",
    ];
    assert_eq!(warnings, json!(expected));
    server.refuses("save", json!({ "despite": [expected[0]] }), "would lose");
    server.post("save", json!({ "despite": warnings })).unwrap();
    assert_eq!(project.read("model.xml.lost-1.txt"), "<devs> half typed");
    assert!(project.read("model.xml").contains(r#"<atomic name="Rover">"#));
}

#[test]
fn an_outside_edit_is_loaded_unless_it_is_no_xml_and_edits_go_on() {
    let project = copy_of("examples/gpt");
    let (server, text) = (Server::start(&project, &["model.xml"]), project.read("model.xml"));
    let (mut events, mut client) = (server.events(None), Client::new(&server));
    project.write("model.xml", "<devs");
    events.next("model", |news| news["store"]["outside"].to_string().contains("cannot be loaded"));
    project.write("model.xml", &text.replace("Processor", "Worker"));
    let news = events.next("model", |news| news["parts"].to_string().contains("Worker"));
    assert_eq!((&news["store"]["is_dirty"], &news["store"]["outside"]), (&json!(false), &Value::Null));
    client.edit("Processor/service", set("default", "3"));

    server.post("reload", json!({})).unwrap();
    assert_eq!(attribute(client.catch_up().element("Worker/service"), "default"), "2.5");
    client.reverse("undo", false).unwrap();
    assert_eq!(attribute(client.element("Worker/service"), "default"), "3");
}

#[test]
fn a_new_model_replaces_no_file_unasked_and_unsaved_edits_are_kept() {
    let project = Project::empty();
    project.write("taken.xml", "mine");
    let server = Server::start(&project, &[]);
    server.refuses("save", json!({ "path": "taken.xml" }), "exists");
    server.refuses("save", json!({ "path": "no/folder.xml" }), "cannot write");
    server.post("save", json!({ "path": "new.xml" })).unwrap();
    Client::new(&server).edit("Main", set("name", "Unsaved"));
    let said = server.interrupt();
    let (_, copy) = said.trim().split_once("the unsaved model as ").unwrap();
    assert!(project.read(copy).contains("Unsaved") && project.read("new.xml").contains("Main"));
    assert_eq!(project.read("taken.xml"), "mine");
}

#[test]
fn a_linked_file_in_another_encoding_is_saved_in_place_as_utf8() {
    let project = Project::empty();
    let text = "<?xml version='1.0' encoding='ISO-8859-1'?>\n<devs version='1' top='A'>\n  <!-- é -->\n  <atomic name='A'/>\n</devs>\n";
    std::fs::write(project.path("real.xml"), text.chars().map(|it| it as u8).collect::<Vec<_>>()).unwrap();
    std::os::unix::fs::symlink("real.xml", project.path("link.xml")).unwrap();
    let server = Server::start(&project, &["link.xml"]);
    Client::new(&server).edit("A", set("doc", "温"));
    server.post("save", json!({})).unwrap();
    let saved = project.read("real.xml");
    assert!(["UTF-8", "<!-- é -->", "温"].iter().all(|part| saved.contains(part)), "{saved}");
    assert!(project.path("link.xml").is_symlink());
}

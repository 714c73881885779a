//! Edits, what browsers hear of them, and models that are broken.

use serde_json::{Value, json};

use crate::client::{Client, attribute, children, delete, set};
use crate::server::{Server, copy_of};
use crate::support::Project;

fn touched(news: &Value) -> Vec<&str> {
    news["parts"].as_array().unwrap().iter().map(|part| part["address"].as_str().unwrap_or("gone")).collect()
}

/// Runs a test on `gpt` as a file, and in a repository.
fn in_both_homes(test: impl Fn(&Server)) {
    let project = copy_of("examples/gpt");
    project.devs(["repo", "--db", "base.db", "import", "model.xml"]).succeeds();
    test(&Server::start(&project, &["model.xml"]));
    test(&Server::start(&project, &["--db", "base.db"]));
}

#[test]
fn each_change_is_pushed_with_its_faults() {
    let project = copy_of("examples/gpt");
    let server = Server::start(&project, &["model.xml"]);
    let (mut events, mut client, mut late) =
        (server.events(None), Client::new(&server), Client::new(&server));
    let first = events.next("model", |_| true);
    assert_eq!(touched(&first).len(), 7);
    assert_eq!(client.reverse("undo", false).unwrap_err()["error"], "there is nothing to undo");

    client.edit("Generator/period", set("default", "2"));
    assert_eq!(touched(&events.next("model", |_| true)), ["Generator"]);
    assert_eq!(late.reverse("undo", false).unwrap_err()["kind"], "stale");
    client.edit("Processor/service", set("default", "slow"));
    let news = events.next("model", |_| true);
    assert_eq!(touched(&news), ["Processor"]);
    let place = ["element", "attribute"].map(|name| news["faults"][0][name].clone());
    assert_eq!(place, [client.element("Processor/service")["id"].clone(), json!("default")]);

    let caught_up = server.events(Some(&first["revision"])).next("model", |_| true);
    assert_eq!(touched(&caught_up), ["Generator", "Processor"]);
}

#[test]
fn an_edit_follows_its_element_and_overwrites_nothing_unseen() {
    in_both_homes(|server| {
        let [mut first, mut second, mut third, mut fourth] = [(); 4].map(|()| Client::new(server));
        first.edit("Gpt/couple:1", delete());
        first.edit("Gpt/couple:1", json!({ "op": "move", "past": first.element("Gpt/couple:4")["id"] }));
        first.edit("Gpt/transducer", set("name", "meter"));
        first.edit("Generator/period", set("default", "2"));
        first.edit("Gpt/processor", json!({ "op": "assign", "tag": "set", "name": "service", "value": "4" }));

        second.edit("Gpt/couple:2", set("if", "true"));
        let moved = second.element("Gpt/couple:4");
        assert_eq!(["to", "if"].map(|name| attribute(moved, name)), ["meter.born", "true"]);
        third.is_refused("Gpt/couple:1", set("if", "true"), "deleted meanwhile");
        third.is_refused("Generator/period", set("default", "3"), "changed meanwhile, to `2`");
        third.is_refused("Generator", delete(), "changed meanwhile");
        let assignment = json!({ "op": "assign", "tag": "set", "name": "service", "value": "5" });
        third.is_refused("Gpt/processor", assignment, "changed meanwhile, to `4`");
        third.add("Generator/active", r#"<on port="stop" if="false"/>"#);
        fourth.edit("Generator/period", set("doc", "Another attribute."));
    });
}

#[test]
fn equal_siblings_are_told_apart_and_undo_brings_back_the_same_element() {
    in_both_homes(|server| {
        let mut first = Client::new(server);
        first.edit("Generator/active/timeout:1/do:1", json!({ "op": "copy" }));
        let [mut second, mut third] = [(); 2].map(|()| Client::new(server));
        first.edit("Generator/active/timeout:1/do:1", delete());
        second.is_refused("Generator/active/timeout:1/do:1", set("text", "id += 2;"), "deleted meanwhile");
        first.reverse("undo", false).unwrap();
        third.edit("Generator/active/timeout:1/do:1", set("text", "id += 3;"));
        let steps = children(third.element("Generator/active/timeout:1"));
        assert_eq!([&steps[1]["text"], &steps[2]["text"]], ["id += 3;", "id += 1;"]);
    });
}

#[test]
fn typed_code_and_xml_are_merged_with_what_has_changed_meanwhile() {
    const CODE: &str = "Generator/active/timeout:1/do:1";
    in_both_homes(|server| {
        Client::new(server).edit(CODE, set("text", "\n    id += 1;\n    id += 2;\n  "));
        let [mut first, mut second, mut third, mut fourth, mut fifth] = [(); 5].map(|()| Client::new(server));
        let xml = server.post("source", json!({ "target": first.element("Generator")["id"] })).unwrap();
        let replacement = |new: &str, warned_at: Value| {
            let xml =
                xml.as_str().unwrap().replace("<state", &format!(r#"<state name="{new}" type="u8"/><state"#));
            let element =
                server.post("parse", json!(xml.replace("+= 2", if new == "a" { "+= 2" } else { "+= 7" })));
            json!({ "op": "replace", "element": element.unwrap(), "warned_at": warned_at })
        };
        first.edit(CODE, set("text", "\n    id += 10;\n    id += 2;\n  "));
        second.edit(CODE, set("text", "id += 1;\nid += 20;"));
        assert_eq!(second.element(CODE)["text"], "id += 10;\nid += 20;");
        third.is_refused(CODE, set("text", "id += 1;\nid += 3;"), r"to:\nid += 10;\nid += 20;");

        first.catch_up().edit("Generator/period", set("default", "2"));
        fourth.edit("Generator", replacement("a", Value::Null));
        assert_eq!(fourth.element(CODE)["text"], "id += 10;\nid += 20;");
        fifth.is_refused("Generator", replacement("b", Value::Null), "code is now: id += 10;");
        fifth.edit("Generator", replacement("b", fourth.news["revision"].clone()));
        assert!(fifth.element(CODE)["text"].as_str().unwrap().contains("+= 7"));
        assert_eq!(attribute(fifth.element("Generator/period"), "default"), "2");
        assert_eq!(
            ["Generator/a", "Generator/b"].map(|state| attribute(fifth.element(state), "type")),
            ["u8"; 2]
        );
    });
}

#[test]
fn what_is_replaced_as_xml_keeps_its_elements() {
    in_both_homes(|server| {
        let [mut first, mut second] = [(); 2].map(|()| Client::new(server));
        let xml = server.post("source", json!({ "target": first.element("Generator")["id"] })).unwrap();
        let xml = xml.as_str().unwrap().replace("<param", r#"<param name="new" type="u8"/><param"#);
        first.edit(
            "Generator",
            json!({ "op": "replace", "element": server.post("parse", json!(xml)).unwrap() }),
        );
        first.edit("Generator/new", set("default", "3"));
        second.edit("Generator/param:1", set("default", "4"));
        let defaults =
            ["Generator/new", "Generator/period"].map(|path| attribute(second.element(path), "default"));
        assert_eq!(defaults, ["3", "4"]);
    });
}

#[test]
fn a_cascade_takes_only_what_was_shown() {
    in_both_homes(|server| {
        let [mut first, mut second] = [(); 2].map(|()| Client::new(server));
        let cascade = json!({ "op": "delete", "cascade": true });
        second.add("Gpt", r#"<component name="spare" model="Processor"/>"#);
        first.is_refused("Processor", cascade.clone(), "component:spare");
        first.catch_up().edit("Processor", cascade);
    });
}

#[test]
fn any_well_formed_file_opens_with_its_errors_and_is_saved_whole() {
    let project = copy_of("examples/gpt");
    project.write("cut.xml", "<devs><atomic>");
    let whole = project.read("model.xml");
    let end = |more: &str| whole.replace("</devs>", &format!("  {more}\n</devs>"));
    let cases = [
        (whole.replace("processor.job", "processor.jbo"), "no input `jbo`"),
        (whole.replace(r#"model="Processor""#, r#"model="Nobody""#), "unknown model `Nobody`"),
        (whole.replace(r#" top="Gpt""#, r#" instance="x""#), "`top`"),
        (whole.replace(r#"name="stopped""#, r#"name="active" colour="red""#), "`colour`"),
        (whole.replace(r#" to="report"/>"#, "/>stray text<what><ever/></what>"), "`to`"),
        (whole.replace("<devs", "<model").replace("</devs", "</model"), "<model>"),
        (end(r#"<atomic name="Processor" implicit="true"/>"#), "declared twice"),
        (end(r#"<atomic/><struct name="a/b"/><file name="x"/><devs/>"#), "`name`"),
        (end(r#"<coupled name="Loop"><component name="a" model="Loop"/></coupled>"#), "itself"),
        (end(r#"<family name="F"><member model="F"/></family>"#), "itself"),
        (end(r#"<family name="F"><member model="Transducer"/><member model="Gone"/></family>"#), "`Gone`"),
        (end(r#"<include href="absent.xml"/>"#), "cannot read absent.xml"),
        (end(r#"<include href="cut.xml"/>"#), "malformed XML"),
        (end(r#"<rust src="absent.rs"/>"#), "cannot read absent.rs"),
    ];
    for (text, words) in cases {
        project.write("model.xml", &text);
        let server = Server::start(&project, &["model.xml"]);
        let mut client = Client::new(&server);
        assert!(json!(client.errors()).to_string().contains(words), "no {words} in {:?}", client.errors());
        server.post("diagram", json!({ "name": "Gpt" })).expect(words);
        server.post("metrics", json!({})).expect(words);
        client.edit("Transducer/span", set("name", "watch"));
        client.edit("instance:model", set("name", "other"));
        server.post("save", json!({})).unwrap();
        let renamed = text.replace(r#""span""#, r#""watch""#).replace("/ span", "/ watch");
        assert_eq!(project.read("model.xml"), renamed.replace(r#""gpt""#, r#""other""#));
    }
}

#[test]
fn a_broken_wire_is_drawn_and_a_twin_is_mended_alone() {
    let project = copy_of("examples/gpt");
    let whole = project.read("model.xml");
    let broken =
        whole.replace("processor.job", "processor.jbo").replace("\"transducer.born", "\"nobody.born");
    let twin = "<input name=\"stop\"/>\n    <input name=\"stop\" type=\"u8\"/>";
    let broken = broken
        .replace(r#"<input name="stop"/>"#, twin)
        .replace("</devs>", "  <atomic name=\"Gpt\"/>\n</devs>");
    project.write("model.xml", &broken);
    let server = Server::start(&project, &["model.xml"]);
    let mut client = Client::new(&server);
    assert!(client.errors().iter().any(|fault| fault["element"] == client.element("Gpt/couple:1")["id"]));
    let graph = server.post("diagram", json!({ "name": "Gpt" })).unwrap()["graph"].take();
    assert_eq!(
        (&graph["blocks"][1]["inputs"], &graph["blocks"][3]["title"]),
        (&json!(["job", "jbo?"]), &json!("nobody"))
    );
    assert_eq!(graph["wires"].as_array().unwrap().len(), 5);

    client.edit("Gpt/couple:1", set("to", "processor.job"));
    client.edit("Gpt/couple:2", set("to", "transducer.born"));
    client.edit("Generator/input:2", delete());
    client.edit("instance:model/Gpt", set("name", "Spare"));
    assert_eq!(client.errors(), Vec::<&Value>::new());
    client.is_refused("Spare", set("name", "Gpt"), "already");
    client.is_refused("Generator/stopped", set("name", "active"), "declared twice");
    client.is_refused("Generator", set("doc", "\u{1}"), "cannot hold");
    server.post("save", json!({})).unwrap();
    assert_eq!(project.read("model.xml"), whole.replace("</devs>", "  <atomic name=\"Spare\"/>\n</devs>"));
}

#[test]
fn a_misspelt_declaration_takes_the_name_that_its_uses_have() {
    let project = copy_of("examples/gpt");
    let whole = project.read("model.xml");
    let typos = [
        ("input", "stop", "Generator/"),
        ("state", "total", "Transducer/"),
        ("component", "processor", "Gpt/"),
    ];
    let misspell = |text: String, (tag, name, _): &(_, _, _)| {
        text.replace(&format!("<{tag} name=\"{name}"), &format!("<{tag} name=\"{name}x"))
    };
    project.write("model.xml", &typos.iter().fold(whole.clone(), misspell));
    let server = Server::start(&project, &["model.xml"]);
    let mut client = Client::new(&server);
    for (_, name, owner) in typos {
        client.edit(&format!("{owner}{name}x"), set("name", name));
    }
    server.post("save", json!({})).unwrap();
    assert_eq!(project.read("model.xml"), whole);
}

#[test]
fn a_struct_that_shadows_a_ready_type_is_saved_and_opened_again() {
    let project = Project::empty();
    let server = Server::start(&project, &["new.xml"]);
    let mut client = Client::new(&server);
    client.add("Main", r#"<component name="source" model="Source"/>"#);
    let job = server.post("parse", json!("<struct name='Job'/>")).unwrap();
    client.send(json!({ "op": "declare", "element": job })).unwrap();
    server.post("save", json!({})).unwrap();
    let again = Server::start(&project, &["new.xml"]);
    let titles = |client: &Client| client.errors().iter().map(|it| it["title"].clone()).collect::<Vec<_>>();
    assert_eq!(Client::new(&again).element("type:Job")["tag"], "struct");
    assert_eq!(titles(&Client::new(&again)), titles(&client));
}

#[test]
fn a_repository_is_shared_with_the_command_line() {
    let project = copy_of("examples/gpt");
    let repo = |words: &[&str]| project.devs([&["repo", "--db", "base.db"], words].concat()).succeeds();
    let server = Server::start(&project, &["--db", "base.db"]);
    server.refuses("run/start", json!({ "setup": {} }), "no instance");
    repo(&["import", "model.xml"]);
    server.events(None).next("model", |news| touched(news).contains(&"instance:gpt"));
    let mut client = Client::new(&server);
    repo(&["delete", "Gpt/couple:1"]);
    client.edit("Gpt/couple:2", set("if", "true"));
    assert!(repo(&["show", "Gpt"]).contains(r#"to="transducer.born" if="true""#));
    let refusal = client.try_edit("Gpt/processor", set("model", "NoTopModel")).unwrap_err().to_string();
    assert!(refusal.contains("unknown model") && !refusal.contains("__"), "{refusal}");
}

#[test]
fn each_browser_has_its_own_instance_and_an_import_is_not_undone_unasked() {
    let project = copy_of("examples/gpt");
    project.write("model.xml", &project.read("model.xml").replace("top=", "until=\"9\" top="));
    project.devs(["repo", "--db", "base.db", "import", "model.xml"]).succeeds();
    let server = Server::start(&project, &["--db", "base.db"]);
    let [mut first, mut second] = [(); 2].map(|()| Client::new(&server));
    assert_eq!(first.news["undo"], json!({ "summary": "import gpt", "is_foreign": true }));
    assert!(first.reverse("undo", false).unwrap_err().to_string().contains("not made in this studio"));

    second.send(json!({ "op": "instantiate", "name": "other", "of": "Gpt" })).unwrap();
    assert_eq!(attribute(second.element("instance:other"), "until"), "9");
    second.instance = second.element("instance:other")["id"].clone();
    second.add("instance:other", r#"<set name="nobody.period" value="1"/>"#);
    assert_eq!((second.errors().len(), first.catch_up().errors().len()), (1, 0));
    assert_ne!(first.news["edition"], second.news["edition"]);

    (0..2).for_each(|_| first.reverse("undo", false).unwrap());
    first.reverse("undo", true).unwrap();
    assert_eq!(first.declarations().count(), 0);
}

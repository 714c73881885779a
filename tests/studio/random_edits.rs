//! Random edits from two browsers and from a text editor, with saves, against a ledger of what was accepted.
//!
//! The edits concern state variables. Each has a type of its own, by which the test knows it, and every name
//! and initial value is written once only. A value may vanish just if someone who saw it has overwritten or
//! deleted it. All others must be in the saved files, in their own variable, or in the copy of a clash.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::client::{Client, attribute, children, delete, set};
use crate::server::Server;
use crate::support::Project;

const FILES: [&str; 2] = ["model.xml", "part.xml"];
const CELLS: [&str; 2] = ["name", "init"];

/// What one edit does to the ledger.
#[derive(Default)]
struct Entry {
    variable: String,
    written: Vec<String>,
    overwritten: Vec<String>,
}

#[derive(Default)]
struct Ledger {
    count: usize,
    /// Each value that must be somewhere, with its variable.
    owed: BTreeMap<String, String>,
    /// The variables that the studio and the text editor have touched since the last save.
    touched: [BTreeSet<String>; 2],
    /// The variables that a clash may have left with an older value.
    contested: BTreeSet<String>,
    /// The variables that have a comment.
    remarked: BTreeSet<String>,
}

impl Ledger {
    fn word(&mut self, start: &str) -> String {
        self.count += 1;
        format!("{start}{}x", self.count)
    }

    fn new_variable(&mut self) -> (String, Entry) {
        let [name, variable, init] = ["n", "T", "v"].map(|start| self.word(start));
        let xml = format!(r#"<state name="{name}" type="{variable}" init="{init}"/>"#);
        (xml, Entry { variable, written: vec![name, init], overwritten: Vec::new() })
    }

    fn new_line(&mut self) -> String {
        let (xml, entry) = self.new_variable();
        let line = format!("    {xml} <!--{}-->", entry.variable);
        self.remarked.insert(entry.variable.clone());
        self.enter(1, entry);
        line
    }

    fn enter(&mut self, side: usize, Entry { variable, written, overwritten }: Entry) {
        self.owed.retain(|value, _| !overwritten.contains(value));
        self.owed.extend(written.into_iter().map(|value| (value, variable.clone())));
        self.touched[side].insert(variable);
    }
}

fn atomics<'a>(client: &'a Client) -> Vec<&'a Value> {
    client.declarations().filter(|it| it["tag"] == "atomic").collect()
}

fn states(atomic: &Value) -> Vec<&Value> {
    children(atomic).iter().filter(|it| it["tag"] == "state").collect()
}

/// Returns whether it was accepted.
fn edit_in_browser(rng: &mut Rng, ledger: &mut Ledger, client: &mut Client, server: &Server) -> bool {
    let atomic = rng.choice(atomics(client)).unwrap();
    let (state, other) = (rng.choice(states(atomic)), rng.choice(states(atomic)));
    let about = |state: &Value, cells: &[&str]| Entry {
        variable: attribute(state, "type").to_owned(),
        written: Vec::new(),
        overwritten: cells.iter().map(|cell| attribute(state, cell).to_owned()).collect(),
    };
    let (target, mut edit, entry) = match (rng.u8(..10), state.zip(other)) {
        (0..5, Some((state, _))) => {
            let (cell, value) = (rng.choice(CELLS).unwrap(), ledger.word("s"));
            (state, set(cell, &value), Entry { written: vec![value], ..about(state, &[cell]) })
        }
        (5, Some((state, _))) => (state, delete(), about(state, &CELLS)),
        (6, Some((state, other))) => (state, json!({ "op": "move", "past": other["id"] }), Entry::default()),
        (7, _) => (atomic, set("name", &ledger.word("Ours")), Entry::default()),
        _ => {
            let (xml, entry) = ledger.new_variable();
            (atomic, json!({ "op": "add", "element": server.post("parse", json!(xml)).unwrap() }), entry)
        }
    };
    edit["target"] = target["id"].clone();
    let undo = client.news["undo"].clone();
    if let Err(refusal) = client.send(edit) {
        assert_eq!(refusal["kind"], "stale", "{refusal}");
        return false;
    }
    // Even what is undone has been in the studio, and may have met an outside edit there.
    ledger.touched[0].insert(entry.variable.clone());
    let is_step = !entry.variable.is_empty() && client.news["undo"] != undo;
    let is_undone = is_step && rng.u8(..5) == 0 && client.reverse("undo", false).is_ok();
    if !is_undone || rng.bool() && client.reverse("redo", false).is_ok() {
        ledger.enter(0, entry);
    }
    true
}

fn written<'a>(line: &'a str, name: &str) -> &'a str {
    line.split_once(&format!(" {name}=\"")).unwrap().1.split_once('"').unwrap().0
}

fn edit_outside(rng: &mut Rng, ledger: &mut Ledger, project: &Project) {
    let file = rng.choice(FILES).unwrap();
    let mut lines: Vec<_> = project.read(file).lines().map(str::to_owned).collect();
    let having =
        |start: &str| (0..lines.len()).filter(|&at| lines[at].trim().starts_with(start)).collect::<Vec<_>>();
    let (atomic, state) = (rng.choice(having("<atomic")).unwrap(), rng.choice(having("<state")));
    let about = |line: &str, cells: &[&str]| Entry {
        variable: written(line, "type").to_owned(),
        written: Vec::new(),
        overwritten: cells.iter().map(|cell| written(line, cell).to_owned()).collect(),
    };
    // The studio may have put a comment on the line above its variable.
    let is_single = |at: usize| !lines[at - 1].trim().starts_with("<!--");
    match (rng.u8(..10), state) {
        (0..5, Some(at)) => {
            let (cell, value) = (rng.choice(CELLS).unwrap(), ledger.word("o"));
            let entry = about(&lines[at], &[cell]);
            lines[at] = lines[at].replace(&format!("\"{}\"", entry.overwritten[0]), &format!("\"{value}\""));
            ledger.enter(1, Entry { written: vec![value], ..entry });
        }
        (5, Some(at)) if is_single(at) => ledger.enter(1, about(&lines.remove(at), &CELLS)),
        (6, Some(at)) if is_single(at) && lines[at + 1].contains("<state") => lines.swap(at, at + 1),
        (7, _) => lines[atomic] = format!("  <atomic name=\"{}\">", ledger.word("Theirs")),
        _ => lines.insert(atomic + 1, ledger.new_line()),
    }
    project.write("next", &(lines.join("\n") + "\n"));
    std::fs::rename(project.path("next"), project.path(file)).unwrap();
}

/// Returns the number of clashes.
fn save(rng: &mut Rng, ledger: &mut Ledger, server: &Server) -> usize {
    let (mut request, mut count) = (json!({}), 0);
    let [ours, theirs] = std::mem::take(&mut ledger.touched);
    let both: BTreeSet<_> = ours.intersection(&theirs).filter(|it| !it.is_empty()).cloned().collect();
    while let Err(refusal) = server.post("save", request.clone()) {
        let clashes = refusal["clashes"].as_array().unwrap();
        let about_variables = clashes.iter().filter(|it| it["place"].to_string().contains("state "));
        assert!(about_variables.count() <= CELLS.len() * both.len(), "a false clash in {refusal}");
        assert!(!clashes.is_empty() || refusal["warnings"][0].to_string().contains("comment"), "{refusal}");
        count += clashes.len();
        let keep: Vec<_> = clashes.iter().map(|it| json!([it, rng.choice(["ours", "theirs"])])).collect();
        request = json!({ "keep": keep, "despite": refusal["warnings"] });
    }
    ledger.contested.extend(both.into_iter().filter(|_| count > 0));
    count
}

/// By variable, the name of its model, its place there, its cells and its comment.
fn contents(client: &Client) -> BTreeMap<String, (String, usize, [String; 2], Value)> {
    let mut found = BTreeMap::new();
    for atomic in atomics(client) {
        for (place, state) in states(atomic).into_iter().enumerate() {
            let cells = CELLS.map(|cell| attribute(state, cell).to_owned());
            let row = (attribute(atomic, "name").to_owned(), place, cells, state["comment"].clone());
            assert_eq!(found.insert(attribute(state, "type").to_owned(), row), None, "a twin of {state}");
        }
    }
    found
}

fn audit(ledger: &Ledger, project: &Project, server: &Server) {
    let reopened = Server::start(project, &["model.xml"]);
    let (reopened, shown) = (Client::new(&reopened), Client::new(server));
    let saved = contents(&reopened);
    assert_eq!((&saved, atomics(&reopened).len()), (&contents(&shown), 4));
    assert_eq!(shown.news["store"]["is_dirty"], false);
    let names = (1..).map(|number| format!("model.xml.lost-{number}.txt"));
    let copies: String =
        names.take_while(|name| project.path(name).exists()).map(|it| project.read(&it)).collect();
    for (value, variable) in &ledger.owed {
        let is_saved = saved.get(variable).is_some_and(|(_, _, cells, _)| cells.contains(value));
        assert!(is_saved || copies.contains(value), "`{value}` of `{variable}` is lost");
    }
    for (variable, (_, _, cells, comment)) in &saved {
        let is_current = cells.iter().all(|value| ledger.owed.get(value) == Some(variable));
        assert!(is_current || ledger.contested.contains(variable), "`{variable}` has gone back to {cells:?}");
        assert_eq!(comment.as_str(), ledger.remarked.get(variable).map(String::as_str));
    }
}

fn start(ledger: &mut Ledger) -> Project {
    let project = Project::empty();
    for (file, head) in FILES.into_iter().zip(["  <include href=\"part.xml\"/>\n", ""]) {
        let mut text = format!("<devs version=\"1\" top=\"Nobody\">\n{head}");
        for _ in 0..2 {
            let (name, lines) = (ledger.word("Model"), [(); 3].map(|()| ledger.new_line()).join("\n"));
            text += &format!(
                "  <atomic name=\"{name}\">\n{lines}\n    <phase name=\"of_{name}\"/>\n  </atomic>\n"
            );
        }
        project.write(file, &(text + "</devs>\n"));
    }
    ledger.touched = Default::default();
    project
}

#[test]
fn nothing_that_was_accepted_is_lost_and_the_files_open_again() {
    let seeds = std::env::var("STUDIO_SEEDS").map_or(8, |count| count.parse().unwrap());
    let (mut refusals, mut clashes) = (0, 0);
    for seed in 0..seeds {
        println!("seed {seed}");
        let (mut rng, mut ledger) = (Rng::with_seed(seed), Ledger::default());
        let project = start(&mut ledger);
        let server = Server::start(&project, &["model.xml"]);
        let mut clients = [Client::new(&server), Client::new(&server)];
        for _ in 0..5 {
            for _ in 0..rng.usize(1..25) {
                let client = &mut clients[rng.usize(..2)];
                match rng.u8(..10) {
                    0..6 => refusals += usize::from(!edit_in_browser(&mut rng, &mut ledger, client, &server)),
                    6 => _ = client.catch_up(),
                    _ => edit_outside(&mut rng, &mut ledger, &project),
                }
            }
            clashes += save(&mut rng, &mut ledger, &server);
            audit(&ledger, &project, &server);
        }
    }
    assert!(refusals > 0 && clashes > 0, "the edits never met: {refusals} refusals, {clashes} clashes");
}

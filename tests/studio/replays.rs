//! What the studio offers for a run gives, on the command line, what the run gave.

use serde_json::{Value, json};

use crate::support::Outcome;
use crate::yard::{Yard, change};

/// `STEERED_SEEDS=500` tries more.
const SEEDS: u64 = 24;

struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len() as u64) as usize]
    }

    /// Some of them are not there, so some actions are refused.
    fn rover(&mut self) -> String {
        format!("rover[{}]", self.below(5))
    }

    fn operation(&mut self) -> String {
        let (one, other, port) = (self.rover(), self.rover(), self.pick(&["push", "kick"]));
        match self.below(7) {
            0 | 1 => format!(
                r#"<addModel name="{one}" model="Rover"/><addCoupling from="{one}.place" to="place"/>"#
            ),
            2 => format!(r#"<removeModel name="{one}"/>"#),
            3 => format!(r#"<replaceModel name="{one}" model="Rover" carry="{}"/>"#, self.pick(&["0", "1"])),
            4 => format!(r#"<removeCoupling from="{one}.place"/>"#),
            _ => format!(r#"<addCoupling from="{one}.place" to="{other}.{port}"/>"#),
        }
    }

    fn order(&mut self, now: f64) -> Value {
        let soon = |dice: &mut Self| now + [0.0, 0.0, 0.0, 0.0, 0.75, 2.0][dice.below(6) as usize];
        match self.below(12) {
            0..4 => json!({ "do": "step" }),
            4 => json!({ "do": "run" }),
            5 => json!({ "do": "pace", "ratio": self.pick(&["null", "50", "400"]).parse::<f64>().ok() }),
            6 | 7 => {
                let changes = (0..=self.below(2))
                    .map(|_| format!(r#"<change at="{}">{}</change>"#, soon(self), self.operation()));
                let text = format!("<changes>{}</changes>", changes.collect::<String>());
                json!({ "do": "change", "file": { "name": "hand.xml", "text": text } })
            }
            8 | 9 => {
                let time = Some(soon(self)).filter(|time| *time > now).map(|time| time.to_string());
                let (model, port) = (self.rover(), self.pick(&["push", "kick"]));
                json!({ "do": "inject", "model": model, "port": port, "value": "3.5", "time": time })
            }
            10 => {
                let control = self.pick(&["Nudge", "Nudge", "Nudge", "Mute", "Curfew"]);
                json!({ "do": "switch", "control": control, "enabled": self.below(3) > 0 })
            }
            _ => json!({ "do": "track", "track": { "model": self.rover(), "variable": "x" }, "on": true }),
        }
    }
}

/// Stops the run, and runs the command that the page would offer, with the model as it was built.
#[track_caller]
fn assert_replays(yard: &mut Yard, flags: &[String], context: &str) -> Value {
    let has_failed = yard.look("")["status"]["state"] == "failed";
    let status = yard.stop();
    let (record, results) = (yard.download("record"), yard.download("results"));
    yard.project.write("built.xml", &yard.download("model"));
    yard.project.write("run.jsonl", &record);
    let mut words = vec!["run", "built.xml", "--format=csv", "--stats=stats.json"];
    words.extend(flags.iter().map(String::as_str).filter(|flag| !flag.starts_with("--max-wall")));
    words.extend(status["record"]["ending"].as_str());
    words.extend((status["record"]["isNeeded"] == true).then_some("--replay=run.jsonl"));
    let Outcome { status: exit, stdout, stderr } = yard.project.devs(&words);

    let context = format!("{context}: {words:?}\n{record}{status}\n{stderr}");
    assert_eq!(stdout, results, "{context}");
    let logged = stderr.lines().filter(|line| line.contains(" Nudge: "));
    assert_eq!(
        logged.collect::<Vec<_>>(),
        yard.download("controls").lines().collect::<Vec<_>>(),
        "{context}"
    );
    let stats: Value = serde_json::from_str(&yard.project.read("stats.json")).unwrap();
    for (name, figure) in status["statistics"].as_object().unwrap() {
        assert_eq!(*figure, stats[name], "{name} of {context}");
    }
    let reason = status["reason"].as_str().unwrap();
    assert_eq!(exit, Some(i32::from(reason.starts_with("at time"))), "{context}");
    assert!(!has_failed || stderr.contains(reason), "{context}");
    status
}

#[test]
fn a_randomly_steered_run_equals_its_replay() {
    let seeds = std::env::var("STEERED_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    let (mut yard, mut actions) = (Yard::start(json!({})), 0);
    for seed in 0..seeds {
        let mut dice = Dice(seed);
        let end =
            dice.pick(&["--until=9", "--until=900", "--max-steps=25", "--max-wall=0.03", "--until=1e5"]);
        let flags =
            [end, &format!("--seed={seed}"), "--set=rovers=3", "--max-zero-steps=50"].map(str::to_owned);
        let pace = dice.pick(&["null", "100", "100"]).parse::<f64>().ok();
        let mut status = yard.reset(json!({ "flags": flags, "pace": pace }), "paused");
        for _ in 0..dice.below(40) {
            let _ = yard.server.post("run/order", dice.order(status["now"].as_f64().unwrap()));
            status = yard.look("")["status"].take();
        }
        if dice.below(2) == 0 {
            let _ = yard.server.post("run/order", json!({ "do": "run" }));
            std::thread::sleep(std::time::Duration::from_millis(40));
        }
        let status = assert_replays(&mut yard, &flags, &format!("seed {seed}"));
        actions += status["record"]["actions"].as_u64().unwrap();
    }
    assert!(actions > 2 * seeds, "only {actions} actions were taken");
}

#[test]
fn a_change_after_a_step_comes_after_it_in_the_record_and_in_the_change_file() {
    let flags = ["--until=6".to_owned(), "--set=rovers=1".to_owned()];
    let mut yard = Yard::start(json!({ "flags": flags }));
    (0..2).for_each(|_| drop(yard.order(json!({ "do": "step" }))));
    yard.order(change(2.0, r#"<removeModel name="rover[0]"/>"#));
    yard.run_to("finished");
    assert_replays(&mut yard, &flags, "a removal");
    yard.project.write("hand.xml", &yard.download("changes"));
    let printed = yard.project.devs(["run", "model.xml", "--changes=hand.xml", &flags[0], &flags[1]]);
    assert_eq!(printed.succeeds(), "2\tplace\t0.0\n");

    let replay = |flag| yard.project.devs(["run", "model.xml", "--until=6", "--replay=run.jsonl", flag]);
    let other = replay("--set=rovers=2");
    assert!(
        other.status == Some(1) && other.stderr.contains("run.jsonl:2: this action was taken after step 2")
    );
    assert!(replay("--replay=model.xml").stderr.contains("model.xml is not the record of a run"));
}

#[test]
fn text_among_the_results_is_downloaded_as_the_command_prints_it() {
    let mut yard = Yard::start(json!({}));
    let echoes = r#"<addModel name="parrot" model="Parrot"/>
        <addCoupling from="parrot.echo" to="echo"/><addCoupling from="parrot.maybe" to="maybe"/>"#;
    yard.order(change(0.0, echoes));
    for text in ["=1+1", "a,\"b\"\n\u{1f}\t", "null", "12", " x ", ""] {
        yard.order(
            json!({ "do": "inject", "model": "parrot", "port": "say", "value": json!(text).to_string() }),
        );
        yard.order(json!({ "do": "step" }));
    }
    assert_eq!(yard.look("")["results"]["count"], 12);
    assert_replays(&mut yard, &[], "text");
}

#[test]
fn actions_before_the_first_step_go_along_to_a_new_setup() {
    let mut yard = Yard::start(json!({}));
    yard.order(json!({ "do": "inject", "model": "rover[0]", "port": "push", "value": "40" }));
    // The command line takes a setting that matches nothing only together with a record.
    let flags = ["--until=2".to_owned(), "--set=late.start=1".to_owned()];
    yard.begin(json!({ "setup": { "flags": flags }, "first": { "do": "run" }, "repeat": "plainly" }));
    yard.reaches("finished");
    assert_eq!(yard.download("results"), "t,port,value\n2,place,40.0\n");
    assert_replays(&mut yard, &flags, "an input");
    yard.reset(json!({ "flags": flags }), "paused");
    assert_replays(&mut yard, &flags, "no action");
}

//! `--save` and `--restore`: the parts of a run give the bytes of the whole, and a branch what a change would.

use std::path::Path;

use serde_json::Value;

use crate::support::{Outcome, Project, devs, repository};

impl Project {
    /// Runs `model.xml` in `folder` whole, and then in three parts that end after a third of its steps each.
    pub fn runs_alike_in_parts(&self, folder: &Path, flags: &[impl AsRef<str>]) {
        let (saved, stats) = (self.path("run.saved"), self.path("parts.json"));
        let run = |flags: &[&str], more: &[&str]| {
            let mut command = devs(folder);
            command
                .args(["run", "model.xml", "--format", "jsonl", "--stats"])
                .arg(&stats)
                .args(flags)
                .args(more);
            let outcome = Outcome::of(&mut command);
            assert!(!outcome.stderr.contains("--save"), "{}", outcome.stderr);
            let output = outcome.succeeds();
            let mut stats: Value = serde_json::from_str(&self.read("parts.json")).unwrap();
            stats.as_object_mut().unwrap().retain(|name, _| !name.ends_with("_seconds"));
            (output, stats)
        };
        let flags: Vec<_> = flags.iter().map(AsRef::as_ref).collect();
        let (whole, stats) = run(&flags, &[]);
        let with = |names: &[&str]| -> Vec<_> {
            flags.windows(2).filter(|pair| names.contains(&pair[0])).flatten().copied().collect()
        };
        let (third, saved) = ((stats["steps"].as_u64().unwrap() / 3).to_string(), saved.to_str().unwrap());
        let unmeasured = flags
            .iter()
            .enumerate()
            .filter(|(at, _)| !flags[at.saturating_sub(1)..=*at].contains(&"--measure"));
        let parts = [
            run(
                &unmeasured.map(|(_, flag)| *flag).collect::<Vec<_>>(),
                &["--max-steps", &third, "--save", saved],
            ),
            run(
                &with(&["--until", "--input"]),
                &["--max-steps", &third, "--restore", saved, "--save", saved],
            ),
            run(&with(&["--until", "--input", "--measure"]), &["--restore", saved]),
        ];
        assert_eq!(
            parts.iter().map(|(output, _)| output.as_str()).collect::<String>(),
            whole,
            "{}",
            folder.display()
        );
        assert_eq!(parts[2].1, stats, "{}", folder.display());
    }
}

#[test]
fn the_examples_run_alike_in_parts() {
    for (example, flags) in [
        ("antivirus", &["--until", "300"][..]),
        ("clinic", &["--input", "patients.jsonl"]),
        ("emergency", &["--until", "5000", "--measure", "doctor", "--measure", "flows"]),
        ("gpt", &["--seed", "3"]),
        ("light", &["--until", "300"]),
        ("mm1", &["--until", "500"]),
        ("wargame", &["--until", "200"]),
    ] {
        Project::empty().runs_alike_in_parts(&repository("examples").join(example), flags);
    }
}

const SHOP: &str = r#"<devs version="1" top="Shop" until="100" resolution="1">
  <atomic name="Till">
    <param name="float" type="u64" default="5"/>
    <state name="cash" type="u64" init="float"/>
    <state name="odd" type="Vec&lt;f64>" init="vec![-f64::NAN, -0.0, f64::NEG_INFINITY, 5e-324]"/>
    <state name="tips" type="Stream"/>
    <input name="paid" type="u64"/>
    <output name="shown" type="(u64, u64, Vec&lt;u64>)"/>
    <phase name="idle"><on port="paid" to="showing"><do>cash = cash * 3 % 1001 + msg;</do></on></phase>
    <phase name="showing" lasts="0">
      <timeout to="idle"><send port="shown" value="(cash, tips.poisson(1e6), odd.iter().map(|it| it.to_bits()).collect())"/></timeout>
    </phase>
  </atomic>
  <coupled name="Shop">
    <param name="service" type="f64" default="3"/>
    <param name="desks" type="usize" default="1"/>
    <param name="open" type="bool" default="true"/>
    <input name="paid" type="u64"/>
    <output name="shown" type="(u64, u64, Vec&lt;u64>)"/>
    <output name="left" type="u64"/>
    <component name="source" model="Source"><set name="period" value="2"/></component>
    <component name="queue" model="Queue"/>
    <component name="server" model="Server"><set name="service" value="service"/></component>
    <component name="till" model="Till" count="desks"/>
    <couple from="source.out" to="queue.in"/>
    <couple from="queue.out" to="server.in"/>
    <couple from="server.ready" to="queue.ready"/>
    <couple from="server.out" to="left" map="msg.id" if="open"/>
    <couple from="server.out" to="till[*].paid" map="msg.id"/>
    <couple from="paid" to="till[*].paid"/>
    <couple from="till[*].shown" to="shown"/>
  </coupled>
  <control name="Slow" use="Delay"><set name="to" value="till[*].paid"/><set name="by" value="1"/></control>
  <control name="Cut" use="Loss" enabled="false"><set name="from" value="source.out"/></control>
</devs>"#;

fn shop() -> Project {
    let project = Project::empty();
    project.write("model.xml", SHOP);
    project
}

impl Project {
    fn run_with(&self, flags: &str) -> Outcome {
        self.devs(["run", "model.xml"].into_iter().chain(flags.split_whitespace()))
    }

    /// When customers leave.
    fn departures(&self, flags: &str) -> Vec<u32> {
        let rows = self.run_with(flags).succeeds();
        rows.lines()
            .filter_map(|row| row.split_once("\tleft"))
            .map(|(time, _)| time.parse().unwrap())
            .collect()
    }
}

#[test]
fn input_traces_and_samples_go_on_where_they_left_off() {
    let project = shop();
    let events: String = (0..40).map(|number| format!("{},paid,{number}\n", number * 2 / 3)).collect();
    project.write("paid.csv", &format!("t,port,value\n{events}"));
    for sample in ["", "--sample 5"] {
        let run = |flags: &str| {
            let outcome = project
                .run_with(&format!("--input paid.csv --trace t.jsonl --watch till[0] {sample} {flags}"));
            assert_eq!(outcome.stderr, "");
            let trace = project.read("t.jsonl");
            [
                outcome.succeeds(),
                trace.split_inclusive('\n').filter(|row| !row.contains(r#""end""#)).collect(),
            ]
        };
        let whole = run("--until 30");
        for cut in ["--until 0", "--until 9", "--until 10", "--until 11", "--until 30 --max-steps 17"] {
            let [first, second] =
                [run(&format!("{cut} --save run.saved")), run("--restore run.saved --until 30")];
            assert_eq!([0, 1].map(|side| first[side].clone() + &second[side]), whole, "{cut} {sample}");
        }
    }
    project.write("other.csv", "t,port,value\n1,paid,7\n50,paid,8\n");
    assert!(
        project.run_with("--restore run.saved --input other.csv").stderr.contains("that run had other input")
    );
}

#[test]
fn a_branch_has_new_parameters_switches_changes_or_a_new_seed() {
    let project = shop();
    assert_eq!(project.departures("--until 12 --save run.saved"), [5, 8, 11]);
    let branch = |flags: &str| project.departures(&format!("--restore run.saved --until 20 {flags}"));
    assert_eq!(branch(""), [14, 17, 20]);
    // The customer in service keeps the old time.
    assert_eq!(branch("--set server.service=1"), [14, 15, 16, 17, 18, 19]);
    assert_eq!(branch("--set service=1"), branch("--set server.service=1"));
    assert_eq!(branch("--set server.servers=2"), [14, 15, 17, 18, 20]);
    assert_eq!(branch("--set service=1 --enable Cut --set Cut.chance=1"), [14, 15, 16]);
    let addition = r#"<changes><change at="TIME"><action type="absolutePath" path="/"><addModel name="spare" model="Queue"/></action></change></changes>"#;
    project.write("late.xml", &addition.replace("TIME", "15"));
    project.run_with("--restore run.saved --until 13 --changes late.xml --save later.saved").succeeds();
    assert!(
        project
            .run_with("--restore later.saved --until 20 --measure spare.length")
            .succeeds()
            .ends_with("spare.length\t0\n")
    );

    let rows = |seed: u32| project.run_with(&format!("--restore run.saved --seed {seed}")).succeeds();
    assert_eq!(rows(0), project.run_with("--restore run.saved").succeeds());
    assert!(rows(1) == rows(1) && rows(1) != rows(0) && rows(1) != rows(2));

    assert!(
        project
            .run_with("--restore run.saved --set till[0].float=9")
            .stderr
            .contains("`cash` another first value")
    );
    project.write("early.xml", &addition.replace("TIME", "3"));
    for (flags, cause) in [
        ("--set desks=2", "the number of `till` from 1 to 2"),
        ("--set open=false", "its couplings"),
        ("--set servr.service=1", "did you mean `server`"),
        ("--changes early.xml", "the run was saved at 12"),
    ] {
        project.run_with(&format!("--restore run.saved {flags}")).fails(2, &[cause]);
    }

    let sweep =
        "sweep model.xml --restore run.saved --until 20 --vary service=1,3 --measure server.served -o study";
    project.devs(sweep.split(' ')).succeeds();
    assert_eq!(project.read("study/results.csv").lines().skip(1).collect::<Vec<_>>(), ["1,0,9,", "3,0,6,"]);
    project.run_with("--until 13 --save run.saved").succeeds();
    project.devs(sweep.split(' ')).fails(1, &["a different saved run"]);
}

#[test]
fn a_file_that_does_not_fit_is_refused_with_its_cause() {
    let project = shop();
    project.run_with("--save run.saved").succeeds();
    assert!(project.run_with("--restore run.saved").stderr.contains("give a later --until"));
    let bytes = std::fs::read(project.path("run.saved")).unwrap();
    let flipped = |place: usize| [&bytes[..place], &[!bytes[place]], &bytes[place + 1..]].concat();
    for (bytes, cause) in [
        (bytes[..bytes.len() - 1].to_vec(), "cut short"),
        (bytes[..5].to_vec(), "cut short"),
        (Vec::new(), "empty"),
        (flipped(100), "checksum"),
        (flipped(12), "later release"),
        (SHOP.into(), "not a saved run"),
    ] {
        std::fs::write(project.path("bad.saved"), bytes).unwrap();
        project.run_with("--restore bad.saved").fails(1, &["bad.saved", cause]);
    }
    project.run_with("--save model.xml").fails(2, &["part of the model"]);
    project.run_with("--restore run.saved --stats run.saved").fails(2, &["--restore"]);

    project.write(
        "model.xml",
        &SHOP.replace(
            r#"<state name="cash""#,
            r#"<state name="coins" type="u8" opaque="true"/><state name="cash""#,
        ),
    );
    project
        .run_with("--restore run.saved")
        .fails(1, &["another model", "`Till` had no variable `coins`", "files changed"]);
    let refused = project.run_with("--save new.saved").fails(1, &["till[0]", "`coins` is opaque"]);
    assert!(refused.stdout.is_empty() && !project.path("new.saved").exists());
}

#[cfg(unix)]
#[test]
fn a_run_that_is_stopped_or_killed_leaves_a_usable_file() {
    let project = shop();
    project.run_with("--until 1").succeeds();
    for signal in ["-TERM", "-KILL"] {
        let flags = "run model.xml --until 1e9 --pace 2000 --save run.saved --save-every 0.01".split(' ');
        let output = std::fs::File::create(project.path("first.txt")).unwrap();
        let mut child =
            project.command().args(flags).stdout(output).stderr(std::process::Stdio::null()).spawn().unwrap();
        while !project.path("run.saved").exists() {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        Outcome::of(std::process::Command::new("kill").args([signal, &child.id().to_string()])).succeeds();
        child.wait().unwrap();
        let (first, rest) =
            (project.read("first.txt"), project.run_with("--restore run.saved --until 60000").succeeds());
        let whole = project.run_with("--until 60000").succeeds();
        // After a kill, some output may come twice.
        assert!(
            whole.starts_with(&first) && whole.ends_with(&rest) && first.len() + rest.len() >= whole.len()
        );
        assert!(signal == "-KILL" || first + &rest == whole);
        std::fs::remove_file(project.path("run.saved")).unwrap();
    }
}

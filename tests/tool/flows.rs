//! Flows written in XML. The tests of `devs-flow` have the rules themselves.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Outcome, Project, devs, repository};

fn with_input(command: &mut Command, input: &str) -> Outcome {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    Outcome::from(child.wait_with_output().unwrap())
}

/// Plays scenes of `steps.xml`, one for each unit of time from 1 on.
fn play(scenes: &[&str], flags: &[&str]) -> Outcome {
    let input: String = (1..)
        .zip(scenes)
        .map(|(time, scene)| format!("{}\n", json!({"t": time, "port": "case", "value": scene})))
        .collect();
    with_input(
        devs(&repository("tests/flows")).args(["run", "steps.xml", "--until=50", "--input=-"]).args(flags),
        &input,
    )
}

fn said(scenes: &[&str], flags: &[&str]) -> Vec<String> {
    play(scenes, flags)
        .succeeds()
        .lines()
        .map(|line| line.replace("\tsaid\t", " ").replace(['"', '\\'], ""))
        .collect()
}

/// `steps.xml:N` for the line that holds `text`.
fn place_of(text: &str) -> String {
    let model = std::fs::read_to_string(repository("tests/flows/steps.xml")).unwrap();
    format!("steps.xml:{}", 1 + model.lines().position(|line| line.contains(text)).unwrap())
}

#[test]
fn every_step_does_what_the_manual_says() {
    assert_eq!(said(&["loops"], &[]), ["9.5 loops 9 0", "9.5 loops 9 2"]);
    assert_eq!(said(&["priorities"], &[]), ["4 lifted 0", "5 late", "8 lifted 5", "8 1 1"]);
    assert_eq!(said(&["stores"], &[]), ["2 stores [3, 1] 1", "7 nothing"]);
    assert_eq!(said(&["stores", "", "open"], &[]), ["2 stores [3, 1] 1", "3 guard 0", "3 open 7"]);
    assert_eq!(said(&["interrupts"], &[]), ["5 say hi 6 0", "8 all 9 0", "9 2 ride", "12 1 ride"]);
    assert_eq!(said(&["shifts"], &[]), ["12 shifts"]);
    assert_eq!(
        said(&[""], &["--set=works.ticks=2", "--set=works.cranes=2"]),
        ["0 guard 0", "1.5 tick 0", "3 tick 1"]
    );
    assert_eq!(said(&[""], &["--set=works.pace=5"]).len(), 2);
}

#[test]
fn an_error_names_its_line() {
    play(&["release"], &[])
        .fails(1, &["at time 1, in model `works`", "which it does not hold", &place_of(r#""release""#)]);
    play(&["amount"], &[]).fails(1, &["must be 0 or more, not -1", &place_of(r#""amount""#)]);
    play(&["panic"], &[]).fails(1, &["out of bounds", &place_of(r#""panic""#)]);
    play(&[""], &["--set=works.rota=[[1,5],[1,2]]"])
        .fails(1, &["row 2 of the schedule", &place_of(r#"name="crew""#)]);
    play(&[""], &["--set=works.pace=-1"]).fails(1, &["the rate must be", &place_of(r#"name="drip""#)]);
}

#[test]
fn a_deadlock_is_reported_although_the_run_could_go_on() {
    let (outcome, place) = (play(&["deadlock"], &[]), place_of(r#"index="1 - msg""#));
    let expected = format!(
        "warning: at time 50: model `works`: deadlock: 2 entities wait for ever
  `cross` #2 holds `dock[0]` and waits at {place} for `dock[1]`, which is held by `cross` #3
  `cross` #3 holds 2 of `dock[1]` and waits at {place} for `dock[0]`, which is held by `cross` #2\n"
    );
    assert!(outcome.stderr.contains(&expected), "{}", outcome.stderr);
    assert!(!play(&["priorities", "shifts"], &["--until=3"]).stderr.contains("deadlock"));
}

#[test]
fn a_model_with_flows_is_controlled_traced_measured_and_removed_like_any_other() {
    assert_eq!(said(&["shifts"], &["--enable=Post"]), ["12.25 shifts"]);
    assert_eq!(said(&[""], &["--enable=Haste", "--set=works.ticks=2"]), ["0.1875 tick 0", "0.375 tick 1"]);
    assert_eq!(said(&["shifts", "leave"], &[]), [""; 0]);
    let measures = [
        "--measure=works.crane.class.5.displaced",
        "--measure=works.flows.lift.time.max",
        "--measure=works.dock.1.served",
    ];
    let measured = play(&["priorities"], &measures).succeeds();
    let values: Vec<_> =
        measured.lines().skip(4).filter_map(|line| line.rsplit('\t').next()?.parse::<f64>().ok()).collect();
    assert_eq!(values, [1.0, 7.0, 1.0]);

    let project = Project::empty();
    let trace = format!("--trace={}", project.path("run.jsonl").display());
    play(&["stores"], &[&trace, "--watch=works.tank"]).succeeds();
    let rows: Vec<Value> =
        project.read("run.jsonl").lines().map(|row| serde_json::from_str(row).unwrap()).collect();
    let mut levels: Vec<_> =
        rows.iter().filter_map(|row| row.pointer("/state/tank/level/value")?.as_f64()).collect();
    levels.dedup();
    assert_eq!(levels, [4.0, 7.0]);
}

#[test]
fn a_plot_shows_the_busy_units_of_a_resource_and_no_random_stream() {
    let project = Project::empty();
    play(&["interrupts"], &[&format!("--trace={}", project.path("run.csv").display())]).succeeds();
    project.devs(["plot", "run.csv"]).succeeds();
    let picture = project.read("run.svg");
    assert!(
        picture.contains("works.crane.busy.value")
            && !picture.contains("luck")
            && !picture.contains("crane.served")
    );
}

fn python(script: &str) -> Command {
    let mut python = Command::new("python3");
    python.arg(repository(script));
    python
}

/// The times and values of some lines of JSON, in the order of the patients.
fn departures(lines: &str) -> Vec<(u64, bool, i64)> {
    let departure = |line: Value| {
        let value = &line["value"];
        (
            value["id"].as_u64().unwrap(),
            value["treated"] == true,
            (line["t"].as_f64().unwrap() * 1e7).round() as i64,
        )
    };
    let mut all: Vec<_> = lines.lines().map(|line| departure(serde_json::from_str(line).unwrap())).collect();
    all.sort_unstable();
    all
}

#[test]
#[ignore = "needs SimPy; .ci/simpy runs it"]
fn the_clinic_gives_the_departures_of_simpy() {
    for seed in 0..24 {
        // Whole times meet all the time, and fine ones hardly ever.
        let (rng, has_ties) = (&mut Rng::with_seed(seed), seed % 2 == 0);
        let (steps, staff) = (
            if has_ties { 1 } else { 10_000_000 },
            [rng.u8(1..4), rng.u8(1..9), rng.u8(1..4)].map(|count| count.to_string()),
        );
        let (mut now, mut input) = (0, String::new());
        for id in 0..300 {
            now += rng.u64(0..5 * steps);
            let [triage, treatment, patience] =
                [4, 10, 20].map(|most| rng.u64(0..most * steps) as f64 / steps as f64);
            let patient = json!({"id": id, "level": rng.u8(1..5), "triage": triage, "treatment": treatment, "patience": patience});
            input += &format!(
                "{}\n",
                json!({"t": now as f64 / steps as f64, "port": "patient", "value": patient})
            );
        }
        let settings = ["nurses", "beds", "doctors"]
            .iter()
            .zip(&staff)
            .map(|(name, count)| format!("--set={name}={count}"));
        let ours = with_input(
            devs(&repository("examples/clinic"))
                .args(["run", "model.xml", "--input=-", "--format=jsonl"])
                .args(settings),
            &input,
        );
        let theirs = with_input(
            python("examples/clinic/clinic.py").args(&staff).args(has_ties.then_some("--ties")),
            &input,
        );
        let (ours, theirs) = (departures(&ours.succeeds()), departures(&theirs.succeeds()));
        assert_eq!((ours.len(), theirs.len()), (300, 300));
        assert_eq!(ours.iter().zip(&theirs).find(|(ours, theirs)| ours != theirs), None, "seed {seed}");
    }
}

#[test]
#[ignore = "needs SimPy; .ci/simpy runs it"]
fn the_emergency_department_has_the_figures_of_its_twin() {
    const MINUTES: &str = "500000";
    let names = [
        "nurse.wait.mean",
        "bed.wait.mean",
        "bed.reneged",
        "doctor.wait.mean",
        "doctor.class.3.wait.p90",
        "doctor.displaced",
        "doctor.busy.mean",
        "doctor.class.4.queue.mean",
        "flows.visit.time.mean",
    ];
    for plan in ["Flat", "Evening"] {
        let theirs: Value = serde_json::from_str(
            &Outcome::of(python("examples/emergency/emergency.py").args([plan, MINUTES, "1"])).succeeds(),
        )
        .unwrap();
        let mut command = devs(&repository("examples/emergency"));
        command
            .args(["run", "model.xml", "--until", MINUTES, &format!("--set=plan={plan}")])
            .args(names.map(|name| format!("--measure={name}")));
        let printed = Outcome::of(&mut command).succeeds();
        assert_eq!(printed.lines().count(), names.len());
        for (name, line) in names.iter().zip(printed.lines()) {
            let (ours, theirs) =
                (line.rsplit('\t').next().unwrap().parse::<f64>().unwrap(), theirs[name].as_f64().unwrap());
            // From seed to seed, the least steady of these figures varies by about 4%.
            assert!((ours / theirs - 1.0).abs() < 0.12, "{plan}, {name}: {ours} against {theirs}");
        }
    }
}

#[test]
fn the_emergency_department_is_no_longer_than_its_twin() {
    let lines = |name: &str| {
        let text = std::fs::read_to_string(repository("examples/emergency").join(name)).unwrap();
        text.lines().filter(|line| !line.trim().is_empty()).count()
    };
    assert!(lines("model.xml") <= lines("emergency.py"));
}

#[test]
fn flows_take_a_warm_up_new_parameters_and_measures_by_class() {
    let project = Project::empty();
    let run = |flags: &str| {
        let model = repository("examples/emergency/model.xml");
        let output = Outcome::of(project.command().arg("run").arg(model).args(flags.split(' '))).succeeds();
        let rows = output.lines().map(|line| line.split('\t').collect::<Vec<_>>());
        Vec::from_iter(rows.map(|row| (row[1].to_owned(), row[2].parse::<f64>().unwrap_or(f64::NAN))))
    };
    let measures = "--measure doctor.served --measure doctor.wait.mean --measure doctor.busy.mean --measure flows.*.started";
    let numbers = |flags: &str| {
        Vec::from_iter(run(&format!("{flags} {measures}")).into_iter().map(|(_, number)| number))
    };
    let (early, whole, late) =
        (numbers("--until 2000"), numbers("--until 5000"), numbers("--until 5000 --warm-up 2000"));
    let (waited, worked) = (whole[0] * whole[1] - early[0] * early[1], 5000.0 * whole[2] - 2000.0 * early[2]);
    assert_eq!((late[0], late[3]), (whole[0] - early[0], whole[3] - early[3]));
    assert!((late[1] - waited / late[0]).abs() < 1e-9 && (late[2] - worked / 3000.0).abs() < 1e-9);

    let classes = run("--until 5000 --measure doctor.class.*.served");
    assert_eq!((classes.len(), &*classes[1].0), (5, "doctor.class.2.served"));
    assert_eq!(classes.iter().map(|(_, served)| served).sum::<f64>(), whole[0]);
    let figures = run(
        "--until 5000 --measure merge(doctor.class.*.wait).p85 --measure doctor.wait.p85 --measure merge(doctor.class.*.wait).mean",
    );
    assert!(figures[0].1 == figures[1].1 && (figures[2].1 - whole[1]).abs() < 1e-9, "{figures:?}");

    project.write(
        "plan.xml",
        r#"<changes><change at="2000.5"><setParameter name="plan" value="Evening"/></change></changes>"#,
    );
    run("--until 2000.5 --save day.saved");
    let changed = numbers("--until 5000 --changes plan.xml");
    assert!(changed == numbers("--until 5000 --restore day.saved --set plan=Evening") && changed != whole);
}

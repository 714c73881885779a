//! The sensor network study in `examples/wsn`.

use std::collections::BTreeMap;

use crate::support::{Outcome, Project, repository};
use serde::Deserialize;

const SENSING_RANGE: f64 = 30.0;
const ACTIVATION_TIME: f64 = 0.5;

#[derive(Clone, Copy, Debug, Deserialize)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(Debug, Deserialize)]
struct Detection {
    time: f64,
    place: Point,
    sensors: usize,
}

#[derive(Deserialize)]
struct Stats {
    models: usize,
    changes: u64,
    messages: u64,
}

struct Run {
    output: String,
    stats: Stats,
    log: String,
}

impl Run {
    fn new(seed: u64, settings: &[&str]) -> Self {
        Self::changed(seed, settings, "")
    }

    fn changed(seed: u64, settings: &[&str], changes: &str) -> Self {
        let project = Project::empty();
        project.write("changes.xml", &format!("<changes>{changes}</changes>"));
        let mut command = project.command();
        command.arg("run").arg(repository("examples/wsn/model.xml"));
        command.args(["--seed", &seed.to_string(), "--format", "jsonl"]);
        command.args(["--stats", "stats.json", "--set", "log=log.csv", "--changes", "changes.xml"]);
        command.args(settings.iter().flat_map(|setting| ["--set", setting]));
        Self {
            output: Outcome::of(&mut command).succeeds(),
            stats: serde_json::from_str(&project.read("stats.json")).unwrap(),
            log: project.read("log.csv"),
        }
    }

    fn detections(&self) -> Vec<Detection> {
        #[derive(Deserialize)]
        struct Line {
            value: Detection,
        }
        self.output.lines().map(|line| serde_json::from_str::<Line>(line).unwrap().value).collect()
    }

    /// The time and the cells after the event's name, for each row of the log with that name.
    fn logged<'a>(&'a self, event: &'a str) -> impl Iterator<Item = (f64, Vec<&'a str>)> {
        let rows = self.log.lines().map(|row| row.split(',').collect::<Vec<_>>());
        rows.filter(move |row| row[1] == event).map(|row| (row[0].parse().unwrap(), row[2..].to_vec()))
    }

    /// When `event` last happened to each sensor.
    fn times(&self, event: &str) -> BTreeMap<usize, f64> {
        self.logged(event).map(|(time, cells)| (cells[0].parse().unwrap(), time)).collect()
    }

    fn miss(&self, detection: &Detection) -> f64 {
        let (_, truck) = self.logged("Truck").find(|(time, _)| *time == detection.time).unwrap();
        let [x, y] = [truck[1], truck[2]].map(|cell| cell.parse::<f64>().unwrap());
        (x - detection.place.x).hypot(y - detection.place.y)
    }
}

fn assert_both_runs_agree(seed: u64, settings: &[&str]) {
    let [fixed, dynamic] =
        ["dynamic=false", "dynamic=true"].map(|mode| Run::new(seed, &[settings, &[mode]].concat()));
    assert!(!dynamic.output.is_empty(), "nothing is detected with seed {seed} and {settings:?}");
    assert!(fixed.output == dynamic.output, "the runs differ with seed {seed} and {settings:?}");
    assert_eq!(fixed.times("Activated"), dynamic.times("Activated"), "seed {seed} and {settings:?}");
}

#[test]
fn static_and_dynamic_runs_detect_the_same() {
    assert_both_runs_agree(0, &[]);
    assert_both_runs_agree(1, &["sensors=1", "step=7"]);
    assert_both_runs_agree(2, &["sensors=5", "step=0.0137"]);
    assert_both_runs_agree(3, &["sensors=200", "radio_range=25"]);
    assert_both_runs_agree(4, &["sensors=2000"]);
}

#[test]
fn they_agree_when_arrivals_hops_and_sightings_coincide() {
    // Sensors arrive and expire on whole milliseconds, so with this step each meets a sighting.
    assert_both_runs_agree(5, &["sensors=10", "step=0.001", "duration=30"]);
    assert_both_runs_agree(6, &["sensors=500", "step=0.001", "duration=1.5"]);
}

#[test]
fn estimates_are_near_the_truck() {
    let run = Run::new(0, &[]);
    let detections = run.detections();
    assert!(detections.len() * 10 > run.logged("Truck").count() * 9, "only {} detections", detections.len());
    assert!(detections.is_sorted_by(|a, b| a.time < b.time));
    for sensors in 1..=3 {
        assert!(detections.iter().any(|detection| detection.sensors == sensors), "none by {sensors}");
    }
    for detection in &detections {
        let allowed = if detection.sensors >= 3 { 0.001 } else { SENSING_RANGE };
        assert!(run.miss(detection) < allowed, "{detection:?} misses by {}", run.miss(detection));
    }
}

#[test]
fn readings_travel_over_several_hops() {
    let run = Run::new(0, &["sensors=1000"]);
    let reach = run.detections().iter().map(|found| found.place.x.hypot(found.place.y)).fold(0.0, f64::max);
    assert!(reach > 150.0, "two hops and the sensing range reach 130 m, and this only {reach} m");
}

#[test]
fn a_spent_battery_removes_its_sensor() {
    let (fixed, dynamic) = (Run::new(0, &["dynamic=false"]), Run::new(0, &["dynamic=true"]));
    let spent = dynamic.times("Spent");
    assert_eq!(spent.len(), 40);
    assert!(dynamic.times("Reading").iter().all(|(sensor, last)| *last < spent[sensor]));
    // The truck, the logger and the main sensor's two parts, with the adder or four parts a sensor.
    assert_eq!(dynamic.stats.models, 4 + 1);
    assert_eq!((fixed.stats.models, fixed.stats.changes), (4 + 4 * 40, 0));
    assert!(dynamic.stats.messages < fixed.stats.messages);
}

#[test]
fn any_sensor_can_be_removed_from_outside() {
    let arrivals = Run::new(0, &[]).times("Arrived");
    let removal = |name: &str, time: f64| {
        format!(
            r#"<change at="{time}"><action type="absolutePath" path="field"><removeModel name="{name}"/></action></change>"#
        )
    };
    for parity in 0..2 {
        let (gone, kept): (BTreeMap<usize, f64>, BTreeMap<_, _>) =
            arrivals.iter().partition(|(sensor, _)| *sensor % 2 == parity);
        let changes: String = gone
            .iter()
            .map(|(sensor, arrival)| removal(&format!("sensor[{sensor}]"), arrival + 1.0))
            .collect();
        let [fixed, dynamic] =
            ["dynamic=false", "dynamic=true"].map(|mode| Run::changed(0, &[mode], &changes));
        assert_eq!(dynamic.times("Arrived"), arrivals);
        assert!(dynamic.times("Spent").keys().eq(kept.keys()));
        assert!(!dynamic.output.is_empty() && dynamic.output == fixed.output, "the runs differ");
    }
    let headless = Run::changed(0, &[], &removal("main", 10.0));
    assert_eq!(headless.times("Arrived"), arrivals);
    assert!(headless.detections().iter().all(|detection| detection.time < 10.0));
}

#[test]
fn a_late_sensor_learns_of_the_activation_as_it_arrives() {
    // Each node sends its beacon once and no `hail` port is coupled, so only synchronisation can tell.
    let run = Run::new(0, &["dynamic=true"]);
    let (activated, reported) = (run.times("Activated"), run.times("Reading"));
    let late: Vec<_> = run.times("Arrived").into_iter().filter(|(_, time)| *time > ACTIVATION_TIME).collect();
    assert!(late.len() > 20, "only {} sensors are late", late.len());
    for (sensor, arrival) in &late {
        assert_eq!(activated.get(sensor), Some(arrival), "sensor {sensor}");
    }
    assert!(late.iter().any(|(sensor, _)| reported.contains_key(sensor)));
}

//! Compares the kernel with a naive simulator on seeded random models.
//!
//! `ORACLE_SEEDS=5000` runs more cases in each test, and `ORACLE_FIRST_SEED` says where they start.

mod author;
mod controls;
mod dice;
mod models;
mod naive;
mod plan;
mod replay;
mod report;
mod requests;
mod saving;
mod script;

use author::{Author, Features};
use dice::Dice;
use naive::{Coverage, Naive};
use plan::{Address, Call, Case, Change, HORIZON, Operation, Side};
use replay::Replay;
use report::{Ending, Report};

const RANDOM_CALLS: usize = 40;

/// Runs one case on both simulators, and compares them after every call of the host program.
fn compare(seed: u64, features: Features) -> Result<Coverage, String> {
    let mut author = Author::new(seed, features);
    let mut case = author.case();
    let mut naive = Naive::new(&case, author);
    let mut expected: Vec<(Report, Vec<String>)> = Vec::new();
    loop {
        let (now, is_closing) = (naive.time(), case.calls.len() >= RANDOM_CALLS);
        let call = match is_closing {
            true => Call::RunUntil(HORIZON),
            false if features.objects && case.calls.is_empty() => naive.author.object_network(),
            false => naive.author.call(&naive.structure, now, case.controls.len()),
        };
        let report = naive.call(&call);
        let is_over =
            report.is_fatal() || is_closing && matches!(report.ending, Ending::Passive | Ending::Reached);
        case.calls.push(call);
        expected.push((report, std::mem::take(&mut naive.trace)));
        if is_over {
            break;
        }
    }
    case.requests = naive.requests;

    let plain = replay(&case, &expected, false, None)?;
    for (how, is_traced, cuts) in
        [("a trace", true, None), ("saving", seed.is_multiple_of(2), Some(Dice(seed)))]
    {
        let errors =
            replay(&case, &expected, is_traced, cuts).map_err(|failure| format!("with {how}, {failure}"))?;
        // The advice in an error may draw on what a saved run does not keep.
        let essence = |errors: &[String]| match how {
            "saving" => errors.iter().map(|error| error.split(';').next().unwrap().to_owned()).collect(),
            _ => errors.to_vec(),
        };
        if essence(&errors) != essence(&plain) {
            return Err(format!("{how} changes the errors from {plain:?} to {errors:?}"));
        }
    }
    Ok(naive.coverage)
}

/// Runs a case on the kernel, and returns its errors. With `cuts`, the run is saved before random calls, and
/// goes on either by itself or from the file.
fn replay(
    case: &Case,
    expected: &[(Report, Vec<String>)],
    is_traced: bool,
    mut cuts: Option<Dice>,
) -> Result<Vec<String>, String> {
    let mut kernel =
        Replay::new(case, is_traced).map_err(|error| format!("the kernel cannot build it: {error}"))?;
    let mut errors = Vec::new();
    for (position, (call, (report, trace))) in case.calls.iter().zip(expected).enumerate() {
        if let Some(choice @ 0..3) = cuts.as_mut().map(|dice| dice.below(6)) {
            kernel
                .save(case, is_traced, choice > 0)
                .map_err(|error| format!("before call {position}: {error}"))?;
        }
        let differences = report.differences(&kernel.call(call));
        let error = kernel.last_error.as_ref().map_or("none".to_owned(), ToString::to_string);
        if !differences.is_empty() {
            return Err(format!(
                "call {position}\n{}\n{differences}the kernel's error: {error}",
                trace.join("\n")
            ));
        }
        errors.extend(kernel.last_error.is_some().then_some(error));
    }
    Ok(errors)
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

fn check(features: Features, seeds: u64, required: &[&[&str]]) {
    let (first, seeds) =
        (setting("ORACLE_FIRST_SEED").unwrap_or(0), setting("ORACLE_SEEDS").unwrap_or(seeds));
    let (mut total, mut failures) = (Coverage::new(), Vec::new());
    for seed in first..first + seeds {
        match compare(seed, features) {
            Ok(coverage) => {
                coverage.into_iter().for_each(|(feature, count)| *total.entry(feature).or_default() += count);
            }
            Err(failure) => failures.push(format!("seed {seed}, {failure}\n")),
        }
    }
    // The shortest reports come from the simplest cases.
    failures.sort_by_key(String::len);
    let shortest = failures[..failures.len().min(4)].join("\n");
    assert!(failures.is_empty(), "{} of {seeds} cases disagree, among them:\n{shortest}", failures.len());
    println!("{total:?}");
    let missed: Vec<_> =
        required.concat().into_iter().filter(|feature| !total.contains_key(*feature)).collect();
    assert!(missed.is_empty(), "no case exercised {missed:?}");
}

const ROUTING: &[&str] = &[
    "map",
    "two routes",
    "delayed coupling",
    "wide fan-in",
    "wide at both ends",
    "wide atomic port",
    "wide coupled port",
    "top output",
    "host input",
    "feed-through",
    "chained feed-through",
    "zero advance",
    "keep",
    "ignore",
];
const CONFLUENCE: &[&str] = &["internal first", "external first"];
const ERRORS: &[&str] = &["Fatal(FeedThroughCycle)", "Fatal(BadAdvance)", "Fatal(ZeroTimeLoop)"];
const SELECTION: &[&str] = &["Select", "selected out of turn", "imminent receiver"];
const OPERATIONS: &[&str] = &[
    "AddModel",
    "RemoveModel",
    "ReplaceModel",
    "MoveModel",
    "SetParameter",
    "AddCoupling",
    "RemoveCoupling",
    "RemoveCouplingsFrom",
    "RemoveCouplingsTo",
    "AddPort",
    "RemovePort",
    "Clear",
    "Select",
];
const ADDRESSES: &[&str] = &["Parent", "RelativeLevel", "AbsoluteLevel", "RelativePath", "AbsolutePath"];
const ROUNDS: &[&str] = &[
    "prompt change",
    "change at timeout",
    "outside change",
    "host change",
    "rolled back",
    "retain",
    "answer",
    "synchronised feed-through",
];
const SKIPS: &[&str] = &["skipped by name", "skipped inside"];
const REFUSALS: &[&str] = &[
    "no such component",
    "no such port",
    "no such level",
    "no self here",
    "above the top",
    "not coupled",
    "name taken",
    "port taken",
    "types differ",
    "wired to itself",
    "moved into itself",
    "replacement does not fit",
    "removed by itself",
    "coupling written twice",
];
const ACTIONS: &[&str] = &[
    "Modify",
    "Delay",
    "Drop",
    "Redirect",
    "Copy",
    "Advance",
    "Inject",
    "woken",
    "Switch",
    "re-enabled",
    "Stopped",
    "no target",
    "many targets",
];
const CONTROLLED_CHANGES: &[&str] = &[
    "controlled synchronisation",
    "lost on its way",
    "controlled delayed coupling",
    "delayed synchronisation",
];

#[test]
fn parallel_devs() {
    check(Features::default(), 120, &[ROUTING, CONFLUENCE, ERRORS]);
}

#[test]
fn classic_devs() {
    check(Features { classic: true, ..Features::default() }, 80, &[ROUTING, SELECTION]);
}

#[test]
fn structure_changes() {
    let features = Features { changes: true, ..Features::default() };
    check(features, 160, &[ROUTING, OPERATIONS, ADDRESSES, ROUNDS, SKIPS, REFUSALS]);
}

#[test]
fn structure_changes_under_classic_devs() {
    let features = Features { classic: true, changes: true, ..Features::default() };
    check(features, 80, &[SELECTION, OPERATIONS, ADDRESSES, ROUNDS]);
}

#[test]
fn controls() {
    check(Features { controls: true, ..Features::default() }, 60, &[ROUTING, ACTIONS]);
}

#[test]
fn controls_with_structure_changes() {
    let features = Features { changes: true, controls: true, ..Features::default() };
    check(features, 80, &[ACTIONS, OPERATIONS, ROUNDS, CONTROLLED_CHANGES]);
}

#[test]
fn controls_with_structure_changes_under_classic_devs() {
    let features = Features { classic: true, changes: true, controls: true, objects: false };
    check(features, 60, &[SELECTION, ACTIONS, ROUNDS, CONTROLLED_CHANGES]);
}

#[test]
fn object_ports_under_controls_and_structure_changes() {
    let objects = ["unchanged object", "controlled object", "controlled object output", "Drop", "Delay"];
    for (classic, changes) in [(false, false), (false, true), (true, true)] {
        check(Features { classic, changes, controls: true, objects: true }, 20, &[&objects]);
    }
}

/// Random cases almost never remove a port, add another and wait for a message to the first.
#[test]
fn input_to_a_removed_port_does_not_reach_its_successor() {
    let apply = |operation| {
        Call::Apply(Change { actions: vec![(Address::Parent, vec![operation])], waits_for_timeout: false })
    };
    let case = Case { ticks_per_unit: 10.0, max_zero_steps: 10, threads: 1, ..Case::default() };
    let mut naive = Naive::new(&case, Author::new(0, Features::default()));
    let mut kernel = Replay::new(&case, false).unwrap();
    for call in [
        apply(Operation::AddPort { name: "c", side: Side::Input, is_narrow: false }),
        // The earlier message keeps the kernel from noticing at once that the later one is lost.
        Call::Inject(0.5, "a", 8),
        Call::Inject(1.0, "c", 9),
        apply(Operation::RemovePort("c", Side::Input)),
        apply(Operation::AddPort { name: "z", side: Side::Output, is_narrow: false }),
        Call::RunUntil(HORIZON),
    ] {
        assert_eq!(naive.call(&call).differences(&kernel.call(&call)), "", "after {call:?}");
    }
}

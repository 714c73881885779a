//! The same random scripts, followed here and in SimPy.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::cases::{Case, KINDS};
use crate::script::{Plant, prepare};

/// The name of an entity, the place of its op, the tick at which that ended, and how.
type Notes = Vec<(u32, usize, u64, String)>;

fn ours(case: &Case) -> Notes {
    let mut run = prepare(case.workshop(), &case.scripts);
    run.run_until(case.until).unwrap();
    let notes = run.take(Plant::NOTE).into_iter();
    let mut notes: Notes =
        notes.map(|(time, (name, place, how))| (name, place, (time * 1e9).round() as u64, how)).collect();
    notes.sort();
    notes
}

fn theirs(cases: &[Case]) -> Vec<Notes> {
    let twin = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/flows/simpy_twin.py");
    let mut python =
        Command::new("python3").arg(twin).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    python.stdin.take().unwrap().write_all(&serde_json::to_vec(cases).unwrap()).unwrap();
    let output = python.wait_with_output().unwrap();
    assert!(output.status.success());
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs SimPy; .ci/simpy runs it"]
fn every_kind_of_resource_agrees_with_simpy() {
    let cases: Vec<_> =
        KINDS.into_iter().flat_map(|kind| (0..20).map(move |seed| Case::random(kind, seed))).collect();
    let (expected, mut differences) = (theirs(&cases), Vec::new());
    assert_eq!(expected.len(), cases.len());
    for (number, (case, expected)) in cases.iter().zip(expected).enumerate() {
        let found = ours(case);
        assert!(found.len() > 60, "{} does too little", case.kind);
        let first_missing = |these: &Notes, those: &Notes| {
            these.iter().filter(|note| !those.contains(note)).min_by_key(|note| note.2).cloned()
        };
        if found != expected {
            differences.push(format!(
                "{} {number}: {:?}, but in SimPy {:?}",
                case.kind,
                first_missing(&found, &expected),
                first_missing(&expected, &found)
            ));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

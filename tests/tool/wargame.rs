//! The war game study in `examples/wargame`.

use std::fs;

use crate::support::{Outcome, devs, repository};

const FOLDER: &str = "examples/wargame";
const BASE: &str = "base/model.xml";
const CONTROLLED: &str = "model.xml";
const REWIRED: &str = "rewired/model.xml";
const SEEDS: std::ops::Range<u64> = 0..4;

/// For each case of the paper's Table II, the flags with controls and the flags with transmitters.
const CASES: [(&str, &str); 4] = [
    (
        "--disable RandomDecisions --disable Forwarding --disable Processing",
        "--set **.is_random=false --set **.bits_per_second=0 --set **.processing=0",
    ),
    ("--disable Processing", "--set **.processing=0"),
    ("--disable Forwarding", "--set **.bits_per_second=0"),
    ("", ""),
];

/// Every kill with its time, and the survival every 200 seconds.
fn battle(model: &str, case: &str, seed: u64) -> String {
    let flags = format!("{case} --seed {seed} --set list_kills=true --format jsonl");
    Outcome::of(devs(&repository(FOLDER)).args(["run", model]).args(flags.split_whitespace())).succeeds()
}

fn final_survival(battle: &str) -> f64 {
    let last: serde_json::Value = serde_json::from_str(battle.lines().last().unwrap()).unwrap();
    assert_eq!(last["port"], "survival");
    last["value"].as_f64().unwrap()
}

#[test]
fn controls_and_transmitters_give_the_same_battle() {
    for (case, (controls, transmitters)) in CASES.into_iter().enumerate() {
        for seed in SEEDS {
            let controlled = battle(CONTROLLED, controls, seed);
            assert!(controlled.matches("kill").count() > 20, "case {case}, seed {seed}");
            assert_eq!(controlled, battle(REWIRED, transmitters, seed), "case {case}, seed {seed}");
        }
    }
}

#[test]
fn case_0_is_the_base_model() {
    for seed in SEEDS {
        assert_eq!(battle(CONTROLLED, CASES[0].0, seed), battle(BASE, "", seed), "seed {seed}");
    }
}

#[test]
fn more_of_the_enemy_survives_in_each_further_case() {
    let totals = CASES.map(|(controls, _)| {
        SEEDS.map(|seed| final_survival(&battle(CONTROLLED, controls, seed))).sum::<f64>()
    });
    assert!(totals.is_sorted_by(|a, b| a < b), "{totals:?}");
}

fn read(name: &str) -> String {
    fs::read_to_string(repository(FOLDER).join(name)).unwrap()
}

/// The lines of a file that the README's method counts.
fn counted_lines(name: &str) -> Vec<String> {
    let is_counted = |line: &&str| {
        !line.is_empty() && !["//", "<!--", "<doc>", "</", "}"].iter().any(|start| line.starts_with(start))
    };
    read(name).lines().map(str::trim).filter(is_counted).map(|line| line.replace("../base/", "")).collect()
}

/// How many lines a shortest diff adds and removes.
fn difference(old: &[String], new: &[String]) -> (usize, usize) {
    let mut kept = vec![0; new.len() + 1];
    for old_line in old {
        let before = kept.clone();
        for (at, new_line) in new.iter().enumerate() {
            kept[at + 1] = if old_line == new_line { before[at] + 1 } else { kept[at].max(before[at + 1]) };
        }
    }
    (new.len() - kept[new.len()], old.len() - kept[new.len()])
}

fn table_row(way: &str, new_files: &[&str], edited_files: &[&str]) -> String {
    let in_new_files: usize = new_files.iter().map(|name| counted_lines(name).len()).sum();
    let (added, removed) = edited_files
        .iter()
        .map(|name| {
            difference(&counted_lines(&format!("base/{name}")), &counted_lines(&format!("rewired/{name}")))
        })
        .fold((0, 0), |sum, file| (sum.0 + file.0, sum.1 + file.1));
    format!("| {way} | {in_new_files} | {added} | {removed} | {} |", in_new_files + added + removed)
}

#[test]
fn the_readme_counts_the_changed_lines() {
    let readme = read("README.md");
    for row in [
        table_row("controls", &["model.xml", "decision.rs"], &[]),
        table_row(
            "rewired",
            &["rewired/transmitter.xml", "decision.rs"],
            &["model.xml", "post.xml", "units.xml"],
        ),
    ] {
        assert!(readme.contains(&row), "the README lacks the row\n{row}");
    }
}

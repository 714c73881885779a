//! The properties, on damaged copies of good files and on random trees. The seeds are fixed.

use std::panic::catch_unwind;
use std::path::PathBuf;

use devs_tools::markup::Element;
use fastrand::Rng;

use crate::{documents, files, properties};

const ODD_TEXTS: [&str; 32] = [
    "",
    " ",
    "\n",
    "\r",
    "\t",
    "\"",
    "'",
    "<",
    ">",
    "&",
    "]]>",
    "--",
    "é",
    "𝄞",
    "\u{a0}",
    "self",
    "in",
    "0",
    "-1",
    "1,5",
    "1e999",
    "4000000000",
    "**",
    "[",
    "]",
    "a.b[0].",
    "/",
    "@",
    ":",
    "%",
    ";",
    "#Macro(lanes)",
];

/// Replaces a word, copies a line, drops one, or spoils a byte.
fn damage(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric();
    let is_in_line = |byte: &u8| *byte != b'\n';
    let pick = |rng: &mut Rng, belongs: &dyn Fn(&u8) -> bool| {
        let at = rng.usize(..=bytes.len());
        at - bytes[..at].iter().rev().take_while(|byte| belongs(byte)).count()
            ..at + bytes[at..].iter().take_while(|byte| belongs(byte)).count()
    };
    let (range, new) = match rng.u8(..8) {
        0..3 => (pick(rng, &is_letter), rng.choice(ODD_TEXTS).unwrap().into()),
        3..5 => (pick(rng, &is_letter), bytes[pick(rng, &is_letter)].to_vec()),
        5 => (pick(rng, &is_in_line), bytes[pick(rng, &is_in_line)].to_vec()),
        6 => (pick(rng, &is_in_line), Vec::new()),
        _ => (pick(rng, &|_| false), vec![rng.u8(..)]),
    };
    bytes.splice(range, new);
}

/// Both outcomes must be common, or the damage would test little.
fn holds(property: fn(&[u8]) -> bool, seeds: &[PathBuf], cases: u64) {
    let seeds: Vec<_> = seeds.iter().map(|path| std::fs::read(path).unwrap()).collect();
    let is_taken = |&seed: &u64| {
        let mut rng = Rng::with_seed(seed);
        let mut bytes = rng.choice(&seeds).unwrap().clone();
        (0..rng.u8(1..4)).for_each(|_| damage(&mut rng, &mut bytes));
        catch_unwind(|| property(&bytes))
            .unwrap_or_else(|_| panic!("seed {seed}:\n{}", String::from_utf8_lossy(&bytes)))
    };
    let taken = (0..cases).filter(is_taken).count() as u64;
    assert!((cases / 100..cases - cases / 100).contains(&taken), "{taken} of {cases} were taken");
}

#[test]
fn any_text_gives_a_model_or_a_diagnostic() {
    holds(properties::model, &documents(), 1000);
}

#[test]
fn any_text_gives_requests_or_a_diagnostic() {
    holds(properties::changes, &files(&["tests/files/seeds/changes"], "xml"), 2000);
}

#[test]
fn any_text_is_a_pattern_or_is_refused() {
    holds(properties::pattern, &files(&["tests/files/seeds/pattern"], "txt"), 500);
}

#[test]
fn whatever_is_imported_is_valid() {
    let seeds = ["vpz", "ma", "ev", "xml"].map(|extension| files(&["tests/files/foreign"], extension));
    holds(properties::foreign, &seeds.concat(), 1000);
}

#[test]
fn any_text_gives_events_or_a_diagnostic() {
    let seeds = ["csv", "jsonl", "ev"]
        .map(|extension| files(&["tests/files/seeds/events", "tests/files/foreign"], extension));
    holds(properties::events, &seeds.concat(), 2000);
}

#[test]
fn any_text_gives_cases_or_a_diagnostic() {
    holds(properties::cases, &files(&["tests/files/seeds/cases"], "csv"), 500);
}

#[test]
fn any_included_text_or_helper_code_gives_a_model_or_a_diagnostic() {
    holds(properties::model, &files(&["tests/files/seeds/model"], "txt"), 200);
}

fn random_tree(rng: &mut Rng, depth: usize) -> Element {
    let text = |rng: &mut Rng| (0..rng.u8(..4)).map(|_| rng.choice(ODD_TEXTS).unwrap()).collect::<String>();
    let mut element = Element::new(rng.choice(["devs", "atomic", "on", "do", "größe"]).unwrap());
    for name in ["name", "if", "to"].into_iter().take(rng.usize(..4)) {
        element.set(name, text(rng));
    }
    element.doc = text(rng);
    // White space alone is layout, and a comment has no escapes.
    element.text = Some(text(rng)).filter(|text| rng.bool() && !text.trim().is_empty()).unwrap_or_default();
    element.comment = text(rng).replace(['-', '\r'], "");
    element.children = (0..rng.usize(..=depth)).map(|_| random_tree(rng, depth - 1)).collect();
    element
}

#[test]
fn any_tree_reads_back_as_it_was_written() {
    for seed in 0..2000 {
        let tree = random_tree(&mut Rng::with_seed(seed), 3);
        assert_eq!(Element::parse(&tree.to_xml()).unwrap(), tree, "seed {seed}");
    }
}

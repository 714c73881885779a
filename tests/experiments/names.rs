//! Misspelt names in flags, above all where a structure change might still bring the model.

use crate::support::Project;

#[test]
fn a_name_that_no_run_matches_is_warned_of_at_once_and_fails_the_sweep() {
    for (flags, name, meant) in [
        ("--vary persn[*].gamma=1,2", "persn[*].gamma", "person[*]"),
        ("--set person.gamma=1", "person.gamma", "person[*]"),
        ("--measure censsu.counts.0", "censsu.counts.0", "census"),
    ] {
        let project = Project::empty();
        let sweep = format!("sweep {flags} --measure census.counts.1 -o out");
        let said = project.town(&sweep).fails(1, &["at the start", "any run"]).stderr;
        let lines: Vec<_> = said.lines().collect();
        assert_eq!(lines.len(), 3, "{said}");
        for (line, start) in [(lines[0], "warning"), (lines[2], "error")] {
            assert!(line.starts_with(start) && line.contains(name), "{said}");
            assert!(line.ends_with(&format!("did you mean `{meant}`?")), "{said}");
        }
        assert!(project.read("out/results.csv").ends_with(",20,\n"));
        assert!(project.read("out/report.html").contains("any run"));
        project.town(&sweep).fails(1, &["Resuming", "any run"]);
    }
}

#[test]
fn a_name_that_some_runs_match_is_only_warned_of() {
    let project = Project::empty();
    let flags = "--vary census.birth=1,99 --set person[400].gamma=3 --measure person[400].gamma";
    let said = project.town(&format!("sweep {flags} -o out"));
    let said = said.fails(0, &["`person[400].gamma` matched no model in some runs (1 of 2)"]).stderr;
    assert!(!said.contains("did you mean"), "{said}");
    assert!(project.read("out/results.csv").ends_with("\n1,0,3.0,\n99,0,,\n"));
    assert_eq!(project.town("run --set person[400].gamma=3 --stats s").fails(0, &[]).stderr, "");
}

#[test]
fn a_single_run_suggests_a_name_too() {
    let cause = "the top model has no component `persn[*]`; did you mean `person[*]`?";
    let warnings = [format!("at the start: {cause}"), format!("matched no model in this run: {cause}")];
    Project::empty().town("run --set persn[*].gamma=1").fails(0, &[&warnings[0], &warnings[1]]);
}

#[test]
fn a_refusal_says_what_would_work() {
    let project = Project::empty();
    for (flags, words) in [
        ("--set gamma=1", "did you mean `person[*].gamma`?"),
        ("--set census.counts=1", "`counts` is a state variable of model `census`"),
        ("--measure census.counts[1]", "did you mean `counts.1`?"),
        ("--measure census.counts[*]", "did you mean `counts.*`?"),
        ("--set census.person.gamma=1", "`/` joins levels"),
        ("--trace t.csv --watch census.counts.1", "watch `census.counts`"),
        ("--trace t.csv --watch census.counts[1]", "watch `census.counts`"),
    ] {
        project.town(&format!("run {flags}")).fails(2, &[words]);
    }
    project.town("run --measure person.gamma").fails(1, &["did you mean `person[0]`?"]);
}

#[test]
fn a_flag_before_the_model_is_sent_behind_it() {
    for (command, tip) in [
        ("run --until 5 model.xml", "flags go after the model's file"),
        ("sweep -o out model.xml", "flags go after the model's file"),
        ("repo --db models.db run --until 5 Top", "flags go after the model's name"),
    ] {
        let said = Project::empty().devs(command.split(' ')).fails(2, &[tip]).stderr;
        assert!(!said.contains("'-- "), "{said}");
    }
}

//! `--measure` in a single run.

use crate::support::Project;

#[test]
fn measures_follow_the_output_as_rows_of_its_format() {
    let project = Project::empty();
    let run = "run --until 3.5 --measure sink.time.max --measure server.phase --measure desk.lengths.mean";
    let printed = |format| project.shop(&format!("{run} --format {format}")).succeeds();
    assert_eq!(
        printed("text"),
        "3\tdone\t0\n3.5\tsink.time.max\t1\n3.5\tserver.phase\t\"idle\"\n3.5\tdesk.lengths.mean\tnull\n"
    );
    assert!(printed("csv").contains("\n3.5,sink.time.max,1\n3.5,server.phase,idle\n"));
    assert!(printed("jsonl").contains("\n{\"t\":3.5,\"port\":\"server.phase\",\"value\":\"idle\"}\n"));
}

#[test]
fn a_whole_statistic_gives_its_figures() {
    let printed = Project::empty().shop("run --measure sink.time").succeeds();
    let figures = r#"{"count":4,"mean":1,"deviation":0,"min":1,"max":1}"#;
    assert!(printed.ends_with(&format!("\n10\tsink.time\t{figures}\n")), "{printed}");
}

#[test]
fn a_wrong_measure_is_refused_before_the_run_or_else_fails_it() {
    let project = Project::empty();
    project.write("t.csv", "earlier");
    let refused = project.shop("run --trace t.csv --measure sink.cuont").fails(2, &["did you mean `count`?"]);
    assert_eq!((refused.stdout, project.read("t.csv")), (String::new(), "earlier".to_owned()));

    let failed = project.shop("run --measure desk.heard.0 --measure sink.count");
    let failed = failed.fails(1, &["`desk.heard.0` has no value at the end: the list has 0 elements"]);
    assert!(failed.stdout.ends_with("10\tsink.count\t4\n"), "{}", failed.stdout);
}

#[test]
fn a_run_that_can_show_nothing_says_how_to_see_something() {
    let project = Project::empty();
    let said = project.town("run").fails(0, &["no output port", "--measure", "--trace"]).stderr;
    assert_eq!(said.lines().count(), 1, "{said}");
    for flag in ["--measure census.counts.1", "--trace t.csv", "--stats s.json"] {
        assert_eq!(project.town(&format!("run {flag}")).fails(0, &[]).stderr, "");
    }
    assert_eq!(project.shop("run --until 1").fails(0, &[]).stderr, "");
}

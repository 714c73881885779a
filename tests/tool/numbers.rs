//! Times keep their digits, statistics show their figures, and surprises are named.

use crate::support::Project;

pub fn everything() -> Project {
    let project = Project::empty();
    project.write("model.xml", include_str!("everything.xml"));
    project.write("rota.csv", include_str!("rota.csv"));
    project
}

fn run(project: &Project, flags: &str) -> String {
    project.devs(["run", "model.xml"].into_iter().chain(flags.split(' '))).succeeds()
}

fn measured(project: &Project, name: &str, flags: &str) -> String {
    run(project, &format!("--measure {name} {flags}")).trim_end().rsplit('\t').next().unwrap().to_owned()
}

fn change(project: &Project, time: &str, operation: &str) {
    project.write("change.xml", &format!(r#"<changes><change at="{time}">{operation}</change></changes>"#));
}

#[test]
fn an_end_time_is_taken_from_its_digits() {
    let project = everything();
    let count = |period: &str, until: &str| {
        measured(
            &project,
            "source.count",
            &format!("--set source.limit=99 --set source.period={period} --until {until}"),
        )
    };
    assert_eq!([count("604800.3", "8467204.2"), count("604800.3", "8467204.199999999")], ["14", "13"]);
    assert_eq!([count("1e9", "1e10"), count("1e9", "9999999999.999999999")], ["10", "9"]);
    assert_eq!([count("10000000.1", "30000000.3"), count("1e-9", "2.9e-9")], ["3", "2"]);
}

#[test]
fn a_run_ends_at_an_end_time_beyond_the_clock() {
    let flags = "--set source.limit=1 --until 1e11 --measure server.utilisation.mean --format csv";
    assert_eq!(run(&everything(), flags), "t,port,value\n100000000000,server.utilisation.mean,7e-11\n");
}

#[test]
fn inputs_changes_and_samples_keep_their_digits() {
    let project = everything();
    let removal = r#"<removeCoupling from="big"/>"#;
    change(&project, "10000000000.000000002", removal);
    project.write("in.csv", "t,port,value\n10000000000.000000001,big,1\n10000000000.000000002,big,2\n");
    assert_eq!(run(&project, "--until 1.1e10 --input in.csv --changes change.xml"), "10000000000\tbig\t1\n");

    let source = "--set source.limit=99 --set source.period=604800.3 --watch source.count";
    run(&project, &format!("{source} --until 8467204.2 --sample 604800.3 --trace t.csv"));
    let trace = project.read("t.csv");
    let counts =
        trace.lines().filter_map(|row| row.split_once(",count,")).map(|(_, count)| count.parse().unwrap());
    assert_eq!(counts.collect::<Vec<u32>>(), Vec::from_iter(0..=14));
}

#[test]
fn a_statistic_shows_its_figures_wherever_it_lies() {
    let project = everything();
    for (name, expected) in [
        ("list.0.mean", "null"),
        ("list.1.mean", "10"),
        ("books.wait.max", "null"),
        ("levels.0.mean", "4"),
        ("books.stock", r#"{"max":4,"mean":4,"min":0,"value":4}"#),
        ("fresh.mean", "6"),
        ("kept.min", "4"),
        ("pair.1", "inf"),
    ] {
        assert_eq!(measured(&project, &format!("clerk.{name}"), "--seed 0"), expected, "{name}");
    }
}

#[test]
fn the_levels_of_a_late_model_count_from_its_creation() {
    let project = everything();
    change(&project, "15", r#"<addModel name="late" model="Clerk"/>"#);
    for name in ["late.levels.0.mean", "late.books.stock.mean", "late.fresh.mean"] {
        assert_eq!(measured(&project, name, "--changes change.xml"), "4", "{name}");
    }
}

#[test]
fn a_measure_may_name_what_only_a_replacement_has() {
    let project = everything();
    change(&project, "5", r#"<replaceModel name="clerk" model="Source"/>"#);
    assert_eq!(measured(&project, "clerk.count", "--changes change.xml"), "15");
    project.devs(["run", "model.xml", "--measure", "clerk.count"]).fails(2, &["no state variable `count`"]);
    project
        .devs(["run", "model.xml", "--measure", "clerk.conut", "--changes", "change.xml"])
        .fails(2, &["`conut`"]);
}

#[test]
fn runs_and_sweeps_warn_of_a_reset_parameter_and_of_a_beaten_change() {
    let project = everything();
    let warnings = |command: &str, sets: &str, flags: &str| {
        change(
            &project,
            "5",
            &format!(r#"<replaceModel name="server" model="Server" carry="true">{sets}</replaceModel>"#),
        );
        let flags = format!("{command} model.xml --changes change.xml --measure server.served {flags}");
        project.devs(flags.split_whitespace()).fails(0, &[]).stderr
    };
    let (reset, default) =
        ("`service` of model `server` falls back from 7", r#"<set name="service" value="1"/>"#);
    assert!(warnings("run", "", "").contains(reset));
    assert!(
        warnings("sweep", "", "--replications 3 -o out")
            .contains("in 3 runs, the first with seed 0, at time 5")
    );
    assert!(project.read("out/report.html").contains("falls back from 7"));
    assert_eq!(warnings("run", default, ""), "");
    assert!(warnings("run", default, "--set server.service=3").contains("`--set server.service=3` beats"));
}

#[test]
fn a_wrong_variant_stops_a_sweep_before_its_first_run() {
    let project = everything();
    project.write("cases.csv", "case,clerk.word\na,Plain\nb,Plian\n");
    let sweep = |flags: [&str; 2]| {
        project.devs(["sweep", "model.xml", "--measure=server.lost", "-o", "out"].iter().chain(&flags))
    };
    sweep(["--cases", "cases.csv"]).fails(1, &["cases.csv:3:", "`Plian`", "`Plain`"]);
    sweep(["--vary", "clerk.word=Plain,Plian"]).fails(2, &["`Plian`"]);
    assert!(!project.path("out").exists());
}

#[test]
fn check_warns_of_what_compiles_but_is_seldom_meant() {
    let project = everything();
    let code =
        "let _ = matches!(word, Plian); levels.push(TimeWeighted::default()); books = Books::default();";
    let model = project.read("model.xml").replace("kept.restart(now);", code);
    project.write("model.xml", &model.replace("</devs>", r#"<rust src="help.rs"/></devs>"#));
    project.write("help.rs", "const Plane: u8 = 1;\nfn f(w: Word) -> u8 { use Word::*; match (w, 1) { (Plain, Plane) => 1, (TRU, _) => 2 } }");
    let expected = [
        "`Plian` is no variant",
        "`TRU` is no variant",
        "help.rs:2",
        "`TimeWeighted` counts from time 0",
        "field `stock`",
    ];
    assert_eq!(project.devs(["check", "model.xml"]).fails(0, &expected).stderr.matches("warning").count(), 4);
}

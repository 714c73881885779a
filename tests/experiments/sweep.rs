//! `devs sweep` on one machine.

use crate::support::{Outcome, Project, repository};

pub const RANDOM: &str = "sweep --set source.variation=1 --until 100 --vary server.service=0.5..=2:0.5 \
    --vary way=Direct,Detour --measure sink.count --measure sink.time.mean --replications 5";

#[test]
fn results_have_a_row_for_each_run() {
    let project = Project::empty();
    let flags = "--vary way=Direct,Detour --vary Strike=off,on --measure sink.count --measure sink.time.max";
    project.shop(&format!("sweep {flags} --measure server.phase --seed 7 -o out")).succeeds();
    let expected = "way,Strike,seed,sink.count,sink.time.max,server.phase,error\n\
        Direct,off,7,4,1,busy,\nDirect,on,7,0,,idle,\nDetour,off,7,3,4,busy,\nDetour,on,7,0,,idle,\n";
    assert_eq!(project.read("out/results.csv"), expected);
}

#[test]
fn results_are_the_same_for_any_jobs_and_shards() {
    let project = Project::empty();
    project.shop(&format!("{RANDOM} --jobs 1 -o one")).succeeds();
    project.shop(&format!("{RANDOM} --jobs 3 -o three")).succeeds();
    for shard in ["3/3", "1/3", "2/3"] {
        assert!(!project.path("shards/results.csv").exists());
        project.shop(&format!("{RANDOM} --shard {shard} -o shards")).succeeds();
    }
    assert_eq!(project.read("one/results.csv").lines().count(), 41);
    for file in ["results.csv", "summary.csv", "report.html"] {
        assert_eq!(project.read(&format!("one/{file}")), project.read(&format!("three/{file}")));
        assert_eq!(project.read(&format!("one/{file}")), project.read(&format!("shards/{file}")));
    }
}

#[test]
fn a_row_is_a_run_with_its_seed_and_the_summary_follows_student() {
    let project = Project::empty();
    let flags = "--set source.variation=1 --until 50";
    project.shop(&format!("sweep {flags} --measure sink.count --replications 3 -o out")).succeeds();
    let count = |seed| project.shop(&format!("run {flags} --seed {seed}")).succeeds().lines().count() as f64;
    let counts = [0, 1, 2].map(count);
    let [a, b, c] = counts;
    assert_eq!(project.read("out/results.csv"), format!("seed,sink.count,error\n0,{a},\n1,{b},\n2,{c},\n"));

    let mean = (a + b + c) / 3.0;
    let deviation = (counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
    let margin = 4.302_652_73 * deviation / 3f64.sqrt();
    let summary = project.read("out/summary.csv");
    let (header, row) = summary.trim().split_once('\n').unwrap();
    assert_eq!(header.replace("sink.count:", ""), "n,mean,deviation,low95,high95");
    assert!(deviation > 0.0);
    for (cell, expected) in row.split(',').zip([3.0, mean, deviation, mean - margin, mean + margin]) {
        assert!((cell.parse::<f64>().unwrap() - expected).abs() < 1e-6, "{row}");
    }
}

#[test]
fn a_failed_or_crashed_run_is_recorded_and_the_rest_go_on() {
    let project = Project::empty();
    let sweep = "sweep --vary desk.trouble=panic,chatter,abort,flaky,none --measure sink.count \
        --set desk.diary=diary --replications 3 -j 1 -o out";
    project.shop(sweep).fails(1, &["9 of 15 runs failed", "desk.trouble=panic, seed 0"]);
    let results = project.read("out/results.csv");
    let rows: Vec<_> = results.lines().skip(1).step_by(3).collect();
    assert!(rows[0].starts_with("panic,0,,\"at time 0, in model `desk`: the desk is"), "{results}");
    assert!(rows[2].starts_with("abort,0,,the run ended its process"), "{results}");
    assert_eq!([rows[1], rows[4]], ["chatter,0,4,", "none,0,4,"]);

    project.write("diary.go", "");
    project.shop(sweep).fails(1, &["9 of 15"]);
    project.shop(&format!("{sweep} --retry")).fails(1, &["6 of 15"]);
    assert_eq!(project.read("diary").lines().count(), 9);
}

#[test]
fn text_is_neither_formula_nor_markup() {
    let project = Project::empty();
    project
        .write("cases.csv", "desk.label;desk.trouble\n=1+1;none\n<script>x</script>;\n-2;none\n@a;panic\n");
    project
        .shop("sweep --cases cases.csv --measure desk.sign --measure sink.count -o out")
        .fails(1, &["1 of 4"]);
    let results = project.read("out/results.csv");
    assert!(results.contains("\n'=1+1,none,0,'=1+1,4,\n") && results.contains("\n'@a,panic,"), "{results}");
    assert!(results.contains("\n-2,none,0,'-2,4,\n"), "{results}");
    let report = project.read("out/report.html");
    assert!(
        report.contains("<svg") && report.contains("&lt;script&gt;") && report.contains("&lt;b&gt;broken")
    );
    assert!(!report.contains("<script") && !report.contains("<b>") && !report.contains("src="));
}

#[test]
fn more_replications_add_only_the_new_runs() {
    let project = Project::empty();
    let sweep =
        "sweep --vary desk.label=a,b --set desk.diary=diary --measure sink.count -o out --replications";
    project.shop(&format!("{sweep} 2")).succeeds();
    project.shop(&format!("{sweep} 3")).succeeds();
    assert_eq!(
        (project.read("diary").lines().count(), project.read("out/results.csv").lines().count()),
        (6, 7)
    );
}

#[test]
fn results_of_another_sweep_are_not_mixed_in() {
    let project = Project::empty();
    let sweep = "sweep --vary server.service=1,2 --measure sink.count -o out";
    project.shop(sweep).succeeds();
    let results = project.read("out/results.csv");
    project.shop(&format!("{sweep} --until 11")).fails(1, &["different settings"]);
    project.shop(&format!("{sweep} --vary server.service=1,3")).fails(1, &["different cases"]);
    project.shop(&format!("{sweep} --measure queue.lost")).fails(1, &["different measures"]);

    let original = |name| std::fs::read_to_string(repository("tests/experiments/shop").join(name)).unwrap();
    project.write("trouble.rs", &original("trouble.rs"));
    project.write("model.xml", &original("model.xml").replace("pokes += 1", "pokes += 2"));
    project.devs(sweep.replace("sweep", "sweep model.xml").split(' ')).fails(1, &["a different model"]);
    assert_eq!(project.read("out/results.csv"), results);

    project.write("results.csv", "mine");
    project.shop("sweep --measure sink.count -o .").fails(1, &["results.csv would be overwritten"]);
}

#[test]
fn a_mistake_is_refused_before_any_run() {
    let project = Project::empty();
    for (flags, words) in [
        ("--vary server.servise=1,2", "did you mean `service`"),
        ("--vary server.service=3..1", "is empty"),
        ("--vary server.service=60:120:20", "a range is `FIRST..=LAST:STEP`, as in `60..=120:20`"),
        ("--vary way=Direct,Detuor", "did you mean `Detour`"),
        ("--vary Strike=maybe", "`on` or `off`"),
        ("--vary seed=1,2", "--replications"),
        ("--measure sink.cuont", "did you mean `count`"),
        ("--measure snik.count", "did you mean `sink`"),
        ("--measure pokes", "did you mean `desk.pokes`"),
        ("--measure sink.time.average", "mean"),
        ("--plot sink.cont", "did you mean `sink.count`"),
        ("--experiment pase", "did you mean `pace`"),
        ("--shard 0/2", "from 1 to N"),
    ] {
        project.shop(&format!("sweep --measure sink.count {flags} -o out")).fails(2, &[words]);
    }
    project.write("cases.csv", "server.service\n1\n#N/A\n");
    project.shop("sweep --measure sink.count --cases cases.csv -o out").fails(1, &["cases.csv:3:"]);
    assert!(!project.path("out").exists());
}

#[test]
fn a_range_of_one_value_and_a_measure_without_one_are_warned_of() {
    let flags = "--vary server.service=0.1..0.9 --measure desk.lengths.mean --vary desk.label=12:30";
    let warnings = ["its step is 1; add `:STEP`, as in `0.1..0.9:0.1`", "no finite value in 1 run,"];
    Project::empty().shop(&format!("sweep {flags} -o out")).fails(0, &warnings);
}

#[test]
fn a_built_binary_holds_its_experiment_and_flags_beat_it() {
    let project = Project::empty();
    project.shop("build -o shop").succeeds();
    let mut binary = std::process::Command::new(project.path("shop"));
    binary.current_dir(project.path("")).args("sweep --vary server.service=2 -o out".split(' '));
    Outcome::of(&mut binary).succeeds();
    let expected = "case,source.period,server.service,seed,sink.time.mean,error\n\
        slow,4,2,5,5,\nslow,4,2,6,5,\nfast,2,2,5,5,\nfast,2,2,6,5,\n";
    assert_eq!(project.read("out/results.csv"), expected);
    assert!(project.read("out/plot-1.svg").contains("Time &amp; pace"));
}

#[test]
fn a_spreadsheets_table_of_cases_gives_the_results_of_a_clean_one() {
    let project = Project::empty();
    let sweep = |name: &str, table: &str| {
        project.write(name, table);
        let said =
            project.shop(&format!("sweep --cases {name} --measure sink.count -o {name}-out")).fails(0, &[]);
        (project.read(&format!("{name}-out/results.csv")), said.stderr)
    };
    let (clean, _) = sweep(
        "clean",
        "case,server.service,desk.label,Strike,way\na,0.5,\"1,5\",false,Direct\nb,2.25,x,true,Detour\n",
    );
    let saved = "Plan for May;;;;\n\nCase;Server.Service;DESK.LABEL;strike;Way;Notes\na;0,5;1,5;FALSE;Direct;as before\n;;;;\nb;2,25;x;TRUE;Detour\n";
    let (results, said) = sweep("saved", &format!("{saved}Total;2,75;;;\n"));
    assert_eq!(results, clean);
    assert!(said.contains("saved:7: the row `Total` sums up the others"), "{said}");

    let (results, said) = sweep("own", "case,server.service\na,1\nb,2\ntotal,9\n");
    assert!(
        results.contains("\ntotal,9,") && said.contains("own:4: the row `total` runs as a case"),
        "{said}"
    );
    let (_, said) = sweep("note", "case,server.service\nbase,\nb,2\nSource: a guess\n");
    assert!(
        said.contains("note:4: the last row, `Source: a guess`, sets nothing") && !said.contains("base"),
        "{said}"
    );
    let (results, _) = sweep("lone", "server.service\n1\n2,5\nTotal\n");
    assert!(results.contains("\n2.5,") && results.lines().count() == 3, "{results}");
}

#[test]
fn varying_a_disabled_control_is_warned_of() {
    for (flags, is_warned) in [
        ("", true),
        ("--enable Strike --disable Strike", true),
        ("--enable Strike", false),
        ("--vary Strike=on,off", false),
    ] {
        let line = format!("sweep --until 2 --vary Strike.chance=0,1 --measure server.served -o out {flags}");
        let said = Project::empty().shop(&line).fails(0, &[]).stderr;
        assert_eq!(said.contains("disabled in every run; add --enable Strike"), is_warned, "{flags}: {said}");
    }
}

#[test]
fn a_report_names_its_cases_and_keeps_equal_lines_and_its_text_readable() {
    let project = Project::empty();
    project.write("cases.csv", "case,server.service\nas today,1\nslower,3\n");
    let sweep =
        "sweep --cases cases.csv --vary queue.capacity=50,60 --measure sink.count --measure server.served";
    project.shop(&format!("{sweep} -o out")).succeeds();
    assert!(project.read("out/plot-1.svg").contains("\nas today\n"));
    let plots = [
        "sink.count, server.served over queue.capacity where case=slower",
        "sink.count over case",
        "sink.count as histogram",
    ];
    let mut command = project.shop_command(&format!("{sweep} -o out"));
    crate::support::Outcome::of(command.args(plots.map(|plot| format!("--plot={plot}")))).succeeds();
    assert_eq!(project.read("out/plot-1.svg").matches("stroke-dasharray").count(), 1);
    assert!(
        project.read("out/plot-2.svg").contains("\nslower\n")
            && project.read("out/plot-3.svg").contains("% of the runs")
    );
    let report = project.read("out/report.html");
    let sizes = report.split("font-size").skip(1).map(|rest| {
        let digits = rest.trim_start_matches(['=', '"', ':', ' ']);
        digits[..digits.find(['"', 'p']).unwrap()].parse::<f64>().unwrap()
    });
    assert!(sizes.fold(f64::MAX, f64::min) >= 12.0 && !report.contains("svg { width"));
}

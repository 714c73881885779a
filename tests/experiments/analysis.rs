//! Paired differences and precision, on an M/M/1 queue.

use crate::support::Project;

const QUEUE: &str =
    "sweep --set source.variation=1 --set source.period=1 --set server.variation=1 --measure sink.time.mean";

/// The numbers under a heading.
fn column(table: &str, heading: &str) -> Vec<f64> {
    let place = table.lines().next().unwrap().split(',').position(|cell| cell == heading).unwrap();
    table.lines().skip(1).map(|row| row.split(',').nth(place).unwrap().parse().unwrap_or(f64::NAN)).collect()
}

#[test]
fn each_case_is_compared_seed_by_seed_with_its_own_baseline() {
    let project = Project::empty();
    let flags = "--until 200 --vary way=Direct,Detour --vary server.service=0.5,0.6 --replications 3 -o out";
    project.shop(&format!("{QUEUE} {flags} --baseline server.service=0.50")).succeeds();
    let (runs, summary) =
        (column(&project.read("out/results.csv"), "sink.time.mean"), project.read("out/summary.csv"));
    let figure = |name: &str| column(&summary, &format!("sink.time.mean:{name}"));
    for case in [1, 3] {
        let differences = [0, 1, 2].map(|seed| runs[3 * case + seed] - runs[3 * (case - 1) + seed]);
        let mean = differences.iter().sum::<f64>() / 3.0;
        let deviation = (differences.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
        assert!((figure("difference")[case] - mean).abs() < 1e-12 && figure("difference")[case - 1].is_nan());
        assert!(
            (figure("difference_high95")[case] - mean - 4.302_653 * deviation / 3f64.sqrt()).abs() < 1e-6
        );
        assert_eq!(figure("p")[case] < 0.05, figure("difference_low95")[case] > 0.0);
    }
    assert!(project.read("out/report.html").contains("Differences from server.service=0.50"));

    project
        .shop(&format!("{QUEUE} {flags} --baseline server.servce=0.5"))
        .fails(2, &["did you mean `server.service`"]);
    project
        .shop(&format!("{QUEUE} {flags} --baseline way=Detuor"))
        .fails(2, &["no case has that", "`Detour`"]);
    project.write("cases.csv", "case,server.service,way\nold,0.5,Direct\nnew,0.4,Detour\nother,0.5,Detour\n");
    let table = format!("{QUEUE} --cases cases.csv -o table --baseline");
    project.shop(&format!("{table} server.service=0.5")).fails(2, &["several cases"]);
    project.shop(&format!("{table} case=old")).succeeds();
    assert!(
        column(&project.read("table/summary.csv"), "sink.time.mean:difference")[1..]
            .iter()
            .all(|it| *it > 1.0)
    );
}

#[test]
fn the_intervals_hold_the_values_of_theory_about_95_times_in_100() {
    let (project, mut hits) = (Project::empty(), [0; 2]);
    for study in 0..40 {
        let flags =
            format!("--until 400 --vary server.service=0.25,0.4 --replications 5 --seed {}", 5 * study);
        project.shop(&format!("{QUEUE} {flags} --baseline server.service=0.25 -o {study}")).succeeds();
        let summary = project.read(&format!("{study}/summary.csv"));
        let figure = |name: String| column(&summary, &format!("sink.time.mean:{name}"))[1];
        // The mean time is `service / (1 - service)`.
        for (hits, (of, theory)) in hits.iter_mut().zip([("", 2.0 / 3.0), ("difference_", 1.0 / 3.0)]) {
            *hits +=
                u32::from((figure(format!("{of}low95"))..figure(format!("{of}high95"))).contains(&theory));
        }
    }
    // At 95%, fewer than 34 of 40 has a chance of 0.3%.
    assert!(hits.iter().all(|hits| *hits >= 34) && hits != [40; 2], "{hits:?}");
}

#[test]
fn a_sweep_goes_on_until_its_precision_is_reached_with_any_jobs() {
    let project = Project::empty();
    let sweep =
        |flags: &str| project.shop(&format!("{QUEUE} --until 100 --vary server.service=0.25,0.5 {flags}"));
    sweep("--precision 8% --jobs 1 -o one").succeeds();
    sweep("--replications 90 -o three").succeeds();
    sweep("--precision 8% --jobs 3 -o three").succeeds();
    let summary = project.read("one/summary.csv");
    assert_eq!(summary, project.read("three/summary.csv"));
    let [count, mean, high] =
        ["n", "mean", "high95"].map(|name| column(&summary, &format!("sink.time.mean:{name}")));
    let shares = [0, 1].map(|case| high[case] / mean[case] - 1.0);
    assert!(count[0] > 10.0 && shares.iter().all(|share| *share <= 0.08) && shares[1] > 0.05, "{summary}");

    sweep("--precision 0.0001 --max-replications 12 -o short")
        .fails(1, &["not reached", "after 12 replications"]);
    assert_eq!(column(&project.read("short/summary.csv"), "sink.time.mean:n"), [12.0; 2]);
    sweep("--precision tight -o bad").fails(2, &["`5%`"]);
}

/// The numbers that a run has printed under a name.
fn printed(output: &str, name: &str) -> Vec<f64> {
    let rows = output.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    rows.filter(|row| row[1] == name).map(|row| row[2].parse().unwrap()).collect()
}

const RANDOM: &str =
    "--set source.variation=1 --set source.period=1 --set server.variation=1 --set server.service=0.7";

/// When each job reached the sink, and how long it had been on its way.
fn stays(project: &Project, flags: &str) -> Vec<(f64, f64)> {
    project.shop(&format!("run {RANDOM} {flags} --trace jobs.jsonl --watch sink.in")).succeeds();
    let trace = project.read("jobs.jsonl");
    let rows = trace.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let stay = |row: serde_json::Value| {
        Some((row["t"].as_f64()?, row["t"].as_f64()? - row["value"]["born"].as_f64()?))
    };
    rows.filter_map(stay).collect()
}

fn mean_between(stays: &[(f64, f64)], start: f64, end: f64) -> f64 {
    let within: Vec<_> = stays.iter().filter(|(time, _)| start < *time && *time <= end).collect();
    within.iter().map(|(_, stay)| stay).sum::<f64>() / within.len() as f64
}

#[test]
fn a_warm_up_and_batches_give_the_means_of_the_traced_jobs() {
    let project = Project::empty();
    project.write(
        "faster.xml",
        r#"<changes><change at="90"><setParameter name="server.service" value="0.4"/></change></changes>"#,
    );
    for (seed, more) in [(1, ""), (2, "--changes faster.xml"), (3, "--enable Strike --set Strike.chance=0.3")]
    {
        let flags = format!("--until 250 --seed {seed} {more}");
        let (stays, run) =
            (stays(&project, &flags), format!("run {RANDOM} {flags} --warm-up 50 --measure sink.time.mean"));
        let whole = project.shop(&format!("{run} --measure sink.count --trace t.csv --sample 25")).succeeds();
        assert!((printed(&whole, "sink.time.mean")[0] - mean_between(&stays, 50.0, 250.0)).abs() < 1e-7);
        assert_eq!(
            printed(&whole, "sink.count"),
            [stays.iter().filter(|(time, _)| *time > 50.0).count() as f64]
        );

        let batches = project.shop(&format!("{run} --batches 4")).succeeds();
        let means = [50.0, 100.0, 150.0, 200.0].map(|start| mean_between(&stays, start, start + 50.0));
        assert!(
            printed(&batches, "sink.time.mean")
                .iter()
                .zip(means)
                .all(|(own, mean)| (own - mean).abs() < 1e-7)
        );
        assert!((printed(&batches, "sink.time.mean:mean")[0] - means.iter().sum::<f64>() / 4.0).abs() < 1e-7);
        project.shop(&format!("{} --batches 4 -o {seed}", run.replacen("run", "sweep", 1))).succeeds();
        assert_eq!(
            column(&project.read(&format!("{seed}/results.csv")), "sink.time.mean"),
            printed(&batches, "sink.time.mean")
        );
        let high = column(&project.read(&format!("{seed}/summary.csv")), "sink.time.mean:high95");
        assert_eq!(high, printed(&batches, "sink.time.mean:high95"));

        // A saved run keeps its warm-up, whether that is over or not.
        for cut in [20, 50, 120] {
            project.shop(&format!("{run} --until {cut} --save run.saved")).succeeds();
            let rest =
                project.shop("run --restore run.saved --until 250 --measure sink.time.mean").succeeds();
            assert_eq!(printed(&rest, "sink.time.mean"), printed(&whole, "sink.time.mean"), "{cut}");
        }
    }
}

#[test]
fn a_warm_up_that_cannot_do_its_work_says_so() {
    let project = Project::empty();
    project.shop("run --warm-up 10").fails(2, &["leaves nothing of a run that ends at 10"]);
    project.shop("run --until inf --batches 5 --measure sink.count").fails(2, &["give --until"]);
    project.write("in.csv", "t,port,value\n1,poke,\n");
    let plain = project.shop("run --warm-up 5 --input in.csv --measure desk.pokes --measure sink.count");
    assert_eq!(plain.stderr.matches("is no statistic").count(), 1, "{}", plain.stderr);
    // Without an end time, the run ends with its last job.
    let short = "--until inf --set source.limit=2 --warm-up 100 --measure sink.count";
    let outcome = project.shop(&format!("run {short}"));
    assert!(
        outcome.stderr.contains("ended at time 5, before the end of its warm-up")
            && outcome.stdout.ends_with("5\tsink.count\t2\n")
    );
    project.shop(&format!("sweep {short} -o short")).fails(1, &["before the end of its warm-up"]);
    project.shop("run --save run.saved").succeeds();
    project
        .shop("run --restore run.saved --until 20 --warm-up 4")
        .fails(2, &["before the time of the saved run, 10"]);
    let later =
        project.shop("run --restore run.saved --until 20 --warm-up 10 --measure source.count").succeeds();
    assert_eq!(printed(&later, "source.count"), [5.0]);
    let growing =
        project.shop("run --until 400 --set server.service=3 --batches 20 --measure queue.occupancy.mean");
    assert!(growing.stderr.contains("are correlated"), "{}", growing.stderr);
}

#[test]
fn the_intervals_of_batch_means_hold_the_value_of_theory() {
    let project = Project::empty();
    let flags = "--until 2050 --warm-up 50 --batches 10 --set server.service=0.4 --replications 40 -o out";
    project.shop(&format!("{QUEUE} {flags}")).succeeds();
    let batches = column(&project.read("out/results.csv"), "sink.time.mean");
    let holds_theory = |run: &&[f64]| {
        let mean = run.iter().sum::<f64>() / 10.0;
        let deviation = (run.iter().map(|batch| (batch - mean).powi(2)).sum::<f64>() / 9.0).sqrt();
        (mean - 2.0 / 3.0).abs() < 2.262 * deviation / 10f64.sqrt()
    };
    assert!(batches.len() == 400 && batches.chunks(10).filter(holds_theory).count() >= 34);
}

#[test]
fn the_report_shows_when_a_run_settles() {
    let project = Project::empty();
    // The queue grows until 100, and is worked off at about 200.
    project.write(
        "rush.xml",
        r#"<changes><change at="100"><setParameter name="source.period" value="2"/></change></changes>"#,
    );
    let flags =
        "--until 1000 --set source.period=0.5 --set server.variation=0.3 --changes rush.xml --replications 3";
    let sweep = |more: &str| project.shop(&format!("sweep {flags} --measure queue.occupancy.mean {more}"));
    let suggestion = sweep("--warm-up 0 -o settled").stderr;
    let time: f64 =
        suggestion.split("a warm-up of ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
    assert!((270.0..=330.0).contains(&time), "{suggestion}");
    assert!(project.read("settled/report.html").contains("Welch plot of queue.occupancy.mean"));
    assert!(
        sweep("--warm-up 10 --set server.service=3 -o growing").stderr.contains("has not clearly settled")
    );
    sweep("--warm-up 300 -o settled").fails(1, &["a different warm-up"]);
}

#[test]
fn any_quantile_is_that_of_the_traced_jobs() {
    let project = Project::empty();
    let mut stays: Vec<_> = stays(&project, "--until 500").into_iter().map(|(_, stay)| stay).collect();
    stays.sort_by(f64::total_cmp);
    for (name, share) in [("p5", 0.05), ("p80", 0.8), ("p97.5", 0.975), ("p975", 0.975), ("p100", 1.0)] {
        let output =
            project.shop(&format!("run {RANDOM} --until 500 --measure sink.quantiles.{name}")).succeeds();
        let exact = stays[(share * stays.len() as f64).ceil() as usize - 1];
        assert!(
            (printed(&output, &format!("sink.quantiles.{name}"))[0] / exact - 1.0).abs() < 0.004,
            "{name}"
        );
    }
    project.shop("run --measure sink.time.p80").fails(2, &["keeps no quantiles"]);
}

#[test]
fn wildcards_give_a_value_for_each_match_and_functions_join_them() {
    let project = Project::empty();
    let spare = r#"<addModel name="spare" model="Sink"/><addCoupling from="source.out" to="spare.in"/>"#;
    project.write("spare.xml", &format!(r#"<changes><change at="3">{spare}</change></changes>"#));
    let measures = "*.count sum(*.count) mean(*.time.mean) max(*.count) count(**.counts.*) sum(late[*].count) \
        merge(*.time).mean merge(*.time).deviation merge(*.quantiles).p60";
    let flags = format!(
        "--changes spare.xml --measure {}",
        Vec::from_iter(measures.split_whitespace()).join(" --measure ")
    );
    let output = project.shop(&format!("run {flags}")).succeeds();
    let values = Vec::from_iter(
        output.lines().filter(|line| !line.contains("done")).map(|line| line[3..].replace('\t', " ")),
    );
    // Four jobs took 1 to the sink, and four took 0 to the spare one.
    let deviation = format!("merge(*.time).deviation {}", (2.0_f64 / 7.0).sqrt());
    let expected = [
        "source.count 5",
        "sink.count 4",
        "spare.count 4",
        "sum(*.count) 13",
        "mean(*.time.mean) 0.5",
        "max(*.count) 5",
        "count(**.counts.*) 1",
        "sum(late[*].count) 0",
        "merge(*.time).mean 0.5",
        &deviation,
        "merge(*.quantiles).p60 1",
    ];
    assert_eq!(values, expected);

    project
        .shop("sweep --vary way=Direct,Detour --measure way/*.* --measure sink.quantiles -o out")
        .succeeds();
    let table = project.read("out/results.csv");
    assert!(
        table.starts_with("way,seed,way/router.counts,way/delay.length,sink.quantiles,error\nDirect,0,[4],,"),
        "{table}"
    );
    assert!(project.read("out/report.html").contains("Distribution of sink.quantiles"));
    for (measure, cause) in [
        ("*.cont", "did you mean `count`"),
        ("sum(snk[*].count)", "no component"),
        ("avg(*.count)", "one of `sum`"),
        ("sum(*.time)", "no number"),
        ("merge(*.count)", "is no `Tally`"),
    ] {
        project.shop(&format!("run --measure {measure}")).fails(2, &[cause]);
    }
}

#[test]
fn a_latin_hypercube_and_parts_of_parameters_make_cases() {
    let project = Project::empty();
    let flags = "--vary server.service=0.5..1.5 --vary server.servers=1..=4 --vary way/router.weights.0=1..2 --vary Strike=on,off";
    project.shop(&format!("sweep --latin 8 {flags} --measure sink.count -o out")).succeeds();
    let sorted = |name: &str| {
        let mut values = column(&project.read("out/results.csv"), name);
        values.sort_by(f64::total_cmp);
        values
    };
    assert!(sorted("server.service").iter().map(|value| ((value - 0.5) * 8.0) as usize).eq(0..8));
    assert!(sorted("way/router.weights.0").iter().map(|value| ((value - 1.0) * 8.0) as usize).eq(0..8));
    assert_eq!(sorted("server.servers"), [1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0]);
    assert_eq!(project.read("out/results.csv").matches(",on,").count(), 4);

    project.write("cases.csv", "Way/Router.Weights.1\n0\n1\n");
    project
        .shop("sweep --set way/router.weights=[1,9] --cases cases.csv --measure sink.count -o parts")
        .succeeds();
    assert_eq!(column(&project.read("parts/results.csv"), "sink.count"), [4.0, 2.0]);
    project
        .shop("sweep --vary way/router.weights.3=1,2 --measure sink.count -o bad")
        .fails(2, &["no element `3`"]);
    project.shop("run --set way/router.weights[0]=1").fails(2, &["did you mean `way/router.weights.0`"]);
    project.shop("sweep --latin 5 --measure sink.count -o bad").fails(2, &["--latin needs --vary"]);
}

#[test]
fn a_sweep_keeps_what_a_single_run_would_write() {
    let project = Project::empty();
    let (flags, scope) = (format!("{RANDOM} --until 30"), "--watch server --trace-from 5 --trace-to 20");
    let sweep =
        format!("sweep {flags} --vary way=Direct,Detour --replications 2 --measure sink.count -o out");
    project.shop(&format!("{sweep} --keep-output --keep-trace jsonl {scope}")).succeeds();
    let table = project.read("out/results.csv");
    for row in table.lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>()) {
        let run = format!(
            "run {flags} --choose way={} --seed {} --format csv --trace one.jsonl {scope}",
            row[0], row[1]
        );
        assert_eq!(project.shop(&run).succeeds(), project.read(&format!("out/{}", row[4])));
        assert_eq!(project.read("one.jsonl"), project.read(&format!("out/{}", row[5])));
    }
    assert!(table.ends_with(",outputs/case-2-seed-1.csv,traces/case-2-seed-1.jsonl\n"));
    project.shop(&sweep).fails(1, &["kept other outputs or traces"]);
    project.shop(&format!("{sweep}2 --keep-trace --watch servr")).fails(2, &["did you mean `server`"]);
}

#[test]
fn what_has_no_effect_on_a_study_gets_a_warning() {
    let project = Project::empty();
    let warns = |line: &str, words: &str| {
        let outcome = project.shop(line);
        assert!(outcome.stderr.contains(words), "{line}: {}", outcome.stderr);
    };
    let sweep = format!("{QUEUE} --until 50 --vary server.service=0.25,0.5");
    warns(&format!("{sweep} --set server.service=0.4 -o set"), "`--set server.service=0.4` has no effect");
    assert!(!project.read("set/report.html").contains("service=0.4"));
    warns(&format!("{sweep} --precision 5 -o absolute"), "did you mean `5%`?");
    assert!(project.read("absolute/report.html").contains("--precision 5"));
    warns(&format!("{sweep} --until 0 -o idle"), "varying `server.service` changes no measure");

    project.write(
        "late.xml",
        r#"<changes><change at="90"><setParameter name="server.service" value="2"/></change></changes>"#,
    );
    warns("run --until 50 --changes late.xml", "the change at 90 was not made, since the run ends at 50");
    project.write("late.xml", r#"<changes><change at="90min"/></changes>"#);
    project.shop("check --changes late.xml").fails(1, &["late.xml:1", "`at` must be a time"]);
    project.shop("run --until 5 --measure sink.quantiles.p0.95").fails(2, &["`p0.95` is unclear"]);
}

#[test]
fn a_restored_sweep_needs_time_and_says_what_its_statistics_hold() {
    let project = Project::empty();
    project.shop("run --until 30 --save warm.saved").succeeds();
    let sweep =
        |flags: &str| project.shop(&format!("sweep --restore warm.saved --measure sink.time.mean {flags}"));
    sweep("--until 20 -o early").fails(2, &["so nothing happens"]);
    assert!(sweep("--until 40 -o whole").stderr.contains("--warm-up 30 leaves it out"));
    assert!(!sweep("--until 40 --warm-up 30 -o fresh").stderr.contains("leaves it out"));
}

#[test]
fn the_one_case_of_many_that_has_no_steady_state_is_named() {
    let project = Project::empty();
    let services = Vec::from_iter((1..20).map(|step| (f64::from(step) / 50.0).to_string())).join(",");
    let flags =
        format!("--until 500 --warm-up 0 --replications 5 --vary server.service={services},1.5 -o out");
    let outcome = project.shop(&format!("{QUEUE} {flags}"));
    assert!(outcome.stderr.contains("with server.service=1.5"), "{}", outcome.stderr);
}

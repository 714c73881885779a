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

//! The study in `examples/antivirus`.

use std::collections::BTreeMap;

use crate::support::{Outcome, Project, repository};

#[test]
fn turnaround_grows_sharply_once_messages_come_faster_than_every_ten() {
    let project = Project::empty();
    let mut command = project.command();
    command.arg("sweep").arg(repository("examples/antivirus/model.xml"));
    Outcome::of(command.args(["--replications", "5", "-o", "out"])).succeeds();

    let summary = project.read("out/summary.csv");
    let rows: Vec<Vec<_>> = summary.lines().map(|line| line.split(',').collect()).collect();
    let mean = rows[0].iter().position(|name| *name == "frame/judge.peak:mean").unwrap();
    let peaks: BTreeMap<_, f64> =
        rows[1..].iter().map(|row| ((row[1], row[2]), row[mean].parse().unwrap())).collect();
    assert_eq!(peaks.len(), 64);
    for alerts in ["2", "3", "5", "10", "13", "14", "15", "R"] {
        let peaks = ["2", "3", "5", "10", "13", "14", "15"].map(|messages| peaks[&(messages, alerts)]);
        let [two, three, five, ten, ..] = peaks;
        // Two processors take 20, and each scanner may add 2; the rest is waiting.
        assert!(
            peaks[3..].iter().all(|peak| (20.0..30.0).contains(peak)),
            "alerts every {alerts}: {peaks:?}"
        );
        assert!(
            five > 2.0 * ten && three > five && two > three && two > 10.0 * ten,
            "alerts every {alerts}: {peaks:?}"
        );
    }
    for figure in 51..=55 {
        assert!(project.read(&format!("out/plot-{}.svg", figure - 50)).contains(&format!("Figure {figure}")));
    }
}

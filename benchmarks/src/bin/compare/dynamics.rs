//! What structure changes, controls and threads cost.

use anyhow::{Result, ensure};

use crate::lab::{Lab, Measurement};
use crate::report::Target::{AtLeast, AtMost};
use crate::report::{Report, Target};

/// Ratios of equal work differ by about this much from run to run.
const NOISE: f64 = 1.05;

fn ratio(first: &Measurement, second: &Measurement) -> f64 {
    first.figures.run_seconds / second.figures.run_seconds
}

pub fn churn(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut costs = Vec::new();
    for (label, residents) in [("1,000", 1_000), ("1,000,000", 1_000_000)] {
        let (work, flags) = (format!("churn among {label}"), format!("--set residents={residents}"));
        let runs = lab.race(&work, [lab.xml("churn", &flags)?, lab.program("macro-churn", &flags)])?;
        // Each step adds a guest with three operations, or removes it with one.
        ensure!(
            runs.iter().all(|run| run.figures.changes == 2 * run.figures.internal),
            "{work}: changes are missing"
        );
        let cost = runs.iter().map(Measurement::ns_per_transition).fold(0.0, f64::max);
        report.find(format!("{work}: ns a change"), cost, AtMost(300.0));
        costs.push(cost);
    }
    report.find("churn: among 1,000,000 over among 1,000", costs[1] / costs[0], AtMost(2.0));
    let [short, long] =
        [100_000, 10_000_000].map(|changes| lab.run(&lab.xml("churn", &format!("--until {changes}"))?));
    report.find(
        "churn: peak memory after 10,000,000 changes over after 100,000",
        long?.peak_bytes / short?.peak_bytes,
        AtMost(1.1),
    );
    Ok(())
}

pub fn controls(lab: &Lab, report: &mut Report) -> Result<()> {
    let [plain, ruled, delayed, transmitters] =
        ["ring", "ring-ruled", "ring-delayed", "ring-transmitters"].map(|model| lab.xml(model, ""));
    let [plain, ruled, delayed, transmitters] =
        lab.race("controls", [plain?, ruled?, delayed?, transmitters?])?;
    report.find("ring with a rule on one route: times the plain ring", ratio(&ruled, &plain), AtMost(NOISE));
    report.find(
        "delay by a control: times as fast as by transmitter models",
        ratio(&transmitters, &delayed),
        AtLeast(1.0),
    );
    Ok(())
}

pub fn threads(lab: &Lab, report: &mut Report) -> Result<()> {
    let pair = |model: &str, flags: &str| {
        let [one, two] = [1, 2].map(|threads| lab.xml(model, &format!("{flags} --threads {threads}")));
        let [one, two] = lab.race(&format!("{model} on two threads"), [one?, two?])?;
        ensure!(one.output == two.output, "{model}: two threads print other results than one");
        Ok((one, two))
    };
    let microseconds = |run: &Measurement| run.figures.run_seconds * 1e6 / run.figures.confluent as f64;
    let rounds = (20.0 * 10_000.0 / microseconds(&pair("heavy", "--set rounds=10000 --until 20")?.0)).round();
    let (one, two) = pair("heavy", &format!("--set rounds={rounds}"))?;
    report.find("heavy model: microseconds a transition", microseconds(&one), Target::None);
    report.find("heavy model: two threads, times as fast as one", ratio(&one, &two), AtLeast(1.7));
    for (model, work) in [("devstone", "DEVStone HO 200"), ("ring", "ring of 1,000"), ("gpt", "GPT")] {
        let (one, two) = pair(model, "")?;
        report.find(format!("{work}: time on two threads over one"), ratio(&two, &one), AtMost(NOISE));
    }
    Ok(())
}

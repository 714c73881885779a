//! Static models, beside the peers and the bare loops.

use anyhow::{Result, ensure};
use benchmarks::{Figures, devstone_counts};

use crate::lab::{Lab, Measurement};
use crate::report::Target::{AtLeast, AtMost};
use crate::report::{ENGINES, Report, Target, Timing};

/// Enters the timings, and returns ours: the slower of the XML form and the macro form.
fn enter(report: &mut Report, work: &str, runs: &[Measurement], columns: &[usize]) -> Result<f64> {
    ensure!(
        runs[0].output == runs[1].output,
        "{work}: the XML form and the macro form print different results"
    );
    ensure!(
        runs[0].figures.transitions() == runs[1].figures.transitions(),
        "{work}: the XML form and the macro form do different work"
    );
    enter_timings(report, work, runs, columns);
    Ok(runs[0].ns_per_transition().max(runs[1].ns_per_transition()))
}

/// `columns` has each run's place among the engines.
fn enter_timings(report: &mut Report, work: &str, runs: &[Measurement], columns: &[usize]) {
    let mut nanoseconds = vec![None; ENGINES.len()];
    for (run, &column) in runs.iter().zip(columns) {
        nanoseconds[column] = Some(run.ns_per_transition());
    }
    report.timings.push(Timing { work: work.to_owned(), nanoseconds });
}

/// The two peers that are no DEVS engines.
fn find_against_others(report: &mut Report, work: &str, ours: f64, [actors, simpy]: [&Measurement; 2]) {
    for (peer, run) in [("NeXosim", actors), ("SimPy", simpy)] {
        report.find(format!("{work}: times as fast as {peer}"), run.ns_per_transition() / ours, Target::None);
    }
}

fn check_counts(work: &str, found: &Figures, expected: &Figures) -> Result<()> {
    // The seeder is one more model, with one internal transition.
    let found = (
        found.models - 1,
        found.internal + found.confluent - 1,
        found.external + found.confluent,
        found.messages,
    );
    let expected = (expected.models, expected.internal, expected.external, expected.messages);
    ensure!(
        found == expected,
        "{work}: models, transitions and messages are {found:?}, but the closed form gives {expected:?}"
    );
    Ok(())
}

pub fn devstone(lab: &Lab, report: &mut Report) -> Result<()> {
    for (kind, size) in [("HI", 200), ("HO", 200), ("HI", 400), ("HO", 400), ("LI", 400), ("HOmod", 30)] {
        let (work, plain) = (format!("DEVStone {kind} {size}"), format!("devstone {kind} {size}"));
        let flags = format!("--set kind={kind} --set width={size} --set depth={size}");
        let runs = lab.race(
            &work,
            [
                lab.xml("devstone", &flags)?,
                lab.program("macro-devstone", &flags),
                lab.program("bare", &plain),
                lab.program("peer", &plain),
            ],
        )?;
        runs[..3]
            .iter()
            .try_for_each(|run| check_counts(&work, &run.figures, &devstone_counts(kind, size)))?;
        let (ours, [xml, _, bare, peer]) = (enter(report, &work, &runs, &[0, 1, 2, 3])?, &runs);
        let is_chain = matches!(kind, "HI" | "HO");
        report.find(
            format!("{work}: times as fast as xdevs"),
            peer.ns_per_transition() / ours,
            AtLeast(if is_chain { 12.0 } else { 8.0 }),
        );
        report.find(
            format!("{work}: times the bare loop"),
            ours / bare.ns_per_transition(),
            match kind {
                "LI" => Target::None,
                "HOmod" => AtMost(2.0),
                _ => AtMost(1.4),
            },
        );
        if (kind, size) == ("HO", 400) {
            report.find(
                format!("building {work}: times as fast as xdevs"),
                peer.figures.build_seconds / xml.figures.build_seconds,
                AtLeast(8.0),
            );
            report.find(
                format!("{work}: xdevs's memory over ours"),
                peer.peak_bytes / xml.peak_bytes,
                AtLeast(6.0),
            );
        }
    }
    Ok(())
}

pub fn ring(lab: &Lab, report: &mut Report) -> Result<()> {
    for (label, count) in [("1,000", 1_000), ("100,000", 100_000), ("1,000,000", 1_000_000)] {
        let (work, until) = (format!("ring of {label}"), 5_000_000 / count);
        let flags = format!("--set n={count} --until {until}");
        let runs = lab.race(
            &work,
            [
                lab.xml("ring", &flags)?,
                lab.program("macro-ring", &flags),
                lab.program("bare", &format!("ring {count} {until}")),
            ],
        )?;
        // The others make fewer events, and a million of their models would take minutes.
        let shorter = format!("ring {count} {}", until / 10);
        let others = (count < 1_000_000)
            .then(|| {
                lab.race(
                    &format!("{work} on other engines"),
                    [lab.program("actor-peer", &shorter), lab.simpy(&shorter)?],
                )
            })
            .transpose()?;
        let runs: Vec<_> = runs.into_iter().chain(others.into_iter().flatten()).collect();
        let ours = enter(report, &work, &runs, &[0, 1, 2, 5, 6])?;
        if let [_, _, _, actors, simpy] = &runs[..] {
            find_against_others(report, &work, ours, [actors, simpy]);
        }
        report.find(format!("{work}: times the bare loop"), ours / runs[2].ns_per_transition(), AtMost(1.5));
        if count == 1_000_000 {
            report.find(
                format!("{work}: peak bytes a model, whole process"),
                runs[0].peak_bytes / f64::from(count),
                AtMost(200.0),
            );
        }
    }
    Ok(())
}

pub fn gpt(lab: &Lab, report: &mut Report) -> Result<()> {
    let others =
        [("macro-gpt", ""), ("bare", "gpt 10000000"), ("peer", "gpt 10000000"), ("static-peer", "10000000")];
    let [by_macros, bare, peer, static_peer] = others.map(|(name, arguments)| lab.program(name, arguments));
    let (actors, simpy) = (lab.program("actor-peer", "gpt 1000000"), lab.simpy("gpt 200000")?);
    let runs = lab.race("GPT", [lab.xml("gpt", "")?, by_macros, bare, peer, static_peer, actors, simpy])?;
    ensure!(
        runs[..5].iter().all(|run| run.figures.transitions() == runs[0].figures.transitions()),
        "GPT: the engines do different work"
    );
    let ours = enter(report, "GPT", &runs, &[0, 1, 2, 3, 4, 5, 6])?;
    report.find("GPT: times as fast as xdevs", runs[3].ns_per_transition() / ours, AtLeast(3.0));
    report.find("GPT: times the time of xdevs-no-std", ours / runs[4].ns_per_transition(), AtMost(1.0));
    find_against_others(report, "GPT", ours, [&runs[5], &runs[6]]);
    Ok(())
}

pub fn line(lab: &Lab, report: &mut Report) -> Result<()> {
    const WORK: &str = "M/M/1 line";
    const TRANSITIONS_A_JOB: f64 = 7.0;
    let (bare, actors) = (lab.program("bare", "line 2000000"), lab.program("actor-peer", "line 1000000"));
    let runs = lab.race(WORK, [lab.xml("line", "")?, bare, actors, lab.simpy("line 100000")?])?;
    enter_timings(report, WORK, &runs, &[0, 2, 5, 6]);
    let ours = runs[0].ns_per_transition();
    report.find(format!("{WORK}: ns a job"), TRANSITIONS_A_JOB * ours, Target::None);
    report.find(format!("{WORK}: times the bare loop"), ours / runs[1].ns_per_transition(), AtMost(3.0));
    find_against_others(report, WORK, ours, [&runs[2], &runs[3]]);
    Ok(())
}

pub fn kinds(lab: &Lab, report: &mut Report) -> Result<()> {
    const WORK: &str = "ring of 40 types";
    let [many, one] = lab.race(WORK, [lab.xml("kinds", "")?, lab.xml("ring", "")?])?;
    let ratio = many.ns_per_transition() / one.ns_per_transition();
    enter_timings(report, WORK, &[many], &[0]);
    report.find(format!("{WORK}: times the ring of one type"), ratio, AtMost(1.4));
    Ok(())
}

pub fn memory(lab: &Lab, report: &mut Report) -> Result<()> {
    eprintln!("measuring one large model among small ones");
    let [with, without] =
        ["one-large", "ring"].map(|model| lab.run(&lab.xml(model, "--set n=1000000 --until 1")?));
    // A second kind gives every slot a tag of 8 bytes, whatever its size.
    report.find(
        "one model of 8 kB in a ring of 1,000,000: peak memory over the ring alone",
        with?.peak_bytes / without?.peak_bytes,
        AtMost(1.05),
    );
    Ok(())
}

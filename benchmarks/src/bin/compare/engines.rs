//! Static models, beside the peers and the bare loops.

use anyhow::{Result, ensure};
use benchmarks::{Figures, devstone_counts};

use crate::lab::{Lab, Measurement};
use crate::report::Target::{AtLeast, AtMost};
use crate::report::{Report, Target, Timing};

/// Enters the timings, and returns ours: the slower of the XML form and the macro form.
fn enter(report: &mut Report, work: &str, runs: &[Measurement]) -> Result<f64> {
    ensure!(
        runs[0].output == runs[1].output,
        "{work}: the XML form and the macro form print different results"
    );
    ensure!(
        runs[0].figures.transitions() == runs[1].figures.transitions(),
        "{work}: the XML form and the macro form do different work"
    );
    let nanoseconds: Vec<f64> = runs.iter().map(Measurement::ns_per_transition).collect();
    let ours = nanoseconds[0].max(nanoseconds[1]);
    report.timings.push(Timing { work: work.to_owned(), nanoseconds });
    Ok(ours)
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
        let (ours, [xml, _, bare, peer]) = (enter(report, &work, &runs)?, &runs);
        let is_chain = matches!(kind, "HI" | "HO");
        report.find(
            format!("{work}: times as fast as xdevs"),
            peer.ns_per_transition() / ours,
            AtLeast(if is_chain { 12.0 } else { 8.0 }),
        );
        report.find(
            format!("{work}: times the bare loop"),
            ours / bare.ns_per_transition(),
            if is_chain { AtMost(2.0) } else { Target::None },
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
        let ours = enter(report, &work, &runs)?;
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
    let runs = lab.race("GPT", [lab.xml("gpt", "")?, by_macros, bare, peer, static_peer])?;
    ensure!(
        runs.iter().all(|run| run.figures.transitions() == runs[0].figures.transitions()),
        "GPT: the engines do different work"
    );
    let ours = enter(report, "GPT", &runs)?;
    report.find("GPT: times as fast as xdevs", runs[3].ns_per_transition() / ours, AtLeast(3.0));
    report.find("GPT: times the time of xdevs-no-std", ours / runs[4].ns_per_transition(), AtMost(1.0));
    Ok(())
}

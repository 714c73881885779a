//! PHOLD in two partitions against one thread of the same binary, as whole processes.

use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::lab::Lab;
use crate::report::{Report, Target};

pub fn phold(lab: &Lab, report: &mut Report) -> Result<()> {
    let sizes = [
        ("100,000", 200, Target::AtLeast(1.6)),
        ("1,000", 5000, Target::None),
        ("100", 50_000, Target::None),
    ];
    for (cells, until, target) in sizes {
        eprintln!("measuring PHOLD with {cells} cells");
        let (program, mut best, mut outputs) = (lab.built("phold")?, [f64::INFINITY; 2], Vec::new());
        lab.best_of(|| {
            for (threads, best) in (1..).zip(&mut best) {
                let flags = format!("--set n={} --until {until} --threads {threads}", cells.replace(',', ""));
                let started = Instant::now();
                outputs.push(Command::new(&program).args(flags.split(' ')).output()?);
                *best = best.min(started.elapsed().as_secs_f64());
            }
            Ok(0.0)
        })?;
        let is_right =
            outputs.iter().all(|output| output.status.success() && output.stdout == outputs[0].stdout);
        ensure!(is_right, "PHOLD with {cells} cells fails, or prints something else on two threads");
        report.find(format!("PHOLD of {cells} cells: seconds on one thread"), best[0], Target::None);
        report.find(format!("PHOLD of {cells} cells: two threads, times as fast"), best[0] / best[1], target);
    }
    Ok(())
}

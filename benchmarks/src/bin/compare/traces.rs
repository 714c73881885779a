//! How fast a CSV trace is written, by a built binary and under `devs run`.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::lab::{Lab, timed};
use crate::report::Report;
use crate::report::Target::{self, AtLeast};

pub fn rows(lab: &Lab, report: &mut Report) -> Result<()> {
    // Most of the line's rows are statistics, each with up to eight figures.
    let works = [("ring", "ring", "1000", true), ("M/M/1 line", "line", "20000", false)];
    for (work, model, until, has_target) in works {
        eprintln!("measuring the trace of the {work}");
        let trace = lab.scratch.path().join("trace.csv");
        let measure = |command: &mut Command| {
            command.args(["--until", until, "--trace"]).arg(&trace);
            let mut write = || {
                let _ = fs::remove_file(&trace);
                timed(command)
            };
            // This leaves the binary in the cache.
            write()?;
            anyhow::Ok((lab.best_of(write)?, fs::read(&trace)?))
        };
        let (built, text) = measure(&mut Command::new(lab.built(model)?))?;
        let (quick, same) = measure(lab.devs().arg("run").arg(lab.model(model)))?;
        ensure!(text == same, "{work}: `devs run` writes another trace than the binary");
        let millions = text.iter().filter(|byte| **byte == b'\n').count() as f64 / 1e6;
        let target = |least| if has_target { AtLeast(least) } else { Target::None };
        report.find(format!("CSV trace of the {work}: million rows a second"), millions / built, target(4.0));
        report.find(
            format!("CSV trace of the {work}, `devs run`: million rows a second"),
            millions / quick,
            target(2.0),
        );
    }
    Ok(())
}

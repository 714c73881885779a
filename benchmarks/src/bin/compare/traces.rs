//! How fast a CSV trace is written, by a built binary and under `devs run`.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::lab::{Lab, timed};
use crate::report::Report;
use crate::report::Target::{self, AtLeast};

/// A child inherits this process's peak memory, so reading a trace whole would spoil later figures.
fn rows_and_digest(trace: &Path) -> Result<(u64, u64)> {
    let (mut rows, mut digest) = (0, DefaultHasher::new());
    for row in BufReader::new(File::open(trace)?).split(b'\n') {
        digest.write(&row?);
        rows += 1;
    }
    Ok((rows, digest.finish()))
}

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
            anyhow::Ok((lab.best_of(write)?, rows_and_digest(&trace)?))
        };
        let (built, written) = measure(&mut Command::new(lab.built(model)?))?;
        let (quick, same) = measure(lab.devs().arg("run").arg(lab.model(model)))?;
        ensure!(written == same, "{work}: `devs run` writes another trace than the binary");
        let millions = written.0 as f64 / 1e6;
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

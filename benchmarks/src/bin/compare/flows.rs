//! Flows against SimPy, and among many entities.

use std::process::Command;

use anyhow::Result;

use crate::lab::{Lab, timed};
use crate::report::Report;
use crate::report::Target::{self, AtLeast, AtMost};

/// About four years of the emergency department, with 256,000 patients.
const MINUTES: &str = "2000000";

pub fn against_simpy(lab: &Lab, report: &mut Report) -> Result<()> {
    let environment = lab.scratch.path().join("simpy");
    timed(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    timed(Command::new(environment.join("bin/pip")).args(["install", "simpy==4.1.*"]))?;
    let (example, program) = (lab.example("emergency"), lab.scratch.path().join("emergency"));
    timed(lab.devs().arg("build").arg(example.join("model.xml")).arg("-o").arg(&program))?;

    eprintln!("measuring the emergency department");
    let (mut ours, mut theirs) = (Command::new(program), Command::new(environment.join("bin/python")));
    ours.args(["--set=plan=Day", "--until", MINUTES, "--measure=doctor"]);
    theirs.arg(example.join("emergency.py")).args(["Day", MINUTES, "0"]);
    let (ours, theirs) = (lab.best_of(|| timed(&mut ours))?, lab.best_of(|| timed(&mut theirs))?);
    report.find("emergency department: seconds in SimPy", theirs, Target::None);
    report.find("emergency department: times as fast as SimPy", theirs / ours, AtLeast(100.0));
    Ok(())
}

pub fn crowd(lab: &Lab, report: &mut Report) -> Result<()> {
    let [few, many] = [10, 1_000_000].map(|waiting| lab.xml("crowd", &format!("--set waiting={waiting}")));
    let [few, many] = lab.race("crowds", [few?, many?])?;
    report.find("crowd of 10: ns a service", few.ns_per_transition(), Target::None);
    // The logarithm of a million is six times that of ten.
    let ratio = many.ns_per_transition() / few.ns_per_transition();
    report.find("crowd: among 1,000,000 over among 10", ratio, AtMost(6.0));
    report.find("crowd: bytes for each of 1,000,000 entities", many.peak_bytes / 1e6, Target::None);
    Ok(())
}

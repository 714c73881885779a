//! Flows against SimPy, and among many entities.

use std::process::Command;

use anyhow::Result;

use crate::lab::{Lab, timed};
use crate::report::Report;
use crate::report::Target::{self, AtLeast, AtMost};

/// About four years of the emergency department, with 256,000 patients.
const MINUTES: &str = "2000000";

pub fn against_simpy(lab: &Lab, report: &mut Report) -> Result<()> {
    let (example, program, python) = (lab.example("emergency"), lab.built("emergency")?, lab.python()?);
    eprintln!("measuring the emergency department");
    let (mut ours, mut theirs) = (Command::new(program), Command::new(python));
    ours.args(["--set=plan=Day", "--until", MINUTES, "--measure=doctor"]);
    theirs.arg(example.join("emergency.py")).args(["Day", MINUTES, "0"]);
    let (ours, theirs) = (lab.best_of(|| timed(&mut ours))?, lab.best_of(|| timed(&mut theirs))?);
    report.find("emergency department: seconds in SimPy", theirs, Target::None);
    report.find("emergency department: times as fast as SimPy", theirs / ours, AtLeast(100.0));
    Ok(())
}

pub fn crowd(lab: &Lab, report: &mut Report) -> Result<()> {
    // The logarithm of a million is six times that of ten. A random order also misses the processor's caches.
    for (order, spread, target) in [("in order", 0, AtMost(6.0)), ("in a random order", 1, Target::None)] {
        let [few, many] = [10, 1_000_000]
            .map(|waiting| lab.xml("crowd", &format!("--set waiting={waiting} --set spread={spread}")));
        let [few, many] = lab.race(&format!("crowds served {order}"), [few?, many?])?;
        let (small, large) = (few.ns_per_transition(), many.ns_per_transition());
        report.find(format!("crowd served {order}: ns a service among 10"), small, Target::None);
        report.find(format!("crowd served {order}: among 1,000,000 over among 10"), large / small, target);
        if spread == 0 {
            report.find("crowd: bytes for each of 1,000,000 entities", many.peak_bytes / 1e6, Target::None);
        }
    }
    Ok(())
}

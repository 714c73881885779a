//! The figures, and the targets that they are held to.

use std::fmt;

pub const ENGINES: [&str; 7] =
    ["devs, XML", "devs, macros", "bare loop", "xdevs", "xdevs-no-std", "NeXosim", "SimPy"];

/// Nanoseconds per transition for each of `ENGINES` that takes part.
pub struct Timing {
    pub work: String,
    pub nanoseconds: Vec<Option<f64>>,
}

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    None,
}

#[derive(Default)]
pub struct Report {
    pub timings: Vec<Timing>,
    findings: Vec<(String, f64, Target)>,
}

impl Report {
    pub fn find(&mut self, what: impl Into<String>, value: f64, target: Target) {
        self.findings.push((what.into(), value, target));
    }
}

/// Three significant digits, or all whole ones.
pub fn rounded(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.decimals$}")
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.timings.is_empty() {
            writeln!(
                f,
                "| ns per transition | {} |\n|---|{}",
                ENGINES.join(" | "),
                "--:|".repeat(ENGINES.len())
            )?;
            for Timing { work, nanoseconds } in &self.timings {
                let cells: Vec<String> = (0..ENGINES.len())
                    .map(|engine| nanoseconds.get(engine).copied().flatten().map(rounded).unwrap_or_default())
                    .collect();
                writeln!(f, "| {work} | {} |", cells.join(" | "))?;
            }
            writeln!(f)?;
        }
        writeln!(f, "| figure | measured | target | |\n|---|--:|---|---|")?;
        for (what, value, target) in &self.findings {
            let verdict = |is_met| if is_met { "met" } else { "**missed**" };
            let (target, verdict) = match *target {
                Target::AtLeast(bound) => (format!("at least {bound}"), verdict(*value >= bound)),
                Target::AtMost(bound) => (format!("at most {bound}"), verdict(*value <= bound)),
                Target::None => (String::new(), ""),
            };
            writeln!(f, "| {what} | {} | {target} | {verdict} |", rounded(*value))?;
        }
        Ok(())
    }
}

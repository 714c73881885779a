//! The examples, whose models were written for their own sake.

use anyhow::Result;

use crate::lab::Lab;
use crate::report::{Report, Target};

const EXAMPLES: [(&str, &str, &str); 4] = [
    ("emergency", "for 2,000,000 minutes", "--set plan=Day --until 2000000"),
    ("wsn", "with 10,000 sensors", "--set sensors=10000"),
    ("wargame", "to its end", ""),
    ("antivirus", "for 2,000,000 time units", "--until 2000000"),
];

pub fn speeds(lab: &Lab, report: &mut Report) -> Result<()> {
    for (example, size, flags) in EXAMPLES {
        let work = format!("`examples/{example}` {size}");
        let [run] = lab.race(&work, [lab.xml(example, flags)?])?;
        report.find(format!("{work}: ms"), run.figures.run_seconds * 1e3, Target::None);
        report.find(format!("{work}: ns a transition"), run.ns_per_transition(), Target::None);
    }
    Ok(())
}

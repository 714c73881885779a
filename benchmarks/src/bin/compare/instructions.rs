//! Counts of instructions, which repeat where times do not. They need valgrind.

use anyhow::Result;

use crate::lab::Lab;
use crate::report::{Report, Target};

/// Each work's model, and the flags of a short and of a long run.
const WORKS: [(&str, &str, [&str; 2]); 4] = [
    (
        "DEVStone HI",
        "devstone",
        [
            "--set kind=HI --set width=40 --set depth=40 --max-steps 2",
            "--set kind=HI --set width=40 --set depth=40",
        ],
    ),
    ("ring of 1,000", "ring", ["--set n=1000 --until 10", "--set n=1000 --until 110"]),
    ("GPT", "gpt", ["--max-steps 10000", "--max-steps 210000"]),
    (
        "churn among 1,000",
        "churn",
        ["--set residents=1000 --max-steps 10000", "--set residents=1000 --max-steps 50000"],
    ),
];

/// The difference between two runs leaves out what starting and building cost.
pub fn count(lab: &Lab, report: &mut Report) -> Result<()> {
    for (work, model, [short, long]) in WORKS {
        eprintln!("counting {work}");
        let ((before, few), (after, many)) =
            (lab.count_instructions(model, short)?, lab.count_instructions(model, long)?);
        let each = (after - before) / (many.transitions() - few.transitions()) as f64;
        report.find(format!("{work}: instructions a transition"), each, Target::None);
    }
    Ok(())
}

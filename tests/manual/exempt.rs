//! All that the manual shows and these tests do not run.

/// Its commands install things, and `.ci/install` runs them.
pub const PAGES: [&str; 1] = ["docs/install.md"];

/// A page, and the language of its blocks that only ns-2 or Python could read. `.ci/python` runs those of its page.
pub const BLOCKS: [(&str, &str); 3] =
    [("docs/python.md", "pycon"), ("docs/cosimulation.md", "tcl"), ("docs/tutorial.md", "python")];

#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    Ns2,
    Helics,
    Slurm,
    Xmllint,
    CxxCompiler,
    ServesUntilStopped,
    LongMeasurement,
    BuildsOrInstallsTheProject,
}

pub const ANY_PAGE: &str = "";

/// A page, text that the command holds, and why it cannot run here. Its flags are still tried.
pub const COMMANDS: &[(&str, &str, Reason)] = &[
    (ANY_PAGE, "cargo build", Reason::BuildsOrInstallsTheProject),
    (ANY_PAGE, "cargo install", Reason::BuildsOrInstallsTheProject),
    (ANY_PAGE, "cargo test", Reason::BuildsOrInstallsTheProject),
    (ANY_PAGE, "devs studio", Reason::ServesUntilStopped),
    (ANY_PAGE, "--manifest-path benchmarks/", Reason::LongMeasurement),
    ("docs/cosimulation.md", "devs run pair.xml", Reason::Ns2),
    ("docs/cosimulation.md", "--part", Reason::Helics),
    ("docs/experiments.md", "--on slurm", Reason::Slurm),
    ("docs/files.md", "xmllint", Reason::Xmllint),
    ("docs/files.md", "fuzz/run", Reason::LongMeasurement),
    ("docs/python.md", "pip ", Reason::BuildsOrInstallsTheProject),
    ("examples/federation/README.md", "devs ", Reason::Helics),
    ("examples/native/README.md", "devs run", Reason::CxxCompiler),
    ("examples/ns2-battle/README.md", "devs run", Reason::Ns2),
    ("examples/ns2-tank/README.md", "devs run", Reason::Ns2),
    ("examples/ns2-tank/README.md", "ns alone.tcl", Reason::Ns2),
    ("examples/wargame/README.md", "--enable Network", Reason::Helics),
    ("examples/wargame/README.md", "--enable Ns2", Reason::Ns2),
    ("examples/wargame/README.md", "devs build", Reason::LongMeasurement),
    ("examples/wargame/README.md", "./survival.py", Reason::LongMeasurement),
    ("examples/wsn/README.md", "devs build", Reason::LongMeasurement),
    ("examples/wsn/README.md", "./tables.py", Reason::LongMeasurement),
];

pub fn reason(page: &str, command: &str) -> Option<Reason> {
    let mut listed = COMMANDS.iter().filter(|(listed, ..)| [ANY_PAGE, page].contains(listed));
    listed.find(|(_, text, _)| command.contains(text)).map(|(.., reason)| *reason)
}

//! Runs the commands of a page, or tries the flags of those that are exempt.

use crate::exempt::{self, Reason};
use crate::page::{Command, agrees};
use crate::read;
use crate::reader::{Reader, Verdict};
use crate::support::{Outcome, repository, shell};

impl Reader<'_> {
    pub fn command(&self, Command { text, shown }: &Command) -> Verdict {
        // In a checkout, Cargo runs the very command that is under test.
        let text = text.replace("cargo run --release -- ", "devs ").replace("cargo run -- ", "devs ");
        let verdict = match exempt::reason(self.page, &text) {
            Some(reason) => self.try_flags(&text, reason),
            None if text.starts_with("cargo run -p ") && self.has_own_test() => Ok(()),
            None if text.starts_with("cargo ") => Err("Cargo is not run here; see exempt.rs".to_owned()),
            None => self.run(&text, shown.as_deref()),
        };
        verdict.map_err(|fault| format!("`{text}`: {fault}"))
    }

    /// See `example_crate.rs`.
    fn has_own_test(&self) -> bool {
        self.page.starts_with("examples/") && repository(self.home()).join("tests/readme.rs").exists()
    }

    fn run(&self, text: &str, shown: Option<&str>) -> Verdict {
        let Outcome { status, stdout, stderr } = Outcome::of(&mut shell(&self.path(""), text));
        let shows_error = shown.is_some_and(|shown| shown.lines().any(|line| line.starts_with("error")));
        if (status == Some(0)) == shows_error {
            return Err(format!("its status is {status:?}\n{stderr}"));
        }
        let printed = stdout + &stderr;
        match shown {
            Some(shown) if !agrees(shown, &printed) => Err(format!("it prints\n{printed}")),
            _ => Ok(()),
        }
    }

    /// A `--help` at the end is reached only if the flags before it are right, and then nothing runs.
    /// For `devs run`, it compiles the model too.
    fn try_flags(&self, text: &str, reason: Reason) -> Verdict {
        let words: Vec<_> = text.split_whitespace().collect();
        match words[..] {
            ["devs" | "cargo", ..] if words.iter().any(|word| ["&&", "||", "|", "&"].contains(word)) => {
                Err("an exempt command needs a line of its own".to_owned())
            }
            ["devs", "run", model] if reason == Reason::CxxCompiler => self.check(model),
            ["devs", ..] => self.run(&format!("{text} --help"), None),
            ["cargo", ..] => {
                let (cargo, passed_on) = text.split_once(" -- ").unwrap_or((text, ""));
                self.run(&format!("{cargo} --help"), None)?;
                if reason == Reason::LongMeasurement { benchmarks_know(passed_on) } else { Ok(()) }
            }
            _ => {
                let program = words.first().filter(|program| program.contains('/'));
                let mut scripts = words.iter().filter(|word| word.ends_with(".tcl")).chain(program);
                let home = repository(self.home());
                let lost = scripts.find(|script| !home.join(script).exists());
                lost.map_or(Ok(()), |script| Err(format!("there is no {script}")))
            }
        }
    }
}

/// Building the benchmarks takes minutes, so their flags and groups are looked up in their source.
fn benchmarks_know(arguments: &str) -> Verdict {
    let source = read("benchmarks/src/bin/compare/main.rs").to_lowercase();
    let mut words = arguments.split_whitespace();
    while let Some(word) = words.next() {
        let declaration = match word.strip_prefix("--") {
            Some(flag) => words.next().map(|_value| format!("    {flag}: ")),
            None => Some(format!("group::{word} =>")),
        };
        if !declaration.is_some_and(|declaration| source.contains(&declaration)) {
            return Err(format!("the benchmarks do not know `{word}`"));
        }
    }
    Ok(())
}

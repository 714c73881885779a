//! Traces, input, sweeps and plots, on the models in `shop` and `town`.

mod analysis;
mod antivirus;
mod input;
mod measure;
mod names;
mod plot;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod slurm;
mod sweep;
mod trace;

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Outcome, Project, repository};

impl Project {
    /// `line` is the subcommand and its flags, between spaces.
    fn command_on(&self, model: &str, line: &str) -> Command {
        let (subcommand, flags) = line.split_once(' ').unwrap_or((line, ""));
        let mut command = self.command();
        command.arg(subcommand).arg(repository(format!("tests/experiments/{model}/model.xml")));
        command.args(flags.split_whitespace());
        command
    }

    fn shop_command(&self, line: &str) -> Command {
        self.command_on("shop", line)
    }

    fn shop(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.shop_command(line))
    }

    fn town(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command_on("town", line))
    }

    fn start_shop(&self, line: &str) -> Child {
        let mut command = self.shop_command(line);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// The deadline only turns a hang into a failure.
    #[cfg(unix)]
    fn await_text(&self, file: &str, text: &str) {
        let deadline = Instant::now() + Duration::from_secs(900);
        while !std::fs::read_to_string(self.path(file)).is_ok_and(|found| found.contains(text)) {
            assert!(Instant::now() < deadline, "`{text}` never came into {file}");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

fn finish(child: Child) -> Outcome {
    Outcome::from(child.wait_with_output().unwrap())
}

#[cfg(unix)]
fn signal(child: &Child, name: &str) {
    let kill = format!("kill -s {name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

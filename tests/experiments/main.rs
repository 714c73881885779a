//! Traces, input, sweeps and plots, on the model in `shop`.

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../tool/support.rs"]
mod support;

mod antivirus;
mod input;
mod plot;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod slurm;
mod sweep;
mod trace;

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use support::{Outcome, Project, repository};

impl Project {
    /// `line` is the subcommand and its flags, between spaces.
    fn shop_command(&self, line: &str) -> Command {
        let (subcommand, flags) = line.split_once(' ').unwrap_or((line, ""));
        let mut command = self.command();
        command.arg(subcommand).arg(repository("tests/experiments/shop/model.xml"));
        command.args(flags.split_whitespace());
        command
    }

    fn shop(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.shop_command(line))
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
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

#[cfg(unix)]
fn signal(child: &Child, name: &str) {
    let kill = format!("kill -s {name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

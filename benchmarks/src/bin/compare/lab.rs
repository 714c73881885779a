//! Building the contestants, and running each in a process of its own.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use benchmarks::Figures;
use tempfile::TempDir;
use wait4::Wait4;

pub struct Lab {
    pub repeats: u32,
    /// The directory of this package.
    pub home: &'static Path,
    pub scratch: TempDir,
    command: PathBuf,
}

/// A program, and its arguments between spaces.
pub struct Contestant {
    program: PathBuf,
    arguments: String,
    /// Whether it is a devs binary, which writes its figures to a file.
    has_stats: bool,
}

/// The best of several runs.
#[derive(Clone, Default)]
pub struct Measurement {
    pub figures: Figures,
    pub peak_bytes: f64,
    pub output: String,
}

impl Measurement {
    pub fn ns_per_transition(&self) -> f64 {
        self.figures.run_seconds * 1e9 / self.figures.transitions() as f64
    }
}

/// Runs a command to its successful end, and returns how many seconds it took.
pub fn timed(command: &mut Command) -> Result<f64> {
    let started = Instant::now();
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    Ok(started.elapsed().as_secs_f64())
}

impl Lab {
    /// Builds the `devs` command too, unless one is given.
    pub fn new(repeats: u32, needs_contestants: bool, command: Option<PathBuf>) -> Result<Self> {
        let home = Path::new(env!("CARGO_MANIFEST_DIR"));
        eprintln!("building the contestants and the devs command");
        let contestants = needs_contestants.then_some((".", "--workspace"));
        for (directory, selection) in
            contestants.into_iter().chain(command.is_none().then_some(("..", "--bin=devs")))
        {
            let mut cargo = Command::new(env!("CARGO"));
            timed(
                cargo
                    .args(["build", "--release", "--target-dir=target", selection])
                    .current_dir(home.join(directory)),
            )?;
        }
        let command = command.unwrap_or_else(|| home.join("../target/release/devs"));
        Ok(Self { repeats, home, scratch: TempDir::new()?, command })
    }

    /// A Python with SimPy, which is installed on first use.
    pub fn python(&self) -> Result<PathBuf> {
        let environment = self.home.join("target/simpy");
        let python = environment.join("bin/python");
        if timed(Command::new(&python).args(["-c", "import simpy"])).is_err() {
            timed(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
            timed(Command::new(&python).args(["-m", "pip", "install", "simpy==4.1.*"]))?;
        }
        Ok(python)
    }

    pub fn simpy(&self, arguments: &str) -> Result<Contestant> {
        Ok(Contestant {
            program: self.python()?,
            arguments: format!("simpy_peer.py {arguments}"),
            has_stats: false,
        })
    }

    /// The `devs` command, with a cache that lasts from one comparison to the next.
    pub fn devs(&self) -> Command {
        let mut command = Command::new(&self.command);
        command.env("DEVS_CACHE_DIR", self.home.join("target/devs-cache"));
        command
    }

    /// A model of this package, or else an example.
    pub fn model(&self, name: &str) -> PathBuf {
        let own = self.home.join("models").join(name).with_extension("xml");
        if own.exists() { own } else { self.example(name).join("model.xml") }
    }

    pub fn example(&self, name: &str) -> PathBuf {
        self.home.join("../examples").join(name)
    }

    /// A model's binary, from `devs build`.
    pub fn built(&self, model: &str) -> Result<PathBuf> {
        let program = self.scratch.path().join(model);
        if !program.exists() {
            timed(self.devs().arg("build").arg(self.model(model)).arg("-o").arg(&program))?;
        }
        Ok(program)
    }

    pub fn xml(&self, model: &str, flags: &str) -> Result<Contestant> {
        Ok(Contestant { program: self.built(model)?, arguments: flags.to_owned(), has_stats: true })
    }

    /// One of this workspace's own programs.
    pub fn program(&self, name: &str, arguments: &str) -> Contestant {
        Contestant {
            program: self.home.join("target/release").join(name),
            arguments: arguments.to_owned(),
            has_stats: name.starts_with("macro"),
        }
    }

    /// The least of several measurements.
    pub fn best_of(&self, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
        (0..self.repeats).try_fold(f64::INFINITY, |best, _| Ok(best.min(measure()?)))
    }

    /// The contestants take turns, so that a busy spell of the machine does not fall on one alone.
    pub fn race<const N: usize>(&self, work: &str, contestants: [Contestant; N]) -> Result<[Measurement; N]> {
        eprintln!("measuring {work}");
        let mut best = [const { None::<Measurement> }; N];
        for _ in 0..self.repeats {
            for (contestant, best) in contestants.iter().zip(&mut best) {
                let run = self.run(contestant)?;
                let best = best.get_or_insert_with(|| run.clone());
                best.figures.run_seconds = best.figures.run_seconds.min(run.figures.run_seconds);
                best.figures.build_seconds = best.figures.build_seconds.min(run.figures.build_seconds);
            }
        }
        Ok(best.map(Option::unwrap_or_default))
    }

    pub fn run(&self, Contestant { program, arguments, has_stats }: &Contestant) -> Result<Measurement> {
        let (stats, mut command) = (self.scratch.path().join("stats.json"), Command::new(program));
        command.args(arguments.split_whitespace()).current_dir(self.home).stdout(Stdio::piped());
        if *has_stats {
            command.arg("--stats").arg(&stats);
        }
        let (mut child, mut output) =
            (command.spawn().with_context(|| format!("cannot start {command:?}"))?, String::new());
        child.stdout.take().context("the output is piped")?.read_to_string(&mut output)?;
        let usage = child.wait4()?;
        ensure!(usage.status.success(), "{command:?} failed");
        let figures =
            serde_json::from_str(&if *has_stats { std::fs::read_to_string(stats)? } else { output.clone() })?;
        Ok(Measurement { figures, peak_bytes: usage.rusage.maxrss as f64, output })
    }
}

//! Runs the command, with one build cache for all tests.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        Self::from(command.output().unwrap())
    }

    pub fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (without_waits(&text(output.stdout)), without_waits(&text(output.stderr)));
        Self { status: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no `{word}` in:\n{}", self.stderr);
        }
        self
    }
}

/// Tests share the cache, so any command may have to wait for another test's build.
fn without_waits(said: &str) -> String {
    said.split_inclusive('\n').filter(|line| !line.starts_with("Waiting for another build")).collect()
}

pub fn repository(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A folder that outlives the tests, for what is worth building only once.
pub fn lasting(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

pub fn devs(directory: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_devs"));
    command.current_dir(directory).env("DEVS_CACHE_DIR", lasting("cache"));
    // Optimising would take most of the time, and changes no result.
    command.env("CARGO_PROFILE_QUICK_OPT_LEVEL", "0");
    #[cfg(unix)]
    command.env("CARGO", repository("tests/tool/quick-cargo")).env("REAL_CARGO", env!("CARGO"));
    command.env_remove("RUST_BACKTRACE").env("NO_COLOR", "1");
    command
}

/// Runs a line in a shell that finds `devs`, set up as above.
pub fn shell(directory: &Path, line: &str) -> Command {
    let (devs, mut shell) = (devs(directory), Command::new("sh"));
    for (name, value) in devs.get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    let folder = Path::new(devs.get_program()).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    shell.current_dir(directory).env("PATH", path).args(["-c", line]);
    shell
}

/// A temporary folder to work in.
pub struct Project(TempDir);

impl Project {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With a `model.xml` whose only model sends `value` at time 1. The snippet is on line 6.
    pub fn sending(value: &str) -> Self {
        let project = Self::empty();
        project.send(value);
        project
    }

    pub fn send(&self, value: &str) {
        let model = format!(
            r#"<devs version="1" top="Top" until="1">
  <atomic name="Sender">
    <param name="small" type="u8" default="200"/>
    <output name="out" type="u64"/>
    <phase name="run" lasts="1">
      <timeout><send port="out" value="{value}"/></timeout>
    </phase>
  </atomic>
  <coupled name="Top">
    <output name="out" type="u64"/>
    <component name="sender" model="Sender"/>
    <couple from="sender.out" to="out"/>
  </coupled>
</devs>"#
        );
        self.write("model.xml", &model);
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    pub fn read(&self, relative: &str) -> String {
        std::fs::read_to_string(self.path(relative)).unwrap()
    }

    pub fn write(&self, relative: &str, text: &str) {
        std::fs::write(self.path(relative), text).unwrap();
    }

    /// Builds a generated crate as its owner would, and runs it.
    pub fn run_crate(&self, relative: &str, flags: &[&str]) -> String {
        // The cache has the dependencies built already, and ours too if they have the same paths.
        #[cfg(unix)]
        {
            Project::sending("7").devs(["run", "model.xml"]).succeeds();
            let (carried, manifest) =
                (format!("devs/{}", devs_command::CARRIED_HASH), format!("{relative}/Cargo.toml"));
            std::os::unix::fs::symlink(
                lasting("cache/crate").join(&carried),
                self.path(relative).join(&carried),
            )
            .unwrap();
            self.write(&manifest, &self.read(&manifest).replace("\"devs/", &format!("\"{carried}/")));
        }
        let mut cargo = Command::new(env!("CARGO"));
        cargo.env("CARGO_TARGET_DIR", lasting("cache/target")).env("CARGO_PROFILE_QUICK_OPT_LEVEL", "0");
        cargo.current_dir(self.path(relative));
        Outcome::of(cargo.args(["run", "--quiet", "--profile=quick", "--offline", "--"]).args(flags))
            .succeeds()
    }

    pub fn command(&self) -> Command {
        devs(self.0.path())
    }

    pub fn devs(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Outcome {
        Outcome::of(self.command().args(arguments))
    }
}

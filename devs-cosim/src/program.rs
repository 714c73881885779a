//! Child processes that cannot outlive this one.

use std::io;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// How often a wait looks for a partner that has died.
pub const GLANCE: Duration = Duration::from_millis(20);

/// How many seconds a partner may keep silent, unless the user says otherwise.
pub const PATIENCE: f64 = 60.0;

pub fn patience(seconds: f64) -> Result<Duration, String> {
    match seconds > 0.0 {
        true => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        false => Err(format!("`patience` must be above 0, not {seconds}")),
    }
}

pub fn out_of_patience(who: &str, patience: Duration) -> String {
    format!("{who} has not answered for {} s; `patience` moves that limit", patience.as_secs_f64())
}

/// A program in a process group of its own, with a warden that ends the whole group when its pipe
/// from this process closes. That happens however this process ends, even by `SIGKILL`.
pub struct Program {
    pub label: String,
    pub child: Child,
    warden: Child,
}

impl Program {
    #[cfg(unix)]
    pub fn start(label: String, command: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        let mut warden = Command::new("/bin/sh");
        warden.args(["-c", "read -r _; kill -s KILL 0"]).process_group(0);
        let mut warden = warden.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        match command.process_group(warden.id().cast_signed()).spawn() {
            Ok(child) => Ok(Self { label, child, warden }),
            Err(error) => warden.wait().and(Err(error)),
        }
    }

    #[cfg(not(unix))]
    pub fn start(_: String, _: &mut Command) -> io::Result<Self> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "starting a partner needs a Unix system"))
    }

    /// Its exit status, if it ends within this time.
    pub fn wait(&mut self, patience: Duration) -> Option<ExitStatus> {
        let started = Instant::now();
        loop {
            let status = self.child.try_wait().ok().flatten();
            if status.is_some() || started.elapsed() >= patience {
                return status;
            }
            std::thread::sleep(GLANCE / 4);
        }
    }

    /// What to say of it, if it has failed.
    pub fn failure(&mut self, patience: Duration) -> Option<String> {
        let status = self.wait(patience).filter(|status| !status.success())?;
        Some(format!("{} has died ({status})", self.label))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // Waiting closes the warden's pipe.
        let _ = self.warden.wait();
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

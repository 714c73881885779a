//! A child process that cannot outlive the server.
//!
//! It leads a process group, which holds Cargo and whatever a model starts. The server ends that
//! group; and if the server itself is killed, the child sees its stdin close and ends by itself.

use std::io::{self, Read};
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{ChildStdin, Command};
use tokio::sync::mpsc;

/// A little longer than a simulation gives its models to close their files.
const GRACE: Duration = Duration::from_millis(1500);

/// A longer line comes in pieces.
const LONGEST_LINE: u64 = 1 << 25;

pub struct Child {
    process: tokio::process::Child,
    #[cfg(unix)]
    group: Option<rustix::process::Pid>,
    stdin: Option<ChildStdin>,
    /// Of stdout and stderr alike.
    lines: mpsc::Receiver<String>,
}

impl Child {
    pub fn spawn(mut command: Command) -> io::Result<Self> {
        #[cfg(unix)]
        command.process_group(0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
        let mut process = command.spawn()?;
        let (sender, lines) = mpsc::channel(16);
        process.stdout.take().map(|stdout| tokio::spawn(forward(stdout, sender.clone())));
        process.stderr.take().map(|stderr| tokio::spawn(forward(stderr, sender)));
        Ok(Self {
            #[cfg(unix)]
            group: process.id().and_then(|id| rustix::process::Pid::from_raw(id.try_into().ok()?)),
            stdin: process.stdin.take(),
            process,
            lines,
        })
    }

    /// If the child has gone, its output ends, and that tells.
    pub async fn say(&mut self, line: String) {
        if let Some(stdin) = &mut self.stdin {
            let _ = stdin.write_all((line + "\n").as_bytes()).await;
        }
    }

    /// Nothing once the child has ended and all its output is read.
    pub async fn hear(&mut self) -> Option<String> {
        tokio::select! {
            biased;
            line = self.lines.recv() => return line,
            _ = self.process.wait() => {}
        }
        // What it has started may be holding the pipes open.
        self.kill_group();
        tokio::time::timeout(GRACE, self.lines.recv()).await.ok().flatten()
    }

    pub async fn end(mut self) -> io::Result<ExitStatus> {
        self.stdin = None;
        let _ = tokio::time::timeout(GRACE, async { while self.hear().await.is_some() {} }).await;
        let _ = tokio::time::timeout(GRACE / 10, self.process.wait()).await;
        self.kill_group();
        self.process.wait().await
    }

    fn kill_group(&mut self) {
        #[cfg(unix)]
        if let Some(group) = self.group.take() {
            let _ = rustix::process::kill_process_group(group, rustix::process::Signal::KILL);
        }
        let _ = self.process.start_kill();
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill_group();
    }
}

async fn forward(stream: impl AsyncRead + Unpin, lines: mpsc::Sender<String>) {
    let (mut stream, mut line) = (BufReader::new(stream), Vec::new());
    while (&mut stream).take(LONGEST_LINE).read_until(b'\n', &mut line).await.is_ok_and(|length| length > 0) {
        if lines.send(String::from_utf8_lossy(line.trim_ascii_end()).into_owned()).await.is_err() {
            return;
        }
        line.clear();
    }
}

/// For the child while it builds: ends it, with Cargo, as soon as stdin closes. The server sends
/// nothing until the simulation has taken the process over.
pub fn end_with_stdin() {
    std::thread::spawn(|| {
        let _ = io::stdin().read(&mut [0]);
        #[cfg(unix)]
        if rustix::process::getpgrp() == rustix::process::getpid() {
            let _ = rustix::process::kill_current_process_group(rustix::process::Signal::KILL);
        }
        std::process::exit(1)
    });
}

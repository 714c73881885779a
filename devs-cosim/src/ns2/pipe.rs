//! The process `ns`, and the lines to and from it.

use std::io::{self, BufRead, BufReader, ErrorKind, PipeReader, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use crate::program::{Program, out_of_patience};

const MARKER: &str = "@devs ";

/// How the lines begin that ns prints in every wireless run.
const CHATTER: [&str; 5] =
    ["num_nodes is set", "INITIALIZE THE LIST", "channel.cc:sendUp", "highestAntennaZ_", "SORTING LISTS"];

/// How long ns gets to end once it has closed its output.
const LAST_WORDS: Duration = Duration::from_secs(1);

/// Threads do the reading and the writing, since a process that hangs would block either.
pub struct Pipe {
    program: Program,
    commands: Sender<String>,
    replies: Receiver<String>,
    patience: Duration,
    /// Whether it has answered all that it was asked.
    is_sound: bool,
}

impl Pipe {
    pub fn open(patience: Duration) -> Result<Self, String> {
        let name = std::env::var_os("DEVS_NS").filter(|name| !name.is_empty()).unwrap_or_else(|| "ns".into());
        Self::start(Command::new(&name), patience).map_err(|error| match error.kind() {
            ErrorKind::NotFound => format!(
                "the program `{}` was not found; install ns-2 (`apt-get install ns2` on Debian and \
                 Ubuntu), or name it in DEVS_NS",
                name.display()
            ),
            _ => format!("cannot run `{}`: {error}", name.display()),
        })
    }

    fn start(mut command: Command, patience: Duration) -> io::Result<Self> {
        let (output, writer) = io::pipe()?;
        command.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer);
        let mut program = Program::start("ns".to_owned(), &mut command)?;
        let mut input = program.child.stdin.take().ok_or(ErrorKind::BrokenPipe)?;
        let ((commands, to_write), (heard, replies)) = (channel::<String>(), channel());
        let write = move || to_write.iter().try_for_each(|text| input.write_all(text.as_bytes()));
        std::thread::Builder::new().spawn(write)?;
        std::thread::Builder::new().spawn(move || listen(output, &heard))?;
        Ok(Self { program, commands, replies, patience, is_sound: true })
    }

    /// A failure shows in the next reply.
    pub fn write(&self, text: String) {
        let _ = self.commands.send(text);
    }

    pub fn reply(&mut self) -> Result<String, String> {
        let reply = match self.replies.recv_timeout(self.patience) {
            Ok(reply) => match reply.strip_prefix("error ") {
                Some(cause) => Err(format!("in the Tcl of ns: {cause}")),
                None => Ok(reply),
            },
            Err(RecvTimeoutError::Timeout) => Err(out_of_patience("ns", self.patience)),
            Err(RecvTimeoutError::Disconnected) => {
                Err(self.program.failure(LAST_WORDS).unwrap_or_else(|| "ns has ended early".to_owned()))
            }
        };
        self.is_sound &= reply.is_ok();
        reply
    }
}

/// Passes on replies, and shows what else is worth seeing.
fn listen(output: PipeReader, replies: &Sender<String>) {
    for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        if let Some(reply) = line.strip_prefix(MARKER) {
            let _ = replies.send(reply.to_owned());
        } else if !line.trim().is_empty() && !CHATTER.iter().any(|start| line.starts_with(start)) {
            let _ = writeln!(io::stderr(), "ns: {line}");
        }
    }
}

impl Drop for Pipe {
    /// Lets ns finish its trace.
    fn drop(&mut self) {
        if self.is_sound {
            self.write("devs_close\n".to_owned());
            self.program.wait(self.patience);
        }
    }
}

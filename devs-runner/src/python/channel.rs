//! The socket to Python. Each frame starts with its length, as eight bytes.

use std::io::{self, BufReader, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use serde::de::DeserializeOwned;

use super::tape::Tape;
use crate::process::failure::Failure;

/// Frames wait until there are this many bytes of them, or until Python must answer.
const MOST_WAITING: usize = 1 << 16;

struct Channel {
    socket: BufReader<UnixStream>,
    waiting: Tape,
}

static CHANNEL: OnceLock<Mutex<Channel>> = OnceLock::new();

/// Whether Python drives this process.
#[inline]
pub fn is_hosted() -> bool {
    CHANNEL.get().is_some()
}

pub fn open() -> io::Result<()> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    // This fails for anything but a socket.
    socket.peer_addr()?;
    CHANNEL.get_or_init(|| Mutex::new(Channel { socket: BufReader::new(socket), waiting: Tape::default() }));
    Ok(())
}

fn channel() -> Option<MutexGuard<'static, Channel>> {
    CHANNEL.get().map(|channel| channel.lock().unwrap_or_else(PoisonError::into_inner))
}

impl Channel {
    fn post(&mut self, kind: &str, write: impl FnOnce(&mut Tape)) {
        let start = self.waiting.0.len();
        self.waiting.0.extend([0; 8]);
        self.waiting.list(|tape| {
            tape.text(kind);
            write(tape);
        });
        let length = (self.waiting.0.len() - start - 8) as u64;
        self.waiting.0[start..][..8].copy_from_slice(&length.to_le_bytes());
    }

    /// If Python has closed the socket, the work still ends in good order, and the next read tells.
    fn flush(&mut self) {
        let _ = self.socket.get_mut().write_all(&self.waiting.0);
        self.waiting.0.clear();
    }

    fn frame(&mut self) -> Option<Vec<u8>> {
        let mut length = [0; 8];
        self.socket.read_exact(&mut length).ok()?;
        let mut frame = vec![0; usize::try_from(u64::from_le_bytes(length)).ok()?];
        self.socket.read_exact(&mut frame).ok().map(|()| frame)
    }
}

/// Sends a list of `kind` and all that `write` adds.
pub fn post(kind: &str, write: impl FnOnce(&mut Tape)) {
    let Some(mut channel) = channel() else { return };
    channel.post(kind, write);
    if channel.waiting.0.len() >= MOST_WAITING {
        channel.flush();
    }
}

pub fn flush() {
    channel().into_iter().for_each(|mut channel| channel.flush());
}

/// Gives nothing once Python has closed the socket.
pub fn frame() -> Option<Vec<u8>> {
    channel()?.frame()
}

pub fn order<T: DeserializeOwned>() -> Option<Result<T, Failure>> {
    Some(serde_json::from_slice(&frame()?).map_err(|error| Failure::Usage(format!("bad order: {error}"))))
}

/// Calls a model in Python, and waits for the answer. Other threads wait too.
pub fn call(arguments: &Tape) -> Option<Vec<u8>> {
    let mut channel = channel()?;
    channel.post("call", |tape| tape.0.extend_from_slice(&arguments.0));
    channel.flush();
    channel.frame()
}

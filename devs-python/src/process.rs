//! A simulation's process, and the socket to it.
//!
//! Python raises `KeyboardInterrupt` between any two of its statements, so whose turn it is must be kept here.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyEOFError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid};

use crate::rows::Rows;
use crate::spelling::write_json;
use crate::tape::{Cursor, Decoder, Token};

/// A signal may reach another thread, so a wait looks for one this often.
const GLANCE: Duration = Duration::from_millis(50);

const READ_BYTES: usize = 1 << 16;

/// It leads a process group, so the terminal's Ctrl-C does not reach it, and all that it starts ends with it.
#[pyclass(module = "devs._native")]
pub struct Process {
    child: Option<Child>,
    /// A fork of Python has a copy of this, and must leave the child alone.
    #[pyo3(get)]
    owner: u32,
    socket: UnixStream,
    /// `received[start..end]` is what has not been handled yet.
    received: Vec<u8>,
    start: usize,
    end: usize,
    /// The last order has not been answered.
    #[pyo3(get)]
    is_busy: bool,
    /// The child waits for a model in Python.
    #[pyo3(get)]
    is_calling: bool,
}

impl Process {
    fn frame(&mut self) -> Option<std::ops::Range<usize>> {
        let length = u64::from_le_bytes(*self.received[self.start..self.end].first_chunk()?) as usize;
        let frame = self.start + 8..self.start + 8 + length;
        (frame.end <= self.end).then(|| {
            self.start = frame.end;
            frame
        })
    }

    fn read(&mut self) -> io::Result<usize> {
        if self.start > 0 {
            self.received.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        self.received.resize(self.received.len().max(self.end + READ_BYTES), 0);
        self.socket.read(&mut self.received[self.end..]).inspect(|length| self.end += length)
    }

    /// Lets the child end by itself within `grace`, and then kills its group. Says how it has ended.
    fn finish(&mut self, grace: Duration) -> Option<String> {
        let mut child = self.child.take().filter(|_| self.owner == std::process::id())?;
        let (id, started) = (Pid::from_child(&child), Instant::now());
        let _ = self.socket.shutdown(Shutdown::Both);
        // Until it is reaped, its number cannot go to another process.
        let peek = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        while started.elapsed() < grace && matches!(waitid(WaitId::Pid(id), peek), Ok(None)) {
            std::thread::sleep(Duration::from_millis(1));
        }
        let _ = kill_process_group(id, Signal::KILL);
        child.wait().ok().map(|status| status.to_string())
    }
}

#[pymethods]
impl Process {
    #[new]
    fn new(py: Python, binary: PathBuf, environment: HashMap<OsString, OsString>) -> io::Result<Self> {
        let ((socket, theirs), owner) = (UnixStream::pair()?, std::process::id());
        socket.set_read_timeout(Some(GLANCE))?;
        let mut command = Command::new(binary);
        command.args(["python-host", &owner.to_string()]).envs(environment);
        command.stdin(OwnedFd::from(theirs)).process_group(0);
        let child = Some(py.detach(|| command.spawn())?);
        Ok(Self {
            child,
            owner,
            socket,
            received: Vec::new(),
            start: 0,
            end: 0,
            is_busy: false,
            is_calling: false,
        })
    }

    /// Whether it still runs.
    fn is_alive(&self) -> bool {
        let peek = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        self.child
            .as_ref()
            .is_some_and(|child| matches!(waitid(WaitId::Pid(Pid::from_child(child)), peek), Ok(None)))
    }

    /// Sends an order with the frames that follow it, or the answer to a call.
    #[pyo3(signature = (message, parts = Vec::new()))]
    fn send(&mut self, py: Python, message: &Bound<PyAny>, parts: Vec<Bound<PyBytes>>) -> PyResult<()> {
        let mut frames = Vec::with_capacity(256);
        frames.extend([0; 8]);
        write_json(message, &mut frames, 0)?;
        let length = frames.len() as u64 - 8;
        frames[..8].copy_from_slice(&length.to_le_bytes());
        for part in parts.iter().map(|part| part.as_bytes()) {
            frames.extend((part.len() as u64).to_le_bytes());
            frames.extend_from_slice(part);
        }
        (self.is_busy, self.is_calling) = (true, false);
        // If the child has gone, the next read tells.
        let _ = py.detach(|| self.socket.write_all(&frames));
        Ok(())
    }

    /// Waits for the next frame, and returns it as a list. Those with rows go to `output` and `trace` instead.
    fn receive<'py>(
        &mut self,
        py: Python<'py>,
        output: &Bound<Rows>,
        trace: &Bound<Rows>,
    ) -> PyResult<Bound<'py, PyAny>> {
        loop {
            while let Some(frame) = self.frame() {
                let whole = Cursor { tape: &self.received[frame], place: 0 };
                let mut cursor = whole;
                match (cursor.token(), cursor.token()) {
                    (_, Token::Text(b"rows")) => {
                        let rows = if matches!(cursor.token(), Token::Integer(0)) { output } else { trace };
                        rows.try_borrow_mut()?.extend(cursor);
                        continue;
                    }
                    (_, Token::Text(b"done" | b"error")) => self.is_busy = false,
                    (_, Token::Text(b"call")) => self.is_calling = true,
                    _ => {}
                }
                return Decoder::new(py).value(whole);
            }
            py.check_signals()?;
            let is_waiting =
                |error: &io::Error| matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted);
            if py.detach(|| self.read()).map_or_else(|error| !is_waiting(&error), |length| length == 0) {
                let status = py.detach(|| self.finish(Duration::from_secs(1)));
                return Err(PyEOFError::new_err(status.unwrap_or_else(|| "it was closed".to_owned())));
            }
        }
    }

    /// Ends it at once. If it is busy, it first gets Ctrl-C and `grace` seconds to complete its files.
    fn close(&mut self, py: Python, grace: f64) {
        let busy = self.child.as_ref().filter(|_| self.is_busy && self.owner == std::process::id());
        let is_told = busy.is_some_and(|child| kill_process(Pid::from_child(child), Signal::INT).is_ok());
        py.detach(|| self.finish(Duration::from_secs_f64(if is_told { grace } else { 0.0 })));
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.finish(Duration::ZERO);
    }
}

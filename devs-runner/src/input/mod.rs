//! Timed events for the inputs of the top model.

mod read;

use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use self::read::Reader;
use crate::failure::Failure;

/// How many events are read ahead of the run.
const AHEAD: usize = 1024;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Arrival {
    /// None for "now".
    pub time: Option<f64>,
    pub port: String,
    /// Spelt as after `--set`.
    pub value: String,
    pub line: u64,
}

pub enum Poll {
    Ready(Arrival),
    /// The writer has nothing to say yet.
    Silent,
    Ended,
}

/// All the events of a file, for the many runs of a sweep.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Script {
    pub name: String,
    pub arrivals: Vec<Arrival>,
}

impl Script {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let arrivals = Reader::open(path).and_then(Iterator::collect).map_err(Failure::Fault)?;
        Ok(Self { name: name_of(path), arrivals })
    }

    pub fn play(&self) -> Input<'_> {
        Input { name: self.name.clone(), source: Source::Script(self.arrivals.iter()) }
    }
}

pub struct Input<'a> {
    pub name: String,
    source: Source<'a>,
}

enum Source<'a> {
    Script(std::slice::Iter<'a, Arrival>),
    File(Box<Reader>),
    /// A thread of its own waits for the writer, so that the run can follow the clock and Ctrl-C.
    Stream(Receiver<Result<Arrival, String>>),
}

fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "stdin".to_owned() } else { path.display().to_string() }
}

impl Input<'_> {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let name = name_of(path);
        let is_stream = path == Path::new("-") || path.metadata().is_ok_and(|found| !found.is_file());
        if !is_stream {
            return Ok(Self {
                name,
                source: Source::File(Box::new(Reader::open(path).map_err(Failure::Fault)?)),
            });
        }
        let ((sender, receiver), owned) = (sync_channel(AHEAD), path.to_owned());
        let forward = move || match Reader::open(&owned) {
            Ok(mut reader) => reader.try_for_each(|arrival| sender.send(arrival)),
            Err(error) => sender.send(Err(error)),
        };
        std::thread::Builder::new().spawn(forward).map_err(|error| Failure::of_file("read", path, error))?;
        Ok(Self { name, source: Source::Stream(receiver) })
    }

    pub fn poll(&mut self, patience: Duration) -> Result<Poll, Failure> {
        let next = match &mut self.source {
            Source::Script(arrivals) => arrivals.next().cloned().map(Ok),
            Source::File(reader) => reader.next(),
            Source::Stream(receiver) => match receiver.recv_timeout(patience) {
                Err(RecvTimeoutError::Timeout) => return Ok(Poll::Silent),
                received => received.ok(),
            },
        };
        Ok(next.transpose().map_err(Failure::Fault)?.map_or(Poll::Ended, Poll::Ready))
    }
}

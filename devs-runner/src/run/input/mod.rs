//! Timed events for the inputs of the top model.

#[cfg(feature = "full")]
pub mod open;
#[cfg(feature = "full")]
mod read;

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use devs_runtime::__private::Decimal;
use serde::{Deserialize, Serialize};

use crate::process::failure::Failure;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Arrival {
    /// None for "now".
    pub time: Option<Decimal>,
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

pub struct Input<'a> {
    pub name: String,
    source: Source<'a>,
}

enum Source<'a> {
    Script(std::slice::Iter<'a, Arrival>),
    File(Box<dyn Iterator<Item = Result<Arrival, String>>>),
    /// A thread of its own waits for the writer, so that the run can follow the clock and Ctrl-C.
    Stream(Receiver<Result<Arrival, String>>),
}

impl Input<'_> {
    pub fn is_stream(&self) -> bool {
        matches!(self.source, Source::Stream(_))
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

//! Opens a file or a pipe of timed events.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::Path;
use std::sync::mpsc::sync_channel;

use devs_runtime::Direction;
use serde::{Deserialize, Serialize};

use super::read::Reader;
use super::{Arrival, Input, Source};
use crate::formats::files::name_of;
use crate::process::failure::Failure;
use crate::run::model::Outline;
use devs_files::cells::Sort;

/// How many events are read ahead of the run.
const AHEAD: usize = 1024;

/// Each job of a sweep holds all the events in memory.
const MOST_SCRIPTED: usize = 5_000_000;

/// The inputs that the top model starts with, and what each carries.
#[derive(Default)]
pub struct Ports(HashMap<&'static str, Sort>);

impl Ports {
    fn of(outline: &Outline) -> Self {
        let sort = |id| {
            // Its name may be an alias.
            if id == std::any::TypeId::of::<String>() {
                return Some(Sort::Text);
            }
            outline.messages.iter().find(|known| known.type_id == id).map(|known| Sort::of_type(known.name))
        };
        let inputs = outline.top.info.ports.iter().filter(|port| port.direction == Direction::Input);
        Self(inputs.map(|port| (port.name, sort(port.message).unwrap_or(Sort::Any))).collect())
    }

    pub fn sort(&self, port: &str) -> Option<Sort> {
        self.0.get(port).copied()
    }

    /// `name` itself, unless it is unknown and just one port is like it once both are `folded`.
    pub fn spelling(&self, name: &str, folded: fn(&str) -> String) -> String {
        let mut alike = self.0.keys().copied().filter(|known| folded(known) == folded(name));
        let meant = if self.0.contains_key(name) { None } else { alike.next() };
        meant.filter(|_| alike.next().is_none()).unwrap_or(name).to_owned()
    }
}

/// How many events a text holds, or its first fault. It is for the fuzzer.
pub fn count_events(bytes: Vec<u8>) -> Result<usize, String> {
    let text = Box::new(devs_files::Decoder::new(Cursor::new(bytes), drop));
    Reader::new("events".to_owned(), text, Ports::default(), drop)?
        .try_fold(0, |count, event| event.map(|_| count + 1))
}

/// All the events of a file, for the many runs of a sweep.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Script {
    pub name: String,
    pub arrivals: Vec<Arrival>,
}

impl Script {
    pub fn read(path: &Path, outline: &Outline) -> Result<Self, Failure> {
        let read = |reader: Reader| reader.take(MOST_SCRIPTED + 1).collect();
        let arrivals: Vec<_> =
            Reader::open(path, Ports::of(outline)).and_then(read).map_err(Failure::Fault)?;
        if arrivals.len() > MOST_SCRIPTED {
            let cause = format!("it has more than the limit of {MOST_SCRIPTED} events for a sweep");
            return Err(Failure::of_file("read", path, cause));
        }
        Ok(Self { name: name_of(path), arrivals })
    }

    pub fn play(&self) -> Input<'_> {
        Input { name: self.name.clone(), source: Source::Script(self.arrivals.iter()) }
    }
}

impl Input<'_> {
    pub fn open(path: &Path, outline: &Outline) -> Result<Self, Failure> {
        let (name, ports) = (name_of(path), Ports::of(outline));
        let is_stream = path == Path::new("-") || path.metadata().is_ok_and(|found| !found.is_file());
        if !is_stream {
            return Ok(Self {
                name,
                source: Source::File(Box::new(Reader::open(path, ports).map_err(Failure::Fault)?)),
            });
        }
        let ((sender, receiver), owned) = (sync_channel(AHEAD), path.to_owned());
        let forward = move || match Reader::open(&owned, ports) {
            Ok(mut reader) => reader.try_for_each(|arrival| sender.send(arrival)),
            Err(error) => sender.send(Err(error)),
        };
        std::thread::Builder::new().spawn(forward).map_err(|error| Failure::of_file("read", path, error))?;
        Ok(Self { name, source: Source::Stream(receiver) })
    }
}

//! A trace for a data frame in Python, with the rows that it has as CSV.

use std::io;

use devs_runtime::Direction;

use super::{Entry, Format};
use crate::python::rows::{self, Table};
use crate::python::tape::Tape;

/// What `--trace` names to get this format.
pub const FRAME: &str = "<trace>";

pub struct Frame;

impl Format for Frame {
    fn write(&mut self, time: f64, entry: &Entry) -> io::Result<()> {
        let row = |label: [&str; 3], write: &dyn Fn(&mut Tape)| rows::add(Table::Trace, time, label, write);
        match entry {
            Entry::Message { model, port, direction, value } => {
                let event = if *direction == Direction::Input { "input" } else { "output" };
                row([event, model, port], &|tape| tape.message(*value, time));
            }
            Entry::State { event, model, phase, variables, .. } => {
                match phase {
                    Some(phase) => row([event, model, "phase"], &|tape| tape.composite(*phase)),
                    None => row([event, model, ""], &Tape::null),
                }
                for (name, value) in *variables {
                    row(["state", model, name], &|tape| tape.state(*value, time));
                }
            }
            Entry::Change { network, operation } => {
                row(["change", network, ""], &|tape| tape.text(operation))
            }
            Entry::Control { control, action } => row(["control", "", control], &|tape| tape.text(action)),
            Entry::End => row(["end", "", ""], &Tape::null),
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

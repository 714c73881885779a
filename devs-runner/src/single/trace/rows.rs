//! Traces as CSV and as JSON Lines.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use devs_files::trace_rows::{TraceRows, push_figures};
use devs_runtime::models::{Shown, figures, showing};
use devs_runtime::{Direction, Value};

use super::{Entry, Format};
use crate::formats::text::{self, inert, quoted};

const BUFFER_BYTES: usize = 1 << 16;

/// A row for each entry, and below a transition or sample a `state` row for each variable.
pub struct Csv(TraceRows);

impl Csv {
    pub fn new(file: File) -> io::Result<Self> {
        TraceRows::new(file).map(Self)
    }

    fn value_row(&mut self, event: &str, name: &str, value: Value) -> io::Result<()> {
        value.append_json(&mut self.0.json);
        if self.0.row_of_json(event, name)? { Ok(()) } else { self.0.row(event, name, &text::cell(value)) }
    }

    fn state_rows(&mut self, time: f64, mut variables: &[(&str, Value)]) -> io::Result<()> {
        while let [(name, value), rest @ ..] = variables {
            match figures(*value, time) {
                Some(figures) => {
                    push_figures(&mut self.0.json, &figures);
                    self.0.row_of_json("state", name)?;
                }
                None => self.value_row("state", name, *value)?,
            }
            variables = rest;
        }
        Ok(())
    }
}

impl Format for Csv {
    fn write(&mut self, time: f64, entry: &Entry) -> io::Result<()> {
        let model: &str = match entry {
            Entry::Message { model, .. } | Entry::State { model, .. } => model,
            Entry::Change { network, .. } => network,
            Entry::Control { .. } | Entry::End => "",
        };
        self.0.begin(time, model)?;
        match entry {
            Entry::Message { port, direction, value, .. } => {
                let event = if matches!(direction, Direction::Input) { "input" } else { "output" };
                showing(Shown::Message, time, || self.value_row(event, port, *value))
            }
            Entry::State { event, phase, variables, .. } => {
                match phase {
                    Some(phase) => self.value_row(event, "phase", *phase)?,
                    None => self.0.row(event, "", "")?,
                }
                showing(Shown::State, time, || self.state_rows(time, variables))
            }
            Entry::Change { operation, .. } => self.0.row("change", "", &inert(operation)),
            Entry::Control { control, action } => self.0.row("control", control, &inert(action)),
            Entry::End => self.0.row("end", "", ""),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub struct JsonLines(BufWriter<File>);

impl JsonLines {
    pub fn new(file: File) -> Self {
        Self(BufWriter::with_capacity(BUFFER_BYTES, file))
    }
}

impl Format for JsonLines {
    fn write(&mut self, time: f64, entry: &Entry) -> io::Result<()> {
        let out = &mut self.0;
        write!(out, r#"{{"t":{time},"event":"#)?;
        match entry {
            Entry::Message { model, port, direction, value } => {
                let (model, port, value) =
                    (quoted(model), quoted(port), text::message(*value, time, text::json));
                write!(out, r#""{direction}","model":{model},"port":{port},"value":{value}"#)?;
            }
            Entry::State { event, model, phase, variables, next } => {
                write!(out, r#""{event}","model":{}"#, quoted(model))?;
                phase.iter().try_for_each(|phase| write!(out, r#","phase":{}"#, text::json(*phase)))?;
                next.iter().try_for_each(|next| write!(out, r#","next":{next}"#))?;
                out.write_all(br#","state":{"#)?;
                for (place, (name, value)) in variables.iter().enumerate() {
                    let comma = if place == 0 { "" } else { "," };
                    write!(out, "{comma}{}:{}", quoted(name), text::state_json(*value, time))?;
                }
                out.write_all(b"}")?;
            }
            Entry::Change { network, operation } => {
                write!(out, r#""change","model":{},"operation":{}"#, quoted(network), quoted(operation))?;
            }
            Entry::Control { control, action } => {
                write!(out, r#""control","control":{},"action":{}"#, quoted(control), quoted(action))?;
            }
            Entry::End => out.write_all(br#""end""#)?,
        }
        out.write_all(b"}\n")
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

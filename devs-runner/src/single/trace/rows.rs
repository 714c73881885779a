//! Traces as CSV and as JSON Lines.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use super::{Entry, Format};
use crate::formats::text::{self, inert, quoted};

const BUFFER_BYTES: usize = 1 << 16;

/// A row for each entry, and below a transition or sample a `state` row for each variable.
pub struct Csv(BufWriter<File>);

impl Csv {
    pub fn new(file: File) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
        text::write_row(&mut out, &["t", "event", "model", "name", "value"]).map(|()| Self(out))
    }
}

impl Format for Csv {
    fn write(&mut self, time: f64, entry: &Entry) -> io::Result<()> {
        let stamp = time.to_string();
        let mut row = |event: &str, model: &str, name: &str, value: &str| {
            text::write_row(&mut self.0, &[&*stamp, event, &inert(model), &inert(name), value])
        };
        match entry {
            Entry::Message { model, port, direction, value } => {
                row(&direction.to_string(), model, port, &text::message(*value, time, text::cell))
            }
            Entry::State { event, model, phase, variables, .. } => {
                match phase {
                    Some(phase) => row(event, model, "phase", &text::cell(*phase))?,
                    None => row(event, model, "", "")?,
                }
                variables.iter().try_for_each(|(name, value)| {
                    row("state", model, name, &text::data_cell(text::state_data(*value, time)))
                })
            }
            Entry::Change { network, operation } => row("change", network, "", &inert(operation)),
            Entry::Control { control, action } => row("control", "", control, &inert(action)),
            Entry::End => row("end", "", "", ""),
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

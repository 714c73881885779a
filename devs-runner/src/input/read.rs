//! Events from CSV or JSON Lines, in the forms that `--format` prints.

use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Arrival, name_of};
use crate::table::{NOT_UNICODE, Table, Text, open_text};
use crate::text;

pub struct Reader {
    name: String,
    form: Form,
    latest: f64,
}

enum Form {
    Csv { table: Box<Table>, time: usize, port: usize, value: Option<usize> },
    JsonLines { text: Text, line: u64 },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    #[serde(alias = "time")]
    t: Option<f64>,
    port: String,
    value: Option<Box<RawValue>>,
}

impl Reader {
    /// The content tells the format, since stdin has no extension.
    pub fn open(path: &Path) -> Result<Self, String> {
        let name = name_of(path);
        let sniffed = open_text(path).and_then(first_mark);
        let (mark, text) = sniffed.map_err(|error| format!("cannot read {name}: {error}"))?;
        let form = match mark {
            None | Some(b'{') => Form::JsonLines { text, line: 0 },
            Some(b'[') => return Err(format!("{name} is a JSON array; write one object to a line instead")),
            Some(_) => csv_form(Table::new(&name, text)?)?,
        };
        Ok(Self { name, form, latest: 0.0 })
    }

    fn arrival(&mut self) -> Result<Option<Arrival>, String> {
        let found = match &mut self.form {
            Form::Csv { table, time, port, value } => csv_arrival(table, *time, *port, *value)?,
            Form::JsonLines { text, line } => {
                json_arrival(text, line).map_err(|cause| format!("{}:{line}: {cause}", self.name))?
            }
        };
        if let Some(Arrival { time: Some(time), line, .. }) = found {
            let (name, latest) = (&self.name, std::mem::replace(&mut self.latest, time));
            if !time.is_finite() || time < 0.0 {
                return Err(format!("{name}:{line}: a time must be finite, and 0 or more, not {time}"));
            } else if time < latest {
                return Err(format!(
                    "{name}:{line}: the time {time} follows {latest}; sort the events by time"
                ));
            }
        }
        Ok(found)
    }
}

impl Iterator for Reader {
    type Item = Result<Arrival, String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.arrival().transpose()
    }
}

/// The first byte that is not white space, and the whole text again.
fn first_mark(mut text: Text) -> io::Result<(Option<u8>, Text)> {
    let mut skipped = Vec::new();
    loop {
        match text.fill_buf()?.first().copied() {
            Some(byte) if byte.is_ascii_whitespace() => skipped.push(byte),
            mark => return Ok((mark, Box::new(Cursor::new(skipped).chain(text)))),
        }
        text.consume(1);
    }
}

fn csv_form(table: Table) -> Result<Form, String> {
    let (time, port, value) =
        (table.column(&["t", "time"]), table.column(&["port"]), table.column(&["value"]));
    let named = table.header.iter().filter(|name| !name.is_empty()).count();
    match time.zip(port) {
        // Other columns are notes, unless one of them may be the values under a wrong name.
        Some((time, port)) if value.is_some() || named == 2 => {
            Ok(Form::Csv { table: Box::new(table), time, port, value })
        }
        _ => Err(table.fault(format_args!(
            "the header must name the columns `t`, `port` and `value`, but it is `{}`",
            text::abridged(&table.header.join(","), 60)
        ))),
    }
}

fn csv_arrival(
    table: &mut Table,
    time: usize,
    port: usize,
    value: Option<usize>,
) -> Result<Option<Arrival>, String> {
    let Some(row) = table.row()? else { return Ok(None) };
    let time = Some(&row[time]).filter(|cell| !cell.is_empty()).map(|cell| {
        cell.parse().map_err(|_| table.fault(format_args!("`{cell}` is not a time, such as 2.5")))
    });
    Ok(Some(Arrival {
        time: time.transpose()?,
        port: row[port].clone(),
        value: value.map_or("", |value| text::from_cell(&row[value])).to_owned(),
        line: table.line(),
    }))
}

fn json_arrival(text: &mut Text, line: &mut u64) -> Result<Option<Arrival>, String> {
    let mut json = String::new();
    while json.trim().is_empty() {
        json.clear();
        *line += 1;
        match text.read_line(&mut json) {
            Ok(0) => return Ok(None),
            Ok(_) => {}
            Err(error) if error.kind() == io::ErrorKind::InvalidData => return Err(NOT_UNICODE.to_owned()),
            Err(error) => return Err(error.to_string()),
        }
    }
    let Line { t, port, value } = serde_json::from_str(json.trim())
        .map_err(|error| error.to_string().replace(" at line 1 column", " at column"))?;
    let value = value.map_or_else(|| "null".to_owned(), |value| value.get().to_owned());
    Ok(Some(Arrival { time: t, port, value, line: *line }))
}

//! Events in the forms that `--format` prints, or from a CD++ event file.

use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

use devs_files::{MOST_BYTES, cdpp_events, read_all, read_error};
use devs_runtime::__private::Decimal;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::Arrival;
use super::open::Ports;
use crate::formats::files::{Text, Warn, name_of, open_text, warn_user};
use crate::formats::text;
use devs_files::cells::{Cells, Sort, is_summary};
use devs_files::table::{Table, column};

const TIME: &[&str] = &["t", "time"];
const PORT: &[&str] = &["port"];
const VALUE: &[&str] = &["value"];

pub struct Reader {
    name: String,
    form: Form,
    /// The last time so far, or None before the first event.
    latest: Option<Decimal>,
    warn: Warn,
}

enum Form {
    Csv(Box<Rows>),
    /// An event to a line.
    Lines {
        text: Text,
        line: u64,
        read: fn(&str) -> Result<Arrival, String>,
    },
    Sorted(Box<dyn Iterator<Item = Arrival>>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    #[serde(alias = "time", alias = "T", alias = "Time", alias = "TIME")]
    t: Option<Box<RawValue>>,
    #[serde(alias = "Port", alias = "PORT")]
    port: String,
    #[serde(alias = "Value", alias = "VALUE")]
    value: Option<Box<RawValue>>,
}

impl Reader {
    pub fn open(path: &Path, ports: Ports) -> Result<Self, String> {
        let name = name_of(path);
        #[cfg(feature = "python")]
        if let Some(arrivals) = crate::python::attachments::arrivals(path) {
            return Ok(Self { name, form: Form::Sorted(arrivals), latest: None, warn: warn_user });
        }
        let text = open_text(path).map_err(|error| read_error(&name, &error))?;
        Self::new(name, text, ports, warn_user)
    }

    /// The content tells the format, since stdin has no extension.
    pub fn new(name: String, text: Text, ports: Ports, warn: Warn) -> Result<Self, String> {
        let (first, text) = first_line(text).map_err(|error| read_error(&name, &error))?;
        let form = match first.strip_prefix('[').map(str::trim_start) {
            _ if first.starts_with('{') => Form::Lines { text, line: 0, read: json_arrival },
            _ if is_printed_text(&first) => Form::Lines { text, line: 0, read: text_arrival },
            Some(rest) if rest.is_empty() || rest.starts_with(['{', ']']) => {
                return Err(format!("{name} is a JSON array; write one object to a line instead"));
            }
            _ if first.is_empty() || cdpp_events::is_event(&first) => {
                Form::Sorted(Box::new(cdpp_arrivals(&name, text, &ports, warn)?.into_iter()))
            }
            _ => Form::Csv(Box::new(Rows::new(&name, text, ports, warn)?)),
        };
        Ok(Self { name, form, latest: None, warn })
    }

    fn arrival(&mut self) -> Result<Option<Arrival>, String> {
        let found = match &mut self.form {
            Form::Csv(rows) => rows.arrival()?,
            Form::Lines { text, line, read } => next_line(&self.name, text, line, *read)?,
            Form::Sorted(arrivals) => arrivals.next(),
        };
        if found.is_none() && self.latest.is_none() {
            (self.warn)(format!("{} holds no events", self.name));
        }
        let latest = self.latest.get_or_insert(Decimal::ZERO);
        if let Some(Arrival { time: Some(time), line, .. }) = found {
            let (name, latest) = (&self.name, std::mem::replace(latest, time));
            if time < latest {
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

/// The first line that is neither blank nor a comment of CD++, and the whole text again.
fn first_line(mut text: Text) -> io::Result<(String, Text)> {
    let mut read = String::new();
    loop {
        let start = read.len();
        let has_ended = text.read_line(&mut read)? == 0 || start > MOST_BYTES;
        let line = cdpp_events::uncommented(&read[start..]).to_owned();
        if has_ended || !line.is_empty() {
            return Ok((line, Box::new(Cursor::new(read).chain(text))));
        }
    }
}

fn cdpp_arrivals(name: &str, text: Text, ports: &Ports, warn: Warn) -> Result<Vec<Arrival>, String> {
    let bytes = read_all(text).map_err(|error| read_error(name, &error))?;
    let events = cdpp_events::parse(&String::from_utf8_lossy(&bytes)).map_err(|fault| fault.at(name))?;
    if let Some(event) = events.iter().find(|event| event.had_deadline) {
        warn(format!("{name}:{}: deadlines are not kept", event.line));
    }
    let doubts = events.iter().filter_map(|event| Some((event.line, event.doubt.as_ref()?)));
    doubts.take(1).for_each(|(line, doubt)| warn(format!("{name}:{line}: {doubt}")));
    // CD++ ignores case, and allows signs that an import has replaced.
    let bare = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let arrival = |event: cdpp_events::Event| Arrival {
        time: Decimal::of(event.time),
        port: ports.spelling(&event.port, bare),
        value: event.value,
        line: event.line as u64,
    };
    Ok(events.into_iter().map(arrival).collect())
}

struct Rows {
    table: Table,
    cells: Cells,
    ports: Ports,
    time: usize,
    port: usize,
    value: Option<usize>,
}

impl Rows {
    fn new(name: &str, text: Text, ports: Ports, warn: Warn) -> Result<Self, String> {
        let is_header = |row: &[String]| column(row, TIME).and(column(row, PORT)).is_some();
        let table = Table::new(name, text, &is_header, warn)?;
        let [time, port, value] = [TIME, PORT, VALUE].map(|names| table.column(names));
        for (names, first) in [(TIME, time), (PORT, port), (VALUE, value)] {
            if first.is_some_and(|first| column(&table.header[first + 1..], names).is_some()) {
                return Err(table.fault(format_args!("two columns hold `{}`; rename one", names[0])));
            }
        }
        let named = table.header.iter().filter(|name| !name.is_empty()).count();
        match time.zip(port) {
            // Other columns are notes, unless one of them may be the values under a wrong name.
            Some((time, port)) if value.is_some() || named == 2 => {
                Ok(Self { cells: table.cells(), table, ports, time, port, value })
            }
            _ => Err(table.fault(format_args!(
                "the header must name the columns `t`, `port` and `value`, but it is `{}`",
                text::abridged(&table.header.join(","), 60)
            ))),
        }
    }

    fn arrival(&mut self) -> Result<Option<Arrival>, String> {
        while let Some(row) = self.table.row()? {
            let first = row.iter().find(|cell| !cell.is_empty()).map_or("", String::as_str);
            let is_event = self.ports.sort(&row[self.port]).is_some();
            if is_event || !is_summary(first) {
                return self.read(&row).map(Some).map_err(|cause| self.table.fault(cause));
            }
            self.table
                .warn(self.table.line(), format_args!("the row `{first}` is no event, and is left out"));
        }
        Ok(None)
    }

    fn read(&mut self, row: &[String]) -> Result<Arrival, String> {
        let (cell, port, line) =
            (&row[self.time], self.ports.spelling(&row[self.port], str::to_lowercase), self.table.line());
        let time = self.cells.data(cell, Sort::Real)?;
        let time = (!time.is_empty()).then(|| time_of(&time)).transpose()?;
        let sort = self.ports.sort(&port).unwrap_or(Sort::Any);
        let value = self.cells.data(self.value.map_or("", |value| &row[value]), sort)?;
        self.cells.warning.take().into_iter().for_each(|warning| self.table.warn(line, warning));
        Ok(Arrival { time, port, value, line })
    }
}

fn time_of(text: &str) -> Result<Decimal, String> {
    match (text.parse::<f64>(), text.parse()) {
        (Ok(float), Ok(time)) if float.is_finite() => Ok(time),
        (Ok(float), _) => Err(format!("a time must be finite, and 0 or more, not {float}")),
        _ => Err(format!("`{}` is not a time, such as 2.5", text::abridged(text, 60))),
    }
}

fn next_line(
    name: &str,
    text: &mut Text,
    line: &mut u64,
    read: fn(&str) -> Result<Arrival, String>,
) -> Result<Option<Arrival>, String> {
    let mut content = String::new();
    while content.trim().is_empty() {
        content.clear();
        *line += 1;
        if text.read_line(&mut content).map_err(|error| read_error(name, &error))? == 0 {
            return Ok(None);
        }
    }
    let arrival = read(content.trim()).map_err(|cause| format!("{name}:{line}: {cause}"))?;
    Ok(Some(Arrival { line: *line, ..arrival }))
}

fn json_arrival(json: &str) -> Result<Arrival, String> {
    let Line { t, port, value } = serde_json::from_str(json).map_err(text::json_line_error)?;
    let value = value.map_or_else(|| "null".to_owned(), |value| value.get().to_owned());
    Ok(Arrival { time: t.map(|time| time_of(time.get())).transpose()?, port, value, line: 0 })
}

/// Whether a line is a time, a port and a value, between tabs.
fn is_printed_text(line: &str) -> bool {
    matches!(line.split('\t').collect::<Vec<_>>()[..], [time, port, _] if time_of(time).is_ok() && time_of(port).is_err())
}

fn text_arrival(line: &str) -> Result<Arrival, String> {
    let [time, port, value] = line.split('\t').collect::<Vec<_>>()[..] else {
        return Err("a line must be a time, a port and a value, between tabs, as the first one is".to_owned());
    };
    Ok(Arrival { time: Some(time_of(time)?), port: port.to_owned(), value: value.to_owned(), line: 0 })
}

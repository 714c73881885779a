//! The event files of CD++, as input for a run.

use devs_files::cdpp_events::{self, Event};
use serde_json::Value as Json;

use super::foreign::Notes;
use super::names::identifier;

/// Events in the order of their times, with ports and values that need no escape.
#[derive(Debug)]
pub struct Events(Vec<Event>);

pub fn read(file: &str, text: &str, notes: &mut Notes) -> Result<Events, String> {
    let mut events = cdpp_events::parse(text).map_err(|fault| fault.at(file))?;
    for event in &mut events {
        let (place, port) = (format!("{file}:{}", event.line), identifier(&event.port));
        if port != event.port {
            notes.add(&place, format_args!("the port `{}` is now `{port}`", event.port));
        }
        event.doubt.iter().for_each(|doubt| notes.add(&place, doubt));
        if event.had_deadline {
            notes.add(&place, "the deadline of an event is left out");
        }
        let number = event.value.parse::<f64>().ok().map(|number| number.to_string());
        let tuple =
            || serde_json::from_str::<Vec<f64>>(&event.value).ok().map(|list| Json::from(list).to_string());
        let value =
            number.or_else(tuple).ok_or_else(|| format!("{place}: `{}` is not a number", event.value))?;
        (event.port, event.value) = (port, value);
    }
    Ok(Events(events))
}

impl Events {
    /// The first line of the CSV.
    pub const HEADER: &str = "t,port,value\n";

    /// How many they are.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// As `--input` reads them.
    pub fn to_csv(&self) -> String {
        let rows = self.0.iter().map(|Event { time, port, value, .. }| match value.contains(',') {
            true => format!("{time},{port},\"{value}\"\n"),
            false => format!("{time},{port},{value}\n"),
        });
        rows.fold(Self::HEADER.to_owned(), |csv, row| csv + &row)
    }
}

//! What a trace says, from either of its text forms.

use std::io::BufRead;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use devs_files::cells::Sort;
use devs_files::table::{Table, column};
use devs_runner::__private::{json_line_error, open_text, warn_user};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::subject::joined;

pub enum Fact<'a> {
    Phase {
        model: &'a str,
        phase: &'a str,
    },
    State {
        model: &'a str,
        name: &'a str,
        value: &'a Value,
    },
    Message {
        model: &'a str,
        port: &'a str,
        value: &'a Value,
    },
    /// A model has left this path, with all that it holds.
    Departure {
        model: String,
    },
    /// The first word of what a control has done.
    Action {
        control: &'a str,
        verb: &'a str,
    },
    /// It only shows that the run got this far.
    Other,
}

type Visit<'a> = dyn FnMut(f64, Fact) + 'a;

#[derive(Deserialize)]
struct Line {
    t: f64,
    #[serde(default)]
    event: String,
    #[serde(default)]
    model: String,
    phase: Option<Value>,
    #[serde(default)]
    state: Map<String, Value>,
    port: Option<String>,
    #[serde(default)]
    value: Value,
    operation: Option<String>,
    control: Option<String>,
    #[serde(default)]
    action: String,
}

const TIME: &[&str] = &["t", "time"];

const STATE_EVENTS: [&str; 5] = ["start", "internal", "external", "confluent", "sample"];

pub fn read(path: &Path, visit: &mut Visit) -> Result<()> {
    let name = path.display().to_string();
    let open = || open_text(path).with_context(|| format!("cannot read {name}"));
    let first = std::io::Read::bytes(open()?).find(|byte| !byte.as_ref().is_ok_and(u8::is_ascii_whitespace));
    let first = first.transpose().map_err(|error| anyhow!(devs_files::read_error(&name, &error)))?;
    let is_header = |row: &[String]| column(row, TIME).is_some();
    match first {
        None => Ok(()),
        Some(b'{') => json_lines(&name, open()?, visit),
        Some(b'$') => {
            bail!("{name} is a VCD, which is for a waveform viewer; trace to .csv or .jsonl instead")
        }
        Some(_) => {
            csv(Table::new(&name, open()?, &is_header, warn_user).map_err(|error| anyhow!(error))?, visit)
        }
    }
}

fn check_time(time: f64, latest: &mut f64) -> Result<()> {
    ensure!(
        time.is_finite() && time >= *latest,
        "the time {time} cannot follow {latest}; a trace runs forwards"
    );
    *latest = time;
    Ok(())
}

fn json_lines(name: &str, text: impl BufRead, visit: &mut Visit) -> Result<()> {
    let (mut latest, mut is_sampled) = (0.0, false);
    for (number, json) in (1..).zip(text.lines()) {
        let place = || format!("{name}:{number}");
        let json = json.with_context(place)?;
        if json.trim().is_empty() {
            continue;
        }
        let parsed = serde_json::from_str(&json);
        let line: Line = parsed.map_err(|error| anyhow!(json_line_error(error))).with_context(place)?;
        let (time, model) = (line.t, line.model.as_str());
        check_time(time, &mut latest).with_context(place)?;
        visit(time, Fact::Other);
        is_sampled |= line.event == "sample";
        if let Some(phase) = &line.phase {
            visit(
                time,
                Fact::Phase {
                    model,
                    phase: &phase.as_str().map_or_else(|| phase.to_string(), str::to_owned),
                },
            );
        }
        line.state.iter().for_each(|(name, value)| visit(time, Fact::State { model, name, value }));
        line.port.iter().for_each(|port| visit(time, Fact::Message { model, port, value: &line.value }));
        line.control.iter().for_each(|control| visit(time, action(control, &line.action)));
        line.operation.iter().for_each(|operation| visit(time, change(model, operation, is_sampled)));
    }
    Ok(())
}

fn csv(mut table: Table, visit: &mut Visit) -> Result<()> {
    let (event, model) = (table.column(&["event"]), table.column(&["model"]));
    let needed = [TIME, &["name", "port"], &["value"]].map(|names| table.column(names));
    let ([Some(time), Some(name), Some(value)], true) = (needed, event.is_some() == model.is_some()) else {
        bail!(table.fault("the header of a trace is `t,event,model,name,value`, or `t,port,value`"));
    };
    let (mut latest, mut times, mut values) = (0.0, table.cells(), table.cells());
    let mut is_sampled = false;
    while let Some(row) = table.row().map_err(|error| anyhow!(error))? {
        let spelt = times.data(&row[time], Sort::Real).map_err(|cause| anyhow!(table.fault(cause)))?;
        // What is ambiguous may be text, which has no height in a plot.
        let cell = values.data(&row[value], Sort::Any).unwrap_or_else(|_| row[value].clone());
        let parsed = spelt.parse().map_err(|_| anyhow!("`{}` is not a time, such as 2.5", row[time]));
        let time = parsed.and_then(|time| check_time(time, &mut latest).map(|()| time));
        let time = time.map_err(|error| anyhow!(table.fault(error)))?;
        let (model, name, cell) = (model.map_or("", |model| &row[model]), &*row[name], cell.as_str());
        let event = event.map_or("output", |event| &row[event]);
        is_sampled |= event == "sample";
        match event {
            "state" => visit(time, Fact::State { model, name, value: &data(cell) }),
            "input" | "output" => visit(time, Fact::Message { model, port: name, value: &data(cell) }),
            "control" => visit(time, action(name, cell)),
            "change" => visit(time, change(model, cell, is_sampled)),
            event if STATE_EVENTS.contains(&event) && !name.is_empty() => {
                visit(time, Fact::Phase { model, phase: cell })
            }
            event if STATE_EVENTS.contains(&event) || event == "end" => visit(time, Fact::Other),
            event => bail!(table.fault(format_args!("`{event}` is no event of a trace"))),
        }
    }
    Ok(())
}

fn action<'a>(control: &'a str, words: &'a str) -> Fact<'a> {
    Fact::Action { control, verb: words.split(' ').next().unwrap_or_default() }
}

/// What an operation of a structure change, in words, means for a picture.
fn change(network: &str, operation: &str, is_sampled: bool) -> Fact<'static> {
    match operation.split(' ').collect::<Vec<_>>()[..] {
        // The successor shows only with the next sample, and the path is not empty until then.
        ["replaceModel", ..] if is_sampled => Fact::Other,
        ["removeModel" | "moveModel" | "replaceModel", name, ..] => {
            Fact::Departure { model: joined(network, '/', name) }
        }
        _ => Fact::Other,
    }
}

/// A spreadsheet may have respelt a number or a truth value.
fn data(cell: &str) -> Value {
    let number = cell.parse::<f64>().ok().map(Value::from);
    let truth = || cell.to_lowercase().parse::<bool>().ok().map(Value::from);
    number.or_else(|| serde_json::from_str(cell).ok()).or_else(truth).unwrap_or_default()
}

//! The output and the trace, gathered in columns: times, labels, and values with their lengths.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use devs_runtime::Value;

use super::channel;
use super::tape::{BYTES, Tape};

/// The columns are sent when the values have grown to this many bytes.
const CHUNK: usize = 1 << 15;

#[derive(Default)]
pub struct Rows {
    /// Each label is an event, a model and a name, and has a number for the whole run.
    numbers: HashMap<String, u32>,
    new_labels: Tape,
    /// The last row's label, as a key of `numbers`, and its number.
    last: (String, u32),
    times: Vec<u8>,
    labels: Vec<u8>,
    lengths: Vec<u8>,
    values: Tape,
}

#[derive(Clone, Copy)]
pub enum Table {
    Output,
    Trace,
}

static TABLES: LazyLock<Mutex<[Rows; 2]>> = LazyLock::new(Mutex::default);

fn tables() -> MutexGuard<'static, [Rows; 2]> {
    TABLES.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Rows {
    fn number(&mut self, label: [&str; 3]) -> u32 {
        let is_last = label.iter().try_fold(self.last.0.as_str(), |key, part| {
            key.strip_prefix(part).and_then(|rest| rest.strip_prefix('\0'))
        });
        if is_last.is_none() {
            let key = &mut self.last.0;
            key.clear();
            label.iter().for_each(|part| key.extend([part, "\0"]));
            self.last.1 = self.numbers.get(key).copied().unwrap_or_else(|| {
                self.new_labels.list(|tape| label.iter().for_each(|part| tape.text(part)));
                self.numbers.insert(key.clone(), self.numbers.len() as u32);
                self.numbers.len() as u32 - 1
            });
        }
        self.last.1
    }

    fn post(&mut self, table: Table) {
        if self.times.is_empty() {
            return;
        }
        channel::post("rows", |tape| {
            tape.integer(table as i64);
            tape.list(|tape| tape.0.append(&mut self.new_labels.0));
            for column in [&mut self.times, &mut self.labels, &mut self.lengths, &mut self.values.0] {
                tape.sized(BYTES, column);
                column.clear();
            }
        });
    }
}

/// Adds a row, whose one value `write` gives.
pub fn add(table: Table, time: f64, label: [&str; 3], write: impl FnOnce(&mut Tape)) {
    let rows = &mut tables()[table as usize];
    let (number, start) = (rows.number(label), rows.values.0.len());
    write(&mut rows.values);
    rows.times.extend_from_slice(&time.to_le_bytes());
    rows.labels.extend_from_slice(&number.to_le_bytes());
    rows.lengths.extend_from_slice(&((rows.values.0.len() - start) as u32).to_le_bytes());
    if rows.values.0.len() >= CHUNK {
        rows.post(table);
    }
}

pub fn output(time: f64, port: &str, value: Value) {
    add(Table::Output, time, ["", "", port], |tape| tape.message(value, time));
    super::live::note_output(port);
}

/// Forgets the labels of the run before.
pub fn begin() {
    *tables() = Default::default();
}

/// Sends what has been gathered.
pub fn post() {
    let [output, trace] = &mut *tables();
    output.post(Table::Output);
    trace.post(Table::Trace);
}

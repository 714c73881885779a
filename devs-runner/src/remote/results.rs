//! The results of a run on their way to the studio, which keeps them, and from there to a file.
//!
//! A row is the time, the port and the value, as `devs run` prints them. A line that a control has
//! logged has no port, and its text is the value.

use std::fmt::Write;

use super::say_line;
use crate::formats::text;
use crate::run::output::{Format, Printer};

/// Begins a line of rows, before their count. There may be millions, so they do not travel as JSON.
pub const RESULTS_MARK: &str = "results ";

/// Ends each row. JSON escapes it, so no value holds one.
pub const ROW_END: char = '\u{1f}';

/// Follows the value of a `String`, which CSV spells in another way than a variant.
const STRING_MARK: &str = "\t";

const LONGEST_BATCH: usize = 1 << 20;

#[derive(Default)]
pub struct Results {
    rows: String,
    count: usize,
}

impl Results {
    /// `#[inline]` puts this into the model's crate, which even a quick build optimises.
    #[inline]
    pub fn push(&mut self, time: f64, port: &str, data: &str, is_string: bool) {
        let mark = if is_string { STRING_MARK } else { "" };
        let _ = write!(self.rows, "{time}\t{port}\t{data}{mark}{ROW_END}");
        self.count += 1;
        if self.rows.len() > LONGEST_BATCH {
            self.send();
        }
    }

    pub fn send(&mut self) {
        if self.count > 0 {
            say_line(format_args!("{RESULTS_MARK}{} {}", self.count, self.rows));
            self.rows.clear();
            self.count = 0;
        }
    }
}

/// The time, the port and the value.
pub fn result_cells(row: &str) -> (&str, &str, &str) {
    let (time, rest) = row.split_once('\t').unwrap_or_default();
    let (port, data) = rest.split_once('\t').unwrap_or_default();
    (time, port, data.trim_end_matches(STRING_MARK))
}

/// What `devs run --format csv` writes to stdout, and the controls' lines that it writes to stderr.
pub fn print_results<'a>(rows: impl Iterator<Item = &'a str>) -> std::io::Result<(String, String)> {
    let (mut table, mut lines) = (Vec::new(), String::new());
    let mut printer = Printer::new(Format::Csv, &mut table)?;
    for row in rows {
        let (time, port, data) = result_cells(row);
        match port {
            "" => lines += &format!("{time} {}\n", text::unquoted(data).unwrap_or_default()),
            _ => {
                let cell = text::exact_cell(data.to_owned(), row.ends_with(STRING_MARK));
                printer.row(time.parse().unwrap_or_default(), port, &cell)?;
            }
        }
    }
    printer.flush()?;
    drop(printer);
    Ok((String::from_utf8_lossy(&table).into_owned(), lines))
}

//! CSV tables, as editors and spreadsheets save them. They are streamed.

mod header;
mod rows;

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use csv::StringRecord;
pub use rows::{Column, folded, rows_as_json};

use crate::cells::{Cells, is_blank};
use crate::{MOST_BYTES, read_error, too_large};

/// Decoded text.
pub type Text = Box<dyn io::BufRead + Send>;

/// Hears of a doubt about a file.
pub trait Warn: Fn(String) + Send + 'static {}

impl<F: Fn(String) + Send + 'static> Warn for F {}

/// Shows what the CSV reader does not: that a quote has swallowed the lines after it.
struct Meter {
    text: Box<dyn Read + Send>,
    bytes_of_row: usize,
    has_ended: bool,
}

impl Read for Meter {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = if self.bytes_of_row > MOST_BYTES { 0 } else { self.text.read(out)? };
        self.bytes_of_row += count;
        self.has_ended = count == 0;
        Ok(count)
    }
}

/// A table with a header. Commas, semicolons, tabs or bars part its cells, as the header shows.
/// Errors name the file and the line.
pub struct Table {
    name: String,
    reader: csv::Reader<Meter>,
    lines_before: u64,
    line: u64,
    delimiter: Option<u8>,
    warn: Box<dyn Warn>,
    /// The names of the columns, without the empty ones at the end.
    pub header: Vec<String>,
}

impl Table {
    /// Reads past comments and titles, up to a row that `is_header` knows. If there is none, the
    /// first row is the header, for the caller to find fault with.
    pub fn new(
        name: &str,
        mut text: Text,
        is_header: &dyn Fn(&[String]) -> bool,
        warn: impl Warn,
    ) -> Result<Self, String> {
        let header::Start { lines_before, delimiter, text: start } =
            header::find(name, &mut text, is_header)?;
        // With a line end of its own the last row is whole before the text ends.
        let text = Box::new(Cursor::new(start).chain(text).chain(&b"\n"[..]));
        let reader = header::reader(delimiter, Meter { text, bytes_of_row: 0, has_ended: false });
        let mut table = Self {
            name: name.to_owned(),
            reader,
            lines_before,
            line: 0,
            delimiter,
            warn: Box::new(warn),
            header: Vec::new(),
        };
        table.header = table.record()?.unwrap_or_default();
        Ok(table)
    }

    /// A reader of this table's numbers and truth values.
    pub fn cells(&self) -> Cells {
        Cells::new(self.delimiter == Some(b';'))
    }

    /// The place of the first column that has one of these names, in any case.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        column(&self.header, names)
    }

    /// The line on which the last row begins.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// An error at the last row.
    pub fn fault(&self, cause: impl Display) -> String {
        self.fault_at(self.line, cause)
    }

    /// An error at an earlier row.
    pub fn fault_at(&self, line: u64, cause: impl Display) -> String {
        format!("{}:{line}: {cause}", self.name)
    }

    /// Tells the user of a doubt about a row.
    pub fn warn(&self, line: u64, cause: impl Display) {
        (self.warn)(self.fault_at(line, cause));
    }

    fn record(&mut self) -> Result<Option<Vec<String>>, String> {
        let mut record = StringRecord::new();
        self.reader.get_mut().bytes_of_row = 0;
        let outcome = self.reader.read_record(&mut record);
        let Meter { bytes_of_row, has_ended, .. } = *self.reader.get_ref();
        let line_ends = record.as_slice().matches('\n').count() as u64 + u64::from(!has_ended);
        self.line = self.lines_before + self.reader.position().line().saturating_sub(line_ends);
        match outcome.map_err(csv::Error::into_kind) {
            Err(csv::ErrorKind::Io(error)) => Err(read_error(&self.name, &error)),
            Ok(false) => Ok(None),
            Ok(true) if !has_ended => Ok(Some(tidy(&record))),
            _ if bytes_of_row > MOST_BYTES => {
                Err(self.fault(too_large("this row") + "; is a quote not closed?"))
            }
            _ => Err(self.fault("a quote in this row is never closed")),
        }
    }

    /// The next row that is neither empty nor a comment, with a cell for each column. Files that were joined may
    /// repeat the header.
    pub fn row(&mut self) -> Result<Option<Vec<String>>, String> {
        while let Some(mut cells) = self.record()? {
            if cells.first().is_some_and(|first| first.starts_with("# ")) {
                if cells.len() == self.header.len() {
                    self.warn(self.line, "this row starts with `# `, so it is a comment, and is left out");
                }
                continue;
            }
            if cells.len() > self.header.len() {
                let (found, wanted) = (cells.len(), self.header.len());
                return Err(self.fault(format_args!(
                    "this row has {found} cells, but the header has {wanted}; put quotes around a cell that holds `{}`",
                    char::from(self.delimiter.unwrap_or(header::NO_DELIMITER)).escape_default()
                )));
            }
            if !cells.is_empty() && cells != self.header {
                cells.resize(self.header.len(), String::new());
                return Ok(Some(cells));
            }
        }
        Ok(None)
    }
}

/// The place of the first of `header` that is one of `names`, in any case.
pub fn column(header: &[String], names: &[&str]) -> Option<usize> {
    header.iter().position(|found| names.iter().any(|name| found.eq_ignore_ascii_case(name)))
}

/// The cells without the blanks around them, and without the empty ones at the end.
fn tidy(record: &StringRecord) -> Vec<String> {
    let mut cells: Vec<String> = record.iter().map(|cell| cell.trim_matches(is_blank).to_owned()).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(text: &'static str) -> Result<Table, String> {
        let text = Box::new(crate::Decoder::new(text.as_bytes(), drop));
        Table::new("a.csv", text, &|row| column(row, &["a"]).is_some() && column(row, &["b"]).is_some(), drop)
    }

    #[test]
    fn a_spreadsheets_habits_change_nothing() {
        for text in [
            "a,b\n1,2\n",
            "# note\r\n;;\r\n a ;b;\r\n;;\r\n1; 2;",
            "sep=:\na:b\n1:2",
            "a\tb\r1\t2\r",
            "Runs, as planned\n\"Made: 2024\";\n\n\"a\";\"b\"\n1;2\na;b\n\u{1a}",
            "# a|b\n1|2",
        ] {
            let mut table = table(text).unwrap();
            assert_eq!(table.header, ["a", "b"], "{text}");
            assert_eq!(table.row().unwrap().unwrap(), ["1", "2"]);
            assert_eq!(table.row(), Ok(None));
        }
    }

    #[test]
    fn without_a_known_header_the_first_row_is_taken_and_nothing_is_lost() {
        let mut table = table("\nx;y\n1;2\n").unwrap();
        assert_eq!((table.header.join(" "), table.line()), ("x y".to_owned(), 2));
        assert_eq!(table.row().unwrap().unwrap(), ["1", "2"]);
    }

    #[test]
    fn a_fault_is_named_by_its_line() {
        for (text, expected) in [
            ("Title\n\na,b\n\n1,2,3\n", "a.csv:5: this row has 3 cells"),
            ("a,b\n\n1,\"2\n3,4\n", "a.csv:3: a quote in this row is never closed"),
            (
                "Title\n1,2\na,b\n3,4\n",
                "a.csv:2: this looks like a row of the table, but the header is below",
            ),
        ] {
            let fault = table(text).and_then(|mut table| table.row()).unwrap_err();
            assert!(fault.starts_with(expected), "{fault}");
        }
    }
}

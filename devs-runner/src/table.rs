//! Text files and CSV tables, as editors and spreadsheets save them. Both are streamed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};

pub const NOT_UNICODE: &str = "it is neither UTF-8 nor UTF-16 text; save it as UTF-8";

pub type Text = Box<dyn BufRead + Send>;

/// Opens a file in UTF-8, or in UTF-16 with a byte order mark. The path `-` is stdin.
pub fn open_text(path: &Path) -> io::Result<Text> {
    let mut bytes: Text = match path == Path::new("-") {
        true => Box::new(BufReader::new(io::stdin())),
        false => Box::new(BufReader::new(File::open(path)?)),
    };
    let (mark, unit): (_, Option<Unit>) = match bytes.fill_buf()? {
        [0xFF, 0xFE, ..] => (2, Some(u16::from_le_bytes)),
        [0xFE, 0xFF, ..] => (2, Some(u16::from_be_bytes)),
        [0xEF, 0xBB, 0xBF, ..] => (3, None),
        [0, ..] | [_, 0, ..] => return Err(io::Error::new(io::ErrorKind::InvalidData, NOT_UNICODE)),
        _ => (0, None),
    };
    bytes.consume(mark);
    Ok(match unit {
        Some(unit) => Box::new(BufReader::new(Utf16 { bytes, unit })),
        None => bytes,
    })
}

type Unit = fn([u8; 2]) -> u16;

/// Gives a character for each read. It must lie behind a buffer, which has room for one.
struct Utf16 {
    bytes: Text,
    unit: Unit,
}

impl Read for Utf16 {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.bytes.fill_buf()?.is_empty() {
            return Ok(0);
        }
        let units = std::iter::from_fn(|| {
            let mut pair = [0; 2];
            self.bytes.read_exact(&mut pair).ok().map(|()| (self.unit)(pair))
        });
        let letter = char::decode_utf16(units).next().and_then(Result::ok);
        let letter = letter.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, NOT_UNICODE))?;
        letter.encode_utf8(&mut [0; 4]).as_bytes().read(out)
    }
}

/// A table with a header. Commas, semicolons or tabs part its cells, as the header shows. Errors
/// name the file and the line.
pub struct Table {
    name: String,
    reader: csv::Reader<Box<dyn Read + Send>>,
    lines_before: u64,
    line: u64,
    /// The names of the columns, without the empty ones at the end.
    pub header: Vec<String>,
}

impl Table {
    /// Reads up to the header. Empty lines, and those that start with `#`, may stand above it.
    pub fn new(name: &str, mut text: Text) -> Result<Self, String> {
        let (mut lines_before, mut declared, mut first) = (0, None, Vec::new());
        loop {
            first.clear();
            read_line(&mut text, &mut first).map_err(|error| format!("cannot read {name}: {error}"))?;
            match first.trim_ascii() {
                _ if first.is_empty() => return Err(format!("{name} has no header")),
                [b's', b'e', b'p', b'=', delimiter] => declared = Some(*delimiter),
                [b'#', ..] => {}
                line if line.iter().all(|byte| b",;\t\" ".contains(byte)) => {}
                _ => break,
            }
            lines_before += 1;
        }
        let delimiter = declared.or_else(|| first.iter().copied().find(|byte| b",;\t".contains(byte)));
        let whole: Box<dyn Read + Send> = Box::new(Cursor::new(first).chain(text));
        let mut builder = ReaderBuilder::new();
        builder.delimiter(delimiter.unwrap_or(b',')).has_headers(false).flexible(true);
        let reader = builder.from_reader(whole);
        let mut table = Self { name: name.to_owned(), reader, lines_before, line: 0, header: Vec::new() };
        table.header = table.record()?.iter().flatten().map(|name| tidy(name).to_owned()).collect();
        while table.header.pop_if(|name| name.is_empty()).is_some() {}
        Ok(table)
    }

    /// The place of the first column that has one of these names, in any case.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.header.iter().position(|found| names.iter().any(|name| found.eq_ignore_ascii_case(name)))
    }

    /// The line of the last row.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// An error at the last row.
    pub fn fault(&self, cause: impl std::fmt::Display) -> String {
        format!("{}:{}: {cause}", self.name, self.line)
    }

    fn record(&mut self) -> Result<Option<StringRecord>, String> {
        let mut record = StringRecord::new();
        let outcome = self.reader.read_record(&mut record);
        let start = record.position().map_or(1, csv::Position::line);
        self.line = self.lines_before + start.max(self.reader.position().line().saturating_sub(1));
        match outcome {
            Ok(is_read) => Ok(is_read.then_some(record)),
            Err(error) if error.is_io_error() => Err(self.fault(error)),
            Err(_) => Err(self.fault(NOT_UNICODE)),
        }
    }

    /// The next row that is not empty, with a cell for each column.
    pub fn row(&mut self) -> Result<Option<Vec<String>>, String> {
        while let Some(record) = self.record()? {
            let mut cells: Vec<String> = record.iter().map(|cell| tidy(cell).to_owned()).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if cells.len() > self.header.len() {
                let (found, wanted) = (cells.len(), self.header.len());
                return Err(self.fault(format_args!(
                    "this row has {found} cells, but the header has {wanted}; \
                     put quotes around a cell with a comma, and `#` before a title"
                )));
            }
            if !cells.is_empty() {
                cells.resize(self.header.len(), String::new());
                return Ok(Some(cells));
            }
        }
        Ok(None)
    }
}

fn tidy(cell: &str) -> &str {
    cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}'))
}

/// Also ends at a lone carriage return, which `read_until` would run past.
fn read_line(text: &mut Text, line: &mut Vec<u8>) -> io::Result<()> {
    while let Some(&byte) = text.fill_buf()?.first() {
        if line.last().is_some_and(|&last| last == b'\r' && byte != b'\n') {
            break;
        }
        text.consume(1);
        line.push(byte);
        if byte == b'\n' {
            break;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(text: &'static str) -> Table {
        Table::new("a.csv", Box::new(text.as_bytes())).unwrap()
    }

    #[test]
    fn a_spreadsheets_habits_change_nothing() {
        for text in ["a,b\n1,2\n", "# note\r\n;;\r\n a ;b;\r\n;;\r\n1; 2;", "sep=|\na|b\n1|2", "a\tb\r1\t2\r"]
        {
            let mut table = table(text);
            assert_eq!(table.header, ["a", "b"], "{text}");
            assert_eq!(table.row().unwrap().unwrap(), ["1", "2"]);
            assert_eq!(table.row(), Ok(None));
        }
    }

    #[test]
    fn a_long_row_is_named_by_its_line() {
        assert!(table("\na,b\n\n1,2,3\n").row().unwrap_err().starts_with("a.csv:4: this row has 3 cells"));
    }
}

//! Finding a table's header below its titles, and the mark that parts its cells.

use std::io::Read;

use csv::ReaderBuilder;

use super::{Text, tidy};
use crate::read_error;

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// A table of one column is read with this, so that its numbers may have a decimal comma.
pub const NO_DELIMITER: u8 = b';';

/// The header stands within this many lines of the first title.
const MOST_TITLE_LINES: usize = 20;

pub struct Start {
    pub lines_before: u64,
    pub delimiter: Option<u8>,
    /// What has been read, from the header on.
    pub text: String,
}

pub fn reader<R: Read>(delimiter: Option<u8>, text: R) -> csv::Reader<R> {
    let delimiter = delimiter.unwrap_or(NO_DELIMITER);
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text)
}

fn cells(line: &str, delimiter: Option<u8>) -> Vec<String> {
    reader(delimiter, line.as_bytes()).records().flatten().next().map(|row| tidy(&row)).unwrap_or_default()
}

/// The marks that may part the cells of `line`, in the order in which they first stand there.
fn delimiters(line: &str, declared: Option<u8>) -> Vec<Option<u8>> {
    let mut found: Vec<_> =
        DELIMITERS.iter().filter_map(|&mark| Some((line.find(char::from(mark))?, mark))).collect();
    found.sort_unstable();
    match declared.is_some() || found.is_empty() {
        true => vec![declared],
        false => found.into_iter().map(|(_, mark)| Some(mark)).collect(),
    }
}

pub fn find(name: &str, text: &mut Text, is_header: &dyn Fn(&[String]) -> bool) -> Result<Start, String> {
    let (mut lines_before, mut declared) = (0, None);
    let (mut comment, mut titles) = (None, Vec::<String>::new());
    let as_header = |line: &str, declared| {
        delimiters(line, declared).into_iter().find(|&delimiter| is_header(&cells(line, delimiter)))
    };
    while titles.len() <= MOST_TITLE_LINES {
        let mut line = String::new();
        if text.read_line(&mut line).map_err(|error| read_error(name, &error))? == 0 {
            break;
        }
        let above = comment.take();
        let is_row = match line.trim().trim_matches('"').as_bytes() {
            [b's', b'e', b'p', b'=', delimiter, ..] if delimiter.is_ascii_punctuation() => {
                declared = Some(*delimiter);
                false
            }
            [b'#', ..] => {
                comment = Some(line.trim_start().trim_start_matches('#').to_owned());
                false
            }
            bytes => !bytes.iter().all(|byte| DELIMITERS.contains(byte) || b"\" ".contains(byte)),
        };
        if is_row && let Some(delimiter) = as_header(&line, declared) {
            let width = cells(&line, delimiter).iter().filter(|cell| !cell.is_empty()).count();
            if let Some(row) = titles.iter().position(|title| is_data(title, delimiter, width)) {
                return Err(format!(
                    "{name}:{}: this looks like a row of the table, but the header is below it; \
                     move the header up, or put `#` before a title",
                    lines_before + row as u64 + 1
                ));
            }
            return Ok(Start { lines_before: lines_before + titles.len() as u64, delimiter, text: line });
        }
        // NumPy and gnuplot write the header as a comment.
        if let Some(above) = above.filter(|_| is_row && titles.is_empty())
            && let Some(delimiter) = as_header(&above, declared)
        {
            return Ok(Start { lines_before: lines_before - 1, delimiter, text: above + &line });
        }
        match is_row || !titles.is_empty() {
            true => titles.push(line),
            false => lines_before += 1,
        }
    }
    let first = titles.first().ok_or_else(|| format!("{name} has no header"))?;
    Ok(Start { lines_before, delimiter: delimiters(first, declared)[0], text: titles.concat() })
}

/// Whether a line that is not the header starts with a number, or fills the table and holds one.
fn is_data(line: &str, delimiter: Option<u8>, width: usize) -> bool {
    let mut row = cells(line, delimiter);
    row.retain(|cell| !cell.is_empty());
    let is_number = |cell: &String| cell.replace(',', ".").parse::<f64>().is_ok();
    let is_full = row.len() >= width && row.iter().any(is_number);
    !line.starts_with('#') && (is_full || row.len() > 1 && is_number(&row[0]))
}

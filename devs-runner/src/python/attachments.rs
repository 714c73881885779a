//! Data frames and texts that come with an order, and stand in for the files that its flags name.
//!
//! A column of values is text with a line for each, since that is what a model's types read.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use devs_files::table::folded;
use devs_runtime::__private::{Decimal, TableInfo};

use super::channel;
use crate::formats::text;
use crate::run::input::Arrival;
use crate::run::model::TextFile;

type Parts = Arc<Vec<Vec<u8>>>;

static ATTACHMENTS: Mutex<Vec<(String, Parts)>> = Mutex::new(Vec::new());

/// Reads those with these names and numbers of parts, in place of the earlier ones.
pub(super) fn receive(listed: Vec<(String, usize)>) {
    let read = |(name, parts)| (name, Arc::new((0..parts).filter_map(|_| channel::frame()).collect()));
    *ATTACHMENTS.lock().unwrap_or_else(PoisonError::into_inner) = listed.into_iter().map(read).collect();
}

fn find(path: &Path) -> Option<(String, Parts)> {
    let all = ATTACHMENTS.lock().unwrap_or_else(PoisonError::into_inner);
    all.iter().find(|(name, _)| Path::new(name) == path).cloned()
}

fn lines(part: &[u8]) -> std::str::SplitTerminator<'_, char> {
    str::from_utf8(part).unwrap_or_default().split_terminator('\n')
}

pub fn text(path: &Path) -> Option<TextFile> {
    let (name, parts) = find(path)?;
    Some(TextFile { name, text: String::from_utf8_lossy(parts.first()?).into_owned() })
}

/// The parts are the times, the numbers of the ports, the ports' names and the values.
pub fn arrivals(path: &Path) -> Option<Box<dyn Iterator<Item = Arrival>>> {
    let (_, parts) = find(path)?;
    let ports: Vec<_> = lines(parts.get(2)?).map(str::to_owned).collect();
    let (mut row, mut start) = (0, 0);
    Some(Box::new(std::iter::from_fn(move || {
        let time = f64::from_le_bytes(*parts[0].as_chunks().0.get(row)?);
        let port = ports.get(u32::from_le_bytes(*parts[1].as_chunks().0.get(row)?) as usize)?.clone();
        let value = parts.get(3)?[start..].split(|byte| *byte == b'\n').next()?;
        (row, start) = (row + 1, start + value.len() + 1);
        let value = str::from_utf8(value).ok()?.to_owned();
        Some(Arrival { time: decimal(time), port, value, line: row as u64 })
    })))
}

/// As `Decimal::of`, in a fifth of its time, for a float that is finite and not negative.
fn decimal(float: f64) -> Option<Decimal> {
    let mut text = [b' '; 32];
    serde_json::to_writer(&mut text[..], &float).ok()?;
    let (mut digits, mut exponent, mut is_fraction) = (0, 0, false);
    for byte in text {
        match byte {
            b'0'..=b'9' => {
                (digits, exponent) = (digits * 10 + u64::from(byte - b'0'), exponent - i32::from(is_fraction))
            }
            b'.' => is_fraction = true,
            b' ' => break,
            _ => return Decimal::of(float),
        }
    }
    Some(Decimal::new(digits, exponent))
}

/// The rows of a data table as JSON. The parts are the names of the columns as JSON, and then each column.
pub fn table(path: &Path, tables: &[&TableInfo]) -> Option<Result<String, String>> {
    let (name, parts) = find(path)?;
    let header: Vec<String> = serde_json::from_slice(parts.first()?).ok()?;
    let read = |table| rows(&name, &header, &parts[1..], table);
    Some(read(tables[0]).or_else(|fault| tables[1..].iter().find_map(|table| read(table).ok()).ok_or(fault)))
}

fn rows(name: &str, header: &[String], cells: &[Vec<u8>], table: &TableInfo) -> Result<String, String> {
    let mut columns = Vec::new();
    for field in (table.fields)() {
        let exact = header.iter().position(|column| column == field.name);
        match exact.or_else(|| header.iter().position(|column| folded(column) == folded(field.name))) {
            Some(place) => columns.push((field.name, lines(&cells[place]))),
            None if field.is_optional => {}
            None => {
                let header = header.join("`, `");
                return Err(format!("{name}: there is no column `{}`; the frame has `{header}`", field.name));
            }
        }
    }
    let (keys, mut json): (Vec<_>, _) =
        (columns.iter().map(|(field, _)| text::quoted(field) + ":").collect(), String::from("["));
    let mut row = Vec::new();
    for number in 1..=cells.first().map_or(0, |column| lines(column).count()) {
        row.clear();
        row.extend(columns.iter_mut().map(|(_, cells)| cells.next().unwrap_or("null")));
        json += if number == 1 { "" } else { ",\n" };
        let start = json.len();
        json.push('{');
        for (place, (key, cell)) in keys.iter().zip(&row).enumerate() {
            json.extend([if place == 0 { "" } else { "," }, key, cell]);
        }
        json.push('}');
        if let Err(cause) = (table.check_row)(&json[start..]) {
            let fails_alone = |place: &usize| {
                (table.check_row)(&format!("{{{}{}}}", keys[*place], row[*place])).as_ref() == Err(&cause)
            };
            let column = (0..row.len())
                .find(fails_alone)
                .map(|place| format!("in the column `{}`: ", columns[place].0));
            return Err(format!("{name}:{number}: {}{cause}", column.unwrap_or_default()));
        }
    }
    Ok(json + "]")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_has_the_digits_that_it_would_have_in_a_file() {
        let scattered = (1..2000).map(|number| f64::from(number).sqrt() * 10_f64.powi(number % 50 - 25));
        for time in scattered.chain([0.0, -0.0, 0.1, 100.0, 1e15, 9e15, 1e16, 0.000_012_5, f64::MAX]) {
            assert_eq!(decimal(time).map(Decimal::to_f64), Some(time));
            assert_eq!(decimal(time), serde_json::to_string(&time).unwrap().parse().ok(), "{time}");
        }
    }
}

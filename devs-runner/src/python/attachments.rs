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
        Some(Arrival { time: Decimal::of(time), port, value, line: row as u64 })
    })))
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
    let mut rows = Vec::new();
    for number in 1..=cells.first().map_or(0, |column| lines(column).count()) {
        let fields = columns.iter_mut().map(|(field, cells)| (*field, cells.next().unwrap_or("null")));
        let fields: Vec<_> =
            fields.map(|(field, cell)| (field, format!("{}:{cell}", text::quoted(field)))).collect();
        let row = format!("{{{}}}", fields.iter().map(|(_, entry)| &**entry).collect::<Vec<_>>().join(","));
        if let Err(cause) = (table.check_row)(&row) {
            let fails_alone = |entry| (table.check_row)(&format!("{{{entry}}}")).as_ref() == Err(&cause);
            let column = fields.iter().find(|(_, entry)| fails_alone(entry)).map(|(field, _)| field);
            let column = column.map_or_else(String::new, |field| format!("in the column `{field}`: "));
            return Err(format!("{name}:{number}: {column}{cause}"));
        }
        rows.push(row);
    }
    Ok(format!("[{}]", rows.join(",\n")))
}

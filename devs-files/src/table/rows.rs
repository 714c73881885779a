//! A table whose rows are structs, as the JSON that a parameter is set from.

use super::{Table, Text, Warn};
use crate::cells::{Sort, is_summary};

/// A field of the rows' struct.
pub struct Column {
    /// The header may spell it in any case, and with spaces or hyphens for `_`.
    pub name: String,
    /// How its cells are read.
    pub sort: Sort,
    /// An empty cell, or no such column, means `None`.
    pub is_optional: bool,
}

/// Says why JSON is no value for the column of this index.
pub type CheckCell<'a> = &'a dyn Fn(usize, &str) -> Result<(), String>;

/// Equal for the spellings of one column.
pub fn folded(name: &str) -> String {
    name.to_lowercase().replace([' ', '-'], "_")
}

/// The places in `header` that may be `column`. Its exact name beats other spellings.
fn places(header: &[String], column: &Column) -> Vec<usize> {
    let exact: Vec<_> = (0..header.len()).filter(|&place| header[place] == column.name).collect();
    let loose = (0..header.len()).filter(|&place| folded(&header[place]) == folded(&column.name));
    if exact.is_empty() { loose.collect() } else { exact }
}

/// Reads the file `name` as a JSON array of objects. An error names the line and the column.
pub fn rows_as_json(
    name: &str,
    text: Text,
    columns: &[Column],
    check: CheckCell,
    warn: impl Warn,
) -> Result<String, String> {
    let is_header = |row: &[String]| {
        let is_there = |column| !places(row, column).is_empty();
        columns.iter().any(is_there) && columns.iter().all(|column| column.is_optional || is_there(column))
    };
    let mut table = Table::new(name, text, &is_header, warn)?;
    let places = find_columns(&table, columns)?;
    let (mut rows, mut cells) = (Vec::new(), table.cells());
    while let Some(row) = table.row()? {
        for (column, place) in columns.iter().zip(&places) {
            place.iter().for_each(|&place| cells.preview(&row[place], column.sort));
        }
        rows.push((table.line(), row));
    }
    let mut objects = Vec::new();
    for (line, row) in &rows {
        let totals = Some(&row[0]).filter(|first| is_summary(first));
        let advice = totals.map(|word| format!("if this row of `{word}` only sums up the others, delete it"));
        let mut fields = Vec::new();
        for (index, (column, place)) in columns.iter().zip(&places).enumerate() {
            let cell = place.map_or("", |place| &row[place]);
            let check = |json: &str| check(index, json);
            let json = cells.data(cell, column.sort).and_then(|data| as_json(&data, column, &check));
            // What looks like a truth value may be the name of a variant.
            let as_text =
                || Some(quoted(cell)).filter(|text| column.sort == Sort::Any && check(text).is_ok());
            let json = json.or_else(|cause| as_text().ok_or(cause));
            let json = json.map_err(|cause| {
                let advice = advice.as_ref().map_or_else(String::new, |advice| format!("; {advice}"));
                table.fault_at(*line, format_args!("in the column `{}`: {cause}{advice}", column.name))
            })?;
            fields.push(format!("{}:{json}", quoted(&column.name)));
        }
        cells.warning.take().into_iter().chain(advice).for_each(|doubt| table.warn(*line, doubt));
        objects.push(format!("{{{}}}", fields.join(",")));
    }
    if objects.is_empty() {
        table.warn(table.line(), "the table has no rows");
    }
    Ok(format!("[{}]", objects.join(",\n")))
}

fn find_columns(table: &Table, columns: &[Column]) -> Result<Vec<Option<usize>>, String> {
    let mut found = Vec::new();
    for column in columns {
        match places(&table.header, column)[..] {
            [] if column.is_optional => found.push(None),
            [place] => found.push(Some(place)),
            [] => {
                let header = table.header.join("`, `");
                return Err(table
                    .fault(format_args!("there is no column `{}`; the header has `{header}`", column.name)));
            }
            _ => return Err(table.fault(format_args!("two columns are called `{}`", column.name))),
        }
    }
    let mut unread = (0..table.header.len()).filter(|&place| !found.contains(&Some(place)));
    if let Some((absent, unread)) = found.iter().position(Option::is_none).zip(unread.next()) {
        let (absent, unread) = (&columns[absent].name, &table.header[unread]);
        table.warn(
            table.line(),
            format_args!("there is no column `{absent}`, and the column `{unread}` is not read"),
        );
    }
    Ok(found)
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn as_json(
    data: &str,
    column: &Column,
    check: &dyn Fn(&str) -> Result<(), String>,
) -> Result<String, String> {
    let checked =
        |json: String| check(&json).map(|()| json).map_err(|cause| format!("`{data}` does not fit: {cause}"));
    let expected = |what: &str| format!("`{data}` is not {what}");
    match column.sort {
        _ if data.is_empty() && column.is_optional => Ok("null".to_owned()),
        Sort::Text => checked(quoted(data)),
        _ if data.is_empty() => {
            Err("the cell is empty; a field that may be needs the type `Option<..>`".to_owned())
        }
        Sort::Truth => checked(data.parse::<bool>().map_err(|_| expected("`true` or `false`"))?.to_string()),
        Sort::Whole => match (data.parse::<i128>(), data.parse::<u128>()) {
            (Ok(number), _) => checked(number.to_string()),
            (_, Ok(number)) => checked(number.to_string()),
            _ => Err(expected("a whole number")),
        },
        Sort::Real => match data.parse::<f64>() {
            Ok(number) if number.is_finite() => checked(format!("{number:?}")),
            Ok(number) if number.is_infinite() => checked(quoted(&number.to_string())),
            _ => Err(expected("a number")),
        },
        Sort::Any if serde_json::from_str::<serde_json::Value>(data).is_ok() => {
            checked(data.to_owned()).or_else(|cause| checked(quoted(data)).map_err(|_| cause))
        }
        Sort::Any => checked(quoted(data)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &'static str) -> (Result<String, String>, Vec<String>) {
        let column = |name: &str, sort, is_optional| Column { name: name.to_owned(), sort, is_optional };
        let columns = [
            column("hour", Sort::Whole, false),
            column("arrival_rate", Sort::Real, false),
            column("note", Sort::Text, true),
        ];
        let fits_a_byte = |column, json: &str| match column {
            0 => json.parse::<u8>().map(drop).map_err(|error| error.to_string()),
            _ => Ok(()),
        };
        let (sender, warnings) = std::sync::mpsc::channel();
        let text = Box::new(crate::Decoder::new(text.as_bytes(), drop));
        let json =
            rows_as_json("r.csv", text, &columns, &fits_a_byte, move |doubt| sender.send(doubt).unwrap());
        (json.map(|json| json.replace('\n', "")), warnings.try_iter().collect())
    }

    #[test]
    fn the_spelling_of_a_spreadsheet_changes_nothing() {
        let expected =
            r#"[{"hour":0,"arrival_rate":0.5,"note":null},{"hour":8,"arrival_rate":1200.0,"note":"a, b"}]"#;
        for text in [
            "hour,arrival_rate,note\n0,.5,\n8,1200,\"a, b\"\n",
            "\u{feff}Rates\r\n\r\nNote;Arrival rate;HOUR;by\r\n;0,5;0,00;me\r\na, b;1.200,0;8;\r\n;;;\r\n",
        ] {
            assert_eq!(read(text), (Ok(expected.to_owned()), Vec::new()), "{text}");
        }
    }

    #[test]
    fn a_bad_cell_is_named_by_line_and_column() {
        for (text, expected) in [
            ("hour,arrival_rate\n0,1\n\n1,x\n", "r.csv:4: in the column `arrival_rate`: `x` is not a number"),
            ("hour,arrival_rate\n0,NaN\n", "r.csv:2: in the column `arrival_rate`: `NaN` is not a number"),
            ("hour,arrival_rate\n0.5,1\n", "r.csv:2: in the column `hour`: `0.5` is not a whole number"),
            ("hour,arrival_rate\n300,1\n", "r.csv:2: in the column `hour`: `300` does not fit"),
            ("hour,arrival_rate\n3\n", "r.csv:2: in the column `arrival_rate`: the cell is empty"),
            ("hour,rate\n3,1\n", "r.csv:1: there is no column `arrival_rate`; the header has `hour`, `rate`"),
            ("hour,hour,arrival_rate\n3,1,1\n", "r.csv:1: two columns are called `hour`"),
            (
                "hour,arrival_rate\n3,1\nTotal,1\n",
                "r.csv:3: in the column `hour`: `Total` is not a whole number; if",
            ),
        ] {
            let fault = read(text).0.unwrap_err();
            assert!(fault.starts_with(expected), "{fault}");
        }
    }

    #[test]
    fn a_doubt_is_a_warning() {
        assert_eq!(
            read("hour,arrival_rate,nite\n1,1,a\n").1,
            ["r.csv:1: there is no column `note`, and the column `nite` is not read"]
        );
        assert!(
            read("note,hour,arrival_rate\na,1,1\nSum,1,1\n").1[0]
                .starts_with("r.csv:3: if this row of `Sum`")
        );
        assert!(read("hour,arrival_rate\n").1[0].ends_with("the table has no rows"));
    }
}

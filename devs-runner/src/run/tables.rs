//! `--table`: a CSV file in place of the table that a model was built with.

use std::path::Path;

use clap::ArgMatches;
use devs_files::cells::Sort;
use devs_files::table::{Column, rows_as_json};
use devs_runtime::__private::{TableInfo, VariableInfo, hint};

use crate::formats::files::{name_of, open_text, warn_user};
use crate::process::failure::Failure;
use crate::run::flags;
use crate::run::model::Outline;

/// Adds each table as a setting. So a sweep and its workers need no file, and compare the rows themselves.
pub fn add_settings(
    matches: &ArgMatches,
    outline: &Outline,
    values: &mut Vec<(String, String)>,
) -> Result<(), Failure> {
    for (target, file) in flags::all::<(String, String)>(matches, "table") {
        let json = read(Path::new(&file), &named(outline, &target)?).map_err(Failure::Fault)?;
        // A `--set` of one cell changes the new table.
        let is_cell = |(name, _): &mut (String, String)| {
            name.strip_prefix(&target).is_some_and(|rest| rest.starts_with('.'))
        };
        let cells: Vec<_> = values.extract_if(.., is_cell).collect();
        values.extend([(target, json)].into_iter().chain(cells));
    }
    Ok(())
}

/// The tables that `target`, which is `[PATH.]NAME`, may mean.
pub fn named(outline: &Outline, target: &str) -> Result<Vec<&'static TableInfo>, Failure> {
    let name = target.rsplit('.').next().unwrap_or_default();
    let owners = outline
        .catalog
        .iter()
        .map(|entry| entry.info.variables)
        .chain(outline.control_variables.iter().copied());
    let variables: Vec<&VariableInfo> =
        owners.flatten().filter(|variable| variable.table.is_some()).collect();
    let named: Vec<_> = variables.iter().filter(|it| it.name == name).filter_map(|it| it.table).collect();
    if named.is_empty() {
        let hint = hint(name, variables.iter().map(|variable| variable.name));
        return Err(Failure::Usage(format!("--table: no model has a table `{name}`{hint}")));
    }
    Ok(named)
}

/// Where several models have a table of one name, the file is read for the first that it fits.
pub fn read(path: &Path, tables: &[&TableInfo]) -> Result<String, String> {
    #[cfg(feature = "python")]
    if let Some(rows) = crate::python::attachments::table(path, tables) {
        return rows;
    }
    let read_for = |table: &TableInfo| {
        let fields = (table.fields)();
        let column = |field: &devs_runtime::__private::FieldInfo| Column {
            name: field.name.to_owned(),
            sort: Sort::of_type(field.type_name),
            is_optional: field.is_optional,
        };
        // A row with one field fails either on that field, or for lack of another.
        let check = |index: usize, json: &str| {
            let lacks_another =
                |cause: &str| fields.iter().any(|other| cause == format!("missing field `{}`", other.name));
            let row = format!("{{{}:{json}}}", serde_json::Value::from(fields[index].name));
            (table.check_row)(&row).or_else(|cause| if lacks_another(&cause) { Ok(()) } else { Err(cause) })
        };
        let text = open_text(path).map_err(|error| devs_files::read_error(name_of(path), &error))?;
        rows_as_json(&name_of(path), text, &fields.iter().map(column).collect::<Vec<_>>(), &check, warn_user)
    };
    let first = read_for(tables[0]);
    first.or_else(|fault| tables[1..].iter().find_map(|table| read_for(table).ok()).ok_or(fault))
}

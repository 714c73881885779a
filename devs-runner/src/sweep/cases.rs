//! A sweep's table of cases, as a person made it in a spreadsheet.

use devs_runtime::__private::{Shape, VariableInfo, VariableRole};

use crate::formats::files::{Text, warn_user};
use crate::formats::text::abridged;
use crate::run::model::Outline;
use devs_files::cells::{Sort, is_summary};
use devs_files::table::Table;

/// The column that only names the rows.
pub const LABEL: &str = "case";

/// Columns for people, unless the model has such a name. So are those that start with `#`.
const REMARKS: [&str; 7] = ["note", "notes", "remark", "remarks", "comment", "comments", "description"];

/// The table is held in memory, and handed to each worker.
const MOST_CELLS: usize = 10_000_000;

pub struct Cases {
    /// The file and the line of the header, for an error to start with.
    pub place: String,
    /// Spelt as the model spells them.
    pub names: Vec<String>,
    /// Spelt as after `--set`.
    pub rows: Vec<Vec<String>>,
    /// The line of each row.
    pub lines: Vec<u64>,
}

/// The names that a header may be made of.
struct Vocabulary<'a> {
    outline: &'a Outline,
    /// Components and controls.
    owners: Vec<&'a str>,
    parameters: Vec<&'static VariableInfo>,
    /// What a name without a dot or a slash may be.
    lone: Vec<&'a str>,
}

/// `word` as one of `known` spells it. Between two that differ only in case, it must be exact.
fn respelt<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Result<Option<&'a str>, String> {
    let folded = word.to_lowercase();
    let alike: Vec<_> = known.filter(|known| known.to_lowercase() == folded).collect();
    match (alike.iter().find(|known| **known == word), alike.iter().find(|known| **known != alike[0])) {
        (None, Some(other)) => Err(format!("`{word}` may be `{}` or `{other}`", alike[0])),
        (exact, _) => Ok(exact.or(alike.first()).copied()),
    }
}

impl<'a> Vocabulary<'a> {
    fn of(outline: &'a Outline) -> Self {
        let parameters = |variables: &'static [VariableInfo]| {
            variables.iter().filter(|variable| variable.role == VariableRole::Parameter)
        };
        let components = outline.catalog.iter().flat_map(|entry| match &entry.info.shape {
            Shape::Coupled(coupled) => coupled.components,
            _ => &[],
        });
        let controls = outline.controls.iter().map(String::as_str);
        let owners: Vec<_> = components.map(|component| component.name).chain(controls).collect();
        let variables = outline.catalog.iter().map(|entry| entry.info.variables);
        let own = parameters(outline.top.info.variables).map(|parameter| parameter.name);
        Self {
            outline,
            lone: own.chain(owners.iter().copied()).chain([LABEL]).collect(),
            parameters: variables
                .chain(outline.control_variables.iter().copied())
                .flat_map(parameters)
                .collect(),
            owners,
        }
    }

    /// None for a name whose last part is unknown. A path may hold names that are added in the run.
    fn spell(&self, name: &str) -> Result<Option<String>, String> {
        let (whole, fields) = self.outline.split_fields(name);
        Ok(self.spell_whole(whole)?.map(|whole| whole + fields))
    }

    fn spell_whole(&self, name: &str) -> Result<Option<String>, String> {
        let (path, parameter) = match name.rsplit_once('.') {
            Some((path, parameter)) => (path, Some(parameter)),
            None if name.contains(['/', '[']) => (name, None),
            None => return Ok(respelt(name, self.lone.iter().copied())?.map(str::to_owned)),
        };
        let (mut segments, mut is_known) = (Vec::new(), false);
        for segment in path.split('/') {
            let (base, index) = segment.split_at(segment.find('[').unwrap_or(segment.len()));
            let known = respelt(base, self.owners.iter().copied())?;
            is_known = known.is_some();
            segments.push(format!("{}{index}", known.unwrap_or(base)));
        }
        let path = segments.join("/");
        let Some(parameter) = parameter else { return Ok(is_known.then_some(path)) };
        let known = respelt(parameter, self.parameters.iter().map(|known| known.name))?;
        Ok(known.map(|parameter| format!("{path}.{parameter}")))
    }

    fn is_column(&self, name: &str) -> bool {
        let is_remark = REMARKS.contains(&&*name.to_lowercase()) && self.spell(name) == Ok(None);
        !(name.is_empty() || name.starts_with('#') || is_remark)
    }

    fn is_header(&self, row: &[String]) -> bool {
        let named = || row.iter().filter(|cell| self.is_column(cell));
        2 * named().filter(|name| self.spell(name) != Ok(None)).count() > named().count()
    }

    /// By the type that all parameters of this name have. If some are text, the cell stays as it is.
    fn sort(&self, name: &str) -> Sort {
        let last = name.rsplit('.').next().unwrap_or_default();
        let named = self.parameters.iter().filter(|parameter| parameter.name == last);
        let sorts: Vec<_> = named.map(|parameter| Sort::of_type(parameter.type_name)).collect();
        match sorts.first() {
            _ if !self.outline.split_fields(name).1.is_empty() => Sort::Any,
            _ if name == LABEL || sorts.contains(&Sort::Text) => Sort::Text,
            _ if !name.contains('.') && self.owners.contains(&name) => Sort::Any,
            Some(&first) if sorts.iter().all(|sort| *sort == first) => first,
            _ => Sort::Any,
        }
    }
}

pub fn read(outline: &Outline, name: &str, text: Text) -> Result<Cases, String> {
    let vocabulary = Vocabulary::of(outline);
    let mut table = Table::new(name, text, &|row| vocabulary.is_header(row), warn_user)?;
    let place = table.fault("");
    let columns: Vec<_> =
        (0..table.header.len()).filter(|&at| vocabulary.is_column(&table.header[at])).collect();
    let names = columns.iter().map(|&at| &table.header[at]);
    let names = names.map(|name| Ok(vocabulary.spell(name)?.unwrap_or_else(|| name.clone())));
    let names = names.collect::<Result<Vec<_>, String>>().map_err(|cause| table.fault(cause))?;
    let sorts: Vec<_> = names.iter().map(|name| vocabulary.sort(name)).collect();
    let written = cells_in(&columns, &mut table)?;

    let mut cells = table.cells();
    for (cell, sort) in written.iter().flat_map(|(_, row)| row.iter().zip(&sorts)) {
        cells.preview(cell, *sort);
    }
    let (mut rows, mut lines, mut labels) = (Vec::new(), Vec::new(), std::collections::HashMap::new());
    for (line, row) in written {
        let row = row.iter().zip(&sorts).map(|(cell, sort)| cells.data(cell, *sort));
        let row = row.collect::<Result<Vec<_>, _>>().map_err(|cause| table.fault_at(line, cause))?;
        cells.warning.take().into_iter().for_each(|warning| table.warn(line, warning));
        if let Some(at) = row.iter().position(|cell| !cell.is_empty()).filter(|&at| is_summary(&row[at])) {
            let word = &row[at];
            let cannot_hold_it = matches!(sorts[at], Sort::Truth | Sort::Whole | Sort::Real);
            if cannot_hold_it || sums_up(&row, at, &rows, names[at] == LABEL) {
                table.warn(line, format_args!("the row `{word}` sums up the others, and is left out"));
                continue;
            } else if names[at] == LABEL || is_total(word) {
                table.warn(
                    line,
                    format_args!("the row `{word}` runs as a case, since its numbers are not sums"),
                );
            }
        }
        check_numbers(&row, &names, &sorts).map_err(|cause| table.fault_at(line, cause))?;
        if let Some(label) = names.iter().position(|name| name == LABEL).map(|at| &row[at])
            && let Some(first) = labels.insert(label.clone(), line).filter(|_| !label.is_empty())
        {
            table.warn(line, format_args!("line {first} has the label `{}` too", abridged(label, 60)));
        }
        rows.push(row);
        lines.push(line);
    }
    if rows.is_empty() {
        return Err(format!("{place}no case follows the header"));
    }
    if let ([_, .., last], Some(&line)) = (&rows[..], lines.last())
        && let [(name, label)] =
            names.iter().zip(last).filter(|(_, cell)| !cell.is_empty()).collect::<Vec<_>>()[..]
        && name == LABEL
        && names.len() > 1
    {
        let label = abridged(label, 60);
        table.warn(
            line,
            format_args!("the last row, `{label}`, sets nothing, yet runs as a case; start a note with `# `"),
        );
    }
    Ok(Cases { place, names, rows, lines })
}

/// Each row's line, and its cells in these columns. A row that has only remarks is none.
fn cells_in(columns: &[usize], table: &mut Table) -> Result<Vec<(u64, Vec<String>)>, String> {
    let mut rows = Vec::new();
    while let Some(mut row) = table.row()? {
        if let Some((_, cell)) =
            table.header.iter().zip(&row).find(|(name, cell)| name.is_empty() && !cell.is_empty())
        {
            return Err(
                table.fault(format_args!("`{}` stands in a column that has no name", abridged(cell, 60)))
            );
        } else if (rows.len() + 1) * table.header.len() > MOST_CELLS {
            return Err(table.fault(format_args!("the table has more than the limit of {MOST_CELLS} cells")));
        }
        let cells: Vec<_> = columns.iter().map(|&at| std::mem::take(&mut row[at])).collect();
        if cells.iter().all(String::is_empty) {
            table.warn(table.line(), "this row has only remarks, and is left out");
        } else {
            rows.push((table.line(), cells));
        }
    }
    Ok(rows)
}

/// Whether all that follows the word at `at` is the sum or the mean of what stands above it, as far
/// as a spreadsheet shows digits. Under `case`, the word alone will do.
fn sums_up(row: &[String], at: usize, above: &[Vec<String>], is_label: bool) -> bool {
    let is_aggregate = |(column, cell): (usize, &String)| {
        let numbers: Vec<f64> = above.iter().filter_map(|row| row[column].parse().ok()).collect();
        let sum: f64 = numbers.iter().sum();
        let decimals = cell.split_once('.').map_or(0, |(_, digits)| digits.len().min(12));
        let slack = 0.5 / 10_f64.powi(decimals as i32) * f64::from(decimals > 0) + 1e-9 * sum.abs();
        let is_near =
            |shown: f64| [sum, sum / numbers.len() as f64].iter().any(|exact| (shown - exact).abs() <= slack);
        cell.parse().is_ok_and(is_near)
    };
    let mut figures = row.iter().enumerate().skip(at + 1).filter(|(_, cell)| !cell.is_empty()).peekable();
    // Elsewhere `sum` and `mean` may well be values, in rows that are alike but for them.
    let is_plausible = is_label || is_total(&row[at]) && (figures.peek().is_some() || above.len() > 1);
    is_plausible && !above.is_empty() && figures.all(is_aggregate)
}

fn is_total(word: &str) -> bool {
    word.to_lowercase().contains("total")
}

/// So that `#N/A`, `5%` or a note below the table is refused at its line, and does not become a run.
fn check_numbers(row: &[String], names: &[String], sorts: &[Sort]) -> Result<(), String> {
    let is_odd = |cell: &str| !cell.is_empty() && cell != "null" && cell.parse::<f64>().is_err();
    let mut numeric =
        row.iter().zip(names).zip(sorts).filter(|(_, sort)| matches!(sort, Sort::Whole | Sort::Real));
    match numeric.find(|((cell, _), _)| is_odd(cell)) {
        Some(((cell, name), _)) => {
            Err(format!("`{name}` is a number, such as 2.5, and not `{}`", abridged(cell, 60)))
        }
        None => Ok(()),
    }
}

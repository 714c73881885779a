//! What a sweep varies: the table of cases, and each `--vary`.

use std::collections::btree_map::{BTreeMap, Entry};
use std::io::Cursor;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use devs_runtime::__private::{closest, hint, parameters};
use serde::{Deserialize, Serialize};

use super::cases::{self, Cases};
use super::{latin, values};
use crate::formats::files::{Text, name_of, open_text};
use crate::process::failure::{Failure, note};
use crate::run::flags::all;
use crate::run::model::{Model, Outline, Settings};
use crate::run::tables;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Role {
    Parameter,
    Member,
    Switch,
    /// The column `case` of a table, which only names its rows.
    Label,
}

impl Role {
    pub fn names_models(self) -> bool {
        matches!(self, Self::Parameter | Self::Member)
    }
}

/// One `--vary`, with one column, or a table of cases. The cases are the product of all factors.
#[derive(Serialize, Deserialize)]
pub struct Factor {
    pub columns: Vec<(String, Role)>,
    /// An empty value leaves the model's own.
    pub rows: Vec<Vec<String>>,
    /// Its rows are a Latin hypercube.
    #[serde(default)]
    pub is_sample: bool,
    /// The rows of each file that is the value of a data table, by parameter and file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    files: BTreeMap<String, BTreeMap<String, String>>,
}

impl Factor {
    fn new(outline: &Outline, columns: Vec<(String, Role)>, rows: Vec<Vec<String>>) -> Result<Self, String> {
        let mut files = BTreeMap::<_, BTreeMap<_, _>>::new();
        for (column, (name, _)) in
            columns.iter().enumerate().filter(|(_, (_, role))| *role == Role::Parameter)
        {
            let (Ok(tables), (_, "")) = (tables::named(outline, name), outline.split_fields(name)) else {
                continue;
            };
            let cells = rows.iter().map(|row| &row[column]);
            for file in cells.filter(|cell| !cell.is_empty() && !cell.starts_with('[')) {
                if let Entry::Vacant(entry) = files.entry(name.clone()).or_default().entry(file.clone()) {
                    entry.insert(tables::read(Path::new(file), &tables)?);
                }
            }
        }
        Ok(Self { columns, rows, is_sample: false, files })
    }

    /// Joins two that have as many rows.
    fn beside(mut self, other: Self) -> Self {
        self.columns.extend(other.columns);
        self.rows.iter_mut().zip(other.rows).for_each(|(row, more)| row.extend(more));
        self.files.extend(other.files);
        self
    }

    /// What a cell sets the parameter `name` to, if it names a file.
    pub fn rows_of(&self, name: &str, cell: &str) -> Option<&str> {
        Some(self.files.get(name)?.get(cell)?)
    }

    /// The first row with a value that its parameter can never take, and why. Whether a part exists depends
    /// on the value that the model gives the whole, so only a run can tell.
    fn first_misfit(&self, model: &dyn Model, outline: &Outline) -> Option<(usize, String)> {
        let is_whole = |name, role| role == Role::Parameter && outline.split_fields(name).1.is_empty();
        let parameters = self.columns.iter().enumerate().filter(|(_, (name, role))| is_whole(name, *role));
        let misfits = parameters.filter_map(|(column, (name, _))| {
            let cells = self
                .rows
                .iter()
                .map(|row| self.rows_of(name, &row[column]).unwrap_or(&row[column]))
                .enumerate();
            let (rows, values): (Vec<_>, Vec<_>) = cells.filter(|(_, value)| !value.is_empty()).unzip();
            let (place, cause) = model.first_misfit(name.rsplit('.').next()?, &values)?;
            Some((rows[place], format!("for `{name}`, {cause}")))
        });
        misfits.min()
    }
}

pub fn switch(value: &str) -> Option<bool> {
    match &*value.to_lowercase() {
        "on" | "true" => Some(true),
        "off" | "false" => Some(false),
        _ => None,
    }
}

/// `settings` are those of every run, with the first seed.
pub fn factors(
    model: &dyn Model,
    outline: &Outline,
    matches: &ArgMatches,
    settings: &Settings,
) -> Result<Vec<Factor>, Failure> {
    let table = match (matches.get_one::<PathBuf>("cases"), matches.get_one::<String>("stored-cases")) {
        (Some(path), _) => {
            let text = open_text(path).map_err(|error| Failure::of_file("read", path, error))?;
            Some(tabulated(model, outline, &name_of(path), text))
        }
        (None, Some(stored)) => {
            Some(tabulated(model, outline, "<cases>", Box::new(Cursor::new(stored.clone()))))
        }
        (None, None) => None,
    };
    let table = table.transpose().map_err(Failure::Fault)?;
    let mut lists: Vec<(String, String)> = Vec::new();
    for (name, list) in all::<(String, String)>(matches, "vary") {
        match lists.iter_mut().find(|(earlier, _)| earlier == name.trim()) {
            Some((_, earlier)) => *earlier = list,
            None => lists.push((name.trim().to_owned(), list)),
        }
    }
    let size = matches.get_one::<u32>("latin").map(|&size| size as usize);
    let strata = size.map(|size| latin::design(size, lists.len(), settings.seed.unwrap_or_default()));
    let mut varied = Vec::new();
    for (place, (name, list)) in lists.iter().enumerate() {
        let listed = |values| listed(model, outline, name, values);
        let factor = match &strata {
            None => values::expand(list).and_then(listed),
            Some(strata) => {
                let real = latin::reals(list, &strata[place]).map(listed).and_then(Result::ok);
                let real =
                    real.filter(|factor| takes_part(model, outline, settings, (name, &factor.rows[0][0])));
                real.map_or_else(
                    || values::expand(list).and_then(|levels| listed(latin::levels(&levels, &strata[place]))),
                    Ok,
                )
            }
        };
        varied.push(factor.map_err(|cause| Failure::Usage(format!("--vary `{name}={list}`: {cause}")))?);
        for doubt in values::doubts(list).into_iter().filter(|_| size.is_none()) {
            note(format_args!("warning: --vary `{name}`: {doubt}"));
        }
    }
    if size.is_some() {
        varied = varied
            .into_iter()
            .reduce(Factor::beside)
            .map(|all| Factor { is_sample: true, ..all })
            .into_iter()
            .collect();
    }
    Ok(table.into_iter().chain(varied).collect())
}

fn listed(model: &dyn Model, outline: &Outline, name: &str, values: Vec<String>) -> Result<Factor, String> {
    let rows: Vec<_> = values.into_iter().map(|value| vec![value]).collect();
    let factor = Factor::new(outline, vec![column(outline, name, &rows, 0)?], rows)?;
    match factor.first_misfit(model, outline) {
        Some((row, cause)) => Err(cause + &values::advice_on_ranges(&factor.rows[row][0])),
        None => Ok(factor),
    }
}

/// False if `name` is a part of a parameter, and the value does not fit there.
fn takes_part(
    model: &dyn Model,
    outline: &Outline,
    settings: &Settings,
    (name, value): (&str, &str),
) -> bool {
    let values = [&settings.values[..], &[(name.to_owned(), value.to_owned())]].concat();
    outline.split_fields(name).1.is_empty()
        || !matches!(model.build(&Settings { values, ..settings.clone() }, &[], None), Err(Failure::Usage(_)))
}

fn tabulated(model: &dyn Model, outline: &Outline, name: &str, text: Text) -> Result<Factor, String> {
    let Cases { place, names, rows, lines } = cases::read(outline, name, text)?;
    let columns = names.into_iter().enumerate().map(|(index, name)| match name == cases::LABEL {
        true => Ok((name, Role::Label)),
        false => column(outline, &name, &rows, index).map_err(|cause| format!("{place}{cause}")),
    });
    let factor = Factor::new(outline, columns.collect::<Result<_, _>>()?, rows)?;
    match factor.first_misfit(model, outline) {
        Some((row, cause)) => Err(format!("{name}:{}: {cause}", lines[row])),
        None => Ok(factor),
    }
}

/// A name with a dot, or one of the top model's parameters, is a parameter. Others may be a
/// control, or the path of a family's component.
fn column(
    outline: &Outline,
    name: &str,
    rows: &[Vec<String>],
    index: usize,
) -> Result<(String, Role), String> {
    let mut values = rows.iter().map(|row| row[index].as_str()).filter(|value| !value.is_empty());
    let members: Vec<_> = outline.families().into_iter().flat_map(|(_, members)| members).collect();
    let is_like_member =
        |value: &str| members.contains(&value) || value.len() > 2 && closest(value, &members).is_some();
    let role = if name.contains('.') || parameters(outline.top.info.variables).any(|(_, own)| own == name) {
        Role::Parameter
    } else if outline.controls.iter().any(|control| control == name) {
        if let Some(odd) = values.find(|value| switch(value).is_none()) {
            return Err(format!("the control `{name}` can be `on` or `off`, not `{odd}`"));
        }
        Role::Switch
    } else if values.clone().any(is_like_member) {
        if let Some(odd) = values.find(|value| !members.contains(value)) {
            return Err(format!("no family has a member `{odd}`{}", hint(odd, &members)));
        }
        Role::Member
    } else {
        Role::Parameter
    };
    Ok((name.to_owned(), role))
}

//! Uses in an experiment's table of cases, and in the conditions of its plots.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Search, edited};
use crate::names::paths::{self, words};
use crate::names::roles::{Role, Site};
use crate::names::values::rows;

/// The names that a header may be made of. A sweep takes them in any letter case.
struct Vocabulary<'a>(BTreeSet<&'a str>);

impl Vocabulary<'_> {
    fn spell(&self, cell: &str) -> String {
        let respelt = words(cell).filter(|word| !self.0.contains(&cell[word.clone()])).filter_map(|word| {
            let folded = cell[word.clone()].to_lowercase();
            Some((word, (*self.0.iter().find(|known| known.to_lowercase() == folded)?).to_owned()))
        });
        edited(cell, respelt.collect()).unwrap_or_else(|| cell.to_owned())
    }

    /// How many cells name a column, if most do. Titles may stand above the header.
    fn columns_in(&self, cells: &[String]) -> Option<usize> {
        let is_remark = |cell: &str| {
            ["note", "remark", "comment", "description", "#"].iter().any(|start| cell.starts_with(start))
        };
        let is_known = |cell: &&String| {
            let spelt = self.spell(cell);
            !cell.contains([' ', ',', ';', '\t', '|', '#'])
                && words(&spelt).any(|word| self.0.contains(&spelt[word]))
        };
        let known = cells.iter().filter(is_known).count();
        let unknown = cells
            .iter()
            .filter(|cell| !(cell.is_empty() || is_known(cell) || is_remark(&cell.to_lowercase())));
        (known > unknown.count()).then_some(known)
    }
}

fn unquoted(cell: &str) -> String {
    let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.map_or_else(|| cell.to_owned(), |inside| inside.replace("\"\"", "\""))
}

impl Search<'_> {
    pub(super) fn in_cases(&self, site: &Site, text: &str) -> Option<String> {
        let controls = site.line[0].all("control");
        let of_controls = controls.flat_map(|control| control.descendants()).map(|each| each.name());
        let vocabulary = Vocabulary(self.world()?.names().chain(of_controls).chain(["case"]).collect());
        let cells =
            |row: &[Range<usize>]| row.iter().map(|cell| unquoted(&text[cell.clone()])).collect::<Vec<_>>();
        let readings = [',', ';', '\t', '|'].into_iter().filter_map(|separator| {
            let rows = rows(text, separator);
            let (at, columns) = rows
                .iter()
                .enumerate()
                .find_map(|(at, row)| Some((at, vocabulary.columns_in(&cells(row))?)))?;
            Some(((at, std::cmp::Reverse(columns)), rows))
        });
        let ((first, _), rows) = readings.min_by_key(|(rank, _)| *rank)?;
        let header = cells(&rows[first]);
        let names: Vec<_> = header.iter().map(|name| vocabulary.spell(name)).collect();
        let settings: Vec<_> =
            names.iter().map(|name| self.setting(name).filter(|_| name != "case")).collect();
        let is_column: Vec<_> = names.chunks(1).map(|name| vocabulary.columns_in(name).is_some()).collect();
        let mut edits = Vec::new();
        for row in &rows[first..] {
            let values = cells(row);
            for (column, (cell, value)) in row.iter().zip(&values).enumerate().take(names.len()) {
                let name = &names[column];
                let new = match &settings[column] {
                    _ if !is_column[column] => None,
                    _ if values == header => self.in_path(site, Role::Members, name),
                    setting => setting.as_ref().and_then(|setting| self.in_values(site, setting, value)),
                };
                let is_quoted = text[cell.clone()] != *value;
                let quoted =
                    |new: String| if is_quoted { format!("\"{}\"", new.replace('"', "\"\"")) } else { new };
                edits.extend(new.map(|new| (cell.clone(), quoted(new))));
            }
        }
        edited(text, edits)
    }

    /// The `where` of a plot: `NAME=VALUES` with spaces between them, and perhaps after a comma.
    pub(super) fn in_conditions(&self, site: &Site, text: &str) -> Option<String> {
        let (mut edits, mut setting, mut goes_on) = (Vec::new(), None, false);
        for mut part in paths::split(text, 0..text.len(), char::is_whitespace) {
            if let Some(sign) = text[part.clone()].find('=').filter(|_| !goes_on) {
                let name = part.start..part.start + sign;
                edits.extend(
                    self.in_path(site, Role::Members, &text[name.clone()]).map(|new| (name.clone(), new)),
                );
                (setting, part.start) = (
                    self.setting(&text[name.clone()]).filter(|_| &text[name.clone()] != "case"),
                    name.end + 1,
                );
            }
            goes_on = text[part.clone()].ends_with(',');
            let values =
                setting.as_ref().and_then(|setting| self.in_values(site, setting, &text[part.clone()]));
            edits.extend(values.map(|new| (part, new)));
        }
        edited(text, edits)
    }
}

//! Follows the fields of a measure into the JSON of its variables.

use devs_runtime::Value;
use devs_runtime::models::{MARK, Shown, figures, showing};
use serde_json::Value as Json;

use super::variables::{self, Variable};
use super::{Absence, Statistic, figure_data, quantile_share};
use crate::formats::text;
use crate::run::model::Run;

/// What the statistics in a variable show.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Figures,
    Sums,
}

/// One value of a measure.
pub struct Part {
    pub name: String,
    pub data: String,
    /// It is kept by a statistic or by flows. Only [`Detail::Sums`] tells.
    #[cfg_attr(not(feature = "full"), allow(dead_code))]
    pub is_figure: bool,
}

/// With wildcards, what lacks a field is left out, unless all do.
pub fn parts(run: &dyn Run, measure: &str, detail: Detail) -> Result<Vec<Part>, Absence> {
    let (mut parts, mut first_absence) = (Vec::new(), None);
    for Variable { name, value, fields } in variables::find(run, measure)? {
        let is_figure = value.variable().is_some_and(|it| it.type_name().contains("devs_flow::"));
        let json = || match detail {
            Detail::Figures => text::state_json(value, run.now()),
            Detail::Sums => showing(Shown::Sums, run.now(), || text::json(value)),
        };
        let found = if value.is_opaque() {
            Err(Absence::Wrong("it is opaque".to_owned()))
        } else if fields.is_empty() && detail == Detail::Figures {
            parts.push(Part { name, data: text::state_data(value, run.now()), is_figure });
            Ok(())
        } else {
            let mut walk =
                Walk { value, is_statistic: figures(value, run.now()).is_some(), parts: &mut parts };
            walk.follow(&serde_json::from_str(&json()).unwrap_or_default(), &fields, name, is_figure)
        };
        first_absence = first_absence.or(found.err());
    }
    if let ([only], false) = (&mut parts[..], measure.contains('*')) {
        measure.clone_into(&mut only.name);
    }
    first_absence.filter(|_| parts.is_empty()).map_or(Ok(parts), Err)
}

struct Walk<'a> {
    value: Value<'a>,
    is_statistic: bool,
    parts: &'a mut Vec<Part>,
}

impl Walk<'_> {
    fn follow(&mut self, json: &Json, fields: &[&str], name: String, is_figure: bool) -> Result<(), Absence> {
        let [field, deeper @ ..] = fields else {
            let float = json.as_str().filter(|text| matches!(*text, "inf" | "-inf" | "NaN"));
            self.parts.push(Part {
                name,
                data: float.map_or_else(|| json.to_string(), str::to_owned),
                is_figure,
            });
            return Ok(());
        };
        let is_figure = is_figure || json.get(MARK).is_some();
        if let Some(share) = quantile_share(fields).filter(|_| json.get(MARK).is_some()) {
            let share = share.map_err(Absence::Wrong)?;
            let quantiles = Statistic::of(json).and_then(|statistic| statistic.quantiles);
            let quantiles = quantiles
                .ok_or_else(|| Absence::Wrong("it keeps no quantiles, as a `Quantiles` does".to_owned()))?;
            let (name, data) =
                (format!("{name}.{}", fields.join(".")), figure_data(quantiles.quantile(share)));
            self.parts.push(Part { name, data, is_figure });
            return Ok(());
        }
        let length = match json {
            Json::Array(items) => Some(items.len()),
            Json::Object(entries) if !self.is_statistic && !entries.contains_key("len") => {
                Some(entries.len())
            }
            _ => None,
        };
        if let Some(length) = length.filter(|_| *field == "len") {
            return self.follow(&length.into(), deeper, format!("{name}.len"), is_figure);
        }
        let entries = self.entries(json, field)?.into_iter();
        let outcomes =
            entries.map(|(key, entry)| self.follow(entry, deeper, format!("{name}.{key}"), is_figure));
        outcomes.reduce(|first, next| first.or_else(|absence| next.map_err(|_| absence))).unwrap_or(Ok(()))
    }

    /// What one field picks, with its key. That is never nothing.
    fn entries<'j>(&self, json: &'j Json, field: &str) -> Result<Vec<(String, &'j Json)>, Absence> {
        let one = |entry: &'j Json| vec![(field.to_owned(), entry)];
        match json {
            Json::Null if field == "*" => Err(Absence::Element("it holds nothing".to_owned())),
            Json::Null => Ok(one(json)),
            Json::Array(items) if field == "*" && !items.is_empty() => {
                Ok(items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect())
            }
            Json::Array(items) if field == "*" || field.parse::<usize>().is_ok() => {
                let short =
                    || format!("the list has {}, numbered from 0", text::counted(items.len(), "element"));
                field
                    .parse()
                    .ok()
                    .and_then(|index: usize| items.get(index))
                    .map(one)
                    .ok_or_else(|| Absence::Element(short()))
            }
            Json::Array(_) => Err(Absence::Wrong(format!("a list has `len` and indexes, not `{field}`"))),
            Json::Object(entries) if entries.is_empty() => {
                Err(Absence::Element(format!("the map is empty, so it has no `{field}`")))
            }
            Json::Object(entries) if field == "*" => {
                Ok(entries.iter().map(|(key, entry)| (key.clone(), entry)).collect())
            }
            Json::Object(entries) => entries.get(field).map(one).ok_or_else(|| {
                let known: Vec<_> =
                    entries.keys().filter(|key| *key != MARK).take(12).map(String::as_str).collect();
                let cause = format!("it has no field `{field}` among [{}]", known.join(", "));
                if self.is_statistic { Absence::Wrong(cause) } else { Absence::Entry(cause) }
            }),
            // An enum may still become a variant with fields.
            Json::String(name)
                if self.value.get::<String>().is_none() && field.starts_with(char::is_uppercase) =>
            {
                Err(Absence::Entry(format!("it is `{name}`, and not `{field}`")))
            }
            plain => Err(Absence::Wrong(format!("the value {plain} has no field `{field}`"))),
        }
    }
}

//! `sum(...)` and its like, which make one value of a measure with wildcards.

use devs_runtime::__private::hint;

use super::fields::{self, Detail};
use super::{Absence, Statistic, figure_data, number, quantile_share, values};
use crate::formats::text;
use crate::run::model::Run;

#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    Sum,
    Mean,
    Min,
    Max,
    Count,
    /// Of whole statistics, as if one had got all their observations.
    Merge,
}

const NAMES: [(&str, Function); 6] = [
    ("sum", Function::Sum),
    ("mean", Function::Mean),
    ("min", Function::Min),
    ("max", Function::Max),
    ("count", Function::Count),
    ("merge", Function::Merge),
];

pub fn unknown(word: &str) -> Absence {
    let names = NAMES.map(|(name, _)| name);
    let (listed, near) =
        (names.join("`, `"), if names.contains(&word) { String::new() } else { hint(word, names) });
    Absence::Wrong(format!("a measure may stand in one of `{listed}`, as in `sum(node[*].energy)`{near}"))
}

impl Function {
    /// The function, the measure in its brackets, and what follows those.
    pub fn split(measure: &str) -> Option<(Self, &str, &str)> {
        let (word, rest) = measure.split_once('(')?;
        let (_, function) = NAMES.into_iter().find(|(name, _)| *name == word)?;
        rest.rsplit_once(')').map(|(inner, fields)| (function, inner.trim(), fields))
    }

    pub fn apply(self, run: &dyn Run, inner: &str, fields: &str) -> Result<String, Absence> {
        if self == Self::Merge {
            return figure(&merged(run, inner)?, fields);
        } else if !fields.is_empty() {
            return Err(Absence::Wrong(format!(
                "a number has no fields; put `{fields}` inside the brackets"
            )));
        }
        let values = match values(run, inner) {
            Err(Absence::Model(_) | Absence::Element(_)) => Vec::new(),
            found => found?,
        };
        let values = values.iter().filter(|(_, data)| data != "null");
        if self == Self::Count {
            return Ok(values.count().to_string());
        }
        let numbers = values.map(|(name, data)| {
            number(data).ok_or_else(|| {
                Absence::Wrong(format!("`{name}` is {}, and no number", text::abridged(data, 80)))
            })
        });
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?.into_iter();
        let (count, sum) = (numbers.len() as f64, numbers.clone().fold(0.0, |sum, number| sum + number));
        Ok(figure_data(match self {
            Self::Mean => sum / count,
            Self::Min => numbers.fold(f64::NAN, f64::min),
            Self::Max => numbers.fold(f64::NAN, f64::max),
            _ => sum,
        }))
    }
}

pub fn merged(run: &dyn Run, inner: &str) -> Result<Statistic, Absence> {
    let statistics = fields::parts(run, inner, Detail::Sums)?.into_iter().map(|part| {
        let misfit =
            || format!("`{}` is no `Tally`, `Quantiles` or wait; a figure follows the brackets", part.name);
        Statistic::read(&part.data).ok_or_else(|| Absence::Wrong(misfit()))
    });
    Ok(statistics.collect::<Result<Vec<_>, _>>()?.into_iter().reduce(Statistic::merged).unwrap_or_default())
}

fn figure(statistic: &Statistic, fields: &str) -> Result<String, Absence> {
    let (figures, name) = (statistic.figures(), fields.trim_start_matches('.'));
    if name.is_empty() {
        return Ok(text::figures_json(figures));
    }
    let share = quantile_share(&Vec::from_iter(name.split('.'))).transpose().map_err(Absence::Wrong)?;
    let quantile = || Some(statistic.quantiles.as_ref()?.quantile(share?));
    let found = figures.iter().find(|(known, _)| *known == name).map(|(_, figure)| *figure).or_else(quantile);
    found.map(figure_data).ok_or_else(|| {
        let known: Vec<_> = figures.iter().map(|(name, _)| *name).collect();
        Absence::Wrong(format!("it has no figure `{name}` among [{}]", known.join(", ")))
    })
}

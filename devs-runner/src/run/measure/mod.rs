//! Reads a measure: `PATH.STATE`, and after it perhaps `.FIELD`s. With wildcards it has several values, and
//! a function such as `sum(...)` makes one of those.

mod absence;
mod fields;
mod functions;
mod statistic;
mod variables;

pub use self::absence::Absence;
use self::fields::{Detail, Part};
use self::functions::Function;
use self::statistic::Statistic;
pub use self::statistic::quantile_share;
use crate::formats::text;
use crate::run::model::Run;

/// Each value as data, under its own name. It is `null` where the variable itself holds none.
pub type Reading = Vec<(String, String)>;

/// Whether it may have any number of values.
pub fn is_wide(measure: &str) -> bool {
    measure.contains('*') && Function::split(measure).is_none()
}

pub fn read(run: &dyn Run, measure: &str) -> Result<Reading, Absence> {
    let reading = match Function::split(measure) {
        Some((function, inner, fields)) => {
            function.apply(run, inner, fields).map(|data| vec![(measure.to_owned(), data)])
        }
        None => values(run, measure),
    };
    reading.map_err(|absence| bracketed_element(run, measure).unwrap_or(absence))
}

/// As [`read`], but a function of no values is absent too, since a name in it may be misspelt.
pub fn check(run: &dyn Run, measure: &str) -> Result<(), Absence> {
    Function::split(measure).map_or(Ok(()), |(_, inner, _)| read(run, inner).map(drop))?;
    read(run, measure).map(drop)
}

fn values(run: &dyn Run, measure: &str) -> Result<Reading, Absence> {
    let spelt = |parts: Vec<Part>| parts.into_iter().map(|part| (part.name, part.data)).collect();
    let found = fields::parts(run, measure, Detail::Figures).or_else(|absence| {
        // Only the inner sums, which are dear to write, give a quantile that is not among the figures.
        match measure.split('.').any(|field| quantile_share(&[field]).is_some()) {
            true => fields::parts(run, measure, Detail::Sums),
            false => Err(absence),
        }
    });
    found.map(spelt)
}

/// Explains `counts[1]`, where that is an element and not a model.
fn bracketed_element(run: &dyn Run, measure: &str) -> Option<Absence> {
    let starts = measure.find('.').map(|dot| dot + 1).into_iter().chain([0]);
    starts.map(|start| measure.split_at(start)).filter(|(_, rest)| rest.contains('[')).find_map(
        |(owner, rest)| {
            let dotted = rest.replace('[', ".").replace(']', "");
            matches!(values(run, &format!("{owner}{dotted}")), Ok(_) | Err(Absence::Element(_)))
                .then(|| Absence::Wrong(format!("an index follows a dot; did you mean `{dotted}`?")))
        },
    )
}

/// The first of its values that is a number other than 0, and no figure of a statistic.
#[cfg(feature = "full")]
pub fn plain_number(run: &dyn Run, measure: &str) -> Option<(String, String)> {
    let inner = Function::split(measure).map_or(measure, |(_, inner, _)| inner);
    let is_number = |part: &Part| part.data.parse().is_ok_and(|number: f64| number != 0.0);
    let parts = fields::parts(run, inner, Detail::Sums).ok()?.into_iter();
    parts.filter(|part| !part.is_figure).find(is_number).map(|part| (part.name, part.data))
}

/// The observations of each value that is a whole statistic with quantiles.
#[cfg(feature = "full")]
pub fn distributions(run: &dyn Run, measure: &str) -> Vec<(String, devs_runtime::models::Quantiles)> {
    let statistics = match Function::split(measure) {
        Some((Function::Merge, inner, "")) => {
            Vec::from_iter(functions::merged(run, inner).map(|whole| (measure.to_owned(), Some(whole))))
        }
        _ => {
            let parts = fields::parts(run, measure, Detail::Sums).unwrap_or_default().into_iter();
            parts.map(|part| (part.name, Statistic::read(&part.data))).collect()
        }
    };
    statistics.into_iter().filter_map(|(name, statistic)| Some((name, statistic?.quantiles?))).collect()
}

/// A value as a number. Truth counts as 1, so that its mean is a probability.
pub fn number(data: &str) -> Option<f64> {
    match data {
        "true" => Some(1.0),
        "false" => Some(0.0),
        _ => data.parse().ok(),
    }
}

/// A figure as data. One of too few numbers is `null`.
fn figure_data(figure: f64) -> String {
    if figure.is_nan() { "null".to_owned() } else { text::number(figure) }
}

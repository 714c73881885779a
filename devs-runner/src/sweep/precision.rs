//! `--precision`: how many replications the intervals need.

use super::results::Results;
use crate::formats::chart::axis_number;
use crate::formats::text::counted;

/// With fewer, the deviation is too often small by chance, and the sweep stops too soon.
pub const FIRST_REPLICATIONS: usize = 10;

pub const MOST_REPLICATIONS: usize = 1000;

/// The half-width that every interval is to reach.
#[derive(Clone, Copy)]
pub enum Precision {
    ShareOfMean(f64),
    Absolute(f64),
}

pub fn parse(text: &str) -> Result<Precision, &'static str> {
    let share = text.trim().strip_suffix('%');
    let number = crate::run::flags::positive(share.unwrap_or(text).trim());
    let number = number.map_err(|_| "it must be a percentage such as `5%`, or a number above 0")?;
    Ok(if share.is_some() { Precision::ShareOfMean(number / 100.0) } else { Precision::Absolute(number) })
}

/// The interval that is farthest from the precision.
pub struct Shortfall {
    pub text: String,
    /// It depends on the results alone, so the sweep ends alike with any number of jobs.
    pub replications: usize,
}

impl std::fmt::Display for Precision {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::ShareOfMean(share) => write!(f, "{}%", axis_number(100.0 * share, 6)),
            Self::Absolute(width) => write!(f, "{width}"),
        }
    }
}

fn means(results: &Results) -> impl Iterator<Item = f64> {
    let of_case =
        move |case| (0..results.columns.len()).map(move |column| results.summary(case, column).tally.mean());
    (0..results.plan.cases()).flat_map(of_case).filter(|mean| mean.is_finite())
}

pub fn why_unchecked(results: &Results) -> Option<String> {
    let cause =
        "--precision has nothing to check, since no measure is a number; measure a figure such as `.mean`";
    means(results).next().is_none().then(|| cause.to_owned())
}

impl Precision {
    /// A warning if the `%` seems forgotten.
    pub fn doubt(self, results: &Results) -> Option<String> {
        let Self::Absolute(width @ 1.0..) = self else { return None };
        let largest = means(results).map(f64::abs).reduce(f64::max)?;
        (width > largest / 2.0).then(|| {
            format!(
                "--precision {width} is absolute, and more than half of every mean; did you mean `{width}%`?"
            )
        })
    }

    pub fn shortfall(self, results: &Results) -> Option<Shortfall> {
        let plan = results.plan;
        let all =
            (0..plan.cases()).flat_map(|case| (0..results.columns.len()).map(move |measure| (case, measure)));
        let excess = |&(case, measure): &(usize, usize)| {
            let summary = results.summary(case, measure);
            match self {
                Self::ShareOfMean(share) => summary.margin / (share * summary.tally.mean().abs()),
                Self::Absolute(width) => summary.margin / width,
            }
        };
        // What has no numbers has no interval, and gets its own warning.
        let worst = all.filter(|place| excess(place) > 1.0).max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
        let (summary, made) = (results.summary(worst.0, worst.1), plan.replications);
        let text = format!(
            "after {}, {} is {} ± {}",
            counted(made, "replication"),
            results.describe(worst.0, worst.1),
            axis_number(summary.tally.mean(), 4),
            axis_number(summary.margin, 2),
        );
        let needed = (made as f64 * excess(&worst).powi(2)).ceil() as usize;
        Some(Shortfall { text, replications: needed.clamp(made + made.div_ceil(10), 2 * made) })
    }
}

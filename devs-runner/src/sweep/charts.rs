//! The numbers of a figure: means over a name, single runs, or a histogram.

use std::collections::{BTreeMap, HashMap};

use devs_runtime::models::Tally;

use super::figure::{Figure, MOST_LINES, levels};
use super::picture::{Chart, Line, Point, Style};
use super::plan::Plan;
use super::results::Results;
use crate::analysis::histogram::{Bins, Mass};
use crate::formats::chart::axis_number;
use crate::formats::text::is_like;

const MOST_POINTS: usize = 1000;

/// A measure with wildcards gets at most this many plots.
pub const MOST_CHARTS: usize = 12;

fn shown(value: &str) -> &str {
    if value.is_empty() { "default" } else { value }
}

/// The names that the columns `by` have, and for each combination of their values its name and its cases.
pub fn groups(plan: &Plan, by: &[usize], cases: &[usize]) -> (String, Vec<(String, Vec<usize>)>) {
    let ranks =
        |&column: &usize| levels(plan, cases, column).into_iter().zip(0..).collect::<HashMap<_, usize>>();
    let ranks: Vec<_> = by.iter().map(ranks).collect();
    let mut groups: BTreeMap<Vec<usize>, (String, Vec<usize>)> = BTreeMap::new();
    for &case in cases {
        let values = plan.values(case);
        let key = by.iter().zip(&ranks).map(|(&column, ranks)| ranks[values[column]]).collect();
        let name = || by.iter().map(|&column| shown(values[column])).collect::<Vec<_>>().join(", ");
        groups.entry(key).or_insert_with(|| (name(), Vec::new())).1.push(case);
    }
    (
        by.iter().map(|&column| plan.names()[column]).collect::<Vec<_>>().join(", "),
        groups.into_values().collect(),
    )
}

/// The columns that tell these cases apart.
pub fn differing_columns(plan: &Plan, cases: &[usize]) -> Vec<usize> {
    plan.telling_columns().into_iter().filter(|&column| levels(plan, cases, column).len() > 1).collect()
}

/// One line of a chart.
struct Series {
    name: String,
    column: usize,
    cases: Vec<usize>,
}

impl Figure {
    /// There is none for a measure that has no numbers, and there may be several for one with wildcards.
    pub fn charts(&self, results: &Results) -> Vec<Chart> {
        let picks = |name: &String| {
            let columns = results.columns.iter().enumerate();
            let own = columns
                .filter(|(_, it)| it.name == *name || !it.name.contains('(') && is_like(name, &it.name));
            Vec::from_iter(own.map(|(column, _)| column))
        };
        let columns = self.measures.iter().flat_map(picks);
        let (statistics, others): (Vec<_>, Vec<_>) =
            columns.partition(|&column| results.has_histograms(column));
        let numbers: Vec<_> = others.into_iter().filter(|&column| results.has_numbers(column)).collect();
        let has_lines = !self.by.is_empty();
        let sets = [(numbers, self.is_histogram, has_lines), (statistics, true, results.plan.cases() > 1)];
        let charts = sets.iter().flat_map(|(columns, is_histogram, has_lines)| {
            let together = if self.is_usual && *has_lines { 1 } else { usize::MAX };
            columns
                .chunks(together)
                .take(MOST_CHARTS)
                .map(|columns| self.chart(results, columns, *is_histogram))
        });
        charts.collect()
    }

    fn chart(&self, results: &Results, columns: &[usize], is_histogram: bool) -> Chart {
        let (plan, cases) = (results.plan, self.cases(results.plan));
        let by = match is_histogram && (self.by.is_empty() || self.is_usual) {
            true => differing_columns(plan, &cases),
            false => self.by.clone(),
        };
        let (names, groups) = groups(plan, &by, &cases);
        let own_names =
            short_names(&Vec::from_iter(columns.iter().map(|&column| &*results.columns[column].name)));
        let series = columns.iter().zip(&own_names).flat_map(|(&column, own)| {
            let joined = move |name: &str| {
                format!("{own}{}{name}", if own.is_empty() || name.is_empty() { "" } else { ", " })
            };
            groups.iter().map(move |(name, cases)| Series {
                name: joined(name),
                column,
                cases: cases.clone(),
            })
        });
        let (count, series) = (columns.len() * groups.len(), Vec::from_iter(series.take(MOST_LINES)));
        let measure = match columns {
            [only] => results.columns[*only].name.clone(),
            _ => self.measures.join(", "),
        };
        let mut chart = Chart { y_title: measure.clone(), legend_title: names, ..Chart::default() };
        match self.over {
            _ if is_histogram => histogram(results, &series, &mut chart),
            Some(column) => self.plot_means(results, (&cases, column), &series, &mut chart),
            None => plot_runs(results, &series, &mut chart),
        }
        let usual = if is_histogram {
            format!("Distribution of {measure}")
        } else {
            format!("{measure} over {}", chart.x_title)
        };
        chart.title = self.title.clone().unwrap_or(usual);
        if count > MOST_LINES {
            chart.caption += &format!(" The first {MOST_LINES} of {count} lines are drawn.");
        }
        let stride =
            chart.lines.iter().map(|line| line.points.len().div_ceil(MOST_POINTS)).max().unwrap_or(1);
        if stride > 1 {
            chart.caption += &format!(" One point in {stride} is drawn.");
            for line in &mut chart.lines {
                line.points = std::mem::take(&mut line.points).into_iter().step_by(stride).collect();
            }
        }
        chart
    }

    fn plot_means(
        &self,
        results: &Results,
        (cases, over): (&[usize], usize),
        series: &[Series],
        chart: &mut Chart,
    ) {
        let (plan, mut is_pooled) = (results.plan, false);
        let places = levels(plan, cases, over);
        let numbers = places.iter().map(|value| value.parse().ok().filter(|x: &f64| x.is_finite()));
        let numbers: Option<Vec<f64>> = numbers.collect();
        if numbers.is_none() {
            chart.x_names = places.iter().map(|value| shown(value).to_owned()).collect();
        }
        let is_sample = plan
            .factors()
            .any(|(factor, columns)| factor.is_sample && columns.contains(&over) && columns.len() > 1);
        let is_joined = !is_sample && (numbers.is_some() || !self.by.is_empty());
        (chart.x_title, chart.style) =
            (plan.names()[over].to_owned(), if is_joined { Style::Joined } else { Style::Points });
        let ranks: HashMap<_, usize> = places.into_iter().zip(0..).collect();
        for Series { name, column, cases } in series {
            let mut means: BTreeMap<usize, (Tally, f64)> = BTreeMap::new();
            for &case in cases {
                let summary = results.summary(case, *column);
                if summary.tally.count() > 0 {
                    let (pool, margin) = means.entry(ranks[plan.values(case)[over]]).or_default();
                    pool.add(summary.tally.mean());
                    is_pooled |= pool.count() > 1;
                    *margin = if pool.count() == 1 { summary.margin } else { f64::NAN };
                }
            }
            let points = means.into_iter().map(|(rank, (pool, margin))| Point {
                x: numbers.as_ref().map_or(rank as f64, |numbers| numbers[rank]),
                y: pool.mean(),
                margin,
            });
            chart.lines.push(Line { name: name.clone(), points: points.collect() });
        }
        chart.caption = match (is_pooled, results.sample_size().0) {
            (true, _) => "Each point is the mean of the cases that share it, whatever their other values.",
            (false, 1) => "Each point is one run.",
            (false, _) => "Each point is the mean of a case, with its 95% interval.",
        }
        .to_owned();
    }
}

/// The names without the words at their start and their end that they all share. The axis has those.
fn short_names(names: &[&str]) -> Vec<String> {
    let mut words: Vec<Vec<_>> = names.iter().map(|name| name.split('.').collect()).collect();
    if names.len() == 1 {
        return vec![String::new()];
    }
    for _ in 0..2 {
        while words
            .iter()
            .all(|own| own.len() > 1 && own.last() == words[0].last() && !own.concat().contains('('))
        {
            words.iter_mut().for_each(|own| _ = own.pop());
        }
        words.iter_mut().for_each(|own| own.reverse());
    }
    words.into_iter().map(|own| own.join(".")).collect()
}

fn plot_runs(results: &Results, series: &[Series], chart: &mut Chart) {
    let (plan, (_, unit)) = (results.plan, results.sample_size());
    let x = |place: usize| {
        plan.division.batches.map_or(plan.seed(place) as f64, |batches| (place % batches as usize + 1) as f64)
    };
    for Series { name, column, cases } in series {
        let numbers = cases.iter().flat_map(|&case| results.numbers(case, *column).enumerate());
        let points = numbers.filter_map(|(place, y)| Some(Point::at(x(place), y?)));
        chart.lines.push(Line { name: name.clone(), points: points.collect() });
    }
    chart.x_title = plan.leading_columns().pop().unwrap_or_default().to_owned();
    chart.caption = format!("Each point is one {unit}.");
}

fn histogram(results: &Results, series: &[Series], chart: &mut Chart) {
    let masses = |Series { column, cases, .. }: &Series| -> Vec<Mass> {
        let of_runs =
            |&case: &usize| results.numbers(case, *column).flatten().map(|number| (number, number, 1));
        cases
            .iter()
            .flat_map(|&case| results.masses(case, *column))
            .chain(cases.iter().flat_map(of_runs))
            .collect()
    };
    let masses: Vec<_> = series.iter().map(masses).collect();
    let counted = match series.first().is_some_and(|first| results.has_histograms(first.column)) {
        true => "observations".to_owned(),
        false => crate::formats::text::counted("", results.sample_size().1).trim().to_owned(),
    };
    (chart.x_title, chart.style) =
        (std::mem::replace(&mut chart.y_title, format!("% of the {counted}")), Style::Bars);
    let Some(bins) = Bins::fitting(&Vec::from_iter(masses.iter().map(Vec::as_slice))) else { return };
    let all = Vec::from_iter(masses.iter().map(|masses| bins.shares(masses)));
    let firsts = || all.iter().filter_map(|shares| shares.first().copied());
    let (least, most) = (firsts().fold(1.0, f64::min), firsts().fold(0.0, f64::max));
    // All who did not wait lie in the first bin, which would flatten the others.
    let highest = all.iter().flat_map(|shares| shares.iter().skip(1)).fold(0.0, |a, b| b.max(a));
    let skipped = usize::from(highest > 0.0 && most > 5.0 * highest && all[0].len() > 8);
    let (mut beyond, edge) = (0.0_f64, |bin: usize| bins.first + bin as f64 * bins.width);
    for ((Series { name, .. }, masses), shares) in series.iter().zip(&masses).zip(all) {
        beyond = beyond.max(if masses.is_empty() { 0.0 } else { 1.0 - shares.iter().sum::<f64>() });
        let corners = shares
            .into_iter()
            .enumerate()
            .skip(skipped)
            .flat_map(|(bin, share)| [bin, bin + 1].map(|end| Point::at(edge(end), 100.0 * share)));
        chart.lines.push(Line { name: name.clone(), points: corners.collect() });
    }
    let seeds = if results.plan.replications > 1 { ", over all seeds" } else { "" };
    chart.caption = format!("The {counted} in bins of width {}{seeds}.", axis_number(bins.width, 3));
    if skipped > 0 {
        let mut shares = [least, most].map(|share| format!("{}%", axis_number(100.0 * share, 3))).to_vec();
        shares.dedup();
        chart.caption += &format!(
            " The first bin, below {}, is not drawn: it holds {}.",
            axis_number(edge(1), 6),
            shares.join(" to ")
        );
    }
    if beyond > 1e-9 {
        chart.caption += &format!(" Up to {}% lie beyond the right edge.", axis_number(100.0 * beyond, 2));
    }
}

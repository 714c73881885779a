//! What the report plots: a measure over one name, with a line for each value of another.

use std::collections::{BTreeMap, HashMap};

use devs_runtime::__private::hint;
use devs_runtime::models::Tally;

use super::picture::{Chart, Line, Point};
use super::plan::{Plan, Role};
use super::results::{Results, number};
use super::values;
use crate::process::failure::Failure;

const MOST_LINES: usize = 10;
const MOST_POINTS: usize = 1000;

/// Names are given by the place of their column.
#[derive(Clone, Default)]
pub struct Figure {
    measure: usize,
    /// None plots the runs over their seeds.
    over: Option<usize>,
    by: Vec<usize>,
    only: Vec<(usize, Vec<String>)>,
    title: Option<String>,
}

/// The distinct values of one column: numbers rising, then the rest as they come.
fn levels<'a>(plan: &'a Plan, cases: &[usize], column: usize) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    let all = cases.iter().map(|&case| plan.values(case)[column]);
    let mut levels: Vec<_> = all.filter(|value| seen.insert(*value)).collect();
    let rank = |value: &str| value.parse().unwrap_or(f64::INFINITY);
    levels.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    levels
}

fn shown(value: &str) -> &str {
    if value.is_empty() { "default" } else { value }
}

impl Figure {
    pub fn all(plan: &Plan, specifications: &[String]) -> Result<Vec<Self>, Failure> {
        if specifications.is_empty() {
            let shapes = Self::usual(plan);
            let figures =
                (0..plan.measures.len()).flat_map(|measure| shapes.iter().map(move |shape| (measure, shape)));
            return Ok(figures.map(|(measure, shape)| Self { measure, ..shape.clone() }).collect());
        }
        let parse = |text: &String| {
            Self::parse(plan, text).map_err(|cause| Failure::Usage(format!("--plot `{text}`: {cause}")))
        };
        specifications.iter().map(parse).collect()
    }

    /// One plot if it can show every case, and else one for each name.
    fn usual(plan: &Plan) -> Vec<Self> {
        let cases: Vec<_> = (0..plan.cases()).collect();
        let columns = plan
            .columns()
            .enumerate()
            .map(|(column, (_, role))| (column, *role, levels(plan, &cases, column)));
        let (mut varying, labels): (Vec<_>, Vec<_>) =
            columns.filter(|(.., levels)| levels.len() > 1).partition(|(_, role, _)| *role != Role::Label);
        varying
            .sort_by_key(|(.., levels)| std::cmp::Reverse((levels[0].parse::<f64>().is_ok(), levels.len())));
        let Some((first, others)) = varying.split_first() else {
            return vec![Self { over: labels.first().map(|label| label.0), ..Self::default() }];
        };
        if others.iter().map(|(.., levels)| levels.len()).fold(1, usize::saturating_mul) <= MOST_LINES {
            return vec![Self {
                over: Some(first.0),
                by: others.iter().map(|other| other.0).collect(),
                ..Self::default()
            }];
        }
        varying.iter().map(|(column, ..)| Self { over: Some(*column), ..Self::default() }).collect()
    }

    fn parse(plan: &Plan, text: &str) -> Result<Self, String> {
        let place = |name: &str, known: &[&str], what: &str| {
            let found = known.iter().position(|known| *known == name);
            found.ok_or_else(|| format!("`{name}` is not {what}{}", hint(name, known)))
        };
        let column = |name: &str| place(name, &plan.names(), "varied");
        let (head, title) =
            text.split_once(" titled ").map_or((text, None), |(head, title)| (head, Some(title)));
        let mut words = head.split_whitespace();
        let measures: Vec<_> = plan.measures.iter().map(String::as_str).collect();
        let measure = place(words.next().unwrap_or_default(), &measures, "measured")?;
        let mut figure = Self { measure, title: title.map(str::to_owned), ..Self::default() };
        while let Some(word) = words.next() {
            match (word, words.next()) {
                ("over", Some(name)) => figure.over = Some(column(name)?),
                ("by", Some(name)) => figure.by.push(column(name)?),
                ("where", Some(condition)) => {
                    let (name, list) = condition.split_once('=').ok_or("`where` needs NAME=VALUES")?;
                    figure.only.push((column(name)?, values::expand(list)?));
                }
                _ => {
                    return Err(format!(
                        "expected `over NAME`, `by NAME`, `where NAME=VALUES` or `titled TEXT` at `{word}`"
                    ));
                }
            }
        }
        if figure.over.is_none() {
            let usual =
                Self::usual(plan).into_iter().flat_map(|usual| usual.over.into_iter().chain(usual.by));
            let mut free = usual.filter(|column| !figure.by.contains(column));
            figure.over = free.next();
        }
        if figure.cases(plan).is_empty() { Err("no case meets its `where`".to_owned()) } else { Ok(figure) }
    }

    fn cases(&self, plan: &Plan) -> Vec<usize> {
        let is_same = |a: &str, b: &str| a == b || number(a).is_some() && number(a) == number(b);
        let is_wanted = |case: &usize| {
            self.only.iter().all(|(column, wanted)| {
                wanted.iter().any(|value| is_same(value, plan.values(*case)[*column]))
            })
        };
        (0..plan.cases()).filter(is_wanted).collect()
    }

    /// The chart and its caption; None if the measure is no number.
    pub fn chart(&self, results: &Results) -> Option<(Chart, String)> {
        let (plan, names) = (results.plan, results.plan.names());
        let (cases, measure) = (self.cases(plan), &plan.measures[self.measure]);
        let x_title = self.over.map_or("seed", |column| names[column]);
        let mut chart = Chart {
            title: self.title.clone().unwrap_or_else(|| format!("{measure} over {x_title}")),
            x_title: x_title.to_owned(),
            y_title: measure.clone(),
            x_names: Vec::new(),
            legend_title: self.by.iter().map(|&column| names[column]).collect::<Vec<_>>().join(", "),
            lines: Vec::new(),
            joins_points: false,
        };
        let mut caption = match self.over {
            Some(column) => self.plot_means(results, &cases, column, &mut chart),
            None => self.plot_runs(results, &cases, &mut chart),
        }
        .to_owned();
        if chart.lines.len() > MOST_LINES {
            caption += &format!(" The first {} of {} lines are drawn.", MOST_LINES, chart.lines.len());
            chart.lines.truncate(MOST_LINES);
        }
        let stride =
            chart.lines.iter().map(|line| line.points.len().div_ceil(MOST_POINTS)).max().unwrap_or(1);
        if stride > 1 {
            caption += &format!(" One point in {stride} is drawn.");
            for line in &mut chart.lines {
                line.points = std::mem::take(&mut line.points).into_iter().step_by(stride).collect();
            }
        }
        results.has_numbers(self.measure).then_some((chart, caption))
    }

    /// The cases of each line, with its name, in the order of the legend.
    fn groups(&self, plan: &Plan, cases: &[usize]) -> Vec<(String, Vec<usize>)> {
        let ranks =
            |&column: &usize| levels(plan, cases, column).into_iter().zip(0..).collect::<HashMap<_, usize>>();
        let ranks: Vec<_> = self.by.iter().map(ranks).collect();
        let mut groups: BTreeMap<Vec<usize>, (String, Vec<usize>)> = BTreeMap::new();
        for &case in cases {
            let values = plan.values(case);
            let key = self.by.iter().zip(&ranks).map(|(&column, ranks)| ranks[values[column]]).collect();
            let name = || self.by.iter().map(|&column| shown(values[column])).collect::<Vec<_>>().join(", ");
            groups.entry(key).or_insert_with(|| (name(), Vec::new())).1.push(case);
        }
        groups.into_values().collect()
    }

    fn plot_runs(&self, results: &Results, cases: &[usize], chart: &mut Chart) -> &'static str {
        let plan = results.plan;
        for (name, cases) in self.groups(plan, cases) {
            let runs = cases.iter().flat_map(|case| case * plan.replications..(case + 1) * plan.replications);
            let points = runs.filter_map(|run| {
                let y = number(results.records[run].value(self.measure)?)?;
                Some(Point { x: plan.seed(run) as f64, y, margin: f64::NAN })
            });
            chart.lines.push(Line { name, points: points.collect() });
        }
        "Each point is one run."
    }

    fn plot_means(
        &self,
        results: &Results,
        cases: &[usize],
        column: usize,
        chart: &mut Chart,
    ) -> &'static str {
        let (plan, mut is_pooled) = (results.plan, false);
        let places = levels(plan, cases, column);
        let numbers = places.iter().map(|value| value.parse().ok().filter(|x: &f64| x.is_finite()));
        let numbers: Option<Vec<f64>> = numbers.collect();
        if numbers.is_none() {
            chart.x_names = places.iter().map(|value| shown(value).to_owned()).collect();
        }
        chart.joins_points = numbers.is_some() || !self.by.is_empty();
        let ranks: HashMap<_, usize> = places.into_iter().zip(0..).collect();
        for (name, cases) in self.groups(plan, cases) {
            let mut means: BTreeMap<usize, (Tally, f64)> = BTreeMap::new();
            for case in cases {
                let summary = results.summary(case, self.measure);
                if summary.tally.count() > 0 {
                    let (pool, margin) = means.entry(ranks[plan.values(case)[column]]).or_default();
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
            chart.lines.push(Line { name, points: points.collect() });
        }
        match (is_pooled, plan.replications) {
            (true, _) => "Each point is the mean of the cases that share it, whatever their other values.",
            (false, 1) => "Each point is one run.",
            (false, _) => "Each point is the mean of a case, with its 95% interval.",
        }
    }
}

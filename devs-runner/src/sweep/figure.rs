//! What the report plots, as `--plot` says it or as is usual.

use devs_runtime::__private::hint;

use super::factors::Role;
use super::picture::MOST_NAMES;
use super::plan::Plan;
use super::results::number;
use super::values;
use crate::formats::text::is_like;
use crate::process::failure::Failure;
use crate::run::measure::is_wide;

pub const MOST_LINES: usize = 10;

/// Varied names are given by the place of their column.
#[derive(Clone, Default)]
pub struct Figure {
    /// Each is a measure, or a value of one with wildcards.
    pub measures: Vec<String>,
    /// None plots the runs over their seeds.
    pub over: Option<usize>,
    pub by: Vec<usize>,
    only: Vec<(usize, Vec<String>)>,
    pub is_histogram: bool,
    pub title: Option<String>,
    /// No `--plot` has asked for it.
    pub is_usual: bool,
}

/// The distinct values of one column: numbers rising, then the rest as they come.
pub fn levels<'a>(plan: &'a Plan, cases: &[usize], column: usize) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    let all = cases.iter().map(|&case| plan.values(case)[column]);
    let mut levels: Vec<_> = all.filter(|value| seen.insert(*value)).collect();
    let rank = |value: &str| value.parse().unwrap_or(f64::INFINITY);
    levels.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    levels
}

impl Figure {
    pub fn all(plan: &Plan, specifications: &[String]) -> Result<Vec<Self>, Failure> {
        if specifications.is_empty() {
            let shapes = Self::usual(plan);
            let figures =
                plan.measures.iter().flat_map(|measure| shapes.iter().map(move |shape| (measure, shape)));
            return Ok(figures
                .map(|(measure, shape)| Self { measures: vec![measure.clone()], ..shape.clone() })
                .collect());
        }
        let parse = |text: &String| {
            Self::parse(plan, text).map_err(|cause| Failure::Usage(format!("--plot `{text}`: {cause}")))
        };
        specifications.iter().map(parse).collect()
    }

    /// One plot if it can show every case, and else one for each name.
    fn usual(plan: &Plan) -> Vec<Self> {
        let (cases, telling) = (Vec::from_iter(0..plan.cases()), plan.telling_columns());
        let columns = plan
            .columns()
            .enumerate()
            .map(|(column, (_, role))| (column, *role, levels(plan, &cases, column)));
        let columns: Vec<_> = columns.filter(|(.., levels)| levels.len() > 1).collect();
        // The labels of a table stand for its other columns, if they fit on an axis.
        let label = columns.iter().find(|(_, role, _)| *role == Role::Label);
        let uses_label = label.is_some_and(|(.., levels)| levels.len() <= MOST_NAMES)
            && telling.len() < plan.names().len();
        let is_shown = |(column, role, _): &&(usize, Role, _)| {
            if uses_label { telling.contains(column) } else { *role != Role::Label }
        };
        let mut varying: Vec<_> = columns.iter().filter(is_shown).collect();
        varying
            .sort_by_key(|(.., levels)| std::cmp::Reverse((levels[0].parse::<f64>().is_ok(), levels.len())));
        let over = |over| Self { over, is_usual: true, ..Self::default() };
        let Some((first, others)) = varying.split_first() else {
            return vec![over(label.map(|label| label.0))];
        };
        let lines = others.iter().map(|(.., levels)| levels.len()).fold(1, usize::saturating_mul);
        if lines <= MOST_LINES && !plan.factors().any(|(factor, _)| factor.is_sample) {
            return vec![Self { by: others.iter().map(|other| other.0).collect(), ..over(Some(first.0)) }];
        }
        varying.iter().map(|(column, ..)| over(Some(*column))).collect()
    }

    fn parse(plan: &Plan, text: &str) -> Result<Self, String> {
        let column = |name: &str| {
            let found = plan.names().iter().position(|known| *known == name);
            found.ok_or_else(|| format!("`{name}` is not varied{}", hint(name, plan.names())))
        };
        let measure = |name: &str| {
            let is_measured =
                plan.measures.iter().any(|known| known == name || is_wide(known) && is_like(known, name));
            is_measured
                .then(|| name.to_owned())
                .ok_or_else(|| format!("`{name}` is not measured{}", hint(name, &plan.measures)))
        };
        let (head, title) =
            text.split_once(" titled ").map_or((text, None), |(head, title)| (head, Some(title)));
        let head = head.replace(", ", ",");
        let mut words = head.split_whitespace();
        let measures = words.next().unwrap_or_default().split(',').map(measure).collect::<Result<_, _>>()?;
        let mut figure = Self { measures, title: title.map(str::to_owned), ..Self::default() };
        while let Some(word) = words.next() {
            match (word, words.next()) {
                ("over", Some(name)) => figure.over = Some(column(name)?),
                ("by", Some(name)) => figure.by.push(column(name)?),
                ("as", Some("histogram")) => figure.is_histogram = true,
                ("where", Some(condition)) => {
                    let (name, list) = condition.split_once('=').ok_or("`where` needs NAME=VALUES")?;
                    figure.only.push((column(name)?, values::expand(list)?));
                }
                _ => {
                    return Err(format!(
                        "expected `over NAME`, `by NAME`, `where NAME=VALUES`, `as histogram` or `titled TEXT` at `{word}`; commas join measures"
                    ));
                }
            }
        }
        if figure.is_histogram && figure.over.is_some() {
            return Err(
                "a histogram is over the measure itself; `by` gives it a line for each value".to_owned()
            );
        } else if figure.over.is_none() {
            let usual =
                Self::usual(plan).into_iter().flat_map(|usual| usual.over.into_iter().chain(usual.by));
            let mut free = usual.filter(|column| !figure.by.contains(column));
            figure.over = free.next();
        }
        if figure.cases(plan).is_empty() { Err("no case meets its `where`".to_owned()) } else { Ok(figure) }
    }

    pub fn cases(&self, plan: &Plan) -> Vec<usize> {
        let is_same = |a: &str, b: &str| a == b || number(a).is_some() && number(a) == number(b);
        let is_wanted = |case: &usize| {
            self.only.iter().all(|(column, wanted)| {
                wanted.iter().any(|value| is_same(value, plan.values(*case)[*column]))
            })
        };
        (0..plan.cases()).filter(is_wanted).collect()
    }
}

//! What the pilot runs say of the warm-up: Welch plots, and a suggestion by MSER.

use std::collections::BTreeMap;

use super::charts::{MOST_CHARTS, differing_columns, groups};
use super::picture::{Chart, Line, Point, Style};
use super::results::Results;
use super::trial::{INTERVALS, PILOT_CASES};
use crate::analysis::steady_state::{WINDOW, mser, welch};
use crate::formats::chart::axis_number;
use crate::formats::text::counted;
use crate::run::measure::quantile_share;

const MOST_CURVES: usize = 10;

/// With fewer, MSER follows the noise.
const STEADY_SEEDS: usize = 5;

pub struct Finding {
    pub measure: String,
    /// The latest time that MSER suggests for a case that settles.
    pub suggestion: Option<f64>,
    /// The cases that do not, by name. The first moves most.
    pub unsettled: Vec<String>,
    pub chart: Chart,
}

/// The start of each interval that has numbers, and their mean over the seeds. The intervals have this length.
fn means(results: &Results, case: usize, name: &str) -> (Vec<f64>, Vec<f64>, f64) {
    let (mut sums, mut start, mut length) = (BTreeMap::<usize, (f64, f64)>::new(), 0.0, 0.0);
    for pilot in results.records_of(case).iter().filter_map(|record| record.pilot.as_ref()) {
        (start, length) = (pilot.start, (pilot.end - pilot.start) / INTERVALS as f64);
        let series = pilot.series.iter().filter(|(known, _)| known == name).flat_map(|(_, series)| series);
        for (interval, value) in
            series.enumerate().filter_map(|(interval, value)| Some((interval, (*value)?)))
        {
            let (sum, count) = sums.entry(interval).or_default();
            (*sum, *count) = (*sum + value, *count + 1.0);
        }
    }
    let (times, means) = sums
        .into_iter()
        .map(|(interval, (sum, count))| (start + interval as f64 * length, sum / count))
        .unzip();
    (times, means, length)
}

/// What the pilot runs of one case show of one measure.
struct Course {
    case: usize,
    /// `None` if it does not settle.
    settled: Option<f64>,
    points: Vec<Point>,
}

impl Course {
    fn of(results: &Results, case: usize, measure: &str) -> Option<Self> {
        let (times, means, length) = means(results, case, measure);
        let points = times.iter().zip(welch(&means)).map(|(time, mean)| Point::at(time + length / 2.0, mean));
        (means.len() >= 4 * WINDOW).then(|| Self {
            case,
            settled: mser(&means).map(|dropped| times[dropped]),
            points: points.collect(),
        })
    }

    /// The greater, the more it needs a look: by when it settles, and else by how far it moves.
    fn urgency(&self) -> (f64, f64) {
        let [first, last] =
            [self.points.first(), self.points.last()].map(|point| point.map_or(0.0, |it| it.y));
        (self.settled.unwrap_or(f64::INFINITY), (last - first).abs())
    }
}

fn finding(results: &Results, cases: &[usize], seeds: &str, measure: &str) -> Option<Finding> {
    let plan = results.plan;
    let mut courses = Vec::from_iter(cases.iter().filter_map(|&case| Course::of(results, case, measure)));
    courses.sort_by(|a, b| b.urgency().partial_cmp(&a.urgency()).unwrap_or(std::cmp::Ordering::Equal));
    let suggestion = courses.iter().find_map(|course| course.settled);
    let unsettled = courses.iter().take_while(|course| course.settled.is_none());
    let unsettled = unsettled.map(|course| plan.case_label(course.case)).collect();
    let mut caption = format!(
        "The mean of {seeds} in each of {INTERVALS} intervals, as a moving average of {}.",
        2 * WINDOW + 1
    );
    if measure.rsplit('.').any(|field| quantile_share(&[field]).is_some() || ["min", "max"].contains(&field))
    {
        caption += " Each interval has its own extremes and percentiles, so the level differs from that of a whole run.";
    }
    if courses.len() > MOST_CURVES {
        caption += &format!(" Of {} cases, these {MOST_CURVES} settle last.", courses.len());
        courses.truncate(MOST_CURVES);
    }
    courses.sort_by_key(|course| course.case);
    let shown = Vec::from_iter(courses.iter().map(|course| course.case));
    let (legend_title, groups) = groups(plan, &differing_columns(plan, &shown), &shown);
    let line = |(name, cases): (String, Vec<usize>)| {
        let course = courses.iter_mut().find(|course| course.case == cases[0])?;
        Some(Line { name, points: std::mem::take(&mut course.points) })
    };
    let given = plan.division.warm_up.map(|time| time.to_f64()).filter(|time| *time > 0.0);
    let mark = |(name, time): (&str, Option<f64>)| Some((time?, format!("{name} {}", axis_number(time?, 6))));
    let mut marks = Vec::from_iter([("warm-up", given), ("MSER", suggestion)].into_iter().filter_map(mark));
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let chart = Chart {
        title: format!("Welch plot of {measure}"),
        x_title: "time".to_owned(),
        y_title: measure.to_owned(),
        legend_title,
        style: Style::Curves,
        marks,
        caption,
        lines: groups.into_iter().filter_map(line).collect(),
        ..Chart::default()
    };
    (!chart.lines.is_empty()).then(|| Finding { measure: measure.to_owned(), suggestion, unsettled, chart })
}

fn pilots(results: &Results, case: usize) -> usize {
    results.records_of(case).iter().filter(|record| record.pilot.is_some()).count()
}

/// One for each measure that has enough numbers in some pilot run.
pub fn findings(results: &Results) -> Vec<Finding> {
    let cases = Vec::from_iter((0..results.plan.cases()).filter(|&case| pilots(results, case) > 0));
    let Some(seeds) = cases.iter().map(|&case| pilots(results, case)).max() else { return Vec::new() };
    let names = Vec::from_iter(results.columns.iter().take(100).map(|column| column.name.as_str()));
    // A whole statistic stands for its mean.
    let distinct = names.iter().filter(|name| !names.contains(&format!("{name}.mean").as_str()));
    distinct
        .filter_map(|name| finding(results, &cases, &counted(seeds, "seed"), name))
        .take(MOST_CHARTS)
        .collect()
}

/// The findings in a few sentences.
pub fn verdict(results: &Results, findings: &[Finding]) -> String {
    if findings.is_empty() {
        return "No warm-up can be suggested: that takes runs that reach an end time, and numbers in a fifth of their intervals.".to_owned();
    }
    let (plan, mut sentences) = (results.plan, Vec::new());
    let suggestions = findings.iter().filter_map(|it| Some((it.suggestion?, &it.measure)));
    if let Some((time, name)) = suggestions.max_by(|a, b| a.0.total_cmp(&b.0)) {
        sentences.push(format!("MSER suggests a warm-up of {}, for `{name}`.", axis_number(time, 6)));
        if plan.replications < STEADY_SEEDS {
            sentences.push(format!("With fewer than {STEADY_SEEDS} seeds, that is largely chance."));
        } else if plan
            .division
            .warm_up
            .is_some_and(|given| (f64::MIN_POSITIVE..time).contains(&given.to_f64()))
        {
            sentences.push(
                "If the Welch plot still rises after your warm-up, sweep again with this one.".to_owned(),
            );
        }
    }
    if let Some((name, [case, others @ ..])) =
        findings.iter().map(|it| (&it.measure, &it.unsettled[..])).find(|(_, cases)| !cases.is_empty())
    {
        let with = if case.is_empty() { "" } else { " with " };
        let more = if others.is_empty() { String::new() } else { format!(" (and in {} more)", others.len()) };
        sentences.push(format!(
            "`{name}`{with}{case}{more} has not clearly settled in the first half of the run; it may need a longer one, or have no steady state."
        ));
    }
    if plan.cases() > PILOT_CASES {
        sentences.push(format!("Only {PILOT_CASES} of the {} cases were checked.", plan.cases()));
    }
    sentences.join(" ")
}

//! What the pilot runs say of the warm-up: Welch plots, and a suggestion by MSER.

use std::collections::BTreeMap;

use super::charts::{MOST_CHARTS, differing_columns, groups};
use super::picture::{Chart, Line, Point, Style};
use super::results::Results;
use super::trial::INTERVALS;
use crate::analysis::steady_state::{WINDOW, mser, welch};
use crate::formats::chart::axis_number;

pub struct Finding {
    pub measure: String,
    /// The latest time that MSER suggests for a case that settles.
    pub suggestion: Option<f64>,
    /// The cases that do not, by name.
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

/// One for each measure that has enough numbers in some pilot run.
pub fn findings(results: &Results) -> Vec<Finding> {
    let plan = results.plan;
    let pilots =
        |case: usize| results.records_of(case).iter().filter(|record| record.pilot.is_some()).count();
    let cases: Vec<_> = (0..plan.cases()).filter(|&case| pilots(case) > 0).collect();
    let (legend_title, groups) = groups(plan, &differing_columns(plan, &cases), &cases);
    let seeds =
        crate::formats::text::counted(cases.iter().map(|&case| pilots(case)).max().unwrap_or(0), "seed");
    let some = if cases.len() < plan.cases() {
        format!(" These are {} of the {} cases.", cases.len(), plan.cases())
    } else {
        String::new()
    };
    let finding = |measure: &String| {
        let (mut lines, mut suggestion, mut unsettled) = (Vec::new(), None, Vec::new());
        for (name, case) in groups.iter().map(|(name, cases)| (name, cases[0])) {
            let (times, means, length) = means(results, case, measure);
            if means.len() < 4 * WINDOW {
                continue;
            }
            match mser(&means) {
                Some(dropped) => suggestion = Some(times[dropped].max(suggestion.unwrap_or(0.0))),
                None => unsettled.push(plan.case_label(case)),
            }
            let points =
                times.iter().zip(welch(&means)).map(|(time, mean)| Point::at(time + length / 2.0, mean));
            lines.push(Line { name: name.clone(), points: points.collect() });
        }
        let given = plan.division.warm_up.map(|time| time.to_f64()).filter(|time| *time > 0.0);
        let marks = [("warm-up", given), ("MSER", suggestion)].into_iter();
        let chart = Chart {
            title: format!("Welch plot of {measure}"),
            x_title: "time".to_owned(),
            y_title: measure.clone(),
            legend_title: legend_title.clone(),
            style: Style::Curves,
            marks: marks
                .filter_map(|(name, time)| Some((time?, format!("{name} {}", axis_number(time?, 6)))))
                .collect(),
            caption: format!(
                "The mean of {seeds} in each of {INTERVALS} intervals, as a moving average of {}.{some}",
                2 * WINDOW + 1
            ),
            lines,
            ..Chart::default()
        };
        (!chart.lines.is_empty()).then(|| Finding { measure: measure.clone(), suggestion, unsettled, chart })
    };
    let columns = results.columns.iter().filter(|_| !cases.is_empty()).take(100);
    columns.filter_map(|column| finding(&column.name)).take(MOST_CHARTS).collect()
}

/// The findings in a sentence or two.
pub fn verdict(findings: &[Finding]) -> String {
    let suggested = findings
        .iter()
        .filter_map(|it| Some((it.suggestion?, &it.measure)))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let suggested = suggested
        .map(|(time, name)| format!("MSER suggests a warm-up of {}, for `{name}`.", axis_number(time, 6)));
    let unsettled = findings.iter().find_map(|it| Some((&it.measure, it.unsettled.first()?))).map(|(name, case)| {
        let with = if case.is_empty() { "" } else { " with " };
        format!("`{name}`{with}{case} has not clearly settled in the first half of the run; it may need a longer one, or have no steady state.")
    });
    match findings.is_empty() {
        true => "No warm-up can be suggested: that takes runs that reach an end time, and numbers in a fifth of their intervals.".to_owned(),
        false => suggested.into_iter().chain(unsettled).collect::<Vec<_>>().join(" "),
    }
}

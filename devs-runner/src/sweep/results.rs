//! The records of a finished sweep, as `results.csv` and `summary.csv`.

use devs_runtime::models::Tally;

use super::baseline::Baseline;
use super::journal::Record;
use super::plan::Plan;
use super::student;
use super::unmatched::Unmatched;
use crate::formats::text::{self, counted, inert};
use crate::process::failure::Failure;

pub struct Results<'a> {
    pub plan: &'a Plan,
    /// In the order of the runs.
    pub records: Vec<Record>,
    pub unmatched: Unmatched,
    /// For each case, a summary of each measure.
    summaries: Vec<Summary>,
    pub baseline: Option<&'a Baseline>,
    /// Empty without a baseline.
    differences: Vec<Summary>,
}

#[derive(Clone, Copy)]
pub struct Summary {
    pub tally: Tally,
    /// Half the width of the 95% interval of the mean; NaN for fewer than two runs.
    pub margin: f64,
}

/// A measure's value as a number. Truth counts as 1, so that its mean is a probability.
pub fn number(data: &str) -> Option<f64> {
    match data {
        "true" => Some(1.0),
        "false" => Some(0.0),
        _ => data.parse().ok().filter(|number: &f64| number.is_finite()),
    }
}

impl<'a> Results<'a> {
    pub fn new(plan: &'a Plan, records: Vec<Record>, baseline: Option<&'a Baseline>) -> Self {
        let mut factors = std::collections::HashMap::new();
        let mut summarise = |numbers: &mut dyn Iterator<Item = f64>| {
            let mut tally = Tally::default();
            numbers.for_each(|number| tally.add(number));
            let count = tally.count().max(2);
            let factor =
                factors.entry(count).or_insert_with(|| student::factor(count - 1) / (count as f64).sqrt());
            Summary { tally, margin: *factor * tally.deviation() }
        };
        let (mut summaries, mut differences) = (Vec::new(), Vec::new());
        for case in 0..plan.cases() {
            for measure in 0..plan.measures.len() {
                let numbers = |case: usize| {
                    let runs = records[case * plan.replications..][..plan.replications].iter();
                    runs.map(move |run| number(run.value(measure)?))
                };
                summaries.push(summarise(&mut numbers(case).flatten()));
                differences.extend(baseline.map(|baseline| {
                    let pairs =
                        baseline.of_case[case].into_iter().flat_map(|base| numbers(case).zip(numbers(base)));
                    summarise(&mut pairs.filter_map(|(own, base)| Some(own? - base?)))
                }));
            }
        }
        Self { plan, unmatched: Unmatched::new(plan, &records), records, summaries, baseline, differences }
    }

    pub fn summary(&self, case: usize, measure: usize) -> Summary {
        self.summaries[case * self.plan.measures.len() + measure]
    }

    /// Of a case's runs less those of its baseline, for the seeds at which both have a number.
    pub fn difference(&self, case: usize, measure: usize) -> Option<Summary> {
        self.differences.get(case * self.plan.measures.len() + measure).copied()
    }

    pub fn has_numbers(&self, measure: usize) -> bool {
        (0..self.plan.cases()).any(|case| self.summary(case, measure).tally.count() > 0)
    }

    fn case_cells(&self, case: usize) -> Vec<String> {
        let cell =
            |value: &str| if number(value).is_some() { value.to_owned() } else { inert(value).into_owned() };
        self.plan.values(case).into_iter().map(cell).collect()
    }

    pub fn runs_csv(&self) -> Result<Vec<u8>, Failure> {
        let plan = self.plan;
        let measures = plan.measures.iter().map(String::as_str);
        let header = plan.names().into_iter().chain(["seed"]).chain(measures).chain(["error"]);
        let mut rows = self.records.iter().enumerate().map(|(run, record)| {
            let mut row = self.case_cells(record.case);
            row.push(plan.seed(run).to_string());
            let values = (0..plan.measures.len()).map(|measure| record.value(measure).unwrap_or_default());
            row.extend(values.map(|data| text::data_cell(data.to_owned())));
            let error: Vec<_> = record.error.iter().flat_map(|error| error.lines()).map(str::trim).collect();
            row.push(inert(&error.join(" ")).into_owned());
            row
        });
        csv_bytes(header.map(str::to_owned).collect(), &mut rows)
    }

    pub fn summary_csv(&self) -> Result<Vec<u8>, Failure> {
        let plan = self.plan;
        let mut header: Vec<_> = plan.names().into_iter().map(str::to_owned).collect();
        for measure in &plan.measures {
            header.extend(
                ["n", "mean", "deviation", "low95", "high95"].map(|figure| format!("{measure}:{figure}")),
            );
        }
        for measure in plan.measures.iter().filter(|_| self.baseline.is_some()) {
            let figures = ["difference", "difference_low95", "difference_high95", "p"];
            header.extend(figures.map(|figure| format!("{measure}:{figure}")));
        }
        let mut rows = (0..plan.cases()).map(|case| {
            let own = (0..plan.measures.len()).flat_map(|measure| {
                let Summary { tally, margin } = self.summary(case, measure);
                let mean = tally.mean();
                [tally.count() as f64, mean, tally.deviation(), mean - margin, mean + margin]
            });
            let differences = (0..plan.measures.len()).filter_map(|measure| self.difference(case, measure));
            let differences = differences.flat_map(|Summary { tally, margin }| {
                [tally.mean(), tally.mean() - margin, tally.mean() + margin, student::p_value(&tally)]
            });
            let cell = |figure: f64| if figure.is_finite() { text::number(figure) } else { String::new() };
            self.case_cells(case).into_iter().chain(own.chain(differences).map(cell)).collect()
        });
        csv_bytes(header, &mut rows)
    }

    pub fn warnings(&self) -> Vec<String> {
        let finished = || self.records.iter().filter(|record| record.error.is_none());
        let mut warnings = Vec::new();
        for (index, name) in self.plan.measures.iter().enumerate() {
            let values = || finished().map(|record| record.value(index));
            match (
                values().flatten().next(),
                values().filter(|value| value.and_then(number).is_none()).count(),
            ) {
                (_, 0) => {}
                _ if self.unmatched.measures.contains(&index) => {}
                (Some(value), _) if value.starts_with(['{', '[']) => warnings.push(format!(
                    "`{name}` is not a number, so it has no summary; measure a field or the `.len` of {}",
                    text::abridged(value, 80)
                )),
                (Some(value), _) if value.starts_with('"') => {}
                (_, count) => warnings.push(format!(
                    "`{name}` has no finite value in {}, which its summary leaves out",
                    counted(count, "run")
                )),
            }
        }
        warnings.extend(self.unmatched.warnings.iter().cloned());
        warnings.extend(self.warnings_of_runs());
        warnings
    }

    /// Warnings that differ only in their numbers are shown once, as the first run gave them.
    fn warnings_of_runs(&self) -> Vec<String> {
        let mut alike: Vec<(String, usize, &String, usize)> = Vec::new();
        for (run, record) in self.records.iter().enumerate() {
            for warning in &record.warnings {
                let words = warning.replace(|letter: char| letter.is_ascii_digit() || letter == '.', "");
                match alike.iter_mut().find(|(known, ..)| *known == words) {
                    Some((.., count)) => *count += 1,
                    None => alike.push((words, run, warning, 1)),
                }
            }
        }
        let described = |(_, run, warning, count)| {
            format!("in {}, the first with {}, {warning}", counted(count, "run"), self.plan.label(run))
        };
        alike.into_iter().map(described).collect()
    }
}

fn csv_bytes(header: Vec<String>, rows: &mut dyn Iterator<Item = Vec<String>>) -> Result<Vec<u8>, Failure> {
    let (header, mut table) = (header.iter().map(|name| inert(name).into_owned()).collect(), Vec::new());
    let written = std::iter::once(header).chain(rows).try_for_each(|row| text::write_row(&mut table, &row));
    written.map(|()| table).map_err(|error| Failure::Fault(format!("cannot make a table: {error}")))
}

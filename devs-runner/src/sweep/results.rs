//! The records of a finished sweep, as `results.csv` and `summary.csv`.

use std::collections::HashMap;

use super::baseline::Baseline;
use super::journal::Record;
use super::plan::Plan;
use super::precision::Precision;
use super::unmatched::Unmatched;
use crate::analysis::histogram::Mass;
use crate::analysis::steady_state::{clear_correlation, correlation_warning};
use crate::analysis::student::{self, Summariser, Summary};
use crate::formats::text::{self, counted, inert};
use crate::process::failure::Failure;
use crate::run::measure::{self, Reading};

/// A measure, or one of the values of a measure with wildcards.
pub struct Column {
    pub name: String,
    /// Its place among the plan's measures.
    pub measure: usize,
}

type Row = Vec<Option<String>>;

pub struct Results<'a> {
    pub plan: &'a Plan,
    /// In the order of the runs. Their values have moved into `rows`.
    pub records: Vec<Record>,
    pub unmatched: Unmatched,
    pub columns: Vec<Column>,
    /// The data in each column, for each run or for each of its batches.
    rows: Vec<Row>,
    /// For each case, a summary of each column.
    summaries: Vec<Summary>,
    pub baseline: Option<&'a Baseline>,
    pub precision: Option<Precision>,
    /// Empty without a baseline.
    differences: Vec<Summary>,
}

/// A measure's value as a number that a summary can take.
pub fn number(data: &str) -> Option<f64> {
    measure::number(data).filter(|number| number.is_finite())
}

/// The values of a measure with wildcards get their columns in the order in which they appear.
fn tabulate(plan: &Plan, records: &mut [Record]) -> (Vec<Column>, Vec<Row>) {
    let width = plan.measures.len();
    let batches = records.iter_mut().flat_map(|record| {
        let mut values = std::mem::take(&mut record.values).into_iter();
        (0..plan.batches()).map(move |_| Row::from_iter(values.by_ref().take(width)))
    });
    let rows: Vec<_> = batches.collect();
    let reading = |row: &Row, measure: usize| {
        let json =
            row.get(measure).and_then(Option::as_deref).filter(|_| measure::is_wide(&plan.measures[measure]));
        json.and_then(|json| serde_json::from_str::<Reading>(json).ok()).unwrap_or_default()
    };
    let (mut columns, mut places) = (Vec::new(), HashMap::new());
    for (measure, name) in plan.measures.iter().enumerate() {
        let names = rows.iter().flat_map(|row| reading(row, measure)).map(|(name, _)| name);
        let names = names.filter(|name| !plan.measures.contains(name));
        for name in (!measure::is_wide(name)).then(|| name.clone()).into_iter().chain(names) {
            places.entry(name.clone()).or_insert_with(|| {
                columns.push(Column { name, measure });
                columns.len() - 1
            });
        }
    }
    let spread = |mut row: Row| {
        let mut cells = vec![None; columns.len()];
        for (measure, name) in plan.measures.iter().enumerate().take(row.len()) {
            reading(&row, measure)
                .into_iter()
                .for_each(|(name, data)| cells[places[&name]] = Some(data).filter(|data| data != "null"));
            places.get(name).into_iter().for_each(|&place| cells[place] = row[measure].take());
        }
        cells
    };
    let rows = rows.into_iter().map(spread).collect();
    (columns, rows)
}

impl<'a> Results<'a> {
    pub fn new(plan: &'a Plan, mut records: Vec<Record>, baseline: Option<&'a Baseline>) -> Self {
        let ((columns, rows), unmatched) = (tabulate(plan, &mut records), Unmatched::new(plan, &records));
        let mut results = Self {
            plan,
            records,
            unmatched,
            columns,
            rows,
            summaries: Vec::new(),
            baseline,
            precision: None,
            differences: Vec::new(),
        };
        let (mut summariser, mut summaries, mut differences) =
            (Summariser::default(), Vec::new(), Vec::new());
        for case in 0..plan.cases() {
            for column in 0..results.columns.len() {
                let numbers = |case| results.numbers(case, column);
                summaries.push(summariser.of(numbers(case).flatten()));
                differences.extend(baseline.map(|baseline| {
                    let pairs =
                        baseline.of_case[case].into_iter().flat_map(|base| numbers(case).zip(numbers(base)));
                    summariser.of(pairs.filter_map(|(own, base)| Some(own? - base?)))
                }));
            }
        }
        (results.summaries, results.differences) = (summaries, differences);
        results
    }

    /// How many values each case has in a column, and what each is of.
    pub fn sample_size(&self) -> (usize, &'static str) {
        (
            self.plan.replications * self.plan.batches(),
            if self.plan.division.batches.is_some() { "batch" } else { "run" },
        )
    }

    /// The data of a case, by seed and then by batch.
    pub fn values(&self, case: usize, column: usize) -> impl Iterator<Item = Option<&str>> {
        let (size, _) = self.sample_size();
        self.rows[case * size..][..size].iter().map(move |row| row[column].as_deref())
    }

    pub fn numbers(&self, case: usize, column: usize) -> impl Iterator<Item = Option<f64>> {
        self.values(case, column).map(|data| number(data?))
    }

    pub fn records_of(&self, case: usize) -> &[Record] {
        &self.records[case * self.plan.replications..][..self.plan.replications]
    }

    /// The observations of a whole statistic, in all the runs of a case.
    pub fn masses(&self, case: usize, column: usize) -> impl Iterator<Item = Mass> {
        let histograms = self.records_of(case).iter().flat_map(|record| &record.histograms);
        histograms
            .filter(move |(name, _)| *name == self.columns[column].name)
            .flat_map(|(_, masses)| masses)
            .copied()
    }

    pub fn has_histograms(&self, column: usize) -> bool {
        (0..self.plan.cases()).any(|case| self.masses(case, column).next().is_some())
    }

    pub fn summary(&self, case: usize, column: usize) -> Summary {
        self.summaries[case * self.columns.len() + column]
    }

    /// Of a case's values less those of its baseline, where both have a number for a seed and a batch.
    pub fn difference(&self, case: usize, column: usize) -> Option<Summary> {
        self.differences.get(case * self.columns.len() + column).copied()
    }

    pub fn has_numbers(&self, column: usize) -> bool {
        (0..self.plan.cases()).any(|case| self.summary(case, column).tally.count() > 0)
    }

    fn case_cells(&self, case: usize) -> Vec<String> {
        let cell =
            |value: &str| if number(value).is_some() { value.to_owned() } else { inert(value).into_owned() };
        self.plan.values(case).into_iter().map(cell).collect()
    }

    pub fn runs_csv(&self) -> Result<Vec<u8>, Failure> {
        let plan = self.plan;
        let measures = self.columns.iter().map(|column| column.name.as_str()).collect();
        let header = [plan.names(), plan.leading_columns(), measures, plan.trailing_columns()].concat();
        let mut rows = self.rows.iter().enumerate().map(|(place, values)| {
            let (run, batch) = (place / plan.batches(), place % plan.batches() + 1);
            let (record, mut row) = (&self.records[run], self.case_cells(run / plan.replications));
            row.push(plan.seed(run).to_string());
            row.extend(plan.division.batches.map(|_| batch.to_string()));
            row.extend(values.iter().map(|data| text::data_cell(data.clone().unwrap_or_default())));
            let error: Vec<_> = record.error.iter().flat_map(|error| error.lines()).map(str::trim).collect();
            row.push(inert(&error.join(" ")).into_owned());
            row.extend(plan.kept.files(plan, run).into_iter().map(|(_, file)| file));
            row
        });
        csv_bytes(header.into_iter().map(str::to_owned).collect(), &mut rows)
    }

    pub fn summary_csv(&self) -> Result<Vec<u8>, Failure> {
        let plan = self.plan;
        let mut header: Vec<_> = plan.names().into_iter().map(str::to_owned).collect();
        for Column { name, .. } in &self.columns {
            header.extend(
                ["n", "mean", "deviation", "low95", "high95"].map(|figure| format!("{name}:{figure}")),
            );
        }
        for Column { name, .. } in self.columns.iter().filter(|_| self.baseline.is_some()) {
            let figures = ["difference", "difference_low95", "difference_high95", "p"];
            header.extend(figures.map(|figure| format!("{name}:{figure}")));
        }
        let mut rows = (0..plan.cases()).map(|case| {
            let own = (0..self.columns.len()).flat_map(|column| {
                let Summary { tally, margin } = self.summary(case, column);
                let mean = tally.mean();
                [tally.count() as f64, mean, tally.deviation(), mean - margin, mean + margin]
            });
            let differences = (0..self.columns.len()).filter_map(|column| self.difference(case, column));
            let differences = differences.flat_map(|Summary { tally, margin }| {
                [tally.mean(), tally.mean() - margin, tally.mean() + margin, student::p_value(&tally)]
            });
            let cell = |figure: f64| if figure.is_finite() { text::number(figure) } else { String::new() };
            self.case_cells(case).into_iter().chain(own.chain(differences).map(cell)).collect()
        });
        csv_bytes(header, &mut rows)
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for measure in
            (0..self.plan.measures.len()).filter(|measure| !self.unmatched.measures.contains(measure))
        {
            // Of the values of one measure, the first that deserves a warning stands for the rest.
            let mut columns =
                (0..self.columns.len()).filter(|&column| self.columns[column].measure == measure);
            warnings.extend(columns.clone().find_map(|column| self.warning_of_gaps(column)));
            warnings.extend(columns.find_map(|column| self.warning_of_correlation(column)));
        }
        warnings.extend(self.unmatched.warnings.iter().cloned());
        warnings.extend(self.precision.and_then(|precision| precision.doubt(self)));
        if self.unmatched.faults.is_empty() {
            warnings.extend(super::idle::warnings(self));
        }
        warnings.extend(self.warnings_of_runs());
        warnings
    }

    /// The data of a case's runs, one after the other.
    pub fn rows_of(&self, case: usize) -> &[Row] {
        let size = self.plan.replications * self.plan.batches();
        &self.rows[case * size..][..size]
    }

    fn warning_of_gaps(&self, column: usize) -> Option<String> {
        let (name, batches) = (&self.columns[column].name, self.plan.batches());
        let finished =
            self.rows.iter().enumerate().filter(|(place, _)| self.records[place / batches].error.is_none());
        let values = finished.map(|(_, row)| row[column].as_deref());
        match (
            values.clone().flatten().next(),
            values.filter(|value| value.and_then(number).is_none()).count(),
        ) {
            (_, 0) => None,
            _ if self.has_histograms(column) => None,
            (Some(value), _) if value.starts_with(['{', '[']) => Some(format!(
                "`{name}` is not a number, so it has no summary; measure a field or the `.len` of {}",
                text::abridged(value, 80)
            )),
            (Some(value), _) if value.starts_with('"') => None,
            (_, count) => Some(format!(
                "`{name}` has no finite value in {}, which its summary leaves out",
                counted(count, self.sample_size().1)
            )),
        }
    }

    /// With several seeds, the batches of one run follow those of the other. That only weakens the test.
    fn warning_of_correlation(&self, column: usize) -> Option<String> {
        let correlated = |case| {
            Some((case, clear_correlation(&self.numbers(case, column).flatten().collect::<Vec<_>>())?))
        };
        let cases = (0..self.plan.cases()).filter(|_| self.plan.division.batches.is_some());
        let (case, correlation) = cases.filter_map(correlated).max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(correlation_warning(&self.describe(case, column), correlation))
    }

    /// A measure in a case, for a message.
    pub fn describe(&self, case: usize, column: usize) -> String {
        let label = self.plan.case_label(case);
        format!("`{}`{}{label}", self.columns[column].name, if label.is_empty() { "" } else { " with " })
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

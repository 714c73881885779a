//! The measures of one run with `--batches`: a line for each batch, and then their mean with its interval.

use std::collections::HashMap;
use std::io;

use crate::analysis::steady_state::{clear_correlation, correlation_warning};
use crate::analysis::student::{Summariser, Summary};
use crate::formats::text;
use crate::process::failure::note;
use crate::run::measure;
use crate::run::model::Run;
use crate::run::output::Printer;

#[derive(Default)]
pub struct Batches {
    count: usize,
    /// In the order in which the names appeared.
    series: Vec<(String, Vec<f64>)>,
    places: HashMap<String, usize>,
    /// The measures that have had a value.
    found: Vec<String>,
}

impl Batches {
    pub fn add(&mut self, run: &dyn Run, measures: &[String], printer: &mut Printer) -> io::Result<()> {
        self.count += 1;
        for measure in measures {
            let Ok(reading) = measure::read(run, measure) else { continue };
            self.found.extend((!self.found.contains(measure)).then(|| measure.clone()));
            for (name, data) in reading {
                let place = *self.places.entry(name.clone()).or_insert_with(|| {
                    self.series.push((name.clone(), Vec::new()));
                    self.series.len() - 1
                });
                self.series[place].1.extend(measure::number(&data).filter(|number| number.is_finite()));
                printer.print_data(run.now(), &name, data)?;
            }
        }
        Ok(())
    }

    /// Returns a fault for each measure that never had a value.
    pub fn summarise(
        &self,
        run: &dyn Run,
        measures: &[String],
        printer: &mut Printer,
    ) -> io::Result<Vec<String>> {
        let mut summariser = Summariser::default();
        for (name, numbers) in &self.series {
            let Summary { tally, margin } = summariser.of(numbers.iter().copied());
            for (figure, number) in
                [("mean", tally.mean()), ("low95", tally.mean() - margin), ("high95", tally.mean() + margin)]
            {
                let data = if number.is_nan() { "null".to_owned() } else { text::number(number) };
                printer.print_data(run.now(), &format!("{name}:{figure}"), data)?;
            }
            printer.flush()?;
            if numbers.len() < self.count {
                let lacking = self.count - numbers.len();
                note(format_args!(
                    "warning: `{name}` has no finite value in {lacking} of the batches, which its mean leaves out"
                ));
            } else if let Some(correlation) = clear_correlation(numbers) {
                note(format_args!("warning: {}", correlation_warning(&format!("`{name}`"), correlation)));
            }
        }
        let absent = measures.iter().filter(|name| !self.found.contains(name));
        let fault = |name: &String| {
            Some(format!(
                "the measure `{name}` has no value in any batch: {}",
                measure::read(run, name).err()?.cause()
            ))
        };
        Ok(absent.filter_map(fault).collect())
    }
}

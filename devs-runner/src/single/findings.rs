//! What one run says besides its output: its measures, and the names that matched nothing.

use devs_runtime::Direction;

use crate::process::failure::{Failure, note};
use crate::run::model::{Growth, Run};
use crate::run::output::Printer;
use crate::run::{measure, unused};

pub struct Findings<'a> {
    measures: &'a [String],
    unused_at_start: Vec<(String, String)>,
    warnings: Vec<String>,
}

impl<'a> Findings<'a> {
    /// Refuses a measure that the run can never have.
    pub fn at_start(run: &dyn Run, measures: &'a [String], growth: Growth) -> Result<Self, Failure> {
        let unused_at_start = unused::settings(run);
        let mut warnings: Vec<_> =
            unused_at_start.iter().filter_map(|(setting, cause)| unused::near_miss(setting, cause)).collect();
        for name in measures {
            if let Err(absence) = measure::check(run, name) {
                warnings.extend(absence.at_start(name, growth)?);
            }
        }
        Ok(Self { measures, unused_at_start, warnings })
    }

    pub fn warn_at_start(&self) {
        self.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    }

    /// Prints those that have a value, and returns a fault for each of the others.
    pub fn print_measures(&self, run: &dyn Run, printer: &mut Printer) -> Result<Vec<String>, Failure> {
        let mut faults = Vec::new();
        for name in self.measures {
            match measure::read(run, name) {
                Ok(reading) => {
                    let print = |(name, data): (String, _)| printer.print_data(run.now(), &name, data);
                    reading.into_iter().try_for_each(print).map_err(Failure::of_stdout)?;
                }
                Err(absence) => {
                    faults.push(format!("the measure `{name}` has no value at the end: {}", absence.cause()));
                }
            }
        }
        Ok(faults)
    }

    pub fn warn_of_unused_settings(&self, run: &dyn Run) {
        for (setting, cause) in unused::settings(run) {
            // The model that was meant may be gone by now.
            let earlier = self.unused_at_start.iter().filter(|(known, _)| *known == setting);
            let helpful = earlier.map(|(_, cause)| cause).find(|cause| unused::has_suggestion(cause));
            let is_table = setting.contains("=[{");
            note(format_args!(
                "warning: `{}` matched no model in this run: {}",
                crate::formats::text::abridged(if is_table { unused::name(&setting) } else { &setting }, 200),
                helpful.unwrap_or(&cause)
            ));
        }
    }
}

/// For a run of which nothing was asked.
pub fn explain_silence(run: &dyn Run) {
    let ports = run.view("").map(|top| top.component().ports()).unwrap_or_default();
    if ports.iter().all(|(direction, ..)| *direction != Direction::Output) {
        note(
            "note: the top model has no output port; try --measure PATH.STATE (--describe lists them) or --trace FILE",
        );
    }
}

//! One run of a sweep.

use std::path::Path;

use devs_runtime::__private::{Decimal, Moment};

use super::journal::{Pilot, Record};
use super::kept::Files;
use super::plan::Plan;
use super::results::number;
use crate::analysis::histogram::masses;
use crate::process::failure::Failure;
use crate::run::drive::{Audience, Course, Ending, drive};
use crate::run::input::open::Script;
use crate::run::model::{Model, Outline, Run};
use crate::run::periods::{Division, Periods};
use crate::run::{measure, unused};
use crate::single::trace::Trace;

/// A pilot run is cut into this many intervals.
pub const INTERVALS: usize = 100;

/// So many cases get pilot runs, with so many seeds, and of a measure with wildcards so many values are kept.
pub const PILOT_CASES: usize = 100;
const PILOT_SEEDS: usize = 10;
const PILOT_NAMES: usize = 8;

pub struct Trials<'a> {
    pub model: &'a dyn Model,
    pub outline: &'a Outline,
    pub plan: &'a Plan,
    pub folder: &'a Path,
}

/// A sweep keeps its measures, and perhaps some files.
struct Keeper<'a> {
    measures: &'a [String],
    periods: Periods,
    files: Files,
    read_batch: &'a mut dyn FnMut(&dyn Run),
}

impl Audience for Keeper<'_> {
    fn collect(&mut self, run: &mut dyn Run) -> Result<(), Failure> {
        run.take_log();
        self.files.take_outputs(run)
    }

    fn sample(&mut self, run: &dyn Run) {
        self.files.trace.iter().for_each(|trace| trace.sample(run));
    }

    fn next_visit(&self) -> Moment {
        self.periods.next_end().min(self.files.trace.as_ref().map_or(Moment::NEVER, Trace::next_visit))
    }

    fn visit(&mut self, run: &mut dyn Run) -> Result<(), Failure> {
        if self.periods.is_batch_over(run) {
            (self.read_batch)(run);
        }
        self.periods.pass(run, self.measures)?;
        self.files.trace.iter_mut().try_for_each(|trace| trace.visit(run))
    }
}

impl Trials<'_> {
    pub fn run(&self, number: usize) -> Record {
        let plan = self.plan;
        let attempt = || {
            let mut record = Record::of(plan, number);
            let files = plan.kept.open((plan, number), self.folder, self.outline)?;
            let mut run = self.model.build(
                &plan.settings_of(number),
                &plan.changes,
                files.trace.as_ref().map(Trace::observer),
            )?;
            let periods = Periods::new(&*run, plan.division, plan.settings.start().0.warm_up, false)?;
            let warnings = self.drive(&mut *run, (periods, files), &mut |run| self.read(run, &mut record))?;
            if plan.division.batches.is_none() {
                self.read(&*run, &mut record);
            }
            record.unused = unused::settings(&*run);
            record.warnings = [run.take_warnings(), run.final_reports(), warnings].concat();
            record.warnings.extend(unused::late_change(&*run));
            drop(run);
            let wants_pilot = plan.division.warm_up.is_some() && record.replication < PILOT_SEEDS;
            if wants_pilot && plan.sample(PILOT_CASES).contains(&record.case) {
                record.pilot = self.pilot(number).ok().map(Box::new);
            }
            Ok(record)
        };
        attempt().unwrap_or_else(|failure: Failure| Record::failed(plan, number, failure.into_message()))
    }

    /// Returns the warnings of the periods and of the trace.
    fn drive(
        &self,
        run: &mut dyn Run,
        (periods, mut files): (Periods, Files),
        read_batch: &mut dyn FnMut(&dyn Run),
    ) -> Result<Vec<String>, Failure> {
        let plan = self.plan;
        files.trace.iter_mut().try_for_each(|trace| trace.begin(run))?;
        let course = Course {
            limits: plan.limits,
            input: plan.input.as_ref().map(Script::play),
            pace: None,
            grid: plan.kept.scope().filter(|_| files.trace.is_some()).and_then(|scope| scope.sample),
            replay: None,
            start: plan.settings.start().0,
            is_saved: false,
        };
        let mut keeper = Keeper { measures: &plan.measures, periods, files, read_batch };
        let ending = drive(run, course, &mut keeper);
        let Keeper { mut periods, files, .. } = keeper;
        periods.warnings.extend(files.trace.as_ref().and_then(|trace| trace.warning(run.now())));
        let finished = files.finish(run.now());
        // Where such a run stops depends on the machine, so its measures would mean nothing.
        if ending? == Ending::OutOfTime {
            return Err(Failure::Fault("the run took longer than --max-wall".to_owned()));
        }
        finished.and(
            periods.shortfall(run).map_or(Ok(periods.warnings), |shortfall| Err(Failure::Fault(shortfall))),
        )
    }

    /// Adds the measures as they are now. One is absent only if it is so in every batch.
    fn read(&self, run: &dyn Run, record: &mut Record) {
        let is_first = record.values.is_empty();
        for (index, name) in self.plan.measures.iter().enumerate() {
            let mut reading = match measure::read(run, name) {
                Ok(reading) => reading,
                Err(absence) => {
                    record.absent.extend(is_first.then(|| (index, absence.cause().to_owned())));
                    record.values.push(None);
                    continue;
                }
            };
            record.absent.retain(|(absent, _)| *absent != index);
            if reading.iter().any(|(_, data)| data.starts_with('{') && data.contains("\"p95\"")) {
                let all = measure::distributions(run, name).into_iter();
                record.histograms.extend(all.map(|(name, quantiles)| (name, masses(&quantiles))));
            }
            record.values.push(match measure::is_wide(name) {
                true => serde_json::to_string(&reading).ok(),
                false => reading.pop().map(|(_, data)| data).filter(|data| data != "null"),
            });
        }
    }

    /// Makes the run again without its warm-up, to see how the measures develop.
    fn pilot(&self, run: usize) -> Result<Pilot, Failure> {
        let plan = self.plan;
        let mut run = self.model.build(&plan.settings_of(run), &plan.changes, None)?;
        let division = Division { warm_up: Some(Decimal::ZERO), batches: Some(INTERVALS as u32) };
        let periods = Periods::new(&*run, division, None, false)?;
        let (mut pilot, mut interval) =
            (Pilot { start: run.now(), end: run.end().time(), series: Vec::new() }, 0);
        self.drive(&mut *run, (periods, Files::default()), &mut |run| {
            let readings = plan.measures.iter().filter_map(|name| measure::read(run, name).ok());
            for (name, data) in readings.flat_map(|reading| reading.into_iter().take(PILOT_NAMES)) {
                // A whole statistic stands for its mean, or else its median.
                let figure = |json: serde_json::Value| json.get("mean").or(json.get("p50"))?.as_f64();
                let value = number(&data).or_else(|| figure(serde_json::from_str(&data).ok()?));
                let place = pilot.series.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
                    pilot.series.push((name, vec![None; INTERVALS]));
                    pilot.series.len() - 1
                });
                pilot.series[place].1[interval] = value;
            }
            interval += 1;
        })?;
        Ok(pilot)
    }
}

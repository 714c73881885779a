//! One run of a sweep, and the check that comes before them all.

use std::collections::BTreeMap;

use super::journal::Record;
use super::plan::Plan;
use crate::process::failure::{Failure, note};
use crate::run::drive::{Audience, Course, Ending, drive};
use crate::run::input::open::Script;
use crate::run::measure::{self, Absence};
use crate::run::model::{Model, Outline, Run};
use crate::run::unused;

/// How many cases may fail the rehearsal before it gives up.
const MOST_REHEARSALS: usize = 64;

/// A sweep keeps only its measures.
struct Nobody;

impl Audience for Nobody {
    fn collect(&mut self, run: &mut dyn Run) -> Result<(), Failure> {
        run.drop_outputs();
        run.take_log();
        Ok(())
    }
}

fn build(model: &dyn Model, plan: &Plan, number: usize) -> Result<Box<dyn Run>, Failure> {
    model.build(&plan.settings_of(number), &plan.changes, None)
}

pub fn run(model: &dyn Model, plan: &Plan, number: usize) -> Record {
    let attempt = || {
        let mut run = build(model, plan, number)?;
        let input = plan.input.as_ref().map(Script::play);
        let course = Course {
            limits: plan.limits,
            input,
            pace: None,
            grid: None,
            replay: None,
            start: plan.settings.start().0,
            is_saved: false,
        };
        // Where such a run stops depends on the machine, so its measures would mean nothing.
        if drive(&mut *run, course, &mut Nobody)? == Ending::OutOfTime {
            return Err(Failure::Fault("the run took longer than --max-wall".to_owned()));
        }
        let mut record = Record {
            unused: unused::settings(&*run),
            warnings: [run.take_warnings(), run.final_reports()].concat(),
            ..Record::of(plan, number)
        };
        for (index, name) in plan.measures.iter().enumerate() {
            let value = measure::read(&*run, name);
            record.absent.extend(value.as_ref().err().map(|absence| (index, absence.cause().to_owned())));
            record.values.push(value.ok().filter(|value| value != "null"));
        }
        Ok(record)
    };
    attempt().unwrap_or_else(|failure| Record::failed(plan, number, failure.into_message()))
}

/// Refuses a misspelt name before any time is spent, or warns of it if a structure change may yet
/// bring it. A name passes if one case knows it, since the cases may differ in their structure.
pub fn rehearse(model: &dyn Model, outline: &Outline, plan: &Plan) -> Result<(), Failure> {
    model.check_changes(&plan.changes)?;
    let growth = outline.growth(&plan.settings, &plan.changes);
    let mut doubts: Vec<(&String, Option<Absence>)> = plan.measures.iter().map(|name| (name, None)).collect();
    // For each name that a case has set: a warning, unless one of the cases gave no reason for it.
    let mut near_misses = BTreeMap::new();
    let (mut refusal, mut has_built, mut has_faulted) = (None, false, false);
    for number in sample(plan.cases()).into_iter().map(|case| case * plan.replications) {
        match build(model, plan, number) {
            Ok(run) => {
                has_built = true;
                doubts.retain_mut(|(name, doubt)| {
                    measure::read(&*run, name).map_err(|absence| doubt.get_or_insert(absence)).is_err()
                });
                for (name, setting) in plan.assignments(number) {
                    let warning =
                        run.why_unused(&setting).and_then(|cause| unused::near_miss(&setting, &cause));
                    near_misses.entry(name).or_insert_with(|| warning.clone()).take_if(|_| warning.is_none());
                }
            }
            Err(failure) => {
                has_faulted |= !matches!(failure, Failure::Usage(_));
                refusal.get_or_insert(failure);
            }
        }
        let is_cleared = |name: &str| near_misses.get(name).is_some_and(Option::is_none);
        let mut varied = plan.columns().filter(|(_, role)| role.names_models());
        let are_settings_clear =
            near_misses.values().all(Option::is_none) && varied.all(|(name, _)| is_cleared(name));
        if doubts.is_empty() && (are_settings_clear || growth.is_none()) {
            return Ok(());
        }
    }
    if !has_built {
        // A model that faults may do so for some seeds only.
        return refusal.filter(|_| !has_faulted).map_or(Ok(()), Err);
    }
    let mut warnings: Vec<_> = near_misses.into_values().flatten().collect();
    for (name, absence) in doubts.into_iter().filter_map(|(name, doubt)| Some((name, doubt?))) {
        warnings.extend(absence.at_start(name, growth)?);
    }
    warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    Ok(())
}

/// All cases, or some that are spread over every factor.
fn sample(cases: usize) -> Vec<usize> {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    match cases <= MOST_REHEARSALS {
        true => (0..cases).collect(),
        false => (0..MOST_REHEARSALS)
            .map(|turn| ((turn as f64 * GOLDEN).fract() * cases as f64) as usize)
            .collect(),
    }
}

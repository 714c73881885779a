//! One run of a sweep, and the check that comes before them all.

use super::journal::Record;
use super::measure::{self, Absence};
use super::plan::Plan;
use crate::process::failure::{Failure, note};
use crate::run::drive::{Audience, Course, Ending, drive};
use crate::run::input::Script;
use crate::run::model::{Model, Outline, Run};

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

pub fn run(model: &dyn Model, plan: &Plan, number: usize) -> Record {
    let attempt = || {
        let mut run = model.build(&plan.settings_of(number), &plan.changes, None)?;
        let input = plan.input.as_ref().map(Script::play);
        let course =
            Course { limits: plan.limits, resolution: plan.resolution, input, pace: None, grid: None };
        // Where such a run stops depends on the machine, so its measures would mean nothing.
        if drive(&mut *run, course, &mut Nobody)? == Ending::OutOfTime {
            return Err(Failure::Fault("the run took longer than --max-wall".to_owned()));
        }
        let values = plan.measures.iter().map(|name| measure::read(&*run, name).ok());
        let values = values.map(|value| value.filter(|value| value != "null")).collect();
        Ok(Record { values, unused: run.unused_settings(), ..Record::of(plan, number) })
    };
    attempt().unwrap_or_else(|failure| Record::failed(plan, number, failure.into_message()))
}

/// Refuses a misspelt name before any time is spent. A name passes if one case knows it, since
/// the cases may differ in their structure.
pub fn rehearse(model: &dyn Model, outline: &Outline, plan: &Plan) -> Result<(), Failure> {
    model.check_changes(&plan.changes)?;
    let may_grow = outline.changes_itself() || !plan.changes.is_empty();
    let mut doubts: Vec<(&String, Option<Absence>)> = plan.measures.iter().map(|name| (name, None)).collect();
    let (mut refusal, mut has_built, mut has_faulted) = (None, false, false);
    for case in sample(plan.cases()) {
        match model.build(&plan.settings_of(case * plan.replications), &plan.changes, None) {
            Ok(run) => {
                has_built = true;
                doubts.retain_mut(|(name, doubt)| {
                    measure::read(&*run, name).map_err(|absence| doubt.get_or_insert(absence)).is_err()
                });
            }
            Err(failure) => {
                has_faulted |= !matches!(failure, Failure::Usage(_));
                refusal.get_or_insert(failure);
            }
        }
        if doubts.is_empty() {
            return Ok(());
        }
    }
    if !has_built {
        // A model that faults may do so for some seeds only.
        return refusal.filter(|_| !has_faulted).map_or(Ok(()), Err);
    }
    for (name, absence) in doubts.into_iter().filter_map(|(name, doubt)| Some((name, doubt?))) {
        let cause = absence.cause();
        match absence {
            Absence::Entry(_) => {}
            Absence::Model(_) if may_grow => {}
            _ => return Err(Failure::Usage(format!("--measure `{name}`: {cause}"))),
        }
        note(format_args!("warning: the measure `{name}` has no value at the start: {cause}"));
    }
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

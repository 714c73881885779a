//! The check that comes before all the runs of a sweep.

use std::collections::BTreeMap;

use super::plan::Plan;
use crate::process::failure::{Failure, note};
use crate::run::measure::{self, Absence};
use crate::run::model::{Model, Outline, Run};
use crate::run::periods::Periods;
use crate::run::{saving, unused};
use crate::single::trace::Watch;

/// How many cases may fail the rehearsal before it gives up.
const MOST_REHEARSALS: usize = 64;

/// Refuses a misspelt name before any time is spent, or warns of it if a structure change may yet
/// bring it. A name passes if one case knows it, since the cases may differ in their structure.
pub fn rehearse(model: &dyn Model, outline: &Outline, plan: &Plan) -> Result<(), Failure> {
    model.check_changes(&plan.changes)?;
    let watch = plan.kept.watch(outline)?;
    let growth = outline.growth(&plan.settings, &plan.changes);
    let mut doubts: Vec<(&String, Option<Absence>)> = plan.measures.iter().map(|name| (name, None)).collect();
    // For each name that a case has set: a warning, unless one of the cases gave no reason for it.
    let mut near_misses = BTreeMap::new();
    let (mut refusal, mut has_built, mut has_faulted) = (None, false, false);
    for number in plan.sample(MOST_REHEARSALS).into_iter().map(|case| case * plan.replications) {
        match model.build(&plan.settings_of(number), &plan.changes, watch.as_ref().map(Watch::checker)) {
            Ok(mut run) => {
                if !std::mem::replace(&mut has_built, true) {
                    check_times(&mut *run, plan)?;
                }
                doubts.retain_mut(|(name, doubt)| {
                    measure::check(&*run, name).map_err(|absence| doubt.get_or_insert(absence)).is_err()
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

fn check_times(run: &mut dyn Run, plan: &Plan) -> Result<(), Failure> {
    if let Some(cause) = plan.settings.restored.as_ref().and_then(|_| saving::why_over(run)) {
        return Err(Failure::Usage(cause));
    }
    let periods = Periods::new(run, plan.division, plan.settings.start().0.warm_up, false)?;
    if periods.warm_up.map_or(0, |warm_up| warm_up.tick) < run.moment().tick() {
        note(format_args!(
            "note: the statistics also hold the time before the save, which all runs share; --warm-up {} leaves it out",
            run.now()
        ));
    }
    Ok(())
}

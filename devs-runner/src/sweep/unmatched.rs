//! The set, varied and measured names that matched nothing in the runs of a sweep.

use std::collections::BTreeMap;

use super::journal::Record;
use super::plan::Plan;
use crate::run::unused::has_suggestion;

#[derive(Default)]
pub struct Unmatched {
    /// For the names that no run has matched.
    pub faults: Vec<String>,
    /// For the settings that only some runs have matched.
    pub warnings: Vec<String>,
    /// The numbers of the measures that no run has matched.
    pub measures: Vec<usize>,
}

/// How one name has fared in the runs that finished.
#[derive(Default)]
struct Fate<'a> {
    runs: usize,
    misses: usize,
    cause: &'a str,
}

impl<'a> Fate<'a> {
    fn add(&mut self, miss: Option<&'a String>) {
        self.runs += 1;
        self.misses += usize::from(miss.is_some());
        if let Some(cause) = miss.filter(|cause| self.cause.is_empty() || has_suggestion(cause)) {
            self.cause = cause;
        }
    }
}

impl Unmatched {
    /// `records` are in the order of the runs.
    pub fn new(plan: &Plan, records: &[Record]) -> Self {
        let finished = || records.iter().enumerate().filter(|(_, record)| record.error.is_none());
        let mut unmatched = Self::default();
        if finished().all(|(_, record)| record.unused.is_empty() && record.absent.is_empty()) {
            return unmatched;
        }
        let (mut settings, mut measures) = (BTreeMap::<_, Fate>::new(), BTreeMap::<_, Fate>::new());
        for (run, record) in finished() {
            for (name, setting) in plan.assignments(run) {
                settings.entry(name).or_default().add(cause_of(&setting, &record.unused));
            }
            for index in 0..plan.measures.len() {
                measures.entry(index).or_default().add(cause_of(&index, &record.absent));
            }
        }
        for (name, Fate { runs, misses, cause }) in settings {
            if misses == runs {
                unmatched.faults.push(format!("`{name}` matched no model in any run: {cause}"));
            } else if misses > 0 {
                unmatched
                    .warnings
                    .push(format!("`{name}` matched no model in some runs ({misses} of {runs})"));
            }
        }
        for (index, Fate { cause, .. }) in measures.into_iter().filter(|(_, fate)| fate.misses == fate.runs) {
            let name = &plan.measures[index];
            unmatched
                .faults
                .push(format!("the measure `{name}` has no value at the end of any run: {cause}"));
            unmatched.measures.push(index);
        }
        unmatched
    }
}

fn cause_of<'a, Name: PartialEq>(name: &Name, misses: &'a [(Name, String)]) -> Option<&'a String> {
    misses.iter().find(|(missed, _)| missed == name).map(|(_, cause)| cause)
}

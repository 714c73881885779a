//! Settings and varied names that have no effect, which the results alone would pass off as a finding.

use std::collections::HashMap;
use std::ffi::OsString;
use std::ops::Range;

use super::factors::{Factor, Role};
use super::plan::Plan;
use super::results::Results;
use crate::process::failure::note;

/// Only for what was typed: the flags may well vary what a stored experiment sets.
pub fn warn_of_replaced_settings(plan: &Plan, arguments: &[OsString]) {
    for (name, value) in plan.settings.values.iter().filter(|(name, _)| plan.always_varies(name)) {
        let setting = format!("{name}={value}");
        if arguments.iter().any(|argument| argument.to_string_lossy().trim_start_matches("--set=") == setting)
        {
            note(format_args!(
                "warning: `--set {setting}` has no effect, since each case gives `{name}` its own value"
            ));
        }
    }
}

/// For each varied parameter whose values all give the same results, while a `--set` elsewhere may be the cause.
pub fn warnings(results: &Results) -> Vec<String> {
    let plan = results.plan;
    let is_other = |(name, _): &(String, String)| name.contains('.') && !plan.always_varies(name);
    let cause = match plan.settings.restored {
        Some(_) => "a --set on a component beats what its parent gives it, and so does one in the saved run",
        None if plan.settings.values.iter().any(is_other) => {
            "a --set on a component beats what its parent gives it"
        }
        None => return Vec::new(),
    };
    let is_idle = |columns: &[usize]| {
        let (others, mut firsts) = (plan.columns_apart_from(columns), HashMap::new());
        (0..plan.cases()).all(|case| {
            let values = plan.values(case);
            let first = *firsts.entry(Vec::from_iter(others.iter().map(|&at| values[at]))).or_insert(case);
            results.rows_of(case) == results.rows_of(first)
                && results.records_of(case).iter().all(|record| record.error.is_none())
        })
    };
    let warning = |(factor, columns): (&Factor, Range<usize>)| {
        let (name, _) = factor.columns.iter().find(|(_, role)| *role == Role::Parameter)?;
        (factor.rows.len() > 1 && is_idle(&Vec::from_iter(columns)))
            .then(|| format!("varying `{name}` changes no measure in any run; {cause}"))
    };
    plan.factors().filter_map(warning).collect()
}

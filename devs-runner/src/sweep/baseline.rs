//! `--baseline`: the case that each other case is compared with, seed by seed.

use std::collections::HashMap;

use devs_runtime::__private::hint;

use super::plan::Plan;
use crate::process::failure::Failure;

pub struct Baseline {
    /// As `NAME=VALUE`, for a person.
    pub label: String,
    /// For each case the one that it is compared with, unless it is a baseline itself.
    pub of_case: Vec<Option<usize>>,
}

fn is_same(value: &str, wanted: &str) -> bool {
    value == wanted || value.parse::<f64>().is_ok_and(|number| wanted.parse() == Ok(number))
}

impl Baseline {
    /// A case's baseline has the `wanted` values, and is otherwise alike in what is varied apart from them.
    pub fn new(plan: &Plan, wanted: &[(String, String)]) -> Result<Option<Self>, Failure> {
        if wanted.is_empty() {
            return Ok(None);
        }
        let label =
            wanted.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ");
        let refuse = |cause: String| Failure::Usage(format!("--baseline `{label}`: {cause}"));
        let (names, mut columns) = (plan.names(), Vec::new());
        for (name, value) in wanted {
            let column = names.iter().position(|known| known == &name.trim());
            let column =
                column.ok_or_else(|| refuse(format!("`{name}` is not varied{}", hint(name, &names))))?;
            columns.push((column, value.trim()));
        }
        // A row of the table of cases is one choice, whichever of its columns names it.
        let free: Vec<_> =
            plan.columns_apart_from(&columns.iter().map(|(column, _)| *column).collect::<Vec<_>>());
        let rest = |case| free.iter().map(|&column| plan.values(case)[column]).collect::<Vec<_>>();
        let is_baseline =
            |&case: &usize| columns.iter().all(|&(column, value)| is_same(plan.values(case)[column], value));
        let mut baselines = HashMap::new();
        for case in (0..plan.cases()).filter(is_baseline) {
            if baselines.insert(rest(case), case).is_some() {
                return Err(refuse(
                    "several cases have that; name more columns, or label the rows under `case`".into(),
                ));
            }
        }
        if baselines.is_empty() {
            let (column, value) = columns[0];
            let known = (0..plan.cases().min(1000)).map(|case| plan.values(case)[column]);
            return Err(refuse(format!("no case has that{}", hint(value, known))));
        }
        let of_case =
            (0..plan.cases()).map(|case| baselines.get(&rest(case)).copied().filter(|base| *base != case));
        Ok(Some(Self { of_case: of_case.collect(), label }))
    }
}

//! `--baseline`: the case that each other case is compared with, seed by seed.

use std::collections::{BTreeSet, HashMap};

use devs_runtime::__private::hint;

use super::cases::LABEL;
use super::plan::Plan;
use crate::formats::text::abridged;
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
                let is_its_own = |range: &std::ops::Range<usize>| range.contains(&columns[0].0);
                let advice = match plan
                    .factors()
                    .any(|(factor, range)| factor.is_sample && is_its_own(&range))
                {
                    true => {
                        "those of a Latin hypercube differ in every name, so none is a baseline for the others"
                    }
                    false if names.contains(&LABEL) => {
                        "pick one row by a label that only it has, as in `case=LABEL`"
                    }
                    false => "name more columns, or label the rows under `case`",
                };
                return Err(refuse(format!("several cases have that; {advice}")));
            }
        }
        if baselines.is_empty() {
            let (column, value) = columns[0];
            let known =
                BTreeSet::from_iter((0..plan.cases().min(1000)).map(|case| plan.values(case)[column]));
            let listed =
                abridged(&Vec::from_iter(known.iter().copied().filter(|it| !it.is_empty())).join(", "), 200);
            let advice = Some(hint(value, known)).filter(|hint| !hint.is_empty());
            let advice = advice.unwrap_or_else(|| format!("; `{}` has the values {listed}", names[column]));
            return Err(refuse(format!("no case has that{advice}")));
        }
        let of_case =
            (0..plan.cases()).map(|case| baselines.get(&rest(case)).copied().filter(|base| *base != case));
        Ok(Some(Self { of_case: of_case.collect(), label }))
    }
}

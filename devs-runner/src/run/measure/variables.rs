//! Finds the variables that a measure starts with.

use devs_runtime::__private::hint;
use devs_runtime::{Error, Value};

use super::Absence;
use crate::run::model::Run;

pub struct Variable<'a> {
    /// As a measure spells it.
    pub name: String,
    pub value: Value<'a>,
    /// What is left of the measure.
    pub fields: Vec<&'a str>,
}

type Found<'a> = Result<Vec<Variable<'a>>, Absence>;

/// The variable `name` of a model or a control, or with `*` all its state that is data.
fn pick<'a>(
    (owner, name, fields): (&str, &str, &[&'a str]),
    named: Option<Value<'a>>,
    state: &mut dyn Iterator<Item = (&'static str, Value<'a>)>,
) -> Vec<Variable<'a>> {
    let dot = if owner.is_empty() { "" } else { "." };
    let variable =
        |name: &str, value| Variable { name: format!("{owner}{dot}{name}"), value, fields: fields.to_vec() };
    match name {
        "*" => {
            state.filter(|(_, value)| !value.is_opaque()).map(|(name, value)| variable(name, value)).collect()
        }
        _ => named.map(|value| variable(name, value)).into_iter().collect(),
    }
}

pub fn find<'a>(run: &'a dyn Run, measure: &'a str) -> Found<'a> {
    let words: Vec<_> = measure.split('.').collect();
    if let Some((word, _)) = words[0].split_once('(') {
        return Err(super::functions::unknown(word));
    }
    let of_top = || {
        let top = run.view("").ok()?;
        Some(pick(("", words[0], &words[1..]), top.variable(words[0]), &mut top.state()))
            .filter(|it| !it.is_empty())
    };
    let [owner, name, fields @ ..] = &words[..] else {
        return of_top().ok_or_else(|| bare_name(run, measure));
    };
    if owner.contains('*') {
        return of_pattern(run, owner, name, fields).or_else(|absence| of_top().ok_or(absence));
    }
    let target = (*owner, *name, fields);
    let (found, names): (_, Vec<_>) = match (run.view(owner), run.control(owner)) {
        (Ok(model), _) => (
            pick(target, model.variable(name), &mut model.state()),
            model.state().map(|(name, _)| name).collect(),
        ),
        (_, Ok(control)) => (
            pick(target, control.variable(name), &mut control.state()),
            control.state().map(|(name, _)| name).collect(),
        ),
        (Err(error), _) => return of_top().ok_or_else(|| no_model(run, owner, &error)),
    };
    match found.is_empty() {
        true => {
            Err(Absence::Variable(format!("`{owner}` has no state variable `{name}`{}", hint(name, &names))))
        }
        false => Ok(found),
    }
}

/// Of the models that match, those that have the variable count.
fn of_pattern<'a>(run: &'a dyn Run, pattern: &str, name: &str, fields: &[&'a str]) -> Found<'a> {
    let models = run.views(pattern).map_err(|error| Absence::Wrong(error.to_string()))?;
    let picked = models
        .iter()
        .flat_map(|model| pick((&model.path(), name, fields), model.variable(name), &mut model.state()));
    match picked.collect::<Vec<_>>() {
        found if !found.is_empty() => Ok(found),
        _ if models.is_empty() => Err(Absence::Model(run.why_absent(pattern).unwrap_or_default())),
        _ => {
            let names = models.iter().take(1000).flat_map(|model| model.state()).map(|(name, _)| name);
            Err(Absence::Variable(format!(
                "no model at `{pattern}` has a state variable `{name}`{}",
                hint(name, names)
            )))
        }
    }
}

fn no_model(run: &dyn Run, path: &str, error: &Error) -> Absence {
    // The kernel suggests a pattern.
    Absence::Model(
        run.why_absent(path).map_or_else(|| error.to_string(), |cause| cause.replace("[*]", "[0]")),
    )
}

fn bare_name(run: &dyn Run, name: &str) -> Absence {
    let models = run.views("**").unwrap_or_default();
    let help = match models.iter().find(|model| model.variable(name).is_some()) {
        Some(owner) => format!("; did you mean `{}.{name}`?", owner.path()),
        None => hint(name, run.view("").iter().flat_map(|top| top.state()).map(|(name, _)| name)),
    };
    Absence::Wrong(format!("the top model has no state variable `{name}`{help}"))
}

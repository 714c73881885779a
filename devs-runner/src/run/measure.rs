//! Reads a measure: `PATH.STATE`, and after it perhaps `.FIELD`s.

use devs_runtime::__private::hint;
use devs_runtime::models::figures;
use devs_runtime::{Error, Value};
use serde_json::Value as Json;

use crate::formats::text;
use crate::process::failure::Failure;
use crate::run::model::{Growth, Run};

/// Why a measure has no value.
pub enum Absence {
    /// A structure change may still bring the model.
    Model(String),
    /// A structure change may still bring a model with this variable.
    Variable(String),
    /// No run can have it.
    Wrong(String),
    /// The variable may still get such an entry.
    Entry(String),
    /// The list may still grow that long, or the empty map get that key.
    Element(String),
}

impl Absence {
    pub fn cause(&self) -> &str {
        let (Self::Model(cause)
        | Self::Variable(cause)
        | Self::Wrong(cause)
        | Self::Entry(cause)
        | Self::Element(cause)) = self;
        cause
    }

    /// Refuses a measure that is absent at the start and must stay so. Another may deserve a warning.
    pub fn at_start(&self, measure: &str, growth: Growth) -> Result<Option<String>, Failure> {
        let cause = self.cause();
        let name = measure.split('.').nth(1).unwrap_or_default();
        let kinds = growth.unwrap_or_default().iter();
        let owners =
            kinds.filter(|kind| kind.info.variables.iter().any(|variable| variable.name == name)).count();
        let may_come = match self {
            Self::Model(_) => growth.is_some(),
            Self::Variable(_) => owners > 0,
            // The model's successor may have a variable of this name and another type.
            _ => owners > 1,
        };
        match (self, may_come) {
            (Self::Element(_), _) | (Self::Variable(_), true) => Ok(None),
            (Self::Entry(_), _) | (_, true) => {
                Ok(Some(format!("the measure `{measure}` has no value at the start: {cause}")))
            }
            _ => Err(Failure::Usage(format!("--measure `{measure}`: {cause}"))),
        }
    }
}

/// The value as data; `null` where the variable itself holds none.
pub fn read(run: &dyn Run, measure: &str) -> Result<String, Absence> {
    data(run, measure).map_err(|absence| bracketed_element(run, measure).unwrap_or(absence))
}

/// Explains `counts[1]`, where that is an element and not a model.
fn bracketed_element(run: &dyn Run, measure: &str) -> Option<Absence> {
    let starts = measure.find('.').map(|dot| dot + 1).into_iter().chain([0]);
    starts.map(|start| measure.split_at(start)).filter(|(_, rest)| rest.contains('[')).find_map(
        |(owner, rest)| {
            let dotted = rest.replace('[', ".").replace(']', "");
            matches!(data(run, &format!("{owner}{dotted}")), Ok(_) | Err(Absence::Element(_)))
                .then(|| Absence::Wrong(format!("an index follows a dot; did you mean `{dotted}`?")))
        },
    )
}

fn data(run: &dyn Run, measure: &str) -> Result<String, Absence> {
    let (value, fields) = variable(run, measure)?;
    if value.is_opaque() {
        return Err(Absence::Wrong("it is opaque".to_owned()));
    }
    if fields.is_empty() {
        return Ok(text::state_data(value, run.now()));
    }
    let mut json: Json = serde_json::from_str(&text::state_json(value, run.now())).unwrap_or_default();
    let is_statistic = figures(value, run.now()).is_some();
    for field in fields {
        json = match json {
            Json::Null => Json::Null,
            Json::Array(items) if field == "len" => items.len().into(),
            Json::Array(items) if field.parse::<usize>().is_ok() => {
                let length = items.len();
                let item = field.parse().ok().and_then(|index| items.into_iter().nth(index));
                item.ok_or_else(|| {
                    Absence::Element(format!(
                        "the list has {}, numbered from 0",
                        text::counted(length, "element")
                    ))
                })?
            }
            Json::Object(mut entries) => match entries.remove(field) {
                Some(entry) => entry,
                None if field == "len" && !is_statistic => entries.len().into(),
                None if entries.is_empty() => {
                    return Err(Absence::Element(format!("the map is empty, so it has no `{field}`")));
                }
                None => {
                    let known: Vec<_> = entries.keys().take(12).map(String::as_str).collect();
                    let cause = format!("it has no field `{field}` among [{}]", known.join(", "));
                    return Err(if is_statistic { Absence::Wrong(cause) } else { Absence::Entry(cause) });
                }
            },
            Json::Array(_) => {
                return Err(Absence::Wrong(format!("a list has `len` and indexes, not `{field}`")));
            }
            // An enum may still become a variant with fields.
            Json::String(name)
                if value.get::<String>().is_none() && field.starts_with(char::is_uppercase) =>
            {
                return Err(Absence::Entry(format!("it is `{name}`, and not `{field}`")));
            }
            plain => return Err(Absence::Wrong(format!("the value {plain} has no field `{field}`"))),
        };
    }
    Ok(match json.as_str() {
        Some(float @ ("inf" | "-inf" | "NaN")) => float.to_owned(),
        _ => json.to_string(),
    })
}

fn variable<'a>(run: &'a dyn Run, measure: &'a str) -> Result<(Value<'a>, Vec<&'a str>), Absence> {
    let parts: Vec<_> = measure.split('.').collect();
    let of_top = || Some((run.view("").ok()?.variable(parts[0])?, parts[1..].to_vec()));
    let [owner, name, fields @ ..] = &parts[..] else {
        return of_top().ok_or_else(|| bare_name(run, measure));
    };
    let (found, names): (_, Vec<_>) = match (run.view(owner), run.control(owner)) {
        (Ok(model), _) => (model.variable(name), model.state().map(|(name, _)| name).collect()),
        (_, Ok(control)) => (control.variable(name), control.state().map(|(name, _)| name).collect()),
        (Err(error), _) => return of_top().ok_or_else(|| no_model(run, owner, &error)),
    };
    let missing =
        || Absence::Variable(format!("`{owner}` has no state variable `{name}`{}", hint(name, &names)));
    found.map(|value| (value, fields.to_vec())).ok_or_else(missing)
}

fn no_model(run: &dyn Run, path: &str, error: &Error) -> Absence {
    if path.contains('*') {
        let first = run.views(path).unwrap_or_default().first().map(|model| model.path());
        let example = first.map_or_else(String::new, |first| format!(", such as `{first}`"));
        return Absence::Wrong(format!("a measure has no wildcards, but names one model{example}"));
    }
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

//! Reads a measure: `PATH.STATE`, and after it perhaps `.FIELD`s.

use devs_runtime::__private::hint;
use devs_runtime::Value;
use devs_runtime::models::figures;
use serde_json::Value as Json;

use crate::formats::text;
use crate::run::model::Run;

/// Why a measure has no value.
pub enum Absence {
    /// A structure change may still bring the model.
    Model(String),
    Variable(String),
    /// The variable may still get such an entry.
    Entry(String),
}

impl Absence {
    pub fn cause(&self) -> &str {
        let (Self::Model(cause) | Self::Variable(cause) | Self::Entry(cause)) = self;
        cause
    }
}

/// The value as data; `null` where the variable itself holds none.
pub fn read(run: &dyn Run, measure: &str) -> Result<String, Absence> {
    let (value, fields) = variable(run, measure)?;
    if value.is_opaque() {
        return Err(Absence::Variable("it is opaque".to_owned()));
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
                field.parse().ok().and_then(|index| items.into_iter().nth(index)).unwrap_or_default()
            }
            Json::Object(mut entries) => match entries.remove(field) {
                Some(entry) => entry,
                None if field == "len" && !is_statistic => entries.len().into(),
                None => {
                    let known: Vec<_> = entries.keys().take(12).map(String::as_str).collect();
                    let cause = format!("it has no field `{field}` among [{}]", known.join(", "));
                    return Err(if is_statistic { Absence::Variable(cause) } else { Absence::Entry(cause) });
                }
            },
            Json::Array(_) => {
                return Err(Absence::Variable(format!("a list has `len` and indexes, not `{field}`")));
            }
            plain => return Err(Absence::Variable(format!("the value {plain} has no field `{field}`"))),
        };
    }
    Ok(json.to_string())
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
        (Err(error), _) => return of_top().ok_or_else(|| Absence::Model(error.to_string())),
    };
    let missing =
        || Absence::Variable(format!("`{owner}` has no state variable `{name}`{}", hint(name, &names)));
    found.map(|value| (value, fields.to_vec())).ok_or_else(missing)
}

fn bare_name(run: &dyn Run, name: &str) -> Absence {
    let models = run.views("**").unwrap_or_default();
    let help = match models.iter().find(|model| model.variable(name).is_some()) {
        Some(owner) => format!("; did you mean `{}.{name}`?", owner.path()),
        None => hint(name, run.view("").iter().flat_map(|top| top.state()).map(|(name, _)| name)),
    };
    Absence::Variable(format!("the top model has no state variable `{name}`{help}"))
}

//! The variables of models and controls, as a watcher reads them.

use devs_runtime::{ModelView, Value};
use serde_json::{Value as Json, json};

use crate::formats::text;
use crate::run::model::{Outline, Run};

const BRIEF_LETTERS: usize = 160;
const LONGEST_VALUE: usize = 2000;
const MEMBERS_A_PAGE: usize = 50;
const MOST_FIELDS: usize = 16;

pub enum Reading {
    Number(f64),
    Text(String),
}

pub fn brief(text: &str) -> String {
    text::abridged(text, BRIEF_LETTERS)
}

/// Picks one of each `stride` places. Which one varies, since models often stand in a regular grid.
pub fn is_sampled(place: usize, stride: usize) -> bool {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    place % stride == (((place / stride) as f64 * GOLDEN_RATIO).fract() * stride as f64) as usize
}

pub fn phase_name(model: &ModelView) -> Option<String> {
    model.phase().map(|phase| text::data(phase)).map(|data| text::unquoted(&data).unwrap_or(data))
}

/// Reads `name.field.field` of a model; the empty text is its phase.
pub fn read(model: &ModelView, variable: &str, now: f64) -> Option<Reading> {
    if variable.is_empty() {
        return phase_name(model).map(Reading::Text);
    }
    let (name, fields) = variable.split_once('.').unwrap_or((variable, ""));
    field(&parsed(model.variable(name)?, now), fields)
}

pub fn parsed(value: Value, now: f64) -> Json {
    serde_json::from_str(&text::state_json(value, now)).unwrap_or_default()
}

/// A truth is 0 or 1, and a collection is its length.
pub fn field(whole: &Json, fields: &str) -> Option<Reading> {
    let mut names = fields.split('.').filter(|name| !name.is_empty());
    let part = names.try_fold(whole, |part, name| match part {
        Json::Array(items) => items.get(name.parse::<usize>().ok()?),
        _ => part.get(name),
    });
    Some(match part? {
        Json::Null => return None,
        Json::Bool(truth) => Reading::Number(f64::from(u8::from(*truth))),
        Json::Number(number) => Reading::Number(number.as_f64()?),
        Json::String(text) => Reading::Text(brief(text)),
        Json::Array(items) => Reading::Number(items.len() as f64),
        Json::Object(entries) => Reading::Number(entries.len() as f64),
    })
}

/// The parts of a struct that can be plotted on their own, with their values.
fn fields(whole: &Json, prefix: &str, found: &mut Vec<[String; 2]>) {
    let is_field = |name: &str| name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    for (name, part) in whole.as_object().into_iter().flatten().filter(|(name, _)| is_field(name)) {
        if part.is_object() {
            fields(part, &format!("{prefix}{name}."), found);
        } else if found.len() < MOST_FIELDS {
            found.push([format!("{prefix}{name}"), brief(&part.to_string())]);
        }
    }
}

fn variables<'a>(
    variables: impl Iterator<Item = (&'static str, Value<'a>)>,
    type_of: &dyn Fn(&str) -> Option<&'static str>,
    now: f64,
) -> Json {
    let row = |(name, value): (&str, Value)| {
        let (data, mut parts) = (text::state_data(value, now), Vec::new());
        if data.starts_with('{') && data.len() <= LONGEST_VALUE {
            fields(&serde_json::from_str(&data).unwrap_or_default(), "", &mut parts);
        }
        json!({
            "name": name,
            "type": type_of(name).map(|ty| ty.replace("::devs_runtime::models::", "")),
            "value": text::abridged(&data, LONGEST_VALUE),
            "opaque": value.is_opaque(),
            "fields": parts,
        })
    };
    variables.map(row).collect()
}

pub fn ports(model: &ModelView) -> Json {
    let ports = model.component().ports().into_iter();
    ports.map(|(way, name, ty)| json!({ "direction": way.to_string(), "name": name, "type": ty })).collect()
}

/// One model in full, or a page of the row `name[*]`. Nothing if it is gone.
pub fn selection(run: &dyn Run, outline: &Outline, path: &str, offset: usize) -> Json {
    if path.ends_with("[*]") {
        let members = run.views(path).unwrap_or_default();
        let offset = offset.min(members.len().saturating_sub(1) / MEMBERS_A_PAGE * MEMBERS_A_PAGE);
        let page = members.iter().skip(offset).take(MEMBERS_A_PAGE).map(|view| {
            let (member, is_coupled) = (view.component(), view.component().network().is_some());
            let (path, model, phase) = (view.path(), member.model(), phase_name(view));
            json!({ "path": path, "model": model, "phase": phase, "coupled": is_coupled })
        });
        let page: Json = page.collect();
        return json!({ "path": path, "count": members.len(), "offset": offset, "members": page });
    }
    let Ok(view) = run.view(path) else { return Json::Null };
    let model = view.component().model();
    let declared =
        outline.catalog.iter().find(|entry| entry.name() == model).map(|entry| entry.info.variables);
    let type_of = |name: &str| Some(declared?.iter().find(|known| known.name == name)?.type_name);
    json!({
        "path": path,
        "model": model,
        "coupled": view.component().network().is_some(),
        "phase": phase_name(&view),
        "ports": ports(&view),
        "parameters": variables(view.parameters(), &type_of, run.now()),
        "state": variables(view.state(), &type_of, run.now()),
    })
}

pub fn controls(run: &dyn Run, outline: &Outline) -> Json {
    let control = |name: &String| {
        let control = run.control(name).ok()?;
        let state = variables(control.state(), &|_| None, run.now());
        Some(json!({ "name": name, "enabled": control.is_enabled(), "state": state }))
    };
    outline.controls.iter().filter_map(control).collect()
}

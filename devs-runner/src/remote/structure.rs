//! One level of the running model, as small as a diagram: a long row of components is one part.

use std::collections::{BTreeMap, HashMap};

use devs_runtime::{End, ModelView, Network};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::inspect::{is_sampled, phase_name, ports};
use crate::formats::text;
use crate::run::model::Run;

/// A longer row is one part, unless it is opened.
const LONGEST_PLAIN_ROW: usize = 4;
const LONGEST_OPEN_ROW: usize = 64;
const MOST_PARTS: usize = 120;

/// The phases of a row are counted among this many, evenly spread.
const MOST_COUNTED: usize = 500;
const VARIABLES_SHOWN: usize = 4;

/// Enough for the watchers and a snapshot.
const MOST_REMEMBERED: usize = 64;

#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Focus {
    path: String,
    /// The rows whose members are wanted one by one.
    opened: Vec<String>,
}

impl Focus {
    pub fn on(path: &str) -> Self {
        Self { path: path.to_owned(), opened: Vec::new() }
    }
}

struct Part {
    name: String,
    /// Of a row.
    count: Option<usize>,
    paths: Vec<String>,
}

struct Level {
    focus: Focus,
    parts: Vec<Part>,
    left_out: usize,
    couplings: Json,
}

/// Remembers levels until the structure changes, for working one out costs all its couplings.
#[derive(Default)]
pub struct Structure {
    changes: u64,
    levels: Vec<Level>,
}

impl Structure {
    /// If the model in focus is gone, its nearest ancestor is shown.
    pub fn picture(&mut self, run: &dyn Run, focus: &Focus) -> Json {
        let ancestors = focus.path.rmatch_indices('/').map(|(end, _)| &focus.path[..end]);
        let paths = [focus.path.as_str()].into_iter().chain(ancestors).chain([""]);
        let mut views = paths.filter_map(|path| run.view(path).ok());
        let Some(view) = views.find(|view| view.component().network().is_some() || view.path().is_empty())
        else {
            return Json::Null;
        };
        let changes = run.statistics().changes;
        if std::mem::replace(&mut self.changes, changes) != changes || self.levels.len() > MOST_REMEMBERED {
            self.levels.clear();
        }
        let focus = Focus { path: view.path(), opened: focus.opened.clone() };
        let known = self.levels.iter().position(|level| level.focus == focus);
        let level = match known {
            Some(place) => &self.levels[place],
            None => self.levels.push_mut(Level::new(view, focus)),
        };
        json!({
            "path": level.focus.path,
            "model": view.component().model(),
            "ports": if view.component().network().is_some() { ports(&view) } else { json!([]) },
            "parts": level.parts.iter().filter_map(|part| part.picture(run)).collect::<Json>(),
            "leftOut": level.left_out,
            "couplings": level.couplings,
        })
    }
}

impl Level {
    fn new(view: ModelView, focus: Focus) -> Self {
        let Some(network) = view.component().network() else {
            // An atomic top model is the one part of its diagram.
            let parts = vec![Part { name: String::new(), count: None, paths: vec![String::new()] }];
            return Self { focus, parts, left_out: 0, couplings: json!([]) };
        };
        let mut parts = parts(network, &focus);
        let left_out = parts.drain(MOST_PARTS.min(parts.len())..).map(|part| part.count.unwrap_or(1)).sum();
        Self { couplings: couplings(network, &parts), focus, parts, left_out }
    }
}

fn parts(network: Network, focus: &Focus) -> Vec<Part> {
    let (mut parts, mut rows) = (Vec::new(), HashMap::new());
    let mut last_row: Option<(String, usize, usize)> = None;
    let mut seen = 0;
    for member in network.components() {
        let name = member.name();
        let single = || Part { name: name.to_string(), count: None, paths: vec![member.path()] };
        if name.index().is_none() {
            parts.push(single());
            continue;
        }
        // Members of a row mostly follow each other, which saves the look-up.
        if last_row.as_ref().is_none_or(|(base, ..)| base != name.base()) {
            let (base, count) = (name.base().to_owned(), network.count(name.base()));
            let longest = if focus.opened.contains(&base) { LONGEST_OPEN_ROW } else { LONGEST_PLAIN_ROW };
            if count <= longest {
                parts.push(single());
                continue;
            }
            let place = *rows.entry(base.clone()).or_insert_with(|| {
                parts.push(Part { name: format!("{base}[*]"), count: Some(count), paths: Vec::new() });
                parts.len() - 1
            });
            last_row = Some((base, place, count.div_ceil(MOST_COUNTED)));
        }
        if let Some((_, place, stride)) = last_row {
            if is_sampled(seen, stride) || parts[place].paths.is_empty() {
                parts[place].paths.push(member.path());
            }
            seen += 1;
        }
    }
    parts
}

/// Each pair of ends, with the number of couplings that it stands for.
fn couplings(network: Network, parts: &[Part]) -> Json {
    let rows: Vec<_> = parts.iter().filter_map(|part| part.name.strip_suffix("[*]")).collect();
    let spell = |end: &End| match end.parts() {
        (Some(name), port) if name.index().is_some() && rows.contains(&name.base()) => {
            format!("{}[*].{port}", name.base())
        }
        _ => end.to_string(),
    };
    let is_alike = |a: &End, b: &End| match (a.parts(), b.parts()) {
        ((Some(a), port), (Some(b), other)) if a.index().is_some() && b.index().is_some() => {
            port == other && a.base() == b.base() && rows.contains(&a.base())
        }
        _ => a == b,
    };
    let mut counts: BTreeMap<_, usize> = BTreeMap::new();
    for alike in network.couplings().chunk_by(|a, b| is_alike(&a.0, &b.0) && is_alike(&a.1, &b.1)) {
        *counts.entry((spell(&alike[0].0), spell(&alike[0].1))).or_default() += alike.len();
    }
    let is_shown =
        |end: &str| end.split_once('.').is_none_or(|(name, _)| parts.iter().any(|it| it.name == name));
    let shown = counts.into_iter().filter(|((from, to), _)| is_shown(from) && is_shown(to));
    shown.map(|((from, to), count)| json!({ "from": from, "to": to, "count": count })).collect()
}

impl Part {
    fn picture(&self, run: &dyn Run) -> Option<Json> {
        let first = run.view(self.paths.first()?).ok()?;
        let is_coupled = first.component().network().is_some();
        let mut part = json!({
            "name": self.name,
            "model": first.component().model(),
            "count": self.count,
            "components": first.component().network().map(|network| network.len()),
            "ports": ports(&first),
        });
        if self.count.is_none() {
            let shown = first.state().filter(|(_, value)| !value.is_opaque()).take(VARIABLES_SHOWN);
            let line = |(name, value)| json!([name, text::abridged(&text::state_data(value, run.now()), 60)]);
            part["state"] = shown.map(line).collect();
            part["phase"] = phase_name(&first).into();
        } else if !is_coupled {
            let mut phases: BTreeMap<_, usize> = BTreeMap::new();
            for phase in self.paths.iter().filter_map(|path| phase_name(&run.view(path).ok()?)) {
                *phases.entry(phase).or_default() += 1;
            }
            part["phases"] = json!(phases);
        }
        Some(part)
    }
}

//! What watchers see of a run: an answer to each look, and a snapshot from which the studio answers
//! once the process is stuck or gone.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Map, Value as Json, json};

use super::inspect;
use super::recorder::Recorder;
use super::structure::{Focus, Structure};
use crate::run::model::{Outline, Run};

const MOST_REMEMBERED_LOOKS: usize = 4;

/// How many models a snapshot holds while the run goes on, and once it is stopped.
const MODELS_MEANWHILE: usize = 50;
const MODELS_AT_THE_END: usize = 2000;

/// The studio does not wait much longer for the last snapshot.
const LONGEST_SNAPSHOT: Duration = Duration::from_secs(1);

/// The share of the wall clock that snapshots may take, and how many seconds of it they may save up.
const SHARE: f64 = 0.02;
const MOST_CREDIT: f64 = 0.1;

/// What one watcher has on their screen.
#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Look {
    focus: Focus,
    /// A model's path, or a row of them such as `net/node[*]`.
    selected: String,
    /// How many members of that row to skip.
    offset: usize,
    /// The `<view>` that they show.
    view: Option<String>,
}

pub struct Pictures {
    outline: Outline,
    structure: Structure,
    /// The latest first.
    looks: VecDeque<Look>,
    /// The seconds that were left for snapshots after the last one, and when that was.
    credit: (f64, Instant),
}

impl Pictures {
    pub fn new(outline: Outline) -> Self {
        let (structure, looks) = Default::default();
        Self { outline, structure, looks, credit: (MOST_CREDIT, Instant::now()) }
    }

    /// With the layers of the views that are `is_shown`.
    fn common(&self, run: &dyn Run, recorder: &Recorder, is_shown: &dyn Fn(&str) -> bool) -> Json {
        let mut picture = json!({ "time": run.now(), "steps": run.statistics().steps });
        picture["controls"] = inspect::controls(run, &self.outline);
        picture["series"] = recorder.series.iter().map(|series| series.picture()).collect();
        let layers = recorder.layers.iter().filter(|layer| is_shown(layer.view()));
        picture["layers"] = layers.map(|layer| layer.picture(run)).collect();
        picture
    }

    pub fn look(&mut self, run: &dyn Run, recorder: &Recorder, look: Look) -> Json {
        let mut picture = self.common(run, recorder, &|view| Some(view) == look.view.as_deref());
        picture["network"] = self.structure.picture(run, &look.focus);
        picture["selected"] = inspect::selection(run, &self.outline, &look.selected, look.offset);
        self.looks.retain(|known| *known != look);
        self.looks.push_front(look);
        self.looks.truncate(MOST_REMEMBERED_LOOKS);
        picture
    }

    fn credit(&self) -> f64 {
        (self.credit.0 + self.credit.1.elapsed().as_secs_f64() * SHARE).min(MOST_CREDIT)
    }

    /// Whether the last snapshot is at least `age` old, and its cost is paid off.
    pub fn may_take_snapshot(&self, age: Duration) -> bool {
        self.credit.1.elapsed() >= age && self.credit() > 0.0
    }

    /// What watchers have looked at lately, and then the models from the top down.
    pub fn snapshot(&mut self, run: &dyn Run, recorder: &Recorder, is_last: bool) -> Json {
        let (started, credit) = (Instant::now(), self.credit());
        let is_shown = |view: &str| is_last || self.looks.iter().any(|it| it.view.as_deref() == Some(view));
        let mut snapshot = self.common(run, recorder, &is_shown);
        let (mut networks, mut models) = (Map::new(), Map::new());
        for look in self.looks.iter().rev().chain(self.looks.is_empty().then_some(&Look::default())) {
            let network = self.structure.picture(run, &look.focus);
            networks.insert(network["path"].as_str().unwrap_or_default().to_owned(), network);
            let selection = inspect::selection(run, &self.outline, &look.selected, look.offset);
            models.insert(look.selected.clone(), selection);
        }
        let mut room = if is_last { MODELS_AT_THE_END } else { MODELS_MEANWHILE };
        let (mut pending, mut is_whole) = (VecDeque::from([String::new()]), true);
        while let Some(path) = pending.pop_front() {
            let network = run.view(&path).ok().and_then(|view| view.component().network());
            if network.is_some() || path.is_empty() {
                let focus = Focus::on(&path);
                let picture = networks.entry(&path).or_insert_with(|| self.structure.picture(run, &focus));
                let names = picture["parts"].as_array().into_iter().flatten();
                let rows = names.filter_map(|part| part["name"].as_str()).filter(|it| it.ends_with("[*]"));
                pending.extend(rows.map(|row| format!("{path}/{row}").trim_start_matches('/').to_owned()));
            }
            if let Some(network) = network {
                pending.extend(network.components().take(room).map(|component| component.path()));
                is_whole &= network.len() <= room;
                room = room.saturating_sub(network.len());
            }
            models.entry(&path).or_insert_with(|| inspect::selection(run, &self.outline, &path, 0));
            if started.elapsed() > LONGEST_SNAPSHOT {
                is_whole &= pending.is_empty();
                break;
            }
        }
        (snapshot["networks"], snapshot["models"]) = (networks.into(), models.into());
        snapshot["isWhole"] = is_whole.into();
        // Writing it out costs about as much again.
        self.credit = (credit - 2.0 * started.elapsed().as_secs_f64(), Instant::now());
        snapshot
    }
}

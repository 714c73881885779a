//! The layers of a `<view>`: where models are and have been, and the places that messages name.

use std::collections::{BTreeMap, VecDeque};

use devs_runtime::__private::Picker;
use devs_runtime::{Event, ModelView};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::inspect::{Reading, field, is_sampled, parsed, phase_name};
use crate::run::model::Run;

const MOST_MARKERS: usize = 5000;
const MOST_DOTS: usize = 5000;
const MOST_TRAILS: usize = 200;
const MOST_TRAIL_POINTS: usize = 10_000;

/// The attributes of `<markers>`, which has `of`, or of `<dots>`, which has `port`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Layer {
    view: String,
    label: String,
    colour: String,
    of: String,
    port: Option<String>,
    x: String,
    y: String,
    radius: String,
    by: Option<String>,
    trail: bool,
}

/// A place and a radius.
type Spot = [f64; 3];

pub struct Plotter {
    layer: Layer,
    picker: Picker,
    dots: VecDeque<Spot>,
    dot_count: usize,
    trails: BTreeMap<String, Vec<[f64; 2]>>,
    trail_points: usize,
}

impl Layer {
    /// `whole` gives the value that a formula's first name stands for.
    fn spot(&self, whole: &dyn Fn(&str) -> Option<Json>) -> Option<Spot> {
        // The formulas mostly start with the same name.
        let mut known: Option<(&str, Json)> = None;
        let mut spot = [0.0; 3];
        for (number, formula) in spot.iter_mut().zip([&self.x, &self.y, &self.radius]) {
            if !formula.starts_with(|first: char| first.is_alphabetic() || first == '_') {
                *number = formula.parse().unwrap_or_default();
                continue;
            }
            let (name, fields) = formula.split_once('.').unwrap_or((formula, ""));
            if known.as_ref().is_none_or(|(known, _)| *known != name) {
                known = Some((name, whole(name)?));
            }
            let Reading::Number(read) = field(&known.as_ref()?.1, fields)? else { return None };
            *number = read;
        }
        Some(spot)
    }

    fn place_of(&self, model: &ModelView, now: f64) -> Option<Spot> {
        self.spot(&|name| Some(parsed(model.variable(name)?, now)))
    }

    fn class_of(&self, model: &ModelView, now: f64) -> Option<String> {
        let Some(by) = &self.by else { return phase_name(model) };
        let (name, fields) = by.split_once('.').unwrap_or((by, ""));
        let whole = parsed(model.variable(name)?, now);
        let part = fields.split_terminator('.').try_fold(&whole, |part, name| part.get(name))?;
        Some(part.as_str().map_or_else(|| part.to_string(), str::to_owned))
    }
}

impl Plotter {
    pub fn new(layer: Layer) -> Result<Self, String> {
        let picker = layer.port.as_deref().map_or_else(|| Picker::of_models(&layer.of), Picker::of_ports)?;
        let (dots, trails) = Default::default();
        Ok(Self { layer, picker, dots, dot_count: 0, trails, trail_points: 0 })
    }

    pub fn view(&self) -> &str {
        &self.layer.view
    }

    /// The pattern of what it must be shown. Markers without a trail are read only when they are drawn.
    pub fn wanted(&self) -> Option<&str> {
        self.layer.port.as_deref().or(self.layer.trail.then_some(&self.layer.of))
    }

    pub fn see(&mut self, event: &Event) {
        match event {
            Event::Message { time, model, port, value, .. }
                if self.layer.port.is_some() && self.picker.picks(model, port) =>
            {
                let Some(spot) = self.layer.spot(&|_| Some(parsed(*value, *time))) else { return };
                if self.dots.len() == MOST_DOTS {
                    self.dots.pop_front();
                }
                self.dots.push_back(spot);
                self.dot_count += 1;
            }
            Event::Transition { time, model, .. } if self.layer.trail && self.picker.picks(model, "") => {
                self.extend_trail(model, *time);
            }
            _ => {}
        }
    }

    fn extend_trail(&mut self, model: &ModelView, now: f64) {
        let path = model.path();
        if self.trails.len() == MOST_TRAILS && !self.trails.contains_key(&path) {
            return;
        }
        let Some([x, y, _]) = self.layer.place_of(model, now) else { return };
        let trail = self.trails.entry(path).or_default();
        if trail.last() != Some(&[x, y]) {
            trail.push([x, y]);
            self.trail_points += 1;
        }
        // Thinning would bend a path, so the oldest part goes instead.
        if self.trail_points > MOST_TRAIL_POINTS {
            self.trails.values_mut().for_each(|trail| drop(trail.drain(..trail.len() / 4)));
            self.trail_points = self.trails.values().map(Vec::len).sum();
        }
    }

    /// `count` is how many there are, and `sampled` how many of them are considered.
    pub fn picture(&self, run: &dyn Run) -> Json {
        let declared = &self.layer;
        if declared.port.is_some() {
            let (count, sampled) = (self.dot_count, self.dots.len());
            return json!({ "declared": declared, "count": count, "sampled": sampled, "dots": self.dots });
        }
        let models = run.views(&declared.of).unwrap_or_default();
        let stride = models.len().div_ceil(MOST_MARKERS);
        let places = (0..models.len()).filter(|&place| is_sampled(place, stride));
        let sample = places.map(|place| &models[place]).collect::<Vec<_>>().into_iter();
        let mut picture = json!({ "declared": declared, "count": models.len(), "sampled": sample.len() });
        let markers = sample.filter_map(|model| {
            let [x, y, radius] = declared.place_of(model, run.now())?;
            let class = declared.class_of(model, run.now());
            Some(json!([x, y, radius, class, model.path(), model.component().model()]))
        });
        picture["markers"] = markers.collect();
        picture["trails"] = self.trails.values().map(|trail| json!(trail)).collect();
        picture
    }
}

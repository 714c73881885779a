//! The course of a tracked variable, in bounded memory.

use devs_runtime::__private::Picker;
use devs_runtime::{Event, ModelView};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::inspect::{Reading, read};
use crate::run::model::Run;

/// At this many points, a series is thinned to at most five for each of its stretches.
const MOST_POINTS: usize = 2400;
const STRETCHES: f64 = 300.0;

/// Further different texts share the last level.
const MOST_LABELS: usize = 16;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Track {
    pub model: String,
    /// A variable with any fields, such as `place.x`; empty for the phase.
    variable: String,
}

pub struct Series {
    pub track: Track,
    picker: Picker,
    /// The time and the value of each change. The value is NaN, and `null` in JSON, while the model is gone.
    points: Vec<[f64; 2]>,
    /// Of a variable that is text: what its values 0, 1, … stand for.
    labels: Vec<String>,
}

impl Series {
    /// The model need not exist yet.
    pub fn new(track: Track, run: &dyn Run) -> Result<Self, String> {
        let picker = Picker::of_models(&track.model)?;
        let mut series = Self { track, picker, points: Vec::new(), labels: Vec::new() };
        series.resume(run);
        Ok(series)
    }

    fn has_model(&self) -> bool {
        self.points.last().is_some_and(|last| !last[1].is_nan())
    }

    /// Takes up a model that has come without a transition, as one does that is moved.
    pub fn resume(&mut self, run: &dyn Run) {
        if !self.has_model()
            && let Ok(model) = run.view(&self.track.model)
        {
            self.record(run.now(), &model);
        }
    }

    pub fn see(&mut self, event: &Event) {
        match event {
            Event::Transition { time, model, .. } if self.picker.picks(model, "") => {
                self.record(*time, model)
            }
            Event::Change { time, network, operation, .. }
                if self.has_model() && takes_away(network, operation, &self.track.model) =>
            {
                self.points.push([*time, f64::NAN]);
            }
            _ => {}
        }
    }

    fn record(&mut self, time: f64, model: &ModelView) {
        let value = match read(model, &self.track.variable, time) {
            Some(Reading::Number(number)) => number,
            Some(Reading::Text(text)) => self.level(text) as f64,
            None => return,
        };
        if self.points.last().is_none_or(|last| last[1] != value) {
            self.points.push([time, value]);
        }
        if self.points.len() >= MOST_POINTS {
            self.points = thinned(&self.points);
        }
    }

    fn level(&mut self, text: String) -> usize {
        self.labels.iter().position(|label| *label == text).unwrap_or_else(|| {
            if self.labels.len() <= MOST_LABELS {
                self.labels.push(if self.labels.len() == MOST_LABELS { "…".to_owned() } else { text });
            }
            self.labels.len() - 1
        })
    }

    pub fn picture(&self) -> Json {
        json!({ "track": self.track, "points": self.points, "labels": self.labels })
    }
}

/// Whether an operation on the coupled model at `network` takes the model at `path` from its place.
fn takes_away(network: &str, operation: &str, path: &str) -> bool {
    let inside = match network {
        "" => Some(path),
        _ => path.strip_prefix(network).and_then(|rest| rest.strip_prefix('/')),
    };
    let (component, mut words) = (inside.and_then(|rest| rest.split('/').next()), operation.split(' '));
    match words.next() {
        Some("removeModel" | "moveModel" | "replaceModel") => words.next() == component,
        word => word == Some("clear") && component.is_some(),
    }
}

/// Keeps the first point, and the least, greatest and last of each stretch of time: no peak is lost.
/// A stretch also keeps its first gap.
fn thinned(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let (start, end) = (points[0][0], points[points.len() - 1][0]);
    let stretch = |point: &[f64; 2]| ((point[0] - start) / (end - start) * STRETCHES) as u32;
    let mut kept = vec![points[0]];
    for points in points[1..].chunk_by(|a, b| stretch(a) == stretch(b)) {
        let last = points.len() - 1;
        let values = || (0..=last).filter(|&place| !points[place][1].is_nan());
        let by_value = |a: &usize, b: &usize| points[*a][1].total_cmp(&points[*b][1]);
        let gap = points.iter().position(|point| point[1].is_nan());
        let after_gap = gap.map(|gap| last.min(gap + 1));
        let places = [values().min_by(by_value), values().max_by(by_value), gap, after_gap, Some(last)];
        let mut places: Vec<_> = places.into_iter().flatten().collect();
        places.sort_unstable();
        places.dedup();
        kept.extend(places.into_iter().map(|place| points[place]));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_ends_and_the_peaks_in_order() {
        let mut points: Vec<_> = (0..MOST_POINTS).map(|at| [at as f64, (at % 7) as f64]).collect();
        (points[1001][1], points[1002][1]) = (99.0, -99.0);
        let kept = thinned(&points);
        assert!(kept.len() < MOST_POINTS / 2 && kept.is_sorted_by(|a, b| a[0] < b[0]));
        for place in [0, 1001, 1002, MOST_POINTS - 1] {
            assert!(kept.contains(&points[place]));
        }
    }

    #[test]
    fn changes_at_one_instant_are_thinned_too() {
        let points: Vec<_> = (0..MOST_POINTS).map(|at| [5.0, at as f64]).collect();
        assert_eq!(thinned(&points), [[5.0, 0.0], [5.0, 1.0], [5.0, 2399.0]]);
    }
}

//! Boils a trace of any length down to what each column of pixels shows.

use std::collections::HashMap;
use std::ops::Range;

use serde_json::Value;

use super::read::Fact;

/// The width of the time axis, in pixels.
pub const COLUMNS: usize = 900;

const MOST_LANES: usize = 40;
const MOST_CURVES: usize = 12;

/// Some of those that are followed turn out to be constant, and give way to others.
const MOST_FOLLOWED: usize = 400;

/// Phases by their number, each with a share of the time.
type Shares = Vec<(usize, f64)>;

/// The phases of one model.
pub struct Lane {
    pub model: String,
    /// For each column, how much of it each phase fills.
    shares: Vec<Shares>,
    /// The current phase, and where it began.
    open: Option<(usize, f64)>,
}

impl Lane {
    fn close(&mut self, end: f64) {
        let Some((phase, start)) = self.open.take() else { return };
        for column in start as usize..(end.ceil() as usize).min(COLUMNS) {
            let share = end.min(column as f64 + 1.0) - start.max(column as f64);
            match self.shares[column].iter_mut().find(|(known, _)| *known == phase) {
                Some((_, sum)) => *sum += share,
                None => self.shares[column].extend((share > 0.0).then_some((phase, share))),
            }
        }
    }

    /// Stretches of like columns, with the share of the lane's height that each phase gets. Where
    /// phases change faster than the pixels, this shows how the time is split among them.
    pub fn stretches(&self) -> Vec<(Range<usize>, Shares)> {
        let mut stretches: Vec<(Range<usize>, Shares)> = Vec::new();
        for (column, shares) in self.shares.iter().enumerate() {
            let sum: f64 = shares.iter().map(|(_, share)| share).sum();
            let mut shares: Vec<_> = shares.iter().map(|&(phase, share)| (phase, share / sum)).collect();
            shares.sort_by_key(|(phase, _)| *phase);
            match stretches.last_mut() {
                Some((columns, last)) if *last == shares => columns.end += 1,
                _ => stretches.push((column..column + 1, shares)),
            }
        }
        stretches
    }
}

#[derive(Clone, Copy)]
pub struct Spread {
    pub low: f64,
    pub high: f64,
    /// None if it has no number from here on.
    pub last: Option<f64>,
}

/// A variable's values, or those that pass a port.
pub struct Curve {
    pub name: String,
    model: String,
    pub is_port: bool,
    /// The value from before the left edge.
    pub first: Option<f64>,
    pub columns: Vec<Option<Spread>>,
    latest: Option<f64>,
}

impl Curve {
    /// A value that is not drawn ends the line.
    fn set(&mut self, column: Option<usize>, value: Option<f64>) {
        let before = std::mem::replace(&mut self.latest, value);
        let Some(column) = column else {
            self.first = value.filter(|_| !self.is_port);
            return;
        };
        if let Some(number) = value.or(before).filter(|_| value != before || self.is_port) {
            let spread =
                self.columns[column].get_or_insert(Spread { low: number, high: number, last: value });
            *spread = Spread { low: spread.low.min(number), high: spread.high.max(number), last: value };
        }
    }

    pub fn extremes(&self) -> impl Iterator<Item = f64> {
        self.columns.iter().flatten().flat_map(|spread| [spread.low, spread.high]).chain(self.first)
    }

    fn varies(&self) -> bool {
        self.extremes().any(|number| Some(number) != self.extremes().next())
    }
}

pub struct Picture {
    pub window: Range<f64>,
    pub phases: Vec<String>,
    pub lanes: Vec<Lane>,
    pub curves: Vec<Curve>,
    pub is_abridged: bool,
}

pub struct Tracks<'a> {
    picture: Picture,
    patterns: &'a [String],
    phases: HashMap<String, usize>,
    curves: HashMap<(String, bool), usize>,
}

/// `*` stands for any text.
fn is_like(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let between = text.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    middle.split('*').fold(between, |rest, part| Some(rest?.split_once(part)?.1)).is_some()
}

fn is_within(model: &str, root: &str) -> bool {
    model.strip_prefix(root).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn joined(head: &str, mark: char, tail: &str) -> String {
    if head.is_empty() { tail.to_owned() } else { format!("{head}{mark}{tail}") }
}

impl<'a> Tracks<'a> {
    pub fn new(window: Range<f64>, patterns: &'a [String]) -> Self {
        let picture =
            Picture { window, phases: Vec::new(), lanes: Vec::new(), curves: Vec::new(), is_abridged: false };
        Self { picture, patterns, phases: HashMap::new(), curves: HashMap::new() }
    }

    /// A pattern also picks what lies below it: the variables of a model, and their fields.
    fn is_shown(&self, name: &str) -> bool {
        let ends = || name.match_indices(['/', '.']).map(|(end, _)| end).chain([name.len()]);
        self.patterns.is_empty()
            || self.patterns.iter().any(|pattern| ends().any(|end| is_like(pattern, &name[..end])))
    }

    pub fn add(&mut self, time: f64, fact: Fact) {
        let Range { start, end } = self.picture.window;
        if time > end {
            return;
        }
        let place = ((time - start) / (end - start) * COLUMNS as f64).max(0.0);
        let column = (time >= start).then_some((place as usize).min(COLUMNS - 1));
        match fact {
            Fact::Phase { model, phase } => self.enter(model, phase, place),
            Fact::State { model, name, value } => {
                self.follow(model, joined(model, '.', name), false, value, column)
            }
            Fact::Message { model, port, value } => {
                self.follow(model, joined(model, '.', port), true, value, column)
            }
            Fact::Change { network, operation } => {
                if let ["removeModel" | "moveModel" | "replaceModel", name, ..] =
                    operation.split(' ').collect::<Vec<_>>()[..]
                {
                    self.leave(&joined(network, '/', name), place, column);
                }
            }
            Fact::Other => {}
        }
    }

    fn enter(&mut self, model: &str, phase: &str, place: f64) {
        if !self.is_shown(&joined(model, '.', "phase")) {
            return;
        }
        let Picture { lanes, phases, is_abridged, .. } = &mut self.picture;
        let known = lanes.iter().position(|lane| lane.model == model);
        if known.is_none() && lanes.len() == MOST_LANES {
            *is_abridged = true;
            return;
        }
        let index = known.unwrap_or_else(|| {
            lanes.push(Lane { model: model.to_owned(), shares: vec![Vec::new(); COLUMNS], open: None });
            lanes.len() - 1
        });
        let phase = *self.phases.entry(phase.to_owned()).or_insert_with(|| {
            phases.push(phase.to_owned());
            phases.len() - 1
        });
        lanes[index].close(place);
        lanes[index].open = Some((phase, place));
    }

    fn follow(&mut self, model: &str, name: String, is_port: bool, value: &Value, column: Option<usize>) {
        let number = match value {
            Value::Array(items) => {
                return self.follow(model, name + ".len", is_port, &items.len().into(), column);
            }
            Value::Object(fields) => {
                // Of a statistic, one figure does unless more are asked for.
                let is_statistic = ["max", "p95"].iter().any(|key| fields.contains_key(*key));
                let main = ["mean", "p95"].into_iter().find(|key| fields.contains_key(*key));
                let main = main.filter(|_| is_statistic && self.patterns.is_empty());
                for (field, value) in
                    fields.iter().filter(|(field, _)| main.is_none_or(|main| *field == main))
                {
                    self.follow(model, format!("{name}.{field}"), is_port, value, column);
                }
                return;
            }
            other => other.as_f64().or(other.as_bool().map(f64::from)),
        };
        let key = (name, is_port);
        if let Some(&index) = self.curves.get(&key) {
            self.picture.curves[index].set(column, number);
        } else if number.is_some() && self.is_shown(&key.0) {
            if self.curves.len() == MOST_FOLLOWED {
                self.picture.is_abridged = true;
                return;
            }
            let (name, model, columns) = (key.0.clone(), model.to_owned(), vec![None; COLUMNS]);
            let mut curve = Curve { name, model, is_port, first: None, columns, latest: None };
            curve.set(column, number);
            self.curves.insert(key, self.picture.curves.len());
            self.picture.curves.push(curve);
        }
    }

    fn leave(&mut self, root: &str, place: f64, column: Option<usize>) {
        let Picture { lanes, curves, .. } = &mut self.picture;
        lanes.iter_mut().filter(|lane| is_within(&lane.model, root)).for_each(|lane| lane.close(place));
        let gone = curves.iter_mut().filter(|curve| !curve.is_port && is_within(&curve.model, root));
        gone.for_each(|curve| curve.set(column, None));
    }

    /// State that changes is the most telling; without any, all that there is gets drawn.
    pub fn finish(self) -> Picture {
        let mut picture = self.picture;
        picture.lanes.iter_mut().for_each(|lane| lane.close(COLUMNS as f64));
        picture.lanes.retain(|lane| lane.shares.iter().any(|shares| !shares.is_empty()));
        picture.curves.retain(|curve| curve.extremes().next().is_some());
        let is_telling = |curve: &Curve| !curve.is_port && curve.varies();
        if self.patterns.is_empty() && picture.curves.iter().any(is_telling) {
            picture.curves.retain(is_telling);
        }
        let mut models = HashMap::new();
        for curve in &picture.curves {
            let next = models.len();
            models.entry(curve.model.clone()).or_insert(next);
        }
        picture.curves.sort_by_key(|curve| (curve.is_port, models[&curve.model], curve.name.clone()));
        picture.is_abridged |= picture.curves.len() > MOST_CURVES;
        picture.curves.truncate(MOST_CURVES);
        picture
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_text() {
        assert!(is_like("node*.e*y", "node[3].energy") && is_like("*", "") && is_like("a**b", "ab"));
        assert!(!is_like("node*e", "node") && !is_like("node", "nodes"));
    }

    #[test]
    fn a_removed_model_ends_its_lane_and_its_curves() {
        let mut tracks = Tracks::new(0.0..9.0, &[]);
        tracks.add(0.0, Fact::Phase { model: "net/a", phase: "idle" });
        tracks.add(0.0, Fact::State { model: "net/a", name: "n", value: &4.into() });
        tracks.add(1.0, Fact::Phase { model: "net/a", phase: "busy" });
        tracks.add(3.0, Fact::Change { network: "", operation: "removeModel net" });
        let picture = tracks.finish();
        let expected = [(0..100, vec![(0, 1.0)]), (100..300, vec![(1, 1.0)]), (300..900, vec![])];
        assert_eq!(picture.lanes[0].stretches(), expected);
        assert_eq!(picture.curves[0].columns[300].map(|spread| spread.last), Some(None));
    }

    #[test]
    fn a_spike_between_pixels_is_kept() {
        let mut tracks = Tracks::new(0.0..1e6, &[]);
        for (time, value) in [(0.0, 1), (5e5, 70), (5e5 + 1.0, 1)] {
            tracks.add(time, Fact::State { model: "", name: "n", value: &value.into() });
        }
        assert_eq!(tracks.finish().curves[0].extremes().reduce(f64::max), Some(70.0));
    }
}

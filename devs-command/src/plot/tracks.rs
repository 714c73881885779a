//! Boils a trace of any length down to what each column of pixels shows.

use std::collections::HashMap;
use std::ops::Range;

use serde_json::Value;

use super::read::Fact;
use super::selection::{Panel, Selection};
use super::subject::{Sort, Subject, any_instance, is_within, joined};

/// The width of the time axis, in pixels.
pub const COLUMNS: usize = 900;

/// Phases by their number, each with a share of the time.
type Shares = Vec<(usize, f64)>;

/// An action is drawn this many pixels wide, so that a single one can be seen.
const ACTION_WIDTH: usize = 3;

const MOST_CONTROLS: usize = 20;

/// The phases of one model, or the actions of one control.
pub struct Lane {
    pub model: String,
    /// What it shares with the other instances of its component.
    pub kind: String,
    /// For each column, how much of it each phase fills.
    shares: Vec<Shares>,
    /// The current phase, and where it began.
    open: Option<(usize, f64)>,
}

impl Lane {
    fn new(model: &str) -> Self {
        Self { model: model.to_owned(), kind: String::new(), shares: vec![Vec::new(); COLUMNS], open: None }
    }

    fn close(&mut self, end: f64) {
        self.open.take().into_iter().for_each(|(phase, start)| self.fill(phase, start..end));
    }

    fn fill(&mut self, phase: usize, Range { start, end }: Range<f64>) {
        for column in start as usize..(end.ceil() as usize).min(COLUMNS) {
            let share = end.min(column as f64 + 1.0) - start.max(column as f64);
            match self.shares[column].iter_mut().find(|(known, _)| *known == phase) {
                Some((_, sum)) => *sum += share,
                None => self.shares[column].extend((share > 0.0).then_some((phase, share))),
            }
        }
    }

    /// The phases in which it spends any time, some more than once.
    pub fn phases(&self) -> impl Iterator<Item = usize> {
        self.shares.iter().flatten().map(|(phase, _)| *phase)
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
    subject: Subject,
    /// The value from before the left edge.
    pub first: Option<f64>,
    pub columns: Vec<Option<Spread>>,
    latest: Option<f64>,
}

impl Curve {
    /// A value that is not drawn ends the line.
    fn set(&mut self, column: Option<usize>, value: Option<f64>) {
        let is_port = self.subject.sort == Sort::Port;
        let before = std::mem::replace(&mut self.latest, value).filter(|_| !is_port);
        let Some(column) = column else {
            self.first = value.filter(|_| !is_port);
            return;
        };
        if let Some(number) = value.or(before).filter(|_| value != before) {
            let spread =
                self.columns[column].get_or_insert(Spread { low: number, high: number, last: value });
            *spread = Spread { low: spread.low.min(number), high: spread.high.max(number), last: value };
        }
    }

    pub fn extremes(&self) -> impl Iterator<Item = f64> {
        self.columns.iter().flatten().flat_map(|spread| [spread.low, spread.high]).chain(self.first)
    }
}

pub struct Picture {
    pub window: Range<f64>,
    pub phases: Vec<String>,
    pub lanes: Vec<Lane>,
    /// Their kinds of action are among the phases.
    pub controls: Vec<Lane>,
    pub panels: Vec<Panel<Curve>>,
}

/// Where the facts of one trace go.
#[derive(Default)]
struct RunTracks {
    /// Empty for the only one.
    name: String,
    lanes: HashMap<String, usize>,
    /// For each variable and port, the panel and the line of each of its curves.
    curves: HashMap<(String, Sort), Vec<(usize, usize)>>,
}

impl RunTracks {
    fn label(&self, own: &str) -> String {
        if self.name.is_empty() || own.is_empty() {
            format!("{own}{}", self.name)
        } else {
            format!("{own}, {}", self.name)
        }
    }
}

pub struct Tracks {
    picture: Picture,
    phases: HashMap<String, usize>,
    run: RunTracks,
    /// The next is last.
    later_runs: Vec<RunTracks>,
}

impl Tracks {
    /// `runs` are the names of the traces, if there are several. Each gets its own lanes and lines.
    pub fn new(window: Range<f64>, selection: &Selection, runs: &[String]) -> Self {
        let (mut lanes, mut panels) = (Vec::new(), Vec::new());
        let mut tracks: Vec<_> =
            runs.iter().map(|name| RunTracks { name: name.clone(), ..RunTracks::default() }).collect();
        tracks.resize_with(runs.len().max(1), RunTracks::default);
        for model in &selection.lanes {
            for run in &mut tracks {
                run.lanes.insert(model.clone(), lanes.len());
                lanes.push(Lane { kind: any_instance(model), ..Lane::new(&run.label(model)) });
            }
        }
        for panel in &selection.panels {
            let mut lines = Vec::new();
            for (label, subject) in &panel.lines {
                for run in &mut tracks {
                    let places = run.curves.entry((subject.name_up_to(0), subject.sort)).or_default();
                    places.push((panels.len(), lines.len()));
                    let curve = Curve {
                        subject: subject.clone(),
                        first: None,
                        columns: vec![None; COLUMNS],
                        latest: None,
                    };
                    lines.push((
                        run.label(if runs.len() > 1 && panel.lines.len() == 1 { "" } else { label }),
                        curve,
                    ));
                }
            }
            panels.push(Panel { heading: panel.heading.clone(), is_port: panel.is_port, lines });
        }
        let picture = Picture { window, phases: Vec::new(), lanes, controls: Vec::new(), panels };
        tracks.reverse();
        Self { picture, phases: HashMap::new(), run: tracks.pop().unwrap_or_default(), later_runs: tracks }
    }

    /// Ends the lanes and the lines of one trace of several at its last time, and turns to the next.
    pub fn end_run(&mut self, time: f64) {
        if time < self.picture.window.end {
            self.add(time, Fact::Departure { model: String::new() });
        }
        self.run = self.later_runs.pop().unwrap_or_default();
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
                self.follow(joined(model, '.', name), Sort::State, value, column)
            }
            Fact::Message { model, port, value } => {
                self.follow(joined(model, '.', port), Sort::Port, value, column)
            }
            Fact::Departure { model } => self.leave(&model, place, column),
            Fact::Action { control, verb } => {
                column.into_iter().for_each(|column| self.act(control, verb, column))
            }
            Fact::Other => {}
        }
    }

    fn phase_number(&mut self, phase: &str) -> usize {
        *self.phases.entry(phase.to_owned()).or_insert_with(|| {
            self.picture.phases.push(phase.to_owned());
            self.picture.phases.len() - 1
        })
    }

    fn enter(&mut self, model: &str, phase: &str, place: f64) {
        let Some(&lane) = self.run.lanes.get(model) else { return };
        let (phase, lane) = (self.phase_number(phase), &mut self.picture.lanes[lane]);
        lane.close(place);
        lane.open = Some((phase, place));
    }

    fn act(&mut self, control: &str, verb: &str, column: usize) {
        let (name, verb, lanes) =
            (self.run.label(control), self.phase_number(verb), &mut self.picture.controls);
        if lanes.len() < MOST_CONTROLS && lanes.iter().all(|lane| lane.model != name) {
            lanes.push(Lane::new(&name));
        }
        let start = column.saturating_sub(1).min(COLUMNS - ACTION_WIDTH);
        let lane = lanes.iter_mut().find(|lane| lane.model == name);
        lane.into_iter().for_each(|lane| lane.fill(verb, start as f64..(start + ACTION_WIDTH) as f64));
    }

    fn follow(&mut self, member: String, sort: Sort, value: &Value, column: Option<usize>) {
        for &(panel, line) in self.run.curves.get(&(member, sort)).into_iter().flatten() {
            let (_, curve) = &mut self.picture.panels[panel].lines[line];
            curve.set(column, curve.subject.number(value));
        }
    }

    /// An empty `root` is the top model.
    fn leave(&mut self, root: &str, place: f64, column: Option<usize>) {
        let (Picture { lanes, panels, .. }, is_gone) =
            (&mut self.picture, |model: &str| root.is_empty() || is_within(model, root));
        self.run
            .lanes
            .iter()
            .filter(|(model, _)| is_gone(model))
            .for_each(|(_, &lane)| lanes[lane].close(place));
        for &(panel, line) in self.run.curves.values().flatten() {
            let (_, curve) = &mut panels[panel].lines[line];
            if is_gone(&curve.subject.model) {
                curve.set(column, None);
            }
        }
    }

    pub fn finish(self) -> Picture {
        let mut picture = self.picture;
        picture.lanes.iter_mut().for_each(|lane| lane.close(COLUMNS as f64));
        picture.lanes.retain(|lane| lane.phases().next().is_some());
        for panel in &mut picture.panels {
            panel.lines.retain(|(_, curve)| curve.extremes().next().is_some());
        }
        picture.panels.retain(|panel| !panel.lines.is_empty());
        picture
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::survey::Survey;

    fn picture(window: Range<f64>, trace: impl Fn(&mut dyn FnMut(f64, Fact))) -> Picture {
        let mut survey = Survey::new(window.start..=window.end, &[]);
        trace(&mut |time, fact| survey.add(time, fact));
        let mut tracks = Tracks::new(window, &Selection::new(survey.candidates(), false), &[]);
        trace(&mut |time, fact| tracks.add(time, fact));
        tracks.finish()
    }

    #[test]
    fn a_removed_model_ends_its_lane_and_its_curves() {
        let picture = picture(0.0..9.0, |add| {
            add(0.0, Fact::Phase { model: "net/a", phase: "idle" });
            add(0.0, Fact::State { model: "net/a", name: "n", value: &4.into() });
            add(1.0, Fact::Phase { model: "net/a", phase: "busy" });
            add(3.0, Fact::Departure { model: "net".to_owned() });
        });
        let expected = [(0..100, vec![(0, 1.0)]), (100..300, vec![(1, 1.0)]), (300..900, vec![])];
        assert_eq!(picture.lanes[0].stretches(), expected);
        assert_eq!(picture.panels[0].lines[0].1.columns[300].map(|spread| spread.last), Some(None));
    }

    #[test]
    fn a_spike_between_pixels_is_kept() {
        let picture = picture(0.0..1e6, |add| {
            for (time, value) in [(0.0, 1), (5e5, 70), (5e5 + 1.0, 1)] {
                add(time, Fact::State { model: "", name: "n", value: &value.into() });
            }
        });
        assert_eq!(picture.panels[0].lines[0].1.extremes().reduce(f64::max), Some(70.0));
    }
}

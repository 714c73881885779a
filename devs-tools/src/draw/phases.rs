//! Phase diagrams. A rule that leads to another phase is an arrow; the others are listed in
//! their phase's box.

use std::collections::HashMap;
use std::fmt::Write;

use serde::Serialize;

use super::layered::{self, Edge, Size};
use super::{ControlBox, Frame, LINE, Point, abridged, controls, text_width, widest};
use crate::survey::{Model, Rule};

const MARGIN: f64 = 20.0;
const BETWEEN_LAYERS: f64 = 48.0;
const WIDEST_LABEL: f64 = 180.0;

/// How far an arrow goes straight before and after a label.
const STEM: f64 = 4.0;

/// The phases of one atomic model.
#[derive(Clone, Debug, Serialize)]
pub struct PhaseGraph {
    /// The model's name.
    pub title: String,
    /// Its phases, the initial one first; then a box for the rules of all phases, if it has any.
    pub states: Vec<State>,
    /// Its arrows.
    pub transitions: Vec<Transition>,
    /// Those that act on it, if it is the top model.
    pub controls: Vec<ControlBox>,
}

/// One box.
#[derive(Clone, Debug, Serialize)]
pub struct State {
    /// The phase's name.
    pub title: String,
    /// It stands for all phases.
    pub is_any: bool,
    /// How long it lasts, and the rules that stay in it.
    pub lines: Vec<String>,
}

/// The rules of one sort that lead from one box to another.
#[derive(Clone, Debug, Serialize)]
pub struct Transition {
    /// An index of the states.
    pub from: usize,
    /// Likewise.
    pub to: usize,
    /// They are timeouts.
    pub is_timeout: bool,
    /// One for each rule, or several for a long one.
    pub lines: Vec<String>,
}

/// Where everything of a [`PhaseGraph`] goes. Each list is in the graph's order.
#[derive(Clone, Debug, Serialize)]
pub struct PhaseLayout {
    /// The width of the picture.
    pub width: f64,
    /// The height of the picture.
    pub height: f64,
    /// The boxes: 26 pixels for the title, then 17 for each line.
    pub states: Vec<Frame>,
    /// SVG path data for each arrow, and the place of its label.
    pub transitions: Vec<(String, Frame)>,
    /// The dot from which an arrow leads straight down to the initial phase.
    pub start: Point,
    /// The outline of the model.
    pub frame: Frame,
    /// Its controls, below the outline.
    pub controls: Vec<Frame>,
}

/// The trigger, the guard and the effects. `in?` is a message that arrives, and `out!` one that is sent.
fn clauses(rule: &Rule) -> Vec<String> {
    let trigger = rule.port.as_ref().map_or_else(|| "timeout".to_owned(), |port| format!("{port}?"));
    let guard = rule.guard.as_ref().map(|guard| format!("[{}]", abridged(guard)));
    let mut sends: Vec<_> = rule.sends.iter().map(|port| format!("{port}!")).collect();
    sends.dedup();
    sends.extend(rule.changes.then(|| if rule.leaves { "remove self" } else { "change" }.to_owned()));
    let sends = (!sends.is_empty()).then(|| format!("/ {}", sends.join(" ")));
    [trigger].into_iter().chain(guard).chain(sends).collect()
}

pub(super) fn describe(rule: &Rule) -> String {
    clauses(rule).join(" ")
}

/// A wide label reaches far from its own arrow, and close to others.
fn label_lines(rule: &Rule) -> Vec<String> {
    let line = describe(rule);
    if text_width(&line) <= WIDEST_LABEL { vec![line] } else { clauses(rule) }
}

fn row(y: f64) -> i64 {
    (y * 8.0).round() as i64
}

/// A curve that runs straight down or up through each of its bends, for as far as `reach` says at
/// that height. So it enters and leaves its label in the middle, and keeps clear of all others.
fn threaded(points: &[Point], reach: impl Fn(f64) -> f64) -> String {
    let [first, bends @ .., last] = points else { return String::new() };
    let at = |x: f64, y: f64| format!("{x:.1} {y:.1}");
    let towards = |from: Point, to: Point| at((2.0 * from.x + to.x) / 3.0, (2.0 * from.y + to.y) / 3.0);
    let (mut data, mut from) = (format!("M{}", at(first.x, first.y)), *first);
    if bends.is_empty() {
        return format!("{data}L{}", at(last.x, last.y));
    }
    for (number, bend) in bends.iter().enumerate() {
        let half = reach(bend.y).copysign(last.y - first.y);
        let entry = Point { y: bend.y - half, ..*bend };
        let middle = from.y.midpoint(entry.y);
        let leaving = if number == 0 { towards(from, entry) } else { at(from.x, middle) };
        from = Point { y: bend.y + half, ..*bend };
        let _ = write!(
            data,
            "C{leaving} {} {}L{}",
            at(entry.x, middle),
            at(entry.x, entry.y),
            at(from.x, from.y)
        );
    }
    format!("{data}C{} {} {}", at(from.x, from.y.midpoint(last.y)), towards(*last, from), at(last.x, last.y))
}

impl PhaseGraph {
    /// A rule that leads to a phase that is not there is listed in its own.
    pub fn new(model: &Model) -> Self {
        let phases = model.phases.iter().map(|phase| State {
            title: phase.name.clone(),
            is_any: false,
            lines: phase.lasts.iter().map(|lasts| format!("lasts {}", abridged(lasts))).collect(),
        });
        let (transitions, controls) = Default::default();
        let mut graph = Self { title: model.name.clone(), states: phases.collect(), transitions, controls };
        if model.rules.iter().any(|rule| rule.phase.is_none()) {
            graph.states.push(State { title: "any phase".to_owned(), is_any: true, lines: Vec::new() });
        }
        let numbers: HashMap<_, _> =
            model.phases.iter().zip(0..).map(|(phase, at)| (&phase.name, at)).collect();
        let mut arrows = HashMap::new();
        for rule in &model.rules {
            let (from, is_timeout) = (rule.phase.unwrap_or(model.phases.len()), rule.port.is_none());
            match rule.to.as_ref().and_then(|to| numbers.get(to)) {
                Some(&to) if to != from => {
                    let arrow = *arrows.entry((from, to, is_timeout)).or_insert(graph.transitions.len());
                    if arrow == graph.transitions.len() {
                        graph.transitions.push(Transition { from, to, is_timeout, lines: Vec::new() });
                    }
                    graph.transitions[arrow].lines.extend(label_lines(rule));
                }
                to if rule.leaves || to.is_none() && !is_timeout => {
                    graph.states[from].lines.push(describe(rule))
                }
                _ => graph.states[from].lines.push(format!("↻ {}", describe(rule))),
            }
        }
        graph
    }

    /// Works out where everything goes.
    pub fn layout(&self) -> PhaseLayout {
        let size = |state: &State| {
            let width = (text_width(&state.title) * 1.2).max(widest(&state.lines)) + 24.0;
            let lines = state.lines.len() as f64;
            (width.max(80.0).ceil(), 28.0 + lines * LINE + lines.min(1.0) * 6.0)
        };
        let sizes: Vec<Size> = self.states.iter().map(size).collect();
        let edge = |arrow: &Transition| Edge {
            from: arrow.from,
            to: arrow.to,
            label: (widest(&arrow.lines) + 8.0, arrow.lines.len() as f64 * LINE),
        };
        let edges: Vec<_> = self.transitions.iter().map(edge).collect();
        let mut placement = layered::place(&sizes, &edges, BETWEEN_LAYERS);

        let frames = |placement: &layered::Placement| {
            let states = placement.centres.iter().zip(&sizes).map(|(&at, &size)| Frame::around(at, size));
            let labels =
                placement.paths.iter().zip(&edges).map(|(path, edge)| Frame::around(path.label, edge.label));
            (states.collect::<Vec<_>>(), labels.collect::<Vec<_>>())
        };
        let (states, labels) = frames(&placement);
        let bends =
            placement.paths.iter().flat_map(|path| &path.points).map(|&at| Frame::around(at, (0.0, 0.0)));
        let hull = Frame::hull(states.into_iter().chain(labels).chain(bends));
        let top = 2.0 * MARGIN + LINE + 14.0;
        placement.shift(MARGIN - hull.x, top - hull.y);
        let (states, labels) = frames(&placement);
        // Labels and boxes stand in rows, each as high as its highest.
        let mut rows = HashMap::new();
        for frame in states.iter().chain(&labels) {
            let height = rows.entry(row(frame.centre().y)).or_insert(0.0);
            *height = frame.height.max(*height);
        }
        let reach = |y| rows.get(&row(y)).map_or(0.0, |height| height / 2.0 + STEM);
        let start = states.first().map(|first| Point { x: first.x + 16.0, y: first.y - 22.0 });
        let width = hull.width.max(text_width(&self.title) * 1.3) + 2.0 * MARGIN - 8.0;
        let frame = Frame { x: 4.0, y: 8.0, width, height: hull.height + top + MARGIN - 16.0 };
        let controls = controls::place(&self.controls, frame);
        let whole = Frame::hull(controls.iter().copied().chain([frame]));
        PhaseLayout {
            width: whole.width + 8.0,
            height: whole.height + 16.0,
            frame,
            controls,
            transitions: placement
                .paths
                .iter()
                .map(|path| threaded(&path.points, reach))
                .zip(labels)
                .collect(),
            states,
            start: start.unwrap_or_default(),
        }
    }
}

//! Controls are not a part of any model, so they stand below the top model's diagram, with their rules.

use serde::{Deserialize, Serialize};

use super::{Frame, LINE, abridged, text_width, widest};
use crate::survey::{Control, ControlRule, Survey};

const GAP: f64 = 14.0;

/// Below a narrower diagram, a row of controls may still be this wide.
const LEAST_ROW: f64 = 640.0;

/// The box of one control: 26 pixels for the title, then 17 for each line.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ControlBox {
    /// The control's name.
    pub name: String,
    /// It is on at the start.
    pub is_enabled: bool,
    /// Its rules.
    pub lines: Vec<String>,
}

impl ControlBox {
    /// The name, and whether it is off.
    pub fn title(&self) -> String {
        format!("{}{}", self.name, if self.is_enabled { "" } else { " (off)" })
    }
}

fn lines(control: &Control) -> Vec<String> {
    let rule = |rule: &ControlRule| {
        let trigger = rule.trigger.iter().map(|word| abridged(word)).collect::<Vec<_>>().join(" ");
        let guard = rule.guard.as_ref().map(|guard| format!("[{}]", abridged(guard)));
        let mut actions: Vec<_> = rule.actions.iter().map(|action| abridged(action)).collect();
        actions.dedup();
        [trigger].into_iter().chain(guard).chain([format!("/ {}", actions.join(", "))]).collect::<Vec<_>>()
    };
    let settings = control.settings.iter().map(|(name, value)| format!("{name} = {}", abridged(value)));
    let rules = control.rules.iter().map(rule).flat_map(|clauses| match clauses.join(" ") {
        line if text_width(&line) < LEAST_ROW / 2.0 => vec![line],
        _ => clauses,
    });
    control.uses.iter().map(|name| format!("uses {name}")).chain(settings).chain(rules).collect()
}

/// Only the top model's diagram has any.
pub(super) fn of(survey: &Survey, id: usize) -> Vec<ControlBox> {
    let controls = survey.controls.iter().filter(|_| survey.top == Some(id));
    controls
        .map(|it| ControlBox { name: it.name.clone(), is_enabled: it.enabled, lines: lines(it) })
        .collect()
}

/// In rows below `above`.
pub(super) fn place(controls: &[ControlBox], above: Frame) -> Vec<Frame> {
    let (mut x, mut y, mut bottom) = (above.x, 0.0, above.y + above.height);
    let place = |control: &ControlBox| {
        let width = ((text_width(&control.title()) * 1.2).max(widest(&control.lines)) + 24.0).ceil();
        let lines = control.lines.len() as f64;
        if x == above.x || x + width > above.x + above.width.max(LEAST_ROW) {
            (x, y) = (above.x, bottom + GAP);
        }
        let frame = Frame { x, y, width, height: 28.0 + lines * LINE + lines.min(1.0) * 6.0 };
        (x, bottom) = (x + width + GAP, bottom.max(y + frame.height));
        frame
    };
    controls.iter().map(place).collect()
}

//! What a lane or a curve can show: a model's phase, or one number within a variable or a message.

use std::fmt;

use serde_json::Value;

/// The most elements of a list that are drawn unasked.
pub const SHORT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Phase,
    State,
    Port,
}

/// One step into a value, spelt as in `--measure`.
#[derive(Clone, PartialEq)]
pub enum Step {
    Field(String),
    /// A figure of a statistic, other than the one that stands for it.
    MinorFigure(String),
    Element(usize),
    Length,
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(name) | Self::MinorFigure(name) => formatter.write_str(name),
            Self::Element(index) => index.fmt(formatter),
            Self::Length => formatter.write_str("len"),
        }
    }
}

#[derive(Clone)]
pub struct Subject {
    pub sort: Sort,
    pub model: String,
    /// The variable or the port, or else `phase`.
    pub member: String,
    pub steps: Vec<Step>,
}

impl Subject {
    pub fn name(&self) -> String {
        self.name_up_to(self.steps.len())
    }

    /// The name of what the first `steps` lead to.
    pub fn name_up_to(&self, steps: usize) -> String {
        spelt(&self.model, &self.member, &self.steps[..steps])
    }

    /// The name that it shares with its like in other instances.
    pub fn kind(&self) -> String {
        spelt(&any_instance(&self.model), &self.member, &self.steps)
    }

    /// Its number within a value of its member.
    pub fn number(&self, mut value: &Value) -> Option<f64> {
        for step in &self.steps {
            value = match step {
                Step::Field(name) | Step::MinorFigure(name) => value.get(name)?,
                Step::Element(index) => value.get(index)?,
                Step::Length => return value.as_array().map(|items| items.len() as f64),
            };
        }
        number(value)
    }
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().or(value.as_bool().map(f64::from))
}

pub fn joined(head: &str, mark: char, tail: &str) -> String {
    if head.is_empty() { tail.to_owned() } else { format!("{head}{mark}{tail}") }
}

pub fn spelt(model: &str, member: &str, steps: &[Step]) -> String {
    steps.iter().fold(joined(model, '.', member), |name, step| format!("{name}.{step}"))
}

/// A path with `[*]` for each index.
pub fn any_instance(path: &str) -> String {
    let level = |name: &str| name.split_once('[').map_or(name.to_owned(), |(base, _)| format!("{base}[*]"));
    path.split('/').map(level).collect::<Vec<_>>().join("/")
}

pub fn is_within(model: &str, root: &str) -> bool {
    model.strip_prefix(root).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Visits the numbers in `value`, to which `steps` lead. Of a long list it takes only the `indexes`.
pub fn numbers(value: &Value, indexes: &[usize], steps: &mut Vec<Step>, visit: &mut dyn FnMut(&[Step], f64)) {
    let mut descend = |step, value: &Value| {
        steps.push(step);
        numbers(value, indexes, steps, visit);
        steps.pop();
    };
    match value {
        Value::Array(items) => {
            descend(Step::Length, &items.len().into());
            let wanted = |(index, _): &(usize, _)| items.len() <= SHORT || indexes.contains(index);
            items
                .iter()
                .enumerate()
                .filter(wanted)
                .for_each(|(index, item)| descend(Step::Element(index), item));
        }
        // A resource of flows stands for its busy units and its queue, as they are at each time.
        Value::Object(fields)
            if ["busy", "queue", "served"].iter().all(|key| fields.contains_key(*key))
                && fields["busy"].get("value").is_some() =>
        {
            for (name, field) in fields {
                let level = field.as_object().filter(|_| name == "busy" || name == "queue");
                steps.push(if level.is_some() { Step::Field } else { Step::MinorFigure }(name.clone()));
                match level {
                    Some(figures) => figures
                        .iter()
                        .filter_map(|(name, figure)| Some((name, number(figure)?)))
                        .for_each(|(name, figure)| {
                            let step = if name == "value" { Step::Field } else { Step::MinorFigure };
                            visit(&[&steps[..], &[step(name.clone())]].concat(), figure);
                        }),
                    None => numbers(field, indexes, steps, visit),
                }
                steps.pop();
            }
        }
        Value::Object(fields) => {
            let is_statistic = ["max", "p95"].iter().any(|key| fields.contains_key(*key));
            let main = ["mean", "p95"].into_iter().find(|key| is_statistic && fields.contains_key(*key));
            for (name, field) in fields {
                let step =
                    if main.is_some_and(|main| name != main) { Step::MinorFigure } else { Step::Field };
                descend(step(name.clone()), field);
            }
        }
        plain => number(plain).into_iter().for_each(|number| visit(steps, number)),
    }
}

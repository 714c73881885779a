//! Structure changes, as they were written.

use super::{Direction, End, Instance, Model, Path, Port, Repeat, Segment, Step};
use crate::rust::snippet::Snippet;
use crate::source::Text;

#[derive(Debug)]
pub(crate) struct Change {
    pub at_timeout: bool,
    pub actions: Vec<Action>,
}

impl Change {
    /// At once, and without a condition.
    pub fn removes_requester(&self) -> bool {
        let removes_self = |(repeat, operation): &(Repeat, Operation)| {
            repeat.is_once()
                && matches!(operation, Operation::RemoveModel { name } if name.name.as_str() == "self")
        };
        !self.at_timeout && self.actions.iter().flat_map(|action| &action.operations).any(removes_self)
    }
}

impl Step {
    pub fn change(&self) -> Option<&Change> {
        match self {
            Self::Change(change) => Some(change),
            Self::Do { .. } => None,
        }
    }
}

/// Operations on one coupled model.
#[derive(Debug)]
pub(crate) struct Action {
    pub place: Place,
    pub operations: Vec<(Repeat, Operation)>,
}

impl Action {
    pub fn snippets(&self) -> Vec<&Snippet> {
        let (mut snippets, mut names) = (Vec::new(), Vec::new());
        if let Place::RelativePath(path) | Place::AbsolutePath(path) = &self.place {
            names.extend(&path.segments);
        }
        for (repeat, operation) in &self.operations {
            snippets.extend(repeat.snippets());
            match operation {
                Operation::AddModel { name, instance } | Operation::ReplaceModel { name, instance, .. } => {
                    names.push(name);
                    snippets.extend(instance.sets.iter().map(|(_, value)| value));
                }
                Operation::RemoveModel { name } => names.push(name),
                Operation::MoveModel { name, to, rename } => {
                    names.extend([name].into_iter().chain(&to.segments).chain(rename));
                }
                Operation::AddCoupling { from, to, delay } => {
                    snippets.extend(from.indexes().chain(to.indexes()).chain(delay))
                }
                Operation::RemoveCoupling { from, to } => {
                    snippets.extend(from.iter().chain(to).flat_map(End::indexes));
                }
                Operation::Select(order) => names.extend(order),
                Operation::SetParameter { models, value, .. } => {
                    names.extend(models);
                    snippets.push(value);
                }
                Operation::AddPort(_) | Operation::RemovePort { .. } | Operation::Clear => {}
            }
        }
        snippets.extend(names.into_iter().filter_map(Segment::expression));
        snippets
    }
}

#[derive(Debug)]
pub(crate) enum Place {
    Parent,
    RelativeLevel(u32),
    AbsoluteLevel(u32),
    RelativePath(Path),
    AbsolutePath(Path),
}

#[derive(Debug)]
pub(crate) enum Operation {
    AddModel {
        name: Segment,
        instance: Instance,
    },
    RemoveModel {
        name: Segment,
    },
    ReplaceModel {
        name: Segment,
        instance: Instance,
        carry: bool,
    },
    MoveModel {
        name: Segment,
        to: Path,
        rename: Option<Segment>,
    },
    AddCoupling {
        from: End,
        to: End,
        delay: Option<Snippet>,
    },
    RemoveCoupling {
        from: Option<End>,
        to: Option<End>,
    },
    AddPort(Port),
    RemovePort {
        name: Text,
        direction: Direction,
    },
    Clear,
    Select(Vec<Segment>),
    /// Where only a name and its fields stand, the model that is acted on tells which is which.
    SetParameter {
        models: Vec<Segment>,
        members: Vec<Text>,
        value: Snippet,
    },
}

impl Model {
    /// Every structure change that its rules or flows may ask for.
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.actions().flat_map(|action| &action.operations).map(|(_, operation)| operation)
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        let of_rules = self.rules().iter().flat_map(|rule| &rule.steps).filter_map(Step::change);
        let of_flows = self.flows().into_iter().flat_map(|flows| flows.changes());
        of_rules.chain(of_flows).flat_map(|change| &change.actions)
    }
}

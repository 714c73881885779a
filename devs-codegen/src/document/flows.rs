//! The flows of an atomic model, and its resources, stores and containers.

use super::{Change, Loop, Send, TypeRef};
use crate::rust::snippet::Snippet;
use crate::source::{Span, Text};

/// The field that holds a model's entities.
pub(crate) const FLOWS_FIELD: &str = "flows";

/// The type of a variable that names an entity.
pub(crate) const ENTITY: &str = "devs_flow::Entity";

#[derive(Debug, Default)]
pub(crate) struct Flows {
    pub stations: Vec<Station>,
    pub flows: Vec<Flow>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StationKind {
    Resource,
    Store,
    Container,
}

/// A resource, a store or a container. It is also one of its model's variables.
#[derive(Debug)]
pub(crate) struct Station {
    pub name: Text,
    pub kind: StationKind,
    pub count: Option<Snippet>,
    pub capacity: Level,
    pub init: Option<Snippet>,
    pub has_overtime: bool,
}

/// A capacity or a rate, which may follow a schedule.
#[derive(Debug)]
pub(crate) struct Level {
    pub value: Option<Snippet>,
    pub schedule: Option<Snippet>,
    pub from: Option<Snippet>,
    pub period: Option<Snippet>,
}

#[derive(Debug)]
pub(crate) struct Flow {
    pub name: Text,
    pub doc: String,
    pub on: Option<Text>,
    /// The type of the value with which a step starts it.
    pub ty: TypeRef,
    pub count: Option<Snippet>,
    pub every: Option<Snippet>,
    pub rate: Level,
    pub steps: Vec<FlowStep>,
}

impl Flow {
    /// Whether its entities come by themselves, and so have an `index`.
    pub fn is_own_source(&self) -> bool {
        [&self.count, &self.every, &self.rate.value, &self.rate.schedule].iter().any(|given| given.is_some())
    }
}

#[derive(Debug)]
pub(crate) struct FlowStep {
    pub span: Span,
    pub guard: Option<Snippet>,
    pub deed: Deed,
}

#[derive(Debug)]
pub(crate) enum Deed {
    Do(Snippet),
    Let {
        name: Text,
        ty: TypeRef,
        is_typed: bool,
        value: Snippet,
    },
    Send(Send),
    Change(Change),
    Wait(Box<Wait>),
    Release(Box<Need>),
    Breakdown(Box<Need>, Vec<FlowStep>),
    Start {
        start: Start,
        name: Option<Text>,
    },
    Interrupt {
        entity: Option<Snippet>,
        flow: Option<Text>,
        cause: Option<Text>,
    },
    Try {
        steps: Vec<FlowStep>,
        handler: Vec<FlowStep>,
    },
    /// The first branch whose condition holds is taken.
    If(Vec<(Option<Snippet>, Vec<FlowStep>)>),
    Loop {
        each: Option<Loop>,
        condition: Option<Snippet>,
        steps: Vec<FlowStep>,
    },
    Break,
    Continue,
    End,
}

/// One station, or one instance of it.
#[derive(Debug)]
pub(crate) struct Target {
    pub name: Text,
    pub index: Option<Snippet>,
}

#[derive(Debug)]
pub(crate) struct Need {
    pub resource: Target,
    pub units: Option<Snippet>,
}

#[derive(Debug)]
pub(crate) struct Start {
    pub flow: Text,
    pub value: Option<Snippet>,
}

#[derive(Debug)]
pub(crate) struct Wait {
    pub awaited: Awaited,
    pub priority: Option<Snippet>,
    pub class: Option<Snippet>,
    pub within: Option<Snippet>,
    pub balk: Option<Snippet>,
    /// The variable for what the wait gives.
    pub name: Option<Text>,
    /// What follows its success.
    pub steps: Vec<FlowStep>,
    pub otherwise: Option<Vec<FlowStep>>,
}

#[derive(Debug)]
pub(crate) enum Awaited {
    Time(Snippet),
    Condition(Snippet),
    Units {
        needs: Vec<Need>,
        preempt: Option<Snippet>,
        displaced: Option<&'static str>,
        is_scoped: bool,
    },
    Put {
        to: Target,
        value: Option<Snippet>,
        amount: Option<Snippet>,
    },
    Get {
        from: Target,
        filter: Option<Snippet>,
        count: Option<Snippet>,
        most: Option<Snippet>,
        amount: Option<Snippet>,
    },
    Call(Start),
    Join(Option<Snippet>),
    Batch {
        size: Snippet,
        after: Option<Snippet>,
    },
    /// Each of these steps is a wait.
    First(Vec<FlowStep>),
}

impl Wait {
    /// Whether its variable is for the rest of its block, since it has no steps of its own.
    pub fn names_for_rest(&self) -> bool {
        matches!(self.awaited, Awaited::Get { .. }) && self.steps.is_empty()
    }
}

impl FlowStep {
    /// The lists of steps inside it.
    fn blocks(&self) -> Vec<&[FlowStep]> {
        match &self.deed {
            Deed::Wait(wait) => {
                let branches = if let Awaited::First(branches) = &wait.awaited { &branches[..] } else { &[] };
                vec![branches, &wait.steps, wait.otherwise.as_deref().unwrap_or_default()]
            }
            Deed::Breakdown(_, steps) | Deed::Loop { steps, .. } => vec![steps],
            Deed::Try { steps, handler } => vec![steps, handler],
            Deed::If(branches) => branches.iter().map(|(_, steps)| &steps[..]).collect(),
            _ => Vec::new(),
        }
    }
}

/// These steps and all that lie inside them, in the order of the document.
pub(crate) fn nested(steps: &[FlowStep]) -> impl Iterator<Item = &FlowStep> {
    let mut pending: Vec<_> = steps.iter().rev().collect();
    std::iter::from_fn(move || {
        let step = pending.pop()?;
        pending.extend(step.blocks().into_iter().flatten().rev());
        Some(step)
    })
}

impl Flows {
    pub fn is_empty(&self) -> bool {
        self.stations.is_empty() && self.flows.is_empty()
    }

    pub fn steps(&self) -> impl Iterator<Item = &FlowStep> {
        self.flows.iter().flat_map(|flow| nested(&flow.steps))
    }

    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.steps().filter_map(|step| match &step.deed {
            Deed::Change(change) => Some(change),
            _ => None,
        })
    }

    pub fn station(&self, name: &str) -> Option<&Station> {
        self.stations.iter().find(|station| station.name.as_str() == name)
    }

    pub fn flow(&self, name: &str) -> Option<&Flow> {
        self.flows.iter().find(|flow| flow.name.as_str() == name)
    }
}

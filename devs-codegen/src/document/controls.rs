//! Controls, as they were written.

use super::{Data, Path, Repeat, Slot, TypeRef, Variable};
use crate::resolve::types::Ty;
use crate::rust::snippet::Snippet;
use crate::source::{Span, Text};

#[derive(Debug)]
pub(crate) struct Control {
    pub name: Text,
    pub doc: String,
    pub enabled: bool,
    pub variables: Vec<Variable>,
    pub rules: Vec<ControlRule>,
    /// The control of which this is an instance.
    pub uses: Option<Text>,
    pub sets: Vec<(Text, Data)>,
    /// What the parameter `type` of a ready control names.
    pub message_type: Slot<Ty>,
}

#[derive(Debug)]
pub(crate) struct ControlRule {
    pub span: Span,
    pub doc: String,
    pub event: Event,
    /// Its patterns may name what the document does not foresee.
    pub optional: bool,
    pub guard: Option<Snippet>,
    pub actions: Vec<ControlAction>,
}

impl ControlRule {
    /// Its `if`, and the snippets of its actions.
    pub fn snippets(&self) -> impl Iterator<Item = &Snippet> {
        self.guard.iter().chain(self.actions.iter().flat_map(ControlAction::snippets))
    }

    pub fn effects(&self) -> impl Iterator<Item = &Effect> {
        self.actions.iter().map(|action| &action.effect)
    }

    pub fn matches_all(&self) -> bool {
        matches!(self.event, Event::Message { from: None, to: None, .. })
    }
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a document has few of these")]
pub(crate) enum Event {
    /// After `check`, `ty` is `Unknown` if the rule serves every type.
    Message {
        ty: TypeRef,
        from: Option<Path>,
        to: Option<Path>,
    },
    Schedule {
        of: Option<Path>,
        model: Option<Text>,
    },
    Every {
        period: Snippet,
        first: Option<Snippet>,
        times: Option<Snippet>,
    },
}

#[derive(Debug)]
pub(crate) struct ControlAction {
    pub span: Span,
    pub repeat: Repeat,
    pub effect: Effect,
}

impl ControlAction {
    pub fn snippets(&self) -> impl Iterator<Item = &Snippet> {
        self.repeat.snippets().chain(self.effect.snippets())
    }
}

#[derive(Debug)]
pub(crate) enum Effect {
    Modify(Snippet),
    Delay(Snippet),
    Drop,
    Redirect(Target),
    Copy { to: Target, value: Option<Snippet>, after: Option<Snippet> },
    Advance(Snippet),
    Inject { to: Target, value: Option<Snippet> },
    Wake(Target),
    Do(Snippet),
    Assert(Snippet),
    Log(Snippet),
    Switch { control: Text, on: bool },
    Stop,
}

impl Effect {
    pub fn snippets(&self) -> impl Iterator<Item = &Snippet> {
        let own = match self {
            Self::Modify(only) | Self::Delay(only) | Self::Advance(only) => [Some(only), None],
            Self::Do(only) | Self::Assert(only) | Self::Log(only) => [Some(only), None],
            Self::Copy { value, after, .. } => [value.as_ref(), after.as_ref()],
            Self::Inject { value, .. } => [value.as_ref(), None],
            _ => [None, None],
        };
        own.into_iter().flatten().chain(self.target().into_iter().flat_map(|target| target.path.indexes()))
    }

    pub fn target(&self) -> Option<&Target> {
        match self {
            Self::Redirect(to) | Self::Wake(to) => Some(to),
            Self::Copy { to, .. } | Self::Inject { to, .. } => Some(to),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Target {
    pub path: Path,
    /// After `check`, `Unknown` for models, and for ports that take a message of any type as it is.
    pub ty: TypeRef,
}

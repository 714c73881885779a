//! A model as it was written. `read` builds it, `check` fills the [`Slot`]s, and `emit` prints it.

use std::cell::OnceCell;

use crate::rust::helper::Helper;
use crate::rust::snippet::Snippet;
use crate::source::{Span, Text};
use crate::types::Ty;

/// What `check` works out about a node; the default where it found an error instead.
#[derive(Debug, Default)]
pub(crate) struct Slot<T>(OnceCell<T>);

impl<T: Default> Slot<T> {
    pub fn fill(&self, value: T) -> &T {
        self.0.get_or_init(|| value)
    }

    pub fn get(&self) -> &T {
        self.0.get_or_init(T::default)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Document {
    pub settings: Settings,
    pub data: Vec<DataType>,
    pub models: Vec<Model>,
    pub controls: Vec<Control>,
    pub helpers: Vec<Helper>,
}

/// The root element of the file that was named.
#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub name: String,
    pub doc: String,
    pub top: Text,
    pub until: Option<f64>,
    pub resolution: Option<f64>,
    pub classic: bool,
}

#[derive(Debug, Default)]
pub(crate) struct TypeRef {
    /// Absent where `()` is meant.
    pub text: Option<Text>,
    pub ty: Slot<Ty>,
}

#[derive(Debug)]
pub(crate) struct DataType {
    pub name: Text,
    pub doc: String,
    pub is_enum: bool,
    /// A struct's fields, or an enum's variants, which have no type.
    pub members: Vec<DataMember>,
}

#[derive(Debug)]
pub(crate) struct DataMember {
    pub name: Text,
    pub doc: String,
    pub ty: TypeRef,
}

#[derive(Debug)]
pub(crate) struct Model {
    pub name: Text,
    pub doc: String,
    pub variables: Vec<Variable>,
    pub ports: Vec<Port>,
    pub body: Body,
}

#[derive(Debug)]
pub(crate) enum Body {
    Atomic(Atomic),
    /// The path of a type written with the macros.
    Bound(Text),
    Coupled(Coupled),
    Family(Vec<Text>),
}

impl Model {
    pub fn is_atomic(&self) -> bool {
        matches!(self.body, Body::Atomic(_) | Body::Bound(_))
    }

    pub fn coupled(&self) -> Option<&Coupled> {
        match &self.body {
            Body::Coupled(coupled) => Some(coupled),
            _ => None,
        }
    }

    pub fn ports(&self, direction: Direction) -> impl Iterator<Item = &Port> {
        self.ports.iter().filter(move |port| port.direction == direction)
    }
}

/// A `<param>` or a `<state>`.
#[derive(Debug)]
pub(crate) struct Variable {
    pub name: Text,
    pub doc: String,
    pub ty: TypeRef,
    pub is_param: bool,
    pub opaque: bool,
    pub default: Option<Data>,
    pub init: Option<Snippet>,
}

/// A value spelt as after `--set`.
#[derive(Debug)]
pub(crate) struct Data {
    pub text: Text,
    pub value: Slot<Value>,
}

#[derive(Debug, Default)]
pub(crate) enum Value {
    /// Of a type that only the compiled simulation can read.
    #[default]
    Unread,
    /// An integer, a `bool` or a `char`, as Rust.
    Literal(String),
    Float(f64, &'static str),
    String(String),
    Variant(String, String),
    Struct(String, Vec<(String, Value)>),
    Option(Option<Box<Value>>),
    Tuple(Vec<Value>),
    Array(Vec<Value>),
    /// A container, made `from` what it holds.
    From(&'static str, Box<Value>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Direction {
    Input,
    Output,
}

impl Direction {
    pub fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::Input => Self::Output,
            Self::Output => Self::Input,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Port {
    pub name: Text,
    pub doc: String,
    pub direction: Direction,
    pub ty: TypeRef,
    pub opaque: bool,
    pub object: bool,
    pub retain: bool,
    pub answer: Option<Snippet>,
}

impl Port {
    /// The type of what travels on its couplings.
    pub fn wire(&self) -> Ty {
        match self.ty.ty.get().clone() {
            Ty::Unknown => Ty::Unknown,
            whole if self.object => Ty::Patch(Box::new(whole)),
            plain => plain,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Atomic {
    pub external_first: bool,
    pub phases: Vec<Phase>,
    /// Those of the phases, then those of the whole model: the order in which they are tried.
    pub rules: Vec<Rule>,
}

#[derive(Debug)]
pub(crate) struct Phase {
    pub name: Text,
    pub doc: String,
    pub lasts: Option<Snippet>,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub span: Span,
    pub trigger: Trigger,
    /// An index of `phases`; none for a rule of the whole model.
    pub phase: Option<usize>,
    pub guard: Option<Snippet>,
    pub to: Option<Text>,
    pub sends: Vec<Send>,
    pub steps: Vec<Step>,
}

impl Rule {
    /// The snippets that run in a transition, rather than in the output function.
    pub fn transition_snippets(&self) -> impl Iterator<Item = &Snippet> {
        self.guard.iter().chain(self.steps.iter().flat_map(Step::snippets))
    }
}

#[derive(Debug)]
pub(crate) enum Trigger {
    Timeout,
    On(Text),
    FeedThrough(Text),
}

#[derive(Debug)]
pub(crate) struct Send {
    pub port: Text,
    pub value: Option<Snippet>,
    pub repeat: Repeat,
}

/// The attributes `each` and `if`.
#[derive(Debug, Default)]
pub(crate) struct Repeat {
    pub each: Vec<Loop>,
    pub guard: Option<Snippet>,
}

impl Repeat {
    pub fn is_once(&self) -> bool {
        self.each.is_empty() && self.guard.is_none()
    }
}

#[derive(Debug)]
pub(crate) struct Loop {
    pub variable: Text,
    pub start: Snippet,
    pub end: Snippet,
    pub inclusive: bool,
}

#[derive(Debug)]
pub(crate) enum Step {
    Do { guard: Option<Snippet>, code: Snippet },
    Change(Change),
}

impl Step {
    pub fn snippets(&self) -> Vec<&Snippet> {
        match self {
            Self::Do { guard, code } => guard.iter().chain([code]).collect(),
            Self::Change(change) => change.actions.iter().flat_map(Action::snippets).collect(),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Coupled {
    pub components: Vec<Component>,
    pub couplings: Vec<Coupling>,
    pub select: Option<Vec<Segment>>,
}

#[derive(Debug)]
pub(crate) struct Component {
    pub name: Text,
    pub doc: String,
    pub instance: Instance,
    pub count: Option<Snippet>,
    pub guard: Option<Snippet>,
}

/// A model to create, with its `<set>` elements.
#[derive(Debug)]
pub(crate) struct Instance {
    pub model: Text,
    pub sets: Vec<(Text, Snippet)>,
}

#[derive(Debug)]
pub(crate) struct Coupling {
    pub span: Span,
    pub from: End,
    pub to: End,
    pub map: Option<Snippet>,
    pub repeat: Repeat,
}

/// One name of a path: `node`, `node[i + 1]` or `node[*]`.
#[derive(Debug)]
pub(crate) struct Segment {
    pub name: Text,
    pub index: Index,
}

#[derive(Debug)]
pub(crate) enum Index {
    None,
    All,
    At(Snippet),
}

impl Segment {
    pub fn expression(&self) -> Option<&Snippet> {
        match &self.index {
            Index::At(index) => Some(index),
            Index::None | Index::All => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct End {
    pub text: Text,
    /// Absent for a port of the coupled model itself.
    pub component: Option<Segment>,
    pub port: Text,
}

/// A path of models, or of ports, which in a control may hold wildcards.
#[derive(Debug)]
pub(crate) struct Path {
    pub text: Text,
    pub segments: Vec<Segment>,
    pub port: Option<Text>,
}

#[derive(Debug)]
pub(crate) struct Change {
    pub at_timeout: bool,
    pub actions: Vec<Action>,
}

/// Operations on one coupled model.
#[derive(Debug)]
pub(crate) struct Action {
    pub place: Place,
    pub operations: Vec<(Repeat, Operation)>,
}

impl Action {
    fn snippets(&self) -> Vec<&Snippet> {
        let (mut snippets, mut names) = (Vec::new(), Vec::new());
        if let Place::RelativePath(path) | Place::AbsolutePath(path) = &self.place {
            names.extend(&path.segments);
        }
        for (repeat, operation) in &self.operations {
            snippets.extend(repeat.each.iter().flat_map(|each| [&each.start, &each.end]));
            snippets.extend(&repeat.guard);
            match operation {
                Operation::AddModel { name, instance } | Operation::ReplaceModel { name, instance, .. } => {
                    names.push(name);
                    snippets.extend(instance.sets.iter().map(|(_, value)| value));
                }
                Operation::RemoveModel { name } => names.push(name),
                Operation::MoveModel { name, to, rename } => {
                    names.extend([name].into_iter().chain(&to.segments).chain(rename));
                }
                Operation::AddCoupling { from, to } => {
                    names.extend(from.component.iter().chain(&to.component))
                }
                Operation::RemoveCoupling { from, to } => {
                    names.extend(from.iter().chain(to).flat_map(|end| &end.component));
                }
                Operation::Select(order) => names.extend(order),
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
    AddModel { name: Segment, instance: Instance },
    RemoveModel { name: Segment },
    ReplaceModel { name: Segment, instance: Instance, carry: bool },
    MoveModel { name: Segment, to: Path, rename: Option<Segment> },
    AddCoupling { from: End, to: End },
    RemoveCoupling { from: Option<End>, to: Option<End> },
    AddPort(Port),
    RemovePort { name: Text, direction: Direction },
    Clear,
    Select(Vec<Segment>),
}

impl Model {
    /// Every structure change that its rules may ask for.
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        let rules = match &self.body {
            Body::Atomic(atomic) => atomic.rules.as_slice(),
            _ => &[],
        };
        let actions = rules.iter().flat_map(|rule| &rule.steps).flat_map(|step| match step {
            Step::Change(change) => change.actions.as_slice(),
            Step::Do { .. } => &[],
        });
        actions.flat_map(|action| &action.operations).map(|(_, operation)| operation)
    }
}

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
    pub later: bool,
    pub guard: Option<Snippet>,
    pub effects: Vec<(Option<Snippet>, Effect)>,
}

impl ControlRule {
    /// Its `if`, and the snippets of its actions.
    pub fn snippets(&self) -> impl Iterator<Item = &Snippet> {
        let actions = self.effects.iter().flat_map(|(guard, effect)| guard.iter().chain(effect.snippets()));
        self.guard.iter().chain(actions)
    }

    pub fn matches_all(&self) -> bool {
        matches!(self.event, Event::Message { from: None, to: None, .. })
    }
}

#[derive(Debug)]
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
        let segments = self.target().into_iter().flat_map(|target| &target.path.segments);
        own.into_iter().flatten().chain(segments.filter_map(Segment::expression))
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

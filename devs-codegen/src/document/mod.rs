//! A model as it was written. `read` builds it, `check` fills the [`Slot`]s, and `emit` prints it.

mod changes;
mod controls;
pub(crate) mod flows;
mod views;

use std::cell::OnceCell;

pub(crate) use self::changes::{Action, Change, Operation, Place};
pub(crate) use self::controls::{Control, ControlAction, ControlRule, Effect, Event, Target};
pub(crate) use self::views::{Layer, View};
use crate::resolve::types::Ty;
use crate::rust::helper::Helper;
use crate::rust::snippet::Snippet;
use crate::source::{Span, Text};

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
    pub c_files: Vec<CFile>,
    pub experiments: Vec<Experiment>,
    pub views: Vec<View>,
    pub presets: Vec<Preset>,
    pub crates: Vec<Dependency>,
    /// The last of `models` are these. They are checked, and only their instances become code.
    pub generics: Vec<Generic>,
    /// The types that instances of generic models are given.
    pub type_arguments: Vec<Text>,
}

/// An atomic model with type parameters.
#[derive(Debug)]
pub(crate) struct Generic {
    pub name: Text,
    pub parameters: Vec<Text>,
    /// Its whole element, within which the parameters are known.
    pub extent: Span,
}

/// A `<crate>`.
#[derive(Debug)]
pub(crate) struct Dependency {
    pub name: Text,
    pub version: Text,
    pub features: Vec<Text>,
    pub has_default_features: bool,
}

/// A `<set>` or `<choose>` of the whole document, which acts as the flag of that name.
#[derive(Debug)]
pub(crate) struct Preset {
    pub target: Text,
    pub value: Text,
    pub is_choice: bool,
}

/// A sweep that is stored with the model.
#[derive(Debug)]
pub(crate) struct Experiment {
    pub name: Text,
    pub flags: Vec<String>,
}

/// The root element of the file that was named.
#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub name: String,
    pub doc: String,
    pub top: Text,
    /// With its text, which may have more digits.
    pub until: Option<(f64, String)>,
    pub resolution: Option<f64>,
    pub classic: bool,
    /// The file that pins the versions of its crates.
    pub lock: std::path::PathBuf,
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
    Native(Native),
    Coupled(Coupled),
    Family(Vec<Text>),
}

/// An atomic model in C or C++.
#[derive(Debug)]
pub(crate) struct Native {
    pub src: Text,
    /// An index of `c_files`.
    pub file: Option<usize>,
    pub is_cpp: bool,
    pub external_first: bool,
}

/// A file of C or C++ that a model names, or that another includes.
#[derive(Debug)]
pub(crate) struct CFile {
    /// Its place among the sources.
    pub source: usize,
    pub name: String,
    /// Its includes name the copies of their files.
    pub text: String,
}

impl Model {
    pub fn is_atomic(&self) -> bool {
        matches!(self.body, Body::Atomic(_) | Body::Bound(_) | Body::Native(_))
    }

    pub fn coupled(&self) -> Option<&Coupled> {
        match &self.body {
            Body::Coupled(coupled) => Some(coupled),
            _ => None,
        }
    }

    pub fn rules(&self) -> &[Rule] {
        if let Body::Atomic(atomic) = &self.body { &atomic.rules } else { &[] }
    }

    /// Its flows and their stations, if it has any.
    pub fn flows(&self) -> Option<&flows::Flows> {
        match &self.body {
            Body::Atomic(atomic) if !atomic.flows.is_empty() => Some(&atomic.flows),
            _ => None,
        }
    }

    pub fn ports(&self, direction: Direction) -> impl Iterator<Item = &Port> {
        self.ports.iter().filter(move |port| port.direction == direction)
    }
}

/// A `<param>`, a `<table>` or a `<state>`.
#[derive(Debug)]
pub(crate) struct Variable {
    pub name: Text,
    pub doc: String,
    pub ty: TypeRef,
    pub is_param: bool,
    pub opaque: bool,
    pub default: Option<Data>,
    pub init: Option<Snippet>,
    /// Set for a `<table>`, whose `default` then has the link to this file as its text.
    pub table: Option<TableFile>,
}

#[derive(Debug)]
pub(crate) struct TableFile {
    pub row_type: Text,
    /// Its name in messages and its text, once it has been read.
    pub content: Option<(String, String)>,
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
    /// The JSON of a table, which would take the compiler too long as an expression.
    Rows(String),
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

/// The side of a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    /// Messages arrive here.
    Input,
    /// Messages leave here.
    Output,
}

impl Direction {
    /// As XML spells it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }

    /// The other side.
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
    pub is_array: bool,
    /// The length of an array, unless it is a ready model's.
    pub count: Option<Snippet>,
}

/// How many ports one name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Length {
    Single,
    /// With the count, if it is a plain number.
    Array(Option<u64>),
}

impl Port {
    pub fn length(&self) -> Length {
        match self.is_array {
            true => Length::Array(self.count.as_ref().and_then(Snippet::number)),
            false => Length::Single,
        }
    }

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
    pub flows: flows::Flows,
    /// The Python package gives it its behaviour, and it has no phases or rules.
    pub is_in_python: bool,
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
    pub element: Index,
    pub value: Option<Snippet>,
    pub repeat: Repeat,
}

impl Send {
    pub fn snippets(&self) -> impl Iterator<Item = &Snippet> {
        self.value.iter().chain(self.repeat.snippets()).chain(self.element.expression())
    }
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

    pub fn snippets(&self) -> impl Iterator<Item = &Snippet> {
        self.each.iter().flat_map(|each| [&each.start, &each.end]).chain(&self.guard)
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
    pub delay: Option<Snippet>,
    pub map: Option<Snippet>,
    pub repeat: Repeat,
}

/// One name of a path: `node`, `node[i + 1]` or `node[*]`.
#[derive(Debug)]
pub(crate) struct Segment {
    pub name: Text,
    pub index: Index,
}

/// What follows the name of a component or of a port.
#[derive(Debug)]
pub(crate) enum Index {
    None,
    All,
    At(Snippet),
}

impl Index {
    pub fn expression(&self) -> Option<&Snippet> {
        match self {
            Self::At(index) => Some(index),
            Self::None | Self::All => None,
        }
    }

    /// In its brackets, and spelt alike wherever it is the same.
    pub fn spelling(&self) -> String {
        match self {
            Self::None => String::new(),
            Self::All => "[*]".to_owned(),
            Self::At(index) => format!("[{}]", index.compact()),
        }
    }
}

impl Segment {
    pub fn expression(&self) -> Option<&Snippet> {
        self.index.expression()
    }
}

#[derive(Debug)]
pub(crate) struct End {
    pub text: Text,
    /// Absent for a port of the coupled model itself.
    pub component: Option<Segment>,
    pub port: Text,
    pub element: Index,
}

impl End {
    /// The expressions in its brackets.
    pub fn indexes(&self) -> impl Iterator<Item = &Snippet> {
        self.component.iter().filter_map(Segment::expression).chain(self.element.expression())
    }
}

/// A path of models, or of ports, which in a control may hold wildcards.
#[derive(Debug)]
pub(crate) struct Path {
    pub text: Text,
    pub segments: Vec<Segment>,
    pub port: Option<Text>,
    pub element: Index,
}

impl Path {
    /// The expressions in its brackets.
    pub fn indexes(&self) -> impl Iterator<Item = &Snippet> {
        self.segments.iter().filter_map(Segment::expression).chain(self.element.expression())
    }
}

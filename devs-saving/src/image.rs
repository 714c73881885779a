//! A saved run as plain data. This is version 1 of the file: a change here needs a new version, and a
//! way to read the old one.
//!
//! It says what the language's rules can observe, and nothing of how the kernel lays that out. Kinds and
//! message types go by name, and models by their place in `models`.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Image {
    pub constants: Constants,
    pub clock: Clock,
    pub values: Vec<Setting>,
    pub choices: Vec<Setting>,
    pub kinds: Vec<Kind>,
    pub structure: Structure,
    pub controls: Vec<Control>,
    pub pending: Pending,
    /// A line of JSON for each variable and message: those of the models, the controls, and what is pending.
    /// JSON names its fields, so it suits any type that a user can write.
    pub lines: String,
    pub notes: Vec<(String, String)>,
}

#[derive(Serialize, Deserialize)]
pub struct Constants {
    pub top: String,
    pub seed: u64,
    pub resolution: f64,
    pub is_classic: bool,
    pub max_zero_steps: u64,
    pub max_models: u64,
    pub max_messages: u64,
    pub may_grow: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Clock {
    pub time: f64,
    pub now: u64,
    pub last_step: u64,
    pub steps_at_instant: u64,
    /// Steps, internal, external and confluent transitions, messages, and changes.
    pub counts: [u64; 6],
}

#[derive(Serialize, Deserialize)]
pub struct Setting {
    pub target: String,
    pub value: String,
    pub is_used: bool,
}

/// Enough of a declaration to tell another model.
#[derive(Serialize, Deserialize)]
pub struct Kind {
    pub name: String,
    pub members: Vec<String>,
}

/// A model's place in `models`.
pub type ModelIndex = u32;

/// A model, and a place among its declared ports, the ports of its arrays, and those that were added.
pub type Port = (ModelIndex, u32);

#[derive(Serialize, Deserialize)]
pub struct Structure {
    /// Those of removed components too, since a select order may list them.
    pub names: Vec<String>,
    /// By number, so the root is first.
    pub models: Vec<Model>,
    pub next_number: u64,
    /// In an order that gives each port its couplings in the order of their making.
    pub couplings: Vec<Coupling>,
}

#[derive(Serialize, Deserialize)]
pub struct Model {
    pub number: u64,
    pub kind: u16,
    pub parent: ModelIndex,
    /// A place in `names`, and an index. The top model has none.
    pub name: Option<(u32, Option<u64>)>,
    pub body: Body,
    pub extras: Option<Box<Extras>>,
}

#[derive(Serialize, Deserialize)]
pub enum Body {
    Atomic { last: u64, next: Option<u64>, is_suspended: bool, stream: [u8; 8] },
    Coupled { has_values: bool },
}

/// What few models have.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Extras {
    pub array_counts: Vec<u16>,
    pub removed_ports: Vec<u32>,
    pub added_ports: Vec<AddedPort>,
    pub select_order: Option<String>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct AddedPort {
    pub name: String,
    pub is_input: bool,
    pub message: String,
}

#[derive(Serialize, Deserialize)]
pub struct Coupling {
    pub from: Port,
    pub to: Port,
    /// The coupled model, the place of the map in it, and the values of the loops around that.
    pub map: Option<Box<(ModelIndex, u16, Vec<usize>)>>,
    pub delay: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Control {
    pub kind: Kind,
    /// A control that has never been enabled is as its settings make it.
    pub state: Option<ControlState>,
}

#[derive(Serialize, Deserialize)]
pub struct ControlState {
    pub is_enabled: bool,
    pub stream: u64,
    pub last: u64,
    /// The next time, the period and the remaining firings of each periodic rule.
    pub periodic: Vec<(u64, u64, u64)>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Pending {
    pub messages: Vec<Message>,
    pub synchronised: Vec<Synchronised>,
    pub retained: Vec<Port>,
    pub timed_requests: Vec<(u64, Request)>,
    pub held_requests: Vec<(ModelIndex, Vec<Request>)>,
    /// An output of the top model, the number and the port of an object's sender, and its last patch there.
    pub last_patches: Vec<(Port, (u64, u16), u64)>,
    pub waking: Vec<ModelIndex>,
    /// The cause, the time and the requester of each refusal that has not been reported.
    pub refusals: Vec<(String, Option<f64>, Option<String>)>,
    pub is_stopping: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Message {
    pub tick: u64,
    pub to: Port,
    /// It is input to the top model.
    pub is_input: bool,
    /// On a coupling with a delay: the rules that accept its sender, and that sender's path.
    pub sender: Option<(Vec<u16>, String)>,
}

#[derive(Serialize, Deserialize)]
pub struct Synchronised {
    pub sender_number: u64,
    pub from: Option<Port>,
    pub to: Port,
    pub rules: Vec<u16>,
}

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub origin: Option<String>,
    pub operations: Vec<Operation>,
}

#[derive(Serialize, Deserialize)]
pub enum Operation {
    WithinParent,
    WithinRelativeLevel(usize),
    WithinAbsoluteLevel(usize),
    WithinRelativePath(String),
    WithinAbsolutePath(String),
    AddModel { name: Name, model: Vec<Blueprint>, given: String },
    RemoveModel(Name),
    ReplaceModel { name: Name, model: Vec<Blueprint>, carry: bool, given: String },
    MoveModel { name: Name, to: String, new_name: Option<Name> },
    AddCoupling(End, End, Option<f64>),
    RemoveCoupling(Option<End>, Option<End>),
    AddPort(AddedPort),
    RemovePort { name: String, is_input: bool },
    Clear,
    Select(String),
    SetParameter { name: String, value: String },
}

/// A model that a request will add. In a list, its components or presets follow it, depth first.
#[derive(Serialize, Deserialize)]
pub struct Blueprint {
    pub kind: u16,
    /// The number of instances of each component, or that of a family's presets.
    pub counts: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct Name {
    pub base: String,
    pub index: Index,
    /// The number of the model, if the name came from a handle.
    pub number: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub enum Index {
    None,
    At(u64),
    All,
}

pub type End = (Option<Name>, String);

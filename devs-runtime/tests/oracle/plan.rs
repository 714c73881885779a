//! A test case as plain data, which both simulators read.

use std::collections::BTreeMap;

pub const HORIZON: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Input,
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Retains `y`, and times out before it reads its input.
    Cell,
    /// Feeds `a` through, answers for `x`, retains `y`, and reads its input before it times out.
    Relay,
    /// Has object ports, called narrow here, so that couplings and replacements can fail to fit.
    Misfit,
}

impl Kind {
    pub fn retaining_port(self) -> &'static str {
        if self == Self::Misfit { "m" } else { "y" }
    }
}

#[derive(Clone, Debug)]
pub enum ModelPlan {
    Atomic(Kind, u64),
    Net(NetPlan),
}

/// The components `cell[..]`, `net[..]` and `relay[..]`, in that order. Atomic ones are ids.
#[derive(Clone, Debug, Default)]
pub struct NetPlan {
    pub cells: Vec<u64>,
    pub nets: Vec<NetPlan>,
    pub relays: Vec<u64>,
    pub wires: Vec<Wire>,
}

/// The `select` order that every net is declared with.
pub const DECLARED_ORDER: &str = "relay net";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WireEnd {
    /// A component field, or `self`.
    pub field: &'static str,
    pub index: usize,
    pub port: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub from: WireEnd,
    pub to: WireEnd,
    pub is_mapped: bool,
    pub delay: f64,
}

/// The map of a net's wire at `position`. Two of them do not commute.
pub fn translate(message: u64, position: usize, now: f64) -> u64 {
    (message * 3 + position as u64 + now as u64) % 100_003
}

#[derive(Clone, Debug)]
pub enum Address {
    Parent,
    RelativeLevel(usize),
    AbsoluteLevel(usize),
    RelativePath(String),
    AbsolutePath(String),
}

/// Names and ends are spelt as in model XML.
#[derive(Clone, Debug)]
pub enum Operation {
    AddModel(String, ModelPlan),
    RemoveModel(String),
    ReplaceModel(String, ModelPlan),
    MoveModel {
        name: String,
        to: String,
        new_name: Option<String>,
    },
    AddCoupling(String, String, Option<f64>),
    RemoveCoupling(String, String),
    RemoveCouplingsFrom(String),
    RemoveCouplingsTo(String),
    AddPort {
        name: &'static str,
        side: Side,
        is_narrow: bool,
    },
    RemovePort(&'static str, Side),
    Clear,
    Select(String),
    /// Sets `bias`, which only cells and relays have.
    SetParameter(String, u64),
}

#[derive(Clone, Debug, Default)]
pub struct Change {
    pub actions: Vec<(Address, Vec<Operation>)>,
    pub waits_for_timeout: bool,
}

#[derive(Clone, Debug, Default)]
pub struct ControlPlan {
    pub seed: u64,
    pub is_enabled: bool,
    /// `from` and `to` of the rule that reads its message.
    pub typed: [&'static str; 2],
    /// `from`, `to` and `type` of the rule that does not.
    pub untyped: [&'static str; 3],
    /// `of` and `model`.
    pub schedule: [&'static str; 2],
    pub first: f64,
    /// Of the rule that starts at `first`, and of the one that starts after its period.
    pub times: [usize; 2],
    /// How many controls the case has, for switching.
    pub peers: usize,
}

pub fn control_name(position: usize) -> String {
    format!("Control{position}")
}

/// What the host program does.
#[derive(Clone, Debug)]
pub enum Call {
    Step,
    RunUntil(f64),
    Inject(f64, &'static str, u64),
    Apply(Change),
    ApplyAt(f64, Change),
    Switch(usize, bool),
}

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub top: NetPlan,
    pub is_classic: bool,
    pub ticks_per_unit: f64,
    pub max_zero_steps: u64,
    /// What an observer watches in the second run. That keeps the kernel off its fast paths, but must change nothing.
    pub watched: &'static str,
    pub threads: usize,
    pub controls: Vec<ControlPlan>,
    /// Chosen while the naive simulator runs, so that most of them suit the structure they meet.
    pub calls: Vec<Call>,
    /// Likewise; by the requester's id and turn.
    pub requests: BTreeMap<(u64, u32), Change>,
}

//! Where other simulators and other processes meet the kernel. All that talks to them is in
//! `devs-cosim`.

use std::cell::Cell;

use crate::control::steering::Effect;
use crate::control::transit::Verdict;
use crate::kernel::{Address, Kernel};
use crate::model::dispatch::{Overflow, Sent};
use crate::{Cause, Context, Error, Kinds, Request, Steering};
use devs_core::info::{VariableInfo, carry_state};
use devs_core::values::time::{Clock, Tick};

/// How far an outside simulator has got.
#[derive(Clone, Copy)]
pub enum Lead {
    /// To this time, with nothing to say.
    Silent(f64),
    /// To this time, at which its model must time out.
    Due(f64),
    /// It will never say anything again unless it is spoken to.
    Idle,
}

/// An atomic model that stands for an outside simulator.
pub trait Leader {
    /// Called before the clock leaves `now` for `limit`. If they are equal, the run ends there.
    fn go_first(&mut self, now: f64, limit: f64) -> Result<Lead, String>;
}

/// An outside simulator that a control has attached.
pub trait Partner<K: Kinds>: Send {
    fn take(&mut self, parcel: Parcel<K>) -> Result<(), String>;

    /// As [`Leader::go_first`]. What it has to say goes through `inlet`.
    fn go_first(&mut self, now: f64, limit: f64, inlet: &mut dyn Inlet<K>) -> Result<Lead, String>;
}

/// A message that a rule has handed to its partner.
pub struct Parcel<K: Kinds> {
    pub rule: u16,
    pub time: f64,
    /// The ports at the ends of its route.
    pub from: String,
    pub to: String,
    pub message: K::Message,
    pub(crate) address: Address,
    /// What earlier rules have delayed it by.
    pub(crate) delay: f64,
}

/// The ways into a run. A time that has passed means now.
pub trait Inlet<K: Kinds> {
    fn top_inputs(&self) -> Vec<String>;
    /// These refuse a pattern that matches nothing.
    fn check_target(&self, pattern: &str) -> Result<(), String>;
    fn check_model(&self, path: &str) -> Result<(), String>;
    fn inject(&mut self, time: f64, pattern: &str, data: &str) -> Result<(), String>;
    fn release(&mut self, time: f64, parcel: Parcel<K>);
    fn request(&mut self, time: f64, request: Request<K>);
}

/// From a message rule: gives the partner the message itself, or else a copy.
pub fn hand_over(rule: u16, is_copy: bool, verdict: &mut Verdict, cx: &mut Steering) {
    verdict.is_dropped |= !is_copy;
    cx.effects.push(Effect::HandOver { rule, delay: verdict.delay });
}

pub enum Attachment<K: Kinds> {
    Partner(Box<dyn Partner<K>>),
    Part(PartPlan, Reach<K>),
}

/// Makes the placement of all the parts of a run, given its resolution and its limit on messages.
pub type Open<K> = fn(&[PartPlan], f64, u64) -> Box<dyn Placement<K>>;

pub(crate) type Step<K> = fn(&mut Kernel<K>, usize) -> Result<(), Error>;

/// The step is named here, so that only a program with parts compiles it.
pub struct Reach<K: Kinds>(pub(crate) Open<K>, pub(crate) Step<K>);

impl<K: Kinds> Attachment<K> {
    pub fn part(plan: PartPlan, open: Open<K>) -> Self {
        Self::Part(plan, Reach(open, Kernel::step_with_parts))
    }
}

/// Models that are to live in another process.
#[derive(Clone)]
pub struct PartPlan {
    pub name: String,
    /// Patterns, separated by white space.
    pub models: String,
    pub patience: f64,
}

/// What the kernel asks of a model in another process.
pub enum Task<'a, K: Kinds> {
    Start(Birth<'a, K>),
    Send,
    /// Has no report.
    Receive(u16, K::Message),
    Transition {
        cause: Cause,
        is_watched: bool,
    },
    Feed(u16, K::Message),
    Answer(u16),
    /// Has no report.
    Leave,
}

pub struct Birth<'a, K> {
    pub part: usize,
    pub kind: u16,
    /// With its parameters, and before `init`.
    pub model: &'a K,
    pub stream: u64,
    pub number: u64,
    pub predecessor: Option<u32>,
    pub is_watched: bool,
}

/// A [`Next`](crate::Next) as plain data.
pub type Plan = (u8, u64);

pub struct Report<K: Kinds> {
    pub sent: Vec<(u16, K::Message)>,
    pub plan: Plan,
}

/// The other processes of a run.
pub trait Placement<K: Kinds>: Send {
    /// `clock` is now, and the time of the model's last transition, in ticks.
    fn queue(&mut self, slot: u32, clock: (u64, u64), task: Task<K>) -> Result<(), String>;
    /// Sets the parts to work.
    fn flush(&mut self) -> Result<(), String>;
    /// Waits for the oldest report of the slot's part. `stand_in` gets the model's requests, and
    /// its state if it is watched.
    fn report(&mut self, slot: u32, stand_in: &mut K) -> Result<Report<K>, String>;
}

thread_local! {
    /// The number of the lodger that is running.
    static LODGER: Cell<Option<u64>> = const { Cell::new(None) };
    static IS_CROSSING: Cell<bool> = const { Cell::new(false) };
}

pub(crate) fn running_lodger() -> Option<u64> {
    LODGER.get()
}

pub(crate) fn is_crossing() -> bool {
    IS_CROSSING.get()
}

/// Within `work`, messages are written and read with what their printed form leaves out.
pub fn crossing<T>(work: impl FnOnce() -> T) -> T {
    IS_CROSSING.set(true);
    let outcome = work();
    IS_CROSSING.set(false);
    outcome
}

/// An atomic model whose kernel is in another process.
pub struct Lodger<K> {
    pub model: K,
    pub variables: &'static [VariableInfo],
    clock: Clock,
    stream: Cell<u64>,
    number: u64,
}

impl<K: Kinds> Lodger<K> {
    pub fn new(model: K, kind: u16, resolution: f64, stream: u64, number: u64) -> Self {
        let (variables, clock) = (K::MODELS[usize::from(kind)].info.variables, Clock::new(resolution));
        Self { model, variables, clock: clock.unwrap_or(Clock::NANO), stream: Cell::new(stream), number }
    }

    fn run<T>(&mut self, (now, last): (Tick, Tick), work: impl FnOnce(&mut K, &Context) -> T) -> T {
        LODGER.set(Some(self.number));
        let outcome = work(&mut self.model, &Context::new(&self.clock, now, last, &self.stream, None));
        LODGER.set(None);
        outcome
    }

    pub fn init(&mut self, clock: (u64, u64), predecessor: Option<&Self>) {
        self.run(clock, K::init);
        if let Some(old) = predecessor {
            carry_state((old.model.inspect(), old.variables), (self.model.inspect_mut(), self.variables));
        }
    }

    pub fn transition(&mut self, clock: (u64, u64), cause: Cause) -> Plan {
        self.run(clock, |model, cx| model.transition(cause, cx)).to_bits()
    }

    /// What it sends at its timeout, or else in answer to a message on a feed-through port. It fails
    /// if that is far beyond `most` messages, so that an endless loop cannot take all memory.
    pub fn send(
        &mut self,
        clock: (u64, u64),
        fed: Option<(u16, K::Message)>,
        most: u64,
    ) -> Vec<(u16, K::Message)> {
        let mut rest = Overflow::new(most);
        let mut sent = Sent { first: None, rest: &mut rest };
        self.run(clock, |model, cx| match fed {
            Some((port, message)) => model.feed_through(port, message, cx, &mut sent),
            None => model.output(cx, &mut sent),
        });
        sent.first.into_iter().chain(rest.drain(..)).collect()
    }

    pub fn answer(&mut self, clock: (u64, u64), port: u16) -> Option<K::Message> {
        self.run(clock, |model, cx| model.synchronised(port, cx))
    }

    /// Those for the end of the step, and those for its next timeout.
    pub fn take_requests(&mut self) -> [Vec<Request<K>>; 2] {
        let lists = self.model.executive().map(|executive| [&mut executive.prompt, &mut executive.held]);
        lists.map(|lists| lists.map(std::mem::take)).unwrap_or_default()
    }
}

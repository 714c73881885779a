//! Models that run in other processes: what the kernel asks of them, and how they run there.

use std::cell::Cell;

use devs_core::info::{Extents, VariableInfo, carry_state};
use devs_core::values::time::{Clock, Tick};

use crate::modelling::process::as_remote_model;
use crate::modelling::sending::{Overflow, Sent};
use crate::{Cause, Context, Kinds, Request};

/// Makes the placement of all the parts of a run, given its resolution and its limit on messages.
pub type Open<K> = fn(&[PartPlan], f64, u64) -> Box<dyn Placement<K>>;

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

/// An atomic model whose kernel is in another process.
pub struct RemoteModel<K> {
    pub model: K,
    pub variables: &'static [VariableInfo],
    clock: Clock,
    stream: Cell<u64>,
    number: u64,
}

impl<K: Kinds> RemoteModel<K> {
    pub fn new(mut model: K, kind: u16, resolution: f64, stream: u64, number: u64) -> Self {
        if let Some(model) = model.inspect_mut() {
            model.size_arrays(&mut Extents::after(K::MODELS[usize::from(kind)].info.ports.len()));
        }
        let (variables, clock) = (K::MODELS[usize::from(kind)].info.variables, Clock::new(resolution));
        Self { model, variables, clock: clock.unwrap_or(Clock::NANO), stream: Cell::new(stream), number }
    }

    fn run<T>(&mut self, (now, last): (Tick, Tick), work: impl FnOnce(&mut K, &Context) -> T) -> T {
        let cx = Context::new(&self.clock, now, last, &self.stream, None);
        as_remote_model(self.number, || work(&mut self.model, &cx))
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
        let mut sent = Sent::new(&mut rest);
        self.run(clock, |model, cx| match fed {
            Some((port, message)) => model.feed_through(port, message, cx, &mut sent),
            None => sent.first = model.output(cx, sent.rest),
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

//! The arms of the `match`es that `kinds!` generates.
//!
//! Each arm starts with the same call for its type, so that the compiler reports a type that does
//! not qualify once, and not in every arm.

use std::ops::{Deref, DerefMut};

use super::array::locate;
use super::atomic::{behave, sealed};
use super::coupled::Compose;
use super::kinds::Blueprint;
use super::kinds::Kinds;
use super::payload::Payload;
use crate::control::rules::{Call, Governs, Injects, Rules};
use crate::modelling::leader::Leader;
use crate::{
    Behavior, Cause, Component, Context, Control, Data, Executive, Next, Out, Port, Steering, Value,
};
use devs_core::values::data::{Variable, parse_data};

/// Ties an atomic model to the kinds that it may ask for.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an atomic model of `{K}`",
    note = "a coupled model belongs in the `coupled` list of `kinds!`, and a family in `families`",
    note = "an atomic one needs `#[derive(Atomic)]`, and its `Executive` must name `{K}`"
)]
pub trait Asks<K: Kinds> {
    #[inline(always)]
    fn executive(&mut self) -> Option<&mut Executive<K>> {
        None
    }
}

/// What one model sent, as port indexes and messages. The first stays in registers.
pub struct Sent<'a, K: Kinds> {
    pub(crate) first: Option<(u16, K::Message)>,
    pub(crate) rest: &'a mut Overflow<K::Message>,
}

/// The messages that a model sent after its first.
#[allow(missing_docs, reason = "it is for the kernel alone")]
pub struct Overflow<M> {
    messages: Vec<(u16, M)>,
    pub most: u64,
}

impl<M> Overflow<M> {
    pub fn new(most: u64) -> Self {
        Self { messages: Vec::new(), most }
    }

    /// The limit is looked at only where the list must grow.
    #[inline(always)]
    fn push(&mut self, entry: (u16, M)) {
        if self.messages.len() == self.messages.capacity() && self.messages.len() as u64 > self.most {
            crate::fail(too_many_messages(self.most));
        }
        self.messages.push(entry);
    }
}

impl<M> Default for Overflow<M> {
    fn default() -> Self {
        Self::new(u64::MAX)
    }
}

impl<M> Deref for Overflow<M> {
    type Target = Vec<(u16, M)>;

    fn deref(&self) -> &Self::Target {
        &self.messages
    }
}

impl<M> DerefMut for Overflow<M> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.messages
    }
}

#[cold]
pub(crate) fn too_many_messages(most: u64) -> String {
    format!(
        "more than {most} messages at one instant; do they multiply in a loop? `--max-messages` moves the limit"
    )
}

struct Sending<'a, 'b, K: Kinds, M> {
    model: &'a M,
    sent: &'a mut Sent<'b, K>,
    cx: &'a Context<'a>,
}

impl<K: Kinds, M: Component<Payload: Payload<K>>> sealed::Collect<M> for Sending<'_, '_, K, M> {
    #[inline(always)]
    fn collect(&mut self, port: u16, payload: M::Payload) {
        let entry = (port, payload.into_message());
        if self.sent.first.is_none() {
            self.sent.first = Some(entry);
        } else {
            self.sent.rest.push(entry);
        }
    }

    fn sender(&self) -> u64 {
        self.cx.number()
    }

    #[inline(always)]
    fn index_of<T>(&self, port: Port<M, T, Out>) -> u16 {
        port.index_in(self.model)
    }
}

/// An atomic model in terms of the message enum of `K`.
pub trait Dispatch<K: Kinds, M>: Copy {
    fn init(self, model: &mut M, cx: &Context);
    fn output(self, model: &M, cx: &Context, sent: &mut Sent<K>);
    fn receive(self, model: &mut M, port: u16, message: K::Message);
    fn transition(self, model: &mut M, cause: Cause, cx: &Context) -> Next;
    #[inline(always)]
    fn take_input(self, model: &mut M, port: u16, message: K::Message, cx: &Context) -> Next {
        self.receive(model, port, message);
        self.transition(model, Cause::External, cx)
    }
    fn feed_through(self, model: &M, port: u16, message: K::Message, cx: &Context, sent: &mut Sent<K>);
    fn synchronised(self, model: &M, port: u16, cx: &Context) -> Option<K::Message>;
    fn executive(self, model: &mut M) -> Option<&mut Executive<K>>;
    fn leader(self, model: &mut M) -> Option<&mut dyn Leader>;
    fn final_report(self, model: &M, is_exhausted: bool) -> Option<String>;
    fn notify(self, model: &mut M, cx: &Context, notice: Notice) -> Next;
}

#[inline(always)]
pub fn atomic<K: Kinds, M: Behavior + Asks<K> + Component<Payload: Payload<K>>>() -> impl Dispatch<K, M> {
    Direct
}

/// What is done to a living model from outside.
#[derive(Clone, Copy)]
pub enum Notice {
    /// Its random stream is new.
    NewSeed,
    /// Some of its parameters have been set, by a request that may yet be refused.
    ProposedParameters,
    /// They stay. The flag says that the model has a timeout.
    NewParameters(bool),
    /// The statistics in its variables are about to be restarted.
    Restart,
}

#[derive(Clone, Copy)]
struct Direct;

impl<K: Kinds, M: Behavior + Asks<K> + Component<Payload: Payload<K>>> Dispatch<K, M> for Direct {
    #[inline]
    fn init(self, model: &mut M, cx: &Context) {
        model.seed_streams(cx.rng());
        model.init(cx);
    }

    #[inline(always)]
    fn output(self, model: &M, cx: &Context, sent: &mut Sent<K>) {
        model.output(cx, &mut Sending { model, sent, cx });
    }

    #[inline(always)]
    fn receive(self, model: &mut M, port: u16, message: K::Message) {
        if M::HAS_ARRAYS {
            let (declared, element) = locate(model, port);
            if let Some(payload) = Payload::from_message(declared, message) {
                model.receive_at(payload, element);
            }
        } else if let Some(payload) = Payload::from_message(port, message) {
            model.receive(payload);
        }
    }

    #[inline(always)]
    fn transition(self, model: &mut M, cause: Cause, cx: &Context) -> Next {
        let next = behave(model, cause, cx);
        if model.executive().is_some_and(|executive| executive.has_requests()) {
            cx.asked.set(true);
        }
        next
    }

    #[inline]
    fn feed_through(self, model: &M, port: u16, message: K::Message, cx: &Context, sent: &mut Sent<K>) {
        if let Some(payload) = Payload::from_message(port, message) {
            model.feed_through(payload, cx, &mut Sending { model, sent, cx });
        }
    }

    #[inline]
    fn synchronised(self, model: &M, port: u16, cx: &Context) -> Option<K::Message> {
        model.synchronised(port, cx).map(Payload::into_message)
    }

    #[inline]
    fn executive(self, model: &mut M) -> Option<&mut Executive<K>> {
        model.executive()
    }

    #[inline]
    fn leader(self, model: &mut M) -> Option<&mut dyn Leader> {
        model.leader()
    }

    #[inline(always)]
    fn final_report(self, model: &M, is_exhausted: bool) -> Option<String> {
        model.final_report(is_exhausted)
    }

    fn notify(self, model: &mut M, cx: &Context, notice: Notice) -> Next {
        match notice {
            Notice::NewSeed => {
                model.seed_streams(cx.rng());
                model.after_new_seed(cx);
            }
            Notice::ProposedParameters => model.check_parameters(),
            Notice::NewParameters(is_waiting) => {
                let next = model.after_new_parameters(cx, is_waiting);
                cx.asked.set(model.executive().is_some_and(|executive| executive.has_requests()));
                return next;
            }
            Notice::Restart => model.restart_counts(cx),
        }
        Next::IGNORE
    }
}

pub trait CoupledDispatch<K: Kinds, M> {
    fn composition(self, model: &M) -> &dyn Compose<K>;
    fn composition_mut(self, model: &mut M) -> &mut dyn Compose<K>;
    fn put(self, model: &mut M, field: usize, instances: Vec<Blueprint<K>>);
    fn translate(
        self,
        model: &M,
        site: u16,
        indexes: &[usize],
        now: f64,
        message: K::Message,
    ) -> Option<K::Message>;
}

#[inline(always)]
pub fn coupled<K: Kinds, M: Compose<K>>() -> impl CoupledDispatch<K, M> {
    Direct
}

impl<K: Kinds, M: Compose<K>> CoupledDispatch<K, M> for Direct {
    fn composition(self, model: &M) -> &dyn Compose<K> {
        model
    }

    fn composition_mut(self, model: &mut M) -> &mut dyn Compose<K> {
        model
    }

    fn put(self, model: &mut M, field: usize, instances: Vec<Blueprint<K>>) {
        model.put(field, instances);
    }

    #[inline(always)]
    fn translate(
        self,
        model: &M,
        site: u16,
        indexes: &[usize],
        now: f64,
        message: K::Message,
    ) -> Option<K::Message> {
        model.translate(site, indexes, now, message)
    }
}

pub trait ControlDispatch<K: Kinds, C> {
    fn governor(self, control: &C) -> &dyn Governs<K>;
    fn governor_mut(self, control: &mut C) -> &mut dyn Governs<K>;
    fn steer(self, control: &mut C, call: Call<K>, cx: &mut Steering);
    fn take_injected(self, control: &mut C, target: u16) -> Option<K::Message>;
}

#[inline(always)]
pub fn control<K: Kinds, C: Control + Rules<K> + Injects<K>>() -> impl ControlDispatch<K, C> {
    Direct
}

impl<K: Kinds, C: Control + Rules<K> + Injects<K>> ControlDispatch<K, C> for Direct {
    fn governor(self, control: &C) -> &dyn Governs<K> {
        control
    }

    fn governor_mut(self, control: &mut C) -> &mut dyn Governs<K> {
        control
    }

    #[inline(always)]
    fn steer(self, control: &mut C, call: Call<K>, cx: &mut Steering) {
        control.steer(call, cx);
    }

    fn take_injected(self, control: &mut C, target: u16) -> Option<K::Message> {
        control.take_injected(target)
    }
}

pub trait DataDispatch<T> {
    fn copy(self, value: &T) -> T;
    fn value(self, value: &T) -> Value<'_>;
    fn variable(self, value: &mut T) -> &mut dyn Variable;
    fn parse(self, text: &str) -> Result<T, String>;
}

#[inline(always)]
pub fn data<T: Data>() -> impl DataDispatch<T> {
    Direct
}

impl<T: Data> DataDispatch<T> for Direct {
    #[inline(always)]
    fn copy(self, value: &T) -> T {
        value.clone()
    }

    fn value(self, value: &T) -> Value<'_> {
        devs_core::values::data::data_value(value)
    }

    fn variable(self, value: &mut T) -> &mut dyn Variable {
        value
    }

    fn parse(self, text: &str) -> Result<T, String> {
        parse_data(text)
    }
}

//! The arms of the `match`es that `kinds!` generates.
//!
//! Each arm starts with the same call for its type, so that the compiler reports a type that does
//! not qualify once, and not in every arm.

use devs_core::structure::Hop;

use super::array::locate;
use super::atomic::behave;
use super::coupled::Compose;
use super::kinds::Blueprint;
use super::kinds::Kinds;
use super::payload::Payload;
use super::sending::{OnPort, Outlets, Overflow, Sending, Sent};
use super::shared_call::SharedCall;
use crate::control::rules::{Call, Governs, Injects, Rules};
use crate::modelling::leader::Leader;
use crate::{Behavior, Cause, Component, Context, Control, Data, Executive, Next, Steering, Value};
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

/// What a model has done at its timeout on the fast path.
pub struct Timeout<'r, K: Kinds> {
    pub first: Option<OnPort<K>>,
    /// Set if it has made its transition too, with the hops of that message.
    pub direct: Option<(Next, &'r [Hop])>,
}

/// An atomic model in terms of the message enum of `K`.
pub trait Dispatch<K: Kinds, M>: Copy {
    fn init(self, model: &mut M, cx: &Context);
    fn output(self, model: &M, cx: &Context, rest: &mut Overflow<K::Message>) -> Option<OnPort<K>>;
    fn receive(self, model: &mut M, port: u16, message: K::Message);
    fn transition(self, model: &mut M, cause: Cause, cx: &Context) -> Next;
    fn time_out<'r>(
        self,
        model: &mut M,
        cx: &Context,
        rest: &mut Overflow<K::Message>,
        outlets: Outlets<'_, 'r>,
    ) -> Timeout<'r, K>;
    fn has_no_queues(self, model: &M) -> bool;
    fn take_input(self, model: &mut M, port: u16, message: K::Message, cx: &Context) -> Next;
    fn call(self, model: &mut M, call: &mut SharedCall<K>, cx: &Context) -> Next;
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
    fn output(self, model: &M, cx: &Context, rest: &mut Overflow<K::Message>) -> Option<OnPort<K>> {
        let (mut sent, cx) = (Sent::<K>::new(rest), &cx.copy());
        model.output(cx, &mut Sending { model, sent: &mut sent, cx });
        sent.first
    }

    #[inline(always)]
    fn receive(self, model: &mut M, port: u16, message: K::Message) {
        if M::HAS_ARRAYS {
            let (declared, element) = locate(model, port);
            if let Some(payload) = Payload::from_message(declared, message) {
                model.receive_at(payload, element);
            }
        } else if let Some(payload) = Payload::from_message(if M::HAS_ONE_INPUT { 0 } else { port }, message)
        {
            model.receive(payload);
        }
    }

    #[inline(always)]
    fn transition(self, model: &mut M, cause: Cause, cx: &Context) -> Next {
        let next = behave(model, cause, &cx.copy());
        if model.executive().is_some_and(|executive| executive.has_requests()) {
            cx.asked.set(true);
        }
        next
    }

    #[inline(always)]
    fn time_out<'r>(
        self,
        model: &mut M,
        cx: &Context,
        rest: &mut Overflow<K::Message>,
        mut outlets: Outlets<'_, 'r>,
    ) -> Timeout<'r, K> {
        let (mut sent, own) = (Sent::<K>::new(rest), &cx.copy());
        model.output(own, &mut Sending { model, sent: &mut sent, cx: own });
        let Some(hops) = outlets.direct_hops(&mut sent) else {
            return Timeout { first: sent.first, direct: None };
        };
        let next = Dispatch::<K, M>::transition(self, model, Cause::Internal, cx).following(Cause::Internal);
        Timeout { first: sent.first, direct: Some((next, hops)) }
    }

    #[inline(always)]
    fn has_no_queues(self, model: &M) -> bool {
        model.has_no_queues()
    }

    #[inline(always)]
    fn take_input(self, model: &mut M, port: u16, message: K::Message, cx: &Context) -> Next {
        Dispatch::<K, M>::receive(self, model, port, message);
        Dispatch::<K, M>::transition(self, model, Cause::External, cx)
    }

    #[inline(always)]
    fn call(self, model: &mut M, call: &mut SharedCall<K>, cx: &Context) -> Next {
        if let Some(sent) = &mut call.sent {
            let cx = &cx.copy();
            model.output(cx, &mut Sending { model, sent, cx });
            if !call.is_direct() {
                return Next::IGNORE;
            }
        } else if let Some((port, message)) = call.input.take() {
            Dispatch::<K, M>::receive(self, model, port, message);
        }
        Dispatch::<K, M>::transition(self, model, call.cause, cx)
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

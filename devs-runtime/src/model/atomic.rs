//! The behaviour of atomic models.

use super::info::Inspect;
use super::kinds::Kinds;
use super::payload::Payload;
use crate::{Component, Context, Executive, In, Next, Object, ObjectOutput, Out, Patch, Port};

/// A struct with `#[derive(Atomic)]`.
pub trait Atomic: Component + Inspect {
    #[doc(hidden)]
    fn receive(&mut self, payload: Self::Payload);

    #[doc(hidden)]
    fn discard_input(&mut self);

    /// Answers a message on a feed-through port.
    #[doc(hidden)]
    fn feed_through(&self, _payload: Self::Payload, _cx: &Context, _out: &mut impl Outbox<Self>) {}

    /// The value with which an output synchronises.
    #[doc(hidden)]
    fn synchronised(&self, _port: u16, _cx: &Context) -> Option<Self::Payload> {
        None
    }
}

/// Where an atomic model puts what it sends.
pub trait Outbox<M: Component>: sealed::Collect<M> {
    /// Sends `value` on `port`.
    #[inline(always)]
    fn send<T>(&mut self, port: Port<M, T, Out>, value: T) {
        self.collect(port.index, (port.wrap)(value));
    }

    /// Sends the fields of `value` that differ from what `output` last published, if any do.
    fn publish<T: Object>(&mut self, port: Port<M, Patch<T>, Out>, output: &ObjectOutput<T>, value: T) {
        if let Some(patch) = output.update((self.sender(), port.index), value) {
            self.send(port, patch);
        }
    }
}

impl<M: Component, C: sealed::Collect<M>> Outbox<M> for C {}

pub(crate) mod sealed {
    pub trait Collect<M: crate::Component> {
        fn collect(&mut self, port: u16, payload: M::Payload);
        fn sender(&self) -> u64;
    }
}

/// What an atomic model does. Every method is provided: the model is passive and ignores input.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no behaviour",
    note = "implement `Behavior` or `Textbook` for it"
)]
#[allow(unused_variables)]
pub trait Behavior: Atomic {
    /// The first time advance, where it is a constant. Otherwise write [`start`](Self::start).
    const FIRST: Next = Next::NEVER;

    /// Gives the state its first values. The parameters are final by now.
    fn init(&mut self, cx: &Context) {}

    /// The first time advance. State that is carried over from a replaced model is in place by now.
    fn start(&mut self, cx: &Context) -> Next {
        Self::FIRST
    }

    /// Sends, just before the internal or confluent transition.
    fn output(&self, cx: &Context, out: &mut impl Outbox<Self>) {}

    /// The transition when the time advance has run out.
    fn internal(&mut self, cx: &Context) -> Next {
        Next::NEVER
    }

    /// The transition when input has arrived.
    fn external(&mut self, cx: &Context) -> Next {
        Next::IGNORE
    }

    /// The transition when both happen at once: by default the internal one, then the external.
    #[inline]
    fn confluent(&mut self, cx: &Context) -> Next {
        let next = self.internal(cx);
        cx.reset_elapsed();
        next.then(self.external(cx))
    }
}

/// An atomic model as the textbooks write it, with a time-advance function of the state.
///
/// Implement this instead of [`Behavior`]. The time advance is asked after every transition.
#[allow(unused_variables)]
pub trait Textbook: Atomic {
    /// The time advance, ta(s); infinity for a passive state.
    fn time_advance(&self) -> f64;

    /// The output function, λ(s).
    fn lambda(&self, out: &mut impl Outbox<Self>) {}

    /// The internal transition, δint(s).
    fn delta_int(&mut self, cx: &Context) {}

    /// The external transition, δext(s, e, x): `cx` has the elapsed time, and the inputs the bags.
    fn delta_ext(&mut self, cx: &Context) {}

    /// The confluent transition, δcon(s, x): by default δext(δint(s), 0, x).
    fn delta_con(&mut self, cx: &Context) {
        self.delta_int(cx);
        cx.reset_elapsed();
        self.delta_ext(cx);
    }
}

#[diagnostic::do_not_recommend]
impl<M: Textbook> Behavior for M {
    fn start(&mut self, _: &Context) -> Next {
        Next::after(self.time_advance())
    }

    #[inline]
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.lambda(out);
    }

    #[inline]
    fn internal(&mut self, cx: &Context) -> Next {
        self.delta_int(cx);
        Next::after(self.time_advance())
    }

    #[inline]
    fn external(&mut self, cx: &Context) -> Next {
        self.delta_ext(cx);
        Next::after(self.time_advance())
    }

    #[inline]
    fn confluent(&mut self, cx: &Context) -> Next {
        self.delta_con(cx);
        Next::after(self.time_advance())
    }
}

/// Why a model makes a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// It was created.
    Start,
    /// Its time advance ran out.
    Internal,
    /// Input arrived.
    External,
    /// Both at once.
    Confluent,
}

#[inline(always)]
pub(crate) fn behave<M: Behavior>(model: &mut M, cause: Cause, cx: &Context) -> Next {
    let next = match cause {
        Cause::Start => return model.start(cx),
        Cause::Internal => return model.internal(cx),
        Cause::External => model.external(cx),
        Cause::Confluent => model.confluent(cx),
    };
    model.discard_input();
    next
}

/// Ties an atomic model to the kinds that it may ask for.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an atomic model of `{K}`",
    note = "it needs `#[derive(Atomic)]`, and its `Executive` must name `{K}`"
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
    pub(crate) rest: &'a mut Vec<(u16, K::Message)>,
}

struct Sending<'a, 'b, K: Kinds> {
    sent: &'a mut Sent<'b, K>,
    cx: &'a Context<'a>,
}

impl<K: Kinds, M: Component<Payload: Payload<K>>> sealed::Collect<M> for Sending<'_, '_, K> {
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
}

/// The arms of the generated `match`es: an atomic model in terms of the message enum of `K`.
pub trait Dispatch<K: Kinds>: Behavior + Asks<K> + Component<Payload: Payload<K>> {
    #[inline]
    fn dispatch_init(&mut self, cx: &Context) {
        self.init(cx);
    }

    #[inline]
    fn dispatch_executive(&mut self) -> Option<&mut Executive<K>> {
        self.executive()
    }

    #[inline(always)]
    fn dispatch_output(&self, cx: &Context, sent: &mut Sent<K>) {
        self.output(cx, &mut Sending { sent, cx });
    }

    #[inline(always)]
    fn dispatch_transition(&mut self, cause: Cause, cx: &Context) -> Next {
        let next = behave(self, cause, cx);
        if self.executive().is_some_and(|executive| executive.has_requests()) {
            cx.asked.set(true);
        }
        next
    }

    #[inline(always)]
    fn dispatch_receive(&mut self, port: u16, message: K::Message) {
        if let Some(payload) = Payload::from_message(port, message) {
            self.receive(payload);
        }
    }

    #[inline]
    fn dispatch_feed_through(&self, port: u16, message: K::Message, cx: &Context, sent: &mut Sent<K>) {
        if let Some(payload) = Payload::from_message(port, message) {
            self.feed_through(payload, cx, &mut Sending { sent, cx });
        }
    }

    #[inline]
    fn dispatch_synchronised(&self, port: u16, cx: &Context) -> Option<K::Message> {
        self.synchronised(port, cx).map(Payload::into_message)
    }
}

impl<K: Kinds, M: Behavior + Asks<K> + Component<Payload: Payload<K>>> Dispatch<K> for M {}

pub(crate) fn put<M: Atomic, T>(model: &mut M, port: Port<M, T, In>, value: T) {
    model.receive((port.wrap)(value));
}

//! The behaviour of atomic models.

use crate::modelling::leader::Leader;
use crate::{Component, Context, In, Next, Object, ObjectOutput, Out, Patch, Port};
use devs_core::info::Inspect;

/// A struct with `#[derive(Atomic)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an atomic model",
    note = "put `#[derive(Atomic)]` on its declaration"
)]
pub trait Atomic: Component + Inspect {
    #[doc(hidden)]
    fn receive(&mut self, payload: Self::Payload);

    /// The same in a model with arrays of ports. `element` counts only for one of those.
    #[doc(hidden)]
    fn receive_at(&mut self, _payload: Self::Payload, _element: usize) {}

    #[doc(hidden)]
    fn discard_input(&mut self);

    /// Whether all plain inputs are empty, and have never held two messages.
    #[doc(hidden)]
    fn has_no_queues(&self) -> bool;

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
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[derive(Atomic)]
/// struct Bell {
///     stroke: Output<u8>,
/// }
///
/// impl Behavior for Bell {
///     const FIRST: Next = Next::after(2.0);
///
///     fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
///         out.send(Self::STROKE, 1);
///         out.send(Self::STROKE, 2);
///     }
/// }
///
/// assert_eq!(Harness::new(Bell::default()).run_until(9.0).take(Bell::STROKE), [(2.0, 1), (2.0, 2)]);
/// ```
pub trait Outbox<M: Component>: sealed::Collect<M> {
    /// Sends `value` on `port`.
    #[inline(always)]
    fn send<T>(&mut self, port: Port<M, T, Out>, value: T) {
        let index = if M::HAS_ARRAYS { self.index_of(port) } else { port.index };
        self.collect(index, (port.wrap)(value));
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
        fn index_of<T>(&self, port: crate::Port<M, T, crate::Out>) -> u16;
    }
}

/// What an atomic model does. Every method is provided: the model is passive and ignores input.
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[derive(Atomic)]
/// struct Watchdog {
///     pat: Input,
///     bark: Output,
/// }
///
/// impl Behavior for Watchdog {
///     const FIRST: Next = Next::after(5.0);
///
///     fn external(&mut self, _: &Context) -> Next {
///         Self::FIRST
///     }
///
///     fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
///         out.send(Self::BARK, ());
///     }
/// }
///
/// let mut dog = Harness::new(Watchdog::default());
/// assert_eq!(dog.inject(3.0, Watchdog::PAT, ()).run_until(20.0).take(Watchdog::BARK), [(8.0, ())]);
/// ```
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
    #[inline(always)]
    fn confluent(&mut self, cx: &Context) -> Next {
        let next = self.internal(cx);
        cx.reset_elapsed();
        next.then(self.external(cx))
    }

    /// Fails if the parameters that a request or a branch has set are not valid.
    #[doc(hidden)]
    fn check_parameters(&self) {}

    /// Restarts the statistics that are no `Tally`, `TimeWeighted` or `Quantiles`.
    #[doc(hidden)]
    fn restart_counts(&mut self, cx: &Context) {}

    /// Runs when a request or a branch has set parameters of this model. `is_waiting` says that it has a timeout.
    #[doc(hidden)]
    fn after_new_parameters(&mut self, cx: &Context, is_waiting: bool) -> Next {
        Next::IGNORE
    }

    /// Runs when a branch of a saved run has given this model a new random stream.
    #[doc(hidden)]
    fn after_new_seed(&mut self, cx: &Context) {}

    /// What the user should know of this model when a run ends. `is_exhausted` says that nothing at all is due.
    #[doc(hidden)]
    #[inline(always)]
    fn final_report(&self, is_exhausted: bool) -> Option<String> {
        None
    }

    /// For a model that stands for an outside simulator.
    #[doc(hidden)]
    #[inline(always)]
    fn leader(&mut self) -> Option<&mut dyn Leader> {
        None
    }
}

/// An atomic model as the textbooks write it, with a time-advance function of the state.
///
/// Implement this instead of [`Behavior`]. The time advance is asked after every transition.
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[derive(Atomic)]
/// struct Timer {
///     extend: Input<f64>,
///     ring: Output,
///     #[devs(default = 5.0)]
///     sigma: f64,
/// }
///
/// impl Textbook for Timer {
///     fn time_advance(&self) -> f64 {
///         self.sigma
///     }
///
///     fn lambda(&self, out: &mut impl Outbox<Self>) {
///         out.send(Self::RING, ());
///     }
///
///     fn delta_int(&mut self, _: &Context) {
///         self.sigma = f64::INFINITY;
///     }
///
///     fn delta_ext(&mut self, cx: &Context) {
///         self.sigma += self.extend.drain().sum::<f64>() - cx.elapsed();
///     }
/// }
///
/// let mut timer = Harness::new(Timer::default());
/// assert_eq!(timer.inject(1.0, Timer::EXTEND, 2.0).run_until(20.0).take(Timer::RING), [(7.0, ())]);
/// ```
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
///
/// [`Event`](crate::Event) has an example.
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

pub(crate) fn put<M: Atomic, T>(model: &mut M, port: Port<M, T, In>, value: T) {
    if M::HAS_ARRAYS {
        // This refuses an element beyond its array.
        port.index_in(model);
        model.receive_at((port.wrap)(value), port.element.unwrap_or_default());
    } else {
        model.receive((port.wrap)(value));
    }
}

//! Driving one atomic model alone, for tests.

use std::cell::Cell;

use crate::modelling::atomic::sealed::Collect;
use crate::modelling::atomic::{behave, put};
use crate::{Behavior, Cause, Context, In, Out, Port};
use devs_core::info::{Extent, Extents, PortRole};
use devs_core::values::time::{Clock, NEVER, Tick};

/// Runs one atomic model with no simulation around it.
///
/// ```
/// use devs_runtime::prelude::*;
///
/// #[derive(Atomic)]
/// struct Doubler {
///     number: Input<u32>,
///     double: Output<u32>,
///     last: u32,
/// }
///
/// impl Behavior for Doubler {
///     fn external(&mut self, _: &Context) -> Next {
///         self.last = self.number.drain().sum();
///         Next::after(2.0)
///     }
///
///     fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
///         out.send(Self::DOUBLE, 2 * self.last);
///     }
/// }
///
/// let mut harness = Harness::new(Doubler::default());
/// harness.inject(1.0, Doubler::NUMBER, 21).run_until(10.0);
/// assert_eq!(harness.take(Doubler::DOUBLE), [(3.0, 42)]);
/// ```
///
/// # Panics
///
/// Like an assertion, it panics at a time in the past, a bad time advance or a zero-time loop.
pub struct Harness<M: Behavior> {
    model: M,
    now: Tick,
    last: Tick,
    next: Tick,
    stream: Cell<u64>,
    has_input: bool,
    sent: Recorder<M>,
}

struct Recorder<M: Behavior> {
    time: f64,
    extents: Vec<Extent>,
    messages: Vec<(f64, u16, M::Payload)>,
}

impl<M: Behavior> Collect<M> for Recorder<M> {
    fn collect(&mut self, port: u16, payload: M::Payload) {
        self.messages.push((self.time, port, payload));
    }

    fn sender(&self) -> u64 {
        0
    }

    fn index_of<T>(&self, port: Port<M, T, Out>) -> u16 {
        port.element
            .map_or(port.index, |element| self.extents[usize::from(port.index)].port(port.name(), element))
    }
}

const CLOCK: Clock = Clock::NANO;
const MOST_STEPS_AT_ONCE: u32 = 1_000_000;

impl<M: Behavior> Harness<M> {
    /// Starts the model at time 0.
    pub fn new(model: M) -> Self {
        Self::with_seed(model, 0)
    }

    /// Starts the model at time 0, with another random stream.
    pub fn with_seed(mut model: M, seed: u64) -> Self {
        let stream = Cell::new(devs_core::values::random::combine(seed, 0));
        model.size_arrays(&mut Extents::after(M::INFO.ports.len()));
        let extents = (0..M::INFO.ports.len() as u16).map(|port| model.extent(port)).collect();
        model.seed_streams(crate::Random::new(&stream));
        model.init(&Context::new(&CLOCK, 0, 0, &stream, None));
        let mut harness = Self {
            model,
            now: 0,
            last: 0,
            next: NEVER,
            stream,
            has_input: false,
            sent: Recorder { time: 0.0, extents, messages: Vec::new() },
        };
        harness.transition(Cause::Start);
        harness
    }

    /// Runs up to `time`, and puts a message in a bag. Messages of one time share a step.
    pub fn inject<T>(&mut self, time: f64, port: Port<M, T, In>, value: T) -> &mut Self {
        let tick = self.tick_of(time);
        if tick > self.now {
            self.run_through(tick - 1);
            self.now = tick;
        }
        if M::INFO.ports[usize::from(port.index)].role == PortRole::FeedThrough {
            self.sent.time = self.now();
            let cx = Context::new(&CLOCK, self.now, self.last, &self.stream, None);
            self.model.feed_through((port.wrap)(value), &cx, &mut self.sent);
        } else {
            put(&mut self.model, port, value);
            self.has_input = true;
        }
        self
    }

    /// Runs all that is due up to and including `time`.
    pub fn run_until(&mut self, time: f64) -> &mut Self {
        let tick = self.tick_of(time).min(NEVER - 1);
        self.run_through(tick);
        if time.is_finite() {
            self.now = tick;
        }
        self
    }

    /// Takes the times and values that the model has sent on a port.
    pub fn take<T>(&mut self, port: Port<M, T, Out>) -> Vec<(f64, T)> {
        let wanted = port.index_in(&self.model);
        let taken = self.sent.messages.extract_if(.., |(_, index, _)| *index == wanted);
        taken.filter_map(|(time, _, payload)| Some((time, (port.unwrap)(payload)?))).collect()
    }

    /// The model, to read its state.
    pub fn model(&self) -> &M {
        &self.model
    }

    /// The simulated time.
    pub fn now(&self) -> f64 {
        CLOCK.time(self.now)
    }

    /// When the model next times out.
    pub fn next_time(&self) -> Option<f64> {
        (self.next != NEVER).then(|| CLOCK.time(self.next))
    }

    #[track_caller]
    fn tick_of(&self, time: f64) -> Tick {
        CLOCK
            .after(0, time)
            .filter(|tick| *tick >= self.now)
            .unwrap_or_else(|| panic!("the time {time} lies before {}", self.now()))
    }

    fn run_through(&mut self, end: Tick) {
        let mut steps_at_once = 0;
        while self.has_input || self.next <= end {
            if !self.has_input && self.next > self.now {
                (self.now, steps_at_once) = (self.next, 0);
            }
            steps_at_once += 1;
            assert!(
                steps_at_once <= MOST_STEPS_AT_ONCE,
                "at time {}: the model never lets time pass",
                self.now()
            );
            let is_imminent = self.next == self.now;
            if is_imminent {
                (self.sent.time, self.next) = (self.now(), NEVER);
                self.model
                    .output(&Context::new(&CLOCK, self.now, self.last, &self.stream, None), &mut self.sent);
            }
            let cause = match (is_imminent, std::mem::take(&mut self.has_input)) {
                (true, true) => Cause::Confluent,
                (true, false) => Cause::Internal,
                (false, _) => Cause::External,
            };
            self.transition(cause);
        }
    }

    fn transition(&mut self, cause: Cause) {
        let next =
            behave(&mut self.model, cause, &Context::new(&CLOCK, self.now, self.last, &self.stream, None));
        if next.resets_elapsed_time() || cause != Cause::External {
            self.last = self.now;
        }
        if next.is_scheduled() {
            self.next = next
                .tick(&CLOCK, self.now)
                .unwrap_or_else(|advance| panic!("at time {}: the time advance is {advance}", self.now()));
        }
    }
}

impl<M: Behavior + std::fmt::Debug> std::fmt::Debug for Harness<M> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Harness")
            .field("now", &self.now())
            .field("model", &self.model)
            .finish_non_exhaustive()
    }
}

//! What a model sees of the simulation around it.

use std::cell::Cell;

use crate::modelling::process::remote_model;
use crate::{Network, Random, fail};
use devs_core::structure::{NodeId, Structure};
use devs_core::values::time::{COARSE_FLOATS, Clock, Tick};

/// The time, the random stream and the surroundings of the model that is running.
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[derive(Atomic)]
/// struct Lap {
///     pass: Input,
///     laps: Vec<(f64, f64)>,
/// }
///
/// impl Behavior for Lap {
///     fn external(&mut self, cx: &Context) -> Next {
///         self.laps.push((cx.now(), cx.elapsed()));
///         Next::KEEP
///     }
/// }
///
/// let mut lap = Harness::new(Lap::default());
/// lap.inject(2.0, Lap::PASS, ()).inject(5.0, Lap::PASS, ()).run_until(9.0);
/// assert_eq!(lap.model().laps, [(2.0, 2.0), (5.0, 3.0)]);
/// ```
pub struct Context<'a> {
    clock: &'a Clock,
    now: Tick,
    last: Cell<Tick>,
    stream: &'a Cell<u64>,
    place: Option<(&'a Structure, NodeId)>,
    /// Set when the model has left a request with its executive.
    pub(crate) asked: Cell<bool>,
}

impl<'a> Context<'a> {
    #[inline]
    pub(crate) fn new(
        clock: &'a Clock,
        now: Tick,
        last: Tick,
        stream: &'a Cell<u64>,
        place: Option<(&'a Structure, NodeId)>,
    ) -> Self {
        Self { clock, now, last: Cell::new(last), stream, place, asked: Cell::new(false) }
    }

    /// A function that is not inlined needs its context in memory. With a copy, only its own caller pays.
    #[inline(always)]
    pub(crate) fn copy(&self) -> Self {
        Self::new(self.clock, self.now, self.last.get(), self.stream, self.place)
    }

    /// The simulated time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.clock.time(self.now)
    }

    /// The time since this model was created or last made a transition that it did not
    /// [ignore](crate::Next::IGNORE).
    #[inline]
    pub fn elapsed(&self) -> f64 {
        self.clock.time(self.now - self.last.get())
    }

    /// Makes [`elapsed`](Self::elapsed) read zero for the rest of this transition.
    #[inline]
    pub fn reset_elapsed(&self) {
        self.last.set(self.now);
    }

    /// This model's random stream.
    #[inline]
    pub fn rng(&self) -> Random<'a> {
        Random::new(self.stream)
    }

    /// The coupled model that holds this one, as it was before the step.
    pub fn network(&self) -> Network<'a> {
        if self.place.is_none() && remote_model().is_some() {
            crate::fail("it reads its network, so it cannot be in a part");
        }
        Network::around(self.place)
    }

    /// Makes the `count` instances of a component, each from its index, in
    /// [`Configure`](crate::Configure). A count beyond [`Setup::max_models`](crate::Setup::max_models)
    /// stops the run before it takes any memory.
    pub fn instances<M>(&self, count: usize, make: impl FnMut(usize) -> M) -> Vec<M> {
        if let Some(Err(cause)) = self.place.map(|(structure, _)| structure.reserve_models(count)) {
            fail(cause);
        }
        let mut instances = Vec::new();
        if instances.try_reserve_exact(count).is_err() {
            fail(format_args!("there is no memory for {count} instances"));
        }
        instances.extend((0..count).map(make));
        instances
    }

    /// The clock and its present tick, for a formalism whose times must meet exactly.
    #[doc(hidden)]
    #[inline]
    pub fn __clock(&self) -> (&'a Clock, u64) {
        (self.clock, self.now)
    }

    /// The schedule of a model whose first of several timers ends at `tick`.
    #[doc(hidden)]
    #[inline]
    pub fn __next_at(&self, tick: u64) -> crate::Next {
        crate::Next::at_tick(tick, self.now, false)
    }

    #[inline]
    pub(crate) fn tick(&self) -> Tick {
        self.now
    }

    /// `None` if `span` is NaN or negative.
    #[inline]
    pub(crate) fn tick_after(&self, span: f64) -> Option<Tick> {
        self.clock.after(self.now, span)
    }

    #[inline]
    pub(crate) fn time_since(&self, tick: Tick) -> f64 {
        self.clock.time(self.now - tick)
    }

    /// The time since a value of [`now`](Self::now). Where floats are coarser than ticks, their
    /// difference would be too, so this goes back to the tick that the value stands for.
    #[inline]
    pub(crate) fn time_since_stamp(&self, stamp: f64) -> f64 {
        if self.now < COARSE_FLOATS { self.now() - stamp } else { self.copy().coarse_time_since(stamp) }
    }

    #[inline(never)]
    fn coarse_time_since(&self, stamp: f64) -> f64 {
        let tick = self.clock.after(0, stamp);
        match tick.filter(|&tick| tick <= self.now && self.clock.time(tick) == stamp && stamp < self.now()) {
            Some(tick) => self.time_since(tick),
            None => self.now() - stamp,
        }
    }

    /// Whether one of this model's ports has a coupling. Where the structure is out of sight, it is assumed.
    pub(crate) fn is_coupled(&self, port: u16) -> bool {
        self.place.is_none_or(|(structure, node)| {
            let port = structure.tree.node(node).first_port.plus(port.into());
            structure.wiring.first(port, structure.outer_side(port)).is_some()
        })
    }

    /// Tells this model from every other that the run has had.
    pub(crate) fn number(&self) -> u64 {
        let here = self.place.map(|(structure, node)| structure.tree.node(node).number);
        here.or_else(remote_model).unwrap_or(0)
    }
}

impl std::fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context").field("now", &self.now()).finish_non_exhaustive()
    }
}

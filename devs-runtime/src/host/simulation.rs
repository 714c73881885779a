//! A run, as a host program drives it.

use crate::kernel::{self, Changer, Constants, Core, Kernel};
use crate::{
    Carries, Component, ControlView, Direction, Emitted, Error, ErrorKind, Handle, In, Kinds, ModelView,
    Network, Out, Outcome, Port, Request, Statistics,
};
use devs_core::errors::error::model_label;
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{NodeId, PortId};
use devs_core::values::given_time::GivenTime;
use devs_core::values::time::{BEYOND, Clock, Moment, NEVER, Tick};

/// A built model and its clock. Make one with [`Setup::build`](crate::Setup::build).
///
/// After an error of the kinds [`Refused`](ErrorKind::Refused) and [`Argument`](ErrorKind::Argument)
/// the run can go on. After any other, outputs and state can still be read, but running returns
/// the same error.
///
/// ```
/// # use devs_runtime::prelude::*;
/// use devs_runtime::models::Delay;
///
/// kinds! { enum Model { atomic: Delay<u8>; messages: u8; } }
///
/// let mut simulation = Setup::<Model>::new(Delay::<u8>::default().with_by(2.0)).build()?;
/// simulation.inject(1.0, Delay::<u8>::IN, 42)?;
/// assert_eq!(simulation.run_until(2.0)?, Outcome::Reached);
/// assert_eq!(simulation.next_time(), Some(3.0));
/// assert_eq!(simulation.run()?, Outcome::Passive);
/// assert_eq!(simulation.take(Delay::<u8>::OUT), [(3.0, 42)]);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
pub struct Simulation<K: Kinds> {
    kernel: Kernel<K>,
    until: Moment,
    /// The time that the run has reached with nothing to do, if that lies beyond the clock's range.
    beyond: Option<Moment>,
    fatal: Option<Error>,
    constants: Constants,
}

impl<K: Kinds> Simulation<K> {
    pub(crate) fn new(kernel: Kernel<K>, until: GivenTime, constants: Constants) -> Result<Self, Error> {
        Ok(Self { until: until.end(&kernel.core().clock, 0)?, kernel, beyond: None, fatal: None, constants })
    }

    /// The kernel's parts, for saving. A run that has failed may be in the middle of a step.
    #[doc(hidden)]
    pub fn parts(&mut self) -> Result<(Changer<'_, K>, Constants), Error> {
        self.fatal.clone().map_or(Ok((self.kernel.changer(), self.constants)), Err)
    }

    fn drive<T>(&mut self, work: impl FnOnce(&mut Kernel<K>) -> Result<T, Error>) -> Result<T, Error> {
        if let Some(error) = &self.fatal {
            return Err(error.clone());
        }
        self.kernel.guarded(work).map_err(|error| match error.kind() {
            ErrorKind::Refused => error,
            _ => self.fatal.insert(self.kernel.first_failure(error)).clone(),
        })
    }

    fn run_kernel(&mut self, last: Tick, budget: u64) -> Result<Outcome, Error> {
        self.drive(|kernel| kernel::advance(kernel, last, budget))
    }

    /// Runs what is due up to the tick `last`, and then moves the clock to `end`.
    fn advance(&mut self, end: Moment, last: Tick, budget: u64) -> Result<Outcome, Error> {
        let before = self.ticks();
        let outcome = self.run_kernel(last, budget);
        self.beyond = self.beyond.filter(|_| self.ticks() == before);
        if matches!(outcome, Ok(Outcome::Passive | Outcome::Reached)) {
            match end.tick {
                NEVER => {}
                BEYOND => self.beyond = Some(end),
                tick => self.kernel.move_clock(tick),
            }
        }
        outcome
    }

    /// Runs to the [end time](crate::Setup::until), or until nothing is due.
    pub fn run(&mut self) -> Result<Outcome, Error> {
        self.run_steps(u64::MAX)
    }

    /// Runs all that is due up to and including `time`, and moves the clock there.
    pub fn run_until(&mut self, time: f64) -> Result<Outcome, Error> {
        self.run_steps_until(time, u64::MAX)
    }

    /// As [`run`](Self::run), but pauses after at most `steps` steps, so the host stays in charge.
    /// An outside change or a periodic rule also counts as a step here.
    pub fn run_steps(&mut self, steps: u64) -> Result<Outcome, Error> {
        self.run_steps_to(self.until, steps)
    }

    /// As [`run_until`](Self::run_until), but pauses as [`run_steps`](Self::run_steps) does.
    #[doc(hidden)]
    pub fn run_steps_until(&mut self, time: f64, steps: u64) -> Result<Outcome, Error> {
        let end = GivenTime::Float(time).end(&self.clock(), self.ticks())?;
        // Several ticks may share a float, and `time` may be what `next_time` said of the last of them.
        self.advance(end, self.kernel.core().clock.last_reading_as(end.tick, time), steps)
    }

    /// The same to an exact tick.
    #[doc(hidden)]
    pub fn run_steps_to(&mut self, end: Moment, steps: u64) -> Result<Outcome, Error> {
        self.advance(end, end.tick, steps)
    }

    /// Makes the next step, with whatever must happen before it, unless it lies after the end time.
    pub fn step(&mut self) -> Result<Outcome, Error> {
        let (before, until) = (self.statistics().steps, self.until.tick);
        loop {
            let outcome = self.run_kernel(until, 1)?;
            if outcome != Outcome::Paused || self.statistics().steps > before {
                return Ok(outcome);
            }
        }
    }

    /// The simulated time.
    pub fn now(&self) -> f64 {
        self.moment().time()
    }

    /// The clock in ticks. Unlike [`moment`](Self::moment), it never lies beyond the clock's range.
    #[doc(hidden)]
    pub fn ticks(&self) -> u64 {
        self.kernel.core().now()
    }

    /// The tick of a time that the host program gives. `what` names it in the error.
    fn tick_of(&self, time: f64, what: &str) -> Result<Tick, Error> {
        GivenTime::Float(time).tick(&self.clock(), self.ticks(), what)
    }

    /// Gives the run's one observer other patterns. With none, the run has its full speed. It costs
    /// a pass over all models.
    #[doc(hidden)]
    pub fn observe_only(&mut self, patterns: &[&str]) -> Result<(), Error> {
        self.kernel.replace_observer(patterns)
    }

    #[doc(hidden)]
    pub fn moment(&self) -> Moment {
        self.beyond.unwrap_or_else(|| self.kernel.core().clock.moment(self.ticks()))
    }

    #[doc(hidden)]
    pub fn end(&self) -> Moment {
        self.until
    }

    #[doc(hidden)]
    pub fn clock(&self) -> Clock {
        self.kernel.core().clock
    }

    /// The [end time](crate::Setup::until), if there is one.
    #[doc(hidden)]
    pub fn end_time(&self) -> Option<f64> {
        (self.until != Moment::NEVER).then(|| self.until.time())
    }

    /// When something is next due.
    pub fn next_time(&mut self) -> Option<f64> {
        Some(self.kernel.next_tick())
            .filter(|tick| *tick != NEVER)
            .map(|tick| self.kernel.core().clock.time(tick))
    }

    /// What the run has done so far.
    pub fn statistics(&self) -> Statistics {
        self.kernel.core().statistics()
    }

    /// Ends a warm-up: every [`Tally`](crate::models::Tally), [`TimeWeighted`](crate::models::TimeWeighted) and
    /// [`Quantiles`](crate::models::Quantiles) in the state of a model or a control forgets what lies before now.
    /// So do the counts of the ready models and of flows. The counts of [`statistics`](Self::statistics) go on.
    ///
    /// ```
    /// # use devs_runtime::prelude::*;
    /// # use devs_runtime::models::{Job, Sink, Source};
    /// # #[coupled(source.out -> sink.r#in)]
    /// # struct Line { source: Source, sink: Sink }
    /// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
    /// let mut line = Setup::<Model>::new(Line::default()).build()?;
    /// line.run_until(10.0)?;
    /// line.restart_statistics()?;
    /// line.run_until(14.0)?;
    /// assert_eq!(line.model::<Sink>("sink")?.time().count(), 4);
    /// # Ok::<(), devs_runtime::Error>(())
    /// ```
    pub fn restart_statistics(&mut self) -> Result<(), Error> {
        self.drive(|kernel| kernel.changer().restart_statistics())
    }

    /// As `run_steps_to`, but the clock stays at the last step.
    #[doc(hidden)]
    pub fn run_steps_within(&mut self, last: Moment, steps: u64) -> Result<Outcome, Error> {
        self.advance(Moment::NEVER, last.tick, steps)
    }

    fn input(&self, node: NodeId, name: &str) -> Result<PortId, Error> {
        let structure = &self.kernel.core().structure;
        let port = structure.find_port(node, Direction::Input, name);
        port.ok_or_else(|| Error::argument(structure.missing_port(node, Direction::Input, name)))
    }

    fn post(&mut self, tick: Tick, port: PortId, message: K::Message) -> Result<(), Error> {
        let structure = &self.kernel.core().structure;
        if structure.spec(port).message != K::message_type(&message) {
            return Err(Error::argument(format!(
                "the input `{}` carries `{}`",
                structure.port_path(port),
                structure.type_name(port)
            )));
        }
        if tick != NEVER {
            let is_input = { structure.wiring.port(port).owner } == NodeId::ROOT;
            self.kernel.post(tick, port, is_input, message);
        }
        Ok(())
    }

    /// Sends a message to an input of the top model, at `time`, which may be now.
    pub fn inject<M: Component, T>(&mut self, time: f64, port: Port<M, T, In>, value: T) -> Result<(), Error>
    where
        K: Carries<T>,
    {
        let tick = self.tick_of(time, "the time of an input")?;
        self.post(tick, self.input(NodeId::ROOT, &port.full_name())?, K::wrap(value))
    }

    /// As [`inject`](Self::inject), with the port by its name and the value spelt as after `--set`.
    pub fn inject_data(&mut self, time: f64, port: &str, value: &str) -> Result<(), Error> {
        self.inject_into(time, "", port, value)
    }

    /// As [`inject_data`](Self::inject_data), to the model at `path`. Below the top, no control sees it.
    #[doc(hidden)]
    pub fn inject_into(&mut self, time: f64, path: &str, port: &str, value: &str) -> Result<(), Error> {
        let tick = self.tick_of(time, "the time of an input")?;
        self.inject_at(self.kernel.core().clock.moment(tick), path, port, value)
    }

    /// The same at an exact tick, or now if that has passed.
    #[doc(hidden)]
    pub fn inject_at(&mut self, moment: Moment, path: &str, port: &str, value: &str) -> Result<(), Error> {
        let node = if path.is_empty() { NodeId::ROOT } else { self.view(path)?.component().node };
        let port = self.input(node, port)?;
        let message = K::parse_message(self.kernel.core().structure.spec(port).message, value)
            .map_err(Error::argument)?;
        self.post(moment.tick.max(self.ticks()), port, message)
    }

    /// Takes what has left the top model since the last call, in order.
    pub fn take_outputs(&mut self) -> impl Iterator<Item = Emitted<K>> {
        self.kernel.outputs().drain(..)
    }

    /// Takes the times and values that have left one port of the top model since the last call.
    pub fn take<M: Component, T: 'static>(&mut self, port: Port<M, T, Out>) -> Vec<(f64, T)>
    where
        K: Carries<T>,
    {
        let name = port.full_name();
        let taken = self
            .kernel
            .outputs()
            .extract_if(.., |output| output.port == name && output.value().get::<T>().is_some());
        taken.filter_map(|output| Some((output.time, K::unwrap(output.message)?))).collect()
    }

    /// Takes the lines that controls have logged since the last call.
    pub fn take_log(&mut self) -> Vec<String> {
        self.kernel.take_log()
    }

    /// Takes the warnings since the last call. They tell of what is allowed but seldom meant, such as
    /// a parameter that falls back to its default when a model is replaced. Each is given once in a run.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.kernel.take_warnings()
    }

    /// What models have to say when the run ends here, such as a deadlock.
    #[doc(hidden)]
    pub fn final_reports(&mut self) -> Vec<String> {
        let is_exhausted = self.kernel.next_tick() == NEVER;
        self.kernel.core().final_reports(is_exhausted)
    }

    /// For `devs-parallel`.
    #[doc(hidden)]
    #[inline]
    pub fn kernel(&mut self) -> &mut Kernel<K> {
        &mut self.kernel
    }

    /// When the first change from the outside that is still to come is due.
    #[doc(hidden)]
    pub fn next_change(&self) -> Option<f64> {
        Some(self.kernel.next_request()).filter(|tick| *tick != NEVER).map(|tick| self.clock().time(tick))
    }

    /// The model at a path, such as `net/node[2]`. The top model's is empty.
    pub fn view(&self, path: &str) -> Result<ModelView<'_>, Error> {
        Ok(self.kernel.core().view(self.kernel.core().structure.tree.lookup(path).map_err(Error::argument)?))
    }

    /// The models that a pattern matches, such as `net/*` or `**`, by number.
    pub fn views(&self, pattern: &str) -> Result<Vec<ModelView<'_>>, Error> {
        views(self.kernel.core(), pattern)
    }

    /// The atomic model at a path.
    pub fn model<M: Component>(&self, path: &str) -> Result<&M, Error> {
        let view = self.view(path)?;
        view.get().ok_or_else(|| mistaken(view, M::INFO.name))
    }

    /// A handle to the model at a path.
    pub fn handle<M: Component>(&self, path: &str) -> Result<Handle<M>, Error> {
        let view = self.view(path)?;
        view.component().handle().ok_or_else(|| mistaken(view, M::INFO.name))
    }

    /// The atomic model behind a handle, unless it has been removed.
    pub fn get<M: Component>(&self, handle: &Handle<M>) -> Result<&M, Error> {
        let identity =
            handle.0.identity().filter(|&identity| self.kernel.core().structure.tree.holds(identity));
        let identity = identity.ok_or_else(|| {
            Error::argument(format!("the handle to `{}` is stale: that model has been removed", handle.0))
        })?;
        let view = self.kernel.core().view(identity.node);
        view.get().ok_or_else(|| mistaken(view, M::INFO.name))
    }

    /// The components and couplings of the coupled model at a path.
    pub fn network(&self, path: &str) -> Result<Network<'_>, Error> {
        let network = self.view(path)?.component().network();
        network.ok_or_else(|| Error::argument(format!("{} is not a coupled model", model_label(path))))
    }

    /// Changes the structure now. If the request is refused, nothing has changed.
    pub fn apply(&mut self, request: Request<K>) -> Result<(), Error> {
        self.drive(|kernel| kernel.apply(request))?.map_or(Ok(()), Err)
    }

    /// Changes the structure when the clock reaches `time`, before anything else at that instant.
    pub fn apply_at(&mut self, time: f64, request: Request<K>) -> Result<(), Error> {
        let tick = self.tick_of(time, "the time of a change")?;
        self.kernel.request_at(tick, request);
        Ok(())
    }

    /// The same at an exact tick, or now if that has passed.
    #[doc(hidden)]
    pub fn apply_at_moment(&mut self, moment: Moment, request: Request<K>) {
        self.kernel.request_at(moment.tick.max(self.ticks()), request);
    }

    /// Lets a control's rules fire.
    pub fn enable(&mut self, control: &str) -> Result<(), Error> {
        self.kernel.switch(control, true).map_err(Error::argument)
    }

    /// Keeps a control's rules from firing.
    pub fn disable(&mut self, control: &str) -> Result<(), Error> {
        self.kernel.switch(control, false).map_err(Error::argument)
    }

    /// The names of the controls, in the order in which they apply.
    #[doc(hidden)]
    pub fn control_names(&self) -> Vec<String> {
        self.kernel.controls().names().map(str::to_owned).collect()
    }

    /// The control of this name.
    pub fn control(&self, name: &str) -> Result<ControlView<'_>, Error> {
        self.kernel.control(name).map_err(Error::argument)
    }

    /// The [settings](crate::Setup::set) and choices that no model has matched so far.
    pub fn unused_settings(&self) -> Vec<String> {
        self.kernel.settings().unused()
    }

    /// Why one of the unused settings matches no model now. A suggestion ends it with `?`.
    #[doc(hidden)]
    pub fn why_unused(&self, setting: &str) -> Option<String> {
        self.kernel.settings().why_unused(setting)
    }

    /// Why no model is at a well-formed path now. A suggestion ends it with `?`.
    #[doc(hidden)]
    pub fn why_absent(&self, path: &str) -> Option<String> {
        self.kernel.settings().why_absent(path)
    }
}

impl<K: Kinds> std::fmt::Debug for Simulation<K> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulation")
            .field("now", &self.now())
            .field("statistics", &self.statistics())
            .finish_non_exhaustive()
    }
}

fn views<'a>(core: &'a Core, pattern: &str) -> Result<Vec<ModelView<'a>>, Error> {
    let tree = &core.structure.tree;
    let nodes = Pattern::of_models(pattern).map_err(Error::argument)?.find(tree, &[]).unwrap_or_default();
    let is_a_model = |node: &NodeId| *node != NodeId::ROOT || tree.top() == *node;
    Ok(nodes.into_iter().filter(is_a_model).map(|node| core.view(node)).collect())
}

fn mistaken(view: ModelView, expected: &str) -> Error {
    let (label, actual) = (model_label(&view.path()), view.component().model());
    Error::argument(format!("{label} is a `{actual}`, not an atomic `{expected}`"))
}

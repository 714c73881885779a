//! Everything that is settled before a run.

use crate::kernel::{Declaration, Kernel, Observer, Options, Start};
use crate::modelling::kinds::Blueprint;
use crate::outside::partner::Attachment;
use crate::{Control, Error, Event, Has, HasControl, Kinds, Request, Simulation};
use devs_core::info::{VariableInfo, parameters, set_parameter};
use devs_core::values::decimal::Decimal;
use devs_core::values::given_time::GivenTime;

/// What happens when several models are due at once.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Source};
/// #[coupled]
/// struct Twins {
///     left: Source,
///     right: Source,
/// }
/// # kinds! { enum Model { atomic: Source; coupled: Twins; messages: Job; } }
///
/// for (semantics, steps) in [(Semantics::Parallel, 1), (Semantics::Classic, 2)] {
///     let mut twins = Setup::<Model>::new(Twins::default()).semantics(semantics).build()?;
///     twins.run_until(1.0)?;
///     assert_eq!(twins.statistics().steps, steps);
/// }
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// Parallel DEVS: they all send, and then all make their transitions.
    #[default]
    Parallel,
    /// Classic DEVS: each coupled model selects one, and the rest wait for the next step.
    Classic,
}

/// A top model, its controls, and the settings of one run.
///
/// Mistakes in the settings are reported by [`build`](Self::build).
///
/// ```
/// # use devs_runtime::prelude::*;
/// use devs_runtime::models::{Job, Source};
///
/// kinds! { enum Model { atomic: Source; messages: Job; } }
///
/// let setup = Setup::<Model>::new(Source::default()).set("period", 4).seed(7).until(10.0);
/// let mut simulation = setup.build()?;
/// simulation.run()?;
/// assert_eq!(simulation.take(Source::OUT).len(), 2);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[must_use]
pub struct Setup<K: Kinds> {
    start: Start<K>,
    name: Option<String>,
    until: GivenTime,
    experiments: Vec<(&'static str, &'static [&'static str])>,
    restorer: Option<Restorer<K>>,
}

/// Makes the kernel from a saved run.
type Restorer<K> = Box<dyn FnOnce(Start<K>) -> Result<Kernel<K>, Error> + Send>;

impl<K: Kinds> Setup<K> {
    /// A run of `top`, which may be atomic, coupled or a family.
    pub fn new<M>(top: M) -> Self
    where
        K: Has<M>,
    {
        let (top, options) = (K::blueprint(top), Options::default());
        let start =
            Start { top, controls: Vec::new(), changes: Vec::new(), attachments: Vec::new(), options };
        Self {
            start,
            name: None,
            until: GivenTime::Float(f64::INFINITY),
            experiments: Vec::new(),
            restorer: None,
        }
    }

    /// What the simulation is called; by default, the top model's name.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The seed of all random streams; by default 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.start.options.seed = seed;
        self
    }

    /// The length of a tick, a power of ten; by default `1e-9`.
    pub fn resolution(mut self, resolution: f64) -> Self {
        self.start.options.resolution = resolution;
        self
    }

    /// Parallel or classic DEVS.
    pub fn semantics(mut self, semantics: Semantics) -> Self {
        self.start.options.is_classic = semantics == Semantics::Classic;
        self
    }

    /// The time at which [`Simulation::run`] ends. What is due at that time still happens.
    pub fn until(self, until: f64) -> Self {
        Self { until: GivenTime::Float(until), ..self }
    }

    /// As [`until`](Self::until), with all the digits that were typed. Text that is no time is refused
    /// as NaN is.
    #[doc(hidden)]
    pub fn until_typed(self, until: &str) -> Self {
        Self { until: until.parse().map_or(GivenTime::Float(f64::NAN), GivenTime::Typed), ..self }
    }

    /// How many steps one instant may have; by default a million.
    pub fn max_zero_steps(mut self, max_zero_steps: u64) -> Self {
        self.start.options.max_zero_steps = max_zero_steps;
        self
    }

    /// How many models, atomic and coupled, the run may hold at once; by default 20 million. It may
    /// hold five times as many couplings.
    pub fn max_models(mut self, max_models: u64) -> Self {
        self.start.options.max_models = max_models;
        self
    }

    /// How many messages one instant may deliver; by default 10 million. Only those count whose
    /// sender sends more than 16 in the step, as it must if they multiply in a loop.
    pub fn max_messages(mut self, max_messages: u64) -> Self {
        self.start.options.max_messages = max_messages;
        self
    }

    /// How many threads may make the transitions of one step; by default 1. They are used only
    /// while transitions are heavy, and the results are the same for any number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.start.options.threads = threads;
        self
    }

    /// Sets a parameter, as `--set` does: `set("net/node[*].range", 5)`. It beats the value that
    /// the model's parent gives, and also applies to models that are added later.
    pub fn set(mut self, parameter: impl Into<String>, value: impl ToString) -> Self {
        self.start.options.values.push((parameter.into(), value.to_string()));
        self
    }

    /// Picks the member of a family for the components that `path` matches.
    pub fn choose(mut self, path: impl Into<String>, member: impl Into<String>) -> Self {
        self.start.options.choices.push((path.into(), member.into()));
        self
    }

    /// Adds a control under its declared name. Controls apply in the order in which they are added.
    pub fn control<C: Control>(self, control: C) -> Self
    where
        K: HasControl<C>,
    {
        self.control_as(C::INFO.name, control)
    }

    /// Adds a control under another name, so that one type can serve twice.
    pub fn control_as<C: Control>(mut self, name: impl Into<String>, control: C) -> Self
    where
        K: HasControl<C>,
    {
        let declaration = Declaration { name: name.into(), info: C::INFO, is_enabled: C::INFO.enabled };
        self.start.controls.push((declaration, K::control(control)));
        self
    }

    /// Lets a control's rules fire from the start, as `--enable` does.
    pub fn enable(mut self, control: impl Into<String>) -> Self {
        self.start.options.switches.push((control.into(), true));
        self
    }

    /// Keeps a control's rules from firing until it is enabled, as `--disable` does.
    pub fn disable(mut self, control: impl Into<String>) -> Self {
        self.start.options.switches.push((control.into(), false));
        self
    }

    /// Applies a request when the clock reaches `time`, before anything else at that instant.
    pub fn apply_at(mut self, time: f64, request: Request<K>) -> Self {
        self.start.changes.push((GivenTime::Float(time), request));
        self
    }

    #[doc(hidden)]
    pub fn apply_at_typed(mut self, time: Decimal, request: Request<K>) -> Self {
        self.start.changes.push((GivenTime::Typed(time), request));
        self
    }

    /// Says that the host program will add models, so a setting or a pattern that matches nothing
    /// yet is no mistake.
    pub fn open_ended(mut self) -> Self {
        self.start.options.is_open_ended = true;
        self
    }

    /// Shows `observer` every structure change and control action, and what `patterns` pick: whole
    /// models (`net/*`, `**`), ports (`net.out`) or state variables (`server.queue`). What is not
    /// picked runs at full speed. Each call adds an observer, and they are shown an event in that order.
    pub fn observe(mut self, patterns: &[&str], observer: impl FnMut(Event) + Send + 'static) -> Self {
        self.start.options.observers.push(Observer::new(patterns));
        self.start.options.callbacks.push(Box::new(observer));
        self
    }

    /// Stores the flags of a sweep under a name, as `<experiment>` does. The binary then runs it
    /// with `sweep --experiment NAME`.
    pub fn experiment(mut self, name: &'static str, flags: &'static [&'static str]) -> Self {
        self.experiments.push((name, flags));
        self
    }

    #[doc(hidden)]
    pub fn attach(mut self, attachment: Attachment<K>) -> Self {
        self.start.attachments.push(attachment);
        self
    }

    #[doc(hidden)]
    pub fn experiments(&self) -> &[(&'static str, &'static [&'static str])] {
        &self.experiments
    }

    /// The seed, the resolution and the controls with their variables.
    #[doc(hidden)]
    pub fn outline(&self) -> (u64, f64, Vec<(String, &'static [VariableInfo])>) {
        (
            self.start.options.seed,
            self.start.options.resolution,
            self.start.controls.iter().map(|(entry, _)| (entry.name.clone(), entry.info.variables)).collect(),
        )
    }

    /// Whether a control is enabled at the start.
    #[doc(hidden)]
    pub fn enables(&self, control: &str) -> bool {
        let switched =
            self.start.options.switches.iter().rfind(|(name, _)| name == control).map(|&(_, is_on)| is_on);
        switched.unwrap_or_else(|| {
            self.start.controls.iter().any(|(entry, _)| entry.name == control && entry.is_enabled)
        })
    }

    /// The first of `values` that no model and no control accepts for its parameter `name`, and why.
    #[doc(hidden)]
    pub fn first_misfit(mut self, name: &str, values: &[&str]) -> Option<(usize, String)> {
        let has_it = |variables| parameters(variables).any(|(_, known)| known == name);
        let kinds = (0..K::MODELS.len()).filter(|&kind| has_it(K::MODELS[kind].info.variables));
        let mut models: Vec<_> = kinds.filter_map(K::create).collect();
        self.start.controls.retain(|(entry, _)| has_it(entry.info.variables));
        values.iter().enumerate().find_map(|(place, value)| {
            let of_controls = self.start.controls.iter_mut().map(|(entry, control)| {
                set_parameter(K::governor_mut(control), entry.info.variables, name, value)
            });
            let outcome =
                models.iter_mut().map(|model| model.set(name, value)).chain(of_controls).reduce(Result::or);
            outcome?.err().map(|cause| (place, cause))
        })
    }

    #[doc(hidden)]
    pub fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(self.start.top.entry().name())
    }

    #[doc(hidden)]
    pub fn top(&self) -> &Blueprint<K> {
        &self.start.top
    }

    /// Lets `restorer` make the kernel. What has been set so far is returned, to be replaced.
    #[doc(hidden)]
    pub fn restore_with(&mut self, restorer: Restorer<K>) -> &mut Start<K> {
        self.restorer = Some(restorer);
        &mut self.start
    }

    /// Creates the models.
    pub fn build(self) -> Result<Simulation<K>, Error> {
        let constants = self.start.constants();
        let kernel = match self.restorer {
            Some(restore) => restore(self.start)?,
            None => Kernel::start(self.start)?,
        };
        Simulation::new(kernel, self.until, constants)
    }
}

impl<K: Kinds> std::fmt::Debug for Setup<K> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Setup")
            .field("name", &self.title())
            .field("seed", &self.start.options.seed)
            .finish_non_exhaustive()
    }
}

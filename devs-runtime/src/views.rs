//! What a host program sees of a run.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;

use crate::{Cause, ComponentView, Direction, Kinds, Value};
use devs_core::info::{Inspect, VariableInfo, VariableRole};
use devs_core::structure::{NodeId, Structure};

/// A message that left the top model.
///
/// ```
/// # use devs_runtime::prelude::*;
/// use devs_runtime::models::{Job, Source};
///
/// kinds! { enum Model { atomic: Source; messages: Job; } }
///
/// let mut simulation = Setup::<Model>::new(Source::default()).build()?;
/// simulation.step()?;
/// let job = simulation.take_outputs().next().unwrap();
/// assert_eq!((job.time(), job.port()), (1.0, "out"));
/// assert_eq!(job.value().to_json().unwrap(), r#"{"id":0,"born":1.0}"#);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
pub struct Emitted<K: Kinds> {
    pub(crate) time: f64,
    pub(crate) port: Cow<'static, str>,
    pub(crate) message: K::Message,
}

impl<K: Kinds> Emitted<K> {
    /// When it left.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The name of the port.
    pub fn port(&self) -> &str {
        &self.port
    }

    /// The message.
    pub fn value(&self) -> Value<'_> {
        K::message_value(&self.message)
    }
}

impl<K: Kinds> fmt::Debug for Emitted<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {:?}", self.time, self.port, self.value())
    }
}

/// Something that an [observer](crate::Setup::observe) is shown as it happens.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line {
/// #     source: Source,
/// #     sink: Sink,
/// # }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
/// use devs_runtime::Event;
///
/// let (sender, seen) = std::sync::mpsc::channel();
/// let observer = move |event: Event| {
///     if let Event::Message { time, port, .. } = event {
///         sender.send(format!("{time} {port}")).unwrap();
///     }
/// };
/// Setup::<Model>::new(Line::default()).observe(&["sink.in"], observer).build()?.run_until(2.0)?;
/// assert_eq!(seen.try_iter().collect::<Vec<_>>(), ["1 in", "2 in"]);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A message passes a watched port.
    #[non_exhaustive]
    Message {
        /// The simulated time.
        time: f64,
        /// The model that has the port.
        model: ModelView<'a>,
        /// The port's name.
        port: &'a str,
        /// The port's direction.
        direction: Direction,
        /// The message.
        value: Value<'a>,
    },
    /// A watched atomic model has been created, or has made a transition.
    #[non_exhaustive]
    Transition {
        /// The simulated time.
        time: f64,
        /// The model, in its new state.
        model: ModelView<'a>,
        /// Why it made the transition.
        cause: Cause,
        /// Those of its state variables that the patterns pick.
        watched: &'a [(&'static str, Value<'a>)],
        /// When it next times out, if it does.
        next: Option<f64>,
    },
    /// An operation of a request has been applied.
    #[non_exhaustive]
    Change {
        /// The simulated time.
        time: f64,
        /// The path of the coupled model that it acted on.
        network: &'a str,
        /// The operation, in words.
        operation: &'a str,
    },
    /// A control has acted.
    #[non_exhaustive]
    Control {
        /// The simulated time.
        time: f64,
        /// The control's name.
        control: &'a str,
        /// The action, in words.
        action: &'a str,
    },
}

#[derive(Clone, Copy)]
struct Variables<'a>(&'static [VariableInfo], Option<&'a dyn Inspect>);

impl<'a> Variables<'a> {
    fn with_role(self, accepts: fn(VariableRole) -> bool) -> impl Iterator<Item = (&'static str, Value<'a>)> {
        let chosen = self.0.iter().enumerate().filter(move |(_, variable)| accepts(variable.role));
        chosen.filter_map(move |(index, variable)| Some((variable.name, self.1?.variable(index)?)))
    }
}

macro_rules! variable_accessors {
    () => {
        /// The struct itself, if it is a `T`.
        pub fn get<T: 'static>(&self) -> Option<&'a T> {
            (self.variables.1? as &dyn Any).downcast_ref()
        }

        /// Its parameters, in the order of their declaration.
        pub fn parameters(&self) -> impl Iterator<Item = (&'static str, Value<'a>)> + use<'a> {
            self.variables.with_role(|role| role == VariableRole::Parameter)
        }

        /// Its state variables, in the order of their declaration.
        pub fn state(&self) -> impl Iterator<Item = (&'static str, Value<'a>)> + use<'a> {
            self.variables.with_role(|role| role == VariableRole::State)
        }

        /// The parameter or state variable of this name.
        pub fn variable(&self, name: &str) -> Option<Value<'a>> {
            self.state()
                .chain(self.variables.with_role(|_| true))
                .find(|(known, _)| *known == name)
                .map(|(_, value)| value)
        }
    };
}

/// A model of a running simulation.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line {
/// #     source: Source,
/// #     sink: Sink,
/// # }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
/// let mut line = Setup::<Model>::new(Line::default()).build()?;
/// line.run_until(2.0)?;
/// let count = line.view("source")?.variable("count").unwrap();
/// assert_eq!((count.get::<u64>(), count.to_json()), (Some(&2), Some("2".to_owned())));
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct ModelView<'a> {
    component: ComponentView<'a>,
    variables: Variables<'a>,
}

impl<'a> ModelView<'a> {
    pub(crate) fn new(structure: &'a Structure, node: NodeId, model: Option<&'a dyn Inspect>) -> Self {
        Self {
            component: ComponentView { structure, node },
            variables: Variables(structure.info(node).variables, model),
        }
    }

    /// Its place in the structure: name, model, components and handle.
    pub fn component(&self) -> ComponentView<'a> {
        self.component
    }

    /// Its path from the top; that of the top is empty.
    pub fn path(&self) -> String {
        self.component.path()
    }

    /// The variable that is marked as its phase.
    pub fn phase(&self) -> Option<Value<'a>> {
        self.variables.with_role(|role| role == VariableRole::Phase).next().map(|(_, value)| value)
    }

    variable_accessors!();
}

impl fmt::Debug for ModelView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.component.fmt(f)
    }
}

/// A control of a running simulation.
///
/// ```
/// # use devs_runtime::controls::Outage;
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Outage; messages: Job; } }
/// let mut line = Setup::<Model>::new(Line::default()).control(Outage::default()).build()?;
/// line.run_until(2.0)?;
/// let outage = line.control("Outage")?;
/// assert!(outage.is_enabled());
/// assert_eq!(outage.variable("lost").unwrap().get::<u64>(), Some(&2));
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct ControlView<'a> {
    is_enabled: bool,
    variables: Variables<'a>,
}

impl<'a> ControlView<'a> {
    pub(crate) fn new(
        is_enabled: bool,
        variables: &'static [VariableInfo],
        control: &'a dyn Inspect,
    ) -> Self {
        Self { is_enabled, variables: Variables(variables, Some(control)) }
    }

    /// Whether its rules fire.
    pub fn is_enabled(&self) -> bool {
        self.is_enabled
    }

    variable_accessors!();
}

/// Counts of what a run has done.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
/// let mut line = Setup::<Model>::new(Line::default()).build()?;
/// line.run_until(3.5)?;
/// let counts = line.statistics();
/// assert_eq!((counts.time, counts.internal, counts.messages, counts.models), (3.0, 3, 3, 2));
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The time of the last step.
    pub time: f64,
    /// Steps.
    pub steps: u64,
    /// Internal transitions.
    pub internal: u64,
    /// External transitions.
    pub external: u64,
    /// Confluent transitions.
    pub confluent: u64,
    /// Messages delivered into bags.
    pub messages: u64,
    /// Operations of structure changes that were applied.
    pub changes: u64,
    /// Atomic models now.
    pub models: u64,
}

impl fmt::Debug for ControlView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.parameters().chain(self.state())).finish()
    }
}

/// Why a call that runs a simulation has returned.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
/// let mut line = Setup::<Model>::new(Line::default()).set("source.limit", 2).build()?;
/// assert_eq!(line.step()?, Outcome::Paused);
/// assert_eq!(line.run_until(1.5)?, Outcome::Reached);
/// assert_eq!(line.run()?, Outcome::Passive);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Nothing is due: no model, delayed message, outside change or periodic rule.
    Passive,
    /// The next event lies after the end time.
    Reached,
    /// A control stopped the run. Another call resumes it.
    Stopped,
    /// The steps that were asked for have been made, and more may be due.
    Paused,
}

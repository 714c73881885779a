//! The engine: eight parts that each own their state, and the step that drives them.
//!
//! A part uses only those before it in this list: `core`, `observe`, `events`, `external`, `controls`,
//! `routing`, `exec`, `changes`. One that needs several borrows them in a struct of its own, such as
//! [`Router`]. Only this file, `step` and `lending` see the whole kernel.

mod changes;
mod controls;
mod core;
mod events;
mod exec;
mod external;
mod lending;
mod observe;
mod routing;
mod start;
mod step;

use std::mem::take;

pub use changes::{Changer, Pending, SynchronisedValue, take_instances};
use changes::{Changes, Settings, SettingsReview};
pub use controls::{ControlState, Declaration, Registry};
use controls::{Controls, RuleRunner};
use devs_core::errors::failure::guard;
use devs_core::structure::PortId;
use devs_core::values::given_time::GivenTime;
use devs_core::values::time::Tick;
pub use events::DelayedMessage;
use events::Events;
use exec::{Exec, Executor};
use external::External;
use observe::Observers;
pub use observe::{Observer, announce_models};
pub use routing::{Departure, Occasion, Passage};
use routing::{Router, Routing};
pub use start::{Constants, Options, Start};
pub use step::advance;

pub use self::core::{Core, Progress, Timing};
use self::core::{Subject, TypedCore};
use crate::outside::partner::Attachment;
use crate::{ControlView, Emitted, Error, Kinds, Request};

pub struct Kernel<K: Kinds> {
    core: TypedCore<K>,
    observers: Observers,
    events: Events<K>,
    external: External<K>,
    controls: Controls<K>,
    routing: Routing<K>,
    exec: Exec<K>,
    changes: Changes<K>,
}

impl<K: Kinds> Kernel<K> {
    /// Builds the models, and leaves the kernel ready for its first step.
    pub fn start(mut start: Start<K>) -> Result<Self, Error> {
        let mut kernel = Self::empty(&mut start)?;
        kernel.guarded(|kernel| kernel.build(start))?;
        Ok(kernel)
    }

    /// As [`start`](Self::start), where `fill` gives the parts the state of a saved run. The switches and
    /// the changes of `start` then apply to that.
    pub fn restore(
        mut start: Start<K>,
        fill: impl FnOnce(Changer<K>) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let mut kernel = Self::empty(&mut start)?;
        kernel.guarded(|kernel| {
            let may_grow = start.may_grow();
            kernel.install_controls(start.controls, start.options.seed)?;
            kernel.rule_runner().start_again()?;
            fill(kernel.changer())?;
            for (name, is_enabled) in &start.options.switches {
                kernel.switch(name, *is_enabled).map_err(Error::argument)?;
            }
            kernel.attach(start.attachments)?;
            kernel.check_names(may_grow)?;
            kernel.rule_runner().resume(may_grow)?;
            kernel.schedule_changes(start.changes)
        })?;
        Ok(kernel)
    }

    fn empty(start: &mut Start<K>) -> Result<Self, Error> {
        let (options, top) = (&mut start.options, start.top.entry().info.variables);
        let (clock, structure) = (options.clock()?, options.structure(K::MODELS, K::MESSAGES)?);
        Ok(Self {
            exec: Exec::new(options.threads)?,
            changes: Changes::new(
                Settings::new(take(&mut options.values), take(&mut options.choices), top)?,
                options.seed,
            ),
            observers: Observers::new(take(&mut options.observers), take(&mut options.callbacks))?,
            core: TypedCore::new(structure, clock, options.max_messages),
            events: Events::new(options.max_zero_steps),
            external: External::new(),
            controls: Controls::new(),
            routing: Routing::new(options.max_messages),
        })
    }

    fn build(&mut self, start: Start<K>) -> Result<(), Error> {
        let may_grow = start.may_grow();
        let Start { top, controls, changes, attachments, options } = start;
        self.install_controls(controls, options.seed)?;
        for (name, is_enabled) in &options.switches {
            self.controls.registry_mut().set_enabled(name, *is_enabled).map_err(Error::argument)?;
        }
        self.attach(attachments)?;
        self.external.open_parts(options.resolution, options.max_messages)?;
        self.changer().build_top(top)?;
        self.external.start_parts(&mut self.core, may_grow)?;
        self.check_names(may_grow)?;
        if K::HAS_CONTROLS {
            self.rule_runner().start(may_grow)?;
        }
        self.schedule_changes(changes)?;
        self.changer().serve_executives()
    }

    fn install_controls(&mut self, controls: Vec<(Declaration, K::Control)>, seed: u64) -> Result<(), Error> {
        if K::HAS_CONTROLS {
            for (declaration, mut control) in controls {
                self.controls.registry().check_name(&declaration.name)?;
                let instance = K::governor_mut(&mut control);
                self.changes.settings_mut().apply_to_control(K::MODELS, &declaration, instance)?;
                self.rule_runner().install(declaration, control, seed)?;
            }
        }
        Ok(())
    }

    fn attach(&mut self, attachments: Vec<Attachment<K>>) -> Result<(), Error> {
        for attachment in attachments {
            self.external.attach(&self.core, String::new(), attachment)?;
        }
        if K::HAS_CONTROLS { self.rule_runner().attach() } else { Ok(()) }
    }

    /// Refuses the settings and the observers' patterns that can match nothing.
    fn check_names(&self, may_grow: bool) -> Result<(), Error> {
        self.settings().check(may_grow)?;
        self.observers.check(&self.core.structure, may_grow)
    }

    fn schedule_changes(&mut self, changes: Vec<(GivenTime, Request<K>)>) -> Result<(), Error> {
        for (time, request) in changes {
            self.request_at(time.tick(&self.core.clock, self.core.now(), "the time of a change")?, request);
        }
        Ok(())
    }

    /// Runs work that calls users' code, and blames a panic on the model or control that was running.
    #[inline]
    pub fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        guard(|| work(self))
            .unwrap_or_else(|cause| Err(self.controls.registry_mut().blame(&self.core, &cause)))
    }

    /// The error to report in place of `error`, which has ended the run. To find it, this makes the
    /// transitions that would have come before the one that failed.
    #[cold]
    pub fn first_failure(&mut self, error: Error) -> Error {
        let (earlier, error) = self.exec.order().before_failure(&self.core, error);
        let outcome = self.guarded(|Self { core, .. }| {
            for &slot in &earlier {
                let next = core.transition(slot, core.flags(slot).cause());
                core.check_advance(slot, next)?;
            }
            Ok(())
        });
        outcome.err().unwrap_or(error)
    }

    #[inline(always)]
    fn rule_runner(&mut self) -> RuleRunner<'_, K> {
        let Self { controls, core, events, observers, external, .. } = self;
        RuleRunner { controls, core, events, observers, external }
    }

    #[inline(always)]
    fn router(&mut self) -> Router<'_, K> {
        let Self { routing, core, controls, events, observers, external, .. } = self;
        Router { routing, core, controls, events, observers, external }
    }

    #[inline(always)]
    fn executor(&mut self) -> Executor<'_, K> {
        let Self { exec, core, controls, events, observers, external, .. } = self;
        Executor { exec, core, controls, events, observers, external }
    }

    #[inline(always)]
    pub fn changer(&mut self) -> Changer<'_, K> {
        let Self { changes, core, routing, exec, controls, events, observers, external } = self;
        Changer { changes, core, routing, exec, controls, events, observers, external }
    }
}

/// What a host program does between steps.
impl<K: Kinds> Kernel<K> {
    #[inline]
    pub fn core(&self) -> &Core {
        &self.core
    }

    pub fn move_clock(&mut self, to: Tick) {
        self.core.move_clock(to);
    }

    pub fn post(&mut self, tick: Tick, port: PortId, is_input: bool, message: K::Message) {
        self.events.post(&self.core.structure, tick, port, is_input, message);
    }

    pub fn next_request(&self) -> Tick {
        self.events.next_request()
    }

    pub fn request_at(&mut self, tick: Tick, request: Request<K>) {
        self.events.request_at(tick, request);
    }

    /// Applies a request now. The inner error is its refusal.
    pub fn apply(&mut self, request: Request<K>) -> Result<Option<Error>, Error> {
        self.changer().serve_host(request)
    }

    pub fn switch(&mut self, control: &str, is_enabled: bool) -> Result<(), String> {
        let next = self.controls.registry_mut().switch(&self.core, control, is_enabled)?;
        self.events.set_next_periodic_rule(next);
        Ok(())
    }

    pub fn control(&self, name: &str) -> Result<ControlView<'_>, String> {
        self.controls.view(name)
    }

    pub fn controls(&self) -> &Registry {
        self.controls.registry()
    }

    pub fn settings(&self) -> SettingsReview<'_> {
        SettingsReview {
            settings: self.changes.settings(),
            structure: &self.core.structure,
            controls: self.controls(),
        }
    }

    /// Leaves at most one observer. A remote model learns at its start whether it is watched, so a run
    /// that is joined to the outside keeps its own.
    pub fn replace_observer(&mut self, patterns: &[&str]) -> Result<(), Error> {
        if !self.external.is_in_use() {
            let observer = if patterns.is_empty() { None } else { Some(Observer::new(patterns)?) };
            self.observers.replace(&mut self.core, observer);
            self.exec.review_next_step();
        }
        Ok(())
    }

    pub fn outputs(&mut self) -> &mut Vec<Emitted<K>> {
        self.routing.outputs()
    }

    pub fn take_log(&mut self) -> Vec<String> {
        self.controls.registry_mut().take_log()
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        if let Some(text) = self.events.take_warning() {
            self.core.warnings().give(Subject::LostMessage, text);
        }
        if let Some(text) = devs_core::values::random::take_warning() {
            self.core.warnings().give(Subject::ExcessiveChance, text);
        }
        self.core.warnings().take()
    }
}

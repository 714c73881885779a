//! Owns the controls and their log, and fires their rules.
//!
//! It promises that controls and rules apply in the order of their declaration, and that what a rule
//! asks for is done when it returns. What is asked before the models are built waits until they are.

mod check;
mod effects;
mod registry;
mod reports;
mod rules;
mod saving;
mod targets;

use devs_core::structure::PortId;
use devs_core::values::time::Tick;
use registry::Installed;
pub use registry::{Declaration, Registry};
pub use saving::ControlState;

use super::core::TypedCore;
use super::events::Events;
use super::external::External;
use super::observe::Observers;
use crate::control::rules::Call;
use crate::{ControlView, Error, ErrorKind, Kinds, Random, Steering};

pub struct Controls<K: Kinds> {
    registry: Registry,
    /// In the order of the registry.
    instances: Vec<K::Control>,
    outgoing: Vec<Outgoing<K::Message>>,
}

/// A message that a rule has addressed, and that is not yet queued or routed.
struct Outgoing<M> {
    port: PortId,
    tick: Tick,
    message: M,
}

impl<K: Kinds> Controls<K> {
    pub fn new() -> Self {
        Self { registry: Registry::default(), instances: Vec::new(), outgoing: Vec::new() }
    }

    #[inline(always)]
    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    #[inline(always)]
    pub fn registry_mut(&mut self) -> &mut Registry {
        &mut self.registry
    }

    pub fn view(&self, name: &str) -> Result<ControlView<'_>, String> {
        let control = self.registry.find(name)?;
        let Declaration { is_enabled, info, .. } = self.registry.declaration(control);
        Ok(ControlView::new(*is_enabled, info.variables, K::governor(&self.instances[usize::from(control)])))
    }
}

/// The controls, with the parts that their rules act on.
pub struct RuleRunner<'a, K: Kinds> {
    pub controls: &'a mut Controls<K>,
    pub core: &'a mut TypedCore<K>,
    pub events: &'a mut Events<K>,
    pub observers: &'a mut Observers,
    pub external: &'a mut External<K>,
}

impl<K: Kinds> RuleRunner<'_, K> {
    /// Runs before any model is built, since schedule rules fire at creation.
    pub fn install(
        &mut self,
        declaration: Declaration,
        mut instance: K::Control,
        seed: u64,
    ) -> Result<(), Error> {
        let control = self.controls.registry.add(declaration, seed);
        let stream = &self.controls.registry.installed[usize::from(control)].stream;
        K::governor_mut(&mut instance).seed_streams(Random::new(stream));
        self.controls.instances.push(instance);
        self.call(control, Call::Init);
        let bindings = K::governor(&self.controls.instances[usize::from(control)]).bindings();
        if let Err(cause) = self.controls.registry.bind(&mut self.core.structure, control, bindings) {
            return Err(self.fault(ErrorKind::Structure, control, &cause));
        }
        self.controls.registry.defer_effects(control, false);
        Ok(())
    }

    /// Lets the enabled controls attach their outside simulators and parts.
    pub fn attach(&mut self) -> Result<(), Error> {
        for control in 0..self.controls.instances.len() as u16 {
            let (declaration, mut attachment) = (self.controls.registry.declaration(control), None);
            if declaration.is_enabled {
                let name = declaration.name.clone();
                self.call(control, Call::Attach(&name, &mut attachment));
                self.apply_or_defer_effects(control)?;
                if let Some(attachment) = attachment {
                    self.external.attach(self.core, name, attachment)?;
                }
            }
        }
        Ok(())
    }

    /// Runs once the models are built.
    pub fn start(&mut self, may_grow: bool) -> Result<(), Error> {
        self.controls.registry.check_patterns(self.core, may_grow)?;
        self.start_periodic_rules()?;
        self.apply_deferred_effects()?;
        self.events.set_next_periodic_rule(self.controls.registry.next_periodic_rule());
        Ok(())
    }

    /// Takes the place of [`start`](Self::start) in a restored run, which has had the controls' first effects.
    pub fn start_again(&mut self) -> Result<(), Error> {
        self.start_periodic_rules()?;
        let registry = &mut self.controls.registry;
        (registry.deferred, registry.effects, registry.has_started) = (Vec::new(), Vec::new(), true);
        for (instance, installed) in self.controls.instances.iter_mut().zip(&registry.installed) {
            for target in 0..installed.targets.len() as u16 {
                while K::take_injected(instance, target).is_some() {}
            }
        }
        Ok(())
    }

    /// Runs once a restored run has its models, and the controls their state.
    pub fn resume(&mut self, may_grow: bool) -> Result<(), Error> {
        self.events.set_next_periodic_rule(self.controls.registry.next_periodic_rule());
        if may_grow { Ok(()) } else { self.controls.registry.check_patterns(self.core, false) }
    }

    #[inline]
    fn call(&mut self, control: u16, call: Call<K>) {
        let is_firing = matches!(call, Call::Message(..) | Call::Schedule(..) | Call::Every(_));
        let (registry, now) = (&mut self.controls.registry, self.core.now());
        registry.running = Some(control);
        let Installed { stream, last, .. } = &mut registry.installed[usize::from(control)];
        let mut cx =
            Steering { clock: &self.core.clock, now, last: *last, stream, effects: &mut registry.effects };
        K::steer(&mut self.controls.instances[usize::from(control)], call, &mut cx);
        if is_firing {
            *last = now;
        }
        registry.running = None;
    }

    #[inline]
    fn is_enabled(&self, control: u16) -> bool {
        self.controls.registry.declaration(control).is_enabled
    }

    #[inline]
    fn tick_after(&self, control: u16, from: Tick, span: f64, what: &str) -> Result<Tick, Error> {
        self.controls.registry.tick_after(self.core, control, from, span, what)
    }

    fn fault(&self, kind: ErrorKind, control: u16, cause: &str) -> Error {
        self.controls.registry.fault(self.core, kind, control, cause)
    }
}

//! Doing what rules have asked for.

use devs_core::structure::PortId;
use devs_core::values::time::{NEVER, Tick};

use super::reports::Route;
use super::{Outgoing, Registry, RuleRunner};
use crate::control::steering::Effect;
use crate::control::target::Aim;
use crate::{Error, ErrorKind, Kinds};

/// The route and the message for which a message rule has fired.
type InTransit<'a, K> = Option<(Route, &'a <K as Kinds>::Message)>;

impl Registry {
    /// Keeps the effects of a rule that fired before the structure that they aim at was whole.
    pub(super) fn defer_effects(&mut self, control: u16, switches_apply_now: bool) {
        let waits = |effect: &mut Effect| !(switches_apply_now && matches!(effect, Effect::Switch { .. }));
        self.deferred.extend(self.effects.extract_if(.., waits).map(|effect| (control, effect)));
    }
}

impl<K: Kinds> RuleRunner<'_, K> {
    /// Outside routing, even the messages that are due now are queued.
    pub(super) fn apply_or_defer_effects(&mut self, control: u16) -> Result<(), Error> {
        if !self.controls.registry.has_started {
            self.controls.registry.defer_effects(control, true);
        }
        self.apply_effects(control, None)?;
        self.send_outgoing(None);
        Ok(())
    }

    pub(super) fn apply_deferred_effects(&mut self) -> Result<(), Error> {
        self.controls.registry.has_started = true;
        for (control, effect) in std::mem::take(&mut self.controls.registry.deferred) {
            self.apply_effect(control, effect, None)?;
        }
        self.send_outgoing(None);
        Ok(())
    }

    pub(super) fn apply_effects(&mut self, control: u16, transit: InTransit<K>) -> Result<(), Error> {
        let mut effects = std::mem::take(&mut self.controls.registry.effects);
        for effect in effects.drain(..) {
            self.apply_effect(control, effect, transit)?;
        }
        self.controls.registry.effects = effects;
        Ok(())
    }

    fn apply_effect(&mut self, control: u16, effect: Effect, transit: InTransit<K>) -> Result<(), Error> {
        if !self.observers.is_empty() {
            self.controls.registry.show_effect((self.core, self.observers), control, &effect);
        }
        let registry = &mut self.controls.registry;
        let outcome = match effect {
            Effect::Inject { aim, after } => {
                match K::take_injected(&mut self.controls.instances[usize::from(control)], aim.target) {
                    Some(message) => return self.address_after(control, &aim, after, message),
                    None => Err("only a target with a message type can inject".to_owned()),
                }
            }
            Effect::Copy { aim, after } => match transit {
                Some((_, message)) => return self.address_after(control, &aim, after, message.clone()),
                None => Err("only a message rule can copy".to_owned()),
            },
            Effect::Switch { control: name, enabled } => registry
                .switch(self.core, &name, enabled)
                .map(|next| self.events.set_next_periodic_rule(next)),
            Effect::HandOver { rule, delay } => transit.map_or(Ok(()), |(route, message)| {
                let name = &registry.declaration(control).name;
                self.external.hand_over(self.core, name, (rule, delay), route, message.clone())
            }),
            Effect::Wake(aim) => {
                self.events.wake(registry.suspended_models(self.core, control, &aim));
                Ok(())
            }
            Effect::Log(text) => {
                registry.write_log(self.core, control, transit.map(|(route, _)| route), &text);
                Ok(())
            }
            Effect::Stop => {
                self.events.stop();
                Ok(())
            }
        };
        outcome.map_err(|cause| self.fault(ErrorKind::Failed, control, &cause))
    }

    fn address_after(
        &mut self,
        control: u16,
        aim: &Aim,
        delay: f64,
        message: K::Message,
    ) -> Result<(), Error> {
        self.address(control, aim, self.tick_after(control, self.core.now(), delay, "delay")?, message)
    }

    /// Addresses a message to each of a target's ports that has its type.
    pub(super) fn address(
        &mut self,
        control: u16,
        aim: &Aim,
        tick: Tick,
        message: K::Message,
    ) -> Result<(), Error> {
        let (structure, message_type) = (&self.core.structure, K::message_type(&message));
        let ports = self.controls.registry.target_ports(structure, control, aim);
        let mut fitting = ports.iter().copied().filter(|&port| structure.spec(port).message == message_type);
        let Some(last) = fitting.next_back() else {
            let Some(&port) = ports.first() else { return Ok(()) };
            return Err(self.controls.registry.wrong_target(self.core, control, port, message_type));
        };
        if tick != NEVER {
            for port in fitting {
                self.controls.outgoing.push(Outgoing { port, tick, message: message.clone() });
            }
            self.controls.outgoing.push(Outgoing { port: last, tick, message });
        }
        Ok(())
    }

    #[inline]
    pub fn has_outgoing(&self) -> bool {
        !self.controls.outgoing.is_empty()
    }

    /// Queues the addressed messages. Those that are due now go to `arrive_now` instead, if it is given.
    pub fn send_outgoing(&mut self, mut arrive_now: Option<&mut dyn FnMut(PortId, K::Message)>) {
        for Outgoing { port, tick, message } in self.controls.outgoing.drain(..) {
            match &mut arrive_now {
                Some(arrive) if tick == self.core.now() => arrive(port, message),
                _ => self.events.post(&self.core.structure, tick, port, false, message),
            }
        }
    }
}

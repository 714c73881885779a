//! Doing what rules have asked for, and finding their targets.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::routing::Frame;
use super::{Kernel, SUSPENDED};
use crate::control::steering::Effect;
use crate::control::target::Aim;
use crate::{Direction, Error, ErrorKind, Kinds};
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{NodeId, PortId, Structure};
use devs_core::values::time::{BEYOND, NEVER, Tick};

/// A message that a rule has addressed.
pub(super) struct Dispatch<M> {
    pub port: PortId,
    pub tick: Tick,
    pub message: M,
}

/// A target's pattern, read both ways, and what it matched when last asked.
pub(super) struct TargetCache {
    pub ports: Pattern,
    pub models: Option<Pattern>,
    pub message: Option<u16>,
    epoch: u64,
    found: Vec<PortId>,
    /// The same for a pattern with holes, by what fills them.
    aimed: FxHashMap<SmallVec<[usize; 2]>, Vec<PortId>>,
}

impl TargetCache {
    pub fn new(pattern: &str, message: Option<u16>) -> Result<Self, String> {
        let (ports, models) = (Pattern::of_members(pattern)?, Pattern::of_models(pattern).ok());
        Ok(Self { ports, models, message, epoch: 0, found: Vec::new(), aimed: FxHashMap::default() })
    }

    fn resolve(&mut self, structure: &Structure, epoch: u64, indexes: &[usize]) -> &[PortId] {
        if std::mem::replace(&mut self.epoch, epoch) != epoch {
            self.aimed.clear();
            self.found = if self.ports.has_open_indexes() {
                Vec::new()
            } else {
                receivers(structure, &self.ports, &[])
            };
        }
        if !self.ports.has_open_indexes() {
            return &self.found;
        }
        self.aimed.entry(indexes.into()).or_insert_with(|| receivers(structure, &self.ports, indexes))
    }
}

/// The ports at which routes end that match; failing those, the inputs of coupled models that do.
pub(super) fn receivers(structure: &Structure, pattern: &Pattern, indexes: &[usize]) -> Vec<PortId> {
    let nodes = pattern.find(&structure.tree, indexes).unwrap_or_default();
    let named = nodes
        .into_iter()
        .flat_map(|node| structure.ports(node))
        .filter(|&port| pattern.accepts_member(&structure.spec(port).name));
    let (ends, others): (Vec<_>, Vec<_>) = named.partition(|&port| structure.routes.ends_at(port));
    if ends.is_empty() {
        others.into_iter().filter(|&port| structure.spec(port).direction == Direction::Input).collect()
    } else {
        ends
    }
}

impl<K: Kinds> Kernel<K> {
    /// Keeps the effects of a rule that fired before the structure that they aim at was whole.
    pub(super) fn defer_effects(&mut self, control: u16) {
        let effects = self.controls.effects.drain(..).map(|effect| (control, effect));
        self.controls.deferred.get_or_insert_default().extend(effects);
    }

    pub(super) fn apply_or_defer_effects(&mut self, control: u16) -> Result<(), Error> {
        if self.controls.deferred.is_some() {
            let is_prompt = |effect: &mut Effect| matches!(effect, Effect::Switch { .. });
            let prompt = self.controls.effects.extract_if(.., is_prompt).collect();
            self.defer_effects(control);
            self.controls.effects = prompt;
        }
        self.apply_effects(control, None)?;
        self.post_dispatches();
        Ok(())
    }

    pub(super) fn apply_deferred_effects(&mut self) -> Result<(), Error> {
        for (control, effect) in self.controls.deferred.take().unwrap_or_default() {
            self.apply_effect(control, effect, None)?;
        }
        self.post_dispatches();
        Ok(())
    }

    /// `route` is the source, the end and the message, if a message rule fired.
    pub(super) fn apply_effects(
        &mut self,
        control: u16,
        route: Option<(PortId, PortId, &K::Message)>,
    ) -> Result<(), Error> {
        let mut effects = std::mem::take(&mut self.controls.effects);
        for effect in effects.drain(..) {
            self.apply_effect(control, effect, route)?;
        }
        self.controls.effects = effects;
        Ok(())
    }

    fn apply_effect(
        &mut self,
        control: u16,
        effect: Effect,
        route: Option<(PortId, PortId, &K::Message)>,
    ) -> Result<(), Error> {
        if self.is_observed() {
            self.show_effect(control, &effect);
        }
        match effect {
            Effect::Inject { aim, after } => {
                let message = K::take_injected(
                    &mut self.controls.installed[usize::from(control)].entry.control,
                    aim.target,
                );
                let message = message.ok_or_else(|| {
                    self.control_fault(
                        ErrorKind::Failed,
                        control,
                        "only a target with a message type can inject",
                    )
                })?;
                self.dispatch(control, &aim, self.control_tick(control, self.now, after, "delay")?, message)?;
            }
            Effect::Copy { aim, after } => {
                let (.., message) = route.ok_or_else(|| {
                    self.control_fault(ErrorKind::Failed, control, "only a message rule can copy")
                })?;
                self.dispatch(
                    control,
                    &aim,
                    self.control_tick(control, self.now, after, "delay")?,
                    message.clone(),
                )?;
            }
            Effect::Wake(aim) => self.wake(control, &aim),
            Effect::Switch { control: name, enabled } => {
                self.switch(&name, enabled)
                    .map_err(|cause| self.control_fault(ErrorKind::Failed, control, cause))?;
            }
            Effect::Log(text) => {
                let path = |port| self.structure.port_path(port);
                let route = route
                    .map_or_else(String::new, |(from, to, _)| format!(" ({} -> {})", path(from), path(to)));
                self.log.push(format!(
                    "{} {}{route}: {text}",
                    self.time(),
                    self.controls.entry(control).name
                ));
            }
            Effect::HandOver { rule, delay } => {
                route.map_or(Ok(()), |route| self.hand_over(control, (rule, delay), route))?;
            }
            Effect::Stop => (self.agenda.is_stopping, self.quiet_until) = (true, 0),
        }
        Ok(())
    }

    /// Addresses a message to each of a target's ports that has its type.
    pub(super) fn dispatch(
        &mut self,
        control: u16,
        aim: &Aim,
        tick: Tick,
        message: K::Message,
    ) -> Result<(), Error> {
        let (structure, controls, message_type) =
            (&self.structure, &mut self.controls, K::message_type(&message));
        let ports = controls.installed[usize::from(control)].targets[usize::from(aim.target)].resolve(
            structure,
            controls.epoch,
            &aim.indexes,
        );
        let mut fitting = ports.iter().copied().filter(|&port| structure.spec(port).message == message_type);
        let Some(last) = fitting.next_back() else {
            let Some(&port) = ports.first() else { return Ok(()) };
            return Err(self.wrong_target(control, port, message_type));
        };
        if tick != NEVER {
            controls.dispatches.extend(fitting.map(|port| Dispatch { port, tick, message: message.clone() }));
            controls.dispatches.push(Dispatch { port: last, tick, message });
        }
        Ok(())
    }

    pub(super) fn wrong_target(&self, control: u16, port: PortId, message: u16) -> Error {
        let (path, carried) = (self.structure.port_path(port), self.structure.type_name(port));
        let cause = format!(
            "a `{}` cannot be sent to `{path}`, which carries `{carried}`",
            self.structure.catalog.message_name(message)
        );
        self.control_fault(ErrorKind::Structure, control, cause)
    }

    /// Queues the addressed messages, even those that are due now.
    pub(super) fn post_dispatches(&mut self) {
        let mut dispatches = std::mem::take(&mut self.controls.dispatches);
        for Dispatch { port, tick, message } in dispatches.drain(..) {
            self.post(port, tick, false, message);
        }
        self.controls.dispatches = dispatches;
    }

    /// During routing: the addressed messages that are due now arrive in this step.
    pub(super) fn send_dispatches(&mut self) {
        let (now, below) = (self.now, self.frames.len());
        let prompt = self.controls.dispatches.extract_if(.., |dispatch| dispatch.tick == now);
        self.frames.extend(prompt.map(|Dispatch { port, message, .. }| Frame::Arrive { port, message }));
        self.frames[below..].reverse();
        self.post_dispatches();
    }

    fn wake(&mut self, control: u16, aim: &Aim) {
        let tree = &self.structure.tree;
        let pattern =
            self.controls.installed[usize::from(control)].targets[usize::from(aim.target)].models.as_ref();
        let models = pattern.and_then(|pattern| pattern.find(tree, &aim.indexes).ok()).unwrap_or_default();
        let is_suspended =
            |node: &NodeId| node.slot().is_some_and(|slot| self.slots[slot as usize].flags & SUSPENDED != 0);
        // They become due only between steps: a model that has not sent must not count as imminent.
        self.agenda.waking.extend(models.into_iter().filter(is_suspended).map(|node| tree.identity(node)));
        self.quiet_until = 0;
    }

    pub fn switch(&mut self, name: &str, is_enabled: bool) -> Result<(), String> {
        let control = self.controls.find(name)?;
        self.controls.installed[usize::from(control)].entry.is_enabled = is_enabled;
        // A periodic rule resumes on its old grid, and never after an instant's first step.
        let earliest = self.now + Tick::from(self.counts.steps > 0 && self.last_step == self.now);
        for timer in self
            .controls
            .timers
            .iter_mut()
            .filter(|timer| timer.rule.control == control && timer.next < earliest)
        {
            timer.next = match timer.period {
                0 | NEVER => NEVER,
                period => timer
                    .next
                    .saturating_add((earliest - timer.next).div_ceil(period).saturating_mul(period))
                    .min(BEYOND),
            };
        }
        self.review_appointments();
        Ok(())
    }

    /// The control with this name, and its variables.
    pub fn control_state(&self, name: &str) -> Result<crate::ControlView<'_>, String> {
        let control = self.controls.find(name)?;
        let entry = self.controls.entry(control);
        Ok(crate::ControlView::new(entry.is_enabled, entry.info.variables, K::governor(&entry.control)))
    }

    pub fn control_names(&self) -> Vec<String> {
        self.controls.names().map(str::to_owned).collect()
    }
}

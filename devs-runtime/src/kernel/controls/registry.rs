//! What the kernel knows of the controls and their rules, apart from their types.

use std::any::TypeId;
use std::cell::Cell;

use devs_core::errors::suggest::hint;
use devs_core::info::member_kinds;
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{Filter, NodeId, Structure};
use devs_core::values::random::{combine, hash_text};
use devs_core::values::time::{BEYOND, NEVER, Tick};
use smallvec::SmallVec;

use super::targets::Target;
use crate::control::rules::{Binding, ControlInfo};
use crate::control::steering::Effect;
use crate::kernel::core::{Core, Flags};
use crate::kernel::observe::Observers;
use crate::{Error, ErrorKind};

/// A control as a setup declares it.
pub struct Declaration {
    pub name: String,
    pub info: &'static ControlInfo,
    pub is_enabled: bool,
}

pub(super) struct Installed {
    pub declaration: Declaration,
    pub targets: Vec<Target>,
    pub stream: Cell<u64>,
    /// When one of its rules last fired.
    pub last: Tick,
    /// It has been enabled earlier in the run.
    pub was_enabled: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub control: u16,
    pub index: u16,
    pub is_optional: bool,
}

pub(super) struct ScheduleRule {
    pub rule: Rule,
    pub of: Option<Pattern>,
    /// The models that it asks for; empty for any.
    models: Vec<TypeId>,
}

pub(super) struct PeriodicRule {
    pub rule: Rule,
    pub next: Tick,
    pub period: Tick,
    pub times_left: usize,
}

#[derive(Default)]
pub struct Registry {
    pub(super) installed: Vec<Installed>,
    /// In the order of the structure's filters.
    pub(super) message_rules: Vec<Rule>,
    pub(super) schedule_rules: Vec<ScheduleRule>,
    pub(super) periodic_rules: Vec<PeriodicRule>,
    /// For each slot that is ruled, its schedule rules.
    pub(super) by_slot: Vec<SmallVec<[u16; 4]>>,
    /// What the running rule has asked for.
    pub(super) effects: Vec<Effect>,
    /// Effects that wait for the models to be built.
    pub(super) deferred: Vec<(u16, Effect)>,
    pub(super) has_started: bool,
    /// Counts structure changes, so that targets know when to search again.
    pub(super) structure_version: u64,
    pub(super) running: Option<u16>,
    pub(super) log: Vec<String>,
}

impl Registry {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.installed.iter().map(|installed| installed.declaration.name.as_str())
    }

    /// The first control with a rule that fires for messages or schedules.
    pub fn first_to_watch_models(&self) -> Option<&str> {
        let rules = self.message_rules.iter().chain(self.schedule_rules.iter().map(|it| &it.rule));
        rules.map(|rule| rule.control).min().map(|control| self.declaration(control).name.as_str())
    }

    pub(super) fn find(&self, name: &str) -> Result<u16, String> {
        let place = self.names().position(|known| known == name).map(|place| place as u16);
        place.ok_or_else(|| format!("there is no control `{name}`{}", hint(name, self.names())))
    }

    #[inline]
    pub(super) fn declaration(&self, control: u16) -> &Declaration {
        &self.installed[usize::from(control)].declaration
    }

    /// Whether a schedule rule or an observer can tell in which order the transitions of a step are made.
    #[inline]
    pub fn is_order_visible(&self, observers: &Observers) -> bool {
        !(self.schedule_rules.is_empty() && observers.is_empty())
    }

    #[inline]
    pub fn note_structure_change(&mut self) {
        self.structure_version += 1;
    }

    pub fn take_log(&mut self) -> Vec<String> {
        std::mem::take(&mut self.log)
    }

    /// An error that is the fault of a control, now.
    #[cold]
    pub(super) fn fault(&self, core: &Core, kind: ErrorKind, control: u16, cause: &str) -> Error {
        Error::new(kind, cause).at(core.time()).in_control(&self.declaration(control).name)
    }

    /// The error of a panic, which is blamed on the control or the model that was running.
    #[cold]
    pub fn blame(&mut self, core: &Core, cause: &str) -> Error {
        match self.running.take() {
            Some(control) => self.fault(core, ErrorKind::Failed, control, cause),
            None => core.fault(ErrorKind::Failed, core.running_model(), cause),
        }
    }

    /// The tick at which a span ends that a control has given. `what` names the span in the error.
    #[inline]
    pub(super) fn tick_after(
        &self,
        core: &Core,
        control: u16,
        from: Tick,
        span: f64,
        what: &str,
    ) -> Result<Tick, Error> {
        core.clock.after(from, span).ok_or_else(|| self.bad_span(core, control, span, what))
    }

    #[cold]
    fn bad_span(&self, core: &Core, control: u16, span: f64, what: &str) -> Error {
        self.fault(
            core,
            ErrorKind::BadAdvance,
            control,
            &format!("the {what} is {span}, but must be 0 or more"),
        )
    }

    pub fn check_name(&self, name: &str) -> Result<(), Error> {
        let cause = || format!("two controls are called `{name}`; `control_as` gives one another name");
        self.find(name).map_or(Ok(()), |_| Err(Error::new(ErrorKind::Structure, cause())))
    }

    /// Returns the control's index.
    pub(super) fn add(&mut self, declaration: Declaration, seed: u64) -> u16 {
        let stream = Cell::new(combine(combine(seed, hash_text(&declaration.name)), NEVER));
        self.installed.push(Installed {
            declaration,
            targets: Vec::new(),
            stream,
            last: 0,
            was_enabled: false,
        });
        self.installed.len() as u16 - 1
    }

    /// Enters a control's targets and rules.
    pub(super) fn bind(
        &mut self,
        structure: &mut Structure,
        control: u16,
        bindings: Vec<Binding>,
    ) -> Result<(), String> {
        let (catalog, installed) = (&structure.catalog, &mut self.installed[usize::from(control)]);
        let type_of = |type_id| catalog.message_of(type_id).ok_or("a message type is missing from `kinds!`");
        for target in installed.declaration.info.targets {
            installed.targets.push(Target::new(target.pattern, target.message.map(type_of).transpose()?)?);
        }
        for (index, binding) in (0..).zip(bindings) {
            let rule = |is_optional| Rule { control, index, is_optional };
            match binding {
                Binding::Message { from, to, message, type_name, optional } => {
                    let named = unless_empty(&type_name, |name| catalog.message_named(name))?;
                    structure.filters.all.push(Filter {
                        from: unless_empty(&from, Pattern::of_members)?,
                        to: unless_empty(&to, Pattern::of_members)?,
                        message: message.map(type_of).transpose()?.or(named),
                    });
                    self.message_rules.push(rule(optional));
                }
                Binding::Schedule { of, model, optional } => {
                    let named = unless_empty(&model, |name| catalog.model_named(name))?;
                    let (mut kinds, mut models) = (Vec::from_iter(named.map(usize::from)), Vec::new());
                    while let Some(kind) = kinds.pop() {
                        models.push(catalog.models[kind].type_id);
                        kinds.extend(member_kinds(catalog.models, kind as u16));
                    }
                    let of = unless_empty(&of, Pattern::of_models)?;
                    self.schedule_rules.push(ScheduleRule { rule: rule(optional), of, models });
                }
                Binding::Every => {
                    self.periodic_rules.push(PeriodicRule {
                        rule: rule(true),
                        next: NEVER,
                        period: 0,
                        times_left: 0,
                    });
                }
            }
        }
        Ok(())
    }

    /// Settles, from a model's path and type, which schedule rules apply to it.
    pub fn match_schedule_rules(&mut self, core: &mut Core, slot: u32) {
        let (node, tree) = (NodeId::leaf(slot), &core.structure.tree);
        let model = core.structure.catalog.entry(core.kind(slot)).type_id;
        let matches = |rule: &ScheduleRule| {
            (rule.models.is_empty() || rule.models.contains(&model))
                && rule.of.as_ref().is_none_or(|of| of.matches(tree, node))
        };
        let numbered = (0..).zip(&self.schedule_rules);
        let rules: SmallVec<_> = numbered.filter(|(_, rule)| matches(rule)).map(|(place, _)| place).collect();
        // A suspended model that has moved out of its rules' reach must still be unsuspended by its next schedule.
        let is_ruled = !rules.is_empty() || core.flags(slot).contains(Flags::SUSPENDED);
        core.set_flags(slot, Flags::RULED, is_ruled);
        if is_ruled {
            if self.by_slot.len() <= node.index() {
                self.by_slot.resize(node.index() + 1, SmallVec::new());
            }
            self.by_slot[node.index()] = rules;
        }
    }

    pub(super) fn next_periodic_rule(&self) -> Tick {
        let enabled = self.periodic_rules.iter().filter(|it| self.declaration(it.rule.control).is_enabled);
        enabled.map(|periodic| periodic.next).min().unwrap_or(NEVER)
    }

    /// Enables or disables a control before the run starts.
    pub fn set_enabled(&mut self, name: &str, is_enabled: bool) -> Result<(), String> {
        let control = self.find(name)?;
        self.installed[usize::from(control)].declaration.is_enabled = is_enabled;
        Ok(())
    }

    /// The same during the run. A periodic rule resumes on its old grid, and never after an instant's
    /// first step. Returns when the next periodic rule of any control is due.
    pub fn switch(&mut self, core: &Core, name: &str, is_enabled: bool) -> Result<Tick, String> {
        let control = self.find(name)?;
        let Installed { declaration, was_enabled, .. } = &mut self.installed[usize::from(control)];
        *was_enabled |= std::mem::replace(&mut declaration.is_enabled, is_enabled);
        let earliest = core.now() + Tick::from(core.has_stepped_at_this_instant());
        for missed in
            self.periodic_rules.iter_mut().filter(|it| it.rule.control == control && it.next < earliest)
        {
            missed.next = match missed.period {
                0 | NEVER => NEVER,
                period => {
                    let skipped = (earliest - missed.next).div_ceil(period).saturating_mul(period);
                    missed.next.saturating_add(skipped).min(BEYOND)
                }
            };
        }
        Ok(self.next_periodic_rule())
    }
}

fn unless_empty<T>(text: &str, read: impl FnOnce(&str) -> Result<T, String>) -> Result<Option<T>, String> {
    (!text.is_empty()).then(|| read(text)).transpose()
}

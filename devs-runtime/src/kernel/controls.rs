//! Installing controls, and firing their rules.

use std::any::TypeId;
use std::cell::Cell;

use smallvec::SmallVec;

use super::effects::{Dispatch, TargetCache};
use super::{Kernel, SUSPENDED};
use crate::control::rules::{Binding, Call, ControlInfo};
use crate::control::steering::Effect;
use crate::control::transit::Verdict;
use crate::{Error, ErrorKind, Kinds, Next, Steering};
use devs_core::errors::suggest::hint;
use devs_core::info::member_kinds;
use devs_core::info::set_parameter;
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{Filter, NodeId, PortId, RuleSet};
use devs_core::values::random::{combine, hash_text};
use devs_core::values::time::{NEVER, Tick};

/// A control as a setup holds it.
pub(crate) struct ControlEntry<K: Kinds> {
    pub name: String,
    pub control: K::Control,
    pub info: &'static ControlInfo,
    pub is_enabled: bool,
}

pub(super) struct Installed<K: Kinds> {
    pub entry: ControlEntry<K>,
    pub targets: Vec<TargetCache>,
    stream: Cell<u64>,
    last: Tick,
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

pub(super) struct Timer {
    pub rule: Rule,
    pub next: Tick,
    pub period: Tick,
    pub times_left: usize,
}

pub(super) struct Controls<K: Kinds> {
    pub installed: Vec<Installed<K>>,
    /// In the order of the structure's filters.
    pub message_rules: Vec<Rule>,
    pub schedule_rules: Vec<ScheduleRule>,
    pub timers: Vec<Timer>,
    /// For each slot that is ruled, its schedule rules.
    by_slot: Vec<SmallVec<[u16; 4]>>,
    pub effects: Vec<Effect>,
    /// Effects that wait for the models to be built; `None` once they are.
    pub deferred: Option<Vec<(u16, Effect)>>,
    pub dispatches: Vec<Dispatch<K::Message>>,
    /// Counts structure changes, so that targets know when to look again.
    pub epoch: u64,
    pub running: Option<u16>,
}

impl<K: Kinds> Default for Controls<K> {
    fn default() -> Self {
        Self {
            installed: Vec::new(),
            message_rules: Vec::new(),
            schedule_rules: Vec::new(),
            timers: Vec::new(),
            by_slot: Vec::new(),
            effects: Vec::new(),
            deferred: Some(Vec::new()),
            dispatches: Vec::new(),
            epoch: 1,
            running: None,
        }
    }
}

impl<K: Kinds> Controls<K> {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.installed.iter().map(|installed| installed.entry.name.as_str())
    }

    pub fn find(&self, name: &str) -> Result<u16, String> {
        let place = self.names().position(|known| known == name);
        place
            .map(|place| place as u16)
            .ok_or_else(|| format!("there is no control `{name}`{}", hint(name, self.names())))
    }

    #[inline]
    pub fn entry(&self, control: u16) -> &ControlEntry<K> {
        &self.installed[usize::from(control)].entry
    }

    pub fn has_schedule_rules(&self) -> bool {
        !self.schedule_rules.is_empty()
    }

    #[inline]
    pub fn forget_targets(&mut self) {
        self.epoch += 1;
    }

    pub fn next_timer(&self) -> Tick {
        let running = self.timers.iter().filter(|timer| self.entry(timer.rule.control).is_enabled);
        running.map(|timer| timer.next).min().unwrap_or(NEVER)
    }
}

fn optional_pattern(
    text: &str,
    parse: fn(&str) -> Result<Pattern, String>,
) -> Result<Option<Pattern>, String> {
    (!text.is_empty()).then(|| parse(text)).transpose()
}

impl<K: Kinds> Kernel<K> {
    #[cold]
    pub(super) fn control_fault(&self, kind: ErrorKind, control: u16, cause: impl Into<String>) -> Error {
        Error::new(kind, cause).at(self.time()).in_control(&self.controls.entry(control).name)
    }

    /// Runs before any model is built, since schedule rules fire at creation.
    pub(super) fn install_controls(
        &mut self,
        entries: Vec<ControlEntry<K>>,
        switches: &[(String, bool)],
    ) -> Result<(), Error> {
        for (control, mut entry) in (0..).zip(entries) {
            if self.controls.find(&entry.name).is_ok() {
                return Err(Error::new(
                    ErrorKind::Structure,
                    format!("two controls are called `{}`; `control_as` gives one another name", entry.name),
                ));
            }
            for setting in
                self.settings.values.iter_mut().filter(|setting| setting.pattern.is_named(&entry.name))
            {
                let name = setting.pattern.member.as_deref().unwrap_or_default();
                let outcome = set_parameter(
                    K::governor_mut(&mut entry.control),
                    entry.info.variables,
                    name,
                    &setting.value,
                );
                // A component of the same name may have the parameter instead.
                let may_be_a_models = K::MODELS
                    .iter()
                    .any(|model| model.info.variables.iter().any(|variable| variable.name == name));
                match outcome {
                    Ok(()) => setting.is_used = true,
                    Err(_)
                        if may_be_a_models
                            && entry.info.variables.iter().all(|variable| variable.name != name) => {}
                    Err(cause) => return Err(setting.error(cause)),
                }
            }
            let stream = Cell::new(combine(combine(self.seed, hash_text(&entry.name)), NEVER));
            K::governor_mut(&mut entry.control).seed_streams(crate::Random::new(&stream));
            self.controls.installed.push(Installed { entry, targets: Vec::new(), stream, last: 0 });
            self.steer(control, Call::Init);
            self.bind(control).map_err(|cause| self.control_fault(ErrorKind::Structure, control, cause))?;
            self.defer_effects(control);
        }
        for (name, is_enabled) in switches {
            let control = self.controls.find(name).map_err(Error::argument)?;
            self.controls.installed[usize::from(control)].entry.is_enabled = *is_enabled;
        }
        Ok(())
    }

    fn bind(&mut self, control: u16) -> Result<(), String> {
        let (catalog, installed) =
            (&self.structure.catalog, &mut self.controls.installed[usize::from(control)]);
        let type_of = |type_id| catalog.message_of(type_id).ok_or("a message type is missing from `kinds!`");
        for target in installed.entry.info.targets {
            installed
                .targets
                .push(TargetCache::new(target.pattern, target.message.map(type_of).transpose()?)?);
        }
        for (index, binding) in (0..).zip(K::governor(&installed.entry.control).bindings()) {
            let rule = |is_optional| Rule { control, index, is_optional };
            match binding {
                Binding::Message { from, to, message, type_name, optional } => {
                    let named =
                        (!type_name.is_empty()).then(|| catalog.message_named(&type_name)).transpose()?;
                    let (from, to) = (
                        optional_pattern(&from, Pattern::of_members)?,
                        optional_pattern(&to, Pattern::of_members)?,
                    );
                    self.structure.filters.all.push(Filter {
                        from,
                        to,
                        message: message.map(type_of).transpose()?.or(named),
                    });
                    self.controls.message_rules.push(rule(optional));
                }
                Binding::Schedule { of, model, optional } => {
                    let mut kinds: Vec<usize> = (!model.is_empty())
                        .then(|| catalog.model_named(&model))
                        .transpose()?
                        .map(usize::from)
                        .into_iter()
                        .collect();
                    let mut models = Vec::new();
                    while let Some(kind) = kinds.pop() {
                        models.push(catalog.models[kind].type_id);
                        kinds.extend(member_kinds(catalog.models, kind as u16));
                    }
                    self.controls.schedule_rules.push(ScheduleRule {
                        rule: rule(optional),
                        of: optional_pattern(&of, Pattern::of_models)?,
                        models,
                    });
                }
                Binding::Every => self.controls.timers.push(Timer {
                    rule: rule(true),
                    next: NEVER,
                    period: 0,
                    times_left: 0,
                }),
            }
        }
        Ok(())
    }

    /// Runs once the models are built.
    pub(super) fn start_controls(&mut self, may_grow: bool) -> Result<(), Error> {
        self.check_patterns(may_grow)?;
        for place in 0..self.controls.timers.len() {
            let Rule { control, index, .. } = self.controls.timers[place].rule;
            let (mut first, mut times) = (None, None);
            self.steer(control, Call::First(index, &mut first));
            self.steer(control, Call::Times(index, &mut times));
            self.controls.timers[place].times_left = times.unwrap_or(usize::MAX);
            let period = self.period_of(place)?;
            let first =
                first.map_or(Ok(period), |first| self.control_tick(control, 0, first, "first time"))?;
            self.controls.timers[place].next = if times == Some(0) { NEVER } else { first };
        }
        self.apply_deferred_effects()?;
        self.review_appointments();
        Ok(())
    }

    /// Evaluates a periodic rule's period anew.
    fn period_of(&mut self, timer: usize) -> Result<Tick, Error> {
        let Timer { rule, times_left, .. } = self.controls.timers[timer];
        let mut period = f64::INFINITY;
        self.steer(rule.control, Call::Period(rule.index, &mut period));
        let ticks = self.control_tick(rule.control, 0, period, "period")?;
        if ticks == 0 && times_left > 1 {
            return Err(self.control_fault(
                ErrorKind::BadAdvance,
                rule.control,
                format!("the period {period} is less than a tick"),
            ));
        }
        self.controls.timers[timer].period = ticks;
        Ok(ticks)
    }

    #[inline]
    pub(super) fn control_tick(
        &self,
        control: u16,
        from: Tick,
        span: f64,
        what: &str,
    ) -> Result<Tick, Error> {
        self.clock.after(from, span).ok_or_else(|| {
            self.control_fault(
                ErrorKind::BadAdvance,
                control,
                format!("the {what} is {span}, but must be 0 or more"),
            )
        })
    }

    #[inline]
    pub(super) fn steer(&mut self, control: u16, call: Call<K>) {
        let is_firing = matches!(call, Call::Message(..) | Call::Schedule(..) | Call::Every(_));
        self.controls.running = Some(control);
        let Installed { entry, stream, last, .. } = &mut self.controls.installed[usize::from(control)];
        let mut cx = Steering {
            clock: &self.clock,
            now: self.now,
            last: *last,
            stream,
            effects: &mut self.controls.effects,
        };
        K::steer(&mut entry.control, call, &mut cx);
        if is_firing {
            *last = self.now;
        }
        self.controls.running = None;
    }

    pub(super) fn fire_timers(&mut self) -> Result<(), Error> {
        for place in 0..self.controls.timers.len() {
            let Timer { rule, next, times_left, .. } = self.controls.timers[place];
            if next > self.now || !self.controls.entry(rule.control).is_enabled {
                continue;
            }
            // Set first, since the rule may switch its own control off and on.
            self.controls.timers[place].next = NEVER;
            self.steer(rule.control, Call::Every(rule.index));
            self.apply_effects(rule.control, None)?;
            self.post_dispatches();
            if times_left > 1 {
                let period = self.period_of(place)?;
                let timer = &mut self.controls.timers[place];
                timer.times_left -= 1;
                timer.next = if period == NEVER {
                    NEVER
                } else {
                    self.now.saturating_add(period).min(devs_core::values::time::BEYOND)
                };
            }
        }
        Ok(())
    }

    pub(super) fn match_schedule_rules(&mut self, slot: u32) -> bool {
        let (node, tree) = (NodeId::leaf(slot), &self.structure.tree);
        let model = self.structure.catalog.entry(tree.node(node).kind).type_id;
        let matches = |rule: &ScheduleRule| {
            (rule.models.is_empty() || rule.models.contains(&model))
                && rule.of.as_ref().is_none_or(|of| of.matches(tree, node))
        };
        let rules: SmallVec<_> = (0..)
            .zip(&self.controls.schedule_rules)
            .filter(|(_, rule)| matches(rule))
            .map(|(place, _)| place)
            .collect();
        // A suspended model that has moved out of its rules' reach must still be unsuspended by its next schedule.
        if rules.is_empty() && *self.flags(slot) & SUSPENDED == 0 {
            return false;
        }
        if self.controls.by_slot.len() <= node.index() {
            self.controls.by_slot.resize(node.index() + 1, SmallVec::new());
        }
        self.controls.by_slot[node.index()] = rules;
        true
    }

    pub(super) fn apply_schedule_rules(&mut self, slot: u32, next: Next) -> Result<Next, Error> {
        let own = next.advance(&self.clock, self.now);
        let mut advance = own;
        for place in 0..self.controls.by_slot[slot as usize].len() {
            let rule =
                self.controls.schedule_rules[usize::from(self.controls.by_slot[slot as usize][place])].rule;
            if self.controls.entry(rule.control).is_enabled {
                let before = advance;
                self.steer(rule.control, Call::Schedule(rule.index, &mut advance));
                let model = |kernel: &Self| kernel.structure.tree.short_path(NodeId::leaf(slot));
                self.control_tick(rule.control, self.now, advance, "time advance")
                    .map_err(|error| error.in_model(model(self)))?;
                if next.is_partial() && advance != before {
                    self.warn_of_shared_schedule(rule.control, slot);
                }
                if self.is_observed() && advance != before {
                    self.show_control(
                        rule.control,
                        &format!("advance {} from {before} to {advance}", model(self)),
                    );
                }
                self.apply_or_defer_effects(rule.control)?;
            }
        }
        let is_suspended = advance.is_infinite() && own.is_finite();
        *self.flags(slot) = *self.flags(slot) & !SUSPENDED | if is_suspended { SUSPENDED } else { 0 };
        Ok(if advance == own { next } else { Next::after(advance) })
    }

    pub(super) fn apply_message_rules(
        &mut self,
        rules: RuleSet,
        source: PortId,
        end: PortId,
        mut message: K::Message,
    ) -> Result<(), Error> {
        let mut verdict = Verdict::default();
        // The controls that last delayed and redirected the message.
        let (mut delayer, mut redirection) = (0, None);
        for place in 0..self.structure.filters.rules(rules).len() {
            let rule = self.controls.message_rules[usize::from(self.structure.filters.rules(rules)[place])];
            if !self.controls.entry(rule.control).is_enabled {
                continue;
            }
            let delay_before = verdict.delay;
            self.steer(rule.control, Call::Message(rule.index, &mut message, &mut verdict));
            if self.is_observed() {
                self.show_verdict(rule.control, (source, end), &verdict, verdict.delay - delay_before);
            }
            if verdict.delay != delay_before {
                delayer = rule.control;
            }
            if let Some(aim) = verdict.redirect.take() {
                redirection = Some((rule.control, aim));
            }
            if !self.controls.effects.is_empty() {
                self.apply_effects(rule.control, Some((source, end, &message)))?;
            }
            if verdict.is_dropped {
                self.send_dispatches();
                return Ok(());
            }
        }
        let tick = self.control_tick(delayer, self.now, verdict.delay, "total delay")?;
        if redirection.is_none() && self.controls.dispatches.is_empty() {
            if tick == self.now {
                return self.arrive(end, RuleSet::EMPTY, message);
            }
            self.post(end, tick, false, message);
            return Ok(());
        }
        let copies = self.controls.dispatches.len();
        match redirection {
            Some((control, aim)) => self.dispatch(control, &aim, tick, message)?,
            None => self.controls.dispatches.push(Dispatch { port: end, tick, message }),
        }
        // The original goes before its copies.
        self.controls.dispatches.rotate_left(copies);
        self.send_dispatches();
        Ok(())
    }
}

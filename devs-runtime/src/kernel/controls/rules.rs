//! Firing periodic rules, schedule rules and message rules.

use devs_core::structure::{NodeId, RuleSet};
use devs_core::values::time::{BEYOND, NEVER, Tick};

use super::registry::{PeriodicRule, Rule};
use super::reports::Route;
use super::{Outgoing, RuleRunner};
use crate::control::rules::Call;
use crate::control::transit::Verdict;
use crate::kernel::core::Flags;
use crate::{Error, ErrorKind, Kinds, Next};

impl<K: Kinds> RuleRunner<'_, K> {
    fn periodic_rule(&mut self, place: usize) -> &mut PeriodicRule {
        &mut self.controls.registry.periodic_rules[place]
    }

    pub(super) fn start_periodic_rules(&mut self) -> Result<(), Error> {
        for place in 0..self.controls.registry.periodic_rules.len() {
            let Rule { control, index, .. } = self.periodic_rule(place).rule;
            let (mut first, mut times) = (None, None);
            self.call(control, Call::First(index, &mut first));
            self.call(control, Call::Times(index, &mut times));
            self.periodic_rule(place).times_left = times.unwrap_or(usize::MAX);
            let period = self.evaluate_period(place)?;
            let first = first.map_or(Ok(period), |first| self.tick_after(control, 0, first, "first time"))?;
            self.periodic_rule(place).next = if times == Some(0) { NEVER } else { first };
        }
        Ok(())
    }

    fn evaluate_period(&mut self, place: usize) -> Result<Tick, Error> {
        let (PeriodicRule { rule, times_left, .. }, mut period) =
            (&*self.periodic_rule(place), f64::INFINITY);
        let (Rule { control, index, .. }, is_repeated) = (*rule, *times_left > 1);
        self.call(control, Call::Period(index, &mut period));
        let ticks = self.tick_after(control, 0, period, "period")?;
        if ticks == 0 && is_repeated {
            return Err(self.fault(
                ErrorKind::BadAdvance,
                control,
                &format!("the period {period} is less than a tick"),
            ));
        }
        self.periodic_rule(place).period = ticks;
        Ok(ticks)
    }

    pub fn fire_periodic_rules(&mut self) -> Result<(), Error> {
        for place in 0..self.controls.registry.periodic_rules.len() {
            let PeriodicRule { rule, next, times_left, .. } = *self.periodic_rule(place);
            if next > self.core.now() || !self.is_enabled(rule.control) {
                continue;
            }
            // Set first, since the rule may switch its own control off and on.
            self.periodic_rule(place).next = NEVER;
            self.call(rule.control, Call::Every(rule.index));
            self.apply_or_defer_effects(rule.control)?;
            if times_left > 1 {
                let (period, now) = (self.evaluate_period(place)?, self.core.now());
                let periodic = self.periodic_rule(place);
                periodic.times_left -= 1;
                periodic.next = if period == NEVER { NEVER } else { now.saturating_add(period).min(BEYOND) };
            }
        }
        self.events.set_next_periodic_rule(self.controls.registry.next_periodic_rule());
        Ok(())
    }

    /// Returns the schedule that the rules leave of `next`.
    pub fn apply_schedule_rules(&mut self, slot: u32, next: Next) -> Result<Next, Error> {
        let own = next.advance(&self.core.clock, self.core.now());
        let mut advance = own;
        for place in 0..self.controls.registry.by_slot[slot as usize].len() {
            let registry = &self.controls.registry;
            let Rule { control, index, .. } =
                registry.schedule_rules[usize::from(registry.by_slot[slot as usize][place])].rule;
            if !self.is_enabled(control) {
                continue;
            }
            let before = advance;
            self.call(control, Call::Schedule(index, &mut advance));
            if let Err(error) = self.tick_after(control, self.core.now(), advance, "time advance") {
                return Err(error.in_model(self.core.structure.tree.short_path(NodeId::leaf(slot))));
            }
            if advance != before && next.is_partial() {
                self.controls.registry.warn_of_shared_schedule(self.core, control, slot);
            }
            if advance != before && !self.observers.is_empty() {
                self.controls.registry.show_advance(
                    (self.core, self.observers),
                    control,
                    slot,
                    (before, advance),
                );
            }
            self.apply_or_defer_effects(control)?;
        }
        self.core.set_flags(slot, Flags::SUSPENDED, advance.is_infinite() && own.is_finite());
        Ok(if advance == own { next } else { Next::after(advance) })
    }

    /// Gives the message back if it simply arrives now. Otherwise, what arrives now is left for
    /// [`send_outgoing`](Self::send_outgoing).
    pub fn apply_message_rules(
        &mut self,
        rules: RuleSet,
        route: Route,
        mut message: K::Message,
    ) -> Result<Option<K::Message>, Error> {
        let mut verdict = Verdict::default();
        // The controls that last delayed and redirected the message.
        let (mut delayer, mut redirection) = (0, None);
        for place in 0..self.core.structure.filters.rules(rules).len() {
            let Rule { control, index, .. } = self.controls.registry.message_rules
                [usize::from(self.core.structure.filters.rules(rules)[place])];
            if !self.is_enabled(control) {
                continue;
            }
            let delay_before = verdict.delay;
            self.call(control, Call::Message(index, &mut message, &mut verdict));
            if !self.observers.is_empty() {
                let added = verdict.delay - delay_before;
                self.controls.registry.show_verdict(
                    (self.core, self.observers),
                    control,
                    route,
                    &verdict,
                    added,
                );
            }
            if verdict.delay != delay_before {
                delayer = control;
            }
            if let Some(aim) = verdict.redirect.take() {
                redirection = Some((control, aim));
            }
            if !self.controls.registry.effects.is_empty() {
                self.apply_effects(control, Some((route, &message)))?;
            }
            if verdict.is_dropped {
                return Ok(None);
            }
        }
        let (port, now, copies) = (route.1, self.core.now(), self.controls.outgoing.len());
        let tick = self.tick_after(delayer, now, verdict.delay, "total delay")?;
        match redirection {
            None if copies == 0 && tick == now => return Ok(Some(message)),
            None if copies == 0 => {
                self.events.post(&self.core.structure, tick, port, false, message);
                return Ok(None);
            }
            None => self.controls.outgoing.push(Outgoing { port, tick, message }),
            Some((control, aim)) => self.address(control, &aim, tick, message)?,
        }
        // The original goes before its copies.
        self.controls.outgoing.rotate_left(copies);
        Ok(None)
    }
}

//! An atomic model's transitions, as `match`es on the phase.

use super::atomic::{Machine, pattern};
use super::code::{string_literal, traced};
use super::snippets::Setting;
use super::{Emitter, SNIPPET_LINTS};
use crate::document::{Direction, Index, Port, Rule, Send, Step};
use crate::rust::snippet::{Meaning, Snippet};

/// What happens when no rule matches.
#[derive(Clone, Copy)]
enum Otherwise {
    Nothing,
    Fail,
}

impl Emitter<'_> {
    pub(super) fn behavior(&mut self, machine: &Machine) {
        let Machine { id, model, setting, .. } = *machine;
        self.item(&model.name, "");
        self.code.open(format!(
            "{SNIPPET_LINTS}\nimpl {}::Behavior for {} {{",
            self.names.devs, self.names.models[id].ty
        ));
        if self.needs_init(&model.variables) {
            self.method("init", "&mut self", ")");
            self.initialisers(&model.variables, setting);
            self.code.end(1);
        }
        if !machine.phases.is_empty() {
            self.transition("start");
            self.code.open(format!("match self.{} {{", self.names.models[id].phase_field));
            for (index, (_, method)) in machine.phases.iter().enumerate() {
                self.code.line(format!(
                    "{} => self.{method}({}),",
                    pattern(machine, Some(index)),
                    self.names.cx
                ));
            }
            self.code.end(2);
            self.timeouts(machine);
        }
        if machine.listening().next().is_some() {
            self.external(machine);
        }
        if has_own_confluent(machine) {
            self.external_first(machine);
        }
        self.code.end(1);
    }

    fn timeouts(&mut self, machine: &Machine) {
        let (rules, setting) = (&machine.timeouts, machine.setting);
        if rules.iter().any(|rule| !rule.sends.is_empty()) {
            self.method("output", "&self", &self.outbox());
            self.first_match(machine, rules, setting, Otherwise::Fail, |this, _, rule| {
                this.sends(machine, rule, setting);
            });
            self.code.end(1);
        }
        self.transition("internal");
        self.first_match(
            machine,
            rules,
            setting,
            Otherwise::Fail,
            |this, index, rule| match has_own_confluent(machine) {
                true => this.code.line(format!("self.timeout_{index}({})", this.names.cx)),
                false => this.timeout(machine, rule),
            },
        );
        self.code.end(1);
    }

    pub(super) fn timeout(&mut self, machine: &Machine, rule: &Rule) {
        self.steps(machine, rule, machine.setting);
        let phase = rule.to.as_ref().map(|to| machine.phase_numbers[to.as_str()]).or(rule.phase);
        self.code.line(self.entering(machine, phase.unwrap_or_default()));
    }

    fn entering(&self, machine: &Machine, phase: usize) -> String {
        format!("self.{}({})", machine.phases[phase].1, self.names.cx)
    }

    fn external(&mut self, machine: &Machine) {
        let (devs, next) = (self.names.devs.clone(), self.names.next.clone());
        self.transition("external");
        self.code.line(format!("let mut {next} = {devs}::Next::IGNORE;"));
        for port in machine.listening() {
            let field = self.names.models[machine.id].port(Direction::Input, &port.name);
            let taken = if port.is_array { "(index, mut msg)" } else { "mut msg" };
            self.code.open(format!("while let Some({taken}) = self.{field}.pop() {{"));
            self.first_match_at(machine, port, machine.setting, |this, rule, setting| {
                this.steps(machine, rule, setting);
                this.code.line(match &rule.to {
                    Some(to) => {
                        format!("{next} = {};", this.entering(machine, machine.phase_numbers[to.as_str()]))
                    }
                    None => format!("{next} = {next}.then({devs}::Next::KEEP);"),
                });
            });
            self.code.end(1);
        }
        self.code.line(next);
        self.code.end(1);
    }

    /// The timeout is chosen before the input changes the state, and run after it.
    fn external_first(&mut self, machine: &Machine) {
        let (cx, next, chosen) = (self.names.cx.clone(), self.names.next.clone(), self.names.value.clone());
        self.transition("confluent");
        self.code.open(format!("let {chosen} = {{"));
        self.first_match(machine, &machine.timeouts, machine.setting, Otherwise::Fail, |this, index, _| {
            this.code.line(index.to_string());
        });
        self.code.close("};");
        self.code.line(format!("let {next} = self.external({cx});"));
        self.code.open(format!("match {chosen} {{"));
        self.code.line(format!("_ if {next}.is_scheduled() => {next},"));
        for index in 0..machine.timeouts.len() {
            let pattern =
                if index + 1 == machine.timeouts.len() { "_".to_owned() } else { index.to_string() };
            self.code.line(format!("{pattern} => self.timeout_{index}({cx}),"));
        }
        self.code.end(2);
    }

    /// As `first_match`, among the rules for a message at this port.
    pub(super) fn first_match_at(
        &mut self,
        machine: &Machine,
        port: &Port,
        setting: Setting,
        mut body: impl FnMut(&mut Self, &Rule, Setting),
    ) {
        let (rules, setting) = (machine.rules_of(port), setting.keeping_msg(!self.is_copy(port.ty.ty.get())));
        self.first_match(machine, rules, setting, Otherwise::Nothing, |this, _, rule| {
            body(this, rule, setting)
        });
    }

    /// Runs `body` of the first rule whose phase and guard hold.
    fn first_match(
        &mut self,
        machine: &Machine,
        rules: &[&Rule],
        setting: Setting,
        otherwise: Otherwise,
        mut body: impl FnMut(&mut Self, usize, &Rule),
    ) {
        // With no phase to match on, the rules form a chain of `if`s.
        if machine.phases.is_empty() {
            for (index, rule) in rules.iter().enumerate() {
                self.code.origin(rule.span);
                match (index, rule.guard.as_ref().map(|guard| self.head(guard, setting))) {
                    (0, None) => return body(self, index, rule),
                    (0, Some(guard)) => self.code.open(format!("if {guard} {{")),
                    (_, Some(guard)) => self.code.turn(format!("}} else if {guard} {{")),
                    (_, None) => self.code.turn("} else {"),
                }
                body(self, index, rule);
                if rule.guard.is_none() {
                    break;
                }
            }
            return self.code.end(1);
        }
        let mut is_covered = vec![false; machine.phases.len()];
        self.code.open(format!("match self.{} {{", self.names.models[machine.id].phase_field));
        for (index, rule) in rules.iter().enumerate() {
            let phases = rule.phase.map_or(0..is_covered.len(), |phase| phase..phase + 1);
            if is_covered[phases.clone()].iter().all(|covered| *covered) {
                continue;
            }
            let guard = rule.guard.as_ref().map(|guard| format!(" if {}", self.splice(guard, setting)));
            self.code.origin(rule.span);
            self.code.open(format!("{}{} => {{", pattern(machine, rule.phase), guard.unwrap_or_default()));
            body(self, index, rule);
            self.code.end(1);
            if rule.guard.is_none() {
                is_covered[phases].fill(true);
            }
        }
        let open = (0..is_covered.len()).filter(|phase| !is_covered[*phase]);
        match otherwise {
            Otherwise::Nothing if is_covered.contains(&false) => self.code.line("_ => {}"),
            Otherwise::Nothing => {}
            Otherwise::Fail => open.for_each(|phase| {
                let cause = format!(
                    "the phase `{}` ran out, but no <timeout> applies",
                    machine.atomic.phases[phase].name
                );
                let failure = format!("{}::fail({})", self.names.devs, string_literal(&cause));
                self.code.line(format!("{} => {failure},", pattern(machine, Some(phase))));
            }),
        }
        self.code.end(1);
    }

    pub(super) fn sends(&mut self, machine: &Machine, rule: &Rule, setting: Setting) {
        for (index, send) in rule.sends.iter().enumerate() {
            let Some(port) = self.symbols.port(machine.id, Direction::Output, &send.port) else { continue };
            let (blocks, element) = self.send_loops(machine, send, setting);
            let is_single = send.repeat.each.is_empty() && !matches!(send.element, Index::All);
            let is_last = index + 1 == rule.sends.len() && is_single;
            let value = send.value.as_ref().map_or_else(
                || "()".to_owned(),
                |value| self.value(value, port.ty.ty.get(), keep_unless_last(setting, value, is_last)),
            );
            let (names, out) = (&self.names.models[machine.id], &self.names.out);
            let constant = traced(send.port.span, names.constant(Direction::Output, &port.name));
            let at = element.map(|element| format!(".at({element})")).unwrap_or_default();
            self.code.line(match port.object {
                true => format!(
                    "{out}.publish(Self::{constant}, &self.{}, {value});",
                    names.port(Direction::Output, &port.name)
                ),
                false => format!("{out}.send(Self::{constant}{at}, {value});"),
            });
            self.code.end(blocks);
        }
    }

    /// Opens the blocks that repeat a send. Returns how many, and the index of its port in an array.
    pub(super) fn send_loops(
        &mut self,
        machine: &Machine,
        send: &Send,
        setting: Setting,
    ) -> (usize, Option<String>) {
        let blocks = self.repeat(&send.repeat, setting);
        match &send.element {
            Index::None => (blocks, None),
            Index::At(index) => (blocks, Some(self.integer(index, setting))),
            Index::All => {
                let (each, field) = (
                    self.names.value.clone(),
                    self.names.models[machine.id].port(Direction::Output, &send.port),
                );
                self.code.open(format!("for {each} in 0..self.{field}.count() {{"));
                (blocks + 1, Some(each))
            }
        }
    }

    fn steps(&mut self, machine: &Machine, rule: &Rule, setting: Setting) {
        let reads_msg = |step: &Step| step.snippets().iter().any(|snippet| snippet.reads(Meaning::Msg));
        let last_reader = rule.steps.iter().rposition(reads_msg);
        for (index, step) in rule.steps.iter().enumerate() {
            match step {
                Step::Do { guard, code } => {
                    let blocks = self.guard(guard, setting);
                    self.statements(
                        code,
                        setting.keeping_msg(setting.keeps_msg && last_reader != Some(index)),
                    );
                    self.code.end(blocks);
                }
                Step::Change(change) => self.change(machine.id, change, setting),
            }
        }
        if machine.reads_elapsed {
            self.code.line(format!("{}.reset_elapsed();", self.names.cx));
        }
    }
}

/// The last reader of `msg` may consume it, if it reads it once.
fn keep_unless_last<'s>(setting: Setting<'s>, snippet: &Snippet, is_last: bool) -> Setting<'s> {
    let readings = snippet.analysis.get().uses.iter().filter(|used| used.meaning == Meaning::Msg);
    setting.keeping_msg(setting.keeps_msg && !(is_last && readings.count() == 1))
}

pub(super) fn has_own_confluent(machine: &Machine) -> bool {
    machine.atomic.external_first && !machine.timeouts.is_empty() && machine.listening().next().is_some()
}

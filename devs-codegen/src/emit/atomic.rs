//! An atomic model: its struct, its phases, and its transitions as `match`es on the phase.

use std::collections::HashMap;

use super::code::{string_literal, traced};
use super::data::renaming;
use super::names::{Namer, snake_case, upper_camel};
use super::snippets::Setting;
use super::{Emitter, SNIPPET_LINTS};
use crate::document::{Atomic, Direction, Model, Port, Rule, Step, Trigger};
use crate::rust::snippet::{Meaning, Snippet};

/// An atomic model, arranged for printing.
struct Machine<'m> {
    id: usize,
    model: &'m Model,
    atomic: &'m Atomic,
    setting: Setting<'m>,
    phase_type: String,
    /// For each phase, its variant and the method that enters it.
    phases: Vec<(String, String)>,
    phase_numbers: HashMap<&'m str, usize>,
    timeouts: Vec<&'m Rule>,
    by_port: HashMap<&'m str, Vec<&'m Rule>>,
    reads_elapsed: bool,
}

impl Machine<'_> {
    fn rules_of(&self, port: &Port) -> &[&Rule] {
        self.by_port.get(port.name.as_str()).map_or(&[], Vec::as_slice)
    }

    fn feeds_through(&self, port: &Port) -> bool {
        let first = self.rules_of(port).first().filter(|_| port.direction == Direction::Input);
        first.is_some_and(|rule| matches!(rule.trigger, Trigger::FeedThrough(_)))
    }

    fn listening(&self) -> impl Iterator<Item = &Port> {
        let inputs = self.model.ports(Direction::Input);
        inputs.filter(|port| !self.rules_of(port).is_empty() && !self.feeds_through(port))
    }
}

/// What happens when no rule matches.
#[derive(Clone, Copy)]
enum Otherwise {
    Nothing,
    Fail,
}

impl<'a> Emitter<'a> {
    pub(super) fn atomic(&mut self, id: usize, atomic: &'a Atomic) {
        let machine = self.machine(id, atomic);
        self.is_brief = self.is_brief(atomic);
        self.phase_enum(&machine);
        self.atomic_struct(&machine);
        self.inherent_methods(&machine);
        let start = self.code.text.len();
        self.behavior(&machine);
        self.is_brief = false;
        if atomic.phases.is_empty() && atomic.rules.is_empty() {
            self.skeleton(id, start..self.code.text.len());
        }
    }

    /// Whether a call would cost about as much as the model's code. The kernel calls from several
    /// places, so with many kinds the copies would slow the build down.
    fn is_brief(&self, atomic: &Atomic) -> bool {
        const FEW_KINDS: usize = 8;
        const FEW_BYTES: usize = 160;
        let sent = atomic.rules.iter().flat_map(|rule| &rule.sends).flat_map(|send| &send.value);
        let lasts = atomic.phases.iter().flat_map(|phase| &phase.lasts);
        let snippets = atomic.rules.iter().flat_map(Rule::transition_snippets).chain(sent).chain(lasts);
        let steps = || atomic.rules.iter().flat_map(|rule| &rule.steps);
        self.symbols.document.models.iter().filter(|model| model.is_atomic()).nth(FEW_KINDS).is_none()
            && steps().all(|step| matches!(step, Step::Do { .. }))
            && snippets.map(|snippet| snippet.text.len()).sum::<usize>() + 10 * atomic.rules.len()
                <= FEW_BYTES
    }

    fn machine(&mut self, id: usize, atomic: &'a Atomic) -> Machine<'a> {
        let model = self.symbols.model(id);
        let (mut variants, mut methods) = (Namer::default(), Namer::default());
        let phases = atomic.phases.iter().map(|phase| {
            let method = methods.fresh(&format!("enter_{}", snake_case(&phase.name)), "_");
            (variants.fresh(&upper_camel(&phase.name), "Phase"), method)
        });
        let (mut timeouts, mut by_port) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for rule in &atomic.rules {
            match &rule.trigger {
                Trigger::Timeout => timeouts.push(rule),
                Trigger::On(port) | Trigger::FeedThrough(port) => {
                    by_port.entry(port.as_str()).or_default().push(rule)
                }
            }
        }
        let lasts = atomic.phases.iter().flat_map(|phase| &phase.lasts);
        let mut snippets = lasts.chain(atomic.rules.iter().flat_map(Rule::transition_snippets));
        Machine {
            id,
            model,
            atomic,
            setting: Setting::new(self.symbols.variables(id)),
            phase_type: self.names.items.fresh(&format!("{}Phase", self.names.models[id].ty), "s"),
            phases: phases.collect(),
            phase_numbers: atomic
                .phases
                .iter()
                .enumerate()
                .map(|(n, phase)| (phase.name.as_str(), n))
                .collect(),
            timeouts,
            by_port,
            reads_elapsed: snippets.any(|snippet| snippet.reads(Meaning::Elapsed)),
        }
    }

    fn phase_enum(&mut self, machine: &Machine) {
        if machine.phases.is_empty() {
            return;
        }
        self.item(&machine.model.name, "");
        self.code.line(format!("#[{}::data]\n#[derive(Default, Copy, Eq)]", self.names.devs));
        self.code.open(format!("pub enum {} {{", machine.phase_type));
        for (index, (phase, (variant, _))) in machine.atomic.phases.iter().zip(&machine.phases).enumerate() {
            self.code.doc(&phase.doc);
            if index == 0 {
                self.code.line("#[default]");
            }
            self.code.line(format!("#[serde(rename = {})]\n{variant},", string_literal(&phase.name)));
        }
        self.code.end(1);
    }

    fn atomic_struct(&mut self, machine: &Machine) {
        let (id, model, devs) = (machine.id, machine.model, self.names.devs.clone());
        self.item(&model.name, &model.doc);
        self.code.line(format!("#[derive({devs}::Atomic)]"));
        self.attribute([renaming(&self.names.models[id].ty, &model.name)]);
        self.code.open(format!("pub struct {} {{", self.names.models[id].ty));
        for port in &model.ports {
            let names = &self.names.models[id];
            let (field, stem) =
                (names.port(port.direction, &port.name), names.port_stem(port.direction, &port.name));
            let role = match (port.direction, port.object) {
                _ if machine.feeds_through(port) => "FeedThrough",
                (Direction::Input, false) => "Input",
                (Direction::Input, true) => "ObjectInput",
                (Direction::Output, false) => "Output",
                (Direction::Output, true) => "ObjectOutput",
            };
            let options = [
                renaming(&field, &port.name),
                port.retain.then(|| "retain".to_owned()),
                port.answer.as_ref().map(|_| format!("answer = answer_{stem}")),
                machine.feeds_through(port).then(|| format!("respond = respond_{stem}")),
            ];
            self.code.doc(&port.doc);
            self.attribute(options);
            self.code.line(format!("pub {field}: {devs}::{role}<{}>,", self.type_at(&port.ty)));
        }
        self.variable_fields(&model.variables);
        let names = &self.names.models[id];
        if !machine.phases.is_empty() {
            self.code.line(format!("#[devs(phase)]\npub {}: {},", names.phase_field, machine.phase_type));
        }
        let mut steps = machine.atomic.rules.iter().flat_map(|rule| &rule.steps);
        if steps.any(|step| matches!(step, Step::Change(_))) {
            self.code.line(format!("{}: {devs}::Executive<{}>,", names.changes_field, self.names.kinds));
        }
        self.code.end(1);
    }

    pub(super) fn method(&mut self, name: &str, receiver: &str, rest: &str) {
        self.code.gap();
        self.code.line(if self.is_brief { "#[inline(always)]" } else { "#[inline]" });
        self.open_method(name, receiver, rest);
    }

    pub(super) fn open_method(&mut self, name: &str, receiver: &str, rest: &str) {
        self.code
            .open(format!("fn {name}({receiver}, {}: &{}::Context{rest} {{", self.names.cx, self.names.devs));
    }

    pub(super) fn transition(&mut self, name: &str) {
        self.method(name, "&mut self", &format!(") -> {}::Next", self.names.devs));
    }

    pub(super) fn outbox(&self) -> String {
        format!(", {}: &mut impl {}::Outbox<Self>)", self.names.out, self.names.devs)
    }

    fn inherent_methods(&mut self, machine: &Machine) {
        let Machine { id, model, setting, .. } = *machine;
        let has_methods = |port: &Port| port.answer.is_some() || machine.feeds_through(port);
        if machine.phases.is_empty() && !model.ports.iter().any(has_methods) {
            return;
        }
        self.code.gap();
        self.code.open(format!("{SNIPPET_LINTS}\nimpl {} {{", self.names.models[id].ty));
        for (index, (phase, (_, method))) in machine.atomic.phases.iter().zip(&machine.phases).enumerate() {
            self.code.origin(phase.name.span);
            self.transition(method);
            self.code.line(format!(
                "self.{} = {};",
                self.names.models[id].phase_field,
                pattern(machine, Some(index))
            ));
            self.code.line(match &phase.lasts {
                Some(lasts) => format!("{}::Next::after({})", self.names.devs, self.time(lasts, setting)),
                None => format!("{}::Next::NEVER", self.names.devs),
            });
            self.code.end(1);
        }
        for port in model.ports.iter().filter(|port| has_methods(port)) {
            let stem = self.names.models[id].port_stem(port.direction, &port.name).to_owned();
            let ty = self.type_at(&port.ty);
            self.code.origin(port.name.span);
            if let Some(answer) = &port.answer {
                self.method(&format!("answer_{stem}"), "&self", &format!(") -> {ty}"));
                self.code.line(self.value(answer, port.ty.ty.get(), setting));
            } else {
                self.method(&format!("respond_{stem}"), &format!("&self, msg: {ty}"), &self.outbox());
                let setting = setting.keeping_msg(!self.is_copy(port.ty.ty.get()));
                self.first_match(
                    machine,
                    machine.rules_of(port),
                    setting,
                    Otherwise::Nothing,
                    |this, _, rule| {
                        this.sends(machine, rule, setting);
                    },
                );
            }
            self.code.end(1);
        }
        if has_own_confluent(machine) {
            for (index, rule) in machine.timeouts.iter().enumerate() {
                self.transition(&format!("timeout_{index}"));
                self.timeout(machine, rule);
                self.code.end(1);
            }
        }
        self.code.end(1);
    }

    fn behavior(&mut self, machine: &Machine) {
        let Machine { id, model, setting, .. } = *machine;
        self.item(&model.name, "");
        self.code.open(format!(
            "{SNIPPET_LINTS}\nimpl {}::Behavior for {} {{",
            self.names.devs, self.names.models[id].ty
        ));
        if model.variables.iter().any(|variable| variable.init.is_some()) {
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

    fn timeout(&mut self, machine: &Machine, rule: &Rule) {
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
            let setting = machine.setting.keeping_msg(!self.is_copy(port.ty.ty.get()));
            self.code.open(format!("while let Some(mut msg) = self.{field}.pop() {{"));
            self.first_match(
                machine,
                machine.rules_of(port),
                setting,
                Otherwise::Nothing,
                |this, _, rule| {
                    this.steps(machine, rule, setting);
                    this.code.line(match &rule.to {
                        Some(to) => format!(
                            "{next} = {};",
                            this.entering(machine, machine.phase_numbers[to.as_str()])
                        ),
                        None => format!("{next} = {next}.then({devs}::Next::KEEP);"),
                    });
                },
            );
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

    fn sends(&mut self, machine: &Machine, rule: &Rule, setting: Setting) {
        for (index, send) in rule.sends.iter().enumerate() {
            let Some(port) = self.symbols.port(machine.id, Direction::Output, &send.port) else { continue };
            let blocks = self.repeat(&send.repeat, setting);
            let is_last = index + 1 == rule.sends.len() && send.repeat.each.is_empty();
            let value = send.value.as_ref().map_or_else(
                || "()".to_owned(),
                |value| self.value(value, port.ty.ty.get(), keep_unless_last(setting, value, is_last)),
            );
            let (names, out) = (&self.names.models[machine.id], &self.names.out);
            let constant = traced(send.port.span, names.constant(Direction::Output, &port.name));
            self.code.line(match port.object {
                true => format!(
                    "{out}.publish(Self::{constant}, &self.{}, {value});",
                    names.port(Direction::Output, &port.name)
                ),
                false => format!("{out}.send(Self::{constant}, {value});"),
            });
            self.code.end(blocks);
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

fn has_own_confluent(machine: &Machine) -> bool {
    machine.atomic.external_first && !machine.timeouts.is_empty() && machine.listening().next().is_some()
}

fn pattern(machine: &Machine, phase: Option<usize>) -> String {
    phase.map_or_else(
        || "_".to_owned(),
        |phase| format!("{}::{}", machine.phase_type, machine.phases[phase].0),
    )
}

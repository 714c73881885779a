//! An atomic model: its struct, its phases, and the methods that enter those.

use std::collections::HashMap;

use super::behavior::has_own_confluent;
use super::code::string_literal;
use super::data::renaming;
use super::names::{Namer, snake_case, upper_camel};
use super::snippets::Setting;
use super::{Emitter, SNIPPET_LINTS};
use crate::document::{Atomic, Body, Direction, Model, Port, Rule, Step, Trigger};
use crate::rust::snippet::Meaning;

/// An atomic model, arranged for printing.
pub(super) struct Machine<'m> {
    pub id: usize,
    pub model: &'m Model,
    pub atomic: &'m Atomic,
    pub setting: Setting<'m>,
    pub phase_type: String,
    /// For each phase, its variant and the method that enters it.
    pub phases: Vec<(String, String)>,
    pub phase_numbers: HashMap<&'m str, usize>,
    pub timeouts: Vec<&'m Rule>,
    pub by_port: HashMap<&'m str, Vec<&'m Rule>>,
    pub reads_elapsed: bool,
}

impl Machine<'_> {
    pub fn rules_of(&self, port: &Port) -> &[&Rule] {
        self.by_port.get(port.name.as_str()).map_or(&[], Vec::as_slice)
    }

    fn feeds_through(&self, port: &Port) -> bool {
        let first = self.rules_of(port).first().filter(|_| port.direction == Direction::Input);
        first.is_some_and(|rule| matches!(rule.trigger, Trigger::FeedThrough(_)))
    }

    pub fn listening(&self) -> impl Iterator<Item = &Port> {
        let inputs = self.model.ports(Direction::Input);
        inputs.filter(|port| !self.rules_of(port).is_empty() && !self.feeds_through(port))
    }
}

impl<'a> Emitter<'a> {
    /// With many atomic models, declares their types in several modules, and returns them by their ids.
    /// rustc compiles a type's methods with its module, so it can then use all cores, and an edit
    /// compiles only one module again.
    pub(super) fn declare_in_groups(&mut self) -> HashMap<usize, Machine<'a>> {
        const MANY_KINDS: usize = 100;
        const GROUPS: usize = 16;
        let models = self.symbols.document.models.iter().enumerate();
        let atomic = |(id, model): (usize, &'a Model)| match &model.body {
            Body::Atomic(atomic) if !atomic.phases.is_empty() && model.flows().is_none() => {
                Some((id, atomic))
            }
            _ => None,
        };
        let (all, mut machines): (Vec<_>, _) = (models.filter_map(atomic).collect(), HashMap::new());
        self.is_grouped = all.len() >= MANY_KINDS;
        for group in all.chunks(all.len().div_ceil(GROUPS).max(1)).filter(|_| all.len() >= MANY_KINDS) {
            let (module, mut types) = (self.names.items.fresh("group", "_"), Vec::new());
            self.code.gap();
            self.code.open(format!("mod {module} {{"));
            self.code.line("use super::*;");
            for &(id, atomic) in group {
                let machine = self.declare(id, atomic);
                types.extend([self.names.models[id].ty.clone(), machine.phase_type.clone()]);
                machines.insert(id, machine);
            }
            self.code.end(1);
            self.code.line(format!("pub use self::{module}::{{{}}};", types.join(", ")));
        }
        machines
    }

    fn declare(&mut self, id: usize, atomic: &'a Atomic) -> Machine<'a> {
        let machine = self.machine(id, atomic);
        self.phase_enum(&machine);
        self.atomic_struct(&machine);
        machine
    }

    /// `declared` is there if its types are.
    pub(super) fn atomic(&mut self, id: usize, atomic: &'a Atomic, declared: Option<Machine<'a>>) {
        if self.symbols.model(id).flows().is_some() {
            let machine = self.machine(id, atomic);
            self.flow_model(&machine);
            return self.inherent_methods(&machine);
        }
        let machine = declared.unwrap_or_else(|| self.declare(id, atomic));
        self.is_brief = self.is_brief(atomic);
        self.inherent_methods(&machine);
        if atomic.is_in_python {
            self.python_behavior(&machine);
            self.is_brief = false;
            return;
        }
        let start = self.code.text.len();
        self.behavior(&machine);
        self.is_brief = false;
        if atomic.phases.is_empty() && atomic.rules.is_empty() {
            self.skeleton(id, start..self.code.text.len());
        }
    }

    /// Whether a call would cost about as much as the model's code. `kinds!` limits how many kinds
    /// the kernel's loops hold copies of.
    fn is_brief(&self, atomic: &Atomic) -> bool {
        const FEW_BYTES: usize = 160;
        let sent = atomic.rules.iter().flat_map(|rule| &rule.sends).flat_map(|send| &send.value);
        let lasts = atomic.phases.iter().flat_map(|phase| &phase.lasts);
        let snippets = atomic.rules.iter().flat_map(Rule::transition_snippets).chain(sent).chain(lasts);
        let steps = || atomic.rules.iter().flat_map(|rule| &rule.steps);
        !self.is_grouped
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

    pub(super) fn atomic_struct(&mut self, machine: &Machine) {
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
                (Direction::Input, _) if port.is_array => "InputArray",
                (Direction::Output, _) if port.is_array => "OutputArray",
                (Direction::Input, false) => "Input",
                (Direction::Input, true) => "ObjectInput",
                (Direction::Output, false) => "Output",
                (Direction::Output, true) => "ObjectOutput",
            };
            let options = [
                renaming(&field, &port.name),
                self.port_count(port, machine.setting),
                port.retain.then(|| "retain".to_owned()),
                port.answer.as_ref().map(|_| format!("answer = answer_{stem}")),
                machine.feeds_through(port).then(|| format!("respond = respond_{stem}")),
            ];
            self.code.doc(&port.doc);
            self.attribute(options);
            self.code.line(format!("pub {field}: {devs}::{role}<{}>,", self.type_at(&port.ty)));
        }
        for variable in &model.variables {
            if let Some(station) = machine.atomic.flows.station(&variable.name) {
                self.station_attribute(station, machine.setting);
            }
            self.variable_fields(std::slice::from_ref(variable));
        }
        let names = &self.names.models[id];
        if !machine.phases.is_empty() {
            self.code.line(format!("#[devs(phase)]\npub {}: {},", names.phase_field, machine.phase_type));
        }
        let mut steps = machine.atomic.rules.iter().flat_map(|rule| &rule.steps);
        if steps.any(|step| matches!(step, Step::Change(_)))
            || machine.atomic.flows.changes().next().is_some()
        {
            let visibility = if self.is_grouped { "pub(super) " } else { "" };
            self.code.line(format!(
                "{visibility}{}: {devs}::Executive<{}>,",
                names.changes_field, self.names.kinds
            ));
        }
        if machine.atomic.is_in_python {
            self.python_field();
        }
        self.code.end(1);
    }

    /// The option that makes a port's field an array.
    pub(super) fn port_count(&self, port: &Port, setting: Setting) -> Option<String> {
        port.count.as_ref().map(|count| format!("count = {}", self.integer(count, setting)))
    }

    pub(super) fn method(&mut self, name: &str, receiver: &str, rest: &str) {
        self.code.gap();
        if self.is_brief {
            self.code.line("#[inline(always)]");
        } else if !self.is_grouped || name.starts_with("enter_") {
            self.code.line("#[inline]");
        }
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
                self.first_match_at(machine, port, setting, |this, rule, setting| {
                    this.sends(machine, rule, setting)
                });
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
}

pub(super) fn pattern(machine: &Machine, phase: Option<usize>) -> String {
    phase.map_or_else(
        || "_".to_owned(),
        |phase| format!("{}::{}", machine.phase_type, machine.phases[phase].0),
    )
}

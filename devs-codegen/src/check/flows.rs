//! The declarations of a model with flows. `flow_steps` looks at the steps.

use std::collections::{HashMap, HashSet};

use super::Checker;
use super::flow_steps::Surroundings;
use super::snippets::Scope;
use crate::document::flows::{Awaited, Deed, FLOWS_FIELD, Flow, Flows, Level, StationKind};
use crate::document::{Atomic, Direction, Trigger};
use crate::resolve::types::Ty;
use crate::rust::snippet::{Meaning, Snippet};
use crate::source::Text;

const FOLLOWS_VARIABLES: &str = "a count, a capacity or a rate follows the model's variables; for the time use a \
    `schedule`, and draw a random number in the `init` of a state variable";

impl Checker<'_> {
    pub(super) fn flows(&mut self, id: usize, atomic: &Atomic, port_types: &HashSet<Ty>) {
        let (symbols, flows) = (self.symbols, &atomic.flows);
        self.rivals_of_flows(id, atomic);
        self.declare("flow", flows.flows.iter().map(|flow| &flow.name));
        flows.flows.iter().for_each(|flow| _ = self.resolve(&flow.ty));
        let mut scope = Scope::new(symbols.variables(id)).without(Meaning::Elapsed);
        scope.hidden.push(("elapsed".to_owned(), "keep `now` in a `<let>`, and subtract that"));
        let mut settled = scope.without(Meaning::Now);
        settled.hidden.extend(["now", "rng"].map(|name| (name.to_owned(), FOLLOWS_VARIABLES)));
        for station in &flows.stations {
            self.setting(flows, &station.count, &settled);
            let (mut own, mut filling) = (settled.clone(), scope.with(Meaning::Rng));
            if station.count.is_some() {
                own.bind_index("index");
                filling.bind_index("index");
            }
            self.level(flows, &station.capacity, &own);
            let is_whole =
                |text: &&Text| !text.parse().is_ok_and(|number: f64| number < 0.0 || number.fract() > 0.0);
            let capacity = station.capacity.value.as_ref().filter(|_| station.kind != StationKind::Container);
            for text in capacity
                .into_iter()
                .chain(&station.count)
                .map(|number| &number.text)
                .filter(|text| !is_whole(text))
            {
                self.diagnostics
                    .error(text.span, format!("this must be a whole number from 0 up, not {text}"));
            }
            self.optional(&station.init, &filling);
        }
        for flow in &flows.flows {
            self.setting(flows, &flow.count, &settled);
            self.level(flows, &flow.rate, &settled);
            let mut scope = scope.with(Meaning::Rng).with(Meaning::Network);
            flow.every.iter().for_each(|time| self.time(time, &scope));
            self.first_variables(id, flow, &mut scope);
            self.flow_steps(
                &flow.steps,
                scope,
                Surroundings { id, flows, flow, port_types, is_in_loop: false },
            );
        }
        self.starters(id, flows);
    }

    /// What a model with flows cannot have too.
    fn rivals_of_flows(&mut self, id: usize, atomic: &Atomic) {
        let model = self.symbols.model(id);
        let rules =
            atomic.rules.iter().filter(|rule| rule.phase.is_none() && matches!(rule.trigger, Trigger::On(_)));
        for span in atomic.phases.iter().map(|phase| phase.name.span).chain(rules.map(|rule| rule.span)) {
            self.diagnostics
                .error(span, "a model with flows has neither phases nor `<on>` rules")
                .help("write `<flow on=\"..\">` for an input, and `<flow count=\"1\">` for a cycle of the model's own");
        }
        if let Some(variable) = self.symbols.variables(id).get(FLOWS_FIELD) {
            self.diagnostics
                .error(
                    variable.name.span,
                    format!("a model with flows cannot have a variable `{FLOWS_FIELD}`"),
                )
                .help("its entities and their statistics have that name");
        }
        let is_heard = |name: &Text| atomic.flows.flows.iter().any(|flow| flow.on.as_deref() == Some(name));
        for port in model
            .ports
            .iter()
            .filter(|port| port.opaque && (port.direction == Direction::Output || is_heard(&port.name)))
        {
            self.diagnostics
                .error(port.name.span, format!("the port `{}` cannot be opaque", port.name))
                .help("entities keep their messages, and all that they keep is data");
        }
    }

    /// An expression that is evaluated again when the variables that it reads change.
    fn setting(&mut self, flows: &Flows, snippet: &Option<Snippet>, scope: &Scope) {
        let Some(snippet) = snippet else { return };
        self.expression(snippet, scope);
        for used in snippet.analysis.get().uses.iter().filter(|used| flows.station(&used.name).is_some()) {
            self.diagnostics
                .error(
                    snippet.text.span_of(used.range.clone()),
                    format!("a count, a capacity or a rate cannot follow `{}`", used.name),
                )
                .help("let it follow a state variable, which a flow sets");
        }
    }

    fn level(&mut self, flows: &Flows, level: &Level, scope: &Scope) {
        let mut of_row = scope.clone();
        if let Some(schedule) = &level.schedule {
            self.give_local("row", &schedule.text, &mut of_row);
        }
        [&level.schedule, &level.period].into_iter().for_each(|snippet| self.setting(flows, snippet, scope));
        [&level.value, &level.from].into_iter().for_each(|snippet| self.setting(flows, snippet, &of_row));
    }

    /// Adds a name that the language gives to the snippets of an element.
    pub(super) fn give_local(&mut self, name: &str, place: &Text, scope: &mut Scope) {
        if let Some(variable) = scope.variables.get(name) {
            self.diagnostics
                .error(variable.name.span, format!("this model cannot have a variable `{name}`"))
                .related(place.span, format!("here, `{name}` has a meaning of its own"));
        }
        scope.locals.push(name.to_owned());
    }

    fn first_variables(&mut self, id: usize, flow: &Flow, scope: &mut Scope) {
        if flow.on.is_some() || flow.ty.text.is_some() {
            *scope = scope.with(Meaning::Msg);
        } else {
            scope.hidden.push(("msg".to_owned(), "a flow has `msg` if it has `on` or `type`"));
        }
        match flow.is_own_source() || self.symbols.is_on_array(id, flow) {
            true => scope.bind_index("index"),
            false => scope.hidden.push((
                "index".to_owned(),
                "a flow has `index` if it has `count`, `every` or `rate`, or is `on` an array of ports",
            )),
        }
        if self.symbols.has_me(scope.variables) {
            scope.locals.push("me".to_owned());
        }
    }

    /// Each input starts one flow at most, and something starts each flow.
    fn starters(&mut self, id: usize, flows: &Flows) {
        let started = flows.steps().filter_map(|step| match &step.deed {
            Deed::Start { start, .. } => Some(start.flow.as_str()),
            Deed::Wait(wait) if let Awaited::Call(start) = &wait.awaited => Some(start.flow.as_str()),
            _ => None,
        });
        let (started, mut heard): (HashSet<_>, _) = (started.collect(), HashMap::new());
        for flow in &flows.flows {
            let Some(port) = &flow.on else {
                if !flow.is_own_source() && !started.contains(flow.name.as_str()) {
                    self.diagnostics
                        .warning(flow.name.span, format!("nothing starts the flow `{}`", flow.name))
                        .help("give it `on`, `count`, `every` or `rate`, or name it in a `<start>`");
                }
                continue;
            };
            let is_array = self.port_named(id, Direction::Input, port).is_some_and(|port| port.is_array);
            if is_array && started.contains(flow.name.as_str()) {
                self.diagnostics
                    .error(
                        port.span,
                        format!("only the messages on `{port}` can start the flow `{}`", flow.name),
                    )
                    .help("it needs the `index` of a port; move its steps to a flow that both can `<call>`");
            }
            let rules = self.symbols.model(id).rules().iter();
            let mut answers = rules.filter(
                |rule| matches!(&rule.trigger, Trigger::FeedThrough(name) if name.as_str() == port.as_str()),
            );
            if let Some(first) =
                heard.insert(port.as_str(), port.span).or(answers.next().map(|rule| rule.span))
            {
                self.diagnostics
                    .error(port.span, format!("the messages on `{port}` are already taken"))
                    .related(first, "by this")
                    .help("an input starts one flow, which may `<start>` others");
            }
        }
    }
}

//! Coupled models and families: components, their parameters and their couplings.

use std::collections::HashMap;

use super::Checker;
use super::reach::Structure;
use super::snippets::Scope;
use crate::document::{Coupled, Coupling, Direction, End, Index, Instance, Model, Port, Segment};
use crate::rust::snippet::{Meaning, Snippet};
use crate::source::Text;

const ROUTING_BY_CONTENT: &str = "a coupling's `if` and indexes are evaluated once, when it is made; to route by \
    content, give a model an output for each way, and in its `<feedthrough>` a `<send if=\"..\">` for each";

impl<'a> Checker<'a> {
    pub(super) fn coupled(&mut self, id: usize, coupled: &Coupled) {
        let scope = Scope::new(self.symbols.variables(id));
        self.declare("component", coupled.components.iter().map(|component| &component.name));
        for component in &coupled.components {
            let mut scope = scope.clone();
            self.guard(&component.guard, &mut scope);
            self.optional(&component.count, &scope);
            if component.count.is_some() {
                scope.bind_index("index");
            }
            self.instance(&component.instance, &scope.with(Meaning::Rng));
        }
        let mut written: HashMap<_, Vec<&Coupling>> = HashMap::new();
        for coupling in &coupled.couplings {
            self.coupling(id, coupling, &scope);
            let same_ends = written.entry(identity(coupling)).or_default();
            let guard = |coupling: &Coupling| coupling.repeat.guard.as_ref().map(Snippet::compact);
            match same_ends.iter().find(|earlier| guard(earlier) == guard(coupling)) {
                Some(first) => {
                    let (from, to) = (&coupling.from.text, &coupling.to.text);
                    self.diagnostics
                        .error(coupling.span, format!("`{from}` is coupled to `{to}` twice"))
                        .related(first.span, "first written here");
                }
                None => same_ends.push(coupling),
            }
        }
    }

    pub(super) fn instance(&mut self, instance: &Instance, scope: &Scope) {
        let symbols = self.symbols;
        let members = self.model_named(&instance.model).map(|id| symbols.members(id));
        self.set_once(instance.sets.iter().map(|(name, _)| name));
        for (name, value) in &instance.sets {
            self.expression(value, scope);
            let Some(members) = &members else { continue };
            if members.iter().all(|&member| symbols.param(member, name).is_none()) {
                let variables = members.iter().flat_map(|&member| &symbols.model(member).variables);
                let (params, states): (Vec<_>, Vec<_>) = variables.partition(|each| each.is_param);
                let title = format!("`{}` has no parameter `{name}`", instance.model);
                let error = self.diagnostics.error(name.span, title);
                if states.iter().any(|state| state.name.as_str() == name.as_str()) {
                    error.label("this is a state variable");
                }
                error.suggest(name, params.iter().map(|param| param.name.as_str()));
            }
        }
    }

    pub(super) fn set_once<'n>(&mut self, names: impl Iterator<Item = &'n Text>) {
        let mut seen = HashMap::new();
        for name in names {
            if let Some(first) = seen.insert(name.as_str(), name.span) {
                self.diagnostics
                    .error(name.span, format!("`{name}` is set twice"))
                    .related(first, "first set here");
            }
        }
    }

    fn coupling(&mut self, id: usize, coupling: &Coupling, scope: &Scope) {
        let Coupling { from, to, delay, map, repeat, span } = coupling;
        let mut wiring = scope.clone();
        wiring.hidden.push(("msg".to_owned(), ROUTING_BY_CONTENT));
        let scope = self.repeat(repeat, &wiring);
        self.end_indexes([from, to], &scope);
        delay.iter().for_each(|delay| self.time(delay, &scope));
        self.optional(map, &scope.with(Meaning::Msg).without(Meaning::Elapsed));
        let source = self.end(id, from, Direction::Output, repeat.is_once());
        let sink = self.end(id, to, Direction::Input, repeat.is_once());
        let (Some(source), Some(sink)) = (source, sink) else { return };
        if from.component.is_none() && to.component.is_none() {
            let name = &self.symbols.model(id).name;
            self.diagnostics
                .error(*span, format!("`{name}` wires its input `{}` to its output `{}`", from.text, to.text))
                .help("a message must pass through a component; a `<feedthrough>` takes no time");
        } else if map.is_none() && source.wire().differs_from(&sink.wire()) {
            let help = match source.object == sink.object {
                true => "translate the message with `map=\"..\"`",
                false => "mark both ports with `object=\"true\"`, or neither",
            };
            self.diagnostics
                .error(to.text.span, format!("`{}` and `{}` have different types", from.text, to.text))
                .label(format!("takes `{}`", sink.wire()))
                .related(from.text.span, format!("gives `{}`", source.wire()))
                .help(help);
        }
    }

    fn end(&mut self, id: usize, end: &End, direction: Direction, is_sure: bool) -> Option<&'a Port> {
        let port = self.port_at(id, end, direction, is_sure)?;
        self.port_index(&end.port, port.length(), &end.element, is_sure);
        Some(port)
    }

    /// `direction` is that of a component's port; the model's own ports face the other way.
    fn port_at(&mut self, id: usize, end: &End, direction: Direction, is_sure: bool) -> Option<&'a Port> {
        let symbols = self.symbols;
        let Some(Segment { name, index }) = &end.component else {
            return self.port_named(id, direction.opposite(), &end.port);
        };
        let Some(component) = symbols.component(id, name) else {
            self.unknown_component(id, name);
            return None;
        };
        let port = &end.port;
        let fault = match (&component.count, index) {
            (Some(_), Index::None) => Some((
                format!("`{name}` has a `count`, and needs an index"),
                format!("write `{name}[0].{port}` or `{name}[*].{port}`"),
            )),
            (None, Index::All | Index::At(_)) => Some((
                format!("`{name}` has no `count`, and takes no index"),
                format!("write `{name}.{port}`"),
            )),
            (Some(count), Index::At(index)) if is_sure => {
                let outside = count.number().zip(index.number()).filter(|(count, at)| at >= count);
                outside.map(|(count, at)| {
                    (
                        format!("there is no `{name}[{at}]`"),
                        format!("its `count` is {count}, and indexes start at 0"),
                    )
                })
            }
            _ => None,
        };
        if let Some((title, help)) = fault {
            self.diagnostics.error(name.span, title).help(help);
        }
        self.port_named(symbols.id(&component.instance.model)?, direction, port)
    }

    fn unknown_component(&mut self, id: usize, name: &Text) {
        let model = self.symbols.model(id);
        let components = model.coupled().into_iter().flat_map(|coupled| &coupled.components);
        let error = self.diagnostics.error(name.span, format!("`{}` has no component `{name}`", model.name));
        match name.as_str() {
            "self" => error.help("the model's own port is written without a prefix"),
            _ => error.suggest(name, components.map(|component| component.name.as_str())),
        };
    }

    pub(super) fn selections(&mut self, structure: &Structure) {
        for (id, model) in self.symbols.document.models.iter().enumerate() {
            let mut listed = HashMap::new();
            for segment in model.coupled().into_iter().flat_map(|each| each.select.iter().flatten()) {
                let name = &segment.name;
                if self.symbols.component(id, name).is_none() && !structure.may_gain(name) {
                    self.unknown_component(id, name);
                } else if let Some(index) = segment.expression().filter(|at| at.number().is_none()) {
                    self.diagnostics.error(index.text.span, "an index in `order` is a number or `*`");
                } else if let Some(first) = listed.insert(spelling(segment), name.span) {
                    self.diagnostics
                        .error(name.span, format!("`{}` is listed twice", spelling(segment)))
                        .related(first, "first listed here");
                }
            }
        }
    }

    pub(super) fn self_couplings(&mut self, structure: &Structure) {
        let symbols = self.symbols;
        if !symbols.document.settings.classic {
            return;
        }
        let used = structure.used.iter().filter_map(|&id| symbols.model(id).coupled());
        for coupling in used.flat_map(|coupled| &coupled.couplings) {
            let (Some(from), Some(to)) = (&coupling.from.component, &coupling.to.component) else {
                continue;
            };
            let overlaps = from.name.as_str() == to.name.as_str()
                && [from, to].iter().any(|end| matches!(end.index, Index::All));
            if coupling.repeat.guard.is_none() && (overlaps || spelling(from) == spelling(to)) {
                self.diagnostics
                    .error(coupling.span, format!("`{}` is wired to itself", from.name))
                    .help("classic semantics forbids this; parallel semantics allows it");
            }
        }
    }

    pub(super) fn family(&mut self, family: &Model, members: &[Text]) {
        if members.is_empty() {
            self.diagnostics
                .error(family.name.span, format!("the family `{}` has no member", family.name))
                .help("add a `<member model=\"..\"/>`; the first is the default");
        }
        self.declare("member", members);
        let mut earlier = Vec::new();
        for name in members {
            let Some(id) = self.model_named(name) else { continue };
            let is_family = |&other: &usize| self.symbols.model(other).name.as_str() == family.name.as_str();
            if self.symbols.offspring(id).iter().any(is_family) {
                self.diagnostics
                    .error(name.span, format!("the family `{}` is a member of itself", family.name));
                continue;
            }
            let id = self.symbols.face(id);
            self.distinct_kind(name, id, earlier.iter().copied());
            earlier.push(id);
            let first = earlier[0];
            let differences =
                [self.port_differences(first, id, true), self.port_differences(id, first, false)];
            if differences.iter().any(|found| !found.is_empty()) {
                let first = &self.symbols.model(first).name;
                let title =
                    format!("`{name}` and `{first}` of the family `{}` have different ports", family.name);
                let error = self.diagnostics.error(name.span, title);
                for difference in differences.concat() {
                    error.help(difference);
                }
            }
        }
    }

    /// The ports of `model` that `other` lacks, or, `with_types`, has with another type.
    fn port_differences(&self, model: usize, other: usize, with_types: bool) -> Vec<String> {
        let other_name = &self.symbols.model(other).name;
        let differences = self.symbols.model(model).ports.iter().filter_map(|port| {
            let what = format!("{} `{}`", port.direction.word(), port.name);
            match self.symbols.port(other, port.direction, &port.name) {
                None => Some(format!("`{other_name}` has no {what}")),
                Some(twin) if with_types && twin.wire().differs_from(&port.wire()) => {
                    Some(format!("in `{other_name}` the {what} is `{}`, not `{}`", twin.wire(), port.wire()))
                }
                Some(twin) if with_types && twin.is_array != port.is_array => Some(format!(
                    "in `{other_name}` the {what} has {} `count`",
                    if twin.is_array { "a" } else { "no" }
                )),
                Some(_) => None,
            }
        });
        differences.collect()
    }
}

pub(super) fn spelling(segment: &Segment) -> String {
    format!("{}{}", segment.name, segment.index.spelling())
}

/// Equal for couplings that have the same ends and are repeated alike.
fn identity(coupling: &Coupling) -> impl std::hash::Hash + Eq {
    let end =
        |end: &End| (end.component.as_ref().map(spelling), end.port.value.clone(), end.element.spelling());
    let loops =
        coupling.repeat.each.iter().map(|each| {
            (each.variable.value.clone(), each.start.compact(), each.end.compact(), each.inclusive)
        });
    (end(&coupling.from), end(&coupling.to), loops.collect::<Vec<_>>())
}

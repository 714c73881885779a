//! The closed lists of model kinds and message types, and the function that sets a simulation up.

use std::collections::{BTreeMap, BTreeSet};

use super::Emitter;
use super::code::{string_literal, traced};
use super::coupled::has_bound_defaults;
use crate::document::{Body, Event, TypeRef};
use crate::resolve::symbols::Trait;
use crate::resolve::types::Ty;
use crate::source::Span;

/// How flags and change files spell a type.
pub(super) fn message_name(ty: &Ty) -> String {
    ty.to_string().split_whitespace().collect()
}

#[derive(Default)]
struct Message {
    first_use: Option<Span>,

    is_somewhere_opaque: bool,
    is_somewhere_plain: bool,
}

impl Emitter<'_> {
    pub(super) fn kinds(&mut self) {
        let document = self.symbols.document;
        let (mut atomic, mut coupled, mut families) = (Vec::new(), Vec::new(), Vec::new());
        let mut bound = BTreeMap::new();
        for (id, model) in document.models.iter().enumerate() {
            let ty = traced(model.name.span, &self.names.models[id].ty);
            match model.body {
                Body::Atomic(_) | Body::Native(_) => atomic.push(ty),
                Body::Bound(_) => {
                    let default =
                        has_bound_defaults(model).then(|| format!(", default = {}", self.blank(id)));
                    let name = string_literal(&model.name);
                    let attribute = format!("#[devs(name = {name}{})] ", default.unwrap_or_default());
                    // A type that is bound twice is one kind with two names.
                    let place = *bound.entry(self.symbols.bound_type(id)).or_insert(atomic.len());
                    match atomic.get_mut(place) {
                        Some(entry) => {
                            entry.insert_str(entry.rfind("] ").map_or(0, |end| end + 2), &attribute)
                        }
                        None => atomic.push(attribute + &ty),
                    }
                }
                Body::Coupled(_) => coupled.push(ty),
                Body::Family(_) => families.push(ty),
            }
        }
        let controls: BTreeSet<_> = document.controls.iter().map(|each| self.control_type(each)).collect();
        let sections = [
            ("atomic", atomic),
            ("coupled", coupled),
            ("families", families),
            ("controls", controls.into_iter().collect()),
            ("messages", self.messages()),
        ];
        self.item(&document.settings.top, "");
        self.code.open(format!("{}::kinds! {{", self.names.devs));
        self.code.doc("Every kind of model that this simulation can hold.");
        self.code.open(format!("pub enum {} {{", self.names.kinds));
        for (title, entries) in sections.into_iter().filter(|(_, entries)| !entries.is_empty()) {
            let separator = if entries.len() > 6 { "\n    " } else { " " };
            self.code.line(format!("{title}:{separator}{};", entries.join(&format!(",{separator}"))));
        }
        self.code.end(2);
    }

    fn messages(&self) -> Vec<String> {
        let document = self.symbols.document;
        let mut messages: BTreeMap<Ty, Message> = BTreeMap::new();
        let mut note = |ty: Ty, written: &TypeRef, opaque: Option<bool>| {
            let message = messages.entry(ty).or_default();
            message.is_somewhere_opaque |= opaque == Some(true);
            message.is_somewhere_plain |= opaque == Some(false);
            message.first_use = message.first_use.or(written.text.as_ref().map(|text| text.span));
        };
        for port in document.models.iter().flat_map(|model| &model.ports) {
            note(port.wire(), &port.ty, Some(port.opaque));
        }
        for rule in document.controls.iter().flat_map(|control| &control.rules) {
            let own = match &rule.event {
                Event::Message { ty, .. } => Some(ty),
                _ => None,
            };
            let targets = rule.effects().filter_map(|effect| Some(&effect.target()?.ty));
            for written in own.into_iter().chain(targets).filter(|written| written.ty.get().is_known()) {
                note(written.ty.get().clone(), written, None);
            }
        }
        messages.into_iter().map(|(ty, message)| self.message(&ty, message)).collect()
    }

    fn message(&self, ty: &Ty, message: Message) -> String {
        let (rust, name) = (self.names.ty(ty), message_name(ty));
        let is_printable = self.symbols.implements(ty, Trait::Serialize);
        let is_opaque = message.is_somewhere_opaque && !(message.is_somewhere_plain && is_printable);
        let mut entry = if is_opaque { "#[devs(opaque)] ".to_owned() } else { String::new() };
        if rust.replace(' ', "") != name {
            entry += &format!("#[devs(name = {})] ", string_literal(&name));
        }
        entry + &message.first_use.map_or_else(|| rust.clone(), |span| traced(span, &rust))
    }

    pub(super) fn setup(&mut self) {
        let (document, devs) = (self.symbols.document, self.names.devs.clone());
        let settings = &document.settings;
        let described =
            if settings.doc.trim().is_empty() { "The simulation, ready to be built." } else { &settings.doc };
        self.item(&settings.top, described);
        self.code.open(format!("pub fn {}() -> {devs}::Setup<{}> {{", self.names.setup, self.names.kinds));
        self.code
            .open(format!("{devs}::Setup::new({})", self.blank(self.symbols.models[settings.top.as_str()])));
        let calls = [
            Some(format!(".name({})", string_literal(&settings.name))),
            settings
                .until
                .as_ref()
                .filter(|(until, _)| until.is_finite())
                .map(|(until, text)| end_time(*until, text)),
            settings.resolution.map(|resolution| format!(".resolution({resolution:?})")),
            settings.classic.then(|| format!(".semantics({devs}::Semantics::Classic)")),
        ];
        let controls: Vec<_> = document.controls.iter().map(|control| self.control_setup(control)).collect();
        let experiments = document.experiments.iter().map(|experiment| {
            let flags = experiment.flags.iter().map(|flag| format!("    {},\n", string_literal(flag)));
            format!(".experiment({}, &[\n{}])", string_literal(&experiment.name), flags.collect::<String>())
        });
        let presets = document.presets.iter().map(|preset| {
            let method = if preset.is_choice { "choose" } else { "set" };
            format!(".{method}({}, {})", string_literal(&preset.target), string_literal(&preset.value))
        });
        for call in calls.into_iter().flatten().chain(controls).chain(presets).chain(experiments) {
            self.code.line(call);
        }
        self.code.dedent();
        self.code.end(1);
    }
}

/// `Setup::until` allows for a rounding error in the twelfth digit, so a longer time goes as text.
fn end_time(until: f64, text: &str) -> String {
    match text.bytes().filter(u8::is_ascii_digit).count() < 12 {
        true => format!(".until({until:?})"),
        false => format!(".until_typed({})", string_literal(text)),
    }
}

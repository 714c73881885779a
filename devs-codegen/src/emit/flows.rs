//! A model with flows, as the input of the macro `flows!`.

use super::atomic::Machine;
use super::code::traced;
use super::snippets::Setting;
use super::{Emitter, SNIPPET_LINTS};
use crate::document::Direction;
use crate::document::flows::{Flow, Level, Station, StationKind};
use crate::rust::identifier;
use crate::rust::snippet::Snippet;

/// `name = value`, if there is a value.
pub(super) fn option(name: &str, value: Option<String>) -> Option<String> {
    value.map(|value| format!("{name} = {value}"))
}

impl Emitter<'_> {
    pub(super) fn flow_model(&mut self, machine: &Machine) {
        let Machine { id, model, setting, .. } = *machine;
        self.item(&model.name, "");
        self.code.open("::devs_flow::flows! {");
        self.atomic_struct(machine);
        self.code.gap();
        self.code.open(format!("{SNIPPET_LINTS}\nimpl {} {{", self.names.models[id].ty));
        if self.needs_init(&model.variables) {
            self.open_method("init", "&mut self", ")");
            self.initialisers(&model.variables, setting);
            self.code.end(1);
        }
        machine.atomic.flows.flows.iter().for_each(|flow| self.flow(machine, flow));
        self.code.end(2);
    }

    /// A time, a rate or an amount, of any number type. A quotient must be an `f64`, or it would be rounded unseen.
    pub(super) fn quantity(&self, snippet: &Snippet, setting: Setting) -> String {
        match snippet.text.contains('/') {
            true => format!(
                "::core::convert::identity::<{}>({})",
                self.names.standard("f64"),
                self.splice(snippet, setting)
            ),
            false => self.integer(snippet, setting),
        }
    }

    /// The options of a capacity or a rate, whose value is given.
    fn level(&self, value: Option<String>, level: &Level, setting: Setting) -> [Option<String>; 4] {
        let time = |snippet: &Option<Snippet>| snippet.as_ref().map(|time| self.quantity(time, setting));
        let rows = level.schedule.as_ref().map(|rows| self.head(rows, setting));
        [
            option("schedule", rows),
            option("from", time(&level.from)),
            value,
            option("period", time(&level.period)),
        ]
    }

    fn flow_attribute(&mut self, options: impl IntoIterator<Item = Option<String>>) {
        self.code.line(match options.into_iter().flatten().collect::<Vec<_>>().join(", ") {
            options if options.is_empty() => "#[flow]".to_owned(),
            options => format!("#[flow({options})]"),
        });
    }

    pub(super) fn station_attribute(&mut self, station: &Station, setting: Setting) {
        let capacity = station.capacity.value.as_ref().map(|capacity| match station.kind {
            StationKind::Container => self.quantity(capacity, setting),
            _ => self.integer(capacity, setting),
        });
        let init = station.init.as_ref().map(|init| match station.kind {
            StationKind::Container => self.quantity(init, setting),
            _ => format!("({}).clone()", self.splice(init, setting)),
        });
        let count = option("count", station.count.as_ref().map(|count| self.integer(count, setting)));
        let others = [option("init", init), (!station.has_overtime).then(|| "overtime = false".to_owned())];
        self.flow_attribute(
            [count]
                .into_iter()
                .chain(self.level(option("capacity", capacity), &station.capacity, setting))
                .chain(others),
        );
    }

    fn flow(&mut self, machine: &Machine, flow: &Flow) {
        let Machine { id, setting, .. } = *machine;
        let quantity =
            |snippet: &Option<Snippet>| snippet.as_ref().map(|value| self.quantity(value, setting));
        let source = [
            option(
                "on",
                flow.on
                    .as_ref()
                    .map(|port| format!("self.{}", self.names.models[id].port(Direction::Input, port))),
            ),
            option("count", flow.count.as_ref().map(|count| self.integer(count, setting))),
            option("every", quantity(&flow.every)),
        ];
        let rate = self.level(option("rate", quantity(&flow.rate.value)), &flow.rate, setting);
        self.item(&flow.name, &flow.doc);
        self.flow_attribute(source.into_iter().chain(rate));
        let message = self.symbols.message_type(id, flow);
        let parameter = match message {
            Some(ty) if self.symbols.is_on_array(id, flow) => {
                format!(", index: {}, mut msg: {})", self.names.standard("usize"), self.names.ty(ty))
            }
            Some(ty) => format!(", mut msg: {})", self.names.ty(ty)),
            None if flow.is_own_source() => format!(", index: {})", self.names.standard("usize")),
            None => ")".to_owned(),
        };
        self.open_method(&traced(flow.name.span, identifier(&flow.name)), "&mut self", &parameter);
        if self.symbols.has_me(setting.variables) {
            self.code.line("let me = me!();");
        }
        self.flow_steps(
            machine,
            &flow.steps,
            setting.keeping_msg(message.is_some_and(|ty| !self.is_copy(ty))),
        );
        self.code.end(1);
    }
}

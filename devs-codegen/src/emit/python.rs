//! The behaviour of an atomic model that is written in Python: it passes each call on.

use super::atomic::Machine;
use super::code::string_literal;
use super::{Emitter, SNIPPET_LINTS};
use crate::document::Direction;

const BRIDGE: &str = "::devs_runner::__private::python";

impl Emitter<'_> {
    pub(super) fn python_field(&mut self) {
        self.code.line(format!("#[devs(opaque)]\n__python: {BRIDGE}::Instance,"));
    }

    pub(super) fn python_behavior(&mut self, machine: &Machine) {
        let Machine { id, model, setting, .. } = *machine;
        let (devs, cx, ty) =
            (self.names.devs.clone(), self.names.cx.clone(), self.names.models[id].ty.clone());
        self.item(&model.name, "");
        self.code.open(format!("{SNIPPET_LINTS}\nimpl {devs}::Behavior for {ty} {{"));
        self.method("init", "&mut self", ")");
        self.initialisers(&model.variables, setting);
        self.code.end(1);
        for name in ["start", "internal"] {
            self.transition(name);
            self.code.line(format!("self.__python.link().{name}(self, {cx})"));
            self.code.end(1);
        }
        self.python_output(machine);
        self.python_external(machine);
        self.method(
            "after_new_parameters",
            "&mut self",
            &format!(", _: ::std::primitive::bool) -> {devs}::Next"),
        );
        self.code.line(format!("self.__python.link().set_parameters(self, {cx})"));
        self.code.end(1);
        self.method("after_new_seed", "&mut self", ")");
        self.code.line(format!("self.__python.link().set_seed::<Self>({cx});"));
        self.code.end(2);

        // Another opaque variable could not be saved.
        if model.variables.iter().all(|variable| !variable.opaque) {
            self.code.open(format!("impl {devs}::__private::Stored for {ty} {{"));
            for (method, receiver, sort) in [("store", "&self", "Store"), ("recall", "&mut self", "Recall")] {
                self.code
                    .open(format!("fn {method}({receiver}, {cx}: &mut dyn {devs}::__private::{sort}) {{"));
                self.code.line(format!("self.__python.{method}::<Self>({cx});"));
                self.code.end(1);
            }
            self.code.end(1);
        }
    }

    fn python_output(&mut self, &Machine { id, model, .. }: &Machine) {
        let (sent, out, index) =
            (self.names.message.clone(), self.names.out.clone(), self.names.value.clone());
        self.method("output", "&self", &self.outbox());
        self.code.open(format!("for {sent} in self.__python.output::<Self>({}) {{", self.names.cx));
        self.code.open(format!("match {sent}.port() {{"));
        for port in model.ports(Direction::Output) {
            let (names, name) = (&self.names.models[id], string_literal(&port.name));
            let (constant, field) =
                (names.constant(Direction::Output, &port.name), names.port(Direction::Output, &port.name));
            let option = "::std::option::Option";
            self.code.line(if port.is_array {
                format!("({name}, {option}::Some({index})) => {out}.send(Self::{constant}.at({index}), {sent}.read()),")
            } else if port.object {
                format!("({name}, {option}::None) => {out}.publish(Self::{constant}, &self.{field}, {sent}.read()),")
            } else {
                format!("({name}, {option}::None) => {out}.send(Self::{constant}, {sent}.read()),")
            });
        }
        self.code.line(format!("_ => {sent}.refuse(),"));
        self.code.end(3);
    }

    fn python_external(&mut self, &Machine { id, model, atomic, .. }: &Machine) {
        let (bags, cx) = (self.names.value.clone(), self.names.cx.clone());
        self.transition("external");
        self.code.line(format!("let mut {bags} = {BRIDGE}::Bags::default();"));
        for port in model.ports(Direction::Input) {
            let field = self.names.models[id].port(Direction::Input, &port.name);
            self.code.line(format!("{bags}.add({}, self.{field}.drain());", string_literal(&port.name)));
        }
        self.code.line(format!("self.__python.link().external(self, {bags}, {cx})"));
        self.code.end(1);
        if atomic.external_first {
            self.confluent_with_input_first();
        }
    }
}

//! A model in C or C++: a struct with its ports and parameters, which passes each call on.

use super::{declared_types, symbol};
use crate::document::{Direction, Model, Native};
use crate::emit::Emitter;
use crate::emit::data::renaming;
use crate::rust::identifier;

const BRIDGE: &str = "::devs_cosim::__private";

impl Emitter<'_> {
    pub(in crate::emit) fn converters(&mut self) {
        for data in declared_types(self.symbols) {
            let members = data.members.iter().map(|member| match data.is_enum {
                true => identifier(&member.name),
                false => format!("{}: {}", identifier(&member.name), self.names.ty(member.ty.ty.get())),
            });
            let members = members.collect::<Vec<_>>().join(", ");
            let (kind, name) = (if data.is_enum { "enum" } else { "struct" }, self.names.data(&data.name));
            self.item(&data.name, "");
            self.code.line(format!("::devs_cosim::__c_{kind}!({name} {{ {members} }});"));
        }
    }

    pub(in crate::emit) fn native(&mut self, id: usize, native: &Native) {
        let (model, devs, cx) = (self.symbols.model(id), self.names.devs.clone(), self.names.cx.clone());
        self.native_struct(id, model);
        self.item(&model.name, "");
        self.code.line("// The header and the glue are written from the same declaration as these calls.");
        self.code.line("#[allow(unsafe_code, unused_mut, clippy::all)]");
        self.code.open(format!("impl {devs}::Behavior for {} {{", self.names.models[id].ty));

        self.method("init", "&mut self", ")");
        let symbol = symbol(model);
        self.code.line(format!("unsafe extern \"C\" {{\n    static {symbol}: {BRIDGE}::Functions;\n}}"));
        let lists =
            self.lists(model.variables.iter().map(|param| format!("[&self.{}]", identifier(&param.name))));
        self.code
            .line(format!("self.__state = unsafe {{ {BRIDGE}::Instance::new(&{symbol}, &{lists}, {cx}) }};"));
        self.code.end(1);

        for name in ["start", "internal"] {
            self.transition(name);
            self.code.line(format!("self.__state.{name}({cx})"));
            self.code.end(1);
        }

        self.method("output", "&self", &self.outbox());
        let sent = self.names.message.clone();
        self.code
            .open(format!("self.__state.output({cx}, &mut |{0}, {sent}| match {0} {{", self.names.value));
        for (place, port) in model.ports(Direction::Output).enumerate() {
            let constant = self.names.models[id].constant(Direction::Output, &port.name);
            self.code.line(format!(
                "{place} => {}.send(Self::{constant}, unsafe {{ {sent}.read() }}),",
                self.names.out
            ));
        }
        self.code.line("_ => {}");
        self.code.close("});");
        self.code.end(1);

        self.transition("external");
        let bag = |name| format!("self.{}.iter()", self.names.models[id].port(Direction::Input, name));
        let bags: Vec<_> = model.ports(Direction::Input).map(|port| bag(&port.name)).collect();
        let lists = self.lists(bags.into_iter());
        self.code.line(format!("unsafe {{ self.__state.external(&{lists}, {cx}) }}"));
        self.code.end(1);

        if native.external_first {
            self.confluent_with_input_first();
        }
        self.code.end(1);
    }

    /// For a model whose transitions are in another language.
    pub(in crate::emit) fn confluent_with_input_first(&mut self) {
        let (cx, next) = (self.names.cx.clone(), self.names.next.clone());
        self.transition("confluent");
        self.code.line(format!(
            "let {next} = self.external({cx});\n{cx}.reset_elapsed();\n\
             if {next}.is_scheduled() {{ {next} }} else {{ self.internal({cx}) }}"
        ));
        self.code.end(1);
    }

    /// Makes an arena, and returns the array that lends each of these iterators to C.
    fn lists(&mut self, values: impl Iterator<Item = String>) -> String {
        let arena = &self.names.value;
        self.code.line(format!("let mut {arena} = {BRIDGE}::Arena::default();"));
        format!("[{}]", values.map(|each| format!("{arena}.list({each})")).collect::<Vec<_>>().join(", "))
    }

    fn native_struct(&mut self, id: usize, model: &Model) {
        let devs = self.names.devs.clone();
        self.item(&model.name, &model.doc);
        self.code.line(format!("#[derive({devs}::Atomic)]"));
        self.attribute([renaming(&self.names.models[id].ty, &model.name)]);
        self.code.open(format!("pub struct {} {{", self.names.models[id].ty));
        for port in &model.ports {
            let field = self.names.models[id].port(port.direction, &port.name);
            let role = if port.direction == Direction::Input { "Input" } else { "Output" };
            self.code.doc(&port.doc);
            self.attribute([renaming(&field, &port.name), port.retain.then(|| "retain".to_owned())]);
            self.code.line(format!("pub {field}: {devs}::{role}<{}>,", self.type_at(&port.ty)));
        }
        self.variable_fields(&model.variables);
        self.code.line(format!("#[devs(opaque)]\n__state: {BRIDGE}::Instance,"));
        self.code.end(1);
    }
}

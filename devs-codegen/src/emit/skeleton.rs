//! The behaviour of an atomic model that has only ports and variables, as a file to fill in.

use std::ops::Range;

use super::Emitter;
use super::names::snake_case;
use super::snippets::Setting;
use crate::document::Direction;
use crate::rust::identifier;

/// A child module of the generated file, which can take the place of one passive `Behavior`.
#[derive(Clone, Debug)]
pub struct Skeleton {
    /// The name of its file, without `.rs`.
    pub stem: String,
    /// Its contents.
    pub text: String,
    /// What it replaces in the generated file.
    pub(crate) passive: Range<usize>,
}

impl Skeleton {
    pub(crate) fn declaration(&self) -> String {
        let module = identifier(&format!("{}_behavior", self.stem));
        format!("\n#[path = \"behavior/{}.rs\"]\nmod {module};\n", self.stem)
    }
}

impl Emitter<'_> {
    pub(super) fn skeleton(&mut self, id: usize, passive: Range<usize>) {
        let (model, devs) = (self.symbols.model(id), self.names.devs.clone());
        let generated = std::mem::take(&mut self.code);
        self.code.line(format!(
            "//! What `{}` does. This file is yours: `devs generate` writes it only once.\n\nuse super::*;\n",
            model.name
        ));
        self.code.open(format!("impl {devs}::Behavior for {} {{", self.names.models[id].ty));
        self.code.line(format!("/// When it first times out: `{devs}::Next::after(1.0)`, say."));
        self.code.line(format!("const FIRST: {devs}::Next = {devs}::Next::NEVER;"));
        if self.needs_init(&model.variables) {
            self.stub("Gives the state its first values.", "init", "&mut self", ")");
            self.initialisers(&model.variables, Setting::new(self.symbols.variables(id)));
            self.code.end(1);
        }

        self.stub("Sends, just before it times out.", "output", "&self", &self.outbox());
        for port in model.ports(Direction::Output) {
            let (names, out) = (&self.names.models[id], &self.names.out);
            let constant = names.constant(Direction::Output, &port.name);
            self.code.line(match port.object {
                true => format!(
                    "// {out}.publish(Self::{constant}, &self.{}, value);",
                    names.port(port.direction, &port.name)
                ),
                false if port.is_array => format!("// {out}.send(Self::{constant}.at(index), value);"),
                false => format!("// {out}.send(Self::{constant}, value);"),
            });
        }
        self.code.end(1);

        let returns = format!(") -> {devs}::Next");
        self.stub("It has timed out. Returns when it does so next.", "internal", "&mut self", &returns);
        self.code.line(format!("{devs}::Next::NEVER"));
        self.code.end(1);

        self.stub(
            "Messages have arrived. `KEEP` leaves the schedule as it is.",
            "external",
            "&mut self",
            &returns,
        );
        for port in model.ports(Direction::Input) {
            let field = self.names.models[id].port(port.direction, &port.name);
            let taken = if port.is_array { "(index, msg)" } else { "msg" };
            self.code.open(format!("for {taken} in self.{field}.drain() {{"));
            self.code.line(format!("// Handle one message of `{}`.", port.name));
            self.code.end(1);
        }
        self.code.line(format!("{devs}::Next::KEEP"));
        self.code.end(2);

        let text = std::mem::replace(&mut self.code, generated).text;
        let stem = self.skeleton_stems.fresh(&snake_case(&model.name), "_");
        self.skeletons.push(Skeleton { stem: stem.trim_start_matches("r#").to_owned(), text, passive });
    }

    fn stub(&mut self, doc: &str, name: &str, receiver: &str, rest: &str) {
        self.code.gap();
        self.code.line(format!("/// {doc}"));
        self.open_method(name, receiver, rest);
    }
}

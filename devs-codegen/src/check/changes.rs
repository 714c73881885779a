//! The structure changes that a model asks for. `operations` looks at whether they are possible.

use std::collections::HashSet;

use super::Checker;
use super::snippets::Scope;
use crate::document::{Change, End, Operation, Place, Port, Segment};
use crate::resolve::types::Ty;

impl Checker<'_> {
    pub(super) fn change(&mut self, change: &Change, scope: &Scope, port_types: &HashSet<Ty>) {
        for action in &change.actions {
            if let Place::RelativePath(path) | Place::AbsolutePath(path) = &action.place {
                self.single(&path.segments, scope);
            }
            for (repeat, operation) in &action.operations {
                let scope = self.repeat(repeat, scope);
                self.operation(operation, &scope, port_types);
            }
        }
    }

    fn operation(&mut self, operation: &Operation, scope: &Scope, port_types: &HashSet<Ty>) {
        match operation {
            Operation::AddModel { name, instance } => {
                self.is_usable(&name.name);
                self.single([name], scope);
                self.instance(instance, scope);
            }
            Operation::ReplaceModel { name, instance, .. } => {
                self.single([name], scope);
                self.instance(instance, scope);
            }
            Operation::RemoveModel { name } => self.single([name], scope),
            Operation::MoveModel { name, to, rename } => {
                if let Some(rename) = rename {
                    self.is_usable(&rename.name);
                }
                self.single([name].into_iter().chain(&to.segments).chain(rename), scope);
            }
            Operation::AddCoupling { from, to, delay } => {
                self.end_indexes([from, to], scope);
                delay.iter().for_each(|delay| self.time(delay, scope));
            }
            Operation::RemoveCoupling { from, to } => self.end_indexes(from.iter().chain(to), scope),
            Operation::AddPort(port) => self.added_port(port, port_types),
            Operation::Select(order) => self.indexes(order, scope),
            Operation::SetParameter { models, value, .. } => {
                self.indexes(models, scope);
                self.expression(value, scope);
            }
            Operation::RemovePort { .. } | Operation::Clear => {}
        }
    }

    fn indexes<'s>(&mut self, names: impl IntoIterator<Item = &'s Segment>, scope: &Scope) {
        for index in names.into_iter().filter_map(Segment::expression) {
            self.expression(index, scope);
        }
    }

    pub(super) fn end_indexes<'e>(&mut self, ends: impl IntoIterator<Item = &'e End>, scope: &Scope) {
        ends.into_iter().flat_map(End::indexes).for_each(|index| self.expression(index, scope));
    }

    fn added_port(&mut self, port: &Port, port_types: &HashSet<Ty>) {
        self.is_usable(&port.name);
        self.port_type(port);
        let wire = port.wire();
        if wire.is_known() && !port_types.contains(&wire) {
            let span = port.ty.text.as_ref().unwrap_or(&port.name).span;
            self.diagnostics
                .error(span, format!("no declared port has the type `{wire}`"))
                .suggest(&wire.to_string(), port_types.iter().map(Ty::to_string));
        }
    }
}

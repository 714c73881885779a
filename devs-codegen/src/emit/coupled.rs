//! Coupled models, families, and models bound to hand-written types.

use super::changes::joined;
use super::code::{string_literal, traced};
use super::data::renaming;
use super::snippets::{Context, Setting};
use super::{Emitter, SNIPPET_LINTS};
use crate::document::{Body, Component, Coupled, Coupling, Direction, End, Index, Instance, Model, Port};

use crate::resolve::types::Ty;
use crate::source::Text;

impl Emitter<'_> {
    pub(super) fn coupled(&mut self, id: usize, coupled: &Coupled) {
        let (model, devs) = (self.symbols.model(id), self.names.devs.clone());
        let setting = Setting::new(self.symbols.variables(id));
        let configured: Vec<_> =
            coupled.components.iter().filter(|each| self.needs_configuring(each)).collect();
        self.item(&model.name, &model.doc);
        self.code.open(format!("#[{devs}::coupled("));
        for coupling in &coupled.couplings {
            self.coupling(id, coupling, Setting { context: Context::Wiring, ..setting });
        }
        self.code.origin(model.name.span);
        self.code.close(")]");
        let select = coupled.select.as_ref().map(|order| string_literal(&joined(order, " ", "")));
        self.attribute([
            renaming(&self.names.models[id].ty, &model.name),
            configured.first().map(|_| "configure".to_owned()),
            select.map(|order| format!("select = {order}")),
        ]);
        self.code.open(format!("pub struct {} {{", self.names.models[id].ty));
        self.variable_fields(&model.variables);
        for port in &model.ports {
            let field = self.names.models[id].port(port.direction, &port.name);
            self.code.doc(&port.doc);
            self.attribute([renaming(&field, &port.name), self.port_count(port, setting)]);
            let array = if port.is_array { "Array" } else { "" };
            self.code.line(format!(
                "pub {field}: {devs}::{:?}{array}<{}>,",
                port.direction,
                self.wire_type(port)
            ));
        }
        for component in &coupled.components {
            let field = self.names.models[id].component(&component.name).to_owned();
            self.code.doc(&component.doc);
            self.attribute([renaming(&field, &component.name)]);
            self.code.line(format!("pub {field}: {},", self.component_type(component)));
        }
        self.code.end(1);
        if !configured.is_empty() {
            self.code.gap();
            self.code
                .open(format!("{SNIPPET_LINTS}\nimpl {devs}::Configure for {} {{", self.names.models[id].ty));
            self.code.open(format!("fn configure(&mut self, {}: &{devs}::Context) {{", self.names.cx));
            configured.into_iter().for_each(|component| self.configure(id, component, setting));
            self.code.end(2);
        }
    }

    fn wire_type(&self, port: &Port) -> String {
        let whole = self.type_at(&port.ty);
        if port.object { format!("{}::Patch<{whole}>", self.names.devs) } else { whole }
    }

    fn model_id(&self, name: &Text) -> usize {
        self.symbols.models[name.as_str()]
    }

    /// Coupled components are made one level at a time, so that depth costs neither stack nor size.
    fn is_nested(&self, component: &Component) -> bool {
        let members = self.symbols.members(self.model_id(&component.instance.model));
        members.into_iter().any(|member| !self.symbols.model(member).is_atomic())
    }

    fn needs_configuring(&self, component: &Component) -> bool {
        let members = self.symbols.members(self.model_id(&component.instance.model));
        component.count.is_some()
            || component.guard.is_some()
            || !component.instance.sets.is_empty()
            || self.is_nested(component)
            || members.into_iter().any(|member| has_bound_defaults(self.symbols.model(member)))
    }

    fn component_type(&self, component: &Component) -> String {
        let model = &component.instance.model;
        let ty = traced(model.span, &self.names.models[self.model_id(model)].ty);
        let [vec, option, boxed] = ["Vec", "Option", "Box"].map(|name| self.names.standard(name));
        match (&component.count, &component.guard) {
            (Some(_), _) => format!("{vec}<{ty}>"),
            _ if self.is_nested(component) => format!("{option}<{boxed}<{ty}>>"),
            (None, Some(_)) => format!("{option}<{ty}>"),
            (None, None) => ty,
        }
    }

    fn configure(&mut self, id: usize, component: &Component, setting: Setting) {
        self.code.origin(component.name.span);
        let blocks = self.guard(&component.guard, setting);
        let instance = self.instance(&component.instance, setting);
        let value = match (&component.count, &component.guard) {
            (Some(count), _) => {
                let usize = self.names.standard("usize");
                format!(
                    "{}.instances({}, |index: {usize}| {instance})",
                    self.names.cx,
                    self.index(count, setting)
                )
            }
            _ if self.is_nested(component) => {
                format!("Some({}::new({instance}))", self.names.standard("Box"))
            }
            (None, Some(_)) => format!("Some({instance})"),
            (None, None) => instance,
        };
        self.code.line(format!("self.{} = {value};", self.names.models[id].component(&component.name)));
        self.code.end(blocks);
    }

    /// A model with the defaults that the document gives it.
    pub(super) fn blank(&self, id: usize) -> String {
        let model = self.symbols.model(id);
        let mut blank = format!("{}::default()", self.names.models[id].ty);
        for param in model.variables.iter().filter(|_| has_bound_defaults(model)) {
            blank.extend(
                param.default.iter().map(|data| format!(".with_{}({})", param.name, self.data(data))),
            );
        }
        blank
    }

    pub(super) fn instance(&self, instance: &Instance, setting: Setting) -> String {
        let id = self.model_id(&instance.model);
        let members = self.symbols.members(id);
        let param_type = |member, name: &Text| Some(self.symbols.param(member, name)?.ty.ty.get());
        // Members share a value, so that it is computed, and drawn, once.
        let mut shared: Vec<(&Text, &Ty, String)> = Vec::new();
        let mut prelude = String::new();
        for (name, value) in &instance.sets {
            let types: Vec<_> = members.iter().filter_map(|&member| param_type(member, name)).collect();
            if types.len() > 1 && types.iter().all(|ty| *ty == types[0]) {
                let local = format!("{}_{}_", self.names.value, shared.len());
                let (ty, value) = (self.names.ty(types[0]), self.value(value, types[0], setting));
                prelude += &format!("let {local}: {ty} = {value}; ");
                shared.push((name, types[0], local));
            }
        }
        let preset = |member: usize| {
            let sets = instance.sets.iter().filter_map(|(name, value)| {
                let value = match shared.iter().find(|(set, ..)| set.as_str() == name.as_str()) {
                    Some((_, ty, local)) if self.is_copy(ty) => local.clone(),
                    Some((.., local)) => format!("{local}.clone()"),
                    None => self.value(value, param_type(member, name)?, setting),
                };
                param_type(member, name).map(|_| format!(".with_{name}({value})"))
            });
            self.blank(member) + &sets.collect::<String>()
        };
        if !matches!(self.symbols.model(id).body, Body::Family(_)) {
            return preset(id);
        }
        let presets = members
            .iter()
            .map(|&member| preset(member))
            .filter(|preset| !preset.ends_with("::default()") || preset.contains(".with_"));
        let family = self.blank(id) + &presets.map(|preset| format!(".with({preset})")).collect::<String>();
        if prelude.is_empty() { family } else { format!("{{ {prelude}{family} }}") }
    }

    fn coupling(&mut self, id: usize, coupling: &Coupling, setting: Setting) {
        self.code.origin(coupling.span);
        let blocks = self.repeat(&coupling.repeat, setting);
        let (from, _) = self.end(id, &coupling.from, Direction::Output, setting);
        let (to, ty) = self.end(id, &coupling.to, Direction::Input, setting);
        let map = coupling.map.as_ref().map(|map| format!(" => |msg| {}", self.value(map, &ty, setting)));
        let delay = coupling.delay.as_ref().map(|delay| format!(" after {}", self.time(delay, setting)));
        self.code.line(format!("{from} -> {to}{}{},", delay.unwrap_or_default(), map.unwrap_or_default()));
        (0..blocks).for_each(|_| self.code.close("},"));
    }

    /// The end in field names, and its type. `direction` is that of a component's port.
    fn end(&self, id: usize, end: &End, direction: Direction, setting: Setting) -> (String, Ty) {
        let brackets = |index: &Index| match index {
            Index::At(index) => format!("[{}]", self.integer(index, setting)),
            other => other.spelling(),
        };
        let (owner, model, direction) = match &end.component {
            None => ("self".to_owned(), id, direction.opposite()),
            Some(segment) => {
                let field = self.names.models[id].component(&segment.name);
                let owner = format!("{field}{}", brackets(&segment.index));
                (owner, self.symbols.component_model(id, &segment.name).unwrap_or(id), direction)
            }
        };
        let port = self.names.models[self.symbols.face(model)].port(direction, &end.port);
        let ty = self.symbols.port(model, direction, &end.port).map(Port::wire);
        (format!("{owner}.{port}{}", brackets(&end.element)), ty.unwrap_or_default())
    }

    pub(super) fn family(&mut self, id: usize) {
        let model = self.symbols.model(id);
        let members: Vec<_> =
            self.symbols.members(id).into_iter().map(|id| &*self.names.models[id].ty).collect();
        let attribute = format!("#[{}::family({})]", self.names.devs, members.join(", "));
        self.item(&model.name, &model.doc);
        self.code.line(attribute);
        self.attribute([renaming(&self.names.models[id].ty, &model.name)]);
        self.code.line(format!("pub struct {};", self.names.models[id].ty));
    }

    /// An alias, and constants that compile only if the type is as the document declares it.
    pub(super) fn binding(&mut self, id: usize, path: &Text) {
        let (model, devs) = (self.symbols.model(id), self.names.devs.clone());
        let alias = self.names.models[id].ty.clone();

        self.item(&model.name, &model.doc);
        self.code.line(format!(
            "pub type {alias} = {};",
            traced(path.span, self.symbols.bound_type(id).unwrap_or(path))
        ));
        for port in &model.ports {
            let side = if port.direction == Direction::Input { "In" } else { "Out" };
            let sort = if port.is_array { "PortArray" } else { "Port" };
            let constant = self.names.models[id].constant(port.direction, &port.name);
            self.code.line(format!(
                "const _: {devs}::{sort}<{alias}, {}, {devs}::{side}> = {};",
                self.wire_type(port),
                traced(port.name.span, format!("{alias}::{constant}")),
            ));
        }
        for param in &model.variables {
            let builder = traced(param.name.span, format!("{alias}::with_{}", param.name));
            self.code
                .line(format!("const _: fn({alias}, {}) -> {alias} = {builder};", self.type_at(&param.ty)));
        }
    }
}

/// A hand-written type does not know the defaults that the document gives its parameters.
pub(super) fn has_bound_defaults(model: &Model) -> bool {
    matches!(model.body, Body::Bound(_)) && model.variables.iter().any(|param| param.default.is_some())
}

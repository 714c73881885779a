//! Declared types, values given as data, and the fields of variables.

use std::collections::HashSet;

use super::Emitter;
use super::code::{string_literal, traced};
use super::names::{ROLES, upper_camel};
use super::snippets::Setting;
use crate::document::{Data, DataType, Operation, TypeRef, Value, Variable};
use crate::resolve::symbols::Trait;
use crate::resolve::types::Ty;
use crate::rust::{identifier, unraw};
use crate::source::Text;

/// The `name = ".."` that a Rust name needs to be known by `name`.
pub(super) fn renaming(rust: &str, name: &str) -> Option<String> {
    // rustc normalises names beyond ASCII; the spelling of the document must survive.
    (unraw(rust) != name || !name.is_ascii()).then(|| format!("name = {}", string_literal(name)))
}

impl Emitter<'_> {
    pub(super) fn data_types(&mut self) {
        let document = self.symbols.document;
        let added = document.models.iter().flat_map(|model| model.operations());
        let added = added.filter_map(|operation| match operation {
            Operation::AddPort(port) => Some(port),
            _ => None,
        });
        let ports = document.models.iter().flat_map(|model| &model.ports).chain(added);
        let objects: HashSet<_> = ports.filter(|port| port.object).map(|port| port.ty.ty.get()).collect();
        for data in &document.data {
            self.data_type(data, objects.contains(&Ty::Declared(data.name.value.clone())));
        }
    }

    fn data_type(&mut self, data: &DataType, is_object: bool) {
        let (devs, ty) = (self.names.devs.clone(), Ty::Declared(data.name.value.clone()));
        let derivable = Trait::DERIVED.into_iter().filter(|each| self.symbols.implements(&ty, *each));
        let mut derives = vec!["Default".to_owned()];
        derives.extend(derivable.map(|each| format!("{each:?}")));
        derives.extend(is_object.then(|| format!("{devs}::Object")));
        self.item(&data.name, &data.doc);
        self.code.line(format!("#[{devs}::data]\n#[derive({})]", derives.join(", ")));
        if !data.is_enum {
            self.code.line("#[serde(deny_unknown_fields)]");
        }
        let keyword = if data.is_enum { "enum" } else { "struct" };
        self.code.open(format!("pub {keyword} {} {{", self.names.data(&data.name)));
        for (index, member) in data.members.iter().enumerate() {
            let name = traced(member.name.span, identifier(&member.name));
            self.code.doc(&member.doc);
            if !member.name.is_ascii() {
                self.code.line(format!("#[serde(rename = {})]", string_literal(&member.name)));
            }
            self.code.line(match data.is_enum {
                true if index == 0 => format!("#[default]\n{name},"),
                true => format!("{name},"),
                false => format!("pub {name}: {},", self.type_at(&member.ty)),
            });
        }
        self.code.end(1);
    }

    /// Begins the item that a declaration becomes.
    pub(super) fn item(&mut self, name: &Text, doc: &str) {
        self.code.gap();
        self.code.origin(name.span);
        self.code.doc(doc);
    }

    pub(super) fn attribute(&mut self, options: impl IntoIterator<Item = Option<String>>) {
        let options: Vec<_> = options.into_iter().flatten().collect();
        if !options.is_empty() {
            self.code.line(format!("#[devs({})]", options.join(", ")));
        }
    }

    pub(super) fn type_at(&self, reference: &TypeRef) -> String {
        let rust = self.names.ty(reference.ty.get());
        reference.text.as_ref().map_or_else(|| rust.clone(), |text| traced(text.span, &rust))
    }

    /// The type of a variable, under an alias if the macros would take it for a port.
    fn variable_type(&mut self, reference: &TypeRef) -> String {
        let (rust, ty) = (self.type_at(reference), reference.ty.get());
        let last = ty.head().rsplit("::").next().unwrap_or_default();
        if !ROLES.contains(&last) {
            return rust;
        }
        let alias = self.names.items.fresh(&format!("{}Value", upper_camel(last)), "");
        self.aliases.push(format!("pub type {alias} = {rust};"));
        alias
    }

    pub(super) fn variable_fields(&mut self, variables: &[Variable]) {
        for variable in variables {
            let mut ty = self.variable_type(&variable.ty);
            if self.is_late(variable) {
                ty = format!("{}::Late<{ty}>", self.names.devs);
            }
            let field = identifier(&variable.name);
            let default = variable.default.as_ref().map(|data| self.data(data));
            self.code.doc(&variable.doc);
            self.attribute([
                variable.is_param.then(|| "param".to_owned()),
                variable.table.as_ref().map(|_| "table".to_owned()),
                renaming(&field, &variable.name),
                variable.opaque.then(|| "opaque".to_owned()),
                default.map(|default| format!("default = {default}")),
            ]);
            self.code.line(format!("pub {}: {ty},", traced(variable.name.span, field)));
        }
    }

    pub(super) fn needs_init(&self, variables: &[Variable]) -> bool {
        variables.iter().any(|variable| variable.init.is_some() || !self.levels_to_start(variable).is_empty())
    }

    /// In a model that is added during the run, these must not count the time before.
    fn levels_to_start(&self, variable: &Variable) -> Vec<String> {
        match variable.is_param || variable.init.is_some() {
            true => Vec::new(),
            false => self.symbols.levels_in(variable.ty.ty.get()),
        }
    }

    /// The statements that run each `init`.
    pub(super) fn initialisers(&mut self, variables: &[Variable], setting: Setting) {
        for variable in variables {
            for path in self.levels_to_start(variable) {
                self.code.line(format!(
                    "self.{}{path}.restart({}.now());",
                    identifier(&variable.name),
                    self.names.cx
                ));
            }
            let Some(init) = &variable.init else { continue };
            let mut value = self.value(init, variable.ty.ty.get(), setting);
            if self.is_late(variable) {
                value = format!("{}::Late::new({value})", self.names.devs);
            }
            self.code.line(format!("self.{} = {value};", identifier(&variable.name)));
        }
    }

    pub(super) fn data(&self, data: &Data) -> String {
        let rust = match data.value.get() {
            Value::Unread => format!("{}::from_data({})", self.names.devs, string_literal(&data.text)),
            value => self.literal(value),
        };
        traced(data.text.span, rust)
    }

    fn literal(&self, value: &Value) -> String {
        let list =
            |values: &[Value]| values.iter().map(|each| self.literal(each)).collect::<Vec<_>>().join(", ");
        match value {
            Value::Unread => String::new(),
            Value::Rows(json) => format!("{}::from_data({})", self.names.devs, string_literal(json)),
            Value::Literal(rust) => rust.clone(),
            Value::Float(number, ty) => {
                let number = if *ty == "f32" && (*number as f32).is_infinite() {
                    number * f64::INFINITY
                } else {
                    *number
                };
                match number {
                    f64::INFINITY => format!("{}::INFINITY", self.names.standard(ty)),
                    f64::NEG_INFINITY => format!("{}::NEG_INFINITY", self.names.standard(ty)),
                    _ if number.is_nan() => format!("{}::NAN", self.names.standard(ty)),
                    _ => format!("{number:?}"),
                }
            }
            Value::String(text) => format!("{}.to_owned()", string_literal(text)),
            Value::Variant(ty, variant) => format!("{}::{}", self.names.data(ty), identifier(variant)),
            Value::Struct(ty, fields) => {
                let fields = fields
                    .iter()
                    .map(|(name, value)| format!("{}: {}", identifier(name), self.literal(value)));
                format!("{} {{ {} }}", self.names.data(ty), fields.collect::<Vec<_>>().join(", "))
            }
            Value::Option(None) => "None".to_owned(),
            Value::Option(Some(inner)) => format!("Some({})", self.literal(inner)),
            Value::Tuple(parts) if parts.len() == 1 => format!("({},)", list(parts)),
            Value::Tuple(parts) => format!("({})", list(parts)),
            Value::Array(items) => format!("[{}]", list(items)),
            Value::From("Box", inner) => {
                format!("{}::new({})", self.names.standard("Box"), self.literal(inner))
            }
            Value::From(container, inner) => {
                format!("{}::from({})", self.names.standard(container), self.literal(inner))
            }
        }
    }
}

//! Variables and messages as lines of JSON, and the kinds that say how to read them.

use std::any::{Any, TypeId};
use std::str::Lines;

use devs_core::info::{Inspect, MessageEntry, ModelEntry, Shape, VariableInfo, is_native};
use devs_core::values::data::Variable;
use devs_core::values::stored::{Recall, Store};
use devs_runtime::{Kinds, Value, fail};

use crate::image::Kind;

pub struct Writer {
    pub lines: Vec<u8>,
    pub kinds: Vec<Kind>,
    /// For each of the simulation's kinds, its place in `kinds` once it has been met.
    places: Vec<Option<u16>>,
    models: &'static [ModelEntry],
    write_any: fn(&mut Self, &dyn Any),
}

impl Writer {
    pub fn new<K: Kinds>() -> Self {
        let write_any = |writer: &mut Self, any: &dyn Any| match K::message_of_any(any) {
            Some(message) => writer.value(K::message_value(&message)),
            None => fail("it holds an item whose type no port has"),
        };
        let places = vec![None; K::MODELS.len()];
        Self { lines: Vec::new(), kinds: Vec::new(), places, models: K::MODELS, write_any }
    }

    pub fn kind(&mut self, kind: u16) -> u16 {
        *self.places[usize::from(kind)].get_or_insert_with(|| {
            self.kinds.push(model_kind(&self.models[usize::from(kind)]));
            self.kinds.len() as u16 - 1
        })
    }

    pub fn value(&mut self, value: Value) {
        self.data(
            value.variable().unwrap_or_else(|| fail("a message on its way is opaque, so it cannot be saved")),
        );
    }

    /// All the state of a model or a control.
    pub fn instance(&mut self, instance: &mut dyn Inspect, variables: &[VariableInfo]) {
        for (index, VariableInfo { name, .. }) in variables.iter().enumerate() {
            let written = instance.variable(index).and_then(|value| value.variable()).map(|it| self.line(it));
            written
                .transpose()
                .unwrap_or_else(|cause| fail(format_args!("`{name}` cannot be saved: {cause}")));
        }
        if !instance.visit_stored(&mut |stored| stored.store(self)) {
            fail(opaque_cause(instance, variables));
        }
    }

    fn line(&mut self, value: &dyn Variable) -> Result<(), String> {
        value.write_json(&mut self.lines).map_err(|cause| cause.to_string())?;
        self.lines.push(b'\n');
        Ok(())
    }
}

pub fn opaque_cause(instance: &dyn Inspect, variables: &[VariableInfo]) -> String {
    let is_opaque = |index: &usize| instance.variable(*index).is_some_and(|value| value.is_opaque());
    match (0..variables.len()).find(is_opaque).map_or("", |index| variables[index].name) {
        _ if is_native(variables) => "its state is in C or C++, so it cannot be saved".to_owned(),
        name => format!("the variable `{name}` is opaque, so it cannot be saved"),
    }
}

impl Store for Writer {
    fn number(&mut self, number: u64) {
        self.data(&number);
    }

    fn data(&mut self, value: &dyn Variable) {
        self.line(value).unwrap_or_else(|cause| fail(cause));
    }

    fn message(&mut self, value: &dyn Any) {
        (self.write_any)(self, value);
    }
}

pub struct Reader<'a> {
    lines: Lines<'a>,
    /// For each kind of the file, the simulation's.
    pub kinds: Vec<u16>,
    messages: &'static [MessageEntry],
    read_any: fn(&mut Self, u16, &mut dyn Any),
}

impl<'a> Reader<'a> {
    pub fn new<K: Kinds>(lines: &'a str, kinds: &[Kind]) -> Self {
        let read_any = |reader: &mut Self, message_type, place: &mut dyn Any| {
            K::message_into_any(reader.message::<K>(message_type), place);
        };
        Self { lines: lines.lines(), kinds: find_kinds(K::MODELS, kinds), messages: K::MESSAGES, read_any }
    }

    fn line(&mut self) -> &'a str {
        self.lines.next().unwrap_or_else(|| another_model("it has fewer values"))
    }

    pub fn message<K: Kinds>(&mut self, message_type: u16) -> K::Message {
        K::parse_message(message_type, self.line()).unwrap_or_else(|cause| another_model(&cause))
    }

    pub fn instance(&mut self, instance: &mut dyn Inspect, variables: &[VariableInfo]) {
        for (index, VariableInfo { name, .. }) in variables.iter().enumerate() {
            if let Some(variable) = instance.variable_mut(index) {
                read_into(variable, self.line())
                    .unwrap_or_else(|cause| another_model(&format!("for `{name}`, {cause}")));
            }
        }
        if !instance.visit_stored(&mut |stored| stored.recall(self)) {
            fail(opaque_cause(instance, variables));
        }
    }

    pub fn finish(mut self) {
        if self.lines.next().is_some() {
            another_model("it has more values");
        }
    }
}

/// A `Late` that is not set yet cannot be read, but then it need not be.
pub fn read_into(variable: &mut dyn Variable, json: &str) -> Result<(), String> {
    variable.set_text(json).or_else(|cause| if json_of(variable) == json { Ok(()) } else { Err(cause) })
}

pub fn json_of(variable: &dyn Variable) -> String {
    variable.json().unwrap_or_else(|cause| fail(cause))
}

impl Recall for Reader<'_> {
    fn number(&mut self) -> u64 {
        self.line().parse().unwrap_or_else(|_| another_model("a number is missing"))
    }

    fn data(&mut self, value: &mut dyn Variable) {
        read_into(value, self.line()).unwrap_or_else(|cause| another_model(&cause));
    }

    fn message_into(&mut self, message_type: TypeId, place: &mut dyn Any) {
        let known = self.messages.iter().position(|entry| entry.type_id == message_type);
        (self.read_any)(
            self,
            known.unwrap_or_else(|| another_model("no port has an item's type")) as u16,
            place,
        );
    }
}

pub fn another_model(cause: &str) -> ! {
    let cause: String = cause.chars().take(300).collect();
    fail(format_args!("the run was saved from another model: {cause}"))
}

pub fn variable_members(variables: &[VariableInfo]) -> impl Iterator<Item = String> {
    variables.iter().map(|variable| format!("variable `{}`", variable.name))
}

fn model_kind(entry: &ModelEntry) -> Kind {
    let ports = entry.info.ports.iter().map(|port| format!("{} `{}`", port.direction, port.name));
    let components = match &entry.info.shape {
        Shape::Coupled(info) => info.components,
        _ => &[],
    };
    let components = components.iter().map(|component| format!("component `{}`", component.name));
    let members = ports.chain(variable_members(entry.info.variables)).chain(components);
    Kind { name: entry.name().to_owned(), members: members.collect() }
}

fn find_kinds(models: &[ModelEntry], saved: &[Kind]) -> Vec<u16> {
    let find = |saved: &Kind| {
        let place = models.iter().position(|entry| entry.name() == saved.name);
        let place = place.unwrap_or_else(|| another_model(&format!("this one has no `{}`", saved.name)));
        require_equal(saved, &model_kind(&models[place]));
        place as u16
    };
    saved.iter().map(find).collect()
}

pub fn require_equal(saved: &Kind, own: &Kind) {
    let only_in =
        |this: &Kind, other: &Kind| this.members.iter().find(|it| !other.members.contains(it)).cloned();
    let difference = match (only_in(saved, own), only_in(own, saved)) {
        (Some(member), _) => format!("had the {member}"),
        (_, Some(member)) => format!("had no {member}"),
        _ if saved.members != own.members => {
            "declared its variables or components in another order".to_owned()
        }
        _ => return,
    };
    another_model(&format!("there `{}` {difference}", saved.name))
}

//! From requests to a change file.

use std::collections::BTreeMap;

use devs_runtime::__private::{Addressing, Blueprint, Body, Operation, VariableRole};
use devs_runtime::{Kinds, Request};

use super::ChangeFileError;
use crate::formats::text;
use crate::formats::xml::{Attribute, Writer};

/// Writes requests, each with its time, as the text of a change file.
///
/// A handle is written as its model's name, and a model as its name and parameters; a coupled
/// model's components are made anew from those. An opaque parameter, or state that differs from the
/// default, cannot be written and is an error.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Source};
/// # kinds! { enum Model { atomic: Source; messages: Job; } }
/// let mut request = Request::<Model>::new();
/// request.add_model("late", Source::default().with_period(0.25));
/// let xml = devs_runner::write_changes([(0.5, &request)])?;
/// assert!(xml.contains(r#"<addModel name="late" model="Source">"#));
/// # Ok::<(), devs_runner::ChangeFileError>(())
/// ```
pub fn write_changes<'a, K: Kinds>(
    changes: impl IntoIterator<Item = (f64, &'a Request<K>)>,
) -> Result<String, ChangeFileError> {
    let mut xml = Writer::default();
    xml.open("changes", &[("version", "1".to_owned())]);
    for (time, request) in changes {
        if !(time.is_finite() && time >= 0.0) {
            xml.mistakes.push(format!("a change cannot be at time {time}"));
        }
        xml.open("change", &[("at", time.to_string())]);
        let outside_actions = xml.depth();
        for operation in &request.operations {
            if matches!(operation, Operation::Within(_)) {
                xml.close_to(outside_actions);
            }
            xml.operation(operation);
        }
        xml.close_to(outside_actions - 1);
    }
    xml.close_to(0);
    if xml.mistakes.is_empty() { Ok(xml.text) } else { Err(ChangeFileError(xml.mistakes)) }
}

impl Writer {
    fn operation<K: Kinds>(&mut self, operation: &Operation<K>) {
        let given = |attributes: &[(&'static str, Option<String>)]| -> Vec<Attribute> {
            attributes.iter().filter_map(|(attribute, value)| Some((*attribute, value.clone()?))).collect()
        };
        match operation {
            Operation::Within(scope) => self.action(&scope.0),
            Operation::AddModel { name, model, .. } => {
                self.model("addModel", vec![("name", name.to_string())], model)
            }
            Operation::RemoveModel { name } => self.empty("removeModel", &[("name", name.to_string())]),
            Operation::ReplaceModel { name, model, carry, .. } => {
                self.model(
                    "replaceModel",
                    given(&[("name", Some(name.to_string())), ("carry", carry.then(|| "true".to_owned()))]),
                    model,
                );
            }
            Operation::MoveModel { name, to, new_name } => {
                let new_name = new_name.as_ref().map(ToString::to_string);
                self.empty(
                    "moveModel",
                    &given(&[
                        ("name", Some(name.to_string())),
                        ("to", Some(to.to_string())),
                        ("as", new_name),
                    ]),
                );
            }
            Operation::AddCoupling { from, to, delay } => {
                let mut attributes = vec![("from", from.to_string()), ("to", to.to_string())];
                attributes.extend(delay.map(|delay| ("delay", delay.to_string())));
                self.empty("addCoupling", &attributes)
            }
            Operation::RemoveCoupling { from, to } => {
                self.empty(
                    "removeCoupling",
                    &given(&[
                        ("from", from.as_ref().map(ToString::to_string)),
                        ("to", to.as_ref().map(ToString::to_string)),
                    ]),
                );
            }
            Operation::AddPort { name, direction, message } => {
                let type_name = K::MESSAGES
                    .iter()
                    .find(|entry| entry.type_id == *message)
                    .map(|entry| entry.name.to_owned());
                self.empty(
                    "addPort",
                    &given(&[
                        ("name", Some(name.to_string())),
                        ("direction", Some(direction.to_string())),
                        ("type", type_name),
                    ]),
                );
            }
            Operation::RemovePort { name, direction } => {
                self.empty("removePort", &[("name", name.to_string()), ("direction", direction.to_string())])
            }
            Operation::SetParameter { name, value } => {
                self.empty("setParameter", &[("name", name.to_string()), ("value", value.clone())])
            }
            Operation::Clear => self.empty("clear", &[]),
            Operation::Select { order } => self.empty("select", &[("order", order.to_string())]),
        }
    }

    fn action(&mut self, addressing: &Addressing) {
        let (kind, argument) = match addressing {
            Addressing::Parent => return,
            Addressing::RelativeLevel(level) => ("relativeLevel", ("level", level.to_string())),
            Addressing::AbsoluteLevel(level) => ("absoluteLevel", ("level", level.to_string())),
            Addressing::RelativePath(path) => ("relativePath", ("path", path.to_string())),
            Addressing::AbsolutePath(path) => ("absolutePath", ("path", path.to_string())),
        };
        self.open("action", &[("type", kind.to_owned()), argument]);
    }

    fn model<K: Kinds>(
        &mut self,
        element: &'static str,
        mut attributes: Vec<Attribute>,
        model: &Blueprint<K>,
    ) {
        attributes.insert(1, ("model", model.entry().name().to_owned()));
        let mut values = BTreeMap::new();
        self.collect_values(model, &mut values);
        if values.is_empty() {
            return self.empty(element, &attributes);
        }
        self.open(element, &attributes);
        for (name, value) in values {
            self.empty("set", &[("name", name.to_owned()), ("value", value)]);
        }
        self.close_to(self.depth() - 1);
    }

    fn collect_values<K: Kinds>(
        &mut self,
        model: &Blueprint<K>,
        values: &mut BTreeMap<&'static str, String>,
    ) {
        if let Body::Family(presets) = &model.body {
            presets.iter().for_each(|preset| self.collect_values(preset, values));
        }
        let (name, default) = (model.entry().name(), K::create(model.kind.into()));
        for (index, variable) in model.entry().info.variables.iter().enumerate() {
            let value = |model: &Blueprint<K>| {
                model.inspect()?.variable(index).filter(|value| value.to_json().is_some()).map(text::data)
            };
            let problem = match (variable.role, value(model)) {
                (VariableRole::Parameter, None) => "is not data",
                (VariableRole::Parameter, Some(value))
                    if *values.entry(variable.name).or_insert_with(|| value.clone()) != value =>
                {
                    "differs between the members of the family"
                }
                (VariableRole::State | VariableRole::Phase, state)
                    if state != default.as_ref().and_then(value) =>
                {
                    "is state, and not the default"
                }
                _ => continue,
            };
            self.mistakes.push(format!("`{name}` cannot be written: its `{}` {problem}", variable.name));
        }
    }
}

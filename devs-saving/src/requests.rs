//! Structure changes that are still to be applied, with the models that they will add.

use devs_core::info::{Shape, message_named};
use devs_core::structure::Structure;
use devs_runtime::__private::{Addressing, Blueprint, Body, Operation, take_instances};
use devs_runtime::{Direction, End, Kinds, Name, Request, Scope, fail};

use crate::image::{self, AddedPort, Operation as Saved};
use crate::structure::{Nodes, direction, restore_index, save_index};
use crate::values::{Reader, Writer, another_model};

/// Only a value that a Rust program has nested by hand can be deeper.
const DEEPEST: usize = 200;

fn save_name(name: &Name) -> image::Name {
    let ((base, index), number) = (name.spelling(), name.identity().map(|identity| identity.number));
    image::Name { base: base.to_owned(), index: save_index(index), number }
}

fn save_end(end: &End) -> image::End {
    let (component, port) = end.parts();
    (component.map(save_name), port.to_owned())
}

fn save_scope(Scope(addressing): &Scope) -> Saved {
    match addressing {
        Addressing::Parent => Saved::WithinParent,
        Addressing::RelativeLevel(level) => Saved::WithinRelativeLevel(*level),
        Addressing::AbsoluteLevel(level) => Saved::WithinAbsoluteLevel(*level),
        Addressing::RelativePath(path) => Saved::WithinRelativePath(path.to_string()),
        Addressing::AbsolutePath(path) => Saved::WithinAbsolutePath(path.to_string()),
    }
}

pub fn save<K: Kinds>(request: &mut Request<K>, writer: &mut Writer) -> image::Request {
    let mut blueprints = |model: &mut Blueprint<K>| {
        let mut list = Vec::new();
        save_model(model, 0, &mut list, writer);
        list
    };
    let mut operations = Vec::new();
    for operation in &mut request.operations {
        operations.push(match operation {
            Operation::Within(scope) => save_scope(scope),
            Operation::AddModel { name, model, given } => {
                Saved::AddModel { name: save_name(name), model: blueprints(model), given: given.to_string() }
            }
            Operation::RemoveModel { name } => Saved::RemoveModel(save_name(name)),
            Operation::ReplaceModel { name, model, carry, given } => {
                let (name, given) = (save_name(name), given.to_string());
                Saved::ReplaceModel { name, model: blueprints(model), carry: *carry, given }
            }
            Operation::MoveModel { name, to, new_name } => {
                let new_name = new_name.as_ref().map(save_name);
                Saved::MoveModel { name: save_name(name), to: to.to_string(), new_name }
            }
            Operation::AddCoupling { from, to, delay } => {
                Saved::AddCoupling(save_end(from), save_end(to), *delay)
            }
            Operation::RemoveCoupling { from, to } => {
                Saved::RemoveCoupling(from.as_ref().map(save_end), to.as_ref().map(save_end))
            }
            Operation::AddPort { name, direction, message } => {
                let message =
                    K::MESSAGES.iter().find(|entry| entry.type_id == *message).map_or("", |it| it.name);
                let is_input = *direction == Direction::Input;
                Saved::AddPort(AddedPort { name: name.to_string(), is_input, message: message.to_owned() })
            }
            Operation::RemovePort { name, direction } => {
                Saved::RemovePort { name: name.to_string(), is_input: *direction == Direction::Input }
            }
            Operation::Clear => Saved::Clear,
            Operation::Select { order } => Saved::Select(order.to_string()),
            Operation::SetParameter { name, value } => {
                Saved::SetParameter { name: name.to_string(), value: value.clone() }
            }
        });
    }
    image::Request { origin: request.origin.as_deref().map(str::to_owned), operations }
}

fn save_model<K: Kinds>(
    model: &mut Blueprint<K>,
    depth: usize,
    list: &mut Vec<image::Blueprint>,
    writer: &mut Writer,
) {
    if depth > DEEPEST {
        fail(format_args!(
            "a request that is still to be applied holds a model more than {DEEPEST} levels deep"
        ));
    }
    let (info, place) = (model.entry().info, list.len());
    list.push(image::Blueprint { kind: writer.kind(model.kind), counts: Vec::new() });
    model.inspect_mut().into_iter().for_each(|instance| writer.instance(instance, info.variables));
    let mut save_all = |models: &mut [Blueprint<K>]| {
        list[place].counts.push(models.len());
        models.iter_mut().for_each(|inner| save_model(inner, depth + 1, list, writer));
    };
    match (&mut model.body, &info.shape) {
        (Body::Family(presets), _) => save_all(presets),
        (Body::Coupled(coupled), Shape::Coupled(info)) => {
            for field in 0..info.components.len() {
                let mut instances = take_instances::<K>(coupled, field);
                let saved = devs_runtime::__private::guard(|| save_all(&mut instances));
                K::put_components(coupled, field, instances);
                saved.unwrap_or_else(|cause| fail(cause));
            }
        }
        _ => {}
    }
}

type Restored<'a> = (&'a Structure, &'a Nodes);

fn restore_name(name: &image::Name, (structure, nodes): Restored) -> Name {
    let identity = name.number.map(|number| nodes.identity(structure, number));
    Name::new(name.base.clone().into(), restore_index(&name.index)).with_identity(identity)
}

fn restore_end((component, port): &image::End, restored: Restored) -> End {
    match component {
        Some(component) => End::of(restore_name(component, restored), port.clone()),
        None => End::own(port.clone()),
    }
}

pub fn restore<K: Kinds>(saved: &image::Request, restored: Restored, reader: &mut Reader) -> Request<K> {
    let (name_of, end) = (|name| restore_name(name, restored), |end| restore_end(end, restored));
    let mut request = Request { operations: Vec::new(), origin: saved.origin.as_deref().map(Box::from) };
    for operation in &saved.operations {
        request.operations.push(match operation {
            Saved::WithinParent => Operation::Within(Scope::PARENT),
            Saved::WithinRelativeLevel(level) => Operation::Within(Scope::relative_level(*level)),
            Saved::WithinAbsoluteLevel(level) => Operation::Within(Scope::absolute_level(*level)),
            Saved::WithinRelativePath(path) => Operation::Within(Scope::relative_path(path.clone())),
            Saved::WithinAbsolutePath(path) => Operation::Within(Scope::absolute_path(path.clone())),
            Saved::AddModel { name, model, given } => {
                let model = restore_model(&mut model.iter(), 0, reader);
                Operation::AddModel { name: name_of(name), model, given: given.clone().into() }
            }
            Saved::RemoveModel(name) => Operation::RemoveModel { name: name_of(name) },
            Saved::ReplaceModel { name, model, carry, given } => {
                let model = restore_model(&mut model.iter(), 0, reader);
                Operation::ReplaceModel {
                    name: name_of(name),
                    model,
                    carry: *carry,
                    given: given.clone().into(),
                }
            }
            Saved::MoveModel { name, to, new_name } => {
                let new_name = new_name.as_ref().map(name_of);
                Operation::MoveModel { name: name_of(name), to: to.clone().into(), new_name }
            }
            Saved::AddCoupling(from, to, delay) => {
                Operation::AddCoupling { from: end(from), to: end(to), delay: *delay }
            }
            Saved::RemoveCoupling(from, to) => {
                Operation::RemoveCoupling { from: from.as_ref().map(end), to: to.as_ref().map(end) }
            }
            Saved::AddPort(AddedPort { name, is_input, message }) => {
                let place = message_named(K::MESSAGES, message).unwrap_or_else(|cause| another_model(&cause));
                let message = K::MESSAGES[usize::from(place)].type_id;
                Operation::AddPort { name: name.clone().into(), direction: direction(*is_input), message }
            }
            Saved::RemovePort { name, is_input } => {
                Operation::RemovePort { name: name.clone().into(), direction: direction(*is_input) }
            }
            Saved::Clear => Operation::Clear,
            Saved::Select(order) => Operation::Select { order: order.clone().into() },
            Saved::SetParameter { name, value } => {
                Operation::SetParameter { name: name.clone().into(), value: value.clone() }
            }
        });
    }
    request
}

/// A model with its default values.
pub fn create<K: Kinds>(kind: u16) -> Blueprint<K> {
    K::create(kind.into()).unwrap_or_else(|| another_model("a kind of model is missing"))
}

fn restore_model<K: Kinds>(
    list: &mut std::slice::Iter<image::Blueprint>,
    depth: usize,
    reader: &mut Reader,
) -> Blueprint<K> {
    let saved =
        list.next().filter(|_| depth <= DEEPEST).unwrap_or_else(|| another_model("a request is incomplete"));
    let mut model = create::<K>(reader.kinds[usize::from(saved.kind)]);
    let variables = model.entry().info.variables;
    model.inspect_mut().into_iter().for_each(|instance| reader.instance(instance, variables));
    for (field, &count) in saved.counts.iter().enumerate() {
        let inner = (0..count).map(|_| restore_model(list, depth + 1, reader)).collect();
        match &mut model.body {
            Body::Coupled(coupled) => K::put_components(coupled, field, inner),
            body => *body = Body::Family(inner),
        }
    }
    model
}

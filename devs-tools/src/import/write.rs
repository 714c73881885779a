//! From a repaired foreign structure to our XML.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::foreign::{End, Foreign, Model, Network, Notes};
use super::names::{Names, translation, type_name};
use super::value::Value;
use crate::markup::Element;
use devs_codegen::__private::SNIPPET_NAMES;

/// The names in a declaration, by the foreign ones.
#[derive(Default)]
struct Interface {
    name: String,
    inputs: HashMap<String, String>,
    outputs: HashMap<String, String>,
}

struct Writer<'a> {
    foreign: &'a Foreign,
    notes: &'a mut Notes,
    type_names: Names,
    interfaces: Vec<Interface>,
    /// For each foreign model, its place among the interfaces.
    interface_of: Vec<usize>,
    /// For each foreign model, where it differs from its declaration's defaults.
    sets: Vec<Vec<Element>>,
    declarations: Vec<Element>,
}

pub fn document(foreign: Foreign, notes: &mut Notes) -> Element {
    let count = foreign.models.len();
    let (type_names, interfaces, declarations) = Default::default();
    let (interface_of, sets) = (vec![0; count], vec![Vec::new(); count]);
    let mut writer =
        Writer { foreign: &foreign, notes, type_names, interfaces, interface_of, sets, declarations };
    let top = foreign.roots[0];
    // The top model has the first pick of names.
    let top_name = writer.type_names.fresh(&type_name(&foreign.models[top].class));
    let name_of = |id| (id == top).then(|| top_name.clone());
    for instances in classes(&foreign) {
        writer.atomic(&instances, name_of(instances[0]));
    }
    let mut alike = HashMap::new();
    for (id, model) in foreign.models.iter().enumerate() {
        let Some(network) = &model.network else { continue };
        let (element, interface) = writer.coupled(id, network);
        let key = (&model.class, element.to_xml(), &model.inputs, &model.outputs, id == top);
        writer.interface_of[id] =
            *alike.entry(key).or_insert_with(|| writer.declare(element, interface, model, name_of(id)));
    }
    let mut root =
        Element::new("devs").with("version", "1").with("name", &foreign.name).with("top", top_name);
    foreign.until.into_iter().for_each(|until| root.set("until", Value::Real(until).data()));
    let networks = || foreign.models.iter().filter_map(|model| model.network.as_ref());
    if foreign.is_classic || networks().any(|network| !network.select.is_empty()) {
        match networks()
            .flat_map(|network| &network.links)
            .find(|link| link.from.component == link.to.component)
        {
            Some(link) => writer.notes.add(
                &link.place,
                "the semantics is parallel and `<select>` has no effect, since classic semantics forbids coupling a model to itself",
            ),
            None => root.set("semantics", "classic"),
        }
    }
    Element { doc: foreign.doc.clone(), children: writer.declarations, ..root }
}

/// The atomic models that can share a declaration: those of one class with the same ports, whose
/// parameters a `<set>` can tell apart.
fn classes(foreign: &Foreign) -> Vec<Vec<usize>> {
    let (mut classes, mut positions) = (Vec::<Vec<usize>>::new(), HashMap::new());
    let roots: HashSet<_> = foreign.roots.iter().collect();
    let mut types = HashMap::new();
    for (id, model) in foreign.models.iter().enumerate().filter(|(_, model)| model.network.is_none()) {
        let ports =
            (!model.has_hidden_ports).then(|| [&model.inputs, &model.outputs].map(BTreeSet::from_iter));
        let is_odd = |(name, value): &&(String, Value)| {
            let usual =
                types.entry((&model.class, name.clone())).or_insert_with(|| value.type_name().to_owned());
            value.snippet().is_none() || usual != value.type_name()
        };
        let odd: Vec<_> = model
            .parameters
            .iter()
            .filter(is_odd)
            .map(|(name, value)| (name, value.type_name(), value.data()))
            .collect();
        let key = (&model.class, ports, odd, roots.contains(&id).then_some(id));
        let position = *positions.entry(key).or_insert(classes.len());
        match classes.get_mut(position) {
            Some(instances) => instances.push(id),
            None => classes.push(vec![id]),
        }
    }
    classes
}

/// Without repeats, in the order of first appearance.
fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    names.map(String::as_str).filter(|name| seen.insert(*name)).collect()
}

impl Writer<'_> {
    fn translated(
        &mut self,
        what: &str,
        names: &[&str],
        reserved: &[&str],
        place: &str,
    ) -> HashMap<String, String> {
        let ours = translation(names.iter().copied(), reserved);
        for name in names.iter().filter(|name| ours[**name] != **name) {
            self.notes.add(place, format_args!("the {what} `{name}` is now `{}`", ours[*name]));
        }
        ours
    }

    /// The parameters and the ports of a declaration that serves all `instances`.
    fn head(&mut self, tag: &str, instances: &[usize]) -> (Element, Interface) {
        let models: Vec<_> = instances.iter().map(|&id| &self.foreign.models[id]).collect();
        let mut element = Element { doc: models[0].doc.clone(), ..Element::new(tag).with("name", "") };
        element.children = self.parameters(instances);
        let mut ports = |tag, names: Vec<&str>| {
            let ours = self.translated("port", &names, &[], &models[0].place);
            let port = |name: &&str| Element::new(tag).with("name", &ours[*name]);
            let typed = |port: Element| {
                self.foreign.port_type.into_iter().fold(port, |port, ty| port.with("type", ty))
            };
            element.children.extend(names.iter().map(port).map(typed));
            ours
        };
        let inputs = ports("input", distinct(models.iter().flat_map(|model| &model.inputs)));
        let outputs = ports("output", distinct(models.iter().flat_map(|model| &model.outputs)));
        (element, Interface { name: String::new(), inputs, outputs })
    }

    /// The first instance gives the defaults. What some instances lack is an `Option`.
    fn parameters(&mut self, instances: &[usize]) -> Vec<Element> {
        let models = &self.foreign.models;
        let mut given: HashMap<&str, Vec<(usize, &Value)>> = HashMap::new();
        for &id in instances {
            models[id]
                .parameters
                .iter()
                .for_each(|(name, value)| given.entry(name).or_default().push((id, value)));
        }
        let names = distinct(instances.iter().flat_map(|&id| &models[id].parameters).map(|(name, _)| name));
        let ours = self.translated("parameter", &names, &SNIPPET_NAMES, &models[instances[0]].place);
        let declare = |name: &str| {
            let (values, first) = (&given[name], given[name][0].1);
            let is_optional = values.len() < instances.len();
            for &(id, value) in values.iter().filter(|(_, value)| is_optional || value.data() != first.data())
            {
                let snippet = value.snippet().unwrap_or_default();
                let snippet = match value {
                    Value::Text(_) if is_optional => format!("Some({snippet}.into())"),
                    _ if is_optional => format!("Some({snippet})"),
                    _ => snippet,
                };
                self.sets[id].push(Element::new("set").with("name", &ours[name]).with("value", snippet));
            }
            let param = Element::new("param").with("name", &ours[name]);
            match is_optional {
                true => param.with("type", format!("Option<{}>", first.type_name())),
                false => param.with("type", first.type_name()).with("default", first.data()),
            }
        };
        names.into_iter().map(declare).collect()
    }

    fn declare(
        &mut self,
        element: Element,
        interface: Interface,
        model: &Model,
        name: Option<String>,
    ) -> usize {
        let name = name.unwrap_or_else(|| self.type_names.fresh(&type_name(&model.class)));
        self.declarations.push(element.with("name", &name));
        self.interfaces.push(Interface { name, ..interface });
        self.interfaces.len() - 1
    }

    fn atomic(&mut self, instances: &[usize], name: Option<String>) {
        let (model, (element, interface)) =
            (&self.foreign.models[instances[0]], self.head("atomic", instances));
        let at = self.declare(
            element.child(Element::new("phase").with("name", "passive")),
            interface,
            model,
            name,
        );
        instances.iter().for_each(|&id| self.interface_of[id] = at);
        let ports = match self.foreign.port_type {
            _ if model.has_hidden_ports => "; it has only the ports that are coupled",
            None if model.inputs.len() + model.outputs.len() > 0 => "; its ports carry `()`",
            _ => "",
        };
        let name = &self.interfaces[at].name;
        self.notes
            .add(&model.place, format_args!("the file holds no behaviour, so `{name}` is passive{ports}"));
    }

    fn coupled(&mut self, id: usize, network: &Network) -> (Element, Interface) {
        let (mut element, own) = self.head("coupled", &[id]);
        let names: Vec<_> = network.components.iter().map(|(name, _)| name.as_str()).collect();
        let ours = self.translated("component", &names, &[], &self.foreign.models[id].place);
        let mut interfaces = HashMap::new();
        for (name, part) in &network.components {
            let interface = &self.interfaces[self.interface_of[*part]];
            let component =
                Element::new("component").with("name", &ours[name]).with("model", &interface.name);
            element.children.push(Element { children: self.sets[*part].clone(), ..component });
            interfaces.insert(name, interface);
        }
        let spelt = |End { component, port }: &End, is_source: bool| match component {
            None if is_source => own.inputs[port].clone(),
            None => own.outputs[port].clone(),
            Some(name) => {
                let Interface { inputs, outputs, .. } = interfaces[name];
                format!("{}.{}", ours[name], if is_source { outputs } else { inputs }[port])
            }
        };
        for link in &network.links {
            element.children.push(
                Element::new("couple")
                    .with("from", spelt(&link.from, true))
                    .with("to", spelt(&link.to, false)),
            );
        }
        if !network.select.is_empty() {
            let order: Vec<_> = network.select.iter().map(|name| ours[name].as_str()).collect();
            element.children.push(Element::new("select").with("order", order.join(" ")));
        }
        (element, own)
    }
}

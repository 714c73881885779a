//! The `.vpz` files of VLE.

use std::collections::{HashMap, HashSet};

use super::foreign::{End, Foreign, Link, Model, Network, Notes};
use super::value::Value;
use super::vle_values::value;
use super::xml::Element;

/// VLE 2 keeps the start and the duration of a run in this condition.
const ENGINE: &str = "simulation_engine";

/// Each use of a condition copies its values.
const MOST_COPIED_BYTES: usize = devs_files::MOST_BYTES;

struct Condition<'a> {
    element: Element<'a>,
    values: Vec<(String, Value)>,
    bytes: usize,
    is_used: bool,
}

struct Reader<'a, 'n> {
    /// Each with the words that tell where its code is.
    dynamics: HashMap<&'a str, String>,
    conditions: Vec<Condition<'a>>,
    condition_names: HashMap<&'a str, usize>,
    copied_bytes: usize,
    models: Vec<Model>,
    notes: &'n mut Notes,
}

pub fn read(root: Element, notes: &mut Notes) -> Result<Foreign, String> {
    root.get("version");
    let about =
        [("by", "author"), ("of", "date")].map(|(word, name)| Some(format!(", {word} {}", root.get(name)?)));
    let doc = format!("Imported from a VLE project{}.", about.into_iter().flatten().collect::<String>());
    let mut reader = Reader {
        dynamics: HashMap::new(),
        conditions: Vec::new(),
        condition_names: HashMap::new(),
        copied_bytes: 0,
        models: Vec::new(),
        notes,
    };
    for dynamic in root.listed("dynamics", "dynamic") {
        reader.dynamics.insert(dynamic.present("name")?, code_of(dynamic));
    }
    let experiment = root.all("experiment").next();
    let until = experiment.map(|experiment| reader.experiment(experiment)).transpose()?.flatten();

    let mut roots = Vec::new();
    for model in root.listed("structures", "model") {
        roots.push(reader.model(model)?.1);
    }
    if roots.is_empty() {
        return Err(root.fault("the project has no model in `<structures>`"));
    }
    for class in root.listed("classes", "class") {
        for model in class.all("model") {
            let (_, id) = reader.model(model)?;
            reader.models[id].class = class.present("name")?.to_owned();
            roots.push(id);
        }
    }
    reader.note_unused(root);
    let name = experiment.and_then(|experiment| experiment.get("name")).unwrap_or_default().to_owned();
    Ok(Foreign { name, doc, until, models: reader.models, roots, ..Foreign::default() })
}

fn code_of(dynamic: Element) -> String {
    let parts = ["library", "package", "model", "language", "location"];
    let parts = parts.into_iter().filter_map(|part| Some(format!("{part} `{}`", dynamic.get(part)?)));
    dynamic.get("type");
    parts.collect::<Vec<_>>().join(", ")
}

impl<'a> Reader<'a, '_> {
    /// Reads the conditions, and returns the duration.
    fn experiment(&mut self, experiment: Element<'a>) -> Result<Option<f64>, String> {
        let (mut begin, mut duration): (Option<f64>, Option<f64>) = (None, None);
        for element in experiment.listed("conditions", "condition") {
            let (name, mut values) = (element.present("name")?, self.values(element)?);
            let mut take = |port: &str| {
                let at = values.iter().position(|(known, _)| name == ENGINE && known == port)?;
                values.remove(at).1.data().parse().ok()
            };
            (begin, duration) = (take("begin").or(begin), take("duration").or(duration));
            let bytes = values.iter().map(|(port, value)| port.len() + value.data().len() + 32).sum();
            self.condition_names.insert(name, self.conditions.len());
            self.conditions.push(Condition { element, is_used: values.is_empty(), values, bytes });
        }
        let place = experiment.place();
        // VLE 1 has these as attributes. VLE 2 ignores those, and so they may be stale or no numbers.
        for (name, time) in [("begin", &mut begin), ("duration", &mut duration)] {
            let Some(text) = experiment.get(name) else { continue };
            *time = time.or(text.parse().ok());
            let reason = match *time {
                Some(time) if text.parse() == Ok(time) => continue,
                Some(time) => format!("`{ENGINE}` says {time}"),
                None => "it is not a number".to_owned(),
            };
            self.notes
                .add(&place, format_args!("the attribute `{name}=\"{text}\"` is left out, since {reason}"));
        }
        if let Some(begin) = begin.filter(|begin| *begin != 0.0) {
            self.notes.add(&place, format_args!("the run begins at 0, and not at {begin}"));
        }
        if let Some(seed) = experiment.get("seed") {
            self.notes.add(&place, format_args!("the seed {seed} is left out; a run takes its own"));
        }
        if let Some(odd) = duration.take_if(|duration| duration.is_nan() || *duration < 0.0) {
            self.notes.add(&place, format_args!("the duration {odd} is left out"));
        }
        for views in experiment.all("views") {
            let kinds = [
                views.all("view").collect::<Vec<_>>(),
                views.listed("outputs", "output").collect(),
                views.listed("observables", "observable").collect(),
            ];
            for each in kinds.concat() {
                each.leave_out(
                    self.notes,
                    format_args!("the {} `{}`", each.tag(), each.get("name").unwrap_or_default()),
                );
            }
        }
        Ok(duration)
    }

    fn values(&mut self, condition: Element) -> Result<Vec<(String, Value)>, String> {
        let mut values = Vec::new();
        for port in condition.all("port") {
            let name = port.present("name")?;
            let mut given = port.picked(|_| true);
            match given.next().map(|first| value(first, self.notes)).transpose()? {
                Some(Ok(value)) => values.push((name.to_owned(), value)),
                Some(Err(json)) if !json.is_null() => {
                    self.notes.add(
                        &port.place(),
                        format_args!("`{name}` mixes types, so it is text that holds JSON"),
                    );
                    values.push((name.to_owned(), Value::Text(json.to_string())));
                }
                _ => self.notes.add(&port.place(), format_args!("`{name}` has no value, and is left out")),
            }
            for other in given {
                let shown =
                    value(other, self.notes)?.map_or_else(|json| json.to_string(), |value| value.data());
                other.leave_out(self.notes, format_args!("the further value {shown} of `{name}`"));
            }
        }
        Ok(values)
    }

    /// Its name, and its place among the models.
    fn model(&mut self, element: Element<'a>) -> Result<(&'a str, usize), String> {
        let (name, place) = (element.present("name")?, element.place());
        let ports = |side| -> Result<Vec<_>, String> {
            element.listed(side, "port").map(|port| port.required("name").map(str::to_owned)).collect()
        };
        let mut model = Model {
            class: name.to_owned(),
            inputs: ports("in")?,
            outputs: ports("out")?,
            ..Model::default()
        };
        if ["x", "y", "width", "height"].map(|side| element.get(side)).iter().any(Option::is_some) {
            self.notes.add(&place, "a model's place in the diagram is left out");
        }
        if let Some(observable) = element.get("observables") {
            self.notes.add(&place, format_args!("the use of the observable `{observable}` is left out"));
        }
        model.parameters = self.parameters(element)?;
        if element.required("type")? == "coupled" {
            model.network = Some(self.network(element, name)?);
        } else if let Some(dynamic) = element.get("dynamics") {
            let code = self.dynamics.get(dynamic).map_or("not declared", String::as_str);
            model.doc = format!("In VLE, the dynamics `{dynamic}`: {code}.");
            model.class = dynamic.to_owned();
        }
        self.models.push(Model { place, ..model });
        Ok((name, self.models.len() - 1))
    }

    fn parameters(&mut self, model: Element) -> Result<Vec<(String, Value)>, String> {
        let mut parameters = Vec::new();
        let names = model.get("conditions").unwrap_or_default().split(',').map(str::trim);
        for name in names.filter(|name| !name.is_empty()) {
            let Some(condition) = self.condition_names.get(name).map(|&at| &mut self.conditions[at]) else {
                self.notes.add(&model.place(), format_args!("the condition `{name}` is not declared"));
                continue;
            };
            condition.is_used = true;
            self.copied_bytes += condition.bytes;
            if self.copied_bytes > MOST_COPIED_BYTES {
                return Err(model.fault(devs_files::too_large("the sum of all models' conditions")));
            }
            parameters.extend(condition.values.iter().cloned());
        }
        Ok(parameters)
    }

    fn network(&mut self, coupled: Element<'a>, own_name: &str) -> Result<Network, String> {
        let mut network = Network::default();
        for part in coupled.listed("submodels", "model") {
            let (name, id) = self.model(part)?;
            network.components.push((name.to_owned(), id));
        }
        let parts: HashSet<_> = network.components.iter().map(|(name, _)| name.as_str()).collect();
        for connection in coupled.listed("connections", "connection") {
            // A component may have its parent's name, so only the type tells which is meant.
            let end = |tag, own_in_type| -> Result<End, String> {
                let end = connection
                    .all(tag)
                    .next()
                    .ok_or_else(|| connection.fault(format_args!("`<connection>` needs `<{tag}>`")))?;
                let model = end.present("model")?;
                let is_own = connection.get("type") == Some(own_in_type)
                    || model == own_name && !parts.contains(model);
                Ok(End {
                    component: (!is_own).then(|| model.to_owned()),
                    port: end.required("port")?.to_owned(),
                })
            };
            network.links.push(Link {
                place: connection.place(),
                from: end("origin", "input")?,
                to: end("destination", "output")?,
            });
        }
        Ok(network)
    }

    fn note_unused(&mut self, root: Element) {
        for dynamic in root.listed("dynamics", "dynamic") {
            let name = dynamic.get("name").unwrap_or_default();
            dynamic.leave_out(
                self.notes,
                format_args!("the code of the dynamics `{name}` ({})", code_of(dynamic)),
            );
        }
        for Condition { element, values, .. } in self.conditions.iter().filter(|condition| !condition.is_used)
        {
            let name = element.get("name").unwrap_or_default();
            let ports: Vec<_> =
                values.iter().map(|(port, value)| format!("{port} = {}", value.data())).collect();
            element.leave_out(
                self.notes,
                format_args!("the condition `{name}` ({}), which no model uses,", ports.join(", ")),
            );
        }
    }
}

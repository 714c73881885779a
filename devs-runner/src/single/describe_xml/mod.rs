//! A built model's structure as model XML, for `--describe=xml`. Behaviour is compiled code, so its
//! atomic models are passive, and its data types have no fields.

mod couplings;
mod types;

use std::collections::{HashMap, HashSet};

use devs_runtime::__private::{ModelEntry, Shape, VariableRole};
use devs_runtime::{ComponentView, Name};

use self::types::{Types, identifier};
use crate::formats::text;
use crate::formats::xml::{Attribute, Writer};
use crate::process::failure::Failure;
use crate::run::model::{Outline, Run};

type Line = (&'static str, Vec<Attribute>);

/// How each component, by name and index, is called in the XML.
type Spellings = HashMap<(String, Option<u64>), (String, Option<u64>)>;

#[derive(Default)]
struct Declarations {
    types: Types,
    /// Tag, name and children.
    models: Vec<(&'static str, String, Vec<Line>)>,
    taken: HashSet<String>,
    /// The name under which each kind was declared with each structure that it has.
    shapes: HashMap<(&'static str, Vec<Line>), String>,
    first_names: HashMap<&'static str, String>,
}

pub fn xml(outline: &Outline, run: &dyn Run) -> Result<String, Failure> {
    let mut declarations = Declarations::default();
    // Parents come before their components, so backwards each finds its components declared.
    let mut members = vec![(run.view("")?.component(), 0)];
    let mut next = 0;
    while let Some(&(member, _)) = members.get(next) {
        members[next].1 = members.len();
        members.extend(
            member.network().into_iter().flat_map(|network| network.components()).map(|part| (part, 0)),
        );
        next += 1;
    }
    let mut names = vec![String::new(); members.len()];
    for (at, &(member, first_part)) in members.iter().enumerate().rev() {
        let count = member.network().map_or(0, |network| network.len());
        let parts = members[first_part..][..count].iter().map(|(part, _)| *part).zip(&names[first_part..]);
        names[at] = declarations.instance(outline, run, member, &parts.collect::<Vec<_>>());
    }
    declarations.unbuilt(outline);

    let mut xml = Writer::default();
    let root = [("version", "1".to_owned()), ("name", outline.title.clone()), ("top", names.swap_remove(0))];
    let until = run.end_time().map(|time| ("until", time.to_string()));
    xml.open("devs", &root.into_iter().chain(until).collect::<Vec<_>>());
    declarations.types.declared().for_each(|name| xml.empty("struct", &[("name", name.clone())]));
    for (tag, name, children) in declarations.models {
        xml.open(tag, &[("name", name)]);
        children.iter().for_each(|(tag, attributes)| xml.empty(tag, attributes));
        xml.close_to(1);
    }
    xml.close_to(0);
    Ok(xml.text)
}

fn fresh(wanted: String, taken: &mut HashSet<String>) -> String {
    let name = std::iter::once(wanted.clone()).chain((2..).map(|number| format!("{wanted}_{number}")));
    name.into_iter().find(|name| taken.insert(name.clone())).unwrap_or(wanted)
}

impl Declarations {
    fn declare(&mut self, tag: &'static str, kind: &'static str, children: Vec<Line>) -> String {
        let name = fresh(identifier(kind), &mut self.taken);
        self.first_names.entry(kind).or_insert_with(|| name.clone());
        self.models.push((tag, name.clone(), children));
        name
    }

    fn port(&mut self, direction: devs_runtime::Direction, name: &str, ty: &str) -> Line {
        let tag = if direction == devs_runtime::Direction::Input { "input" } else { "output" };
        let ty = (ty != "()").then(|| ("type", self.types.spelt(ty)));
        (tag, [("name", name.to_owned())].into_iter().chain(ty).collect())
    }

    /// `value` gives a parameter's value as data, if it has one.
    fn variables(&mut self, entry: &ModelEntry, value: impl Fn(&str) -> Option<String>) -> Vec<Line> {
        let declared = entry.info.variables.iter().filter(|variable| variable.role != VariableRole::Phase);
        let lines = declared.map(|variable| {
            let (ty, is_parameter) =
                (self.types.spelt(variable.type_name), variable.role == VariableRole::Parameter);
            let default = value(variable.name).filter(|_| is_parameter && !self.types.is_hollow(&ty));
            // Snippets are given these names, so XML has no variables of theirs.
            let is_reserved = ["now", "elapsed", "msg", "index", "rng"].contains(&variable.name);
            let name = format!("{}{}", variable.name, if is_reserved { "_" } else { "" });
            let attributes =
                [("name", name), ("type", ty)].into_iter().chain(default.map(|data| ("default", data)));
            (if is_parameter { "param" } else { "state" }, attributes.collect())
        });
        lines.collect()
    }

    /// Declares the model of `member`, unless one like it is there, and returns its name. `parts` are
    /// its components with the names of their models.
    fn instance(
        &mut self,
        outline: &Outline,
        run: &dyn Run,
        member: ComponentView,
        parts: &[(ComponentView, &String)],
    ) -> String {
        let kind = member.model();
        if let Some(name) = self.first_names.get(kind).filter(|_| member.network().is_none()) {
            return name.clone();
        }
        let mut body: Vec<_> =
            member.ports().into_iter().map(|(direction, name, ty)| self.port(direction, name, ty)).collect();
        let spellings = components(parts, &mut body);
        body.extend(couplings::lines(member, parts, &spellings));
        let shape = (kind, body);
        if let Some(name) = self.shapes.get(&shape) {
            return name.clone();
        }
        let view = run.view(&member.path()).ok();
        let value = |name: &str| view?.variable(name).filter(|value| !value.is_opaque()).map(text::data);
        let entry = outline.catalog.iter().find(|entry| entry.name() == kind);
        let mut children = entry.map(|entry| self.variables(entry, value)).unwrap_or_default();
        children.extend(shape.1.iter().cloned());
        let name =
            self.declare(if member.network().is_some() { "coupled" } else { "atomic" }, kind, children);
        self.shapes.insert(shape, name.clone());
        name
    }

    /// The kinds that may only be added or chosen later. A coupled one has no inside until then.
    fn unbuilt(&mut self, outline: &Outline) {
        for entry in outline.catalog {
            let tag = match entry.info.shape {
                _ if self.first_names.contains_key(entry.name()) => continue,
                Shape::Family { .. } => continue,
                Shape::Coupled(_) => "coupled",
                Shape::Atomic { .. } => "atomic",
            };
            let (mut children, mut ports) =
                (self.variables(entry, |_| None), Vec::from_iter(entry.info.ports));
            ports.sort_by_key(|port| port.position);
            for port in ports {
                let message = outline.messages.iter().find(|message| message.type_id == port.message);
                children.push(self.port(
                    port.direction,
                    port.name,
                    message.map_or("()", |message| message.name),
                ));
            }
            self.declare(tag, entry.name(), children);
        }
        for (family, members) in outline.families() {
            let members = members.iter().filter_map(|member| self.first_names.get(member));
            let children = members.map(|name| ("member", vec![("model", name.clone())])).collect();
            self.declare("family", family, children);
        }
    }
}

/// A row `name[0]`, `name[1]`, ... of one model is one component with a count. In any other row,
/// each stands alone as `name_0`.
fn components(parts: &[(ComponentView, &String)], lines: &mut Vec<Line>) -> Spellings {
    let named: Vec<(Name, &String)> = parts.iter().map(|(part, model)| (part.name(), *model)).collect();
    let (mut spellings, mut taken) = (Spellings::new(), HashSet::new());
    for row in named.chunk_by(|a, b| a.0.base() == b.0.base()) {
        let is_regular =
            row.iter().zip(0..).all(|((name, model), at)| name.index() == Some(at) && *model == row[0].1);
        for group in row.chunks(if is_regular { row.len() } else { 1 }) {
            let (first, model) = &group[0];
            let suffix =
                first.index().filter(|_| !is_regular).map(|index| format!("_{index}")).unwrap_or_default();
            let own = fresh(identifier(&format!("{}{suffix}", first.base())), &mut taken);
            let count = is_regular.then(|| ("count", group.len().to_string()));
            lines.push((
                "component",
                [("name", own.clone()), ("model", (*model).clone())].into_iter().chain(count).collect(),
            ));
            for (name, _) in group {
                spellings.insert(
                    (name.base().to_owned(), name.index()),
                    (own.clone(), name.index().filter(|_| is_regular)),
                );
            }
        }
    }
    spellings
}

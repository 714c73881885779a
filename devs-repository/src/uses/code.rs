//! Uses in snippets, types and values.

use std::collections::{BTreeSet, HashMap};

use devs_codegen::__private::markup::Element;
use devs_codegen::__private::rename;

use super::{Search, What, world};
use crate::address::{Key, Space};
use crate::error::Result;
use crate::export::gathering::{Gathering, export};
use crate::names::mentions::As;
use crate::names::paths::{self, has_word, words};
use crate::names::roles::{Role, Site};
use crate::store::Store;

/// A type, and those that have it in a field, however deep.
pub(super) fn holding_types(store: &Store, name: &str) -> Result<BTreeSet<String>> {
    let mut failure = None;
    let all = world::closure(BTreeSet::from([name.to_owned()]), |name| {
        let users =
            store.mentioning(As::Type, &name).map_err(|error| failure = Some(error)).unwrap_or_default();
        users.into_iter().filter(|user| user.space == Space::Type).map(|user| user.name).collect()
    });
    failure.map_or(Ok(all), Err)
}

/// What one declaration can see of the data types.
pub(super) struct Types {
    /// The models that it names.
    templates: HashMap<String, Element>,
    /// By name, the types of the fields; for an instance also those of variables and ports.
    members: HashMap<String, BTreeSet<String>>,
    /// It can come upon the struct whose field is sought.
    sees_owner: bool,
    /// The other structs with such a field; those of helper files have no name here.
    rivals: Vec<String>,
}

impl Search<'_> {
    fn owner(&self) -> &str {
        self.symbol.data_type()
    }

    fn types(&self) -> Option<&Types> {
        let gather = || {
            let document = if self.key.space == Space::Instance {
                export(self.store, self.key)?
            } else {
                let mut gathering = Gathering::new(self.store, true);
                gathering.add(self.key)?;
                gathering.under(Element::new("devs"))?
            };
            let has_field = |data: &&Element| data.all("field").any(|field| field.name() == self.symbol.name);
            let holders = document.root.all("struct").filter(has_field).map(|data| data.name().to_owned());
            let (ours, mut rivals): (Vec<_>, Vec<_>) = holders.partition(|name| name == self.owner());
            let in_helpers = document
                .side_files
                .iter()
                .filter(|file| rename::declares_field(&file.text, &self.symbol.name));
            rivals.extend(in_helpers.map(|_| String::new()));
            let mut members = HashMap::<_, BTreeSet<_>>::new();
            let all = document.root.children.iter().flat_map(|declaration| &declaration.children);
            for member in all.filter(|member| member.tag == "field" || self.key.space == Space::Instance) {
                members
                    .entry(member.name().to_owned())
                    .or_default()
                    .extend(member.get("type").map(str::to_owned));
            }
            let is_template = |each: &Element| Key::of(each).is_some_and(|key| key.space == Space::Template);
            let templates = document.root.children.into_iter().filter(is_template);
            let templates = templates.map(|each| (each.name().to_owned(), each)).collect();
            Ok(Types { templates, members, sees_owner: !ours.is_empty(), rivals })
        };
        self.types.get_or_init(|| self.ok(gather())).as_ref()
    }

    pub(super) fn in_code(&self, site: &Site, role: Role, code: &str) -> Option<String> {
        let (old, new) = (self.symbol.name.as_str(), self.new);
        match &self.symbol.what {
            What::Type if role == Role::Type || self.variable(site, old).is_none() => {
                rename::data_type(code, old, new)
            }
            _ if role == Role::Type => None,
            What::Variant => rename::variant(code, self.owner(), old, new),
            What::Field => rename::field(code, (self.owner(), old, new), |receiver| {
                self.has_our_field(site, code, receiver)
            }),
            What::Variable if self.is_in_owner() => rename::variable(code, old, new),
            What::ControlVariable(control) if site.inside(&["control"])?.name() == control => {
                rename::variable(code, old, new)
            }
            _ => None,
        }
    }

    /// Snippets have no types until rustc sees them, so where two structs have a field of one name,
    /// this goes by the declared type of what stands before the dot.
    pub(super) fn has_our_field(&self, site: &Site, code: &str, receiver: Option<&str>) -> bool {
        let Some(types) = self.types().filter(|types| types.sees_owner) else { return false };
        let declared =
            receiver.map(|name| self.types_of(site, code, name, types)).unwrap_or_default().join(" ");
        let is_rival = types.rivals.iter().any(|rival| has_word(&declared, rival));
        if has_word(&declared, self.owner()) != is_rival {
            return !is_rival;
        }
        self.is_doubtful.set(self.is_doubtful.get() || !types.rivals.is_empty());
        true
    }

    /// Variants and fields in a value, and a family's members among the values that are varied.
    pub(super) fn in_data(&self, site: &Site, attribute: &str, value: &str) -> Option<String> {
        let is_meant = match self.symbol.what {
            What::Model => attribute == "values",
            What::Field | What::Variant => {
                let holders = || self.ok(holding_types(self.store, self.owner()));
                let (declared, holders) =
                    (self.type_of_data(site)?, self.holding_types.get_or_init(holders).as_ref()?);
                words(&declared).any(|word| holders.contains(&declared[word]))
            }
            _ => false,
        };
        let is_key = |end: usize| value[end..].trim_start_matches('"').trim_start().starts_with(':');
        let found = words(value).filter(|word| is_meant && value[word.clone()] == self.symbol.name);
        self.replace(
            value,
            found.filter(|word| is_key(word.end) == (self.symbol.what == What::Field)).collect(),
        )
    }

    fn type_of_data(&self, site: &Site) -> Option<String> {
        let (element, name) = (site.element(), site.element().name());
        let of_control = |control: &str, name: &str| {
            let named = |control: &str| self.index.child(&["control"], control);
            let control = named(control).and_then(|found| found.get("use").map_or(Some(found), named))?;
            control.all("param").find(|param| param.name() == name)?.get("type").map(str::to_owned)
        };
        if let Some(own) = element.get("type") {
            return Some(own.to_owned());
        } else if let Some(control) = site.inside(&["control"]) {
            return of_control(control.name(), name);
        }
        name.split_once('.').and_then(|(control, name)| of_control(control, name)).or_else(|| {
            let (path, world) = (paths::members(name, 0..name.len()), self.world()?);
            let (owners, member) =
                (world.follow(&world.tops, name, &path.models), &name[path.members.first()?.name.clone()]);
            let all =
                world.each(&owners).flat_map(|model| &model.parameters).filter(|param| param.name == member);
            Some(all.map(|param| param.r#type.as_str()).collect::<Vec<_>>().join(" "))
        })
    }

    /// `text` with the new name in each of these places; nothing if there are none.
    pub(super) fn replace(&self, text: &str, places: Vec<std::ops::Range<usize>>) -> Option<String> {
        let mut new = (!places.is_empty()).then(|| text.to_owned())?;
        places.into_iter().rev().for_each(|place| new.replace_range(place, self.new));
        Some(new)
    }

    /// The types that something called `name` is declared with, as they are written.
    fn types_of<'a>(
        &'a self,
        site: &Site<'a>,
        code: &'a str,
        name: &'a str,
        types: &'a Types,
    ) -> Vec<&'a str> {
        if name == "msg" {
            return self.message_type(site, types).into_iter().collect();
        } else if let Some(declared) = self.variable(site, name) {
            return declared.get("type").into_iter().collect();
        }
        let members = types.members.get(name).into_iter().flatten().map(String::as_str);
        let annotations = words(code).filter(|word| &code[word.clone()] == name).filter_map(|word| {
            code[word.end..].trim_start().strip_prefix(':')?.split([',', ')', '=', ';', '|', '}']).next()
        });
        members.chain(annotations).chain([name]).collect()
    }

    fn message_type<'a>(&'a self, site: &Site<'a>, types: &'a Types) -> Option<&'a str> {
        let holder = site.inside(&["on", "feedthrough", "couple", "message"])?;
        let own_input = |name: &str| self.index.child(&["input"], name)?.get("type");
        let Some(from) = holder.get("from").filter(|_| holder.tag == "couple") else {
            return holder.get("type").or_else(|| own_input(holder.get("port")?));
        };
        let (Some(component), name) = paths::end(from) else { return own_input(from) };
        let model = types.templates.get(self.index.child(&["component"], component)?.get("model")?);
        let faces = std::iter::successors(model, |family| {
            types.templates.get(family.children.first().filter(|_| family.tag == "family")?.get("model")?)
        });
        let face = faces.take(types.templates.len()).last()?;
        face.all("output")
            .find(|port| port.name() == name)
            .and_then(|port| port.get("type"))
            .or(face.get("type"))
    }
}

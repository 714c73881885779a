//! Uses in snippets and types.

use std::collections::{BTreeSet, HashMap};

use devs_codegen::__private::is_ready_type;
use devs_tools::markup::Element;
use devs_tools::rename::{self, Imports};

use super::{Search, What, edited, world};
use crate::address::{Key, Space};
use crate::error::Result;
use crate::export::gathering::{Gathering, export};
use crate::names::mentions::As;
use crate::names::paths::{self, has_word, words};
use crate::names::roles::{Role, Site, generic_model, type_parameters};
use crate::store::Store;

/// A type, and those that have it in a field, however deep. All that a helper file names may be one.
pub(crate) fn holding_types(store: &Store, name: &str) -> Result<BTreeSet<String>> {
    world::try_closure(BTreeSet::from([name.to_owned()]), |name| {
        let mut holders = BTreeSet::new();
        for user in store.mentioning(As::Type, &name)? {
            if user.space == Space::File {
                let names = store
                    .mentioned(&user, As::Definition)?
                    .into_iter()
                    .chain(store.mentioned(&user, As::Import)?);
                let text = &store.shared(&user)?.unwrap_or_default().text;
                // An import is another name for a type only where `as` makes it so.
                let is_new = |name: &String| {
                    ["type", "struct", "enum", "as"]
                        .iter()
                        .any(|word| text.contains(&format!("{word} {name}")))
                };
                holders.extend(names.filter(is_new));
            } else if user.space == Space::Type {
                holders.insert(user.name);
            }
        }
        Ok(holders)
    })
}

/// The helper files of the documents that a declaration belongs to.
pub(crate) fn home_helpers(store: &Store, key: &Key) -> Result<Vec<Key>> {
    const HELPERS: &str = "SELECT DISTINCT 'file', file FROM helper WHERE instance_id IN (
        SELECT instance.id FROM listing_entry JOIN instance USING (listing_id) WHERE declaration_id = ?1
        UNION SELECT instance_id FROM helper WHERE file = (SELECT name FROM source_file WHERE id = ?1)
        UNION VALUES (?1))";
    store.keys(HELPERS, [store.id(key)?])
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
            What::Type if type_parameters(site.line[0]).any(|name| name == old) => None,
            What::Type if role == Role::Type || self.variable(site, old).is_none() => {
                rename::data_type(code, old, new)
            }
            _ if role == Role::Type => None,
            What::Variant => rename::variant(code, (self.owner(), old, new), &self.imports(site)?),
            What::Component => self.in_network_calls(site, code),
            What::Field => rename::field(code, (self.owner(), old, new), &self.imports(site)?, |receiver| {
                self.has_our_field(site, code, receiver)
            }),
            What::Variable if self.is_in_owner() => rename::variable(code, old, new),
            What::ControlVariable(control) if site.inside(&["control"])?.name() == control => {
                rename::variable(code, old, new)
            }
            _ => None,
        }
    }

    /// What the code at `site` sees of the helper files, and of the other snippets of its rule.
    fn imports(&self, site: &Site) -> Option<Imports> {
        const RIVALS: &str = "SELECT data_type.name FROM field JOIN data_type ON data_type.id = owner_id
                              WHERE field.kind = 'variant' AND field.name = ?";
        let gather = || {
            let (mut imports, mut files) = (Imports::default(), home_helpers(self.store, self.key)?);
            if files.is_empty() {
                files = self.store.mentioning(As::Type, self.owner())?;
            }
            for file in files.iter().filter(|file| file.space == Space::File && *file != self.key) {
                imports.see(&self.store.shared(file)?.unwrap_or_default().text);
            }
            let rivals = match self.symbol.what {
                What::Variant => self.store.names(RIVALS, [&self.symbol.name])?,
                _ => Vec::new(),
            };
            rivals.iter().for_each(|rival| imports.know_variant(rival, &self.symbol.name));
            Ok(imports)
        };
        let mut imports = self.imports.get_or_init(|| self.ok(gather())).clone()?;
        let rule = site.inside(&["on", "timeout", "message", "schedule", "every"]);
        rule.into_iter().flat_map(|rule| rule.all("do")).for_each(|step| imports.see(&step.text));
        Some(imports)
    }

    /// As in `network.count("worker")` and `network.contains(format!("worker[{i}]"))`.
    fn in_network_calls(&self, site: &Site, code: &str) -> Option<String> {
        let named = rename::strings(code).into_iter().filter(|literal| literal.names_component);
        let names = named.map(|literal| paths::Piece::at(code, literal.content).name);
        let places: Vec<_> = names.filter(|name| code[name.clone()] == self.symbol.name).collect();
        let world = places.first().filter(|_| site.line[0].tag == "atomic").and_then(|_| self.world())?;
        let is_meant = self.is_our_component(world, &world.parents(&world.named(&self.key.name)));
        edited(
            code,
            places.into_iter().filter(|_| is_meant).map(|place| (place, self.new.to_owned())).collect(),
        )
    }

    /// Snippets have no types until rustc sees them, so where two structs have a field of one name,
    /// this goes by the declared type of what stands before the dot.
    pub(super) fn has_our_field(&self, site: &Site, code: &str, receiver: Option<&str>) -> bool {
        let Some(types) = self.types().filter(|types| types.sees_owner) else { return false };
        let declared =
            receiver.map(|name| self.types_of(site, code, name, types)).unwrap_or_default().join(" ");
        let is_ready = |name: &str| name == "ns2" || is_ready_type(name) && name != self.owner();
        let is_rival = types.rivals.iter().any(|rival| has_word(&declared, rival))
            || words(&declared).any(|word| is_ready(&declared[word]));
        if has_word(&declared, self.owner()) != is_rival {
            return !is_rival;
        }
        self.is_doubtful.set(self.is_doubtful.get() || !types.rivals.is_empty());
        true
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
        let holder = site.inside(&["on", "feedthrough", "couple", "message", "flow"])?;
        let own_input = |name: &str| self.index.child(&["input"], name)?.get("type");
        let Some(from) = holder.get("from").filter(|_| holder.tag == "couple") else {
            return holder.get("type").or_else(|| own_input(holder.get("port").or(holder.get("on"))?));
        };
        let (Some(component), name) = paths::end(from) else { return own_input(from) };
        let model = types.templates.get(self.index.child(&["component"], component)?.get("model")?);
        let faces = std::iter::successors(model, |family| {
            types.templates.get(family.children.first().filter(|_| family.tag == "family")?.get("model")?)
        });
        let face = faces.take(types.templates.len()).last()?;
        let ports = generic_model(face).and_then(|generic| types.templates.get(generic)).unwrap_or(face);
        let declared = ports.all("output").find(|port| port.name() == name).and_then(|port| port.get("type"));
        declared
            .filter(|ty| !type_parameters(ports).any(|parameter| has_word(ty, parameter)))
            .or(face.get("type"))
    }
}

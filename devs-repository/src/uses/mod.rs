//! Finds the places that use a name, and what each would read were the name another.

mod code;
mod data;
mod experiments;
mod index;
pub(crate) mod replacements;
mod routes;
pub(crate) mod world;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use devs_tools::markup::Element;
use devs_tools::rename::Imports;

pub(crate) use self::code::{holding_types, home_helpers};
use self::index::Index;
use self::world::World;
use crate::address::{Key, Place, Space};
use crate::error::{Fault, Result};
use crate::names::mentions::As;
use crate::names::paths::{has_word, words};
use crate::names::roles::{Role, Site, at_site, generic_model, is_parameter};
use crate::store::Store;

/// Something that has a name by which others refer to it.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub name: String,
    pub what: What,
    /// That of the element which declares it.
    tag: String,
    /// The name of the declaration that holds it, and of any others that must keep it in step.
    pub owners: BTreeSet<String>,
    /// The name space of those.
    space: Space,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum What {
    Model,
    Type,
    File,
    Field,
    Variant,
    Input,
    Output,
    Variable,
    Component,
    Phase,
    Control,
    /// Of the control with this name.
    ControlVariable(String),
    /// Any other named element, to which only its own declaration refers.
    Part,
}

/// One attribute, or text, that uses a symbol.
#[derive(Debug)]
pub(crate) struct Use {
    pub place: Place,
    pub address: String,
    pub attribute: String,
    pub role: Role,
    pub old: String,
    /// What it reads with the new name.
    pub new: String,
    /// It may just as well mean something else of the same name.
    pub is_doubtful: bool,
}

impl Use {
    pub fn fault(&self) -> Fault {
        let line = self
            .old
            .lines()
            .zip(self.new.lines())
            .find(|(old, new)| old != new)
            .map_or(&*self.old, |(old, _)| old);
        let title = match self.attribute.as_str() {
            crate::store::tables::TEXT => line.trim().to_owned(),
            attribute => format!("{attribute}=\"{}\"", line.trim()),
        };
        Fault::error(self.address.clone(), Some(&self.attribute), title)
    }
}

impl Symbol {
    /// What the element declares, if anything. A family's members share their ports.
    pub fn of(store: &Store, Place { key, trail }: &Place) -> Result<Option<Self>> {
        let declaration = store.shared(key)?.unwrap_or_default();
        let Some(element) = declaration.at(trail) else { return Ok(None) };
        let holder = trail.first().map(|&index| &declaration.children[index]);
        let what = match (element.declares(), element.tag.as_str()) {
            (_, "file") => What::File,
            (_, "field") => What::Field,
            (_, "variant") => What::Variant,
            (None | Some("experiment" | "view"), _) => return Ok(None),
            (Some("model"), _) => What::Model,
            (Some("type"), _) => What::Type,
            (Some("input"), _) => What::Input,
            (Some("output"), _) => What::Output,
            (Some("variable"), _) => match holder.filter(|holder| holder.tag == "control") {
                Some(control) => What::ControlVariable(control.name().to_owned()),
                None => What::Variable,
            },
            (Some("component"), _) => What::Component,
            (Some("phase"), _) => What::Phase,
            (Some("control"), _) => What::Control,
            (Some(_), _) => What::Part,
        };
        let owners = match what {
            What::Input | What::Output => store.kin(&key.name)?.into_iter().collect(),
            What::Variable | What::Phase => {
                store.generic_instances(&key.name)?.into_iter().chain([key.name.clone()]).collect()
            }
            _ => BTreeSet::from([key.name.clone()]),
        };
        Ok(Some(Self {
            name: element.name().to_owned(),
            what,
            tag: element.tag.clone(),
            owners,
            space: key.space,
        }))
    }

    fn is_owned_by(&self, name: &str) -> bool {
        self.owners.contains(name)
    }

    /// The struct of a field, or the enum of a variant.
    pub fn data_type(&self) -> &str {
        self.owners.first().map_or("", String::as_str)
    }

    /// The declarations that are worth looking through.
    pub fn candidates(&self, store: &Store) -> Result<BTreeSet<Key>> {
        let mut keys = BTreeSet::new();
        let mut look_up = |role, name: &str| store.mentioning(role, name).map(|found| keys.extend(found));
        match self.what {
            What::Model => {
                [As::Model, As::Path].into_iter().try_for_each(|role| look_up(role, &self.name))?
            }
            What::Type => [As::Type, As::Path].into_iter().try_for_each(|role| look_up(role, &self.name))?,
            What::File => look_up(As::File, &self.name)?,
            What::Field | What::Variant => {
                code::holding_types(store, self.data_type())?
                    .iter()
                    .try_for_each(|ty| look_up(As::Type, ty))?;
                // An imported variant stands alone, as the name of a type does.
                let in_code = if self.what == What::Field { As::Field } else { As::Type };
                [in_code, As::Path].into_iter().try_for_each(|role| look_up(role, &self.name))?;
            }
            What::Input | What::Output | What::Variable => {
                let mut kin = HashSet::new();
                for owner in &self.owners {
                    if !kin.contains(owner) {
                        kin.extend(store.kin(owner)?);
                    }
                }
                kin.iter().try_for_each(|model| look_up(As::Model, model))?;
                look_up(As::Path, &self.name)?;
            }
            What::Component => look_up(As::Path, &self.name)?,
            What::Phase | What::Control | What::ControlVariable(_) | What::Part => {}
        }
        if matches!(self.what, What::Model | What::Component | What::Input | What::Output) {
            keys.extend(store.mentioning(As::Type, "network")?);
        }
        if matches!(self.what, What::Component | What::Variable) {
            // The header of a table may spell a name in any letter case.
            const WITH_CASES: &str = "SELECT 'instance', instance.name FROM experiment_part
                CROSS JOIN experiment ON experiment.id = experiment_id CROSS JOIN instance ON instance.id = instance_id
                WHERE experiment_part.kind = 'cases' AND instr(lower(text), lower(?))";
            keys.extend(store.keys(WITH_CASES, [&self.name])?);
        }
        let owners = self.owners.iter().filter(|_| self.what != What::Type);
        keys.extend(owners.map(|owner| Key::new(self.space, owner)));
        Ok(keys)
    }
}

/// Searches a store that does not change meanwhile, and keeps what it learns for the next search.
pub(crate) struct Finder<'a> {
    store: &'a Store<'a>,
    indexes: HashMap<Key, Rc<Index>>,
}

impl<'a> Finder<'a> {
    pub fn new(store: &'a Store<'a>) -> Self {
        Self { store, indexes: HashMap::new() }
    }

    fn index(&mut self, key: &Key) -> Result<Rc<Index>> {
        if !self.indexes.contains_key(key) {
            let index = Index::new(self.store.shared(key)?.unwrap_or_default());
            self.indexes.insert(key.clone(), Rc::new(index));
        }
        Ok(Rc::clone(&self.indexes[key]))
    }

    /// Where each owner of a port declares it.
    pub fn declarations(&mut self, port: &Symbol) -> Result<Vec<Place>> {
        let (tag, mut places) = (if port.what == What::Input { "input" } else { "output" }, Vec::new());
        for key in port.owners.iter().map(Key::template) {
            let position = self.index(&key)?.position(&[tag], &port.name);
            places.extend(position.map(|position| Place { key, trail: vec![position] }));
        }
        Ok(places)
    }

    /// In the order of the declarations and of their elements.
    pub fn uses(
        &mut self,
        symbol: &Symbol,
        new: &str,
        is_skipped: &dyn Fn(&Place) -> bool,
    ) -> Result<Vec<Use>> {
        let (store, mut uses) = (self.store, Vec::new());
        let (holding_types, parameter_holders) = Default::default();
        for key in &symbol.candidates(store)? {
            let index = &*self.index(key)?;
            let (types, imports, is_doubtful, failure) = Default::default();
            let (holding_types, parameter_holders) = (&holding_types, &parameter_holders);
            let search = Search {
                store,
                symbol,
                new,
                key,
                index,
                types,
                imports,
                holding_types,
                parameter_holders,
                is_doubtful,
                failure,
            };
            for trail in index.sites_with(&symbol.name) {
                let place = Place { key: key.clone(), trail: trail.clone() };
                if !is_skipped(&place) {
                    at_site(&index.declaration, trail, |site| uses.extend(search.uses_at(&site, &place)));
                }
            }
            search.failure.into_inner().map_or(Ok(()), Err)?;
        }
        Ok(uses)
    }
}

/// `text` with these parts replaced; nothing if there are none.
fn edited(text: &str, mut edits: Vec<(Range<usize>, String)>) -> Option<String> {
    edits.sort_by_key(|(range, _)| range.start);
    let (mut new, mut end) = (edits.first().map(|_| String::new())?, 0);
    for (range, part) in edits {
        new.extend([text.get(end..range.start)?, &part]);
        end = range.end;
    }
    Some(new + &text[end..])
}

/// Looks through one declaration.
struct Search<'a> {
    store: &'a Store<'a>,
    symbol: &'a Symbol,
    new: &'a str,
    key: &'a Key,
    index: &'a Index,
    types: OnceCell<Option<code::Types>>,
    imports: OnceCell<Option<Imports>>,
    holding_types: &'a OnceCell<Option<BTreeSet<String>>>,
    /// By model, whether it or its members have the parameter: those that own the symbol, and others.
    parameter_holders: &'a RefCell<HashMap<String, [bool; 2]>>,
    is_doubtful: Cell<bool>,
    /// The first failure of the database, which ends the search when the declaration is done.
    failure: OnceCell<crate::Error>,
}

impl Search<'_> {
    fn ok<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.failure.set(error)).ok()
    }

    fn world(&self) -> Option<&World> {
        self.index.world.get_or_init(|| self.ok(World::around(self.store, self.key))).as_ref()
    }

    fn is_in_owner(&self) -> bool {
        self.key.space == self.symbol.space && self.symbol.is_owned_by(&self.key.name)
    }

    fn uses_at(&self, site: &Site, place: &Place) -> Vec<Use> {
        let found = site.values().filter_map(|(attribute, role, old)| {
            let (new, is_doubtful) = (self.rewritten(site, attribute, role, old), self.is_doubtful.take());
            Some(Use {
                new: new.or_else(|| is_doubtful.then(|| old.to_owned()))?,
                place: place.clone(),
                address: self.index.addresses.borrow_mut().of(self.key, site.line[0], site.trail),
                attribute: attribute.to_owned(),
                role,
                old: old.to_owned(),
                is_doubtful,
            })
        });
        found.collect()
    }

    /// Whether a name means the symbol, given the models that have something of that name there.
    fn means<'m>(&self, models: impl Iterator<Item = &'m str>) -> bool {
        self.decide(self.ours_and_others(models))
    }

    fn ours_and_others<'m>(&self, models: impl Iterator<Item = &'m str>) -> [bool; 2] {
        let mut found = [false; 2];
        models.for_each(|model| found[usize::from(!self.symbol.is_owned_by(model))] = true);
        found
    }

    fn decide(&self, [ours, others]: [bool; 2]) -> bool {
        self.is_doubtful.set(self.is_doubtful.get() || ours && others);
        ours
    }

    fn rewritten(&self, site: &Site, attribute: &str, role: Role, value: &str) -> Option<String> {
        let (what, name) = (&self.symbol.what, self.symbol.name.as_str());
        if what == &What::File && role != Role::File || role != Role::Cases && !value.contains(name) {
            return None;
        }
        let is_named = match (what, role) {
            (What::Model, Role::Model) | (What::File, Role::File) => true,
            (_, Role::Output) if value.contains('[') => return self.in_output(site, value),
            (What::Input, Role::Input) | (What::Output, Role::Output) => self.is_in_owner(),
            (What::Control, Role::Control) if attribute == "use" => {
                self.is_in_owner() && self.own_control(name).is_some()
            }
            (What::Phase, Role::Phase) | (What::Control, Role::Control) => self.is_in_owner(),
            (What::Variable, Role::Parameter) if value == name => self.sets_parameter(site)?,
            (What::ControlVariable(control), Role::Parameter) => site.parent()?.get("use") == Some(control),
            (_, Role::Refers(tags)) if self.is_in_owner() && has_word(tags, &self.symbol.tag) => {
                let places = words(value).filter(|word| &value[word.clone()] == name);
                return edited(value, places.map(|place| (place, self.new.to_owned())).collect());
            }
            (_, Role::Code | Role::Type) => return self.in_code(site, role, value),
            (_, Role::Data) => return self.in_data(site, value),
            (_, Role::Cases) => return self.in_cases(site, value),
            _ if attribute == "where" => return self.in_conditions(site, value),
            _ if role.is_path() => return self.in_path(site, role, value),
            _ => false,
        };
        (is_named && value.trim() == name).then(|| self.new.to_owned())
    }

    fn sets_parameter(&self, site: &Site) -> Option<bool> {
        let model = site.parent()?.get("model")?;
        let search = || {
            let mut holders = Vec::new();
            world::closure(BTreeSet::from([model.to_owned()]), |name| {
                let template =
                    self.ok(self.store.shared(&Key::template(&name))).flatten().unwrap_or_default();
                holders.extend(
                    template
                        .children
                        .iter()
                        .any(|child| is_parameter(child) && child.name() == self.symbol.name)
                        .then_some(name),
                );
                let members = template.all("member").filter_map(|member| member.get("model"));
                members.chain(generic_model(&template)).map(str::to_owned).collect()
            });
            self.ours_and_others(holders.iter().map(String::as_str))
        };
        Some(self.decide(*self.parameter_holders.borrow_mut().entry(model.to_owned()).or_insert_with(search)))
    }

    /// The element that declares a variable of this name for the snippets at `site`.
    fn variable<'s>(&'s self, site: &Site<'s>, name: &str) -> Option<&'s Element> {
        const TAGS: [&str; 3] = ["param", "table", "state"];
        match site.inside(&["control"]) {
            Some(control) => {
                control.children.iter().find(|child| TAGS.contains(&&*child.tag) && child.name() == name)
            }
            None => self.index.child(&TAGS, name),
        }
    }
}

//! Finds the places that use a name, and what each would read were the name another.

mod code;
mod routes;
pub(crate) mod world;

use std::cell::{Cell, OnceCell};
use std::collections::BTreeSet;

use devs_codegen::__private::markup::Element;

use self::world::World;
use crate::address::{Found, Key, Place, Space};
use crate::error::{Fault, Result};
use crate::names::mentions::As;
use crate::names::roles::{Role, Site, each_site};
use crate::store::Store;

/// Something that has a name by which others refer to it.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub name: String,
    pub what: What,
    /// The declaration that holds it, and any others that must keep it in step.
    pub owners: Vec<Key>,
}

#[derive(Clone, Debug, PartialEq)]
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
    pub fn of(store: &Store, found: &Found) -> Result<Option<Self>> {
        let element = found.element();
        let what = match (element.tag.as_str(), found.trail.len()) {
            ("atomic" | "coupled" | "family", _) => What::Model,
            ("struct" | "enum", _) => What::Type,
            ("file", _) => What::File,
            ("field", _) => What::Field,
            ("variant", _) => What::Variant,
            ("input", _) => What::Input,
            ("output", _) => What::Output,
            ("param" | "state", 1) => What::Variable,
            ("param" | "state", _) => {
                What::ControlVariable(found.declaration.children[found.trail[0]].name().to_owned())
            }
            ("component", _) => What::Component,
            ("phase", _) => What::Phase,
            ("control", _) => What::Control,
            _ => return Ok(None),
        };
        let owners = match what {
            What::Input | What::Output => {
                store.kin(&found.key.name)?.into_iter().map(Key::template).collect()
            }
            _ => vec![found.key.clone()],
        };
        Ok(Some(Self { name: element.name().to_owned(), what, owners }))
    }

    fn is_owned_by(&self, name: &str) -> bool {
        self.owners.iter().any(|owner| owner.name == name)
    }

    /// The declarations that are worth looking through.
    fn candidates(&self, store: &Store) -> Result<BTreeSet<Key>> {
        let mut keys = BTreeSet::new();
        let mut look_up = |role, name: &str| store.mentioning(role, name).map(|found| keys.extend(found));
        match self.what {
            What::Model => {
                [As::Model, As::Path].into_iter().try_for_each(|role| look_up(role, &self.name))?
            }
            What::Type => look_up(As::Type, &self.name)?,
            What::File => look_up(As::File, &self.name)?,
            What::Field | What::Variant => {
                code::holding_types(store, &self.owners[0].name)?
                    .iter()
                    .try_for_each(|ty| look_up(As::Type, ty))?;
                [As::Field, As::Path].into_iter().try_for_each(|role| look_up(role, &self.name))?;
            }
            What::Input | What::Output | What::Variable => {
                store.kin(&self.owners[0].name)?.iter().try_for_each(|model| look_up(As::Model, model))?;
                look_up(As::Path, &self.name)?;
            }
            What::Component => look_up(As::Path, &self.name)?,
            What::Phase | What::Control | What::ControlVariable(_) => {}
        }
        keys.extend(self.owners.iter().filter(|_| self.what != What::Type).cloned());
        Ok(keys)
    }

    /// In the order of the declarations and of their elements.
    pub fn uses(&self, store: &Store, new: &str) -> Result<Vec<Use>> {
        let mut uses = Vec::new();
        for key in self.candidates(store)? {
            let Some(declaration) = store.get(&key)? else { continue };
            let (world, types, is_doubtful, failure) = Default::default();
            let search = Search { store, symbol: self, new, key: &key, world, types, is_doubtful, failure };
            each_site(&declaration, &mut |site| {
                for (attribute, role, old) in site.values() {
                    let (new, is_doubtful) =
                        (search.rewritten(&site, attribute, role, old), search.is_doubtful.take());
                    uses.extend(new.or(is_doubtful.then(|| old.to_owned())).map(|new| Use {
                        place: Place { key: key.clone(), trail: site.trail.to_vec() },
                        address: key.address(&declaration, site.trail),
                        attribute: attribute.to_owned(),
                        role,
                        old: old.to_owned(),
                        new,
                        is_doubtful,
                    }));
                }
            });
            search.failure.into_inner().map_or(Ok(()), Err)?;
        }
        Ok(uses)
    }
}

/// Looks through one declaration.
struct Search<'a> {
    store: &'a Store<'a>,
    symbol: &'a Symbol,
    new: &'a str,
    key: &'a Key,
    world: OnceCell<Option<World>>,
    types: OnceCell<Option<code::Types>>,
    is_doubtful: Cell<bool>,
    /// The first failure of the database, which ends the search when the declaration is done.
    failure: OnceCell<crate::Error>,
}

impl Search<'_> {
    fn ok<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.failure.set(error)).ok()
    }

    fn world(&self) -> Option<&World> {
        self.world.get_or_init(|| self.ok(World::around(self.store, self.key))).as_ref()
    }

    fn is_in_owner(&self) -> bool {
        self.symbol.owners.contains(self.key)
    }

    /// Whether a name means the symbol, given the models that have something of that name there.
    fn means<'m>(&self, models: impl Iterator<Item = &'m str>) -> bool {
        let (ours, others): (Vec<_>, Vec<_>) = models.partition(|model| self.symbol.is_owned_by(model));
        self.is_doubtful.set(self.is_doubtful.get() || !ours.is_empty() && !others.is_empty());
        !ours.is_empty()
    }

    fn rewritten(&self, site: &Site, attribute: &str, role: Role, value: &str) -> Option<String> {
        let (what, name) = (&self.symbol.what, self.symbol.name.as_str());
        if what == &What::File && role != Role::File || !value.contains(name) {
            return None;
        }
        let is_named = match (what, role) {
            (What::Model, Role::Model) | (What::File, Role::File) => true,
            (What::Input, Role::Input) | (What::Output, Role::Output) => self.is_in_owner(),
            (What::Phase, Role::Phase) | (What::Control, Role::Control) => self.is_in_owner(),
            (What::Variable, Role::Parameter) if value == name => self.sets_parameter(site)?,
            (What::ControlVariable(control), Role::Parameter) => site.parent()?.get("use") == Some(control),
            (_, Role::Code | Role::Type) => return self.in_code(site, role, value),
            (_, Role::Data) => return self.in_data(site, attribute, value),
            _ if role.is_path() => return self.in_path(site, role, value),
            _ => false,
        };
        (is_named && value.trim() == name).then(|| self.new.to_owned())
    }

    fn sets_parameter(&self, site: &Site) -> Option<bool> {
        let model = site.parent()?.get("model")?;
        let mut holders = Vec::new();
        world::closure(BTreeSet::from([model.to_owned()]), |name| {
            let template =
                self.ok(self.store.get(&Key::new(Space::Template, &name))).flatten().unwrap_or_default();
            holders
                .extend(template.all("param").any(|param| param.name() == self.symbol.name).then_some(name));
            template.all("member").filter_map(|member| member.get("model")).map(str::to_owned).collect()
        });
        Some(self.means(holders.iter().map(String::as_str)))
    }
}

/// The element that declares a variable of this name for the snippets at `site`.
fn variable<'a>(site: &Site<'a>, name: &str) -> Option<&'a Element> {
    let owner = site.inside(&["atomic", "coupled", "control"])?;
    owner.children.iter().find(|child| matches!(&*child.tag, "param" | "state") && child.name() == name)
}

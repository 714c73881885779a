//! The transactions: what a client may ask for, and what each does.

mod add;
pub(crate) mod axioms;
mod delete;
pub(crate) mod import;
mod instantiate;
mod rename;
mod reshape;

use devs_tools::markup::Element;
use serde::{Deserialize, Serialize};

pub(crate) use self::delete::{drop_misfits, users};
use crate::address::{Found, Key};
use crate::error::{Error, Result};
use crate::names::roles::is_parameter;
use crate::store::Store;
use crate::store::tables::BOOKKEEPING;

/// One request. A `target` is an address, such as `Server/phase:busy/timeout:1`. With `cascade`,
/// whatever stands in the way is deleted too.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case", deny_unknown_fields)]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Edit {
    /// Puts `element` among the children of `parent`, at `position` or else after its like. With no
    /// parent it is a new declaration. A port goes to all members of a family.
    Add {
        #[serde(default)]
        parent: Option<String>,
        element: Element,
        #[serde(default)]
        position: Option<usize>,
    },
    /// Sets attributes, `doc`, `comment` or `text`; no value removes one. A new name is followed.
    Set {
        target: String,
        values: Vec<(String, Option<String>)>,
        #[serde(default)]
        cascade: bool,
    },
    /// Puts another element in its place. A new name of the element itself is followed.
    Replace {
        target: String,
        element: Element,
        #[serde(default)]
        cascade: bool,
    },
    /// Renames it, and all that refers to it.
    Rename { target: String, to: String },
    /// Deletes it.
    Delete {
        target: String,
        #[serde(default)]
        cascade: bool,
    },
    /// Adds a copy called `name`, beside it or into another element.
    Copy {
        target: String,
        #[serde(default)]
        name: Option<String>,
        #[serde(default)]
        into: Option<String>,
    },
    /// Makes it the child of its parent with this index, counted from 0.
    Move { target: String, position: usize },
    /// Makes an atomic model coupled, or the reverse.
    Convert {
        target: String,
        to: String,
        #[serde(default)]
        cascade: bool,
    },
    /// Makes `target` a family, if it is none yet, and adds a copy of its first member as `name`.
    Specialise { target: String, name: String },
    /// Stores an instance of a template, or of another instance, with paths and their values.
    Instantiate {
        name: String,
        of: String,
        #[serde(default)]
        set: Vec<(String, String)>,
        #[serde(default)]
        choose: Vec<(String, String)>,
        #[serde(default)]
        count: Vec<(String, String)>,
    },
}

impl Edit {
    /// The address of what it changes, as its sender saw that.
    pub(crate) fn target(&self) -> Option<&str> {
        match self {
            Self::Add { parent: target, .. } | Self::Copy { into: target @ Some(_), .. } => target.as_deref(),
            Self::Set { target, .. }
            | Self::Replace { target, .. }
            | Self::Rename { target, .. }
            | Self::Delete { target, .. }
            | Self::Copy { target, .. }
            | Self::Move { target, .. }
            | Self::Convert { target, .. }
            | Self::Specialise { target, .. } => Some(target),
            Self::Instantiate { .. } => None,
        }
    }

    /// For an edit that may leave couplings unfit, whether those are to go.
    pub(crate) fn drops_misfits(&self) -> Option<bool> {
        match self {
            Self::Set { cascade, .. } | Self::Replace { cascade, .. } => Some(*cascade),
            _ => None,
        }
    }

    /// Returns a summary of what it did.
    pub(crate) fn apply(self, store: &mut Store) -> Result<String> {
        match self {
            Self::Add { parent, element, position } => add::add(store, parent.as_deref(), element, position),
            Self::Set { target, values, .. } => set(store, &store.find(&target)?, values),
            Self::Replace { target, element, .. } => replace(store, &store.find(&target)?, element),
            Self::Rename { target, to } => rename::rename(store, &store.find(&target)?, &to),
            Self::Delete { target, cascade } => delete::delete(store, &store.find(&target)?, cascade),
            Self::Copy { target, name, into } => add::copy(store, &store.find(&target)?, name, into),
            Self::Move { target, position } => reshape::reorder(store, store.find(&target)?, position),
            Self::Convert { target, to, cascade } => {
                reshape::convert(store, store.find(&target)?, &to, cascade)
            }
            Self::Specialise { target, name } => reshape::specialise(store, store.find(&target)?, &name),
            Self::Instantiate { name, of, set, choose, count } => {
                instantiate::instantiate(store, &name, &of, [set, choose, count])
            }
        }
    }
}

/// The same port in each member of the families that its model belongs to; else the element alone.
fn in_step(store: &Store, found: &Found) -> Result<Vec<Found>> {
    let element = found.element();
    if !matches!(&*element.tag, "input" | "output") {
        return Ok(vec![store.at(found.place())?]);
    }
    namesakes(store, found)
}

/// The children of that tag and name in the templates of the same families.
fn namesakes(store: &Store, found: &Found) -> Result<Vec<Found>> {
    let (element, mut all) = (found.element(), Vec::new());
    let is_alike = |other: &Element| other.tag == element.tag || is_parameter(other) && is_parameter(element);
    for name in store.kin(&found.key.name)? {
        let kin = store.whole(Key::template(name))?;
        let index =
            kin.declaration.children.iter().position(|each| is_alike(each) && each.name() == element.name());
        all.extend(index.map(|index| Found { trail: vec![index], ..kin }));
    }
    Ok(all)
}

fn set(store: &mut Store, found: &Found, values: Vec<(String, Option<String>)>) -> Result<String> {
    let (address, mut element) = (found.address(), found.element().clone());
    let names = values.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ");
    for (attribute, value) in values {
        if BOOKKEEPING.contains(&attribute.as_str()) {
            return Err(Error::refused(format!("`{address}` has no attribute `{attribute}`")));
        }
        element.assign(&attribute, value);
    }
    replace(store, found, element)?;
    Ok(format!("set {names} of {address}"))
}

fn replace(store: &mut Store, found: &Found, mut element: Element) -> Result<String> {
    let old = found.element();
    let kept = old.attributes.iter().filter(|(name, _)| BOOKKEEPING.contains(&name.as_str()));
    kept.for_each(|(name, value)| element.set(name, value));
    let name = element.name().to_owned();
    let is_renamed =
        element.tag == old.tag && old.tag != "devs" && rename::has_own_name(old) && name != old.name();
    if is_renamed {
        element.set("name", old.name());
    }
    for mut sibling in in_step(store, found)? {
        if sibling.key == found.key {
            sibling.element_mut().clone_from(&element);
        } else {
            for attribute in ["type", "object", "opaque"] {
                sibling.element_mut().assign(attribute, element.get(attribute).map(str::to_owned));
            }
            // Members agree on whether a port is an array, but each counts by its own parameters.
            if sibling.element().get("count").is_some() != element.get("count").is_some() {
                sibling.element_mut().assign("count", element.get("count").map(str::to_owned));
            }
        }
        store.save(sibling)?;
    }
    if is_renamed {
        rename::rename(store, &store.at(found.place())?, &name)?;
    }
    Ok(format!("replace {}", found.address()))
}

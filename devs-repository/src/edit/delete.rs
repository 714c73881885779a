//! Deleting, with all that cannot do without what is deleted.

use std::collections::{BTreeMap, BTreeSet};

use devs_codegen::__private::markup::Element;

use crate::address::{Found, Place, Space};
use crate::edit::axioms;
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::names::roles::Role;
use crate::store::Store;
use crate::uses::{Symbol, Use};

/// Stands for the name while its uses are sought, and is no name that a path can hold.
const GONE: &str = "\u{0}";

/// The places that would be left without what `found` declares. A pattern that also matches
/// something else is none of them.
pub(crate) fn users(store: &Store, found: &Found) -> Result<Vec<Use>> {
    let Some(symbol) = Symbol::of(store, found)? else { return Ok(Vec::new()) };
    let mut uses = symbol.uses(store, GONE)?;
    uses.retain(|used| !used.is_doubtful && !is_within(&used.place, &found.place()));
    Ok(uses)
}

fn is_within(inner: &Place, outer: &Place) -> bool {
    inner.key == outer.key && inner.trail.starts_with(&outer.trail)
}

/// What is to be deleted. It is all found before anything goes, while paths still lead somewhere.
#[derive(Default)]
struct Cascade {
    elements: BTreeSet<Place>,
    /// The attributes that go, or that lose a name.
    attributes: BTreeMap<(Place, String), Vec<String>>,
}

impl Cascade {
    fn mark(&mut self, store: &Store, targets: Vec<Found>) -> Result<Vec<Use>> {
        let (mut pending, mut all) = (Vec::new(), Vec::new());
        for target in &targets {
            pending.extend(super::in_step(store, target)?);
        }
        while let Some(found) = pending.pop() {
            if !self.elements.insert(found.place()) {
                continue;
            }
            for used in users(store, &found)? {
                let user = store.at(used.place.clone())?;
                let is_optional = matches!(used.attribute.as_str(), "lasts" | "init" | "answer" | "default");
                if is_optional || used.attribute == "order" && used.role == Role::Components {
                    let names = self.attributes.entry((user.place(), used.attribute.clone())).or_default();
                    names.push(found.element().name().to_owned());
                } else if user.key.space != Space::File {
                    pending.extend(super::in_step(store, &user)?);
                }
                all.push(used);
            }
        }
        Ok(all)
    }

    fn sweep(self, store: &mut Store, is_cascade: bool) -> Result {
        for ((place, attribute), names) in self.attributes {
            let mut found = store.at(place)?;
            let order = found.element().get("order").filter(|_| attribute == "order").map(|order| {
                let is_kept = |name: &&str| !names.iter().any(|gone| name.split('[').next() == Some(gone));
                order.split_whitespace().filter(is_kept).collect::<Vec<_>>().join(" ")
            });
            found.element_mut().assign(&attribute, order);
            store.save(found)?;
        }
        remove(store, self.elements, is_cascade)
    }
}

/// In a cascade, an experiment goes with its last measure.
fn remove(store: &mut Store, places: BTreeSet<Place>, is_cascade: bool) -> Result {
    let places: Vec<_> = places.into_iter().collect();
    for places in places.chunk_by(|a, b| a.key == b.key) {
        let mut declaration = store.need(&places[0].key)?;
        let experiments =
            declaration.all("experiment").filter(|each| is_cascade && each.all("measure").next().is_some());
        let measured: Vec<_> = experiments.map(|each| each.name().to_owned()).collect();
        // From the back, so that the trails of the others stay true.
        for (&index, above) in places.iter().rev().filter_map(|place| place.trail.split_last()) {
            declaration.at_mut(above).into_iter().for_each(|parent| _ = parent.children.remove(index));
        }
        let unmeasured = |child: &Element| child.tag == "experiment" && child.all("measure").next().is_none();
        declaration.children.retain(|child| {
            child.get("order") != Some("")
                && !(unmeasured(child) && measured.contains(&child.name().to_owned()))
        });
        store.replace(&places[0].key, (!places[0].trail.is_empty()).then_some(declaration))?;
    }
    Ok(())
}

pub(super) fn delete(store: &mut Store, targets: Vec<Found>, cascade: bool) -> Result<String> {
    let named = targets.iter().map(Found::address).collect::<Vec<_>>().join("`, `");
    let (own, mut marked): (Vec<_>, _) = (targets.iter().map(Found::place).collect(), Cascade::default());
    let mut uses = marked.mark(store, targets)?;
    uses.retain(|used| !own.iter().any(|target| is_within(&used.place, target)));
    uses.sort_by(|a, b| a.place.cmp(&b.place));
    uses.dedup_by(|a, b| a.place == b.place);
    if !uses.is_empty() && !cascade {
        return Err(Error::new(
            ErrorKind::InUse,
            format!("`{named}` is in use"),
            uses.iter().map(Use::fault).collect(),
        ));
    }
    marked.sweep(store, cascade)?;
    let named = named.replace('`', "");
    Ok(match uses.len() {
        0 => format!("delete {named}"),
        1 => format!("delete {named}, and 1 use"),
        count => format!("delete {named}, and {count} uses"),
    })
}

/// Deletes the couplings, settings and rules that the edits so far have left unfit, if `cascade`
/// allows it and nothing else is wrong.
pub(crate) fn drop_misfits(store: &mut Store, cascade: bool) -> Result {
    let (broken, _) = axioms::findings(store, &axioms::affected(store)?)?;
    let mut places = BTreeSet::new();
    for finding in &broken {
        let Some(place) = finding.place.clone().filter(|_| !finding.is_malformed) else { return Ok(()) };
        let found = store.at(place.clone())?;
        if !matches!(&*found.element().tag, "couple" | "set" | "on" | "feedthrough" | "send")
            || is_new(store, &found)?
        {
            return Ok(());
        }
        places.insert(place);
    }
    if !places.is_empty() && !cascade {
        let faults: Vec<Fault> = broken.into_iter().map(|finding| finding.fault).collect();
        return Err(Error::new(ErrorKind::InUse, "these would no longer fit", faults));
    }
    remove(store, places, cascade)
}

/// What the user has just written is no misfit, but a mistake.
fn is_new(store: &Store, found: &Found) -> Result<bool> {
    let Some(before) = store.id(&found.key)?.and_then(|id| store.touched.get(&id)) else { return Ok(false) };
    Ok(before.iter().flat_map(|old| old.descendants()).all(|old| old != found.element()))
}

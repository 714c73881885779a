//! Deleting, with all that cannot do without what is deleted.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use devs_tools::markup::Element;

use crate::address::{Found, Place, Space};
use crate::edit::axioms;
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::names::roles::Role;
use crate::store::Store;
use crate::uses::{Finder, Symbol, Use, What};

/// Stands for the name while its uses are sought, and is no name that a path can hold.
const GONE: &str = "\u{0}";

/// The places that would be left without what `found` declares. A pattern that also matches
/// something else is none of them.
pub(crate) fn users(store: &Store, found: &Found) -> Result<Vec<Use>> {
    let Some(symbol) = Symbol::of(store, &found.place())? else { return Ok(Vec::new()) };
    let mut uses = Finder::new(store).uses(&symbol, GONE, &|_| false)?;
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
    /// The attributes that go, or that lose these names.
    attributes: BTreeMap<(Place, String), BTreeSet<String>>,
    /// One use for each element that is affected.
    uses: BTreeMap<Place, Use>,
}

impl Cascade {
    fn of(store: &Store, mut wave: Vec<Place>) -> Result<Self> {
        let (mut cascade, mut finder) = (Self::default(), Finder::new(store));
        while !wave.is_empty() {
            for symbol in cascade.mark(store, &mut finder, std::mem::take(&mut wave))? {
                let uses = finder.uses(&symbol, GONE, &|place| cascade.is_settled(place))?;
                for used in uses.into_iter().filter(|used| !used.is_doubtful) {
                    let is_optional =
                        matches!(used.attribute.as_str(), "lasts" | "init" | "answer" | "default" | "lock");
                    if is_optional || used.attribute == "order" && used.role == Role::Components {
                        let names = cascade.attributes.entry((used.place.clone(), used.attribute.clone()));
                        names.or_default().insert(symbol.name.clone());
                    } else if used.place.key.space != Space::File {
                        wave.push(used.place.clone());
                    }
                    cascade.uses.entry(used.place.clone()).or_insert(used);
                }
            }
        }
        Ok(cascade)
    }

    /// Marks these elements, and a port in all members of its family. Returns what they declare,
    /// with the namesakes of several templates as one symbol, so that their users are searched once.
    fn mark(&mut self, store: &Store, finder: &mut Finder, places: Vec<Place>) -> Result<Vec<Symbol>> {
        let (mut symbols, mut namesakes) = (Vec::new(), BTreeMap::<_, Symbol>::new());
        for place in places {
            if !self.elements.insert(place.clone()) {
                continue;
            }
            let Some(mut symbol) = Symbol::of(store, &place)? else { continue };
            if matches!(symbol.what, What::Input | What::Output) {
                self.elements.extend(finder.declarations(&symbol)?);
            }
            if !matches!(symbol.what, What::Input | What::Output | What::Variable | What::Component) {
                symbols.push(symbol);
            } else if let Some(known) = namesakes.get_mut(&(symbol.what.clone(), symbol.name.clone())) {
                known.owners.extend(std::mem::take(&mut symbol.owners));
            } else {
                namesakes.insert((symbol.what.clone(), symbol.name.clone()), symbol);
            }
        }
        Ok(symbols.into_iter().chain(namesakes.into_values()).collect())
    }

    /// Whether another use in this element would make no difference. A coupled model's own order
    /// loses all its deleted components at once.
    fn is_settled(&self, place: &Place) -> bool {
        let is_own_order =
            || place.trail.len() == 1 && self.attributes.contains_key(&(place.clone(), "order".to_owned()));
        self.uses.contains_key(place)
            && (self.elements.contains(place) || place.key.space == Space::File || is_own_order())
    }

    fn sweep(self, store: &mut Store, is_cascade: bool) -> Result {
        let attributes: Vec<_> = self.attributes.into_iter().collect();
        for attributes in attributes.chunk_by(|a, b| a.0.0.key == b.0.0.key) {
            let key = &attributes[0].0.0.key;
            let mut declaration = store.need(key)?;
            let is_gone = |index| self.elements.contains(&Place { key: key.clone(), trail: vec![index] });
            let children = declaration.children.iter().enumerate();
            let gone = children.filter(|&(index, child)| child.tag == "component" && is_gone(index));
            let own_components: BTreeSet<_> = gone.map(|(_, child)| child.name().to_owned()).collect();
            for ((place, attribute), names) in attributes {
                let Some(element) = declaration.at_mut(&place.trail) else { continue };
                let gone = if place.trail.len() == 1 { &own_components } else { names };
                let order = element.get("order").filter(|_| attribute == "order").map(|order| {
                    let is_kept = |name: &&str| !gone.contains(name.split('[').next().unwrap_or_default());
                    order.split_whitespace().filter(is_kept).collect::<Vec<_>>().join(" ")
                });
                element.assign(attribute, order);
            }
            store.replace(key, Some(declaration))?;
        }
        remove(store, self.elements, is_cascade)
    }
}

/// Removes the elements below `parent` that these sorted trails lead to.
fn prune(parent: &mut Element, trails: &[&[usize]]) {
    let mut gone = BTreeSet::new();
    for trails in trails.chunk_by(|a, b| a.first() == b.first()) {
        match trails[0] {
            [] => {}
            [index] => _ = gone.insert(*index),
            [index, ..] => {
                let below: Vec<_> = trails.iter().map(|trail| &trail[1..]).collect();
                prune(&mut parent.children[*index], &below);
            }
        }
    }
    let mut indexes = 0..;
    parent.children.retain(|_| indexes.next().is_some_and(|index| !gone.contains(&index)));
}

/// In a cascade, an experiment goes with its last measure.
fn remove(store: &mut Store, places: BTreeSet<Place>, is_cascade: bool) -> Result {
    let places: Vec<_> = places.into_iter().collect();
    for places in places.chunk_by(|a, b| a.key == b.key) {
        let mut declaration = store.need(&places[0].key)?;
        let experiments =
            declaration.all("experiment").filter(|each| is_cascade && each.all("measure").next().is_some());
        let measured: BTreeSet<_> = experiments.map(|each| each.name().to_owned()).collect();
        prune(&mut declaration, &places.iter().map(|place| &place.trail[..]).collect::<Vec<_>>());
        let unmeasured = |child: &Element| child.tag == "experiment" && child.all("measure").next().is_none();
        declaration.children.retain(|child| {
            child.get("order") != Some("") && !(unmeasured(child) && measured.contains(child.name()))
        });
        store.replace(&places[0].key, (!places[0].trail.is_empty()).then_some(declaration))?;
    }
    Ok(())
}

pub(super) fn delete_with_users(store: &mut Store, targets: Vec<Place>) -> Result {
    Cascade::of(store, targets)?.sweep(store, true)
}

pub(super) fn delete(store: &mut Store, target: &Found, cascade: bool) -> Result<String> {
    let (named, own) = (target.address(), target.place());
    let marked = Cascade::of(store, vec![own.clone()])?;
    let uses: Vec<_> =
        marked.uses.values().filter(|used| !is_within(&used.place, &own)).map(Use::fault).collect();
    if !uses.is_empty() && !cascade {
        return Err(Error::new(ErrorKind::InUse, format!("`{named}` is in use"), uses));
    }
    marked.sweep(store, cascade)?;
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
    let (mut places, mut before) = (BTreeSet::new(), HashMap::new());
    for finding in &broken {
        let Some(place) = finding.place.clone().filter(|_| !finding.is_malformed) else { return Ok(()) };
        let declaration = store.shared(&place.key)?.unwrap_or_default();
        let Some(element) = declaration.at(&place.trail) else { return Ok(()) };
        // What the user has just written is no misfit, but a mistake.
        let is_new = store.id(&place.key)?.and_then(|id| store.touched.get(&id)).is_some_and(|old| {
            let old = before.entry(place.key.clone()).or_insert_with(|| by_attributes(old.as_ref()));
            old.get(&element.attributes[..]).is_none_or(|alike| !alike.contains(&element))
        });
        if is_new || !matches!(&*element.tag, "couple" | "set" | "on" | "feedthrough" | "send") {
            return Ok(());
        }
        places.insert(place);
    }
    if places.is_empty() {
        return Ok(());
    } else if !cascade {
        let faults: Vec<Fault> = broken.into_iter().map(|finding| finding.fault).collect();
        return Err(Error::new(ErrorKind::InUse, "these would no longer fit", faults));
    }
    remove(store, places, cascade)
}

fn by_attributes(declaration: Option<&Element>) -> HashMap<&[(String, String)], Vec<&Element>> {
    let mut all = HashMap::<_, Vec<_>>::new();
    for element in declaration.into_iter().flat_map(Element::descendants) {
        all.entry(&element.attributes[..]).or_default().push(element);
    }
    all
}

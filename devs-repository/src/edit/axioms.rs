//! What holds after every transaction: unique names, no unguarded cycle, and every model, port,
//! phase and type that is named is there and fits. Snippets and controls may be unfinished.

use std::collections::{BTreeSet, HashSet};

use devs_codegen::__private::{is_identifier, is_ready_model, is_standard_type};
use devs_tools::examine;
use devs_tools::markup::{Element, SideFile};

use crate::address::{Addresses, Key, Place, Space};
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::export::document::{Finding, plain};
use crate::export::gathering::{Gathering, interface};
use crate::names::mentions::{As, mentions};
use crate::names::paths;
use crate::names::roles::{Role, Site, at_site, each_site};
use crate::store::Store;

/// Stands as the top while declarations are checked. No model has this name, so no message offers it.
const NO_TOP: &str = "(none)";

pub(crate) fn broken(faults: Vec<Fault>) -> Error {
    Error::new(ErrorKind::Refused, "this would break the model", faults)
}

/// Refuses, in our words, what a constraint of the database would refuse in its own.
pub(crate) fn storable(key: &Key, declaration: &Element) -> Result {
    let name = key.name.as_str();
    let is_usable = match key.space {
        Space::Template | Space::Type => is_identifier(name),
        Space::Instance | Space::File => {
            !matches!(name, "" | "." | "..") && !name.contains(['/', '\\', ':', '\0'])
        }
    };
    let mut faults = Vec::from_iter((!is_usable).then(|| {
        Fault::error(
            key.to_string(),
            Some("name"),
            format!("`{name}` cannot be the name of a {}", key.space.word()),
        )
    }));
    if declaration.get("generic").is_some() && is_ready_model(name) {
        let title = format!(
            "in a repository, `use=\"{name}\"` means the ready model; give this generic model another name"
        );
        faults.push(Fault::error(key.to_string(), Some("name"), title));
    }
    let mut addresses = Addresses::default();
    each_site(declaration, &mut |site| {
        let element = site.element();
        let needed: &[&str] = match element.tag.as_str() {
            "component" => &["name", "model"],
            "member" => &["model"],
            "devs" => &["top"],
            "rust" => &["src"],
            "couple" => &["from", "to"],
            _ if element.declares().is_some() && !site.trail.is_empty() => &["name"],
            _ => &[],
        };
        for missing in needed.iter().filter(|attribute| element.get(attribute).is_none()) {
            let title = format!("`<{}>` needs the attribute `{missing}`", element.tag);
            faults.push(Fault::error(addresses.of(key, declaration, site.trail), Some(missing), title));
        }
        let mut seen = HashSet::new();
        for (index, child) in element.children.iter().enumerate() {
            if let Some(space) = child.declares().filter(|space| !seen.insert((*space, child.name()))) {
                let address = addresses.of(key, declaration, &[site.trail, &[index]].concat());
                faults.push(Fault::error(
                    address,
                    Some("name"),
                    format!("the {space} `{}` is declared twice", child.name()),
                ));
            }
        }
    });
    if faults.is_empty() { Ok(()) } else { Err(broken(faults)) }
}

/// The declarations that were written, and those that may have relied on what they were.
pub(crate) fn affected(store: &Store) -> Result<BTreeSet<Key>> {
    let (mut affected, mut changed_faces) = (BTreeSet::new(), Vec::new());
    for (&id, old) in &store.touched {
        let new = store.by_id(id)?;
        let keys = [old, &new].map(|version| version.as_ref().and_then(Key::of));
        let is_same_face = old.as_ref().map(interface) == new.as_ref().map(interface);
        for key in keys.iter().flatten().filter(|_| !is_same_face) {
            match key.space {
                Space::Template => changed_faces.push(key.name.clone()),
                Space::Type => affected.extend(store.mentioning(As::Type, &key.name)?),
                Space::File => affected.extend(store.mentioning(As::File, &key.name)?),
                Space::Instance => {}
            }
        }
        affected.extend(keys[1].clone());
    }
    let mut seen = HashSet::new();
    while let Some(name) = changed_faces.pop() {
        if seen.insert(name.clone()) {
            const FAMILIES: &str =
                "SELECT name FROM specialisation JOIN template ON template.id = template_id WHERE model = ?";
            changed_faces.extend(store.names(FAMILIES, [&name])?);
            changed_faces.extend(store.generic_instances(&name)?);
            affected.extend(store.mentioning(As::Model, &name)?);
        }
    }
    Ok(affected)
}

/// The errors of these declarations, against the interfaces of what they use: first those that
/// break an axiom, then the others.
pub(crate) fn findings(store: &Store, keys: &BTreeSet<Key>) -> Result<(Vec<Finding>, Vec<Fault>)> {
    let (mut broken, mut unfinished) = (Vec::new(), Vec::new());
    let (instances, others): (Vec<_>, Vec<_>) = keys.iter().partition(|key| key.space == Space::Instance);
    let mut gathering = Gathering::new(store, true);
    others.iter().try_for_each(|key| gathering.add(key))?;
    let document = gathering.under(Element::new("devs").with("version", "1").with("top", NO_TOP))?;
    for finding in document.findings(&[]).1.into_iter().filter(|finding| finding.fault.is_error) {
        match &finding.place {
            Some(place) if !keys.contains(&place.key) => {}
            Some(place) if breaks_axiom(store, place, &finding)? => broken.push(finding),
            Some(_) => unfinished.push(finding.fault),
            None if finding.fault.attribute.as_deref() == Some("top") => {}
            None => {
                let address = others.first().map(ToString::to_string).unwrap_or_default();
                unfinished.push(Fault { address, ..finding.fault });
            }
        }
    }
    for key in instances {
        broken.extend(instance_findings(store, key)?);
    }
    Ok((broken, unfinished))
}

fn breaks_axiom(store: &Store, place: &Place, finding: &Finding) -> Result<bool> {
    let is_structural = |site: Site| {
        let (element, attribute) = (site.element(), finding.fault.attribute.as_deref());
        let role = site.values().find(|(name, ..)| Some(*name) == attribute).map(|(_, role, _)| role);
        let is_empty = matches!(&*element.tag, "family" | "enum") && element.children.is_empty();
        let lacks_value = element.tag == "send"
            && element.get("value").is_none()
            && site.line[0]
                .all("output")
                .any(|port| port.get("name") == element.get("port").map(|port| paths::end(port).1));
        // A table's file and the struct of its rows can only change one after the other.
        let is_in_rows = element.tag == "table" && role == Some(Role::File);
        // Whether a change fits shows only in a whole simulation.
        let is_dynamic = site.inside(&["change"]).is_some() && role != Some(Role::Model);
        !(matches!(role, Some(Role::Code | Role::Data))
            || is_empty
            || lacks_value
            || is_in_rows
            || is_dynamic)
    };
    let local = store.shared(&place.key)?.filter(|_| !finding.is_global);
    Ok(finding.is_malformed || local.and_then(|own| at_site(&own, &place.trail, is_structural)) == Some(true))
}

/// An instance must be well formed, and its models and files must be there. What its paths match
/// takes the whole hierarchy to tell, and is left to `check`.
fn instance_findings(store: &Store, key: &Key) -> Result<Vec<Finding>> {
    let instance = store.need(key)?;
    let mut wanted = Vec::new();
    each_site(&instance, &mut |site| {
        let is_own = |role| role == Role::File || role == Role::Model && site.trail.len() < 2;
        for (attribute, role, name) in site.values().filter(|(_, role, _)| is_own(*role)) {
            let space = if role == Role::Model { Space::Template } else { Space::File };
            wanted.push((site.trail.to_vec(), attribute.to_owned(), Key::new(space, name)));
        }
    });
    let (mut found, mut addresses) = (Vec::new(), Addresses::default());
    let mut report = |trail: Vec<usize>, attribute: Option<&str>, title: String, help| {
        let fault = Fault { help, ..Fault::error(addresses.of(key, &instance, &trail), attribute, title) };
        found.push(Finding {
            place: Some(Place { key: key.clone(), trail }),
            is_malformed: false,
            is_global: false,
            fault,
        });
    };
    for (trail, attribute, wanted) in wanted {
        if store.id(&wanted)?.is_none()
            && let Err(missing) = store.need(&wanted)
        {
            report(trail, Some(&attribute), missing.message, Vec::new());
        }
    }
    let mut root = plain(&instance);
    for child in &mut root.children {
        let tables = child.children.iter_mut().filter(|each| each.tag == "table");
        tables.for_each(|table| table.set("src", "empty.rs"));
        if child.tag == "rust" {
            child.set("src", "empty.rs");
        }
    }
    let empty = SideFile::new("empty.rs", String::new());
    // An experiment may lack its measures for a while.
    let is_unfinished = |trail: &[usize], attribute: Option<&str>| {
        root.at(trail).is_some_and(|at| {
            matches!((&*at.tag, attribute), ("experiment", None) | ("plot", Some("measure")))
        })
    };
    let faults = examine(&root, &[empty]).faults.into_iter().filter(|fault| fault.is_malformed);
    for fault in faults.filter(|fault| !is_unfinished(&fault.trail, fault.attribute.as_deref())) {
        report(fault.trail, fault.attribute.as_deref(), fault.title, fault.help);
    }
    Ok(found)
}

/// A type that takes the name of one of Rust's would be meant wherever that was.
pub(crate) fn no_captures(store: &Store) -> Result {
    for &id in store.touched.keys() {
        let is_standard = |key: &Key| key.space == Space::Type && is_standard_type(&key.name);
        let Some(key) = store.key(id)?.filter(is_standard) else { continue };
        if store.touched.values().flatten().any(|old| Key::of(old).as_ref() == Some(&key)) {
            continue;
        }
        let (mention, mut faults) = ((As::Type, key.name.clone()), Vec::new());
        for user in store.mentioning(As::Type, &key.name)? {
            let before = store.id(&user)?.and_then(|id| store.touched.get(&id));
            if before.is_none_or(|old| old.as_ref().is_some_and(|old| mentions(old).contains(&mention))) {
                faults.push(Fault::error(user.to_string(), None, format!("uses Rust's `{}`", key.name)));
            }
        }
        if !faults.is_empty() {
            let message = format!("`{key}` would take the place of Rust's type; give it another name");
            return Err(Error::new(ErrorKind::Refused, message, faults));
        }
    }
    Ok(())
}

/// Only a template that has gained a part can have closed a cycle.
pub(crate) fn no_cycles(store: &Store) -> Result {
    let parts = |template: &Element| -> Vec<_> {
        let held = template.children.iter().filter(|child| matches!(&*child.tag, "component" | "member"));
        held.map(|child| ["model", "count", "if"].map(|name| child.get(name).map(str::to_owned))).collect()
    };
    let mut changed = Vec::new();
    for (&id, old) in &store.touched {
        let Some(new) = store.by_id(id)?.filter(|new| !parts(new).is_empty()) else { continue };
        changed.extend((old.as_ref().map(parts) != Some(parts(&new))).then(|| new.name().to_owned()));
    }
    let cycle = cycle_above(store, &changed)?;
    let Some(name) = changed.iter().find(|name| cycle.contains(*name)).or(cycle.first()) else {
        return Ok(());
    };
    let mut fault = Fault::error(name.clone(), None, format!("`{name}` contains itself without end"));
    fault.help.push("put the component behind an `if`".to_owned());
    Err(broken(vec![fault]))
}

/// The templates of one cycle among these and their holders, by a depth-first search that visits each once.
fn cycle_above(store: &Store, names: &[String]) -> Result<BTreeSet<String>> {
    const SURE_HOLDERS: &str = "
        SELECT template.name FROM component JOIN template ON template.id = template_id
        WHERE model = ?1 AND guard IS NULL
          AND (multiplicity IS NULL OR multiplicity NOT GLOB '*[^0-9]*' AND CAST(multiplicity AS INTEGER) > 0)
        UNION SELECT name FROM specialisation JOIN template ON template.id = template_id
        WHERE model = ?1 AND position = 0";
    let (mut entered, mut finished) = (HashSet::new(), HashSet::new());
    // Each template on the current path, with its holders that are still to be visited.
    let mut path = vec![(String::new(), names.iter().rev().cloned().collect::<Vec<_>>())];
    while let Some((_, holders)) = path.last_mut() {
        match holders.pop() {
            None => finished.extend(path.pop().map(|(name, _)| name)),
            Some(name) if finished.contains(&name) => {}
            Some(name) if entered.insert(name.clone()) => {
                let holders = store.names(SURE_HOLDERS, [&name])?;
                path.push((name, holders));
            }
            Some(name) => {
                return Ok(path.into_iter().map(|(own, _)| own).skip_while(|own| *own != name).collect());
            }
        }
    }
    Ok(BTreeSet::new())
}

//! Renaming, and following the name into all that uses it.

mod partners;
mod warnings;

use std::collections::{BTreeMap, HashSet};

use devs_codegen::__private::{UNUSABLE, is_identifier, quoted_includes};
use devs_tools::markup::Element;
use devs_tools::rename as code;

use crate::address::{Addresses, Found, Key, Space};
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::names::mentions::As;
use crate::names::roles::{Role, each_site, is_parameter, type_parameters};
use crate::store::Store;
use crate::uses::{Finder, Symbol, Use, What};

/// Elsewhere the attribute `name` refers to something.
pub(super) fn has_own_name(element: &Element) -> bool {
    element.declares().is_some() || Key::of(element).is_some()
}

pub(super) fn rename(store: &mut Store, found: &Found, new: &str) -> Result<String> {
    let (address, element) = (found.address(), found.element());
    if !has_own_name(element) {
        return Err(Error::refused(format!("`{address}` has no name of its own")));
    } else if !matches!(&*element.tag, "file" | "devs") && (!is_identifier(new) || UNUSABLE.contains(&new)) {
        return Err(Error::refused(format!(
            "`{new}` cannot be a name; a name is a letter or `_`, then letters, digits and `_`"
        )));
    }
    let summary = format!("rename {address} to {new}");
    let refusal = |obstacles: Vec<Fault>| match obstacles.is_empty() {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::Refused, format!("cannot {summary}"), obstacles)),
    };
    // A `<set>` on a family serves each member that has the parameter, so those keep one name.
    let is_shared = is_parameter(element) && found.key.space == Space::Template;
    let mut declarations =
        if is_shared { super::namesakes(store, found)? } else { super::in_step(store, found)? };
    let Some(mut symbol) = Symbol::of(store, &found.place())?.filter(|symbol| symbol.name != new) else {
        return name_anew(store, declarations, new).map(|()| summary);
    };
    if is_shared {
        for each in &declarations {
            symbol
                .owners
                .extend(store.generic_instances(&each.key.name)?.into_iter().chain([each.key.name.clone()]));
        }
    }
    let partners = partners::join(store, &mut symbol, &element.tag, new)?;
    for name in &partners.joined {
        let partner = store.whole(Key::template(name))?;
        let is_namesake = |child: &Element| child.tag == element.tag && child.name() == symbol.name;
        let index = partner.declaration.children.iter().position(is_namesake);
        declarations.extend(index.map(|index| Found { trail: vec![index], ..partner }));
    }
    let uses = Finder::new(store).uses(&symbol, new, &|_| false)?;
    refusal([partners.obstacles, obstacles(store, &symbol, &declarations, &uses, new)?].concat())?;
    follow(store, &uses)?;
    if symbol.what == What::File {
        follow_includes(store, &symbol.name, new)?;
    }
    let warnings = [partners.warnings, warnings::warnings(store, &symbol, found)?].concat();
    store.warnings.extend(warnings);
    name_anew(store, declarations, new)?;
    refusal(changed_meanings(store, symbol, &uses, new)?)?;
    Ok(match Vec::from_iter(partners.joined).join(", ") {
        others if others.is_empty() => summary,
        others => format!("{summary}, also in {others}"),
    })
}

fn name_anew(store: &mut Store, declarations: Vec<Found>, new: &str) -> Result {
    for Found { key, trail, .. } in declarations {
        let mut found = Found { trail, ..store.whole(key)? };
        let (attribute, old) = (
            if found.trail.is_empty() { found.key.space.name_attribute() } else { "name" },
            found.key.name.clone(),
        );
        let element = found.element_mut();
        if element.tag == "devs" && element.name() == old {
            element.set("name", new);
        }
        element.set(attribute, new);
        store.save(found)?;
    }
    Ok(())
}

/// After the rename, the uses of the new name must be those that the old one had. Any other place was
/// captured by it, or has lost it to a namesake.
fn changed_meanings(store: &Store, mut symbol: Symbol, before: &[Use], new: &str) -> Result<Vec<Fault>> {
    if matches!(symbol.what, What::Model | What::Type | What::File | What::Field | What::Phase | What::Part) {
        return Ok(Vec::new());
    }
    // `obstacles` knows Rust's scopes for variables.
    let is_variable = matches!(symbol.what, What::Variable | What::ControlVariable(_));
    let counts = |used: &&Use| !(is_variable && used.role == Role::Code);
    let mut lost: BTreeMap<_, _> =
        before.iter().filter(counts).map(|used| ((&used.place, &used.attribute), used)).collect();
    let old = std::mem::replace(&mut symbol.name, new.to_owned());
    let after = Finder::new(store).uses(&symbol, &old, &|_| false)?;
    let plain = |text: &str| text.replace("r#", "").to_lowercase();
    let fault = |used: &Use, help| Fault { help: vec![help], ..used.fault() };
    let mut faults = Vec::new();
    for used in after.iter().filter(counts) {
        let was = lost.remove(&(&used.place, &used.attribute));
        if used.is_doubtful || was.is_none_or(|was| plain(&was.old) != plain(&used.new)) {
            faults.push(fault(was.unwrap_or(used), format!("`{new}` means something else here already")));
        }
    }
    faults.extend(
        lost.into_values().map(|used| fault(used, format!("`{new}` would mean something else here"))),
    );
    Ok(faults)
}

fn follow(store: &mut Store, uses: &[Use]) -> Result {
    for uses in uses.chunk_by(|a, b| a.place.key == b.place.key) {
        let mut user = store.whole(uses[0].place.key.clone())?;
        for found in uses {
            user.trail.clone_from(&found.place.trail);
            user.element_mut().assign(&found.attribute, Some(found.new.clone()));
        }
        store.save(user)?;
    }
    Ok(())
}

fn follow_includes(store: &mut Store, old: &str, new: &str) -> Result {
    for key in store.mentioning(As::File, old)?.into_iter().filter(|key| key.space == Space::File) {
        let mut file = store.whole(key)?;
        let text = &mut file.declaration.text;
        for name in quoted_includes(text).into_iter().rev() {
            if text[name.clone()] == *old {
                text.replace_range(name, new);
            }
        }
        store.save(file)?;
    }
    Ok(())
}

/// The places whose meaning the new name would change, or that cannot be told to use the old one.
fn obstacles(
    store: &Store,
    symbol: &Symbol,
    declarations: &[Found],
    uses: &[Use],
    new: &str,
) -> Result<Vec<Fault>> {
    let doubtful = uses.iter().filter(|found| found.is_doubtful).map(|found| {
        let help = format!(
            "this may also mean another `{}`; a type on its `let`, or a name for a wildcard, says which",
            symbol.name
        );
        Fault { help: vec![help], ..found.fault() }
    });
    let mut obstacles: Vec<_> = doubtful.collect();
    if matches!(symbol.what, What::Variable | What::ControlVariable(_)) {
        for Found { key, declaration, trail } in declarations {
            let mut addresses = Addresses::default();
            each_site(declaration, &mut |site| {
                let is_in_scope = site.trail.starts_with(&trail[..trail.len() - 1]);
                let snippets = site.values().filter(|(_, role, _)| is_in_scope && *role == Role::Code);
                for (attribute, ..) in snippets.filter(|(_, _, snippet)| code::is_taken(snippet, new)) {
                    let title = format!("`{new}` means something else here already");
                    obstacles.push(Fault::error(
                        addresses.of(key, declaration, site.trail),
                        Some(attribute),
                        title,
                    ));
                }
            });
        }
    } else if symbol.what == What::Type && store.id(&Key::new(Space::Type, new))?.is_none() {
        let users: HashSet<_> = uses.iter().map(|found| &found.place.key).collect();
        let mut shadowed = store.mentioning(As::Type, new)?;
        shadowed.retain(|key| users.contains(key));
        for key in users {
            let user = store.shared(key)?.unwrap_or_default();
            shadowed.extend(type_parameters(&user).any(|name| name == new).then(|| key.clone()));
        }
        let shadowed = shadowed.into_iter();
        obstacles.extend(shadowed.map(|key| {
            Fault::error(key.to_string(), None, format!("`{new}` means something else here already"))
        }));
    }
    Ok(obstacles)
}

//! Edits that change what sort of thing an element is, or where it stands.

use devs_tools::markup::Element;

use crate::address::{Addresses, Found, Place, Space};
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::names::roles::is_of_interface;
use crate::store::Store;

pub(super) fn reorder(store: &mut Store, mut found: Found, position: usize) -> Result<String> {
    let summary = format!("move {}", found.address());
    let index = found.trail.pop().ok_or_else(|| Error::refused("declarations have no order to change"))?;
    let siblings = &mut found.element_mut().children;
    let element = siblings.remove(index);
    siblings.insert(position.min(siblings.len()), element);
    store.save(found)?;
    Ok(summary)
}

fn template(found: &Found) -> Result {
    match found.key.space == Space::Template && found.trail.is_empty() {
        true => Ok(()),
        false => Err(Error::refused(format!("`{}` is not a template", found.address()))),
    }
}

pub(super) fn convert(store: &mut Store, found: Found, to: &str, cascade: bool) -> Result<String> {
    template(&found)?;
    let (key, old) = (&found.key, &found.declaration);
    let is_plain = |tag: &str| matches!(tag, "atomic" | "coupled");
    if !is_plain(to) || !is_plain(&old.tag) || old.get("use").is_some() {
        return Err(Error::refused(
            "only an atomic model of one's own can become `coupled`, and a coupled one `atomic`",
        ));
    }
    let is_lost = |child: &Element| old.tag != to && !is_of_interface(child);
    let lost: Vec<_> = (0..old.children.len()).filter(|&index| is_lost(&old.children[index])).collect();
    if !lost.is_empty() && !cascade {
        let mut addresses = Addresses::default();
        let fault = |&index: &usize| {
            Fault::error(addresses.of(key, old, &[index]), None, format!("an `<{to}>` cannot hold this"))
        };
        let message = format!("`{key}` would lose these");
        return Err(Error::new(ErrorKind::InUse, message, lost.iter().map(fault).collect()));
    }
    let part = |&index: &usize| Place { key: key.clone(), trail: vec![index] };
    super::delete::delete_with_users(store, lost.iter().map(part).collect())?;
    let mut found = store.whole(key.clone())?;
    let model = &mut found.declaration;
    if model.tag != to {
        to.clone_into(&mut model.tag);
        model.attributes.retain(|(name, _)| name == "name" || name == "outside");
        for port in &mut model.children {
            port.attributes.retain(|(name, _)| name != "retain" && name != "answer");
        }
    }
    store.save(found)?;
    Ok(format!("make {key} {to}"))
}

/// What the template was becomes the family's first member, so all its uses keep their meaning.
pub(super) fn specialise(store: &mut Store, mut found: Found, name: &str) -> Result<String> {
    template(&found)?;
    let summary = format!("specialise {} as {name}", found.key);
    let member = |model: &str| Element::new("member").with("model", model);
    let copy_as = |store: &mut Store, original: &Element, name: &str| {
        let mut copy = original.clone().with("name", name);
        copy.unset("implicit");
        super::add::declare(store, copy)
    };
    if found.declaration.tag == "family" {
        // A scratch store does not hold the ready models.
        let face = store.face(&found.key)?;
        let first = store.get(&face)?.unwrap_or_else(|| super::import::implicit(&face.name));
        let first = if first.tag == "family" { Element::new("atomic") } else { first };
        copy_as(store, &first, name)?;
    } else {
        let basic = copy_as(store, &found.declaration, &format!("Basic{}", found.key.name))?;
        copy_as(store, &found.declaration, name)?;
        found.declaration = Element::new("family").with("name", &found.key.name).child(member(&basic.name));
    }
    found.declaration.children.push(member(name));
    store.save(found)?;
    Ok(summary)
}

//! Instance models: a template with its multiplicities, members and parameters chosen.

use devs_core::errors::suggest::hint;
use devs_tools::markup::Element;
use devs_tools::survey::{Component, Model};

use crate::address::{Key, Space};
use crate::error::{Error, Result};
use crate::export::gathering::{home_root, runnable};
use crate::names::paths;
use crate::store::Store;
use crate::uses::world::{Models, World};

type Pairs = Vec<(String, String)>;

pub(super) fn instantiate(
    store: &mut Store,
    name: &str,
    of: &str,
    [sets, choices, counts]: [Pairs; 3],
) -> Result<String> {
    let of = runnable(store, of)?;
    let root = if of.space == Space::Instance { store.need(&of)? } else { home_root(store, &of)? };
    let key = store.create(root.with("instance", name).with("name", name))?;
    let (world, mut presets) = (World::around(store, &key)?, Vec::new());
    let within = |(path, value): &(String, String)| {
        let context = format!("`{path}={value}`");
        move |error: Error| error.within(&context)
    };
    for pair @ (path, member) in &choices {
        check_choice(&world, path, member).map_err(within(pair))?;
        presets.push(Element::new("choose").with("name", path).with("member", member));
    }
    for pair @ (path, value) in &sets {
        check_setting(&world, &store.need(&key)?, path).map_err(within(pair))?;
        presets.push(Element::new("set").with("name", path).with("value", value));
    }
    for pair @ (path, count) in &counts {
        let parameter = multiplicity(store, &world, path, count).map_err(within(pair))?;
        presets.push(Element::new("set").with("name", parameter).with("value", count));
    }
    let mut instance = store.whole(key)?;
    let children = &mut instance.declaration.children;
    children.retain(|old| presets.iter().all(|new| (&new.tag, new.name()) != (&old.tag, old.name())));
    children.extend(presets);
    store.save(instance)?;
    Ok(format!("add instance:{name} of {of}"))
}

fn follow(world: &World, text: &str, path: &[paths::Piece]) -> Result<Models> {
    path.iter().try_fold(world.tops.clone(), |at, piece| {
        let name = &text[piece.name.clone()];
        let known =
            world.each(&at).flat_map(|model| &model.components).map(|component| component.name.as_str());
        let missing = || Error::refused(format!("there is no component `{name}`{}", hint(name, known)));
        Some(world.step(&at, name)).filter(|found| !found.is_empty()).ok_or_else(missing)
    })
}

/// The declared components that a path leads to, with the models that hold them.
fn components<'w>(world: &'w World, path: &str) -> Result<Vec<(&'w Model, &'w Component)>> {
    let pieces = paths::models(path, 0..path.len());
    follow(world, path, &pieces)?;
    let Some((last, above)) = pieces.split_last() else { return Ok(Vec::new()) };
    let holders = follow(world, path, above)?.into_iter().map(|id| world.model(id));
    let all = holders.flat_map(|holder| holder.components.iter().map(move |component| (holder, component)));
    Ok(all
        .filter(|(_, component)| ["*", "**", &component.name].contains(&&path[last.name.clone()]))
        .collect())
}

fn check_choice(world: &World, path: &str, member: &str) -> Result {
    let offered = follow(world, path, &paths::models(path, 0..path.len()))?;
    let declared = components(world, path)?;
    let is_family = |(_, component): &(_, &Component)| {
        component.model.is_some_and(|id| !world.model(id).members.is_empty())
    };
    if !declared.is_empty() && !declared.iter().any(is_family) {
        return Err(Error::refused("its model is no family, so there is nothing to choose"));
    }
    let wanted = world.named(member);
    if wanted.is_empty() || !wanted.is_subset(&offered) {
        let names: Vec<_> = world.each(&offered).map(|model| model.name.as_str()).collect();
        return Err(Error::refused(format!(
            "`{member}` is no member there; expected `{}`",
            names.join("`, `")
        )));
    }
    Ok(())
}

fn check_setting(world: &World, instance: &Element, text: &str) -> Result {
    if text
        .split_once('.')
        .is_some_and(|(first, _)| instance.all("control").any(|control| control.name() == first))
    {
        return Ok(());
    }
    let path = paths::members(text, 0..text.len());
    let (owners, name) = (follow(world, text, &path.models)?, paths::end(text).1);
    let known =
        || world.each(&owners).flat_map(|model| &model.parameters).map(|parameter| parameter.name.as_str());
    match known().any(|known| known == name) {
        true => Ok(()),
        false => Err(Error::refused(format!("there is no parameter `{name}`{}", hint(name, known())))),
    }
}

/// The path of the parameter that counts the component at `path`. A count that is a plain number
/// becomes a parameter of its template, with that number as its default.
fn multiplicity(store: &mut Store, world: &World, path: &str, count: &str) -> Result<String> {
    count.parse::<usize>().map_err(|_| Error::refused("a count is a whole number from 0 on"))?;
    let [(holder, component)] = components(world, path)?[..] else {
        return Err(Error::refused("the path must lead to one declared component"));
    };
    let Some(written) = &component.count else {
        return Err(Error::refused(format!("`{}/component:{}` has no `count`", holder.name, component.name)));
    };
    let mut parameter = written.clone();
    if written.parse::<usize>().is_ok() {
        parameter = format!("{}_count", component.name);
        let mut template = store.whole(Key::template(&holder.name))?;
        let children = &mut template.declaration.children;
        let own =
            children.iter_mut().filter(|child| child.tag == "component" && child.name() == component.name);
        own.for_each(|child| child.set("count", &parameter));
        if children.iter().all(|child| child.tag != "param" || child.name() != parameter) {
            children.insert(
                0,
                Element::new("param").with("name", &parameter).with("type", "usize").with("default", written),
            );
        }
        store.save(template)?;
    } else if holder.parameters.iter().all(|known| known.name != *written) {
        return Err(Error::refused(format!("its count is `{written}`; set the parameters in that instead")));
    }
    Ok(path.rsplit_once('/').map_or_else(|| parameter.clone(), |(above, _)| format!("{above}.{parameter}")))
}

//! Adding and copying.

use devs_tools::markup::Element;

use crate::address::{Found, Key, Space};
use crate::error::{Error, Result};
use crate::export::document::plain;
use crate::names::mentions::As;
use crate::names::roles::{generic_model, is_of_interface};
use crate::store::Store;

/// The order in which people write a model's parts.
const USUAL_ORDER: [&str; 12] = [
    "param",
    "table",
    "input",
    "output",
    "state",
    "phase",
    "component",
    "couple",
    "select",
    "send",
    "do",
    "change",
];

pub(super) fn add(
    store: &mut Store,
    parent: Option<&str>,
    element: Element,
    position: Option<usize>,
) -> Result<String> {
    let Some(parent) = parent else { return Ok(format!("add {}", declare(store, element)?)) };
    let mut found = store.find(parent)?;
    if matches!(&*found.element().tag, "input" | "output") && element.tag == "field" {
        found = carried_struct(store, &found)?;
    } else if matches!(&*element.tag, "input" | "output")
        && found.key.space == Space::Template
        && found.trail.is_empty()
    {
        return add_port(store, &found.key, &element, position);
    }
    let holder = found.element_mut();
    let is_blank = holder.attributes.len() == 1 && holder.children.iter().all(is_of_interface);
    if holder.tag == "atomic" && element.tag == "component" && is_blank {
        "coupled".clone_into(&mut holder.tag);
    }
    let index = insert(holder, element, position);
    found.trail.push(index);
    let summary = format!("add {}", found.address());
    store.save(found)?;
    Ok(summary)
}

/// A ready model that nothing uses any more gives up its name.
pub(super) fn is_spare(store: &Store, key: &Key) -> Result<bool> {
    let is_implicit = store.get(key)?.is_some_and(|old| old.get("implicit").is_some());
    Ok(is_implicit && store.mentioning(As::Model, &key.name)?.is_empty())
}

pub(super) fn declare(store: &mut Store, mut element: Element) -> Result<Key> {
    if element.tag == "devs" && element.get("instance").is_none() {
        let name = element.get("name").or(element.get("top")).unwrap_or_default().to_owned();
        element.set("instance", name);
    }
    if let Some(key) = Key::of(&element)
        && is_spare(store, &key)?
    {
        store.replace(&key, None)?;
    }
    store.create(element)
}

fn insert(parent: &mut Element, child: Element, position: Option<usize>) -> usize {
    let rank = |element: &Element| USUAL_ORDER.iter().position(|tag| *tag == element.tag);
    // What a rule does happens in the order written, so a new step comes last.
    let is_last = rank(&child).is_none()
        || matches!(&*child.tag, "do" | "change")
        || child.tag == "send" && !matches!(&*parent.tag, "timeout" | "feedthrough");
    let after_its_like = || {
        let last = |test: &dyn Fn(&Element) -> bool| parent.children.iter().rposition(test);
        let before = last(&|each| each.tag == child.tag)
            .or_else(|| last(&|each| rank(each).is_some_and(|own| Some(own) < rank(&child))));
        before.map_or(0, |index| index + 1)
    };
    let index = position
        .unwrap_or_else(|| if is_last { usize::MAX } else { after_its_like() })
        .min(parent.children.len());
    parent.children.insert(index, child);
    index
}

fn add_port(store: &mut Store, model: &Key, port: &Element, position: Option<usize>) -> Result<String> {
    for name in store.kin(&model.name)? {
        let mut kin = store.whole(Key::template(name))?;
        let mut port = port.clone();
        if kin.key != *model {
            port.attributes.retain(|(name, _)| name != "retain" && name != "answer");
        }
        if kin.declaration.tag != "family" && (kin.key == *model || generic_model(&kin.declaration).is_none())
        {
            insert(&mut kin.declaration, port, position.filter(|_| kin.key == *model));
            store.save(kin)?;
        }
    }
    Ok(format!("add {model}/{}:{}", port.tag, port.name()))
}

/// A port's variables are the fields of its struct. A port that carries nothing gets one.
fn carried_struct(store: &mut Store, port: &Found) -> Result<Found> {
    let element = port.element();
    if let Some(name) = element.get("type") {
        let not_ours = |_| {
            Error::refused(format!(
                "`{}` carries `{name}`, which is no struct of the repository",
                port.address()
            ))
        };
        return store.whole(Key::new(Space::Type, name)).map_err(not_ours);
    }
    let capitalised = element
        .name()
        .split('_')
        .flat_map(|word| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)));
    let name: String = port.key.name.chars().chain(capitalised).collect();
    let key = store.create(Element::new("struct").with("name", &name))?;
    super::set(store, port, vec![("type".to_owned(), Some(name))])?;
    store.whole(key)
}

pub(super) fn copy(
    store: &mut Store,
    found: &Found,
    name: Option<String>,
    into: Option<String>,
) -> Result<String> {
    let mut element = found.element().clone();
    element.unset("implicit");
    let Some((&index, above)) = found.trail.split_last() else {
        let name = name.ok_or_else(|| Error::refused(format!("the copy of `{}` needs a name", found.key)))?;
        element.set(found.key.space.name_attribute(), &name);
        if element.get("name").is_some() {
            element.set("name", name);
        }
        return Ok(format!("copy {} to {}", found.key, declare(store, element)?));
    };
    name.into_iter().for_each(|name| element.set("name", name));
    let position = into.is_none().then_some(index + 1);
    let parent = into.unwrap_or_else(|| found.key.address(&found.declaration, above));
    let added = add(store, Some(&parent), plain(&element), position)?;
    Ok(format!("copy {} to {}", found.address(), added.trim_start_matches("add ")))
}

//! The one form in which a declaration is stored, so that equal ones compare equal.

use devs_core::errors::suggest::hint;
use devs_files::grammar::{Form, Value};
use devs_files::{DEEPEST_ELEMENT, is_writable};
use devs_tools::markup::{Element, top_form};

use super::tables::{BOOKKEEPING, Table};
use crate::address::{Key, Space};
use crate::error::{Error, ErrorKind, Fault, Result};

/// The attribute at fault, if it is one, and what is wrong.
type Misfit = (Option<String>, String);

/// Makes a declaration what it will be when it is read back, or says why it is not of the language.
pub(crate) fn normalise(key: &Key, declaration: &mut Element) -> Result {
    let (mut trail, table) = (Vec::new(), Some(Table::root(key.space)));
    let form = top_form(&declaration.tag).filter(|_| key.space != Space::File);
    normalise_element(declaration, form, table, &mut trail).map_err(|(attribute, title)| {
        let fault = Fault::error(key.address(declaration, &trail), attribute.as_deref(), title);
        Error::new(ErrorKind::Refused, "this is not the model language", vec![fault])
    })
}

/// Only a file has no `form`. After a failure, `trail` leads to the element at fault.
fn normalise_element(
    element: &mut Element,
    form: Option<&'static Form>,
    table: Option<&'static Table>,
    trail: &mut Vec<usize>,
) -> std::result::Result<(), Misfit> {
    normalise_attributes(element, form, table)?;
    let tag = element.tag.clone();
    if form.is_some() && element.text.trim().is_empty() {
        element.text.clear();
    }
    if !element.text.is_empty() && form.is_some_and(|form| form.text.is_none()) {
        return Err((None, format!("stray text in `<{tag}>`")));
    }
    let values = element.attributes.iter().map(|(_, value)| value);
    let mut texts = values.chain([&element.doc, &element.comment]).chain(form.map(|_| &element.text));
    if let Some(foreign) = texts.find_map(|text| text.chars().find(|character| !is_writable(*character))) {
        return Err((None, format!("XML cannot hold the character {foreign:?}")));
    }
    if trail.len() >= DEEPEST_ELEMENT {
        return Err((None, format!("elements are nested deeper than the limit of {DEEPEST_ELEMENT} levels")));
    }
    // Files are joined before they are stored.
    let allowed =
        form.into_iter().flat_map(|form| element.child_forms(form)).filter(|it| it.tag != "include");
    let allowed: Vec<_> = allowed.filter(|form| tag != "devs" || Space::of(form.tag).is_none()).collect();
    for (index, child) in element.children.iter_mut().enumerate() {
        let Some(form) = allowed.iter().find(|form| form.tag == child.tag) else {
            let near = hint(&child.tag, allowed.iter().map(|form| form.tag));
            return Err((None, format!("unknown element `<{}>` in `<{tag}>`{near}", child.tag)));
        };
        trail.push(index);
        let part = table.and_then(|table| table.part(&child.tag)).map(|(part, _)| part);
        normalise_element(child, Some(form), part, trail)?;
        trail.pop();
    }
    Ok(())
}

/// Those with a column come first, in the order of the columns.
fn normalise_attributes(
    element: &mut Element,
    form: Option<&Form>,
    table: Option<&Table>,
) -> std::result::Result<(), Misfit> {
    let known = || form.into_iter().flat_map(|form| &form.attributes).map(|attribute| attribute.name);
    let column = |name: &str| table?.columns().position(|(attribute, _)| attribute == name);
    let is_allowed = |name: &str| match form {
        Some(form) => form.attribute(name).is_some() || BOOKKEEPING.contains(&name) && column(name).is_some(),
        None => name == "name",
    };
    if let Some((name, _)) = element.attributes.iter().find(|(name, _)| !is_allowed(name)) {
        let title = format!("unknown attribute `{name}` on `<{}>`{}", element.tag, hint(name, known()));
        return Err((Some(name.clone()), title));
    }
    element
        .attributes
        .sort_by_key(|(name, _)| (column(name).unwrap_or(usize::MAX), known().position(|it| it == name)));
    element.attributes.dedup_by(|a, b| a.0 == b.0);
    for (name, value) in &mut element.attributes {
        // Spaces around data are part of it. A `value` is kept so even where it is code.
        let is_data = form.and_then(|form| form.attribute(name)).is_some_and(|it| it.value == Value::Data);
        if !is_data && name != "value" {
            *value = value.trim().to_owned();
        }
    }
    Ok(())
}

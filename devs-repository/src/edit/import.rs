//! Takes a document apart into the repository's declarations.

use std::collections::{BTreeSet, HashSet};

use devs_codegen::__private::{is_ready_model, is_ready_type};
use devs_tools::markup::{Element, SideFile};

use super::add::{declare, is_spare};
use crate::address::{Key, Space};
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::export::document::plain;
use crate::names::mentions::{As, mentions, named};
use crate::store::{Store, normalise};

/// A clash shows this many lines of difference for each declaration.
const MOST_LINES: usize = 24;

/// How to import.
#[derive(Clone, Debug, Default)]
pub struct Import {
    /// The instance's name, in place of the document's `name` or `top`.
    pub name: Option<String>,
    /// Declarations that differ from the stored ones replace those.
    pub replace: bool,
}

/// The declaration by which a ready model that a document only names is stored.
pub(crate) fn implicit(name: &str) -> Element {
    Element::new("atomic").with("name", name).with("use", name).with("implicit", "true")
}

pub(crate) fn import(
    store: &mut Store,
    mut root: Element,
    side_files: Vec<SideFile>,
    how: &Import,
) -> Result<String> {
    if root.tag != "devs" {
        return Err(Error::refused(format!("a model starts with `<devs>`, not `<{}>`", root.tag)));
    }
    let name = how.name.as_deref().or(root.get("name")).or(root.get("top")).unwrap_or_default();
    let name = name.replace(['/', '\\', ':'], "-");
    let is_shared = |child: &Element| {
        Key::of(child).is_some_and(|key| matches!(key.space, Space::Template | Space::Type))
    };
    let numbered = std::mem::take(&mut root.children).into_iter().zip(0..);
    let (listed, own): (Vec<(Element, i64)>, Vec<_>) = numbered.partition(|(child, _)| is_shared(child));
    root.children = own.into_iter().map(|(child, _)| child).collect();

    let file = |file: SideFile| Element { text: file.text, ..Element::new("file").with("name", file.name) };
    let mut declarations: Vec<_> =
        side_files.into_iter().map(file).chain(listed.iter().map(|(child, _)| plain(child))).collect();
    declarations.push(plain(&root).with("instance", &name));
    add_what_is_only_named(&mut declarations, &store.names("SELECT name FROM data_type", [])?);
    let mut instance = declarations.pop().unwrap_or_default();

    let (mut clashes, mut seen) = (Vec::new(), HashSet::new());
    for declaration in declarations {
        if let Some(key) = Key::of(&declaration).filter(|key| !seen.insert(key.clone())) {
            return Err(Error::refused(format!("`{key}` is declared twice")));
        }
        clashes.extend(merge(store, declaration, how.replace)?);
    }
    let mut entries = Vec::new();
    for (child, position) in &listed {
        entries.extend(
            Key::of(child).map(|key| store.id(&key)).transpose()?.flatten().map(|id| (*position, id)),
        );
    }
    instance.set("listing", listing(store, &Key::new(Space::Instance, &name), &entries)?);
    clashes.extend(merge(store, instance, how.replace)?);
    match clashes.is_empty() {
        true => Ok(format!("import {name}")),
        false => Err(Error::new(
            ErrorKind::Clash,
            "the repository holds other declarations under these names",
            clashes,
        )),
    }
}

/// A document means a ready model, or a type of Rust or of a helper, by a name that it does not
/// declare. That must stay so when another document declares the name. The instance stays last.
fn add_what_is_only_named(declarations: &mut Vec<Element>, stored_types: &[String]) {
    let declared: HashSet<_> = declarations.iter().filter_map(Key::of).collect();
    let all: BTreeSet<_> = declarations.iter().flat_map(mentions).collect();
    let ready = named(&all, As::Model)
        .filter(|name| is_ready_model(name) && !declared.contains(&Key::template(*name)));
    declarations.splice(0..0, ready.map(implicit));
    let foreign: HashSet<_> = named(&all, As::Definition)
        .chain(named(&all, As::Import))
        .chain(stored_types.iter().map(String::as_str))
        .collect();
    for declaration in declarations.iter_mut().filter(|each| each.tag != "file") {
        let own = mentions(declaration);
        let is_outside = |name: &&str| {
            (is_ready_type(name) || foreign.contains(name))
                && !declared.contains(&Key::new(Space::Type, *name))
        };
        let outside: Vec<_> = named(&own, As::Type).filter(is_outside).collect();
        if !outside.is_empty() {
            declaration.set("outside", outside.join(" "));
        }
    }
}

/// The id of a listing with these entries: that of the stored instance, if it has the same.
fn listing(store: &Store, instance: &Key, entries: &[(i64, i64)]) -> Result<String> {
    const ENTRIES: &str =
        "SELECT position, declaration_id FROM listing_entry WHERE listing_id = ? ORDER BY position";
    if let Some(old) = store.get(instance)?.and_then(|old| old.get("listing").map(str::to_owned))
        && store.rows(ENTRIES, [&old], |row| <(i64, i64)>::try_from(row))? == entries
    {
        return Ok(old);
    }
    store.execute("INSERT INTO listing DEFAULT VALUES", [])?;
    let id = store.connection.last_insert_rowid();
    for (position, declaration) in entries {
        store.execute("INSERT INTO listing_entry VALUES (?, ?, ?)", (id, position, declaration))?;
    }
    Ok(id.to_string())
}

fn without_comments(element: &Element) -> Element {
    Element {
        comment: String::new(),
        children: element.children.iter().map(without_comments).collect(),
        ..element.clone()
    }
}

/// Stores a declaration, unless it clashes with one that is there.
fn merge(store: &mut Store, mut new: Element, replace: bool) -> Result<Option<Fault>> {
    let key = Key::of(&new).ok_or_else(|| Error::refused(format!("a `<{}>` is no declaration", new.tag)))?;
    normalise(&key, &mut new)?;
    match store.get(&key)? {
        None => _ = declare(store, new)?,
        Some(_) if replace || is_spare(store, &key)? => store.replace(&key, Some(new))?,
        Some(old) if without_comments(&old) != without_comments(&new) => {
            return Ok(Some(clash(&key, &old, &new)));
        }
        Some(_) => {}
    }
    Ok(None)
}

fn clash(key: &Key, old: &Element, new: &Element) -> Fault {
    let text = |element: &Element| {
        if key.space == Space::File {
            element.text.clone()
        } else {
            without_comments(&plain(element)).to_xml()
        }
    };
    let (stored, imported) = (text(old), text(new));
    let difference = similar::TextDiff::from_lines(&stored, &imported);
    let changed = difference.iter_all_changes().filter(|line| line.tag() != similar::ChangeTag::Equal);
    let mut help: Vec<_> =
        changed.map(|line| format!("{} {}", line.tag(), line.value().trim())).take(MOST_LINES + 1).collect();
    if let Some(excess) = help.get_mut(MOST_LINES) {
        "…".clone_into(excess);
    }
    if help.is_empty() {
        let cause = if key.space == Space::Instance {
            "lists other declarations"
        } else {
            "means other types by the same names"
        };
        help.push(format!("it reads the same, but {cause}"));
    }
    Fault { help, ..Fault::error(key.to_string(), None, "- stored, + imported") }
}

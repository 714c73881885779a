//! Collects declarations, with all that they need, into a document.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::rc::Rc;

use devs_codegen::__private::is_ready_type;
use devs_tools::markup::{Element, SideFile};

use super::document::{Document, plain};
use crate::address::{Key, Place, Space};
use crate::error::{Error, Result};
use crate::names::mentions::{As, mentions};
use crate::names::roles::is_of_interface;
use crate::store::Store;

/// The interface alone: what a user of a template is checked against.
pub(crate) fn interface(template: &Element) -> Element {
    let mut stub = Element { attributes: template.attributes.clone(), ..Element::new(&template.tag) };
    for child in template.children.iter().filter(|child| is_of_interface(child) || child.tag == "member") {
        let mut bare = Element { attributes: child.attributes.clone(), ..Element::new(&child.tag) };
        bare.attributes.retain(|(name, _)| {
            matches!(name.as_str(), "name" | "type" | "opaque" | "object" | "model" | "count")
        });
        if child.tag == "table" {
            "param".clone_into(&mut bare.tag);
            bare.set("type", format!("Vec<{}>", child.get("type").unwrap_or_default()));
        }
        stub.children.push(bare);
    }
    stub
}

/// Collects declarations, and all that they need.
pub(crate) struct Gathering<'a> {
    store: &'a Store<'a>,
    /// With it, the templates that were not asked for are cut down to their interfaces.
    is_shallow: bool,
    seen: HashSet<Key>,
    pending: VecDeque<Key>,
    /// The names that may be of types, in the order found.
    type_names: VecDeque<String>,
    /// What the helper files so far define or import.
    helper_names: HashSet<String>,
    helpers: BTreeSet<String>,
    /// The `<crate>` elements of the documents that the declarations came from.
    crates: Vec<Element>,
    found: Vec<(Key, Element)>,
}

impl<'a> Gathering<'a> {
    pub fn new(store: &'a Store<'a>, is_shallow: bool) -> Self {
        let (seen, pending, type_names, helper_names, helpers, crates, found) = Default::default();
        Self { store, is_shallow, seen, pending, type_names, helper_names, helpers, crates, found }
    }

    fn want(&mut self, key: Key) {
        if self.seen.insert(key.clone()) {
            self.pending.push_back(key);
        }
    }

    /// Takes a declaration whole.
    pub fn add(&mut self, key: &Key) -> Result {
        if self.seen.insert(key.clone()) { self.take(key.clone(), false) } else { Ok(()) }
    }

    fn take(&mut self, key: Key, is_cut: bool) -> Result {
        let Some(whole) = self.store.shared(&key)? else { return Ok(()) };
        let element =
            if is_cut && key.space == Space::Template { interface(&whole) } else { (*whole).clone() };
        for (role, name) in mentions(&element) {
            match role {
                As::Model => self.want(Key::template(name)),
                As::File => self.want(Key::new(Space::File, name)),
                As::Type => self.type_names.push_back(name),
                As::Definition | As::Import => _ = self.helper_names.insert(name),
                As::Field | As::Path => {}
            }
        }
        self.found.push((key, element));
        Ok(())
    }

    fn add_helper(&mut self, file: String) {
        self.want(Key::new(Space::File, &file));
        self.helpers.insert(file);
    }

    /// A declaration that is used away from home takes its helper code and its crates along.
    fn add_home_helpers(&mut self, key: &Key) -> Result {
        const HELPERS: &str = "SELECT file FROM helper WHERE instance_id = (
            SELECT instance.id FROM listing_entry JOIN instance USING (listing_id)
            WHERE declaration_id = ? ORDER BY listing_id LIMIT 1)";
        self.store.names(HELPERS, [self.store.id(key)?])?.into_iter().for_each(|file| self.add_helper(file));
        for declared in home_with_crates(self.store, key)?.iter().flat_map(|home| home.all("crate")) {
            if self.crates.iter().all(|known| known.attributes != declared.attributes) {
                self.crates.push(declared.clone());
            }
        }
        Ok(())
    }

    /// `at_home` are the declarations whose helper files are known to be there.
    fn complete(&mut self, at_home: &HashSet<Key>) -> Result {
        let (mut housed, mut tried) = (0, HashSet::new());
        loop {
            if let Some(key) = self.found.get(housed).map(|(key, _)| key.clone()) {
                housed += 1;
                if !at_home.contains(&key) {
                    self.add_home_helpers(&key)?;
                }
            } else if let Some(key) = self.pending.pop_front() {
                self.take(key, self.is_shallow)?;
            } else if let Some(name) = self.type_names.pop_front() {
                if !self.helper_names.contains(&name) && tried.insert(name.clone()) {
                    self.resolve(name)?;
                }
            } else {
                return Ok(());
            }
        }
    }

    fn resolve(&mut self, name: String) -> Result {
        let key = Key::new(Space::Type, name);
        if self.store.id(&key)?.is_some() {
            self.want(key);
        } else if key.name.starts_with(char::is_uppercase)
            && !is_ready_type(&key.name)
            && let Some(file) = self.store.mentioning(As::Definition, &key.name)?.into_iter().next()
        {
            self.add_helper(file.name);
        }
        Ok(())
    }

    /// A document with this root, which has no children of its own.
    pub fn under(mut self, root: Element) -> Result<Document> {
        root.get("lock").into_iter().for_each(|lock| self.want(Key::new(Space::File, lock)));
        self.complete(&HashSet::new())?;
        self.found.sort_by_key(|(key, _)| key.space == Space::Template);
        Ok(self.finish(root, None, Vec::new()))
    }

    /// `slots` are the children to begin with: declarations by key, or else the root's own in turn.
    fn finish(self, root: Element, instance: Option<Key>, slots: Vec<Option<Key>>) -> Document {
        let mut document =
            Document { root: plain(&root), side_files: Vec::new(), instance, origins: Vec::new() };
        let mut own = std::mem::take(&mut document.root.children).into_iter().enumerate();
        let order: Vec<_> = self.found.iter().map(|(key, _)| key.clone()).collect();
        let mut found: HashMap<_, _> = self.found.into_iter().collect();
        let rest = order.into_iter().filter(|key| key.space != Space::Instance).map(Some);
        for slot in slots.into_iter().chain(rest).chain(root.children.iter().map(|_| None)) {
            let next = match slot {
                Some(key) => {
                    found.remove(&key).map(|element| (Some(Place { key, trail: Vec::new() }), element))
                }
                None => own.next().map(|(at, child)| {
                    (document.instance.clone().map(|key| Place { key, trail: vec![at] }), child)
                }),
            };
            match next {
                Some((_, file)) if file.tag == "file" => {
                    document.side_files.push(SideFile::new(file.name().to_owned(), file.text));
                }
                Some((origin, element)) if element.get("implicit").is_none() => {
                    document.push(origin, plain(&element))
                }
                _ => {}
            }
        }
        let named: HashSet<_> = root.all("rust").filter_map(|helper| helper.get("src")).collect();
        for file in self.helpers.iter().filter(|file| !named.contains(file.as_str())) {
            document.push(None, Element::new("rust").with("src", file));
        }
        for declared in self.crates {
            if root.all("crate").all(|own| own.attributes != declared.attributes) {
                document.push(None, declared);
            }
        }
        document
    }
}

/// The instance of the document that brought a declaration, if that declares any crates.
fn home_with_crates(store: &Store, key: &Key) -> Result<Option<Rc<Element>>> {
    const HOME: &str = "SELECT 'instance', name FROM instance WHERE id = (
        SELECT instance.id FROM listing_entry JOIN instance USING (listing_id)
        WHERE declaration_id = ? ORDER BY listing_id LIMIT 1)
        AND EXISTS (SELECT 1 FROM other_element WHERE declaration_id = instance.id AND kind = 'crate')";
    store.keys(HOME, [store.id(key)?])?.pop().map_or(Ok(None), |home| store.shared(&home))
}

/// The document of an instance, or of a template as the top model.
pub(crate) fn export(store: &Store, key: &Key) -> Result<Document> {
    const LISTED: &str =
        "SELECT position, space, name FROM listing_entry JOIN declaration ON id = declaration_id
                          WHERE listing_id = ? ORDER BY position";
    let mut gathering = Gathering::new(store, false);
    if key.space != Space::Instance {
        gathering.add(key)?;
        return gathering.under(home_root(store, key)?);
    }
    let (root, mut slots) = (store.need(key)?, Vec::new());
    let entries =
        store.rows(LISTED, [root.get("listing")], |row| <(u32, String, Option<String>)>::try_from(row))?;
    let mut next = 0;
    for (position, space, name) in entries {
        // The gaps of a listing are where the document had children of its own.
        slots.extend((next..position).take(root.children.len()).map(|_| None));
        slots.extend(Space::named(&space).zip(name).map(|(space, name)| Some(Key::new(space, name))));
        next = position + 1;
    }
    let listed: Vec<_> = slots.iter().flatten().cloned().collect();
    listed.iter().chain([key]).try_for_each(|key| gathering.add(key))?;
    gathering.complete(&listed.into_iter().collect())?;
    Ok(gathering.finish(root, Some(key.clone()), slots))
}

/// A template keeps the semantics, the clock and the lock file of the document that brought it.
pub(crate) fn home_root(store: &Store, top: &Key) -> Result<Element> {
    const HOME: &str = "SELECT semantics, resolution FROM listing_entry JOIN instance USING (listing_id)
                        WHERE declaration_id = ? ORDER BY listing_id LIMIT 1";
    if top.space != Space::Template {
        return Err(Error::refused(format!("`{top}` is no model; name an instance or a template")));
    }
    let home = store.rows(HOME, [store.id(top)?], |row| <(Option<String>, Option<String>)>::try_from(row))?;
    let (semantics, resolution) = home.into_iter().next().unwrap_or_default();
    let mut root = Element::new("devs").with("version", "1").with("top", &top.name);
    root.assign("semantics", semantics);
    root.assign("resolution", resolution);
    root.assign("lock", home_with_crates(store, top)?.and_then(|home| home.get("lock").map(str::to_owned)));
    Ok(root)
}

/// What a name means to `export` and `run`: an instance of that name, else the document last
/// imported with that top model, else a template alone.
pub(crate) fn runnable(store: &Store, name: &str) -> Result<Key> {
    const WITH_TOP: &str = "SELECT name FROM instance WHERE top = ? AND id = (
        SELECT min(id) FROM instance AS same WHERE same.listing_id = instance.listing_id)
        ORDER BY listing_id DESC LIMIT 1";
    let key = store.look_up(name, &[Space::Instance, Space::Template])?;
    let imported = store.names(WITH_TOP, [name])?.pop().filter(|_| key.space == Space::Template);
    Ok(imported.map_or(key, |name| Key::new(Space::Instance, name)))
}

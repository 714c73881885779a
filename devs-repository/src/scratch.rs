//! The repository's edits, for one document that is kept elsewhere and may be broken.

use std::collections::HashMap;

use devs_codegen::__private::with_deep_stack;
use devs_tools::markup::Element;
use rusqlite::Connection;

use crate::address::{Key, Space};
use crate::edit::{self, Edit, axioms};
use crate::error::{Error, Fault, Result};
use crate::store::tables::BOOKKEEPING;
use crate::store::{Store, schema};

/// Put in front of a document's own attribute that has the name of one of the repository's.
const SET_ASIDE: &str = "own ";

/// Works out what an edit does to the declarations that it is given. It holds no axioms and keeps no log.
/// Between calls it remembers its index of them, so that a call costs little if few have changed.
pub struct Scratch {
    connection: Connection,
    indexed: HashMap<i64, Element>,
}

/// What an edit would do.
pub struct Edited {
    /// As in the log of a repository.
    pub summary: String,
    /// Each declaration that it touches, before and after. Elements keep their ids, and so do their copies.
    pub parts: Vec<[Option<Element>; 2]>,
    /// What it may have changed without being able to tell.
    pub warnings: Vec<Fault>,
}

impl Scratch {
    /// The name of the instance that stands for the document's root.
    pub const INSTANCE: &str = "model";

    /// One that knows no declaration yet.
    pub fn new() -> Result<Self> {
        let connection = schema::in_memory()?;
        // This transaction is never committed, so a name may refer to nothing.
        connection.execute_batch("BEGIN; INSERT INTO listing VALUES (1)")?;
        Ok(Self { connection, indexed: HashMap::new() })
    }

    /// `declarations` are the root, and then templates, types and files whose keys and ids all differ.
    pub fn apply(&mut self, declarations: &[Element], edit: Edit) -> Result<Edited> {
        self.consult(declarations, |store| {
            let summary = edit.apply(store).map_err(|error| top_in_use(&error).unwrap_or(error))?;
            let mut parts = Vec::new();
            for (&id, old) in &store.touched {
                let (root, new) = (&declarations[0], store.by_id(id)?);
                match &new {
                    Some(new) => no_new_clashes(old.as_ref(), new)?,
                    None if id == root.id => return Err(needs_top()),
                    None => {}
                }
                parts.push([old.clone(), new].map(|version| version.map(|it| as_written(it, root))));
            }
            Ok(Edited { summary, parts, warnings: std::mem::take(&mut store.warnings) })
        })
    }

    /// The places that use what an address names.
    pub fn where_used(&mut self, declarations: &[Element], address: &str) -> Result<Vec<Fault>> {
        self.consult(declarations, |store| {
            Ok(edit::users(store, &store.find(address)?)?.iter().map(|used| used.fault()).collect())
        })
    }

    /// Whatever `work` writes is taken back.
    fn consult<T: Send>(
        &mut self,
        declarations: &[Element],
        work: impl FnOnce(&mut Store) -> Result<T> + Send,
    ) -> Result<T> {
        with_deep_stack(|| {
            self.index(declarations.iter().enumerate().map(as_stored).map(|it| (it.id, it)).collect())?;
            let savepoint = self.connection.savepoint()?;
            let mut store = Store::new(&savepoint);
            store.loose = Some(self.indexed.clone());
            work(&mut store)
        })
    }

    fn index(&mut self, wanted: HashMap<i64, Element>) -> Result {
        let savepoint = self.connection.savepoint()?;
        let mut store = Store::new(&savepoint);
        store.loose = Some(self.indexed.clone());
        // Names are given up first, since one may have passed from hand to hand.
        for (&id, _) in self.indexed.iter().filter(|(id, old)| wanted.get(id) != Some(old)) {
            store.write(id, None)?;
            store.execute("DELETE FROM listing_entry WHERE declaration_id = ?", [id])?;
            store.execute("DELETE FROM declaration WHERE id = ?", [id])?;
        }
        for (&id, new) in wanted.iter().filter(|(id, new)| self.indexed.get(id) != Some(new)) {
            let Some(Key { space, .. }) = Key::of(new) else { continue };
            store.execute("INSERT INTO declaration (id, space) VALUES (?, ?)", (id, space.word()))?;
            store.write(id, Some(new.clone()))?;
            if matches!(space, Space::Template | Space::Type) {
                store.execute("INSERT INTO listing_entry VALUES (1, ?1, ?1)", [id])?;
            }
        }
        savepoint.commit()?;
        self.indexed = wanted;
        Ok(())
    }
}

fn as_stored((place, declaration): (usize, &Element)) -> Element {
    let mut stored = declaration.clone();
    let own = stored.attributes.iter_mut().filter(|(name, _)| BOOKKEEPING.contains(&name.as_str()));
    own.for_each(|(name, _)| name.insert_str(0, SET_ASIDE));
    match place {
        0 => {
            Element { tag: "devs".into(), ..stored }.with("instance", Scratch::INSTANCE).with("listing", "1")
        }
        _ => stored,
    }
}

fn as_written(stored: Element, root: &Element) -> Element {
    let mut written = crate::export::document::plain(&stored);
    written.attributes.iter_mut().for_each(|(name, _)| *name = name.trim_start_matches(SET_ASIDE).to_owned());
    if written.tag == "devs" {
        written.tag.clone_from(&root.tag);
    }
    written
}

fn needs_top() -> Error {
    Error::refused("the top model cannot be deleted; make another model the top first")
}

/// A document cannot go with its top model, as an instance does.
fn top_in_use(error: &Error) -> Option<Error> {
    error.faults.iter().any(|fault| fault.attribute.as_deref() == Some("top")).then(needs_top)
}

/// A name that is missing or taken twice may stay, but no edit brings one in: its uses could not be told.
fn no_new_clashes(old: Option<&Element>, new: &Element) -> Result {
    let faults = |declaration: &Element| {
        let error = Key::of(declaration).and_then(|key| axioms::storable(&key, declaration).err());
        error.map(|error| error.faults).unwrap_or_default()
    };
    let (known, mut found) = (old.map(faults).unwrap_or_default(), faults(new));
    if found.len() <= known.len() {
        return Ok(());
    }
    found.retain(|fault| !known.contains(fault));
    Err(axioms::broken(found))
}

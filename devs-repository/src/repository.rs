//! The model base as its clients see it. Each call is one transaction.

use std::path::Path;

use devs_codegen::__private::{is_ready_model, with_deep_stack};
use devs_tools::markup::{Bundle, Element, SideFile};
use rusqlite::{Connection, TransactionBehavior};
use serde::Serialize;

use crate::address::{Key, Space};
use crate::edit::axioms;
use crate::edit::import::{self, Import};
use crate::edit::{self, Edit};
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::export::document::{self, Document};
use crate::export::gathering;
use crate::names::mentions::As;
use crate::store::journal::{self, Change, Kind};
use crate::store::{Store, links, schema};

/// An open database. Any number of processes may have one open at once.
pub struct Repository(Connection);

/// What a transaction did.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Outcome {
    /// Absent if everything was so already.
    pub change: Option<Change>,
    /// What is still wrong in the templates concerned, but may be mended later.
    pub unfinished: Vec<Fault>,
    /// What a rename may affect, but could not follow.
    pub warnings: Vec<Fault>,
}

/// One declaration, in a list of them.
#[derive(Clone, Debug, Serialize)]
pub struct Entry {
    /// As in the parts of a change.
    pub id: i64,
    /// Its name.
    #[serde(flatten)]
    pub key: Key,
    /// Its tag, or `ready` for a model that `devs` brings.
    pub kind: String,
    /// Its description.
    pub doc: String,
}

impl Repository {
    /// Opens one that exists.
    pub fn open(path: &Path) -> Result<Self> {
        schema::open(path, false).map(Self)
    }

    /// Opens one, which is made if need be.
    pub fn create(path: &Path) -> Result<Self> {
        schema::open(path, true).map(Self)
    }

    /// An empty one that lasts as long as this value.
    pub fn in_memory() -> Result<Self> {
        schema::in_memory().map(Self)
    }

    fn read<T: Send>(&mut self, work: impl FnOnce(&Store) -> Result<T> + Send) -> Result<T> {
        let connection = &mut self.0;
        with_deep_stack(|| work(&Store::new(&*connection.transaction()?)))
    }

    /// `work` returns the kind and the summary of its change.
    fn write(&mut self, work: impl FnOnce(&mut Store) -> Result<(Kind, String)> + Send) -> Result<Outcome> {
        let connection = &mut self.0;
        with_deep_stack(|| {
            let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let mut store = Store::new(&transaction);
            let (kind, summary) = work(&mut store)?;
            axioms::no_captures(&store)?;
            axioms::no_cycles(&store)?;
            let affected = axioms::affected(&store)?;
            let (broken, unfinished) = axioms::findings(&store, &affected)?;
            if !broken.is_empty() {
                return Err(axioms::broken(broken.into_iter().map(|finding| finding.fault).collect()));
            }
            affected.iter().try_for_each(|key| links::link(&store, key))?;
            let change = journal::record(&store, kind, &summary)?;
            let warnings = std::mem::take(&mut store.warnings);
            if change.is_some() {
                transaction.commit()?;
            }
            Ok(Outcome { change, unfinished, warnings })
        })
    }

    /// Stores the model in a file, with all that it includes.
    pub fn import(&mut self, path: &Path, how: &Import) -> Result<Outcome> {
        let (root, side_files) = Bundle::read(path)?.flatten()?;
        self.import_tree(root, side_files, how)
    }

    /// Stores a document that includes nothing.
    pub fn import_tree(&mut self, root: Element, side_files: Vec<SideFile>, how: &Import) -> Result<Outcome> {
        self.write(|store| Ok((Kind::Edit, import::import(store, root, side_files, how)?)))
    }

    /// Makes all the edits as one change, or none of them. They are stale if a declaration that
    /// they address has changed after the change `seen`.
    pub fn apply(&mut self, edits: Vec<Edit>, seen: Option<i64>) -> Result<Outcome> {
        self.write(|store| {
            if let Some(seen) = seen {
                edits
                    .iter()
                    .filter_map(Edit::target)
                    .try_for_each(|target| refuse_stale(store, target, seen))?;
            }
            let cascade = edits.iter().filter_map(Edit::drops_misfits).max();
            let summaries = edits.into_iter().map(|edit| edit.apply(store)).collect::<Result<Vec<_>>>()?;
            declare_ready_models(store)?;
            cascade.map_or(Ok(()), |cascade| edit::drop_misfits(store, cascade))?;
            Ok((Kind::Edit, summaries.join("; ")))
        })
    }

    /// Takes back the change `number`, or else the last one that stands.
    pub fn undo(&mut self, number: Option<i64>) -> Result<Outcome> {
        self.reverse(number, false)
    }

    /// Takes back the last undo, unless an edit has followed it.
    pub fn redo(&mut self) -> Result<Outcome> {
        self.reverse(None, true)
    }

    fn reverse(&mut self, number: Option<i64>, is_redo: bool) -> Result<Outcome> {
        self.write(|store| {
            let nothing =
                || Error::refused(format!("there is nothing to {}", if is_redo { "redo" } else { "undo" }));
            let number = number.or(journal::next_to_reverse(store, is_redo)?).ok_or_else(nothing)?;
            Ok((Kind::Reversal(number), journal::reverse(store, number)?))
        })
    }

    /// The changes that undo and redo would take back.
    pub fn reversible(&mut self) -> Result<[Option<i64>; 2]> {
        self.read(|store| {
            Ok([journal::next_to_reverse(store, false)?, journal::next_to_reverse(store, true)?])
        })
    }

    /// The number of the last change; 0 before the first.
    pub fn latest(&mut self) -> Result<i64> {
        self.read(journal::latest)
    }

    /// The changes after the one with this number, in order.
    pub fn changes_since(&mut self, number: i64) -> Result<Vec<Change>> {
        self.read(|store| journal::since(store, number))
    }

    /// All declarations, by space and name.
    pub fn list(&mut self) -> Result<Vec<Entry>> {
        const ALL: &str = "
            SELECT 'template', name, id, iif(ready IS NULL, kind, 'ready'), doc FROM template
            UNION ALL SELECT 'type', name, id, kind, doc FROM data_type
            UNION ALL SELECT 'instance', name, id, 'instance', doc FROM instance
            UNION ALL SELECT 'file', name, id, kind, doc FROM source_file";
        let entry = |row: &rusqlite::Row| {
            let doc = row.get::<_, Option<String>>(4)?.unwrap_or_default();
            Ok(Entry { key: crate::store::key(row)?, id: row.get(2)?, kind: row.get(3)?, doc })
        };
        let mut entries = self.read(|store| store.rows(ALL, [], entry))?;
        entries.sort_by(|a, b| a.key.cmp(&b.key));
        Ok(entries)
    }

    /// The element at an address, with its full address. `plain` makes it the language's.
    pub fn get(&mut self, address: &str) -> Result<(String, Element)> {
        self.read(|store| store.find(address).map(|found| (found.address(), found.element().clone())))
    }

    /// The places that use what an address names.
    pub fn where_used(&mut self, address: &str) -> Result<Vec<Fault>> {
        self.read(|store| {
            Ok(edit::users(store, &store.find(address)?)?.iter().map(|used| used.fault()).collect())
        })
    }

    /// An instance; else the document last imported with this top model; else a template, with all
    /// that it needs. `template:NAME` is always the last.
    pub fn export(&mut self, name: &str) -> Result<Document> {
        self.read(|store| gathering::export(store, &gathering::runnable(store, name)?))
    }
}

fn refuse_stale(store: &Store, target: &str, seen: i64) -> Result {
    let name = target.split('/').next().unwrap_or_default();
    let stale = |title| {
        Error::new(
            ErrorKind::Stale,
            format!("`{name}` has changed meanwhile"),
            vec![Fault::error(name.to_owned(), None, title)],
        )
    };
    if let Some(id) = store.look_up(name, &Space::ALL).ok().map(|key| store.id(&key)).transpose()?.flatten() {
        let (number, title) = journal::last_change(store, id)?;
        return if number > seen { Err(stale(title)) } else { Ok(()) };
    }
    let took_it = |change: &Change| {
        change
            .parts
            .iter()
            .filter_map(|part| part.before.as_ref())
            .any(|key| key.name == name || key.to_string() == name)
    };
    match journal::since(store, seen)?.into_iter().rfind(took_it) {
        Some(change) => Err(stale(format!("gone since change {}: {}", change.number, change.summary))),
        None => Ok(()),
    }
}

/// Ready models enter the repository when first named, and become the user's own when changed.
fn declare_ready_models(store: &mut Store) -> Result {
    for id in store.touched.keys().copied().collect::<Vec<_>>() {
        let (Some(key), Some(mut declaration)) = (store.key(id)?, store.by_id(id)?) else { continue };
        for name in store.mentioned(&key, As::Model)?.into_iter().filter(|name| is_ready_model(name)) {
            if store.id(&Key::template(&name))?.is_none() {
                store.create(import::implicit(&name))?;
            }
        }
        if declaration.get("implicit").is_some()
            && document::plain(&declaration) != document::plain(&import::implicit(&key.name))
        {
            declaration.unset("implicit");
            store.write(id, Some(declaration))?;
        }
    }
    Ok(())
}

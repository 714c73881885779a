//! The declarations within one transaction. It remembers what each was before.

pub(crate) mod journal;
pub(crate) mod links;
mod loose;
mod normal;
mod others;
mod rows;
pub(crate) mod schema;
pub(crate) mod tables;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use devs_core::errors::suggest::hint;
use devs_tools::markup::Element;
use rusqlite::{Connection, OptionalExtension, Params, Row};

pub(crate) use self::normal::normalise;
use self::rows::Ids;
use self::tables::Table;
use crate::address::{Found, Key, Place, Space, child_at};
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::names::mentions::{As, mentions};

pub(crate) struct Store<'a> {
    pub connection: &'a Connection,
    /// By id, what the declarations that were written had been at the start.
    pub touched: BTreeMap<i64, Option<Element>>,
    /// What the edits so far may have changed without being able to tell.
    pub warnings: Vec<Fault>,
    /// By id, what was read since it was last written. The checks of one edit ask for it again and again.
    loaded: RefCell<HashMap<i64, Loaded>>,
    /// In a scratch store, the declarations by id. They may be broken, so the rows are only an index of them.
    pub loose: Option<HashMap<i64, Element>>,
}

type Loaded = (Rc<Element>, Rc<Ids>);

pub(crate) fn key(row: &Row) -> rusqlite::Result<Key> {
    let space = Space::named(row.get_ref(0)?.as_str()?).ok_or(rusqlite::Error::InvalidQuery)?;
    Ok(Key { space, name: row.get(1)? })
}

impl<'a> Store<'a> {
    pub fn new(connection: &'a Connection) -> Self {
        Self {
            connection,
            touched: BTreeMap::new(),
            warnings: Vec::new(),
            loaded: RefCell::default(),
            loose: None,
        }
    }

    pub fn rows<T>(
        &self,
        query: &str,
        with: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.connection.prepare_cached(query)?.query_map(with, read)?.collect::<rusqlite::Result<_>>()?)
    }

    /// For a query that gives a space and a name.
    pub fn keys(&self, query: &str, with: impl Params) -> Result<Vec<Key>> {
        self.rows(query, with, key)
    }

    pub fn names(&self, query: &str, with: impl Params) -> Result<Vec<String>> {
        self.rows(query, with, |row| row.get(0))
    }

    pub fn execute(&self, statement: &str, with: impl Params) -> Result {
        self.connection.prepare_cached(statement)?.execute(with)?;
        Ok(())
    }

    pub fn id(&self, key: &Key) -> Result<Option<i64>> {
        let mut query =
            self.connection.prepare_cached("SELECT id FROM declaration WHERE space = ? AND name = ?")?;
        Ok(query.query_row((key.space.word(), &key.name), |row| row.get(0)).optional()?)
    }

    pub fn key(&self, id: i64) -> Result<Option<Key>> {
        Ok(self.keys("SELECT space, name FROM declaration WHERE id = ? AND name IS NOT NULL", [id])?.pop())
    }

    fn load(&self, space: Space, id: i64) -> Result<Loaded> {
        if let Some(tree) = self.loose.as_ref().and_then(|trees| trees.get(&id)) {
            return Ok((Rc::new(tree.clone()), Rc::default()));
        }
        if let Some(known) = self.loaded.borrow().get(&id) {
            return Ok(known.clone());
        }
        let (element, ids) = rows::load(self.connection, Table::root(space), id)?;
        let read = (Rc::new(element), Rc::new(ids));
        self.loaded.borrow_mut().insert(id, read.clone());
        Ok(read)
    }

    pub fn get(&self, key: &Key) -> Result<Option<Element>> {
        Ok(self.shared(key)?.map(Rc::unwrap_or_clone))
    }

    /// As `get`, without the cost of a copy.
    pub fn shared(&self, key: &Key) -> Result<Option<Rc<Element>>> {
        self.id(key)?.map(|id| Ok(self.load(key.space, id)?.0)).transpose()
    }

    pub fn by_id(&self, id: i64) -> Result<Option<Element>> {
        self.key(id)?.map_or(Ok(None), |key| self.get(&key))
    }

    pub fn need(&self, key: &Key) -> Result<Element> {
        self.get(key)?.ok_or_else(|| self.missing(&key.name, &[key.space]))
    }

    fn missing(&self, name: &str, spaces: &[Space]) -> Error {
        let all =
            self.keys("SELECT space, name FROM declaration WHERE name IS NOT NULL", []).unwrap_or_default();
        let known = all.iter().filter(|key| spaces.contains(&key.space)).map(|key| key.name.as_str());
        let what = if let [space] = spaces { format!("{} ", space.word()) } else { String::new() };
        let within_instances = "SELECT 'instance:' || instance.name || '/' || part.name FROM instance JOIN (
            SELECT instance_id, name FROM control UNION SELECT instance_id, name FROM experiment
            UNION SELECT instance_id, name FROM map_view
        ) AS part ON part.instance_id = instance.id WHERE part.name = ? ORDER BY 1";
        let help = match self.names(within_instances, [name]).unwrap_or_default().first() {
            Some(address) if spaces.contains(&Space::Instance) => format!("; did you mean `{address}`?"),
            _ => hint(name, known),
        };
        Error::refused(format!("the repository has no {what}`{name}`{help}"))
    }

    /// The declaration `space:name`, or the first of `spaces` that has a bare name.
    pub fn look_up(&self, name: &str, spaces: &[Space]) -> Result<Key> {
        let prefixed = name.split_once(':').and_then(|(word, name)| Some(([Space::named(word)?], name)));
        let (spaces, name) = prefixed.as_ref().map_or((spaces, name), |(space, name)| (space, name));
        for key in spaces.iter().map(|&space| Key::new(space, name)) {
            if self.id(&key)?.is_some() {
                return Ok(key);
            }
        }
        Err(self.missing(name, spaces))
    }

    /// A family's ports are its first member's, and a port's fields those of its struct.
    pub fn find(&self, address: &str) -> Result<Found> {
        let mut steps = crate::names::paths::split(address, 0..address.len(), |mark| mark == '/').into_iter();
        let mut found = self.whole(self.look_up(&address[steps.next().unwrap_or_default()], &Space::ALL)?)?;
        for step in steps.map(|step| &address[step]) {
            let element = found.element();
            // `#2` is the third child, whatever that is.
            let index = step.strip_prefix('#').and_then(|index| index.parse::<usize>().ok());
            if let Some(index) = index.filter(|&index| index < element.children.len()) {
                found.trail.push(index);
                continue;
            }
            let is_member = || child_at(element, step, "").is_ok() || step.starts_with("member");
            if element.tag == "family" && !is_member() {
                found = self.whole(self.face(&found.key)?)?;
            } else if let ("input" | "output", Some(carried)) = (element.tag.as_str(), element.get("type")) {
                found = self.whole(Key::new(Space::Type, carried))?;
            }
            found.trail.push(child_at(found.element(), step, &found.address())?);
        }
        Ok(found)
    }

    pub fn at(&self, Place { key, trail }: Place) -> Result<Found> {
        Ok(Found { trail, ..self.whole(key)? })
    }

    pub fn whole(&self, key: Key) -> Result<Found> {
        Ok(Found { declaration: self.need(&key)?, key, trail: Vec::new() })
    }

    /// The template whose ports `key` shows: itself, or a family's first member.
    pub fn face(&self, key: &Key) -> Result<Key> {
        const FIRST: &str = "SELECT model FROM specialisation JOIN template ON template.id = template_id
                             WHERE name = ? ORDER BY position LIMIT 1";
        let (mut name, mut seen) = (key.name.clone(), HashSet::new());
        while let Some(first) = self.names(FIRST, [&name])?.pop().filter(|first| seen.insert(first.clone())) {
            name = first;
        }
        Ok(Key::template(name))
    }

    /// The templates that must have the same ports as `name`, with itself, their families, and the
    /// instances of a generic one.
    /// In a scratch store a member may be missing, and is left out.
    pub fn kin(&self, name: &str) -> Result<Vec<String>> {
        const KIN: &str = "
            WITH RECURSIVE kin (name) AS (
              VALUES (?1)
              UNION SELECT model FROM kin JOIN template USING (name) JOIN specialisation ON template_id = template.id
              UNION SELECT template.name FROM kin JOIN specialisation ON model = kin.name
                    JOIN template ON template.id = template_id
              UNION SELECT generic_model FROM kin JOIN generic_instance USING (name)
              UNION SELECT generic_instance.name FROM kin JOIN generic_instance ON generic_model = kin.name)
            SELECT name FROM kin WHERE name = ?1 OR name IN (SELECT name FROM template)";
        self.names(KIN, [name])
    }

    /// The templates that are instances of the generic model `name`.
    pub fn generic_instances(&self, name: &str) -> Result<Vec<String>> {
        self.names("SELECT name FROM generic_instance WHERE generic_model = ?", [name])
    }

    pub fn mentioning(&self, role: As, name: &str) -> Result<Vec<Key>> {
        const USERS: &str =
            "SELECT space, declaration.name FROM mention JOIN declaration ON id = declaration_id
                             WHERE role = ? AND mention.name = ? ORDER BY id";
        self.keys(USERS, (role.word(), name))
    }

    pub fn mentioned(&self, key: &Key, role: As) -> Result<Vec<String>> {
        const NAMES: &str =
            "SELECT name FROM mention INDEXED BY mention_declaration WHERE declaration_id = ? AND role = ?";
        self.names(NAMES, (self.id(key)?, role.word()))
    }

    /// Stores a declaration under a name that is still free.
    pub fn create(&mut self, declaration: Element) -> Result<Key> {
        let tag = &declaration.tag;
        let key = Key::of(&declaration).ok_or_else(|| {
            Error::refused(format!("a `<{tag}>` cannot stand alone; say which element it goes into"))
        })?;
        self.execute("INSERT INTO declaration (space) VALUES (?)", [key.space.word()])?;
        self.write(self.connection.last_insert_rowid(), Some(declaration))?;
        Ok(key)
    }

    /// Replaces the declaration `key`, which takes the name of the new one.
    pub fn replace(&mut self, key: &Key, declaration: Option<Element>) -> Result {
        let id = self.id(key)?.ok_or_else(|| self.missing(&key.name, &[key.space]))?;
        if declaration.as_ref().is_some_and(|new| Key::of(new).is_none_or(|new| new.space != key.space)) {
            return Err(Error::refused(format!(
                "`{key}` can only be replaced by another {}",
                key.space.word()
            )));
        }
        self.write(id, declaration)
    }

    pub fn save(&mut self, found: Found) -> Result {
        self.replace(&found.key, Some(found.declaration))
    }

    pub fn write(&mut self, id: i64, mut new: Option<Element>) -> Result {
        let load = |key: Key| self.load(key.space, id).map(|old| (key, old));
        let old = self.key(id)?.map(load).transpose()?;
        let key = new.as_ref().and_then(Key::of);
        if let (Some(key), Some(new)) = (&key, &mut new) {
            if self.loose.is_none() {
                normalise(key, new)?;
                crate::edit::axioms::storable(key, new)?;
            }
            if self.id(key)?.is_some_and(|holder| holder != id) {
                let taken = Fault::error(key.to_string(), Some("name"), "the name is taken");
                let message = format!("there is a {} `{}` already", key.space.word(), key.name);
                return Err(Error::new(ErrorKind::Refused, message, vec![taken]));
            }
        }
        self.loaded.get_mut().remove(&id);
        match (&old, key.as_ref().zip(new.as_ref())) {
            (Some((_, (old, _))), Some((_, new))) if **old == *new => return Ok(()),
            (old, new) if let Some(trees) = &mut self.loose => {
                loose::write(self.connection, trees, id, old.as_ref().map(|(key, _)| key), new)?;
            }
            (Some((key, (old, ids))), Some((_, new))) => {
                rows::update(self.connection, Table::root(key.space), (old, ids), new)?;
            }
            (Some((key, _)), None) => rows::delete(self.connection, Table::root(key.space), id)?,
            (None, Some((key, new))) => {
                rows::insert(self.connection, Table::root(key.space), &[("id", id)], new)?
            }
            (None, None) => return Ok(()),
        }
        others::write(self.connection, id, key.as_ref().map(|key| Table::root(key.space)).zip(new.as_ref()))?;
        self.touched.entry(id).or_insert(old.map(|(_, (old, _))| Rc::unwrap_or_clone(old)));
        self.execute("UPDATE declaration SET name = ? WHERE id = ?", (key.map(|key| key.name), id))?;
        self.execute("DELETE FROM mention WHERE declaration_id = ?", [id])?;
        for (role, name) in new.iter().flat_map(mentions) {
            self.execute("INSERT INTO mention VALUES (?, ?, ?)", (role.word(), name, id))?;
        }
        Ok(())
    }
}

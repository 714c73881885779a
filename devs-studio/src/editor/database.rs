//! A model that lives in a repository, where each edit is a transaction and other processes edit too.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use devs_repository::__private::{Error, Fault, Key, Outcome, Repository, plain};
use devs_tools::markup::Element;

use super::Reversal;
use super::change::Resolved;
use super::mirror::{Declaration, Mirror};
use crate::tree::{Id, Ids};

/// A declaration keeps the id that the repository has given it. Those of its elements begin here.
const FIRST_ELEMENT_ID: Id = 1 << 32;

pub struct Database {
    pub path: PathBuf,
    pub repository: Repository,
    ids: Ids,
    /// The numbers of the changes that were made in this studio.
    own: HashSet<i64>,
    summaries: HashMap<i64, String>,
    /// The changes that undo and redo would take back.
    reversible: [Option<i64>; 2],
}

impl Database {
    pub fn open(path: PathBuf, mirror: &mut Mirror) -> Result<Self, Error> {
        let (repository, ids) = (Repository::create(&path)?, Ids { last: FIRST_ELEMENT_ID });
        let (own, summaries, reversible) = Default::default();
        let mut database = Self { path, repository, ids, own, summaries, reversible };
        // Whatever another process changes meanwhile is read again by `follow`.
        mirror.revision = database.repository.latest()?;
        for entry in database.repository.list()? {
            let stored = database.repository.get(&entry.key.to_string()).ok();
            let declaration = stored.and_then(|(_, stored)| database.identified(entry.id, &stored, None));
            mirror.put(entry.id, declaration);
        }
        database.note_reversible()?;
        Ok(database)
    }

    /// A ready model that is only named is none of the user's declarations.
    fn identified(&mut self, id: Id, stored: &Element, before: Option<&Element>) -> Option<Declaration> {
        let key = Key::of(stored).filter(|_| stored.get("implicit").is_none())?;
        let mut element = Element { id, ..plain(stored) };
        self.ids.identify(before.map_or(&[], |before| &before.children), &mut element.children);
        Some(Declaration { key, element })
    }

    /// Takes up the changes in the repository, whoever has made them.
    pub fn follow(&mut self, mirror: &mut Mirror) -> Result<(), Error> {
        self.follow_own(mirror, Outcome::default(), None)
    }

    fn follow_own(
        &mut self,
        mirror: &mut Mirror,
        made: Outcome,
        foreseen: Option<Element>,
    ) -> Result<(), Error> {
        let (made, changes) =
            (made.change.map(|it| it.number), self.repository.changes_since(mirror.revision)?);
        if changes.is_empty() {
            return Ok(());
        }
        self.own.extend(made);
        for change in changes {
            mirror.revision = change.number;
            let is_reversal = subject(&change.summary) != change.summary;
            for part in change.parts {
                let declaration = part.element.and_then(|stored| {
                    let foreseen =
                        foreseen.as_ref().filter(|it| it.id == part.id && made == Some(change.number));
                    // What an undo brings back has the ids that it had.
                    let restored =
                        || mirror.history(part.id).skip(1).find(|old| is_reversal && **old == plain(&stored));
                    self.identified(
                        part.id,
                        &stored,
                        foreseen.or_else(restored).or(mirror.history(part.id).next()),
                    )
                });
                mirror.put(part.id, declaration);
            }
            self.summaries.insert(change.number, change.summary);
        }
        self.note_reversible()
    }

    fn note_reversible(&mut self) -> Result<(), Error> {
        self.reversible = self.repository.reversible()?;
        let unknown = self.reversible.into_iter().flatten().filter(|it| !self.summaries.contains_key(it));
        if let Some(first) = unknown.min() {
            let changes = self.repository.changes_since(first - 1)?;
            self.summaries.extend(changes.into_iter().map(|change| (change.number, change.summary)));
        }
        Ok(())
    }

    /// Returns its warnings.
    pub fn apply(
        &mut self,
        mirror: &mut Mirror,
        Resolved { edit, mut foreseen, .. }: Resolved,
    ) -> Result<Vec<Fault>, Error> {
        // What replaces an element has no ids below it yet.
        if let Some(new) = &mut foreseen
            && let Some(old) = mirror.get(new.id)
        {
            self.ids.identify(&old.element.children, &mut new.children);
        }
        let mut outcome = self.repository.apply(vec![edit], Some(mirror.revision))?;
        let warnings = std::mem::take(&mut outcome.warnings);
        self.follow_own(mirror, outcome, foreseen).map(|()| warnings)
    }

    pub fn reversal(&self, is_redo: bool) -> Option<Reversal> {
        let number = self.reversible[usize::from(is_redo)]?;
        let summary = subject(self.summaries.get(&number)?).to_owned();
        Some(Reversal { summary, is_foreign: !is_redo && !self.own.contains(&number) })
    }

    pub fn reverse(&mut self, mirror: &mut Mirror, is_redo: bool) -> Result<(), Error> {
        let outcome = self.repository.undo(self.reversible[usize::from(is_redo)])?;
        self.follow_own(mirror, outcome, None)
    }
}

fn subject(summary: &str) -> &str {
    summary.trim_start_matches("undo: ").trim_start_matches("redo: ")
}

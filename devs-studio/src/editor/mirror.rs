//! What the repository holds, and since when: from this, a browser is told just what it lacks.

use std::collections::{BTreeMap, HashMap};

use devs_codegen::__private::markup::Element;
use devs_repository::__private::{Error, Key, Repository, Space, plain};
use serde_json::{Value as Json, json};

pub struct Declaration {
    pub key: Key,
    pub element: Element,
}

impl Declaration {
    /// A ready model that is only named is none of the user's declarations.
    fn of(stored: &Element) -> Option<Self> {
        let key = Key::of(stored).filter(|_| stored.get("implicit").is_none())?;
        Some(Self { key, element: plain(stored) })
    }
}

pub struct Mirror {
    /// The number of the last change that it knows.
    pub latest: i64,
    /// By id, with the change that last touched each. A deleted one stays as a gap.
    entries: BTreeMap<i64, (i64, Option<Declaration>)>,
    summaries: HashMap<i64, String>,
}

impl Mirror {
    pub fn read(repository: &mut Repository) -> Result<Self, Error> {
        // Whatever another process changes meanwhile is read again by `follow`.
        let (latest, mut entries) = (repository.latest()?, BTreeMap::new());
        for entry in repository.list()? {
            let stored = repository.get(&entry.key.to_string()).ok();
            entries.insert(entry.id, (latest, stored.and_then(|(_, stored)| Declaration::of(&stored))));
        }
        Ok(Self { latest, entries, summaries: HashMap::new() })
    }

    /// Tells whether anything has changed.
    pub fn follow(&mut self, repository: &mut Repository) -> Result<bool, Error> {
        let before = self.latest;
        for change in repository.changes_since(before)? {
            for part in change.parts {
                self.entries
                    .insert(part.id, (change.number, part.element.as_ref().and_then(Declaration::of)));
            }
            self.latest = change.number;
            self.summaries.insert(change.number, change.summary);
        }
        Ok(self.latest != before)
    }

    pub fn summary(&self, number: i64) -> String {
        let summary = self.summaries.get(&number).cloned().unwrap_or_else(|| format!("change {number}"));
        summary.trim_start_matches("undo: ").trim_start_matches("redo: ").to_owned()
    }

    /// In the order of their creation.
    pub fn all(&self, spaces: &[Space]) -> impl Iterator<Item = (i64, &Declaration)> {
        let present =
            self.entries.iter().filter_map(|(id, (_, declaration))| Some((*id, declaration.as_ref()?)));
        present.filter(move |(_, declaration)| spaces.contains(&declaration.key.space))
    }

    pub fn get(&self, id: i64) -> Option<&Declaration> {
        self.entries.get(&id)?.1.as_ref()
    }

    /// The declarations that were touched after the change `seen`, or else all.
    pub fn parts(&self, seen: Option<i64>) -> Json {
        let touched = self.entries.iter().filter(|(_, (changed, _))| seen.is_none_or(|seen| *changed > seen));
        let part = |(id, (_, declaration)): (_, &(_, Option<Declaration>))| match declaration {
            Some(Declaration { key, element }) => {
                json!({ "id": id, "address": key.to_string(), "element": element })
            }
            None => json!({ "id": id }),
        };
        touched.map(part).collect()
    }
}

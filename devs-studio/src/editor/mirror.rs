//! Each declaration as it was at each revision. From this a browser is told just what it lacks, and an edit
//! is compared with what its sender has seen.

use std::collections::BTreeMap;

use devs_repository::__private::{Key, Space};
use devs_tools::markup::Element;
use serde_json::{Value as Json, json};

use super::rebase::shown;
use crate::tree::{Id, trail_to};

#[derive(PartialEq)]
pub struct Declaration {
    pub key: Key,
    pub element: Element,
}

/// One element of a declaration.
pub struct Found<'a> {
    pub declaration: &'a Declaration,
    pub trail: Vec<usize>,
    pub element: &'a Element,
}

impl Found<'_> {
    pub fn address(&self) -> String {
        self.trail.iter().fold(self.declaration.key.to_string(), |above, index| format!("{above}/#{index}"))
    }

    pub fn parent(&self) -> Option<&Element> {
        self.declaration.element.at(self.trail.split_last()?.1)
    }
}

/// An element for the page, with `shown` wherever a form shows code otherwise than it is written.
fn with_shown_code(element: &Element) -> Json {
    let mut json = json!(element);
    let mut pending = vec![(element, &mut json)];
    while let Some((element, json)) = pending.pop() {
        if let Some(code) = Some(shown(element, "text")).filter(|code| *code != element.text) {
            json["shown"] = code.into();
        }
        pending.extend(element.children.iter().zip(json["children"].as_array_mut().into_iter().flatten()));
    }
    json
}

/// A revision, and what it has made of a declaration; nothing if it has deleted it.
type Version = (i64, Option<Declaration>);

#[derive(Default)]
pub struct Mirror {
    pub revision: i64,
    versions: BTreeMap<Id, Vec<Version>>,
}

impl Mirror {
    /// Notes what the present revision has made of a declaration.
    pub fn put(&mut self, id: Id, declaration: Option<Declaration>) {
        self.versions.entry(id).or_default().push((self.revision, declaration));
    }

    /// In the order of their creation.
    pub fn at(&self, revision: i64) -> impl Iterator<Item = &Declaration> {
        let histories = self.versions.values();
        histories.filter_map(move |versions| versions.iter().rfind(|(made, _)| *made <= revision)?.1.as_ref())
    }

    pub fn all(&self, spaces: &[Space]) -> impl Iterator<Item = &Declaration> {
        self.at(self.revision).filter(move |declaration| spaces.contains(&declaration.key.space))
    }

    pub fn get(&self, id: Id) -> Option<&Declaration> {
        self.versions.get(&id)?.last()?.1.as_ref()
    }

    /// All that a declaration has been, the latest first.
    pub fn history(&self, id: Id) -> impl Iterator<Item = &Element> {
        let versions = self.versions.get(&id).into_iter().flatten().rev();
        versions.filter_map(|(_, declaration)| Some(&declaration.as_ref()?.element))
    }

    pub fn find(&self, id: Id, revision: i64) -> Option<Found<'_>> {
        self.at(revision).find_map(|declaration| {
            let trail = trail_to(&declaration.element, id)?;
            Some(Found { declaration, element: declaration.element.at(&trail)?, trail })
        })
    }

    /// The declarations that were touched after the revision `since`, or else all.
    pub fn parts(&self, since: Option<i64>) -> Json {
        let latest = self.versions.iter().filter_map(|(id, versions)| Some((id, versions.last()?)));
        let part = |(id, (_, declaration)): (_, &Version)| match declaration {
            Some(Declaration { key, element }) => {
                json!({ "id": id, "address": key.to_string(), "element": with_shown_code(element) })
            }
            None => json!({ "id": id }),
        };
        latest.filter(|(_, (made, _))| since.is_none_or(|since| *made > since)).map(part).collect()
    }
}

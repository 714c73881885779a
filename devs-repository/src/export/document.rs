//! A document that `check` and `run` can read, and that knows the address of each of its elements.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use devs_tools::examine_with_changes;
use devs_tools::markup::{Element, SideFile, any_form};
use devs_tools::survey::Survey;

use crate::address::{Addresses, Key, Place};
use crate::error::{Error, Fault, Result};
use crate::names::roles::Role;
use crate::store::tables::{BOOKKEEPING, TEXT};

/// A model that is whole by itself.
#[derive(Clone, Debug)]
pub struct Document {
    /// Its `<devs>` element.
    pub root: Element,
    /// The files of code that go beside it.
    pub side_files: Vec<SideFile>,
    /// The instance that it was made from, if any.
    pub(super) instance: Option<Key>,
    /// Where each child of the root came from.
    pub(super) origins: Vec<Option<Place>>,
}

/// The same element as the language has it.
pub fn plain(declaration: &Element) -> Element {
    let mut element = declaration.clone();
    element.attributes.retain(|(name, _)| !BOOKKEEPING.contains(&name.as_str()));
    element
}

fn holds_code(element: &Element) -> bool {
    any_form(&element.tag).is_some_and(|form| form.text == Some(Role::Code))
}

/// A fault, with the element that it lies at.
pub(crate) struct Finding {
    pub place: Option<Place>,
    pub is_malformed: bool,
    pub is_global: bool,
    pub fault: Fault,
}

impl Document {
    pub(super) fn push(&mut self, origin: Option<Place>, child: Element) {
        self.origins.push(origin);
        self.root.children.push(child);
    }

    /// As much of its structure as can be read. Unfinished snippets do not stand in the way.
    pub fn survey(&self) -> Survey {
        self.findings(&[]).0
    }

    /// All that `devs check` finds wrong with it, when given these change files.
    pub fn faults(&self, changes: &[PathBuf]) -> Vec<Fault> {
        self.findings(changes).1.into_iter().map(|finding| finding.fault).collect()
    }

    pub(crate) fn findings(&self, changes: &[PathBuf]) -> (Survey, Vec<Finding>) {
        let examined = examine_with_changes(&self.root, &self.side_files, changes);
        let mut addresses = HashMap::new();
        let findings = examined.faults.into_iter().map(|found| {
            let (place, address) = self.locate(&found.trail, &mut addresses);
            let is_in_code = found.attribute.is_none() && self.root.at(&found.trail).is_some_and(holds_code);
            let attribute = if is_in_code { Some(TEXT.to_owned()) } else { found.attribute };
            let fault =
                Fault { address, attribute, is_error: found.is_error, title: found.title, help: found.help };
            Finding { place, is_malformed: found.is_malformed, is_global: found.is_global, fault }
        });
        (examined.survey, findings.collect())
    }

    fn locate(&self, trail: &[usize], addresses: &mut HashMap<Key, Addresses>) -> (Option<Place>, String) {
        let origin = trail
            .split_first()
            .and_then(|(&first, rest)| Some((self.origins.get(first)?.as_ref()?, first, rest)));
        match (origin, &self.instance) {
            (Some((origin, first, rest)), _) => {
                let place = Place { key: origin.key.clone(), trail: [&origin.trail, rest].concat() };
                let addresses = addresses.entry(origin.key.clone()).or_default();
                let address = match origin.trail.is_empty() {
                    true => addresses.of(&origin.key, &self.root.children[first], rest),
                    false => addresses.of(&origin.key, &self.root, trail),
                };
                (Some(place), address)
            }
            (None, Some(key)) if trail.is_empty() => {
                (Some(Place { key: key.clone(), trail: Vec::new() }), key.to_string())
            }
            (None, _) => (None, self.root.get("top").unwrap_or_default().to_owned()),
        }
    }

    /// The side files that would replace a different file, were the XML written to `path`.
    pub fn in_the_way(&self, path: &Path) -> Vec<PathBuf> {
        let beside = self.side_files.iter().map(|file| (path.with_file_name(&file.name), &file.text));
        let differs = |(path, text): &(PathBuf, &String)| {
            path.exists() && !devs_files::read_text(path).is_ok_and(|old| old.text == **text)
        };
        beside.filter(differs).map(|(path, _)| path).collect()
    }

    /// Writes the XML to `path`, and the side files beside it.
    pub fn write(&self, path: &Path) -> Result {
        let side_files =
            self.side_files.iter().map(|file| (path.with_file_name(&file.name), file.text.clone()));
        for (path, text) in side_files.chain([(path.to_owned(), self.root.to_xml())]) {
            devs_codegen::__private::write_if_changed(&path, &text)
                .map_err(|error| Error::refused(format!("cannot write {}: {error}", path.display())))?;
        }
        Ok(())
    }
}

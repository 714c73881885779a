//! A model that lives in memory, whole or broken, with its history of undo.

use std::collections::HashSet;
use std::slice;

use devs_repository::__private::{Edit, Edited, Error, Fault, Key, Scratch, Space};
use devs_tools::examine;
use devs_tools::markup::Element;

use super::change::{Resolved, is_identical};
use super::mirror::{Declaration, Mirror};
use super::renames::spelt_alike;
use super::saving::Outside;
use super::{Model, Refusal, Reversal};
use crate::files::Files;
use crate::files::layout::{self, ROOT};
use crate::tree::{Decide, Id, Ids, Side, label, merge};

/// An edit, with the revisions before and after it.
struct Step {
    summary: String,
    revisions: [i64; 2],
}

pub struct Document {
    /// Arranged as `layout` says. The mirror's latest revision holds the same.
    pub model: Vec<Element>,
    pub files: Files,
    /// The model has no file yet, and `files` no path.
    pub is_unnamed: bool,
    pub outside: Option<Outside>,
    pub ids: Ids,
    scratch: Scratch,
    /// What undo can take back, and what redo can.
    steps: [Vec<Step>; 2],
}

impl Document {
    pub fn open(path: Option<&std::path::Path>, mirror: &mut Mirror) -> Result<Self, String> {
        let mut ids = Ids { last: ROOT };
        let mut files = Files::absent(path.map(Into::into).unwrap_or_default(), layout::blank(&mut ids));
        if files.path().exists() {
            files = files.read(&files.model[..1], &mut ids)?;
        }
        let (scratch, model) = (Scratch::new().map_err(|error| error.to_string())?, files.model.clone());
        let (is_unnamed, steps) = (path.is_none(), Default::default());
        let mut document = Self { model: Vec::new(), files, is_unnamed, outside: None, ids, scratch, steps };
        document.adopt(mirror, model);
        Ok(document)
    }

    /// Makes a new revision if `model` differs from the present one.
    pub fn adopt(&mut self, mirror: &mut Mirror, model: Vec<Element>) {
        let (mut model, mut taken) = (layout::arranged(model), HashSet::new());
        model.iter_mut().for_each(|declaration| self.part_twins(declaration, &mut taken));
        let is_new = |element: &&Element| {
            mirror.get(element.id).is_none_or(|old| !is_identical(&old.element, element))
        };
        let (changed, present): (Vec<_>, HashSet<_>) =
            (model.iter().filter(is_new).collect(), model.iter().map(|it| it.id).collect());
        let gone: Vec<_> = self.model.iter().map(|old| old.id).filter(|id| !present.contains(id)).collect();
        mirror.revision += i64::from(!changed.is_empty() || !gone.is_empty());
        gone.into_iter().for_each(|id| mirror.put(id, None));
        for element in changed {
            let key = Key::of(element).filter(|_| element.id != ROOT);
            let key = key.unwrap_or_else(|| Key::new(Space::Instance, Scratch::INSTANCE));
            mirror.put(element.id, Some(Declaration { key, element: element.clone() }));
        }
        self.model = model;
    }

    /// A merge may keep one declaration twice: in the root, and by itself.
    fn part_twins(&mut self, element: &mut Element, taken: &mut HashSet<Id>) {
        if element.id == 0 || !taken.insert(element.id) {
            element.id = self.ids.next();
        }
        element.children.iter_mut().for_each(|child| self.part_twins(child, taken));
    }

    /// As [`adopt`](Self::adopt), so that it can be undone.
    pub fn record(&mut self, mirror: &mut Mirror, model: Vec<Element>, summary: String) {
        let before = mirror.revision;
        self.adopt(mirror, model);
        if mirror.revision != before {
            self.steps[0].push(Step { summary, revisions: [before, mirror.revision] });
            self.steps[1].clear();
        }
    }

    /// Returns its warnings.
    pub fn apply(&mut self, mirror: &mut Mirror, resolved: Resolved) -> Result<Vec<Fault>, Refusal> {
        let Resolved { edit, foreseen, is_stray } = resolved;
        let alone = |new: Element| Edited {
            summary: format!("edit {}", label(&new)),
            parts: vec![[mirror.get(new.id).map(|old| old.element.clone()), Some(new)]],
            warnings: Vec::new(),
        };
        let Edited { summary, parts, warnings } = match (edit, foreseen) {
            (Edit::Instantiate { .. }, _) => {
                return Err("only a repository holds instances".to_owned().into());
            }
            (_, Some(new)) if is_stray => alone(new),
            // A new name is refused if others use it already, but they may just have lacked it.
            (edit @ Edit::Set { .. }, Some(new)) => match self.scratch.apply(&self.model, edit) {
                Err(_) if self.is_mended_by(&new) => alone(new),
                result => result?,
            },
            (edit, _) => self.scratch.apply(&self.model, edit)?,
        };
        let mut model = self.model.clone();
        for [old, new] in parts {
            let id = old.as_ref().map(|old| old.id);
            let new = new.map(|mut new| {
                new.id = id.unwrap_or_default();
                self.ids.identify(old.as_slice(), slice::from_mut(&mut new));
                new
            });
            let place = model.iter().position(|declaration| Some(declaration.id) == id);
            model.splice(place.map_or(model.len()..model.len(), |place| place..place + 1), new);
        }
        self.files.keep_libraries(&layout::arranged(model.clone()))?;
        self.record(mirror, model, summary);
        Ok(warnings)
    }

    /// Whether this version of a declaration takes faults away, and brings none.
    fn is_mended_by(&self, new: &Element) -> bool {
        let mended: Vec<_> =
            self.model.iter().map(|old| if old.id == new.id { new } else { old }).cloned().collect();
        let [before, after] = [&self.model, &mended].map(|model| {
            let Model { root, side_files } = Model::of(model);
            examine(&root, &side_files).faults.into_iter().map(|it| it.title).collect::<HashSet<_>>()
        });
        after.len() < before.len() && after.is_subset(&before)
    }

    pub fn uses(&mut self, address: &str) -> Result<Vec<Fault>, Error> {
        self.scratch.where_used(&self.model, address)
    }

    /// The present model, with the edits that have made `theirs` of `base`.
    pub fn merged(&mut self, base: &[Element], theirs: &[Element], decide: Decide) -> Vec<Element> {
        let [base, ours, theirs] = spelt_alike(&mut self.scratch, base, [&self.model, theirs]);
        merge(&base, [&ours, &theirs], decide)
    }

    pub fn reversal(&self, is_redo: bool) -> Option<Reversal> {
        let step = self.steps[usize::from(is_redo)].last()?;
        Some(Reversal { summary: step.summary.clone(), is_foreign: false })
    }

    /// It is a merge, so that what has come in from the files since then stays.
    pub fn reverse(&mut self, mirror: &mut Mirror, is_redo: bool) -> Result<(), Refusal> {
        let Some(step) = self.steps[usize::from(is_redo)].last() else { return Ok(()) };
        let [before, after] = step
            .revisions
            .map(|revision| mirror.at(revision).map(|it| it.element.clone()).collect::<Vec<_>>());
        let (summary, mut clash) = (step.summary.clone(), None);
        let model = self.merged(&after, &before, &mut |found| {
            clash = Some(found.place);
            Side::Ours
        });
        if let Some(place) = clash {
            return Err(format!("that would overwrite what was changed outside since: {place}").into());
        }
        let from = mirror.revision;
        self.adopt(mirror, model);
        self.steps[usize::from(is_redo)].pop();
        self.steps[usize::from(!is_redo)].push(Step { summary, revisions: [from, mirror.revision] });
        Ok(())
    }
}

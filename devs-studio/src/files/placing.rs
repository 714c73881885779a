//! Puts each declaration of the edited model into the file that it belongs to.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use devs_codegen::__private::{Scope, quoted_includes};
use devs_tools::markup::{Element, side_file_attributes};

use super::layout::{is_side_file, top_level};
use super::{Files, reading_order, real};
use crate::tree::Id;

impl Files {
    /// The roots of the XML files, with the declarations of `model` in them.
    pub(super) fn roots_for(&self, model: &[Element]) -> Vec<Element> {
        let mut unplaced: HashMap<_, _> = top_level(model).map(|it| (it.id, it)).collect();
        let mut roots: Vec<_> = self.xml.iter().map(|file| file.root.clone()).collect();
        roots[0] = Element { children: std::mem::take(&mut roots[0].children), ..model[0].clone() };
        for root in &mut roots {
            root.children.retain_mut(|written| match unplaced.remove(&written.id) {
                Some(edited) => {
                    written.clone_from(edited);
                    true
                }
                None => self.includes.contains_key(&written.id),
            });
        }
        let mut additions: Vec<_> = top_level(model).filter(|it| unplaced.contains_key(&it.id)).collect();
        additions.sort_by_key(|it| self.homes.get(&it.id).map_or(usize::MAX, |home| home.place));
        for added in additions {
            let (file, place) = self.place_for(added, &model[0].children, &roots);
            roots[file].children.insert(place, added.clone());
        }
        self.keep_order(&model[0].children, &mut roots);
        self.link_code(model, &mut roots);
        roots
    }

    /// Refuses a model that would change a file that is shown with a prefix in its names.
    pub fn keep_libraries(&self, model: &[Element]) -> Result<(), String> {
        if self.xml.iter().all(|file| file.scope == Scope::MAIN) {
            return Ok(());
        }
        let mut xml = self.xml.iter().zip(self.roots_for(model));
        let changed = xml.find(|(file, root)| file.scope != Scope::MAIN && file.root != *root);
        let is_changed = |old: &&Element| self.prefixed_code.contains(&old.id) && !model.contains(old);
        let code = || self.model.iter().find(is_changed).map(|old| self.side_path(old));
        match changed.map(|(file, _)| file.path.clone()).or_else(code) {
            Some(path) => Err(format!(
                "this would change `{}`, which is included with a prefix; edit that library by itself",
                path.display()
            )),
            None => Ok(()),
        }
    }

    /// Where it once was, or else after the sibling before it, or else after its like in the main file.
    fn place_for(&self, added: &Element, own: &[Element], roots: &[Element]) -> (usize, usize) {
        let at_home = self.homes.get(&added.id).and_then(|home| {
            let file = self.xml.iter().position(|file| file.path == home.path)?;
            Some((file, home.place.min(roots[file].children.len())))
        });
        let after_sibling = || {
            let before = &own[own.iter().position(|it| it.id == added.id)?.checked_sub(1)?];
            let is_last = own.iter().rfind(|it| it.tag == added.tag).is_some_and(|last| last.id == added.id);
            let mut files = roots.iter().enumerate().filter(|_| before.tag == added.tag && !is_last);
            files.find_map(|(file, root)| {
                Some((file, root.children.iter().position(|it| it.id == before.id)? + 1))
            })
        };
        at_home.or_else(after_sibling).unwrap_or_else(|| {
            let main = &roots[0].children;
            let is_ordered = own.iter().any(|it| it.id == added.id);
            // An included file may hold more of its tag, and those must stay in front of it.
            let is_before = |it: &Element| it.tag == added.tag || is_ordered && it.tag == "include";
            let like = main.iter().rposition(is_before).filter(|_| main.iter().any(|it| it.tag == added.tag));
            (0, like.map_or(main.len(), |place| place + 1))
        })
    }

    /// The root's own children of one tag take the places of that tag in turn, since their order counts.
    fn keep_order(&self, own: &[Element], roots: &mut [Element]) {
        let ids: HashSet<_> = own.iter().map(|child| child.id).collect();
        let mut queues: HashMap<_, Vec<_>> = HashMap::new();
        own.iter().rev().for_each(|child| queues.entry(&child.tag).or_default().push(child));
        for (file, place) in reading_order(&roots.iter().collect::<Vec<_>>(), &self.includes) {
            let slot = &mut roots[file].children[place];
            if let Some(next) =
                queues.get_mut(&slot.tag).filter(|_| ids.contains(&slot.id)).and_then(Vec::pop)
            {
                slot.clone_from(next);
            }
        }
    }

    /// The editor names a file of code without its folder, and XML by the way from the file that names it.
    fn link_code(&self, model: &[Element], roots: &mut [Element]) {
        let before = by_id(top_level(&self.model));
        for (root, file) in roots.iter_mut().zip(&self.xml) {
            let (written, mut pending) = (by_id(&file.root.children), Vec::from_iter(&mut root.children));
            while let Some(element) = pending.pop() {
                for attribute in side_file_attributes(&element.tag) {
                    let (id, Some(name)) = (element.id, element.get(attribute)) else { continue };
                    let is_same = before.get(&id).is_some_and(|old| old.get(attribute) == Some(name));
                    let kept = written.get(&id).filter(|_| is_same).and_then(|it| it.untrimmed(attribute));
                    let link = kept.map(str::to_owned).or_else(|| {
                        let code = side_file_named(model, name)?;
                        Some(way(&real(&file.path), &self.side_path(code)))
                    });
                    link.into_iter().for_each(|link| element.set(attribute, link));
                }
                pending.extend(&mut element.children);
            }
        }
    }

    /// A file of code as it lies on the disk, where one in C includes others by the way to them.
    pub(super) fn text_on_disk(&self, file: &Element, model: &[Element]) -> String {
        let mut text = file.text.clone();
        for link in quoted_includes(&file.text).into_iter().rev().filter(|_| !file.name().ends_with(".rs")) {
            if let Some(included) = side_file_named(model, &file.text[link.clone()]) {
                text.replace_range(link, &way(&self.side_path(file), &self.side_path(included)));
            }
        }
        text
    }
}

fn by_id<'a>(trees: impl IntoIterator<Item = &'a Element>) -> HashMap<Id, &'a Element> {
    trees.into_iter().flat_map(Element::descendants).map(|it| (it.id, it)).collect()
}

fn side_file_named<'a>(model: &'a [Element], name: &str) -> Option<&'a Element> {
    model.iter().find(|it| is_side_file(it) && it.name() == name)
}

/// The relative link from one whole path to another.
fn way(holder: &Path, target: &Path) -> String {
    let folder = holder.parent().unwrap_or(holder);
    let shared = folder.iter().zip(target).take_while(|(a, b)| a == b).count();
    let ups = folder.iter().skip(shared).map(|_| "..".into());
    ups.chain(target.iter().skip(shared).map(|name| name.to_string_lossy())).collect::<Vec<_>>().join("/")
}

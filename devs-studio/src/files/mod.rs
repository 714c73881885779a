//! The files of a model that is edited in memory: what they held, and saving to them.

pub mod layout;
mod placing;
mod plan;
mod splice;

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use devs_codegen::__private::Scope;
use devs_tools::markup::{Bundle, BundleFile, Element, SideFile, gather};

use self::layout::{ROOT, is_side_file};
pub use self::plan::keep_copy;
use crate::tree::{Id, Ids};

/// Tells a changed file without reading it.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Where a declaration stood when it was last in the files. It goes back there if its deletion is undone.
#[derive(Clone)]
struct Home {
    path: PathBuf,
    /// Its place in the root of that XML file.
    place: usize,
    /// For a file of code, the name that the editor knew it by.
    name: String,
}

/// The files as they were last read.
#[derive(Clone)]
pub struct Files {
    path: PathBuf,
    /// The main one first; none while the model has no file yet. Their elements have the ids of `model`.
    xml: Vec<BundleFile>,
    /// By the id of an `<include>`, the file that it brings in.
    includes: HashMap<Id, usize>,
    /// What they hold, arranged as the editor has it.
    pub model: Vec<Element>,
    homes: HashMap<Id, Home>,
    /// The files of code that are shown with a prefix in their names.
    prefixed_code: HashSet<Id>,
    /// The files that are named but cannot be read, with the reasons.
    lost: Vec<(PathBuf, String)>,
    stamps: Vec<(PathBuf, Stamp)>,
}

fn reason(error: &devs_codegen::Error) -> String {
    error.to_string().trim_start_matches("error: ").to_owned()
}

/// The file and the place of each declaration, in the order in which the compiler meets them.
fn reading_order(roots: &[&Element], includes: &HashMap<Id, usize>) -> Vec<(usize, usize)> {
    let (mut order, mut seen, mut pending) = (Vec::new(), HashSet::from([0]), vec![(0, 0)]);
    while let Some((file, place)) = pending.pop() {
        let Some(child) = roots[file].children.get(place) else { continue };
        pending.push((file, place + 1));
        match includes.get(&child.id) {
            Some(&included) => pending.extend(seen.insert(included).then_some((included, 0))),
            None => order.push((file, place)),
        }
    }
    order
}

/// Gives an element, and all in it, the ids of its copy.
fn take_ids(written: &mut Element, copy: &Element) {
    written.id = copy.id;
    written.children.iter_mut().zip(&copy.children).for_each(|(child, copy)| take_ids(child, copy));
}

impl Files {
    /// Those of a model that has not been saved yet, and began as `model`.
    pub fn absent(path: PathBuf, model: Vec<Element>) -> Self {
        let (xml, includes, homes, prefixed_code, lost) = Default::default();
        Self {
            stamps: vec![(path.clone(), stamp(&path))],
            path,
            xml,
            includes,
            model,
            homes,
            prefixed_code,
            lost,
        }
    }

    /// Reads the files as they are now. Their elements get the ids of those in `known` that they continue.
    /// It fails only if the main file is no XML.
    pub fn read(&self, known: &[Element], ids: &mut Ids) -> Result<Self, String> {
        let mut fresh = Self { homes: self.homes.clone(), ..Self::absent(self.path.clone(), Vec::new()) };
        let bundle = Bundle::read_despite(&self.path, |path, error| {
            fresh.lost.push((path.to_owned(), reason(&error)));
            Ok(())
        });
        let bundle = bundle.map_err(|error| reason(&error))?;
        fresh.xml = bundle.files.clone();
        for file in &mut fresh.xml {
            for (&place, &included) in &file.includes {
                file.root.children[place].id = ids.next();
                fresh.includes.insert(file.root.children[place].id, included);
            }
        }
        let (mut declarations, mut side_files) = (fresh.flattened(ids), Vec::new());
        fresh.gather_code(&bundle, &mut declarations, &mut side_files);
        // A file of code stays in view while nothing names it.
        let own_code = known.iter().filter(|it| is_side_file(it) && !self.prefixed_code.contains(&it.id));
        for path in own_code.map(|file| self.side_path(file)) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let _ = gather(&mut Element::new("rust").with("src", name), &path, &mut side_files);
        }
        let root = Element { id: ROOT, children: declarations, ..fresh.xml[0].root.clone() };
        let file = |SideFile { name, text, .. }: &SideFile| Element {
            text: text.clone(),
            ..Element::new("file").with("name", name)
        };
        let mut model = layout::split([root].into_iter().chain(side_files.iter().map(file)).collect());
        let marks: Vec<_> = layout::top_level(&model).map(|declaration| declaration.id).collect();
        ids.identify(known, &mut model);
        model[0].id = ROOT;
        fresh.note_homes(&model, &marks, side_files);
        fresh.model = layout::arranged(model);
        Ok(fresh)
    }

    /// The declarations of all files. Each is marked with an id that is found in its file too.
    fn flattened(&mut self, ids: &mut Ids) -> Vec<Element> {
        let roots: Vec<_> = self.xml.iter().map(|file| &file.root).collect();
        let order = reading_order(&roots, &self.includes);
        let marked = |(file, place): (usize, usize)| {
            let declaration = &mut self.xml[file].root.children[place];
            declaration.id = ids.next();
            declaration.clone()
        };
        order.into_iter().map(marked).collect()
    }

    fn gather_code(&mut self, bundle: &Bundle, declarations: &mut [Element], found: &mut Vec<SideFile>) {
        let roots: Vec<_> = self.xml.iter().map(|file| &file.root).collect();
        for (declaration, (file, _)) in declarations.iter_mut().zip(reading_order(&roots, &self.includes)) {
            let (holder, count) = (&self.xml[file].path, found.len());
            if let Err(error) = bundle.gather(declaration, file, found) {
                let path = holder.with_file_name(declaration.get("src").unwrap_or_default());
                self.lost.push((path, reason(&error)));
                found.truncate(count);
            }
        }
    }

    /// `marks` are the ids by which the files have known the declarations of `model` so far.
    fn note_homes(&mut self, model: &[Element], marks: &[Id], side_files: Vec<SideFile>) {
        let identified: HashMap<_, _> = marks.iter().zip(layout::top_level(model)).collect();
        for file in &mut self.xml {
            for (place, written) in file.root.children.iter_mut().enumerate() {
                let Some(declaration) = identified.get(&written.id) else { continue };
                take_ids(written, declaration);
                self.homes.insert(written.id, Home { path: file.path.clone(), place, name: String::new() });
            }
            self.stamps.push((file.path.clone(), stamp(&file.path)));
        }
        for (file, SideFile { name, origin, scope, .. }) in
            model.iter().filter(|it| is_side_file(it)).zip(side_files)
        {
            let path = origin.unwrap_or_default();
            self.prefixed_code.extend((scope != Scope::MAIN).then_some(file.id));
            self.stamps.push((path.clone(), stamp(&path)));
            self.homes.insert(file.id, Home { path, place: 0, name });
        }
        self.stamps.extend(self.lost.iter().map(|(path, _)| (path.clone(), stamp(path))));
    }

    /// Where a file of code lies, or will lie. One that is renamed stays in its folder.
    fn side_path(&self, file: &Element) -> PathBuf {
        match self.homes.get(&file.id) {
            Some(home) if home.name == file.name() => home.path.clone(),
            Some(home) => home.path.with_file_name(file.name()),
            None => real(&self.path).with_file_name(file.name()),
        }
    }

    /// As [`read`](Self::read), but it also fails if a file that could be read no longer can. Such a file is
    /// mostly in the middle of an edit, and what it held has not been deleted.
    pub fn read_again(&self, ids: &mut Ids) -> Result<Self, String> {
        let fresh = self.read(&self.model, ids)?;
        let code = self.model.iter().filter(|it| is_side_file(it)).map(|file| self.side_path(file));
        let readable: Vec<_> = self.xml.iter().map(|file| file.path.clone()).chain(code).collect();
        match fresh.lost.iter().find(|(lost, _)| readable.iter().any(|path| real(path) == real(lost))) {
            Some((_, reason)) => Err(reason.clone()),
            None => Ok(fresh),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn exist(&self) -> bool {
        !self.xml.is_empty()
    }

    /// Why the file that a link names could not be read.
    pub fn why_lost(&self, link: &str) -> Option<&str> {
        let found = self.lost.iter().find(|(path, _)| path.file_name() == Path::new(link).file_name());
        found.map(|(_, reason)| reason.as_str())
    }

    /// A file that has changed since this was last asked.
    pub fn poll(&mut self) -> Option<PathBuf> {
        let mut changed = None;
        for (path, known) in &mut self.stamps {
            if std::mem::replace(known, stamp(path)) != *known {
                changed = Some(path.clone());
            }
        }
        changed
    }
}

/// The whole path without links, also of a file that is not there.
fn real(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_real_folder = || Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?));
    whole.canonicalize().ok().or_else(in_real_folder).unwrap_or(whole)
}

//! `<include prefix>`: the files of a library are read as if their author had put the prefix in
//! front of every name that they declare.
//!
//! This works out which files and names belong to which prefix, and rewrites their text. Lines stay
//! where they are. The compiler, the repository and the studio all read the rewritten text.

mod declared;
mod rust;
mod xml;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use self::declared::{Declared, Link, Space};
use crate::read::{Files, identity};
use crate::resolve::ready::{MODULE, TYPES, carries_jobs, is_ready_model};
use crate::rust::is_identifier;
use crate::rust::stack::with_deep_stack;

/// Libraries that include each other under two prefixes double the number at each level.
const MOST_SCOPES: usize = 1000;

/// The files that are read with one prefix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scope(usize);

impl Scope {
    /// The files that have no prefix.
    pub const MAIN: Self = Self(0);
}

/// For each name that changes, what it becomes.
type Renames = HashMap<(Space, String), String>;

#[derive(Clone, Debug, Default)]
struct Library {
    parent: Option<Scope>,
    /// With those of its parents in front.
    prefix: String,
    /// The files that were included with the prefix.
    roots: Vec<PathBuf>,
    /// Those, and the files that they reach and no parent has.
    files: HashSet<PathBuf>,
    /// By their own part of the prefix. An error says why there is none.
    children: BTreeMap<String, Result<Scope, String>>,
    /// What its files and its children declare, as its own files spell it.
    names: HashSet<(Space, String)>,
    /// What the files declare that it shares with a parent.
    shared_names: HashSet<(Space, String)>,
    /// The ready models that its files name.
    ready_models: BTreeSet<String>,
    renames: Renames,
    /// The ready models that it needs a declaration of its own for.
    own_ready_models: Vec<String>,
}

/// All the scopes of one model.
#[derive(Clone, Debug)]
pub struct Scopes(Vec<Library>);

/// Reads each file once. One that cannot be read declares nothing, and the reader reports it.
struct Loader<'a> {
    files: Files<'a>,
    known: HashMap<PathBuf, Rc<Declared>>,
}

impl Loader<'_> {
    fn load(&mut self, link: &Link) -> Rc<Declared> {
        let read = || {
            let text = self.files.linked(&link.path).map(|(text, _)| text).unwrap_or_default();
            if link.is_rust {
                Declared::in_rust(&link.path, &text)
            } else {
                Declared::in_xml(self.files, &link.path, &text)
            }
        };
        Rc::clone(self.known.entry(identity(&link.path)).or_insert_with(|| Rc::new(read())))
    }
}

impl Scopes {
    /// Those of the model whose main file lies at `path`, and holds `text`.
    pub fn new(path: &Path, text: &str) -> Self {
        with_deep_stack(|| Self::among(Files::Disk, path, text))
    }

    pub(crate) fn among(files: Files, path: &Path, text: &str) -> Self {
        let main = Rc::new(Declared::in_xml(files, path, text));
        let mut loader = Loader { files, known: HashMap::from([(identity(path), main)]) };
        let mut scopes = Self(Vec::new());
        scopes.add(&mut loader, None, "", vec![Link { path: path.to_owned(), prefix: None, is_rust: false }]);
        // A parent comes before its children.
        (1..scopes.0.len()).for_each(|index| scopes.work_out_renames(Scope(index)));
        scopes
    }

    /// A scope and its parents.
    fn lineage(&self, scope: Option<Scope>) -> impl Iterator<Item = (Scope, &Library)> {
        std::iter::successors(scope, |scope| self.0[scope.0].parent).map(|scope| (scope, &self.0[scope.0]))
    }

    fn add(&mut self, loader: &mut Loader, parent: Option<Scope>, prefix: &str, roots: Vec<Link>) -> Scope {
        let mut library = Library {
            parent,
            prefix: format!("{}{prefix}", parent.map_or("", |parent| self.prefix(parent))),
            roots: roots.iter().map(|root| identity(&root.path)).collect(),
            ..Library::default()
        };
        let (mut pending, mut seen, mut prefixed) = (roots, HashSet::new(), BTreeMap::<_, Vec<_>>::new());
        while let Some(link) = pending.pop() {
            let file = identity(&link.path);
            if !seen.insert(file.clone()) {
                continue;
            }
            let declared = loader.load(&link);
            pending.extend(declared.links.iter().filter(|link| link.prefix.is_none()).cloned());
            if !library.roots.contains(&file) && self.lineage(parent).any(|(_, it)| it.files.contains(&file))
            {
                library.shared_names.extend(declared.names.iter().cloned());
                continue;
            }
            library.files.insert(file);
            library.names.extend(declared.names.iter().cloned());
            library
                .ready_models
                .extend(declared.models_named.iter().filter(|it| is_ready_model(it)).cloned());
            for link in &declared.links {
                link.prefix
                    .iter()
                    .for_each(|prefix| prefixed.entry(prefix.clone()).or_default().push(link.clone()));
            }
        }
        let scope = Scope(self.0.len());
        self.0.push(library);
        for (prefix, roots) in prefixed {
            let child =
                self.refusal(scope, &prefix, &roots).map(|()| self.add(loader, Some(scope), &prefix, roots));
            let names = child.iter().flat_map(|child| &self.0[child.0].names);
            let names: Vec<_> = names.map(|(space, name)| (*space, format!("{prefix}{name}"))).collect();
            self.0[scope.0].names.extend(names);
            self.0[scope.0].children.insert(prefix, child);
        }
        scope
    }

    fn refusal(&self, parent: Scope, prefix: &str, roots: &[Link]) -> Result<(), String> {
        let is_open =
            |root: &&Link| self.lineage(Some(parent)).any(|(_, it)| it.roots.contains(&identity(&root.path)));
        if !is_identifier(prefix) {
            Err(format!("`{prefix}` cannot be a prefix; it starts names, as `Net` or `net_` does"))
        } else if let Some(root) = roots.iter().find(is_open) {
            Err(format!("{} includes itself with a prefix, which would never end", root.path.display()))
        } else if self.0.len() > MOST_SCOPES {
            Err(format!("the model has more than the limit of {MOST_SCOPES} includes with a prefix"))
        } else {
            Ok(())
        }
    }

    fn work_out_renames(&mut self, scope: Scope) {
        let library = &self.0[scope.0];
        let prefixed = |name: &str| format!("{}{name}", library.prefix);
        let mut renames = library.parent.map(|parent| self.0[parent.0].renames.clone()).unwrap_or_default();
        renames.extend(library.names.iter().map(|key| (key.clone(), prefixed(&key.1))));
        // A ready name that the library does not declare stays the ready one, whatever its parents declare.
        let is_undeclared = |key: &_| !library.names.contains(key) && !library.shared_names.contains(key);
        let is_shadowed =
            |key: &_| self.lineage(library.parent).any(|(_, parent)| parent.names.contains(key));
        for key in TYPES.map(|name| (Space::Rust, name.to_owned())) {
            if is_undeclared(&key) && is_shadowed(&key) {
                renames.insert(key.clone(), format!("{MODULE}::{}", key.1));
            }
        }
        let has_other_job = renames.contains_key(&(Space::Rust, "Job".to_owned()));
        let needs_declaration = |name: &&String| {
            let key = (Space::Model, (*name).clone());
            is_undeclared(&key) && (is_shadowed(&key) || has_other_job && carries_jobs(name))
        };
        let own: Vec<_> = library.ready_models.iter().filter(needs_declaration).cloned().collect();
        renames.extend(own.iter().map(|name| ((Space::Model, name.clone()), prefixed(name))));
        (self.0[scope.0].renames, self.0[scope.0].own_ready_models) = (renames, own);
    }

    /// The scope of the file at `path`, which a file of `scope` names with this prefix.
    pub fn of_link(&self, scope: Scope, path: &Path, prefix: Option<&str>) -> Result<Scope, String> {
        let Some(prefix) = prefix else {
            let file = identity(path);
            let owner = self.lineage(Some(scope)).find(|(_, library)| library.files.contains(&file));
            return Ok(owner.map_or(scope, |(owner, _)| owner));
        };
        let unknown = || Err("this include cannot be given its prefix; check its spelling".to_owned());
        self.0[scope.0].children.get(prefix).cloned().unwrap_or_else(unknown)
    }

    /// What stands in front of the names of a scope, and of the modules of its helper files.
    pub fn prefix(&self, scope: Scope) -> &str {
        &self.0[scope.0].prefix
    }

    /// The XML file at `path` as it is read in a scope; or else a place in `text`, and why it cannot be.
    pub fn xml(&self, scope: Scope, path: &Path, text: &str) -> Result<String, (Range<usize>, String)> {
        if scope == Scope::MAIN {
            return Ok(text.to_owned());
        }
        let library = &self.0[scope.0];
        let is_first = library.roots.first() == Some(&identity(path));
        let ready_models = if is_first { &library.own_ready_models[..] } else { &[] };
        with_deep_stack(|| xml::rewritten(text, &library.renames, ready_models))
    }

    /// A helper file as it is read in a scope.
    pub fn rust(&self, scope: Scope, text: &str) -> String {
        let renames = &self.0[scope.0].renames;
        let rewritten =
            (scope != Scope::MAIN).then(|| with_deep_stack(|| rust::rewritten_file(text, renames)));
        rewritten.flatten().unwrap_or_else(|| text.to_owned())
    }
}

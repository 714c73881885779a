//! All the files of a model, as trees.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::{Element, parse, side_file_attributes};
use devs_codegen::__private::{Scope, Scopes, identity, lock_file, neighbour, parse_xml, plain_error};
use devs_codegen::__private::{is_cpp, quoted_includes};
use devs_codegen::Error;

/// A model's XML files: the one that was named, then those that it includes.
#[derive(Clone, Debug)]
pub struct Bundle {
    /// Each file once for each prefix that it is read with.
    pub files: Vec<BundleFile>,
    /// Absent if no file is included with a prefix.
    scopes: Option<Scopes>,
}

/// One XML file.
#[derive(Clone, Debug)]
pub struct BundleFile {
    /// Where it lies.
    pub path: PathBuf,
    /// Its contents, decoded, and with any prefix in its names.
    pub text: String,
    /// Its root element.
    pub root: Element,
    /// The file that each `<include>` among the root's children names.
    pub includes: HashMap<usize, usize>,
    /// Tells with which prefix it is read.
    pub scope: Scope,
}

/// A file of code that a model names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SideFile {
    /// A plain file name, by which the flattened model knows it.
    pub name: String,
    /// Its contents.
    pub text: String,
    /// Where it was read from, if it was.
    pub origin: Option<PathBuf>,
    /// Tells which prefix has been put into its names.
    pub scope: Scope,
}

impl SideFile {
    /// One that was read from no file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), origin: None, scope: Scope::MAIN }
    }
}

fn read_text(path: &Path) -> Result<String, Error> {
    devs_files::read_text(path).map(|decoded| decoded.text).map_err(plain_error)
}

impl BundleFile {
    fn new(path: &Path, text: String, scope: Scope) -> Result<Self, Error> {
        let root = parse_xml(path, &text, parse::root)?;
        Ok(Self { path: path.to_owned(), text, root, includes: HashMap::new(), scope })
    }
}

impl Bundle {
    /// Reads well-formed files; whether they make a model is for `check` to say.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::read_despite(path, |_, error| Err(error))
    }

    /// As [`read`](Self::read), but an included file that cannot be read is left out if `on_loss` allows it.
    pub fn read_despite(
        path: &Path,
        mut on_loss: impl FnMut(&Path, Error) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let mut bundle =
            Self { files: vec![BundleFile::new(path, read_text(path)?, Scope::MAIN)?], scopes: None };
        let (mut numbers, mut next) = (HashMap::from([((Scope::MAIN, identity(path)), 0)]), 0);
        while let Some(file) = bundle.files.get(next) {
            let links = file.root.children.iter().enumerate().filter(|(_, each)| each.tag == "include");
            let target = |link: &Element| neighbour(&file.path, link.get("href").unwrap_or_default());
            let links =
                links.map(|(index, link)| (index, target(link), link.get("prefix").map(str::to_owned)));
            for (index, target, prefix) in links.collect::<Vec<_>>() {
                match bundle.include(next, &target, prefix.as_deref(), &mut numbers) {
                    Ok(number) => _ = bundle.files[next].includes.insert(index, number),
                    Err(error) => on_loss(&target, error)?,
                }
            }
            next += 1;
        }
        Ok(bundle)
    }

    /// The number of the file that the file `holder` includes. It is read unless `numbers` has it.
    fn include(
        &mut self,
        holder: usize,
        path: &Path,
        prefix: Option<&str>,
        numbers: &mut HashMap<(Scope, PathBuf), usize>,
    ) -> Result<usize, Error> {
        if prefix.is_some() && self.scopes.is_none() {
            self.scopes = Some(Scopes::new(&self.files[0].path, &self.files[0].text));
        }
        let holder = &self.files[holder];
        let scope =
            self.scopes.as_ref().map_or(Ok(Scope::MAIN), |all| all.of_link(holder.scope, path, prefix));
        let scope = scope.map_err(|cause| plain_error(format!("{}: {cause}", holder.path.display())))?;
        if let Some(&number) = numbers.get(&(scope, identity(path))) {
            return Ok(number);
        }
        let mut text = read_text(path)?;
        if let Some(scopes) = &self.scopes {
            text = scopes.xml(scope, path, &text).map_err(|(place, cause)| {
                plain_error(format!(
                    "{}:{}: {cause}",
                    path.display(),
                    devs_files::line_at(&text, place.start)
                ))
            })?;
        }
        self.files.push(BundleFile::new(path, text, scope)?);
        numbers.insert((scope, identity(path)), self.files.len() - 1);
        Ok(self.files.len() - 1)
    }

    /// One document that means the same, and the files of code that must lie beside it.
    pub fn flatten(&self) -> Result<(Element, Vec<SideFile>), Error> {
        let mut root = Element { children: Vec::new(), ..self.files[0].root.clone() };
        let (mut side_files, mut helpers) = (Vec::new(), HashSet::new());
        let (mut seen, mut pending) = (HashSet::from([0]), vec![(0, 0)]);
        // What an included file says of itself stays, as a comment on its first declaration.
        let mut remarks: Vec<&str> = Vec::new();
        while let Some((number, index)) = pending.pop() {
            let file = &self.files[number];
            let Some(child) = file.root.children.get(index) else { continue };
            pending.push((number, index + 1));
            remarks.push(&child.comment);
            if let Some(&included) = file.includes.get(&index) {
                remarks.push(&child.doc);
                if seen.insert(included) {
                    let inner = &self.files[included].root;
                    remarks.extend([inner.comment.as_str(), &inner.doc]);
                    pending.push((included, 0));
                }
                continue;
            }
            let mut child = child.clone();
            self.gather(&mut child, number, &mut side_files)?;
            if child.tag != "rust" || helpers.insert(child.get("src").map(str::to_owned)) {
                child.comment = joined(remarks.drain(..));
                root.children.push(child);
            }
        }
        root.comment = joined([self.files[0].root.comment.as_str()].into_iter().chain(remarks));
        self.take_lock(&mut root, &mut side_files)?;
        Ok((root, side_files))
    }

    /// The lock file goes with the model under the model's name, since most files are called `model.xml`.
    fn take_lock(&self, root: &mut Element, found: &mut Vec<SideFile>) -> Result<(), Error> {
        let path = lock_file(&self.files[0].path, root.get("lock"));
        if !path.is_file() || root.all("crate").next().is_none() {
            root.unset("lock");
            return Ok(());
        }
        let title = root.get("name").or(root.get("top")).unwrap_or_default().replace(['/', '\\', ':'], "-");
        let usual = PathBuf::from(format!("{title}.lock"));
        let name = free_name(if root.get("lock").is_some() { &path } else { &usual }, found);
        root.set("lock", &name);
        found.push(SideFile { origin: Some(identity(&path)), ..SideFile::new(name, read_text(&path)?) });
        Ok(())
    }

    /// As [`gather`], for a child of the root of the file with this number.
    pub fn gather(&self, element: &mut Element, file: usize, found: &mut Vec<SideFile>) -> Result<(), Error> {
        let holder = &self.files[file];
        let (Some(scopes), "rust", Some(link)) = (&self.scopes, element.tag.as_str(), element.get("src"))
        else {
            return gather(element, &holder.path, found);
        };
        let path = neighbour(&holder.path, link);
        let (scope, origin) =
            (scopes.of_link(holder.scope, &path, None).map_err(plain_error)?, Some(identity(&path)));
        if !found.iter().any(|known| known.origin == origin && known.scope == scope) {
            let name = format!("{}{}", scopes.prefix(scope), path.file_name().unwrap_or_default().display());
            let (name, text) = (free_name(name.as_ref(), found), scopes.rust(scope, &read_text(&path)?));
            found.push(SideFile { name, text, origin: origin.clone(), scope });
        }
        let known = found.iter().filter(|known| known.origin == origin && known.scope == scope);
        known.for_each(|known| element.set("src", &known.name));
        Ok(())
    }
}

fn joined<'a>(remarks: impl Iterator<Item = &'a str>) -> String {
    remarks.filter(|remark| !remark.is_empty()).collect::<Vec<_>>().join("\n")
}

/// Reads the files of code that `element` names, and makes it name them without a folder.
pub fn gather(element: &mut Element, holder: &Path, found: &mut Vec<SideFile>) -> Result<(), Error> {
    for attribute in side_file_attributes(&element.tag) {
        let Some(link) = element.get(attribute) else { continue };
        let name = side_file(&neighbour(holder, link), is_cpp(link).is_some(), found)?;
        element.set(attribute, &name);
    }
    element.children.iter_mut().try_for_each(|child| gather(child, holder, found))
}

/// The plain name of a file. One in C brings the files that it includes, and names them so too.
fn side_file(path: &Path, is_c: bool, found: &mut Vec<SideFile>) -> Result<String, Error> {
    let origin = Some(identity(path));
    if let Some(known) = found.iter().find(|known| known.origin == origin && known.scope == Scope::MAIN) {
        return Ok(known.name.clone());
    }
    let (mut text, name, place) = (read_text(path)?, free_name(path, found), found.len());
    found.push(SideFile { origin, ..SideFile::new(&name, "") });
    for range in quoted_includes(&text).into_iter().rev().filter(|_| is_c) {
        let included = neighbour(path, &text[range.clone()]);
        if included.is_file() {
            text.replace_range(range, &side_file(&included, true, found)?);
        }
    }
    found[place].text = text;
    Ok(name)
}

fn free_name(path: &Path, taken: &[SideFile]) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let extension = path.extension().map(|end| format!(".{}", end.display())).unwrap_or_default();
    let mut name = format!("{stem}{extension}");
    for number in 2.. {
        if taken.iter().all(|known| !known.name.eq_ignore_ascii_case(&name)) {
            break;
        }
        name = format!("{stem}_{number}{extension}");
    }
    name
}

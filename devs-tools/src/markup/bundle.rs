//! All the files of a model, as trees.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::{Element, parse, side_file_attributes};
use devs_codegen::__private::{identity, neighbour, parse_xml, plain_error};
use devs_codegen::__private::{is_cpp, quoted_includes};
use devs_codegen::Error;

/// A model's XML files: the one that was named, then those that it includes.
#[derive(Clone, Debug)]
pub struct Bundle {
    /// Each file once.
    pub files: Vec<BundleFile>,
}

/// One XML file.
#[derive(Clone, Debug)]
pub struct BundleFile {
    /// Where it lies.
    pub path: PathBuf,
    /// Its contents, decoded.
    pub text: String,
    /// Its root element.
    pub root: Element,
    /// The file that each `<include>` among the root's children names.
    pub includes: HashMap<usize, usize>,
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
}

fn read_text(path: &Path) -> Result<String, Error> {
    devs_files::read_text(path).map(|decoded| decoded.text).map_err(plain_error)
}

impl BundleFile {
    fn read(path: &Path) -> Result<Self, Error> {
        let text = read_text(path)?;
        let root = parse_xml(path, &text, parse::root)?;
        Ok(Self { path: path.to_owned(), text, root, includes: HashMap::new() })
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
        let (mut files, mut next) = (vec![BundleFile::read(path)?], 0);
        let mut numbers = HashMap::from([(identity(path), 0)]);
        while let Some(file) = files.get(next) {
            let links = file.root.children.iter().enumerate().filter(|(_, each)| each.tag == "include");
            let target = |link: &Element| neighbour(&file.path, link.get("href").unwrap_or_default());
            for (index, target) in links.map(|(index, link)| (index, target(link))).collect::<Vec<_>>() {
                if let Entry::Vacant(unread) = numbers.entry(identity(&target)) {
                    match BundleFile::read(&target) {
                        Ok(included) => {
                            unread.insert(files.len());
                            files.push(included);
                        }
                        Err(error) => on_loss(&target, error)?,
                    }
                }
                files[next].includes.extend(numbers.get(&identity(&target)).map(|&number| (index, number)));
            }
            next += 1;
        }
        Ok(Self { files })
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
            gather(&mut child, &file.path, &mut side_files)?;
            if child.tag != "rust" || helpers.insert(child.get("src").map(str::to_owned)) {
                child.comment = joined(remarks.drain(..));
                root.children.push(child);
            }
        }
        root.comment = joined([self.files[0].root.comment.as_str()].into_iter().chain(remarks));
        Ok((root, side_files))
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
    if let Some(known) = found.iter().find(|known| known.origin == origin) {
        return Ok(known.name.clone());
    }
    let (mut text, name, place) = (read_text(path)?, free_name(path, found), found.len());
    found.push(SideFile { name: name.clone(), text: String::new(), origin });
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

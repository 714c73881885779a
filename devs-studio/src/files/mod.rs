//! The XML files of a model that is edited in memory: what they held, and saving to them.

mod merge;
mod splice;

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use devs_codegen::__private::markup::Bundle;
use tempfile::NamedTempFile;

use crate::editor::Model;

/// More warnings of one kind would only hide the others.
const MOST_QUOTED: usize = 5;

/// Tells a changed file without reading it.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// The files as they were last read.
pub struct Files {
    path: PathBuf,
    /// None while the model has no file yet.
    bundle: Option<Bundle>,
    /// Flattened.
    model: Model,
    stamps: Vec<(PathBuf, Stamp)>,
}

/// What saving would write, and what it would lose.
#[derive(Default)]
pub struct Plan {
    texts: Vec<(PathBuf, String)>,
    pub warnings: Vec<String>,
    /// The files will hold outside edits too.
    pub is_merged: bool,
}

impl Files {
    pub fn absent(path: PathBuf) -> Self {
        Self { stamps: vec![(path.clone(), None)], path, bundle: None, model: Model::default() }
    }

    pub fn read(path: &Path) -> Result<Self, String> {
        let failed = |error: devs_codegen::Error| error.to_string().trim_start_matches("error: ").to_owned();
        let bundle = Bundle::read(path).map_err(failed)?;
        let (root, side_files) = bundle.flatten().map_err(failed)?;
        let origins = side_files.iter().filter_map(|file| file.origin.as_ref());
        let paths = bundle.files.iter().map(|file| &file.path).chain(origins);
        let stamps = paths.map(|path| (path.clone(), stamp(path))).collect();
        Ok(Self { path: path.to_owned(), bundle: Some(bundle), model: Model { root, side_files }, stamps })
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn exist(&self) -> bool {
        self.bundle.is_some()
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

    /// Plans to save the edits that have made `new` of `old`, which is what the files were loaded as.
    pub fn plan(&self, old: &Model, new: &Model) -> Plan {
        let (mut plan, name) = (Plan::default(), self.path.display());
        let fresh = Self::read(&self.path).ok().filter(|_| self.exist());
        let now = fresh.as_ref().unwrap_or(self);
        plan.is_merged = now.model != self.model;
        self.plan_side_files(old, new, &mut plan);
        let Some(bundle) = &now.bundle else {
            plan.warnings.extend(self.path.exists().then(|| format!("`{name}` exists, and is replaced")));
            plan.texts.push((self.path.clone(), new.root.to_xml()));
            return plan;
        };
        if fresh.is_none() {
            plan.warnings.push(format!("the files of `{name}` can no longer be read, and are written anew"));
        }
        let mut roots: Vec<_> = bundle.files.iter().map(|file| file.root.clone()).collect();
        let conflicts = merge::merge(&mut roots, [&self.model.root, &now.model.root], [&old.root, &new.root]);
        plan.warnings.extend(conflicts.iter().map(|name| overridden(name)));
        let (mut remarks, mut kept) = (Vec::new(), HashSet::new());
        for (file, root) in bundle.files.iter().zip(&roots) {
            let text = splice::rewritten(&file.text, &file.root, root);
            if text != file.text || fresh.is_none() {
                remarks.extend(splice::remarks(&file.text));
                kept.extend(splice::remarks(&text));
                plan.texts.push((file.path.clone(), in_utf8(text)));
            }
        }
        remarks.retain(|remark| !kept.contains(remark));
        let more = remarks.len().saturating_sub(MOST_QUOTED);
        plan.warnings
            .extend(remarks.iter().take(MOST_QUOTED).map(|it| format!("this comment is dropped: “{it}”")));
        plan.warnings.extend((more > 0).then(|| format!("so are {more} more lines of comments")));
        plan
    }

    /// A file of code that is no longer named stays on the disk.
    fn plan_side_files(&self, old: &Model, new: &Model, plan: &mut Plan) {
        for file in new.side_files.iter().filter(|file| !old.side_files.contains(file)) {
            let known = self.model.side_files.iter().find(|known| known.name == file.name);
            let path = known.and_then(|known| known.origin.clone());
            let path = path.unwrap_or_else(|| self.path.with_file_name(&file.name));
            let is_harmless =
                |text: &String| *text == file.text || known.is_some_and(|known| known.text == *text);
            if path.exists() && !devs_files::read_text(&path).is_ok_and(|found| is_harmless(&found.text)) {
                plan.warnings.push(overridden(&file.name));
            }
            plan.texts.push((path, file.text.clone()));
        }
    }
}

fn overridden(name: &str) -> String {
    format!("`{name}` was also edited outside; that edit is lost")
}

/// The text is decoded, so its declaration must not name another encoding.
fn in_utf8(text: String) -> String {
    match text.split_once("?>").filter(|(head, _)| head.starts_with("<?xml ")) {
        Some((head, rest)) if head.contains("encoding") && !head.to_lowercase().contains("utf-8") => {
            format!(r#"<?xml version="1.0" encoding="UTF-8"?>{rest}"#)
        }
        _ => text,
    }
}

impl Plan {
    /// All files are written beside their places before the first takes its own. Returns their names.
    pub fn write(self) -> Result<Vec<String>, String> {
        let failed = |path: &Path, error: io::Error| format!("cannot write {}: {error}", path.display());
        let staged =
            self.texts.iter().map(|(path, text)| stage(path, text).map_err(|error| failed(path, error)));
        for (draft, path) in staged.collect::<Result<Vec<_>, _>>()? {
            draft.persist(&path).map_err(|error| failed(&path, error.error))?;
        }
        Ok(self.texts.iter().map(|(path, _)| path.display().to_string()).collect())
    }
}

fn stage(path: &Path, text: &str) -> io::Result<(NamedTempFile, PathBuf)> {
    // A link stays a link.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let create = |draft: &Path| fs::File::create_new(draft);
    let mut draft = tempfile::Builder::new().make_in(path.with_file_name(""), create)?;
    if let Ok(permissions) = fs::metadata(&path).map(|metadata| metadata.permissions()) {
        if permissions.readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        draft.as_file().set_permissions(permissions)?;
    }
    draft.write_all(text.as_bytes())?;
    draft.as_file().sync_all()?;
    Ok((draft, path))
}

//! What saving would write, what that would lose, and the writing itself.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use devs_tools::markup::Element;
use tempfile::NamedTempFile;

use super::layout::{self, is_side_file};
use super::{Files, splice};

/// More warnings of one kind would only hide the others.
const MOST_QUOTED: usize = 5;

#[derive(Default)]
pub struct Plan {
    texts: Vec<(PathBuf, String)>,
    /// The files that hold what the editor has not read. A copy of each is kept.
    replaced: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

fn on_disk(path: &Path) -> Option<String> {
    devs_files::read_text(path).ok().map(|decoded| decoded.text)
}

impl Files {
    /// Plans to make the files hold `model`.
    pub fn plan(&self, model: &[Element]) -> Plan {
        let mut plan = Plan::default();
        // A file of code that is deleted here stays on the disk.
        for file in model.iter().filter(|it| is_side_file(it)) {
            let path = self.side_path(file);
            let known = self.model.iter().find(|known| known.id == file.id && known.name() == file.name());
            if known != Some(file) || !path.exists() {
                let before = known.map(|known| self.text_on_disk(known, &self.model));
                plan.add(path, before.as_deref(), self.text_on_disk(file, model));
            }
        }
        if !self.exist() {
            plan.add(self.path.clone(), None, layout::joined(model).to_xml());
            return plan;
        }
        let (mut remarks, mut kept) = (Vec::new(), HashSet::new());
        for (file, root) in self.xml.iter().zip(self.roots_for(model)) {
            let text = splice::rewritten(&file.text, &file.root, &root);
            let is_unreadable = || on_disk(&file.path).is_none_or(|now| Element::parse(&now).is_err());
            if text != file.text || is_unreadable() {
                remarks.extend(splice::remarks(&file.text));
                kept.extend(splice::remarks(&text));
                plan.add(file.path.clone(), Some(&file.text), in_utf8(text));
            }
        }
        remarks.retain(|remark| !kept.contains(remark));
        let more = remarks.len().saturating_sub(MOST_QUOTED);
        let quoted = remarks.iter().take(MOST_QUOTED).map(|it| format!("this comment is dropped: “{it}”"));
        plan.warnings
            .extend(quoted.chain((more > 0).then(|| format!("so are {more} more lines of comments"))));
        plan
    }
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

fn failed(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}

/// Writes a new file beside `path`, such as `model.xml.lost-1.txt`, and returns its name.
pub fn keep_copy(path: &Path, contents: &[u8]) -> Result<String, String> {
    let named = |number: u32| path.with_added_extension(format!("lost-{number}.txt"));
    let copy = (1..u32::MAX).map(named).find(|copy| copy.symlink_metadata().is_err()).unwrap_or_default();
    let written =
        fs::File::create_new(&copy).and_then(|mut file| file.write_all(contents).and(file.sync_all()));
    written.map(|()| copy.display().to_string()).map_err(|error| failed(&copy, &error))
}

impl Plan {
    /// `known` is what the editor has read from that file.
    fn add(&mut self, path: PathBuf, known: Option<&str>, text: String) {
        if path.exists() && on_disk(&path).is_none_or(|now| now != text && Some(now.as_str()) != known) {
            let cause = if known.is_some() { "has outside changes that cannot be merged" } else { "exists" };
            self.warnings.push(format!("`{}` {cause}. It is replaced, and a copy is kept", path.display()));
            self.replaced.push(path.clone());
        }
        self.texts.push((path, text));
    }

    /// All files are written beside their places before the first takes its own. Returns their names, and
    /// those of the copies.
    pub fn write(self) -> Result<[Vec<String>; 2], String> {
        let staged = self.texts.iter().map(|(path, text)| stage(path, text).map_err(|it| failed(path, &it)));
        let staged = staged.collect::<Result<Vec<_>, _>>()?;
        let copy = |path: &PathBuf| keep_copy(path, &fs::read(path).map_err(|error| failed(path, &error))?);
        let copies = self.replaced.iter().map(copy).collect::<Result<_, _>>()?;
        for (draft, path) in staged {
            draft.persist(&path).map_err(|error| failed(&path, &error.error))?;
        }
        Ok([self.texts.iter().map(|(path, _)| path.display().to_string()).collect(), copies])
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

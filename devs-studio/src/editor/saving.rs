//! What happens between a model in memory and its files. A change of the files is first merged into the
//! model, so that saving only ever writes the difference between the two.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::Refusal;
use super::document::Document;
use super::mirror::Mirror;
use crate::files::{Files, keep_copy};
use crate::tree::{Clash, Side};

/// Why a change of the files has not been merged.
pub enum Outside {
    Clashes(PathBuf),
    Unreadable(String),
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Save {
    /// For a model that has no file yet.
    path: Option<PathBuf>,
    /// The warnings that the user has accepted.
    despite: Vec<String>,
    /// The clashes that the user has seen, each with the side to keep.
    keep: Vec<(Clash, Side)>,
}

impl Document {
    pub fn is_edited(&self) -> bool {
        self.model != self.files.model
    }

    pub fn describe(&self) -> Json {
        let (kind, name) = match self.is_unnamed {
            true => ("memory", "New model".to_owned()),
            false => ("file", self.files.path().display().to_string()),
        };
        let outside = self.outside.as_ref().map(|outside| match outside {
            Outside::Clashes(path) => {
                format!("`{}` has changed outside the studio, where you have edited it too.", path.display())
            }
            Outside::Unreadable(cause) => {
                format!("the files have changed outside the studio, and cannot be loaded:\n{cause}")
            }
        });
        let has_clashes = matches!(self.outside, Some(Outside::Clashes(_)));
        let is_dirty = self.is_edited() || outside.is_some() || !(self.is_unnamed || self.files.exist());
        json!({ "kind": kind, "name": name, "is_dirty": is_dirty, "outside": outside, "has_clashes": has_clashes })
    }

    /// An edit or an undo may have ended a clash, so that is tried again if the model `has_changed`.
    pub fn poll(&mut self, mirror: &mut Mirror, has_changed: bool) {
        let pending = match &self.outside {
            Some(Outside::Clashes(path)) if has_changed => Some(path.clone()),
            _ => None,
        };
        if let Some(path) = self.files.poll().or(pending)
            && self.take_in(mirror, &[]).is_err()
        {
            self.outside = Some(Outside::Clashes(path));
        }
    }

    /// Merges the files as they are now into the model, unless there is a clash that `keep` does not decide.
    /// Returns the name of the file that holds what has lost.
    fn take_in(&mut self, mirror: &mut Mirror, keep: &[(Clash, Side)]) -> Result<Option<String>, Refusal> {
        if !self.files.exist() && !self.files.path().exists() {
            self.outside = None;
            return Ok(None);
        }
        let fresh = match self.files.read_again(&mut self.ids) {
            Ok(fresh) => fresh,
            Err(cause) => {
                self.outside = Some(Outside::Unreadable(cause));
                return Ok(None);
            }
        };
        let (mut clashes, mut undecided, mut lost) = (Vec::new(), false, String::new());
        let mut keep = keep.to_vec();
        let model = self.merged(&self.files.model.clone(), &fresh.model, &mut |clash| {
            let side = keep.iter().position(|(seen, _)| *seen == clash).map(|place| keep.remove(place).1);
            undecided |= side.is_none();
            lost += &loser(&clash, side.unwrap_or(Side::Ours));
            clashes.push(clash);
            side.unwrap_or(Side::Ours)
        });
        if undecided {
            return Err(Refusal { clashes, .."your edits clash with those made outside".to_owned().into() });
        }
        let copy =
            (!clashes.is_empty()).then(|| keep_copy(self.files.path(), lost.as_bytes())).transpose()?;
        self.adopt(mirror, model);
        (self.files, self.outside) = (fresh, None);
        Ok(copy)
    }

    pub fn settle_clashes(
        &mut self,
        mirror: &mut Mirror,
        Save { keep, .. }: Save,
    ) -> Result<String, Refusal> {
        let copy = self.take_in(mirror, &keep)?;
        Ok(format!("Merged.{}", kept(copy)))
    }

    pub fn save(
        &mut self,
        mirror: &mut Mirror,
        Save { path, despite, keep }: Save,
    ) -> Result<String, Refusal> {
        let (files, copy) = match path.filter(|_| self.is_unnamed) {
            Some(path) => (Files::absent(path, self.files.model.clone()), None),
            None if self.is_unnamed => return Err("this model has no file".to_owned().into()),
            None => self.take_in(mirror, &keep).map(|copy| (self.files.clone(), copy))?,
        };
        files.keep_libraries(&self.model)?;
        let plan = files.plan(&self.model);
        if plan.warnings.iter().any(|warning| !despite.contains(warning)) {
            return Err(Refusal {
                warnings: plan.warnings,
                .."saving would lose something".to_owned().into()
            });
        }
        let [written, copies] = plan.write()?;
        self.files = files.read(&self.model, &mut self.ids)?;
        (self.is_unnamed, self.outside) = (false, None);
        self.adopt(mirror, self.files.model.clone());
        let done = match written.is_empty() {
            true => "Nothing was unsaved.".to_owned(),
            false => format!("Saved {}.", written.join(", ")),
        };
        Ok(done + &kept(copy.into_iter().chain(copies)))
    }

    /// Gives up the unsaved edits. Undo brings them back.
    pub fn reload(&mut self, mirror: &mut Mirror) -> Result<(), String> {
        self.files = self.files.read(&self.files.model, &mut self.ids)?;
        self.outside = None;
        self.record(mirror, self.files.model.clone(), "load the files again".to_owned());
        Ok(())
    }
}

fn loser(Clash { place, ours, theirs }: &Clash, winner: Side) -> String {
    let (source, text) = if winner == Side::Ours { ("outside", theirs) } else { ("in the studio", ours) };
    format!("== {place}, as it was edited {source}\n{}\n\n", if text.is_empty() { "(deleted)" } else { text })
}

fn kept(copies: impl IntoIterator<Item = String>) -> String {
    copies.into_iter().map(|copy| format!(" What was replaced is kept in {copy}.")).collect()
}

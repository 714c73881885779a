//! Where the model lives, and what happens between the editor and its files.

use std::path::PathBuf;

use devs_codegen::__private::markup::Element;
use devs_repository::__private::Repository;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::mirror::Mirror;
use super::{Editor, Model, Refusal, Source, in_memory};
use crate::files::Files;

pub struct Home {
    database: Option<PathBuf>,
    files: Option<Files>,
    /// The model as it was loaded or last saved.
    saved: Model,
    /// What has happened to the files that the editor has not taken up.
    outside: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Save {
    /// For a model that has no file yet.
    path: Option<PathBuf>,
    /// The warnings that the user has accepted.
    despite: Vec<String>,
}

fn blank() -> Model {
    let root = Element::new("devs").with("version", "1").with("top", "Main");
    Model { root: root.child(Element::new("coupled").with("name", "Main")), side_files: Vec::new() }
}

fn load(path: &std::path::Path) -> Result<(Files, Repository), String> {
    let files = Files::read(path)?;
    let repository = in_memory(files.model().clone());
    Ok((files, repository.map_err(|error| format!("{} cannot be edited here: {error}", path.display()))?))
}

impl Home {
    pub fn open(source: Source) -> Result<(Self, Repository), String> {
        let mut home = Self { database: None, files: None, saved: Model::default(), outside: None };
        let repository = match source {
            Source::Database(path) => Repository::create(home.database.insert(path)),
            Source::File(path) if path.exists() => {
                let (files, repository) = load(&path)?;
                home.files = Some(files);
                Ok(repository)
            }
            Source::File(path) => {
                home.files = Some(Files::absent(path));
                in_memory(blank())
            }
            Source::Nothing => in_memory(blank()),
        };
        Ok((home, repository.map_err(|error| error.to_string())?))
    }

    pub fn is_database(&self) -> bool {
        self.database.is_some()
    }

    pub fn note_saved(&mut self, model: &Model) {
        (self.saved, self.outside) = (model.clone(), None);
    }

    fn is_edited(&self, model: &Model) -> bool {
        !self.is_database() && *model != self.saved
    }

    pub fn describe(&self, model: &Model) -> Json {
        let (kind, name) = match (&self.database, &self.files) {
            (Some(path), _) => ("database", path.display().to_string()),
            (_, Some(files)) => ("file", files.path().display().to_string()),
            _ => ("memory", "New model".to_owned()),
        };
        let is_dirty = self.is_edited(model) || self.files.as_ref().is_some_and(|files| !files.exist());
        json!({ "kind": kind, "name": name, "is_dirty": is_dirty, "outside": self.outside })
    }
}

impl Editor {
    pub fn save(&mut self, Save { path, despite }: Save) -> Result<Json, Refusal> {
        let fresh = path.filter(|_| self.home.files.is_none()).map(Files::absent);
        let files = fresh.as_ref().or(self.home.files.as_ref()).filter(|_| !self.home.is_database());
        let files = files.ok_or_else(|| "this model has no file".to_owned())?;
        let plan = files.plan(&self.home.saved, &self.review.model);
        if plan.warnings.iter().any(|warning| !despite.contains(warning)) {
            return Err(Refusal {
                warnings: plan.warnings,
                .."saving would lose something".to_owned().into()
            });
        }
        let (is_merged, path) = (plan.is_merged, files.path().to_owned());
        let written = plan.write()?;
        self.home.note_saved(&self.review.model);
        self.home.files = Some(Files::read(&path)?);
        if is_merged {
            self.home.outside = self.reload().err();
        }
        Ok(if written.is_empty() {
            "Nothing was unsaved.".to_owned()
        } else {
            format!("Saved {}.", written.join(", "))
        }
        .into())
    }

    pub fn reload(&mut self) -> Result<(), String> {
        let (files, mut repository) = load(self.home.files.as_ref().ok_or("this model has no file")?.path())?;
        let mirror = Mirror::read(&mut repository).map_err(|error| error.to_string())?;
        self.epoch = self.revision();
        (self.repository, self.mirror, self.home.files) = (repository, mirror, Some(files));
        self.look_over().map_err(|error| error.to_string())?;
        self.home.note_saved(&self.review.model);
        Ok(())
    }

    pub(super) fn poll_files(&mut self) {
        let Some(changed) = self.home.files.as_mut().and_then(Files::poll) else { return };
        let changed = format!("`{}` has changed outside the studio", changed.display());
        self.home.outside = match self.home.is_edited(&self.review.model) {
            true => Some(format!("{changed}. Saving keeps both sets of edits, and asks if they clash.")),
            false => self.reload().err().map(|cause| format!("{changed}, and cannot be loaded:\n{cause}")),
        };
    }

    /// Leaves a copy of unsaved edits behind, and tells where.
    pub fn rescue(&self) -> Result<Option<PathBuf>, String> {
        self.home.is_edited(&self.review.model).then(|| Ok(self.draft()?.keep())).transpose()
    }
}

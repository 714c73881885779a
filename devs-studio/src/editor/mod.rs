//! The one writer of the model, which lives in a repository or, for a model's files, in memory.

mod change;
mod database;
mod document;
mod forms;
mod loose_ends;
mod mirror;
mod rebase;
mod renames;
mod review;
mod saving;

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use devs_codegen::__private::{lock_file, ready_controls, ready_models};
use devs_repository::__private::{Error, ErrorKind, Fault, Space};
use devs_tools::markup::Element;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use self::change::Change;
use self::database::Database;
use self::document::Document;
use self::mirror::Mirror;
pub use self::review::Model;
use self::review::Review;
use self::saving::Save;
use crate::draft::Draft;
use crate::tree::{Clash, Id};

/// What the studio is opened on.
pub enum Source {
    /// A model's XML file, which need not exist yet.
    File(PathBuf),
    /// A repository, which is made if need be.
    Database(PathBuf),
    /// A new model.
    Nothing,
}

/// Why a request has changed nothing.
#[derive(Default, Serialize)]
pub struct Refusal {
    error: String,
    kind: Option<ErrorKind>,
    faults: Vec<Fault>,
    /// What saving would lose.
    warnings: Vec<String>,
    /// What the user must decide before the files can be merged.
    clashes: Vec<Clash>,
    /// That of the model in which the faults lie.
    revision: Option<i64>,
}

impl Refusal {
    fn stale(error: String) -> Self {
        Self { kind: Some(ErrorKind::Stale), ..error.into() }
    }
}

impl From<String> for Refusal {
    fn from(error: String) -> Self {
        Self { error, ..Self::default() }
    }
}

impl From<Error> for Refusal {
    fn from(Error { kind, message, faults }: Error) -> Self {
        Self { kind: Some(kind), faults, ..message.into() }
    }
}

/// What a browser has, and so what news it needs.
#[derive(Clone, Copy, Default, Deserialize)]
pub struct Viewer {
    /// Its revision; none if it has nothing yet.
    pub since: Option<i64>,
    /// The instance that it has open. The first stands in for one that is not there.
    pub instance: Option<Id>,
}

/// A request to change the model.
#[derive(Deserialize)]
pub struct Request<T> {
    /// The revision on which the user has acted.
    seen: i64,
    #[serde(flatten)]
    viewer: Viewer,
    #[serde(flatten)]
    details: T,
}

#[derive(Deserialize)]
pub struct Editing {
    edit: Change,
}

#[derive(Deserialize)]
pub struct Reversing {
    /// The user has agreed to take back a change that was not made in this studio.
    #[serde(default)]
    is_confirmed: bool,
}

/// What undo or redo would take back.
#[derive(Serialize)]
pub struct Reversal {
    summary: String,
    is_foreign: bool,
}

enum Home {
    Database(Box<Database>),
    Document(Box<Document>),
}

pub struct Editor {
    home: Home,
    mirror: Mirror,
    /// By instance, those of the revision `reviewed` that have been asked for.
    reviews: HashMap<Id, Arc<Review>>,
    reviewed: i64,
    /// The revision at which the files were last looked at.
    polled: i64,
    /// Each with the revision at which it last changed.
    faces: BTreeMap<String, (i64, Json)>,
}

impl Editor {
    pub fn open(source: Source) -> Result<Self, String> {
        let mut mirror = Mirror::default();
        let home = match source {
            Source::Database(path) => {
                Home::Database(Database::open(path, &mut mirror).map_err(|error| error.to_string())?.into())
            }
            Source::File(path) => Home::Document(Document::open(Some(&path), &mut mirror)?.into()),
            Source::Nothing => Home::Document(Document::open(None, &mut mirror)?.into()),
        };
        Ok(Self { home, mirror, reviews: HashMap::new(), reviewed: 0, polled: 0, faces: BTreeMap::new() })
    }

    /// Takes up what others have done to the repository or the files.
    pub fn poll(&mut self) -> Result<(), String> {
        let has_changed = std::mem::replace(&mut self.polled, self.mirror.revision) != self.polled;
        match &mut self.home {
            Home::Database(database) => {
                database.follow(&mut self.mirror).map_err(|error| error.to_string())?
            }
            Home::Document(document) => document.poll(&mut self.mirror, has_changed),
        }
        Ok(())
    }

    fn instance(&self, wanted: Option<Id>) -> Id {
        let all = || self.mirror.all(&[Space::Instance]).map(|instance| instance.element.id);
        all().find(|id| Some(*id) == wanted).or(all().next()).unwrap_or_default()
    }

    pub fn review(&mut self, instance: Option<Id>) -> Result<Arc<Review>, String> {
        let (instance, revision) = (self.instance(instance), self.mirror.revision);
        if std::mem::replace(&mut self.reviewed, revision) != revision {
            self.reviews.clear();
        }
        if let Some(known) = self.reviews.get(&instance) {
            return Ok(Arc::clone(known));
        }
        let review = Arc::new(match &mut self.home {
            Home::Database(database) => Review::of_instance(&mut database.repository, &self.mirror, instance)
                .map_err(|error| error.to_string())?,
            Home::Document(document) => Review::of_document(document),
        });
        for (name, face) in review.faces() {
            if self.faces.get(&name).is_none_or(|(_, known)| *known != face) {
                self.faces.insert(name, (revision, face));
            }
        }
        self.reviews.insert(instance, Arc::clone(&review));
        Ok(review)
    }

    fn reversal(&self, is_redo: bool) -> Option<Reversal> {
        match &self.home {
            Home::Database(database) => database.reversal(is_redo),
            Home::Document(document) => document.reversal(is_redo),
        }
    }

    /// It changes whenever there is news.
    pub fn headline(&self) -> Json {
        let store = match &self.home {
            Home::Database(it) => {
                json!({ "kind": "database", "name": it.path.display().to_string(), "is_dirty": false })
            }
            Home::Document(document) => document.describe(),
        };
        let [undo, redo] = [false, true].map(|is_redo| self.reversal(is_redo));
        json!({ "revision": self.mirror.revision, "undo": undo, "redo": redo, "store": store })
    }

    /// All that a browser lacks.
    pub fn news(&mut self, Viewer { since, instance }: Viewer) -> Result<Json, String> {
        let (review, mut news) = (self.review(instance)?, self.headline());
        let since = since.filter(|since| *since <= self.mirror.revision);
        news["asked"] = instance.into();
        news["instance"] = self.instance(instance).into();
        news["edition"] = review.edition.into();
        news["is_whole"] = since.is_none().into();
        news["parts"] = self.mirror.parts(since);
        news["faults"] = review.faults.clone().into();
        // The review of another instance may have changed a face without a new revision.
        let faces = self.faces.iter().filter(|(_, (changed, _))| since.is_none_or(|since| *changed >= since));
        news["faces"] = faces.map(|(name, (_, face))| json!([name, face])).collect();
        if since.is_none() {
            news["ready"] = json!({ "models": ready_models(), "controls": ready_controls() });
            news["forms"] = forms::table();
        }
        Ok(news)
    }

    /// `made` is the revision of the change, if it has changed anything.
    fn answer(&mut self, before: i64, viewer: Viewer, warnings: &[Fault]) -> Result<Json, Refusal> {
        let made = (self.mirror.revision == before + 1).then_some(self.mirror.revision);
        Ok(json!({ "made": made, "warnings": warnings, "news": self.news(viewer)? }))
    }

    pub fn edit(&mut self, Request { seen, viewer, details }: Request<Editing>) -> Result<Json, Refusal> {
        self.poll()?;
        let before = self.mirror.revision;
        let applied = match (details.edit.resolve(&self.mirror, seen)?, &mut self.home) {
            (Some(resolved), Home::Database(it)) => {
                it.apply(&mut self.mirror, resolved).map_err(Refusal::from)
            }
            (Some(resolved), Home::Document(it)) => it.apply(&mut self.mirror, resolved),
            (None, _) => Ok(Vec::new()),
        };
        let warnings = applied.map_err(|refusal| Refusal { revision: Some(before), ..refusal })?;
        self.answer(before, viewer, &warnings)
    }

    /// Nobody takes back a change that they have not seen.
    pub fn reverse(&mut self, request: &Request<Reversing>, is_redo: bool) -> Result<Json, Refusal> {
        self.poll()?;
        let (before, verb) = (self.mirror.revision, if is_redo { "redo" } else { "undo" });
        let Reversal { summary, is_foreign } =
            self.reversal(is_redo).ok_or_else(|| format!("there is nothing to {verb}"))?;
        if request.seen != before {
            return Err(Refusal::stale(format!(
                "the model has changed meanwhile; this would {verb}: {summary}"
            )));
        } else if is_foreign && !request.details.is_confirmed {
            return Err(format!("this change was not made in this studio: {summary}").into());
        }
        match &mut self.home {
            Home::Database(database) => database.reverse(&mut self.mirror, is_redo)?,
            Home::Document(document) => document.reverse(&mut self.mirror, is_redo)?,
        }
        self.answer(before, request.viewer, &[])
    }

    fn document(&mut self) -> Result<(&mut Document, &mut Mirror), String> {
        match &mut self.home {
            Home::Database(_) => Err("this model has no file".to_owned()),
            Home::Document(document) => Ok((document, &mut self.mirror)),
        }
    }

    pub fn save(&mut self, request: Save) -> Result<Json, Refusal> {
        let (document, mirror) = self.document()?;
        Ok(document.save(mirror, request)?.into())
    }

    pub fn merge(&mut self, request: Save) -> Result<Json, Refusal> {
        let (document, mirror) = self.document()?;
        Ok(document.settle_clashes(mirror, request)?.into())
    }

    pub fn reload(&mut self) -> Result<(), String> {
        let (document, mirror) = self.document()?;
        document.reload(mirror)
    }

    /// Leaves a copy of unsaved edits behind, and tells where.
    pub fn rescue(&mut self) -> Result<Option<PathBuf>, String> {
        let is_at_risk =
            |(document, _): (&mut Document, _)| document.is_edited() || document.outside.is_some();
        self.document().is_ok_and(is_at_risk).then(|| Ok(self.draft_of(None)?.keep())).transpose()
    }

    /// The element with this id. That of an instance stands for its whole model.
    pub fn element(&mut self, id: Id) -> Result<Element, String> {
        match self.mirror.find(id, self.mirror.revision).map(|found| found.element.clone()) {
            _ if self.instance(Some(id)) == id => Ok(self.review(Some(id))?.model.root.clone()),
            found => found.ok_or_else(|| "this has been deleted".to_owned()),
        }
    }

    pub fn uses(&mut self, id: Id) -> Result<Vec<Fault>, Error> {
        let Some(found) = self.mirror.find(id, self.mirror.revision) else { return Ok(Vec::new()) };
        match &mut self.home {
            Home::Database(database) => database.repository.where_used(&found.address()),
            Home::Document(document) => document.uses(&found.address()),
        }
    }

    /// The model of the instance with this name; without a name, that of the first.
    pub fn draft_of(&mut self, instance: Option<&str>) -> Result<Draft, String> {
        let name = instance.filter(|name| !name.is_empty());
        let found =
            self.mirror.all(&[Space::Instance]).find(|it| name.is_none_or(|name| it.key.name == name));
        let id = found.map(|instance| instance.element.id).ok_or_else(|| match name {
            Some(name) => format!("there is no instance `{name}`"),
            None => "there is no instance yet; open a template, and make one of it".to_owned(),
        })?;
        let review = self.review(Some(id))?;
        let named = self.document().ok().filter(|(document, _)| !document.is_unnamed);
        let lock = named.map(|(document, _)| lock_file(document.files.path(), review.model.root.get("lock")));
        Draft::new(Arc::clone(&review.model), review.edition, lock)
    }
}

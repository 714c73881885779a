//! The one writer of the model. Every edit is a transaction of a repository, which for a model's
//! files lies in memory.

mod mirror;
mod review;
mod saving;

use std::collections::BTreeMap;
use std::path::PathBuf;

use devs_codegen::__private::markup::Element;
use devs_codegen::__private::{ready_controls, ready_models};
use devs_repository::__private::{Edit, Error, ErrorKind, Fault, Import, Outcome, Repository, Space, plain};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use self::mirror::Mirror;
pub use self::review::Model;
use self::review::Review;
use self::saving::Home;
use crate::draft::Draft;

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
}

impl From<String> for Refusal {
    fn from(error: String) -> Self {
        Self { error, ..Self::default() }
    }
}

impl From<Error> for Refusal {
    fn from(Error { kind, message, faults }: Error) -> Self {
        Self { error: message, kind: Some(kind), faults, warnings: Vec::new() }
    }
}

/// A request to change the model.
#[derive(Deserialize)]
pub struct Request {
    #[serde(default)]
    edits: Vec<Edit>,
    /// The revision on which the user has acted.
    seen: i64,
    /// The revision that their browser has, if later.
    since: Option<i64>,
}

pub struct Editor {
    repository: Repository,
    mirror: Mirror,
    review: Review,
    home: Home,
    /// The id of the open instance.
    instance: i64,
    /// A revision is this plus the number of a change, and so goes on rising when files are loaded anew.
    epoch: i64,
    /// Counts the states of what is run: revisions, and choices of the instance.
    edition: u64,
    /// Each with the revision at which it last changed.
    faces: BTreeMap<String, (i64, Json)>,
    /// What undo and redo would take back.
    reversible: [Option<i64>; 2],
}

fn in_memory(Model { root, side_files }: Model) -> Result<Repository, Error> {
    let mut repository = Repository::in_memory()?;
    repository.import_tree(root, side_files, &Import { name: Some("model".to_owned()), replace: false })?;
    Ok(repository)
}

impl Editor {
    pub fn open(source: Source) -> Result<Self, String> {
        let (home, mut repository) = Home::open(source)?;
        let mirror = Mirror::read(&mut repository).map_err(|error| error.to_string())?;
        let (review, faces, reversible) = Default::default();
        let mut editor =
            Self { repository, mirror, review, home, instance: 0, epoch: 0, edition: 0, faces, reversible };
        editor.look_over().map_err(|error| error.to_string())?;
        editor.home.note_saved(&editor.review.model);
        Ok(editor)
    }

    fn revision(&self) -> i64 {
        self.epoch + self.mirror.latest
    }

    /// Takes up the changes in the repository, whoever has made them.
    fn follow(&mut self) -> Result<(), Error> {
        if self.mirror.follow(&mut self.repository)? { self.look_over() } else { Ok(()) }
    }

    fn look_over(&mut self) -> Result<(), Error> {
        if self.mirror.get(self.instance).is_none_or(|it| it.key.space != Space::Instance) {
            self.instance = self.mirror.all(&[Space::Instance]).next().map_or(0, |(id, _)| id);
        }
        let is_database = self.home.is_database();
        self.edition += 1;
        self.review = Review::new(&mut self.repository, &self.mirror, self.instance, !is_database)?;
        // The first change of a repository in memory is the loading of the model.
        self.reversible =
            self.repository.reversible()?.map(|it| it.filter(|number| is_database || *number > 1));
        let revision = self.revision();
        for (name, face) in self.review.faces() {
            if self.faces.get(&name).is_none_or(|(_, known)| *known != face) {
                self.faces.insert(name, (revision, face));
            }
        }
        Ok(())
    }

    pub fn poll(&mut self) -> Result<(), String> {
        self.poll_files();
        self.follow().map_err(|error| error.to_string())
    }

    /// It changes whenever there is news.
    pub fn headline(&self) -> Json {
        let [undo, redo] = self.reversible.map(|number| number.map(|number| self.mirror.summary(number)));
        json!({
            "revision": self.revision(),
            "edition": self.edition,
            "instance": self.instance,
            "undo": undo,
            "redo": redo,
            "store": self.home.describe(&self.review.model),
        })
    }

    /// All that a browser lacks which has the revision `since`.
    pub fn news(&self, since: Option<i64>) -> Json {
        let since = since.filter(|since| (self.epoch + 1..=self.revision()).contains(since));
        let mut news = self.headline();
        news["is_whole"] = since.is_none().into();
        news["parts"] = self.mirror.parts(since.map(|since| since - self.epoch));
        news["faults"] = self.review.faults.clone().into();
        let faces = self.faces.iter().filter(|(_, (changed, _))| since.is_none_or(|since| *changed > since));
        news["faces"] = faces.map(|(name, (_, face))| json!([name, face])).collect();
        if since.is_none() {
            news["ready"] = json!({ "models": ready_models(), "controls": ready_controls() });
        }
        news
    }

    fn finish(&mut self, outcome: Outcome, request: &Request) -> Result<Json, Refusal> {
        self.follow()?;
        let made = outcome.change.map(|change| self.epoch + change.number);
        Ok(json!({ "made": made, "news": self.news(request.since.or(Some(request.seen))) }))
    }

    pub fn edit(&mut self, mut request: Request) -> Result<Json, Refusal> {
        if !self.home.is_database() && request.seen <= self.epoch {
            return Err(stale("the files have changed meanwhile, and were loaded again"));
        }
        let outcome =
            self.repository.apply(std::mem::take(&mut request.edits), Some(request.seen - self.epoch))?;
        self.finish(outcome, &request)
    }

    /// Nobody takes back a change that they have not seen.
    pub fn reverse(&mut self, request: &Request, is_redo: bool) -> Result<Json, Refusal> {
        self.follow()?;
        if request.seen != self.revision() {
            return Err(stale(&format!(
                "the model has changed meanwhile: {}",
                self.mirror.summary(self.mirror.latest)
            )));
        }
        let number = self.reversible[usize::from(is_redo)];
        let number =
            number.ok_or_else(|| format!("there is nothing to {}", if is_redo { "redo" } else { "undo" }))?;
        let outcome = self.repository.undo(Some(number))?;
        self.finish(outcome, request)
    }

    pub fn open_instance(&mut self, name: &str) -> Result<Json, Refusal> {
        let found = self.mirror.all(&[Space::Instance]).find(|(_, instance)| instance.key.name == name);
        self.instance = found.ok_or_else(|| format!("there is no instance `{name}`"))?.0;
        Ok(json!(self.look_over()?))
    }

    /// The element at an address; without one, the whole model.
    pub fn element(&mut self, address: &str) -> Result<Element, Error> {
        match address {
            "" => Ok(self.review.model.root.clone()),
            _ => Ok(plain(&self.repository.get(address)?.1)),
        }
    }

    pub fn uses(&mut self, address: &str) -> Result<Vec<Fault>, Error> {
        self.repository.where_used(address)
    }

    pub fn review(&self) -> &Review {
        &self.review
    }

    /// The model of the instance with this name; without a name, that of the open one.
    pub fn draft_of(&mut self, instance: Option<&str>) -> Result<Draft, String> {
        let Some(name) = instance.filter(|name| !name.is_empty()) else { return self.draft() };
        let found = self.mirror.all(&[Space::Instance]).find(|(_, instance)| instance.key.name == name);
        let id = found.ok_or_else(|| format!("there is no instance `{name}`"))?.0;
        let review = Review::new(&mut self.repository, &self.mirror, id, !self.home.is_database());
        let review = review.map_err(|error| error.to_string())?;
        Draft::new(&review.model, self.edition, Box::new(review.locator()))
    }

    fn draft(&self) -> Result<Draft, String> {
        if self.mirror.get(self.instance).is_none() {
            return Err("there is no instance yet; open a template, and make one of it".to_owned());
        }
        Draft::new(&self.review.model, self.edition, Box::new(self.review.locator()))
    }
}

fn stale(reason: &str) -> Refusal {
    Refusal { kind: Some(ErrorKind::Stale), ..reason.to_owned().into() }
}

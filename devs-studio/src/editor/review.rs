//! The open instance as one document, with its structure and its faults.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use devs_codegen::__private::markup::{Element, SideFile};
use devs_codegen::__private::survey::Survey;
use devs_codegen::__private::{Fault, examine};
use devs_repository::__private::{Error, Key, Repository, Space};
use serde_json::{Value as Json, json};

use super::mirror::Mirror;

const SHARED: [Space; 2] = [Space::Template, Space::Type];

/// More would swamp the page, and mostly follow from the first.
const MOST_FAULTS: usize = 500;

#[derive(Clone, Default, PartialEq)]
pub struct Model {
    pub root: Element,
    pub side_files: Vec<SideFile>,
}

#[derive(Default)]
pub struct Review {
    pub model: Model,
    /// Of the model, and then of the whole repository if that holds more.
    surveys: Vec<Arc<Survey>>,
    pub faults: Vec<Json>,
    /// The id of the declaration that each child of the root stands in, and its place there.
    origins: Vec<(i64, Option<usize>)>,
    instance: i64,
}

impl Model {
    /// Adds the declarations that it lacks, and tells whether there were any.
    fn complete(&mut self, mirror: &Mirror) -> bool {
        let present: HashSet<_> = self.root.children.iter().filter_map(Key::of).collect();
        let count = self.root.children.len();
        let missing = mirror.all(&SHARED).filter(|(_, declaration)| !present.contains(&declaration.key));
        self.root.children.extend(missing.map(|(_, declaration)| declaration.element.clone()));
        for (_, file) in mirror.all(&[Space::File]) {
            if self.side_files.iter().all(|known| known.name != file.key.name) {
                let (name, text) = (file.key.name.clone(), file.element.text.clone());
                self.side_files.push(SideFile { name, text, origin: None });
            }
        }
        self.root.children.len() > count
    }

    fn origins(&self, mirror: &Mirror, instance: i64) -> Vec<(i64, Option<usize>)> {
        let ids: HashMap<_, _> =
            mirror.all(&SHARED).map(|(id, declaration)| (&declaration.key, id)).collect();
        let mut own = 0..mirror.get(instance).map_or(0, |declaration| declaration.element.children.len());
        let origin = |child| match Key::of(child).and_then(|key| ids.get(&key)) {
            Some(&id) => (id, None),
            None => (instance, own.next()),
        };
        self.root.children.iter().map(origin).collect()
    }
}

impl Review {
    /// The model of a file `is_all` that there is, used or not.
    pub fn new(
        repository: &mut Repository,
        mirror: &Mirror,
        instance: i64,
        is_all: bool,
    ) -> Result<Self, Error> {
        let mut review = Self { instance, ..Self::default() };
        if let Some(declaration) = mirror.get(instance) {
            let document = repository.export(&declaration.key.to_string())?;
            review.model = Model { root: document.root, side_files: document.side_files };
            if is_all {
                review.model.complete(mirror);
            }
            let examined = examine(&review.model.root, &review.model.side_files);
            review.origins = review.model.origins(mirror, instance);
            review.faults =
                examined.faults.iter().take(MOST_FAULTS).map(|fault| review.locate(fault)).collect();
            review.surveys.push(Arc::new(examined.survey));
        } else {
            review.model.root = Element::new("devs").with("version", "1").with("top", "");
        }
        if !is_all {
            review.examine_the_rest(mirror);
        }
        Ok(review)
    }

    fn examine_the_rest(&mut self, mirror: &Mirror) {
        let (mut whole, count) = (self.model.clone(), self.model.root.children.len());
        if !whole.complete(mirror) {
            return;
        }
        let helpers = mirror.all(&[Space::Instance]).flat_map(|(_, other)| other.element.all("rust"));
        whole.root.children.extend(helpers.cloned());
        let (examined, origins) =
            (examine(&whole.root, &whole.side_files), whole.origins(mirror, self.instance));
        let is_elsewhere = |fault: &&Fault| {
            fault.trail.first().is_some_and(|&first| first >= count && origins[first].0 != self.instance)
        };
        for fault in examined.faults.iter().filter(is_elsewhere).take(MOST_FAULTS) {
            let mut located = locate(fault, &origins, self.instance);
            located["is_elsewhere"] = true.into();
            self.faults.push(located);
        }
        self.surveys.push(Arc::new(examined.survey));
    }

    fn locate(&self, fault: &Fault) -> Json {
        locate(fault, &self.origins, self.instance)
    }

    /// Locates faults in this model even when the editor has moved on.
    pub fn locator(&self) -> impl Fn(&Fault) -> Json + Send + Sync + use<> {
        let (origins, instance) = (self.origins.clone(), self.instance);
        move |fault| locate(fault, &origins, instance)
    }

    pub fn survey_with(&self, template: &str) -> Arc<Survey> {
        let knows = |survey: &&Arc<Survey>| survey.models.iter().any(|model| model.name == template);
        self.surveys.iter().find(knows).or(self.surveys.last()).cloned().unwrap_or_default()
    }

    pub fn widest_survey(&self) -> Arc<Survey> {
        self.surveys.last().cloned().unwrap_or_default()
    }

    /// The ports and parameters of each model, with types that are spelt alike if they are equal.
    pub fn faces(&self) -> BTreeMap<String, Json> {
        let models = self.surveys.iter().rev().flat_map(|survey| {
            survey
                .models
                .iter()
                .enumerate()
                .map(|(id, model)| (model, &survey.models[survey.default_member(id)]))
        });
        let faces = models.map(|(model, member)| {
            let face =
                json!({ "inputs": model.inputs, "outputs": model.outputs, "parameters": member.parameters });
            (model.name.clone(), face)
        });
        faces.collect()
    }
}

/// The fault with the id of its declaration, and its trail from there.
fn locate(fault: &Fault, origins: &[(i64, Option<usize>)], instance: i64) -> Json {
    let (id, trail) =
        match fault.trail.split_first().and_then(|(&first, rest)| Some((origins.get(first)?, rest))) {
            Some((&(id, place), rest)) if id != instance || place.is_some() => {
                (id, place.into_iter().chain(rest.iter().copied()).collect())
            }
            _ => (instance, Vec::new()),
        };
    let mut located = json!(Fault { trail, ..fault.clone() });
    located["declaration"] = id.into();
    located
}

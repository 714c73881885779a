//! An instance as one document, with its structure and its faults.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use devs_repository::__private::{Error, Key, Repository, Space};
use devs_tools::markup::{Element, SideFile};
use devs_tools::survey::Survey;
use devs_tools::{Examination, Fault, examine};
use serde_json::{Value as Json, json};

use super::document::Document;
use super::loose_ends::with_stand_ins;
use super::mirror::Mirror;
use crate::files::layout::{is_side_file, joined};
use crate::tree::{Id, value};

const SHARED: [Space; 2] = [Space::Template, Space::Type];

/// More would swamp the page, and mostly follow from the first.
const MOST_FAULTS: usize = 500;

#[derive(Clone, Default)]
pub struct Model {
    pub root: Element,
    pub side_files: Vec<SideFile>,
}

#[derive(Default)]
pub struct Review {
    pub model: Arc<Model>,
    /// The same for two reviews just if they would run the same.
    pub edition: u64,
    /// Of the model, and then of the whole repository if that holds more.
    surveys: Vec<Arc<Survey>>,
    pub faults: Vec<Json>,
}

fn side_file(file: &Element) -> SideFile {
    SideFile::new(file.name().to_owned(), file.text.clone())
}

impl Model {
    /// The declarations of a model in memory, as one document.
    pub fn of(declarations: &[Element]) -> Self {
        let side_files = declarations.iter().filter(|it| is_side_file(it)).map(side_file).collect();
        Self { root: joined(declarations), side_files }
    }

    /// Adds the declarations that it lacks, and tells whether there were any.
    fn complete(&mut self, mirror: &Mirror) -> bool {
        let present: HashSet<_> = self.root.children.iter().filter_map(Key::of).collect();
        let count = self.root.children.len();
        let missing = mirror.all(&SHARED).filter(|declaration| !present.contains(&declaration.key));
        self.root.children.extend(missing.map(|declaration| declaration.element.clone()));
        for file in mirror.all(&[Space::File]) {
            if self.side_files.iter().all(|known| known.name != file.key.name) {
                self.side_files.push(side_file(&file.element));
            }
        }
        self.root.children.len() > count
    }

    /// The fault with the id of its element, and with what stands at its place there.
    pub fn locate(&self, fault: &Fault) -> Json {
        let mut line = (0..=fault.trail.len()).filter_map(|depth| self.root.at(&fault.trail[..depth]));
        let element = line.rfind(|element| element.id != 0).unwrap_or(&self.root);
        let mut located = json!(fault);
        located["element"] = element.id.into();
        located["written"] = value(element, fault.attribute.as_deref().unwrap_or("text")).into();
        located
    }

    /// The reader gives up at a lost file or a foreign root, so the structure is then read without those.
    fn examine(&self) -> Examination {
        let mut examined = examine(&self.root, &self.side_files);
        if examined.survey.models.is_empty() && !examined.faults.is_empty() {
            let mut rest = Element { tag: "devs".to_owned(), ..self.root.clone() };
            let names_more = |it: &Element| it.tag == "include" || it.tag == "rust";
            rest.children.retain(|child| !names_more(child));
            for child in &mut rest.children {
                ["src", "use"].into_iter().for_each(|it| child.unset(it));
                child.children.retain(|it| it.tag != "table");
            }
            examined.survey = examine(&rest, &[]).survey;
        }
        examined
    }
}

impl Review {
    fn new(model: Model, explain: impl Fn(&Model, &mut Fault)) -> Self {
        let (Examination { survey, mut faults }, mut hasher) = (model.examine(), DefaultHasher::new());
        faults.truncate(MOST_FAULTS);
        faults.iter_mut().for_each(|fault| explain(&model, fault));
        hasher.write_i64(model.root.id);
        hasher.write(model.root.to_xml().as_bytes());
        model.side_files.iter().for_each(|file| hasher.write(file.text.as_bytes()));
        let faults = faults.iter().map(|fault| model.locate(fault)).collect();
        // A number in a browser has 53 bits.
        Self {
            model: Arc::new(model),
            edition: hasher.finish() >> 11,
            surveys: vec![Arc::new(survey)],
            faults,
        }
    }

    /// The model of a file is all that there is, used or not.
    pub fn of_document(document: &Document) -> Self {
        Self::new(Model::of(&document.model), |model, fault| {
            let link = fault.attribute.as_deref().filter(|name| matches!(*name, "href" | "src"));
            let link = link.and_then(|name| model.root.at(&fault.trail)?.get(name));
            if let Some(reason) = link.and_then(|link| document.files.why_lost(link)) {
                let mut lines = reason.lines().map(|line| line.trim().trim_start_matches("--> ").to_owned());
                fault.title = lines.next().unwrap_or_default();
                fault.help = lines.take(1).collect();
            }
        })
    }

    pub fn of_instance(repository: &mut Repository, mirror: &Mirror, instance: Id) -> Result<Self, Error> {
        let mut review = Self::default();
        if let Some(declaration) = mirror.get(instance) {
            let document = repository.export(&declaration.key.to_string())?;
            let mut root = Element { id: instance, ..document.root };
            // The export has no ids, and the same elements in the mirror have.
            let shared: HashMap<_, _> = mirror.all(&SHARED).map(|it| (&it.key, &it.element)).collect();
            let mut own = declaration.element.children.iter();
            for child in &mut root.children {
                let known = Key::of(child).map_or_else(|| own.next(), |key| shared.get(&key).copied());
                known.into_iter().for_each(|known| child.clone_from(known));
            }
            review = Self::new(Model { root, side_files: document.side_files }, |_, _| {});
        } else {
            Arc::make_mut(&mut review.model).root = Element::new("devs").with("version", "1").with("top", "");
        }
        review.examine_the_rest(mirror);
        Ok(review)
    }

    fn examine_the_rest(&mut self, mirror: &Mirror) {
        let (mut whole, count) = (Model::clone(&self.model), self.model.root.children.len());
        if !whole.complete(mirror) {
            return;
        }
        let others = count..whole.root.children.len();
        let helpers = mirror.all(&[Space::Instance]).flat_map(|other| other.element.all("rust"));
        whole.root.children.extend(helpers.cloned());
        let examined = whole.examine();
        let is_elsewhere = |fault: &&Fault| fault.trail.first().is_some_and(|first| others.contains(first));
        for fault in examined.faults.iter().filter(is_elsewhere).take(MOST_FAULTS) {
            let mut located = whole.locate(fault);
            located["is_elsewhere"] = true.into();
            self.faults.push(located);
        }
        self.surveys.push(Arc::new(examined.survey));
    }

    /// What the diagram of a template is drawn from.
    pub fn survey_with(&self, template: &str) -> Survey {
        let knows = |survey: &&Arc<Survey>| survey.models.iter().any(|model| model.name == template);
        let survey = self.surveys.iter().find(knows).or(self.surveys.last());
        survey.map(|survey| with_stand_ins(survey, template)).unwrap_or_default()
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

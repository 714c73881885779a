//! Which models a path can lead to. Where structure changes while a model runs, it errs on the
//! side of more.

use std::collections::{BTreeSet, HashMap, HashSet};

use devs_tools::markup::Element;
use devs_tools::survey::{Model, Sort, Survey};

use crate::address::{Key, Space};
use crate::error::Result;
use crate::export::gathering::{Gathering, export};
use crate::names::mentions::As;
use crate::names::paths;
use crate::names::roles::Site;
use crate::store::Store;

/// Atomic and coupled models, as indexes of the survey.
pub(crate) type Models = BTreeSet<usize>;

/// The simulations that a declaration takes part in.
pub(crate) struct World {
    survey: Survey,
    pub tops: Models,
    /// The names that components get while a model runs, and what they may be.
    added: HashMap<String, Models>,
    ids: HashMap<String, usize>,
    /// By the name of a component, the models that declare one, and its model there.
    components: HashMap<String, HashMap<usize, Option<usize>>>,
    /// For each model, those that declare it as a component or as a member.
    holders: Vec<Models>,
}

impl World {
    pub fn around(store: &Store, key: &Key) -> Result<Self> {
        let (mut pending, mut seen, mut tops) = (vec![key.clone()], HashSet::new(), Vec::new());
        let document = if key.space == Space::Instance {
            export(store, key)?
        } else {
            let mut gathering = Gathering::new(store, false);
            while let Some(key) = pending.pop() {
                let (users, instances): (Vec<_>, Vec<_>) = store
                    .mentioning(As::Model, &key.name)?
                    .into_iter()
                    .partition(|user| user.space == Space::Template);
                tops.extend((users.is_empty() || !instances.is_empty()).then(|| key.name.clone()));
                pending.extend(users.into_iter().filter(|user| seen.insert(user.clone())));
                gathering.add(&key)?;
            }
            gathering.under(Element::new("devs").with("version", "1").with("top", &key.name))?
        };
        let mut world = Self::new(document.survey());
        let tops = tops
            .iter()
            .map(String::as_str)
            .chain(document.root.get("top").filter(|_| key.space == Space::Instance));
        world.tops = tops.flat_map(|top| world.named(top)).collect();
        let base = |text: &str| text[paths::Piece::at(text, 0..text.len()).name].to_owned();
        let (moves, others): (Vec<_>, Vec<_>) =
            document.root.descendants().partition(|each| each.tag == "moveModel");
        for operation in others.into_iter().filter(|each| matches!(&*each.tag, "addModel" | "replaceModel")) {
            let models = world.named(operation.get("model").unwrap_or_default());
            world.added.entry(base(operation.name())).or_default().extend(models);
        }
        let coupled = world.coupled();
        for operation in moves {
            let moved = world.inside(&coupled, &base(operation.name()));
            world
                .added
                .entry(base(operation.get("as").unwrap_or(operation.name())))
                .or_default()
                .extend(moved);
        }
        Ok(world)
    }

    fn new(survey: Survey) -> Self {
        let (mut ids, mut components) = (HashMap::new(), HashMap::<_, HashMap<_, _>>::new());
        let mut holders = vec![Models::new(); survey.models.len()];
        for (id, model) in survey.models.iter().enumerate() {
            ids.entry(model.name.clone()).or_insert(id);
            for component in &model.components {
                components.entry(component.name.clone()).or_default().insert(id, component.model);
            }
            let held = model.components.iter().filter_map(|component| component.model);
            held.chain(model.members.iter().copied()).for_each(|held| _ = holders[held].insert(id));
        }
        Self { survey, tops: Models::new(), added: HashMap::new(), ids, components, holders }
    }

    /// Whether a model has a `<component>` of this name.
    pub fn declares(&self, model: &Model, name: &str) -> bool {
        self.components.get(name).is_some_and(|holders| holders.contains_key(&self.ids[&model.name]))
    }

    pub fn model(&self, id: usize) -> &Model {
        &self.survey.models[id]
    }

    pub fn each<'a>(&'a self, models: &'a Models) -> impl Iterator<Item = &'a Model> {
        models.iter().map(|&id| self.model(id))
    }

    /// A model, or the members of a family.
    pub fn named(&self, name: &str) -> Models {
        self.ids.get(name).map(|&id| self.members(id)).unwrap_or_default()
    }

    pub fn members(&self, id: usize) -> Models {
        let mut all = closure(Models::from([id]), |id| self.model(id).members.iter().copied().collect());
        all.retain(|&id| self.model(id).sort != Sort::Family);
        all
    }

    fn coupled(&self) -> Models {
        (0..self.survey.models.len()).filter(|&id| self.model(id).sort == Sort::Coupled).collect()
    }

    /// What the components called `name`, or with `*` all of them, may be.
    pub fn inside(&self, holders: &Models, name: &str) -> Models {
        let (declared, added): (Models, Vec<_>) = if name == "*" {
            let components = self.each(holders).flat_map(|holder| &holder.components);
            (components.filter_map(|component| component.model).collect(), self.added.values().collect())
        } else {
            let declared = holders.iter().filter_map(|holder| *self.components.get(name)?.get(holder)?);
            (declared.collect(), self.added.get(name).into_iter().collect())
        };
        let may_grow = self.each(holders).any(|holder| holder.sort == Sort::Coupled);
        let added = added.into_iter().filter(|_| may_grow).flatten().copied();
        declared.into_iter().flat_map(|id| self.members(id)).chain(added).collect()
    }

    fn may_be_added(&self, models: &Models) -> bool {
        self.added.values().any(|added| !added.is_disjoint(models))
    }

    pub fn parents(&self, models: &Models) -> Models {
        if self.may_be_added(models) {
            return self.coupled();
        }
        let is_family = |id: &usize| self.model(*id).sort == Sort::Family;
        let with_families =
            closure(models.clone(), |id| self.holders[id].iter().copied().filter(is_family).collect());
        with_families.iter().flat_map(|&id| &self.holders[id]).copied().filter(|id| !is_family(id)).collect()
    }

    /// These models, and all that may hold them.
    pub fn upwards(&self, models: &Models) -> Models {
        let mut all = closure(models.clone(), |id| self.holders[id].clone());
        all.retain(|&id| self.model(id).sort != Sort::Family);
        if self.may_be_added(&all) { &all | &self.coupled() } else { all }
    }

    /// Where one name of a path leads.
    pub fn step(&self, from: &Models, name: &str) -> Models {
        match name {
            "." => from.clone(),
            ".." => self.parents(from),
            "**" => closure(from.clone(), |id| self.inside(&Models::from([id]), "*")),
            _ => self.inside(from, name),
        }
    }

    /// As `step`, where `self` is the component that is or holds the requester at `site`.
    pub fn step_from(&self, site: &Site, from: &Models, name: &str) -> Models {
        match name {
            "self" => &self.inside(from, "*") & &self.upwards(&self.named(site.line[0].name())),
            _ => self.step(from, name),
        }
    }

    pub fn follow(&self, from: &Models, text: &str, path: &[paths::Piece]) -> Models {
        path.iter().fold(from.clone(), |at, piece| self.step(&at, &text[piece.name.clone()]))
    }

    pub fn follow_text(&self, from: &Models, text: &str) -> Models {
        self.follow(from, text, &paths::models(text, 0..text.len()))
    }

    /// The coupled models into which a `<moveModel>` moves.
    pub fn destinations(&self, operation: &Element) -> Models {
        self.follow_text(&self.tops, operation.get("to").unwrap_or_default())
    }

    /// The coupled models on which the operation at `site` acts.
    pub fn acted_on(&self, site: &Site) -> Models {
        let requester = self.named(site.line[0].name());
        let Some(action) = site.inside(&["action"]) else { return self.parents(&requester) };
        let level = action.get("level").and_then(|level| level.parse().ok()).unwrap_or(1_usize).min(64);
        // The action's own path is being looked through, and not yet followed.
        let path = action.get("path").filter(|_| site.element().tag != "action").unwrap_or_default();
        match action.get("type").unwrap_or_default() {
            "relativePath" => self.follow_text(&self.parents(&requester), path),
            "absolutePath" => self.follow_text(&self.tops, path),
            "absoluteLevel" => {
                &(0..level).fold(self.tops.clone(), |at, _| self.inside(&at, "*")) & &self.upwards(&requester)
            }
            _ => (0..level).fold(requester, |at, _| self.parents(&at)),
        }
    }

    /// The names of all components and parameters.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let parameters = self.survey.models.iter().flat_map(|model| &model.parameters).map(|each| &each.name);
        self.components.keys().chain(self.added.keys()).chain(parameters).map(String::as_str)
    }
}

pub(crate) fn closure<T: Ord + Clone>(
    found: BTreeSet<T>,
    mut next: impl FnMut(T) -> BTreeSet<T>,
) -> BTreeSet<T> {
    try_closure(found, |item| Ok(next(item))).unwrap_or_default()
}

pub(crate) fn try_closure<T: Ord + Clone>(
    mut found: BTreeSet<T>,
    mut next: impl FnMut(T) -> Result<BTreeSet<T>>,
) -> Result<BTreeSet<T>> {
    let mut pending: Vec<_> = found.iter().cloned().collect();
    while let Some(item) = pending.pop() {
        pending.extend(next(item)?.into_iter().filter(|further| found.insert(further.clone())));
    }
    Ok(found)
}

//! Parameter values and family members that are chosen from outside.

use super::Kernel;
use super::warnings::{Given, spelt};
use crate::model::kinds::{Blueprint, Body};
use crate::{Error, Kinds};
use devs_core::errors::suggest::hint;
use devs_core::info::{Shape, VariableRole, member_kinds, parameters};
use devs_core::structure::pattern::{Miss, Pattern};
use devs_core::structure::{NodeId, Place};

const MOST_LEVELS_SUGGESTED: usize = 8;

pub(super) struct Setting {
    pub pattern: Pattern,
    pub value: String,
    pub is_used: bool,
}

impl Setting {
    pub fn text(&self) -> String {
        format!("{}={}", self.pattern.text, self.value)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::argument(format!("`{}`: {cause}", self.text()))
    }
}

#[derive(Default)]
pub(super) struct Settings {
    pub values: Vec<Setting>,
    pub choices: Vec<Setting>,
}

impl Settings {
    pub fn new(values: Vec<(String, String)>, choices: Vec<(String, String)>) -> Result<Self, Error> {
        let parse = |pairs: Vec<(String, String)>, pattern: fn(&str) -> Result<Pattern, String>| {
            let settings = pairs.into_iter().map(|(target, value)| {
                Ok(Setting { pattern: pattern(&target).map_err(Error::argument)?, value, is_used: false })
            });
            settings.collect::<Result<Vec<_>, Error>>()
        };
        let settings = Self {
            values: parse(values, Pattern::of_members)?,
            choices: parse(choices, Pattern::of_models)?,
        };
        match settings.values.iter().find(|setting| setting.pattern.member.is_none()) {
            Some(setting) => Err(setting.error("a parameter's name must follow the path, after a dot")),
            None => Ok(settings),
        }
    }
}

impl<K: Kinds> Kernel<K> {
    /// `given` is there for a model that a change itself adds.
    pub(super) fn apply_settings(
        &mut self,
        place: Place,
        model: &mut Blueprint<K>,
        given: Option<Given>,
    ) -> Result<(), Error> {
        for (parameter, name) in parameters(model.entry().info.variables) {
            let (mut before, mut last) = (None, None);
            for (number, setting) in self.settings.values.iter_mut().enumerate() {
                if setting.pattern.accepts_member(name)
                    && setting.pattern.matches_place(&self.structure.tree, place)
                {
                    if given.is_some() && last.replace(number).is_none() {
                        before = spelt(model.inspect(), parameter);
                    }
                    setting.is_used = true;
                    model.set(name, &setting.value).map_err(|cause| setting.error(cause))?;
                }
            }
            if let (Some(before), Some(last), Some(given)) = (before, last, given) {
                self.warn_of_beaten_change(last, (place, model), (parameter, &before), given);
            }
        }
        Ok(())
    }

    /// The member that stands for a family at `place`: the last one chosen, or else the first.
    pub(super) fn choose_member(
        &mut self,
        place: Place,
        mut model: Blueprint<K>,
    ) -> Result<Blueprint<K>, Error> {
        while let Body::Family(presets) = model.body {
            let mut chosen = 0;
            for choice in &mut self.settings.choices {
                let member = member_kinds(K::MODELS, model.kind)
                    .position(|member| offers::<K>(member as u16, &choice.value));
                if let Some(member) =
                    member.filter(|_| choice.pattern.matches_place(&self.structure.tree, place))
                {
                    (chosen, choice.is_used) = (member, true);
                }
            }
            let member = Blueprint::members(model.kind, presets).nth(chosen);
            model = member.ok_or_else(|| {
                self.fault(crate::ErrorKind::Structure, place.parent, "a family has no members")
            })?;
        }
        Ok(model)
    }

    /// Refuses the settings that have matched nothing and never can.
    pub(super) fn check_settings(&self, may_grow: bool) -> Result<(), Error> {
        for setting in self.settings.values.iter().filter(|setting| !setting.is_used) {
            let is_declared = K::MODELS
                .iter()
                .flat_map(|entry| parameters(entry.info.variables))
                .any(|(_, name)| setting.pattern.accepts_member(name));
            if !(may_grow && is_declared) || setting.pattern.is_top() {
                return Err(setting.error(self.why_unset(&setting.pattern)));
            }
        }
        for choice in self.settings.choices.iter().filter(|choice| !choice.is_used) {
            let members = || {
                (0..K::MODELS.len() as u16)
                    .flat_map(|kind| member_kinds(K::MODELS, kind))
                    .map(|member| K::MODELS[member].name())
            };
            if !members().any(|member| member == choice.value) {
                return Err(choice.error(format_args!(
                    "no family has a member `{}`{}",
                    choice.value,
                    hint(&choice.value, members())
                )));
            }
            if !may_grow {
                return Err(choice.error(self.why_unchosen(choice)));
            }
        }
        Ok(())
    }

    fn why_unchosen(&self, choice: &Setting) -> String {
        match choice.pattern.find(&self.structure.tree, &[]) {
            Ok(_) => format!("no component there is of a family with the member `{}`", choice.value),
            Err(miss) => miss.explain(&self.structure.tree),
        }
    }

    /// A control's name stands where that of a component of the top model may.
    fn why_no_owner(&self, miss: &Miss) -> String {
        let explained = miss.explain(&self.structure.tree);
        match miss.parents == [NodeId::ROOT] && !explained.ends_with('?') {
            true => explained + &hint(miss.name.base(), self.controls.names()),
            false => explained,
        }
    }

    pub fn why_absent(&self, path: &str) -> Option<String> {
        let miss = Pattern::of_models(path).ok()?.find(&self.structure.tree, &[]).err()?;
        Some(self.why_no_owner(&miss))
    }

    fn why_unset(&self, pattern: &Pattern) -> String {
        let (tree, name) = (&self.structure.tree, pattern.member.as_deref().unwrap_or_default());
        let nodes = match pattern.find(tree, &[]) {
            Ok(nodes) => nodes,
            Err(miss) => return self.why_no_owner(&miss),
        };
        let variables = |node: NodeId| self.structure.catalog.info(tree.node(node).kind).variables;
        let namesake = |node| variables(node).iter().find(|known| known.name == name).map(|known| known.role);
        match nodes.iter().find_map(|&node| namesake(node).map(|role| (tree.label(node), role))) {
            Some((owner, VariableRole::Parameter)) => return format!("{owner} was not created at that path"),
            Some((owner, _)) => {
                return format!("`{name}` is a state variable of {owner}, and only parameters can be set");
            }
            None => {}
        }
        let known = nodes.iter().take(1000).flat_map(|&node| parameters(variables(node)));
        let mut help = hint(name, known.map(|(_, name)| name));
        if help.is_empty() {
            let mut below = tree.subtree(nodes[0]).into_iter();
            let owner = below.find(|&node| namesake(node) == Some(VariableRole::Parameter));
            help = owner.map_or_else(String::new, |owner| {
                format!("; did you mean `{}.{name}`?", self.pattern_of_its_like(pattern, nodes[0], owner))
            });
        }
        let subject = if pattern.is_top() || nodes.len() == 1 {
            tree.label(nodes[0]) + " has no"
        } else {
            "no model there has a".to_owned()
        };
        format!("{subject} parameter `{name}`{help}")
    }

    /// The path of `pattern`, which has matched `root`, continued to `node` with any index on the way.
    fn pattern_of_its_like(&self, pattern: &Pattern, root: NodeId, node: NodeId) -> String {
        let tree = &self.structure.tree;
        let names =
            tree.self_and_ancestors(node).take_while(|&node| node != root).map(|node| tree.name(node));
        let mut levels: Vec<_> =
            names.map(|name| name.base().to_owned() + name.index().map_or("", |_| "[*]")).collect();
        if levels.len() > MOST_LEVELS_SUGGESTED {
            levels.splice(1.., ["**".to_owned()]);
        }
        levels
            .extend(pattern.text.rsplit_once('.').filter(|_| !pattern.is_top()).map(|(path, _)| path.into()));
        levels.reverse();
        levels.join("/")
    }

    /// The settings that no model has matched so far.
    pub fn unused_settings(&self) -> Vec<String> {
        let all = self.settings.values.iter().chain(&self.settings.choices);
        all.filter(|setting| !setting.is_used).map(Setting::text).collect()
    }

    pub fn why_unused(&self, setting: &str) -> Option<String> {
        let is_meant = |known: &&Setting| !known.is_used && known.text() == setting;
        let value = self.settings.values.iter().find(is_meant).map(|value| self.why_unset(&value.pattern));
        value.or_else(|| self.settings.choices.iter().find(is_meant).map(|choice| self.why_unchosen(choice)))
    }
}

/// Whether the model `kind` is called `name`, or is a family that leads to one that is.
fn offers<K: Kinds>(kind: u16, name: &str) -> bool {
    let entry = &K::MODELS[usize::from(kind)];
    K::MODELS.iter().any(|alias| alias.type_id == entry.type_id && alias.name() == name)
        || matches!(entry.info.shape, Shape::Family { .. })
            && member_kinds(K::MODELS, kind).any(|member| offers::<K>(member as u16, name))
}

//! Parameter values and family members that are chosen from outside.

use super::Kernel;
use crate::model::info::{Shape, parameters};
use crate::model::kinds::{Blueprint, Body, member_kinds};
use crate::pattern::Pattern;
use crate::structure::{NodeId, Place};
use crate::suggest::hint;
use crate::{Error, Kinds};

pub(super) struct Setting {
    pub pattern: Pattern,
    pub value: String,
    pub is_used: bool,
}

impl Setting {
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::argument(format!("`{}={}`: {cause}", self.pattern.text, self.value))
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
    pub(super) fn apply_settings(&mut self, place: Place, model: &mut Blueprint<K>) -> Result<(), Error> {
        for setting in &mut self.settings.values {
            let name = parameters(model.entry().info.variables)
                .map(|(_, name)| name)
                .find(|name| setting.pattern.accepts_member(name));
            if let Some(name) = name.filter(|_| setting.pattern.matches_place(&self.structure.tree, place)) {
                setting.is_used = true;
                model.set(name, &setting.value).map_err(|cause| setting.error(cause))?;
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
                let tree = &self.structure.tree;
                let miss = choice.pattern.find(tree, &[]).err().map(|miss| miss.explain(tree));
                return Err(choice.error(miss.unwrap_or_else(|| {
                    format!("no component there is of a family with the member `{}`", choice.value)
                })));
            }
        }
        Ok(())
    }

    fn why_unset(&self, pattern: &Pattern) -> String {
        let (tree, name) = (&self.structure.tree, pattern.member.as_deref().unwrap_or_default());
        let nodes = match pattern.find(tree, &[]) {
            Ok(nodes) => nodes,
            Err(miss) if miss.parents == [NodeId::ROOT] => {
                let near_control = hint(miss.name.base(), self.controls.names());
                let explained = miss.explain(tree);
                return if explained.ends_with('?') { explained } else { explained + &near_control };
            }
            Err(miss) => return miss.explain(tree),
        };
        let of = |node: NodeId| {
            parameters(self.structure.catalog.info(tree.node(node).kind).variables).map(|(_, name)| name)
        };
        let mut help = hint(name, nodes.iter().take(1000).flat_map(|&node| of(node)));
        if help.is_empty() {
            let owner = tree.subtree(nodes[0]).into_iter().find(|&node| of(node).any(|known| known == name));
            help = owner.map_or_else(String::new, |owner| {
                format!("; did you mean `{}.{name}`?", tree.short_path(owner))
            });
        }
        let subject = if pattern.is_top() || nodes.len() == 1 {
            tree.label(nodes[0]) + " has no"
        } else {
            "no model there has a".to_owned()
        };
        format!("{subject} parameter `{name}`{help}")
    }

    /// The settings that no model has matched so far.
    pub fn unused_settings(&self) -> Vec<String> {
        let all = self.settings.values.iter().chain(&self.settings.choices);
        all.filter(|setting| !setting.is_used)
            .map(|setting| format!("{}={}", setting.pattern.text, setting.value))
            .collect()
    }
}

/// Whether the model `kind` is called `name`, or is a family that leads to one that is.
fn offers<K: Kinds>(kind: u16, name: &str) -> bool {
    let entry = &K::MODELS[usize::from(kind)];
    K::MODELS.iter().any(|alias| alias.type_id == entry.type_id && alias.name() == name)
        || matches!(entry.info.shape, Shape::Family { .. })
            && member_kinds(K::MODELS, kind).any(|member| offers::<K>(member as u16, name))
}

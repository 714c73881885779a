//! Refusing the settings that match nothing, and explaining what may have been meant.

use devs_core::errors::suggest::hint;
use devs_core::info::{VariableRole, member_kinds, parameters};
use devs_core::structure::pattern::{Miss, Pattern};
use devs_core::structure::{NodeId, Structure};

use super::settings::{Setting, Settings};
use crate::Error;
use crate::kernel::controls::Registry;

const MOST_LEVELS_SUGGESTED: usize = 8;

/// The settings, and all that their paths can name.
pub struct SettingsReview<'a> {
    pub settings: &'a Settings,
    pub structure: &'a Structure,
    pub controls: &'a Registry,
}

impl SettingsReview<'_> {
    /// Refuses the settings that have matched nothing and never can.
    pub fn check(&self, may_grow: bool) -> Result<(), Error> {
        let models = self.structure.catalog.models;
        for setting in self.settings.values.iter().filter(|setting| !setting.is_used) {
            let mut declared = models.iter().flat_map(|entry| parameters(entry.info.variables));
            let may_match_later = may_grow && declared.any(|(_, name)| setting.pattern.accepts_member(name));
            if !may_match_later || setting.pattern.is_top() {
                return Err(setting.error(&self.why_unset(&setting.pattern)));
            }
        }
        for choice in self.settings.choices.iter().filter(|choice| !choice.is_used) {
            let members = (0..models.len() as u16).flat_map(|kind| member_kinds(models, kind));
            let (names, wanted): (Vec<_>, _) =
                (members.map(|member| models[member].name()).collect(), &*choice.value);
            if !names.contains(&wanted) {
                return Err(
                    choice.error(&format!("no family has a member `{wanted}`{}", hint(wanted, names)))
                );
            }
            if !may_grow {
                return Err(choice.error(&self.why_unchosen(choice)));
            }
        }
        Ok(())
    }

    /// The settings that no model has matched so far.
    pub fn unused(&self) -> Vec<String> {
        let all = self.settings.values.iter().chain(&self.settings.choices);
        all.filter(|setting| !setting.is_used).map(Setting::text).collect()
    }

    pub fn why_unused(&self, setting: &str) -> Option<String> {
        let is_meant = |known: &&Setting| !known.is_used && known.text() == setting;
        let value = self.settings.values.iter().find(is_meant).map(|value| self.why_unset(&value.pattern));
        value.or_else(|| self.settings.choices.iter().find(is_meant).map(|choice| self.why_unchosen(choice)))
    }

    pub fn why_absent(&self, path: &str) -> Option<String> {
        let miss = Pattern::of_models(path).ok()?.find(&self.structure.tree, &[]).err()?;
        Some(self.why_no_owner(&miss))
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

    fn why_unset(&self, pattern: &Pattern) -> String {
        let (tree, name) = (&self.structure.tree, pattern.member.as_deref().unwrap_or_default());
        let nodes = match pattern.find(tree, &[]) {
            Ok(nodes) => nodes,
            Err(miss) => return self.why_no_owner(&miss),
        };
        let variables = |node: NodeId| self.structure.info(node).variables;
        let role_in = |node| variables(node).iter().find(|known| known.name == name).map(|known| known.role);
        match nodes.iter().find_map(|&node| role_in(node).map(|role| (tree.label(node), role))) {
            Some((owner, VariableRole::Parameter)) => return format!("{owner} was not created at that path"),
            Some((owner, _)) => {
                return format!("`{name}` is a state variable of {owner}, and only parameters can be set");
            }
            None => {}
        }
        let known = nodes.iter().take(1000).flat_map(|&node| parameters(variables(node)));
        let mut help = hint(name, known.map(|(_, name)| name));
        if help.is_empty() && !pattern.fields.is_empty() {
            help = "; `/` joins levels, and one `.` comes before a name".to_owned();
        } else if help.is_empty() {
            let mut below = tree.subtree(nodes[0]).into_iter();
            let owner = below.find(|&node| role_in(node) == Some(VariableRole::Parameter));
            help = owner.map_or_else(String::new, |owner| {
                format!("; did you mean `{}.{name}`?", self.generalised_path(pattern, nodes[0], owner))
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
    fn generalised_path(&self, pattern: &Pattern, root: NodeId, node: NodeId) -> String {
        let tree = &self.structure.tree;
        let names =
            tree.self_and_ancestors(node).take_while(|&node| node != root).map(|node| tree.name(node));
        let mut levels: Vec<_> =
            names.map(|name| name.base().to_owned() + name.index().map_or("", |_| "[*]")).collect();
        if levels.len() > MOST_LEVELS_SUGGESTED {
            levels.splice(1.., ["**".to_owned()]);
        }
        levels.extend(
            pattern.text[..pattern.text.len() - pattern.fields.len()]
                .rsplit_once('.')
                .filter(|_| !pattern.is_top())
                .map(|(path, _)| path.into()),
        );
        levels.reverse();
        levels.join("/")
    }
}

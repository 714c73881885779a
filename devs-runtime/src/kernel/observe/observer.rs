//! What one observer picks.

use devs_core::errors::suggest::hint;
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{NodeId, Structure, Tree};

use crate::Error;

pub struct Observer(Vec<Watch>);

/// One pattern, read both as models and as their ports and variables.
struct Watch {
    models: Option<Pattern>,
    members: Pattern,
}

impl Observer {
    pub fn new(patterns: &[&str]) -> Result<Self, Error> {
        let watch = |text: &&str| {
            let members = Pattern::of_members(text).map_err(|cause| part_of_variable(text).unwrap_or(cause));
            Ok(Watch { models: Pattern::of_models(text).ok(), members: members.map_err(Error::argument)? })
        };
        patterns.iter().map(watch).collect::<Result<_, _>>().map(Self)
    }

    /// An empty `member` asks for the whole model.
    pub(super) fn picks(&self, tree: &Tree, node: NodeId, member: &str) -> bool {
        self.0.iter().any(|Watch { models, members }| {
            models.as_ref().is_some_and(|models| models.matches(tree, node))
                || members.accepts_member(member) && members.matches(tree, node)
        })
    }

    pub(super) fn picks_whole(&self, tree: &Tree, node: NodeId) -> bool {
        self.0.iter().any(|watch| watch.models.as_ref().is_some_and(|models| models.matches(tree, node)))
    }

    /// Whether it picks the model, or one of its variables.
    pub(super) fn watches(&self, structure: &Structure, node: NodeId) -> bool {
        let (tree, variables) = (&structure.tree, structure.info(node).variables);
        self.picks(tree, node, "") || variables.iter().any(|variable| self.picks(tree, node, variable.name))
    }

    /// If the structure `may_grow`, only what no kind of model could have is refused.
    pub(super) fn check(&self, structure: &Structure, may_grow: bool) -> Result<(), Error> {
        for Watch { models, members } in &self.0 {
            let mut ports = structure.catalog.models.iter().flat_map(|entry| entry.info.ports);
            if let Some((base, _)) = members.member.as_deref().and_then(|member| member.split_once('['))
                && !ports.any(|port| port.is_array && port.name == base)
            {
                return Err(Error::argument(part_of_variable(&members.text).unwrap_or_default()));
            } else if may_grow {
                continue;
            }
            let as_models = |cause| match models {
                Some(pattern) => structure.declared_models(pattern).map(drop),
                None => Err(cause),
            };
            let checked = check_members(structure, members).or_else(as_models);
            checked.map_err(|cause| Error::argument(members.matches_nothing(&cause)))?;
        }
        Ok(())
    }
}

fn check_members(structure: &Structure, pattern: &Pattern) -> Result<(), String> {
    let nodes = structure.declared_models(pattern)?;
    let names = || {
        nodes.iter().flat_map(|&node| {
            let variables = structure.info(node).variables.iter().map(|variable| variable.name);
            structure.ports(node).map(|port| &*structure.spec(port).name).chain(variables)
        })
    };
    if nodes.is_empty() || names().any(|name| pattern.accepts_member(name)) {
        return Ok(());
    }
    let wanted = pattern.member.as_deref().unwrap_or("*");
    Err(format!("there is no port or variable `{wanted}`{}", hint(wanted, names().take(10_000))))
}

/// Explains a pattern that goes on into a variable, as a measure may.
fn part_of_variable(text: &str) -> Option<String> {
    let (path, rest) = text.split_once('.')?;
    let whole = format!("{path}.{}", rest.split_once(['.', '['])?.0);
    Pattern::of_members(&whole).ok()?;
    Some(format!(
        "`{text}` goes on after a variable, which is traced whole: watch `{whole}`, or join levels with `/`"
    ))
}

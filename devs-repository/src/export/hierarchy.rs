//! The instance template: the whole tree below a template, with every alternative in it.

use devs_tools::survey::{Sort, Survey};
use serde::Serialize;

/// A tree may be exponentially larger than its templates, so it ends after this many nodes.
const MOST_NODES: usize = 20_000;

/// One line of the tree.
#[derive(Clone, Debug, Serialize)]
pub struct Node {
    /// 0 for the top.
    pub depth: usize,
    /// The component's name; absent for the top, and for a member of the family above it.
    pub component: Option<String>,
    /// As flags spell it, with `[*]` for a component that has a count.
    pub path: String,
    /// Its template.
    pub model: String,
    /// What that is.
    pub sort: Sort,
    /// Its multiplicity, as written.
    pub count: Option<String>,
    /// The condition under which it exists.
    pub guard: Option<String>,
    /// Its template stands above it too, and is not opened again.
    pub is_recursive: bool,
}

/// A tree, depth first.
#[derive(Clone, Debug, Serialize)]
pub struct Hierarchy {
    /// Its lines.
    pub nodes: Vec<Node>,
    /// There were more than fit.
    pub is_abridged: bool,
}

/// A place where an instance chooses among the members of a family.
#[derive(Clone, Debug, Serialize)]
pub struct Choice {
    /// The component.
    pub path: String,
    /// The family.
    pub family: String,
    /// The first is the default.
    pub members: Vec<String>,
    /// The choices above it, as path and member, under which it arises.
    pub under: Vec<(String, String)>,
}

impl Hierarchy {
    /// Below the survey's model `top`.
    pub fn new(survey: &Survey, top: usize) -> Self {
        let (mut nodes, mut line) = (Vec::new(), Vec::new());
        let mut pending = vec![(0, top, None, String::new())];
        while let Some((depth, id, component, path)) = pending.pop_if(|_| nodes.len() < MOST_NODES) {
            line.truncate(depth);
            let (model, is_recursive) = (&survey.models[id], line.contains(&id));
            line.push(id);
            let parts = model.components.iter().filter_map(|part| {
                let (slash, index) =
                    (if path.is_empty() { "" } else { "/" }, if part.count.is_some() { "[*]" } else { "" });
                Some((depth + 1, part.model?, Some(part), format!("{path}{slash}{}{index}", part.name)))
            });
            let members = model.members.iter().map(|&member| (depth + 1, member, None, path.clone()));
            pending.extend(parts.chain(members).rev().filter(|_| !is_recursive));
            nodes.push(Node {
                depth,
                component: component.map(|own| own.name.clone()),
                path,
                model: model.name.clone(),
                sort: model.sort,
                count: component.and_then(|own| own.count.clone()),
                guard: component.and_then(|own| own.guard.clone()),
                is_recursive,
            });
        }
        Self { nodes, is_abridged: !pending.is_empty() }
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        let depth = self.nodes[parent].depth;
        let below = (parent + 1..self.nodes.len()).take_while(move |&at| self.nodes[at].depth > depth);
        below.filter(move |&at| self.nodes[at].depth == depth + 1)
    }

    /// Each place where a member can be chosen.
    pub fn choices(&self) -> Vec<Choice> {
        let (mut line, mut choices) = (Vec::<&Node>::new(), Vec::new());
        for (at, node) in self.nodes.iter().enumerate() {
            line.truncate(node.depth);
            line.push(node);
            if node.sort == Sort::Family && !node.is_recursive {
                let chosen = line.windows(2).filter(|pair| pair[0].sort == Sort::Family);
                choices.push(Choice {
                    path: node.path.clone(),
                    family: node.model.clone(),
                    members: self.children(at).map(|member| self.nodes[member].model.clone()).collect(),
                    under: chosen.map(|pair| (pair[1].path.clone(), pair[1].model.clone())).collect(),
                });
            }
        }
        choices
    }

    /// In how many ways the members can be chosen, alike for all instances of a counted component.
    pub fn alternatives(&self) -> u128 {
        // The ways of the subtrees that are complete so far, with their depths.
        let mut done: Vec<(usize, u128)> = Vec::new();
        for node in self.nodes.iter().rev() {
            let first = done.partition_point(|&(depth, _)| depth <= node.depth);
            let parts = done.split_off(first).into_iter().map(|(_, ways)| ways);
            let ways = match node.sort {
                Sort::Family => parts.fold(0, u128::saturating_add).max(1),
                _ => parts.fold(1, u128::saturating_mul),
            };
            done.push((node.depth, ways));
        }
        done.pop().map_or(1, |(_, ways)| ways)
    }
}

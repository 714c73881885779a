//! How declarations and their elements are named: `Server/phase:busy/timeout:2`.

use std::collections::HashMap;
use std::fmt;

use devs_core::errors::suggest::hint;
use devs_tools::markup::{Element, top_form};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// A name space of the repository.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Space {
    /// Atomic and coupled models, and families.
    Template,
    /// Structs and enums.
    Type,
    /// Documents, ready to run: a top model with its settings, controls and experiments.
    Instance,
    /// Files of code.
    File,
}

impl Space {
    /// In the order in which a bare name is looked up.
    pub const ALL: [Self; 4] = [Self::Template, Self::Type, Self::Instance, Self::File];

    /// How addresses and the database spell it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Template => "template",
            Self::Type => "type",
            Self::Instance => "instance",
            Self::File => "file",
        }
    }

    pub(crate) fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|space| space.word() == word)
    }

    /// That of a declaration with this tag.
    pub(crate) fn of(tag: &str) -> Option<Self> {
        match (tag, top_form(tag).and_then(|form| form.declares())) {
            ("devs", _) => Some(Self::Instance),
            ("file", _) => Some(Self::File),
            (_, Some("model")) => Some(Self::Template),
            (_, Some("type")) => Some(Self::Type),
            _ => None,
        }
    }

    /// The attribute that holds a declaration's name.
    pub(crate) fn name_attribute(self) -> &'static str {
        if self == Self::Instance { "instance" } else { "name" }
    }
}

/// One declaration. It prints as its address.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key {
    /// Its name space.
    pub space: Space,
    /// Its name there.
    pub name: String,
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.space {
            Space::Template => formatter.write_str(&self.name),
            other => write!(formatter, "{}:{}", other.word(), self.name),
        }
    }
}

impl Key {
    /// The declaration `name` of `space`.
    pub fn new(space: Space, name: impl Into<String>) -> Self {
        Self { space, name: name.into() }
    }

    pub(crate) fn template(name: impl Into<String>) -> Self {
        Self::new(Space::Template, name)
    }

    /// The key under which this element is stored, if it is a declaration.
    pub fn of(declaration: &Element) -> Option<Self> {
        let space = Space::of(&declaration.tag)?;
        Some(Self::new(space, declaration.get(space.name_attribute()).unwrap_or_default()))
    }

    /// The address of the element that `trail` leads to in this declaration.
    pub fn address(&self, declaration: &Element, trail: &[usize]) -> String {
        Addresses::default().of(self, declaration, trail)
    }
}

/// Gives many addresses within one declaration, and looks at each list of siblings only once.
#[derive(Default)]
pub(crate) struct Addresses {
    /// By the trail to an element, the steps to its children.
    steps: HashMap<Vec<usize>, Vec<String>>,
}

impl Addresses {
    pub fn of(&mut self, key: &Key, declaration: &Element, trail: &[usize]) -> String {
        let (mut address, mut parent) = (key.to_string(), declaration);
        for (depth, &index) in trail.iter().enumerate() {
            let Some(child) = parent.children.get(index) else { break };
            let steps = self.steps.entry(trail[..depth].to_vec()).or_insert_with(|| steps_below(parent));
            address = format!("{address}/{}", steps[index]);
            parent = child;
        }
        address
    }
}

/// The step of an address that leads to each child.
fn steps_below(parent: &Element) -> Vec<String> {
    let labelled: Vec<_> = parent.children.iter().map(|child| (&child.tag, label_of(child))).collect();
    let (mut namesakes, mut positions) = (HashMap::new(), HashMap::new());
    labelled.iter().for_each(|child| *namesakes.entry(child).or_insert(0) += 1);
    let steps = labelled.iter().map(|child @ (tag, label)| {
        let position = positions.entry(tag).and_modify(|position| *position += 1).or_insert(1);
        match label.as_ref().filter(|label| !label.contains('/') && label.parse::<usize>().is_err()) {
            Some(label) if namesakes[child] == 1 => format!("{tag}:{label}"),
            _ => format!("{tag}:{position}"),
        }
    });
    steps.collect()
}

/// What tells an element from its siblings, better than its position does.
pub(crate) fn label_of(element: &Element) -> Option<String> {
    if let ("couple", Some(from), Some(to)) = (element.tag.as_str(), element.get("from"), element.get("to")) {
        return Some(format!("{from}->{to}"));
    }
    let label = ["name", "port", "src"].into_iter().find_map(|attribute| element.get(attribute));
    label.or(element.get("model").filter(|_| element.tag == "member")).map(str::to_owned)
}

/// The child that one step of an address names: `tag:label`, `tag:position`, `tag` or `label`.
pub(crate) fn child_at(parent: &Element, step: &str, address: &str) -> Result<usize> {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let is_labelled =
        |child: &Element, label: &str| label_of(child).is_some_and(|own| squeezed(&own) == squeezed(label));
    let matching = |test: &dyn Fn(&Element) -> bool| {
        parent
            .children
            .iter()
            .enumerate()
            .filter(|(_, child)| test(child))
            .map(|(at, _)| at)
            .collect::<Vec<_>>()
    };
    let found = match step.split_once(':') {
        Some((tag, label)) => match label.parse::<usize>() {
            Ok(position) => {
                Vec::from_iter(matching(&|child| child.tag == tag).get(position.wrapping_sub(1)).copied())
            }
            Err(_) => matching(&|child| child.tag == tag && is_labelled(child, label)),
        },
        None => {
            // A rule is labelled by its port, but a bare name means the port.
            let named = matching(&|child| child.get("port").is_none() && is_labelled(child, step));
            if named.is_empty() { matching(&|child| child.tag == step) } else { named }
        }
    };
    match found[..] {
        [index] => Ok(index),
        [] => {
            let known: Vec<_> = steps_below(parent).into_iter().take(200).collect();
            let labels = known.iter().filter_map(|known| Some(known.split_once(':')?.1));
            let near = hint(step, known.iter().map(String::as_str).chain(labels));
            Err(Error::refused(format!("`{address}` has no `{step}`{near}")))
        }
        _ => {
            let steps = steps_below(parent);
            let all: Vec<_> = found.into_iter().take(8).map(|index| steps[index].as_str()).collect();
            Err(Error::refused(format!(
                "`{step}` is ambiguous in `{address}`; write `{}`",
                all.join("` or `")
            )))
        }
    }
}

/// One element of the repository.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub key: Key,
    pub trail: Vec<usize>,
}

/// A declaration as it is stored, and the way to one of its elements.
pub(crate) struct Found {
    pub key: Key,
    pub declaration: Element,
    pub trail: Vec<usize>,
}

impl Found {
    pub fn element(&self) -> &Element {
        self.trail.iter().fold(&self.declaration, |element, &index| &element.children[index])
    }

    pub fn element_mut(&mut self) -> &mut Element {
        self.trail.iter().fold(&mut self.declaration, |element, &index| &mut element.children[index])
    }

    pub fn address(&self) -> String {
        self.key.address(&self.declaration, &self.trail)
    }

    pub fn place(&self) -> Place {
        Place { key: self.key.clone(), trail: self.trail.clone() }
    }
}

//! An edit as a browser asks for it: of the element with an id, as that was at the revision which was seen.

use devs_files::is_writable;
use devs_repository::__private::{Edit, Key, Space};
use devs_tools::markup::Element;
use serde::Deserialize;

use super::mirror::{Found, Mirror};
use super::{Refusal, rebase};
use crate::tree::{Id, are_namesakes, value};

#[derive(Clone, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Change {
    /// A new template, type or file of code.
    Declare {
        element: Element,
    },
    Instantiate {
        name: String,
        of: String,
    },
    #[serde(untagged)]
    Of {
        target: Id,
        #[serde(default)]
        cascade: bool,
        #[serde(flatten)]
        action: Action,
    },
}

#[derive(Clone, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Action {
    Add {
        element: Element,
    },
    /// Of an attribute, or of `text`, `doc` or `comment`. An empty value removes it.
    Set {
        name: String,
        value: String,
    },
    /// Of the target's `<set>` or `<choose>` with this name, which is made or deleted as need be.
    Assign {
        tag: String,
        name: String,
        value: String,
    },
    Replace {
        element: Element,
        /// The revision at which the sender was shown what this would overwrite.
        warned_at: Option<i64>,
    },
    Rename {
        to: String,
    },
    Delete,
    Copy {
        name: Option<String>,
    },
    /// To the other side of this sibling.
    Move {
        past: Id,
    },
    Convert {
        to: String,
    },
    Specialise {
        name: String,
    },
}

/// A change in the repository's terms, for the present revision.
pub struct Resolved {
    pub edit: Edit,
    /// The target's declaration with just that element changed, if the edit is of such a kind.
    pub foreseen: Option<Element>,
    /// The target has no name of its own to follow, since it is misplaced or an earlier one has the same.
    pub is_stray: bool,
}

impl Change {
    /// Gives nothing if all is so already.
    pub fn resolve(self, mirror: &Mirror, seen: i64) -> Result<Option<Resolved>, Refusal> {
        let edit = match self {
            Self::Declare { element } => {
                Edit::Add { parent: None, element: writable(element)?, position: None }
            }
            Self::Instantiate { name, of } => {
                Edit::Instantiate { name, of, set: Vec::new(), choose: Vec::new(), count: Vec::new() }
            }
            // What a cascade takes along must be just what the sender was shown.
            Self::Of { target, cascade, action } => {
                return action.resolve(mirror, seen, target, cascade && seen == mirror.revision);
            }
        };
        Ok(Some(Resolved { edit, foreseen: None, is_stray: false }))
    }
}

fn preset<'a>(holder: &'a Element, tag: &str, name: &str) -> Option<&'a Element> {
    holder.children.iter().rfind(|child| child.tag == tag && child.name() == name)
}

fn preset_attribute(tag: &str) -> &'static str {
    if tag == "choose" { "member" } else { "value" }
}

fn gone() -> Refusal {
    Refusal::stale("this has been deleted meanwhile".to_owned())
}

impl Action {
    /// The one value that it overwrites in this version of its target, and what it puts there.
    fn overwrites<'a>(&'a self, target: &'a Element) -> Option<[&'a str; 2]> {
        match self {
            Self::Set { name, value: new } => Some([value(target, name), new]),
            Self::Assign { tag, name, value: new } => {
                Some([preset(target, tag, name).map_or("", |it| value(it, preset_attribute(tag))), new])
            }
            _ => None,
        }
    }

    /// Nothing is overwritten or deleted that the sender has not seen. Other changes do not matter.
    fn refuse_unseen(&self, seen: Option<&Element>, now: &Element) -> Result<(), Refusal> {
        let is_whole = matches!(self, Self::Replace { .. } | Self::Delete | Self::Convert { .. });
        match self.overwrites(now) {
            Some([old, new]) if old != new && seen.and_then(|it| self.overwrites(it)) != Some([old, new]) => {
                Err(Refusal::stale(match old {
                    "" => "this has been emptied meanwhile".to_owned(),
                    _ if old.contains(['\n', '`']) => format!("this has changed meanwhile, to:\n{old}"),
                    _ => format!("this has changed meanwhile, to `{old}`"),
                }))
            }
            None if is_whole && seen != Some(now) => {
                Err(Refusal::stale("this has changed meanwhile".to_owned()))
            }
            _ => Ok(()),
        }
    }

    /// The same edit of the target as it is now.
    fn rebased(self, seen: Option<&Element>, now: &Element, revision: i64) -> Result<Self, Refusal> {
        match (self, seen) {
            (Self::Set { name, value: typed }, Some(seen))
                if matches!(&*name, "text" | "doc" | "comment")
                    && value(seen, &name) != value(now, &name) =>
            {
                Ok(Self::Set { value: rebase::text(&name, &typed, seen, now)?, name })
            }
            (Self::Replace { element, warned_at }, Some(seen)) if seen != now => {
                let element = rebase::element(element, seen, now, warned_at == Some(revision))?;
                Ok(Self::Replace { element, warned_at })
            }
            (action, _) => action.refuse_unseen(seen, now).map(|()| action),
        }
    }

    fn resolve(self, mirror: &Mirror, seen: i64, id: Id, cascade: bool) -> Result<Option<Resolved>, Refusal> {
        let found = mirror.find(id, mirror.revision).ok_or_else(gone)?;
        let seen = mirror.find(id, seen).map(|seen| seen.element);
        let action = self.rebased(seen, found.element, mirror.revision)?;
        let (target, mut foreseen) = (found.address(), found.declaration.element.clone());
        let edit = match action {
            Self::Assign { tag, name, value } => {
                let (attribute, old) = (preset_attribute(&tag), preset(found.element, &tag, &name));
                let (id, action) = match (old, value.is_empty()) {
                    (None, true) => return Ok(None),
                    (None, false) => (
                        id,
                        Self::Add { element: Element::new(tag).with("name", name).with(attribute, value) },
                    ),
                    (Some(old), true) => (old.id, Self::Delete),
                    (Some(old), false) => (old.id, Self::Set { name: attribute.to_owned(), value }),
                };
                return action.resolve(mirror, mirror.revision, id, cascade);
            }
            Self::Set { name, value } => {
                // Spaces around data and code are part of it.
                let is_verbatim =
                    matches!(&*name, "default" | "value" | "values" | "text" | "doc" | "comment");
                let value = if is_verbatim { &value } else { value.trim() };
                let value = Some(value.to_owned()).filter(|value| !value.is_empty());
                writable(Element::new("a").with(&name, value.clone().unwrap_or_default()))?;
                foreseen.at_mut(&found.trail).ok_or_else(gone)?.assign(&name, value.clone());
                Edit::Set { target, values: vec![(name, value)], cascade }
            }
            Self::Replace { element, .. } => {
                let element = Element { id, ..writable(element)? };
                foreseen.at_mut(&found.trail).ok_or_else(gone)?.clone_from(&element);
                Edit::Replace { target, element, cascade }
            }
            Self::Delete => {
                take(&mut foreseen, &found.trail);
                Edit::Delete { target, cascade }
            }
            Self::Move { past } => {
                let siblings = found.parent().map_or(&[][..], |parent| &parent.children);
                let position = siblings.iter().position(|sibling| sibling.id == past).ok_or_else(gone)?;
                if let Some((siblings, element)) = take(&mut foreseen, &found.trail) {
                    siblings.insert(position, element);
                }
                Edit::Move { target, position }
            }
            Self::Add { element } => {
                Edit::Add { parent: Some(target), element: writable(element)?, position: None }
            }
            Self::Rename { to } => Edit::Rename { target, to },
            Self::Copy { name } => Edit::Copy { target, name, into: None },
            Self::Convert { to } => Edit::Convert { target, to, cascade },
            Self::Specialise { name } => Edit::Specialise { target, name },
        };
        let foreseen = Some(foreseen).filter(|foreseen| !is_identical(foreseen, &found.declaration.element));
        Ok(Some(Resolved { edit, is_stray: is_stray(&found), foreseen }))
    }
}

/// Equal, and with the same ids.
pub fn is_identical(a: &Element, b: &Element) -> bool {
    a == b && a.descendants().zip(b.descendants()).all(|(a, b)| a.id == b.id)
}

/// Takes an element out from among its siblings.
fn take<'a>(declaration: &'a mut Element, trail: &[usize]) -> Option<(&'a mut Vec<Element>, Element)> {
    let (&index, above) = trail.split_last()?;
    let siblings = &mut declaration.at_mut(above)?.children;
    let element = siblings.remove(index);
    Some((siblings, element))
}

fn is_stray(found: &Found) -> bool {
    let mut parent = &found.declaration.element;
    found.trail.iter().any(|&index| {
        let (earlier, element) = (&parent.children[..index], &parent.children[index]);
        parent = element;
        Key::of(element).is_some_and(|key| key.space != Space::Instance)
            || element.declares().is_some() && earlier.iter().any(|other| are_namesakes(other, element))
    })
}

/// What is accepted must be there again when the saved file is read.
fn writable(element: Element) -> Result<Element, Refusal> {
    if element.tag == "file" {
        return Ok(element);
    }
    Element::parse(&element.to_xml()).map_err(|_| "this cannot be written as XML".to_owned())?;
    let texts = element.descendants().flat_map(|part| {
        part.attributes.iter().map(|(_, value)| value).chain([&part.doc, &part.comment, &part.text])
    });
    let foreign = texts.flat_map(|text| text.chars()).find(|character| !is_writable(*character));
    match foreign {
        Some(foreign) => Err(format!("XML cannot hold the character {foreign:?}").into()),
        None => Ok(element),
    }
}

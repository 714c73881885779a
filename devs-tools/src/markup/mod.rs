//! Model XML as a plain tree, for the tools that store, edit and write models.

mod bundle;
mod forms;
mod parse;
mod write;

use serde::{Deserialize, Serialize};

pub use self::bundle::{Bundle, BundleFile, SideFile, gather};
pub use self::forms::{any_form, side_file_attributes, top_form};
pub use self::parse::{extent, is_at_line_end, locate};

/// One element, with its `<doc>` and the comments that go with it.
#[derive(Clone, Debug, Default, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Element {
    /// The number by which an editor knows it through all changes, or 0. Comparisons ignore it.
    #[serde(skip_serializing_if = "is_zero", skip_deserializing)]
    pub id: i64,
    /// Its name, without a prefix.
    pub tag: String,
    /// Names and values, in the order written.
    pub attributes: Vec<(String, String)>,
    /// The text of its `<doc>` elements.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub doc: String,
    /// The comments in front of it, those inside it that belong to no child, and those that end its line.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub comment: String,
    /// The text between its tags, unless that is only white space.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub text: String,
    /// The elements inside it, other than `<doc>`.
    pub children: Vec<Element>,
}

fn is_zero(id: &i64) -> bool {
    *id == 0
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        let Self { id: _, tag, attributes, doc, comment, text, children } = self;
        (tag, attributes, doc, comment, text, children)
            == (&other.tag, &other.attributes, &other.doc, &other.comment, &other.text, &other.children)
    }
}

impl Element {
    /// An empty element.
    pub fn new(tag: impl Into<String>) -> Self {
        Self { tag: tag.into(), ..Self::default() }
    }

    /// With one more attribute.
    pub fn with(mut self, name: &str, value: impl Into<String>) -> Self {
        self.set(name, value);
        self
    }

    /// With one more child.
    pub fn child(mut self, child: Self) -> Self {
        self.children.push(child);
        self
    }

    /// An attribute's value, without the white space around it.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.untrimmed(name).map(str::trim)
    }

    /// An attribute's value as it was written.
    pub fn untrimmed(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    /// The attribute `name`, or else nothing.
    pub fn name(&self) -> &str {
        self.get("name").unwrap_or_default()
    }

    /// Gives an attribute a value; one that is there keeps its place.
    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        match self.attributes.iter_mut().find(|(known, _)| known == name) {
            Some((_, old)) => *old = value.into(),
            None => self.attributes.push((name.to_owned(), value.into())),
        }
    }

    /// Removes an attribute, if it is there.
    pub fn unset(&mut self, name: &str) {
        self.attributes.retain(|(known, _)| known != name);
    }

    /// Sets an attribute, or `doc`, `comment` or `text`; with no value, removes it.
    pub fn assign(&mut self, name: &str, value: Option<String>) {
        match (name, value) {
            ("text", value) => self.text = value.unwrap_or_default(),
            ("doc", value) => self.doc = value.unwrap_or_default(),
            ("comment", value) => self.comment = value.unwrap_or_default(),
            (_, Some(value)) => self.set(name, value),
            (_, None) => self.unset(name),
        }
    }

    /// The children with this tag.
    pub fn all<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    /// Itself and all below it, in document order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children.iter().rev());
            Some(next)
        })
    }

    /// The element that these indexes of children lead to.
    pub fn at(&self, trail: &[usize]) -> Option<&Self> {
        trail.iter().try_fold(self, |element, &index| element.children.get(index))
    }

    /// As [`at`](Self::at), to change it.
    pub fn at_mut(&mut self, trail: &[usize]) -> Option<&mut Self> {
        trail.iter().try_fold(self, |element, &index| element.children.get_mut(index))
    }
}

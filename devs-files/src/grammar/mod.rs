//! Tables of the elements that a kind of XML file may hold, and the reader that enforces one.
//!
//! The table of the model language is in `devs-codegen`. That of change files is here, since every
//! simulation reads those.

mod changes;
mod strict;
mod value;

use std::collections::HashMap;

pub use self::changes::{CHANGE_FILE, action, operations};
pub use self::strict::{Checked, Mistake, Reviewer, is_for_editors};
pub use self::value::Value;

/// One attribute of an element.
#[derive(Clone, Copy, Debug)]
pub struct Attribute {
    /// As XML spells it.
    pub name: &'static str,
    /// What its value means.
    pub value: Value,
    /// An element without it is a mistake.
    pub is_required: bool,
    /// A form in the studio hides it while it is empty.
    pub is_rare: bool,
    /// What an empty field shows: the meaning of its absence, or an example.
    pub hint: &'static str,
}

/// An attribute that must be given.
pub const fn required(name: &'static str, value: Value) -> Attribute {
    Attribute { is_required: true, ..optional(name, value) }
}

/// An attribute that may be left out.
pub const fn optional(name: &'static str, value: Value) -> Attribute {
    Attribute { name, value, is_required: false, is_rare: false, hint: "" }
}

/// An optional attribute that is seldom used.
pub const fn rare(name: &'static str, value: Value) -> Attribute {
    optional(name, value).rare()
}

impl Attribute {
    /// The same, but seldom used.
    pub const fn rare(self) -> Self {
        Self { is_rare: true, ..self }
    }

    /// With this hint.
    pub const fn hint(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }
}

/// One row of a table: an element, as it is written in some places.
#[derive(Clone, Debug)]
pub struct Form {
    /// Unique in its table. It is the tag, unless several rows have that tag.
    pub id: &'static str,
    /// As XML spells it.
    pub tag: &'static str,
    /// What the studio calls it.
    pub noun: &'static str,
    /// The line of help that an XML editor shows.
    pub help: &'static str,
    /// In the order in which a form shows them.
    pub attributes: Vec<Attribute>,
    /// What the text between its tags means, if it may have any.
    pub text: Option<Value>,
    /// Pairs of an attribute and a place. With the first of these attributes that an element has,
    /// it holds the elements of that place instead of its usual children.
    pub variants: Vec<(&'static str, &'static str)>,
    within: &'static str,
    holds: &'static str,
}

/// A row, with the element's tag, what the studio calls it, and a line of help.
pub fn element(tag: &'static str, noun: &'static str, help: &'static str) -> Form {
    let (attributes, variants) = Default::default();
    Form { id: tag, tag, noun, help, attributes, text: None, variants, within: "", holds: "" }
}

impl Form {
    /// Tells this row from others with its tag.
    pub fn id(self, id: &'static str) -> Self {
        Self { id, ..self }
    }

    /// The places where it may stand, separated by spaces: ids of rows, groups, and the places of variants.
    pub fn within(self, within: &'static str) -> Self {
        Self { within, ..self }
    }

    /// The groups whose elements it may hold too, separated by spaces. It may be in them itself.
    pub fn holds(self, holds: &'static str) -> Self {
        Self { holds, ..self }
    }

    /// With these attributes, after those that it has.
    pub fn with(mut self, attributes: &[Attribute]) -> Self {
        self.attributes.extend(attributes);
        self
    }

    /// With text between its tags.
    pub fn text(self, value: Value) -> Self {
        Self { text: Some(value), ..self }
    }

    /// With one more of the [`variants`](Self::variants).
    pub fn variant(mut self, attribute: &'static str, place: &'static str) -> Self {
        self.variants.push((attribute, place));
        self
    }

    /// Its attribute of this name.
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    /// The name space in which it declares its `name`, if it does.
    pub fn declares(&self) -> Option<&'static str> {
        match self.attribute("name")?.value {
            Value::Declares(space) => Some(space),
            _ => None,
        }
    }

    /// The place that an element of this form is for its children, given which attributes it has.
    pub fn place(&self, has: impl Fn(&str) -> bool) -> &'static str {
        self.variants.iter().find(|(attribute, _)| has(attribute)).map_or(self.id, |(_, place)| place)
    }
}

/// A whole table. Its first row is the root element. `<doc>` may stand in any element, and has no row.
pub struct Grammar {
    forms: Vec<Form>,
    /// For each place, the indexes of the rows that may stand there.
    children: HashMap<&'static str, Vec<usize>>,
}

impl Grammar {
    /// Works out which rows may stand where.
    pub fn new(forms: Vec<Form>) -> Self {
        let standing_in = |place: &str, groups: &str| {
            let is_here = |named: &str| named == place || groups.split(' ').any(|group| group == named);
            (0..forms.len()).filter(|&row| forms[row].within.split_whitespace().any(is_here)).collect()
        };
        let mut children = HashMap::new();
        for form in &forms {
            children.insert(form.id, standing_in(form.id, form.holds));
            children.extend(form.variants.iter().map(|&(_, place)| (place, standing_in(place, ""))));
        }
        Self { forms, children }
    }

    /// All rows.
    pub fn forms(&self) -> &[Form] {
        &self.forms
    }

    /// The row of the root element.
    pub fn root(&self) -> &Form {
        &self.forms[0]
    }

    /// The rows that may stand in a place, in the order of the table.
    pub fn children(&self, place: &str) -> impl Iterator<Item = &Form> + Clone + use<'_> {
        self.children.get(place).into_iter().flatten().map(|&row| &self.forms[row])
    }

    /// The row of the element `tag` in a place.
    pub fn child(&self, place: &str, tag: &str) -> Option<&Form> {
        self.children(place).find(|form| form.tag == tag)
    }

    /// What is wrong with the table itself. A test holds each table to none.
    pub fn defects(&self) -> Vec<String> {
        let mut defects = Vec::new();
        let is_held = |group: &str| self.forms.iter().any(|form| form.holds.split(' ').any(|it| it == group));
        for (row, form) in self.forms.iter().enumerate() {
            if self.forms[..row].iter().any(|earlier| earlier.id == form.id) {
                defects.push(format!("two rows have the id `{}`", form.id));
            }
            if row > 0 && form.within.is_empty() {
                defects.push(format!("`{}` stands nowhere", form.id));
            }
            // The tools that edit a tree address these parts of an element as if they were attributes.
            let reserved =
                ["text", "doc", "comment"].into_iter().filter(|name| form.attribute(name).is_some());
            defects.extend(reserved.map(|name| format!("`{}` has an attribute called `{name}`", form.id)));
            let unknown = |place: &&str| !self.children.contains_key(place) && !is_held(place);
            let places = form.within.split_whitespace().filter(unknown);
            defects
                .extend(places.map(|place| format!("`{}` stands in the unknown place `{place}`", form.id)));
        }
        for place in self.children.keys() {
            let is_hidden =
                |form: &&Form| self.child(place, form.tag).is_some_and(|first| first.id != form.id);
            let twins = self.children(place).filter(is_hidden);
            defects.extend(twins.map(|form| format!("`{place}` has two rows for `<{}>`", form.tag)));
        }
        defects
    }
}

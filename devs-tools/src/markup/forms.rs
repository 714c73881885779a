//! Finds the row of the language's table for an element of a tree, which may be broken.

use devs_codegen::__private::LANGUAGE;
use devs_files::grammar::{Form, Value};

use super::Element;

/// The first row with this tag. It stands in for the row of a misplaced element.
pub fn any_form(tag: &str) -> Option<&'static Form> {
    LANGUAGE.forms().iter().find(|form| form.tag == tag)
}

/// The row of the root, or of one of its children.
pub fn top_form(tag: &str) -> Option<&'static Form> {
    let root = LANGUAGE.root();
    if tag == root.tag { Some(root) } else { LANGUAGE.child(root.id, tag) }
}

/// The attributes of an element with this tag that name a file.
pub fn side_file_attributes(tag: &str) -> impl Iterator<Item = &'static str> + use<> {
    let attributes = any_form(tag).into_iter().flat_map(|form| &form.attributes);
    attributes.filter(|attribute| attribute.value == Value::File).map(|attribute| attribute.name)
}

impl Element {
    /// The rows of the children that it may have, if its own is `form`.
    pub fn child_forms(&self, form: &Form) -> impl Iterator<Item = &'static Form> + use<> {
        LANGUAGE.children(form.place(|attribute| self.untrimmed(attribute).is_some()))
    }

    /// The row of its child with this tag, even a misplaced one, if its own is `form`.
    pub fn child_form(&self, form: Option<&Form>, tag: &str) -> Option<&'static Form> {
        form.and_then(|form| self.child_forms(form).find(|child| child.tag == tag)).or_else(|| any_form(tag))
    }

    /// The name space in which it declares its `name`, if it does.
    pub fn declares(&self) -> Option<&'static str> {
        any_form(&self.tag)?.declares()
    }
}

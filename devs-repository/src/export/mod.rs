//! What is made from the stored declarations: a whole document, or the tree below a template.

pub(crate) mod document;
pub(crate) mod gathering;
pub(crate) mod hierarchy;

//! A document as the editor holds it: the root with its own children, and then the templates, types and
//! files of code, each by itself as in a repository.

use std::collections::HashSet;

use devs_codegen::__private::is_identifier;
use devs_repository::__private::{Key, Space};
use devs_tools::markup::Element;

use crate::tree::{Id, Ids};

/// The id of the root, which is the least.
pub const ROOT: Id = 1;

pub fn blank(ids: &mut Ids) -> Vec<Element> {
    let root = Element { id: ROOT, ..Element::new("devs").with("version", "1").with("top", "Main") };
    vec![root, Element { id: ids.next(), ..Element::new("coupled").with("name", "Main") }]
}

pub fn is_side_file(declaration: &Element) -> bool {
    declaration.tag == "file" && declaration.id != ROOT
}

/// Takes the templates and types out of the root. One whose name is unusable or taken stays there, or goes
/// back there, until it is renamed.
pub fn split(declarations: Vec<Element>) -> Vec<Element> {
    let mut declarations = declarations.into_iter();
    let mut root = declarations.next().unwrap_or_default();
    let (files, shared): (Vec<_>, Vec<_>) = declarations.partition(is_side_file);
    let mut taken = HashSet::new();
    let stands_alone = |element: &Element| {
        let key = Key::of(element).filter(|key| matches!(key.space, Space::Template | Space::Type));
        key.is_some_and(|key| is_identifier(&key.name) && taken.insert(key))
    };
    let all = shared.into_iter().chain(std::mem::take(&mut root.children));
    let shared: Vec<_>;
    (shared, root.children) = all.partition(stands_alone);
    // Only the order among the elements of one tag has a meaning.
    root.children.sort_by(|a, b| a.tag.cmp(&b.tag));
    let files = files.into_iter().filter(|file| taken.insert(Key::new(Space::File, file.name())));
    [root].into_iter().chain(shared).chain(files).collect()
}

/// The one form in which two versions are compared.
pub fn arranged(declarations: Vec<Element>) -> Vec<Element> {
    let mut declarations = split(declarations);
    declarations.sort_by_key(|declaration| declaration.id);
    declarations
}

/// What stands directly in the root of the XML.
pub fn top_level(declarations: &[Element]) -> impl Iterator<Item = &Element> {
    let shared = declarations[1..].iter().filter(|declaration| !is_side_file(declaration));
    shared.chain(&declarations[0].children)
}

/// The root as one XML file has it.
pub fn joined(declarations: &[Element]) -> Element {
    Element { children: top_level(declarations).cloned().collect(), ..declarations[0].clone() }
}

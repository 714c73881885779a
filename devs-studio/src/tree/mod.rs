//! Versions of a tree of elements: which element continues which, and merging two versions.

mod align;
pub mod lines;
mod merge;

use devs_tools::markup::Element;

pub use self::align::{Ids, pairs};
pub use self::merge::{Clash, Decide, Side, merge};

pub type Id = i64;

/// The indexes of the children that lead to the element with this id.
pub fn trail_to(element: &Element, id: Id) -> Option<Vec<usize>> {
    if element.id == id {
        return Some(Vec::new());
    }
    let mut children = element.children.iter().enumerate();
    children.find_map(|(index, child)| Some([vec![index], trail_to(child, id)?].concat()))
}

/// Elements of one kind share their names, and one may become another.
pub fn kind(element: &Element) -> &str {
    match element.tag.as_str() {
        "atomic" | "coupled" | "family" => "model",
        "struct" | "enum" => "type",
        "param" | "table" | "state" => "variable",
        tag => tag,
    }
}

pub fn are_namesakes(a: &Element, b: &Element) -> bool {
    kind(a) == kind(b) && a.get("name").is_some() && a.name() == b.name()
}

/// An attribute as it is written, or `text`, `doc` or `comment`, as [`Element::assign`] names them.
pub fn value<'a>(element: &'a Element, name: &str) -> &'a str {
    match name {
        "text" => &element.text,
        "doc" => &element.doc,
        "comment" => &element.comment,
        _ => element.untrimmed(name).unwrap_or_default(),
    }
}

/// A few words by which a user knows an element.
pub fn label(element: &Element) -> String {
    match (element.get("from").zip(element.get("to")), element.get("name").or(element.get("port"))) {
        _ if element.tag == "devs" => "the model".to_owned(),
        (Some((from, to)), _) => format!("{} {from} → {to}", element.tag),
        (_, Some(name)) => format!("{} {name}", element.tag),
        _ => element.tag.clone(),
    }
}

//! The table of the language: every element, where it may stand, and its attributes.
//!
//! The reader, the XML Schema, the repository and the studio's forms all follow from it. To add an
//! element, add its row, and then give it a meaning in `read`, `document`, `check` and `emit`.
//!
//! A row says `within` which places it may stand. A place is another row, by its id, or a group that
//! rows say they `hold`; a row that is within a group and holds it nests to any depth. The
//! [`Value`](devs_files::grammar::Value) of an attribute says which names it holds.

mod controls;
mod documents;
mod experiments;
mod flows;
mod models;
pub(crate) mod schema;

use std::ops::Range;
use std::sync::LazyLock;

use devs_files::grammar::Value::{Code, Declares, Flag};
use devs_files::grammar::{Attribute, Grammar, Value, optional, rare, required};

/// The table of model XML. Where a form lists an element's children, they are in this order.
pub static LANGUAGE: LazyLock<Grammar> = LazyLock::new(|| {
    let parts = [documents::rows(), models::rows(), flows::rows(), controls::rows(), experiments::rows()];
    Grammar::new(parts.concat())
});

const IF: Attribute = optional("if", Code).hint("always");
/// For an element that counts several times, or not at all.
const REPEAT: [Attribute; 2] = [IF.rare(), rare("each", Code).hint("i in 0..n")];
/// Lets a pattern name what the document does not foresee.
const OPTIONAL: Attribute = rare("optional", Flag);

/// The attribute `name` of an element that declares it in this name space.
const fn name(space: &'static str) -> Attribute {
    required("name", Declares(space))
}

/// The parts of a value that are Rust: all of a snippet or a type, and the indexes in a path.
pub(crate) fn rust_parts(value: Value, text: &str) -> Vec<Range<usize>> {
    if matches!(value, Value::Code | Value::Type) {
        return Vec::from_iter(Some(0..text.len()));
    }
    let (mut parts, mut open) = (Vec::new(), Vec::new());
    let has_indexes = value == Value::Output || value.is_path() && value != Value::Cases;
    for (offset, mark) in text.match_indices(['[', ']']).filter(|_| has_indexes) {
        match (mark, open.pop_if(|_| mark == "]")) {
            ("[", _) => open.push(offset + 1),
            (_, Some(start)) if open.is_empty() => parts.push(start..offset),
            _ => {}
        }
    }
    parts
}

#[cfg(test)]
mod tests {
    use devs_files::grammar::{CHANGE_FILE, element};

    use super::*;

    #[test]
    fn every_row_has_one_id_and_stands_in_places_that_exist() {
        assert_eq!([LANGUAGE.defects(), CHANGE_FILE.defects()].concat(), [""; 0]);
        let row = |tag, within| element(tag, "", "").within(within);
        let faulty = Grammar::new(vec![row("a", ""), row("b", "a c"), row("b", "a").id("b2"), row("a", "b")]);
        assert_eq!(faulty.defects().len(), 3, "{:?}", faulty.defects());
    }
}

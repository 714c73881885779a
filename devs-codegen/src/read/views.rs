//! `<view>` and its layers.

use super::element::{Element, Form};
use crate::document::{Layer, View};

pub(super) const VIEW: Form = ("view", "name");
const LAYERS: &[Form] = &[
    ("markers", "of x y radius by trail label colour optional"),
    ("dots", "port x y radius label colour optional"),
];
const COLOURS: [&str; 8] = ["blue", "orange", "green", "red", "purple", "teal", "yellow", "grey"];

pub(super) fn view(element: Element) -> View {
    View { name: element.required("name"), layers: element.children(LAYERS).into_iter().map(layer).collect() }
}

fn layer(element: Element) -> Layer {
    let has_port = element.leaf().tag() == "dots";
    element.flag("trail");
    element.choice("colour", &COLOURS);
    let place = [element.required("x"), element.required("y")];
    Layer {
        pattern: element.pattern(element.required(if has_port { "port" } else { "of" }), has_port),
        numbers: place.into_iter().chain(element.optional("radius")).collect(),
        by: element.optional("by"),
        optional: element.flag("optional"),
    }
}

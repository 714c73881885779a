//! `<view>` and its layers.

use super::element::Element;
use crate::document::{Layer, View};

pub(super) fn view(element: Element) -> View {
    View { name: element.required("name"), layers: element.children().into_iter().map(layer).collect() }
}

fn layer(element: Element) -> Layer {
    let has_port = element.leaf().tag() == "dots";
    element.flag("trail");
    element.choice("colour");
    let place = [element.required("x"), element.required("y")];
    Layer {
        pattern: element.pattern(element.required(if has_port { "port" } else { "of" }), has_port),
        numbers: place.into_iter().chain(element.optional("radius")).collect(),
        by: element.optional("by"),
        optional: element.flag("optional"),
    }
}

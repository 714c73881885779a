//! The elements of change files. Models ask for the same operations, with more attributes.

use std::sync::LazyLock;

use super::Value::*;
use super::{Form, Grammar, Value, element, optional, rare, required};

/// The table of change files.
pub static CHANGE_FILE: LazyLock<Grammar> = LazyLock::new(|| {
    let mut rows = vec![
        element("changes", "change file", "Structure changes from outside, for `--changes`.")
            .with(&[optional("version", Words(&["1"]))]),
        element("change", "structure change", "A request that takes effect when the clock reaches `at`.")
            .within("changes")
            .holds("operations")
            .with(&[required("at", Time)]),
        element("set", "setting", "Sets a parameter from data, as `--set` does.")
            .within("addModel replaceModel")
            .with(&[required("name", Parameter), required("value", Data)]),
    ];
    rows.extend(operations(Data));
    rows.push(action());
    Grammar::new(rows)
});

/// The row of `<action>`.
pub fn action() -> Form {
    let addressing = Words(&["relativeLevel", "absoluteLevel", "relativePath", "absolutePath"]);
    element("action", "action", "Operations on the coupled model that `level` or `path` leads to.")
        .within("change")
        .holds("operations")
        .with(&[
            required("type", addressing),
            optional("level", Number("unsignedInt")),
            optional("path", Models),
        ])
}

/// The rows of the group `operations`. `value` is what a parameter is set to.
pub fn operations(value: Value) -> [Form; 11] {
    let (name, model) = (required("name", Components), required("model", Model));
    let port = [required("name", HeldPort), required("direction", Words(&["input", "output"]))];
    [
        element("addModel", "add model", "Creates a model, whose clock starts now.").with(&[name, model]),
        element(
            "removeModel",
            "remove model",
            "Drops a model, its couplings, and the messages on their way to it.",
        )
        .with(&[name]),
        element("replaceModel", "replace model", "Puts a new model under the old name. The couplings stay.")
            .with(&[name, model, rare("carry", Flag)]),
        element(
            "moveModel",
            "move model",
            "Moves a model, with its state, into the coupled model at the path `to`.",
        )
        .with(&[name, required("to", Models), rare("as", Arrival)]),
        element(
            "addCoupling",
            "add coupling",
            "Makes a coupling, unless it is there. Each message takes `delay` on its way.",
        )
        .with(&[
            required("from", Source),
            required("to", Sink),
            optional("delay", value).hint("none"),
        ]),
        element(
            "removeCoupling",
            "remove coupling",
            "Drops a coupling, or with one end alone all at that end.",
        )
        .with(&[optional("from", Source), optional("to", Sink)]),
        element("addPort", "add port", "Gives the coupled model a port.")
            .with(&port)
            .with(&[optional("type", Type)]),
        element("removePort", "remove port", "Drops a port of the coupled model, and its couplings.")
            .with(&port),
        element("clear", "clear", "Removes every component but `self`."),
        element("select", "select order", "A new order for breaking ties.")
            .with(&[required("order", Components)]),
        element(
            "setParameter",
            "set parameter",
            "Sets a parameter of living models. Their state and timeouts stay.",
        )
        .with(&[required("name", Members), required("value", value)]),
    ]
    .map(|operation| operation.within("operations"))
}

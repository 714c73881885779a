//! `<change>` and its operations.

use super::element::Element;
use super::models::{instance, port};
use crate::document::{Action, Change, Direction, Operation, Place, Repeat};

pub(super) fn change(element: Element) -> Change {
    Change { at_timeout: element.choice("at").is_some(), actions: actions(element) }
}

pub(super) fn actions(change: Element) -> Vec<Action> {
    let children = change.children();
    let is_action = |child: &Element| child.tag() == "action";
    let runs = children.chunk_by(|a, b| !is_action(a) && !is_action(b));
    runs.map(|run| {
        let (place, operations) = match run {
            [action] if is_action(action) => (place(*action), action.children()),
            _ => (Place::Parent, run.to_vec()),
        };
        Action { place, operations: operations.into_iter().map(operation).collect() }
    })
    .collect()
}

fn place(action: Element) -> Place {
    let Some(kind) = action.choice("type") else { return Place::Parent };
    let (wanted, unwanted) = if kind.ends_with("Level") { ("level", "path") } else { ("path", "level") };
    if let Some(text) = action.optional(unwanted) {
        let title = format!("an action of type `{kind}` has no `{unwanted}`");
        action.refuse(text.span, title, format!("it takes `{wanted}`"));
    }
    let level = |least: u32, meaning: &str| {
        let text = action.required("level");
        text.parse().ok().filter(|level| *level >= least).unwrap_or_else(|| {
            let help = format!("expected a whole number; {least} is {meaning}");
            action.refuse(text.span, format!("`level` cannot be `{text}`"), help);
            least
        })
    };
    match kind {
        "relativeLevel" => Place::RelativeLevel(level(1, "the requester's parent")),
        "absoluteLevel" => Place::AbsoluteLevel(level(0, "the top model")),
        "relativePath" => Place::RelativePath(action.path("path")),
        _ => Place::AbsolutePath(action.path("path")),
    }
}

fn operation(element: Element) -> (Repeat, Operation) {
    let name = || element.segment(element.required("name"));
    let direction = || match element.choice("direction") {
        Some("input") => Direction::Input,
        _ => Direction::Output,
    };
    if !matches!(element.tag(), "addModel" | "replaceModel") {
        element.leaf();
    }
    let operation = match element.tag() {
        "addModel" => Operation::AddModel { name: name(), instance: instance(element) },
        "removeModel" => Operation::RemoveModel { name: name() },
        "replaceModel" => Operation::ReplaceModel {
            name: name(),
            instance: instance(element),
            carry: element.flag("carry"),
        },
        "moveModel" => Operation::MoveModel {
            name: name(),
            to: element.path("to"),
            rename: element.optional("as").map(|text| element.segment(text)),
        },
        "addCoupling" => Operation::AddCoupling {
            from: element.end(element.required("from")),
            to: element.end(element.required("to")),
            delay: element.snippet("delay"),
        },
        "removeCoupling" => {
            let end = |attribute| element.optional(attribute).map(|text| element.end(text));
            let (from, to) = (end("from"), end("to"));
            if from.is_none() && to.is_none() {
                let title = "`<removeCoupling>` needs `from`, `to` or both";
                element.refuse(element.span(), title, "one alone means every coupling at that end");
            }
            Operation::RemoveCoupling { from, to }
        }
        "addPort" => Operation::AddPort(port(element, direction())),
        "removePort" => Operation::RemovePort { name: element.required("name"), direction: direction() },
        "setParameter" => {
            let (models, members) = element.parameter();
            Operation::SetParameter { models, members, value: element.required_snippet("value") }
        }
        "clear" => Operation::Clear,
        _ => Operation::Select(element.order()),
    };
    (element.repeat(), operation)
}

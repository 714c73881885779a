//! From a change file to requests.

use devs_runtime::__private::{Blueprint, Decimal, Operation, guard, hint, message_named};
use devs_runtime::{Direction, End, Kinds, Name, Request, Scope};

use super::ChangeFileError;
use super::element::{Element, Source};

/// Each operation, and its attributes.
const OPERATIONS: [(&str, &[&str]); 10] = [
    ("addModel", &["name", "model"]),
    ("removeModel", &["name"]),
    ("replaceModel", &["name", "model", "carry"]),
    ("moveModel", &["name", "to", "as"]),
    ("addCoupling", &["from", "to"]),
    ("removeCoupling", &["from", "to"]),
    ("addPort", &["name", "direction", "type"]),
    ("removePort", &["name", "direction"]),
    ("clear", &[]),
    ("select", &["order"]),
];

const ACTION_TYPES: [&str; 4] = ["relativeLevel", "absoluteLevel", "relativePath", "absolutePath"];

/// Reads the text of a change file: each request, with its time. Errors call the file `name`.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
/// let xml = r#"<changes><change at="2.5"><removeModel name="source"/></change></changes>"#;
/// let mut line = Setup::<Model>::new(Line::default()).build()?;
/// for (time, request) in devs_runner::read_changes(xml, "closing.xml")? {
///     line.apply_at(time, request)?;
/// }
/// line.run()?;
/// assert_eq!(line.model::<Sink>("sink")?.time().count(), 2);
///
/// let error = devs_runner::read_changes::<Model>("<changes><chnage/></changes>", "typo.xml").unwrap_err();
/// assert!(error.to_string().contains("typo.xml:1"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_changes<K: Kinds>(xml: &str, name: &str) -> Result<Vec<(f64, Request<K>)>, ChangeFileError> {
    let changes = read_typed_changes(xml, name)?;
    Ok(changes.into_iter().map(|(time, request)| (time.to_f64(), request)).collect())
}

/// The same with every digit of the times.
pub fn read_typed_changes<K: Kinds>(
    xml: &str,
    name: &str,
) -> Result<Vec<(Decimal, Request<K>)>, ChangeFileError> {
    let document =
        devs_files::parse_xml(xml).map_err(|fault| ChangeFileError(vec![fault.remark(xml).at(name)]))?;
    let source = Source::new(name, xml);
    let changes = changes(Element { node: document.root_element(), source: &source });
    let mistakes = source.mistakes();
    match changes {
        Some(changes) if mistakes.is_empty() => Ok(changes),
        _ => Err(ChangeFileError(mistakes)),
    }
}

fn changes<K: Kinds>(root: Element) -> Option<Vec<(Decimal, Request<K>)>> {
    if root.name() != "changes" {
        return root.report(format_args!("a change file holds `<changes>`, not `<{}>`", root.name()));
    }
    root.allow(&["version"]);
    if let Some(version) = root.optional("version").filter(|version| version != "1") {
        return root.report(format_args!("this release reads version 1, not `{version}`"));
    }
    Some(root.children(&["change"]).into_iter().filter_map(change).collect())
}

fn change<K: Kinds>(change: Element) -> Option<(Decimal, Request<K>)> {
    change.allow(&["at"]);
    let time = change.parsed("at", "a time, 0 or more", |text| {
        text.parse().ok().filter(|time| *time != Decimal::INFINITY)
    });
    let names = OPERATIONS.map(|(name, _)| name);
    let mut request = Request::new();
    request.origin = Some(change.place().into());
    let mut is_in_action = false;
    for child in change.children(&[&names[..], &["action"]].concat()) {
        if child.name() == "action" {
            request.operations.extend(scope(child).map(Operation::Within));
            request.operations.extend(child.children(&names).into_iter().filter_map(operation));
            is_in_action = true;
        } else {
            request
                .operations
                .extend(std::mem::take(&mut is_in_action).then_some(Operation::Within(Scope::PARENT)));
            request.operations.extend(operation(child));
        }
    }
    Some((time?, request))
}

fn scope(action: Element) -> Option<Scope> {
    let kind = action.required("type")?;
    if !ACTION_TYPES.contains(&kind.as_str()) {
        return action.report(format_args!("there is no action type `{kind}`{}", hint(&kind, ACTION_TYPES)));
    }
    action.allow(&["type", if kind.ends_with("Level") { "level" } else { "path" }]);
    let level = || action.parsed("level", "a whole number", |text| text.parse().ok());
    match kind.as_str() {
        "relativeLevel" => level().map(Scope::relative_level),
        "absoluteLevel" => level().map(Scope::absolute_level),
        "relativePath" => action.required("path").map(Scope::relative_path),
        _ => action.required("path").map(Scope::absolute_path),
    }
}

fn operation<K: Kinds>(element: Element) -> Option<Operation<K>> {
    element.allow(OPERATIONS.iter().find(|(name, _)| *name == element.name())?.1);
    let sets =
        element.children(if element.name().ends_with("Model") && element.node.has_attribute("model") {
            &["set"]
        } else {
            &[]
        });
    let name = || element.required("name").map(Name::from);
    let given = || sets.iter().filter_map(|set| set.optional("name")).collect::<Vec<_>>().join(" ").into();
    let end = |side| element.required(side).map(End::from);
    let direction = || {
        element.parsed("direction", "`input` or `output`", |text| {
            [Direction::Input, Direction::Output].into_iter().find(|known| known.to_string() == text)
        })
    };
    Some(match element.name() {
        "addModel" => name().zip(model(element, &sets)).map(|(name, model)| Operation::AddModel {
            name,
            model,
            given: given(),
        })?,
        "removeModel" => Operation::RemoveModel { name: name()? },
        "replaceModel" => {
            let carry = element.node.has_attribute("carry")
                && element.parsed("carry", "`true` or `false`", boolean)?;
            name().zip(model(element, &sets)).map(|(name, model)| Operation::ReplaceModel {
                name,
                model,
                carry,
                given: given(),
            })?
        }
        "moveModel" => {
            let (name, to) = name().zip(element.required("to"))?;
            Operation::MoveModel { name, to: to.into(), new_name: element.optional("as").map(Name::from) }
        }
        "addCoupling" => end("from").zip(end("to")).map(|(from, to)| Operation::AddCoupling { from, to })?,
        "removeCoupling" => match (element.optional("from"), element.optional("to")) {
            (None, None) => return element.report("`<removeCoupling>` needs `from`, `to` or both"),
            (from, to) => Operation::RemoveCoupling { from: from.map(End::from), to: to.map(End::from) },
        },
        "addPort" => {
            let message =
                message_named(K::MESSAGES, &element.optional("type").unwrap_or_else(|| "()".to_owned()));
            let ((name, direction), message) = element
                .required("name")
                .zip(direction())
                .zip(message.map_or_else(|cause| element.report(cause), Some))?;
            Operation::AddPort {
                name: name.into(),
                direction,
                message: K::MESSAGES[usize::from(message)].type_id,
            }
        }
        "removePort" => element
            .required("name")
            .zip(direction())
            .map(|(name, direction)| Operation::RemovePort { name: name.into(), direction })?,
        "clear" => Operation::Clear,
        _ => Operation::Select { order: element.required("order")?.into() },
    })
}

/// As XML Schema spells one.
fn boolean(text: &str) -> Option<bool> {
    match text {
        "1" => Some(true),
        "0" => Some(false),
        word => word.parse().ok(),
    }
}

fn model<K: Kinds>(element: Element, sets: &[Element]) -> Option<Blueprint<K>> {
    let name = element.required("model")?;
    // A model's defaults are users' code.
    let mut model =
        guard(|| Blueprint::<K>::named(&name)).flatten().map_or_else(|cause| element.report(cause), Some)?;
    for &set in sets {
        set.allow(&["name", "value"]);
        set.children(&[]);
        if let Some((parameter, _)) = set.required("name").zip(set.required("value")) {
            // Spaces around text are part of it.
            let value = set.node.attribute("value").unwrap_or_default();
            if let Err(cause) = guard(|| model.set(&parameter, value)).flatten() {
                set.report::<()>(format_args!("in `{name}`, {cause}"));
            }
        }
    }
    Some(model)
}

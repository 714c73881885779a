//! From a change file to requests.

use std::path::Path;

use devs_runtime::__private::{Blueprint, Decimal, Operation, guard, message_named};
use devs_runtime::{Direction, End, Kinds, Name, Request, Scope};

use super::ChangeFileError;
use super::element::{Element, Source};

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
    read(xml, name, changes)
}

/// Gives what `of_root` makes of the file, unless that or the file's form has a mistake.
fn read<T>(xml: &str, name: &str, of_root: fn(Element) -> Option<T>) -> Result<T, ChangeFileError> {
    let document =
        devs_files::parse_xml(xml).map_err(|fault| ChangeFileError(vec![fault.remark(xml).at(name)]))?;
    let source = Source::new(name, xml);
    let found = Element::root(document.root_element(), &source).and_then(of_root);
    let mistakes = source.mistakes();
    found.filter(|_| mistakes.is_empty()).ok_or(ChangeFileError(mistakes))
}

/// Finds the mistakes that show without the model.
pub fn check_file(path: &Path) -> Result<(), ChangeFileError> {
    fn walk(element: Element) {
        match element.name() {
            "change" => _ = time(element),
            "addCoupling" => _ = delay(element),
            _ => {}
        }
        element.children().into_iter().for_each(walk);
    }
    let file =
        crate::formats::files::read(path).map_err(|failure| ChangeFileError(vec![failure.into_message()]))?;
    read(&file.text, &file.name, |root| {
        walk(root);
        Some(())
    })
}

fn time(change: Element) -> Option<Decimal> {
    change
        .parsed("at", "a time, 0 or more", |text| text.parse().ok().filter(|time| *time != Decimal::INFINITY))
}

fn delay(coupling: Element) -> Option<f64> {
    let time = |text: &str| text.parse().ok().filter(|delay| (0.0..f64::INFINITY).contains(delay));
    coupling.optional("delay").and_then(|_| coupling.parsed("delay", "a finite time, 0 or more", time))
}

fn changes<K: Kinds>(root: Element) -> Option<Vec<(Decimal, Request<K>)>> {
    if let Some(version) = root.optional("version").filter(|version| version != "1") {
        return root.report(format_args!("this release reads version 1, not `{version}`"));
    }
    Some(root.children().into_iter().filter_map(change).collect())
}

fn change<K: Kinds>(change: Element) -> Option<(Decimal, Request<K>)> {
    let time = time(change);
    let mut request = Request::new();
    request.origin = Some(change.place().into());
    let mut is_in_action = false;
    for child in change.children() {
        if child.name() == "action" {
            request.operations.extend(scope(child).map(Operation::Within));
            request.operations.extend(child.children().into_iter().filter_map(operation));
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
    let kind = action.checked.word("type")?;
    let (wanted, unwanted) = if kind.ends_with("Level") { ("level", "path") } else { ("path", "level") };
    if action.checked.attribute(unwanted).is_some_and(|found| found.namespace().is_none()) {
        action.report::<()>(format_args!(
            "an action of type `{kind}` has no `{unwanted}`; it takes `{wanted}`"
        ));
    }
    let level = || action.parsed("level", "a whole number", |text| text.parse().ok());
    match kind {
        "relativeLevel" => level().map(Scope::relative_level),
        "absoluteLevel" => level().map(Scope::absolute_level),
        "relativePath" => action.required("path").map(Scope::relative_path),
        _ => action.required("path").map(Scope::absolute_path),
    }
}

fn operation<K: Kinds>(element: Element) -> Option<Operation<K>> {
    let sets = element.children();
    let name = || element.required("name").map(Name::from);
    let given = || sets.iter().filter_map(|set| set.optional("name")).collect::<Vec<_>>().join(" ").into();
    let end = |side| element.required(side).map(End::from);
    let direction = || {
        let word = element.checked.word("direction")?;
        Some(if word == "input" { Direction::Input } else { Direction::Output })
    };
    Some(match element.name() {
        "addModel" => name().zip(model(element, &sets)).map(|(name, model)| Operation::AddModel {
            name,
            model,
            given: given(),
        })?,
        "removeModel" => Operation::RemoveModel { name: name()? },
        "replaceModel" => {
            let carry = element.checked.flag("carry").unwrap_or(false);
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
        "addCoupling" => {
            let delay = delay(element);
            end("from").zip(end("to")).map(|(from, to)| Operation::AddCoupling { from, to, delay })?
        }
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
        "setParameter" => {
            // Spaces around text are part of it.
            let (name, value) = element.required("name").zip(element.checked.required("value"))?;
            Operation::SetParameter { name: name.into(), value: value.value().to_owned() }
        }
        "clear" => Operation::Clear,
        _ => Operation::Select { order: element.required("order")?.into() },
    })
}

fn model<K: Kinds>(element: Element, sets: &[Element]) -> Option<Blueprint<K>> {
    let name = element.required("model")?;
    // A model's defaults are users' code.
    let mut model =
        guard(|| Blueprint::<K>::named(&name)).flatten().map_or_else(|cause| element.report(cause), Some)?;
    for &set in sets {
        set.children();
        // Spaces around text are part of it.
        let value = set.checked.attribute("value").map(|found| found.value());
        if let Some((parameter, value)) = set.optional("name").zip(value)
            && let Err(cause) = guard(|| model.set(&parameter, value)).flatten()
        {
            set.report::<()>(format_args!("in `{name}`, {cause}"));
        }
    }
    Some(model)
}

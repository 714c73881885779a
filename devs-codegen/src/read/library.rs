//! The ready models, which enter a document as bindings to their Rust types.

use devs_runtime::__private::SCHEMA_TYPES;

use super::element::Element;
use super::models::{data, type_ref};
use crate::document::{Body, Direction, Document, Model, Operation, Port, Variable};
use crate::resolve::ready::{HOLDING_ITEM, ITEM, MODELS, MODULE, NS2, ReadyModel};
use crate::source::Text;

/// An `<atomic use>`. It is bound once the whole document shows what `Job` means.
pub(super) struct Use {
    name: Text,
    doc: String,
    ready: &'static ReadyModel,
    item: Option<Text>,
    /// The name of a Tcl file, until the reader puts its text here as data.
    pub script: Option<Text>,
}

fn named(name: &str) -> Option<&'static ReadyModel> {
    MODELS.iter().find(|ready| ready.name == name)
}

pub(super) fn declared_use(element: Element, used: &Text) -> Option<Use> {
    let (name, item) = (element.leaf().required("name"), element.optional("type"));
    for other in ["rust", "confluent"].into_iter().filter_map(|name| Some((name, element.optional(name)?))) {
        element.refuse(other.1.span, "a ready model has its own behaviour", format!("remove `{}`", other.0));
    }
    let Some(ready) = named(used) else {
        let names = MODELS.iter().map(|ready| ready.name);
        element.error(used.span, format!("there is no ready model `{used}`"), |error| {
            error.suggest(used, names)
        });
        return None;
    };
    if let Some(item) = item.as_ref().filter(|_| !ready.is_generic()) {
        element.refuse(
            item.span,
            format!("a `{used}` has no `type`"),
            "a coupling's `map` translates its messages",
        );
    }
    let script = element.optional("src");
    if let Some(script) = script.as_ref().filter(|_| ready.name != NS2) {
        element.refuse(script.span, format!("a `{used}` has no `src`"), "only an `Ns2` takes a script");
    }
    Some(Use { name, doc: element.doc(), ready, item, script })
}

/// Adds the declared uses, and the ready models that the document names without declaring them.
pub(super) fn bind(document: &mut Document, mut uses: Vec<Use>) {
    let mentioned = document.models.iter().flat_map(mentions).chain([&document.settings.top]);
    for (name, ready) in mentioned.filter_map(|name| Some((name, named(name)?))) {
        let mut declared =
            document.models.iter().map(|model| &model.name).chain(uses.iter().map(|each| &each.name));
        if declared.all(|known| known.value != name.value) {
            uses.push(Use { name: name.clone(), doc: String::new(), ready, item: None, script: None });
        }
    }
    let defined =
        document.helpers.iter().flat_map(|helper| &helper.definitions).map(|(name, ..)| name.as_str());
    let has_own_job =
        document.data.iter().map(|data| data.name.as_str()).chain(defined).any(|name| name == "Job");
    let job = if has_own_job { "Job".to_owned() } else { format!("{MODULE}::Job") };
    document.models.extend(uses.into_iter().map(|each| binding(each, &job)));
}

fn mentions(model: &Model) -> Vec<&Text> {
    let added = model.operations().filter_map(|operation| match operation {
        Operation::AddModel { instance, .. } | Operation::ReplaceModel { instance, .. } => {
            Some(&instance.model)
        }
        _ => None,
    });
    match &model.body {
        Body::Family(members) => members.iter().collect(),
        Body::Coupled(coupled) => coupled.components.iter().map(|each| &each.instance.model).collect(),
        _ => added.collect(),
    }
}

fn binding(Use { name, doc, ready, item, script }: Use, job: &str) -> Model {
    let text = |value: &str| Text::verbatim(value, name.span);
    let item = match item {
        None if ready.name == NS2 => text("()"),
        item => item.filter(|item| item.as_str() != "Job").unwrap_or_else(|| text(job)),
    };
    let ty = |ty: &str| match ty {
        ITEM => type_ref(Some(item.clone())),
        "Job" => type_ref(Some(text(&format!("{MODULE}::Job")))),
        other => type_ref(Some(text(&other.replace(HOLDING_ITEM, &format!("<{item}>"))))),
    };
    let sides = [(Direction::Input, ready.inputs), (Direction::Output, ready.outputs)];
    let ports =
        sides.into_iter().flat_map(|(direction, ports)| ports.iter().map(move |port| (direction, port)));
    let ports = ports.map(|(direction, (name, carried))| Port {
        name: text(name),
        doc: String::new(),
        direction,
        ty: ty(carried),
        opaque: false,
        object: false,
        retain: false,
        answer: None,
    });
    let variables = ready.params.iter().map(|(name, kind)| Variable {
        name: text(name),
        doc: String::new(),
        ty: ty(kind),
        is_param: true,
        opaque: false,
        default: script.clone().filter(|_| *name == "script").map(data),
        init: None,
    });
    let argument = if ready.is_generic() { format!("<{}>", as_rust(&item)) } else { String::new() };
    let body = Body::Bound(text(&format!("{}::{}{argument}", ready.module(), ready.name)));
    Model { variables: variables.collect(), ports: ports.collect(), body, name, doc }
}

/// A type without XML Schema's names, and spelt alike wherever it is used.
fn as_rust(ty: &str) -> String {
    let is_separator = |c: char| c != ':' && !unicode_ident::is_xid_continue(c);
    let pieces = ty.split_inclusive(is_separator).map(|piece| {
        let word = piece.trim_end_matches(is_separator);
        let schema = word.strip_prefix("xs:").or_else(|| word.strip_prefix("xsd:"));
        let rust = schema.and_then(|schema| SCHEMA_TYPES.iter().find(|(known, _)| *known == schema));
        rust.map_or(word, |(_, rust)| rust).to_owned() + piece[word.len()..].trim()
    });
    pieces.collect()
}

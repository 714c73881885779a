//! The ready models, which enter a document as bindings to their Rust types.

use devs_runtime::__private::SCHEMA_TYPES;

use super::element::Element;
use super::models::{data, type_ref};
use crate::document::{Body, Direction, Document, Model, Operation, Port, Variable};
use crate::resolve::ready::{
    self, ADDRESSED_ITEM, HOLDING_ITEM, ITEM, MODULE, NS2, ReadyModel, is_ready_model, ready_models,
};
use crate::source::Text;
use crate::source::diagnostic::Diagnostics;

/// An `<atomic use>`. It is bound once the whole document shows what its names mean.
pub(super) struct Use {
    pub name: Text,
    pub doc: String,
    /// The name of a ready or generic model.
    pub model: Text,
    pub item: Option<Text>,
    /// The name of a Tcl file, until the reader puts its text here as data.
    pub script: Option<Text>,
}

pub(super) fn declared_use(element: Element, model: Text) -> Use {
    for name in ["rust", "confluent", "generic"] {
        let Some(other) = element.optional(name) else { continue };
        element.refuse(other.span, "a model with `use` has its own behaviour", format!("remove `{name}`"));
    }
    let (item, script) = (element.optional("type"), element.optional("src"));
    Use { name: element.leaf().required("name"), doc: element.doc(), model, item, script }
}

/// The ready model that a use names.
fn resolve(used: &Use, document: &Document, diagnostics: &mut Diagnostics) -> Option<&'static ReadyModel> {
    let model = &used.model;
    let Some(ready) = ready::model(model) else {
        let error = diagnostics.error(model.span, format!("there is no ready or generic model `{model}`"));
        if document.models.iter().any(|known| known.name.value == model.value) {
            error.help(format!("`{model}` has no type parameter, so a component can name it as it is"));
        } else {
            let generics = document.generics.iter().map(|generic| generic.name.as_str());
            error.suggest(model, ready_models().into_iter().chain(generics));
        }
        return None;
    };
    if let Some(item) = used.item.as_ref().filter(|_| !ready.is_generic()) {
        let help = "a coupling's `map` translates its messages";
        diagnostics.error(item.span, format!("a `{model}` has no `type`")).help(help);
    }
    if let Some(script) = used.script.as_ref().filter(|_| ready.name != NS2) {
        diagnostics
            .error(script.span, format!("a `{model}` has no `src`"))
            .help("only an `Ns2` takes a script");
    }
    Some(ready)
}

/// Adds the declared uses, and the ready models that the document names without declaring them.
/// Tells whether every use has a model.
pub(super) fn bind(document: &mut Document, mut uses: Vec<Use>, diagnostics: &mut Diagnostics) -> bool {
    let mentioned = document.models.iter().flat_map(mentions).chain([&document.settings.top]);
    for name in mentioned.filter(|name| is_ready_model(name)) {
        let mut declared =
            document.models.iter().map(|model| &model.name).chain(uses.iter().map(|each| &each.name));
        if declared.all(|known| known.value != name.value) {
            uses.push(Use {
                name: name.clone(),
                doc: String::new(),
                model: name.clone(),
                item: None,
                script: None,
            });
        }
    }
    let defined =
        document.helpers.iter().flat_map(|helper| &helper.definitions).map(|(name, ..)| name.as_str());
    let has_own_job =
        document.data.iter().map(|data| data.name.as_str()).chain(defined).any(|name| name == "Job");
    let job = if has_own_job { "Job".to_owned() } else { format!("{MODULE}::Job") };
    let bind = |used| resolve(&used, document, diagnostics).map(|ready| binding(used, ready, &job));
    let bindings: Vec<_> = uses.into_iter().map(bind).collect();
    let is_complete = bindings.iter().all(Option::is_some);
    document.models.extend(bindings.into_iter().flatten());
    is_complete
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

fn binding(Use { name, doc, item, script, .. }: Use, ready: &ReadyModel, job: &str) -> Model {
    let text = |value: &str| Text::verbatim(value, name.span);
    let item = match item {
        None if ready.name == NS2 => text("()"),
        item => item.filter(|item| item.as_str() != "Job").unwrap_or_else(|| text(job)),
    };
    let ty = |ty: &str| match ty {
        ITEM => type_ref(Some(item.clone())),
        ADDRESSED_ITEM => type_ref(Some(text(&format!("(usize, {item})")))),
        "Job" | "Distribution" => type_ref(Some(text(&format!("{MODULE}::{ty}")))),
        other => type_ref(Some(text(&other.replace(HOLDING_ITEM, &format!("<{item}>"))))),
    };
    let sides = [(Direction::Input, &ready.inputs), (Direction::Output, &ready.outputs)];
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
        is_array: ready.is_array(direction, name),
        count: None,
    });
    let variables = ready.params.iter().map(|(name, kind)| Variable {
        name: text(name),
        doc: String::new(),
        ty: ty(kind),
        is_param: true,
        opaque: false,
        default: script.clone().filter(|_| *name == "script").map(data),
        init: None,
        table: None,
    });
    let argument = if ready.is_generic() { format!("<{}>", as_rust(&item)) } else { String::new() };
    let body = Body::Bound(text(&format!("{}::{}{argument}", ready.module(), ready.name)));
    Model { variables: variables.collect(), ports: ports.collect(), body, name, doc }
}

/// A type without XML Schema's names, and spelt alike wherever it is used.
pub(super) fn as_rust(ty: &str) -> String {
    let is_separator = |c: char| c != ':' && !unicode_ident::is_xid_continue(c);
    let pieces = ty.split_inclusive(is_separator).map(|piece| {
        let word = piece.trim_end_matches(is_separator);
        let schema = word.strip_prefix("xs:").or_else(|| word.strip_prefix("xsd:"));
        let rust = schema.and_then(|schema| SCHEMA_TYPES.iter().find(|(known, _)| *known == schema));
        let (word, separator) = (rust.map_or(word, |(_, rust)| rust), &piece[word.len()..]);
        // A space after a keyword, as in `dyn Trait`, is needed.
        let is_needed = matches!(word, "dyn" | "mut" | "as" | "static" | "const");
        word.to_owned() + if is_needed { separator } else { separator.trim() }
    });
    pieces.collect()
}

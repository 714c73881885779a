//! What the Python package needs of a model: its atomic models in Python, and the types at its ports.

use serde_json::{Value as Json, json};

use crate::document::{Body, Direction, Document};
use crate::resolve::symbols::Symbols;
use crate::resolve::types::Ty;
use crate::source::Sources;
use crate::source::diagnostic::{Diagnostic, Diagnostics};
use crate::survey::Survey;

/// How Python wants a model compiled.
#[derive(Clone, Copy)]
pub struct Python<'a> {
    /// The main file's text, if there is no such file.
    pub text: Option<&'a str>,
    /// The atomic models whose behaviour is written in Python.
    pub models: &'a [String],
}

/// A model as Python sees it.
#[derive(Default)]
pub struct Interface {
    /// The top model's ports and end time, the declared types, the controls, and where each model is declared.
    pub json: Json,
    /// For diagrams.
    pub survey: Survey,
}

/// Takes the phases and rules from the models that Python stands in for.
pub(crate) fn bind(names: &[String], document: &mut Document, diagnostics: &mut Diagnostics) {
    let instances = document.models.len() - document.generics.len();
    for name in names {
        let Some(model) = document.models[..instances].iter_mut().find(|model| model.name.as_str() == name)
        else {
            let known =
                document.models.iter().filter(|model| model.is_atomic()).map(|model| model.name.as_str());
            let hint = devs_runtime::__private::hint(name, known);
            diagnostics.push(Diagnostic::error(None, format!("there is no atomic model `{name}`{hint}")));
            continue;
        };
        if let Some(port) = model.ports.iter().find(|port| port.opaque) {
            diagnostics.error(port.name.span, "an opaque message cannot pass to or from Python");
        }
        match &mut model.body {
            Body::Atomic(atomic) if atomic.flows.is_empty() => {
                (atomic.phases, atomic.rules, atomic.is_in_python) = (Vec::new(), Vec::new(), true);
            }
            _ => {
                diagnostics
                    .error(model.name.span, format!("`{name}` cannot be written in Python"))
                    .help("declare an `<atomic>` without flows, `use`, `rust` or `src`");
            }
        }
    }
}

impl Interface {
    pub(crate) fn new(symbols: &Symbols, sources: &Sources) -> Self {
        let (document, survey) = (symbols.document, Survey::new(symbols));
        let top = survey.default_member(survey.top.unwrap_or_default());
        let ports = |direction| -> Json {
            let ports = symbols.model(top).ports(direction);
            ports
                .map(|port| json!([port.name.as_str(), type_tree(port.ty.ty.get()), port.is_array]))
                .collect()
        };
        let types = document.data.iter().map(|data| {
            let members = data
                .members
                .iter()
                .map(|member| json!([member.name.as_str(), type_tree(member.ty.ty.get())]));
            json!([data.name.as_str(), data.is_enum, members.collect::<Json>()])
        });
        let models = document.models.iter().zip(&survey.models).map(|(model, surveyed)| {
            let (span, file) = (model.name.span, &sources.files[model.name.span.file]);
            let components: Json =
                surveyed.components.iter().map(|each| json!([each.name, each.model])).collect();
            json!([file.path.to_string_lossy(), file.lines_around(span.start..span.end).1, components])
        });
        let json = json!({
            "name": document.settings.top.as_str(),
            "until": document.settings.until.as_ref().map(|(_, text)| text),
            "inputs": ports(Direction::Input),
            "outputs": ports(Direction::Output),
            "types": types.collect::<Json>(),
            "controls": survey.controls.iter().map(|control| control.name.as_str()).collect::<Json>(),
            "models": models.collect::<Json>(),
            "top": top,
            "files": sources.files.iter().map(|file| file.path.to_string_lossy()).collect::<Json>(),
        });
        Self { json, survey }
    }
}

/// A type's name, and then its arguments. A tuple is called `()`, and an array `[LENGTH]`.
fn type_tree(ty: &Ty) -> Json {
    let name = match ty {
        Ty::Tuple(_) => "()".to_owned(),
        Ty::Array(_, length) => format!("[{length}]"),
        _ => ty.head().rsplit("::").next().unwrap_or_default().to_owned(),
    };
    std::iter::once(name.into()).chain(ty.arguments().iter().map(type_tree)).collect::<Vec<Json>>().into()
}

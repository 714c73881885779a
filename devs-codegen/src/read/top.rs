//! What to say of a document that names no top model.

use std::collections::HashSet;

use crate::document::{Body, Document, Model, Operation};
use crate::source::Text;
use crate::source::diagnostic::Diagnostics;

const MOST_OFFERED: usize = 5;

pub(super) fn report_missing(document: &Document, diagnostics: &mut Diagnostics) {
    let offers = likely_tops(document).take(MOST_OFFERED).map(|model| format!("`top=\"{}\"`", model.name));
    let help = match offers.collect::<Vec<_>>().join(" or ") {
        offers if offers.is_empty() => "it names the model to run".to_owned(),
        offers => format!("name the model to run: {offers}"),
    };
    diagnostics.error(document.settings.top.span, "`<devs>` needs the attribute `top`").help(help);
}

/// The models that no other uses; the coupled ones, if there are any among them.
fn likely_tops(document: &Document) -> impl Iterator<Item = &Model> {
    let used = document.models.iter().flat_map(|model| {
        parts(model).into_iter().map(Text::as_str).filter(|part| *part != model.name.as_str())
    });
    let used: HashSet<_> = used.collect();
    let unused = document.models.iter().filter(move |model| !used.contains(model.name.as_str()));
    let any_coupled = unused.clone().any(|model| !model.is_atomic());
    unused.filter(move |model| !(any_coupled && model.is_atomic()))
}

fn parts(model: &Model) -> Vec<&Text> {
    match &model.body {
        Body::Coupled(coupled) => coupled.components.iter().map(|each| &each.instance.model).collect(),
        Body::Family(members) => members.iter().collect(),
        _ => Vec::from_iter(model.operations().filter_map(|operation| match operation {
            Operation::AddModel { instance, .. } | Operation::ReplaceModel { instance, .. } => {
                Some(&instance.model)
            }
            _ => None,
        })),
    }
}

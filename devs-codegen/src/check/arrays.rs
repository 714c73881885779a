//! Arrays of ports: their counts, and the indexes that pick their elements.

use super::Checker;
use super::snippets::Scope;
use crate::document::{Index, Length, Model};
use crate::resolve::symbols::Variables;
use crate::rust::snippet::Meaning;
use crate::source::Text;

const FIXED_FIRST: &str = "a port's `count` follows from the model's parameters alone";

/// What is wrong with `index` after the name of a port, and what to do. A number beyond the count is wrong
/// only if the element that names it `is_sure` to apply.
pub(super) fn index_fault(
    port: &str,
    length: Length,
    index: &Index,
    is_sure: bool,
) -> Option<(String, String)> {
    match (length, index) {
        (Length::Array(_), Index::None) => Some((
            format!("`{port}` is an array of ports, and needs an index"),
            format!("write `{port}[0]` or `{port}[*]`"),
        )),
        (Length::Single, Index::All | Index::At(_)) => {
            Some((format!("the port `{port}` has no `count`, and takes no index"), format!("write `{port}`")))
        }
        (Length::Array(Some(count)), Index::At(index)) if is_sure => {
            let at = index.number().filter(|at| *at >= count)?;
            Some((
                format!("there is no `{port}[{at}]`"),
                format!("its `count` is {count}, and indexes start at 0"),
            ))
        }
        _ => None,
    }
}

impl Checker<'_> {
    pub(super) fn port_arrays(&mut self, model: &Model) {
        let (parameters, state): (Vec<_>, Vec<_>) = model.variables.iter().partition(|each| each.is_param);
        let parameters: Variables = parameters.into_iter().map(|each| (each.name.as_str(), each)).collect();
        let mut scope = Scope::new(&parameters).without(Meaning::Now).without(Meaning::Elapsed);
        let later = state.iter().map(|each| each.name.as_str()).chain(["now", "elapsed", "rng", "index"]);
        scope.hidden.extend(later.map(|name| (name.to_owned(), FIXED_FIRST)));
        for port in &model.ports {
            let Some(count) = &port.count else { continue };
            self.expression(count, &scope);
            for (word, _) in
                [("object", port.object), ("answer", port.answer.is_some())].iter().filter(|it| it.1)
            {
                self.diagnostics
                    .error(count.text.span, format!("an array of ports cannot have `{word}`"))
                    .help("an array of outputs can synchronise its listeners with `retain`");
            }
        }
    }

    pub(super) fn port_index(&mut self, name: &Text, length: Length, index: &Index, is_sure: bool) {
        if let Some((title, help)) = index_fault(name, length, index, is_sure) {
            self.diagnostics.error(name.span, title).help(help);
        }
    }
}

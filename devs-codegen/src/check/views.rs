//! Views: their patterns must match, and their formulas must lead to numbers.

use super::Checker;
use super::patterns::Lookup;
use super::reach::Structure;
use crate::document::{Body, Layer, Model};
use crate::resolve::types::Ty;
use crate::rust::is_identifier;
use crate::source::Text;

/// What a formula may begin with.
type Names<'a> = Vec<(&'a str, Ty)>;

impl<'a> Checker<'a> {
    pub(super) fn views(&mut self, structure: &Structure<'a>) {
        let views = &self.symbols.document.views;
        self.declare("view", views.iter().map(|view| &view.name));
        for layer in views.iter().flat_map(|view| &view.layers).filter(|_| structure.is_known()) {
            let sources = self.sources(layer, structure);
            let formulas = layer.numbers.iter().map(|formula| (formula, true));
            for (formula, is_number) in formulas.chain(layer.by.iter().map(|by| (by, false))) {
                if !(is_number && formula.parse().is_ok_and(f64::is_finite)) {
                    self.formula(formula, is_number, sources.as_deref());
                }
            }
        }
    }

    /// The names of each kind of model or message that the layer shows; none if they are not known.
    fn sources(
        &mut self,
        Layer { pattern, optional, .. }: &Layer,
        structure: &Structure<'a>,
    ) -> Option<Vec<Names<'a>>> {
        if let Some(index) =
            pattern.segments.iter().filter_map(|it| it.expression()).find(|it| it.number().is_none())
        {
            self.diagnostics.error(index.text.span, "in a view, an index is a number or `*`");
        }
        let sites = self.sites(Some(pattern), Lookup { structure, optional: *optional }).sites;
        let models: Vec<&Model> = sites.iter().map(|site| self.symbols.model(site.model)).collect();
        let Some(port) = &pattern.port else {
            // The state of a model that is written in Rust is not declared here.
            let names = |model: &&'a Model| {
                let variables = model.variables.iter().map(|it| (it.name.as_str(), it.ty.ty.get().clone()));
                (!matches!(model.body, Body::Bound(_))).then(|| variables.collect())
            };
            return models.iter().map(names).collect();
        };
        let ports = || models.iter().flat_map(|model| &model.ports);
        let named = ports().filter(|known| ["*", known.name.as_str()].contains(&port.as_str()));
        let sources: Vec<_> = named.map(|port| vec![("msg", port.ty.ty.get().clone())]).collect();
        if sources.is_empty() && !optional && !models.is_empty() {
            let error = self.diagnostics.error(port.span, format!("`{}` matches nothing", pattern.text));
            error.label("no such port").suggest(port, ports().map(|port| port.name.as_str()));
        }
        Some(sources)
    }

    /// A wide pattern may match models without a place, so one source that fits is enough.
    fn formula(&mut self, formula: &Text, is_number: bool, sources: Option<&[Names]>) {
        let is_field = |name: &str| is_identifier(name) || name.parse::<usize>().is_ok();
        if !formula.split('.').all(is_field) || formula.starts_with(|first: char| first.is_ascii_digit()) {
            let error = self.diagnostics.error(formula.span, format!("a view cannot read `{formula}`"));
            error.help("write a number, or a variable with its fields, such as `place.x`");
            return;
        }
        let misfits = sources.unwrap_or_default().iter().map(|names| self.misfit(formula, is_number, names));
        let misfits = misfits.collect::<Option<Vec<_>>>().unwrap_or_default();
        if let Some((title, word, candidates)) = misfits.into_iter().next() {
            self.diagnostics.error(formula.span, title).suggest(word, candidates);
        }
    }

    /// What is wrong, the word at fault, and what could stand there.
    fn misfit<'f>(
        &self,
        formula: &'f str,
        is_number: bool,
        names: &Names,
    ) -> Option<(String, &'f str, Vec<String>)> {
        let mut words = formula.split('.');
        let first = words.next()?;
        let Some((_, ty)) = names.iter().find(|(name, _)| *name == first) else {
            let known = names.iter().map(|(name, _)| (*name).to_owned());
            return Some((format!("there is no variable `{first}` here"), first, known.collect()));
        };
        let fields = |ty: &Ty| -> Option<Vec<(String, Ty)>> {
            match ty {
                Ty::Scalar(_) => Some(Vec::new()),
                Ty::Tuple(parts) => {
                    Some((0..).map(|place: u32| place.to_string()).zip(parts.clone()).collect())
                }
                Ty::Declared(name) => self.symbols.data.get(name.as_str()).map(|data| {
                    let fields = data.members.iter().filter(|_| !data.is_enum);
                    fields.map(|field| (field.name.value.clone(), field.ty.ty.get().clone())).collect()
                }),
                _ => None,
            }
        };
        let mut ty = ty.clone();
        for word in words {
            let fields = fields(&ty)?;
            let Some((_, part)) = fields.iter().find(|(name, _)| name == word) else {
                let known = fields.into_iter().map(|(name, _)| name).collect();
                return Some((format!("`{ty}` has no field `{word}`"), word, known));
            };
            ty = part.clone();
        }
        let fields = fields(&ty)?.into_iter().map(|(name, _)| format!("{formula}.{name}"));
        let is_numeric = ty.is_integer() || matches!(ty, Ty::Scalar("f32" | "f64"));
        (is_number && !is_numeric)
            .then(|| (format!("`{formula}` is a `{ty}`, not a number"), "", fields.collect()))
    }
}

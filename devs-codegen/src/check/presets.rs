//! The document's own `<set>` and `<choose>`, which must name what flags of those names could.

use super::Checker;
use super::reach::Structure;
use crate::document::{Data, Index, Preset, Slot};
use crate::read::parse_pattern;
use crate::resolve::ready;

impl<'a> Checker<'a> {
    pub(super) fn presets(&mut self, structure: &Structure<'a>) {
        let presets = self.symbols.document.presets.iter().filter(|_| structure.is_known());
        presets.for_each(|preset| self.preset(preset, structure));
    }

    fn preset(&mut self, Preset { target, value, is_choice }: &Preset, structure: &Structure<'a>) {
        let symbols = self.symbols;
        let path = match parse_pattern(target, !is_choice) {
            Ok(path) if matches!(path.element, Index::None) => path,
            Ok(_) => {
                self.diagnostics
                    .error(target.span, format!("`{target}` is not a path"))
                    .help("a parameter is set whole, without an index");
                return;
            }
            Err(help) => {
                self.diagnostics.error(target.span, format!("`{target}` is not a path")).help(help);
                return;
            }
        };
        let control = match &path.segments[..] {
            [only] if !is_choice => symbols.controls.get(only.name.as_str()),
            _ => None,
        };
        let matches = structure.matches(Some(&path));
        if let Some((position, parents)) = matches.dead_end.as_ref().filter(|_| control.is_none()) {
            let (name, known) = (&path.segments[*position].name, structure.child_names(parents));
            let error = self.diagnostics.error(name.span, format!("`{target}` matches nothing"));
            error.label("no such component").suggest(name, known);
            return;
        }
        let models = || matches.sites.iter().map(|site| symbols.model(site.model));
        let Some(name) = &path.port else {
            let members = self.model_named(value).map(|id| symbols.members(id));
            if members.is_some_and(|all| matches.sites.iter().all(|site| !all.contains(&site.model))) {
                let error =
                    self.diagnostics.error(value.span, format!("`{value}` is no member at `{target}`"));
                error.suggest(value, models().map(|model| model.name.as_str()));
            }
            return;
        };
        let own = control.map(|control| symbols.template(control).unwrap_or(control));
        let variables =
            own.into_iter().flat_map(|own| &own.variables).chain(models().flat_map(|model| &model.variables));
        let declared =
            variables.filter(|each| each.is_param).map(|each| (each.name.as_str(), each.ty.ty.get().clone()));
        let ready = own.and_then(|own| ready::params(own.uses.as_deref()?));
        let parameters: Vec<_> = declared.chain(ready.into_iter().flatten()).collect();
        match parameters.iter().find(|(known, _)| *known == name.as_str()) {
            Some((_, ty)) => self.data(&Data { text: value.clone(), value: Slot::default() }, ty),
            None => {
                let error =
                    self.diagnostics.error(name.span, format!("there is no parameter `{name}` there"));
                error.suggest(name, parameters.iter().map(|(known, _)| known));
            }
        }
    }
}

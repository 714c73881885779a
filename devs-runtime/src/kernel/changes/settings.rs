//! Parameter values and family members that are chosen from outside.

use devs_core::info::{Inspect, ModelEntry, Shape, VariableInfo, member_kinds, parameters, set_parameter};
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{Place, Structure};

use super::warnings::{Given, as_json, warn_of_overridden_change};
use crate::Error;
use crate::kernel::controls::Declaration;
use crate::kernel::core::Core;

const LONGEST_QUOTED: usize = 200;

pub(super) struct Setting {
    pub pattern: Pattern,
    pub value: String,
    pub is_used: bool,
}

impl Setting {
    pub fn text(&self) -> String {
        format!("{}={}", self.pattern.text, self.value)
    }

    /// The parameter's name, and the part of it if one is picked.
    pub fn name(&self) -> String {
        self.pattern.member.clone().unwrap_or_default() + &self.pattern.fields
    }

    pub fn apply(&self, model: &mut dyn Inspect, variables: &'static [VariableInfo]) -> Result<(), String> {
        match &self.pattern.member {
            Some(name) if self.pattern.fields.is_empty() => {
                set_parameter(model, variables, name, &self.value)
            }
            _ => set_parameter(model, variables, &self.name(), &self.value),
        }
    }

    pub fn error(&self, cause: &str) -> Error {
        // A table is too long to quote.
        let quoted = if self.value.len() > LONGEST_QUOTED || self.value.starts_with("[{") {
            self.pattern.text.clone()
        } else {
            self.text()
        };
        Error::argument(format!("`{quoted}`: {cause}"))
    }
}

pub struct Settings {
    pub(super) values: Vec<Setting>,
    pub(super) choices: Vec<Setting>,
}

impl Settings {
    pub fn new(
        values: Vec<(String, String)>,
        choices: Vec<(String, String)>,
        top: &'static [VariableInfo],
    ) -> Result<Self, Error> {
        let parse = |pairs: Vec<(String, String)>, pattern: &dyn Fn(&str) -> Result<Pattern, String>| {
            let settings = pairs.into_iter().map(|(target, value)| {
                Ok(Setting { pattern: pattern(&target).map_err(Error::argument)?, value, is_used: false })
            });
            settings.collect::<Result<Vec<_>, Error>>()
        };
        let (values, choices) =
            (parse(values, &|text| Pattern::of_parameters(text, top))?, parse(choices, &Pattern::of_models)?);
        match values.iter().find(|setting| setting.pattern.member.is_none()) {
            Some(setting) => Err(setting.error("a parameter's name must follow the path, after a dot")),
            None => Ok(Self { values, choices }),
        }
    }

    #[inline]
    pub(super) fn has_values(&self) -> bool {
        !self.values.is_empty()
    }

    pub fn apply_to_control(
        &mut self,
        models: &[ModelEntry],
        Declaration { name, info, .. }: &Declaration,
        control: &mut dyn Inspect,
    ) -> Result<(), Error> {
        for setting in self.values.iter_mut().filter(|setting| setting.pattern.is_named(name)) {
            let parameter = setting.pattern.member.as_deref().unwrap_or_default();
            let has_it = |variables: &[VariableInfo]| variables.iter().any(|it| it.name == parameter);
            match setting.apply(control, info.variables) {
                Ok(()) => setting.is_used = true,
                // A component of the same name may have the parameter instead.
                Err(_)
                    if !has_it(info.variables) && models.iter().any(|model| has_it(model.info.variables)) => {
                }
                Err(cause) => return Err(setting.error(&cause)),
            }
        }
        Ok(())
    }

    /// `given` is there for a model that a change itself adds.
    pub(super) fn apply_to_model(
        &mut self,
        core: &mut Core,
        (place, kind): (Place, u16),
        model: &mut dyn Inspect,
        given: Option<Given>,
    ) -> Result<(), Error> {
        let variables = core.structure.catalog.info(kind).variables;
        for (parameter, name) in parameters(variables) {
            let (mut before, mut last) = (None, None);
            for (number, setting) in self.values.iter_mut().enumerate() {
                if setting.pattern.accepts_member(name)
                    && setting.pattern.matches_place(&core.structure.tree, place)
                {
                    if given.is_some() && last.replace(number).is_none() {
                        before = as_json(Some(model), parameter);
                    }
                    setting.is_used = true;
                    setting.apply(model, variables).map_err(|cause| setting.error(&cause))?;
                }
            }
            if let (Some(before), Some(last), Some(given)) = (before, last, given) {
                let setting = (last, &self.values[last]);
                warn_of_overridden_change(core, setting, (place, kind, model), (parameter, &before), given);
            }
        }
        Ok(())
    }

    /// Which member stands for the family `kind` at `place`: the last one chosen, or else the first.
    pub(super) fn member(
        &mut self,
        Structure { catalog, tree, .. }: &Structure,
        place: Place,
        kind: u16,
    ) -> usize {
        let mut chosen = 0;
        for choice in &mut self.choices {
            let member = member_kinds(catalog.models, kind)
                .position(|member| offers(catalog.models, member, &choice.value));
            if let Some(member) = member.filter(|_| choice.pattern.matches_place(tree, place)) {
                (chosen, choice.is_used) = (member, true);
            }
        }
        chosen
    }
}

/// Whether the model `kind` is called `name`, or is a family that leads to one that is.
fn offers(models: &'static [ModelEntry], kind: usize, name: &str) -> bool {
    models.iter().any(|alias| alias.type_id == models[kind].type_id && alias.name() == name)
        || matches!(models[kind].info.shape, Shape::Family { .. })
            && member_kinds(models, kind as u16).any(|member| offers(models, member, name))
}

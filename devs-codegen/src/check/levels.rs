//! A `TimeWeighted` that a model makes counts from that moment, and not from time 0.

use std::ops::Range;

use super::Checker;
use super::snippets::Scope;
use crate::resolve::symbols::Symbols;
use crate::resolve::types::Ty;
use crate::rust::defaults::DefaultCall;
use crate::source::Text;

const LEVEL: &str = "TimeWeighted";

impl Symbols<'_> {
    fn names_level(&self, name: &str) -> bool {
        name == LEVEL && self.is_ready_type(name)
    }

    pub(crate) fn is_level(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::Foreign(name, _) if self.names_level(name) || crate::resolve::ready::type_at(name) == Some(LEVEL))
    }

    /// The ways through fields from a value of this type to each `TimeWeighted` in it, such as `.queue.length`.
    pub(crate) fn levels_in(&self, ty: &Ty) -> Vec<String> {
        let (mut found, mut pending) = (Vec::new(), vec![(String::new(), ty, 0)]);
        while let Some((path, ty, depth)) = pending.pop() {
            if self.is_level(ty) {
                found.push(path);
            } else if let Ty::Declared(name) = ty
                && let Some(data) = self.data.get(name.as_str()).filter(|data| !data.is_enum && depth < 3)
            {
                let fields = data.members.iter().rev();
                let longer = |name: &Text| format!("{path}.{}", crate::rust::identifier(name));
                pending.extend(fields.map(|field| (longer(&field.name), field.ty.ty.get(), depth + 1)));
            }
        }
        found
    }
}

impl Checker<'_> {
    /// Picks the calls that make a `TimeWeighted`, and warns of those that will count from time 0.
    pub(super) fn fresh_levels(
        &mut self,
        calls: Vec<DefaultCall>,
        text: &Text,
        scope: &Scope,
    ) -> Vec<Range<usize>> {
        let mut levels = Vec::new();
        for DefaultCall { name, is_variable, is_assigned, range } in calls {
            let declared = Ty::Declared(name.clone());
            let variable = scope.variables.get(name.as_str()).filter(|_| is_variable);
            let ty = variable.map_or(&declared, |variable| variable.ty.ty.get());
            let is_qualified = text[..range.start].trim_end().ends_with("::");
            let is_level = self.symbols.is_level(ty) || self.symbols.names_level(&name) && !is_qualified;
            if is_level && is_assigned {
                levels.push(range);
            } else if is_level {
                self.diagnostics
                    .warning(text.span_of(range), "this `TimeWeighted` counts from time 0, and not from now")
                    .help("say which you mean: `TimeWeighted::starting(now, 0.0)` or `TimeWeighted::starting(0.0, 0.0)`");
            } else if let Some(field) = self.symbols.levels_in(ty).first().filter(|_| !scope.is_init) {
                self.diagnostics
                    .warning(
                        text.span_of(range),
                        format!("the field `{}` of this value counts from time 0", &field[1..]),
                    )
                    .help("a `TimeWeighted` forgets a warm-up with `restart(now)`; call that on the field");
            }
        }
        levels
    }
}

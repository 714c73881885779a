//! A `<change>`, as the statements that build and hand in a request.

use std::collections::HashSet;

use super::Emitter;
use super::code::string_literal;
use super::snippets::Setting;
use crate::document::{Change, Direction, End, Index, Operation, Path, Place, Segment};
use crate::rust::snippet::Snippet;
use crate::source::Text;

/// A name with its index, or with `hole` for one that is not a plain number.
pub(super) fn indexed(name: &str, index: &Index, hole: &str) -> String {
    match index {
        Index::At(at) => format!("{name}[{}]", at.number().map_or(hole.to_owned(), |at| at.to_string())),
        other => format!("{name}{}", other.spelling()),
    }
}

/// Such names between `separator`s.
pub(super) fn joined(segments: &[Segment], separator: &str, hole: &str) -> String {
    let names = segments.iter().map(|Segment { name, index }| indexed(name, index, hole));
    names.collect::<Vec<_>>().join(separator)
}

impl Emitter<'_> {
    pub(super) fn change(&mut self, id: usize, change: &Change, setting: Setting) {
        let (devs, request) = (self.names.devs.clone(), self.names.request.clone());
        self.code.line(format!("let mut {request} = {devs}::Request::<{}>::new();", self.names.kinds));
        for (index, action) in change.actions.iter().enumerate() {
            let scope = match &action.place {
                Place::Parent if index == 0 => None,
                Place::Parent => Some("PARENT".to_owned()),
                Place::RelativeLevel(level) => Some(format!("relative_level({level})")),
                Place::AbsoluteLevel(level) => Some(format!("absolute_level({level})")),
                Place::RelativePath(path) => Some(format!("relative_path({})", self.path(path, "", setting))),
                Place::AbsolutePath(path) => {
                    Some(format!("absolute_path({})", self.path(path, "/", setting)))
                }
            };
            if let Some(scope) = scope {
                self.code.line(format!("{request}.within({devs}::Scope::{scope});"));
            }
            for (repeat, operation) in &action.operations {
                let blocks = self.repeat(repeat, setting);
                self.code.line(format!("{request}.{};", self.operation(operation, setting)));
                if let Operation::AddModel { instance, .. } | Operation::ReplaceModel { instance, .. } =
                    operation
                    && !instance.sets.is_empty()
                {
                    let names: Vec<_> = instance.sets.iter().map(|(name, _)| name.as_str()).collect();
                    self.code.line(format!("{request}.given({});", string_literal(&names.join(" "))));
                }
                self.code.end(blocks);
            }
        }
        let method = if change.at_timeout { "request_at_timeout" } else { "request" };
        self.code.line(format!("self.{}.{method}({request});", self.names.models[id].changes_field));
    }

    fn operation(&self, operation: &Operation, setting: Setting) -> String {
        let devs = &self.names.devs;
        let name = |segment| self.name(segment, setting);
        let end = |end| self.run_time_end(end, setting);
        let direction = |direction: &Direction| format!("{devs}::Direction::{direction:?}");
        match operation {
            Operation::AddModel { name: new, instance } => {
                format!("add_model({}, {})", name(new), self.instance(instance, setting))
            }
            Operation::RemoveModel { name: old } => format!("remove_model({})", name(old)),
            Operation::ReplaceModel { name: old, instance, carry } => {
                let method = if *carry { "replace_model_carrying" } else { "replace_model" };
                format!("{method}({}, {})", name(old), self.instance(instance, setting))
            }
            Operation::MoveModel { name: old, to, rename } => {
                let rename = rename.as_ref().map(|new| format!("Some({devs}::Name::from({}))", name(new)));
                let rename = rename.unwrap_or_else(|| "None".to_owned());
                format!("move_model({}, {}, {rename})", name(old), self.path(to, "/", setting))
            }
            Operation::AddCoupling { from, to, delay: None } => {
                format!("add_coupling({}, {})", end(from), end(to))
            }
            Operation::AddCoupling { from, to, delay: Some(delay) } => {
                format!("add_delayed_coupling({}, {}, {})", end(from), end(to), self.time(delay, setting))
            }
            Operation::RemoveCoupling { from, to } => {
                let method = match (from, to) {
                    (Some(_), None) => "remove_couplings_from",
                    (None, Some(_)) => "remove_couplings_to",
                    _ => "remove_coupling",
                };
                format!("{method}({})", from.iter().chain(to).map(end).collect::<Vec<_>>().join(", "))
            }
            Operation::AddPort(port) => {
                let (ty, name) = (self.names.ty(&port.wire()), string_literal(&port.name));
                format!("add_port::<{ty}>({name}, {})", direction(&port.direction))
            }
            Operation::RemovePort { name, direction: side } => {
                format!("remove_port({}, {})", string_literal(name), direction(side))
            }
            Operation::SetParameter { models, members, value } => {
                let words = members.iter().map(|member| member.value.clone());
                let path = Some(joined(models, "/", "{}")).filter(|path| !path.is_empty());
                let target = path.into_iter().chain(words).collect::<Vec<_>>().join(".");
                let target = self.filled(&target, models.iter().filter_map(Segment::expression), setting);
                format!("set_parameter({target}, {})", self.parameter_value(models, members, value, setting))
            }
            Operation::Clear => "clear()".to_owned(),
            Operation::Select(order) => format!("select({})", self.formatted("", order, " ", setting)),
        }
    }

    /// The value has the parameter's type, if all parameters of that name have the same.
    fn parameter_value(
        &self,
        models: &[Segment],
        members: &[Text],
        value: &Snippet,
        setting: Setting,
    ) -> String {
        let types = |name: &str| {
            let named = (0..self.symbols.document.models.len()).filter_map(|id| self.symbols.param(id, name));
            named.map(|parameter| parameter.ty.ty.get()).collect::<HashSet<_>>()
        };
        let known = match (models, members) {
            ([own], _) if !types(&own.name).is_empty() => Vec::new(),
            (_, [name]) => Vec::from_iter(types(name)),
            _ => Vec::new(),
        };
        let to_data = format!("{}::__private::to_data", self.names.devs);
        match known[..] {
            [ty] => format!("{to_data}::<{}>(&({}))", self.names.ty(ty), self.value(value, ty, setting)),
            _ => format!("{to_data}(&({}))", self.splice(value, setting)),
        }
    }

    fn name(&self, segment: &Segment, setting: Setting) -> String {
        let (devs, base) = (&self.names.devs, string_literal(&segment.name));
        match segment.expression() {
            Some(index) => format!("{devs}::Name::indexed({base}, {})", self.integer(index, setting)),
            None if segment.name.as_str() == "self" => format!("{devs}::Name::SELF"),
            None => base,
        }
    }

    fn run_time_end(&self, end: &End, setting: Setting) -> String {
        let devs = &self.names.devs;
        let port = self.filled(&indexed(&end.port, &end.element, "{}"), end.element.expression(), setting);
        match &end.component {
            None => format!("{devs}::End::own({port})"),
            Some(Segment { name, index: Index::All }) => {
                format!("{devs}::End::all({}, {port})", string_literal(name))
            }
            Some(component) => format!("{devs}::End::of({}, {port})", self.name(component, setting)),
        }
    }

    fn path(&self, path: &Path, root: &str, setting: Setting) -> String {
        self.formatted(root, &path.segments, "/", setting)
    }

    fn formatted(&self, prefix: &str, segments: &[Segment], separator: &str, setting: Setting) -> String {
        let text = format!("{prefix}{}", joined(segments, separator, "{}"));
        self.filled(&text, segments.iter().filter_map(Segment::expression), setting)
    }

    /// A string literal, or a `format!` if some index is computed.
    fn filled<'s>(
        &self,
        text: &str,
        indexes: impl IntoIterator<Item = &'s Snippet>,
        setting: Setting,
    ) -> String {
        match (string_literal(text), self.computed_indexes(indexes, setting)) {
            (text, indexes) if indexes.is_empty() => text,
            (text, indexes) => format!("format!({text}, {})", indexes.join(", ")),
        }
    }

    pub(super) fn computed_indexes<'s>(
        &self,
        indexes: impl IntoIterator<Item = &'s Snippet>,
        setting: Setting,
    ) -> Vec<String> {
        indexes
            .into_iter()
            .filter(|at| at.number().is_none())
            .map(|index| self.index(index, setting))
            .collect()
    }
}

//! Structure changes that must fail wherever their model stands. They get warnings, since it is an
//! error only to ask for one, and a change file may yet supply what is missing.

use devs_runtime::__private::closest;

use super::Checker;
use super::arrays::index_fault;
use super::coupled::spelling;
use super::reach::{Models, Structure};
use crate::document::{Action, Coupling, Direction, End, Index, Operation, Path, Place, Port, Segment};
use crate::resolve::ready::{MODULE, NS2_MODULE};
use crate::source::Text;

/// Each looks at the whole structure, so very many would take quadratic time.
const MOST_OPERATIONS: usize = 500;

const FAILS: &str = "the run stops with an error if it gets here";

/// Where the operations of one action apply.
struct Setting<'s, 'a> {
    structure: &'s Structure<'a>,
    /// The coupled models that it may act on.
    holders: Models,
    /// The models that `self` may be.
    selves: Models,
    /// No hand-written Rust takes part, which could add any component or port.
    is_closed: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn impossible_operations(&mut self, structure: &Structure<'a>) {
        let symbols = self.symbols;
        let mut bound = structure.used.iter().filter_map(|&id| symbols.bound_type(id));
        let is_closed =
            !symbols.is_open && bound.all(|path| path.starts_with(MODULE) || path.starts_with(NS2_MODULE));
        let mut budget = MOST_OPERATIONS;
        for &id in &structure.used {
            for Action { place, operations } in symbols.model(id).actions() {
                if budget == 0 {
                    return;
                }
                let holders = structure.acted_on(id, place);
                let selves = match place {
                    Place::Parent | Place::RelativeLevel(1) => Models::from([id]),
                    _ => structure.occupants(&holders, None),
                };
                let setting = Setting { structure, holders, selves, is_closed };
                if let Place::AbsolutePath(path) = place {
                    self.absolute_path(path, &setting);
                }
                for (_, operation) in operations.iter().take(budget).filter(|_| !setting.holders.is_empty()) {
                    self.impossible_operation(operation, &setting);
                }
                budget = budget.saturating_sub(operations.len().max(1));
            }
        }
    }

    fn impossible_operation(&mut self, operation: &Operation, setting: &Setting<'_, 'a>) {
        match operation {
            Operation::RemoveModel { name } | Operation::ReplaceModel { name, .. } => {
                self.sought_component(name, setting);
            }
            Operation::MoveModel { name, to, .. } => {
                self.sought_component(name, setting);
                self.absolute_path(to, setting);
            }
            Operation::AddCoupling { from, to, .. } => self.added_coupling(from, to, setting),
            Operation::RemoveCoupling { from, to } => {
                from.iter().for_each(|end| _ = self.sought_end(end, Direction::Output, setting));
                to.iter().for_each(|end| _ = self.sought_end(end, Direction::Input, setting));
            }
            Operation::RemovePort { name, direction } => {
                self.sought_port(&setting.holders, *direction, name, setting);
            }
            Operation::Select(order) => {
                let structure = setting.structure;
                // An order may list any name that some component has had, anywhere.
                let is_known = |name: &str| structure.names_in(&structure.used).any(|known| known == name);
                let unknown = order.iter().take(MOST_OPERATIONS).find(|segment| !is_known(&segment.name));
                unknown.into_iter().for_each(|name| _ = self.sought_component(name, setting));
            }
            Operation::SetParameter { models, members, .. } => {
                members.first().into_iter().for_each(|name| self.sought_parameter(models, name, setting));
            }
            Operation::AddModel { .. } | Operation::AddPort(_) | Operation::Clear => {}
        }
    }

    fn sought_parameter(&mut self, path: &[Segment], name: &Text, setting: &Setting<'_, 'a>) {
        let symbols = self.symbols;
        let has = |models: &Models, name: &str| models.iter().any(|&id| symbols.param(id, name).is_some());
        let models = match path {
            [] => setting.holders.clone(),
            [own] if has(&setting.holders, &own.name) => return,
            [component] if !component.name.starts_with('*') => self.sought_component(component, setting),
            _ => setting.structure.used.clone(),
        };
        if setting.is_closed && !models.is_empty() && !has(&models, name) {
            let variables = models.iter().flat_map(|&id| &symbols.model(id).variables);
            let names =
                variables.filter(|variable| variable.is_param).map(|parameter| parameter.name.as_str());
            let title = self.lack(&models, &format!("parameter `{name}`"));
            self.diagnostics.warning(name.span, title).label(FAILS).suggest(name, names);
        }
    }

    fn added_coupling(&mut self, from: &End, to: &End, setting: &Setting<'_, 'a>) {
        let sources = self.sought_end(from, Direction::Output, setting);
        let sinks = self.sought_end(to, Direction::Input, setting);
        let (Some(source), Some(sink)) = (sources.first(), sinks.first()) else { return };
        let differ =
            sources.iter().all(|source| sinks.iter().all(|sink| source.wire().differs_from(&sink.wire())));
        // Adding a coupling that is there has no effect, and a declared one may have a `map`.
        let may_be_this = |declared: &Coupling| {
            declared.map.is_some() && *declared.from.port == *from.port && *declared.to.port == *to.port
        };
        let holders = setting.holders.iter().filter_map(|&id| self.symbols.model(id).coupled());
        if from.component.is_none() && to.component.is_none() {
            self.diagnostics
                .warning(
                    to.text.span,
                    format!("this wires the input `{}` to the output `{}`", from.text, to.text),
                )
                .label(FAILS)
                .help("a message must pass through a component");
        } else if differ && !holders.flat_map(|holder| &holder.couplings).any(may_be_this) {
            self.diagnostics
                .warning(to.text.span, format!("`{}` and `{}` have different types", from.text, to.text))
                .label(format!("takes `{}`", sink.wire()))
                .related(from.text.span, format!("gives `{}`", source.wire()))
                .help(format!("{FAILS}; couple ports of one type"));
        }
    }

    /// The ports that it may be; none if they are not known. `direction` is that of a component's.
    fn sought_end(&mut self, end: &End, direction: Direction, setting: &Setting<'_, 'a>) -> Vec<&'a Port> {
        let ports = match &end.component {
            None => self.sought_port(&setting.holders, direction.opposite(), &end.port, setting),
            Some(name) => {
                let models = self.sought_component(name, setting);
                self.sought_port(&models, direction, &end.port, setting)
            }
        };
        let faults = ports.iter().map(|port| index_fault(&end.port, port.length(), &end.element, true));
        if let Some((title, help)) = faults.collect::<Option<Vec<_>>>().and_then(|mut all| all.pop()) {
            self.diagnostics.warning(end.port.span, title).label(FAILS).help(help);
        }
        ports
    }

    /// The models that it may be; none if they are not known.
    fn sought_component(&mut self, name: &Segment, setting: &Setting) -> Models {
        let Setting { structure, holders, .. } = setting;
        if name.name.as_str() == "self" {
            setting.selves.clone()
        } else if structure.may_hold(holders, name) {
            structure.occupants(holders, Some(name))
        } else {
            self.absent_component(name, holders, setting);
            Models::new()
        }
    }

    fn absolute_path(&mut self, path: &Path, setting: &Setting) {
        if let Some((name, holders)) = setting.structure.dead_end(path) {
            self.absent_component(name, &holders, setting);
        }
    }

    fn absent_component(&mut self, segment: &Segment, holders: &Models, setting: &Setting) {
        let (name, names) = (&segment.name, Vec::from_iter(setting.structure.names_in(holders)));
        let (is_all, is_named) = (matches!(segment.index, Index::All), names.contains(&name.as_str()));
        // `name[*]` may well match nothing, so only a slip is worth a word.
        if !setting.is_closed || is_all && !is_named && closest(name, &names).is_none() {
            return;
        }
        let title = self.lack(holders, &format!("component `{}`", spelling(segment)));
        let warning = self.diagnostics.warning(name.span, title);
        warning.label(if is_all { "this matches nothing" } else { FAILS });
        match segment.index {
            _ if !is_named => warning.suggest(name, names),
            Index::None => warning.help(format!("`{name}` needs an index")),
            _ => warning.help(format!("`{name}` takes no index, or none as high")),
        };
    }

    fn sought_port(
        &mut self,
        models: &Models,
        direction: Direction,
        name: &Text,
        setting: &Setting<'_, 'a>,
    ) -> Vec<&'a Port> {
        let ports = setting.structure.ports_of(models, direction);
        let named = Vec::from_iter(ports.iter().copied().filter(|port| *port.name == **name));
        let is_sure = setting.is_closed || models.iter().all(|&id| self.symbols.model(id).is_atomic());
        if named.is_empty() && !models.is_empty() && is_sure {
            let title = self.lack(models, &format!("{} `{name}`", direction.word()));
            let names = ports.iter().map(|port| port.name.as_str());
            self.diagnostics.warning(name.span, title).label(FAILS).suggest(name, names);
        }
        named
    }

    fn lack(&self, models: &Models, what: &str) -> String {
        match models.first().filter(|_| models.len() == 1) {
            Some(&only) => format!("`{}` has no {what}", self.symbols.model(only).name),
            None => format!("there is no {what} here"),
        }
    }
}

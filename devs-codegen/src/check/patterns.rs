//! The patterns of controls: whether they can match, and the types of the messages that they see.

use std::collections::{BTreeSet, HashSet};

use super::Checker;
use super::arrays::index_fault;
use super::reach::{Endpoint, Matches, Structure};
use crate::document::{Direction, Index, Path};
use crate::resolve::types::Ty;
use crate::source::Text;

const OPTIONAL: &str = "if it is to match what a change file adds, mark the rule `optional=\"true\"`";

pub(super) type Types = BTreeSet<Ty>;

/// Where a rule's patterns are looked up.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'s, 'a> {
    pub structure: &'s Structure<'a>,
    /// Matching nothing is no error.
    pub optional: bool,
}

/// The types of the messages that a rule sees.
#[derive(Default)]
pub(super) struct Traffic {
    /// Those that it sees as far as the document shows.
    pub likely: Types,
    pub possible: Types,
    /// `likely` comes from declared routes or ports.
    pub is_sure: bool,
}

fn all_types(endpoints: &[Endpoint]) -> Types {
    endpoints.iter().map(|endpoint| endpoint.ty.clone()).collect()
}

/// Later additions are placed too loosely to outvote what is declared.
pub(super) fn likely_types(endpoints: &[Endpoint]) -> Types {
    let any_declared = endpoints.iter().any(|endpoint| endpoint.site.is_declared);
    let counted = endpoints.iter().filter(|endpoint| endpoint.site.is_declared == any_declared);
    counted.map(|endpoint| endpoint.ty.clone()).collect()
}

/// The bare name of an array stands for all its ports.
fn names_port(pattern: &Path, endpoint: &Endpoint) -> bool {
    let fits = matches!(pattern.element, Index::None)
        || index_fault(endpoint.port, endpoint.length, &pattern.element, true).is_none();
    fits && pattern.port.as_ref().is_some_and(|name| ["*", endpoint.port].contains(&name.as_str()))
}

pub(super) fn listed(types: &Types) -> String {
    types.iter().map(|ty| format!("`{ty}`")).collect::<Vec<_>>().join(", ")
}

impl<'a> Checker<'a> {
    pub(super) fn sites(&mut self, pattern: Option<&Path>, lookup: Lookup<'_, 'a>) -> Matches<'a> {
        let matches = lookup.structure.matches(pattern);
        if let (Some(pattern), Some((position, parents))) = (pattern, &matches.dead_end)
            && !lookup.optional
        {
            let name = &pattern.segments[*position].name;
            let names = lookup.structure.child_names(parents);
            let is_elsewhere = || {
                let mut used = lookup.structure.used.iter();
                used.any(|&id| self.symbols.component(id, name).is_some())
            };
            let hint = if pattern.segments[*position].expression().is_some()
                && names.contains(&format!("{name}[*]"))
            {
                Some(format!("the index is beyond the `count` of `{name}`"))
            } else if names.contains(&format!("{name}[*]")) {
                Some(format!("did you mean `{name}[*]`?"))
            } else if names.contains(name.as_str()) {
                Some(format!("`{name}` has no `count`, and takes no index"))
            } else if is_elsewhere() {
                Some(format!("a path starts below the top model; did you mean `**/{name}`?"))
            } else {
                None
            };
            let error = self.diagnostics.error(name.span, format!("`{}` matches nothing", pattern.text));
            match hint {
                Some(hint) => error.help(hint),
                None => error.suggest(name, names.iter().map(|name| name.trim_end_matches("[*]"))),
            };
            error.label("no such component").help(OPTIONAL);
        }
        matches
    }

    /// The ports that a pattern matches, where routes begin (`Output`) or end (`Input`).
    pub(super) fn endpoints(
        &mut self,
        pattern: Option<&Path>,
        direction: Direction,
        lookup: Lookup<'_, 'a>,
    ) -> (Vec<Endpoint<'a>>, Matches<'a>) {
        let matches = self.sites(pattern, lookup);
        let all = lookup.structure.endpoints(&matches.sites, direction);
        let Some((pattern, port)) = pattern.and_then(|path| Some((path, path.port.as_ref()?))) else {
            return (all, matches);
        };
        let found: Vec<_> = all.iter().filter(|endpoint| names_port(pattern, endpoint)).cloned().collect();
        if found.is_empty() && !lookup.optional && !matches.sites.is_empty() {
            let error = self.diagnostics.error(port.span, format!("`{}` matches nothing", pattern.text));
            let namesake = all.iter().find(|endpoint| endpoint.port == port.as_str());
            if let Some((fault, help)) =
                namesake.and_then(|it| index_fault(port, it.length, &pattern.element, true))
            {
                error.label(fault).help(help);
                return (found, matches);
            }
            error.label("no such port").suggest(port, all.iter().map(|endpoint| endpoint.port));
            error.help(match direction {
                Direction::Output => {
                    "a route starts at an atomic model's output, or at the top model's input"
                }
                Direction::Input => "a route ends at an atomic model's input, or at the top model's output",
            });
        }
        (found, matches)
    }

    /// The ports that a target matches: where routes end, or failing those, inputs of coupled models.
    pub(super) fn receivers(&mut self, target: &Path, lookup: Lookup<'_, 'a>) -> Vec<Endpoint<'a>> {
        let (ends, matches) =
            self.endpoints(Some(target), Direction::Input, Lookup { optional: true, ..lookup });
        let is_named = |port: &Endpoint| names_port(target, port);
        let inputs: Vec<_> = lookup.structure.coupled_inputs(&matches.sites).filter(is_named).collect();
        if ends.is_empty() && !inputs.is_empty() {
            return inputs;
        }
        self.endpoints(Some(target), Direction::Input, lookup).0
    }

    pub(super) fn traffic(
        &mut self,
        from: Option<&Path>,
        to: Option<&Path>,
        lookup: Lookup<'_, 'a>,
    ) -> Traffic {
        let (sinks, _) = self.endpoints(to, Direction::Input, lookup);
        let (sources, matches) = self.endpoints(from, Direction::Output, lookup);
        if from.is_some() && sources.is_empty() || to.is_some() && sinks.is_empty() {
            // Only the other pattern, if there is one, can tell the type.
            let matched = [(from, sources), (to, sinks)].into_iter().filter(|side| side.0.is_some());
            let likely = matched.flat_map(|(_, endpoints)| likely_types(&endpoints)).collect();
            return Traffic { likely, ..Traffic::default() };
        }
        let Some(from) = from else {
            return Traffic {
                likely: likely_types(&sinks),
                possible: all_types(&sinks),
                is_sure: to.is_some(),
            };
        };
        let key = |endpoint: &Endpoint<'a>| (endpoint.site.model, endpoint.site.home, endpoint.port);
        let wanted: HashSet<_> = sinks.iter().map(key).collect();
        let (mut routed, may_branch) = lookup.structure.destinations(&sources, &matches);
        routed.retain(|destination| wanted.contains(&key(destination)));
        let routed = all_types(&routed);
        let may_change = lookup.structure.is_rewired() || lookup.optional;
        if routed.is_empty() && !may_branch && !lookup.optional {
            let goal = to.map_or_else(|| "anywhere".to_owned(), |to| format!("to `{}`", to.text));
            let title = format!("no declared route leads from `{}` {goal}", from.text);
            self.diagnostics
                .warning(from.text.span, title)
                .help("a rule sees only what couplings carry, even one that redirects")
                .help(OPTIONAL);
        }
        let is_sure = !routed.is_empty();
        let possible = match to {
            _ if is_sure && !may_change => routed.clone(),
            Some(_) => all_types(&sinks),
            None => &all_types(&sinks) | &all_types(&sources),
        };
        let unrouted = || {
            let shared = &likely_types(&sources) & &possible;
            if shared.is_empty() { likely_types(&sinks) } else { shared }
        };
        Traffic { likely: if is_sure { routed } else { unrouted() }, possible, is_sure }
    }

    /// Checks that an atomic model, of the kind `model` if one is named, can match the pattern.
    pub(super) fn atomic_models(
        &mut self,
        pattern: Option<&Path>,
        model: Option<&Text>,
        lookup: Lookup<'_, 'a>,
    ) {
        let symbols = self.symbols;
        let matches = self.sites(pattern, lookup);
        let models = matches.sites.iter().map(|site| symbols.model(site.model));
        let atomic: Vec<_> =
            models.filter(|model| model.is_atomic()).map(|model| model.name.as_str()).collect();
        let is_strict = !lookup.optional && !matches.sites.is_empty();
        if let Some(pattern) = pattern.filter(|_| is_strict && atomic.is_empty()) {
            self.diagnostics
                .error(pattern.text.span, format!("`{}` matches no atomic model", pattern.text))
                .help(format!("only atomic models have a schedule; did you mean `{}/**`?", pattern.text));
        }
        let Some((name, id)) = model.and_then(|name| Some((name, self.model_named(name)?))) else { return };
        self.distinct_kind(name, id, matches.sites.iter().map(|site| site.model));
        let members = symbols.members(id).into_iter().map(|member| symbols.model(member));
        let wanted: Vec<_> =
            members.filter(|model| model.is_atomic()).map(|model| model.name.as_str()).collect();
        if wanted.is_empty() {
            let help = "only atomic models have a schedule; pick its parts with `of`";
            self.diagnostics.error(name.span, format!("`{name}` is not an atomic model")).help(help);
        } else if is_strict && !atomic.is_empty() && !wanted.iter().any(|wanted| atomic.contains(wanted)) {
            let place =
                pattern.map_or_else(|| "in this simulation".to_owned(), |of| format!("at `{}`", of.text));
            let title = format!("there is no `{name}` {place}");
            self.diagnostics.error(name.span, title).suggest(name, atomic).help(OPTIONAL);
        }
    }
}

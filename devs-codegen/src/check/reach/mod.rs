//! What can stand where in a run, worked out on model types: instances may be countless.

mod places;

use std::collections::{BTreeSet, HashMap, HashSet};

pub(super) use self::places::Models;
use crate::document::{Coupling, Direction, End, Index, Length, Operation, Path, Port, Segment};
use crate::resolve::symbols::Symbols;
use crate::resolve::types::Ty;

#[derive(Clone, Copy, PartialEq)]
enum Count {
    One,
    /// With the count, if it is a plain number.
    Many(Option<u64>),
    Unsure,
}

/// A component that a coupled model has, or may gain.
#[derive(Clone, Copy)]
struct Child<'a> {
    /// `None` for any name.
    name: Option<&'a str>,
    count: Count,
    /// `None` for any model.
    model: Option<usize>,
}

/// A model at the end of a path.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Site<'a> {
    pub model: usize,
    /// Its parent's model and its name there; none for the top model and for later additions.
    pub home: Option<(usize, &'a str)>,
    /// The way to it is declared, rather than made by a structure change.
    pub is_declared: bool,
}

impl Site<'_> {
    pub fn is_top(&self) -> bool {
        self.is_declared && self.home.is_none()
    }
}

/// A port at which routes begin or end.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Endpoint<'a> {
    pub site: Site<'a>,
    pub port: &'a str,
    pub ty: Ty,
    pub length: Length,
}

impl<'a> Endpoint<'a> {
    fn new(site: Site<'a>, port: &'a Port) -> Self {
        Self { site, port: &port.name, ty: port.wire(), length: port.length() }
    }
}

/// The models that a pattern matches.
#[derive(Default)]
pub(super) struct Matches<'a> {
    pub sites: BTreeSet<Site<'a>>,
    /// For each model on the way, the homes through which it was entered.
    homes: HashMap<usize, HashSet<Option<(usize, &'a str)>>>,
    /// The first segment that nothing matched, and the models in which it was looked for.
    pub dead_end: Option<(usize, Vec<usize>)>,
}

pub(super) struct Structure<'a> {
    symbols: &'a Symbols<'a>,
    top: Option<usize>,
    /// The models that a run may hold.
    pub used: BTreeSet<usize>,
    /// Where these land is not tracked: any coupled model may gain them.
    additions: Vec<Child<'a>>,
    /// Those of them that bring a name, rather than take one over.
    christened: Vec<Child<'a>>,
    /// The old and the new name of each model that may be moved.
    moves: Vec<(&'a Segment, &'a Segment)>,
    added_ports: Vec<&'a Port>,
    /// The names of the ports at which an added coupling may start.
    rewired: HashSet<&'a str>,
    /// The components of a coupled model, by their name.
    named: HashMap<(usize, &'a str), Vec<Child<'a>>>,
    /// The couplings of a coupled model, by the component and port at which they start.
    leaving: HashMap<(usize, Option<&'a str>, &'a str), Vec<&'a Coupling>>,
}

fn owner(end: &End) -> Option<&str> {
    end.component.as_ref().map(|segment| segment.name.as_str())
}

fn addition<'a>(name: &'a Segment, model: Option<usize>) -> Child<'a> {
    match (name.name.as_str(), &name.index) {
        ("self", _) => Child { name: None, count: Count::Unsure, model },
        (name, Index::None) => Child { name: Some(name), count: Count::One, model },
        (name, _) => Child { name: Some(name), count: Count::Many(None), model },
    }
}

impl<'a> Structure<'a> {
    pub fn new(symbols: &'a Symbols<'a>, top: Option<usize>, foreseen: &'a [Operation]) -> Self {
        let mut structure = Self {
            symbols,
            top,
            used: BTreeSet::new(),
            additions: Vec::new(),
            christened: Vec::new(),
            moves: Vec::new(),
            added_ports: Vec::new(),
            rewired: HashSet::new(),
            named: HashMap::new(),
            leaving: HashMap::new(),
        };
        let mut pending: Vec<_> = top.into_iter().collect();
        pending.extend(foreseen.iter().filter_map(|operation| structure.note(operation)));
        while let Some(id) = pending.pop() {
            if !structure.used.insert(id) {
                continue;
            }
            let model = symbols.model(id);
            pending.extend(symbols.members(id));
            for child in structure.declared_children(id) {
                pending.extend(child.model);
                structure.named.entry((id, child.name.unwrap_or_default())).or_default().push(child);
            }
            pending.extend(model.operations().filter_map(|operation| structure.note(operation)));
            for coupling in model.coupled().into_iter().flat_map(|coupled| &coupled.couplings) {
                let start = (id, owner(&coupling.from), coupling.from.port.as_str());
                structure.leaving.entry(start).or_default().push(coupling);
            }
        }
        structure.add_moved_models();
        structure
    }

    /// A moved model is one of those that bear its old name anywhere; if that is not sure, any.
    fn add_moved_models(&mut self) {
        let mut bearers: HashMap<Option<&str>, BTreeSet<Option<usize>>> = HashMap::new();
        let declared = self.used.iter().flat_map(|&id| self.declared_children(id));
        let renamed = self.moves.iter().filter(|(old, new)| old.name.as_str() != new.name.as_str());
        for child in
            declared.chain(self.additions.iter().copied()).chain(renamed.map(|(_, new)| addition(new, None)))
        {
            bearers.entry(child.name).or_default().insert(child.model);
        }
        for &(old, new) in &self.moves {
            let models =
                bearers.get(&Some(old.name.as_str())).cloned().unwrap_or_else(|| BTreeSet::from([None]));
            self.additions.extend(models.into_iter().map(|model| addition(new, model)));
        }
    }

    /// Returns the model that the operation creates.
    fn note(&mut self, operation: &'a Operation) -> Option<usize> {
        match operation {
            Operation::AddModel { name, instance } | Operation::ReplaceModel { name, instance, .. } => {
                let model = self.symbols.id(&instance.model);
                self.additions.push(addition(name, model));
                if matches!(operation, Operation::AddModel { .. }) {
                    self.christened.push(addition(name, model));
                }
                return model;
            }
            Operation::MoveModel { name, rename, .. } => {
                self.christened.extend(rename.iter().map(|new| addition(new, None)));
                self.moves.push((name, rename.as_ref().unwrap_or(name)));
            }
            Operation::AddPort(port) => self.added_ports.push(port),
            Operation::AddCoupling { from, .. } => self.rewired.extend([from.port.as_str()]),
            _ => {}
        }
        None
    }

    pub fn is_known(&self) -> bool {
        self.top.is_some()
    }

    pub fn is_rewired(&self) -> bool {
        !self.rewired.is_empty()
    }

    pub fn may_gain(&self, name: &str) -> bool {
        self.additions.iter().any(|child| child.name.is_none_or(|added| added == name))
    }

    fn declared_children(&self, id: usize) -> impl Iterator<Item = Child<'a>> + use<'a> {
        let symbols = self.symbols;
        let components = symbols.model(id).coupled().into_iter().flat_map(|each| &each.components);
        components.map(|component| Child {
            name: Some(&component.name),
            count: component.count.as_ref().map_or(Count::One, |count| Count::Many(count.number())),
            model: symbols.id(&component.instance.model),
        })
    }

    /// How the components of these models are spelt in a pattern.
    pub fn child_names(&self, models: &[usize]) -> BTreeSet<String> {
        let declared = models.iter().flat_map(|&id| self.declared_children(id));
        let names = declared.chain(self.additions.iter().copied()).filter_map(|child| {
            Some(format!("{}{}", child.name?, if child.count == Count::One { "" } else { "[*]" }))
        });
        names.collect()
    }

    /// The sites one level below `parents` that `segment` names; any, without one.
    fn below(&self, parents: &[Site<'a>], segment: Option<&Segment>) -> Vec<Site<'a>> {
        let mut sites = Vec::new();
        let mut add = |child: Child<'a>, home, is_declared| {
            if segment.is_none_or(|segment| accepts(segment, child)) {
                let any = self.used.iter().copied().filter(|_| child.model.is_none());
                let members = child.model.into_iter().chain(any).flat_map(|id| self.symbols.members(id));
                sites.extend(members.map(|model| Site { model, home, is_declared }));
            }
        };
        let coupled = parents.iter().filter(|site| !self.symbols.model(site.model).is_atomic());
        let coupled: BTreeSet<_> = coupled.map(|site| (site.model, site.is_declared)).collect();
        for &(id, is_declared) in &coupled {
            let mut add_declared =
                |child: Child<'a>| add(child, child.name.map(|name| (id, name)), is_declared);
            match segment.map(|segment| segment.name.as_str()).filter(|name| *name != "*") {
                Some(name) => {
                    self.named.get(&(id, name)).into_iter().flatten().copied().for_each(add_declared)
                }
                None => self.declared_children(id).for_each(&mut add_declared),
            }
        }
        if !coupled.is_empty() {
            self.additions.iter().for_each(|&child| add(child, None, false));
        }
        sites
    }

    /// Without a pattern, every model matches.
    pub fn matches(&self, pattern: Option<&Path>) -> Matches<'a> {
        let tops = self.top.into_iter().flat_map(|top| self.symbols.members(top));
        let mut matches = Matches::default();
        matches.enter(tops.map(|model| Site { model, home: None, is_declared: true }));
        let Some(pattern) = pattern else {
            self.descend(&mut matches);
            return matches;
        };
        for (position, segment) in pattern.segments.iter().enumerate() {
            if segment.name.as_str() == "**" {
                self.descend(&mut matches);
                continue;
            }
            let parents: Vec<_> = std::mem::take(&mut matches.sites).into_iter().collect();
            if matches.enter(self.below(&parents, Some(segment))).is_empty() {
                matches.dead_end = Some((position, parents.iter().map(|site| site.model).collect()));
                break;
            }
        }
        matches
    }

    fn descend(&self, matches: &mut Matches<'a>) {
        let mut level: Vec<_> = matches.sites.iter().copied().collect();
        let mut opened = HashSet::new();
        while !level.is_empty() {
            level.retain(|site| opened.insert((site.model, site.is_declared)));
            level = matches.enter(self.below(&level, None));
        }
    }

    /// The ports of `sites` at which routes begin (`Output`) or end (`Input`).
    pub fn endpoints(&self, sites: &BTreeSet<Site<'a>>, direction: Direction) -> Vec<Endpoint<'a>> {
        let mut found = Vec::new();
        for &site in sites {
            let model = self.symbols.model(site.model);
            let added = self.added_ports.iter().copied().filter(|_| site.is_top());
            let ports = model.ports.iter().chain(added).filter(|port| {
                model.is_atomic() && port.direction == direction
                    || site.is_top() && port.direction != direction
            });
            found.extend(ports.map(|port| Endpoint::new(site, port)));
        }
        found
    }

    pub fn coupled_inputs(&self, sites: &BTreeSet<Site<'a>>) -> impl Iterator<Item = Endpoint<'a>> {
        sites.iter().filter(|site| !self.symbols.model(site.model).is_atomic()).flat_map(|&site| {
            let ports = self.symbols.model(site.model).ports.iter().chain(self.added_ports.iter().copied());
            let inputs = ports.filter(|port| port.direction == Direction::Input);
            inputs.map(move |port| Endpoint::new(site, port))
        })
    }

    /// Where the declared couplings lead from `sources`, which `matches` found; and whether an
    /// added coupling may branch off on the way.
    pub fn destinations(&self, sources: &[Endpoint<'a>], matches: &Matches<'a>) -> (Vec<Endpoint<'a>>, bool) {
        let symbols = self.symbols;
        let mut may_branch = sources.iter().any(|source| self.rewired.contains(source.port));
        let (mut pending, mut found, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for source @ Endpoint { site, port, .. } in sources {
            match site.home {
                // An atomic top model's ports are both ends of their routes.
                None if site.is_top() && symbols.model(site.model).is_atomic() => found.push(source.clone()),
                Some((parent, name)) => pending.push((parent, Some(name), *port)),
                None if site.is_top() => pending.push((site.model, None, *port)),
                None => {}
            }
        }

        let mut arrive = |model, home, direction, port: &'a str| {
            let site = Site { model, home, is_declared: true };
            found.extend(symbols.port(model, direction, port).map(|port| Endpoint::new(site, port)));
        };
        while let Some(start @ (id, _, _)) = pending.pop() {
            let couplings = self.leaving.get(&start).filter(|_| seen.insert(start));
            for Coupling { to, .. } in couplings.into_iter().flatten() {
                let port = to.port.as_str();
                may_branch |= self.rewired.contains(port);
                let Some(name) = owner(to) else {
                    for home in matches.homes.get(&id).into_iter().flatten() {
                        match *home {
                            Some((parent, name)) => pending.push((parent, Some(name), port)),
                            None => arrive(id, None, Direction::Output, port),
                        }
                    }
                    continue;
                };
                for model in symbols.component_model(id, name).into_iter().flat_map(|id| symbols.members(id))
                {
                    match symbols.model(model).is_atomic() {
                        true => arrive(model, Some((id, name)), Direction::Input, port),
                        false => pending.push((model, None, port)),
                    }
                }
            }
        }
        (found, may_branch)
    }
}

impl<'a> Matches<'a> {
    /// Returns those of the sites that are new.
    fn enter(&mut self, sites: impl IntoIterator<Item = Site<'a>>) -> Vec<Site<'a>> {
        let new: Vec<_> = sites.into_iter().filter(|site| self.sites.insert(*site)).collect();
        for site in new.iter().filter(|site| site.home.is_some() || site.is_top()) {
            self.homes.entry(site.model).or_default().insert(site.home);
        }
        new
    }
}

fn accepts(segment: &Segment, child: Child) -> bool {
    let index_fits = match (&segment.index, child.count) {
        (_, Count::Unsure) | (Index::None, Count::One) => true,
        (Index::At(index), Count::Many(Some(count))) => index.number().is_none_or(|at| at < count),
        (Index::All | Index::At(_), Count::Many(_)) => true,
        _ => false,
    };
    let name = segment.name.as_str();
    name == "*" || index_fits && child.name.is_none_or(|own| own == name)
}

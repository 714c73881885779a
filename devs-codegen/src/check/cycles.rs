//! Models that contain themselves, and feed-through ports that answer one another for ever.

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::Hash;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Checker;
use crate::document::{Atomic, Body, Component, Coupled, Direction, End, Index, Trigger};
use crate::source::{Span, Text};

/// A message shows this many steps of a cycle, and this many levels of a path.
const MOST_STEPS: usize = 12;

/// From, to, and what is known about the step.
type Edge<N, L> = (N, N, L);

/// The strongly connected groups, each before those that lead to it.
fn groups<N: Copy + Eq + Hash, L>(edges: &[Edge<N, L>]) -> Vec<Vec<N>> {
    let mut graph = DiGraph::<N, ()>::new();
    let mut nodes: HashMap<N, NodeIndex> = HashMap::new();
    for &(from, to, _) in edges {
        let [from, to] = [from, to].map(|end| *nodes.entry(end).or_insert_with(|| graph.add_node(end)));
        graph.add_edge(from, to, ());
    }
    let weights = |group: Vec<NodeIndex>| group.into_iter().map(|node| graph[node]).collect();
    kosaraju_scc(&graph).into_iter().map(weights).collect()
}

/// Breadth-first search over a list of edges.
struct Search<'e, N, L> {
    leaving: HashMap<N, Vec<&'e Edge<N, L>>>,
}

impl<'e, N: Copy + Eq + Hash, L> Search<'e, N, L> {
    fn new(edges: impl IntoIterator<Item = &'e Edge<N, L>>) -> Self {
        let mut leaving: HashMap<N, Vec<_>> = HashMap::new();
        edges.into_iter().for_each(|edge| leaving.entry(edge.0).or_default().push(edge));
        Self { leaving }
    }

    /// The edge by which each node is first reached from `start`.
    fn arrivals(&self, start: N) -> HashMap<N, &'e Edge<N, L>> {
        let (mut arrivals, mut pending) = (HashMap::new(), VecDeque::from([start]));
        while let Some(node) = pending.pop_front() {
            for &edge in self.leaving.get(&node).into_iter().flatten() {
                arrivals.entry(edge.1).or_insert_with(|| {
                    pending.push_back(edge.1);
                    edge
                });
            }
        }
        arrivals
    }
}

/// The edges from `start` to `end`, if it was reached.
fn trail<'e, N: Copy + Eq + Hash, L>(
    arrivals: &HashMap<N, &'e Edge<N, L>>,
    start: N,
    end: N,
) -> Option<Vec<&'e Edge<N, L>>> {
    let before = |edge: &&Edge<N, L>| arrivals.get(&edge.0).copied().filter(|_| edge.0 != start);
    let mut trail: Vec<_> = std::iter::successors(Some(*arrivals.get(&end)?), before).collect();
    trail.reverse();
    Some(trail)
}

/// One shortest cycle, never empty, through the first edge of each tangle.
pub(super) fn find_cycles<N: Copy + Eq + Hash, L>(edges: &[Edge<N, L>]) -> Vec<Vec<&Edge<N, L>>> {
    let numbered = groups(edges).into_iter().enumerate();
    let group: HashMap<N, usize> =
        numbered.flat_map(|(number, nodes)| nodes.into_iter().map(move |node| (node, number))).collect();
    let inner = || edges.iter().filter(|edge| group[&edge.0] == group[&edge.1]);
    let (search, mut reported) = (Search::new(inner()), HashSet::new());
    let firsts = inner().filter(|edge| reported.insert(group[&edge.0]));
    firsts.filter_map(|edge| trail(&search.arrivals(edge.0), edge.0, edge.0)).collect()
}

pub(super) fn chain(steps: impl IntoIterator<Item = String>) -> String {
    let mut steps: Vec<_> = steps.into_iter().take(MOST_STEPS + 1).collect();
    if let Some(excess) = steps.get_mut(MOST_STEPS) {
        "..".clone_into(excess);
    }
    steps.join(" -> ")
}

/// A feed-through port inside a model: the components down to it, innermost first, and its name.
type Witness<'a> = (Vec<String>, &'a str);

/// An input, an output that is sure to answer it at once, and the ports that do the answering.
type Answer<'a> = (&'a str, &'a str, Vec<Witness<'a>>);

/// A port of a component, with the component's index, or of the coupled model itself.
type Terminal<'a> = (Option<(&'a str, Option<u64>)>, Direction, &'a str);

enum Hop<'a> {
    Coupling(Span),
    Inside(Vec<Witness<'a>>),
}

pub(super) fn always_exists(component: &Component) -> bool {
    component.guard.is_none()
        && component.count.as_ref().is_none_or(|count| count.number().is_some_and(|count| count > 0))
}

impl<'a> Checker<'a> {
    pub(super) fn cycles(&mut self) {
        let symbols = self.symbols;
        let mut containments: Vec<Edge<usize, &Text>> = Vec::new();
        for (id, model) in symbols.document.models.iter().enumerate() {
            let held: Vec<_> = match &model.body {
                Body::Coupled(coupled) => {
                    let sure = coupled.components.iter().filter(|each| always_exists(each));
                    sure.map(|component| &component.instance.model).collect()
                }
                Body::Family(members) => members.iter().take(1).collect(),
                Body::Atomic(_) | Body::Bound(_) | Body::Native(_) => Vec::new(),
            };
            containments.extend(held.into_iter().filter_map(|name| Some((id, symbols.id(name)?, name))));
        }
        for cycle in find_cycles(&containments) {
            let name = &symbols.model(cycle[0].0).name;
            self.diagnostics
                .error(cycle[0].2.span, format!("`{name}` contains itself without end"))
                .label(format!("{name} -> {}", chain(cycle.iter().map(|edge| edge.2.value.clone()))))
                .help("put the component behind an `if`");
        }
        let mut answers: HashMap<usize, Vec<Answer>> = HashMap::new();
        let innermost_first = groups(&containments).concat();
        self.sizes(&innermost_first);
        for id in innermost_first.into_iter().chain(0..symbols.document.models.len()) {
            if !answers.contains_key(&id) {
                let found = match &symbols.model(id).body {
                    Body::Atomic(atomic) => atomic_answers(atomic),
                    Body::Coupled(coupled) => self.coupled_answers(id, coupled, &answers),
                    // `--choose` may pick a member that breaks the cycle.
                    Body::Family(_) | Body::Bound(_) | Body::Native(_) => Vec::new(),
                };
                answers.insert(id, found);
            }
        }
    }

    /// Reports the cycles inside a coupled model, and sums it up for its parents.
    fn coupled_answers(
        &mut self,
        id: usize,
        coupled: &'a Coupled,
        answers: &HashMap<usize, Vec<Answer<'a>>>,
    ) -> Vec<Answer<'a>> {
        let symbols = self.symbols;
        let mut edges: Vec<Edge<Terminal, Hop>> = Vec::new();
        let mut entered = HashSet::new();
        for coupling in
            coupled.couplings.iter().filter(|coupling| coupling.repeat.is_once() && coupling.delay.is_none())
        {
            let from = self.sure_terminal(id, &coupling.from, Direction::Output);
            let to = self.sure_terminal(id, &coupling.to, Direction::Input);
            let (Some(from), Some(to)) = (from, to) else { continue };
            edges.push((from, to, Hop::Coupling(coupling.span)));
            let Some((name, index)) = to.0.filter(|_| entered.insert(to)) else { continue };
            let inner = symbols.component_model(id, name).and_then(|model| answers.get(&model));
            for (_, output, witnesses) in inner.into_iter().flatten().filter(|each| each.0 == to.2) {
                let mut witnesses = witnesses.clone();
                for (levels, _) in witnesses.iter_mut().filter(|each| each.0.len() < MOST_STEPS) {
                    levels.push(index.map_or(name.to_owned(), |index| format!("{name}[{index}]")));
                }
                edges.push((to, (to.0, Direction::Output, output), Hop::Inside(witnesses)));
            }
        }
        if edges.iter().all(|edge| matches!(edge.2, Hop::Coupling(_))) {
            return Vec::new();
        }
        for cycle in find_cycles(&edges) {
            self.feed_through_cycle(id, &cycle);
        }
        let (model, search) = (symbols.model(id), Search::new(&edges));
        let mut found = Vec::new();
        for input in model.ports(Direction::Input) {
            let start = (None, Direction::Input, input.name.as_str());
            let arrivals = search.arrivals(start);
            let mut ends: Vec<_> = arrivals.keys().copied().filter(|end| end.0.is_none()).collect();
            ends.sort_unstable();
            let answer =
                |end: Terminal<'a>| Some((start.2, end.2, witnesses(&trail(&arrivals, start, end)?)));
            found.extend(ends.into_iter().filter_map(answer));
        }
        found
    }

    /// A component's `[*]` stands here for index 0, which it is sure to include. Arrays of ports are left to the run.
    fn sure_terminal(&self, id: usize, end: &'a End, direction: Direction) -> Option<Terminal<'a>> {
        if !matches!(end.element, Index::None) {
            return None;
        }
        let Some(segment) = &end.component else {
            return Some((None, direction.opposite(), &end.port));
        };
        self.symbols.component(id, &segment.name).filter(|component| always_exists(component))?;
        let index = match &segment.index {
            Index::None => None,
            Index::All => Some(0),
            Index::At(index) => Some(index.number()?),
        };
        Some((Some((&segment.name, index)), direction, &end.port))
    }

    fn feed_through_cycle(&mut self, id: usize, cycle: &[&Edge<Terminal<'a>, Hop<'a>>]) {
        let ports = witnesses(cycle);
        let steps = ports.iter().chain(ports.first()).map(|(levels, port)| {
            let path: Vec<_> = levels.iter().rev().map(String::as_str).collect();
            format!("{}.{port}", path.join("/"))
        });
        let name = &self.symbols.model(id).name;
        let last_coupling = cycle.iter().rev().find_map(|edge| match edge.2 {
            Hop::Coupling(span) => Some(span),
            Hop::Inside(_) => None,
        });
        let title = format!("a cycle of feed-through ports in `{name}`: {}", chain(steps));
        self.diagnostics
            .error(last_coupling.unwrap_or(name.span), title)
            .label("this coupling closes it")
            .help("let one of the models answer from a `<timeout>` instead");
    }
}

fn witnesses<'a>(trail: &[&Edge<Terminal<'a>, Hop<'a>>]) -> Vec<Witness<'a>> {
    let inside = trail.iter().flat_map(|edge| match &edge.2 {
        Hop::Inside(witnesses) => witnesses.as_slice(),
        Hop::Coupling(_) => &[],
    });
    inside.take(MOST_STEPS + 1).cloned().collect()
}

/// Only a port's first rule can be sure to answer.
fn atomic_answers(atomic: &Atomic) -> Vec<Answer<'_>> {
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    for rule in &atomic.rules {
        let Trigger::FeedThrough(port) = &rule.trigger else { continue };
        let in_every_phase = rule.phase.is_none() || atomic.phases.len() == 1;
        if seen.insert(port.as_str()) && in_every_phase && rule.guard.is_none() {
            let sure = rule.sends.iter().filter(|send| send.repeat.is_once());
            let witness = || vec![(Vec::new(), port.as_str())];
            found.extend(sure.map(|send| (port.as_str(), send.port.as_str(), witness())));
        }
    }
    found
}

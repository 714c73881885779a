//! The size and shape of a model, counted as it is written: a component with a `count` is one
//! child, and a coupling with `each` is one coupling.

use std::collections::HashMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use serde::Serialize;

use crate::survey::{End, Model, Survey};

/// The figures of one model. Those of a family are its first member's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Metrics {
    /// Its name.
    pub model: String,
    /// Its own components.
    pub children: u64,
    /// Its components at all levels.
    pub total_children: u64,
    /// Its own inputs.
    pub input_ports: u64,
    /// Its own outputs.
    pub output_ports: u64,
    /// Both together.
    pub total_ports: u64,
    /// From one of its components to another.
    pub internal_couplings: u64,
    /// From its inputs to its components.
    pub input_couplings: u64,
    /// From its components to its outputs.
    pub output_couplings: u64,
    /// All three together.
    pub total_couplings: u64,
    /// The most of its couplings that end at one port.
    pub fan_in: u64,
    /// The most of its couplings that start at one port.
    pub fan_out: u64,
    /// The levels below it.
    pub depth: u64,
    /// Its couplings, and those of its components at all levels.
    pub all_couplings: u64,
    /// Its own parameters.
    pub parameters: u64,
    /// Its own state variables.
    pub state_variables: u64,
    /// Both together.
    pub variables: u64,
    /// Its own phases.
    pub phases: u64,
    /// Its own rules.
    pub rules: u64,
    /// Its variables, and those of its components at all levels.
    pub all_variables: u64,
    /// Likewise its phases.
    pub all_phases: u64,
    /// Likewise its rules.
    pub all_rules: u64,
}

/// What adds up over the levels.
#[derive(Clone, Copy, Default)]
struct Totals {
    depth: u64,
    /// Children, couplings, variables, phases and rules.
    sums: [u64; 5],
}

fn own_counts(model: &Model) -> [u64; 5] {
    let variables = model.parameters.len() + model.state.len();
    [model.components.len(), model.couplings.len(), variables, model.phases.len(), model.rules.len()]
        .map(|count| count as u64)
}

/// A component through which a model contains itself counts as a child, but is not opened.
fn totals(survey: &Survey) -> Vec<Totals> {
    let parts = |id: usize| {
        let named = survey.models[id].components.iter().filter_map(|component| component.model);
        named.map(|part| survey.default_member(part))
    };
    let mut graph = DiGraph::<(), ()>::new();
    survey.models.iter().for_each(|_| _ = graph.add_node(()));
    for id in 0..survey.models.len() {
        parts(id).for_each(|part| _ = graph.add_edge(NodeIndex::new(id), NodeIndex::new(part), ()));
    }
    let mut all = vec![Totals::default(); survey.models.len()];
    for group in kosaraju_scc(&graph) {
        // The totals of the group itself are still zero while these are worked out.
        let total = |id: usize| {
            let own = Totals { depth: 0, sums: own_counts(&survey.models[id]) };
            parts(id).fold(own, |sum, part| Totals {
                depth: sum.depth.max(all[part].depth + 1),
                sums: std::array::from_fn(|at| sum.sums[at].saturating_add(all[part].sums[at])),
            })
        };
        let found: Vec<_> = group.iter().map(|node| (node.index(), total(node.index()))).collect();
        found.into_iter().for_each(|(id, total)| all[id] = total);
    }
    all
}

fn widest<'a>(ends: impl Iterator<Item = &'a End>) -> u64 {
    let mut counts = HashMap::new();
    ends.for_each(|end| {
        *counts.entry((&end.component, &end.index, &end.port, &end.element)).or_insert(0) += 1
    });
    counts.into_values().max().unwrap_or(0)
}

impl Metrics {
    /// The figures of the survey's model `id`.
    pub fn new(survey: &Survey, id: usize) -> Self {
        let member = survey.default_member(id);
        let model = &survey.models[member];
        let [children, total_couplings, variables, phases, rules] = own_counts(model);
        let Totals { depth, sums } = totals(survey)[member];
        let [total_children, all_couplings, all_variables, all_phases, all_rules] = sums;
        let (sources, sinks) = (
            || model.couplings.iter().map(|coupling| &coupling.from),
            || model.couplings.iter().map(|coupling| &coupling.to),
        );
        let input_couplings = sources().filter(|end| end.component.is_none()).count() as u64;
        let inner = model.couplings.iter().filter(|coupling| coupling.from.component.is_some());
        let output_couplings = inner.filter(|coupling| coupling.to.component.is_none()).count() as u64;
        let (input_ports, output_ports) = (model.inputs.len() as u64, model.outputs.len() as u64);
        Self {
            model: survey.models[id].name.clone(),
            children,
            total_children,
            input_ports,
            output_ports,
            total_ports: input_ports + output_ports,
            internal_couplings: total_couplings - input_couplings - output_couplings,
            input_couplings,
            output_couplings,
            total_couplings,
            fan_in: widest(sinks()),
            fan_out: widest(sources()),
            depth,
            all_couplings,
            parameters: model.parameters.len() as u64,
            state_variables: model.state.len() as u64,
            variables,
            phases,
            rules,
            all_variables,
            all_phases,
            all_rules,
        }
    }
}

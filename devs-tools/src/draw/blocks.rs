//! What a block diagram shows.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{ControlBox, abridged, controls, phases};
use crate::survey::{Component, End, Model, Sort, Survey, Typed};

/// The inside of one coupled model.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct BlockGraph {
    /// The model's name.
    pub title: String,
    /// Its own inputs.
    pub inputs: Vec<String>,
    /// Its own outputs.
    pub outputs: Vec<String>,
    /// Its components.
    pub blocks: Vec<Block>,
    /// Its couplings.
    pub wires: Vec<Wire>,
    /// Those that act on it, if it is the top model.
    pub controls: Vec<ControlBox>,
}

/// One component.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Block {
    /// The first line.
    pub title: String,
    /// The second line.
    pub subtitle: String,
    /// It has round corners.
    pub is_coupled: bool,
    /// It stands for several.
    pub is_counted: bool,
    /// The ports on its left.
    pub inputs: Vec<String>,
    /// The ports on its right.
    pub outputs: Vec<String>,
    /// Listed at its bottom.
    pub lines: Vec<String>,
    /// Pixels to leave free below its ports.
    pub footer: f64,
    /// It is no narrower than this.
    pub least_width: f64,
}

/// One coupling.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Wire {
    /// A block's output, or an input of the whole.
    pub from: Terminal,
    /// A block's input, or an output of the whole.
    pub to: Terminal,
    /// Shown beside it, unless empty.
    pub label: String,
    /// Its place among the model's couplings.
    pub number: usize,
}

/// One end of a wire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Terminal {
    /// An index of the blocks; absent for a port of the whole.
    pub block: Option<usize>,
    /// An index of the inputs or outputs.
    pub port: usize,
}

fn names(ports: &[Typed]) -> Vec<String> {
    ports.iter().map(|port| port.name.clone()).collect()
}

fn block(survey: &Survey, title: String, id: Option<usize>) -> Block {
    let Some(id) = id else { return Block { title, subtitle: "?".to_owned(), ..Block::default() } };
    let model = &survey.models[id];
    let subtitle = match model.sort {
        Sort::Family => format!("{} (1 of {})", model.name, model.members.len()),
        _ if title == model.name => String::new(),
        _ => model.name.clone(),
    };
    Block {
        title,
        subtitle,
        is_coupled: survey.models[survey.default_member(id)].sort == Sort::Coupled,
        inputs: names(&model.inputs),
        outputs: names(&model.outputs),
        ..Block::default()
    }
}

fn component(survey: &Survey, component: &Component) -> Block {
    let count = component.count.as_ref().map(|count| format!(" × {}", abridged(count)));
    let title = component.name.clone() + &count.unwrap_or_default();
    let mut block = Block { is_counted: component.count.is_some(), ..block(survey, title, component.model) };
    block.subtitle.extend(component.guard.as_ref().map(|guard| format!(" if {}", abridged(guard))));
    block
}

fn wires(model: &Model, graph: &BlockGraph) -> Vec<Wire> {
    let numbered = model.components.iter().enumerate().rev();
    let blocks: HashMap<_, _> = numbered.map(|(index, component)| (&component.name, index)).collect();
    let mut ports = HashMap::new();
    let sides = graph.blocks.iter().enumerate().map(|(index, it)| (Some(index), [&it.inputs, &it.outputs]));
    for (block, [targets, sources]) in sides.chain([(None, [&graph.outputs, &graph.inputs])]) {
        for (is_source, names) in [(false, targets), (true, sources)] {
            ports.extend(names.iter().enumerate().rev().map(|(port, name)| ((block, is_source, name), port)));
        }
    }
    let terminal = |end: &End, is_source: bool| {
        let block =
            end.component.as_ref().map(|name| blocks.get(name).copied().ok_or(())).transpose().ok()?;
        Some(Terminal { block, port: *ports.get(&(block, is_source, &end.port))? })
    };
    let wires = model.couplings.iter().enumerate().filter_map(|(number, coupling)| {
        let index = |end: &End| {
            let owner = end.index.as_ref().map(|index| format!("[{}]", abridged(index)));
            let port = end.element.as_ref().map(|index| format!("{}[{}]", end.port, abridged(index)));
            owner.into_iter().chain(port).reduce(|owner, port| format!("{owner}.{port}"))
        };
        let ends = [&coupling.from, &coupling.to];
        let mut notes = Vec::new();
        if ends
            .iter()
            .any(|end| end.element.is_some() || end.index.as_ref().is_some_and(|index| index != "*"))
        {
            let parts = ends
                .iter()
                .zip(["from", "to"])
                .filter_map(|(end, word)| Some(format!("{word} {}", index(end)?)));
            notes.push(parts.collect::<Vec<_>>().join(" "));
        }
        notes.extend(coupling.guard.as_ref().map(|guard| format!("if {}", abridged(guard))));
        notes.extend(coupling.delay.as_ref().map(|delay| format!("after {}", abridged(delay))));
        notes.extend(coupling.map.as_ref().map(|_| "map".to_owned()));
        let (from, to) = (terminal(&coupling.from, true)?, terminal(&coupling.to, false)?);
        Some(Wire { from, to, label: notes.join(", "), number })
    });
    wires.collect()
}

impl BlockGraph {
    /// The components of a coupled model, the members of a family, or an atomic model itself.
    /// A coupling to a port that is not there is left out.
    pub fn new(survey: &Survey, id: usize) -> Self {
        let model = &survey.models[id];
        let whole = |id: usize| block(survey, survey.models[id].name.clone(), Some(id));
        let mut graph =
            Self { title: model.name.clone(), controls: controls::of(survey, id), ..Self::default() };
        match model.sort {
            Sort::Atomic => {
                graph
                    .blocks
                    .push(Block { lines: model.rules.iter().map(phases::describe).collect(), ..whole(id) });
            }
            Sort::Family => graph.blocks.extend(model.members.iter().copied().map(whole)),
            Sort::Coupled => {
                (graph.inputs, graph.outputs) = (names(&model.inputs), names(&model.outputs));
                graph.blocks = model.components.iter().map(|each| component(survey, each)).collect();
                graph.wires = wires(model, &graph);
            }
        }
        graph
    }

    /// For each wire, whether it leads back to a block that comes before its own.
    pub fn feedback(&self) -> Vec<bool> {
        let order = self.flow_order();
        let goes_back = |wire: &Wire| Some(order[wire.from.block?] >= order[wire.to.block?]);
        self.wires.iter().map(|wire| goes_back(wire).unwrap_or(false)).collect()
    }

    /// Each block's place in an order in which only wires that close a loop lead back. A loop is
    /// entered where messages reach it first, or else at the block that was declared first.
    pub(super) fn flow_order(&self) -> Vec<usize> {
        let mut successors = vec![Vec::new(); self.blocks.len()];
        let (mut entries, mut is_fed) = (Vec::new(), vec![false; self.blocks.len()]);
        for wire in &self.wires {
            match (wire.from.block, wire.to.block) {
                (Some(from), Some(to)) => {
                    successors[from].push(to);
                    is_fed[to] |= from != to;
                }
                (None, to) => entries.extend(to),
                (Some(_), None) => {}
            }
        }
        let all = 0..self.blocks.len();
        let starts = all.clone().filter(|&block| !is_fed[block]).chain(entries).chain(all);
        let (mut seen, mut order, mut left) =
            (vec![false; is_fed.len()], vec![0; is_fed.len()], is_fed.len());
        for start in starts {
            let mut trail =
                Vec::from_iter((!std::mem::replace(&mut seen[start], true)).then_some((start, 0)));
            while let Some((block, next)) = trail.pop() {
                let Some(&successor) = successors[block].get(next) else {
                    left -= 1;
                    order[block] = left;
                    continue;
                };
                trail.push((block, next + 1));
                if !std::mem::replace(&mut seen[successor], true) {
                    trail.push((successor, 0));
                }
            }
        }
        order
    }
}

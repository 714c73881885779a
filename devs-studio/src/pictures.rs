//! The geometry of diagrams.

use devs_tools::draw::{BlockGraph, Diagram, Terminal};
use devs_tools::survey::Survey;
use serde_json::{Value as Json, json};

/// Beyond this, a diagram makes the page slow and tells nothing.
const MOST_SHAPES: usize = 1200;

const TOO_LARGE: &str = "this has too many boxes and wires to draw";

pub fn of_template(survey: &Survey, name: &str) -> Result<Json, String> {
    Ok(match Diagram::new(survey, survey.find(Some(name))?) {
        Diagram::Blocks(graph) => json!({ "kind": "blocks", "layout": layout(&graph)?, "graph": graph }),
        Diagram::Phases(graph) if graph.states.len() + graph.transitions.len() > MOST_SHAPES => {
            return Err(TOO_LARGE.to_owned());
        }
        Diagram::Phases(graph) => json!({ "kind": "phases", "layout": graph.layout(), "graph": graph }),
    })
}

pub fn layout(graph: &BlockGraph) -> Result<Json, String> {
    let exists = |Terminal { block, port }, is_source: bool| match block {
        None => port < if is_source { &graph.inputs } else { &graph.outputs }.len(),
        Some(block) => graph
            .blocks
            .get(block)
            .is_some_and(|it| port < if is_source { &it.outputs } else { &it.inputs }.len()),
    };
    if graph.blocks.len() + graph.wires.len() > MOST_SHAPES {
        Err(TOO_LARGE.to_owned())
    } else if graph.wires.iter().all(|wire| exists(wire.from, true) && exists(wire.to, false)) {
        Ok(json!(graph.layout()))
    } else {
        Err("a wire ends at a port that is not there".to_owned())
    }
}

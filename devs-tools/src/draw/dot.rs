//! Diagrams for Graphviz. Nodes have numbers for names, so users' text stands only in labels.

use super::{BlockGraph, Diagram, PhaseGraph, Terminal};

/// The inside of a quoted label, where a backslash and an entity would otherwise mean something.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// One field of a record's label.
fn field(text: &str) -> String {
    ['{', '}', '|', '<', '>']
        .iter()
        .fold(escaped(text), |text, mark| text.replace(*mark, &format!("\\{mark}")))
}

fn lines<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    lines.into_iter().map(|line| escaped(line)).collect::<Vec<_>>().join("\\n")
}

fn blocks(graph: &BlockGraph, prefix: &str) -> Vec<String> {
    let mut statements = Vec::new();
    for (side, names) in [('i', &graph.inputs), ('o', &graph.outputs)] {
        let port = |(at, name): (usize, &String)| {
            format!("{prefix}{side}{at} [shape=plaintext, label=\"{}\"]", escaped(name))
        };
        statements.extend(names.iter().enumerate().map(port));
    }
    for (index, block) in graph.blocks.iter().enumerate() {
        let ports = |side: char, names: &[String]| {
            let fields = names.iter().enumerate().map(|(at, name)| format!("<{side}{at}> {}", field(name)));
            fields.collect::<Vec<_>>().join("|")
        };
        let rules: String = block.lines.iter().map(|line| format!("|{}", field(line))).collect();
        statements.push(format!(
            "{prefix}b{index} [shape={}, label=\"{}\\n{}|{{{{{}}}|{{{}}}}}{rules}\"]",
            if block.is_coupled { "Mrecord" } else { "record" },
            field(&block.title),
            field(&block.subtitle),
            ports('i', &block.inputs),
            ports('o', &block.outputs),
        ));
    }
    let end = |end: Terminal, of_block: char, own: char, compass: char| match end.block {
        Some(block) => format!("{prefix}b{block}:{of_block}{}:{compass}", end.port),
        None => format!("{prefix}{own}{}", end.port),
    };
    for (wire, is_feedback) in graph.wires.iter().zip(graph.feedback()) {
        let style = if is_feedback { ", style=dashed, constraint=false" } else { "" };
        let (from, to) = (end(wire.from, 'o', 'i', 'e'), end(wire.to, 'i', 'o', 'w'));
        statements.push(format!("{from} -> {to} [label=\"{}\"{style}]", escaped(&wire.label)));
    }
    statements
}

fn phases(graph: &PhaseGraph, prefix: &str) -> Vec<String> {
    let states = graph.states.iter().enumerate().map(|(at, state)| {
        format!(
            "{prefix}p{at} [shape=box, style=rounded, label=\"{}\"]",
            lines([&state.title].into_iter().chain(&state.lines))
        )
    });
    let arrows = graph.transitions.iter().map(|arrow| {
        let style = if arrow.is_timeout { ", style=dashed" } else { "" };
        format!("{prefix}p{} -> {prefix}p{} [label=\"{}\"{style}]", arrow.from, arrow.to, lines(&arrow.lines))
    });
    let start = [format!("{prefix}start [shape=point]"), format!("{prefix}start -> {prefix}p0")];
    states.chain(arrows).chain(start).collect()
}

pub(super) fn graph(diagrams: &[Diagram]) -> String {
    let mut text = String::from("digraph {\n  rankdir=LR;\n");
    for (number, diagram) in diagrams.iter().enumerate() {
        let prefix = format!("m{number}_");
        let (title, statements, controls) = match diagram {
            Diagram::Blocks(graph) => (&graph.title, blocks(graph, &prefix), &graph.controls),
            Diagram::Phases(graph) => (&graph.title, phases(graph, &prefix), &graph.controls),
        };
        text += &format!("  subgraph cluster_{number} {{\n    label=\"{}\";\n", escaped(title));
        text.extend(statements.iter().map(|statement| format!("    {statement};\n")));
        text += "  }\n";
        for (index, control) in controls.iter().enumerate() {
            let label = lines([&control.title()].into_iter().chain(&control.lines));
            text += &format!("  {prefix}c{index} [shape=box, style=dashed, label=\"{label}\"];\n");
        }
    }
    text + "}\n"
}

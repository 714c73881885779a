//! Places the nodes of a phase diagram in layers, by the crate `dagre`.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::Point;

/// Layered layout takes more than linear time, so a graph with more bends and nodes gets a grid.
const MOST_WORK: usize = 600;

pub(super) type Size = (f64, f64);

pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: Size,
}

#[derive(Default)]
pub(super) struct Path {
    /// From the border of one node to that of the other.
    pub points: Vec<Point>,
    pub label: Point,
}

pub(super) struct Placement {
    pub centres: Vec<Point>,
    pub paths: Vec<Path>,
}

impl Placement {
    pub fn shift(&mut self, right: f64, down: f64) {
        let paths = self.paths.iter_mut().flat_map(|path| path.points.iter_mut().chain([&mut path.label]));
        for point in self.centres.iter_mut().chain(paths) {
            *point = Point { x: point.x + right, y: point.y + down };
        }
    }
}

pub(super) fn place(nodes: &[Size], edges: &[Edge], between_layers: f64) -> Placement {
    let work = nodes.len() + 2 * edges.len();
    let layered = (work <= MOST_WORK).then(|| layered(nodes, edges, between_layers)).flatten();
    layered.unwrap_or_else(|| grid(nodes, edges))
}

fn layered(nodes: &[Size], edges: &[Edge], between_layers: f64) -> Option<Placement> {
    // The crate orders by name in places, so names sort as their numbers do.
    let name = |number: usize| format!("n{number:05}");
    let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
    for (number, &(width, height)) in nodes.iter().enumerate() {
        graph.set_node(name(number), Some(NodeLabel { width, height, ..NodeLabel::default() }));
    }
    for (number, edge) in edges.iter().enumerate() {
        let (width, height) = edge.label;
        let label = EdgeLabel { width, height, labelpos: LabelPos::Center, ..EdgeLabel::default() };
        graph.set_edge(name(edge.from), name(edge.to), Some(label), Some(&name(number)));
    }
    let options = LayoutOptions {
        rankdir: RankDir::TB,
        ranksep: between_layers,
        nodesep: 26.0,
        edgesep: 14.0,
        tie_keep_first: true,
        ..LayoutOptions::default()
    };
    dagre::layout(&mut graph, Some(options));
    let centre = |number| graph.node(&name(number)).and_then(|node| Some(Point { x: node.x?, y: node.y? }));
    let path = |(number, edge): (usize, &Edge)| {
        let placed = graph.edge(&name(edge.from), &name(edge.to), Some(&name(number)))?;
        let points = placed.points.iter().map(|point| Point { x: point.x, y: point.y }).collect();
        Some(Path { points, label: Point { x: placed.x.unwrap_or(0.0), y: placed.y.unwrap_or(0.0) } })
    };
    Some(Placement {
        centres: (0..nodes.len()).map(centre).collect::<Option<_>>()?,
        paths: edges.iter().enumerate().map(path).collect::<Option<_>>()?,
    })
}

fn grid(nodes: &[Size], edges: &[Edge]) -> Placement {
    let (width, height) = nodes.iter().fold((0.0, 0.0), |a: Size, b| (a.0.max(b.0), a.1.max(b.1)));
    let columns = nodes.len().isqrt().max(1);
    let centre = |number: usize| Point {
        x: (number % columns) as f64 * (width + 60.0) + width / 2.0,
        y: (number / columns) as f64 * (height + 40.0) + height / 2.0,
    };
    let path = |edge: &Edge| {
        let (from, to) = (centre(edge.from), centre(edge.to));
        Path { points: vec![from, to], label: Point { x: from.x.midpoint(to.x), y: from.y.midpoint(to.y) } }
    };
    Placement { centres: (0..nodes.len()).map(centre).collect(), paths: edges.iter().map(path).collect() }
}

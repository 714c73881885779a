//! The geometry of a block diagram. Messages flow from left to right, and a wire that leads back
//! turns round beside its two blocks.

use std::collections::HashMap;
use std::fmt::Write;

use serde::Serialize;

use super::blocks::{Block, BlockGraph, Terminal};
use super::layered::{self, Edge, Placement, Size, Spacing};
use super::{Frame, LINE, Point, text_width, widest};

const MARGIN: f64 = 24.0;
const PORT_PITCH: f64 = 20.0;

/// Where everything of a [`BlockGraph`] goes. Each list is in the graph's order.
#[derive(Clone, Debug, Default, Serialize)]
pub struct BlockLayout {
    /// The outline of the whole, on whose sides its own ports lie. Their names go outside it.
    pub frame: Frame,
    /// The width of the picture.
    pub width: f64,
    /// The height of the picture.
    pub height: f64,
    /// Its own inputs.
    pub inputs: Vec<Point>,
    /// Its own outputs.
    pub outputs: Vec<Point>,
    /// Its blocks.
    pub blocks: Vec<PlacedBlock>,
    /// Its wires.
    pub wires: Vec<Route>,
}

/// Where a block goes. Its two lines of title take the first 40 pixels.
#[derive(Clone, Debug, Serialize)]
pub struct PlacedBlock {
    /// Its outline.
    pub frame: Frame,
    /// On its left side, in the order that lets the fewest wires cross.
    pub inputs: Vec<Point>,
    /// Likewise on its right side.
    pub outputs: Vec<Point>,
}

/// Where a wire goes.
#[derive(Clone, Debug, Serialize)]
pub struct Route {
    /// SVG path data, from port to port.
    pub path: String,
    /// It leads back.
    pub is_feedback: bool,
    /// The middle of its label.
    pub label: Point,
}

fn header_height(block: &Block) -> f64 {
    if block.subtitle.is_empty() { 10.0 + LINE } else { 6.0 + 2.0 * LINE }
}

fn size(block: &Block) -> Size {
    let header = (text_width(&block.title) * 1.2).max(text_width(&block.subtitle)) + 24.0;
    let ports = widest(&block.inputs) + widest(&block.outputs) + 36.0;
    let rows = block.inputs.len().max(block.outputs.len()) as f64;
    (
        header.max(ports).max(block.least_width).max(80.0).ceil(),
        header_height(block) + rows * PORT_PITCH + 6.0 + block.footer,
    )
}

/// The graph that is laid out. Its nodes are the blocks, the own inputs, the own outputs, and then
/// the turning points. Edge `n` is the long stretch of wire `n`.
struct Skeleton {
    sizes: Vec<Size>,
    layers: Vec<usize>,
    edges: Vec<Edge>,
}

impl Skeleton {
    /// Blocks lie in even layers and turning points in odd ones.
    fn new(graph: &BlockGraph, feedback: &[bool]) -> Self {
        let (blocks, inputs) = (graph.blocks.len(), graph.inputs.len());
        let mut layers = block_layers(graph, feedback);
        let last = layers.iter().max().map_or(4, |last| last + 2);
        layers.extend(graph.inputs.iter().map(|_| 2).chain(graph.outputs.iter().map(|_| last)));
        let mut sizes: Vec<_> = graph.blocks.iter().map(size).collect();
        sizes.resize(layers.len(), (1.0, 4.0));
        let mut skeleton = Self { sizes, layers, edges: Vec::new() };
        let mut turns = Vec::new();
        for (wire, &is_feedback) in graph.wires.iter().zip(feedback) {
            let mut from = wire.from.block.unwrap_or(blocks + wire.from.port);
            let mut to = wire.to.block.unwrap_or(blocks + inputs + wire.to.port);
            if is_feedback {
                let before = skeleton.node(skeleton.layers[to] - 1);
                let after = skeleton.node(skeleton.layers[from] + 1);
                turns.extend([(before, to), (from, after)]);
                (from, to) = (before, after);
            }
            let label = if wire.label.is_empty() { (0.0, 0.0) } else { (text_width(&wire.label), LINE) };
            skeleton.edge(from, to, label);
        }
        turns.into_iter().for_each(|(from, to)| skeleton.edge(from, to, (0.0, 0.0)));
        skeleton.anchor();
        skeleton
    }

    fn node(&mut self, layer: usize) -> usize {
        self.sizes.push((1.0, 1.0));
        self.layers.push(layer);
        self.layers.len() - 1
    }

    /// No edge is slack, so the layers stay as they are.
    fn edge(&mut self, from: usize, to: usize, label: Size) {
        self.edges.push(Edge { from, to, length: self.layers[to] - self.layers[from], label });
    }

    /// Ties each part that is not wired to the rest to one unseen node, or it would drift left.
    fn anchor(&mut self) {
        let mut parts = petgraph::unionfind::UnionFind::new(self.layers.len());
        self.edges.iter().for_each(|edge| _ = parts.union(edge.from, edge.to));
        let mut firsts: Vec<_> = (0..self.layers.len()).collect();
        firsts.sort_by_key(|&node| (parts.find(node), self.layers[node]));
        firsts.dedup_by_key(|node| parts.find(*node));
        firsts.sort_unstable();
        if firsts.len() > 1 {
            let anchor = self.node(1);
            firsts.into_iter().for_each(|first| self.edge(anchor, first, (0.0, 0.0)));
        }
    }
}

fn block_layers(graph: &BlockGraph, feedback: &[bool]) -> Vec<usize> {
    let order = graph.flow_order();
    let forward = graph.wires.iter().zip(feedback).filter(|(_, is_feedback)| !**is_feedback);
    let mut links: Vec<_> = forward.filter_map(|(wire, _)| wire.from.block.zip(wire.to.block)).collect();
    links.sort_by_key(|&(from, _)| order[from]);
    let mut layers = vec![4; graph.blocks.len()];
    links.iter().for_each(|&(from, to)| layers[to] = layers[to].max(layers[from] + 2));
    // A block that nothing feeds stands next to the first that it feeds.
    let mut is_fed = vec![false; layers.len()];
    graph.wires.iter().filter_map(|wire| wire.to.block).for_each(|block| is_fed[block] = true);
    for links in links.chunk_by(|a, b| a.0 == b.0).filter(|links| !is_fed[links[0].0]) {
        layers[links[0].0] = links.iter().map(|&(_, to)| layers[to] - 2).min().unwrap_or(4);
    }
    layers
}

/// The bends of each wire, from its source on.
fn bends(skeleton: &Skeleton, placement: &Placement, feedback: &[bool]) -> Vec<Vec<Point>> {
    let bends = placement.paths.iter().zip(&skeleton.edges).zip(feedback).map(|((path, edge), &back)| {
        let inner = path.points.get(1..path.points.len().saturating_sub(1)).unwrap_or_default();
        match back {
            true => [&[placement.centres[edge.from]], inner, &[placement.centres[edge.to]]].concat(),
            false => inner.to_vec(),
        }
    });
    let mut bends: Vec<_> = bends.collect();
    bends.iter_mut().zip(feedback).filter(|(_, back)| **back).for_each(|(bends, _)| bends.reverse());
    bends
}

/// Spreads ports over a block's side, sorted by the height at which their wires arrive.
fn ports(block: &Block, frame: Frame, x: f64, heights: Vec<Option<f64>>) -> Vec<Point> {
    let mut sorted: Vec<_> = (0..heights.len()).collect();
    sorted.sort_by(|&a, &b| heights[a].unwrap_or(f64::MAX).total_cmp(&heights[b].unwrap_or(f64::MAX)));
    let mut points = vec![Point::default(); heights.len()];
    for (row, port) in sorted.into_iter().enumerate() {
        points[port] = Point { x, y: frame.y + header_height(block) + (row as f64 + 0.6) * PORT_PITCH };
    }
    points
}

/// The stretches of the horizontal axis that blocks and labels take, where a wire must run level.
fn columns(frames: impl Iterator<Item = Frame>) -> Vec<(f64, f64)> {
    let mut spans: Vec<_> = frames.map(|frame| (frame.x, frame.x + frame.width)).collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    spans.dedup_by(|next, kept| {
        let overlaps = next.0 < kept.1;
        kept.1 = if overlaps { kept.1.max(next.1) } else { kept.1 };
        overlaps
    });
    spans
}

fn path(start: Point, bends: &[Point], end: Point, is_feedback: bool, columns: &[(f64, f64)]) -> String {
    let column = |x: f64| {
        let first = columns.partition_point(|column| column.1 < x - 0.01);
        columns.get(first).copied().filter(|column| column.0 <= x + 0.01)
    };
    let (out, back) = (column(start.x).map_or(start.x, |at| at.1), column(end.x).map_or(end.x, |at| at.0));
    // Between columns a wire is free to swing.
    let mut stops = vec![Point { x: out, ..start }];
    for &bend in bends.iter().filter(|bend| !is_feedback || (back - 0.01..=out + 0.01).contains(&bend.x)) {
        match column(bend.x) {
            Some((left, right)) if is_feedback => stops.extend([right, left].map(|x| Point { x, ..bend })),
            Some((left, right)) => stops.extend([left, right].map(|x| Point { x, ..bend })),
            None => {}
        }
    }
    stops.push(Point { x: back.min(end.x - 10.0), ..end });
    let mut data = format!("M{:.1} {:.1}H{out:.1}", start.x, start.y);
    for (index, pair) in stops.windows(2).enumerate() {
        let (from, to) = (pair[0], pair[1]);
        let bulge = 10.0 + (from.y - to.y).abs().sqrt() * 2.0;
        let pull = match is_feedback {
            true if index == 0 => from.x.max(to.x) + bulge,
            true if index == stops.len() - 2 => from.x.min(to.x) - bulge,
            _ => from.x.midpoint(to.x),
        };
        let _ = match (from.y - to.y).abs() < 0.05 {
            true => write!(data, "H{:.1}", to.x),
            false => write!(data, "C{pull:.1} {:.1} {pull:.1} {2:.1} {:.1} {2:.1}", from.y, to.x, to.y),
        };
    }
    data + &format!("H{:.1}", end.x)
}

impl BlockGraph {
    /// Works out where everything goes. Every index in a wire must be valid.
    pub fn layout(&self) -> BlockLayout {
        let feedback = self.feedback();
        let skeleton = Skeleton::new(self, &feedback);
        let spacing = Spacing { is_horizontal: true, between_layers: 34.0 };
        let mut placement = layered::place(&skeleton.sizes, &skeleton.edges, spacing);
        let mut layout = self.outline(&skeleton, &mut placement);
        let bends = bends(&skeleton, &placement, &feedback);
        let frames: Vec<_> = (0..self.blocks.len())
            .map(|at| Frame::around(placement.centres[at], skeleton.sizes[at]))
            .collect();
        let labels = placement.paths.iter().zip(&skeleton.edges).filter(|(_, edge)| edge.label.0 > 0.0);
        let labels = labels.map(|(path, edge)| Frame::around(path.label, edge.label));
        let columns = columns(frames.iter().copied().chain(labels));

        let mut heights: HashMap<(Terminal, bool), Vec<f64>> = HashMap::new();
        for (wire, bends) in self.wires.iter().zip(&bends) {
            heights.entry((wire.from, true)).or_default().extend(bends.first().map(|bend| bend.y));
            heights.entry((wire.to, false)).or_default().extend(bends.last().map(|bend| bend.y));
        }
        for (index, (block, &frame)) in self.blocks.iter().zip(&frames).enumerate() {
            let side = |count, x, is_output| {
                let mean = |port| {
                    let all = heights.get(&(Terminal { block: Some(index), port }, is_output));
                    all.filter(|all| !all.is_empty()).map(|all| all.iter().sum::<f64>() / all.len() as f64)
                };
                ports(block, frame, x, (0..count).map(mean).collect())
            };
            let inputs = side(block.inputs.len(), frame.x, false);
            let outputs = side(block.outputs.len(), frame.x + frame.width, true);
            layout.blocks.push(PlacedBlock { frame, inputs, outputs });
        }

        for (index, wire) in self.wires.iter().enumerate() {
            let (is_feedback, label, bends) = (feedback[index], placement.paths[index].label, &bends[index]);
            let start =
                wire.from.block.map_or(&layout.inputs, |at| &layout.blocks[at].outputs)[wire.from.port];
            let end = wire.to.block.map_or(&layout.outputs, |at| &layout.blocks[at].inputs)[wire.to.port];
            layout.wires.push(Route {
                path: path(start, bends, end, is_feedback, &columns),
                is_feedback,
                label,
            });
        }
        layout
    }

    /// Moves the placement into the frame, and puts the own ports on that.
    fn outline(&self, skeleton: &Skeleton, placement: &mut Placement) -> BlockLayout {
        let nodes = placement.centres.iter().zip(&skeleton.sizes);
        let shown = nodes.zip(&skeleton.layers).filter(|(_, layer)| **layer > 1).map(|(node, _)| node);
        let paths = || placement.paths.iter().zip(&skeleton.edges).take(self.wires.len());
        let bends = paths().flat_map(|(path, _)| &path.points).map(|point| (point, &(0.0, 0.0)));
        let labels =
            paths().filter(|(_, edge)| edge.label.0 > 0.0).map(|(path, edge)| (&path.label, &edge.label));
        let hull = Frame::hull(shown.chain(bends).chain(labels).map(|(&at, &size)| Frame::around(at, size)));
        let frame = Frame {
            x: widest(&self.inputs) + 20.0,
            y: 8.0,
            width: (hull.width + 2.0 * MARGIN).max(text_width(&self.title) * 1.3 + MARGIN),
            height: hull.height + 2.0 * MARGIN + LINE,
        };
        placement.shift(frame.x + MARGIN - hull.x, frame.y + MARGIN + LINE - hull.y);
        let (inputs, outputs) = placement.centres[self.blocks.len()..].split_at(self.inputs.len());
        let on_side = |centres: &[Point], x| centres.iter().map(|centre| Point { x, ..*centre }).collect();
        BlockLayout {
            frame,
            width: frame.x + frame.width + widest(&self.outputs) + 20.0,
            height: frame.height + 16.0,
            inputs: on_side(inputs, frame.x),
            outputs: on_side(&outputs[..self.outputs.len()], frame.x + frame.width),
            ..BlockLayout::default()
        }
    }
}

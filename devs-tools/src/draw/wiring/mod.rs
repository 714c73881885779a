//! The geometry of a block diagram. Blocks stand in columns, and messages flow from left to right.
//! A wire passes a column on a lane of its own, which also holds its label.

use std::fmt::Write;

use serde::Serialize;

use super::blocks::{Block, BlockGraph, Terminal, Wire};
use super::columns::{Columns, GRID, Item, Link, PORT_PITCH, Pin, Side};
use super::{Frame, LINE, Point, channel, controls, text_width, widest, wrapped};

const MARGIN: f64 = 20.0;
const TRACK_PITCH: f64 = 10.0;

/// The room between a column and the nearest track, on the left and, for an arrow's head, on the right.
const STUBS: [f64; 2] = [16.0, 22.0];
const CORNER: f64 = 5.0;
const WIDEST_LABEL: f64 = 130.0;

/// Lanes can grow as the square of the model. Beyond this many, all blocks stand in one column.
const MOST_LANES: usize = 100_000;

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
    /// Its controls, below the outline.
    pub controls: Vec<Frame>,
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
    /// The place of its label, just above it.
    pub label: Frame,
    /// That label, wrapped.
    pub lines: Vec<String>,
}

fn on_grid(length: f64) -> i64 {
    (length / GRID as f64).ceil() as i64 * GRID
}

fn width(block: &Block) -> f64 {
    let header = (text_width(&block.title) * 1.2).max(text_width(&block.subtitle)).max(widest(&block.lines));
    let ports = widest(&block.inputs) + widest(&block.outputs) + 36.0;
    ports.max(header + 24.0).max(block.least_width).max(80.0).ceil()
}

fn item(block: &Block, column: usize) -> Item {
    let header = if block.subtitle.is_empty() { 30 } else { 40 };
    let rows = [&block.inputs, &block.outputs].map(|names| Vec::from_iter(0..names.len() as i64));
    let lines = block.lines.len() as f64;
    let footer = on_grid(block.footer + lines * LINE + lines.min(1.0) * 10.0);
    let height = header + rows[0].len().max(rows[1].len()) as i64 * PORT_PITCH + footer;
    Item { column, height, clearance: 2 * GRID, first_port: header + GRID, rows, top: 0 }
}

/// The column of each block, from 1 on. A labelled wire gets a column to pass.
fn block_columns(graph: &BlockGraph, feedback: &[bool]) -> Vec<usize> {
    let order = graph.flow_order();
    let forward = graph.wires.iter().zip(feedback).filter(|(_, is_feedback)| !**is_feedback);
    let mut links: Vec<_> = forward.filter_map(|(wire, _)| wire.from.block.zip(wire.to.block)).collect();
    links.sort_by_key(|&(from, _)| order[from]);
    let mut layers = vec![1; graph.blocks.len()];
    links.iter().for_each(|&(from, to)| layers[to] = layers[to].max(layers[from] + 1));
    // A block that nothing feeds stands next to the first that it feeds.
    let mut is_fed = vec![false; layers.len()];
    graph.wires.iter().filter_map(|wire| wire.to.block).for_each(|block| is_fed[block] = true);
    for links in links.chunk_by(|a, b| a.0 == b.0).filter(|links| !is_fed[links[0].0]) {
        layers[links[0].0] = links.iter().map(|&(_, to)| layers[to] - 1).min().unwrap_or(1);
    }
    let last = layers.iter().max().map_or(1, |last| last + 1);
    let lanes = graph.wires.iter().map(|wire| ends(wire, &layers, last)).map(|(from, to)| from.abs_diff(to));
    if lanes.sum::<usize>() > MOST_LANES + graph.wires.len() { vec![1; layers.len()] } else { layers }
}

fn ends(wire: &Wire, layers: &[usize], last: usize) -> (usize, usize) {
    (wire.from.block.map_or(0, |block| layers[block]), wire.to.block.map_or(last, |block| layers[block]))
}

/// The items are the blocks, the own inputs, the own outputs, and then the lanes.
struct Skeleton {
    items: Vec<Item>,
    /// Of each column.
    widths: Vec<f64>,
    links: Vec<Link>,
    wires: Vec<Course>,
}

struct Course {
    links: std::ops::Range<usize>,
    lines: Vec<String>,
    /// The lane that holds the label.
    lane: Option<usize>,
}

impl Skeleton {
    fn new(graph: &BlockGraph, feedback: &[bool]) -> Self {
        let layers = block_columns(graph, feedback);
        let last = layers.iter().max().map_or(1, |last| last + 1);
        // A label between two neighbouring layers needs a column of its own.
        let mut has_labels = vec![false; last + 1];
        for wire in graph.wires.iter().filter(|wire| !wire.label.is_empty()) {
            let (from, to) = ends(wire, &layers, last);
            has_labels[to] |= from + 1 == to;
        }
        let mut inserted = 0;
        let column_of = (0..).zip(has_labels).map(|(layer, has_labels)| {
            inserted += usize::from(has_labels);
            layer + inserted
        });
        let column_of: Vec<usize> = column_of.collect();

        let mut widths = vec![0.0_f64; column_of[last] + 1];
        let mut items = Vec::new();
        for (block, &layer) in graph.blocks.iter().zip(&layers) {
            items.push(item(block, column_of[layer]));
            widths[column_of[layer]] = widths[column_of[layer]].max(width(block));
        }
        for (names, column) in [(&graph.inputs, 0), (&graph.outputs, column_of[last])] {
            items.extend(names.iter().map(|_| Item { column, clearance: PORT_PITCH, ..Item::default() }));
        }
        let mut skeleton = Self { items, widths, links: Vec::new(), wires: Vec::new() };
        let pin = |Terminal { block, port }, side, first_own: usize| match block {
            Some(item) => Pin { item, side, port },
            None => Pin { item: first_own + port, side, port: 0 },
        };
        for wire in &graph.wires {
            let from = pin(wire.from, Side::Right, graph.blocks.len());
            let to = pin(wire.to, Side::Left, graph.blocks.len() + graph.inputs.len());
            skeleton.lay(from, to, wrapped(&wire.label, WIDEST_LABEL));
        }
        skeleton
    }

    fn lay(&mut self, mut from: Pin, to: Pin, lines: Vec<String>) {
        let (start, end) = (self.items[from.item].column, self.items[to.item].column);
        let (passed, entry, exit): (Vec<_>, _, _) = match start < end {
            true => ((start + 1..end).collect(), Side::Left, Side::Right),
            false => ((end..=start).rev().collect(), Side::Right, Side::Left),
        };
        let roomiest = passed.iter().copied().max_by(|&a, &b| self.widths[a].total_cmp(&self.widths[b]));
        let (first, mut lane) = (self.links.len(), None);
        for column in passed {
            let (item, is_labelled) = (self.items.len(), Some(column) == roomiest && !lines.is_empty());
            let height = if is_labelled { on_grid(lines.len() as f64 * LINE) } else { 0 };
            if is_labelled {
                (lane, self.widths[column]) = (Some(item), self.widths[column].max(widest(&lines).ceil()));
            }
            self.items.push(Item { column, height, clearance: GRID, first_port: height, ..Item::default() });
            self.links.push([from, Pin { item, side: entry, port: 0 }]);
            from = Pin { item, side: exit, port: 0 };
        }
        self.links.push([from, to]);
        self.wires.push(Course { links: first..self.links.len(), lines, lane });
    }
}

/// The left edge of each column, and where each link turns, for a picture that begins at `left`.
fn spread(columns: &Columns, widths: &[f64], links: &[Link], left: f64) -> (Vec<f64>, Vec<Vec<(f64, i64)>>) {
    let mut channels = vec![Vec::new(); widths.len() - 1];
    links.iter().enumerate().for_each(|(number, link)| channels[columns.channel_of(link[0])].push(number));
    let (mut lefts, mut turns) = (vec![left], vec![Vec::new(); links.len()]);
    for (column, numbers) in channels.iter().enumerate() {
        let ends = numbers.iter().map(|&number| links[number].map(|pin| (pin.side, columns.height_of(pin))));
        let (tracks, routed) = channel::route(&ends.collect::<Vec<_>>());
        let first_track = lefts[column] + widths[column] + STUBS[0];
        for (&number, routed) in numbers.iter().zip(routed) {
            let place = |(track, height)| (first_track + track as f64 * TRACK_PITCH, height);
            turns[number] = routed.into_iter().map(place).collect();
        }
        let rest = if numbers.is_empty() { MARGIN - STUBS[0] } else { STUBS[1] };
        lefts.push(first_track + tracks.saturating_sub(1) as f64 * TRACK_PITCH + rest);
    }
    (lefts, turns)
}

/// Straight stretches, with round corners that show which way a wire branches.
fn path(points: &[Point]) -> String {
    let mut corners: Vec<Point> = Vec::new();
    for &point in points {
        match corners[..] {
            [.., last] if last == point => {}
            [.., before, ref mut last] if before.y == last.y && last.y == point.y => *last = point,
            _ => corners.push(point),
        }
    }
    let (Some(first), Some(last)) = (corners.first(), corners.last()) else { return String::new() };
    let mut data = format!("M{} {}", first.x, first.y);
    for three in corners.windows(3) {
        let corner = three[1];
        let [entry, exit] = [three[0], three[2]].map(|other| {
            let towards = |distance: f64| (distance / 2.0).clamp(-CORNER, CORNER);
            format!("{} {}", corner.x + towards(other.x - corner.x), corner.y + towards(other.y - corner.y))
        });
        let _ = write!(data, "L{entry}Q{} {} {exit}", corner.x, corner.y);
    }
    format!("{data}L{} {}", last.x, last.y)
}

impl BlockGraph {
    /// Works out where everything goes. Every index in a wire must be valid.
    pub fn layout(&self) -> BlockLayout {
        let feedback = self.feedback();
        let Skeleton { items, widths, links, wires } = Skeleton::new(self, &feedback);
        let columns = Columns::arrange(items, widths.len(), &links);
        let left = if self.inputs.is_empty() { 8.0 } else { widest(&self.inputs).ceil() + 16.0 };
        let (mut lefts, turns) = spread(&columns, &widths, &links, left);
        let last = lefts.len() - 1;
        lefts[last] = lefts[last].max(left + (text_width(&self.title) * 1.3).ceil() + MARGIN);

        let tops = columns.items.iter().map(|item| item.top);
        let bottoms = columns.items.iter().map(|item| item.top + item.height);
        let bottom = bottoms.chain(turns.iter().flatten().map(|turn| turn.1)).max().unwrap_or(0);
        let down = 8.0 + LINE + MARGIN - tops.min().unwrap_or(0) as f64;
        let frame =
            Frame { x: left, y: 8.0, width: lefts[last] - left, height: bottom as f64 + down + MARGIN - 8.0 };
        let frame_of = |number: usize, width: f64| {
            let Item { column, top, height, .. } = columns.items[number];
            let x = lefts[column] + ((widths[column] - width) / 2.0).round();
            Frame { x, y: top as f64 + down, width, height: height as f64 }
        };
        let frames: Vec<_> =
            (0..).zip(&self.blocks).map(|(number, block)| frame_of(number, width(block))).collect();
        let point = |pin: Pin| {
            let frame = frames.get(pin.item).copied().unwrap_or_else(|| frame_of(pin.item, 0.0));
            let x = if pin.side == Side::Left { frame.x } else { frame.x + frame.width };
            Point { x, y: columns.height_of(pin) as f64 + down }
        };
        let ports = |item, side, names: &[String]| {
            (0..names.len()).map(|port| point(Pin { item, side, port })).collect()
        };
        let placed = |(item, block): (usize, &Block)| PlacedBlock {
            frame: frames[item],
            inputs: ports(item, Side::Left, &block.inputs),
            outputs: ports(item, Side::Right, &block.outputs),
        };
        let route = |(Course { links: own, lines, lane }, is_feedback)| {
            let bends = turns[own.clone()].iter().flatten().map(|&(x, y)| Point { x, y: y as f64 + down });
            let (start, end) = (point(links[own.start][0]), point(links[own.end - 1][1]));
            let room = lane.map(|lane| frame_of(lane, widest(&lines))).unwrap_or_default();
            let height = lines.len() as f64 * LINE;
            let label = Frame { y: room.y + room.height - height - 1.0, height, ..room };
            let points: Vec<_> = [start].into_iter().chain(bends).chain([end]).collect();
            Route { path: path(&points), is_feedback, label, lines }
        };
        let own = |first: usize, names: &[String]| {
            (first..first + names.len()).map(|item| point(Pin { item, side: Side::Left, port: 0 })).collect()
        };
        let controls = controls::place(&self.controls, frame);
        let hull = Frame::hull(controls.iter().copied().chain([frame]));
        let names = if self.outputs.is_empty() { 0.0 } else { widest(&self.outputs) + 8.0 };
        BlockLayout {
            frame,
            width: frame.x + hull.width.max(frame.width + names) + 8.0,
            height: hull.height + 16.0,
            inputs: own(self.blocks.len(), &self.inputs),
            outputs: own(self.blocks.len() + self.inputs.len(), &self.outputs),
            blocks: self.blocks.iter().enumerate().map(placed).collect(),
            wires: wires.into_iter().zip(feedback).map(route).collect(),
            controls,
        }
    }
}

#[cfg(test)]
mod tests;

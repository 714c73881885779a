//! Orders and places the items of a block diagram within their columns, by Sugiyama's method.
//!
//! `dagre` does that for phases. It knows no ports, and its time grows with the cube of a column.

use std::collections::BinaryHeap;

/// Pixels. Every height and position is a multiple, so two wires either coincide or keep apart.
pub(super) const GRID: i64 = 10;
pub(super) const PORT_PITCH: i64 = 2 * GRID;

/// Small diagrams are tried from several orders, until about this many pairs of links are compared.
const SEARCH_WORK: usize = 400_000;
const MOST_TRIES: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Side {
    Left,
    Right,
}

/// A block, a port of the whole, or the lane on which a wire passes a column.
#[derive(Clone, Default)]
pub(super) struct Item {
    pub column: usize,
    pub top: i64,
    pub height: i64,
    /// The least distance to its neighbours.
    pub clearance: i64,
    /// The distance from the top to the first row of ports.
    pub first_port: i64,
    /// The row of each port, by side. A lane has none.
    pub rows: [Vec<i64>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Pin {
    pub item: usize,
    pub side: Side,
    pub port: usize,
}

/// The part of a wire that lies in the channel between two columns.
pub(super) type Link = [Pin; 2];

#[derive(Clone)]
pub(super) struct Columns {
    pub items: Vec<Item>,
    /// The items of each column, from the top.
    pub orders: Vec<Vec<usize>>,
}

/// For each item, its links with its own end first.
type Neighbours = [Vec<Link>];

impl Columns {
    pub fn arrange(items: Vec<Item>, count: usize, links: &[Link]) -> Self {
        let (mut orders, mut neighbours) = (vec![Vec::new(); count], vec![Vec::new(); items.len()]);
        items.iter().enumerate().for_each(|(number, item)| orders[item.column].push(number));
        for &[a, b] in links {
            neighbours[a.item].push([a, b]);
            neighbours[b.item].push([b, a]);
        }
        let mut columns = Self { items, orders };
        let tries = (SEARCH_WORK / (4 * links.len().pow(2) + columns.items.len() + 1)).min(MOST_TRIES);
        let mut best: Option<(usize, Self)> = None;
        for attempt in 0..tries.max(1) {
            columns.shuffle(attempt as u64);
            for side in [Side::Left, Side::Right, Side::Left, Side::Right] {
                columns.sweep(&neighbours, side, true);
                let crossings = if tries > 0 { columns.crossings(links) } else { 0 };
                if tries > 0 && best.as_ref().is_none_or(|(fewest, _)| crossings < *fewest) {
                    best = Some((crossings, columns.clone()));
                }
            }
        }
        let mut columns = best.map_or(columns, |(_, best)| best);
        for side in [Side::Left, Side::Right, Side::Left] {
            columns.sweep(&neighbours, side, false);
        }
        columns
    }

    pub fn height_of(&self, pin: Pin) -> i64 {
        let item = &self.items[pin.item];
        item.top + item.first_port + item.rows[pin.side as usize].get(pin.port).unwrap_or(&0) * PORT_PITCH
    }

    /// Channel `n` lies to the right of column `n`.
    pub fn channel_of(&self, pin: Pin) -> usize {
        self.items[pin.item].column - usize::from(pin.side == Side::Left)
    }

    /// Stacks each column in an order that the number picks; 0 keeps that of the declarations.
    fn shuffle(&mut self, number: u64) {
        let mixed = |item: usize| {
            let bits = (item as u64 + 1).wrapping_mul(number.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            (bits ^ bits >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
        };
        for column in 0..self.orders.len() {
            self.orders[column].sort_by_key(|&item| mixed(item));
            self.place(column, |_, _| Vec::new());
        }
    }

    /// Fits each column in turn to its neighbour on `side`.
    fn sweep(&mut self, neighbours: &Neighbours, side: Side, may_reorder: bool) {
        let count = self.orders.len();
        for column in (0..count).map(|step| if side == Side::Left { step } else { count - 1 - step }) {
            if may_reorder {
                self.sort_column(column, neighbours, side);
            }
            self.place(column, |columns, item| columns.wishes(&neighbours[item], side));
            if may_reorder {
                // The ports that face this column follow it.
                let near = column.saturating_sub(1)..count.min(column + 2);
                for item in self.orders[near].concat() {
                    self.sort_ports(item, &neighbours[item]);
                }
            }
        }
    }

    fn sort_column(&mut self, column: usize, neighbours: &Neighbours, side: Side) {
        let key = |&number: &usize| {
            let (item, links) = (&self.items[number], &neighbours[number]);
            let facing = links.iter().filter(|[own, _]| own.side == side);
            let middle = mean(facing.map(|&[_, other]| self.height_of(other)));
            middle.unwrap_or(if links.is_empty() { i64::MAX } else { 2 * item.top + item.height })
        };
        let mut order = self.orders[column].clone();
        order.sort_by_cached_key(key);
        self.orders[column] = order;
    }

    fn sort_ports(&mut self, number: usize, links: &[Link]) {
        for side in [Side::Left, Side::Right] {
            let count = self.items[number].rows[side as usize].len();
            if count < 2 {
                continue;
            }
            let mut heights = vec![Vec::new(); count];
            for &[own, other] in links.iter().filter(|[own, _]| own.side == side) {
                // A wire that turns back must leave from the outermost port on its way round.
                let (height, is_turn) = (self.height_of(other), other.side == side);
                let beyond = if height < self.items[number].top { -1_000_000 } else { 1_000_000 };
                heights[own.port].push(if is_turn { beyond - height } else { height });
            }
            let mut ports: Vec<_> = (0..count).collect();
            ports.sort_by_cached_key(|&port| mean(heights[port].iter().copied()).unwrap_or(i64::MAX));
            for (row, port) in (0..).zip(ports) {
                self.items[number].rows[side as usize][port] = row;
            }
        }
    }

    /// The tops at which an item's links to other columns would be straight: those on `side`, if it has any.
    fn wishes(&self, links: &[Link], side: Side) -> Vec<i64> {
        let across = || links.iter().filter(|[own, other]| own.side != other.side);
        let has_facing = across().any(|[own, _]| own.side == side);
        let wish = |&[own, other]: &Link| {
            let top = self.items[own.item].top + self.height_of(other) - self.height_of(own);
            // A long wire should run straight, even if short ones must bend for it.
            let is_lane = |pin: Pin| self.items[pin.item].rows.iter().all(Vec::is_empty);
            std::iter::repeat_n(top, if is_lane(own) && is_lane(other) { 3 } else { 1 })
        };
        across().filter(|[own, _]| own.side == side || !has_facing).flat_map(wish).collect()
    }

    /// Keeps the order, and comes as close to the wishes as it can: isotonic regression by absolute
    /// distance, which unlike a mean meets some of the wishes exactly.
    fn place(&mut self, column: usize, wishes: impl Fn(&Self, usize) -> Vec<i64>) {
        let (mut slopes, mut stacked, mut offset) = (BinaryHeap::new(), Vec::new(), 0);
        let mut clearance = None;
        for &number in &self.orders[column] {
            let item = &self.items[number];
            offset += clearance.replace(item.clearance).map_or(0, |above| item.clearance.max(above));
            let wishes = wishes(self, number);
            slopes.extend(wishes.iter().flat_map(|top| [top - offset; 2]));
            wishes.iter().for_each(|_| _ = slopes.pop());
            stacked.push((number, offset, slopes.peek().copied()));
            offset += item.height;
        }
        let mut shift = slopes.peek().copied().unwrap_or(-offset / (2 * GRID) * GRID);
        for (number, offset, best) in stacked.into_iter().rev() {
            shift = shift.min(best.unwrap_or(shift));
            self.items[number].top = shift + offset;
        }
    }

    /// Two links of a channel cross if their ends alternate along its border.
    fn crossings(&self, links: &[Link]) -> usize {
        let along = |pin: Pin| (pin.side, self.height_of(pin) * if pin.side == Side::Left { -1 } else { 1 });
        let chord = |&[a, b]: &Link| (self.channel_of(a), along(a).min(along(b)), along(a).max(along(b)));
        let mut chords: Vec<_> = links.iter().map(chord).collect();
        chords.sort_unstable();
        let crossed = |(place, first): (usize, &(usize, _, _))| {
            let later =
                chords[place + 1..].iter().take_while(|other| other.0 == first.0 && other.1 < first.2);
            later.filter(|other| first.1 < other.1 && first.2 < other.2).count()
        };
        chords.iter().enumerate().map(crossed).sum()
    }
}

/// Doubled, so that a half is not lost.
fn mean(heights: impl Iterator<Item = i64>) -> Option<i64> {
    let (sum, count) = heights.fold((0, 0), |(sum, count), height| (sum + height, count + 1));
    (count > 0).then(|| 2 * sum / count)
}

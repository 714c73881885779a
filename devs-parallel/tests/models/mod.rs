//! Random models whose results show any message that comes out of order.

use devs_runtime::__private::combine;
use devs_runtime::prelude::*;

/// Its times are coarse, so that many events coincide.
#[derive(Atomic)]
pub struct Cell {
    #[devs(param)]
    fails_at: u64,
    a: Input<u64>,
    #[devs(retain)]
    x: Output<u64>,
    sum: u64,
    hurry: u64,
}

impl Cell {
    fn plan(&mut self, cx: &Context) -> Next {
        let is_failing = self.fails_at > 0 && cx.now() >= self.fails_at as f64 && self.sum.is_multiple_of(3);
        assert!(!is_failing, "failed with {}", self.sum);
        self.sum = combine(self.sum, cx.rng().uniform(0.0, 1e9) as u64);
        let wait = [0.0, 0.0, 0.5, 1.0, 1.0, 2.0, 7.0, 0.1][self.sum as usize % 8];
        self.hurry = if wait == 0.0 { self.hurry + 1 } else { 0 };
        Next::after(if self.hurry > 2 { 1.0 } else { wait })
    }
}

impl Behavior for Cell {
    fn start(&mut self, cx: &Context) -> Next {
        self.plan(cx)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        (0..=self.sum % 2).for_each(|part| out.send(Self::X, self.sum % 1000 + part));
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.plan(cx)
    }

    fn external(&mut self, _: &Context) -> Next {
        self.sum = self.a.drain().fold(self.sum, combine);
        if self.sum.is_multiple_of(9) && self.hurry == 0 { Next::after(0.5) } else { Next::KEEP }
    }
}

#[derive(Atomic)]
pub struct Relay {
    #[devs(respond = respond)]
    a: FeedThrough<u64>,
    x: Output<u64>,
}

impl Relay {
    fn respond(&self, message: u64, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::X, message + 1);
    }
}

impl Behavior for Relay {}

#[coupled(
    for i in 0..cell.len() {
        for j in 0..cell.len() {
            if self.has(1, i, j, 3) { cell[i].x -> cell[j].a after self.delay(1, i, j) }
        }
        for j in 0..net.len() {
            if self.has(2, i, j, 2) { cell[i].x -> net[j].a after self.delay(2, i, j) => |value| value + i as u64 }
            if self.has(3, i, j, 3) { net[j].x -> cell[i].a after self.delay(3, i, j) }
        }
        if self.has(4, i, 0, 2) { self.a -> cell[i].a after self.delay(4, i, 0) }
        if self.has(5, i, 0, 2) { cell[i].x -> self.x after self.delay(5, i, 0) }
        if self.has(6, i, 0, 3) { self.b -> cell[i].a }
    },
    for i in 0..net.len() {
        for j in 0..net.len() {
            if self.has(7, i, j, 3) { net[i].x -> net[j].a after self.delay(7, i, j) }
        }
        self.b -> net[i].b,
        self.a -> net[i].a after self.delay(8, i, 0),
        net[i].x -> self.x after self.delay(9, i, 0),
    },
    self.a -> relay.a after self.delay(10, 0, 0),
    relay.x -> cell[0].a,
    if self.depth == 2 { relay.x -> self.x }
)]
#[devs(configure)]
pub struct Net {
    #[devs(param)]
    shape: u64,
    #[devs(param)]
    depth: u64,
    a: Input<u64>,
    b: Input<u64>,
    x: Output<u64>,
    cell: Vec<Cell>,
    net: Vec<Net>,
    relay: Relay,
}

impl Net {
    fn roll(&self, purpose: u64, i: usize, j: usize) -> usize {
        (combine(combine(combine(self.shape, purpose), i as u64), j as u64) >> 8) as usize
    }

    fn has(&self, purpose: u64, i: usize, j: usize, odds: usize) -> bool {
        self.roll(purpose, i, j).is_multiple_of(odds)
    }

    fn delay(&self, purpose: u64, i: usize, j: usize) -> f64 {
        [0.0, 0.0, 0.1, 0.5, 1.0, 1.0, 1.0, 3.0][self.roll(purpose + 100, i, j) % 8]
    }
}

impl Configure for Net {
    fn configure(&mut self, _: &Context) {
        self.cell = (0..=self.roll(20, 0, 0) % 4).map(|_| Cell::default()).collect();
        let inner =
            |place| Self::default().with_shape(self.roll(21, place, 0) as u64).with_depth(self.depth - 1);
        self.net = (0..self.roll(22, 0, 0) % (2 * self.depth as usize + 1)).map(inner).collect();
    }
}

#[coupled(self.a -> cell.a, cell.x -> self.x)]
pub struct Office {
    a: Input<u64>,
    x: Output<u64>,
    cell: Cell,
}

#[coupled(for i in 0..8 { office[i].x -> office[(i + 1) % 8].a after 2.0 })]
#[devs(configure)]
pub struct Ring {
    office: Vec<Office>,
}

impl Configure for Ring {
    fn configure(&mut self, _: &Context) {
        self.office.resize_with(8, Office::default);
    }
}

/// A periodic rule, which fires while the simulation is whole.
#[derive(Control)]
pub struct Prodder {
    #[devs(to = "**/cell[0].a")]
    inputs: Target<u64>,
}

#[rules]
impl Prodder {
    #[every(period = 3.7)]
    fn prod(&mut self, cx: &mut Steering) {
        cx.inject(&mut self.inputs, 17);
    }
}

kinds! {
    pub enum Model {
        atomic: Cell, Relay;
        coupled: Net, Office, Ring;
        controls: Prodder;
        messages: u64;
    }
}

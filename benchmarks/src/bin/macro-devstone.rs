//! `devstone.xml`, written with the macros.

use devs_runtime::prelude::*;

#[data]
#[derive(Copy, Default)]
enum Kind {
    LI,
    HI,
    #[default]
    HO,
    HOmod,
}

#[derive(Atomic)]
struct Seeder {
    out: Output<u64>,
}

impl Behavior for Seeder {
    const FIRST: Next = Next::after(0.0);

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, 0);
    }
}

#[derive(Atomic)]
struct Stone {
    input: Input<u64>,
    out: Output<u64>,
    events: u64,
}

impl Behavior for Stone {
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.events);
    }

    fn external(&mut self, _: &Context) -> Next {
        self.events += self.input.drain().count() as u64;
        Next::after(0.0)
    }
}

#[coupled(self.in1 -> stone.input, stone.out -> self.out1)]
struct Core {
    in1: Input<u64>,
    out1: Output<u64>,
    stone: Stone,
}

/// Where row `r` starts in a triangle of rows of `k`, `k - 1`, ... stones.
fn start(k: usize, r: usize) -> usize {
    r * (2 * k + 1 - r) / 2
}

#[coupled(
    if self.depth > 2 {
        self.in1 -> inner.in1,
        inner.out1 -> self.out1,
        if self.kind == Kind::HO { self.in1 -> inner.in2 }
        if self.kind == Kind::HOmod { row[*].out -> inner.in2 }
    } else {
        self.in1 -> core.in1,
        core.out1 -> self.out1,
    }
    if matches!(self.kind, Kind::LI | Kind::HI) { self.in1 -> row[*].input } else { self.in2 -> row[*].input }
    if matches!(self.kind, Kind::HI | Kind::HO) { for i in 1..self.k { row[i - 1].out -> row[i].input } }
    if self.kind == Kind::HO { row[*].out -> self.out2 }
    if self.kind == Kind::HOmod {
        for r in 0..self.k {
            self.in2 -> rest[start(self.k, r)].input,
            rest[r].out -> row[*].input,
        }
        for r in 1..self.k {
            for i in 0..self.k - r { rest[start(self.k, r) + i].out -> rest[start(self.k, r - 1) + i + 1].input }
        }
    }
)]
#[devs(configure)]
struct Level {
    #[devs(param)]
    kind: Kind,
    #[devs(param)]
    k: usize,
    #[devs(param)]
    depth: usize,
    in1: Input<u64>,
    in2: Input<u64>,
    out1: Output<u64>,
    out2: Output<u64>,
    inner: Option<Box<Level>>,
    core: Option<Core>,
    row: Vec<Stone>,
    rest: Vec<Stone>,
}

impl Configure for Level {
    fn configure(&mut self, _: &Context) {
        let inner = Self::default().with_kind(self.kind).with_k(self.k).with_depth(self.depth - 1);
        self.inner = (self.depth > 2).then(|| Box::new(inner));
        self.core = (self.depth == 2).then(Core::default);
        self.row.resize_with(self.k, Stone::default);
        if self.kind == Kind::HOmod {
            self.rest.resize_with(start(self.k, self.k), Stone::default);
        }
    }
}

#[coupled(seeder.out -> level.in1, seeder.out -> level.in2)]
#[devs(configure)]
struct DevStone {
    #[devs(param)]
    kind: Kind,
    #[devs(param, default = 200)]
    width: usize,
    #[devs(param, default = 200)]
    depth: usize,
    seeder: Seeder,
    level: Level,
}

impl Configure for DevStone {
    fn configure(&mut self, _: &Context) {
        self.level = Level::default().with_kind(self.kind).with_k(self.width - 1).with_depth(self.depth);
    }
}

kinds! { enum Model { atomic: Seeder, Stone; coupled: Core, Level, DevStone; messages: u64; } }

fn main() -> std::process::ExitCode {
    devs_runner::main(|| Setup::<Model>::new(DevStone::default()))
}

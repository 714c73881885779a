//! The models as bare loops: flat arrays, bags folded to a sum, no framework.
//!
//! Usage: `bare devstone KIND SIZE`, `bare ring N UNTIL` or `bare gpt JOBS`.

use std::convert::Infallible;
use std::hint::black_box;

use benchmarks::{Figures, argument};
use devs_runtime::rand::TryRng;
use devs_runtime::rand_distr::{Distribution, Exp1};

#[derive(Clone, Copy, Default)]
struct Stone {
    targets: (u32, u32),
    events: u64,
    inbox: u64,
    received: u32,
    is_imminent: bool,
}

/// Stone 0 is the seeder.
struct DevStone {
    stones: Vec<Stone>,
    targets: Vec<u32>,
}

/// Each stone's receivers, numbered as `devstone.xml` numbers them but from the outermost level.
fn devstone_edges(kind: &str, size: usize) -> Vec<Vec<u32>> {
    let (k, is_modified) = (size - 1, kind == "HOmod");
    let per_level = if is_modified { k + k * (k + 1) / 2 } else { k };
    let core = 1 + per_level * (size - 1);
    let row = |level: usize, place: usize| (1 + level * per_level + place) as u32;
    let rest = |level: usize, r: usize, place: usize| row(level, k + r * (2 * k + 1 - r) / 2 + place);
    let entry = |level: usize| {
        (0..k)
            .map(move |i| row(level, i))
            .chain((0..k).filter(move |_| is_modified).map(move |r| rest(level, r, 0)))
    };
    let mut edges = vec![Vec::new(); core + 1];
    edges[0].push(core as u32);
    for level in 0..size - 1 {
        if level == 0 || !is_modified {
            edges[0].extend(entry(level));
        }
        for i in 0..k {
            if is_modified {
                edges[row(level, i) as usize].extend(entry(level + 1).filter(|_| level + 2 < size));
                edges[rest(level, 0, i) as usize].extend((0..k).map(|place| row(level, place)));
                for r in 1..k - i {
                    edges[rest(level, r, i) as usize].push(rest(level, r - 1, i + 1));
                }
            } else if kind != "LI" && i > 0 {
                edges[row(level, i - 1) as usize].push(row(level, i));
            }
        }
    }
    edges
}

impl DevStone {
    fn new(kind: &str, size: usize) -> Self {
        let mut targets = Vec::new();
        let stones = devstone_edges(kind, size).into_iter().map(|edges| {
            let start = targets.len() as u32;
            targets.extend(edges);
            Stone { targets: (start, targets.len() as u32), ..Stone::default() }
        });
        Self { stones: stones.collect(), targets }
    }

    fn run(&mut self) -> Figures {
        let (mut figures, mut active, mut due) = (Figures::default(), vec![0u32], Vec::new());
        self.stones[0].is_imminent = true;
        while !active.is_empty() {
            for place in 0..active.len() {
                let Stone { targets: (start, end), events, .. } = self.stones[active[place] as usize];
                for &target in &self.targets[start as usize..end as usize] {
                    let stone = &mut self.stones[target as usize];
                    if stone.received == 0 && !stone.is_imminent {
                        active.push(target);
                    }
                    (stone.inbox, stone.received) = (stone.inbox + events, stone.received + 1);
                }
            }
            for id in active.drain(..) {
                let stone = &mut self.stones[id as usize];
                figures.internal += u64::from(stone.is_imminent);
                stone.is_imminent = stone.received > 0;
                if stone.is_imminent {
                    (figures.external, figures.messages) =
                        (figures.external + 1, figures.messages + u64::from(stone.received));
                    (stone.events, stone.inbox, stone.received) =
                        (stone.events + u64::from(stone.received), 0, 0);
                    due.push(id);
                }
            }
            std::mem::swap(&mut active, &mut due);
        }
        Figures { models: self.stones.len() as u64, ..figures }
    }
}

struct Node {
    stream: u64,
    sent: u64,
    sum: u64,
}

/// SplitMix64, as in the kernel.
impl TryRng for Node {
    type Error = Infallible;

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.stream = self.stream.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let word = (self.stream ^ (self.stream >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let word = (word ^ (word >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        Ok(word ^ (word >> 31))
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| word as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| self.try_next_u64().unwrap_or_default() as u8);
        Ok(())
    }
}

impl Node {
    /// An exponential time in nanoseconds, from the sampler that the kernel uses.
    fn wait(&mut self) -> u64 {
        (Distribution::<f64>::sample(&Exp1, self) * 1e9 + 0.5) as i64 as u64
    }
}

struct Ring {
    nodes: Vec<Node>,
    /// A 4-ary heap of times and nodes, padded so that every parent has four children.
    heap: Vec<(u64, u32)>,
}

impl Ring {
    fn new(count: u32) -> Self {
        let mut nodes: Vec<_> =
            (0..count).map(|id| Node { stream: u64::from(id) << 32, sent: 0, sum: 0 }).collect();
        let mut heap: Vec<_> = nodes.iter_mut().map(Node::wait).zip(0..).chain([(u64::MAX, 0); 4]).collect();
        heap.sort_unstable();
        Self { nodes, heap }
    }

    fn run(&mut self, until: u64) -> Figures {
        let mut events = 0;
        while self.heap[0].0 <= until {
            let (now, id) = self.heap[0];
            let successor = if id as usize + 1 == self.nodes.len() { 0 } else { id as usize + 1 };
            self.nodes[successor].sum += self.nodes[id as usize].sent;
            self.nodes[id as usize].sent += 1;
            let (entry, mut place) = ((now + self.nodes[id as usize].wait(), id), 0);
            while let Some(children) = self.heap.get(4 * place + 1..4 * place + 5) {
                let (left, right) = (
                    usize::from(children[1].0 < children[0].0),
                    2 + usize::from(children[3].0 < children[2].0),
                );
                let least =
                    std::hint::select_unpredictable(children[right].0 < children[left].0, right, left);
                if entry.0 <= children[least].0 {
                    break;
                }
                self.heap[place] = children[least];
                place = 4 * place + 1 + least;
            }
            self.heap[place] = entry;
            events += 1;
        }
        black_box(&self.nodes);
        Figures { internal: events, external: events, messages: events, ..Figures::default() }
    }
}

fn gpt(jobs: u64) -> Figures {
    const SECOND: u64 = 1_000_000_000;
    let (mut figures, mut next) = (Figures::default(), [0, u64::MAX, jobs * SECOND - SECOND / 4]);
    let (mut count, mut job, mut checksum) = (0, 0, 0u64);
    loop {
        // Hidden from the optimiser, which would otherwise solve the loop.
        let [generator, processor, transducer] = black_box(next);
        let now = generator.min(processor).min(transducer);
        if now == u64::MAX {
            black_box(checksum);
            return figures;
        }
        figures.internal += 1;
        if now == generator {
            (job, checksum, count) = (count, checksum + count, count + 1);
            (next[0], next[1], figures.external) = (now + SECOND, now + SECOND / 2, figures.external + 2);
        } else if now == processor {
            (checksum, next[1], figures.external) = (checksum + job, u64::MAX, figures.external + 1);
        } else {
            (next[0], next[2], figures.external) = (u64::MAX, u64::MAX, figures.external + 1);
        }
    }
}

fn main() {
    match argument::<String>(1).as_str() {
        "devstone" => Figures::print(|| DevStone::new(&argument::<String>(2), argument(3)), DevStone::run),
        "ring" => {
            Figures::print(|| Ring::new(argument(2)), |ring| ring.run(argument::<u64>(3) * 1_000_000_000))
        }
        _ => Figures::print(|| argument(2), |jobs| gpt(*jobs)),
    }
}

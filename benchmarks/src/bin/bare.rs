//! The models as bare loops: flat arrays, bags folded to a sum, no framework.
//!
//! Usage: `bare devstone KIND SIZE`, `bare ring N UNTIL`, `bare line UNTIL` or `bare gpt JOBS`.

use std::collections::VecDeque;
use std::hint::black_box;

use benchmarks::split_mix::Stream;
use benchmarks::{Figures, argument};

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
    stream: Stream,
    sent: u64,
    sum: u64,
}

/// The kernel's queue: a short sorted list for the near future, and radix buckets beyond. Nothing is
/// ever cancelled here, so it checks no deadlines.
struct Calendar {
    /// The entries up to `horizon`, latest first.
    near: Vec<(u64, u32)>,
    horizon: u64,
    /// Any other lies at the highest digit in which it differs from `base`, under that digit.
    buckets: Vec<Vec<(u64, u32)>>,
    occupied: [u64; 11],
    base: u64,
}

impl Calendar {
    #[inline(always)]
    fn put(&mut self, entry: (u64, u32)) {
        if entry.0 <= self.horizon {
            return self.near.insert(self.near.partition_point(|later| later.0 > entry.0), entry);
        }
        let level = ((entry.0 ^ self.base) | 1).ilog2() as usize / 6;
        let digit = (entry.0 >> (6 * level)) as usize % 64;
        self.occupied[level] |= 1 << digit;
        self.buckets[64 * level + digit].push(entry);
    }

    /// Fills the empty `near` from the first buckets, and spreads those that are large.
    fn draw_near(&mut self) {
        while self.near.len() < 16
            && let Some(level) = self.occupied.iter().position(|digits| *digits != 0)
        {
            let place = 64 * level + self.occupied[level].trailing_zeros() as usize;
            let is_sortable = level == 0 || self.buckets[place].len() <= 32;
            if !is_sortable && !self.near.is_empty() {
                break;
            }
            let mut entries = std::mem::take(&mut self.buckets[place]);
            self.occupied[level] &= self.occupied[level] - 1;
            self.base = entries[0].0 >> (6 * level) << (6 * level);
            if is_sortable {
                self.horizon = self.base | ((1 << (6 * level)) - 1);
                self.near.append(&mut entries);
            } else {
                entries.drain(..).for_each(|entry| self.put(entry));
            }
            self.buckets[place] = entries;
        }
        self.near.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.0));
    }
}

struct Ring {
    nodes: Vec<Node>,
    calendar: Calendar,
}

impl Ring {
    fn new(count: u32) -> Self {
        let mut nodes: Vec<_> =
            (0..count).map(|id| Node { stream: Stream(u64::from(id) << 32), sent: 0, sum: 0 }).collect();
        let buckets = vec![Vec::new(); 11 * 64];
        let mut calendar = Calendar { near: Vec::new(), horizon: 0, buckets, occupied: [0; 11], base: 0 };
        nodes.iter_mut().zip(0..).for_each(|(node, id)| calendar.put((node.stream.nanoseconds(1.0), id)));
        Self { nodes, calendar }
    }

    /// Reads the next nodes and their successors all at once, so that the cache misses overlap.
    fn prefetch(&self) {
        let sum = |id: u32| self.nodes.get(id as usize).map_or(0, |node| node.sum ^ node.stream.0);
        black_box(self.calendar.near.iter().fold(0, |touched, &(_, id)| touched ^ sum(id) ^ sum(id + 1)));
    }

    fn run(&mut self, until: u64) -> Figures {
        let (mut events, mut last) = (0, 0);
        loop {
            let Some((now, id)) = self.calendar.near.pop() else {
                self.calendar.draw_near();
                if self.nodes.len() > 1 << 13 {
                    self.prefetch();
                }
                continue;
            };
            assert!(std::mem::replace(&mut last, now) <= now, "time runs backwards");
            if now > until {
                black_box(&self.nodes);
                return Figures {
                    internal: events,
                    external: events,
                    messages: events,
                    ..Figures::default()
                };
            }
            let successor = if id as usize + 1 == self.nodes.len() { 0 } else { id as usize + 1 };
            self.nodes[successor].sum += self.nodes[id as usize].sent;
            let node = &mut self.nodes[id as usize];
            node.sent += 1;
            self.calendar.put((now + node.stream.nanoseconds(1.0), id));
            events += 1;
        }
    }
}

/// M/M/1 as in `line.xml`, with the means of the wait, the time in the system, the queue's length and the
/// server's load. The ready models also keep deviations, extremes and quantiles.
fn line(until: u64) -> Figures {
    let (mut arrivals, mut services, mut queue) = (Stream(0), Stream(1 << 32), VecDeque::new());
    let (mut arrival, mut departure, mut in_service) = (arrivals.nanoseconds(1.0), u64::MAX, 0);
    let (mut last, mut jobs, [mut waits, mut times, mut length, mut load]) = (0, 0, [0.0; 4]);
    let seconds = |ticks: u64| ticks as i64 as f64 * 1e-9;
    while let now = arrival.min(departure)
        && now <= until
    {
        let span = seconds(now - std::mem::replace(&mut last, now));
        length += span * queue.len() as i64 as f64;
        load += span * f64::from(departure != u64::MAX);
        if now == arrival {
            queue.push_back(now);
            arrival = now + arrivals.nanoseconds(1.0);
        } else {
            (times, jobs, departure) = (times + seconds(now - in_service), jobs + 1, u64::MAX);
        }
        if departure == u64::MAX
            && let Some(born) = queue.pop_front()
        {
            (waits, in_service) = (waits + seconds(now - born), born);
            departure = now + services.nanoseconds(0.8);
        }
    }
    let means = [waits / jobs as f64, times / jobs as f64, length / seconds(last), load / seconds(last)];
    for (mean, theory) in means.into_iter().zip([3.2, 4.0, 3.2, 0.8]) {
        assert!((mean / theory - 1.0).abs() < 0.1, "a mean is {mean}, and in theory {theory}");
    }
    Figures { internal: 3 * jobs, external: 4 * jobs, ..Figures::default() }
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
        "line" => Figures::print(|| argument::<u64>(2) * 1_000_000_000, |until| line(*until)),
        _ => Figures::print(|| argument(2), |jobs| gpt(*jobs)),
    }
}

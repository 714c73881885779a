//! A router with any number of ways.

use std::collections::BTreeSet;

use super::Job;
use crate::prelude::*;
use crate::{InputArray, OutputArray};
use devs_core::values::stored::{Recall, Store, Stored};

/// Sends each item on one of its outputs `out[0]`, `out[1]` and so on, and takes no time.
///
/// An item on `in` goes by turns, in proportion to `weights` if there are any. With `random` it goes by
/// chance. With `shortest` it goes to the way that holds the fewest items, which are those sent there less
/// the messages on `done[way]`, and of such ways to the first. An item on `addressed` comes with its way.
///
/// ```
/// # use devs_runtime::prelude::*;
/// use devs_runtime::models::Dispatcher;
///
/// type Door = Dispatcher<char>;
/// let mut door = Harness::new(Door::default().with_ways(2).with_shortest(true));
/// door.inject(1.0, Door::IN, 'a').inject(2.0, Door::IN, 'b');
/// door.inject(3.0, Door::DONE.at(1), ()).inject(4.0, Door::IN, 'c').run_until(5.0);
/// assert_eq!(door.take(Door::OUT.at(1)), [(2.0, 'b'), (4.0, 'c')]);
/// ```
#[derive(Atomic, Debug)]
pub struct Dispatcher<T: Clone + Send + 'static = Job> {
    #[devs(count = self.way_count())]
    done: InputArray,
    addressed: Input<(usize, T)>,
    r#in: Input<T>,
    #[devs(count = self.way_count())]
    out: OutputArray<T>,
    #[devs(param)]
    ways: usize,
    #[devs(param)]
    weights: Vec<f64>,
    #[devs(param)]
    random: bool,
    #[devs(param)]
    shortest: bool,
    counts: Vec<u64>,
    loads: Vec<u64>,
    #[devs(opaque, carry)]
    leaving: Vec<(usize, T)>,
    #[devs(opaque)]
    chooser: Chooser,
    /// The first way that got an item while nothing was coupled to it.
    #[devs(opaque)]
    dead_end: Option<usize>,
}

/// Picks a way in the logarithm of their number.
#[derive(Debug, Default)]
struct Chooser {
    /// The open ways, the best first. A key is a load, or the bits of a positive float.
    ranking: BTreeSet<(u64, usize)>,
    turns: Vec<u64>,
    /// The sums of the weights up to and including each way.
    sums: Vec<f64>,
}

impl Chooser {
    /// Sainte-Laguë's quotient, which spreads the turns of each way evenly.
    fn turn_key(&self, way: usize, weight: f64) -> (u64, usize) {
        (((self.turns[way] as f64 + 0.5) / weight).to_bits(), way)
    }

    fn by_chance(&self, cx: &Context) -> usize {
        let total = self.sums.last().copied().unwrap_or_default();
        let point = cx.rng().uniform(0.0, total).min(total.next_down());
        self.sums.partition_point(|sum| *sum <= point)
    }
}

fn check(ways: usize, weights: &[f64], random: bool, shortest: bool) {
    let sum: f64 = weights.iter().sum();
    if ways == 0 && weights.is_empty() {
        fail("set `ways` to the number of outputs, or give `weights`");
    } else if ways != 0 && !weights.is_empty() && ways != weights.len() {
        fail(format_args!("`ways` is {ways}, but there are {} `weights`", weights.len()));
    } else if shortest && (random || !weights.is_empty()) {
        fail("with `shortest`, neither `random` nor `weights` would have any effect");
    } else if !(weights.is_empty()
        || sum.is_finite() && sum > 0.0 && weights.iter().all(|weight| *weight >= 0.0))
    {
        fail(format_args!("`weights` must be finite numbers, none negative and not all 0, not {weights:?}"));
    }
}

impl<T: Clone + Send + 'static> Dispatcher<T> {
    /// How many items have gone each way.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    fn way_count(&self) -> usize {
        self.ways.max(self.weights.len())
    }

    fn weight(&self, way: usize) -> f64 {
        self.weights.get(way).copied().unwrap_or(1.0)
    }

    /// `turns` has an entry for each way.
    fn rank_ways(&mut self, turns: Vec<u64>) {
        self.chooser = Chooser { turns, ..Chooser::default() };
        for way in 0..self.chooser.turns.len() {
            let weight = self.weight(way);
            self.chooser.sums.push(self.chooser.sums.last().unwrap_or(&0.0) + weight);
            let key = if self.shortest { (self.loads[way], way) } else { self.chooser.turn_key(way, weight) };
            self.chooser.ranking.extend((weight > 0.0).then_some(key));
        }
    }

    fn choose(&mut self, cx: &Context) -> usize {
        if self.random {
            return self.chooser.by_chance(cx);
        }
        let (_, way) = self.chooser.ranking.first().copied().unwrap_or_default();
        if !self.shortest {
            self.chooser.ranking.pop_first();
            self.chooser.turns[way] += 1;
            self.chooser.ranking.insert(self.chooser.turn_key(way, self.weight(way)));
        }
        way
    }

    fn set_load(&mut self, way: usize, load: u64) {
        if self.shortest {
            self.chooser.ranking.remove(&(self.loads[way], way));
            self.chooser.ranking.insert((load, way));
        }
        self.loads[way] = load;
    }

    fn send(&mut self, way: usize, item: T, cx: &Context) {
        if way >= self.out.count() {
            fail(format_args!(
                "an item is addressed to way {way}, but the last way is {}",
                self.out.count() - 1
            ));
        }
        if self.counts[way] == 0 {
            if self.shortest && !cx.is_coupled(self.done.extent.first + way as u16) {
                fail(format_args!(
                    "`shortest` must learn when an item leaves, but nothing is coupled to `done[{way}]`"
                ));
            }
            self.dead_end =
                self.dead_end.or((!cx.is_coupled(self.out.extent.first + way as u16)).then_some(way));
        }
        self.counts[way] += 1;
        self.set_load(way, self.loads[way] + 1);
        self.leaving.push((way, item));
    }

    fn next(&self) -> Next {
        if self.leaving.is_empty() { Next::NEVER } else { Next::after(0.0) }
    }
}

impl<T: Clone + Send + 'static> Behavior for Dispatcher<T> {
    fn check_parameters(&self) {
        check(self.ways, &self.weights, self.random, self.shortest);
    }

    fn restart_counts(&mut self, _: &Context) {
        self.counts.fill(0);
    }

    fn start(&mut self, _: &Context) -> Next {
        self.check_parameters();
        let ways = self.out.count();
        self.counts.resize(ways.max(self.counts.len()), 0);
        self.loads.resize(ways, 0);
        self.rank_ways(vec![0; ways]);
        self.next()
    }

    fn after_new_parameters(&mut self, cx: &Context, _: bool) -> Next {
        self.start(cx)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.leaving.iter().for_each(|(way, item)| out.send(Self::OUT.at(*way), item.clone()));
    }

    fn internal(&mut self, _: &Context) -> Next {
        self.leaving.clear();
        Next::NEVER
    }

    fn external(&mut self, cx: &Context) -> Next {
        while let Some((way, ())) = self.done.pop() {
            let load = self.loads[way].checked_sub(1);
            self.set_load(
                way,
                load.unwrap_or_else(|| {
                    fail(format_args!("`done[{way}]` reports more items than went that way"))
                }),
            );
        }
        while let Some((way, item)) = self.addressed.pop() {
            self.send(way, item, cx);
        }
        while let Some(item) = self.r#in.pop() {
            let way = self.choose(cx);
            self.send(way, item, cx);
        }
        self.next()
    }

    fn final_report(&self, _: bool) -> Option<String> {
        self.dead_end
            .map(|way| format!("items were sent on `out[{way}]` and lost, since nothing was coupled to it"))
    }
}

impl<T: Clone + Send + 'static> Stored for Dispatcher<T> {
    fn store(&self, store: &mut dyn Store) {
        store.list(self.leaving.iter(), |store, (way, item)| {
            store.number(*way as u64);
            store.message(item);
        });
        store.list(self.chooser.turns.iter(), |store, turns| store.number(*turns));
        store.list(self.dead_end.iter(), |store, way| store.number(*way as u64));
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        self.leaving = recall.list(|recall| (recall.number() as usize, recall.message()));
        let turns = recall.list(|recall| recall.number());
        self.rank_ways(turns);
        self.dead_end = recall.list(|recall| recall.number() as usize).pop();
    }
}

//! A fork in the way.

use super::Job;
use crate::prelude::*;
use devs_core::values::stored::{Recall, Store, Stored};

const WAYS: usize = 8;

/// Passes each item from `in` to one of `out0` to `out7`, at once, in proportion to `weights`:
/// by turns, or with `random` by chance.
///
/// The state variable `counts` is how many have gone each way.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::Router;
/// let mut fork = Harness::new(Router::<u8>::default().with_weights(vec![2.0, 1.0]));
/// for item in 0..6 {
///     fork.inject(1.0, Router::IN, item);
/// }
/// assert_eq!(fork.run_until(2.0).model().counts(), [4, 2]);
/// ```
#[derive(Atomic, Debug)]
pub struct Router<T: Clone + Send + 'static = Job> {
    r#in: Input<T>,
    out0: Output<T>,
    out1: Output<T>,
    out2: Output<T>,
    out3: Output<T>,
    out4: Output<T>,
    out5: Output<T>,
    out6: Output<T>,
    out7: Output<T>,
    #[devs(param, default = vec![1.0, 1.0])]
    weights: Vec<f64>,
    #[devs(param)]
    random: bool,
    counts: Vec<u64>,
    /// The weights under which turns have been taken, each with its number of turns.
    #[devs(opaque, carry)]
    turns: Vec<(f64, u64)>,
    #[devs(opaque, carry)]
    leaving: Vec<(usize, T)>,
}

impl<T: Clone + Send + 'static> Router<T> {
    const OUTPUTS: [Port<Self, T, Out>; WAYS] =
        [Self::OUT0, Self::OUT1, Self::OUT2, Self::OUT3, Self::OUT4, Self::OUT5, Self::OUT6, Self::OUT7];

    /// How many items have gone each way.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    fn choose(&self, cx: &Context) -> usize {
        let open = (0..self.weights.len()).filter(|&way| self.weights[way] > 0.0);
        if self.random {
            let mut rest = cx.rng().uniform(0.0, self.weights.iter().sum());
            let passed = open.take_while(|&way| {
                let is_reached = rest >= 0.0;
                rest -= self.weights[way];
                is_reached
            });
            return passed.last().unwrap_or_default();
        }
        // Sainte-Laguë's quotient, which spreads the turns of each way evenly.
        let load = |way: usize| (self.turns[way].1 as f64 + 0.5) / self.weights[way];
        open.min_by(|&a, &b| load(a).total_cmp(&load(b))).unwrap_or_default()
    }
}

impl<T: Clone + Send + 'static> Behavior for Router<T> {
    fn check_parameters(&self) {
        let (weights, sum) = (&self.weights, self.weights.iter().sum::<f64>());
        if weights.len() > WAYS
            || !sum.is_finite()
            || sum <= 0.0
            || weights.iter().any(|weight| *weight < 0.0)
        {
            fail(format_args!(
                "`weights` must be 1 to {WAYS} finite numbers, none negative and not all 0, not {weights:?}"
            ));
        }
    }

    fn restart_counts(&mut self, _: &Context) {
        self.counts.fill(0);
    }

    fn start(&mut self, _: &Context) -> Next {
        self.check_parameters();
        let weights = &self.weights;
        self.counts.resize(weights.len().max(self.counts.len()), 0);
        // Under new weights, a way does not make up for the turns that it had or missed before.
        if !self.turns.iter().map(|(weight, _)| weight).eq(weights) {
            self.turns = weights.iter().map(|&weight| (weight, 0)).collect();
        }
        if self.leaving.is_empty() { Next::NEVER } else { Next::after(0.0) }
    }

    fn after_new_parameters(&mut self, cx: &Context, _: bool) -> Next {
        self.start(cx)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.leaving.iter().for_each(|(way, item)| out.send(Self::OUTPUTS[*way], item.clone()));
    }

    fn internal(&mut self, _: &Context) -> Next {
        self.leaving.clear();
        Next::NEVER
    }

    fn external(&mut self, cx: &Context) -> Next {
        while let Some(item) = self.r#in.pop() {
            let way = self.choose(cx);
            self.counts[way] += 1;
            self.turns[way].1 += u64::from(!self.random);
            self.leaving.push((way, item));
        }
        Next::after(0.0)
    }
}

impl<T: Clone + Send + 'static> Stored for Router<T> {
    fn store(&self, store: &mut dyn Store) {
        store.list(self.leaving.iter(), |store, (way, item)| {
            store.number(*way as u64);
            store.message(item);
        });
        store.list(self.turns.iter(), |store, (weight, turns)| {
            store.number(weight.to_bits());
            store.number(*turns);
        });
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        self.leaving = recall.list(|recall| (recall.number() as usize, recall.message()));
        self.turns = recall.list(|recall| (f64::from_bits(recall.number()), recall.number()));
    }
}

//! Results do not depend on the number of threads.

use std::collections::HashSet;
use std::thread::{self, ThreadId};
use std::time::Duration;

use devs_runtime::prelude::*;
use devs_runtime::{Error, Statistics};

/// Slow enough to be shared out. Draws random numbers, asks for changes, and may fail.
#[derive(Atomic)]
struct Worker {
    input: Input<f64>,
    out: Output<f64>,
    changes: Executive<Model>,
    #[devs(param, default = f64::INFINITY)]
    fails_at: f64,
    value: f64,
    #[devs(opaque)]
    threads: HashSet<ThreadId>,
}

impl Behavior for Worker {
    const FIRST: Next = Next::after(1.0);

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.value);
    }

    fn internal(&mut self, cx: &Context) -> Next {
        thread::sleep(Duration::from_micros(300));
        self.threads.insert(thread::current().id());
        self.value += cx.rng().normal(0.0, 1.0);
        if cx.now() >= self.fails_at {
            fail("worn out");
        }
        if cx.rng().chance(0.02) {
            let mut request = Request::new();
            request.remove_couplings_to("self.input");
            self.changes.request(request);
        }
        Next::after(if cx.rng().chance(0.8) { 1.0 } else { 2.0 })
    }

    fn external(&mut self, _: &Context) -> Next {
        self.value = self.input.drain().fold(self.value, f64::midpoint);
        Next::KEEP
    }
}

#[coupled(for i in 0..12 { workers[i].out -> workers[(i + 1) % 12].input } workers[*].out -> self.out)]
struct Gang {
    out: Output<f64>,
    #[devs(default = (0..12).map(|_| Worker::default()).collect())]
    workers: Vec<Worker>,
}

kinds! { enum Model { atomic: Worker; coupled: Gang; messages: f64; } }

type Results = (Result<Outcome, Error>, Vec<(f64, f64)>, Statistics);

/// The results, and how many threads took part.
fn run_on(threads: usize, fails_at: &str) -> (Results, usize) {
    let mut run = Setup::<Model>::new(Gang::default())
        .set("*.fails_at", fails_at)
        .until(30.0)
        .threads(threads)
        .build()
        .unwrap();
    let results = (run.run(), run.take(Gang::OUT), run.statistics());
    let used: HashSet<_> = run
        .views("*")
        .unwrap()
        .iter()
        .flat_map(|view| view.get::<Worker>().unwrap().threads.clone())
        .collect();
    (results, used.len())
}

#[test]
fn heavy_transitions_are_shared_with_the_same_results() {
    let ((alone, one), (shared, several)) = (run_on(1, "inf"), run_on(3, "inf"));
    assert_eq!(alone, shared);
    assert!(one == 1 && several > 1 && alone.2.changes > 0);
}

#[test]
fn the_same_model_is_blamed_for_a_failure() {
    let (alone, shared) = (run_on(1, "20").0, run_on(3, "20").0);
    assert_eq!(alone, shared);
    assert_eq!(alone.0.unwrap_err().cause(), "worn out");
}

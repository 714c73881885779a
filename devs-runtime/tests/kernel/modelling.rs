//! What the macros can express.

use std::collections::VecDeque;

use devs_runtime::prelude::*;

use crate::parts::*;

/// Holds each item for one time unit, in the textbook form.
#[derive(Atomic)]
struct Queue<T> {
    input: Input<T>,
    out: Output<T>,
    items: VecDeque<T>,
    remaining: f64,
}

impl<T: Data> Textbook for Queue<T> {
    fn time_advance(&self) -> f64 {
        if self.items.is_empty() { f64::INFINITY } else { self.remaining }
    }

    fn lambda(&self, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.items[0].clone());
    }

    fn delta_int(&mut self, _: &Context) {
        self.items.pop_front();
        self.remaining = 1.0;
    }

    fn delta_ext(&mut self, cx: &Context) {
        self.remaining = if self.items.is_empty() { 1.0 } else { self.remaining - cx.elapsed() };
        self.items.extend(self.input.drain());
    }
}

#[coupled(
    self.input -> stages[0].input,
    for i in 1..stages.len() { stages[i - 1].out -> stages[i].input }
    stages[stages.len() - 1].out -> self.out,
)]
#[devs(configure)]
struct Pipeline<T: Data> {
    #[devs(param, default = 2)]
    length: usize,
    input: Input<T>,
    out: Output<T>,
    stages: Vec<Queue<T>>,
}

impl<T: Data> Configure for Pipeline<T> {
    fn configure(&mut self, _: &Context) {
        self.stages.resize_with(self.length, Queue::default);
    }
}

#[data]
struct Job {
    id: i64,
    born: f64,
}

#[coupled(
    ticker.out -> jobs.input => |id| Job { id: id * self.scale, born: now },
    jobs.out -> self.done,
    ticker.out -> words.input => |id| id.to_string(),
    words.out -> self.said,
)]
struct Plant {
    #[devs(param, default = 10)]
    scale: i64,
    done: Output<Job>,
    said: Output<String>,
    #[devs(default = ticker(0.25, 2))]
    ticker: Ticker,
    jobs: Pipeline<Job>,
    words: Queue<String>,
}

#[coupled(
    if self.depth == 0 { self.input -> core.input, core.out -> self.out }
    else { self.input -> inner.input, inner.out -> self.out }
)]
#[devs(configure)]
struct Nest {
    #[devs(param)]
    depth: u32,
    input: Input<i64>,
    out: Output<i64>,
    inner: Option<Box<Nest>>,
    core: Option<Echo>,
}

impl Configure for Nest {
    fn configure(&mut self, _: &Context) {
        self.inner = self.depth.checked_sub(1).map(|depth| Box::new(Self::default().with_depth(depth)));
        self.core = (self.depth == 0).then(Echo::default);
    }
}

#[family(Echo, Queue<i64>, Nest)]
struct Stage;

#[coupled(ticker.out -> stages[*].input, for i in 0..=2 { stages[i].out -> self.out => |value| value + 100 * i as i64 })]
struct Choice {
    out: Output<i64>,
    ticker: Ticker,
    #[devs(default = (0..3).map(|_| Stage::default().with(Echo::default().with_add(5))).collect())]
    stages: Vec<Stage>,
}

#[coupled(tickers[*].out -> self.out)]
#[devs(select = last)]
struct Backwards {
    out: Output<i64>,
    #[devs(default = (0..3).map(|i| Ticker::default().with_base(10 * i)).collect())]
    tickers: Vec<Ticker>,
}

impl Backwards {
    fn last(&self, imminent: &[Name]) -> usize {
        imminent.len() - 1
    }
}

/// Neither printable nor with a default.
#[derive(Clone)]
struct Secret(i64);

#[derive(Atomic)]
struct Keeper {
    out: Output<Secret>,
    #[devs(opaque)]
    secret: Late<Secret>,
}

impl Behavior for Keeper {
    const FIRST: Next = Next::after(1.0);

    fn init(&mut self, _: &Context) {
        self.secret = Late::new(Secret(7));
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, (*self.secret).clone());
    }
}

kinds! {
    enum Model {
        atomic: Ticker, Echo, Keeper, Queue<Job>, Queue<String>, Queue<i64>;
        coupled: Pipeline<Job>, Plant, Nest, Choice, Backwards;
        families: Stage;
        messages: i64, String, Job, #[devs(opaque)] Secret;
    }
}

fn finished(setup: Setup<Model>) -> Simulation<Model> {
    let mut run = setup.build().unwrap();
    run.run().unwrap();
    run
}

#[test]
fn generic_models_are_wired_in_loops_and_through_translations() {
    let mut run = finished(Setup::new(Plant::default()).set("jobs.length", "3"));
    assert_eq!(
        run.take(Plant::DONE),
        [(3.25, Job { id: 10, born: 0.25 }), (4.25, Job { id: 20, born: 0.5 })]
    );
    assert_eq!(run.take(Plant::SAID), [(1.25, "1".to_owned()), (2.25, "2".to_owned())]);
    assert_eq!(run.view("jobs/stages[2]").unwrap().component().model(), "Queue<Job>");
}

#[test]
fn a_hierarchy_ten_thousand_deep_is_built_run_changed_and_dropped_on_a_small_stack() {
    let deep = || {
        let mut run =
            Setup::<Model>::new(Nest::default().with_depth(10_000)).set("**/core.add", "1").build().unwrap();
        run.inject(1.0, Nest::INPUT, 41).unwrap();
        run.run().unwrap();
        let mut request = Request::new();
        request.remove_model("inner");
        run.apply(request).unwrap();
        (run.take(Nest::OUT), run.statistics().models)
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(deep).unwrap();
    assert_eq!(thread.join().unwrap(), (vec![(1.0, 42)], 0));
}

#[test]
fn a_family_is_its_first_member_unless_another_is_chosen() {
    let mut run = finished(
        Setup::new(Choice::default())
            .choose("stages[*]", "Nest")
            .choose("stages[0]", "Echo")
            .choose("stages[1]", "Queue<i64>"),
    );
    assert_eq!(run.take(Choice::OUT), [(1.0, 6), (1.0, 201), (2.0, 101)]);
    assert_eq!(finished(Setup::new(Choice::default())).take(Choice::OUT), [(1.0, 6), (1.0, 106), (1.0, 206)]);
}

#[test]
fn classic_select_may_be_a_function() {
    let mut run = finished(Setup::new(Backwards::default()).semantics(Semantics::Classic));
    assert_eq!(run.take(Backwards::OUT), [(1.0, 21), (1.0, 11), (1.0, 1)]);
    assert_eq!(run.statistics().steps, 3);
}

#[test]
fn opaque_types_travel_but_do_not_print() {
    let mut run = finished(Setup::new(Keeper::default()));
    let output = run.take_outputs().next().unwrap();
    assert_eq!(
        (output.value().to_json(), output.value().get::<Secret>().map(|secret| secret.0)),
        (None, Some(7))
    );
}

#[test]
fn a_literal_default_takes_the_declared_type() {
    #[derive(Atomic)]
    struct Literals {
        #[devs(default = -3)]
        wide: f64,
        #[devs(default = 0x10)]
        narrow: f32,
        #[devs(default = -(1 + 2))]
        whole: i8,
        #[devs(default = "a")]
        text: String,
    }

    let Literals { wide, narrow, whole, text } = Literals::default();
    assert_eq!((wide, narrow, whole, &*text), (-3.0, 16.0, -3, "a"));
}

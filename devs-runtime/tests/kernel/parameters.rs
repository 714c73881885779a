//! Parameters that are set while a model lives, and statistics that are restarted.

use std::collections::BTreeMap;

use devs_runtime::ErrorKind;
use devs_runtime::models::{Job, Quantiles, Queue, Router, Server, Sink, Source, Tally, TimeWeighted};
use devs_runtime::prelude::*;

#[coupled(self.r#in -> queue.in, queue.out -> server.in, server.ready -> queue.ready, server.out -> self.out)]
#[devs(configure)]
struct Desk {
    r#in: Input<Job>,
    out: Output<Job>,
    #[devs(param, default = 1.0)]
    pace: f64,
    queue: Queue,
    server: Server,
}

impl Configure for Desk {
    fn configure(&mut self, _: &Context) {
        self.server = Server::default().with_service(2.0 / self.pace).with_variation(1.0);
    }
}

#[data]
#[derive(Default)]
struct Book {
    jobs: u64,
    gaps: BTreeMap<u64, (Tally, Quantiles)>,
    last_id: Option<TimeWeighted>,
}

#[derive(Atomic)]
struct Clerk {
    r#in: Input<Job>,
    book: Book,
    /// When each job came, to work the statistics out from.
    log: Vec<(f64, Job)>,
}

impl Behavior for Clerk {
    fn external(&mut self, cx: &Context) -> Next {
        for job in self.r#in.drain() {
            let (tally, quantiles) = self.book.gaps.entry(job.id % 2).or_default();
            tally.add(cx.now() - job.born);
            quantiles.add(cx.now() - job.born);
            self.book.last_id.get_or_insert_default().set(cx.now(), job.id as f64);
            self.book.jobs += 1;
            self.log.push((cx.now(), job));
        }
        Next::NEVER
    }
}

#[coupled(
    source.out -> router.in,
    router.out0 -> desk[0].in,
    router.out1 -> desk[1].in,
    desk[*].out -> sink.in,
    desk[*].out -> clerk.in,
)]
#[devs(configure)]
struct Bank {
    #[devs(param, default = vec![1.0, 1.0])]
    paces: Vec<f64>,
    source: Source,
    router: Router,
    desk: Vec<Desk>,
    sink: Sink,
    clerk: Clerk,
}

impl Configure for Bank {
    fn configure(&mut self, _: &Context) {
        self.source = Source::default().with_variation(1.0).with_limit(150);
        self.desk = self.paces.iter().map(|&pace| Desk::default().with_pace(pace)).collect();
    }
}

kinds! { enum Model { atomic: Source, Router, Queue, Server, Sink, Clerk; coupled: Desk, Bank; messages: Job, (); } }

type Pairs<'a> = &'a [(&'static str, &'a str)];

fn bank(seed: u64, settings: Pairs) -> Simulation<Model> {
    let setup = Setup::<Model>::new(Bank::default()).seed(seed);
    settings.iter().fold(setup, |setup, (name, value)| setup.set(*name, *value)).build().unwrap()
}

fn request(pairs: Pairs) -> Request<Model> {
    let mut request = Request::new();
    pairs.iter().for_each(|(name, value)| request.set_parameter(*name, value));
    request
}

fn log(mut bank: Simulation<Model>) -> Vec<(f64, Job)> {
    bank.run().unwrap();
    bank.model::<Clerk>("clerk").unwrap().log.clone()
}

fn changed(seed: u64, settings: Pairs, time: f64, pairs: Pairs) -> Vec<(f64, Job)> {
    let mut bank = bank(seed, settings);
    bank.apply_at(time, request(pairs)).unwrap();
    log(bank)
}

#[test]
fn a_value_that_is_set_before_its_first_use_acts_as_from_the_start() {
    let cases = [
        ("paces", "[4, 0.5]"),
        ("paces.1", "3"),
        ("desk[*].pace", "2"),
        ("**.servers", "2"),
        ("router.weights.0", "3"),
    ];
    for (seed, pair) in (0..).zip(cases) {
        let expected = log(bank(seed, &[pair]));
        assert_eq!(changed(seed, &[], 0.0, &[pair]), expected, "{pair:?}");
        assert_ne!(log(bank(seed, &[])), expected, "{pair:?}");
    }
}

#[test]
fn a_parent_hands_its_parameter_down_unless_a_setting_beats_it() {
    let fixed = [("desk[0]/server.service", "1.5")];
    for seed in 0..10 {
        let time = 7.0 * seed as f64 + 3.0;
        let by_hand = [("desk[0]/server.service", "0.5"), ("desk[1]/server.service", "4")];
        assert_eq!(changed(seed, &[], time, &[("paces", "[4, 0.5]")]), changed(seed, &[], time, &by_hand));
        assert_eq!(
            changed(seed, &fixed, time, &[("paces", "[4, 0.5]")]),
            changed(seed, &fixed, time, &by_hand[1..])
        );
        assert_ne!(changed(seed, &fixed, time, &by_hand), changed(seed, &fixed, time, &by_hand[1..]));
    }
}

#[test]
fn a_refused_request_sets_nothing() {
    let refusals = [
        ("desk[1]/server.servers", "0", "`servers` must be 1 or more"),
        ("desk[1].pace", "-1", "`service` must be 0 or more"),
        ("desk[1].pace", "quick", "`quick` is not a valid `f64`"),
        ("desk[1].pase", "1", "did you mean `pace`?"),
        ("dask[*].pace", "1", "no component `dask[*]`"),
        ("**.colour", "1", "no model there has a parameter `colour`"),
        ("paces.2", "1", "the list has no element `2`"),
        ("paces", "[1, 1, 1]", "would change the number of `desk` from 2 to 3"),
    ];
    let mut bank = bank(1, &[]);
    for (time, (name, value, cause)) in (1..).zip(refusals) {
        bank.run_until(f64::from(time) * 5.0).unwrap();
        let error = bank.apply(request(&[("paces.0", "9"), ("**.servers", "3"), (name, value)])).unwrap_err();
        assert!(error.kind() == ErrorKind::Refused && error.cause().contains(cause), "{error}");
    }
    assert_eq!(log(bank), log(self::bank(1, &[])));
}

#[test]
fn an_atomic_top_model_takes_a_parameter_and_no_other_change() {
    let mut source = Setup::<Model>::new(Source::default().with_limit(1)).build().unwrap();
    source.run_until(5.0).unwrap();
    source.apply(request(&[("limit", "3"), ("period", "2")])).unwrap();
    source.run().unwrap();
    assert_eq!(Vec::from_iter(source.take(Source::OUT).into_iter().map(|(time, _)| time)), [1.0, 7.0, 9.0]);
    let mut clearing = Request::new();
    clearing.clear();
    assert!(source.apply(clearing).unwrap_err().cause().contains("the top model is atomic"));
}

#[test]
fn restarted_statistics_are_those_of_what_came_later_and_the_run_is_the_same() {
    for seed in 0..5 {
        let (mut bank, whole) = (bank(seed, &[]), log(bank(seed, &[])));
        bank.run_until(40.0).unwrap();
        let sent = bank.model::<Source>("source").unwrap().count();
        bank.restart_statistics().unwrap();
        bank.run().unwrap();
        let (clerk, (earlier, later)) =
            (bank.model::<Clerk>("clerk").unwrap(), whole.split_at(whole.partition_point(|it| it.0 <= 40.0)));
        assert_eq!((&clerk.log, clerk.book.jobs), (&whole, 150));
        let (mut gaps, mut level) = (
            BTreeMap::<_, (Tally, Quantiles)>::new(),
            TimeWeighted::starting(40.0, earlier.last().unwrap().1.id as f64),
        );
        for (time, job) in later {
            let (tally, quantiles) = gaps.entry(job.id % 2).or_default();
            tally.add(time - job.born);
            quantiles.add(time - job.born);
            level.set(*time, job.id as f64);
        }
        assert_eq!((&clerk.book.gaps, clerk.book.last_id), (&gaps, Some(level)));
        let served = |desk| bank.model::<Server>(&format!("desk[{desk}]/server")).unwrap().served();
        let counts = [served(0) + served(1), bank.model::<Sink>("sink").unwrap().quantiles().count()];
        assert_eq!(counts, [later.len() as u64; 2]);
        assert_eq!(bank.model::<Source>("source").unwrap().count(), 150 - sent);
        assert_eq!(bank.model::<Router>("router").unwrap().counts().iter().sum::<u64>(), 150 - sent);
    }
}

#[test]
fn statistics_that_cannot_be_reached_are_reported() {
    #[data]
    #[derive(Default)]
    struct Cached {
        tally: Tally,
        #[serde(skip)]
        cache: u8,
    }

    #[derive(Atomic)]
    struct Keeper {
        #[devs(param)]
        cache: u8,
        kept: Cached,
        #[devs(opaque)]
        hidden: Vec<Tally>,
    }

    impl Behavior for Keeper {
        fn init(&mut self, _: &Context) {
            self.kept.cache = self.cache;
        }
    }

    kinds! { enum Lone { atomic: Keeper; } }
    let keeper = |cache| Setup::<Lone>::new(Keeper::default().with_cache(cache)).build().unwrap();
    assert!(keeper(1).restart_statistics().unwrap_err().cause().contains("`kept` cannot be restarted"));
    let mut keeper = keeper(0);
    keeper.restart_statistics().unwrap();
    assert!(keeper.take_warnings()[0].contains("`hidden` is opaque"));
}

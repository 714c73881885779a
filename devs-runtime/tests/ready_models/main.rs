//! The ready models against queueing theory and a naive simulator, and the statistics against exact figures.

#[path = "../oracle/dice.rs"]
#[allow(dead_code, reason = "the oracle uses the rest")]
mod dice;
mod dispatcher;
mod naive;
mod networks;

use devs_runtime::models::*;
use devs_runtime::prelude::*;

#[coupled(
    source.out -> queue.in,
    queue.out -> server.in,
    server.ready -> queue.ready,
    server.out -> sink.in,
)]
struct Shop {
    source: Source,
    queue: Queue,
    server: Server,
    sink: Sink,
}

kinds! { enum Model { atomic: Source, Queue, Server, Sink; coupled: Shop; messages: Job, (); } }

const END: f64 = 50_000.0;

fn setup(settings: &[(&str, &str)]) -> Setup<Model> {
    let setup = Setup::new(Shop::default()).until(END).set("source.variation", "1");
    settings.iter().fold(setup, |setup, (name, value)| setup.set(*name, *value))
}

fn shop(settings: &[(&str, &str)]) -> Simulation<Model> {
    let mut simulation = setup(settings).build().unwrap();
    simulation.run().unwrap();
    simulation
}

#[track_caller]
fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured - expected).abs() <= tolerance * expected.abs(), "{measured} is not near {expected}");
}

#[test]
fn one_server_with_exponential_times_meets_the_theory() {
    let run = shop(&[("server.service", "0.5"), ("server.variation", "1")]);
    let sink = run.model::<Sink>("sink").unwrap();
    assert_near(sink.time().mean(), 1.0, 0.04);
    assert_near(sink.quantiles().quantile(0.9), 10f64.ln(), 0.05);
    assert_near(run.model::<Queue>("queue").unwrap().occupancy().mean(END), 0.5, 0.08);
    assert_near(run.model::<Server>("server").unwrap().utilisation().mean(END), 0.5, 0.02);
}

#[test]
fn the_wait_follows_pollaczek_and_khinchine() {
    for variation in [0.0, 0.5, 1.5] {
        let run = shop(&[("server.service", "0.5"), ("server.variation", &variation.to_string())]);
        let wait = run.model::<Queue>("queue").unwrap().wait().mean();
        assert_near(wait, 0.25 * (1.0 + variation * variation), 0.08);
    }
}

#[test]
fn a_queue_without_room_loses_what_erlang_says() {
    let run = shop(&[("queue.capacity", "0"), ("server.servers", "2")]);
    let lost = run.model::<Queue>("queue").unwrap().lost() as f64;
    assert_near(lost / run.model::<Source>("source").unwrap().count() as f64, 0.2, 0.04);
    assert_eq!(run.model::<Server>("server").unwrap().lost(), 0);
}

#[test]
fn impossible_parameters_name_themselves() {
    for (name, value) in [("source.period", "-1"), ("server.variation", "NaN"), ("server.servers", "0")] {
        let error = setup(&[(name, value)]).build().unwrap_err();
        let (model, parameter) = name.split_once('.').unwrap();
        assert_eq!(error.path(), Some(model));
        assert!(error.cause().starts_with(&format!("`{parameter}` must be")), "{error}");
    }
}

#[test]
fn a_queue_sends_on_demand_and_drops_beyond_its_capacity() {
    for (lifo, order) in [(false, ['a', 'b']), (true, ['b', 'a'])] {
        let mut queue = Harness::new(Queue::<char>::default().with_capacity(2).with_lifo(lifo));
        queue.inject(1.0, Queue::IN, 'a').inject(2.0, Queue::IN, 'b').inject(3.0, Queue::IN, 'c');
        queue.inject(4.0, Queue::READY, ()).inject(6.0, Queue::READY, ()).run_until(10.0);
        assert_eq!(queue.take(Queue::OUT), [(4.0, order[0]), (6.0, order[1])]);
        assert_eq!(queue.take(Queue::DROPPED), [(3.0, 'c')]);
        assert_eq!((queue.model().wait().mean(), queue.model().occupancy().mean(10.0)), (3.5, 0.7));
    }
}

#[test]
fn a_full_server_rejects_and_keeps_its_schedule() {
    let mut server = Harness::new(Server::<u8>::default().with_service(3.0).with_servers(2));
    server.inject(1.0, Server::IN, 1).inject(2.0, Server::IN, 2).inject(3.0, Server::IN, 3);
    server.inject(4.0, Server::IN, 4).run_until(10.0);
    assert_eq!(server.take(Server::OUT), [(4.0, 1), (5.0, 2), (7.0, 4)]);
    assert_eq!(server.take(Server::DROPPED), [(3.0, 3)]);
    assert_eq!(server.take(Server::READY).len(), 5);
}

#[test]
fn a_delay_holds_any_number_of_items() {
    let mut delay = Harness::new(Delay::<u8>::default().with_by(0.2));
    delay.inject(0.1, Delay::IN, 1).inject(0.1, Delay::IN, 2).inject(0.2, Delay::IN, 3).run_until(1.0);
    assert_eq!(delay.take(Delay::OUT), [(0.3, 1), (0.3, 2), (0.4, 3)]);
}

fn routed(router: Router<u32>, items: u32) -> Harness<Router<u32>> {
    let mut router = Harness::new(router);
    for item in 0..items {
        router.inject(item.into(), Router::IN, item);
    }
    router.run_until(items.into());
    router
}

#[test]
fn a_router_keeps_its_proportions() {
    let weighted = || Router::default().with_weights(vec![1.0, 0.0, 3.0]);
    let mut by_turns = routed(weighted(), 8);
    assert_eq!(by_turns.take(Router::OUT0), [(1.0, 1), (5.0, 5)]);
    assert_eq!(by_turns.take(Router::OUT2).len(), 6);
    let by_chance = routed(weighted().with_random(true), 4000);
    assert_eq!(by_chance.model().counts()[1], 0);
    assert_near(by_chance.model().counts()[2] as f64, 3000.0, 0.03);
}

#[test]
fn a_meter_weighs_by_count_and_by_time() {
    let mut meter = Harness::new(Meter::default());
    meter.inject(0.0, Meter::IN, 2.0).inject(9.0, Meter::IN, 12.0).run_until(10.0);
    assert_eq!((meter.model().tally().mean(), meter.model().level().mean(10.0)), (7.0, 3.0));
}

#[test]
fn a_tally_keeps_its_digits_far_from_zero() {
    let mut tally = Tally::default();
    assert!(tally.mean().is_nan());
    [4.0, 7.0, 13.0, 16.0].into_iter().for_each(|number| tally.add(1e9 + number));
    assert_eq!((tally.mean(), tally.min(), tally.max()), (1e9 + 10.0, 1e9 + 4.0, 1e9 + 16.0));
    assert_near(tally.deviation(), 30f64.sqrt(), 1e-12);
}

#[test]
fn quantiles_keep_their_promised_error() {
    let numbers: Vec<f64> = (-3000..7000).map(|step| f64::from(step).powi(3) / 7.0).collect();
    let mut quantiles = Quantiles::default();
    numbers.iter().rev().for_each(|number| quantiles.add(*number));
    for rank in 1..=64 {
        let share = f64::from(rank) / 64.0;
        assert_near(quantiles.quantile(share), numbers[(share * 1e4).ceil() as usize - 1], 0.004);
    }
    assert_eq!(quantiles.quantile(0.0), numbers[0]);
    assert_eq!(quantiles.quantile(0.30005), 0.0);
}

/// A shop with 20 jobs, one a time unit, whose queue and server are replaced with `carry`.
fn sink_after_replacing(time: f64, (before, after): (u32, u32)) -> (Tally, u64) {
    let mut request = Request::new();
    request.replace_model_carrying("queue", Queue::<Job>::default());
    request.replace_model_carrying("server", Server::<Job>::default().with_service(2.5).with_servers(after));
    let server = Server::default().with_service(2.5).with_servers(before);
    let shop = Shop { source: Source::default().with_limit(20), server, ..Shop::default() };
    let mut run = Setup::<Model>::new(shop).apply_at(time, request).build().unwrap();
    run.run().unwrap();
    (*run.model::<Sink>("sink").unwrap().time(), run.model::<Server>("server").unwrap().lost())
}

#[test]
fn carrying_over_to_an_equal_model_changes_nothing() {
    let undisturbed = sink_after_replacing(1000.0, (2, 2));
    assert_eq!((undisturbed.0.count(), undisturbed.1), (20, 0));
    for half in 0..40 {
        assert_eq!(sink_after_replacing(f64::from(half) / 2.0, (2, 2)), undisturbed, "at {half} halves");
    }
}

#[test]
fn a_server_takes_over_with_more_or_fewer_places_and_loses_nothing() {
    // One place serves from 1 to 8.5. From 7 on there are three, so no later job waits as long.
    let (time, lost) = sink_after_replacing(7.0, (1, 3));
    assert_eq!((time.count(), time.max(), lost), (20, 5.5, 0));
    // The jobs of times 1 to 3 take the three places on offer, but are served one after the other.
    let (time, lost) = sink_after_replacing(0.5, (3, 1));
    assert_eq!((time.count(), time.max(), lost), (20, 1.0 + 20.0 * 2.5 - 20.0, 0));
}

#[test]
fn a_line_that_is_just_fast_enough_loses_nothing_in_a_year() {
    let shop = Shop {
        source: Source::default().with_period(600.1),
        queue: Queue::default().with_capacity(0),
        server: Server::default().with_service(600.1),
        ..Shop::default()
    };
    let mut run = Setup::<Model>::new(shop).until(3.2e7).build().unwrap();
    run.run().unwrap();
    assert_eq!(
        (run.model::<Queue>("queue").unwrap().lost(), run.model::<Sink>("sink").unwrap().time().count()),
        (0, 53_323)
    );
}

#[test]
fn every_percentile_has_its_rank() {
    for count in [100_u32, 1000, 700] {
        let mut quantiles = Quantiles::default();
        // Neighbours lie far apart, so that a wrong rank is beyond the promised error.
        (1..=count).for_each(|rank| quantiles.add(1.05_f64.powi(rank as i32)));
        for percent in 1..=100 {
            let exact = 1.05_f64.powi((count * percent / 100) as i32);
            assert_near(quantiles.quantile(f64::from(percent) / 100.0), exact, 0.004);
        }
    }
}

#[test]
fn a_sink_measures_whole_ticks_at_huge_times() {
    let mut sink = Harness::new(Sink::default());
    sink.inject(1_000_000_600.2, Sink::IN, Job { id: 0, born: 1_000_000_000.1 }).run_until(2e9);
    assert_eq!(sink.model().time().mean(), 600.1);
}

#[test]
fn any_distribution_gives_the_wait_of_pollaczek_and_khinchine() {
    // Each has a mean of 0.5. The second number is the mean of its square.
    for (distribution, square) in [
        ("lognormal(0.5, 0.4)", 0.41),
        ("triangular(0, 0.3, 1.2)", 0.315),
        ("gamma(2, 0.25)", 0.375),
        ("weighted(0.25: 2, 1: 1)", 0.375),
    ] {
        let run = shop(&[("server.distribution", distribution)]);
        assert_near(run.model::<Queue>("queue").unwrap().wait().mean(), square, 0.08);
    }
}

#[test]
fn a_distribution_beside_a_mean_is_refused() {
    let both = [("server.distribution", "gamma(2, 1)"), ("server.service", "3")];
    let error = setup(&both).build().unwrap_err();
    assert!(error.cause().contains("`distribution`") && error.cause().contains("`service`"), "{error}");
}

#[test]
fn a_queue_that_is_never_asked_says_so() {
    let mut run = Setup::<Model>::new(Queue::<Job>::default()).build().unwrap();
    run.inject(1.0, Queue::<Job>::IN, Job::default()).unwrap();
    run.run().unwrap();
    assert!(run.final_reports()[0].contains("nothing came on `ready`"));
    assert_eq!(shop(&[]).final_reports(), [""; 0]);
}

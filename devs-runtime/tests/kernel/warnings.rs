//! What is allowed but seldom meant gets one warning, and what is plainly meant gets none.

use devs_runtime::controls::{Delay, Jitter, Link};
use devs_runtime::models::{Job, Server, Sink, Source};
use devs_runtime::prelude::*;

/// As a sink, but its `time` is a number.
#[derive(Atomic)]
struct Counter {
    r#in: Input<Job>,
    count: u8,
    time: f64,
}

impl Behavior for Counter {}

#[coupled(source.out -> server.r#in, server.out -> sink.r#in)]
struct Line {
    source: Source,
    #[devs(default = Server::default().with_service(7.0).with_servers(20))]
    server: Server,
    sink: Sink,
}

kinds! { enum Model { atomic: Source, Server, Sink, Counter; coupled: Line; controls: Delay, Jitter, Link; messages: Job, (); } }

fn line() -> Setup<Model> {
    Setup::new(Line::default()).until(50.0)
}

fn warnings(setup: Setup<Model>) -> Vec<String> {
    let mut run = setup.build().unwrap();
    run.run().unwrap();
    run.take_warnings()
}

fn replaced(setup: Setup<Model>, service: f64, given: &'static str) -> Vec<String> {
    warnings([10.0, 20.0].into_iter().fold(setup, |setup, time| {
        let mut request = Request::new();
        request.replace_model_carrying(
            "server",
            Server::<Job>::default().with_servers(20).with_service(service),
        );
        request.given(given);
        setup.apply_at(time, request)
    }))
}

#[test]
fn a_parameter_that_carry_resets_is_named() {
    let [warning] = &replaced(line(), 1.0, "")[..] else { panic!("not one warning") };
    assert!(
        warning.starts_with(
            "at time 10: the parameter `service` of model `server` falls back from 7 to its default, 1,"
        ),
        "{warning}"
    );
    assert_eq!(replaced(line(), 1.0, "servers service"), [""; 0]);
    assert_eq!(replaced(line(), 2.0, ""), [""; 0]);
    assert_eq!(replaced(line().set("server.service", 7), 1.0, ""), [""; 0]);
}

#[test]
fn what_else_carry_loses_is_named() {
    fn carrying<M>(setup: Setup<Model>, name: &'static str, model: M) -> String
    where
        Model: devs_runtime::Has<M>,
    {
        let mut request = Request::new();
        request.replace_model_carrying(name, model);
        warnings(setup.apply_at(10.5, request)).join("\n")
    }
    assert!(
        carrying(line(), "sink", Counter::default())
            .ends_with("`time` in model `sink`, since it does not fit the new type `f64`")
    );
    assert!(
        carrying(line(), "source", Source::default())
            .contains("`source` was due at 11, but starts its time afresh")
    );
    assert_eq!(carrying(line(), "source", Source::default().with_period(2.0)), "");
    let slow = |port: &str| line().control(Delay::default().with_to(port.into()).with_by(2.0));
    assert!(
        carrying(slow("sink.in"), "sink", Sink::default())
            .starts_with("a delayed message to model `sink` was lost")
    );
    assert_eq!(carrying(slow("server.in"), "sink", Sink::default()), "");
}

#[test]
fn a_setting_that_beats_a_change_is_named() {
    for (service, given) in [(2.0, ""), (1.0, "service")] {
        let [warning] = &replaced(line().set("*.service", 7), service, given)[..] else {
            panic!("not one warning")
        };
        assert!(
            warning.contains("`--set *.service=7` beats") && warning.ends_with(&format!("value {service}")),
            "{warning}"
        );
    }
    assert_eq!(replaced(line().set("*.service", 2), 2.0, "service"), [""; 0]);
}

#[test]
fn a_schedule_rule_on_many_timers_is_named_but_not_on_one() {
    let shaken = || line().control(Jitter::default().with_of("server".into()));
    let [warning] = &warnings(shaken())[..] else { panic!("not one warning") };
    assert!(warning.contains("`Jitter` changes the schedule of model `server`"), "{warning}");
    assert_eq!(warnings(shaken().set("source.period", 10)), [""; 0]);
}

#[test]
fn a_link_that_is_just_fast_enough_loses_nothing_at_huge_times() {
    let link = Link::default().with_from("source.out".into()).with_size(600.1).with_capacity(0);
    let mut run = line().control(link).set("source.period", 600.1).until(3.2e7).build().unwrap();
    run.run().unwrap();
    assert_eq!(run.control("Link").unwrap().variable("lost").unwrap().get(), Some(&0_u64));
}

#[test]
fn a_busy_link_does_not_drift_by_what_it_rounds() {
    let link = Link::default().with_from("source.out".into()).with_bandwidth(3.0);
    let setup =
        line().control(link).set("source.period", 0).set("source.limit", 30).set("server.servers", 30);
    let mut run = setup.build().unwrap();
    run.run().unwrap();
    assert_eq!(run.statistics().time, 17.0);
}

#[test]
fn a_percentage_as_a_chance_is_warned_of() {
    let mut run = line().build().unwrap();
    let stream = std::cell::Cell::new(0);
    assert!(devs_runtime::Random::new(&stream).chance(1.0) && run.take_warnings().is_empty());
    assert!(devs_runtime::Random::new(&stream).chance(10.0));
    assert!(run.take_warnings()[0].starts_with("`chance(10)` is always true"));
}

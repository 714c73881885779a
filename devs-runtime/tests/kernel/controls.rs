//! Controls written with the macros, and the ready ones.

use devs_runtime::controls::{Delay, Jitter, Link, Loss, Outage, RandomDelay};
use devs_runtime::prelude::*;
use devs_runtime::{Control, ErrorKind, HasControl};

use crate::parts::*;

#[derive(Control)]
struct Probe {
    #[devs(param, default = 100)]
    limit: i64,
    sum: i64,
}

#[rules]
impl Probe {
    #[message(from = "ticker.out")]
    fn check(&mut self, message: &mut Transit<i64>, cx: &mut Steering) {
        self.sum += message.value();
        cx.assert(*message.value() < self.limit, "msg < limit");
        cx.log(format_args!("sum {}", self.sum));
        if self.sum == 3 {
            cx.stop();
        }
    }
}

#[derive(Control)]
struct Misdirect {
    #[devs(to = "echo.input")]
    echo: Target<bool>,
}

#[rules]
impl Misdirect {
    #[every(period = 1)]
    fn poke(&mut self, cx: &mut Steering) {
        cx.inject(&mut self.echo, true);
    }
}

kinds! {
    enum Model {
        atomic: Ticker, Echo;
        coupled: Line;
        controls: Probe, Misdirect, Delay, RandomDelay, Loss, Link, Outage, Jitter;
        messages: i64, bool;
    }
}

const TICKS: &str = "ticker.out";

/// When each of a ticker's messages comes out under a control.
fn arrivals<C: Control>(count: i64, control: C) -> Vec<(f64, i64)>
where
    Model: HasControl<C>,
{
    let mut run = Setup::<Model>::new(line(1.0, count)).control(control).build().unwrap();
    run.run().unwrap();
    run.take(Line::OUT)
}

#[test]
fn a_probe_logs_stops_and_lets_the_host_resume() {
    let mut run = Setup::<Model>::new(line(1.0, 3)).control(Probe::default()).build().unwrap();
    assert_eq!((run.run(), run.now()), (Ok(Outcome::Stopped), 2.0));
    assert_eq!(
        run.take_log(),
        ["1 Probe (ticker.out -> echo.input): sum 1", "2 Probe (ticker.out -> echo.input): sum 3"]
    );
    run.disable("Probe").unwrap();
    assert_eq!(run.run(), Ok(Outcome::Passive));
    assert_eq!(
        (run.take(Line::OUT).len(), run.control("Probe").unwrap().get::<Probe>().unwrap().sum),
        (3, 3)
    );
}

#[test]
fn a_failed_assertion_names_the_control() {
    let mut run =
        Setup::<Model>::new(line(1.0, 3)).control(Probe::default()).set("Probe.limit", "2").build().unwrap();
    assert_eq!(
        run.run().unwrap_err().to_string(),
        "at time 2, in control `Probe`: the assertion `msg < limit` failed"
    );
}

#[test]
fn a_pattern_that_can_match_nothing_is_an_error_with_a_suggestion() {
    let build = |delay: Delay| Setup::<Model>::new(Line::default()).control(delay).build().map(drop);
    let cause = |from: &str| {
        build(Delay::default().with_from(from.into()))
            .unwrap_err()
            .cause()
            .split_once("nothing: ")
            .unwrap()
            .1
            .to_owned()
    };
    assert_eq!(cause("tiker.out"), "the top model has no component `tiker`; did you mean `ticker`?");
    assert_eq!(cause("*.otu"), "there is no port `otu`; did you mean `out`?");
    assert_eq!(cause("echo.input"), "`echo.input` is not an atomic model's output or the top model's input");
    assert_eq!(build(Delay::default().with_from("tiker.out".into()).with_optional(true)), Ok(()));
}

#[test]
fn a_target_of_another_type_is_refused_before_the_run() {
    let error = Setup::<Model>::new(Line::default()).control(Misdirect::default()).build().unwrap_err();
    assert_eq!(
        (error.kind(), error.cause()),
        (ErrorKind::Structure, "a `bool` cannot be sent to `echo.input`, which carries `i64`")
    );
}

#[test]
fn a_fixed_delay_shifts_the_messages_that_it_picks() {
    assert_eq!(arrivals(2, Delay::default().with_from(TICKS.into()).with_by(0.25)), [(1.25, 1), (2.25, 2)]);
    assert_eq!(arrivals(1, Delay::default().with_by(0.25)), [(1.5, 1)], "the message travels two routes");
    assert_eq!(arrivals(1, Delay::default().with_type("bool".into()).with_by(0.25)), [(1.0, 1)]);
}

#[test]
fn a_random_delay_has_its_bounds_and_its_mean() {
    let delay = RandomDelay::default().with_from(TICKS.into()).with_min(1.0).with_max(2.0).with_mean(0.5);
    let delays: Vec<f64> = arrivals(4000, delay).into_iter().map(|(time, sent)| time - sent as f64).collect();
    assert!(delays.len() == 4000 && delays.iter().all(|delay| *delay >= 1.0));
    assert!((delays.iter().sum::<f64>() / 4000.0 - 2.0).abs() < 0.04);
}

#[test]
fn loss_takes_its_share() {
    assert!(
        arrivals(4000, Loss::default().with_from(TICKS.into()).with_chance(0.25)).len().abs_diff(3000) < 100
    );
    let error =
        Setup::<Model>::new(Line::default()).control(Loss::default().with_chance(25.0)).build().unwrap_err();
    assert_eq!(error.cause(), "`chance` must be from 0 to 1, not 25");
}

#[test]
fn a_link_sends_one_at_a_time_and_loses_what_its_queue_cannot_hold() {
    let link = Link::default()
        .with_from(TICKS.into())
        .with_size(6.0)
        .with_bandwidth(2.0)
        .with_latency(0.5)
        .with_capacity(1);
    assert_eq!(arrivals(7, link), [(4.5, 1), (7.5, 2), (10.5, 4), (13.5, 7)]);
}

#[test]
fn an_outage_includes_its_start_but_not_its_end() {
    assert_eq!(arrivals(5, Outage::default().with_start(2.0).with_end(4.0)), [(1.0, 1), (4.0, 4), (5.0, 5)]);
}

#[test]
fn jitter_spreads_time_advances_within_its_bounds() {
    let times = arrivals(500, Jitter::default().with_model("Ticker".into()).with_spread(0.2));
    let gaps = || times.windows(2).map(|pair| pair[1].0 - pair[0].0);
    let (least, most) = (gaps().fold(2.0, f64::min), gaps().fold(0.0, f64::max));
    assert!((0.8..0.82).contains(&least) && (1.18..=1.2).contains(&most), "{least} to {most}");
}

#[test]
fn a_type_that_the_source_does_not_send_is_refused() {
    let loss = |name: &str| Loss::default().with_from(TICKS.into()).with_type(name.into());
    let build = |loss| Setup::<Model>::new(line(1.0, 1)).control(loss).build().map(drop);
    let error = build(loss("bool")).unwrap_err();
    assert!(error.cause().ends_with("`ticker.out` is not a port of the type `bool`"), "{error}");
    assert_eq!((build(loss("i64")), build(loss("bool").with_optional(true))), (Ok(()), Ok(())));
}

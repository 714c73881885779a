//! Faults that other engines have shipped.

use devs_runtime::ErrorKind;
use devs_runtime::prelude::*;

use crate::parts::*;

#[coupled(self.input -> echo.input, echo.out -> self.out)]
struct Sink {
    input: Input<i64>,
    out: Output<i64>,
    echo: Echo,
}

#[coupled(left.out -> right.input, other.out -> self.other_out, right.out -> self.out)]
struct Siblings {
    out: Output<i64>,
    other_out: Output<i64>,
    left: Boxed,
    right: Sink,
    #[devs(default = ticker(1.0, 0))]
    other: Ticker,
}

/// Times out every 2, and notes the elapsed time at each input.
#[derive(Atomic)]
struct Stopwatch {
    lap: Input<i64>,
    laps: Vec<f64>,
}

impl Behavior for Stopwatch {
    const FIRST: Next = Next::after(2.0);

    fn internal(&mut self, _: &Context) -> Next {
        Self::FIRST
    }

    fn external(&mut self, cx: &Context) -> Next {
        self.laps.push(cx.elapsed());
        Next::KEEP
    }
}

kinds! { enum Model { atomic: Ticker, Echo, Stopwatch; coupled: Boxed, Sink, Siblings, Line; messages: i64; } }

fn siblings(other: Ticker) -> Simulation<Model> {
    Setup::new(Siblings { other, ..Siblings::default() }).build().unwrap()
}

#[test]
fn a_nested_models_old_output_is_not_routed_again() {
    let mut run = siblings(ticker(1.5, 3));
    run.run().unwrap();
    assert_eq!(run.take(Siblings::OUT), [(1.0, 1)]);
    assert_eq!(run.take(Siblings::OTHER_OUT).len(), 3);
}

#[test]
fn a_source_reaches_a_sink_in_a_sibling_coupled_model() {
    let mut run = siblings(ticker(1.0, 0));
    run.step().unwrap();
    assert_eq!(run.model::<Echo>("right/echo").unwrap().got, [1]);
}

#[test]
fn running_until_passive_keeps_every_output() {
    let mut run = Setup::<Model>::new(line(1.0, 3)).build().unwrap();
    assert_eq!(run.run(), Ok(Outcome::Passive));
    assert_eq!(run.take(Line::OUT), [(1.0, 1), (2.0, 2), (3.0, 3)]);
}

#[test]
fn a_negative_first_advance_is_refused() {
    let error = Setup::<Model>::new(line(-1.0, 1)).build().unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::BadAdvance, Some("ticker")));
}

#[test]
fn all_events_at_the_end_time_run() {
    let mut run = siblings(ticker(1.0, 5));
    assert_eq!(run.run_until(1.0), Ok(Outcome::Reached));
    assert_eq!((run.take(Siblings::OUT), run.take(Siblings::OTHER_OUT)), (vec![(1.0, 1)], vec![(1.0, 1)]));
}

#[test]
fn no_event_past_the_end_time_runs() {
    let mut run = Setup::<Model>::new(line(1.000_000_001, 5)).until(1.0).build().unwrap();
    assert_eq!(run.run(), Ok(Outcome::Reached));
    assert_eq!(run.step(), Ok(Outcome::Reached));
    assert_eq!(run.statistics().steps, 0);
}

#[test]
fn elapsed_time_restarts_at_a_confluent_transition() {
    let mut run = Setup::<Model>::new(Stopwatch::default()).build().unwrap();
    for time in [0.5, 2.0, 2.25] {
        run.inject(time, Stopwatch::LAP, 0).unwrap();
    }
    run.run_until(3.0).unwrap();
    assert_eq!(run.model::<Stopwatch>("").unwrap().laps, [0.5, 0.0, 0.25]);
    assert_eq!(run.statistics().confluent, 1);
}

//! Each kind of error, with the time and the path that it names.

use devs_runtime::prelude::*;
use devs_runtime::{Error, ErrorKind};

use crate::parts::*;

#[derive(Atomic)]
struct Fragile {
    input: Input<i64>,
}

impl Behavior for Fragile {
    fn external(&mut self, _: &Context) -> Next {
        match self.input.pop() {
            Some(1) => Next::KEEP,
            Some(2) => panic!("a crack"),
            Some(3) => fail("a break"),
            _ => Next::after(f64::NAN),
        }
    }
}

#[coupled(self.input -> fragile[*].input)]
struct Shelf {
    input: Input<i64>,
    #[devs(default = vec![Fragile::default()])]
    fragile: Vec<Fragile>,
}

#[coupled(ticker.out -> ping.input, ping.out -> pong.input, pong.out -> ping.input)]
struct Rally {
    ticker: Ticker,
    ping: Echo,
    pong: Echo,
}

#[derive(Atomic)]
struct Mirror {
    #[devs(respond = reflect)]
    ask: FeedThrough<i64>,
    out: Output<i64>,
}

impl Behavior for Mirror {}

impl Mirror {
    fn reflect(&self, value: i64, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, value);
    }
}

#[coupled(ticker.out -> left.ask, left.out -> right.ask, right.out -> left.ask)]
struct Mirrors {
    ticker: Ticker,
    left: Mirror,
    right: Mirror,
}

#[coupled(ticker.out -> echo[self.first].input, ticker.out -> echo[self.second].input, if self.spare { ticker.out -> absent.input })]
struct Picky {
    #[devs(param)]
    first: i32,
    #[devs(param, default = 1)]
    second: u8,
    #[devs(param)]
    spare: bool,
    ticker: Ticker,
    #[devs(default = vec![Echo::default(), Echo::default()])]
    echo: Vec<Echo>,
    absent: Option<Echo>,
}

#[coupled]
#[devs(configure)]
struct Endless {
    inner: Option<Box<Endless>>,
}

impl Configure for Endless {
    fn configure(&mut self, _: &Context) {
        self.inner = Some(Box::default());
    }
}

kinds! {
    enum Model { atomic: Ticker, Echo, Fragile, Mirror; coupled: Line, Shelf, Rally, Mirrors, Picky, Endless; messages: i64; }
}

fn error_of(setup: Setup<Model>) -> Error {
    setup.build().and_then(|mut run| run.run()).unwrap_err()
}

fn shelf_error(input: i64) -> Error {
    let mut run = Setup::<Model>::new(Shelf::default()).build().unwrap();
    run.inject(2.5, Shelf::INPUT, input).unwrap();
    let error = run.run().unwrap_err();
    assert_eq!(run.run().as_ref(), Err(&error), "a failed run must not go on");
    error
}

#[test]
fn a_panic_or_a_failure_names_the_model_and_the_time() {
    assert_eq!(shelf_error(2).to_string(), "at time 2.5, in model `fragile[0]`: a crack");
    let error = shelf_error(3);
    assert_eq!(
        (error.kind(), error.time(), error.path(), error.cause()),
        (ErrorKind::Failed, Some(2.5), Some("fragile[0]"), "a break")
    );
}

#[test]
fn an_advance_of_nan_is_an_error() {
    assert_eq!(shelf_error(4).to_string(), "at time 2.5, in model `fragile[0]`: the time advance is NaN");
}

#[test]
fn a_time_beyond_the_clock_is_an_error_only_if_the_run_gets_there() {
    assert_eq!(Setup::<Model>::new(line(1e300, 1)).until(1e9).build().unwrap().run(), Ok(Outcome::Reached));
    let error = error_of(Setup::new(line(1e300, 1)));
    assert_eq!((error.kind(), error.path()), (ErrorKind::ClockRange, Some("ticker")));
}

#[test]
fn a_zero_time_loop_names_only_its_members() {
    let error = error_of(Setup::new(Rally::default()).max_zero_steps(100));
    assert_eq!(error.kind(), ErrorKind::ZeroTimeLoop);
    assert_eq!(
        error.to_string(),
        "at time 1: more than 100 steps at one instant; the loop runs through model `ping`, model `pong`"
    );
}

#[test]
fn a_loop_that_comes_of_rounding_says_so() {
    #[derive(Atomic)]
    struct Deadline {
        #[devs(phase, default = "waiting")]
        phase: String,
        #[devs(param, default = 0)]
        margin: f64,
    }

    impl Behavior for Deadline {
        fn start(&mut self, cx: &Context) -> Next {
            self.internal(cx)
        }

        fn internal(&mut self, cx: &Context) -> Next {
            let left = 1.0 / 3.0 - cx.now();
            if left < self.margin { Next::NEVER } else { Next::after(left) }
        }
    }

    kinds! { enum Model { atomic: Deadline; } }

    let run = |margin| {
        Setup::<Model>::new(Deadline::default().with_margin(margin)).max_zero_steps(9).build()?.run()
    };
    let error = run(0.0).unwrap_err().to_string();
    assert!(error.contains("in phase `waiting`") && error.contains("test `due - now < 1e-9`"), "{error}");
    assert_eq!(run(1e-9), Ok(Outcome::Passive));
}

#[test]
fn the_limit_on_steps_holds_for_each_instant_alone() {
    assert_eq!(
        Setup::<Model>::new(line(1.0, 50)).max_zero_steps(2).build().unwrap().run(),
        Ok(Outcome::Passive)
    );
    assert_eq!(error_of(Setup::new(line(1.0, 50)).max_zero_steps(1)).kind(), ErrorKind::ZeroTimeLoop);
}

#[test]
fn a_feed_through_cycle_is_named() {
    let error = error_of(Setup::new(Mirrors::default()));
    assert_eq!(error.kind(), ErrorKind::FeedThroughCycle);
    assert!(error.cause().ends_with("`left.ask` -> `right.ask` -> `left.ask`"), "{error}");
}

#[test]
fn impossible_couplings_are_found_when_building() {
    let cause = |parameter, value| {
        let error = error_of(Setup::new(Picky::default()).set(parameter, value));
        assert_eq!((error.kind(), error.path()), (ErrorKind::Structure, Some("")));
        error.cause().to_owned()
    };
    assert_eq!(cause("first", "2"), "a coupling names `echo[2]`, but the count of `echo` is 2");
    assert_eq!(cause("first", "-1"), "-1 is not a valid index or count");
    assert_eq!(cause("first", "1"), "the coupling from `ticker.out` to `echo[1].input` is made twice");
    assert!(cause("spare", "true").contains("`absent`, which is absent"));
}

#[test]
fn a_model_that_contains_itself_without_end_is_stopped() {
    let error = error_of(Setup::new(Endless::default()));
    assert_eq!(error.kind(), ErrorKind::Structure);
    assert!(error.to_string().len() < 300 && error.cause().contains("levels deep"), "{error}");
}

#[test]
fn a_wrong_setting_comes_with_a_suggestion() {
    let cause = |parameter, value| {
        let error = error_of(Setup::new(Line::default()).set(parameter, value));
        assert_eq!(error.kind(), ErrorKind::Argument);
        error.cause().split_once("`: ").unwrap().1.to_owned()
    };
    assert_eq!(
        cause("tikcer.period", "2"),
        "the top model has no component `tikcer`; did you mean `ticker`?"
    );
    assert_eq!(cause("ticker.perod", "2"), "model `ticker` has no parameter `perod`; did you mean `period`?");
    assert_eq!(
        cause("period", "2"),
        "the top model has no parameter `period`; did you mean `ticker.period`?"
    );
    assert_eq!(
        cause("ticker.sent", "2"),
        "`sent` is a state variable of model `ticker`, and only parameters can be set"
    );
    assert!(cause("ticker[*].period", "2").ends_with("did you mean `ticker`?"));
    assert!(cause("ticker.times", "many").starts_with("`many` is not a valid `i64`"));
    assert_eq!(error_of(Setup::new(Line::default()).resolution(0.5)).kind(), ErrorKind::Argument);
}

//! Models and messages without number are refused before memory runs out.

use devs_runtime::ErrorKind;
use devs_runtime::prelude::*;

use crate::parts::*;

/// Each echo hears all the others, and repeats all that it hears.
#[coupled(start.out -> echoes[*].input, echoes[*].out -> echoes[*].input)]
#[devs(configure)]
struct Crowd {
    #[devs(param)]
    size: usize,
    start: Ticker,
    echoes: Vec<Echo>,
}

impl Configure for Crowd {
    fn configure(&mut self, cx: &Context) {
        self.echoes = cx.instances(self.size, |_| Echo::default());
    }
}

/// Its first branch is made while the others wait, so they fill memory long before they are models.
#[coupled]
#[devs(configure)]
struct Bush {
    branches: Vec<Bush>,
}

impl Configure for Bush {
    fn configure(&mut self, cx: &Context) {
        self.branches = cx.instances(100, |_| Bush::default());
    }
}

#[derive(Atomic)]
struct Hose {
    out: Output<i64>,
    #[devs(param)]
    drops: i64,
}

impl Behavior for Hose {
    fn start(&mut self, _: &Context) -> Next {
        Next::after(1.0)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        (0..self.drops).for_each(|drop| out.send(Self::OUT, drop));
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.start(cx)
    }
}

kinds! { enum Model { atomic: Ticker, Echo, Hose; coupled: Crowd, Bush; messages: i64; } }

fn crowd(size: usize) -> Setup<Model> {
    Setup::new(Crowd::default().with_size(size))
}

fn refusal(setup: Setup<Model>) -> String {
    setup.build().and_then(|mut run| run.run()).unwrap_err().to_string()
}

#[test]
fn a_huge_count_is_refused_before_anything_is_made() {
    assert_eq!(
        refusal(crowd(4_000_000_000)),
        "at time 0, in the top model: with a count of 4000000000 there would be more than 20000000 models; \
         `--max-models` moves the limit"
    );
    assert!(refusal(crowd(usize::MAX / 2).max_models(u64::MAX)).contains("no memory"));
}

#[test]
fn the_limit_counts_atomic_and_coupled_models() {
    assert!(crowd(2).max_models(4).build().is_ok());
    assert!(refusal(crowd(2).max_models(3)).contains("more than 3 models"));
}

#[test]
fn instances_that_wait_to_be_made_count_too() {
    let error = Setup::<Model>::new(Bush::default()).max_models(1000).build().err().unwrap();
    assert_eq!(error.path().unwrap().split('/').count(), 10, "{error}");
}

#[test]
fn every_pair_of_very_many_is_refused_before_it_is_wired() {
    assert!(refusal(crowd(20_000)).contains("more than 100000000 couplings"));
}

#[test]
fn messages_that_multiply_at_one_instant_stop_the_run() {
    let error = crowd(2).max_messages(1000).build().unwrap().run().unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::ZeroTimeLoop, Some(1.0)));
    assert!(error.path().unwrap().starts_with("echoes["), "{error}");
    assert!(error.cause().starts_with("more than 1000 messages at one instant"), "{error}");
}

#[test]
fn each_instant_has_the_whole_limit_but_no_model_sends_without_end() {
    let hose = |drops| Setup::<Model>::new(Hose::default().with_drops(drops)).max_messages(1000).until(5.0);
    assert_eq!(hose(1000).build().unwrap().run(), Ok(Outcome::Reached));
    assert!(refusal(hose(i64::MAX)).contains("more than 1000 messages at one instant"));
}

#[test]
fn a_limit_of_no_models_refuses_the_top_model() {
    let error = Setup::<Model>::new(Bush::default()).max_models(0).build().unwrap_err();
    assert_eq!(error.to_string(), "there would be more than 0 models; `--max-models` moves the limit");
}

//! Compares runs in 1 to 5 partitions with the sequential run, on seeded random models.
//!
//! `PARALLEL_SEEDS=5000` runs more of them.

mod models;

use std::time::Duration;

use devs_parallel::__private::{Options, ParallelRun, Plan, Refusal};
use devs_runtime::__private::{Moment, combine};
use devs_runtime::prelude::*;
use devs_runtime::{Error, Statistics};
use devs_saving::SavedRun;
use models::{Model, Net, Prodder};

fn setup(seed: u64) -> Setup<Model> {
    let fails_at = if seed.is_multiple_of(7) { 9 } else { 0 };
    let setup = Setup::new(Net::default().with_shape(seed).with_depth(2)).seed(seed).resolution(0.1);
    let setup = setup.set("**.fails_at", fails_at);
    if seed.is_multiple_of(3) { setup.control(Prodder::default()) } else { setup }
}

enum Run {
    Sequential(Box<Simulation<Model>>),
    Parallel(Box<ParallelRun<Model>>),
}

#[derive(Debug, Default, PartialEq)]
struct Story {
    outputs: Vec<(f64, String, u64)>,
    /// At each stop. The bytes of a saved run hold all state, the schedule and the queued messages in their order.
    stops: Vec<(f64, Statistics, Vec<u8>)>,
    error: Option<String>,
}

impl Run {
    fn whole(&mut self) -> &mut Simulation<Model> {
        match self {
            Self::Sequential(simulation) => simulation,
            Self::Parallel(run) => run.whole(),
        }
    }

    fn advance(&mut self, end: Moment, moves_clock: bool, story: &mut Story) -> Result<(), Error> {
        loop {
            let (outcome, simulation) = match self {
                Self::Sequential(run) if moves_clock => (run.run_steps_to(end, 5), &mut **run),
                Self::Sequential(run) => (run.run_steps_within(end, 5), &mut **run),
                Self::Parallel(run) => (run.advance(end, moves_clock, 5), run.simulation_mut()),
            };
            let outputs = simulation.take_outputs();
            story.outputs.extend(
                outputs.map(|it| (it.time(), it.port().to_owned(), *it.value().get::<u64>().unwrap())),
            );
            if outcome? != Outcome::Paused {
                return Ok(());
            }
        }
    }

    fn follow(&mut self, seed: u64, story: &mut Story) -> Result<(), Error> {
        let (clock, mut tick) = (self.whole().clock(), self.whole().ticks());
        for stop in 0..4 {
            let dice = combine(seed, stop);
            let (due, port) = (clock.moment(tick + dice % 9 * 5), if dice & 64 == 0 { "a" } else { "b" });
            let inject = move |simulation: &mut Simulation<Model>| simulation.inject_at(due, "", port, "42");
            match self {
                Self::Sequential(simulation) => inject(simulation)?,
                Self::Parallel(run) => run.act(inject)?,
            }
            tick += 1 + dice % 97;
            self.advance(clock.moment(tick), dice & 128 == 0, story)?;
            let simulation = self.whole();
            story.stops.push((
                simulation.now(),
                simulation.statistics(),
                SavedRun::of(simulation)?.to_bytes(),
            ));
        }
        Ok(())
    }

    fn story(mut self, seed: u64) -> Story {
        let mut story = Story::default();
        story.error = self.follow(seed, &mut story).err().map(|error| error.to_string());
        story
    }
}

fn in_partitions(setup: &dyn Fn() -> Setup<Model>, wanted: usize, seed: u64) -> Option<Run> {
    let mut simulation = setup().build().unwrap();
    let plan = Plan::new(&mut simulation, wanted, &[]).ok()?;
    let patience = if seed.is_multiple_of(2) { Duration::ZERO } else { Duration::from_secs(60) };
    let options = Options { counts_steps: true, is_thrifty: seed.is_multiple_of(11), patience };
    Some(Run::Parallel(ParallelRun::new::<Error>(simulation, plan, options, &|| Ok(setup())).unwrap().into()))
}

fn assert_alike(found: &Story, expected: &Story, case: &str) {
    let differing = found.outputs.iter().zip(&expected.outputs).find(|(found, expected)| found != expected);
    assert_eq!((differing, found.outputs.len()), (None, expected.outputs.len()), "{case}");
    assert_eq!(found.error, expected.error, "{case}");
    for (found, expected) in found.stops.iter().zip(&expected.stops) {
        assert_eq!((found.0, found.1), (expected.0, expected.1), "{case}");
        assert!(found.2 == expected.2, "{case}: the saved runs differ at {}", found.0);
    }
}

#[test]
fn partitions_give_the_outputs_counts_errors_and_saved_bytes_of_the_sequential_run() {
    let seeds = std::env::var("PARALLEL_SEEDS").map_or(60, |text| text.parse().unwrap());
    let (mut split, mut failed, mut restored) = (0, 0, 0);
    for seed in 0..seeds {
        let sequential = |setup: Setup<Model>| Run::Sequential(setup.build().unwrap().into()).story(seed);
        let expected = sequential(setup(seed));
        for wanted in 1..=5 {
            let Some(run) = in_partitions(&|| setup(seed), wanted, seed) else { continue };
            assert_alike(&run.story(seed), &expected, &format!("seed {seed}, {wanted} partitions"));
            (split, failed) = (split + 1, failed + u64::from(expected.error.is_some()));
        }
        let Some((.., bytes)) = expected.stops.first() else { continue };
        let resumed = || SavedRun::from_bytes(bytes).unwrap().resume(setup(seed));
        if let Some(run) = in_partitions(&resumed, 3, seed) {
            assert_alike(&run.story(seed), &sequential(resumed()), &format!("seed {seed}, restored"));
            restored += 1;
        }
    }
    println!("{split} runs in partitions, {failed} with an error, and {restored} restored ones");
    assert!(split > 2 * seeds && failed > 0 && restored > seeds / 3);
}

#[test]
fn what_needs_one_partition_is_named() {
    let refusal = |setup: Setup<Model>, places: &[(String, usize)]| match Plan::new(
        &mut setup.build().unwrap(),
        2,
        places,
    ) {
        Ok(_) => String::new(),
        Err(Refusal::Unfit(cause) | Refusal::Placement(cause)) => cause,
    };
    let seed = (1..).find(|seed| refusal(setup(*seed), &[]).is_empty()).unwrap();
    assert_eq!(refusal(setup(seed).observe(&["**"], |_| {}), &[]), "a trace is written");
    assert_eq!(
        refusal(setup(seed).apply_at(5.0, Request::new()), &[]),
        "changes from the outside are still to come"
    );
    assert_eq!(refusal(setup(seed), &[("**".to_owned(), 1)]), "the placement puts all models together");
    assert!(refusal(setup(seed), &[("**".to_owned(), 2)]).ends_with("the partitions are 0 to 1"));
    assert!(refusal(setup(seed), &[("cel[0]".to_owned(), 1)]).contains("did you mean `cell"));
}

#[test]
fn only_the_couplings_between_two_halves_of_a_ring_count_as_cut() {
    let mut ring = Setup::<Model>::new(models::Ring::default()).build().unwrap();
    let listing = Plan::new(&mut ring, 2, &[]).unwrap().describe(&ring.kernel().core().structure);
    assert!(listing.starts_with("2 partitions, with windows of 2\n2 of the 8 couplings"), "{listing}");
}

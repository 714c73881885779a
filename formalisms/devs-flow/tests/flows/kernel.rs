//! A model with flows among the kernel's other features.

use devs_flow::{Resource, flows};
use devs_runtime::prelude::*;
use devs_runtime::{InputArray, OutputArray};

use crate::cases::{Case, KINDS};
use crate::script::Op::*;
use crate::script::*;

type Notes = Vec<(f64, Note)>;

fn finish(mut run: Simulation<Model>) -> Notes {
    run.run_until(300.0).unwrap();
    run.take(Plant::NOTE)
}

fn request(build: impl FnOnce(&mut Request<Model>)) -> Request<Model> {
    let mut request = Request::new();
    build(&mut request);
    request
}

#[test]
fn the_whole_state_is_data() {
    for (seed, kind) in (0..).zip(KINDS) {
        let case = Case::random(kind, seed);
        let mut run = prepare(case.workshop(), &case.scripts);
        // Between two types, the state is written out and read back.
        for (time, is_twin) in [(9.5, true), (17.25, false), (24.0, true), (33.0, true)] {
            let swap = request(|request| match is_twin {
                true => _ = request.replace_model_carrying("shop", case.twin()),
                false => _ = request.replace_model_carrying("shop", case.workshop()),
            });
            run.apply_at(time, swap).unwrap();
        }
        assert!(finish(run) == finish(prepare(case.workshop(), &case.scripts)), "{kind}");
    }
}

/// Whole times make everything meet at the same instants.
#[test]
fn no_unit_and_no_entity_is_lost_when_all_features_meet() {
    for seed in 0..150 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut script = |name: u32| {
            let (resource, time) = (rng.usize(..3), f64::from(rng.u8(..4)));
            let (then, within) = (
                [Then::Resume, Then::Restart, Then::Interrupt][rng.usize(..3)],
                [0.0, 3.0, INF][rng.usize(..3)],
            );
            let ask = Ask {
                units: rng.i32(1..3),
                priority: rng.i32(0..3),
                preempt: rng.bool(),
                then,
                within,
                resource,
            };
            let first = match rng.u8(..8) {
                0 => Breakdown { resource, time },
                1 => Interrupt((name + rng.u32(30..39)) % 40 + 1),
                2 => Either(resource, (resource + 1) % 3),
                3 | 4 => Acquire(ask),
                _ => AcquireWith(ask, (resource + rng.usize(1..3)) % 3),
            };
            let first = if first == Interrupt(name) { Wait(1.0) } else { first };
            (f64::from(name / 3), vec![first, Wait(time), Wait(1.0)])
        };
        let scripts: Vec<_> = (1..=40).map(&mut script).collect();
        let shifts = vec![vec![(0.0, 2)], vec![(0.0, 3), (7.0, 1)], vec![(0.0, 2), (8.0, 0)]];
        let mut run = prepare(
            Workshop::default().with_shifts(shifts).with_period(10.0).with_overtime(seed % 2 == 0),
            &scripts,
        );
        run.run_until(600.0).unwrap();
        assert_eq!(run.take(Plant::NOTE).len(), 120, "seed {seed}");
        let machines = &run.model::<Workshop>("shop").unwrap().machine;
        assert!(machines.iter().all(|machine| machine.busy() + machine.waiting() == 0), "seed {seed}");
    }
}

fn queue_of_three() -> Simulation<Model> {
    prepare(with_capacities(&[1]), &vec![(0.0, vec![Acquire(ask(0)), Wait(4.0)]); 3])
}

fn ends(run: Simulation<Model>) -> Vec<f64> {
    finish(run).into_iter().filter(|(_, (_, place, _))| *place == 1).map(|(time, _)| time).collect()
}

#[test]
fn entities_stay_with_a_model_that_is_carried_and_meet_its_new_capacity() {
    let mut run = queue_of_three();
    run.apply_at(1.0, request(|request| _ = request.replace_model_carrying("shop", with_capacities(&[2]))))
        .unwrap();
    assert_eq!(ends(run), [4.0, 5.0, 8.0]);
}

#[test]
fn entities_stay_with_a_model_that_is_moved() {
    let mut run = queue_of_three();
    let moved = request(|request| {
        request.move_model("shop", "/", Some("works".into()));
        request.add_coupling("works.note", "note");
    });
    run.apply_at(5.0, moved).unwrap();
    assert_eq!(ends(run), [4.0, 8.0, 12.0]);
}

#[test]
fn entities_go_with_a_model_that_is_removed_or_replaced() {
    let removal = request(|request| request.remove_model("shop"));
    for change in [removal, request(|request| _ = request.replace_model("shop", Twin::default()))] {
        let mut run = queue_of_three();
        run.apply_at(5.0, change).unwrap();
        assert_eq!(ends(run), [4.0]);
    }
}

flows! {
    /// It has the ports and two variables of a workshop, but other flows.
    #[derive(Atomic)]
    pub struct Kiosk {
        pub script: Input<Script>,
        pub note: Output<Note>,
        #[flow(count = 1)]
        machine: Vec<Resource>,
        #[flow(init = [0])]
        shelf: devs_flow::Store<u32>,
    }

    impl Kiosk {
        #[flow(count = 1)]
        fn sell(&mut self, _: &Context) {
            acquire!(self.machine[0]);
            let item = get!(self.shelf);
            send!(self.note, (item, self.machine[0].waiting(), "sold".to_owned()));
        }
    }
}

#[test]
fn other_flows_inherit_only_the_contents_of_stores() {
    let script = vec![Put { item: 7, priority: 0, within: INF }, Acquire(ask(0)), Wait(4.0)];
    let mut run = prepare(with_capacities(&[1]), &vec![(0.0, script); 2]);
    run.apply_at(1.0, request(|request| _ = request.replace_model_carrying("shop", Kiosk::default())))
        .unwrap();
    run.run().unwrap();
    assert!(run.take_warnings().iter().any(|warning| warning.contains("`carry` loses the value of `flows`")));
    assert_eq!(run.take(Plant::NOTE).last(), Some(&(1.0, (7, 0, "sold".to_owned()))));
}

fn report(scripts: &Scripts, shop: Workshop, end: f64) -> String {
    let mut run = prepare(shop, scripts);
    run.run_until(end).unwrap();
    let reports = run.final_reports().concat();
    let lines = reports
        .lines()
        .map(|line| line.split(' ').filter(|word| !word.contains("script.rs")).collect::<Vec<_>>().join(" "));
    lines.skip(1).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_deadlock_says_who_waits_for_what() {
    let starved = vec![Acquire(ask(0)), Draw { amount: 2.0, within: INF }];
    let scripts =
        [(0.0, starved), (1.0, vec![Acquire(ask(0))]), (1.0, vec![Acquire(ask(0))]), (2.0, vec![Wait(5.0)])];
    // While anything is due, somebody may still fill the tank.
    assert_eq!(report(&scripts, with_capacities(&[1]), 3.0), "");
    let expected = "  `follow` #1 holds `machine[0]` and waits at to get 2 from `tank`, which holds 0
  `follow` #2, like 1 more, waits at for `machine[0]`, which is held by `follow` #1";
    assert_eq!(report(&scripts, with_capacities(&[1]), 9.0), expected);
}

#[test]
fn an_instant_that_never_ends_is_an_error() {
    flows! {
        #[derive(Atomic)]
        struct Spinner {}

        impl Spinner {
            #[flow(count = 1)]
            fn spin(&mut self, _: &Context) {
                loop {
                    wait!(0);
                }
            }
        }
    }
    kinds! { enum Spinning { atomic: Spinner; } }
    let error = Setup::<Spinning>::new(Spinner::default()).build().unwrap_err();
    assert!(error.cause().starts_with("the flow `spin` lets no time pass"), "{error}");
}

flows! {
    #[derive(Atomic)]
    struct Stage {
        #[devs(count = 2)]
        entry: InputArray<u64>,
        #[devs(count = 2)]
        exit: OutputArray<u64>,
        #[flow(capacity = 2)]
        worker: Resource,
    }

    impl Stage {
        #[flow(every = 1, count = 20)]
        fn make(&mut self, _: &Context, index: usize) {
            send!(self.exit[index % 2], index as u64);
        }

        #[flow(on = self.entry)]
        fn work(&mut self, cx: &Context, lane: usize, part: u64) {
            using!(self.worker, priority = lane, { wait!(cx.rng().uniform(0.0, 3.0).ceil()) });
            // Steps go to other threads only if they take long.
            let part = (0..5_000).fold(part, |sum, round| std::hint::black_box(sum ^ round));
            send!(self.exit[1 - lane], part);
        }
    }
}

#[test]
fn a_flow_sends_to_an_array_of_ports_and_starts_from_one() {
    let mut stage = Harness::new(Stage::default());
    stage.inject(30.0, Stage::ENTRY.at(1), 99).run_until(40.0);
    let sent: Vec<_> = stage.take(Stage::EXIT.at(0)).into_iter().map(|(_, part)| part).collect();
    assert_eq!(sent, [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 99]);
}

#[coupled(
    for i in 1..stages.len() { for lane in 0..2 { stages[i - 1].exit[lane] -> stages[i].entry[lane] } }
    stages[7].exit[0] -> self.done,
)]
struct Line {
    done: Output<u64>,
    #[devs(default = (0..8).map(|_| Stage::default()).collect())]
    stages: Vec<Stage>,
}

kinds! { enum Factory { atomic: Stage; coupled: Line; messages: u64; } }

#[test]
fn threads_and_classic_selection_lose_nothing() {
    let parts = |setup: Setup<Factory>| {
        let mut run = setup.build().unwrap();
        run.run().unwrap();
        run.take(Line::DONE)
    };
    let line = || Setup::<Factory>::new(Line::default());
    let alone = parts(line());
    assert_eq!(alone.len(), 80);
    assert_eq!(parts(line().threads(2)), alone);
    assert_eq!(parts(line().semantics(Semantics::Classic)).len(), 80);
}

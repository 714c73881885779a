//! Random networks of ready models, with replacements, against the naive simulator.

use std::collections::VecDeque;

use devs_runtime::models::*;
use devs_runtime::prelude::*;

use crate::dice::Dice;
use crate::naive::{self, End, Network, Plan, Row};

/// Shows the numbers that a model of its name and time of creation would draw.
#[derive(Atomic)]
struct Probe {
    draws: VecDeque<f64>,
}

impl Behavior for Probe {
    fn init(&mut self, cx: &Context) {
        self.draws = (0..400).map(|_| cx.rng().exponential(1.0)).collect();
    }
}

#[coupled]
struct Empty {}

kinds! { enum Model { atomic: Source, Queue, Server, Delay, Router, Probe; coupled: Empty; messages: Job, (); } }

fn seconds(ticks: u64) -> f64 {
    format!("{ticks}e-9").parse().unwrap()
}

fn draws(number: usize, tick: u64) -> VecDeque<f64> {
    let mut request = Request::new();
    request.add_model(format!("m{number}"), Probe::default());
    let mut run = Setup::<Model>::new(Empty::default()).apply_at(seconds(tick), request).build().unwrap();
    run.run().unwrap();
    run.model::<Probe>(&format!("m{number}")).unwrap().draws.clone()
}

fn outputs(plan: &Plan) -> &'static [&'static str] {
    match plan {
        Plan::Source { .. } | Plan::Delay { .. } => &["out"],
        Plan::Queue { .. } | Plan::Server { .. } => &["out", "dropped"],
        Plan::Router { .. } => &["out0", "out1", "out2"],
    }
}

fn place(request: &mut Request<Model>, number: usize, plan: &Plan, is_replacement: bool) {
    macro_rules! place {
        ($model:expr) => {
            match is_replacement {
                true => drop(request.replace_model_carrying(format!("m{number}"), $model)),
                false => drop(request.add_model(format!("m{number}"), $model)),
            }
        };
    }
    match *plan {
        Plan::Source { period, is_random, limit } => {
            place!(
                Source::default()
                    .with_period(seconds(period))
                    .with_variation(is_random.into())
                    .with_limit(limit)
            )
        }
        Plan::Queue { capacity, lifo } => {
            place!(Queue::<Job>::default().with_capacity(capacity as u64).with_lifo(lifo))
        }
        Plan::Server { service, is_random, servers } => place!(
            Server::<Job>::default()
                .with_service(seconds(service))
                .with_variation(is_random.into())
                .with_servers(servers as u32)
        ),
        Plan::Delay { by, is_random } => {
            place!(Delay::<Job>::default().with_by(seconds(by)).with_variation(is_random.into()))
        }
        Plan::Router { ref weights } => {
            place!(
                Router::<Job>::default().with_weights(weights.iter().map(|&weight| weight as f64).collect())
            )
        }
    }
}

fn run(network: &Network) -> Vec<Row> {
    let (mut request, spell) = (Request::new(), |(number, port): End| format!("m{number}.{port}"));
    for (number, plan) in network.models.iter().enumerate() {
        place(&mut request, number, plan, false);
        for port in outputs(plan) {
            request.add_port::<Job>(format!("{port}_{number}"), Direction::Output);
            request.add_coupling(spell((number, port)), format!("{port}_{number}"));
        }
    }
    network.couplings.iter().for_each(|&(from, to)| request.add_coupling(spell(from), spell(to)));
    let mut setup = Setup::<Model>::new(Empty::default()).apply_at(0.0, request);
    for (tick, number, plan) in &network.changes {
        let mut request = Request::new();
        place(&mut request, *number, plan, true);
        setup = setup.apply_at(seconds(*tick), request);
    }
    let (mut run, mut rows) = (setup.build().unwrap(), Vec::new());
    while run.step().unwrap() == Outcome::Paused {
        let tick = run.moment().tick();
        rows.extend(run.take_outputs().map(|output| {
            let (port, number) = output.port().split_once('_').unwrap();
            (tick, number.parse().unwrap(), port.to_owned(), output.value().get::<Job>().unwrap().id)
        }));
    }
    rows
}

/// Fixed times are multiples of `unit`, so that they often meet.
fn plan(kind: usize, dice: &mut Dice, unit: u64) -> Plan {
    let (span, is_random) = (unit * dice.pick(&[0, 1, 1, 2, 3, 7]), dice.one_in(4));
    // A random time this long is a float that no decimal stands behind.
    let is_random = is_random && unit < 1 << 40;
    match kind {
        0 => Plan::Source { period: span, is_random, limit: 25 },
        1 => Plan::Queue { capacity: dice.pick(&[0, 1, 3, 1000]), lifo: dice.one_in(3) },
        2 => Plan::Server { service: span, is_random, servers: 1 + dice.below(4) },
        3 => Plan::Delay { by: span, is_random },
        _ => Plan::Router { weights: vec![dice.pick(&[0, 1, 2]), 1, dice.pick(&[0, 1, 4])] },
    }
}

fn network(dice: &mut Dice, unit: u64, start: u64) -> Network {
    let (mut network, mut kinds) = (Network::default(), vec![0, 0]);
    // The jobs of each source first wait for `start`, to take all that follows to a huge time.
    network.models.extend([plan(0, dice, unit), plan(0, dice, unit)]);
    network.models.extend([start, start].map(|by| Plan::Delay { by, is_random: false }));
    network.couplings.extend([((0, "out"), (2, "in")), ((1, "out"), (3, "in"))]);
    kinds.extend([3, 3]);
    let mut loose: Vec<End> = vec![(2, "out"), (3, "out")];
    for _ in 0..2 + dice.below(5) {
        let (first, chain) = (network.models.len(), dice.pick(&[&[1, 2][..], &[1, 2], &[2], &[3], &[4]]));
        for _ in 0..(1 + dice.below(2)).min(loose.len()) {
            network.couplings.push((loose.swap_remove(dice.below(loose.len())), (first, "in")));
        }
        kinds.extend(chain);
        network.models.extend(chain.iter().map(|&kind| plan(kind, dice, unit)));
        let last = network.models.len() - 1;
        if last > first {
            network.couplings.extend([((first, "out"), (last, "in")), ((last, "ready"), (first, "ready"))]);
        }
        loose.extend(outputs(&network.models[last]).iter().map(|&port| (last, port)));
    }
    let mut tick = start;
    for _ in 0..dice.below(12) {
        let number = 4 + dice.below(kinds.len() - 4);
        tick += unit * (1 + dice.below(8) as u64);
        network.changes.push((tick, number, plan(kinds[number], dice, unit)));
    }
    network
}

#[test]
fn random_networks_agree_with_the_naive_simulator_at_small_and_at_huge_times() {
    const TENTH: u64 = 100_000_000;
    let mut jobs = 0;
    for (unit, start) in
        [(TENTH, 0), (6001 * TENTH, 1 << 23), (3 * TENTH, 17_000_000_000), (100_000_001 * TENTH, 0)]
    {
        for seed in 0..60 {
            let network = network(&mut Dice(seed), unit, start * 10 * TENTH);
            let (expected, found) = (naive::run(&network, draws), run(&network));
            let place = (0..expected.len().max(found.len())).find(|&row| expected.get(row) != found.get(row));
            assert!(
                place.is_none(),
                "{:?} is not {:?} in {network:?}",
                found.get(place.unwrap()),
                expected.get(place.unwrap())
            );
            jobs += expected.len();
        }
    }
    assert!(jobs > 50_000, "{jobs}");
}

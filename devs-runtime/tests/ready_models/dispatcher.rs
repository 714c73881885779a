//! The dispatcher against a direct calculation of where each job goes.

use devs_runtime::models::Dispatcher;
use devs_runtime::prelude::*;

use crate::dice::Dice;

type Door = Dispatcher<u64>;

/// Holds each item for as long as its value says, one at a time.
#[derive(Atomic)]
struct Desk {
    r#in: Input<u64>,
    done: Output,
    ends: Vec<f64>,
}

impl Behavior for Desk {
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::DONE, ());
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.ends.remove(0);
        self.external(cx)
    }

    fn external(&mut self, cx: &Context) -> Next {
        while let Some(length) = self.r#in.pop() {
            self.ends.push(self.ends.last().unwrap_or(&cx.now()) + length as f64);
        }
        self.ends.first().map_or(Next::NEVER, |end| Next::after(end - cx.now()))
    }
}

#[coupled(
    self.r#in -> door.r#in,
    for way in 0..self.desks {
        door.out[way] -> desk[way].r#in,
        door.out[way] -> self.went => |_| way,
        desk[way].done -> door.done[way],
    }
)]
struct Hall {
    #[devs(param)]
    desks: usize,
    r#in: Input<u64>,
    went: Output<usize>,
    door: Door,
    desk: Vec<Desk>,
}

kinds! { enum Model { atomic: Door, Desk; coupled: Hall; messages: u64, usize, (), (usize, u64); } }

#[test]
fn each_job_joins_the_first_of_the_shortest_queues() {
    for seed in 0..40 {
        let mut dice = Dice(seed);
        let desks = 1 + dice.below(20);
        let door = Door::default().with_ways(desks).with_shortest(true);
        let hall =
            Hall { desks, door, desk: (0..desks).map(|_| Desk::default()).collect(), ..Hall::default() };
        let mut run = Setup::<Model>::new(hall).build().unwrap();
        let (mut ends, mut expected, mut now) = (vec![Vec::<f64>::new(); desks], Vec::new(), 0.0);
        for _ in 0..200 {
            now += 1.0 + dice.below(3) as f64;
            let length = 1 + dice.below(4 * desks) as u64;
            run.inject(now, Hall::IN, length).unwrap();
            ends.iter_mut().for_each(|desk| desk.retain(|end| *end > now));
            let way = (0..desks).min_by_key(|way| ends[*way].len()).unwrap();
            let end = ends[way].last().unwrap_or(&now) + length as f64;
            ends[way].push(end);
            expected.push((now, way));
        }
        run.run().unwrap();
        assert_eq!(run.take(Hall::WENT), expected, "seed {seed}");
    }
}

fn counts(door: Door, items: u32) -> Vec<u64> {
    let mut door = Harness::new(door);
    (0..items).for_each(|item| _ = door.inject(item.into(), Door::IN, 0));
    door.run_until(items.into());
    door.model().counts().to_vec()
}

#[test]
fn turns_and_chance_follow_the_weights() {
    let weights: Vec<f64> = (0..12).map(f64::from).collect();
    assert_eq!(counts(Door::default().with_weights(weights.clone()), 66), Vec::from_iter(0..12));
    let drawn = counts(Door::default().with_weights(weights.clone()).with_random(true), 66_000);
    for (count, weight) in drawn.into_iter().zip(weights) {
        assert!(
            (count as f64 - 1000.0 * weight).abs() <= 4.0 * (1000.0 * weight).sqrt(),
            "{count} for {weight}"
        );
    }
}

#[test]
fn an_addressed_item_takes_its_own_way_if_there_is_one() {
    let mut run = Setup::<Model>::new(Door::default().with_ways(100)).build().unwrap();
    run.inject(1.0, Door::ADDRESSED, (99, 7)).unwrap();
    run.inject(2.0, Door::ADDRESSED, (100, 8)).unwrap();
    assert_eq!(run.run().unwrap_err().cause(), "an item is addressed to way 100, but the last way is 99");
    assert_eq!(run.take(Door::OUT.at(99)), [(1.0, 7)]);
}

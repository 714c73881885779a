//! Random streams depend on the seed, the path and the time of creation, and never change.

use devs_runtime::prelude::*;
use devs_runtime::rand_distr::{Distribution, Poisson};

#[derive(Atomic)]
struct Dice {
    drawn: (f64, f64, f64, bool),
    events: f64,
}

impl Behavior for Dice {
    fn init(&mut self, cx: &Context) {
        let mut rng = cx.rng();
        self.drawn = (rng.uniform(0.0, 10.0), rng.exponential(2.0), rng.normal(5.0, 1.0), rng.chance(0.5));
        self.events = Poisson::new(1e4).unwrap().sample(&mut rng);
    }
}

#[coupled]
struct Table {
    others: Vec<Dice>,
    dice: Dice,
}

kinds! { enum Model { atomic: Dice; coupled: Table; } }

fn drawn(setup: Setup<Model>, path: &str) -> (f64, f64, f64, bool) {
    let mut run = setup.build().unwrap();
    run.run().unwrap();
    let dice = run.model::<Dice>(path).unwrap();
    assert!((dice.events - 1e4).abs() < 600.0);
    dice.drawn
}

fn table() -> Setup<Model> {
    Setup::new(Table::default())
}

/// If this fails, stored results of every user change: mend the code, not the numbers.
#[test]
fn the_values_are_the_same_in_every_release() {
    assert_eq!(
        drawn(table().seed(1), "dice"),
        (7.8836221234170525, 1.609571651472216, 5.939407444958572, false)
    );
}

#[test]
fn other_models_do_not_disturb_a_stream() {
    let crowded = || Setup::new(Table { others: vec![Dice::default(), Dice::default()], ..Table::default() });
    assert_eq!(drawn(crowded(), "dice"), drawn(table(), "dice"));
    assert_ne!(drawn(crowded(), "others[0]"), drawn(crowded(), "others[1]"));
}

#[test]
fn the_seed_and_the_time_of_creation_do() {
    let renewed_at = |time| {
        let mut request = Request::new();
        request.replace_model("dice", Dice::default());
        drawn(table().apply_at(time, request), "dice")
    };
    assert_ne!(drawn(table().seed(1), "dice"), drawn(table(), "dice"));
    assert_eq!(renewed_at(0.0), drawn(table(), "dice"));
    assert_ne!(renewed_at(1.0), drawn(table(), "dice"));
}

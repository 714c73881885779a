//! Object ports.

use devs_runtime::prelude::*;

#[data]
#[derive(Default, Object)]
struct Ship {
    name: String,
    speed: u32,
    escort: Option<u32>,
}

/// Speeds up at times 1 and 2, and then publishes nothing new.
#[derive(Atomic)]
struct Transponder {
    ship: ObjectOutput<Ship>,
    #[devs(param)]
    name: String,
    turns: u32,
}

impl Behavior for Transponder {
    const FIRST: Next = Next::after(1.0);

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.publish(
            Self::SHIP,
            &self.ship,
            Ship { name: self.name.clone(), speed: 10 + self.turns.min(1), escort: None },
        );
    }

    fn internal(&mut self, _: &Context) -> Next {
        self.turns += 1;
        Self::FIRST
    }
}

#[derive(Atomic)]
struct Radar {
    ships: ObjectInput<Ship>,
    seen: Vec<(f64, String, u32)>,
}

impl Behavior for Radar {
    fn external(&mut self, cx: &Context) -> Next {
        self.seen.extend(self.ships.drain().map(|ship| (cx.now(), ship.name, ship.speed)));
        Next::KEEP
    }
}

#[coupled(ada.ship -> radar.ships, bea.ship -> radar.ships, ada.ship -> self.wire)]
struct Strait {
    wire: Output<Patch<Ship>>,
    #[devs(default = Transponder::default().with_name("A".into()))]
    ada: Transponder,
    #[devs(default = Transponder::default().with_name("B".into()))]
    bea: Transponder,
    radar: Radar,
}

kinds! { enum Model { atomic: Transponder, Radar; coupled: Strait; messages: Patch<Ship>; } }

fn strait() -> Simulation<Model> {
    let mut late = Request::new();
    let radar = late.add_model("late", Radar::default());
    late.couple(Named::<Transponder>::new("bea").port(Transponder::SHIP), radar.port(Radar::SHIPS));
    let mut run = Setup::new(Strait::default()).apply_at(3.5, late).until(5.0).build().unwrap();
    run.run().unwrap();
    run
}

#[test]
fn only_changed_fields_travel() {
    let wire: Vec<_> =
        strait().take_outputs().map(|output| (output.time(), output.value().to_json().unwrap())).collect();
    assert_eq!(
        wire,
        [(1.0, r#"{"name":"A","speed":10,"escort":null}"#.to_owned()), (2.0, r#"{"speed":11}"#.to_owned())]
    );
}

#[test]
fn the_receiver_sees_each_senders_whole_value() {
    let run = strait();
    let radar = run.model::<Radar>("radar").unwrap();
    let expected = [(1.0, "A", 10), (1.0, "B", 10), (2.0, "A", 11), (2.0, "B", 11)];
    assert_eq!(radar.seen, expected.map(|(time, name, speed)| (time, name.to_owned(), speed)));
    assert_eq!(radar.ships.objects().map(|ship| &*ship.name).collect::<Vec<_>>(), ["A", "B"]);
}

#[test]
fn a_late_listener_is_sent_all_of_it() {
    assert_eq!(strait().model::<Radar>("late").unwrap().seen, [(3.5, "B".to_owned(), 11)]);
}

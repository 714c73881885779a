use devs_runtime::prelude::*;
use devs_runtime::rand::RngExt;
use devs_runtime::rand_distr::{Distribution, Poisson};
use devs_runtime::{Integer, Random, serde};

#[data]
#[derive(Default)]
enum Mood {
    #[default]
    Calm,
    Busy,
}

#[derive(Atomic)]
#[devs(name = "Clerk")]
struct Worker<T: Data> {
    #[devs(name = "in")]
    item: Input<T>,
    poke: Input,
    #[devs(respond = echo, sends(echoed))]
    ask: FeedThrough<u8>,
    echoed: Output<u8>,
    #[devs(retain)]
    done: Output<T>,
    #[devs(answer = load)]
    size: Output<usize>,
    #[devs(param, default = 2)]
    time: f64,
    #[devs(phase)]
    mood: Mood,
    held: Vec<T>,
    #[devs(opaque, carry)]
    born: Late<f64>,
    waits: Vec<f64>,
}

impl<T: Data> Worker<T> {
    fn echo(&self, word: u8, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::ECHOED, word + 1);
    }

    fn load(&self, _: &Context) -> usize {
        self.held.len()
    }
}

impl<T: Data> Behavior for Worker<T> {
    const FIRST: Next = Next::NEVER;

    fn init(&mut self, cx: &Context) {
        self.born = Late::new(cx.now());
    }

    fn start(&mut self, _: &Context) -> Next {
        *self.born += 0.5;
        Self::FIRST
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.held.iter().for_each(|item| out.send(Self::DONE, item.clone()));
    }

    fn internal(&mut self, _: &Context) -> Next {
        (self.mood, self.held) = (Mood::Calm, Vec::new());
        Next::NEVER
    }

    fn external(&mut self, cx: &Context) -> Next {
        if self.item.is_empty() {
            return if self.poke.pop().is_some() { Next::IGNORE } else { fail("there is no input") };
        }
        assert_eq!(self.item.iter().count(), self.item.len());
        self.waits.push(cx.elapsed());
        self.held.extend(self.item.drain());
        match std::mem::replace(&mut self.mood, Mood::Busy) {
            Mood::Calm => Next::after(self.time),
            Mood::Busy => Next::KEEP,
        }
    }

    fn confluent(&mut self, cx: &Context) -> Next {
        let next = self.internal(cx);
        cx.reset_elapsed();
        next.then(self.external(cx))
    }
}

#[test]
fn a_behaviour_under_a_harness() {
    type Clerk = Worker<char>;
    let (input, output): (Port<Clerk, char, In>, Port<Clerk, char, Out>) = (Clerk::ITEM, Clerk::DONE);
    let mut clerk = Harness::new(Clerk::default().with_time(3.0));
    clerk
        .inject(1.0, input, 'a')
        .inject(1.5, Clerk::POKE, ())
        .inject(2.0, input, 'b')
        .inject(4.0, input, 'c');
    clerk.inject(5.0, Clerk::ASK, 1).run_until(6.0);
    assert_eq!((clerk.now(), clerk.next_time(), input.name()), (6.0, Some(7.0), "in"));
    assert_eq!(clerk.take(output), [(4.0, 'a'), (4.0, 'b')]);
    assert_eq!(clerk.take(Clerk::ECHOED), [(5.0, 2)]);
    assert_eq!((&clerk.model().waits[..], *clerk.model().born), (&[1.0, 1.0, 0.0][..], 0.5));
    assert!(Next::NEVER.is_scheduled() && !Next::KEEP.is_scheduled());
}

#[derive(Atomic)]
struct Timer {
    more: Input<f64>,
    ring: Output,
    #[devs(default = 2.0)]
    sigma: f64,
}

impl Textbook for Timer {
    fn time_advance(&self) -> f64 {
        self.sigma
    }

    fn lambda(&self, out: &mut impl Outbox<Self>) {
        out.send(Self::RING, ());
    }

    fn delta_int(&mut self, _: &Context) {
        self.sigma = f64::INFINITY;
    }

    fn delta_ext(&mut self, cx: &Context) {
        self.sigma += self.more.drain().sum::<f64>() - cx.elapsed();
    }

    fn delta_con(&mut self, cx: &Context) {
        self.delta_ext(cx);
    }
}

#[test]
fn the_textbook_form() {
    let mut timer = Harness::new(Timer::default());
    timer.inject(1.0, Timer::MORE, 1.0).inject(3.0, Timer::MORE, 2.0).run_until(9.0);
    assert_eq!(timer.take(Timer::RING), [(3.0, ()), (5.0, ())]);
}

#[derive(Atomic)]
struct Dice {
    ours: (f64, f64, f64, bool),
    theirs: (u8, f64),
}

impl Behavior for Dice {
    fn init(&mut self, cx: &Context) {
        let mut rng: Random = cx.rng();
        self.ours = (rng.uniform(1.0, 2.0), rng.exponential(3.0), rng.normal(5.0, 2.0), rng.chance(0.5));
        self.theirs = (rng.random_range(1..=6), Poisson::new(4.0).unwrap().sample(&mut rng));
    }
}

#[test]
fn random_numbers() {
    let dice = Harness::with_seed(Dice::default(), 7);
    assert_eq!(dice.model().ours, (1.950161381935685, 3.158394741796993, 6.909477093951903, true));
    assert!((1..=6).contains(&dice.model().theirs.0) && dice.model().theirs.1 >= 0.0);
}

#[derive(Atomic)]
struct Urn {
    sums: (f64, f64),
}

impl Behavior for Urn {
    fn init(&mut self, cx: &Context) {
        for _ in 0..100_000 {
            self.sums.0 += cx.rng().exponential(1.0);
            self.sums.1 += cx.rng().normal(0.0, 1.0);
        }
    }
}

/// So many reach the samplers' rare branches. The last digits depend on the platform's logarithm.
#[test]
fn many_random_numbers() {
    let (exponential, normal) = Harness::new(Urn::default()).model().sums;
    assert_eq!(format!("{exponential:.6} {normal:.6}"), "99931.415816 -246.049327");
}

#[test]
fn data_and_indexes() {
    fn next(number: impl Integer) -> usize {
        index(number) + 1
    }
    #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    #[serde(crate = "serde")]
    struct Own(u8);
    assert_eq!((from_data("Busy"), from_data("4")), (Mood::Busy, Own(4)));
    assert_eq!((next(2i8), between(1u8, 3i64), indexes(1..=2)), (3, 1..3, 1..3));
}

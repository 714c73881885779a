//! Arrays of ports, against the same models with each port declared by itself.

use std::sync::mpsc;

use devs_runtime::controls::{Delay, Loss};
use devs_runtime::prelude::*;
use devs_runtime::{Event, InputArray, OutputArray};

use crate::dice::Dice;

/// Passes each number on to the next lane after 1, unless other input comes first.
#[derive(Atomic)]
struct Shift {
    #[devs(param, default = 3)]
    lanes: usize,
    #[devs(count = self.lanes)]
    entry: InputArray<i64>,
    #[devs(count = self.lanes)]
    exit: OutputArray<i64>,
    held: Vec<(usize, i64)>,
}

impl Behavior for Shift {
    fn external(&mut self, _: &Context) -> Next {
        self.held = self.entry.drain().collect();
        self.held.sort_by_key(|(lane, _)| *lane);
        self.held.truncate(4);
        Next::after(1.0)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.held.iter().for_each(|(lane, value)| out.send(Self::EXIT.at((lane + 1) % 3), value + 1));
    }
}

#[derive(Atomic)]
struct PlainShift {
    entry0: Input<i64>,
    entry1: Input<i64>,
    entry2: Input<i64>,
    exit0: Output<i64>,
    exit1: Output<i64>,
    exit2: Output<i64>,
    held: Vec<(usize, i64)>,
}

impl Behavior for PlainShift {
    fn external(&mut self, _: &Context) -> Next {
        self.held.clear();
        for (lane, bag) in [&mut self.entry0, &mut self.entry1, &mut self.entry2].into_iter().enumerate() {
            self.held.extend(bag.drain().map(|value| (lane, value)));
        }
        self.held.truncate(4);
        Next::after(1.0)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        let exits = [Self::EXIT0, Self::EXIT1, Self::EXIT2];
        self.held.iter().for_each(|(lane, value)| out.send(exits[(lane + 1) % 3], value + 1));
    }
}

#[coupled(
    for lane in 0..self.lanes {
        self.gate[lane] -> a.entry[lane],
        b.exit[lane] -> self.away[lane],
    }
    a.exit[*] -> b.entry[1],
    self.gate[2] -> b.entry[*],
)]
struct Yard {
    #[devs(param, default = 3)]
    lanes: usize,
    #[devs(count = self.lanes)]
    gate: InputArray<i64>,
    #[devs(count = self.lanes)]
    away: OutputArray<i64>,
    a: Shift,
    b: Shift,
}

#[coupled(
    self.gate0 -> a.entry0, b.exit0 -> self.away0,
    self.gate1 -> a.entry1, b.exit1 -> self.away1,
    self.gate2 -> a.entry2, b.exit2 -> self.away2,
    a.exit0 -> b.entry1, a.exit1 -> b.entry1, a.exit2 -> b.entry1,
    self.gate2 -> b.entry0, self.gate2 -> b.entry1, self.gate2 -> b.entry2,
)]
struct PlainYard {
    gate0: Input<i64>,
    gate1: Input<i64>,
    gate2: Input<i64>,
    away0: Output<i64>,
    away1: Output<i64>,
    away2: Output<i64>,
    a: PlainShift,
    b: PlainShift,
}

#[derive(Control)]
struct Poke {
    #[devs(to = "b.entry[?]")]
    lane: Target<i64>,
}

#[rules]
impl Poke {
    #[every(period = 5)]
    fn poke(&mut self, cx: &mut Steering) {
        self.lane.aim(&[2]);
        cx.inject(&mut self.lane, 70);
    }
}

kinds! {
    enum Model { atomic: Shift, PlainShift; coupled: Yard, PlainYard; controls: Delay, Loss, Poke; messages: i64; }
}

/// All that a random run shows, without the brackets of the ports' names.
fn story(seed: u64, with_arrays: bool) -> Vec<String> {
    let mut dice = Dice(seed);
    let port = |dice: &mut Dice, names: &[&str]| match (dice.pick(names), dice.below(3)) {
        (name, lane) if with_arrays => format!("{name}[{lane}]"),
        (name, lane) => format!("{name}{lane}"),
    };
    let mut setup =
        if with_arrays { Setup::<Model>::new(Yard::default()) } else { Setup::new(PlainYard::default()) };
    setup = setup
        .seed(seed)
        .control(Delay::default().with_by(0.5).with_from(port(&mut dice, &["a.exit", "b.exit"])));
    setup = setup.control(Loss::default().with_chance(0.3).with_to(port(&mut dice, &["*.entry"])));
    let (sender, seen) = mpsc::channel();
    let trace = sender.clone();
    let watched = [port(&mut dice, &["a.exit", "*.entry"]), "b.held".to_owned()];
    if dice.one_in(2) {
        setup = setup.observe(&[&watched[0], &watched[1]], move |event| match event {
            Event::Message { time, model, port, value, .. } => {
                trace.send(format!("{time} {}.{port} {value:?}", model.path())).unwrap();
            }
            Event::Transition { time, watched, .. } => trace.send(format!("{time} {watched:?}")).unwrap(),
            _ => {}
        });
    }
    let mut run = setup.build().unwrap();
    for time in (0..40).map(f64::from) {
        run.inject_data(time, &port(&mut dice, &["gate"]), &dice.below(100).to_string()).unwrap();
        run.run_until(time).unwrap();
        let (from, to) =
            (port(&mut dice, &["a.exit", "b.exit"]), port(&mut dice, &["a.entry", "b.entry", "away"]));
        let (mut request, name) = (Request::new(), dice.pick(&["a", "b"]));
        match dice.below(8) {
            0..3 => request.add_coupling(from, to),
            3 => request.remove_coupling(from, to),
            4 => request.remove_couplings_to(to),
            5 if with_arrays => drop(request.replace_model_carrying(name, Shift::default())),
            5 => drop(request.replace_model_carrying(name, PlainShift::default())),
            _ => {}
        }
        sender.send(format!("{}", run.apply(request).is_ok())).unwrap();
        for output in run.take_outputs() {
            sender.send(format!("{} {} {:?}", output.time(), output.port(), output.value())).unwrap();
        }
    }
    let mut couplings: Vec<_> =
        run.network("").unwrap().couplings().iter().map(|(a, b)| format!("{a} {b}")).collect();
    couplings.sort();
    seen.try_iter().chain(couplings).map(|line| line.replace(['[', ']'], "")).collect()
}

#[test]
fn an_array_behaves_as_its_ports_would_under_controls_changes_and_traces() {
    let mut outputs = 0;
    for seed in 0..60 {
        let told = story(seed, true);
        assert_eq!(told, story(seed, false), "seed {seed}");
        outputs += told.iter().filter(|line| line.contains(" away")).count();
    }
    assert!(outputs > 1000, "{outputs}");
}

#[test]
fn a_pattern_picks_one_port_or_the_whole_array() {
    let passed = |pattern: &str| {
        let loss = Loss::default().with_chance(1.0).with_from(pattern.into());
        let mut run = Setup::<Model>::new(Yard::default()).control(loss).build()?;
        run.inject(0.0, Yard::GATE.at(2), 5)?;
        run.run_until(1.5)?;
        Ok::<_, devs_runtime::Error>(run.take_outputs().count())
    };
    assert_eq!([passed("b.exit[1]"), passed("b.exit[*]"), passed("b.exit")], [Ok(2), Ok(0), Ok(0)]);
    assert!(passed("b.exit[3]").unwrap_err().cause().contains("there is no port `exit[3]`"));
}

#[test]
fn a_control_fills_in_the_index_of_a_port() {
    let mut run = Setup::<Model>::new(Yard::default()).control(Poke::default()).build().unwrap();
    run.run_until(7.0).unwrap();
    assert_eq!(run.take(Yard::AWAY.at(0)).last(), Some(&(6.0, 71)));
    assert_eq!(run.take_outputs().count(), 0);
}

#[test]
fn an_index_beyond_the_count_names_the_port() {
    let wide = Setup::<Model>::new(Yard::default()).set("lanes", 4).build().unwrap_err();
    assert!(wide.cause().contains("entry[3]") && wide.cause().contains("is 3"), "{wide}");

    let mut narrow = Setup::<Model>::new(Shift::default().with_lanes(2)).build().unwrap();
    narrow.inject(0.0, Shift::ENTRY.at(1), 0).unwrap();
    assert!(narrow.inject(0.0, Shift::ENTRY.at(2), 0).is_err());
    assert_eq!(narrow.run().unwrap_err().cause(), "there is no port `exit[2]`: the count of `exit` is 2");

    let huge = Setup::<Model>::new(Shift::default().with_lanes(usize::MAX)).build().unwrap_err();
    assert!(huge.cause().contains("at most 60,000 ports"), "{huge}");
}

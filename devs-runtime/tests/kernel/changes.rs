//! Structure changes through typed handles, from models and from the host.

use devs_runtime::prelude::*;
use devs_runtime::{ErrorKind, Network};

use crate::parts::*;

/// At its timeout, removes the component of the top that holds it.
#[derive(Atomic)]
struct Fuse {
    changes: Executive<Model>,
}

impl Behavior for Fuse {
    const FIRST: Next = Next::after(2.5);

    fn internal(&mut self, _: &Context) -> Next {
        let mut request = Request::new();
        request.within(Scope::absolute_level(0));
        request.remove_model(Name::SELF);
        self.changes.request(request);
        Next::NEVER
    }
}

#[coupled(boxed.out -> self.out)]
struct Device {
    out: Output<i64>,
    #[devs(default = Boxed { ticker: ticker(1.0, 9), ..Boxed::default() })]
    boxed: Boxed,
    fuse: Option<Fuse>,
}

/// A ticker that also knows its phase, and counts in another type.
#[derive(Atomic)]
struct Counter {
    out: Output<i64>,
    #[devs(param, default = 0.5)]
    period: f64,
    sent: u8,
}

impl Behavior for Counter {
    fn start(&mut self, _: &Context) -> Next {
        Next::after(self.period)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.sent.into());
    }
}

#[family(Ticker, Counter)]
struct Clock;

kinds! { enum Model { atomic: Ticker, Echo, Fuse, Counter; coupled: Line, Boxed, Device; families: Clock; messages: i64, bool; } }

fn request(fill: impl FnOnce(&mut Request<Model>)) -> Request<Model> {
    let mut request = Request::new();
    fill(&mut request);
    request
}

fn running_line() -> Simulation<Model> {
    Setup::new(line(1.0, 9)).build().unwrap()
}

/// All that can be seen of a structure.
fn picture(network: Network) -> String {
    let components = network.components().map(|member| {
        format!(
            "{} {} {:?} {:?}",
            member.name(),
            member.model(),
            member.ports(),
            member.network().map(picture)
        )
    });
    format!("{:?} {:?}", components.collect::<Vec<_>>(), network.couplings())
}

#[test]
fn typed_ends_wire_a_new_model() {
    let mut run = running_line();
    let ticker = run.handle::<Ticker>("ticker").unwrap();
    let change = request(|request| {
        let added = request.add_model("added", Echo::default().with_add(100));
        request.couple(ticker.port(Ticker::OUT), added.port(Echo::INPUT));
        request.couple(added.port(Echo::OUT), Line::OUT.inside());
        request.uncouple(Named::<Echo>::new("echo").port(Echo::OUT), Line::OUT.inside());
    });
    run.apply_at(2.0, change).unwrap();
    run.run_until(2.0).unwrap();
    assert_eq!(run.take(Line::OUT), [(1.0, 1), (2.0, 102)]);
}

#[test]
fn a_refused_request_leaves_the_structure_as_it_was() {
    let mut run = running_line();
    let before = (picture(run.network("").unwrap()), run.statistics());
    let doomed = request(|request| {
        request.add_model("device", Device::default());
        request.add_coupling("device.out", "echo.input");
        request.replace_model("ticker", Counter::default());
        request.move_model("echo", "/device", None);
        request.remove_port("input", Direction::Input);
        request.add_port::<bool>("flag", Direction::Output);
        request.add_coupling("ticker.out", "flag");
    });
    let error = run.apply(doomed).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Refused);
    assert!(error.cause().ends_with("`ticker.out` carries `i64`, but `flag` carries `bool`"), "{error}");
    assert_eq!((picture(run.network("").unwrap()), run.statistics()), before);
    run.run_until(2.0).unwrap();
    assert_eq!(run.take(Line::OUT), [(1.0, 1), (2.0, 2)]);
}

#[test]
fn a_model_that_cannot_start_is_refused() {
    let mut run = running_line();
    let error = run.apply(request(|request| drop(request.add_model("bad", line(-1.0, 1))))).unwrap_err();
    assert!(error.cause().ends_with("in model `bad/ticker`: the time advance -1 is negative"), "{error}");
    assert!(!run.network("").unwrap().contains("bad"));
    assert_eq!(run.run(), Ok(Outcome::Passive));
}

#[test]
fn removing_an_imminent_model_silences_it() {
    let mut run = running_line();
    run.step().unwrap();
    assert_eq!(run.next_time(), Some(1.0), "the echo is due now");
    run.apply(request(|request| request.remove_model("echo"))).unwrap();
    run.apply_at(2.0, request(|request| request.remove_model("ticker"))).unwrap();
    assert_eq!(run.run(), Ok(Outcome::Passive));
    assert_eq!((run.take_outputs().count(), run.statistics().steps), (0, 1));
}

#[test]
fn removing_the_grandparent_of_a_running_model_silences_it() {
    let mut run = Setup::<Model>::new(line(1.0, 0)).build().unwrap();
    let device = request(|request| {
        let device = request.add_model("device", Device { fuse: Some(Fuse::default()), ..Device::default() });
        request.couple(device.port(Device::OUT), Line::OUT.inside());
    });
    run.apply(device).unwrap();
    assert_eq!(run.run(), Ok(Outcome::Passive));
    assert_eq!((run.take(Line::OUT), run.statistics().models), (vec![(1.0, 1), (2.0, 2)], 2));
}

#[test]
fn an_observer_is_told_which_model_self_was() {
    let (sender, seen) = std::sync::mpsc::channel();
    let setup = Setup::<Model>::new(Device { fuse: Some(Fuse::default()), ..Device::default() });
    let setup = setup.observe(&[], move |event| {
        if let devs_runtime::Event::Change { time, operation, .. } = event {
            sender.send((time, operation.to_owned())).unwrap();
        }
    });
    setup.build().unwrap().run().unwrap();
    assert_eq!(seen.try_iter().collect::<Vec<_>>(), [(2.5, "removeModel fuse".to_owned())]);
}

#[test]
fn a_stale_handle_never_reaches_the_slots_next_tenant() {
    let mut run = running_line();
    let old = run.handle::<Echo>("echo").unwrap();
    run.apply(request(|request| request.remove_model(&old))).unwrap();
    run.apply(request(|request| drop(request.add_model("echo", Echo::default())))).unwrap();
    assert!(run.get(&old).is_err_and(|error| error.cause().contains("stale")));
    assert!(!run.network("").unwrap().contains(&old));
    assert!(
        run.apply(request(|request| request.remove_model(&old)))
            .is_err_and(|error| error.cause().contains("stale"))
    );
    assert!(run.network("").unwrap().contains("echo"));
}

#[test]
fn a_handle_follows_its_model_through_a_move() {
    let mut run = running_line();
    let ticker = run.handle::<Ticker>("ticker").unwrap();
    let handover = request(|request| {
        request.add_model("device", Device::default());
        request.move_model(&ticker, "/device", Some("guest".into()));
    });
    run.apply(handover).unwrap();
    run.run_until(3.0).unwrap();
    assert_eq!(run.get(&ticker).unwrap().sent, 3);
    assert!(run.network("device").unwrap().find::<Clock>("guest").is_some());
}

#[test]
fn a_replacement_can_carry_state_over() {
    let replaced = |fill: fn(&mut Request<Model>)| {
        let mut run = Setup::<Model>::new(line(1.0, 9))
            .apply_at(3.25, request(fill))
            .choose("ticker", "Counter")
            .build()
            .unwrap();
        run.run().unwrap();
        run.take(Line::OUT).pop()
    };
    assert_eq!(replaced(|request| drop(request.replace_model("ticker", Clock::default()))), Some((3.75, 0)));
    assert_eq!(
        replaced(|request| drop(request.replace_model_carrying("ticker", Clock::default()))),
        Some((3.75, 3))
    );
}

#[test]
fn a_setting_waits_for_a_model_that_is_added_later() {
    let late = request(|request| drop(request.add_model("late", Ticker::default())));
    let mut run =
        Setup::<Model>::new(line(1.0, 0)).set("late.times", "4").apply_at(1.0, late).build().unwrap();
    assert_eq!(run.unused_settings(), ["late.times=4"]);
    run.run().unwrap();
    assert_eq!((run.model::<Ticker>("late").unwrap().sent, run.unused_settings().len()), (4, 0));
}

#[test]
fn a_wide_port_keeps_its_order_through_many_changes() {
    let mut run = Setup::<Model>::new(line(1.0, 300)).build().unwrap();
    let mut listeners = vec![0];
    for turn in 1..=300 {
        let change = request(|request| {
            let name = Name::indexed("listener", turn);
            let listener = request.add_model(name, line(1.0, 0));
            request.couple(Named::<Ticker>::new("ticker").port(Ticker::OUT), listener.port(Line::INPUT));
            request.couple(listener.port(Line::OUT), Line::OUT.inside());
            listeners.push(turn);
            if turn % 3 == 0 {
                let leaver = Name::indexed(
                    "listener",
                    listeners.remove(1 + turn as usize * 7 % (listeners.len() - 2)),
                );
                // Half leave whole, and half are cut off inside.
                if turn % 2 == 0 {
                    request.remove_model(leaver);
                } else {
                    request.within(Scope::relative_path(leaver.to_string()));
                    request.remove_couplings_from("input");
                }
            }
            request.within(Scope::absolute_path(format!("/listener[{turn}]")));
            request.replace_model("echo", Echo::default().with_add(1000 * turn));
        });
        run.apply(change).unwrap();
        run.run_until(turn as f64).unwrap();
        assert_eq!(
            run.take(Line::OUT),
            listeners.iter().map(|listener| (turn as f64, 1000 * listener + turn)).collect::<Vec<_>>()
        );
    }
}
